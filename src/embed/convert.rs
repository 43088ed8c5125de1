//! The traits that turn Rust's values and a script's into each other, and their implementations for the standard types.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use smallvec::SmallVec;

use super::converter::{elements, entries, expected};
use super::{Converter, Error, Handle, Result, Value};
use crate::lang::Language;
use crate::library::{Engine, Integer, RecordKind, Value as _, View, format_number};
use crate::vm::Value as Raw;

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
/// | `Vec`, arrays, slices, tuples | list | | | list |
/// | `HashMap`, `BTreeMap` | map | | | association list |
///
/// An integer that the language cannot hold exactly is an error. A [`Handle`] is the value that it holds. An `Err`
/// is a failure, which is how a host function fails.
///
/// Implement it by converting something else, or with [`Converter::instance`]:
///
/// ```
/// use weft::{Converter, FromValue, IntoValue, Result, Value, Vm};
///
/// struct Point {
///     x: f64,
///     y: f64,
/// }
///
/// impl IntoValue for Point {
///     fn into_value<'v>(self, cx: &mut Converter<'v>) -> Result<Value<'v>> {
///         let fields = [("x", self.x.into_value(cx)?), ("y", self.y.into_value(cx)?)];
///         cx.instance("Point", &fields)
///     }
/// }
///
/// impl FromValue for Point {
///     fn from_value<'v>(value: Value<'v>, cx: &mut Converter<'v>) -> Result<Self> {
///         Ok(Point { x: cx.field(value, "x")?, y: cx.field(value, "y")? })
///     }
/// }
///
/// let mut vm = Vm::new()?;
/// vm.eval::<()>("fun lift(point) { point.y += point.x; return point; }")?;
/// assert_eq!(vm.call::<Point>("lift", (Point { x: 1.0, y: 2.0 },))?.y, 3.0);
/// # Ok::<(), weft::Error>(())
/// ```
pub trait IntoValue {
    /// Makes the script's value.
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>>;

    /// What a reference to it becomes, for the types that can do without the clone.
    #[doc(hidden)]
    #[inline]
    fn borrowed_into_value<'v>(&self, converter: &mut Converter<'v>) -> Result<Value<'v>>
    where
        Self: Clone,
    {
        self.clone().into_value(converter)
    }
}

/// A Rust type that a script's value can be taken as: the reverse of [`IntoValue`], which has an example.
///
/// Nothing is coerced, except between the kinds of number: an integer type takes what it holds exactly, and a float type
/// takes the nearest to any real number. `()` and [`Handle`] take any
/// value. A Scheme vector also serves as a `Vec`, and a symbol as a `String`.
pub trait FromValue: Sized {
    /// Copies the script's value out.
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self>;
}

/// The arguments of a call: a tuple of up to eight values, or a [`Rest`](crate::Rest) of any number. One alone is written
/// `(value,)`.
pub trait Arguments {
    #[doc(hidden)]
    fn push_to(self, values: &mut Values, converter: &mut Converter<'_>) -> Result<()>;
}

/// Some values in a row, which no other crate can make.
pub struct Values(pub(super) SmallVec<[Raw; 8]>);

impl Values {
    #[inline]
    pub(super) fn new() -> Self {
        Self(SmallVec::new())
    }
}

fn sequence<'v>(elements: impl IntoIterator<Item = impl IntoValue>, cx: &mut Converter<'v>) -> Result<Value<'v>> {
    let elements = cx.nested(|cx| elements.into_iter().map(|it| cx.write(it)).collect::<Result<SmallVec<[_; 8]>>>())?;
    cx.list(&elements).map(Value::new)
}

fn map<'v>(
    entries: impl IntoIterator<Item = (impl IntoValue, impl IntoValue)>,
    cx: &mut Converter<'v>,
) -> Result<Value<'v>> {
    let entries: Result<Vec<_>> =
        cx.nested(|cx| entries.into_iter().map(|(key, value)| Ok((cx.write(key)?, cx.write(value)?))).collect());
    cx.map(&entries?).map(Value::new)
}

fn read_map<'v, K: FromValue, V: FromValue, Map: FromIterator<(K, V)>>(
    map: Value<'v>,
    converter: &mut Converter<'v>,
) -> Result<Map> {
    let mut entries = entries(map.0)?;
    // Of two associations for one key the first counts, so it is collected last.
    if let View::Pair = map.0.view() {
        entries.reverse();
    }
    converter.read_entries(entries)
}

