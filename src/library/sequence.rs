//! What all of A#'s containers have in common: a length, elements to visit, and `in`.
//!
//! A *row* is a tuple, a range or bytes. Like a list, it has its elements by position.

use super::argument::{self, Outcome};
use super::builtin::builtins;
use super::compare::is_equal;
use super::integer::on_integers;
use super::{Builtin, Engine, Fault, IntegerOp, Overload, RecordKind, Value, View, bytes, list, memory, range, string};

/// The most elements that a tuple has.
pub const LONGEST_TUPLE: usize = u16::MAX as usize;
/// The most values that are unpacked at once.
pub const MOST_UNPACKED: u32 = 255;

builtins! {
    "%in" (2, 2) => |engine, args| contains(engine, &args[1], &args[0]).map(Value::bool),
    "%listed" (1, 1) => |engine, args| listed(engine, &args[0]),
    "%is_list" (1, 1) as IsList => |_, args| Ok(Value::bool(matches!(args[0].view(), View::List))),
    "sum" (1, 2) => sum,
    "zip" (1, _) => zip,
    "enumerate" (1, 2) => enumerate,
}

impl View<'_> {
    /// Whether it is a tuple, a range or bytes.
    #[inline]
    pub fn is_row(self) -> bool {
        matches!(self, Self::Tuple | Self::Bytes(_) | Self::Record(RecordKind::Range))
    }
}

/// What stands for a value in a loop: the map of a set, the list of a heap, or else itself.
pub fn contents<V: Value>(value: &V) -> V {
    let is_wrapper = matches!(value.view(), View::Record(RecordKind::Set | RecordKind::Heap));
    is_wrapper.then(|| value.element(0)).flatten().unwrap_or_else(|| value.clone())
}

/// How many elements a container has.
pub fn length(value: &impl Value) -> Option<usize> {
    match value.view() {
        View::Text(_) | View::List | View::Map | View::Tuple => Some(value.count()),
        View::Bytes(bytes) => Some(bytes.len()),
        View::Record(RecordKind::Range) => Some(range::length(value)),
        View::Record(RecordKind::Set | RecordKind::Heap) => Some(contents(value).count()),
        _ => None,
    }
}

/// The element of a row at a position, if it goes that far.
pub fn nth<E: Engine>(engine: &mut E, row: &E::Value, position: usize) -> Result<Option<E::Value>, Fault> {
    match row.view() {
        View::Bytes(bytes) => Ok(bytes.get(position).map(|byte| Value::float(byte.get().into()))),
        View::Record(RecordKind::Range) => range::nth(engine, row, position),
        _ => Ok(row.element(position)),
    }
}

/// `row[index]`.
pub fn get<E: Engine>(engine: &mut E, row: &E::Value, index: &E::Value) -> Outcome<E> {
    let length = length(row).unwrap_or(0);
    Ok(nth(engine, row, list::index(index, length, length)?)?.unwrap_or(Value::NIL))
}

/// `target[index] = value`, for a target that is neither a list nor a map.
pub fn set<V: Value>(target: &V, index: &V, value: &V) -> Result<(), Fault> {
    let View::Bytes(bytes) = target.view() else { return Err(Fault::not_assignable(target.view())) };
    bytes[list::index(index, bytes.len(), bytes.len())?].set(bytes::byte(value)?);
    Ok(())
}

/// Fails unless a value is a tuple or a list of `count` elements.
pub fn check_unpacking(value: &impl Value, count: usize) -> Result<(), Fault> {
    match value.view() {
        View::Tuple | View::List if value.count() == count => Ok(()),
        View::Tuple | View::List => {
            Err(Fault::new(format!("Expected {count} values to unpack but got {}.", value.count())))
        }
        other => Err(Fault::new(format!("Can only unpack tuples and lists, not {}.", other.type_name()))),
    }
}

