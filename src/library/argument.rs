//! Checking the arguments of built-ins. Each check takes the function's name, for its error.

use std::ops::Range;

use super::{Engine, Fault, Value, View, format_number};

/// What a built-in gives.
pub(super) type Outcome<E> = Result<<E as Engine>::Value, Fault>;

/// The error for an argument of the wrong type. `wanted` reads like "a number".
#[cold]
pub(super) fn wrong_type(function: &str, wanted: &str, found: View<'_>) -> Fault {
    Fault::new(format!("{function}() expects {wanted} but got {}.", found.type_name()))
}

/// The error for a number that is of no use.
#[cold]
pub(super) fn wrong_number(function: &str, wanted: &str, found: f64) -> Fault {
    Fault::new(format!("{function}() expects {wanted} but got {}.", format_number(found)))
}

/// A string.
#[inline]
pub(super) fn text<'a>(function: &str, value: &'a impl Value) -> Result<&'a str, Fault> {
    match value.view() {
        View::Text(text) => Ok(text),
        other => Err(wrong_type(function, "a string", other)),
    }
}

/// A number of either type.
#[inline(always)]
pub(super) fn number(function: &str, value: &impl Value) -> Result<f64, Fault> {
    match value.view() {
        View::Float(number) => Ok(number),
        other => other.to_float().ok_or_else(|| wrong_type(function, "a number", other)),
    }
}

/// Something that can be called.
pub(super) fn function<'a, V: Value>(function: &str, value: &'a V) -> Result<&'a V, Fault> {
    match value.view() {
        View::Function(_) | View::Native(_) | View::Class(_) => Ok(value),
        other => Err(wrong_type(function, "a function", other)),
    }
}

/// Bytes.
pub(super) fn bytes<'a>(function: &str, value: &'a impl Value) -> Result<&'a [std::cell::Cell<u8>], Fault> {
    match value.view() {
        View::Bytes(bytes) => Ok(bytes),
        other => Err(wrong_type(function, "bytes", other)),
    }
}

/// A whole number. One that is beyond the range of the result gives the nearest that is not.
#[inline(always)]
pub(super) fn whole(function: &str, value: &impl Value) -> Result<i64, Fault> {
    let number = number(function, value)?;
    let whole = number as i64;
    if whole as f64 == number || number.abs() > i64::MAX as f64 {
        return Ok(whole);
    }
    Err(wrong_number(function, "a whole number", number))
}

/// A whole number from 0 to `most`.
pub(super) fn at_most(function: &str, value: &impl Value, most: u8) -> Result<u8, Fault> {
    match u8::try_from(whole(function, value)?) {
        Ok(small) if small <= most => Ok(small),
        _ => Err(wrong_number(function, &format!("a number from 0 to {most}"), number(function, value)?)),
    }
}

/// How many of something to make.
#[inline]
pub(super) fn count(function: &str, value: &impl Value) -> Result<usize, Fault> {
    match whole(function, value)? {
        ..0 => Err(wrong_number(function, "a count of 0 or more", number(function, value)?)),
        count => Ok(usize::try_from(count).unwrap_or(usize::MAX)),
    }
}

/// A place in a sequence. A negative one counts from the end, and one beyond either end is that end.
#[inline(always)]
pub(super) fn position(function: &str, value: &impl Value, length: usize) -> Result<usize, Fault> {
    let position = whole(function, value)?;
    let from_start = if position < 0 { position + length as i64 } else { position };
    Ok(from_start.clamp(0, length as i64) as usize)
}

/// The stretch from an optional start to an optional end, each a [`position`]. It is empty if they cross.
#[inline]
pub(super) fn range(function: &str, bounds: &[impl Value], length: usize) -> Result<Range<usize>, Fault> {
    let start = bounds.first().map_or(Ok(0), |start| position(function, start, length))?;
    let end = bounds.get(1).map_or(Ok(length), |end| position(function, end, length))?;
    Ok(start..end.max(start))
}

/// The character with a code point.
#[inline]
pub(super) fn character(function: &str, value: &impl Value) -> Result<char, Fault> {
    match u32::try_from(whole(function, value)?).ok().and_then(char::from_u32) {
        Some(character) => Ok(character),
        None => Err(wrong_number(function, "a Unicode code point", number(function, value)?)),
    }
}

/// The first character of a string.
#[inline]
pub(super) fn first_character(function: &str, value: &impl Value) -> Result<char, Fault> {
    let empty = || Fault::new(format!("{function}() expects a character but got an empty string."));
    text(function, value)?.chars().next().ok_or_else(empty)
}

/// An index as a result, with -1 for none.
#[inline]
pub(super) fn found_at<V: Value>(index: Option<usize>) -> V {
    V::float(index.map_or(-1.0, |index| index as f64))
}
