//! Runs the [loader](crate::load) on a function when it is first called, and installs the result.

use std::rc::Rc;

use super::code::{Block, Loaded};
use super::layouts::{Callee, LastCallee, Layout};
use super::stack::{Frame, Position, leave};
use super::{Core, Value, encode, handlers, slow};
use crate::heap::{Code, Heap};
use crate::library::{Builtin, Fault};
use crate::load::{self, Runtime, Settings, Start};
use crate::tree::{BinaryOp, UnaryOp};

impl Runtime for Core {
    fn heap(&mut self) -> &mut Heap {
        &mut self.heap
    }

    fn poll(&mut self) -> Result<(), Fault> {
        self.meter.poll()
    }

    fn unary(&mut self, operator: UnaryOp, operand: Value) -> Result<Value, Fault> {
        slow::unary(self, operator, operand)
    }

    fn binary(&mut self, operator: BinaryOp, left: Value, right: Value) -> Result<Value, Fault> {
        slow::binary(self, operator, left, right)
    }

    fn builtin(&mut self, builtin: Builtin, args: &[Value]) -> Result<Value, Fault> {
        builtin.native()(self, args)
    }
}

impl Core {
    /// Loads the function whose frame has just been made, unless that has been done, makes room for the frame, and tells
    /// where to go on.
    #[inline(never)]
    pub(super) fn load_first(&mut self, frame: Frame) -> Position {
        let code = frame.code();
        let loaded = code.block().map(|block| (block.entry(), block.frame_size));
        let started = match loaded {
            Some((ip, size)) => self.stack.reserve(frame, size).map(|frame| Position { ip, frame }),
            None => {
                if self.options.tiny {
                    self.stress_deoptimisation(frame);
                }
                self.replace_piece(frame, Start::Entry)
            }
        };
        let start = match started {
            Ok(start) => start,
            Err(fault) => {
                let position = Position { ip: leave(), frame };
                return match position.calling() {
                    Some(call) => slow::fail(self, call, fault),
                    None => slow::abandon(self, position, fault),
                };
            }
        };
        // A call that went by the address of this stub can go straight to the code from now on.
        let closure = Value::from(start.frame.closure());
        if let Some(Position { ip: call, .. }) = start.calling()
            && let last = LastCallee::read(call)
            && (last.closure as u64, last.entry) == (closure.to_bits(), Some(handlers::load_first()))
        {
            call.store(Callee { closure, entry: Some(code.entry()) });
        }
        start
    }

    /// Gives the function of this frame its code, or its next piece of code, and tells where that starts. The stack may
    /// move, unless this fails.
    pub(super) fn replace_piece(&mut self, frame: Frame, start: Start<'_>) -> Result<Position, Fault> {
        let code = frame.code();
        let block = self.translate(code, start, Some(frame))?;
        let start = Position { ip: block.entry(), frame: self.stack.reserve(frame, block.frame_size)? };
        // A larger frame needs room made for it on each stack, so its calls go on coming through `load_first`.
        code.set_entry(if block.frame_size <= self.stack.least_slack() { start.ip } else { handlers::load_first() });
        self.retired = code.replace_block(Some(block));
        if let Some(retired) = self.retired.as_ref().filter(|_| self.fibers.may_continue) {
            self.detached.blocks.push(Rc::clone(retired));
            self.detached.retired += 1;
        }
        if let Some(retired) = self.retired.as_ref().filter(|_| self.options.census) {
            super::listing::list(code, retired, &mut self.observer.listing);
        }
        Ok(start)
    }

    /// Makes the threaded code of a function, or of a piece of one.
    pub(super) fn translate(
        &mut self,
        root: &Code,
        start: Start<'_>,
        frame: Option<Frame>,
    ) -> Result<Rc<Block>, Fault> {
        let options = self.options;
        let settings = Settings {
            optimise: options.fuse,
            fold_globals: options.fuse,
            deoptimise: options.fuse && self.host_reaches_in || self.fibers.may_exist || options.tiny,
            fibers: self.fibers.may_exist,
            preempt: self.fibers.may_pause,
            integers: self.has_integers,
            overloads: self.overloads,
            steps: self.limits.max_steps.is_some() || self.fibers.count_steps,
            count: options.count,
            trace: options.trace,
            tiny: options.tiny,
        };
        let layout = load::translate(self, settings, root, start, &|slot| Some(frame?.get(slot)))?;
        encode::encode(layout, root, options).ok_or_else(Fault::out_of_memory)
    }
}
