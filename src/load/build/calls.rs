//! Calls, and the inlining of small functions, methods and constructors.
//!
//! An inlined function is translated on its caller's abstract stack, so its arguments are not even moved. Its actions
//! remember the call in their origin, so stack traces show it all the same.

use std::rc::Rc;

use smallvec::smallvec;

use super::Builder;
use super::outline::Outline;
use super::translate::Scope;
use crate::bytecode::{Flow, Op, Slot, UNREACHABLE};
use crate::heap::{Class, Closure, Code, Gc, Text, Value};
use crate::library::{Builtin, Fault, Gives, Primitive};
use crate::load::{Arg, Args, CLOSURE, MOST_PARTS, Operation, SLOT, Sink, Window};
use crate::tree::{ModuleId, TextId};

/// How many instructions may be inlined into one function in all.
pub const INLINING_BUDGET: usize = 800;
/// The longest function that is inlined, in instructions.
const LONGEST_INLINED: usize = 64;
/// How many inlined calls may lie within each other.
const DEEPEST_INLINED: usize = 3;

impl Builder<'_> {
    /// Calls the value under the top `count`.
    pub(super) fn call(&mut self, scope: &Scope<'_>, count: u32, tail: bool) -> Result<(), Fault> {
        let callee = self.peek(count);
        let known = callee.constant().filter(|_| self.settings.optimise);
        let closure = known.and_then(Value::to::<Closure>).filter(|it| is_function_of(Code::of(*it), count));
        // In a function that is inlined into the middle of another, a tail call has a frame to come back to.
        let leaves = tail && scope.exit.is_none();

        let is_itself = callee == Arg::Slot(CLOSURE) || closure.is_some_and(|it| self.is_root(it));
        if leaves && is_itself && is_function_of(self.root, count) {
            self.pass_in_place(count);
            self.jump(self.start);
            return Ok(());
        }
        if let Some(builtin) = known.and_then(Value::as_builtin) {
            self.call_builtin(builtin, count);
            self.slide(1);
        } else if let Some(class) = known.and_then(Value::to::<Class>).filter(|it| constructs_from(*it, count)) {
            self.construct(scope, class, count)?;
        } else if let Some(closure) = closure.filter(|it| self.may_inline(scope, Code::of(*it))) {
            self.inline(Code::of(closure), Some(closure), count, leaves)?;
        } else if leaves && closure.is_some() && is_function_of(self.root, count) {
            self.pass_in_place(count);
            let window = Window { base: self.slot(0).min(0) - SLOT, count };
            self.emit(Operation::TailCall(window), smallvec![callee], Sink::None);
            self.reachable = false;
        } else {
            let operation = if leaves { Operation::TailCall } else { Operation::Call };
            self.emit_call(count, |builder, window| (operation(window), smallvec![builder.peek(count)]));
        }
        if tail && self.reachable {
            self.return_from(scope);
        }
        Ok(())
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
        match builtin.primitive(count as usize).filter(|_| !builtin.is_method()).map(|it| (it, it.gives())) {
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

        let in_full = |builder: &mut Self| builder.invoke_in_full(name, count);
        let is_dropped = matches!(scope.code.function().code.get(self.origin.pc as usize + 1), Some(Op::Pop(1..)));
        let method = unit.sole_method(id).filter(|code| code.takes_exactly(count) && code.stands_alone());
        let join = if let Some(builtin) = Builtin::primitive_method(name.as_str(), count as usize + 1) {
            // A word has room for one constant. With two arguments, that is the receiver.
            self.materialise_where(|at, arg| count > 1 && at > position && arg.constant().is_some());
            let args = self.args_with_constants(count + 1, 1);
            let join = self.unless(Operation::Method(builtin, self.slot(position)), args, in_full);
            self.pop(count + 1);
            self.push(Arg::Slot(self.slot(position)));
            join
        } else if let Some(code) = method.filter(|code| self.may_inline(scope, code)) {
            self.materialise_constant(count);
            let join = self.unless(Operation::Guard(name, code.to_ref()), smallvec![self.peek(count)], in_full);
            self.inline(code, None, count, false)?;
            if is_dropped && self.reachable {
                // Nothing reads the result, so this path can claim to have written it, as the other has.
                self.pop(1);
                self.push(Arg::Slot(self.slot(position)));
            }
            join
        } else {
            in_full(self);
            return Ok(());
        };
        self.place(join);
        Ok(())
    }

    fn invoke_in_full(&mut self, name: Gc<Text>, count: u32) {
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
        let callee = self.constant(method.into());
        if self.may_inline(scope, Code::of(method)) {
            return self.inline(Code::of(method), Some(method), count, false);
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
        if self.may_inline(scope, code) && only_stores_fields(code) {
            return self.construct_whole(class, initializer, count);
        }
        let position = self.depth - count - 1;
        self.emit(Operation::New(class.root()), smallvec![], Sink::Slot(self.slot(position)));
        self.delayed.retain(|(at, _)| *at != position);
        self.call_method(scope, initializer, count)
    }

    /// Inlines an initializer that [only stores fields](only_stores_fields). Nothing can see the instance before it is
    /// whole, so the values are computed first, and it is made from them in one step.
    fn construct_whole(&mut self, class: Gc<Class>, initializer: Gc<Closure>, count: u32) -> Result<(), Fault> {
        let (code, caller) = (Code::of(initializer), self.origin.clone());
        let mut scope = self.inner_scope(code, Some(initializer), self.depth - count - 1);
        let mut shape = class.root();
        for (&op, pc) in code.function().code.iter().zip(0..).take_while(|(op, _)| **op != Op::Return) {
            self.arrive(&mut scope, pc);
            match op {
                Op::GetLocal(Slot(0)) => {}
                Op::SetField(name) => shape = shape.with(code.unit().text(self.runtime.heap(), name)?),
                _ => self.instruction(&mut scope, op)?,
            }
            if !self.reachable {
                break;
            }
        }
        if self.reachable {
            self.aggregate(Operation::New(shape), shape.count() as u32);
            self.slide(count + 1);
        }
        self.origin = caller;
        Ok(())
    }

    fn may_inline(&self, scope: &Scope<'_>, code: &Code) -> bool {
        let (function, settings) = (code.function(), self.settings);
        let jumps_back = |(op, pc): (&Op, u32)| matches!(op.flow(), Flow::Jump(to) | Flow::Branch(to) if to.0 <= pc);
        // A function may be inlined into itself, which halves its calls, but only once.
        let is_nested = self.origin.chain().any(|origin| origin.caller.is_some() && origin.code == code.to_ref());
        settings.optimise
            && !settings.trace
            && scope.is_hot
            && function.code.len() <= LONGEST_INLINED.min(self.budget)
            && self.origin.chain().count() <= DEEPEST_INLINED
            && !is_nested
            && function.catches.is_empty()
            && !function.code.iter().zip(0..).any(jumps_back)
            // One that calls itself in tail position is a loop.
            && !(function.code.iter().any(|op| matches!(op, Op::TailCall(_))) && mentions_itself(code))
    }

    fn inner_scope<'a>(&mut self, code: &'a Code, closure: Option<Gc<Closure>>, base: u32) -> Scope<'a> {
        self.budget -= code.function().code.len();
        let mut scope = Scope::new(code, Rc::new(Outline::new(code.function())), base);
        (scope.closure, scope.caller) = (closure, Some(Rc::new(self.origin.clone())));
        scope
    }

    /// Translates a function in place of a call of it with the top `count` values. If it `leaves`, its returns are
    /// those of the frame.
    fn inline(&mut self, code: &Code, closure: Option<Gc<Closure>>, count: u32, leaves: bool) -> Result<(), Fault> {
        let (function, caller, exit) = (code.function(), self.origin.clone(), self.new_label(false));
        let mut scope = self.inner_scope(code, closure, self.depth - function.arguments());
        scope.exit = (!leaves).then_some((exit, self.depth - count - 1));
        self.translate_range(&mut scope, 0..function.code.len() as u32)?;
        self.origin = caller;
        self.place(exit);
        Ok(())
    }
}

