//! Calls of functions, methods, classes and built-ins, each in the cheapest way that what is known of it allows.

use smallvec::smallvec;

use super::Builder;
use super::guess::Likely;
use super::inline::only_stores_fields;
use super::translate::Scope;
use crate::bytecode::{Op, UNREACHABLE};
use crate::heap::{Class, Closure, Code, Gc, Text, Value};
use crate::library::{Builtin, Control, Fault, Gives, Primitive};
use crate::load::{Arg, Args, CLOSURE, Label, Operation, SLOT, Sink, Window};
use crate::tree::{BinaryOp, Equality, ModuleId, TextId};

impl Builder<'_> {
    /// Calls the value under the top `count`.
    pub(super) fn call(&mut self, scope: &Scope<'_>, count: u32, tail: bool) -> Result<(), Fault> {
        let callee = self.peek(count);
        let known = callee.constant().filter(|_| self.settings.optimise);
        let target = known.and_then(|it| it.to::<Closure>().or_else(|| it.to::<Class>()?.initializer));
        let count = target.map_or(count, |target| self.fill_optional(Code::of(target), count));
        let closure = known.and_then(Value::to::<Closure>).filter(|it| is_function_of(Code::of(*it), count));
        // In a function that is inlined into the middle of another, a tail call has a frame to come back to.
        let leaves = tail && scope.exit.is_none();

        let is_itself = callee == Arg::Slot(CLOSURE) || closure.is_some_and(|it| self.is_root(it));
        if let Some(start) = self.start.filter(|_| leaves && is_itself && is_function_of(self.root, count)) {
            self.pass_in_place(count);
            self.jump(start);
            self.has_loop = true;
            return Ok(());
        }
        if let Some(builtin) = known.and_then(Value::as_builtin).filter(|it| !it.switches()) {
            self.call_builtin(builtin, count);
            self.slide(1);
        } else if let Some(class) = known.and_then(Value::to::<Class>).filter(|it| constructs_from(*it, count)) {
            self.construct(scope, class, count)?;
        } else if let Some(closure) = closure.filter(|it| self.may_inline(scope, Code::of(*it))) {
            let parts = self.unpacked_result(scope, Code::of(closure)).filter(|_| !tail);
            self.inline(Code::of(closure), Some(closure), count, leaves, parts)?;
            self.is_unpacked = parts.is_some();
        } else if leaves && closure.is_some() && is_function_of(self.root, count) {
            self.pass_in_place(count);
            let window = Window { base: self.slot(0).min(0) - SLOT, count };
            self.emit(Operation::TailCall(window), smallvec![callee], Sink::None);
            self.reachable = false;
        } else if leaves {
            self.emit_call(count, |builder, window| (Operation::TailCall(window), smallvec![builder.peek(count)]));
        } else {
            self.call_unknown(scope, count)?;
        }
        if tail && self.reachable {
            self.return_from(scope);
        }
        Ok(())
    }

    /// Calls a value that is not known. What it is likely to be in a loop is inlined behind a guard.
    fn call_unknown(&mut self, scope: &Scope<'_>, count: u32) -> Result<(), Fault> {
        let in_full = |builder: &mut Self| {
            builder.emit_call(count, |builder, window| (Operation::Call(window), smallvec![builder.peek(count)]));
        };
        let callee = self.peek(count);
        let is_worth_guessing = self.settings.optimise && callee.slot().is_some() && self.is_in_loop();
        let join = match is_worth_guessing.then(|| self.likely_callee(count)).flatten() {
            Some(Likely::Code(code)) if is_function_of(code, count) && self.may_guard(scope, code) => {
                self.inline_if(scope, Operation::GuardCode(code.to_ref()), code, count, in_full)?
            }
            Some(Likely::Builtin(builtin)) if builtin.primitive(count as usize).is_some() => {
                let is_same = Operation::Binary(BinaryOp::Equal(Equality::Identical));
                let join = self.unless(is_same, smallvec![callee, Arg::Const(Value::builtin(builtin))], in_full);
                self.call_builtin(builtin, count);
                self.slide(1);
                join
            }
            _ => {
                in_full(self);
                return Ok(());
            }
        };
        self.rejoin(scope, join);
        Ok(())
    }

    /// Inlines a call if what is under its `count` arguments passes a guard. Gives the label at which the full call rejoins.
    fn inline_if(
        &mut self,
        scope: &Scope<'_>,
        guard: Operation,
        code: &Code,
        count: u32,
        in_full: impl FnOnce(&mut Self),
    ) -> Result<Label, Fault> {
        let parts = self.unpacked_result(scope, code).filter(|_| !self.origin.is_tail_call());
        let join = self.unless(guard, smallvec![self.peek(count)], |builder| {
            in_full(builder);
            parts.into_iter().for_each(|count| builder.unpack_early(count));
        });
        self.inline(code, None, count, false, parts)?;
        self.is_unpacked = parts.is_some();
        Ok(join)
    }

    /// Whether to inline code of which no closure is held. Only its own program is sure to keep it alive.
    pub(super) fn may_guard(&self, scope: &Scope<'_>, code: &Code) -> bool {
        std::ptr::eq(code.unit(), scope.code.unit()) && self.may_inline(scope, code)
    }

    /// Joins the guarded path and the full call, each with its result on top.
    fn rejoin(&mut self, scope: &Scope<'_>, join: Label) {
        let is_dropped = matches!(scope.code.function().code.get(self.origin.pc as usize + 1), Some(Op::Pop(1..)));
        if is_dropped && self.reachable {
            // Nothing reads the result, so this path can claim to have written it, as the other has.
            self.pop(1);
            self.push(Arg::Slot(self.slot(self.depth)));
        }
        self.place(join);
    }

    fn is_root(&self, closure: Gc<Closure>) -> bool {
        Code::of(closure).to_ref() == self.root.to_ref() && self.root.stands_alone()
    }

    /// Pops `count` arguments into the function's own parameters, and drops all else.
    fn pass_in_place(&mut self, count: u32) {
        self.lift_above_arguments(count);
        (0..count).rev().for_each(|position| self.set_local(position));
        self.pop(self.depth - count);
        self.materialise_all();
    }

    /// Copies the top `count` values up, if they are not wholly above the frame's header. Only hand-written bytecode
    /// uses up its own arguments so. Gives the number of values that were left under the copies.
    fn lift_above_arguments(&mut self, count: u32) -> u32 {
        let first = self.depth - count;
        if first >= self.arguments {
            return 0;
        }
        self.depth = self.depth.max(self.arguments);
        (first..first + count).for_each(|position| self.push(self.get(position)));
        self.depth - count - first
    }

    /// Puts the top `count` values in their slots, side by side after that of the value below them, and replaces all
    /// with the result of the call that `call` describes.
    fn emit_call(&mut self, count: u32, call: impl FnOnce(&mut Self, Window) -> (Operation, Args)) {
        let left_under = self.lift_above_arguments(count + 1);
        let base = self.depth - count - 1;
        self.materialise_where(|position, _| position > base);
        let (operation, args) = call(self, Window { base: self.slot(base), count });
        self.produce(operation, args, count + 1);
        self.slide(left_under);
    }

    /// Leaves a function with the top value.
    pub(super) fn return_from(&mut self, scope: &Scope<'_>) {
        let Some((label, position)) = scope.exit else { return self.leave(Operation::Return, 1) };
        self.slide(self.depth - 1 - position);
        let mut rest = scope.depths()[self.origin.pc as usize + 1..].iter();
        // The last return falls through, so that a test which it returns can still become a branch.
        if rest.any(|depth| *depth != UNREACHABLE) {
            self.jump(label);
        }
    }

    pub(super) fn apply(&mut self, scope: &Scope<'_>, tail: bool) {
        let leaves = tail && scope.exit.is_none();
        self.emit_call(1, |builder, window| (Operation::Apply(window.base, leaves), builder.args(2)));
        if tail {
            self.return_from(scope);
        }
    }

    pub(super) fn import(&mut self, module: ModuleId) {
        self.push(Arg::Const(Value::NIL));
        self.emit_call(0, |_, window| (Operation::Import(module, window.base), smallvec![]));
        self.pop(1);
    }

    /// Replaces the top `count` values with the result of a built-in.
    pub(super) fn call_builtin(&mut self, builtin: Builtin, count: u32) {
        let operation = Operation::Intrinsic(builtin);
        let primitive = builtin.primitive(count as usize).filter(|_| !builtin.is_method());
        let may_fold = match primitive {
            Some(Primitive::Pow) => !self.has_integer_operand(),
            other => other.is_some_and(|it| it.is_arithmetic() || matches!(it, Primitive::Bound | Primitive::Step)),
        };
        if may_fold && self.fold(count, |it, args| it.runtime.builtin(builtin, args)) {
            return;
        }
        if let (Some(Control::IntegerLiteral), 1) = (builtin.control(), count)
            && let Some(Ok(value)) = self.peek(0).constant().map(|digits| self.runtime.builtin(builtin, &[digits]))
        {
            self.pop(1);
            return self.push_constant(value);
        }
        match primitive.map(|it| (it, it.gives())) {
            Some((primitive, Gives::Value | Gives::Boolean)) => {
                let args = self.intrinsic_args(primitive, count);
                self.produce(operation, args, count);
            }
            Some((primitive, gives)) => {
                if count == 3 {
                    self.prefer_constant_key();
                }
                let args = self.intrinsic_args(primitive, count);
                self.emit(operation, args, Sink::None);
                if gives == Gives::LastArgument {
                    self.slide(count - 1);
                } else {
                    self.pop(count);
                    self.push(Arg::Const(Value::UNSPECIFIED));
                }
            }
            None => {
                let left_under = self.lift_above_arguments(count);
                let first = self.depth - count;
                self.materialise_where(|position, _| position >= first);
                let window = Window { base: self.slot(first), count };
                self.produce(Operation::Native(builtin, window), smallvec![], count);
                self.slide(left_under);
            }
        }
    }

    fn intrinsic_args(&mut self, primitive: Primitive, count: u32) -> Args {
        if !primitive.takes_field_index() {
            return self.args_with_constants(count, 1);
        }
        // The type and the index stay constants.
        self.materialise_constant(count - 1);
        if count == 4 {
            self.materialise_constant(0);
        }
        self.args(count)
    }

    /// Calls a property of the value under the top `count`.
    pub(super) fn invoke(&mut self, scope: &Scope<'_>, id: TextId, count: u32) -> Result<(), Fault> {
        let (unit, position) = (scope.code.unit(), self.depth - count - 1);
        let name = unit.text(self.runtime.heap(), id)?;
        if let Some(function) = self.module_global(position, name).and_then(|global| self.folded(&global)) {
            let callee = self.constant(function);
            self.replace(position, callee);
            return self.call(scope, count, false);
        }

        let class = self.get(position).constant().and_then(Value::to::<Class>).filter(|_| self.settings.optimise);
        if let Some(method) = class.and_then(|class| class.static_method(name.as_str()))
            && is_method_of(Code::of(method), count)
        {
            return self.call_method(scope, method, count);
        }

        let in_full = |builder: &mut Self| builder.invoke_in_full(name, count);
        let likely = || (self.settings.optimise && self.is_in_loop()).then(|| self.likely_method(count, name))?;
        let method = unit.sole_method(id).or_else(likely).filter(|it| is_method_of(it, count) && it.stands_alone());
        let join = if let Some(builtin) = Builtin::primitive_method(name.as_str(), count as usize + 1) {
            // A word has room for one constant. With two arguments, that is the receiver.
            self.materialise_where(|at, arg| count > 1 && at > position && arg.constant().is_some());
            let args = self.args_with_constants(count + 1, 1);
            let join = self.unless(Operation::Method(builtin, self.slot(position)), args, in_full);
            self.pop(count + 1);
            self.push(Arg::Slot(self.slot(position)));
            join
        } else if let Some(code) = method.filter(|code| self.may_guard(scope, code)) {
            self.materialise_constant(count);
            self.inline_if(scope, Operation::Guard(name, code.to_ref()), code, count, in_full)?
        } else {
            in_full(self);
            return Ok(());
        };
        self.rejoin(scope, join);
        Ok(())
    }

    pub(super) fn invoke_in_full(&mut self, name: Gc<Text>, count: u32) {
        self.emit_call(count, |builder, window| {
            builder.materialise_constant(count);
            (Operation::Invoke(name, window), smallvec![builder.peek(count)])
        });
    }

    /// Calls a method of the class on top, on the value under the `count` below that.
    pub(super) fn invoke_super(&mut self, scope: &Scope<'_>, name: Gc<Text>, count: u32) -> Result<(), Fault> {
        let method = self.peek(0).constant().and_then(Value::to::<Class>).and_then(|class| class.method(name));
        if let Some(method) = method.filter(|method| is_method_of(Code::of(*method), count)) {
            self.pop(1);
            return self.call_method(scope, method, count);
        }
        self.emit_call(count + 1, |builder, window| {
            builder.materialise_constant(count + 1);
            (
                Operation::InvokeSuper(name, Window { count, ..window }),
                smallvec![builder.peek(count + 1), builder.peek(0)],
            )
        });
        Ok(())
    }

    /// Calls a method that is known to fit, on the value under the top `count`.
    fn call_method(&mut self, scope: &Scope<'_>, method: Gc<Closure>, count: u32) -> Result<(), Fault> {
        let (callee, count) = (self.constant(method.into()), self.fill_optional(Code::of(method), count));
        if self.may_inline(scope, Code::of(method)) {
            return self.inline(Code::of(method), Some(method), count, false, None);
        }
        self.emit_call(count, |builder, window| {
            builder.materialise(builder.depth - count - 1);
            (Operation::CallMethod(window), smallvec![callee])
        });
        Ok(())
    }

    /// Calls a class that is known to take the top `count` values.
    fn construct(&mut self, scope: &Scope<'_>, class: Gc<Class>, count: u32) -> Result<(), Fault> {
        class.is_inlined.set(true);
        let Some(initializer) = class.initializer else {
            self.produce(Operation::New(class.root()), smallvec![], 1);
            return Ok(());
        };
        let code = Code::of(initializer);
        // Code that went on from a call in there would need the instance.
        let may_wait = self.settings.deoptimise && code.function().code.iter().any(|&op| self.may_call_operator(op));
        if self.may_inline(scope, code) && !may_wait && only_stores_fields(code, !self.settings.deoptimise) {
            return self.construct_whole(class, initializer, count);
        }
        let position = self.depth - count - 1;
        self.emit(Operation::New(class.root()), smallvec![], Sink::Slot(self.slot(position)));
        self.delayed.retain(|(at, _)| *at != position);
        self.call_method(scope, initializer, count)
    }
}

fn is_function_of(code: &Code, count: u32) -> bool {
    code.takes_exactly(count) && !code.function().method
}

fn is_method_of(code: &Code, count: u32) -> bool {
    code.missing(count).is_some() && code.function().method
}

fn constructs_from(class: Gc<Class>, count: u32) -> bool {
    class.initializer.map_or(count == 0, |initializer| is_method_of(Code::of(initializer), count))
}
