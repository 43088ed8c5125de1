//! One conversion between Rust's values and a script's.
//!
//! The VM's raw values last only until the next run or collection. A [`Converter`] can cause neither, and the lifetime
//! that it shares with each [`Value`] keeps those from outliving it, or from reaching another VM's converter.

use std::marker::PhantomData;

use smallvec::SmallVec;

use super::{Error, FromValue, IntoValue, Result};
use crate::lang::Language;
use crate::library::sequence::contents;
use crate::library::{Engine, Fault, Integer, RecordKind, Value as _, View, memory};
use crate::source::with_stack_room;
use crate::vm::{Core, Value as Raw};

/// How deep a converted value may nest. This is what stops the copy of one that contains itself.
const MOST_DEPTH: u32 = 256;
/// Down to this depth, nobody looks at the native stack.
const UNCHECKED_DEPTH: u32 = 8;

/// A script's value in the course of a conversion. To keep one, convert it to a [`Handle`](crate::Handle).
///
/// ```compile_fail
/// use weft::{Converter, FromValue, Result, Value};
///
/// struct Kept<'a>(Value<'a>);
///
/// impl FromValue for Kept<'_> {
///     fn from_value<'v>(value: Value<'v>, _: &mut Converter<'v>) -> Result<Self> {
///         Ok(Kept(value))
///     }
/// }
/// ```
#[derive(Clone, Copy)]
pub struct Value<'v>(pub(super) Raw, PhantomData<fn(&'v ()) -> &'v ()>);

impl Value<'_> {
    #[inline]
    pub(super) fn new(raw: Raw) -> Self {
        Self(raw, PhantomData)
    }
}

/// The type of a script's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `nil`, or Scheme's unspecified value.
    Nil,
    /// `true` or `false`.
    Boolean,
    /// A double, which is every number of A#, Lox and Quartz.
    Number,
    /// An integer of CVM++, Decaf or Scheme.
    Integer,
    /// A character of Scheme.
    Character,
    /// A string.
    String,
    /// A symbol of Scheme.
    Symbol,
    /// A list, or in Scheme a vector or the empty list.
    List,
    /// A pair, such as the first of a Scheme list.
    Pair,
    /// A tuple.
    Tuple,
    /// A set.
    Set,
    /// Bytes.
    Bytes,
    /// A map.
    Map,
    /// A function or a bound method: a script's, a built-in or the host's.
    Function,
    /// A script's class.
    Class,
    /// An instance of a script's class, or one that was made of a struct.
    Instance,
    /// An object of a [`HostType`](crate::HostType).
    Object,
    /// A module.
    Module,
    /// A fiber.
    Fiber,
    /// Anything else, such as a record or a port.
    Other,
}

/// What an implementation of [`IntoValue`] or [`FromValue`] works with. No script runs while it exists.
pub struct Converter<'v> {
    pub(super) core: &'v mut Core,
    language: Language,
    /// The bytes copied out so far. A small structure with shared parts can unfold into a huge one.
    copied: usize,
    depth: u32,
}

impl<'v> Converter<'v> {
    /// The language of the VM.
    #[inline]
    pub fn language(&self) -> Language {
        self.language
    }

    /// The type of a value.
    pub fn type_of(&self, value: Value<'v>) -> Type {
        type_of(value.0, self.language)
    }

