//! Taking arguments apart, with the errors for wrong ones, and making results.

use std::ops::Range;

use super::Outcome;
pub(super) use crate::library::list::elements;
use crate::library::{Engine, Fault, RecordKind, Value, View, memory};

/// Declares a built-in that tests whether its argument's [`View`] matches a pattern.
macro_rules! is {
    ($($pattern:tt)+) => {
        |_, args| $crate::library::scheme::argument::truth(matches!(args[0].view(), $($pattern)+))
    };
}
pub(super) use is;

/// The error for a value that is not what was `wanted`.
#[cold]
pub fn expected(wanted: &str, found: &impl Value) -> Fault {
    Fault::new(format!("Expected {wanted} but got {}.", super::print::describe(found)))
}

#[inline(always)]
pub fn truth<V: Value>(value: bool) -> Result<V, Fault> {
    Ok(V::bool(value))
}

#[inline(always)]
pub fn is_false(value: &impl Value) -> bool {
    matches!(value.view(), View::Bool(false))
}

#[inline(always)]
pub fn exact_integer(value: &impl Value) -> Result<i64, Fault> {
    match value.view() {
        View::Int(number) => Ok(number),
        View::Big(_) => Err(expected("an integer of at most 64 bits", value)),
        _ => Err(expected("an exact integer", value)),
    }
}

/// A length, or a position that has no upper bound.
pub fn count(value: &impl Value) -> Result<usize, Fault> {
    usize::try_from(exact_integer(value)?).map_err(|_| expected("an integer that is not negative", value))
}

/// An index into a sequence of this length.
#[inline(always)]
pub fn index(length: usize, value: &impl Value) -> Result<usize, Fault> {
    let index = usize::try_from(exact_integer(value)?).ok().filter(|index| *index < length);
    index.ok_or_else(|| Fault::bad_index(value.view(), length))
}

/// The part of a sequence of this length that an optional start and end select.
pub fn range<V: Value>(length: usize, bounds: &[V]) -> Result<Range<usize>, Fault> {
    let bound = |position: usize, least: usize, default: usize| {
        let Some(value) = bounds.get(position) else { return Ok(default) };
        let bound = usize::try_from(exact_integer(value)?).ok().filter(|bound| (least..=length).contains(bound));
        bound.ok_or_else(|| Fault::bad_index(value.view(), length))
    };
    let start = bound(0, 0, 0)?;
    Ok(start..bound(1, start, length)?)
}

/// Fails unless `count` elements fit the part of a sequence that they are to be copied to.
pub fn check_room(count: usize, room: usize) -> Result<(), Fault> {
    if count <= room { Ok(()) } else { Err(Fault::new(format!("Cannot copy {count} elements into room for {room}."))) }
}

#[inline(always)]
pub fn character(value: &impl Value) -> Result<char, Fault> {
    match value.view() {
        View::Char(character) => Ok(character),
        _ => Err(expected("a character", value)),
    }
}

pub fn symbol(value: &impl Value) -> Result<&str, Fault> {
    match value.view() {
        View::Text(name) => Ok(name),
        _ => Err(expected("a symbol", value)),
    }
}

#[inline(always)]
pub fn string<V: Value>(value: &V) -> Result<&V, Fault> {
    matches!(value.view(), View::Record(RecordKind::String)).then_some(value).ok_or_else(|| expected("a string", value))
}

pub fn characters(string: &impl Value) -> impl Iterator<Item = char> {
    elements(string).filter_map(|field| character(&field).ok())
}

/// The content of a string.
pub fn text<E: Engine>(engine: &mut E, value: &E::Value) -> Result<String, Fault> {
    engine.work(string(value)?.count())?;
    memory::text(characters(value))
}

/// Accounts for gathering `count` values in native memory.
pub fn afford<E: Engine>(engine: &mut E, count: usize) -> Result<(), Fault> {
    engine.reserve(count.saturating_mul(size_of::<E::Value>()))?;
    engine.work(count)
}

pub fn new_string<E: Engine>(engine: &mut E, text: &str) -> Outcome<E> {
    afford(engine, text.len())?;
    engine.record(RecordKind::String, &memory::collect(text.chars().map(Value::char))?)
}

pub fn new_count<E: Engine>(engine: &mut E, count: usize) -> Outcome<E> {
    engine.int(count as i64)
}

/// Whether `holds` is true of each argument and the next, as `convert` sees them. It stops at the first that fails.
pub fn chained<'a, V: Value, T>(
    args: &'a [V],
    mut convert: impl FnMut(&'a V) -> Result<T, Fault>,
    holds: impl Fn(&T, &T) -> bool,
) -> Result<V, Fault> {
    let mut previous = None;
    for arg in args {
        let next = convert(arg)?;
        if previous.is_some_and(|previous| !holds(&previous, &next)) {
            return truth(false);
        }
        previous = Some(next);
    }
    truth(true)
}