/// `left + right`, if both are lists or both are tuples.
pub fn concatenate<E: Engine>(engine: &mut E, left: &E::Value, right: &E::Value) -> Option<Outcome<E>> {
    let count = left.count() + right.count();
    let element =
        |index: usize| left.element(index).or_else(|| right.element(index - left.count())).unwrap_or(Value::NIL);
    match (left.view(), right.view()) {
        (View::List, View::List) => Some(list::collect(engine, (0..count).map(element))),
        (View::Tuple, View::Tuple) if count > LONGEST_TUPLE => {
            Some(Err(Fault::new(format!("A tuple can have at most {LONGEST_TUPLE} elements."))))
        }
        (View::Tuple, View::Tuple) => {
            Some(engine.work(count).and_then(|()| engine.tuple(&(0..count).map(element).collect::<Vec<_>>())))
        }
        _ => None,
    }
}

type Visitor<'a, E> = dyn FnMut(&mut E, <E as Engine>::Value) -> Result<bool, Fault> + 'a;

/// Hands `visit` what `for ... in` would, for as long as it gives `true`. Script code may run meanwhile, so the caller must
/// [hold](Engine::holding) what it makes.
pub(super) fn for_each<E: Engine>(
    engine: &mut E,
    sequence: &E::Value,
    visit: &mut Visitor<'_, E>,
) -> Result<(), Fault> {
    let sequence = contents(&match engine.overload(sequence, Overload::Iterate)? {
        Some(method) => engine.call(&method, &[])?,
        None => sequence.clone(),
    });
    let sequence = match sequence.view() {
        View::Map => list::collect(engine, sequence.entries()?.into_iter().map(|(key, _)| key))?,
        View::Text(text) => string::characters(engine, text)?,
        View::List | View::Fiber { .. } => sequence,
        other if other.is_row() => sequence,
        other => return Err(Fault::not_iterable(other)),
    };
    let is_running = || matches!(sequence.view(), View::Fiber { is_done: false });
    engine.holding(&sequence, |engine| {
        for position in 0.. {
            engine.work(1)?;
            let next = match is_running().then(|| Builtin::find("fiber", "resume")).flatten() {
                Some(resume) => Some(engine.call(&Value::builtin(resume), std::slice::from_ref(&sequence))?)
                    .filter(|_| is_running()),
                None => nth(engine, &sequence, position)?,
            };
            if !next.map_or(Ok(false), |element| visit(engine, element))? {
                break;
            }
        }
        Ok(())
    })
}

/// Makes a list, and has `fill` add to it. Script code may run meanwhile.
pub(super) fn build<E: Engine>(
    engine: &mut E,
    fill: impl FnOnce(&mut E, &E::Value) -> Result<(), Fault>,
) -> Outcome<E> {
    let list = engine.list(&[])?;
    engine.holding(&list, |engine| fill(engine, &list)).map(|()| list)
}

/// Adds to the end of a list.
pub(super) fn push<E: Engine>(engine: &mut E, list: &E::Value, element: E::Value) -> Result<(), Fault> {
    engine.insert_element(list, list.count(), element)
}

/// A list of what `for ... in` would visit. A list stands for itself.
pub(super) fn listed<E: Engine>(engine: &mut E, sequence: &E::Value) -> Outcome<E> {
    if let View::List = sequence.view() {
        return Ok(sequence.clone());
    }
    engine.reserve(length(sequence).unwrap_or(0).saturating_mul(size_of::<u64>()))?;
    build(engine, |engine, list| for_each(engine, sequence, &mut |engine, it| push(engine, list, it).map(|()| true)))
}

