//! Lets go of the variables that will not be read again, so that they keep nothing alive.
//!
//! A call's tasks are all that it has yet to do. Going through them backwards, from its return to the next thing that it
//! does, finds the variables that may be read before they are written. This is done now and then as the heap grows, and
//! never changes what a program does.

use super::control::{Stage, Task};
use super::program::Program;
use super::{Interpreter, Value};
use crate::source::{descend, recursive};
use crate::tree::{Expr, ExprId, FunctionId, LoopId, VarId};

/// How much may be allocated between two looks, unless the limit is so low as to need more of them.
const PERIOD: usize = 256 << 10;

/// A set of one function's variables, as a bit for each slot.
#[derive(Clone)]
struct Live(Vec<u64>);

impl Live {
    fn has(&self, slot: usize) -> bool {
        self.0[slot / 64] >> (slot % 64) & 1 == 1
    }

    fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(bits, more)| *bits |= more);
    }
}

/// What is live where `break` and `continue` go.
struct Exits {
    label: LoopId,
    end: Live,
    next_turn: Live,
}

/// Each method takes `live` from what is live after some code to what is live before it.
struct Analysis<'a> {
    program: &'a Program,
    function: FunctionId,
    live: Live,
    loops: Vec<Exits>,
    /// What the handlers need of the `try`s that are under way. A failure may lead there from anywhere.
    for_handlers: Live,
}

impl Interpreter {
    /// Clears the dead variables of the calls that have moved on since the last time, if that is due.
    pub(super) fn release_if_due(&mut self) {
        let (allocated, period) = (self.heap.allocated.get(), self.heap.limit.map_or(PERIOD, |it| PERIOD.min(it / 8)));
        if allocated.abs_diff(self.released_at) < period {
            return;
        }
        self.released_at = allocated;
        let mut end = self.tasks.len();
        for call in self.calls.iter_mut().rev().take_while(|call| !call.is_released) {
            let tasks = &self.tasks[call.outer_tasks..end];
            let slots = &mut self.values[call.base..][..call.program.layouts[call.function.index()].own.len()];
            (end, call.is_released) = (call.outer_tasks, true);
            if slots.iter().any(|value| value.object().is_some())
                && let Ok(live) = recursive(|| live_before(tasks, &call.program, call.function, slots.len()))
            {
                slots
                    .iter_mut()
                    .enumerate()
                    .filter(|(slot, _)| !live.has(*slot))
                    .for_each(|(_, dead)| *dead = Value::Nil);
            }
        }
    }
}

fn live_before(tasks: &[Task], program: &Program, function: FunctionId, slots: usize) -> Live {
    let none = Live(vec![0; slots.div_ceil(64)]);
    let mut analysis = Analysis { program, function, live: none.clone(), loops: Vec::new(), for_handlers: none };
    tasks.iter().for_each(|task| analysis.task(task.node, task.stage));
    analysis.live.add(&analysis.for_handlers);
    analysis.live
}

