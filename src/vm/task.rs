//! Tasks: fibers that the host resumes. One also comes back when its slice is over, or when a host function waits.

use std::sync::Arc;

use super::fibers::{Awaited, Running, Stop};
use super::stack::{Position, Stack};
use super::{Core, Value, slow};
use crate::bytecode::Verified;
use crate::heap::Fiber;
use crate::library::{Engine, Failure, Fault, Limit, Slice, Spent};

/// How a task is resumed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Terms {
    /// When it is paused.
    pub slice: Option<Slice>,
    /// Whether the host takes what it yields.
    pub may_yield: bool,
    /// What it has used of the limits since it began or last yielded.
    pub spent: Spent,
}

impl Core {
    /// The fiber of a task that will make a call. Nothing may be running.
    pub fn new_task(&mut self, callee: Value, args: &[Value]) -> Result<Value, Fault> {
        debug_assert!(!self.is_running());
        self.code_is_stale |= !std::mem::replace(&mut self.fibers.may_exist, true);
        self.fiber(&callee, args)
    }

    /// The same for a run of a program.
    pub fn new_program_task(&mut self, program: &Arc<Verified>) -> Result<Value, Fault> {
        let main = self.link(program)?;
        self.new_task(main.into(), &[])
    }

    /// Runs a task until it stops, and gives what it has yielded or returned. `input` is the result of the `yield` or
    /// the host function that it has stopped in. A failure ends it. Nothing may be running.
    pub fn resume_task(
        &mut self,
        task: Value,
        input: Result<Value, Fault>,
        terms: &mut Terms,
    ) -> Result<(Stop, Value), Failure> {
        debug_assert!(!self.is_running());
        if let Some(slice) = terms.slice {
            let (fibers, is_steps) = (&mut self.fibers, matches!(slice, Slice::Steps(_)));
            self.code_is_stale |= !fibers.may_pause || is_steps && !fibers.count_steps;
            (fibers.may_pause, fibers.count_steps) = (true, fibers.count_steps || is_steps);
        }
        self.fibers.task = Some(Running { may_yield: terms.may_yield });
        let result = self.supervise(|core| {
            core.discard_stale_code();
            let start = core.meter.begin_slice(&core.limits, terms.spent, terms.slice);
            let result = core.on_new_stack(|core| {
                core.poll()?;
                // The result comes back in the first slot.
                core.stack.make_room(core.stack.base().above(1))?;
                core.stack.resume(task, slow::wait_at(core, None))?;
                let start = slow::go_on(core, input);
                core.run_from(start)
            });
            core.meter.end_slice(start, &mut terms.spent);
            result
        });
        (self.fibers.task, self.fibers.is_overdue) = (None, false);
        let stop = self.fibers.stop.take();
        let value = result.inspect_err(|_| self.cancel_task(task))?;
        let is_done = task.to::<Fiber>().is_none_or(|fiber| fiber.is_done.get());
        let stop = stop.unwrap_or_else(|| {
            terms.spent = Spent::default();
            if is_done { Stop::Done } else { Stop::Yielded }
        });
        Ok((stop, value))
    }

    /// Ends a task that is at rest, and the fibers that it was running.
    pub fn cancel_task(&mut self, task: Value) {
        let Some(stacks) = task.to().and_then(Stack::unpark) else { return };
        let fault = Limit::Interrupt.into();
        for stack in stacks.chain() {
            stack.waiting.into_iter().flat_map(Position::chain).for_each(|left| left.frame.code().note_failure(&fault));
            stack.fiber().inspect(|fiber| fiber.is_done.set(true));
        }
    }

    /// Gives the fault for a host function to fail with, so that its task stops and the host gets `awaited`.
    pub fn wait_for(&mut self, awaited: Awaited) -> Fault {
        self.fibers.awaited = slow::may_suspend(self).then_some(awaited);
        Fault::must_wait()
    }
}
