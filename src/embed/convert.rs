//! Rust's values and a script's, each turned into the other.
//!
//! The traits' methods take a [`Converter`], which no other crate can name or get hold of. That keeps the VM's raw
//! values, which last only until the next run or call, out of users' hands.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::{Error, Handle};
use crate::lang::Language;
use crate::library::{Engine, Fault, RecordKind, Value as _, View, format_number};
use crate::tree::Numbers;
use crate::vm::{Core, Value};

/// A Rust value that a script can be given. What it becomes depends on the VM's language:
///
/// | Rust | A#, Lox, Quartz | CVM++ | Decaf | Scheme |
/// |---|---|---|---|---|
/// | integers | number | integer | integer | integer |
/// | `f32`, `f64` | number | float | | float |
/// | `bool` | boolean | boolean | 1 or 0 | boolean |
/// | `&str`, `String` | string | string | string | string |
/// | `char` | string | string | string | character |
/// | `()` | `nil` | `nil` | | unspecified |
/// | `None` | `nil` | `nil` | | `#f` |
/// | `Vec`, arrays, slices | list | | | list |
/// | `HashMap`, `BTreeMap` | map | | | association list |
///
/// An integer that the language cannot hold exactly is an error. A [`Handle`] is the value that it holds. An `Err`
/// is a failure, which is how a host function fails.
pub trait IntoValue {
    #[doc(hidden)]
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault>;
}

/// A Rust type that a script's value can be taken as: the reverse of [`IntoValue`].
///
/// Nothing is coerced, except between the kinds of number when that loses nothing. `()` and [`Handle`] take any
/// value. A Scheme vector also serves as a `Vec`, and a symbol as a `String`.
pub trait FromValue: Sized {
    #[doc(hidden)]
    fn from_value(value: Value, converter: &mut Converter<'_>) -> Result<Self, Fault>;
}

/// The arguments of a call: a tuple of up to eight values. One alone is written `(value,)`.
pub trait Arguments {
    #[doc(hidden)]
    fn into_values(self, converter: &mut Converter<'_>) -> Result<Vec<Value>, Fault>;
}

/// One conversion under way.
pub struct Converter<'a> {
    pub(super) core: &'a mut Core,
    pub(super) language: Language,
    /// The bytes copied out so far. A small structure with shared parts can unfold into a huge one.
    copied: usize,
}

impl<'a> Converter<'a> {
    pub(super) fn new(core: &'a mut Core, language: Language) -> Self {
        Self { core, language, copied: 0 }
    }

    fn is_scheme(&self) -> bool {
        self.language == Language::Scheme
    }

    /// Holds a copy of this many bytes to the heap limit.
    fn charge(&mut self, bytes: usize) -> Result<(), Fault> {
        self.copied = self.copied.saturating_add(bytes);
        self.core.reserve(self.copied)
    }

    fn integer(&mut self, integer: i128) -> Result<Value, Fault> {
        let narrow = i64::try_from(integer).ok();
        let value = match self.language {
            Language::ASharp | Language::Lox | Language::Quartz => {
                (integer as f64 as i128 == integer).then(|| Value::float(integer as f64))
            }
            Language::Cvm => narrow.map(|it| self.core.int(it)).transpose()?,
            Language::Decaf => {
                narrow.filter(|it| i32::try_from(*it).is_ok()).map(|it| self.core.int(it)).transpose()?
            }
            Language::Scheme => {
                narrow.filter(|it| Numbers::EXACT_RANGE.contains(it)).map(|it| self.core.int(it)).transpose()?
            }
        };
        value.ok_or_else(|| Fault::new(format!("{} cannot hold the integer {integer}.", self.language.title())))
    }

    fn sequence(&mut self, elements: impl IntoIterator<Item = impl IntoValue>) -> Result<Value, Fault> {
        let elements = elements.into_iter().map(|element| element.into_value(self)).collect::<Result<Vec<_>, _>>()?;
        if self.is_scheme() { self.chain(elements) } else { self.core.list(&elements) }
    }

    fn chain(&mut self, elements: Vec<Value>) -> Result<Value, Fault> {
        elements.into_iter().try_rfold(Value::EMPTY, |rest, first| self.core.pair(first, rest))
    }

    fn map(&mut self, entries: impl IntoIterator<Item = (impl IntoValue, impl IntoValue)>) -> Result<Value, Fault> {
        let map = self.core.map()?;
        let mut associations = Vec::new();
        for (key, value) in entries {
            let (key, value) = (key.into_value(self)?, value.into_value(self)?);
            if self.is_scheme() {
                associations.push(self.core.pair(key, value)?);
            } else {
                self.core.set_entry(&map, key, value)?;
            }
        }
        if self.is_scheme() { self.chain(associations) } else { Ok(map) }
    }

