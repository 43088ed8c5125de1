//! Bytes: a mutable array of numbers from 0 to 255.

use std::cell::Cell;

use super::argument::{self, Outcome};
use super::sequence::listed;
use super::{Engine, Fault, Value, View, format_number, list, memory};

pub(super) mod methods {
    use super::*;

    crate::library::builtin::builtins! {
        "text" (1, 1) => text,
        "slice" (1, 3) => slice,
    }
}

pub(super) mod functions {
    crate::library::builtin::builtins! {
        "bytes" (1, 1) => super::bytes,
    }
}

/// A value as a byte.
pub(super) fn byte(value: &impl Value) -> Result<u8, Fault> {
    let refuse = |found: &str| Fault::new(format!("A byte must be a whole number from 0 to 255, not {found}."));
    let number = value.view().to_float().ok_or_else(|| refuse(value.view().type_name()))?;
    if f64::from(number as u8) == number { Ok(number as u8) } else { Err(refuse(&format_number(number))) }
}

/// New bytes with this content.
pub fn from_slice<E: Engine>(engine: &mut E, content: &[u8]) -> Outcome<E> {
    engine.work(content.len())?;
    let made = engine.bytes(content.len())?;
    if let View::Bytes(cells) = made.view() {
        cells.iter().zip(content).for_each(|(cell, &byte)| cell.set(byte));
    }
    Ok(made)
}

/// A copy of some bytes in native memory.
pub(super) fn to_vec<E: Engine>(engine: &mut E, cells: &[Cell<u8>]) -> Result<Vec<u8>, Fault> {
    engine.work(cells.len())?;
    let mut content = memory::with_capacity(cells.len())?;
    content.extend(cells.iter().map(Cell::get));
    Ok(content)
}

/// `bytes(n)` is so many zeros, `bytes(text)` its UTF-8, and `bytes(numbers)` those.
fn bytes<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[0].view() {
        View::Float(_) | View::Int(_) | View::Big(_) => {
            let count = argument::count("bytes", &args[0])?;
            engine.reserve(count)?;
            engine.work(count).and_then(|()| engine.bytes(count))
        }
        View::Text(text) => from_slice(engine, text.as_bytes()),
        View::Bytes(_) => slice(engine, args),
        _ => {
            let numbers = listed(engine, &args[0])?;
            let mut content = memory::with_capacity(numbers.count())?;
            list::elements(&numbers).try_for_each(|number| byte(&number).map(|byte| content.push(byte)))?;
            from_slice(engine, &content)
        }
    }
}

/// `text()` reads them as UTF-8.
fn text<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let content = to_vec(engine, argument::bytes("text", &args[0])?)?;
    engine.text(as_utf8(&content)?)
}

/// The text that some bytes encode, or the error for those that are not UTF-8.
pub(super) fn as_utf8(content: &[u8]) -> Result<&str, Fault> {
    str::from_utf8(content)
        .map_err(|error| Fault::new(format!("The bytes are not UTF-8, from index {} on.", error.valid_up_to())))
}

/// `slice(start = 0, end = length)` copies, with bounds as for a list.
fn slice<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let cells = argument::bytes("slice", &args[0])?;
    let content = to_vec(engine, &cells[argument::range("slice", &args[1..], cells.len())?])?;
    from_slice(engine, &content)
}
