//! Throws loaded code away, even from under the frames that are running it.
//!
//! That happens while a host function runs, so every frame is waiting in a call. The word that each would return to is
//! patched to have the [loader](crate::load) make new code for the rest of that frame. No other old word runs again.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::code::{Block, Ip, Loaded};
use super::slow::fail;
use super::stack::{Frame, Position};
use super::{Core, handlers};
use crate::library::Fault;
use crate::load::{Ending, Start};

/// For how many loads a run with tiny thresholds keeps throwing code away.
const STRESSED_LOADS: u32 = 40;

/// Code that belongs to no function, but that frames of the present run may be in.
#[derive(Default)]
pub struct Detached {
    pub blocks: Vec<Rc<Block>>,
    /// The calls of old code that frames are waiting in.
    calls: HashSet<usize>,
    /// The new code for those that have ended. A recursion has many frames in one call.
    rests: HashMap<(usize, Ending), Rc<Block>>,
    /// How many functions have been loaded, if thresholds are tiny.
    loads: u32,
}

impl Detached {
    /// Whether the action at `ip` is a call whose code has been thrown away.
    pub fn has_call(&self, ip: Ip) -> bool {
        self.calls.contains(&key(ip))
    }
}

fn key(ip: Ip) -> usize {
    ip.erase().addr().get()
}

impl Core {
    /// Has every function loaded afresh when it is next called, and the rest of every frame when it is returned to.
    /// `innermost` is the latest call on the running stack.
    #[cold]
    pub(super) fn discard_code(&mut self, innermost: Option<Position>) {
        let Detached { mut blocks, loads, .. } = std::mem::take(&mut self.detached);
        self.for_each_code(|code| {
            code.set_entry(handlers::load_first());
            blocks.extend(code.replace_block(None));
        });
        let mut in_use = HashSet::default();
        let waiting = self.stacks.suspended().iter().filter_map(|stack| stack.waiting).chain(innermost);
        for Position { ip, .. } in waiting.flat_map(Position::chain) {
            if self.detached.calls.insert(key(ip)) {
                in_use.insert(std::ptr::from_ref(ip.locate().0));
                ip.offset(ip.site().length).update(1, |words| words[0].handler = handlers::DEOPTIMISE);
            }
        }
        blocks.retain(|block| in_use.contains(&Rc::as_ptr(block)));
        (self.detached.blocks, self.detached.loads) = (blocks, loads);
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

    /// The start of the code that follows a call in old code. The stack may move, unless this fails.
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