    /// The keys and values of a map or an association list.
    fn entries<K: FromValue, V: FromValue, Map: FromIterator<(K, V)>>(&mut self, map: Value) -> Result<Map, Fault> {
        let entries = match map.view() {
            View::Map => map.entries()?,
            // Of two associations for one key the first counts, so it is collected last.
            View::Pair | View::Empty => elements(map)?.into_iter().rev().map(halves).collect::<Result<_, _>>()?,
            _ => return Err(expected("a map", map)),
        };
        self.charge(entries.len() * size_of::<(K, V)>().max(1))?;
        entries.into_iter().map(|(key, value)| Ok((K::from_value(key, self)?, V::from_value(value, self)?))).collect()
    }
}

fn expected(what: &str, found: Value) -> Fault {
    Fault::new(format!("Expected {what} but got {}.", found.view().type_name()))
}

fn halves(pair: Value) -> Result<(Value, Value), Fault> {
    let halves = pair.element(0).zip(pair.element(1));
    halves.filter(|_| matches!(pair.view(), View::Pair)).ok_or_else(|| expected("a pair", pair))
}

/// The elements of a list or of a chain of pairs.
fn elements(sequence: Value) -> Result<Vec<Value>, Fault> {
    if let View::List = sequence.view() {
        return Ok((0..sequence.count()).filter_map(|index| sequence.element(index)).collect());
    }
    let (mut elements, mut rest, mut landmark) = (Vec::new(), sequence, sequence);
    while let Ok((first, next)) = halves(rest) {
        if next.equals(landmark) {
            return Err(Fault::new("Expected a list but got a circular chain of pairs."));
        }
        elements.push(first);
        rest = next;
        if elements.len().is_power_of_two() {
            landmark = rest;
        }
    }
    if let View::Empty = rest.view() { Ok(elements) } else { Err(expected("a list", sequence)) }
}

fn whole_number<T: TryFrom<i128>>(value: Value, name: &str) -> Result<T, Fault> {
    let (whole, shown) = match value.view() {
        View::Int(integer) => (Some(integer.into()), integer as f64),
        View::Float(number) => ((number.fract() == 0.0).then_some(number as i128), number),
        _ => return Err(expected("a number", value)),
    };
    let fitting = whole.and_then(|whole| T::try_from(whole).ok());
    fitting.ok_or_else(|| {
        Fault::new(format!("Expected a whole number that fits {name} but got {}.", format_number(shown)))
    })
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl IntoValue for $type {
            fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
                converter.integer(self as i128)
            }
        }

        impl FromValue for $type {
            fn from_value(value: Value, _: &mut Converter<'_>) -> Result<Self, Fault> {
                whole_number(value, stringify!($type))
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

macro_rules! floats {
    ($($type:ty)*) => {$(
        impl IntoValue for $type {
            fn into_value(self, _: &mut Converter<'_>) -> Result<Value, Fault> {
                Ok(Value::float(self.into()))
            }
        }

        impl FromValue for $type {
            fn from_value(value: Value, _: &mut Converter<'_>) -> Result<Self, Fault> {
                match value.view() {
                    View::Float(number) => Ok(number as Self),
                    View::Int(integer) => Ok(integer as Self),
                    _ => Err(expected("a number", value)),
                }
            }
        }
    )*};
}
floats!(f32 f64);

impl IntoValue for bool {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        if converter.language == Language::Decaf { converter.integer(self.into()) } else { Ok(Value::bool(self)) }
    }
}

impl FromValue for bool {
    fn from_value(value: Value, converter: &mut Converter<'_>) -> Result<Self, Fault> {
        match value.view() {
            View::Bool(boolean) => Ok(boolean),
            View::Int(integer) if converter.language == Language::Decaf => Ok(integer != 0),
            _ => Err(expected("a boolean", value)),
        }
    }
}

impl IntoValue for &str {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        if !converter.is_scheme() {
            return converter.core.text(self);
        }
        converter.core.record(RecordKind::String, &self.chars().map(Value::char).collect::<Vec<_>>())
    }
}

impl IntoValue for String {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        self.as_str().into_value(converter)
    }
}

