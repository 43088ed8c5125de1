//! The host's own types: their classes, the objects that a VM owns, and what is lent to it for a while.

use std::any::{TypeId, type_name};
use std::cell::{OnceCell, RefCell, UnsafeCell};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

use super::host::{HostCode, Prototype};
use super::roots::{Holder, NameRoots, Root};
use super::{Core, Value};
use crate::heap::{Foreign, Gc, HostClass, HostObject, HostProperty, Marker, Payload};
use crate::library::{Fault, Guarded, Value as _, contain};

/// A type that the host has registered. It stays so, and its class alive, for as long as the VM.
pub(super) struct Registered {
    class: Gc<Foreign>,
    _root: Root,
    name_roots: Option<Guarded<Arc<NameRoots>>>,
}

/// The data of an object that the VM owns.
struct Owned<T> {
    holder: OnceCell<Rc<Holder>>,
    data: UnsafeCell<T>,
}

// SAFETY: the holder belongs to the VM, and is reached only through that.
unsafe impl<T: Send> Send for Owned<T> {}

impl<T: Send + 'static> Payload for Owned<T> {
    fn trace(&self, marker: &mut Marker) -> usize {
        self.holder.get().into_iter().for_each(|holder| holder.trace(marker));
        size_of::<Self>()
    }
}

impl Core {
    /// Lets values of type `T` become objects with these properties, which are host functions.
    pub fn register_class<T: 'static>(
        &mut self,
        name: &str,
        properties: Vec<(String, HostProperty<Value>)>,
        name_roots: Option<Arc<NameRoots>>,
    ) -> Result<(), Fault> {
        let type_id = TypeId::of::<T>();
        if self.hosted.classes.contains_key(&type_id) {
            return Err(Fault::new(format!("The type {} is already registered.", type_name::<T>())));
        }
        let function = |value: Value| value.to().ok_or_else(|| Fault::not_callable(value.view()));
        let interned = properties.into_iter().map(|(name, it)| Ok((self.heap.intern(&name)?, it.try_map(function)?)));
        let properties = interned.collect::<Result<_, Fault>>()?;
        let class = HostClass { name: name.into(), type_id, properties, members: Default::default() };
        let class = self.heap.foreign(Box::new(class), size_of::<HostClass>())?;
        let registered = Registered { class, _root: self.root(class.into()), name_roots: name_roots.map(Guarded::new) };
        self.hosted.classes.insert(type_id, registered);
        Ok(())
    }

    fn registered<T: 'static>(&self) -> Result<&Registered, Fault> {
        let unknown = || Fault::new(format!("The type {} is not registered with this VM.", type_name::<T>()));
        self.hosted.classes.get(&TypeId::of::<T>()).ok_or_else(unknown)
    }

    /// # Safety
    ///
    /// The data must be as the heap's invariant 9 says.
    unsafe fn object_at<T: 'static>(
        &mut self,
        data: NonNull<T>,
        is_writable: bool,
        owner: Value,
    ) -> Result<Gc<HostObject>, Fault> {
        let class = self.registered::<T>()?.class;
        let class = class.payload().expect("a class was put there");
        // SAFETY: the caller's promise, and the class is that of `T`, which stays registered.
        unsafe { self.heap.host_object(class, data.cast(), is_writable, owner) }
    }

    /// Moves a value of a registered type into the heap.
    pub fn new_object<T: Send + 'static>(&mut self, data: T) -> Result<Value, Fault> {
        let name_roots = self.registered::<T>()?.name_roots.as_ref().map(|it| Arc::clone(it.get()));
        let owned = Owned { holder: OnceCell::new(), data: UnsafeCell::new(data) };
        let owner = self.heap.foreign(Box::new(owned), size_of::<Owned<T>>())?;
        let owned = owner.payload::<Owned<T>>().expect("it was just put there");
        // SAFETY: the data stays in its box for as long as the owner lives, and only the object leads to either.
        let object = unsafe { self.object_at(NonNull::from(&owned.data).cast::<T>(), true, owner.into()) }?.into();
        if let Some(name_roots) = name_roots {
            owned.holder.get_or_init(|| self.roots.add_holder(object, name_roots));
        }
        Ok(object)
    }

    /// The data of an object, for as long as the VM is left alone.
    #[inline]
    pub fn object<T: 'static>(&self, object: Value, name: &str) -> Result<&T, Fault> {
        let data = NonNull::from(&*object.data::<T>(name)?);
        // SAFETY: changing the data, collecting it and ending its loan each need the core to be borrowed mutably.
        Ok(unsafe { data.as_ref() })
    }

    /// The same, to be changed.
    #[inline]
    pub fn object_mut<T: 'static>(&mut self, object: Value, name: &str) -> Result<&mut T, Fault> {
        let mut data = NonNull::from(&mut *object.data_mut::<T>(name)?);
        // SAFETY: nothing has borrowed the data, and nothing can without the core.
        Ok(unsafe { data.as_mut() })
    }

    /// Does `work`, and then ends every loan that it has made, even if it panics.
    pub fn with_loans<'env, R>(&mut self, work: impl FnOnce(&mut Self, &mut Loans<'env>) -> R) -> R {
        work(self, &mut Loans { objects: Vec::new(), closures: Vec::new(), env: PhantomData })
    }
}

