//! Bytevectors.

use std::cell::Cell;

use super::Outcome;
use super::argument::{character, check_room, count, expected, index, is, new_count, new_string, range, string};
use crate::library::builtin::builtins;
use crate::library::bytes::{as_utf8, from_slice, to_vec};
use crate::library::{Engine, Fault, Value, View, memory};

builtins! {
    "bytevector?" (1, 1) => is!(View::Bytes(_)),
    "bytevector" (0, _) => |engine, args| from_slice(engine, &args.iter().map(byte).collect::<Result<Vec<_>, _>>()?),
    "make-bytevector" (1, 2) => make,
    "bytevector-length" (1, 1) => |engine, args| new_count(engine, bytes(&args[0])?.len()),
    "bytevector-u8-ref" (2, 2) as ByteRef => |engine, args| engine.int(cell(args)?.get().into()),
    "bytevector-u8-set!" (3, 3) as ByteSet => set,
    "bytevector-copy" (1, 3) => |engine, args| to_vec(engine, part(args)?).and_then(|copy| from_slice(engine, &copy)),
    "bytevector-copy!" (3, 5) => copy_into,
    "bytevector-append" (0, _) => append,
    "utf8->string" (1, 3) => utf8_to_string,
    "string->utf8" (1, 3) => |engine, args| substring(engine, args).and_then(|text| from_slice(engine, text.as_bytes())),
}

pub(super) fn bytes(value: &impl Value) -> Result<&[Cell<u8>], Fault> {
    match value.view() {
        View::Bytes(bytes) => Ok(bytes),
        _ => Err(expected("a bytevector", value)),
    }
}

pub(super) fn byte(value: &impl Value) -> Result<u8, Fault> {
    match value.view() {
        View::Int(number @ 0..=255) => Ok(number as u8),
        _ => Err(expected("an integer from 0 to 255", value)),
    }
}

/// What an optional start and end select of a bytevector.
pub(super) fn part_of<'a, V: Value>(bytevector: &'a V, bounds: &[V]) -> Result<&'a [Cell<u8>], Fault> {
    let bytes = bytes(bytevector)?;
    Ok(&bytes[range(bytes.len(), bounds)?])
}

fn part<V: Value>(args: &[V]) -> Result<&[Cell<u8>], Fault> {
    part_of(&args[0], &args[1..])
}

/// The same of a string.
pub(super) fn text_of<E: Engine>(engine: &mut E, text: &E::Value, bounds: &[E::Value]) -> Result<String, Fault> {
    let part = range(string(text)?.count(), bounds)?;
    engine.work(part.len())?;
    let mut whole = String::new();
    whole.try_reserve(part.len()).map_err(|_| Fault::out_of_memory())?;
    if part.len() > memory::HEADROOM / 16 {
        memory::probe(4 * part.len())?;
    }
    whole.extend(part.filter_map(|index| character(&text.element(index)?).ok()));
    Ok(whole)
}

fn substring<E: Engine>(engine: &mut E, args: &[E::Value]) -> Result<String, Fault> {
    text_of(engine, &args[0], &args[1..])
}

fn cell<V: Value>(args: &[V]) -> Result<&Cell<u8>, Fault> {
    let bytes = bytes(&args[0])?;
    Ok(&bytes[index(bytes.len(), &args[1])?])
}

fn set<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    cell(args)?.set(byte(&args[2])?);
    Ok(Value::UNSPECIFIED)
}

fn make<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (count, fill) = (count(&args[0])?, args.get(1).map_or(Ok(0), byte)?);
    engine.reserve(count)?;
    engine.work(count)?;
    let made = engine.bytes(count)?;
    bytes(&made)?.iter().for_each(|cell| cell.set(fill));
    Ok(made)
}

fn copy_into<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (room, selected) = (part(&args[..2])?, to_vec(engine, part(&args[2..])?)?);
    check_room(selected.len(), room.len())?;
    room.iter().zip(selected).for_each(|(cell, byte)| cell.set(byte));
    Ok(Value::UNSPECIFIED)
}

fn append<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let parts = args.iter().map(bytes).collect::<Result<Vec<_>, _>>()?;
    let total = parts.iter().map(|part| part.len()).sum();
    engine.reserve(total)?;
    engine.work(total)?;
    let joined = engine.bytes(total)?;
    bytes(&joined)?.iter().zip(parts.into_iter().flatten()).for_each(|(cell, byte)| cell.set(byte.get()));
    Ok(joined)
}

/// The string that some bytes encode.
pub(super) fn decode<E: Engine>(engine: &mut E, bytes: &[Cell<u8>]) -> Outcome<E> {
    let content = to_vec(engine, bytes)?;
    new_string(engine, as_utf8(&content)?)
}

fn utf8_to_string<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    decode(engine, part(args)?)
}
