//! Which stack runs: entries from native code, and switches between fibers.

use super::{FIRST_SIZE, Frame, Offset, Position, SLOT, Stack};
use crate::heap::{Fiber, Gc, Heap, Marker, Value};
use crate::library::{Fault, Limit, Value as _};
use crate::vm::code::Ip;

/// How many bytes of stacks that are not in use a VM keeps.
const MOST_SPARE: usize = 256 << 10;
/// The most that any limit allows, so that sums of sizes do not overflow.
const MOST_BYTES: usize = (usize::MAX / 4) & !(SLOT as usize - 1);

/// How an action that waits for another fiber takes a value: into a slot, and on at a word.
#[derive(Clone, Copy)]
pub struct Shortcut {
    /// Where the value goes.
    pub slot: Offset,
    /// Where to go on.
    pub ip: Ip,
}

/// What a stack notes as it stops running. The fields are those of a [`Stack`].
#[derive(Clone, Copy)]
pub struct Wait {
    /// [`Stack::waiting`].
    pub position: Option<Position>,
    /// [`Stack::top`].
    pub top: Frame,
    /// [`Stack::shortcut`].
    pub shortcut: Option<Shortcut>,
}

/// The stacks of a VM, but for those of fibers at rest. It dereferences to the one that runs.
pub struct Stacks {
    /// That of the running stack, where a call finds it with one load.
    barrier: usize,
    /// The end of its chain serves the outermost entry, and is empty while there is none.
    running: Box<Stack>,
    /// How many entries from native code are under way.
    entries: usize,
    /// What all the stacks of the chain may take together.
    pub(super) max_stack: usize,
    #[allow(clippy::vec_box, reason = "they are linked as boxes")]
    spare: Vec<Box<Stack>>,
    spare_bytes: usize,
    /// By how many bytes the stacks of fibers have grown, which the heap is yet to be told.
    growth: usize,
    /// Their part of what the stacks of all the workers take, while the VM is one.
    pub share: Option<crate::library::Share>,
}

impl Default for Stacks {
    fn default() -> Self {
        let (entries, max_stack, spare, spare_bytes, growth, share) = Default::default();
        Self { barrier: 0, running: Stack::new(false), entries, max_stack, spare, spare_bytes, growth, share }
    }
}

impl std::ops::Deref for Stacks {
    type Target = Stack;

    #[inline(always)]
    fn deref(&self) -> &Stack {
        &self.running
    }
}

impl std::ops::DerefMut for Stacks {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Stack {
        &mut self.running
    }
}

impl Stack {
    /// Takes the stack of a fiber that is at rest.
    #[inline(always)]
    pub fn unpark(fiber: Gc<Fiber>) -> Option<Box<Self>> {
        // SAFETY: invariant 11.
        fiber.unpark().map(|parked| unsafe { Box::from_raw(Box::into_raw(parked).cast()) })
    }

    #[inline(always)]
    fn wait(&mut self, Wait { position, top, shortcut }: Wait) {
        (self.waiting, self.top, self.shortcut) = (position, top, shortcut);
    }

    /// Forgets its frames and its fiber.
    #[inline(always)]
    fn clear(&mut self) {
        (self.top, self.waiting, self.shortcut, self.is_fresh, self.fiber) = (self.base, None, None, false, None);
        (self.frozen, self.dynamic_state) = (None, Value::EMPTY);
    }

    /// Whether it can serve under a limit. It cannot forget how far it has been written to, so it may reach too far.
    #[inline(always)]
    fn lies_within(&self, limit: usize) -> bool {
        self.barrier - self.base.address() <= limit
    }

    /// What is left of the limit for a stack that this one waits for, if that counts for `overhead` bytes more.
    #[inline(always)]
    fn limit_within(&self, overhead: usize) -> usize {
        self.limit.saturating_sub(self.used(self.top) + overhead)
    }

    /// Hands a value to the action that waits, and tells where it goes on.
    #[inline(always)]
    fn take_shortcut(&mut self, value: Value) -> Option<Position> {
        let (Shortcut { slot, ip }, Position { frame, .. }) = (self.shortcut?, self.waiting?);
        self.shortcut = None;
        frame.set(slot, value);
        Some(Position { ip, frame })
    }
}