/// What has been lent to a VM, out of data that lasts for `'env`. Only [`Core::with_loans`] makes one, so it is dropped
/// within `'env`, and after every call that has used a loan.
pub struct Loans<'env> {
    objects: Vec<(Gc<HostObject>, Root)>,
    closures: Vec<LentClosure>,
    env: PhantomData<&'env mut &'env ()>,
}

#[derive(Clone)]
struct LentClosure(Rc<RefCell<Option<Box<HostCode<'static>>>>>);

// SAFETY: the VM is borrowed, and so stays on its thread, until the loan ends. Then it has the only clone, which is empty.
unsafe impl Send for LentClosure {}

impl LentClosure {
    fn call(&self, core: &mut Core, args: &[Value]) -> Result<Value, Fault> {
        let ended = || Fault::new("This function was lent for a scope that has ended.");
        self.0.borrow().as_ref().ok_or_else(ended)?(core, args)
    }
}

impl<'env> Loans<'env> {
    /// Lends a value of a registered type, as an object.
    pub fn lend<T: 'static>(&mut self, core: &mut Core, data: &'env mut T) -> Result<Root, Fault> {
        // SAFETY: nothing else can use the data before the loan ends.
        let object = unsafe { core.object_at(NonNull::from(data), true, Value::NIL) }?;
        Ok(self.record_loan(core, object))
    }

    /// The same, for reading only.
    pub fn lend_ref<T: 'static>(&mut self, core: &mut Core, data: &'env T) -> Result<Root, Fault> {
        // SAFETY: nothing can borrow the data mutably before the loan ends.
        let object = unsafe { core.object_at(NonNull::from(data), false, Value::NIL) }?;
        Ok(self.record_loan(core, object))
    }

    /// Gives a root for the host. The loan keeps another, which the host never sees, so no holder can cancel it.
    fn record_loan(&mut self, core: &mut Core, object: Gc<HostObject>) -> Root {
        self.objects.push((object, core.root(object.into())));
        core.root(object.into())
    }

    /// Lends a closure, as a function.
    pub fn lend_function(
        &mut self,
        core: &mut Core,
        prototype: Prototype,
        code: Box<HostCode<'env>>,
    ) -> Result<Value, Fault> {
        // SAFETY: this changes only the lifetime, and the closure is dropped when the loan ends.
        let code = unsafe { std::mem::transmute::<Box<HostCode<'env>>, Box<HostCode<'static>>>(code) };
        let lent = LentClosure(Rc::new(RefCell::new(Some(code))));
        self.closures.push(lent.clone());
        core.host_function(prototype, Box::new(move |core, args| lent.call(core, args)))
    }
}

impl Drop for Loans<'_> {
    fn drop(&mut self) {
        // SAFETY: each is rooted, and all that has borrowed one was called from within `with_loans`.
        self.objects.iter().for_each(|(object, _)| unsafe { object.end_loan() });
        self.closures.iter().for_each(|closure| _ = contain(|| drop(closure.0.take())));
    }
}
