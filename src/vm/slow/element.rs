//! The elements of lists, maps and strings, and loops over them.

use crate::heap::{Fiber, Keys, List, Map, Text, Value};
use crate::library::{Fault, Value as _, sequence};
use crate::vm::Core;

pub fn new_map(core: &mut Core, keys_and_values: &[Value]) -> Result<Value, Fault> {
    let map = core.heap.map(keys_and_values.len() / 2)?;
    keys_and_values.chunks_exact(2).try_for_each(|entry| core.heap.set_entry(map, entry[0], entry[1]))?;
    Ok(map.into())
}

pub fn get_index(core: &mut Core, container: Value, index: Value) -> Result<Value, Fault> {
    if let Some(list) = container.to::<List>() {
        Ok(list.elements()[position(index, list.len())?].get())
    } else if let Some(map) = container.to::<Map>() {
        Ok(map.get(index).unwrap_or(Value::NIL))
    } else if let Some(text) = container.to::<Text>() {
        let offset = core.heap.byte_offset(text, position(index, text.chars())?)?;
        Ok(core.heap.character_from(text, offset)?.map_or(Value::NIL, |(character, _)| character))
    } else if container.view().is_row() {
        sequence::get(core, &container, &index)
    } else {
        Err(Fault::not_indexable(container.view()))
    }
}

pub fn set_index(core: &mut Core, container: Value, index: Value, value: Value) -> Result<(), Fault> {
    if let Some(list) = container.to::<List>() {
        list.elements()[position(index, list.len())?].set(value);
        Ok(())
    } else if let Some(map) = container.to::<Map>() {
        core.heap.set_entry(map, index, value)
    } else {
        sequence::set(&container, &index, &value)
    }
}

pub fn iterate(core: &mut Core, sequence: Value) -> Result<Value, Fault> {
    let sequence = sequence::contents(&sequence);
    match sequence.to::<Map>() {
        Some(map) => core.heap.keys(map),
        None if sequence.to::<List>().is_some() || sequence.to::<Text>().is_some() => Ok(sequence),
        None if sequence.to::<Fiber>().is_some() || sequence.view().is_row() => Ok(sequence),
        None => Err(Fault::not_iterable(sequence.view())),
    }
}

/// The element at a cursor, and the cursor after it. That is an index in a list, a byte offset in a string, and
/// the position of an entry in a map.
pub fn next_element(core: &mut Core, sequence: Value, cursor: Value) -> Result<Option<(Value, Value)>, Fault> {
    // Only hand-written bytecode can spoil the cursor.
    let cursor = cursor.as_small_int().map_or(usize::MAX, |cursor| cursor as usize);
    let next = match (sequence.to::<List>(), sequence.to::<Text>()) {
        (Some(list), _) => list.get(cursor).map(|element| (element, 1)),
        (_, Some(text)) => core.heap.character_from(text, cursor)?,
        _ if let Some(keys) = sequence.to::<Keys>() => keys.next(cursor).map(|(key, after)| (key, after - cursor)),
        _ if sequence.view().is_row() => sequence::nth(core, &sequence, cursor)?.map(|element| (element, 1)),
        _ => return Err(Fault::not_iterable(sequence.view())),
    };
    next.map(|(element, step)| Ok((element, core.heap.int((cursor + step) as i64)?))).transpose()
}

/// The position that `index` stands for among `length` elements.
fn position(index: Value, length: usize) -> Result<usize, Fault> {
    let number = index.as_int().map_or(index.float_or_nan(), |int| int as f64);
    let position = number as usize;
    if position as f64 == number && position < length {
        Ok(position)
    } else {
        Err(Fault::bad_index(index.view(), length))
    }
}
