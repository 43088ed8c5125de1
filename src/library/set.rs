//! Sets. One is a record that holds a map, whose keys are its elements.

use super::argument::{self, Outcome};
use super::sequence::{contents, for_each};
use super::{Engine, Fault, RecordKind, Value, View};

pub(super) mod methods {
    use super::*;

    crate::library::builtin::builtins! {
        "add" (2, 2) => |engine, args| add(engine, &map_of("add", &args[0])?, args[1].clone()).map(|()| Value::NIL),
        "remove" (2, 2) => |engine, args| Ok(Value::bool(engine.remove_entry(&map_of("remove", &args[0])?, &args[1]).is_some())),
        "has" (2, 2) => |_, args| Ok(Value::bool(map_of("has", &args[0])?.lookup(&args[1]).is_some())),
        "copy" (1, 1) => union,
        "union" (2, 2) => union,
        "intersection" (2, 2) => |engine, args| select(engine, "intersection", args, true),
        "difference" (2, 2) => |engine, args| select(engine, "difference", args, false),
    }
}

pub(super) mod functions {
    crate::library::builtin::builtins! {
        "set" (0, 1) => super::union,
    }
}

/// The map of the receiver, which hand-written bytecode can make anything.
#[inline]
fn map_of<V: Value>(method: &str, set: &V) -> Result<V, Fault> {
    match set.view() {
        View::Record(RecordKind::Set) => Ok(contents(set)),
        other => Err(argument::wrong_type(method, "a set", other)),
    }
}

#[inline]
fn add<E: Engine>(engine: &mut E, map: &E::Value, element: E::Value) -> Result<(), Fault> {
    match element.view() {
        View::Nil => Err(Fault::new("A set cannot hold nil.")),
        View::Float(number) if number.is_nan() => Err(Fault::new("A set cannot hold nan.")),
        _ => engine.set_entry(map, element, Value::bool(true)),
    }
}

/// A new set of all that is in these containers.
fn union<E: Engine>(engine: &mut E, containers: &[E::Value]) -> Outcome<E> {
    let map = engine.map()?;
    engine.holding(&map, |engine| {
        let mut visit = |engine: &mut E, element| add(engine, &map, element).map(|()| true);
        containers.iter().try_for_each(|container| for_each(engine, container, &mut visit))
    })?;
    engine.record(RecordKind::Set, &[map])
}

/// A new set of those of the receiver's elements that are in the argument, or that are not.
fn select<E: Engine>(engine: &mut E, method: &str, args: &[E::Value], are_in: bool) -> Outcome<E> {
    let is_set = matches!(args[1].view(), View::Record(RecordKind::Set));
    let other = contents(&if is_set { args[1].clone() } else { union(engine, &args[1..])? });
    let (own, map) = (map_of(method, &args[0])?, engine.map()?);
    for (element, _) in own.entries()? {
        engine.work(1)?;
        if other.lookup(&element).is_some() == are_in {
            add(engine, &map, element)?;
        }
    }
    engine.record(RecordKind::Set, &[map])
}