impl Stacks {
    /// How many entries from native code are under way.
    #[inline]
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// Whether a frame may start here (invariant 2).
    #[inline(always)]
    pub fn has_room_at(&self, frame: Frame) -> bool {
        frame.address() < self.barrier
    }

    /// The bytes in use below `top`, here and in the stacks that wait.
    #[inline(always)]
    pub fn depth(&self, top: Frame) -> usize {
        self.max_stack.saturating_sub(self.limit) + self.used(top)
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
    pub(super) fn extend(&mut self, frame: Frame, slack: usize) -> Result<Frame, Fault> {
        let (before, depth) = (self.footprint(), self.share.as_ref().map_or(0, |_| self.depth(frame)));
        if self.share.as_mut().is_some_and(|share| share.note(depth) > self.max_stack) {
            return Err(Limit::Stack.into());
        }
        let frame = self.running.extend(frame, slack)?;
        self.barrier = self.running.barrier;
        self.growth += if self.fiber.is_some() { self.footprint() - before } else { 0 };
        Ok(frame)
    }

    /// Brings the next collection forward by what fibers have grown, since it may free them.
    #[inline]
    pub fn report_growth(&mut self, heap: &mut Heap) {
        heap.hasten_collection(std::mem::take(&mut self.growth));
    }

    /// Runs `top` in place of the running stack, which it gives.
    #[inline(always)]
    fn replace(&mut self, top: Box<Stack>) -> Box<Stack> {
        self.barrier = top.barrier;
        std::mem::replace(&mut self.running, top)
    }

    /// Switches to a stack that is in no chain yet. The one that was running waits for it.
    #[inline(always)]
    fn push(&mut self, stack: Box<Stack>) {
        let outer = self.replace(stack);
        // A handler must not even have the code for a drop.
        std::mem::forget(self.running.outer.replace(outer));
    }

    /// Goes back to the stack that waits, and gives the one that was running.
    #[inline(always)]
    fn pop(&mut self) -> Option<Box<Stack>> {
        let outer = self.running.outer.take()?;
        Some(self.replace(outer))
    }

    /// An empty stack, which is a spare one if the latest `fits`.
    #[inline]
    fn empty(&mut self, tiny: bool, fits: impl FnOnce(&Stack) -> bool) -> Box<Stack> {
        let spare = self.spare.pop_if(|spare| !tiny && fits(spare));
        spare.inspect(|spare| self.spare_bytes -= spare.footprint()).unwrap_or_else(|| Stack::new(tiny))
    }

    #[inline]
    fn recycle(&mut self, mut stack: Box<Stack>) {
        if !stack.tiny && self.spare_bytes + stack.footprint() <= MOST_SPARE {
            stack.clear();
            self.spare_bytes += stack.footprint();
            self.spare.push(stack);
        }
    }

    /// Begins an entry from native code, on an empty stack. The outermost sets what all may take, and their thresholds.
    #[inline(always)]
    pub fn enter(&mut self, max_stack: usize, tiny: bool) {
        self.entries += 1;
        if self.entries > 1 {
            return self.reenter();
        }
        self.max_stack = max_stack.min(MOST_BYTES) & !(SLOT as usize - 1);
        // Loaded code counts on the slack, so that may not change within a run.
        if tiny || self.tiny || !self.lies_within(self.max_stack) {
            self.renew(tiny);
        }
        self.running.limit = self.max_stack;
    }

    #[inline(never)]
    fn reenter(&mut self) {
        let limit = self.limit_within(0);
        let mut stack = self.empty(self.tiny, |spare| spare.lies_within(limit));
        stack.limit = limit;
        self.push(stack);
    }

    /// Replaces the only stack of the chain with one that has no memory yet.
    #[cold]
    fn renew(&mut self, tiny: bool) {
        self.replace(Stack::new(tiny));
    }

    /// Ends the latest entry from native code.
    #[inline(always)]
    pub fn exit(&mut self) {
        self.entries -= 1;
        if let Some(stack) = self.pop() {
            self.recycle(stack);
        } else if self.spare_bytes + self.footprint() > MOST_SPARE {
            self.renew(false);
        } else {
            self.running.clear();
        }
    }

    /// A fiber at rest, which will make a call.
    pub fn new_fiber(
        &mut self,
        heap: &mut Heap,
        callee: Value,
        args: &[Value],
        tiny: bool,
    ) -> Result<Gc<Fiber>, Fault> {
        let mut stack = self.empty(tiny, |spare| spare.memory.size() <= FIRST_SIZE);
        stack.limit = MOST_BYTES;
        stack.top = stack.extend(stack.base.above(1 + args.len()), stack.slack)?;
        [callee].iter().chain(args).zip(0..).for_each(|(&value, index)| stack.base.above(index).set(0, value));
        self.report_growth(heap);
        let fiber = heap.fiber(stack.footprint())?;
        (stack.fiber, stack.is_fresh) = (Some(fiber), true);
        fiber.park(stack);
        Ok(fiber)
    }

    /// Switches to a fiber that is at rest, or to the innermost of those that were [suspended](Stacks::suspend) with it.
    pub fn resume(&mut self, fiber: Value, wait: Wait) -> Result<(), Fault> {
        self.running.wait(Wait { shortcut: None, ..wait });
        let limit = self.limit_within(FIRST_SIZE);
        if limit == 0 {
            return Err(Limit::Stack.into());
        }
        let at_rest = fiber.to::<Fiber>().filter(|fiber| !fiber.is_done.get());
        let mut stack = at_rest.and_then(Stack::unpark).ok_or_else(|| Fault::not_resumable(fiber.view()))?;
        self.shortcut = wait.shortcut;
        if stack.outer.is_none() {
            stack.limit = limit;
        }
        let mut outer = Some(self.replace(stack));
        let mut end = &mut self.running.outer;
        while let Some(stack) = end {
            end = &mut stack.outer;
        }
        std::mem::swap(end, &mut outer);
        Ok(())
    }

    /// Does the same and hands over a value, if the fiber has a shortcut. Tells where it goes on.
    #[inline(always)]
    pub fn try_resume(&mut self, fiber: Gc<Fiber>, wait: Wait, value: Value) -> Option<Position> {
        let mut stack = Stack::unpark(fiber)?;
        let Some(position) = stack.take_shortcut(value) else {
            fiber.park(stack);
            return None;
        };
        self.running.wait(wait);
        stack.limit = self.limit_within(FIRST_SIZE);
        self.push(stack);
        Some(position)
    }

    /// Puts the running fiber to rest, and switches to the stack that waits for it.
    #[inline(always)]
    pub fn park(&mut self, wait: Wait) {
        self.running.wait(wait);
        if let Some(fiber) = self.fiber
            && let Some(stack) = self.pop()
        {
            fiber.park(stack);
        }
    }

    /// Does the same and hands over a value, if that stack has a shortcut. Tells where it goes on.
    #[inline(always)]
    pub fn try_yield(&mut self, wait: Wait, value: Value) -> Option<Position> {
        let position = self.running.outer.as_mut()?.take_shortcut(value)?;
        self.park(wait);
        Some(position)
    }

    /// Switches to the latest entry from native code. All the fibers above that rest in the outermost of them.
    pub fn suspend(&mut self, wait: Wait) {
        self.running.wait(Wait { shortcut: None, ..wait });
        let mut outermost = &mut *self.running;
        while outermost.outer.as_ref().is_some_and(|outer| outer.fiber.is_some()) {
            outermost = outermost.outer.as_mut().expect("it was just seen");
        }
        if let Some(fiber) = outermost.fiber
            && let Some(entry) = outermost.outer.take()
        {
            fiber.park(self.replace(entry));
        }
    }

    /// Ends the running fiber, and switches to the stack that waits for it.
    pub fn finish(&mut self) {
        if let Some(fiber) = self.fiber
            && let Some(stack) = self.pop()
        {
            fiber.is_done.set(true);
            self.recycle(stack);
        }
    }

    /// Clears what is not in use in any stack, and marks the rest. The running one is in use below `top`.
    pub fn trace(&mut self, marker: &mut Marker, top: Frame) {
        self.spare.iter_mut().for_each(|stack| stack.trim());
        let own_top = std::mem::replace(&mut self.running.top, top);
        self.running.for_each(|stack| stack.mark(marker));
        (self.running.top, self.barrier) = (own_top, self.running.barrier);
    }
}
