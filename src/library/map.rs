//! The methods of maps.

use super::argument::{self, Outcome};
use super::builtin::builtins;
use super::{Engine, Fault, Value, View, list};

builtins! {
    "has" (2, 2) as Has => has,
    "remove" (2, 2) as Remove => remove,
    "keys" (1, 1) => keys,
    "values" (1, 1) => values,
    "get" (2, 3) => |_, args| Ok(receiver("get", args)?.lookup(&args[1]).or_else(|| args.get(2).cloned()).unwrap_or(Value::NIL)),
    "items" (1, 1) => items,
}

/// The receiver, which hand-written bytecode can make anything.
#[inline]
fn receiver<'a, V: Value>(method: &str, args: &'a [V]) -> Result<&'a V, Fault> {
    match args[0].view() {
        View::Map => Ok(&args[0]),
        other => Err(argument::wrong_type(method, "a map", other)),
    }
}

/// `has(key)` says whether the key is there, even with `nil` as its value.
fn has<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    Ok(Value::bool(receiver("has", args)?.lookup(&args[1]).is_some()))
}

/// `remove(key)` removes the key and gives its value, or `nil` if it was missing.
fn remove<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    Ok(engine.remove_entry(receiver("remove", args)?, &args[1]).unwrap_or(Value::NIL))
}

/// `keys()` gives a new list of the keys, in the order of insertion.
fn keys<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    list::collect(engine, receiver("keys", args)?.entries()?.into_iter().map(|(key, _)| key))
}

/// `values()` gives a new list of the values, in the order of their keys.
fn values<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    list::collect(engine, receiver("values", args)?.entries()?.into_iter().map(|(_, value)| value))
}

/// `items()` gives a new list of tuples, each of a key and its value.
fn items<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let entries = receiver("items", args)?.entries()?;
    let items = list::filled(engine, entries.len(), Value::NIL)?;
    for (index, entry) in entries.into_iter().enumerate() {
        let item = engine.tuple(&<[_; 2]>::from(entry))?;
        engine.set_element(&items, index, item);
    }
    Ok(items)
}
