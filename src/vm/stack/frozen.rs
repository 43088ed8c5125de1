//! The frames of continuations (Hieb, Dybvig and Bruggeman).
//!
//! Capturing moves the running stack's frames into *segments* of a few frames each, which never change. A segment is a
//! stack that is parked in a fiber, and that fiber counts as done, so nothing can resume it. Its first frame returns to
//! the next segment. A segment is copied back when it is returned to, so a frame is copied only as often as it is used,
//! and nothing takes time in proportion to the depth.

use super::memory::Memory;
use super::{Frame, Position, SLOT, Stack, Stacks, leave};
use crate::heap::{Fiber, Gc, Heap};
use crate::library::{Fault, Limit};

/// The size from which a segment takes no further frame.
const SEGMENT_BYTES: usize = 192;

/// Looks into a segment, if it is one.
fn inspect<T>(segment: Gc<Fiber>, look: impl FnOnce(&Stack) -> T) -> Option<T> {
    let stack = segment.is_done.get().then(|| Stack::unpark(segment))??;
    let seen = look(&stack);
    segment.park(stack);
    Some(seen)
}

/// Where the frame of a position starts: at its callee.
fn start_of(frame: Frame) -> Frame {
    frame.below(1 + frame.code().params as usize)
}

impl Stack {
    /// The segment that its first frame returns to.
    #[inline(always)]
    pub fn frozen(&self) -> Option<Gc<Fiber>> {
        self.frozen
    }

    /// That segment and those after it, each with the call that waits in it.
    pub fn segments(&self) -> impl Iterator<Item = (Gc<Fiber>, Position)> + use<> {
        let mut next = self.frozen;
        std::iter::from_fn(move || {
            let segment = next?;
            let waiting;
            (next, waiting) = inspect(segment, |stack| (stack.frozen, stack.waiting))?;
            Some(segment).zip(waiting)
        })
    }

    /// Drops its continuation, so that its first frame returns to native code.
    pub fn forget_frozen(&mut self) {
        self.frozen = None;
    }
}

impl Stacks {
    /// Captures the frames from the call at `position`, which are in use below `top`, and gives the innermost segment.
    /// Says too whether the running stack is to be [thawed](Stacks::thaw) from that. If not, it has no other frames.
    pub fn freeze(
        &mut self,
        heap: &mut Heap,
        position: Position,
        top: Frame,
        time: u64,
    ) -> Result<(Gc<Fiber>, bool), Fault> {
        // Each segment's innermost call, its top and its first frame. Top-level code has a segment to itself.
        let mut parts = smallvec::SmallVec::<[(Position, Frame, Frame); 2]>::new();
        for call in position.chain() {
            match parts.last_mut() {
                Some((_, top, first)) => {
                    let is_full = top.address() - start_of(*first).address() >= SEGMENT_BYTES;
                    if is_full || first.code().is_top_level || call.frame.code().is_top_level {
                        let top = start_of(*first);
                        parts.push((call, top, call.frame));
                    } else {
                        *first = call.frame;
                    }
                }
                None => parts.push((call, top, call.frame)),
            }
        }
        let mut frozen = self.frozen;
        for &(call, top, first) in parts.iter().rev() {
            let (start, mut stack) = (start_of(first), Stack::new(false));
            let slots = |end: Frame| (end.address() - start.address()) / SLOT as usize;
            stack.memory = Memory::copy_of(start.slots(slots(top))).ok_or_else(Fault::out_of_memory)?;
            let base = Frame::first_of(&mut stack.memory);
            base.above(slots(first)).begin(Position { ip: leave(), frame: base }, first.closure().into());
            (stack.base, stack.barrier, stack.top, stack.slack) =
                (base, base.address(), base.above(slots(top)), self.slack);
            stack.waiting = Some(Position { frame: base.above(slots(call.frame)), ..call });
            (stack.frozen, stack.frozen_at) = (frozen, first.code().is_top_level.then_some(time));
            // A segment's limit is what it and those after it take.
            stack.limit = stack.footprint() + frozen.and_then(|next| inspect(next, |next| next.limit)).unwrap_or(0);
            if stack.limit > self.max_stack {
                return Err(Limit::Stack.into());
            }
            let segment = heap.fiber(stack.footprint())?;
            segment.is_done.set(true);
            segment.park(stack);
            frozen = Some(segment);
        }
        Ok((frozen.expect("a position has a frame"), parts.len() > 1))
    }

    /// Replaces the running stack's frames with those of a segment, and notes the call that waits. Gives the time at
    /// which it was frozen, if it is top-level code's. If it fails, nothing has changed.
    pub fn thaw(&mut self, segment: Gc<Fiber>) -> Result<Option<u64>, Fault> {
        let thawed = inspect(segment, |frozen| {
            let waiting = frozen.waiting.ok_or_else(Fault::bad_continuation)?;
            let (depth, count) = (frozen.used(waiting.frame) / SLOT as usize, frozen.used(frozen.top) / SLOT as usize);
            let mut frame = self.base.above(depth);
            if frozen.slack > self.slack || !self.has_room_at(frame) {
                frame = self.extend(frame, self.slack.max(frozen.slack))?;
            }
            // SAFETY: the last frame has been given room, and with it all below (invariant 2). The stacks are apart.
            unsafe { self.base.pointer(count).copy_from_nonoverlapping(frozen.base.pointer(count), count) };
            (self.waiting, self.top, self.frozen) =
                (Some(Position { frame, ..waiting }), self.base.above(count), frozen.frozen);
            Ok(frozen.frozen_at)
        });
        thawed.unwrap_or_else(|| Err(Fault::bad_continuation()))
    }
}
