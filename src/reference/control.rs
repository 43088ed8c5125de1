//! The walk itself: the order in which expressions are evaluated, and the ways of leaving them early.

use std::rc::Rc;

use super::call::Call;
use super::program::Program;
use super::value::Kind;
use super::{Interpreter, Value};
use crate::library::sequence::{contents, length};
use crate::library::{Engine, Fault, FaultKind, Overload, Value as _, View};
use crate::tree::{Expr, ExprId, LoopId, ModuleId, VarId};

/// An expression that is not finished.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub node: ExprId,
    pub stage: Stage,
    /// How many values there were when it began. Its operands lie above them.
    pub base: usize,
}

/// What an expression has just evaluated. The value of that is on top of the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Nothing yet, so there is no value.
    Start,
    /// Its operands, or the condition that decides what comes next.
    Operands,
    /// The body of a loop, a `try` or a module.
    Body,
    /// The step of a loop; or in a loop over a fiber, that fiber up to its next `yield`.
    Step,
    /// The method that its operator stands for.
    Overload,
    /// So many items of a block.
    Items(u32),
}

impl Interpreter {
    /// Runs until only `floor` calls are left, and gives the result of the last to return. After a fault, the calls
    /// stay as they were, for the trace or for a `try` below the floor.
    pub(super) fn finish_calls(&mut self, floor: usize) -> Result<Value, Fault> {
        let reentries = self.reentries;
        loop {
            let calls = self.calls.len();
            self.end_fibers(|fiber| fiber.calls >= calls && fiber.reentries >= reentries);
            if calls <= floor {
                let result = self.pop();
                let Some(caller) = self.frozen.clone().filter(|_| reentries == 0) else { return Ok(result) };
                self.thaw(caller);
                self.values.push(result);
            }
            self.release_if_due();
            if let Err(fault) = self.advance().or_else(|fault| self.catch(fault, floor)) {
                self.end_fibers(|fiber| fiber.reentries >= reentries);
                return Err(fault);
            }
        }
    }

    /// Makes an expression the next thing to be done.
    pub(super) fn evaluate(&mut self, node: ExprId) {
        self.tasks.push(Task { node, stage: Stage::Start, base: 0 });
    }

    /// Evaluates `child`, and then comes back to `task` at `stage`. A missing child gives `absent`.
    fn evaluate_for(&mut self, task: Task, stage: Stage, child: Option<ExprId>, absent: Value) {
        self.tasks.push(Task { stage, ..task });
        match child {
            Some(child) => self.evaluate(child),
            None => self.values.push(absent),
        }
    }

    fn then(&mut self, task: Task, stage: Stage, child: ExprId) {
        self.evaluate_for(task, stage, Some(child), Value::Nil);
    }

    /// Performs the next task, or returns from a function that has none left.
    fn advance(&mut self) -> Result<(), Fault> {
        let call = self.calls.last_mut().expect("code runs within a call");
        if self.tasks.len() == call.outer_tasks {
            self.return_top();
            return Ok(());
        }
        let mut task = self.tasks.pop().expect("the call has a task");
        (call.at, call.is_released) = (task.node, false);
        let program = Rc::clone(&call.program);
        if task.stage == Stage::Start {
            task.base = self.values.len();
        }
        self.perform(&program, task)
    }

    fn perform(&mut self, program: &Rc<Program>, task: Task) -> Result<(), Fault> {
        let expr = &program.tree[task.node].expr;
        match (expr, task.stage) {
            (Expr::Block(items), _) => self.block(task, items),
            (&Expr::Loop { condition, body, step, .. }, _) => self.turn(task, condition, body, step)?,
            (&Expr::Import(module), _) => self.import(task, program, module)?,

            (&(Expr::If(first, ..) | Expr::And(first, _) | Expr::Or(first, _)), Stage::Start) => {
                self.then(task, Stage::Operands, first);
            }
            (&Expr::If(_, consequent, alternative), _) => {
                match if self.pop().is_true() { Some(consequent) } else { alternative } {
                    Some(branch) => self.evaluate(branch),
                    None => self.values.push(Value::Nil),
                }
            }
            (&(Expr::And(_, right) | Expr::Or(_, right)), _) => {
                if self.values[task.base].is_true() == matches!(expr, Expr::And(..)) {
                    self.pop();
                    self.evaluate(right);
                }
            }

            (&Expr::ForIn { sequence, .. }, Stage::Start) => self.then(task, Stage::Operands, sequence),
            (&Expr::ForIn { variable, body, .. }, _) => self.iterate(task, variable, body)?,
            (&Expr::Try { body, .. }, Stage::Start) => self.then(task, Stage::Body, body),
            (Expr::Try { .. }, _) => {}

            (&Expr::Let(variable, value), Stage::Start) if matches!(program.tree[value].expr, Expr::Function(_)) => {
                // It exists before its value does, so that the function can capture itself.
                self.declare(variable, Value::Nil)?;
                self.then(task, Stage::Operands, value);
            }
            (_, Stage::Overload) => self.finish_overload(expr),
            (_, Stage::Start) => return self.evaluate_operands(program, task),
            _ => return self.conclude(program, task),
        }
        Ok(())
    }

