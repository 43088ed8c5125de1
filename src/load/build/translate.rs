//! Turns each instruction of the bytecode into actions.

use std::ops::Range;
use std::rc::Rc;

use smallvec::smallvec;

use super::Builder;
use super::outline::Outline;
use super::overloads::overload_of;
use super::resume::Activation;
use crate::bytecode::{Catch, Flow, Op, Target, UNREACHABLE};
use crate::heap::{Closure, Code, Gc, Global, Module, Text, Value};
use crate::library::{Fault, Gives, Overloads, Value as _};
use crate::load::{Arg, CLOSURE, Label, Landing, MOST_PARTS, Operation, Origin, Sink, Write};
use crate::tree::{BinaryOp, Bitwise, Equality, UnaryOp};

/// How many values from the top of the stack a trace shows.
const TRACED_VALUES: u32 = 4;

/// A function that is being translated: the one whose frame this is, or one that is inlined into it.
pub struct Scope<'a> {
    pub code: &'a Code,
    pub outline: Rc<Outline>,
    /// The position of its slot 0.
    pub base: u32,
    /// Its closure, if that is known.
    pub closure: Option<Gc<Closure>>,
    /// The call that it is inlined into.
    pub caller: Option<Rc<Origin>>,
    /// Where a return goes, and the position that the result takes; `None` if it leaves the frame.
    pub exit: Option<(Label, u32)>,
    /// How many values its result is unpacked into, if it is to leave those and make no tuple.
    pub parts: Option<u32>,
    /// Whether its code may well run many times, so that inlining pays.
    pub is_hot: bool,
    /// The instruction at which deoptimised code enters it, and the label for that.
    pub entry: Option<(u32, Label)>,
    /// The delayed values that it cannot change, if it is inlined and has a loop.
    pub fixed: Vec<(u32, Arg)>,
    labels: foldhash::HashMap<Target, Label>,
}

impl<'a> Scope<'a> {
    pub fn new(code: &'a Code, outline: Rc<Outline>, base: u32) -> Self {
        Self {
            code,
            outline,
            base,
            closure: None,
            caller: None,
            exit: None,
            parts: None,
            is_hot: true,
            entry: None,
            fixed: Vec::new(),
            labels: Default::default(),
        }
    }

    pub fn depths(&self) -> &'a [u32] {
        self.code.unit().program.depths(self.code.id)
    }
}

