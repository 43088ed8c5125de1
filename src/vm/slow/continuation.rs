//! Captures continuations and goes back to them. [`Stacks::freeze`](crate::vm::stack::Stacks::freeze) moves the frames.

use super::fiber::wait_at;
use crate::heap::{Fiber, Gc, Value};
use crate::library::Fault;
use crate::vm::Core;
use crate::vm::stack::Position;

/// How many pieces of top-level code may be kept before those that no continuation is in are looked for.
const MOST_RETIRED: usize = 256;

/// Gives the continuation of the call at `from`, which is left waiting.
pub fn capture(core: &mut Core, from: Option<Position>) -> Result<Value, Fault> {
    let position = from.filter(|_| core.fibers.may_continue).ok_or_else(Fault::bad_continuation)?;
    let top = wait_at(core, from).top;
    let (segment, is_split) = core.stack.freeze(&mut core.heap, position, top, core.fibers.writes)?;
    core.stack.waiting = from;
    if is_split {
        core.stack.thaw(segment)?;
    }
    Ok(segment.into())
}

/// Copies a continuation's innermost segment to the running stack, which then waits in its latest call. If it fails,
/// nothing has changed.
pub fn reinstate(core: &mut Core, segment: Gc<Fiber>) -> Result<(), Fault> {
    let (Some(time), Some(waiting)) = (core.stack.thaw(segment)?, core.stack.waiting) else { return Ok(()) };
    // Top-level code has been taken back, so it may define again what the loader took to be constant.
    let mut is_stale = core.detached.retired > MOST_RETIRED;
    if time != core.fibers.writes {
        waiting.frame.code().unit().globals.iter().for_each(|global| is_stale |= global.rewind(time));
    }
    if is_stale {
        core.discard_code(Some(waiting));
    }
    Ok(())
}
