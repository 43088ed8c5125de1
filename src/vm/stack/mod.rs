//! Value stacks. One starts at a kilobyte, and moves when it grows.
//!
//! ```text
//! base                             barrier            end
//!  | frame | frame | frame | . . . . . | . . slack . . |
//! ```
//!
//! A call checks only that its frame starts below the barrier. The slack beyond it is as large as any frame on this
//! stack, so the frame then fits. A function that needs more than the slack that every stack has says so on entry.
//!
//! Each entry from native code runs on a stack of its own, and only the running stack can move. So a built-in or a host
//! function may hold on to its arguments while it calls back.

mod calls;
mod dead;
mod frame;
mod memory;
mod native;

pub use calls::leave;
pub use dead::clear_dead_slots;
pub use frame::{Frame, Position};
use memory::Memory;
pub use native::{DISPATCHES_BY_CALLS, native_floor, native_stack_pointer};

use crate::heap::Value;
use crate::library::{Fault, Limit};
pub use crate::load::{CLOSURE, HEADER, Offset, SLOT};

/// The size that a stack starts with.
const FIRST_SIZE: usize = 1 << 10;
/// How far the barrier is put above the top of the stack, if there is room.
const HEADROOM: usize = 2 << 10;
/// How many bytes of stacks that are not in use a VM keeps.
const MOST_SPARE: usize = 256 << 10;
/// Below this depth in bytes, a tiny stack moves at every chance.
const TINY_DEPTH: usize = 2 << 10;

const fn least_slack(tiny: bool) -> usize {
    if tiny { 4 * HEADER as usize } else { FIRST_SIZE / 2 }
}

/// A stack of frames.
///
/// The barrier starts low and doubles as it is met, and a collection lowers it again. That bounds what a collection has
/// to clear (invariant 3).
pub struct Stack {
    /// The address that every frame starts below.
    barrier: usize,
    base: Frame,
    memory: Memory,
    slack: usize,
    /// How far above the base a frame may start, at the most.
    limit: usize,
    /// How many bytes are in use in the stacks that wait for this one.
    below: usize,
    tiny: bool,
    /// The end of what is in use, while native code runs.
    pub top: Frame,
    /// The action that waits for that native code.
    pub waiting: Option<Position>,
}

/// A stack that has no memory yet.
impl Default for Stack {
    fn default() -> Self {
        let mut memory = Memory::default();
        let base = Frame::first_of(&mut memory);
        Self {
            barrier: base.address(),
            base,
            memory,
            slack: 0,
            limit: 0,
            below: 0,
            tiny: false,
            top: base,
            waiting: None,
        }
    }
}

impl Stack {
    /// The size of frame that every stack of this run has room for.
    pub fn least_slack(&self) -> usize {
        least_slack(self.tiny)
    }

    /// Its first slot.
    #[inline(always)]
    pub fn base(&self) -> Frame {
        self.base
    }

    /// Whether a frame may start here (invariant 2).
    #[inline(always)]
    pub fn has_room_at(&self, frame: Frame) -> bool {
        frame.address() < self.barrier
    }

    /// The bytes in use below `top`, here and in the stacks that wait for this one.
    #[inline(always)]
    pub fn depth(&self, top: Frame) -> usize {
        self.below + self.used(top)
    }

    #[inline(always)]
    fn used(&self, top: Frame) -> usize {
        top.address() - self.base.address()
    }

    /// How far above the base anything may have been written.
    fn written(&self) -> usize {
        (self.barrier - self.base.address() + self.slack).min(self.memory.size())
    }

    /// Fails if the limit does not allow a frame to start here.
    #[inline]
    pub fn check_limit(&self, frame: Frame) -> Result<(), Fault> {
        if self.used(frame) < self.limit { Ok(()) } else { Err(Limit::Stack.into()) }
    }

    /// Makes room for a frame at `frame`, and gives where that place is now. If it fails, the stack has not moved.
    #[inline]
    pub fn make_room(&mut self, frame: Frame) -> Result<Frame, Fault> {
        if self.has_room_at(frame) { Ok(frame) } else { self.extend(frame, self.slack) }
    }

    /// The same for a frame of `size` bytes.
    #[inline]
    pub fn reserve(&mut self, frame: Frame, size: usize) -> Result<Frame, Fault> {
        if size <= self.slack {
            return Ok(frame);
        }
        self.check_limit(frame.above(size / SLOT as usize))?;
        self.extend(frame, size)
    }

    #[cold]
    fn extend(&mut self, frame: Frame, slack: usize) -> Result<Frame, Fault> {
        self.check_limit(frame)?;
        let (used, written) = (self.used(frame), self.written());
        let (least, is_restless) = (used + SLOT as usize, self.tiny && used < TINY_DEPTH);
        if is_restless || least + slack > self.memory.size() {
            let ample = if is_restless { 0 } else { (2 * self.memory.size()).clamp(FIRST_SIZE, usize::MAX / 4) };
            let size = ample.min(self.limit + slack).max(least + slack).max(self.memory.size());
            self.memory.grow(size, written).ok_or_else(|| {
                Fault::out_of_memory().with_help(format!("the system refused {size} bytes for the call stack"))
            })?;
            self.base = Frame::first_of(&mut self.memory);
            (self.top, self.waiting) = (self.base, None);
        }
        let wanted = if is_restless { least } else { 2 * used + HEADROOM };
        let reach = wanted.max(written.saturating_sub(slack)).min(self.memory.size() - slack).min(self.limit);
        (self.barrier, self.slack) = (self.base.address() + reach, slack);
        Ok(self.base.above(used / SLOT as usize))
    }

