//! Calls in tail position: those of the running procedure become turns of a loop, and the rest replace its frame.

use foldhash::HashSet;

use super::turn::next_turn;
use crate::lang::scheme::forms::Core;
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

/// Pairs a procedure's parameters with the arguments of a call, if that has just one for each. Gives the body too.
pub fn bindings_for(core: &Core, procedure: ExprId, call: ExprId) -> Option<(Vec<(VarId, ExprId)>, ExprId)> {
    let (Expr::Function(function), Expr::Call { args, .. }) = (&core.tree[procedure].expr, &core.tree[call].expr)
    else {
        return None;
    };
    let function = &core.tree.functions[function.index()];
    let fits = !function.rest && args.len() == function.params.len();
    fits.then(|| (function.params.iter().copied().zip(args.iter().copied()).collect(), function.body))
}

/// Turns a procedure's tail calls of itself into a loop. The operator of each becomes a constant, to show that it
/// no longer mentions the procedure.
pub fn loop_self_calls(core: &mut Core, procedure: ExprId, is_itself: impl Fn(&Expr) -> bool) {
    let Expr::Function(function) = core.tree[procedure].expr else { return };
    let (body, mut label) = (core.tree.functions[function.index()].body, None);
    for call in tail_calls(&core.tree, body) {
        if let Expr::Call { callee, .. } = core.tree[call].expr
            && is_itself(&core.tree[callee].expr)
            && let Some((bindings, _)) = bindings_for(core, procedure, call)
        {
            let (label, span) = (*label.get_or_insert_with(|| core.tree.new_loop()), core.tree[call].span);
            let turn = [next_turn(core, bindings, span), core.add(Expr::Continue(label), span)];
            core.tree[call].expr = Expr::Block(turn.into());
            core.tree[callee].expr = Expr::Const(Const::Unspecified);
        }
    }
    if let Some(label) = label {
        put_turns_last(core, body, label);
        let body = core.add(Expr::Break(label, Some(body)), core.span(procedure));
        core.tree.functions[function.index()].body =
            core.add(Expr::Loop { label, condition: None, body, step: None }, core.span(procedure));
    }
}

/// Swaps the arms of choices so that a loop's exits come first, and its next turn is reached without a jump over
/// them. Says whether the expression may go on looping.
fn put_turns_last(core: &mut Core, id: ExprId, label: LoopId) -> bool {
    let span = core.tree[id].span;
    let loops = |core: &mut Core, arm| descend(|| put_turns_last(core, arm, label));
    core.tree[id].expr = match core.tree[id].expr.clone() {
        Expr::Continue(target) => return target == label,
        Expr::Loop { .. } => return true,
        Expr::Block(items) => return items.last().is_some_and(|last| loops(core, *last)),
        Expr::If(test, then, Some(otherwise)) => match (loops(core, then), loops(core, otherwise)) {
            (true, false) => Expr::If(core.not(test), otherwise, Some(then)),
            (_, looping) => return looping,
        },
        Expr::And(test, rest) if loops(core, rest) => {
            Expr::If(core.not(test), core.constant(Const::Bool(false), span), Some(rest))
        }
        Expr::Or(test, rest) if loops(core, rest) => or_as_choice(core, test, rest),
        _ => return false,
    };
    true
}

fn or_as_choice(core: &mut Core, test: ExprId, rest: ExprId) -> Expr {
    let (span, mut block) = (core.tree[test].span, Vec::new());
    if core.tree.gives_boolean(test) {
        return Expr::If(test, core.constant(Const::Bool(true), span), Some(rest));
    }
    let kept = core.bind_temp(test, &mut block);
    let [test, result] = [kept.clone(), kept].map(|read| core.add(read, span));
    block.push(core.add(Expr::If(test, result, Some(rest)), span));
    Expr::Block(block.into())
}

/// Marks the tail calls of every procedure, but for those that are `kept`. It comes last, since until then a body may move.
pub fn mark_tail_calls(core: &mut Core, kept: &HashSet<ExprId>) {
    for id in (0..core.next_id().0).map(ExprId) {
        let Some(body) = core.function(id).map(|function| function.body) else { continue };
        for call in tail_calls(&core.tree, body) {
            if let Expr::Call { tail, .. } | Expr::Apply { tail, .. } = &mut core.tree[call].expr {
                *tail = !kept.contains(&call);
            }
        }
    }
}