fn is_function_of(code: &Code, count: u32) -> bool {
    code.takes_exactly(count) && !code.function().method
}

fn is_method_of(code: &Code, count: u32) -> bool {
    code.takes_exactly(count) && code.function().method
}

fn constructs_from(class: Gc<Class>, count: u32) -> bool {
    class.initializer.map_or(count == 0, |initializer| is_method_of(Code::of(initializer), count))
}

/// Whether a function refers to its own closure, or to a global that holds one of it.
fn mentions_itself(code: &Code) -> bool {
    code.function().code.iter().any(|op| match op {
        Op::GetGlobal(id) => {
            let closure = code.unit().globals[id.index()].get().and_then(Value::to::<Closure>);
            closure.is_some_and(|closure| Code::of(closure).to_ref() == code.to_ref())
        }
        other => *other == Op::Callee,
    })
}

/// Whether a method is a row of `this.name = value;` with different names and then `return this;`, where no value
/// mentions `this`, jumps or has variables of its own.
fn only_stores_fields(code: &Code) -> bool {
    let (function, depths) = (code.function(), code.unit().program.depths(code.id));
    let (floor, mut names) = (function.arguments(), Vec::new());
    for (&op, &depth) in function.code.iter().zip(depths) {
        let fits = match op {
            Op::GetLocal(Slot(0)) => depth == floor,
            Op::Return => return depth == floor + 1 && names.len() <= MOST_PARTS,
            Op::SetField(name) if depth == floor + 2 && !names.contains(&name) => {
                names.push(name);
                true
            }
            Op::GetLocal(slot) => depth > floor && slot.0 < floor,
            Op::SetField(_) | Op::SetLocal(_) => false,
            _ => op.flow() == Flow::Onward && u64::from(depth) > u64::from(floor) + op.effect().0,
        };
        if !fits {
            return false;
        }
    }
    false
}