    /// Clears all that may have been written above `top`, and gives what is below it.
    pub fn trim(&mut self, top: Frame) -> &[Value] {
        let used = self.used(top);
        self.memory.clear(used, self.written());
        self.barrier = self.barrier.min(top.address() + if self.tiny { 0 } else { HEADROOM });
        self.base.slots(used / SLOT as usize)
    }
}

/// The stacks of a VM other than the one that runs.
#[derive(Default)]
pub struct IdleStacks {
    /// For each entry from native code that is under way, the stack that waits for it. The first is empty.
    suspended: Vec<Stack>,
    spare: Vec<Stack>,
    spare_bytes: usize,
}

impl IdleStacks {
    /// The stacks that wait, outermost first.
    #[inline]
    pub fn suspended(&self) -> &[Stack] {
        &self.suspended
    }

    /// Suspends `running`, and puts an empty stack in its place. Together they may take `max_stack` bytes.
    pub fn suspend(&mut self, running: &mut Stack, max_stack: usize, tiny: bool) {
        // Loaded code counts on the slack, so that may not change within a run.
        let tiny = if self.suspended.is_empty() { tiny } else { running.tiny };
        let below = running.depth(running.top);
        let limit = max_stack.saturating_sub(below).min(usize::MAX / 4) & !(SLOT as usize - 1);
        let spare = self.spare.pop().inspect(|spare| self.spare_bytes -= spare.memory.size());
        // A stack cannot forget how far it has been written to, so one that reaches too far is of no use.
        let fits = |spare: &Stack| !tiny && spare.barrier - spare.base.address() <= limit;
        let stack = spare.filter(fits).unwrap_or_else(|| Stack { slack: least_slack(tiny), ..Stack::default() });
        let stack = Stack { limit, below, tiny, top: stack.base, waiting: None, ..stack };
        self.suspended.push(std::mem::replace(running, stack));
    }

    /// Undoes the latest [`IdleStacks::suspend`].
    pub fn resume(&mut self, running: &mut Stack) {
        let Some(stack) = self.suspended.pop() else { return };
        let finished = std::mem::replace(running, stack);
        if !finished.tiny && self.spare_bytes + finished.memory.size() <= MOST_SPARE {
            self.spare_bytes += finished.memory.size();
            self.spare.push(finished);
        }
        if self.suspended.is_empty() {
            self.suspended.shrink_to(64);
        }
    }

    /// Clears what is not in use in any of them, and gives the rest.
    pub fn trim(&mut self) -> impl Iterator<Item = &[Value]> {
        self.spare.iter_mut().for_each(|stack| _ = stack.trim(stack.base));
        self.suspended.iter_mut().map(|stack| stack.trim(stack.top))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Begins and ends an entry whose frames reach so many bytes, and gives how large its stack was.
    fn visit(stacks: &mut IdleStacks, depth: usize) -> usize {
        let mut running = Stack::default();
        stacks.suspend(&mut running, usize::MAX, false);
        running.make_room(running.base().above(depth / SLOT as usize)).unwrap();
        let size = running.memory.size();
        stacks.resume(&mut running);
        size
    }

    #[test]
    fn a_small_stack_is_used_again_and_a_large_one_is_given_back() {
        let mut stacks = IdleStacks::default();
        assert_eq!(visit(&mut stacks, 8), FIRST_SIZE);
        let grown = visit(&mut stacks, 20 << 10);
        assert_eq!((visit(&mut stacks, 8), stacks.spare_bytes), (grown, grown));
        assert!(visit(&mut stacks, 100 << 20) > 100 << 20);
        assert_eq!((stacks.spare.len(), stacks.spare_bytes), (0, 0));
    }

    #[test]
    fn values_move_with_the_stack_and_trimming_clears_those_above_the_top() {
        let (mut stacks, mut stack) = (IdleStacks::default(), Stack::default());
        stacks.suspend(&mut stack, usize::MAX, false);
        let places = (0..24).map(|power| 1 << power);
        for slot in places.clone() {
            stack.make_room(stack.base().above(slot)).unwrap().set(0, Value::TRUE);
        }
        let is_set = |stack: &Stack, slot| stack.base().above(slot).get(0) == Value::TRUE;
        assert!(places.clone().all(|slot| is_set(&stack, slot)));
        assert_eq!(stack.trim(stack.base().above(5)).len(), 5);
        assert_eq!(Vec::from_iter(places.filter(|slot| is_set(&stack, *slot))), [1, 2, 4]);
    }

    #[test]
    #[cfg(debug_assertions)]
    fn a_checked_build_refuses_a_slot_outside_the_stack() {
        let (mut stacks, mut stack) = (IdleStacks::default(), Stack::default());
        stacks.suspend(&mut stack, usize::MAX, false);
        let (base, slots) = (stack.make_room(stack.base()).unwrap(), FIRST_SIZE / SLOT as usize);
        let is_refused = |frame: Frame, count| std::panic::catch_unwind(|| frame.pointer(count)).is_err();
        assert!(!is_refused(base, slots) && !is_refused(base.above(slots - 1), 1));
        assert!(is_refused(base, slots + 1) && is_refused(base.above(slots), 1) && is_refused(base.below(1), 1));
    }

    #[test]
    fn stacks_that_wait_count_toward_the_limit() {
        let (mut stacks, mut stack) = (IdleStacks::default(), Stack::default());
        stacks.suspend(&mut stack, 8000, false);
        stack.top = stack.make_room(stack.base().above(600)).unwrap();
        stacks.suspend(&mut stack, 8000, false);
        assert!(stack.make_room(stack.base().above(399)).is_ok());
        assert!(stack.make_room(stack.base().above(400)).is_err());
    }
}
