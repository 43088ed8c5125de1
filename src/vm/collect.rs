//! Safe points, and the roots of a collection.

use std::rc::Rc;
use std::time::Instant;

use super::Core;
use super::code::{Block, Loaded};
use super::layouts::CacheKey;
use super::stack::{Frame, HEADER, Position, clear_dead_slots};
use crate::heap::Threaded;
use crate::library::{Fault, Limit, Request};

impl Core {
    /// Collects if that is due, and answers other threads. `position` has stored its result, so all that is live is on
    /// the stack (invariant 4).
    #[inline(always)]
    pub(super) fn safe_point(&mut self, position: Position) -> Result<(), Fault> {
        self.safe_point_below(position, position.frame.at(position.ip.site().action.top))
    }

    /// A safe point at which the stack is in use below `top`.
    #[inline(always)]
    pub(super) fn safe_point_below(&mut self, position: Position, top: Frame) -> Result<(), Fault> {
        if self.heap.safe_point() || self.own_signal().is_raised() {
            self.safe_point_slowly(position, top)
        } else {
            Ok(())
        }
    }

    #[cold]
    #[inline(never)]
    fn safe_point_slowly(&mut self, position: Position, top: Frame) -> Result<(), Fault> {
        self.answer_signal(position)?;
        if self.heap.safe_point() {
            let top = top.max(position.frame.at(HEADER));
            clear_dead_slots(Some(&mut self.heap), position, top);
            self.collect(top)?;
            if self.own_signal().take(Request::Sample) {
                self.observer.sample(self.stack.calls(position), true);
                self.lower_floor();
            }
        }
        Ok(())
    }

    /// Fails if the run should stop. It is quicker than the meter's own way to the signal.
    #[inline(always)]
    pub(super) fn poll(&mut self) -> Result<(), Fault> {
        if self.meter.has_reached_limit() || self.own_signal().is_raised() {
            std::hint::cold_path();
            return self.meter.poll();
        }
        Ok(())
    }

    /// Does what other threads have asked for.
    pub(super) fn answer_signal(&mut self, position: Position) -> Result<(), Fault> {
        if self.own_signal().take(Request::Sample) {
            self.observer.sample(self.stack.calls(position), false);
        }
        self.lower_floor();
        self.meter.poll()
    }

    /// Puts the signal's floor back where the run has it, unless a request still waits.
    pub(super) fn lower_floor(&self) {
        self.own_signal().set_floor(self.native_floor);
    }

    /// Collects at once. Like a run, this ends the life of every value that the host has not rooted.
    pub fn collect_now(&mut self) -> Result<(), Fault> {
        self.stack.clear_dead_slots(Some(&mut self.heap));
        self.collect(self.stack.top)
    }

    /// Collects, with the stack in use below `top`. Fails if what is left is over the limit.
    pub(super) fn collect(&mut self, top: Frame) -> Result<(), Fault> {
        let (start, captured) = (Instant::now(), self.host.captured());
        self.stack.chain().skip(1).for_each(|stack| stack.clear_dead_slots(Some(&mut self.heap)));
        let Self { heap, stack, globals, modules, roots, detached, callee, thrown, held, .. } = self;
        // SAFETY: this is a safe point, so these are all the values in use (invariant 4). A cache can be left with
        // something dead only if a class has died, and then all are emptied below (invariant 6).
        let collection = unsafe {
            heap.collect(|marker| {
                let depth = stack.depth(top);
                stack.trace(marker, top);
                globals.trace(marker);
                modules.trace(marker);
                roots.trace(marker);
                detached.blocks.iter().for_each(|block| block.trace(marker));
                marker.count(captured);
                held.iter().for_each(|&value| marker.mark(value));
                marker.mark(*callee);
                marker.mark(*thrown);
                depth
            })
        };
        let collection = collection?;
        if std::mem::take(&mut self.caches_are_outgrown) || collection.class_died {
            self.clear_caches();
        }
        self.observer.note_collection(start.elapsed(), collection.live);
        let of_all_workers = self.heap_share.as_mut().map(|share| share.note(self.heap.size()));
        let is_over_together = of_all_workers.zip(self.limits.max_heap).is_some_and(|(live, limit)| live > limit);
        if self.heap.is_over_limit() || is_over_together { Err(self.meter.reach(Limit::Heap)) } else { Ok(()) }
    }

    /// Empties every inline cache.
    fn clear_caches(&mut self) {
        let clear = |block: &Rc<Block>| {
            let caches = block.sites().iter().filter(|site| site.action.operation.has_cache());
            caches.for_each(|site| block.ip(site).store(CacheKey { key: 0 }));
            super::tiering::forget_shapes(block, self.options.tiny);
        };
        self.for_each_code(|code| code.block().iter().for_each(clear));
        self.detached.blocks.iter().for_each(clear);
    }
}
