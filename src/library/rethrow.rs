//! Keeps the trace of a caught value, for a handler that throws it again.
//!
//! Such a handler starts with `%caught()`, which gives it a ticket, and calls `%rethrow` with that just before its `throw`.

use std::collections::VecDeque;

use super::argument::Outcome;
use super::builtin::builtins;
use super::{Engine, Failure, FaultKind, Value, View};

/// How many handlers may be under way before the oldest loses its trace.
const MOST_KEPT: usize = 16;

builtins! {
    "%caught" (0, 0) with Traces => caught,
    "%rethrow" (2, 2) => rethrow,
}

/// The traces of what has been caught.
#[derive(Debug, Default)]
pub struct Traces {
    /// Whether some program wants them. An engine sets this, since making a trace takes time.
    pub are_wanted: bool,
    /// That of the latest catch. An engine sets this.
    pub latest: Option<Failure>,
    /// The one that the very next throw has, in place of its own. An engine takes this.
    pub next: Option<Failure>,
    /// Those that handlers have tickets for. The last has the latest ticket.
    kept: VecDeque<Option<Failure>>,
    tickets: u64,
}

fn caught<E: Engine>(engine: &mut E, _: &[E::Value]) -> Outcome<E> {
    let traces = &mut engine.host().traces;
    if traces.kept.len() == MOST_KEPT {
        traces.kept.pop_front();
    }
    traces.kept.push_back(traces.latest.take());
    traces.tickets += 1;
    Ok(Value::float(traces.tickets as f64))
}

/// With `true` after the ticket, an error of the engine's own is raised again as it was, and not thrown as its message.
fn rethrow<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (traces, View::Float(ticket)) = (&mut engine.host().traces, args[0].view()) else { return Ok(Value::NIL) };
    let age = traces.tickets.wrapping_sub(ticket as u64) as usize;
    traces.next = traces.kept.iter().rev().nth(age).cloned().flatten();
    match &traces.next {
        Some(first) if first.fault.kind == FaultKind::Error && args[1].view().is_true() => Err(first.fault.clone()),
        _ => Ok(Value::NIL),
    }
}