#[inline]
pub(super) fn whole_number<T: TryFrom<i128>>(value: Raw, name: &str) -> Result<T> {
    let number = value.float_or_nan();
    let small = if f64::from(number as i32) == number { Some((number as i32).into()) } else { value.as_small_int() };
    small.and_then(|small| T::try_from(small.into()).ok()).map_or_else(|| wide_number(value, name), Ok)
}

#[inline(never)]
fn wide_number<T: TryFrom<i128>>(value: Raw, name: &str) -> Result<T> {
    let (whole, shown) = match value.view() {
        View::Int(integer) => (Some(integer.into()), integer as f64),
        big @ View::Big(_) => (Integer::of(big).and_then(|it| it.narrow()), big.to_float().unwrap_or(f64::NAN)),
        View::Float(number) => {
            ((number.fract() == 0.0 && number.abs() < i128::MAX as f64).then_some(number as i128), number)
        }
        _ => return Err(expected("a number", value)),
    };
    let fitting = whole.and_then(|whole| T::try_from(whole).ok());
    fitting.ok_or_else(|| {
        Error::runtime(format!("Expected a whole number that fits {name} but got {}.", format_number(shown)))
    })
}

/// The content of a string. Only one of Scheme's is copied.
#[inline]
pub(super) fn text<'a>(value: &'a Raw, converter: &mut Converter<'_>) -> Result<Cow<'a, str>> {
    match value.view() {
        View::Text(text) => Ok(text.into()),
        View::Record(RecordKind::String) => {
            converter.charge(value.count())?;
            let fields = (0..value.count()).filter_map(|index| value.element(index));
            fields.map(|field| converter.read::<char>(field)).collect()
        }
        _ => Err(expected("a string", *value)),
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl IntoValue for $type {
            #[inline]
            fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
                converter.integer(self as i128).map(Value::new)
            }
        }

        impl FromValue for $type {
            #[inline]
            fn from_value<'v>(value: Value<'v>, _: &mut Converter<'v>) -> Result<Self> {
                whole_number(value.0, stringify!($type))
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

macro_rules! floats {
    ($($type:ty)*) => {$(
        impl IntoValue for $type {
            #[inline]
            fn into_value<'v>(self, _: &mut Converter<'v>) -> Result<Value<'v>> {
                Ok(Value::new(Raw::float(self.into())))
            }
        }

        impl FromValue for $type {
            #[inline]
            fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
                let value = value.0;
                let number = value.as_float().map(|it| it as Self).or_else(|| Some(nearest_double(value, converter)? as Self));
                number.ok_or_else(|| expected("a number", value))
            }
        }
    )*};
}
floats!(f32 f64);

/// For an integer of any size, or a ratio.
#[cold]
fn nearest_double(value: Raw, converter: &mut Converter<'_>) -> Option<f64> {
    crate::library::scheme::tower::to_float(converter.core, &value).ok()
}

impl IntoValue for bool {
    #[inline]
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        Ok(Value::new(if converter.language() == Language::Decaf { Raw::int32(self.into()) } else { Raw::bool(self) }))
    }
}

impl FromValue for bool {
    #[inline]
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        let value = value.0;
        let as_decaf = || Some(value.as_int().filter(|_| converter.language() == Language::Decaf)? != 0);
        value.as_bool().or_else(as_decaf).ok_or_else(|| expected("a boolean", value))
    }
}

impl IntoValue for &str {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        if !converter.is_scheme() {
            return Ok(Value::new(converter.core.text(self)?));
        }
        Ok(Value::new(converter.core.record(RecordKind::String, &self.chars().map(Raw::char).collect::<Vec<_>>())?))
    }
}

impl IntoValue for String {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.as_str().into_value(converter)
    }

    fn borrowed_into_value<'v>(&self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.as_str().into_value(converter)
    }
}

impl FromValue for String {
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        let text = text(&value.0, converter)?;
        if let Cow::Borrowed(text) = text {
            converter.charge(text.len())?;
        }
        Ok(text.into_owned())
    }
}

impl IntoValue for char {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        if converter.is_scheme() {
            return Ok(Value::new(Raw::char(self)));
        }
        Ok(Value::new(converter.core.text(self.encode_utf8(&mut [0; 4]))?))
    }
}

impl FromValue for char {
    fn from_value<'v>(value: Value<'v>, _: &mut Converter<'v>) -> Result<Self> {
        match value.0.view() {
            View::Char(char) => Ok(char),
            View::Text(text) if let Ok(char) = text.parse() => Ok(char),
            _ => Err(expected("one character", value.0)),
        }
    }
}