/// `wanted in container`: a part of a string, a key of a map, or an element of anything else.
pub(super) fn contains<E: Engine>(engine: &mut E, container: &E::Value, wanted: &E::Value) -> Result<bool, Fault> {
    match (container.view(), wanted.view()) {
        (View::Map, _) => Ok(container.lookup(wanted).is_some()),
        (View::Record(RecordKind::Set), _) => Ok(contents(container).lookup(wanted).is_some()),
        (View::Record(RecordKind::Range), _) => range::contains(engine, container, wanted),
        (View::Text(whole), View::Text(part)) => string::contains(engine, whole, part),
        (View::Text(_), other) => {
            Err(Fault::new(format!("Only a string can be in a string, not {}.", other.type_name())))
        }
        (other, _) if length(container).is_none() && !matches!(other, View::Instance(_) | View::Fiber { .. }) => {
            Err(Fault::new(format!("The right side of 'in' must be a container, not {}.", other.type_name())))
        }
        _ => {
            let (mut found, weight) = (false, list::weight(wanted));
            for_each(engine, container, &mut |engine, element| {
                engine.work(weight)?;
                found = is_equal(engine, &element, wanted)?;
                Ok(!found)
            })?;
            Ok(found)
        }
    }
}

/// `+` or `*` on numbers and integers, if both are such.
pub(super) fn combine<E: Engine>(
    engine: &mut E,
    op: IntegerOp,
    left: &E::Value,
    right: &E::Value,
) -> Option<Outcome<E>> {
    let (a, b) = left.view().to_float().zip(right.view().to_float())?;
    on_integers(engine, op, left, right).or(Some(Ok(Value::float(if op == IntegerOp::Add { a + b } else { a * b }))))
}

/// `sum(items, start = 0)` adds from the left. Instances need an instance to start from.
fn sum<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let total = build(engine, |engine, total| {
        push(engine, total, args.get(1).cloned().unwrap_or(Value::float(0.0)))?;
        for_each(engine, &args[0], &mut |engine, item| {
            let so_far = total.element(0).unwrap_or(Value::NIL);
            let next = match combine(engine, IntegerOp::Add, &so_far, &item) {
                Some(next) => next?,
                None if let Some(method) = engine.overload(&so_far, Overload::Add)? => engine.call(&method, &[item])?,
                None => {
                    let odd = if so_far.view().to_float().is_some() { &item } else { &so_far };
                    return Err(argument::wrong_type("sum", "numbers", odd.view()));
                }
            };
            engine.set_element(total, 0, next);
            Ok(true)
        })
    })?;
    Ok(total.element(0).unwrap_or(Value::NIL))
}

/// `zip(a, b, ...)` gives a list of tuples, as long as the shortest.
fn zip<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    // Those that know their length say how much of the others is needed, and those may be endless.
    let most = args.iter().filter_map(length).min().unwrap_or(usize::MAX);
    let columns = build(engine, |engine, columns| {
        args.iter().try_for_each(|sequence| {
            let column = engine.list(&[])?;
            push(engine, columns, column.clone())?;
            let mut add = |engine: &mut E, it| push(engine, &column, it).map(|()| column.count() < most);
            for_each(engine, sequence, &mut add)
        })
    })?;
    let columns = memory::collect(list::elements(&columns))?;
    let count = columns.iter().map(Value::count).min().unwrap_or(0).min(most);
    let (rows, mut row) = (list::filled(engine, count, Value::NIL)?, Vec::new());
    for index in 0..count {
        engine.work(columns.len())?;
        row.clear();
        row.extend(columns.iter().take(LONGEST_TUPLE).filter_map(|column| column.element(index)));
        let tuple = engine.tuple(&row)?;
        engine.set_element(&rows, index, tuple);
    }
    Ok(rows)
}

/// `enumerate(items, start = 0)` gives a list of tuples, each of a position and an item.
fn enumerate<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let start = args.get(1).map_or(Ok(0), |start| argument::whole("enumerate", start))? as f64;
    build(engine, |engine, list| {
        for_each(engine, &args[0], &mut |engine, item| {
            let pair = engine.tuple(&[Value::float(start + list.count() as f64), item])?;
            push(engine, list, pair).map(|()| true)
        })
    })
}
