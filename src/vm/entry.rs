//! The ways into script code from native code.

use std::sync::Arc;

use super::slow::{Called, call_value, push_frame, switch};
use super::stack::{Position, leave, native_floor};
use super::{Core, Value, handlers};
use crate::bytecode::Verified;
use crate::heap::Closure;
use crate::library::{Failure, Fault, FaultKind, Limit, Limits, Request, uncaught};
use crate::source::{descend, recursive, with_stack_room};

impl Core {
    /// Runs a program, and gives its result. All output has been flushed by then.
    pub fn run(&mut self, program: &Arc<Verified>) -> Result<Value, Failure> {
        self.supervise(|core| {
            let main = core.link(program)?;
            core.discard_stale_code();
            core.enter(main.into(), &[])
        })
    }

    /// Calls a value, from the host or from a host function.
    pub fn call(&mut self, callee: Value, args: &[Value]) -> Result<Value, Failure> {
        self.supervise(|core| {
            core.discard_stale_code();
            core.enter(callee, args)
        })
    }

    /// Does a run or a call under the limits, and words its failure.
    #[inline(always)]
    pub fn supervise(&mut self, work: impl FnOnce(&mut Self) -> Result<Value, Fault>) -> Result<Value, Failure> {
        self.meter.begin_with(&self.limits, self.own_signal().is_raised());
        self.heap.safe_point();
        let result = self.poll().and_then(|()| work(self));
        let is_tidy = self.detached.blocks.is_empty() && !self.options.tiny && self.host.is_flushed();
        match result {
            Ok(value) if is_tidy && self.thrown == Value::NIL && !self.halted => {
                self.meter.end_with(self.own_signal().is_raised());
                Ok(value)
            }
            _ => self.tidy_up(result),
        }
    }

    /// Ends a run or a call that has failed, or has left something behind.
    #[inline(never)]
    fn tidy_up(&mut self, result: Result<Value, Fault>) -> Result<Value, Failure> {
        let mut result = result.map_err(|fault| self.describe(fault));
        self.meter.end();
        if self.is_running() {
            return result;
        }
        self.thrown = Value::NIL;
        if !self.detached.blocks.is_empty() || self.options.tiny {
            self.forget_detached();
        }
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
    #[cold]
    fn describe(&mut self, mut fault: Fault) -> Failure {
        if let FaultKind::Limit(limit @ (Limit::Heap | Limit::Stack)) = fault.kind {
            self.meter.reach(limit);
        } else if fault.kind == FaultKind::Thrown {
            let thrown = self.thrown;
            self.hosted.uncaught = Some(thrown);
            fault = uncaught(self, &thrown);
        }
        let (trace, omitted) = self.failure.take().map(|failure| (failure.trace, failure.omitted)).unwrap_or_default();
        Failure::with_trace(fault, trace, omitted)
    }

    /// Brings the loaded code in line with the settings, if nothing is running (invariant 7).
    #[inline]
    pub(super) fn discard_stale_code(&mut self) {
        if self.code_is_stale && !self.is_running() {
            (self.code_is_stale, self.host_reaches_in) = (false, self.hosted.reaches_in);
            self.discard_code(None);
        }
    }

    /// Whether an entry from native code is under way.
    #[inline]
    pub fn is_running(&self) -> bool {
        self.stack.entries() > 0
    }

    /// Calls a value from native code, and runs until it returns.
    #[inline(always)]
    pub(super) fn enter(&mut self, callee: Value, args: &[Value]) -> Result<Value, Fault> {
        self.on_new_stack(|core| core.call_at_base(callee, args))
    }

    /// Suspends the running stack, and does `work` with an empty one.
    #[inline(always)]
    pub(super) fn on_new_stack<R>(&mut self, work: impl FnOnce(&mut Self) -> Result<R, Fault>) -> Result<R, Fault> {
        if self.stack.entries() > Limits::MAX_REENTRY {
            return Err(Limit::Stack.into());
        }
        let (is_reentry, outer_floor) = (self.is_running(), self.native_floor);
        self.stack.enter(self.limits.max_stack, self.options.tiny);
        let run = || {
            self.native_floor = native_floor();
            self.lower_floor();
            work(self)
        };
        let result = if is_reentry { with_stack_room(run) } else { recursive(|| descend(run)) };
        let result = result.unwrap_or_else(|refusal| Err(refusal.into()));
        self.stack.exit();
        if self.fibers.is_overdue && self.stack.entries() == 1 {
            self.fibers.is_overdue = false;
            self.own_signal().raise(Request::Pause);
        }
        // Between runs nothing looks at the floor, and the next run most often wants it where it is.
        if is_reentry {
            self.native_floor = outer_floor;
            self.lower_floor();
        }
        result
    }

    /// Calls a value on the stack that [`Core::on_new_stack`] has given, which may serve any number of calls in turn.
    #[inline(always)]
    pub(super) fn call_at_base(&mut self, callee: Value, args: &[Value]) -> Result<Value, Fault> {
        let top = self.stack.make_room(self.stack.base().above(1 + args.len()))?;
        let base = self.stack.base();
        base.set(0, callee);
        args.iter().zip(1..).for_each(|(&arg, index)| base.above(index).set(0, arg));
        if self.heap.safe_point() {
            self.collect(top)?;
        }
        let called = match Closure::with_signature(callee, Closure::signature(args.len() as u32)) {
            Some(closure) => Called::Closure(closure, args.len()),
            None => {
                self.stack.waiting = None;
                call_value(self, callee, base, args.len())?
            }
        };
        let start = match called {
            Called::Done(value) => return Ok(value),
            Called::Closure(closure, count) => {
                push_frame(self, closure, base, count, Position { ip: leave(), frame: base })?
            }
            Called::Switch(request) => switch(self, None, request)?,
        };
        self.run_from(start)
    }

    /// Runs threaded code until the call at the base of the latest entry has its result.
    #[inline(always)]
    pub(super) fn run_from(&mut self, start: Position) -> Result<Value, Fault> {
        handlers::run(self, start);
        if self.fault.is_some() {
            std::hint::cold_path();
            self.fault.take().map_or(Ok(()), Err)?;
        }
        Ok(self.stack.base().get(0))
    }
}
