//! Lists, maps, strings, pairs and records.

use super::Cursor;
use super::arithmetic::whole;
use super::cursor::Input;
use super::step::operators;
use crate::heap::{Bytes, Gc, Heap, Keys, List, Map, Object, Pair, Record, Text, Tuple, Value};
use crate::library::{LARGEST_BOUND, Limits, RecordKind};
use crate::vm::layouts::{ConstantIndex, MethodSlots, PartOf, ReadHint, RecordField, Turn, WriteHint};

/// A whole double as an index. One that is negative becomes too large for anything.
#[inline(always)]
fn float_index(index: Input) -> Option<usize> {
    whole(index.float).map(|index| index as usize)
}

#[inline(always)]
fn int_index(index: Input) -> Option<usize> {
    index.value.as_small_int().map(|index| index as usize)
}

#[inline(always)]
fn any_index(index: Input) -> Option<usize> {
    int_index(index).or_else(|| float_index(index))
}

#[inline(always)]
fn is_bound(number: Input) -> bool {
    number.float.abs() <= LARGEST_BOUND && whole(number.float).is_some()
}

#[inline(never)]
fn remove_entry(heap: &mut Heap, map: Gc<Map>, key: Value) -> Option<Value> {
    heap.may_allocate().then(|| heap.remove_entry(map, key).unwrap_or(Value::NIL))
}

#[inline(never)]
fn any_length(container: Value) -> Option<usize> {
    crate::library::sequence::length(&container)
}

/// The first key from a position on, and how far the cursor moves; or a move of 0 at the end.
#[inline(never)]
fn next_key(keys: Gc<Keys>, position: usize) -> (Value, usize) {
    keys.next(position).map_or((Value::NIL, 0), |(key, after)| (key, after - position))
}

/// The start and the end of a slice.
#[inline(always)]
fn bounds(cx: Cursor, start: Input) -> Option<(usize, usize)> {
    float_index(start).zip(float_index(cx.frame.get(cx.read::<MethodSlots>().second_argument).into()))
}

/// A short part of a string. A long one is work that the limits have to know of.
#[inline(never)]
fn slice(heap: &mut Heap, text: Gc<Text>, start: usize, end: usize) -> Option<Value> {
    let chars = end.checked_sub(start).filter(|_| end <= text.chars() && heap.may_allocate())?;
    let bytes = heap.byte_offset(text, start).ok()?..heap.byte_offset(text, end).ok()?;
    let part = text.as_str().get(bytes).filter(|part| part.len() < Limits::WORK_PER_STEP)?;
    heap.counted_text(part, chars).ok().map(Value::from)
}

/// Tells whether a receiver is a `T`. If so, stores what `call` gives.
#[inline(always)]
fn method<T: Object>(cx: Cursor, receiver: Input, call: impl FnOnce(Gc<T>) -> Option<Value>) -> Option<bool> {
    let Some(receiver) = receiver.value.to() else { return Some(false) };
    let result = call(receiver)?;
    cx.frame.set(cx.read::<MethodSlots>().result, result);
    Some(true)
}

/// A record whose type is this very one.
#[inline(always)]
fn record_of(record: Input, kind: Input) -> Option<Gc<Record>> {
    let is_of_kind = |record: &Gc<Record>| record.fields().first().is_some_and(|first| first.get() == kind.value);
    record.value.to::<Record>().filter(|record| record.purpose == RecordKind::Instance && is_of_kind(record))
}

/// Takes one turn of a loop.
#[inline(always)]
fn advance(cx: Cursor, cursor: Input, (element, step): (Value, usize)) -> Option<bool> {
    let turn: Turn = cx.read();
    cx.frame.set(turn.cursor, Value::from_scaled(cursor.value.scaled() + ((step as i64) << 16)));
    cx.frame.set(turn.variable, element);
    Some(true)
}

