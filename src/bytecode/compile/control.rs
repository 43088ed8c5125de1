//! The expressions that jump: conditions, loops and catches.

use smallvec::{SmallVec, smallvec};

use super::emitter::Label;
use super::{Compiler, Use};
use crate::bytecode::{Op, Slot, Target};
use crate::source::{Span, descend};
use crate::tree::{Const, Expr, ExprId, LoopId, UnaryOp, VarId};

/// A loop whose code is not finished.
#[derive(Debug)]
pub struct OpenLoop {
    id: LoopId,
    span: Span,
    /// How many catches cover the whole loop.
    tries: u32,
    /// Where `break` goes.
    end: Exit,
    /// Where `continue` goes.
    next_turn: Exit,
}

/// A way out of a loop's body.
#[derive(Debug)]
struct Exit {
    label: Label,
    /// The depth of the stack there, less the loop's value.
    depth: u32,
    usage: Use,
    /// Jumps out of a `try`, which still have to drop their values: no covered instruction may drop what its catch keeps.
    trampolines: Vec<Label>,
}

fn jump_if(truth: bool) -> fn(Target) -> Op {
    if truth { Op::JumpIfTrue } else { Op::JumpIfFalse }
}

impl Compiler<'_> {
    /// Jumps to `target` if the truth of an expression is `when`, and otherwise goes on.
    fn branch(&mut self, id: ExprId, when: bool, target: Label) {
        let (tree, span) = (self.tree, self.tree[id].span);
        descend(|| match tree[id].expr {
            Expr::Const(value) => self.branch_on_constant(value, when, target, span),
            Expr::Unary(UnaryOp::Not, operand) => self.branch(operand, !when, target),
            Expr::And(..) | Expr::Or(..) => self.branch_on_junction(id, when, target),
            Expr::If(condition, then, otherwise) => {
                self.choose(condition, then, otherwise, span, |this, arm| match arm {
                    Some(arm) => this.branch(arm, when, target),
                    None => this.branch_on_constant(Const::Nil, when, target, span),
                })
            }
            Expr::Block(ref items)
                if let Some((&last, before)) = items.split_last()
                    && !items.iter().any(|&item| tree[item].expr.declares()) =>
            {
                before.iter().for_each(|&item| self.expr(item, Use::Effect));
                self.branch(last, when, target);
            }
            _ => {
                self.expr(id, Use::Value);
                self.out.jump(jump_if(when), target, span);
            }
        });
    }

    fn branch_on_constant(&mut self, value: Const, when: bool, target: Label, span: Span) {
        if value.is_true() == when {
            self.out.jump(Op::Jump, target, span);
        }
    }

    /// The operands of an `And` or an `Or`, and between them the truth with which the left one decides it.
    fn junction(&self, id: ExprId) -> Option<(ExprId, bool, ExprId)> {
        match self.tree[id].expr {
            Expr::And(left, right) => Some((left, false, right)),
            Expr::Or(left, right) => Some((left, true, right)),
            _ => None,
        }
    }

    /// Branches on a tree of `And`s and `Or`s, in a loop, since it may be a very long chain.
    fn branch_on_junction(&mut self, id: ExprId, when: bool, target: Label) {
        enum Step {
            Branch(ExprId, bool, Label),
            Place(Label),
        }
        let mut pending: SmallVec<[_; 8]> = smallvec![Step::Branch(id, when, target)];
        while let Some(step) = pending.pop() {
            match step {
                Step::Branch(id, when, target) if let Some((left, decisive, right)) = self.junction(id) => {
                    let onward = self.out.label();
                    let first = Step::Branch(left, decisive, if decisive == when { target } else { onward });
                    pending.extend([Step::Place(onward), Step::Branch(right, when, target), first]);
                }
                Step::Branch(id, when, target) => self.branch(id, when, target),
                Step::Place(label) => self.out.place(label),
            }
        }
    }

    /// Lays out the arms of an `If` and of the `else if`s that follow it, whatever `arm` makes of each.
    fn choose(
        &mut self,
        mut condition: ExprId,
        mut then: ExprId,
        mut otherwise: Option<ExprId>,
        span: Span,
        arm: impl Fn(&mut Self, Option<ExprId>),
    ) {
        let end = self.out.label();
        loop {
            let next = self.out.label();
            self.branch(condition, false, next);
            arm(self, Some(then));
            self.out.jump(Op::Jump, end, self.out.last_span().unwrap_or(span));
            self.out.place(next);
            (condition, then, otherwise) = match otherwise.map(|id| &self.tree[id].expr) {
                Some(&Expr::If(condition, then, otherwise @ Some(_))) => (condition, then, otherwise),
                _ => break,
            };
        }
        arm(self, otherwise);
        self.out.place(end);
    }

    pub(super) fn conditional(
        &mut self,
        test: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        usage: Use,
        span: Span,
    ) {
        match otherwise {
            None if usage == Use::Effect => {
                let end = self.out.label();
                self.branch(test, false, end);
                self.expr(then, usage);
                self.out.place(end);
            }
            _ => self.choose(test, then, otherwise, span, |this, arm| this.expr_or_nil(arm, usage, span)),
        }
    }

    /// Puts a value in a slot. Each arm of an `If` does so itself, which saves the move that would follow where they meet.
    pub(super) fn store_local(&mut self, value: ExprId, slot: Slot, span: Span) {
        let Expr::If(test, then, otherwise @ Some(_)) = self.tree[value].expr else {
            return self.assign(value, [Op::SetLocal(slot)], Use::Effect, span);
        };
        let store =
            |this: &mut Self, arm: Option<ExprId>| arm.into_iter().for_each(|arm| this.store_local(arm, slot, span));
        descend(|| self.choose(test, then, otherwise, self.tree[value].span, store));
    }

    /// Compiles an `And` or an `Or`, and in the same loop those to the right of it. With `is_pushed`, the first operand
    /// is on the stack already.
    pub(super) fn short_circuit(&mut self, mut id: ExprId, mut is_pushed: bool, usage: Use) {
        // For each, where it goes once it is decided, and the boolean that it gives there if it has kept no operand.
        let mut exits = SmallVec::<[_; 4]>::new();
        while let Some((left, decisive, right)) = self.junction(id) {
            let (decided, span) = (self.out.label(), self.tree[id].span);
            let keeps_left = is_pushed || usage != Use::Effect && !self.tree.gives_boolean(left);
            if keeps_left {
                if !is_pushed {
                    self.expr(left, Use::Value);
                }
                self.out.emit(Op::Dup, span);
                self.out.jump(jump_if(decisive), decided, span);
                self.out.emit(Op::Pop(1), span);
            } else {
                self.branch(left, decisive, decided);
            }
            exits.push((decided, (!keeps_left).then_some(decisive), span));
            (id, is_pushed) = (right, false);
        }
        self.expr(id, usage);
        for (decided, boolean, span) in exits.into_iter().rev() {
            match boolean {
                None => {
                    self.out.place(decided);
                    self.deliver(usage, span);
                }
                Some(_) if usage == Use::Effect => self.out.place(decided),
                Some(boolean) => {
                    let end = self.out.label();
                    self.out.jump(Op::Jump, end, span);
                    self.out.place(decided);
                    self.constant(Const::Bool(boolean), usage, span);
                    self.out.place(end);
                }
            }
        }
    }

    pub(super) fn open_loop(&mut self, id: LoopId, usage: Use, depth: u32, span: Span) -> OpenLoop {
        let mut exit = |usage| Exit { label: self.out.label(), depth, usage, trampolines: Vec::new() };
        OpenLoop { id, span, end: exit(usage), next_turn: exit(Use::Effect), tries: self.tries }
    }

    pub(super) fn while_loop(&mut self, open: OpenLoop, condition: Option<ExprId>, body: ExprId, step: Option<ExprId>) {
        let (head, finished) = (self.out.loop_head(), self.out.label());
        if let Some(condition) = condition {
            self.branch(condition, false, finished);
        }
        let open = self.loop_body(open, body);
        self.expr_or_nil(step, Use::Effect, open.span);
        self.close_loop(open, head, finished);
    }

    pub(super) fn for_in(&mut self, mut open: OpenLoop, variable: VarId, sequence: ExprId, body: ExprId) {
        self.expr(sequence, Use::Value);
        self.out.emit(Op::Iterate, open.span);
        open.next_turn.depth += 2;
        let (head, finished) = (self.out.loop_head(), self.out.label());
        self.out.jump(Op::Next, finished, open.span);
        self.bind(variable, open.span);
        let open = self.loop_body(open, body);
        self.close_loop(open, head, finished);
    }

    fn loop_body(&mut self, open: OpenLoop, body: ExprId) -> OpenLoop {
        self.loops.push(open);
        self.expr(body, Use::Effect);
        let open = self.loops.pop().expect("the loop was just pushed");
        self.unwind(open.next_turn.depth, Use::Effect, open.span);
        self.place_exit(&open.next_turn, open.span);
        open
    }

    fn close_loop(&mut self, open: OpenLoop, head: Label, finished: Label) {
        self.out.jump(Op::Jump, head, open.span);
        self.out.place(finished);
        self.unwind(open.end.depth, Use::Effect, open.span);
        self.constant(Const::Nil, open.end.usage, open.span);
        self.place_exit(&open.end, open.span);
    }

    fn place_exit(&mut self, exit: &Exit, span: Span) {
        for &trampoline in &exit.trampolines {
            self.out.jump(Op::Jump, exit.label, span);
            self.out.place(trampoline);
            self.unwind(exit.depth, exit.usage, span);
        }
        self.out.place(exit.label);
    }

    fn find_loop(&self, id: LoopId) -> usize {
        self.loops.iter().rposition(|open| open.id == id).expect("a loop is left only from within its body")
    }

    pub(super) fn break_loop(&mut self, id: LoopId, value: Option<ExprId>, span: Span) {
        let index = self.find_loop(id);
        self.expr_or_nil(value, self.loops[index].end.usage, span);
        self.leave(index, |open| &mut open.end, span);
    }

    pub(super) fn continue_loop(&mut self, id: LoopId, span: Span) {
        self.leave(self.find_loop(id), |open| &mut open.next_turn, span);
    }

    fn leave(&mut self, index: usize, exit: fn(&mut OpenLoop) -> &mut Exit, span: Span) {
        let leaves_try = self.tries > self.loops[index].tries;
        let exit = exit(&mut self.loops[index]);
        let (mut label, depth, usage) = (exit.label, exit.depth, exit.usage);
        if leaves_try {
            label = self.out.label();
            exit.trampolines.push(label);
        } else {
            self.unwind(depth, usage, span);
        }
        self.out.jump(Op::Jump, label, span);
    }

    pub(super) fn try_catch(
        &mut self,
        body: ExprId,
        variable: VarId,
        handler: ExprId,
        usage: Use,
        depth: u32,
        span: Span,
    ) {
        let start = self.out.pin();
        self.tries += 1;
        self.expr(body, usage);
        self.tries -= 1;
        let end = self.out.pin();
        if start == end {
            return;
        }
        let after = self.out.label();
        self.out.jump(Op::Jump, after, span);
        self.out.catch(start, end, depth);
        self.bind(variable, span);
        self.expr(handler, usage);
        self.unwind(depth, usage, span);
        self.out.place(after);
    }
}