impl Analysis<'_> {
    /// What is left of an expression at this stage. A loop's exits stay known, for the tasks within it.
    fn task(&mut self, node: ExprId, stage: Stage) {
        let expr = &self.program.tree[node].expr;
        match (expr, stage) {
            (_, Stage::Start) => self.expr(node),
            (Expr::Block(items), Stage::Items(done)) => {
                items[done as usize..].iter().rev().for_each(|&it| self.expr(it))
            }
            (&Expr::Loop { label, condition, body, step }, _) => {
                let end = self.live.clone();
                self.expr(node);
                let head = self.live.clone();
                step.into_iter().for_each(|step| self.expr(step));
                self.loops.push(Exits { label, end: end.clone(), next_turn: self.live.clone() });
                match stage {
                    Stage::Body => {}
                    Stage::Step => self.live = head,
                    _ => {
                        self.expr(body);
                        condition.inspect(|_| self.live.add(&end));
                    }
                }
            }
            (&Expr::ForIn { label, .. }, _) => {
                let end = self.live.clone();
                self.after_operands(expr);
                self.loops.push(Exits { label, end, next_turn: self.live.clone() });
            }
            (&Expr::Try { variable, handler, .. }, _) => {
                let handler = self.handler(variable, handler);
                self.for_handlers.add(&handler);
            }
            _ => self.after_operands(expr),
        }
    }

    /// A whole expression. First operands are followed in a loop, since a chain may have a million links.
    fn expr(&mut self, mut node: ExprId) {
        descend(|| {
            while let Some(first) = self.all_but_first(node) {
                node = first;
            }
        });
    }

    /// An expression but for what it evaluates first, which this gives.
    fn all_but_first(&mut self, node: ExprId) -> Option<ExprId> {
        let expr = &self.program.tree[node].expr;
        match *expr {
            Expr::If(first, ..) | Expr::And(first, _) | Expr::Or(first, _) | Expr::ForIn { sequence: first, .. } => {
                self.after_operands(expr);
                return Some(first);
            }
            Expr::Let(variable, value) => {
                self.expr(value);
                self.note(variable, false);
            }
            Expr::Try { body, variable, handler } => {
                let handler = self.handler(variable, handler);
                self.expr(body);
                self.live.add(&handler);
            }
            // What a later turn reads before writing it, the first may too, so one turn tells all.
            Expr::Loop { label, condition, body, step } => {
                let end = self.live.clone();
                self.live.0.fill(0);
                step.into_iter().for_each(|step| self.expr(step));
                self.body(label, &end, body);
                condition.inspect(|_| self.live.add(&end));
                return condition;
            }
            _ => {
                self.after_operands(expr);
                let mut operands = Vec::new();
                expr.for_each_child(|operand| operands.push(operand));
                operands.iter().skip(1).rev().for_each(|&operand| self.expr(operand));
                return operands.first().copied();
            }
        }
        None
    }

    /// What an expression does once it has its operands, its condition or its sequence.
    fn after_operands(&mut self, expr: &Expr) {
        match *expr {
            Expr::Local(variable) => self.note(variable, true),
            // A variable that is captured is written through what its slot holds.
            Expr::SetLocal(variable, _) | Expr::Let(variable, _) => {
                self.note(variable, self.program.homes[variable.index()].captured);
            }
            Expr::Unpack(ref variables, _) => variables.iter().for_each(|&variable| self.note(variable, false)),
            Expr::Rebind(ref bindings) => bindings.iter().for_each(|&(variable, _)| self.note(variable, false)),
            Expr::Return(_) | Expr::Throw(_) | Expr::Call { tail: true, .. } | Expr::Apply { tail: true, .. } => {
                self.live.0.fill(0);
            }
            Expr::Break(label, _) | Expr::Continue(label) => {
                let exits = self.loops.iter().rfind(|exits| exits.label == label).expect("it is within the loop");
                self.live.clone_from(if let Expr::Break(..) = expr { &exits.end } else { &exits.next_turn });
            }
            Expr::If(_, then, otherwise) => self.either(then, otherwise),
            Expr::And(_, right) | Expr::Or(_, right) => self.either(right, None),
            Expr::ForIn { label, variable, body, .. } => {
                let end = self.live.clone();
                self.body(label, &end, body);
                self.note(variable, false);
                self.live.add(&end);
            }
            _ => {
                let layouts = expr.functions().iter().map(|function| &self.program.layouts[function.index()]);
                layouts.flat_map(|layout| &layout.captures).for_each(|&variable| self.note(variable, true));
            }
        }
    }

    fn either(&mut self, one: ExprId, other: Option<ExprId>) {
        let after = self.live.clone();
        self.expr(one);
        let before_one = std::mem::replace(&mut self.live, after);
        other.into_iter().for_each(|other| self.expr(other));
        self.live.add(&before_one);
    }

    fn body(&mut self, label: LoopId, end: &Live, body: ExprId) {
        self.loops.push(Exits { label, end: end.clone(), next_turn: self.live.clone() });
        self.expr(body);
        self.loops.pop();
    }

    /// What is live before a handler. It leaves `live` as it was.
    fn handler(&mut self, variable: VarId, handler: ExprId) -> Live {
        let after = self.live.clone();
        self.expr(handler);
        self.note(variable, false);
        std::mem::replace(&mut self.live, after)
    }

    /// Notes a read or a write of a variable's slot, if the variable is this function's own.
    fn note(&mut self, variable: VarId, is_read: bool) {
        let home = self.program.homes[variable.index()];
        if home.function == Some(self.function) {
            let (bits, bit) = (&mut self.live.0[home.slot / 64], 1 << (home.slot % 64));
            *bits = if is_read { *bits | bit } else { *bits & !bit };
        }
    }
}
