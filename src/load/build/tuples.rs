//! Unpacking. A tuple that an inlined function returns, and that is unpacked at once, is never made.

use smallvec::smallvec;

use super::Builder;
use super::outline::Outline;
use super::translate::Scope;
use crate::bytecode::{Flow, Op};
use crate::heap::Code;
use crate::load::{Label, Operation, Sink};

impl Builder<'_> {
    /// Replaces the top value with its elements.
    pub(super) fn unpack(&mut self, count: u32) {
        self.materialise_constant(0);
        let (whole, position) = (self.peek(0), self.depth - 1);
        let part = |index: u32| Operation::Part(index as u16, count as u16);
        (1..count).for_each(|index| self.produce(part(index), smallvec![whole], 0));
        // The first may take the place of the whole, so it comes last.
        self.emit(part(0), smallvec![whole], Sink::Slot(self.slot(position)));
        self.delayed.retain(|(at, _)| *at != position);
    }

    /// How many values the result of the present call is unpacked into, if `code` returns nothing but new tuples of so
    /// many.
    pub(super) fn unpacked_result(&self, scope: &Scope<'_>, code: &Code) -> Option<u32> {
        let (pc, program) = (self.origin.pc as usize, &scope.code.unit().program);
        let Op::Unpack(count) = *scope.code.function().code.get(pc + 1)? else { return None };
        let is_entered =
            scope.outline.points[pc + 1].is_target || scope.entry.is_some_and(|(entry, _)| entry as usize == pc + 1);
        let (instructions, outline) = (&code.function().code, Outline::new(code.function()));
        let returns_tuples = instructions.iter().enumerate().all(|(at, op)| match op {
            Op::Return => at > 0 && instructions[at - 1] == Op::Tuple(count) && !outline.points[at].is_target,
            other => other.flow() != Flow::Leave || *other == Op::Throw,
        });
        let has_same_catch = program.catch(scope.code.id, pc) == program.catch(scope.code.id, pc + 1);
        (returns_tuples && !is_entered && has_same_catch).then_some(count)
    }

    /// Does the `unpack` that follows the present instruction.
    pub(super) fn unpack_early(&mut self, count: u32) {
        self.origin.pc += 1;
        self.unpack(count);
        self.origin.pc -= 1;
    }

    /// Leaves an inlined function with the top `count` values, in the positions from that of its result on.
    pub(super) fn return_parts(&mut self, count: u32, (label, position): (Label, u32)) {
        for (from, to) in (self.depth - count..self.depth).zip(position..).filter(|(from, to)| from != to) {
            self.push(self.get(from));
            self.set_local(to);
        }
        self.pop(self.depth - position - count);
        self.jump(label);
    }
}
