//! What a host can do with the value of a [`Handle`], without copying all of it.

use super::convert::Values;
use super::converter::{elements, entries, expected, is_compound_number, type_of};
use super::{Arguments, Context, Error, FromValue, Handle, HostType, IntoValue, Result, Type, Value, Vm};
use crate::library::{Engine, RecordKind, Value as _, View};
use crate::vm::Core;

impl Vm {
    /// The type of a value.
    pub fn type_of(&self, handle: &Handle) -> Result<Type> {
        Ok(type_of(handle.value(&self.machine)?, self.language()))
    }

    /// How many elements a list has, entries a map, or characters a string.
    pub fn len_of(&mut self, handle: &Handle) -> Result<usize> {
        self.context().len_of(handle)
    }

    /// What `container[key]` gives in A#.
    pub fn index<T: FromValue>(&mut self, container: &Handle, key: impl IntoValue) -> Result<T> {
        self.context().index(container, key)
    }

    /// Does `container[key] = value`.
    pub fn set_index(&mut self, container: &Handle, key: impl IntoValue, value: impl IntoValue) -> Result<()> {
        self.context().set_index(container, key, value)
    }

    /// What `holder.name` gives, for an instance, an object or a module. Of a map or an association list it is the entry
    /// with that key, or else what `None` is.
    pub fn field<T: FromValue>(&mut self, holder: &Handle, name: &str) -> Result<T> {
        self.context().field(holder, name)
    }

    /// Does `holder.name = value`, or sets that entry of a map.
    pub fn set_field(&mut self, holder: &Handle, name: &str, value: impl IntoValue) -> Result<()> {
        self.context().set_field(holder, name, value)
    }

    /// Does `receiver.name(arguments)`.
    ///
    /// ```
    /// use weft::{Handle, Type, Vm};
    ///
    /// let mut vm = Vm::new()?;
    /// vm.eval::<()>("class Bag { init() { this.things = []; } add(thing) { this.things.push(thing); } }")?;
    /// let bag: Handle = vm.call("Bag", ())?;
    /// vm.call_method::<()>(&bag, "add", ("rope",))?;
    /// let things: Handle = vm.field(&bag, "things")?;
    /// assert_eq!((vm.type_of(&things)?, vm.len_of(&things)?), (Type::List, 1));
    /// assert_eq!(vm.index::<String>(&things, 0)?, "rope");
    /// # Ok::<(), weft::Error>(())
    /// ```
    pub fn call_method<T: FromValue>(&mut self, receiver: &Handle, name: &str, arguments: impl Arguments) -> Result<T> {
        self.context().call_method(receiver, name, arguments)
    }

    /// The elements of a list, the keys of a map or the characters of a string, as they are now. The VM is free while
    /// the host goes through them.
    pub fn items<T: FromValue>(&mut self, handle: &Handle) -> Result<Vec<T>> {
        self.context().items(handle)
    }

    /// The entries of a map or an association list, or the fields of an instance, in their order.
    pub fn entries<K: FromValue, V: FromValue>(&mut self, handle: &Handle) -> Result<Vec<(K, V)>> {
        self.context().entries(handle)
    }

    /// The data of an object. It is an error if that is of another type, or was lent for a scope that has ended.
    #[inline]
    pub fn object<T: HostType>(&self, handle: &Handle) -> Result<&T> {
        Ok(self.machine.object(handle.value(&self.machine)?, T::NAME)?)
    }

    /// The same, to change it.
    #[inline]
    pub fn object_mut<T: HostType>(&mut self, handle: &Handle) -> Result<&mut T> {
        let object = handle.value(&self.machine)?;
        Ok(self.machine.object_mut(object, T::NAME)?)
    }
}