operators! {
    /// An element of a list.
    Index(_, list, index) -> Value, else Character { list.value.to::<List>()?.get(float_index(index)?) }
    /// An element of a list, at a constant index.
    IndexAt(cx, list) -> Value, else Character { list.value.to::<List>()?.get(cx.read::<ConstantIndex>().index as usize) }
    /// A character of a string, or an element of a tuple.
    Character(cx, text, index) -> Value, else Entry {
        let Some(text) = text.value.to() else { return text.value.to::<Tuple>()?.elements().get(float_index(index)?).copied() };
        cx.heap().try_character_at(text, float_index(index)?)
    }
    /// A value of a map whose keys are dense.
    Entry(_, map, key) -> Value, else HashedEntry { Some(map.value.to::<Map>()?.try_get_dense(key.value)?.unwrap_or(Value::NIL)) }
    /// A value of any other map.
    HashedEntry(_, map, key) -> Value, else FindEntry { Some(map.value.to::<Map>()?.try_get_hashed(key.value)?.unwrap_or(Value::NIL)) }
    /// The same for a key that takes a search.
    FindEntry(_, map, key) -> Value, else OtherElement { Some(map.value.to::<Map>()?.get(key.value).unwrap_or(Value::NIL)) }
    /// One of some bytes, or an element of a list at an index that is an integer.
    OtherElement(_, row, index) -> Value, else FindCharacter {
        match row.value.to::<Bytes>() {
            Some(bytes) => Value::number(bytes.cells().get(any_index(index)?)?.get().into()),
            None => row.value.to::<List>()?.get(int_index(index)?),
        }
    }
    /// A character of a string that takes a search.
    FindCharacter(cx, text, index) -> Value { cx.heap().find_character(text.value.to()?, float_index(index)?) }
    /// A value of a map that is used as a record. The key is a constant, and likely where it was last time.
    Named(cx, map, key) -> Value, else FindNamed {
        Some(map.value.to::<Map>()?.guess(cx.read::<ReadHint>().position as usize, key.value)?.get())
    }
    /// The same for a key that is somewhere else.
    FindNamed(cx, map, key) -> Value {
        let map = map.value.to::<Map>()?;
        let Some(position) = map.position(key.value) else { return Some(Value::NIL) };
        cx.ip.store(ReadHint { position: position as u32 });
        Some(map.value_at(position)?.get())
    }
    /// Sets a value of a map that is used as a record. The key is a constant, and likely where it was last time.
    SetNamed(cx, map, key, value) -> (), else SetOtherNamed {
        map.value.to::<Map>()?.guess(cx.read::<WriteHint>().position as usize, key.value).map(|place| place.set(value.value))
    }
    /// The same for a key that is somewhere else.
    SetOtherNamed(cx, map, key, value) -> (), else SetOtherEntry {
        let map = map.value.to::<Map>()?;
        let position = map.position(key.value)?;
        cx.ip.store(WriteHint { position: position as u32 });
        map.value_at(position).map(|place| place.set(value.value))
    }
    /// Sets an element of a list.
    SetIndex(_, list, index, value) -> (), else SetEntry { list.value.to::<List>()?.set(float_index(index)?, value.value) }
    /// Sets the entry that a map found last.
    SetEntry(_, map, key, value) -> (), else PutEntry {
        map.value.to::<Map>()?.recent(key.value).map(|place| place.set(value.value))
    }
    /// Sets or adds an entry whose place the first probe can tell.
    PutEntry(_, map, key, value) -> (), else SetOtherEntry { map.value.to::<Map>()?.try_set(key.value, value.value) }
    /// Sets any value of a map.
    SetOtherEntry(cx, map, key, value) -> (), else SetOtherElement {
        cx.heap().try_set_entry(map.value.to()?, key.value, value.value)
    }
    /// Sets one of some bytes, or an element of a list at an index that is an integer.
    SetOtherElement(_, row, index, value) -> () {
        match row.value.to::<Bytes>() {
            Some(bytes) => bytes.cells().get(any_index(index)?).zip(u8::try_from(any_index(value)?).ok()).map(|(cell, byte)| cell.set(byte)),
            None => row.value.to::<List>()?.set(int_index(index)?, value.value),
        }
    }
    /// An element of a tuple or a list that is being unpacked.
    Part(cx, whole) -> Value {
        let place = cx.read::<PartOf>().place as usize;
        let (index, count) = (place & 0xFFFF, place >> 16);
        match whole.value.to::<Tuple>() {
            Some(tuple) => Some(tuple.elements()).filter(|all| all.len() == count)?.get(index).copied(),
            None => whole.value.to::<List>().filter(|list| list.len() == count)?.get(index),
        }
    }
    /// A bound of a range.
    Bound(_, number) -> Value { is_bound(number).then_some(number.value) }
    /// The step of a range.
    Stride(_, number) -> Value { (is_bound(number) && number.float != 0.0).then_some(number.value) }

    /// `len` of a list.
    Length(_, list) -> Value, else TextLength { Value::number(list.value.to::<List>()?.len() as f64) }
    /// `len` of a string or a map.
    TextLength(_, operand) -> Value, else AnyLength {
        let length = operand.value.to::<Text>().map(|text| text.chars());
        Value::number(length.or_else(|| operand.value.to::<Map>().map(|map| map.len()))? as u32 as f64)
    }
    /// `len` of any container.
    AnyLength(_, operand) -> Value { Value::number(any_length(operand.value)? as f64) }
    /// `ord` of one character.
    CodePoint(_, text) -> Value {
        let text = text.value.to::<Text>().filter(|text| text.chars() == 1)?;
        Value::number(u32::from(text.as_str().chars().next()?).into())
    }
    /// `push`, if the receiver is a list.
    Push(cx, list, value) -> bool, in 2 words {
        method(cx, list, |list: Gc<List>| list.try_push(value.value).map(|()| Value::NIL))
    }
    /// `pop`, if the receiver is a list.
    Pop(cx, list) -> bool, in 2 words { method(cx, list, |list: Gc<List>| list.pop()) }
    /// `has`, if the receiver is a map whose keys are dense.
    Has(cx, map, key) -> bool, else HashedHas, in 2 words {
        method(cx, map, #[inline(always)] |map: Gc<Map>| Some(Value::bool(map.try_get_dense(key.value)?.is_some())))
    }
    /// The same for any other map.
    HashedHas(cx, map, key) -> bool, else FindHas, in 2 words {
        method(cx, map, #[inline(always)] |map: Gc<Map>| Some(Value::bool(map.try_get_hashed(key.value)?.is_some())))
    }
    /// The same for a key that takes a search.
    FindHas(cx, map, key) -> bool, in 2 words { method(cx, map, |map: Gc<Map>| Some(Value::bool(map.position(key.value).is_some()))) }
    /// `remove`, if the receiver is a map.
    Remove(cx, map, key) -> bool, else FindRemove, in 2 words {
        method(cx, map, #[inline(always)] |map: Gc<Map>| Some(map.try_remove(key.value)?.unwrap_or(Value::NIL)))
    }
    /// The same for a key that takes a search, or a map that gives room back.
    FindRemove(cx, map, key) -> bool, in 2 words { method(cx, map, |map| remove_entry(cx.heap(), map, key.value)) }
    /// `slice`, if the receiver is a string and the part can be read from it as one word.
    Slice(cx, text, start) -> bool, else LongSlice, in 2 words {
        method(cx, text, |text| bounds(cx, start).and_then(|(start, end)| cx.heap().try_slice(text, start, end.checked_sub(start)?)))
    }
    /// The same for a part that is longer, or too near the end for that.
    LongSlice(cx, text, start) -> bool, in 2 words {
        method(cx, text, |text| bounds(cx, start).and_then(|(start, end)| slice(cx.heap(), text, start, end)))
    }
    /// A list or a string, which a loop goes through as it is.
    Iterate(_, it) -> Value { (it.value.to::<List>().is_some() || it.value.to::<Text>().is_some()).then_some(it.value) }
    /// A turn of a loop over a list.
    NextElement(cx, list, cursor) -> bool, else NextCharacter {
        list.value.to::<List>()?.get(int_index(cursor)?).map_or(Some(false), |element| advance(cx, cursor, (element, 1)))
    }
    /// A turn of a loop over a string.
    NextCharacter(cx, text, cursor) -> bool, else NextKey {
        let (text, offset) = (text.value.to::<Text>()?, int_index(cursor)?);
        let Some(&byte) = text.as_str().as_bytes().get(offset) else { return Some(false) };
        let next = if byte.is_ascii() { (cx.heap().try_character(byte)?, 1) } else { cx.heap().try_character_from(text, offset)? };
        advance(cx, cursor, next)
    }
    /// A turn of a loop over a map, a tuple or bytes.
    NextKey(cx, keys, cursor) -> bool, else FindNextKey {
        let index = int_index(cursor)?;
        let of_tuple = keys.value.to::<Tuple>().map(|tuple| tuple.elements().get(index).copied());
        let of_bytes = || keys.value.to::<Bytes>().map(|bytes| Value::number(bytes.cells().get(index)?.get().into()));
        if let Some(element) = of_tuple.or_else(of_bytes) {
            return element.map_or(Some(false), |element| advance(cx, cursor, (element, 1)));
        }
        advance(cx, cursor, (keys.value.to::<Keys>()?.try_get(int_index(cursor)?)?, 1))
    }
    /// The same at a gap, or at the end.
    FindNextKey(cx, keys, cursor) -> bool, else super::fibers::NextYielded {
        let next = next_key(keys.value.to()?, int_index(cursor)?);
        if next.1 == 0 { Some(false) } else { advance(cx, cursor, next) }
    }

    /// An element of a list that must be one.
    Element(_, array, index) -> Value { array.value.to::<List>()?.get(float_index(index)?) }
    /// Sets an element of a list that must be one.
    SetElement(_, array, index, value) -> () { array.value.to::<List>()?.set(float_index(index)?, value.value) }
    /// The length of a list that must be one.
    ArrayLength(_, array) -> Value { Value::number(array.value.to::<List>()?.len() as f64) }

    /// `cons`.
    Cons(cx, first, rest) -> Value { cx.heap().try_pair(first.value, rest.value) }
    /// `car`.
    Car(_, pair) -> Value { Some(pair.value.to::<Pair>()?.first.get()) }
    /// `cdr`.
    Cdr(_, pair) -> Value { Some(pair.value.to::<Pair>()?.rest.get()) }
    /// `set-car!`.
    SetCar(_, pair, value) -> () { pair.value.to::<Pair>().map(|pair| pair.first.set(value.value)) }
    /// `set-cdr!`.
    SetCdr(_, pair, value) -> () { pair.value.to::<Pair>().map(|pair| pair.rest.set(value.value)) }
    /// `vector-ref`.
    VectorRef(_, vector, index) -> Value { vector.value.to::<List>()?.get(int_index(index)?) }
    /// `vector-set!`.
    VectorSet(_, vector, index, value) -> () { vector.value.to::<List>()?.set(int_index(index)?, value.value) }
    /// `vector-length`.
    VectorLength(_, vector) -> Value { Value::small_int(vector.value.to::<List>()?.len() as i64) }
    /// `string-ref`.
    StringRef(_, string, index) -> Value, else WindowRef {
        let string = string.value.to::<Record>().filter(|record| record.purpose == RecordKind::String)?;
        Some(string.fields().get(int_index(index)?)?.get())
    }
    /// The same for a string that is a window.
    WindowRef(_, string, index) -> Value { string.value.character_of_window(int_index(index)?) }
    /// `string-length`.
    StringLength(_, string) -> Value {
        let string = string.value.to::<Record>().filter(|record| record.purpose == RecordKind::String)?;
        Value::small_int(string.fields().len() as i64)
    }
    /// `char->integer`.
    CharCode(_, character) -> Value { Value::small_int(u32::from(character.value.as_char()?).into()) }
    /// `bytevector-u8-ref`.
    ByteRef(_, bytes, index) -> Value {
        Value::small_int(bytes.value.to::<Bytes>()?.cells().get(int_index(index)?)?.get().into())
    }
    /// `bytevector-u8-set!`.
    ByteSet(_, bytes, index, byte) -> () {
        let byte = u8::try_from(byte.value.as_small_int()?).ok()?;
        bytes.value.to::<Bytes>()?.cells().get(int_index(index)?).map(|cell| cell.set(byte))
    }
    /// Whether a value is a record of a type.
    IsRecord(_, record, kind) -> bool {
        kind.value.to::<Record>().map(|_| record_of(record, kind).is_some())
    }
    /// A field of a record.
    RecordRef(cx, record, kind) -> Value, in 2 words {
        Some(record_of(record, kind)?.fields().get(cx.read::<RecordField>().index as usize)?.get())
    }
    /// Sets a field of a record.
    RecordSet(cx, record, kind, value) -> (), in 2 words {
        record_of(record, kind)?.fields().get(cx.read::<RecordField>().index as usize).map(|field| field.set(value.value))
    }
}
