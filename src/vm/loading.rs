//! Has the [loader](crate::load) translate a function when it is first called, and installs the result.

use super::code::{Block, Loaded};
use super::stack::{Frame, Offset, Position};
use super::{Core, Value, encode, handlers};
use crate::heap::{Code, Global, Heap};
use crate::library::Fault;
use crate::load::{self, Piece, Runtime, Settings};
use crate::tree::{BinaryOp, UnaryOp};

/// The VM as the loader sees it.
struct Loading<'a> {
    core: &'a mut Core,
    /// Where the frame is, if the code runs only there.
    frame: Option<Frame>,
}

impl Runtime for Loading<'_> {
    fn heap(&mut self) -> &mut Heap {
        &mut self.core.heap
    }

    fn poll(&mut self) -> Result<(), Fault> {
        self.core.meter.poll()
    }

    fn unary(&mut self, operator: UnaryOp, operand: Value) -> Result<Value, Fault> {
        self.core.unary(operator, operand)
    }

    fn binary(&mut self, operator: BinaryOp, left: Value, right: Value) -> Result<Value, Fault> {
        self.core.binary(operator, left, right)
    }

    fn global_slot(&self, global: &Global) -> Option<Offset> {
        global.get().filter(|_| self.core.stack.holds_global(global.place()))?;
        self.frame?.offset_of(global.place())
    }
}

impl Core {
    /// Loads the function whose frame has just been made, unless that has been done, and tells where to go on.
    #[inline(never)]
    pub(super) fn load_first(&mut self, frame: Frame) -> Position {
        let code = frame.code();
        if code.entry() == handlers::load_first()
            && let Err(fault) = self.replace_piece(frame, None)
        {
            let position = Position { ip: handlers::leave(), frame };
            return match position.calling() {
                Some(call) => self.fail(call, fault),
                None => self.abandon(position, fault),
            };
        }
        // A call that went by the address of this stub can go straight to the code from now on.
        let (entry, closure) = (code.entry(), frame.closure().into());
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
        code.set_entry(block.entry());
        self.retired = code.replace_block(Some(block));
        if let Some(retired) = self.retired.as_ref().filter(|_| self.options.census) {
            super::listing::list(code, retired, &mut self.observer.listing);
        }
        Ok(Position { ip: code.entry(), frame })
    }

    /// Makes the threaded code of a function or a piece of one, and gives the size of its frame too.
    pub(super) fn translate(
        &mut self,
        root: &Code,
        frame: Option<Frame>,
        piece: Piece,
    ) -> Result<(Block, usize), Fault> {
        let options = self.options;
        let settings = Settings {
            optimise: options.fuse,
            fold_globals: options.fuse && !self.host_reaches_in,
            steps: self.limits.max_steps.is_some(),
            count: options.count,
            trace: options.trace,
            tiny: options.tiny,
        };
        let layout = load::translate(&mut Loading { core: self, frame }, settings, root, piece)?;
        let size = layout.frame_size;
        Ok((encode::encode(layout, root, options.census).ok_or_else(Fault::out_of_memory)?, size))
    }
}
