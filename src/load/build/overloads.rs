//! Operators that a class may define.
//!
//! Only once some linked program defines one do its instructions get a test of their receiver. The method is inlined
//! where the receiver is likely to have it, and is called out of line elsewhere.

use smallvec::smallvec;

use super::Builder;
use super::translate::Scope;
use crate::bytecode::Op;
use crate::heap::{Gc, Instance, Text};
use crate::library::{Builtin, Fault, Overload};
use crate::load::{Arg, Operation};
use crate::tree::{BinaryOp, UnaryOp};

/// The method that an instruction may stand for.
pub fn overload_of(op: Op) -> Option<Overload> {
    match op {
        Op::GetIndex => Some(Overload::Get),
        Op::SetIndex => Some(Overload::Set),
        Op::Iterate => Some(Overload::Iterate),
        _ => op.as_binary().and_then(BinaryOp::overload).or_else(|| op.as_unary()?.overload()),
    }
}

fn swaps_operands(op: Op) -> bool {
    op.as_binary().is_some_and(BinaryOp::swaps_operands)
}

impl Builder<'_> {
    /// Whether an instruction may call script code, though it is no call.
    pub(super) fn may_call_operator(&self, op: Op) -> bool {
        let overloads = self.settings.overloads;
        overload_of(op).is_some_and(|it| overloads.has(it) || it == Overload::Add && overloads.has(Overload::Text))
    }

    /// Translates an instruction that [may call](Builder::may_call_operator).
    pub(super) fn overloadable(&mut self, scope: &Scope<'_>, op: Op, overload: Overload) -> Result<(), Fault> {
        let (count, is_equality) = (overload.params(), overload == Overload::Equal);
        let below = if swaps_operands(op) { 0 } else { count };
        let may_be_instance = |arg: Arg| arg.constant().is_none_or(|value| value.to::<Instance>().is_some());
        if !self.settings.overloads.has(overload)
            || !may_be_instance(self.peek(below))
            || is_equality && !may_be_instance(self.peek(0))
        {
            self.without_method(op);
            return Ok(());
        }
        let name = self.runtime.heap().intern(overload.name())?;
        self.constant(name.into());
        self.materialise_constant(below);
        if is_equality {
            self.materialise_constant(0);
        }
        let likely = self.settings.optimise.then(|| self.likely_operator(below, name)).flatten();
        let fits =
            |code: &&crate::heap::Code| code.takes_exactly(count) && code.function().method && code.stands_alone();
        let Some(code) = likely.filter(fits).filter(|code| self.may_guard(scope, code)) else {
            self.with_any_method(op, name, below);
            return Ok(());
        };
        let unlike =
            is_equality.then(|| self.unless(Operation::IsInstance, self.args(1), |builder| builder.operator(op)));
        let guard = Operation::Guard(name, code.to_ref());
        let join = self.unless(guard, smallvec![self.peek(below)], |builder| builder.with_any_method(op, name, below));
        if swaps_operands(op) {
            self.swap();
        }
        self.inline(code, None, count, false, None)?;
        self.after_overload(op);
        self.place(join);
        unlike.into_iter().for_each(|label| self.place(label));
        Ok(())
    }

    /// Does an instruction whose receiver has `below` values above it, and may have a method for it.
    fn with_any_method(&mut self, op: Op, name: Gc<Text>, below: u32) {
        let join = self.unless(Operation::Lacks(name), smallvec![self.peek(below)], |builder| {
            let is_equality = matches!(op, Op::Equal(_));
            let unlike =
                is_equality.then(|| builder.unless(Operation::IsInstance, builder.args(1), |it| it.operator(op)));
            if swaps_operands(op) {
                builder.swap();
            }
            builder.invoke_in_full(name, op.effect().0 as u32 - 1);
            builder.after_overload(op);
            unlike.into_iter().for_each(|label| builder.place(label));
        });
        self.without_method(op);
        self.place(join);
    }

    /// Does an instruction whose receiver has no method for it. A `+` may yet print something that has one for that.
    fn without_method(&mut self, op: Op) {
        let is_plain = |arg: &Arg| arg.constant().is_some_and(|value| !value.is_object());
        let may_print = overload_of(op) == Some(Overload::Add) && self.settings.overloads.has(Overload::Text);
        if !may_print || self.args(2).iter().any(is_plain) {
            return self.operator(op);
        }
        let (args, print) =
            (self.args_with_constants(2, 1), Builtin::find("asharp", "%join").expect("the library has it"));
        let join = self.unless(Operation::PrintsNothing, args, |builder| builder.call_builtin(print, 2));
        self.operator(op);
        self.place(join);
    }

    /// Turns the result of a method, which is on top, into what the instruction that it stands for leaves.
    pub(super) fn after_overload(&mut self, op: Op) {
        match op {
            _ if !self.reachable => {}
            Op::SetIndex => self.pop(1),
            Op::Iterate => self.operator(op),
            _ if let Some(truth) = op.as_binary().and_then(BinaryOp::holds_if) => {
                (0..1 + u32::from(truth)).for_each(|_| self.unary(UnaryOp::Not));
            }
            _ => {}
        }
    }
}
