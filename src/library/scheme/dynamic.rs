//! The dynamic environment, and the raising of exceptions.
//!
//! The engine's dynamic state is a record of three lists, or at first no record: the exception handlers, the frames of
//! `dynamic-wind`, and the bindings of parameters. A record is never changed, so a continuation just keeps it.
//!
//! Every handler is installed within a `Try`. A `raise` cannot be continued, so it may as well unwind to the innermost
//! of those, as an engine's own error does. The prelude calls the handler from there, with the state as it was.

use super::Outcome;
use super::argument::{index, is_false, new_string, string, symbol};
use super::chain::{Walk, build};
use super::syntax::Dialect;
use super::{Notation, print};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, FaultKind, RecordKind, Value, View};

builtins! {
    "%dynamic" (0, 0) => |engine, _| Ok(engine.dynamic_state().clone()),
    "%dynamic-part" (2, 2) => |_, args| Ok(part(&args[0], index(PARTS, &args[1])?)),
    "%dynamic-with" (2, 2) => with_part,
    "%set-dynamic!" (1, 1) => |engine, args| Ok(std::mem::replace(engine.dynamic_state(), args[0].clone())),
    "%parameter-ref" (2, 2) => |engine, args| Ok(parameter(engine, &args[0])?.unwrap_or_else(|| args[1].clone())),
    "raise" (1, 1) => |engine, args| raise(engine, &args[0]),
    "error" (1, _) => error,
    "%condition" (1, 1) => condition,
}

const HANDLERS: usize = 0;
const PARAMETERS: usize = 2;
const PARTS: usize = 3;

fn part<V: Value>(state: &V, index: usize) -> V {
    state.element(index).unwrap_or(V::EMPTY)
}

/// The present state, but with another value for one part.
fn with_part<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut parts: [_; PARTS] = std::array::from_fn(|index| part(engine.dynamic_state(), index));
    parts[index(PARTS, &args[0])?] = args[1].clone();
    engine.record(RecordKind::Values, &parts)
}

/// What the parameter with this key is bound to, if it is bound.
#[inline]
pub(super) fn parameter<E: Engine>(engine: &mut E, key: &E::Value) -> Result<Option<E::Value>, Fault> {
    let Some(bindings) = engine.dynamic_state().element(PARAMETERS) else { return Ok(None) };
    let mut walk = Walk::new(&bindings);
    let found = walk.find_map(|(_, binding)| binding.halves().filter(|(bound, _)| bound.equals(key)));
    walk.charge(engine).map(|_| found.map(|(_, value)| value))
}

fn has_handler<E: Engine>(engine: &mut E) -> bool {
    matches!(part(engine.dynamic_state(), HANDLERS).view(), View::Pair)
}

/// An error object is a record of the type `error`: a message, a list of irritants, and a symbol for its kind.
fn error_object<E: Engine>(engine: &mut E, message: E::Value, irritants: E::Value, kind: &str) -> Outcome<E> {
    let fields = [engine.text("error")?, message, irritants, engine.text(kind)?];
    engine.record(RecordKind::Instance, &fields)
}

/// What is thrown is a pair of `#f` and the object.
fn raise<E: Engine>(engine: &mut E, object: &E::Value) -> Outcome<E> {
    if has_handler(engine) {
        let thrown = engine.pair(Value::bool(false), object.clone())?;
        return Err(engine.throw(thrown));
    }
    let is_error = matches!(object.view(), View::Record(RecordKind::Instance))
        && object.element(0).is_some_and(|name| matches!(name.view(), View::Text("error")));
    let (message, irritants) = match is_error {
        true => (part(object, 1), part(object, 2)),
        false => (engine.text("Uncaught exception:")?, engine.pair(object.clone(), Value::EMPTY)?),
    };
    let mut report = String::new();
    print(engine, &message, Notation::Display, &mut report)?;
    for (_, irritant) in Walk::new(&irritants) {
        report.push(' ');
        print(engine, &irritant, Notation::Write(Dialect::Scheme), &mut report)?;
    }
    Err(Fault::new(report))
}

/// As in R6RS, the message may follow a procedure's name or `#f`.
fn error<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (message, irritants) = match args {
        [who, message, irritants @ ..] if is_false(who) => (message.clone(), irritants),
        [who, message, irritants @ ..] if symbol(who).is_ok() && string(message).is_ok() => {
            let mut joined = format!("{}: ", symbol(who)?);
            print(engine, message, Notation::Display, &mut joined)?;
            (new_string(engine, &joined)?, irritants)
        }
        _ => (args[0].clone(), &args[1..]),
    };
    let irritants = build(engine, irritants.iter().cloned(), Value::EMPTY)?;
    error_object(engine, message, irritants, "error").and_then(|object| raise(engine, &object))
}

/// Raises a fault as an error object of some kind, such as `file`, if there is a handler.
pub(super) fn of_kind<E: Engine>(engine: &mut E, kind: &str, fault: Fault) -> Fault {
    if fault.kind != FaultKind::Error || !has_handler(engine) {
        return fault;
    }
    let object = new_string(engine, &fault.message).and_then(|text| error_object(engine, text, Value::EMPTY, kind));
    object.and_then(|object| raise(engine, &object)).err().unwrap_or(fault)
}

/// What a handler is given for what a `Try` has caught.
fn condition<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[0].view() {
        View::Text(text) => new_string(engine, text).and_then(|text| error_object(engine, text, Value::EMPTY, "error")),
        _ => Ok(args[0].halves().map_or_else(|| args[0].clone(), |(_, object)| object)),
    }
}