    /// An instance with these fields, of a class that has this name and no methods. In Scheme it is an association list
    /// whose keys are symbols.
    pub fn instance(&mut self, class: &'static str, fields: &[(&'static str, Value<'v>)]) -> Result<Value<'v>> {
        let (names, values): (SmallVec<[_; 8]>, SmallVec<[_; 8]>) = fields.iter().map(|it| (it.0, it.1.0)).unzip();
        self.structure(class, &names, &values).map(Value::new)
    }

    /// What `holder.name` gives. Of a map or an association list it is the entry with that key, or else what `None` is.
    pub fn field<T: FromValue>(&mut self, holder: Value<'v>, name: &str) -> Result<T> {
        let field = match holder.0.view() {
            View::Map => holder.0.lookup(&self.core.name(name)?),
            View::Pair | View::Empty => {
                let key = self.core.name(name)?;
                entries(holder.0)?.into_iter().find(|entry| entry.0.equals(key)).map(|entry| entry.1)
            }
            _ => Some(self.core.property(holder.0, name).map_err(|fault| Error::caught(fault.into(), self.core))?),
        };
        self.charge(size_of::<T>().max(1))?;
        let field = field.unwrap_or(self.none());
        self.nested(|this| this.read(field))
    }

    #[inline]
    pub(super) fn new(core: &'v mut Core, language: Language) -> Self {
        Self { core, language, copied: 0, depth: 0 }
    }

    #[inline]
    pub(super) fn read<T: FromValue>(&mut self, value: Raw) -> Result<T> {
        T::from_value(Value::new(value), self)
    }

    #[inline]
    pub(super) fn write(&mut self, value: impl IntoValue) -> Result<Raw> {
        value.into_value(self).map(|value| value.0)
    }

    #[inline]
    pub(super) fn is_scheme(&self) -> bool {
        self.language.is_scheme()
    }

    /// What `None` becomes.
    #[inline]
    pub(super) fn none(&self) -> Raw {
        if self.is_scheme() { Raw::FALSE } else { Raw::NIL }
    }

    /// Holds a copy of this many bytes to the heap limit.
    #[inline]
    pub(super) fn charge(&mut self, bytes: usize) -> Result<()> {
        self.copied = self.copied.saturating_add(bytes);
        Ok(self.core.reserve(self.copied)?)
    }

    /// Converts the parts of a value.
    #[inline]
    pub(super) fn nested<T, E: From<Error>>(&mut self, parts: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        self.depth += 1;
        let result = if self.depth <= UNCHECKED_DEPTH { parts(self) } else { self.deeply_nested(parts) };
        self.depth -= 1;
        result
    }

    #[cold]
    fn deeply_nested<T, E: From<Error>>(&mut self, parts: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        if self.depth > MOST_DEPTH {
            return Err(Error::runtime("This value contains itself, or is nested too deeply to convert.").into());
        }
        with_stack_room(|| parts(self)).unwrap_or_else(|refusal| Err(Error::from_fault(refusal.into()).into()))
    }

    #[inline]
    pub(super) fn integer(&mut self, integer: i128) -> Result<Raw> {
        match (i32::try_from(integer), self.language) {
            (Ok(small), Language::ASharp | Language::Lox | Language::Quartz) => Ok(Raw::float(small.into())),
            (Ok(small), _) => Ok(Raw::int32(small)),
            _ => self.wide_integer(integer),
        }
    }

    fn wide_integer(&mut self, integer: i128) -> Result<Raw> {
        let narrow = i64::try_from(integer).ok();
        let value = match self.language {
            Language::ASharp | Language::Lox | Language::Quartz => {
                (integer as f64 as i128 == integer && integer != i128::MAX).then(|| Raw::float(integer as f64))
            }
            Language::Cvm => narrow.map(|it| self.core.int(it)).transpose()?,
            Language::Decaf => None,
            Language::Scheme | Language::R7rs => Some(Integer::from(integer).to_value(self.core)?),
        };
        value.ok_or_else(|| Error::runtime(format!("{} cannot hold the integer {integer}.", self.language.title())))
    }

    /// A list, as the language has them.
    pub(super) fn list(&mut self, elements: &[Raw]) -> Result<Raw> {
        if !self.is_scheme() {
            return Ok(self.core.list(elements)?);
        }
        Ok(elements.iter().try_rfold(Raw::EMPTY, |rest, &first| self.core.pair(first, rest))?)
    }

    /// A map or an association list.
    pub(super) fn map(&mut self, entries: &[(Raw, Raw)]) -> Result<Raw> {
        if self.is_scheme() {
            let pairs =
                entries.iter().map(|&(key, value)| self.core.pair(key, value)).collect::<Result<Vec<_>, _>>()?;
            return self.list(&pairs);
        }
        let map = self.core.map()?;
        entries.iter().try_for_each(|&(key, value)| self.core.set_entry(&map, key, value))?;
        Ok(map)
    }

    /// [`Converter::instance`], with the names and the values apart.
    #[inline]
    pub(super) fn structure(&mut self, class: &'static str, names: &[&'static str], values: &[Raw]) -> Result<Raw> {
        if !self.is_scheme() {
            return Ok(self.core.new_struct(class, names, values)?);
        }
        let entries = names.iter().zip(values).map(|(name, &value)| Ok((self.core.name(name)?, value)));
        let entries = entries.collect::<Result<Vec<_>>>()?;
        self.map(&entries)
    }

    /// Copies out some elements.
    pub(super) fn read_all<T: FromValue>(&mut self, elements: &[Raw]) -> Result<Vec<T>> {
        self.charge(elements.len() * size_of::<T>().max(1))?;
        self.nested(|this| elements.iter().map(|&element| this.read(element)).collect())
    }

