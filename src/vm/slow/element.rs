//! The elements of lists, maps and strings, and loops over them.

use crate::heap::{Gc, List, Map, Text, Value};
use crate::library::{Fault, Value as _};
use crate::vm::Core;

impl Core {
    pub(super) fn new_map(&mut self, keys_and_values: &[Value]) -> Result<Value, Fault> {
        let map = self.heap.map(keys_and_values.len() / 2)?;
        keys_and_values.chunks_exact(2).try_for_each(|entry| self.heap.set_entry(map, entry[0], entry[1]))?;
        Ok(map.into())
    }

    pub(super) fn get_index(&mut self, container: Value, index: Value) -> Result<Value, Fault> {
        if let Some(list) = container.to::<List>() {
            Ok(list.elements()[position(index, list.len())?].get())
        } else if let Some(map) = container.to::<Map>() {
            Ok(map.get(index).unwrap_or(Value::NIL))
        } else if let Some(text) = container.to::<Text>() {
            let offset = text.byte_offset(position(index, text.chars())?);
            Ok(self.character_at(text, offset)?.map_or(Value::NIL, |(character, _)| character))
        } else {
            Err(Fault::not_indexable(container.view()))
        }
    }

    pub(super) fn set_index(&mut self, container: Value, index: Value, value: Value) -> Result<(), Fault> {
        if let Some(list) = container.to::<List>() {
            list.elements()[position(index, list.len())?].set(value);
            Ok(())
        } else if let Some(map) = container.to::<Map>() {
            self.heap.set_entry(map, index, value)
        } else {
            Err(Fault::not_assignable(container.view()))
        }
    }

    pub(super) fn iterate(&mut self, sequence: Value) -> Result<Value, Fault> {
        match sequence.to::<Map>() {
            Some(map) => {
                self.meter.work(map.len())?;
                let keys = self.heap.filled_list(map.len(), Value::NIL, || self.meter.poll())?;
                keys.elements().iter().zip(map.iter()).for_each(|(place, (key, _))| place.set(key));
                Ok(keys.into())
            }
            None if sequence.to::<List>().is_some() || sequence.to::<Text>().is_some() => Ok(sequence),
            None => Err(Fault::not_iterable(sequence.view())),
        }
    }

    /// The element at a cursor, and the cursor after it. That is an index in a list, and a byte offset in a string.
    pub(super) fn next_element(&mut self, sequence: Value, cursor: Value) -> Result<Option<(Value, Value)>, Fault> {
        // Only hand-written bytecode can spoil the cursor.
        let cursor = cursor.as_small_int().map_or(usize::MAX, |cursor| cursor as usize);
        let next = match (sequence.to::<List>(), sequence.to::<Text>()) {
            (Some(list), _) => list.get(cursor).map(|element| (element, 1)),
            (_, Some(text)) => self.character_at(text, cursor)?,
            _ => return Err(Fault::not_iterable(sequence.view())),
        };
        next.map(|(element, step)| Ok((element, self.heap.int((cursor + step) as i64)?))).transpose()
    }

    /// The character at a byte offset, as a string, and its length in bytes.
    fn character_at(&mut self, text: Gc<Text>, offset: usize) -> Result<Option<(Value, usize)>, Fault> {
        let Some(character) = text.as_str().get(offset..).and_then(|rest| rest.chars().next()) else { return Ok(None) };
        Ok(Some((self.heap.text(character.encode_utf8(&mut [0; 4]))?.into(), character.len_utf8())))
    }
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
