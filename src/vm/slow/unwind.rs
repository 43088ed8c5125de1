//! Throws and errors: finding the catch, or else leaving threaded code with a trace of the calls.

use crate::library::{Failure, Fault, FaultKind};
use crate::load::{Ending, Origin};
use crate::vm::stack::{Position, leave};
use crate::vm::{Core, Value};

/// Raises a fault at `position`, and tells where to go on.
#[cold]
#[inline(never)]
pub fn fail(core: &mut Core, position: Position, mut fault: Fault) -> Position {
    if let Some(exit) = super::fiber::suspend_for(core, Some(position), &fault) {
        return exit;
    }
    if fault.is_catchable()
        && let owed @ 1.. = position.ip.site().action.steps_owed
        && let Err(limit) = core.meter.steps(owed.into())
    {
        fault = limit;
    }
    if fault.is_catchable() {
        match catch(core, position, &fault) {
            Ok(Some(landing)) => return landing,
            Ok(None) => {}
            Err(worse) => fault = worse,
        }
    }
    position.chain().for_each(|left| left.frame.code().note_failure(&fault));
    core.failure = Some(trace(core, position, &fault));
    abandon(core, position, fault)
}

/// The calls that were under way when a fault was first raised.
fn trace(core: &mut Core, position: Position, fault: &Fault) -> Failure {
    let first = core.host.traces.next.take().or_else(|| core.failure.take());
    first.unwrap_or_else(|| Failure::new(fault.clone(), core.stack.calls(position), Origin::describe))
}

/// Leaves threaded code with a fault.
pub fn abandon(core: &mut Core, position: Position, fault: Fault) -> Position {
    core.fault = Some(fault);
    core.stack.forget_frozen();
    Position { ip: leave(), ..position }
}

fn catch(core: &mut Core, position: Position, fault: &Fault) -> Result<Option<Position>, Fault> {
    let mut landings = position.chain().filter_map(|at| Some((at, at.ip.site().action.landing?)));
    let Some((Position { ip, frame }, landing)) = landings.next() else { return catch_in_frozen(core, fault) };
    position.chain().take_while(|at| at.frame != frame).for_each(|left| left.frame.code().note_failure(fault));
    let caught = match fault.kind {
        FaultKind::Thrown => std::mem::replace(&mut core.thrown, Value::NIL),
        _ => core.heap.text(&fault.message)?.into(),
    };
    frame.set(landing.slot, caught);
    if core.host.traces.are_wanted {
        core.host.traces.latest = Some(Failure { fault: fault.clone(), ..trace(core, position, fault) });
    }
    core.failure = None;
    if core.detached.has_call(ip) {
        return core.rest_of(Position { ip, frame }, Ending::Caught).map(Some);
    }
    // A loop may do nothing but fail, so this is a safe point too.
    let position = Position { ip: ip.offset(landing.label), frame };
    core.safe_point_below(position, frame.at(landing.slot).above(1))?;
    Ok(Some(position))
}

/// Goes on in the first segment of the continuation that has a catch.
fn catch_in_frozen(core: &mut Core, fault: &Fault) -> Result<Option<Position>, Fault> {
    let has_landing = |call: Position| call.chain().any(|at| at.ip.site().action.landing.is_some());
    let Some((segment, _)) = core.stack.segments().find(|(_, call)| has_landing(*call)) else { return Ok(None) };
    super::continuation::reinstate(core, segment)?;
    let position = core.stack.waiting.expect("a segment waits");
    // The frames that were running are gone, so a further fault is raised in these.
    Ok(catch(core, position, fault).unwrap_or_else(|worse| Some(fail(core, position, worse))))
}
