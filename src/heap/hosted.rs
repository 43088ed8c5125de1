//! Objects whose data is a Rust value of the host's, and their classes.
//!
//! A script reaches such data only through the host's own functions, which borrow it for as long as they run.

use std::any::TypeId;
use std::cell::{Ref, RefCell, RefMut};
use std::ptr::NonNull;

use super::members::Members;
use super::object::Head;
use super::{Foreign, Gc, Heap, Kind, Marker, Payload, Text, Value};
use crate::library::{Fault, Value as _};

/// What a name means to the objects of a [`HostClass`]. Each function takes the object as its first argument.
#[derive(Clone, Copy)]
pub enum HostProperty<Function = Gc<Foreign>> {
    /// The function that reads a field, and the one that sets it if it may be set.
    Field(Function, Option<Function>),
    /// A method.
    Method(Function),
}

impl<Function> HostProperty<Function> {
    /// The same property, with each function in another form.
    pub fn try_map<To, E>(self, mut change: impl FnMut(Function) -> Result<To, E>) -> Result<HostProperty<To>, E> {
        Ok(match self {
            Self::Field(getter, setter) => HostProperty::Field(change(getter)?, setter.map(change).transpose()?),
            Self::Method(method) => HostProperty::Method(change(method)?),
        })
    }
}

/// A Rust type as scripts see it.
pub struct HostClass {
    /// What scripts call it.
    pub name: String,
    /// The type of its objects' data.
    pub type_id: TypeId,
    /// By their interned names.
    pub properties: foldhash::HashMap<Gc<Text>, HostProperty>,
    /// What it has answered to inline caches.
    pub members: Members,
}

// SAFETY: all that a class points to belongs to its VM, and is reached only through that.
unsafe impl Send for HostClass {}

impl Payload for HostClass {
    fn trace(&self, marker: &mut Marker) -> usize {
        for (&name, &property) in &self.properties {
            let (first, second) = match property {
                HostProperty::Field(getter, setter) => (getter, setter),
                HostProperty::Method(method) => (method, None),
            };
            marker.mark(name.into());
            std::iter::once(first).chain(second).for_each(|function| marker.mark(function.into()));
        }
        size_of::<Self>() + self.properties.len() * size_of::<(Gc<Text>, HostProperty)>() + self.members.bytes()
    }
}

/// An object of a [`HostClass`].
#[repr(C)]
pub struct HostObject {
    head: Head,
    is_writable: bool,
    class: NonNull<HostClass>,
    /// Points to a value of the class's type (invariant 9), unless that was lent and has been taken back.
    data: RefCell<Option<NonNull<()>>>,
    /// What keeps the data alive, unless it is lent.
    pub(super) owner: Value,
}

impl HostObject {
    /// Its class.
    #[inline(always)]
    pub fn class(&self) -> &HostClass {
        // SAFETY: invariant 9.
        unsafe { self.class.as_ref() }
    }

    /// Takes lent data back, so that every later borrow fails.
    ///
    /// # Safety
    ///
    /// No borrow of it may be used afterwards.
    pub unsafe fn end_loan(&self) {
        // SAFETY: the caller's promise.
        unsafe { self.data.as_ptr().write(None) };
    }

    #[cold]
    fn refusal(&self, why: &str) -> Fault {
        Fault::new(format!("This {} {why}.", self.class().name))
    }
}

const IN_USE: &str = "is already borrowed";
const TAKEN_BACK: &str = "was lent for a scope that has ended";

impl Value {
    /// Whether it is a [`HostObject`].
    pub fn is_host_object(self) -> bool {
        self.to::<HostObject>().is_some()
    }

    #[inline]
    fn host_object<T: 'static>(&self, name: &str) -> Result<&HostObject, Fault> {
        match self.to::<HostObject>().filter(|object| object.class().type_id == TypeId::of::<T>()) {
            // SAFETY: objects do not move, and this one lives for as long as the value is in use (invariant 2).
            Some(object) => Ok(unsafe { &*object.as_ptr() }),
            None => Err(self.wrong_type(name)),
        }
    }

    #[cold]
    fn wrong_type(&self, wanted: &str) -> Fault {
        let object = self.to::<HostObject>();
        let found = object.as_ref().map_or(self.view().type_name(), |object| &object.class().name);
        Fault::new(format!("Expected {wanted} but got {found}."))
    }

    /// The data of a host's object, unless that is no `T`, or is being changed. Messages call a `T` by `name`.
    #[inline]
    pub fn data<T: 'static>(&self, name: &str) -> Result<Ref<'_, T>, Fault> {
        let object = self.host_object::<T>(name)?;
        let data = object.data.try_borrow().map_err(|_| object.refusal(IN_USE))?;
        // SAFETY: it points to a `T` (invariant 9), and the cell says that nothing is changing that.
        Ref::filter_map(data, |data| data.map(|data| unsafe { data.cast().as_ref() }))
            .map_err(|_| object.refusal(TAKEN_BACK))
    }

    /// The same, to be changed.
    #[inline]
    pub fn data_mut<T: 'static>(&self, name: &str) -> Result<RefMut<'_, T>, Fault> {
        let object = self.host_object::<T>(name)?;
        if !object.is_writable {
            return Err(object.refusal("was lent for reading only"));
        }
        let data = object.data.try_borrow_mut().map_err(|_| object.refusal(IN_USE))?;
        // SAFETY: it points to a `T` that may be changed (invariant 9), and the cell says that nothing else uses that.
        RefMut::filter_map(data, |data| data.map(|data| unsafe { data.cast().as_mut() }))
            .map_err(|_| object.refusal(TAKEN_BACK))
    }
}

impl Heap {
    /// An object of the host's, which keeps `owner` alive.
    ///
    /// # Safety
    ///
    /// The class and the data must be as invariant 9 says.
    pub unsafe fn host_object(
        &mut self,
        class: &HostClass,
        data: NonNull<()>,
        is_writable: bool,
        owner: Value,
    ) -> Result<Gc<HostObject>, Fault> {
        let (head, data) = (Kind::HostObject.into(), RefCell::new(Some(data)));
        self.make(HostObject { head, is_writable, class: class.into(), data, owner })
    }
}
