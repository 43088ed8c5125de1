//! Rust types whose values a script uses as objects.

use std::marker::PhantomData;
use std::sync::Arc;

use super::function::Role;
use super::{Converter, FromValue, Function, Handle, HostFunction, IntoValue, Result, Task, Value, Vm};
use crate::vm::{HostProperty, NameRoots, Root};

/// A Rust type that scripts can use, once it is [registered](Vm::register_type).
///
/// A value becomes an object by moving into the VM as an [`Object`], or by being [lent](crate::Scope::lend). Host
/// functions take one as `&T` or `&mut T`, and the host reaches one with [`Vm::object`].
///
/// ```
/// use weft::{Class, Handle, HostType, Object, Vm};
///
/// struct Entity {
///     x: f64,
///     health: u32,
/// }
///
/// impl HostType for Entity {
///     const NAME: &str = "Entity";
///
///     fn describe(class: &mut Class<Self>) {
///         class.constructor(|x: f64| Object(Entity { x, health: 10 }));
///         class.field("x", |it| it.x, |it, x| it.x = x);
///         class.read_only("alive", |it| it.health > 0);
///         class.method("damage", |it: &mut Entity, points: u32| it.health = it.health.saturating_sub(points));
///     }
/// }
///
/// let mut vm = Vm::new()?;
/// vm.register_type::<Entity>()?;
/// let orc: Handle = vm.eval("var orc = Entity(4); orc.x += 1; orc.damage(3); orc")?;
/// let orc: &Entity = vm.object(&orc)?;
/// assert_eq!((orc.x, orc.health), (5.0, 7));
/// # Ok::<(), weft::Error>(())
/// ```
pub trait HostType: Sized + 'static {
    /// What scripts and messages call it.
    const NAME: &'static str;

    /// Says what scripts can do with it.
    fn describe(class: &mut Class<Self>);
}

/// The constructor, fields and methods of a [`HostType`]. Of two with one name, the later counts.
pub struct Class<T> {
    constructor: Option<Function>,
    properties: Vec<(String, HostProperty<Function>)>,
    name_roots: Option<Arc<NameRoots>>,
    of: PhantomData<fn(T) -> T>,
}

impl<T: HostType> Class<T> {
    /// Defines a global function with the type's name. It should return an [`Object`], or a `Result` of one.
    pub fn constructor<Signature>(&mut self, make: impl HostFunction<Signature>) -> &mut Self {
        self.constructor = Some(Function::new(T::NAME, make));
        self
    }

    /// Adds a field that scripts can read and set. `set` may refuse a value by returning an `Err`.
    pub fn field<V: IntoValue + FromValue, Outcome: IntoValue>(
        &mut self,
        name: &str,
        get: impl Fn(&T) -> V + Send + 'static,
        set: impl Fn(&mut T, V) -> Outcome + Send + 'static,
    ) -> &mut Self {
        let getter = Self::function(Role::Field, name, move |it: &T| get(it));
        let setter = Self::function(Role::Field, name, move |it: &mut T, value: V| set(it, value));
        self.add(name, HostProperty::Field(getter, Some(setter)))
    }

    /// Adds a field that scripts can only read.
    pub fn read_only<V: IntoValue>(&mut self, name: &str, get: impl Fn(&T) -> V + Send + 'static) -> &mut Self {
        self.add(name, HostProperty::Field(Self::function(Role::Field, name, move |it: &T| get(it)), None))
    }

    /// Adds a method: a host function whose first parameter, after any `&mut Context`, is the object.
    ///
    /// A `&T` or a `&mut T` stays borrowed while the method calls back into the script. To let the script use the object
    /// meanwhile, take a [`Handle`] instead, and borrow briefly with [`Context::object`](crate::Context::object).
    pub fn method<Signature>(&mut self, name: &str, method: impl HostFunction<Signature>) -> &mut Self {
        self.add(name, HostProperty::Method(Self::function(Role::Method, name, method)))
    }