    fn evaluate_operands(&mut self, program: &Rc<Program>, task: Task) -> Result<(), Fault> {
        let first = self.tasks.len();
        program.tree[task.node].expr.for_each_child(|child| self.evaluate(child));
        if self.tasks.len() == first {
            return self.conclude(program, task);
        }
        self.tasks.push(Task { stage: Stage::Operands, ..task });
        self.tasks[first..].reverse();
        Ok(())
    }

    /// Finishes an expression whose operands are all on the stack.
    fn conclude(&mut self, program: &Rc<Program>, task: Task) -> Result<(), Fault> {
        match program.tree[task.node].expr {
            Expr::Return(_) => self.return_top(),
            Expr::Break(label, value) => {
                let value = if value.is_some() { self.pop() } else { Value::Nil };
                let target = self.unwind_to(program, label);
                self.values.truncate(target.base);
                self.values.push(value);
            }
            Expr::Continue(label) => {
                let target = self.unwind_to(program, label);
                self.tasks.push(target);
            }
            Expr::Throw(_) => {
                let thrown = self.pop();
                return Err(self.throw(thrown));
            }
            ref operation => {
                let operands = self.values.split_off(task.base);
                match self.find_overload(operation, &operands)? {
                    Some(method) => self.start_overload(task, operation, &method, operands)?,
                    None => self.operate(program, operation, operands)?,
                }
            }
        }
        Ok(())
    }

    fn find_overload(&mut self, expr: &Expr, operands: &[Value]) -> Result<Option<Value>, Fault> {
        let is_instance = |value: &Value| matches!(value.kind(), Some(Kind::Instance(..)));
        match expr.overload() {
            Some(Overload::Equal) if !is_instance(&operands[1]) => Ok(None),
            Some(overload) => self.operator_method(&operands[usize::from(swaps_operands(expr))], overload),
            None => Ok(None),
        }
    }

    fn start_overload(
        &mut self,
        task: Task,
        expr: &Expr,
        method: &Value,
        mut operands: Vec<Value>,
    ) -> Result<(), Fault> {
        self.tasks.push(Task { stage: Stage::Overload, ..task });
        if let Expr::SetIndex(..) = expr {
            self.values.push(operands[2].clone());
        }
        self.start_call(method, Some(operands.remove(swaps_operands(expr).into())), operands, false)
    }

    fn finish_overload(&mut self, expr: &Expr) {
        match expr {
            Expr::SetIndex(..) => _ = self.pop(),
            Expr::Binary(operator, ..) if let Some(truth) = operator.holds_if() => {
                let holds = self.pop().is_true() == truth;
                self.values.push(Value::Bool(holds));
            }
            _ => {}
        }
    }

    fn return_top(&mut self) {
        let result = self.pop();
        self.leave();
        self.values.push(result);
    }

    fn block(&mut self, task: Task, items: &[ExprId]) {
        let done = if let Stage::Items(done) = task.stage { done } else { 0 };
        self.values.truncate(task.base);
        match items[done as usize..] {
            [] => self.values.push(Value::Nil),
            [last] => self.evaluate(last),
            [next, ..] => self.then(task, Stage::Items(done + 1), next),
        }
    }

    fn turn(&mut self, task: Task, condition: Option<ExprId>, body: ExprId, step: Option<ExprId>) -> Result<(), Fault> {
        let holds = task.stage == Stage::Operands && self.pop().is_true();
        self.values.truncate(task.base);
        match task.stage {
            Stage::Operands if holds => {
                self.meter.step()?;
                self.then(task, Stage::Body, body);
            }
            Stage::Operands => self.values.push(Value::Nil),
            Stage::Body => self.evaluate_for(task, Stage::Step, step, Value::Nil),
            _ => self.evaluate_for(task, Stage::Operands, condition, Value::Bool(true)),
        }
        Ok(())
    }

