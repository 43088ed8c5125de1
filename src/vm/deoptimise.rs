//! Throws loaded code away, even from under the frames that are running it.
//!
//! That happens between runs or while a host function runs, so every frame is waiting. The word that a call would return
//! to is patched to have the [loader](crate::load) make new code for the rest of that frame. Any other action that waits
//! is woken by the slow path, which does the same. No other old word runs again.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::code::{Block, Ip, Loaded};
use super::slow::fail;
use super::stack::{Frame, Position, Stack};
use super::{Core, handlers};
use crate::heap::Heap;
use crate::library::Fault;
use crate::load::{Ending, Start};

/// For how many loads a run with tiny thresholds keeps throwing code away.
const STRESSED_LOADS: u32 = 40;

/// Code that belongs to no function, but that frames may be in.
#[derive(Default)]
pub struct Detached {
    pub blocks: Vec<Rc<Block>>,
    /// The actions of old code that frames are waiting in.
    calls: HashSet<usize>,
    /// The new code for those that have ended. A recursion has many frames in one call.
    rests: HashMap<(usize, Ending), Rc<Block>>,
    /// How many of the blocks are pieces of top-level code that have been left since code was last thrown away.
    pub retired: usize,
    /// How many functions have been loaded, if thresholds are tiny.
    loads: u32,
    /// How many collections there had been when fibers were last found to need it.
    needed_at: u64,
}

impl Detached {
    /// Whether the action at `ip` is one that waits, and whose code has been thrown away.
    pub fn has_call(&self, ip: Ip) -> bool {
        self.calls.contains(&key(ip))
    }
}

fn key(ip: Ip) -> usize {
    ip.erase().addr().get()
}

/// Visits the stacks of all the fibers that are at rest.
fn for_each_parked(heap: &Heap, mut visit: impl FnMut(&mut Stack)) {
    for fiber in heap.fibers() {
        if let Some(mut stack) = Stack::unpark(fiber) {
            stack.for_each(&mut visit);
            fiber.park(stack);
        }
    }
}

impl Core {
    /// Drops all loaded code. A function is loaded again at its next call, and the rest of a frame on return to it.
    /// `innermost` is the latest call on the running stack.
    #[cold]
    pub(super) fn discard_code(&mut self, innermost: Option<Position>) {
        let Detached { mut blocks, loads, .. } = std::mem::take(&mut self.detached);
        self.for_each_code(|code| {
            code.set_entry(handlers::load_first());
            blocks.extend(code.replace_block(None));
        });
        let mut in_use = HashSet::default();
        let mut detach = |start: Position| {
            for Position { ip, .. } in start.chain().filter(|at| self.detached.calls.insert(key(at.ip))) {
                in_use.insert(std::ptr::from_ref(ip.locate().0));
                if ip.site().action.operation.window_base().is_some() {
                    ip.offset(ip.site().length).update(1, |words| words[0].handler = handlers::DEOPTIMISE);
                }
            }
        };
        self.stack.waiting = innermost;
        let mut detach_stack = |stack: &mut Stack| {
            stack.shortcut = None;
            stack.waiting.into_iter().for_each(&mut detach);
        };
        self.stack.for_each(&mut detach_stack);
        for_each_parked(&self.heap, detach_stack);
        blocks.retain(|block| in_use.contains(&Rc::as_ptr(block)));
        (self.detached.blocks, self.detached.loads) = (blocks, loads);
    }

    /// Drops the code that was thrown away, at the end of a run, unless a fiber may still be in it.
    #[cold]
    pub(super) fn forget_detached(&mut self) {
        let collections = self.observer.statistics.collections;
        let mut is_needed = false;
        if self.fibers.may_exist && !self.detached.blocks.is_empty() {
            // A look takes as long as marking the fibers, so there is one for each collection.
            if std::mem::replace(&mut self.detached.needed_at, collections) == collections {
                return;
            }
            let blocks: HashSet<_> = self.detached.blocks.iter().map(Rc::as_ptr).collect();
            for_each_parked(&self.heap, |stack| {
                let mut frames = stack.waiting.into_iter().flat_map(Position::chain);
                is_needed = is_needed || frames.any(|at| blocks.contains(&std::ptr::from_ref(at.ip.locate().0)));
            });
        }
        if !is_needed {
            self.detached = Detached::default();
        }
    }

    /// Throws code away for no reason now and then, as a function is about to be loaded, so that any program tests it.
    pub(super) fn stress_deoptimisation(&mut self, frame: Frame) {
        self.detached.loads = self.detached.loads.saturating_add(1);
        if self.detached.loads.is_multiple_of(2) && self.detached.loads < STRESSED_LOADS {
            self.discard_code(Position { ip: handlers::load_first(), frame }.calling());
        }
    }

    /// Tells where to go on from the patched word at `position`.
    #[inline(never)]
    pub(super) fn deoptimise(&mut self, position: Position) -> Position {
        let (block, index) = position.ip.locate();
        let call = Position { ip: block.ip(&block.sites()[index - 1]), ..position };
        self.rest_of(call, Ending::Returned).unwrap_or_else(|fault| fail(self, call, fault))
    }

    /// The start of the code that follows a wait in old code. The stack may move, unless this fails.
    pub(super) fn rest_of(&mut self, Position { ip, frame }: Position, ending: Ending) -> Result<Position, Fault> {
        let block = match self.detached.rests.get(&(key(ip), ending)) {
            Some(block) => block.clone(),
            None => {
                let block = self.translate(frame.code(), Start::After(&ip.site().action, ending), Some(frame))?;
                self.detached.rests.insert((key(ip), ending), block.clone());
                self.detached.blocks.push(block.clone());
                block
            }
        };
        Ok(Position { ip: block.entry(), frame: self.stack.reserve(frame, block.frame_size)? })
    }
}