impl Context<'_> {
    /// See [`Vm::type_of`].
    pub fn type_of(&self, handle: &Handle) -> Result<Type> {
        Ok(type_of(handle.value(self.core)?, self.language))
    }

    /// See [`Vm::len_of`].
    pub fn len_of(&mut self, handle: &Handle) -> Result<usize> {
        let value = handle.value(self.core)?;
        match value.view() {
            View::Record(RecordKind::String) => Ok(value.count()),
            View::Pair | View::Empty => Ok(elements(value)?.len()),
            _ => crate::library::sequence::length(&value)
                .filter(|_| !is_compound_number(value))
                .ok_or_else(|| expected("a list, a map or a string", value)),
        }
    }

    /// See [`Vm::index`].
    pub fn index<T: FromValue>(&mut self, container: &Handle, key: impl IntoValue) -> Result<T> {
        let mut converter = self.converter_after_safe_point();
        let (container, key) = (container.value(converter.core)?, converter.write(key)?);
        let element = converter.core.index(container, key)?;
        converter.read(element)
    }

    /// See [`Vm::set_index`].
    pub fn set_index(&mut self, container: &Handle, key: impl IntoValue, value: impl IntoValue) -> Result<()> {
        let mut converter = self.converter_after_safe_point();
        let (container, key, value) =
            (container.value(converter.core)?, converter.write(key)?, converter.write(value)?);
        Ok(converter.core.set_index(container, key, value)?)
    }

    /// See [`Vm::field`].
    pub fn field<T: FromValue>(&mut self, holder: &Handle, name: &str) -> Result<T> {
        let mut converter = self.converter_after_safe_point();
        let holder = holder.value(converter.core)?;
        converter.field(Value::new(holder), name)
    }

    /// See [`Vm::set_field`].
    pub fn set_field(&mut self, holder: &Handle, name: &str, value: impl IntoValue) -> Result<()> {
        let mut converter = self.converter_after_safe_point();
        let (holder, value) = (holder.value(converter.core)?, converter.write(value)?);
        let core = converter.core;
        let outcome = match holder.view() {
            View::Map => core.name(name).and_then(|key| core.set_entry(&holder, key, value)),
            _ => core.set_field(holder, name, value),
        };
        outcome.map_err(|fault| Error::caught(fault.into(), core))
    }

    /// See [`Vm::call_method`].
    pub fn call_method<T: FromValue>(&mut self, receiver: &Handle, name: &str, arguments: impl Arguments) -> Result<T> {
        let (mut converter, mut values) = (self.converter_after_safe_point(), Values::new());
        let receiver = receiver.value(converter.core)?;
        let method = converter.core.property(receiver, name).map_err(|it| Error::caught(it.into(), converter.core))?;
        arguments.push_to(&mut values, &mut converter)?;
        let result = self.core.call(method, &values.0);
        self.conclude(result)
    }

    /// See [`Vm::items`].
    pub fn items<T: FromValue>(&mut self, handle: &Handle) -> Result<Vec<T>> {
        let mut converter = self.converter_after_safe_point();
        let value = handle.value(converter.core)?;
        let items = match value.view() {
            View::Map => value.entries()?.into_iter().map(|(key, _)| key).collect(),
            View::Text(text) => text.chars().map(|character| converter.write(character)).collect::<Result<_>>()?,
            View::Record(RecordKind::String) => (0..value.count()).filter_map(|index| value.element(index)).collect(),
            _ => elements(value)?,
        };
        converter.read_all(&items)
    }

    /// See [`Vm::entries`].
    pub fn entries<K: FromValue, V: FromValue>(&mut self, handle: &Handle) -> Result<Vec<(K, V)>> {
        let mut converter = self.converter_after_safe_point();
        let value = handle.value(converter.core)?;
        converter.read_entries(Core::fields_of(value).map_or_else(|| entries(value), |fields| Ok(fields.collect()))?)
    }

    /// See [`Vm::object`]. It is also an error while a host function that is under way has it as a `&mut T`.
    #[inline]
    pub fn object<T: HostType>(&self, handle: &Handle) -> Result<&T> {
        Ok(self.core.object(handle.value(self.core)?, T::NAME)?)
    }

    /// See [`Vm::object_mut`]. It is also an error while a host function that is under way has borrowed it at all.
    #[inline]
    pub fn object_mut<T: HostType>(&mut self, handle: &Handle) -> Result<&mut T> {
        let object = handle.value(self.core)?;
        Ok(self.core.object_mut(object, T::NAME)?)
    }
}
