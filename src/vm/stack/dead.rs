//! Clears the slots that will not be read again, so that a collection marks only what the program can still reach.

use super::{CLOSURE, Frame, HEADER, Position, SLOT, Stack};
use crate::heap::{Heap, Value};
use crate::load::SlotSet;
use crate::vm::code::Block;

impl Stack {
    /// Clears the dead slots of its frames, if they are waiting.
    pub fn clear_dead_slots(&self, heap: Option<&mut Heap>) {
        if let Some(position) = self.waiting {
            clear_dead_slots(heap, position, self.top);
        }
    }
}

/// Clears the dead slots below `top` in the frame of `position` and in those of its callers. The action at `position`
/// may be about to run, under way, or done. Without a heap to allocate from, closures keep their captures.
pub fn clear_dead_slots(mut heap: Option<&mut Heap>, mut position: Position, top: Frame) {
    let (mut block, index) = position.ip.locate();
    let mut live = block.liveness().live_before(index);
    live.union(&block.liveness().live_after(index));
    let window = position.ip.site().action.operation.window_base().map(|base| position.frame.at(base));
    let mut end =
        clear(heap.as_deref_mut(), position.frame, block, window.map_or(top, |window| window.min(top)), &live);

    // A recursion has one call many times in a row.
    let mut known = None;
    while let Some(call) = position.calling() {
        if known.replace(call.ip) != Some(call.ip) {
            let (caller, index) = call.ip.locate();
            (block, live) = (caller, caller.liveness().live_across(index));
        }
        (position, end) = (call, clear(heap.as_deref_mut(), call.frame, block, end, &live));
    }
}

/// Clears what is not `live` in a frame of `block`, up to `end`, and gives the place where that frame starts.
#[inline]
fn clear(heap: Option<&mut Heap>, frame: Frame, block: &Block, end: Frame, live: &SlotSet) -> Frame {
    let mut slot = block.lowest_slot;
    while frame.at(slot) < end {
        if frame.get(slot).is_object() && !live.contains(slot) {
            frame.set(slot, Value::NIL);
        }
        slot += if slot == -SLOT { SLOT + HEADER } else { SLOT };
    }
    if let Some(heap) = heap
        && !live.contains(CLOSURE)
        && !frame.closure().captures().is_empty()
    {
        release_captures(heap, frame, block);
    }
    frame.at(block.lowest_slot)
}

/// A frame must hold a closure of its code (invariant 7), but once it has read its last capture, any will do.
fn release_captures(heap: &mut Heap, frame: Frame, block: &Block) {
    let new = || frame.code().close(heap, &vec![Value::NIL; frame.closure().captures().len()]).ok().map(Value::from);
    if let Some(closure) = block.stand_in.get().or_else(new) {
        block.stand_in.set(Some(closure));
        frame.set(CLOSURE, closure);
    }
}