impl Builder<'_> {
    /// Translates the function whose frame this is, or the piece of it that starts at `start`.
    pub(super) fn translate_root(&mut self, outline: Rc<Outline>, start: u32) -> Result<(), Fault> {
        let mut scope = Scope::new(self.root, outline.clone(), 0);
        self.activations.push(Activation { outline, base: 0, closure: None });
        self.origin.pc = start;
        let (entry, depth) = (self.new_label(true), scope.depths()[start as usize]);
        self.place_open(entry, depth);
        if !self.root.is_top_level && self.root.function().code.iter().any(|op| matches!(op, Op::TailCall(_))) {
            let label = self.new_label(true);
            self.start = Some(label);
            self.place_open(label, depth);
        }
        self.translate_piece(&mut scope, start)
    }

    /// Translates that function from `start` to its end, or to the end of a piece.
    pub(super) fn translate_piece(&mut self, scope: &mut Scope<'_>, start: u32) -> Result<(), Fault> {
        let (outline, len) = (scope.outline.clone(), self.root.function().code.len() as u32);
        let end = if self.root.is_top_level { outline.end_of_piece(start, scope.depths()) } else { len };
        self.translate_range(scope, start..end)?;
        if end < len {
            self.place_entry(scope, end);
        }
        if self.reachable {
            self.materialise_all();
            self.emit(Operation::LoadRest(outline, end), smallvec![], Sink::None);
        }
        Ok(())
    }

    /// Places the label by which deoptimised code enters a function, if that is here.
    fn place_entry(&mut self, scope: &Scope<'_>, pc: u32) {
        if let Some((_, label)) = scope.entry.filter(|(entry, _)| *entry == pc) {
            self.place_open(label, scope.base + scope.depths()[pc as usize]);
        }
    }

    pub(super) fn landing_of(&mut self, scope: &mut Scope<'_>, catch: Catch) -> Landing {
        self.materialise_where(|position, _| position < catch.depth);
        Landing { label: self.label(scope, catch.target), slot: self.slot(catch.depth) }
    }

    pub(super) fn translate_range(&mut self, scope: &mut Scope<'_>, range: Range<u32>) -> Result<(), Fault> {
        let (code, depths) = (&scope.code.function().code, scope.depths());
        self.runtime.poll()?;
        for pc in range.filter(|pc| depths[*pc as usize] != UNREACHABLE) {
            self.arrive(scope, pc);
            if self.reachable {
                debug_assert!(self.is_unpacked || self.depth == scope.base + depths[pc as usize]);
                self.instruction(scope, code[pc as usize])?;
            }
        }
        Ok(())
    }

    /// Does all that comes before an instruction: its label, its catch, and whatever watches the run.
    pub(super) fn arrive(&mut self, scope: &mut Scope<'_>, pc: u32) {
        let (function, point) = (scope.code.function(), scope.outline.points[pc as usize]);
        self.origin = Origin { code: scope.code.to_ref(), pc, caller: scope.caller.clone() };
        self.place_entry(scope, pc);
        if point.is_target {
            let label = self.label(scope, Target(pc));
            self.has_loop |= point.is_loop_head;
            if point.is_loop_head || point.is_landing {
                self.place_open(label, scope.base + scope.depths()[pc as usize]);
            } else {
                self.place(label);
            }
        }
        if !self.reachable {
            return;
        }
        if scope.caller.is_none() {
            scope.is_hot = point.in_loop || !scope.code.is_top_level;
            let catch = scope.code.unit().program.catch(scope.code.id, pc as usize);
            self.landing = catch.map(|catch| self.landing_of(scope, catch));
        }

        let (settings, is_call) = (self.settings, pc == 0 && !scope.code.is_top_level);
        if settings.preempt && (is_call && scope.caller.is_none() || point.is_loop_head) {
            self.emit(Operation::Preempt, smallvec![], Sink::None);
        }
        if settings.steps && (is_call || point.is_loop_head) {
            self.emit(Operation::Step(1), smallvec![], Sink::None);
        }
        if settings.count && (pc == 0 || point.is_target || function.code[pc as usize - 1].flow() != Flow::Onward) {
            let rest = function.code.iter().zip(&scope.outline.points[1..]).skip(pc as usize);
            let count = 1 + rest.take_while(|(op, next)| op.flow() == Flow::Onward && !next.is_target).count();
            self.emit(Operation::Count(count as u32, is_call && !point.is_loop_head), smallvec![], Sink::None);
        }
        if settings.trace {
            self.emit(Operation::Trace, self.args(self.depth.min(TRACED_VALUES)), Sink::None);
        }
    }

    fn label(&mut self, scope: &mut Scope<'_>, target: Target) -> Label {
        let point = scope.outline.points[target.index()];
        *scope.labels.entry(target).or_insert_with(|| {
            let label = self.new_label(point.is_loop_head || point.is_landing);
            self.incoming[label as usize].kept.clone_from(&scope.fixed);
            label
        })
    }

    pub(super) fn instruction(&mut self, scope: &mut Scope<'_>, op: Op) -> Result<(), Fault> {
        let unit = scope.code.unit();
        match op {
            Op::Const(id) => {
                let value = unit.constant(self.runtime.heap(), id)?;
                self.push(Arg::Const(value));
            }
            Op::Pop(count) => self.pop(count),
            Op::Slide(count) => self.slide(count),
            Op::Dup => self.push(self.peek(0)),
            Op::Swap => self.swap(),
            Op::GetLocal(slot) => self.push(self.get(scope.base + slot.0)),
            Op::SetLocal(slot) => self.set_local(scope.base + slot.0),
            Op::GetCapture(index) => match scope.closure {
                Some(closure) => self.push(Arg::Const(closure.captures()[index as usize])),
                None if scope.caller.is_none() => self.produce(Operation::GetCapture(index), smallvec![], 0),
                None => self.produce(Operation::CaptureOf(index), smallvec![self.inlined_callee(scope.base)], 0),
            },
            Op::Callee => self.push(match scope.closure {
                Some(closure) => Arg::Const(closure.into()),
                None if scope.caller.is_none() => Arg::Slot(CLOSURE),
                None => self.inlined_callee(scope.base),
            }),
            Op::NewBox => self.operate(Operation::NewBox, 1),
            Op::GetBox => self.operate(Operation::GetBox, 1),
            Op::SetBox => self.consume(Operation::SetBox, 2),
            Op::GetGlobal(id) => self.get_global(&unit.globals[id.index()]),
            Op::SetGlobal(id) | Op::DefineGlobal(id) => {
                let once = scope.code.is_top_level && !scope.outline.points[self.origin.pc as usize].in_loop;
                self.set_global(&unit.globals[id.index()], Write { defines: op == Op::DefineGlobal(id), once });
            }

            Op::Jump(target) => {
                let label = self.label(scope, target);
                self.jump(label);
            }
            Op::JumpIfTrue(target) | Op::JumpIfFalse(target) => {
                let label = self.label(scope, target);
                self.jump_if(op == Op::JumpIfTrue(target), label);
            }
            Op::Next(target) => {
                // The action writes the cursor's slot, so that must be its own, and nothing else may read from it.
                let (label, first, cursor) = (self.label(scope, target), self.depth - 2, self.slot(self.depth - 1));
                self.materialise_where(|position, arg| position >= first || arg == Arg::Slot(cursor));
                self.prepare_edge(label);
                let (element, args) = (self.slot(self.depth), self.args(2));
                self.depth += 1;
                let test = self.action(Operation::Next(element), args, Sink::Jump(false, label));
                self.end_block(test);
            }
            Op::Throw => self.leave(Operation::Throw, 1),
            Op::Halt => self.leave(Operation::Halt, 0),
            Op::Return => self.return_from(scope),

            Op::Closure(id, count) => self.aggregate(Operation::Closure(unit.codes[id.index()].to_ref()), count),
            Op::Call(count) => self.call(scope, count, false)?,
            Op::TailCall(count) => self.call(scope, count, true)?,
            Op::Apply | Op::TailApply => self.apply(scope, op == Op::TailApply),
            Op::CallBuiltin(id, count) => {
                let builtin = unit.constant(self.runtime.heap(), id)?.as_builtin();
                self.call_builtin(builtin.expect("the verifier has checked the constant"), count);
            }
            Op::Invoke(name, count) => self.invoke(scope, name, count)?,
            Op::InvokeSuper(name, count) => {
                let name = unit.text(self.runtime.heap(), name)?;
                self.invoke_super(scope, name, count)?;
            }
            Op::Import(module) => {
                self.import(module);
                let value = unit.module(self.runtime.heap(), module)?;
                self.push(Arg::Const(value));
            }

            Op::Class(name, count) | Op::Subclass(name, count) => {
                let inherits = op == Op::Subclass(name, count);
                let operation = Operation::Class(unit.text(self.runtime.heap(), name)?, inherits);
                self.produce(operation, self.args(count + u32::from(inherits)), count + u32::from(inherits));
            }
            Op::GetField(name) => {
                let name = unit.text(self.runtime.heap(), name)?;
                self.get_field(name);
            }
            Op::SetField(name) => {
                let name = unit.text(self.runtime.heap(), name)?;
                self.materialise_constant(1);
                self.consume(Operation::SetField(name), 2);
            }
            Op::GetSuper(name) => {
                let name = unit.text(self.runtime.heap(), name)?;
                self.operate(Operation::GetSuper(name), 2);
            }
            Op::List(count) => self.aggregate(Operation::List, count),
            Op::Map(count) => self.map(scope, count)?,
            Op::Tuple(count) => {
                let is_returned = scope.code.function().code.get(self.origin.pc as usize + 1) == Some(&Op::Return);
                match scope.exit.filter(|_| is_returned && scope.parts.is_some()) {
                    Some(exit) => self.return_parts(count, exit),
                    None => self.aggregate(Operation::Tuple, count),
                }
            }
            Op::Unpack(_) if std::mem::take(&mut self.is_unpacked) => {}
            Op::Unpack(count) => self.unpack(count),

            _ if self.settings.overloads == Overloads::NONE => self.operator(op),
            _ => match overload_of(op).filter(|_| self.may_call_operator(op)) {
                Some(overload) => self.overloadable(scope, op, overload)?,
                None => self.operator(op),
            },
        }
        Ok(())
    }

    /// Translates an instruction that applies an operator, as it is where no class defines that.
    pub(super) fn operator(&mut self, op: Op) {
        match op {
            Op::Iterate => {
                self.operate(Operation::Iterate, 1);
                self.push(Arg::Const(Value::int32(0)));
            }
            Op::GetIndex => self.operate(Operation::GetIndex, 2),
            Op::SetIndex => {
                self.prefer_constant_key();
                self.consume(Operation::SetIndex, 3);
            }
            Op::Equal(Equality::Numeric) => {
                let is_no_number = |arg: &Arg| arg.constant().is_some_and(|value| value.view().to_float().is_none());
                let may_mix = self.settings.integers && !self.args(2).iter().any(is_no_number);
                self.binary(BinaryOp::Equal(if may_mix { Equality::Numeric } else { Equality::Ieee }));
            }
            _ => match (op.as_unary(), op.as_binary()) {
                (Some(operator), _) => self.unary(operator),
                (_, Some(operator)) => self.binary(operator),
                _ => unreachable!("every other instruction applies an operator"),
            },
        }
    }

    /// Exchanges the top two values.
    pub(super) fn swap(&mut self) {
        // Copies of both go on top. Popping them into the same positions, lower first, crosses them over.
        let lower = self.depth - 2;
        [lower, lower + 1].into_iter().for_each(|position| self.push(self.get(position)));
        [lower, lower + 1].into_iter().for_each(|position| self.set_local(position));
    }

    /// Whether one of the top two values is a constant integer. A shift or a power of one may be vast.
    pub(super) fn has_integer_operand(&self) -> bool {
        self.args(2).iter().any(|arg| arg.constant().and_then(Value::as_small_int).is_some())
    }

    /// Replaces the top `count` values with the result of an operation on them.
    pub(super) fn operate(&mut self, operation: Operation, count: u32) {
        let args = self.args_with_constants(count, 1);
        self.produce(operation, args, count);
    }

    /// Pops `count` values for an operation that has no result.
    fn consume(&mut self, operation: Operation, count: u32) {
        let args = self.args_with_constants(count, 1);
        self.emit(operation, args, Sink::None);
        self.pop(count);
    }

    /// Makes something from the top `count` values. Its handlers take only slots; its slow path takes anything.
    pub(super) fn aggregate(&mut self, operation: Operation, count: u32) {
        let args = self.args_with_constants(count, if count as usize <= MOST_PARTS { 0 } else { usize::MAX });
        self.produce(operation, args, count);
    }

    /// Ends this path with an operation on the top `count` values.
    pub(super) fn leave(&mut self, operation: Operation, count: u32) {
        self.emit(operation, self.args(count), Sink::None);
        self.reachable = false;
    }

    /// Writes a value to its slot if it is a constant, for a word whose `k` is taken by a cache.
    pub(super) fn materialise_constant(&mut self, below: u32) {
        if self.peek(below).constant().is_some() {
            self.materialise(self.depth - 1 - below);
        }
    }

    /// Ahead of a store with a string literal as its key, has that be the one constant, since its handlers need that.
    pub(super) fn prefer_constant_key(&mut self) {
        if self.peek(1).constant().and_then(Value::to::<Text>).is_some() {
            self.materialise_constant(0);
        }
    }

    pub(super) fn set_local(&mut self, position: u32) {
        self.store(self.slot(position), Some(position));
    }

    /// The value of a global, if the code may build on it.
    pub(super) fn folded(&self, global: &Global) -> Option<Value> {
        self.settings.fold_globals.then(|| global.fold())?
    }

    fn get_global(&mut self, global: &Rc<Global>) {
        if let Some(value) = self.folded(global) {
            self.push_constant(value);
        } else {
            self.produce(Operation::GetGlobal(global.clone()), smallvec![], 0);
        }
    }

    fn set_global(&mut self, global: &Rc<Global>, write: Write) {
        self.consume(Operation::SetGlobal(global.clone(), write), 1);
    }

    /// The global that a property of the value at a position is, if that is a known module and the global is defined.
    pub(super) fn module_global(&self, position: u32, name: Gc<Text>) -> Option<Rc<Global>> {
        let module = self.get(position).constant()?.to::<Module>()?;
        module.export(name.as_str()).filter(|global| global.get().is_some()).cloned()
    }

    fn get_field(&mut self, name: Gc<Text>) {
        if let Some(global) = self.module_global(self.depth - 1, name) {
            self.pop(1);
            return self.get_global(&global);
        }
        self.materialise_constant(0);
        self.operate(Operation::GetField(name), 1);
    }

    /// Replaces the top `count` values with what `compute` makes of them, if all are plain constants and so is that.
    pub(super) fn fold(
        &mut self,
        count: u32,
        compute: impl FnOnce(&mut Self, &[Value]) -> Result<Value, Fault>,
    ) -> bool {
        let plain = |arg: &Arg| arg.constant().filter(|value| !value.is_object());
        let operands: Option<smallvec::SmallVec<[Value; 2]>> = self.args(count).iter().map(plain).collect();
        let result = operands.and_then(|operands| compute(self, &operands).ok()).filter(|value| !value.is_object());
        let Some(value) = result else { return false };
        self.pop(count);
        self.push(Arg::Const(value));
        true
    }

    fn binary(&mut self, operator: BinaryOp) {
        let may_be_vast = operator == BinaryOp::Bitwise(Bitwise::ShiftLeft) && self.has_integer_operand();
        if may_be_vast || !self.fold(2, |builder, operands| builder.runtime.binary(operator, operands[0], operands[1]))
        {
            self.operate(Operation::Binary(operator), 2);
        }
    }

    pub(super) fn unary(&mut self, operator: UnaryOp) {
        if self.fold(1, |builder, operands| builder.runtime.unary(operator, operands[0])) {
            return;
        }
        let test = self.producer().filter(|action| is_test(&action.operation, action.args.len()));
        match (operator, test.map(|action| &mut action.sink)) {
            (UnaryOp::NonZero | UnaryOp::Boolean, Some(_)) => {}
            (UnaryOp::Not, Some(sink)) => *sink = opposite(*sink),
            (UnaryOp::Not, None) => {
                self.operate(Operation::Truth, 1);
                self.unary(UnaryOp::Not);
            }
            _ => self.operate(Operation::Unary(operator), 1),
        }
    }

    /// Pops a value, and jumps if its truth is `when`. A test that has just made the value jumps by itself.
    fn jump_if(&mut self, when: bool, label: Label) {
        let (value, is_fused) = (self.peek(0), self.producer().is_some_and(|it| is_test(&it.operation, it.args.len())));
        self.pop(1);
        if let Some(constant) = value.constant() {
            if constant.is_true() == when {
                self.jump(label);
            }
        } else if is_fused && let Some(mut test) = self.graph[self.block].actions.pop() {
            test.sink = Sink::Jump(when != matches!(test.sink, Sink::Opposite(_)), label);
            self.prepare_edge(label);
            self.end_block(test);
        } else {
            self.branch(Operation::Truth, smallvec![value], when, label);
        }
    }
}

fn opposite(sink: Sink) -> Sink {
    match sink {
        Sink::Slot(slot) => Sink::Opposite(slot),
        Sink::Opposite(slot) => Sink::Slot(slot),
        other => other,
    }
}

/// Whether an operation on so many operands always gives a boolean, and does nothing else.
fn is_test(operation: &Operation, count: usize) -> bool {
    match *operation {
        Operation::Truth | Operation::Unary(UnaryOp::NonZero | UnaryOp::Boolean) => true,
        Operation::Binary(BinaryOp::Order(..) | BinaryOp::Equal(_)) => true,
        Operation::Intrinsic(builtin) => builtin.primitive(count).is_some_and(|it| it.gives() == Gives::Boolean),
        _ => false,
    }
}
