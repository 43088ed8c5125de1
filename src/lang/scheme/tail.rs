//! Calls in tail position: those of the running procedure become turns of a loop, and the rest replace its frame.

use super::binding::Lambda;
use super::expander::Expander;
use crate::source::descend;
use crate::tree::{Const, Expr, ExprId, LoopId, Tree, VarId};

/// The calls whose value is the value of `body`.
fn tail_calls(tree: &Tree, body: ExprId) -> Vec<ExprId> {
    let (mut calls, mut pending) = (Vec::new(), vec![body]);
    while let Some(id) = pending.pop() {
        match tree[id].expr {
            Expr::Call { .. } | Expr::Apply { .. } => calls.push(id),
            Expr::Block(ref items) => pending.extend(items.last()),
            Expr::If(_, then, otherwise) => pending.extend([Some(then), otherwise].into_iter().flatten()),
            Expr::And(_, last) | Expr::Or(_, last) | Expr::Break(_, Some(last)) => pending.push(last),
            Expr::Loop { condition: None, body, .. } => pending.push(body),
            _ => {}
        }
    }
    calls
}

impl Lambda {
    /// Pairs the parameters with the arguments of a call, if it has just one for each.
    pub fn bindings_for(&self, call: &Expr) -> Option<Vec<(VarId, ExprId)>> {
        let Expr::Call { args, .. } = call else { return None };
        let fits = !self.rest && args.len() == self.params.len();
        fits.then(|| self.params.iter().copied().zip(args.iter().copied()).collect())
    }
}

impl Expander<'_> {
    /// Turns a procedure's tail calls of itself into a loop. The operator of each becomes a constant, to show that it
    /// no longer mentions the procedure.
    pub fn loop_self_calls(&mut self, lambda: &mut Lambda, is_itself: impl Fn(&Expr) -> bool) {
        let mut label = None;
        for call in tail_calls(&self.tree, lambda.body) {
            if let Expr::Call { callee, .. } = self.tree[call].expr
                && is_itself(&self.tree[callee].expr)
                && let Some(bindings) = lambda.bindings_for(&self.tree[call].expr)
            {
                let (label, span) = (*label.get_or_insert_with(|| self.tree.new_loop()), self.tree[call].span);
                let turn = [self.next_turn(bindings, span), self.add(Expr::Continue(label), span)];
                self.tree[call].expr = Expr::Block(turn.into());
                self.tree[callee].expr = Expr::Const(Const::Unspecified);
            }
        }
        if let Some(label) = label {
            self.put_turns_last(lambda.body, label);
            let body = self.add(Expr::Break(label, Some(lambda.body)), lambda.span);
            lambda.body = self.add(Expr::Loop { label, condition: None, body, step: None }, lambda.span);
        }
    }

    /// Swaps the arms of choices so that a loop's exits come first, and its next turn is reached without a jump over
    /// them. Says whether the expression may go on looping.
    fn put_turns_last(&mut self, id: ExprId, label: LoopId) -> bool {
        let span = self.tree[id].span;
        let loops = |this: &mut Self, arm| descend(|| this.put_turns_last(arm, label));
        self.tree[id].expr = match self.tree[id].expr.clone() {
            Expr::Continue(target) => return target == label,
            Expr::Loop { .. } => return true,
            Expr::Block(items) => return items.last().is_some_and(|last| loops(self, *last)),
            Expr::If(test, then, Some(otherwise)) => match (loops(self, then), loops(self, otherwise)) {
                (true, false) => Expr::If(self.not(test), otherwise, Some(then)),
                (_, looping) => return looping,
            },
            Expr::And(test, rest) if loops(self, rest) => {
                Expr::If(self.not(test), self.constant(Const::Bool(false), span), Some(rest))
            }
            Expr::Or(test, rest) if loops(self, rest) => self.or_as_choice(test, rest),
            _ => return false,
        };
        true
    }

    fn or_as_choice(&mut self, test: ExprId, rest: ExprId) -> Expr {
        let (span, mut block) = (self.tree[test].span, Vec::new());
        if self.tree.gives_boolean(test) {
            return Expr::If(test, self.constant(Const::Bool(true), span), Some(rest));
        }
        let kept = self.keep(test, &mut block);
        let [test, result] = [kept.clone(), kept].map(|read| self.add(read, span));
        block.push(self.add(Expr::If(test, result, Some(rest)), span));
        Expr::Block(block.into())
    }

    /// Marks the tail calls of every procedure. It comes last, since until then a body may move.
    pub fn mark_tail_calls(&mut self) {
        for function in 0..self.tree.functions.len() {
            for call in tail_calls(&self.tree, self.tree.functions[function].body) {
                if let Expr::Call { tail, .. } | Expr::Apply { tail, .. } = &mut self.tree[call].expr {
                    *tail = !self.prelude_calls.contains(&call);
                }
            }
        }
    }
}