    /// Takes a turn of a `for ... in`, which keeps its sequence and the next index on the stack.
    fn iterate(&mut self, task: Task, variable: VarId, body: ExprId) -> Result<(), Fault> {
        if matches!(task.stage, Stage::Operands | Stage::Overload) {
            let sequence = self.pop();
            if task.stage == Stage::Operands
                && let Some(method) = self.operator_method(&sequence, Overload::Iterate)?
            {
                self.tasks.push(Task { stage: Stage::Overload, ..task });
                return self.start_call(&method, Some(sequence), Vec::new(), false);
            }
            let sequence = contents(&sequence);
            let sequence = match sequence.view() {
                View::List | View::Text(_) | View::Fiber { .. } => sequence,
                row if row.is_row() => sequence,
                View::Map => self.keys(&sequence)?,
                other => return Err(Fault::not_iterable(other)),
            };
            self.values.extend([sequence, Value::Int(0)]);
        }
        let yielded = (task.stage == Stage::Step).then(|| self.pop());
        self.values.truncate(task.base + 2);
        let sequence = self.values[task.base].clone();
        if let (View::Fiber { is_done: false }, None) = (sequence.view(), &yielded) {
            self.tasks.push(Task { stage: Stage::Step, ..task });
            return self.resume(&sequence, Value::Nil);
        }
        let (index, sequence) = (self.pop(), self.pop());
        let next = if let Value::Int(next) = index { next } else { 0 };
        let given =
            sequence.next_key().or(yielded.filter(|_| matches!(sequence.view(), View::Fiber { is_done: false })));
        if given.is_none() && next as usize >= length(&sequence).unwrap_or(0) {
            self.values.push(Value::Nil);
            return Ok(());
        }
        self.meter.step()?;
        let element = given.map_or_else(|| self.get_index(&sequence, &index), Ok)?;
        self.declare(variable, element)?;
        self.values.extend([sequence, Value::Int(next + 1)]);
        self.then(task, Stage::Body, body);
        Ok(())
    }

    fn import(&mut self, task: Task, program: &Rc<Program>, id: ModuleId) -> Result<(), Fault> {
        let name = &program.tree.modules[id.index()].source.name;
        let (program, id) = program.earlier[id.index()].as_ref().map_or((program, id), |(earlier, id)| (earlier, *id));
        let (started, finished) = (program.modules[id.index()].get().is_some(), &program.finished[id.index()]);
        let module = self.module(program, id)?;
        self.values.truncate(task.base);
        if task.stage == Stage::Body || finished.get() {
            finished.set(true);
            self.values.push(module);
            return Ok(());
        }
        // Imports form no cycle, so it is not still running.
        if started {
            return Err(Fault::failed_module(name));
        }
        self.tasks.push(Task { stage: Stage::Body, ..task });
        self.start_module(program, id)
    }

    /// Drops the tasks of a loop's body, and then takes the loop's own.
    fn unwind_to(&mut self, program: &Program, target: LoopId) -> Task {
        let is_target = |task: &Task| match program.tree[task.node].expr {
            Expr::Loop { label, .. } | Expr::ForIn { label, .. } => label == target && task.stage == Stage::Body,
            _ => false,
        };
        std::iter::from_fn(|| self.tasks.pop()).find(is_target).expect("a loop is left only from within its body")
    }

    /// Goes on at the handler of the innermost `try` above `floor`, or else gives the fault back.
    fn catch(&mut self, fault: Fault, floor: usize) -> Result<(), Fault> {
        if !fault.is_catchable() {
            return Err(fault);
        }
        let mut end = self.tasks.len();
        for depth in (floor..self.calls.len()).rev() {
            let call = &self.calls[depth];
            let found =
                (call.outer_tasks..end).rev().find_map(|at| match call.program.tree[self.tasks[at].node].expr {
                    Expr::Try { variable, handler, .. } if self.tasks[at].stage == Stage::Body => {
                        Some((at, variable, handler))
                    }
                    _ => None,
                });
            end = call.outer_tasks;
            let Some((at, variable, handler)) = found else { continue };
            if self.host.traces.are_wanted {
                self.host.traces.latest = Some(self.trace(fault.clone()));
            }
            self.end_fibers(|fiber| fiber.calls > depth);
            self.calls.truncate(depth + 1);
            self.values.truncate(self.tasks[at].base);
            self.tasks.truncate(at);
            let caught = match fault.kind {
                FaultKind::Thrown => std::mem::replace(&mut self.thrown, Value::Nil),
                _ => self.text(&fault.message)?,
            };
            self.evaluate(handler);
            return self.declare(variable, caught);
        }
        let tries = |call: &Call, task: &Task| {
            task.stage == Stage::Body && matches!(call.program.tree[task.node].expr, Expr::Try { .. })
        };
        if self.reentries == 0 && self.fibers.is_empty() && self.thaw_where(tries) {
            self.catch(fault, floor)
        } else {
            Err(fault)
        }
    }
}

fn swaps_operands(expr: &Expr) -> bool {
    matches!(expr, Expr::Binary(operator, ..) if operator.swaps_operands())
}
