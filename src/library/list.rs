//! The methods of lists.

use super::argument::{self, Outcome};
use super::builtin::builtins;
use super::compare::{is_equal, precedes};
use super::display::{make_room, push_text};
use super::{Engine, Fault, Style, Value, View, display, memory, merge_sort, sequence, with_scratch};

builtins! {
    "push" (2, 2) as Push => push,
    "pop" (1, 1) as Pop => pop,
    "insert" (3, 3) => insert,
    "remove" (2, 2) => remove,
    "slice" (1, 3) => slice,
    "index_of" (2, 2) => index_of,
    "reverse" (1, 1) => reverse,
    "sort" (1, 2) => sort,
    "join" (1, 2) => join,
    "contains" (2, 2) => |engine, args| sequence::contains(engine, &args[0], &args[1]).map(Value::bool),
    "extend" (2, 2) => extend,
    "copy" (1, 1) => slice,
}

/// The length of the receiver, which hand-written bytecode can make anything.
#[inline]
pub(super) fn length(method: &str, list: &impl Value) -> Result<usize, Fault> {
    match list.view() {
        View::List => Ok(list.count()),
        other => Err(argument::wrong_type(method, "a list", other)),
    }
}

/// The elements of a list, or the fields of a record or pair, in order.
pub(super) fn elements<V: Value>(list: &V) -> impl ExactSizeIterator<Item = V> {
    (0..list.count()).map(|index| list.element(index).unwrap_or(V::NIL))
}

/// A new list of these elements, with no copy in between.
pub(super) fn collect<E: Engine>(engine: &mut E, elements: impl ExactSizeIterator<Item = E::Value>) -> Outcome<E> {
    engine.work(elements.len())?;
    let list = engine.filled_list(elements.len(), Value::NIL)?;
    elements.enumerate().for_each(|(index, element)| engine.set_element(&list, index, element));
    Ok(list)
}

/// A list that holds `fill` `count` times, if the limits allow it.
pub(super) fn filled<E: Engine>(engine: &mut E, count: usize, fill: E::Value) -> Outcome<E> {
    engine.reserve(count.saturating_mul(size_of::<u64>()))?;
    engine.work(count)?;
    engine.filled_list(count, fill)
}

/// A whole number below `end`, as an index into a list of `length`.
pub(super) fn index(value: &impl Value, end: usize, length: usize) -> Result<usize, Fault> {
    match value.view() {
        View::Float(index) if index as usize as f64 == index && (index as usize) < end => Ok(index as usize),
        View::Int(index) if (0..end as i64).contains(&index) => Ok(index as usize),
        other => Err(Fault::bad_index(other, length)),
    }
}

/// `push(value)` adds to the end, and gives `nil`.
fn push<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.insert_element(&args[0], length("push", &args[0])?, args[1].clone())?;
    Ok(Value::NIL)
}

/// `pop()` removes the last element and gives it. An empty list is an error.
fn pop<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let last = length("pop", &args[0])?.checked_sub(1);
    last.and_then(|last| engine.remove_element(&args[0], last))
        .ok_or_else(|| Fault::new("Cannot pop from an empty list."))
}

/// `insert(index, value)` puts the value before an index from 0 to the length, and gives `nil`.
fn insert<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let length = length("insert", &args[0])?;
    let index = index(&args[1], length + 1, length)?;
    engine.work(index.min(length - index))?;
    engine.insert_element(&args[0], index, args[2].clone())?;
    Ok(Value::NIL)
}

/// `remove(index)` removes the element there and gives it.
fn remove<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let length = length("remove", &args[0])?;
    let index = index(&args[1], length, length)?;
    engine.work(index.min(length - index))?;
    Ok(engine.remove_element(&args[0], index).unwrap_or(Value::NIL))
}

/// `slice(start = 0, end = length)` copies from `start` up to `end`. A negative bound counts from the end, one out
/// of range is the nearer end, and a fractional one is an error.
fn slice<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let range = argument::range("slice", &args[1..], length("slice", &args[0])?)?;
    collect(engine, range.map(|index| args[0].element(index).unwrap_or(Value::NIL)))
}

/// `index_of(value)` gives the index of the first element that is `==` to the value, or -1.
fn index_of<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let length = length("index_of", &args[0])?;
    let weight = weight(&args[1]);
    for (index, element) in elements(&args[0]).enumerate() {
        if is_equal(engine, &element, &args[1])? {
            engine.work(index)?;
            return Ok(argument::found_at(Some(index)));
        }
        if weight > 0 {
            engine.work(weight)?;
        }
    }
    engine.work(length)?;
    Ok(argument::found_at(None))
}

/// The work of comparing a value with another, where that is so much that a search has to pay as it goes.
pub(super) fn weight(value: &impl Value) -> usize {
    match value.view() {
        View::Text(text) => text.len() / LONG_TEXT * LONG_TEXT,
        View::Big(big) => big.digits.len(),
        View::Tuple => value.count(),
        _ => 0,
    }
}

/// `extend(items)` adds all that a loop over `items` would visit, and gives `nil`.
fn extend<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    length("extend", &args[0])?;
    let items = sequence::listed(engine, &args[1])?;
    engine.work(items.count())?;
    elements(&items).try_for_each(|item| sequence::push(engine, &args[0], item)).map(|()| Value::NIL)
}