    /// Copies out some keys and values.
    pub(super) fn read_entries<K: FromValue, V: FromValue, All: FromIterator<(K, V)>>(
        &mut self,
        entries: Vec<(Raw, Raw)>,
    ) -> Result<All> {
        self.charge(entries.len() * size_of::<(K, V)>().max(1))?;
        self.nested(|this| entries.into_iter().map(|(key, value)| Ok((this.read(key)?, this.read(value)?))).collect())
    }
}

pub(super) fn type_of(value: Raw, language: Language) -> Type {
    match value.view() {
        View::Nil | View::Unspecified => Type::Nil,
        View::Bool(_) => Type::Boolean,
        View::Float(_) => Type::Number,
        View::Int(_) | View::Big(_) => Type::Integer,
        View::Char(_) => Type::Character,
        View::Text(_) if language.is_scheme() => Type::Symbol,
        View::Text(_) | View::Record(RecordKind::String) => Type::String,
        View::List | View::Empty => Type::List,
        View::Pair => Type::Pair,
        View::Map => Type::Map,
        View::Function(_) | View::Native(_) => Type::Function,
        View::Class(_) => Type::Class,
        View::Instance(_) if value.is_host_object() => Type::Object,
        View::Instance(_) => Type::Instance,
        View::Module(_) => Type::Module,
        View::Fiber { .. } => Type::Fiber,
        View::Tuple if is_compound_number(value) => Type::Other,
        View::Tuple => Type::Tuple,
        View::Bytes(_) => Type::Bytes,
        View::Record(RecordKind::Set) => Type::Set,
        View::Eof | View::Record(_) | View::Box => Type::Other,
    }
}

/// Whether a value is a ratio or a complex number. Each is stored as a tuple, whose parts a host must not see.
pub(super) fn is_compound_number(value: Raw) -> bool {
    matches!(value.view(), View::Tuple) && crate::library::scheme::tower::is_number(&value)
}

#[cold]
pub(super) fn expected(what: &str, found: Raw) -> Error {
    let found = if is_compound_number(found) { "ratio or complex number" } else { found.view().type_name() };
    Error::runtime(format!("Expected {what} but got {found}."))
}

fn halves(pair: Raw) -> Option<(Raw, Raw)> {
    pair.element(0).zip(pair.element(1)).filter(|_| matches!(pair.view(), View::Pair))
}

/// The elements of a list, a tuple, a set, bytes or a chain of pairs.
pub(super) fn elements(sequence: Raw) -> Result<Vec<Raw>> {
    let (mut elements, mut rest, mut landmark) = (Vec::new(), sequence, sequence);
    match sequence.view() {
        View::List | View::Tuple if !is_compound_number(sequence) => {
            return Ok((0..sequence.count()).filter_map(|index| sequence.element(index)).collect());
        }
        View::Bytes(bytes) => return Ok(memory::collect(bytes.iter().map(|byte| Raw::float(byte.get().into())))?),
        View::Record(RecordKind::Set) => {
            return Ok(contents(&sequence).entries()?.into_iter().map(|(key, _)| key).collect());
        }
        _ => {}
    }
    // Brent's cycle detection.
    while let Some((first, next)) = halves(rest) {
        if next.equals(landmark) {
            return Err(Fault::new("Expected a list but got a circular chain of pairs.").into());
        }
        elements.push(first);
        rest = next;
        if elements.len().is_power_of_two() {
            landmark = rest;
        }
    }
    if let View::Empty = rest.view() { Ok(elements) } else { Err(expected("a list", sequence)) }
}

/// The keys and values of a map or an association list, in order.
pub(super) fn entries(map: Raw) -> Result<Vec<(Raw, Raw)>> {
    match map.view() {
        View::Map => Ok(map.entries()?),
        View::Pair | View::Empty => {
            elements(map)?.into_iter().map(|pair| halves(pair).ok_or_else(|| expected("a pair", pair))).collect()
        }
        _ => Err(expected("a map", map)),
    }
}

impl std::fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Value")
    }
}

impl std::fmt::Debug for Converter<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Converter").field("language", &self.language).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Handle, Language, Result, Vm};

    #[test]
    fn a_ratio_is_no_list() -> Result<()> {
        let mut vm = Vm::builder().language(Language::R7rs).build()?;
        let ratio: Handle = vm.eval("3/4")?;
        let error = vm.items::<Handle>(&ratio).unwrap_err();
        assert_eq!(error.message(), "Expected a list but got ratio or complex number.");
        assert!(vm.len_of(&ratio).is_err());
        Ok(())
    }
}
