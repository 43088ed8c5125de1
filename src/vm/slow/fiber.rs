//! Switches between fibers, and the suspension of a host's task.
//!
//! A fiber's first frame returns to [`leave`], as that of a call from native code does. So its end, and a fault that it
//! does not catch, both come to the loop that runs threaded code, and from there to [`end_stack`].

use super::call::{Called, call_value, push_frame};
use super::continuation::{capture, reinstate};
use super::unwind::{abandon, fail};
use crate::heap::Value;
use crate::library::{Fault, Request};
use crate::load::{Ending, Operation, Sink};
use crate::vm::Core;
use crate::vm::fibers::Stop;
use crate::vm::stack::{HEADER, Position, SLOT, Shortcut, Wait, leave};

/// A call that passes control elsewhere, with the value that it hands over.
pub enum Switch {
    /// To this fiber.
    Resume(Value, Value),
    /// To the resumer of the fiber that runs.
    Yield(Value),
    /// To itself, with its own continuation.
    Capture,
    /// To this continuation.
    Reinstate(Value, Value),
}

/// What the running stack notes when the action at `position` waits, or else the call at its base.
#[inline(always)]
pub fn wait_at(core: &Core, position: Option<Position>) -> Wait {
    let Some(Position { ip, frame }) = position else {
        return Wait { position, top: core.stack.base(), shortcut: None };
    };
    let (action, after) = (&ip.site().action, ip.offset(ip.site().length));
    let (top, shortcut) = match (&action.operation, action.sink) {
        (&Operation::Next(slot), Sink::Jump(true, label)) => (slot, Some(Shortcut { slot, ip: ip.offset(label) })),
        (&Operation::Next(slot), _) => (slot, Some(Shortcut { slot, ip: after })),
        (call, Sink::Slot(slot)) => (call.window_base().unwrap_or(action.top), Some(Shortcut { slot, ip: after })),
        _ => (action.top, None),
    };
    Wait { position, top: frame.at(top.max(HEADER)), shortcut }
}

/// Makes a switch for the action at `from`, and tells where to go on. If it fails, the same stack still runs.
pub fn switch(core: &mut Core, from: Option<Position>, request: Switch) -> Result<Position, Fault> {
    let value = change_stacks(core, from, request)?;
    Ok(go_on(core, Ok(value)))
}

fn change_stacks(core: &mut Core, from: Option<Position>, request: Switch) -> Result<Value, Fault> {
    let wait = wait_at(core, from);
    match request {
        Switch::Capture => capture(core, from),
        Switch::Reinstate(segment, value) => {
            reinstate(core, segment.to().ok_or_else(Fault::bad_continuation)?).map(|()| value)
        }
        Switch::Resume(fiber, value) => core.stack.resume(fiber, wait).map(|()| value),
        Switch::Yield(value) => {
            // The fiber of a task that may not yield is the outermost, and does not count.
            let hidden = usize::from(core.fibers.task.is_some_and(|task| !task.may_yield));
            let is_in_fiber = core.stack.chain().filter_map(|stack| stack.fiber()).nth(hidden).is_some();
            if !is_in_fiber || core.stack.fiber().is_none() {
                return Err(Fault::cannot_yield(is_in_fiber));
            }
            core.stack.park(wait);
            Ok(value)
        }
    }
}

/// Goes on in the stack that has just been switched to: starts its call, or else ends its wait with `input`.
pub fn go_on(core: &mut Core, mut input: Result<Value, Fault>) -> Position {
    // A fiber's function may be another's `resume`, and so on.
    while input.is_ok() && std::mem::take(&mut core.stack.is_fresh) {
        let base = core.stack.base();
        let count = core.stack.used(core.stack.top) / SLOT as usize - 1;
        input = match call_value(core, base.get(0), base, count) {
            Ok(Called::Closure(closure, count)) => {
                match push_frame(core, closure, base, count, Position { ip: leave(), frame: base }) {
                    Ok(start) => return start,
                    Err(fault) => Err(fault),
                }
            }
            Ok(Called::Done(value)) => Ok(value),
            Ok(Called::Switch(request)) => change_stacks(core, None, request),
            Err(fault) => match suspend_for(core, None, &fault) {
                Some(exit) => return exit,
                None => Err(fault),
            },
        };
    }
    wake(core, input, false)
}

/// Goes on once threaded code has left a stack that has a fiber or a continuation, with its result or with a fault.
#[inline(never)]
pub fn end_stack(core: &mut Core) -> Position {
    if let Some(segment) = core.stack.frozen() {
        let (base, result) = (core.stack.base(), core.stack.base().get(0));
        return match reinstate(core, segment) {
            Ok(()) => wake(core, Ok(result), false),
            Err(fault) => abandon(core, Position { ip: leave(), frame: base }, fault),
        };
    }
    let outcome = core.fault.take().map_or_else(|| Ok(core.stack.base().get(0)), Err);
    core.stack.finish();
    wake(core, outcome, true)
}

/// Ends the wait of the running stack, with what another fiber has handed over or `has_ended` with.
fn wake(core: &mut Core, input: Result<Value, Fault>, has_ended: bool) -> Position {
    core.stack.shortcut = None;
    let exit = Position { ip: leave(), frame: core.stack.base() };
    let (position, value) = match (core.stack.waiting, input) {
        (Some(position), Ok(value)) => (position, value),
        (Some(position), Err(fault)) => return fail(core, position, fault),
        (None, Err(fault)) => return abandon(core, exit, fault),
        (None, Ok(value)) => {
            exit.frame.set(0, value);
            return exit;
        }
    };
    let (result, ending) = match position.ip.site().action.operation {
        Operation::Next(_) if has_ended => (Value::FALSE, Ending::Exhausted),
        Operation::Next(slot) => {
            position.frame.set(slot, value);
            (Value::TRUE, Ending::Returned)
        }
        Operation::Preempt => (Value::NIL, Ending::Unpaused),
        _ => return core.deliver(position, value),
    };
    if core.detached.has_call(position.ip) {
        return core.rest_of(position, ending).unwrap_or_else(|fault| fail(core, position, fault));
    }
    core.deliver(position, result)
}

/// Whether a task is running, and no native code stands between it and the running stack.
pub fn may_suspend(core: &Core) -> bool {
    core.fibers.task.is_some() && core.stack.entries() == 1
}

fn suspend(core: &mut Core, position: Option<Position>, stop: Stop) -> Position {
    core.stack.suspend(wait_at(core, position));
    core.fibers.stop = Some(stop);
    wake(core, Ok(Value::NIL), false)
}

/// Suspends the task at `position` if its slice is over, and then tells where to go on.
pub fn preempt(core: &mut Core, position: Position) -> Option<Position> {
    if !core.own_signal().is_raised() || !core.own_signal().take(Request::Pause) {
        return None;
    }
    core.lower_floor();
    core.fibers.is_overdue = !may_suspend(core);
    may_suspend(core).then(|| suspend(core, Some(position), Stop::Paused))
}

/// Suspends the task at `position` if the fault says that a host function waits, and then tells where to go on.
pub fn suspend_for(core: &mut Core, position: Option<Position>, fault: &Fault) -> Option<Position> {
    let is_call = position.is_none_or(|position| position.ip.site().action.operation.is_call());
    let awaited = core.fibers.awaited.take().filter(|_| fault.is_wait() && is_call && may_suspend(core))?;
    Some(suspend(core, position, Stop::Waiting(awaited)))
}
