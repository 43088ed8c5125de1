//! The abstract stack.
//!
//! The value at a position is either in that position's slot, or *delayed*: known to be a constant, or to be in some
//! other slot. A delayed value is written to its own slot only when something needs it there, or is about to change
//! the slot that it is read from. No call can change a local, since a variable that closures assign lives in a box.

use smallvec::smallvec;

use super::Builder;
use crate::heap::Value;
use crate::load::{Action, Arg, Args, HEADER, Offset, Operation, SLOT, Sink};

/// How many values may be delayed at once. It bounds the time that each instruction takes to load.
const MOST_DELAYED: usize = 24;

impl Builder<'_> {
    /// The slot of a position.
    pub(super) fn slot(&self, position: u32) -> Offset {
        let offset = (position as Offset - self.arguments as Offset) * SLOT;
        if offset < 0 { offset } else { offset + HEADER }
    }

    /// Where the value at a position is.
    pub(super) fn get(&self, position: u32) -> Arg {
        let delayed = self.delayed.iter().rev().find(|(at, _)| *at <= position).filter(|(at, _)| *at == position);
        delayed.map_or(Arg::Slot(self.slot(position)), |(_, arg)| *arg)
    }

    /// Where the value is that has `below` others above it.
    pub(super) fn peek(&self, below: u32) -> Arg {
        self.get(self.depth - 1 - below)
    }

    /// Where the top `count` values are.
    pub(super) fn args(&self, count: u32) -> Args {
        let mut few = [Arg::Slot(0); 3];
        if count as usize > few.len() {
            return (self.depth - count..self.depth).map(|position| self.get(position)).collect();
        }
        // This is several times quicker than collecting.
        (0..count).for_each(|index| few[index as usize] = self.get(self.depth - count + index));
        Args::from_buf_and_len(few, count as usize)
    }

    /// Pushes a value, without moving it.
    pub(super) fn push(&mut self, arg: Arg) {
        if arg != Arg::Slot(self.slot(self.depth)) {
            if self.delayed.len() >= MOST_DELAYED {
                self.materialise(self.delayed[0].0);
            }
            self.delayed.push((self.depth, arg));
        }
        self.depth += 1;
        self.fresh = false;
    }

    /// Pushes a constant that the program itself may not keep alive.
    pub(super) fn push_constant(&mut self, value: Value) {
        let arg = self.constant(value);
        self.push(arg);
    }

    /// Makes an operand of a constant, which the code then keeps alive.
    pub(super) fn constant(&mut self, value: Value) -> Arg {
        self.constants.extend(value.is_object().then_some(value));
        Arg::Const(value)
    }

    /// Drops values.
    pub(super) fn pop(&mut self, count: u32) {
        self.depth -= count;
        while self.delayed.pop_if(|(position, _)| *position >= self.depth).is_some() {}
        self.fresh &= count == 0;
    }

    /// Records that a position's value lives in another slot, or is a constant.
    pub(super) fn replace(&mut self, position: u32, arg: Arg) {
        self.delayed.retain(|(at, _)| *at != position);
        let index = self.delayed.partition_point(|(at, _)| *at < position);
        self.delayed.insert(index, (position, arg));
        self.fresh = false;
    }

    /// An action at the present point, with the stack in use as far as it is now.
    pub(super) fn action(&mut self, operation: Operation, args: Args, sink: Sink) -> Action {
        let written = if let Sink::Slot(slot) | Sink::Opposite(slot) = sink { slot + SLOT } else { 0 };
        let top = self.slot(self.depth).max(written).max(HEADER);
        self.top = self.top.max(top);
        let state = self.settings.deoptimise.then(|| self.frame_state(&operation)).flatten();
        Action { operation, args, sink, top, landing: self.landing, origin: self.origin.clone(), steps_owed: 0, state }
    }

    /// Adds an action to the code.
    pub(super) fn emit(&mut self, operation: Operation, args: Args, sink: Sink) {
        let action = self.action(operation, args, sink);
        self.graph[self.block].actions.push(action);
        self.fresh = false;
    }

    /// Adds an action that pops `count` values and pushes its result.
    pub(super) fn produce(&mut self, operation: Operation, args: Args, count: u32) {
        self.emit(operation, args, Sink::Slot(self.slot(self.depth - count)));
        self.pop(count);
        self.depth += 1;
        self.fresh = true;
    }

    /// The action that has just made the top value, if it can still be changed.
    pub(super) fn producer(&mut self) -> Option<&mut Action> {
        self.graph[self.block].actions.last_mut().filter(|_| self.fresh)
    }

    /// Writes the delayed values that `needed` picks to their own slots.
    pub(super) fn materialise_where(&mut self, needed: impl Fn(u32, Arg) -> bool) {
        while let Some(index) = self.delayed.iter().position(|&(position, arg)| needed(position, arg)) {
            let (position, arg) = self.delayed.remove(index);
            self.emit(Operation::Move, smallvec![arg], Sink::Slot(self.slot(position)));
        }
    }

    /// Writes the value at a position to its own slot, if it is not there.
    pub(super) fn materialise(&mut self, position: u32) {
        self.materialise_where(|at, _| at == position);
    }

    /// Writes every value to its own slot.
    pub(super) fn materialise_all(&mut self) {
        self.materialise_where(|_, _| true);
    }

    /// Where the top `count` values are, once no more than `most` of them are constants: a word has room for few.
    pub(super) fn args_with_constants(&mut self, count: u32, most: usize) -> Args {
        let first = self.depth - count;
        let constants = self.delayed.iter().filter(|(at, arg)| *at >= first && arg.constant().is_some());
        if let Some(&(last, _)) = constants.rev().nth(most) {
            self.materialise_where(|at, arg| (first..=last).contains(&at) && arg.constant().is_some());
        }
        self.args(count)
    }

    /// Pops the top value into a slot, which is that of `position` if it is on the stack.
    pub(super) fn store(&mut self, slot: Offset, position: Option<u32>) {
        let top = self.depth - 1;
        if self.get(top) != Arg::Slot(slot) {
            self.materialise_where(|at, arg| at != top && arg == Arg::Slot(slot));
            self.delayed.retain(|(at, _)| Some(*at) != position);
            self.send_top(slot);
        }
        self.pop(1);
    }

    /// Drops `count` values from under the top one.
    pub(super) fn slide(&mut self, count: u32) {
        if count == 0 {
            return;
        }
        let (value, slot) = (self.peek(0), self.slot(self.depth - 1 - count));
        let is_dropped = matches!(value, Arg::Slot(source) if source > slot);
        if is_dropped {
            self.send_top(slot);
        }
        self.pop(count + 1);
        self.push(if is_dropped { Arg::Slot(slot) } else { value });
        self.fresh = is_dropped;
    }

    /// Puts the top value in a slot: straight from the action that makes it, if that can be done.
    fn send_top(&mut self, slot: Offset) {
        match self.producer().map(|action| &mut action.sink) {
            Some(Sink::Slot(sink) | Sink::Opposite(sink)) => *sink = slot,
            _ => self.emit(Operation::Move, self.args(1), Sink::Slot(slot)),
        }
    }
}
