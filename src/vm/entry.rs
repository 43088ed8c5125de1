//! The ways into script code from native code.

use std::sync::Arc;

use super::code::Loaded;
use super::slow::Called;
use super::stack::{Position, Stack};
use super::{Core, Value, handlers};
use crate::bytecode::Verified;
use crate::library::{Failure, Fault, FaultKind, Limit, Limits, Style, display};
use crate::source::{descend, recursive, with_stack_room};

impl Core {
    /// Runs a program, and gives its result. All output has been flushed by then.
    pub fn run(&mut self, program: &Arc<Verified>) -> Result<Value, Failure> {
        self.supervise(|core| {
            let main = core.link(program)?;
            core.prepare()?;
            core.enter(main.into(), &[])
        })
    }

    /// Calls a value, from the host or from a host function.
    pub fn call(&mut self, callee: Value, args: &[Value]) -> Result<Value, Failure> {
        self.supervise(|core| {
            core.prepare()?;
            core.enter(callee, args)
        })
    }

    /// Does a run or a call under the limits, and words its failure.
    pub fn supervise(&mut self, work: impl FnOnce(&mut Self) -> Result<Value, Fault>) -> Result<Value, Failure> {
        self.meter.begin(&self.limits);
        self.heap.safe_point();
        let mut result = self.meter.poll().and_then(|()| work(self)).map_err(|fault| self.describe(fault));
        self.meter.end();
        if !self.entries.is_empty() {
            return result;
        }
        self.thrown = Value::NIL;
        if std::mem::take(&mut self.halted) {
            result = Ok(Value::NIL);
        }
        let went_well = result.as_ref().err().is_none_or(|failure| matches!(failure.fault.kind, FaultKind::Exit(_)));
        match self.host.flush() {
            Err(fault) if went_well => Err(self.describe(fault)),
            _ => result,
        }
    }

    /// Gives the fault for a host function to fail with when a call of its own has failed, and keeps that call's trace.
    pub fn pass_on(&mut self, failure: Failure) -> Fault {
        let fault = failure.fault.clone();
        self.failure = Some(failure).filter(|failure| !failure.trace.is_empty());
        fault
    }

    /// Joins a fault to the calls that it left.
    fn describe(&mut self, mut fault: Fault) -> Failure {
        if let FaultKind::Limit(limit @ (Limit::Heap | Limit::Stack)) = fault.kind {
            self.meter.reach(limit);
        } else if fault.kind == FaultKind::Thrown {
            let (thrown, mut printed) = (self.thrown, String::new());
            fault = display(self, &thrown, Style::ASharp, &mut printed).err().unwrap_or(Fault::uncaught(&printed));
        }
        let (trace, omitted) = self.failure.take().map(|failure| (failure.trace, failure.omitted)).unwrap_or_default();
        Failure::with_trace(fault, trace, omitted)
    }

    /// Brings the stack and the loaded code in line with the settings, if nothing is running (invariant 7).
    pub(super) fn prepare(&mut self) -> Result<(), Fault> {
        if !self.entries.is_empty() {
            return Ok(());
        }
        if self.stack.size() != self.limits.max_stack {
            let stack = Stack::new(self.limits.max_stack)?;
            self.globals.move_to(&stack);
            (self.stack, self.code_is_stale) = (stack, true);
        }
        if std::mem::take(&mut self.code_is_stale) {
            self.for_each_code(|code| {
                code.set_entry(handlers::load_first());
                code.replace_block(None);
            });
        }
        self.raise_barrier();
        Ok(())
    }

    /// Calls a value above all that is on the stack, and runs until it returns.
    pub(super) fn enter(&mut self, callee: Value, args: &[Value]) -> Result<Value, Fault> {
        if self.entries.len() > Limits::MAX_REENTRY {
            return Err(Limit::Stack.into());
        }
        let (base, waiting) = (self.stack.top, self.position.take());
        self.entries.push(waiting);
        let is_reentry = self.entries.len() > 1;
        let run = || {
            let top = base.above(1 + args.len());
            self.make_room(top)?;
            base.set(0, callee);
            args.iter().zip(1..).for_each(|(&arg, index)| base.above(index).set(0, arg));
            if self.heap.safe_point() {
                self.collect(top)?;
            }
            let back = Position { ip: handlers::leave(), frame: base };
            match self.call_value(callee, base, args.len())? {
                Called::Done(value) => return Ok(value),
                Called::Closure(closure, count) => {
                    let start = self.push_frame(closure, base.above(1 + count), back)?;
                    handlers::run(self, start);
                }
            }
            self.fault.take().map_or_else(|| Ok(base.get(0)), Err)
        };
        let result = if is_reentry { with_stack_room(run) } else { recursive(|| descend(run)) };
        let result = result.unwrap_or_else(|refusal| Err(refusal.into()));
        self.entries.pop();
        (self.stack.top, self.position) = (base, waiting);
        result
    }
}