impl FromValue for String {
    fn from_value(value: Value, converter: &mut Converter<'_>) -> Result<Self, Fault> {
        converter.charge(value.count())?;
        match value.view() {
            View::Text(text) => Ok(text.into()),
            View::Record(RecordKind::String) => {
                let fields = (0..value.count()).filter_map(|index| value.element(index));
                fields.map(|field| char::from_value(field, converter)).collect()
            }
            _ => Err(expected("a string", value)),
        }
    }
}

impl IntoValue for char {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        if converter.is_scheme() { Ok(Value::char(self)) } else { converter.core.text(self.encode_utf8(&mut [0; 4])) }
    }
}

impl FromValue for char {
    fn from_value(value: Value, _: &mut Converter<'_>) -> Result<Self, Fault> {
        match value.view() {
            View::Char(char) => Ok(char),
            View::Text(text) if let Ok(char) = text.parse() => Ok(char),
            _ => Err(expected("one character", value)),
        }
    }
}

impl IntoValue for () {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        Ok(if converter.is_scheme() { Value::UNSPECIFIED } else { Value::NIL })
    }
}

impl FromValue for () {
    fn from_value(_: Value, _: &mut Converter<'_>) -> Result<Self, Fault> {
        Ok(())
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        let none = if converter.is_scheme() { Value::bool(false) } else { Value::NIL };
        self.map_or(Ok(none), |value| value.into_value(converter))
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value, converter: &mut Converter<'_>) -> Result<Self, Fault> {
        match value.view() {
            View::Nil | View::Unspecified => Ok(None),
            View::Bool(false) if converter.is_scheme() => Ok(T::from_value(value, converter).ok()),
            _ => T::from_value(value, converter).map(Some),
        }
    }
}

impl<T: IntoValue, E: Into<Box<dyn std::error::Error + Send + Sync>>> IntoValue for Result<T, E> {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        let fault = |error: E| match error.into().downcast::<Error>() {
            Ok(error) => error.into_fault(),
            Err(other) => Fault::new(other.to_string()),
        };
        self.map_err(fault)?.into_value(converter)
    }
}

/// A borrowed value is copied.
impl<T: IntoValue + Clone> IntoValue for &T {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        self.clone().into_value(converter)
    }
}

impl<T: IntoValue + Clone> IntoValue for &[T] {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        converter.sequence(self)
    }
}

impl<T: IntoValue, const N: usize> IntoValue for [T; N] {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        converter.sequence(self)
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        converter.sequence(self)
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: Value, converter: &mut Converter<'_>) -> Result<Self, Fault> {
        let elements = elements(value)?;
        converter.charge(elements.len() * size_of::<T>().max(1))?;
        elements.into_iter().map(|element| T::from_value(element, converter)).collect()
    }
}

impl<K: IntoValue, V: IntoValue, S> IntoValue for HashMap<K, V, S> {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        converter.map(self)
    }
}

impl<K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default> FromValue for HashMap<K, V, S> {
    fn from_value(value: Value, converter: &mut Converter<'_>) -> Result<Self, Fault> {
        converter.entries(value)
    }
}

impl<K: IntoValue, V: IntoValue> IntoValue for BTreeMap<K, V> {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        converter.map(self)
    }
}

impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    fn from_value(value: Value, converter: &mut Converter<'_>) -> Result<Self, Fault> {
        converter.entries(value)
    }
}

impl IntoValue for Handle {
    fn into_value(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        self.value(converter.core)
    }
}

impl FromValue for Handle {
    fn from_value(value: Value, converter: &mut Converter<'_>) -> Result<Self, Fault> {
        Ok(Self::new(value, converter.core))
    }
}

/// Invokes a macro for each length of tuple, with a name for each member.
macro_rules! for_tuples {
    ($each:ident) => {
        $crate::embed::convert::for_tuples!($each: A B C D E F G H);
    };
    ($each:ident: $($first:ident $($rest:ident)*)?) => {
        $each!($($first $($rest)*)?);
        $($crate::embed::convert::for_tuples!($each: $($rest)*);)?
    };
}
pub(super) use for_tuples;

macro_rules! arguments {
    ($($name:ident)*) => {
        impl<$($name: IntoValue),*> Arguments for ($($name,)*) {
            #[allow(non_snake_case, unused_variables, reason = "members are named after types, and there may be none")]
            fn into_values(self, converter: &mut Converter<'_>) -> Result<Vec<Value>, Fault> {
                let ($($name,)*) = self;
                Ok(vec![$($name.into_value(converter)?),*])
            }
        }
    };
}
for_tuples!(arguments);
