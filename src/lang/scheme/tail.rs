//! Calls in tail position: those of the running procedure become turns of a loop, and the rest replace its frame.

use super::binding::Lambda;
use super::expander::Expander;
use crate::tree::{Const, Expr, ExprId, Tree, VarId};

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
            let body = self.add(Expr::Break(label, Some(lambda.body)), lambda.span);
            lambda.body = self.add(Expr::Loop { label, condition: None, body, step: None }, lambda.span);
        }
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
