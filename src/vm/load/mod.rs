//! The loader: turns a function's stack bytecode into threaded code when it is first called.
//!
//! 1. [`translate`] runs through the bytecode with an [abstract stack](operands). The verifier has fixed the depth at
//!    every instruction, so a position on the stack is a slot of the frame, and there is no stack pointer. Pushing a
//!    local or a constant emits nothing: it becomes an operand of whatever uses it. [`calls`] inlines small functions.
//! 2. [`layout`] moves rare code out of line, and [`jumps`] turns loops round so that their test is at the bottom.
//! 3. [`select`] picks a handler for each action, and [`encode`] fuses neighbours and writes the words.
//!
//! Loading late lets the loader see which globals have become constants. Top-level code is loaded a piece at a time,
//! each when it is reached, for the same reason.

mod calls;
mod encode;
mod jumps;
mod labels;
mod layout;
mod maps;
mod operands;
mod outline;
mod select;
mod translate;

use std::rc::Rc;

pub use outline::{Outline, once_only};

use super::action::{Action, Arg, Label, Landing, Origin};
use super::code::Block;
use super::stack::{Frame, HEADER, Offset, Position};
use super::unit::Code;
use super::{Core, Value, handlers};
use crate::heap::{Gc, Map};
use crate::library::Fault;

/// Where a piece of top-level code starts, unless it is the first.
type Piece = Option<(Rc<Outline>, u32)>;

/// An element of the code that is being made.
#[derive(Clone)]
enum Item {
    Action(Action),
    Label(Label),
    /// What follows belongs out of line, or in line again.
    Cold(bool),
}

/// The state of the translation of one function.
struct Loader<'a> {
    core: &'a mut Core,
    /// The function whose frame this is.
    root: &'a Code,
    /// How many positions lie below the frame's header.
    arguments: u32,
    /// Where the frame is, if the code runs only there. Then it can address globals as slots.
    frame: Option<Frame>,

    /// How many values are on the abstract stack.
    depth: u32,
    /// The positions whose slots have not been written, from the lowest, and where their values are.
    delayed: Vec<(u32, Arg)>,
    /// Whether the top value is the result of the last item, which can still be sent elsewhere.
    fresh: bool,
    /// Whether control can reach this point.
    reachable: bool,

    items: Vec<Item>,
    /// Actions that turned out to be needed before an item that had been emitted.
    insertions: Vec<(usize, Action)>,
    labels: Vec<labels::Incoming>,
    /// The instruction that is being translated, and its catch.
    origin: Origin,
    landing: Option<Landing>,
    /// The end of the highest slot that has been used.
    top: Offset,
    constants: Vec<Value>,
    /// Those of the constants that [map literals](maps) are copied from.
    models: Vec<Gc<Map>>,
    /// How many more instructions may be inlined.
    budget: usize,
}

impl Core {
    /// Loads the function whose frame has just been made, unless that has been done, and tells where to go on.
    #[inline(never)]
    pub(super) fn load_first(&mut self, frame: Frame) -> Position {
        let code = frame.code();
        if code.entry.get() == handlers::load_first()
            && let Err(fault) = self.replace_piece(frame, None)
        {
            let position = Position { ip: handlers::leave(), frame };
            return match position.calling() {
                Some(call) => self.fail(call, fault),
                None => self.abandon(position, fault),
            };
        }
        // A call that went by the address of this stub can go straight to the code from now on.
        let (entry, closure) = (code.entry.get(), frame.closure().into());
        let start = Position { ip: entry, frame };
        if let Some(Position { ip: call, .. }) = start.calling()
            && call.second().word().k == handlers::load_first().to_bits()
            && call.callee() == closure
        {
            call.set_callee(closure, entry);
        }
        start
    }

    /// Gives the function of this frame its code, or its next piece of code, and tells where that starts.
    pub(super) fn replace_piece(&mut self, frame: Frame, piece: Piece) -> Result<Position, Fault> {
        let code = frame.code();
        let (block, size) = self.translate(code, code.is_top_level.then_some(frame), piece)?;
        self.stack.admit(frame, size)?;
        self.raise_barrier();
        code.entry.set(block.entry());
        self.retired = code.block.replace(Some(block));
        if let Some(retired) = self.retired.as_ref().filter(|_| self.options.census) {
            super::listing::list(code, retired, &mut self.observer.listing);
        }
        Ok(Position { ip: code.entry.get(), frame })
    }

    /// Makes the threaded code of a function or a piece of one, and gives the size of its frame too.
    pub(super) fn translate(
        &mut self,
        root: &Code,
        frame: Option<Frame>,
        piece: Piece,
    ) -> Result<(Block, usize), Fault> {
        let options = self.options;
        let mut loader = Loader {
            core: self,
            root,
            arguments: root.function().arguments(),
            frame,
            depth: 0,
            delayed: Vec::new(),
            fresh: false,
            reachable: true,
            items: Vec::new(),
            insertions: Vec::new(),
            labels: Vec::new(),
            origin: Origin { code: root.to_ref(), pc: 0, caller: None },
            landing: None,
            top: HEADER,
            constants: Vec::new(),
            models: Vec::new(),
            budget: if options.tiny { 40 } else { calls::INLINING_BUDGET },
        };
        let has_loop = loader.translate_root(piece)?;
        let Loader { items, insertions, labels, top, constants, .. } = loader;
        // Improving code that runs once would take longer than running it.
        let fuse = options.fuse && (has_loop || !root.is_top_level);
        let layout = layout::arrange(items, insertions, labels.len(), fuse);
        let block = encode::encode(layout, root, constants, fuse, options.census).ok_or_else(Fault::out_of_memory)?;
        // A call writes a header above its arguments, and a rest parameter may take one slot more.
        Ok((block, (top + 2 * HEADER) as usize))
    }
}
