//! Throws and errors: finding the catch, or else leaving threaded code with a trace of the calls.

use crate::library::{Failure, Fault, FaultKind};
use crate::load::Origin;
use crate::vm::code::WORD;
use crate::vm::stack::Position;
use crate::vm::{Core, Value, handlers};

impl Position {
    /// The call that this position's frame will return to, unless native code made it.
    pub(in crate::vm) fn calling(self) -> Option<Self> {
        let Self { ip, frame } = self.frame.caller();
        (ip != handlers::leave()).then(|| Self { ip: ip.offset(-2 * WORD), frame })
    }

    /// This position and those of its callers, as far as the latest entry from native code.
    fn chain(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |position| position.calling())
    }
}

impl Core {
    /// Raises a fault at `position`, and tells where to go on.
    #[cold]
    #[inline(never)]
    pub(in crate::vm) fn fail(&mut self, position: Position, mut fault: Fault) -> Position {
        if fault.is_catchable()
            && let owed @ 1.. = position.ip.site().action.steps_owed
            && let Err(limit) = self.meter.steps(owed.into())
        {
            fault = limit;
        }
        if fault.is_catchable() {
            match self.catch(position, &fault) {
                Ok(Some(landing)) => return landing,
                Ok(None) => {}
                Err(worse) => fault = worse,
            }
        }
        position.chain().for_each(|left| left.frame.code().note_failure(&fault));
        if self.failure.is_none() {
            self.failure = Some(Failure::new(fault.clone(), self.calls(position), Origin::describe));
        }
        self.abandon(position, fault)
    }

    /// Leaves threaded code with a fault.
    pub(in crate::vm) fn abandon(&mut self, position: Position, fault: Fault) -> Position {
        self.fault = Some(fault);
        Position { ip: handlers::leave(), ..position }
    }

    fn catch(&mut self, position: Position, fault: &Fault) -> Result<Option<Position>, Fault> {
        let mut landings = position.chain().filter_map(|at| Some((at, at.ip.site().action.landing?)));
        let Some((Position { ip, frame }, landing)) = landings.next() else { return Ok(None) };
        position.chain().take_while(|at| at.frame != frame).for_each(|left| left.frame.code().note_failure(fault));
        let caught = match fault.kind {
            FaultKind::Thrown => std::mem::replace(&mut self.thrown, Value::NIL),
            _ => self.heap.text(&fault.message)?.into(),
        };
        frame.set(landing.slot, caught);
        self.failure = None;
        // A loop may do nothing but fail, so this is a safe point too.
        let position = Position { ip: ip.offset(landing.label), frame };
        self.safe_point_below(position, frame.at(landing.slot).above(1))?;
        Ok(Some(position))
    }

    /// The calls that are under way at `position`, innermost first, inlined ones included.
    pub(in crate::vm) fn calls<'a>(&self, position: Position) -> impl Iterator<Item = &'a Origin> {
        let starts =
            std::iter::once(position).chain(self.stacks.suspended().iter().rev().filter_map(|stack| stack.waiting));
        starts.flat_map(|start| {
            let origins = start.chain().flat_map(|position| position.ip.site().action.origin.chain());
            // Inlining may keep the frame of a tail call, which is no longer under way.
            origins
                .enumerate()
                .filter(|(index, origin)| *index == 0 || !origin.is_tail_call())
                .map(|(_, origin)| origin)
        })
    }
}