/// Gives a list these elements in place of its own, and gives it.
pub(super) fn replace<E: Engine>(
    engine: &mut E,
    list: &E::Value,
    elements: impl Iterator<Item = E::Value>,
) -> Outcome<E> {
    let mut count = 0;
    for element in elements {
        if count < list.count() {
            engine.set_element(list, count, element)
        } else {
            sequence::push(engine, list, element)?
        }
        count += 1;
    }
    (count..list.count()).rev().for_each(|index| _ = engine.remove_element(list, index));
    Ok(list.clone())
}

/// `reverse()` turns the list round in place, and gives it.
fn reverse<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (list, length) = (&args[0], length("reverse", &args[0])?);
    engine.work(length)?;
    for low in 0..length / 2 {
        let high = length - 1 - low;
        if let (Some(first), Some(last)) = (list.element(low), list.element(high)) {
            engine.set_element(list, low, last);
            engine.set_element(list, high, first);
        }
    }
    Ok(list.clone())
}

/// `join(separator = "")` gives the printed forms of the elements, with the separator between them.
fn join<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.work(length("join", &args[0])?)?;
    let separator = args.get(1).map_or(Ok(""), |separator| argument::text("join", separator))?;
    with_scratch(engine, |engine, out| {
        for (index, element) in elements(&args[0]).enumerate() {
            if index > 0 && !separator.is_empty() {
                push_text(engine, separator, out)?;
            }
            if let View::Text(text) = element.view() {
                push_text(engine, text, out)?;
            } else {
                // A number is appended unchecked.
                make_room(engine, out, 32)?;
                engine.work(1)?;
                display(engine, &element, Style::ASharp, out)?;
            }
        }
        engine.text(out)
    })
}

/// The length from which comparing two strings counts for more than comparing two numbers.
const LONG_TEXT: usize = 256;

/// `sort(less = <)` sorts stably in place, and gives the list. Without a function, NaN goes last. After an error
/// the list is as it was.
fn sort<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let list = &args[0];
    engine.work(length("sort", list)?)?;
    match args.get(1) {
        Some(less) => engine.sort_with(list, argument::function("sort", less)?)?,
        None => sort_naturally(engine, list)?,
    }
    Ok(list.clone())
}

/// Equal plain numbers, like equal strings, cannot be told apart, so a list of either needs no stable sort.
fn sort_naturally<E: Engine>(engine: &mut E, list: &E::Value) -> Result<(), Fault> {
    let mut keys = memory::collect(elements(list).map_while(|element| number_key(&element)))?;
    if keys.len() == list.count() {
        sort_keys(engine, &mut keys)?;
        for (index, key) in keys.into_iter().enumerate() {
            engine.set_element(list, index, Value::float(f64::from_bits(flip_negative(key) as u64)));
        }
        return Ok(());
    }
    drop(keys);
    let (mut items, longest) = (memory::collect(elements(list))?, engine.scale().pick(LONG_TEXT, 12));
    let mut keys = memory::collect(items.iter().zip(0..).map_while(|(item, index)| text_key(item, index, longest)))?;
    if keys.len() == items.len() {
        sort_keys(engine, &mut keys)?;
        for (index, (_, _, from)) in keys.into_iter().enumerate() {
            engine.set_element(list, index, items[from].clone());
        }
        return Ok(());
    }
    drop(keys);
    // An `operator <` may empty the list.
    let copy = if engine.may_overload(super::Overload::Less) { engine.list(&items)? } else { Value::NIL };
    engine.holding(&copy, |engine| merge_sort(&mut items, |left, right| precedes(engine, "sort", left, right)))?;
    replace(engine, list, items.into_iter()).map(drop)
}

/// An integer that orders as the number does, unless that is NaN or -0.
fn number_key(value: &impl Value) -> Option<i64> {
    match value.view() {
        View::Float(number) if !number.is_nan() && number.to_bits() != (-0f64).to_bits() => {
            Some(flip_negative(number.to_bits() as i64))
        }
        _ => None,
    }
}

/// Turns the bits of a double into an integer of the same order, and back.
fn flip_negative(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// A short string, behind its first bytes as a number, which settle most comparisons without a visit to it.
fn text_key<V: Value>(value: &V, index: usize, longest: usize) -> Option<(u64, &str, usize)> {
    let View::Text(text) = value.view() else { return None };
    let mut prefix = [0; 8];
    prefix.iter_mut().zip(text.bytes()).for_each(|(slot, byte)| *slot = byte);
    (text.len() < longest).then_some((u64::from_be_bytes(prefix), text, index))
}

/// Sorts in pieces that are each soon done, so that a limit can stop it between them.
fn sort_keys<E: Engine>(engine: &mut E, keys: &mut [impl Ord]) -> Result<(), Fault> {
    if keys.len() <= engine.scale().pick(1 << 20, 3) {
        engine.work(keys.len() * keys.len().max(1).ilog2() as usize)?;
        keys.sort_unstable();
        return Ok(());
    }
    engine.work(keys.len())?;
    let (low, _, high) = keys.select_nth_unstable(keys.len() / 2);
    sort_keys(engine, low)?;
    sort_keys(engine, high)
}