    /// Shows the collector the handles and tasks that a value owns, so that a cycle through them can be collected.
    ///
    /// One that is left out keeps its value alive, as any handle does. One that is named although something else owns it
    /// may lose its value when the object dies, and using it is then an error.
    pub fn trace(&mut self, trace: impl Fn(&T, &mut Tracer<'_>) + Send + Sync + 'static) -> &mut Self {
        // An object that is being changed names nothing, and is in use anyway.
        self.name_roots = Some(Arc::new(move |object, note| {
            object.data(T::NAME).into_iter().for_each(|data| trace(&data, &mut Tracer(note)));
        }));
        self
    }

    fn function<Signature>(role: Role, name: &str, closure: impl HostFunction<Signature>) -> Function {
        Function::in_role(role, &format!("{}.{name}", T::NAME), closure)
    }

    fn add(&mut self, name: &str, property: HostProperty<Function>) -> &mut Self {
        self.properties.push((name.into(), property));
        self
    }
}

impl<T: HostType> std::fmt::Debug for Class<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Class").field(&T::NAME).finish()
    }
}

/// Takes note of what an object owns. See [`Class::trace`].
pub struct Tracer<'a>(&'a mut dyn FnMut(&Root));

impl Tracer<'_> {
    /// Notes a handle. Each clone that the object owns is noted once.
    pub fn handle(&mut self, handle: &Handle) {
        self.0(&handle.0);
    }

    /// Notes a task.
    pub fn task(&mut self, task: &Task) {
        self.handle(&task.fiber);
    }
}

impl std::fmt::Debug for Tracer<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Tracer")
    }
}

/// Moves a value of a [`HostType`] into the VM, which drops it once it is unreachable. Coming out, it is a clone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Object<T>(pub T);

impl<T: HostType + Send> IntoValue for Object<T> {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        Ok(Value::new(converter.core.new_object(self.0)?))
    }
}

impl<T: HostType + Clone> FromValue for Object<T> {
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        Ok(Self(converter.core.object::<T>(value.0, T::NAME)?.clone()))
    }
}

impl Vm {
    /// Lets values of a type become objects in this VM, and defines its constructor. Doing so twice is an error.
    pub fn register_type<T: HostType>(&mut self) -> Result<()> {
        let mut class = Class { constructor: None, properties: Vec::new(), name_roots: None, of: PhantomData };
        T::describe(&mut class);
        let mut context = self.context();
        let mut converter = context.converter_after_safe_point();
        let mut properties = Vec::new();
        for (name, property) in class.properties {
            properties.push((name, property.try_map(|function| converter.write(function.with_receiver()?))?));
        }
        converter.core.register_class::<T>(T::NAME, properties, class.name_roots)?;
        class.constructor.map_or(Ok(()), |constructor| self.define(T::NAME, constructor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vm::Options;

    struct Counter(f64);

    impl HostType for Counter {
        const NAME: &str = "Counter";

        fn describe(class: &mut Class<Self>) {
            class.field("n", |it| it.0, |it, n| it.0 = n).method("add", |it: &mut Self, n: f64| it.0 += n);
        }
    }

    #[test]
    fn fields_methods_and_functions_need_no_slow_path_once_they_are_cached() -> Result<()> {
        let mut vm = Vm::new()?;
        vm.set_options(Options { census: true, ..Options::default() });
        vm.register_type::<Counter>()?;
        vm.register("twice", |n: f64| 2.0 * n)?;
        vm.eval::<()>("fun step(it, f) { it.n += 1; it.add(2); return f(twice(it.n)); }")?;
        let (counter, twice) = (vm.hold(Object(Counter(0.0)))?, vm.global::<Handle>("twice")?);
        // A table forgets its answers as it grows.
        (0..4).try_for_each(|_| vm.call::<()>("step", (&counter, &twice)))?;
        assert!(vm.machine.take_slow_paths().contains("GetField"));
        assert_eq!(vm.call::<f64>("step", (&counter, &twice))?, 60.0);
        assert_eq!(vm.machine.take_slow_paths(), [].into());
        Ok(())
    }

    #[test]
    fn a_method_must_take_its_object() -> Result<()> {
        struct Empty;

        impl HostType for Empty {
            const NAME: &str = "Empty";

            fn describe(class: &mut Class<Self>) {
                class.method("one", || 1);
            }
        }

        let error = Vm::new()?.register_type::<Empty>().unwrap_err();
        assert_eq!(error.message(), "The method Empty.one() has no parameter for its object.");
        Ok(())
    }
}