impl IntoValue for () {
    #[inline]
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        Ok(Value::new(if converter.is_scheme() { Raw::UNSPECIFIED } else { Raw::NIL }))
    }
}

impl FromValue for () {
    #[inline]
    fn from_value<'v>(_: Value<'v>, _: &mut Converter<'v>) -> Result<Self> {
        Ok(())
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.map_or(Ok(Value::new(converter.none())), |value| value.into_value(converter))
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        match value.0 {
            Raw::NIL | Raw::UNSPECIFIED => Ok(None),
            Raw::FALSE if converter.is_scheme() => Ok(T::from_value(value, converter).ok()),
            _ => T::from_value(value, converter).map(Some),
        }
    }
}

impl<T: IntoValue, E: Into<Box<dyn std::error::Error + Send + Sync>>> IntoValue for Result<T, E> {
    #[inline]
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.map_err(|error| Error::of_host(error.into()))?.into_value(converter)
    }
}

/// A borrowed value is copied.
impl<T: IntoValue + Clone> IntoValue for &T {
    #[inline]
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        T::borrowed_into_value(self, converter)
    }
}

impl<T: IntoValue + Clone> IntoValue for &[T] {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        sequence(self, converter)
    }
}

impl<T: IntoValue, const N: usize> IntoValue for [T; N] {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        sequence(self, converter)
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        sequence(self, converter)
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        converter.read_all(&elements(value.0)?)
    }
}

impl<K: IntoValue, V: IntoValue, S> IntoValue for HashMap<K, V, S> {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        map(self, converter)
    }
}

impl<K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default> FromValue for HashMap<K, V, S> {
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        read_map(value, converter)
    }
}

impl<K: IntoValue, V: IntoValue> IntoValue for BTreeMap<K, V> {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        map(self, converter)
    }
}

impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        read_map(value, converter)
    }
}

impl IntoValue for Handle {
    #[inline]
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.borrowed_into_value(converter)
    }

    #[inline]
    fn borrowed_into_value<'v>(&self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.value(converter.core).map(Value::new)
    }
}

impl FromValue for Handle {
    fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
        Ok(Self::new(value.0, converter.core))
    }
}

/// The elements of a list that must have just so many.
pub(super) fn members(tuple: Raw, count: usize) -> Result<Vec<Raw>> {
    let members = elements(tuple)?;
    if members.len() != count {
        return Err(Error::runtime(format!("Expected a list of {count} but got one of {}.", members.len())));
    }
    Ok(members)
}

/// Invokes a macro for each length of tuple, with two names for each member.
macro_rules! for_tuples {
    ($each:ident) => {
        $crate::embed::convert::for_tuples!($each: A MA B MB C MC D MD E ME F MF G MG H MH);
    };
    ($each:ident: $($first:ident $marker:ident $($rest:ident)*)?) => {
        $each!($($first $marker $($rest)*)?);
        $($crate::embed::convert::for_tuples!($each: $($rest)*);)?
    };
}
pub(super) use for_tuples;

macro_rules! arguments {
    ($($name:ident $_:ident)*) => {
        impl<$($name: IntoValue),*> Arguments for ($($name,)*) {
            #[allow(non_snake_case, unused_variables, reason = "members are named after types, and there may be none")]
            #[inline]
            fn push_to(self, values: &mut Values, converter: &mut Converter<'_>) -> Result<()> {
                let ($($name,)*) = self;
                $(values.0.push(converter.write($name)?);)*
                Ok(())
            }
        }
    };
}
for_tuples!(arguments);

macro_rules! tuples {
    () => {};
    ($($name:ident $_:ident)*) => {
        impl<$($name: IntoValue),*> IntoValue for ($($name,)*) {
            fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
                let mut members = Values::new();
                converter.nested(|converter| self.push_to(&mut members, converter))?;
                converter.list(&members.0).map(Value::new)
            }
        }

        impl<$($name: FromValue),*> FromValue for ($($name,)*) {
            fn from_value<'v>(value: Value<'v>, converter: &mut Converter<'v>) -> Result<Self> {
                let mut members = members(value.0, [$(stringify!($name)),*].len())?.into_iter();
                converter.charge(size_of::<Self>().max(1))?;
                converter.nested(|converter| Ok(($(converter.read::<$name>(members.next().unwrap_or(Raw::NIL))?,)*)))
            }
        }
    };
}
for_tuples!(tuples);
