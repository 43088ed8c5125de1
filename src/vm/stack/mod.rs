//! Value stacks. One starts at less than a kilobyte, and moves when it grows.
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
//! function may hold on to its arguments while it calls back. Each fiber has a stack too. The [stacks](Stacks) that are
//! under way make a chain, from the one that runs to the outermost.

mod calls;
mod dead;
mod frame;
mod frozen;
mod memory;
mod native;
mod switch;
#[cfg(test)]
mod tests;

pub use calls::leave;
pub use dead::clear_dead_slots;
pub use frame::{Frame, Position};
use memory::Memory;
pub use native::{DISPATCHES_BY_CALLS, native_floor, native_stack_pointer};
pub use switch::{Shortcut, Stacks, Wait};

use crate::heap::{Fiber, Gc, Marker, Parked, Value};
use crate::library::{Fault, Limit};
pub use crate::load::{CLOSURE, HEADER, Offset, SLOT};

/// The size that a stack starts with.
const FIRST_SIZE: usize = 768;
/// How far the barrier is put above the top of the stack, if there is room.
const HEADROOM: usize = 2 << 10;
/// Below this depth in bytes, a tiny stack moves at every chance.
const TINY_DEPTH: usize = 2 << 10;

const fn least_slack(tiny: bool) -> usize {
    if tiny { 4 * HEADER as usize } else { 512 }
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
    tiny: bool,
    /// The end of what is in use, while native code or another stack runs.
    pub top: Frame,
    /// The action that waits for that, unless it is the call at the base.
    pub waiting: Option<Position>,
    /// How that action takes a value from another fiber, if a handler can do it.
    pub shortcut: Option<Shortcut>,
    /// Whether it holds just a callee and its arguments, for a call that is yet to be made.
    pub is_fresh: bool,
    /// Its fiber, unless it is for an entry from native code.
    fiber: Option<Gc<Fiber>>,
    /// The continuation that its first frame returns to, if it has one.
    frozen: Option<Gc<Fiber>>,
    /// What [`Engine::dynamic_state`](crate::library::Engine::dynamic_state) gives.
    pub dynamic_state: Value,
    /// If it is frozen and its frame is top-level code's, how many once-only writes there had been.
    frozen_at: Option<u64>,
    /// The stack that waits for this one.
    outer: Option<Box<Self>>,
}

impl Drop for Stack {
    /// A chain may be too long for recursion.
    fn drop(&mut self) {
        let mut outer = self.outer.take();
        while let Some(mut stack) = outer {
            outer = stack.outer.take();
        }
    }
}

impl Parked for Stack {
    fn trace(&mut self, marker: &mut Marker) -> usize {
        let mut bytes = 0;
        self.for_each(|stack| {
            stack.clear_dead_slots(None);
            stack.mark(marker);
            bytes += stack.footprint();
        });
        bytes
    }
}

impl Stack {
    /// A stack that has no memory yet.
    fn new(tiny: bool) -> Box<Self> {
        let mut memory = Memory::default();
        let base = Frame::first_of(&mut memory);
        Box::new(Self {
            barrier: base.address(),
            base,
            memory,
            slack: least_slack(tiny),
            limit: 0,
            tiny,
            top: base,
            waiting: None,
            shortcut: None,
            is_fresh: false,
            fiber: None,
            frozen: None,
            dynamic_state: Value::EMPTY,
            frozen_at: None,
            outer: None,
        })
    }

    /// This stack and those that wait for it, innermost first.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |stack| stack.outer.as_deref())
    }

    /// Visits the same, to change them.
    pub fn for_each(&mut self, mut visit: impl FnMut(&mut Self)) {
        let mut next = Some(self);
        while let Some(stack) = next {
            visit(stack);
            next = stack.outer.as_deref_mut();
        }
    }

    /// Its fiber, unless it is for an entry from native code.
    #[inline(always)]
    pub fn fiber(&self) -> Option<Gc<Fiber>> {
        self.fiber
    }

    /// How many bytes it takes.
    #[inline]
    pub fn footprint(&self) -> usize {
        size_of::<Self>() + self.memory.size()
    }

    /// The size of frame that every stack of this run has room for.
    pub fn least_slack(&self) -> usize {
        least_slack(self.tiny)
    }

    /// Its first slot.
    #[inline(always)]
    pub fn base(&self) -> Frame {
        self.base
    }

    /// The bytes in use below `top`.
    #[inline(always)]
    pub fn used(&self, top: Frame) -> usize {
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

    /// Makes room for a frame of `slack` bytes, and gives where its place is now. If it fails, the stack has not moved.
    fn extend(&mut self, frame: Frame, slack: usize) -> Result<Frame, Fault> {
        self.check_limit(frame)?;
        let (used, written) = (self.used(frame), self.written());
        let (least, always_moves) = (used + SLOT as usize, self.tiny && used < TINY_DEPTH);
        if always_moves || least + slack > self.memory.size() {
            let ample = if always_moves { 0 } else { (2 * self.memory.size()).clamp(FIRST_SIZE, usize::MAX / 4) };
            let size = ample.min(self.limit + slack).max(least + slack).max(self.memory.size());
            self.memory.grow(size, written).ok_or_else(|| {
                Fault::out_of_memory().with_help(format!("the system refused {size} bytes for the call stack"))
            })?;
            self.base = Frame::first_of(&mut self.memory);
            (self.top, self.waiting) = (self.base, None);
        }
        let wanted = if always_moves { least } else { 2 * used + HEADROOM };
        let reach = wanted.min(self.limit).max(written.saturating_sub(slack)).min(self.memory.size() - slack);
        (self.barrier, self.slack) = (self.base.address() + reach, slack);
        Ok(self.base.above(used / SLOT as usize))
    }

    /// Clears all that may have been written above its top, and marks what is below.
    fn mark(&mut self, marker: &mut Marker) {
        self.trim();
        let values = self.base.slots(self.used(self.top) / SLOT as usize);
        let fibers = [self.fiber, self.frozen].into_iter().flatten().map(Into::into);
        values.iter().copied().chain(fibers).chain([self.dynamic_state]).for_each(|value| marker.mark(value));
    }

    fn trim(&mut self) {
        self.memory.clear(self.used(self.top), self.written());
        self.barrier = self.barrier.min(self.top.address() + if self.tiny { 0 } else { HEADROOM });
    }
}
