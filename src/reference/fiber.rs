//! Fibers. One that runs has its calls on top of its resumer's. A `yield` moves them into the fiber, and a `resume`
//! moves them back, so a switch takes time in proportion to their number.

use std::cell::RefCell;
use std::rc::Rc;

use super::call::Call;
use super::control::Task;
use super::heap::SLOT_BYTES;
use super::value::{Kind, Object};
use super::{Interpreter, Value};
use crate::library::{Fault, Limits, Value as _};
use crate::source::with_stack_room;
use crate::tree::ExprId;

/// What a fiber counts for, which is about what it takes in the VM.
pub(super) const FIBER_BYTES: usize = 900;

/// How far a fiber has come, and so what its slots are.
pub(super) enum State {
    /// The callee and the arguments.
    Fresh,
    /// The values of its calls, and then their closures. Positions count from the fiber's start.
    Suspended {
        calls: Vec<Place>,
        tasks: Vec<Task>,
    },
    Running,
    Done,
}

/// A [`Call`] without what its closure tells.
pub(super) struct Place {
    base: usize,
    outer_tasks: usize,
    at: ExprId,
}

/// A fiber that runs, and how much of the interpreter's lists belongs to its resumers.
pub(super) struct Resumed {
    fiber: Rc<Object>,
    pub calls: usize,
    tasks: usize,
    values: usize,
    pub reentries: usize,
}

fn set_state(fiber: &Object, state: State) -> State {
    let Kind::Fiber(cell) = &fiber.kind else { unreachable!("only fibers are resumed") };
    cell.replace(state)
}

impl Interpreter {
    pub(super) fn new_fiber(&mut self, callee: &Value, args: &[Value]) -> Result<Value, Fault> {
        let slots = [callee].into_iter().chain(args).cloned().collect();
        self.heap.allocate(Kind::Fiber(RefCell::new(State::Fresh)), slots)
    }

    /// Goes on in a fiber. What it yields or returns will be left on the stack.
    pub(super) fn resume(&mut self, fiber: &Value, value: Value) -> Result<(), Fault> {
        self.check_stack(0)?;
        let is_at_rest = |state: &State| matches!(state, State::Fresh | State::Suspended { .. });
        let fiber = match (fiber, fiber.kind()) {
            (Value::Object(fiber), Some(Kind::Fiber(state))) if is_at_rest(&state.borrow()) => Rc::clone(fiber),
            _ => return Err(Fault::not_resumable(fiber.view())),
        };
        // This pays for the `yield` too. A shallow fiber is free, as all are on the VM.
        let moved = fiber.slots.borrow().len();
        self.meter.work(moved - moved % Limits::WORK_PER_STEP)?;
        let (state, mut slots) = (set_state(&fiber, State::Running), Vec::from(fiber.slots.take()));
        let (outer_tasks, base) = (self.tasks.len(), self.values.len());
        let (calls, reentries) = (self.calls.len(), self.reentries);
        self.fibers.push(Resumed { fiber, calls, tasks: outer_tasks, values: base, reentries });
        let State::Suspended { calls, tasks } = state else {
            let callee = slots.remove(0);
            return with_stack_room(|| self.start_call(&callee, None, slots, false))?;
        };
        for (closure, place) in slots.split_off(slots.len() - calls.len()).into_iter().zip(calls) {
            let Value::Object(closure) = closure else { unreachable!("a closure is an object") };
            self.calls
                .push(Call { at: place.at, ..Call::of(closure, base + place.base, outer_tasks + place.outer_tasks) });
        }
        self.tasks.extend(tasks.into_iter().map(|task| Task { base: task.base.wrapping_add(base), ..task }));
        self.values.extend(slots.into_iter().chain([value]));
        Ok(())
    }

    /// Stops the fiber that runs, and leaves a value on the stack for its resumer.
    pub(super) fn suspend(&mut self, value: Value) -> Result<(), Fault> {
        let is_in_fiber = !self.fibers.is_empty();
        let start =
            self.fibers.pop_if(|it| it.reentries == self.reentries).ok_or_else(|| Fault::cannot_yield(is_in_fiber))?;
        let (mut slots, mut calls) = (self.values.split_off(start.values), Vec::new());
        for Call { closure, base, outer_tasks, at, .. } in self.calls.drain(start.calls..) {
            slots.push(Value::Object(closure));
            calls.push(Place { base: base - start.values, outer_tasks: outer_tasks - start.tasks, at });
        }
        // A task that has not begun has no base yet, and may have any.
        let tasks =
            self.tasks.drain(start.tasks..).map(|task| Task { base: task.base.wrapping_sub(start.values), ..task });
        set_state(&start.fiber, State::Suspended { calls, tasks: tasks.collect() });
        self.heap.allocated.update(|sum| sum + SLOT_BYTES * slots.len());
        start.fiber.slots.replace(slots.into());
        self.values.push(value);
        Ok(())
    }

    /// Ends the innermost fibers, for as long as `is_over` holds.
    pub(super) fn end_fibers(&mut self, is_over: impl Fn(&Resumed) -> bool) {
        while let Some(resumed) = self.fibers.pop_if(|resumed| is_over(resumed)) {
            set_state(&resumed.fiber, State::Done);
        }
    }
}
