//! Passing values to a loop's next turn.
//!
//! One `Rebind` of everything holds each new value on the stack until the last is known. Where it makes no difference,
//! a variable takes its value at once instead, which the VM does in a single step, as it does `i = i + 1`.

use crate::lang::scheme::forms::Core;
use crate::source::Span;
use crate::tree::{Expr, ExprId, Tree, VarId};

/// Loops with more variables, and values with more nodes, are not worth looking into.
const MOST_EXAMINED: usize = 64;

/// Whether an expression is small, and all of its nodes pass a test.
fn is_made_of(tree: &Tree, root: ExprId, allowed: impl Fn(&Expr) -> bool) -> bool {
    let mut pending = vec![root];
    for _ in 0..MOST_EXAMINED {
        let Some(id) = pending.pop() else { return true };
        if !allowed(&tree[id].expr) {
            return false;
        }
        tree[id].expr.for_each_child(|child| pending.push(child));
    }
    false
}

fn leaves_pairs_alone(expr: &Expr) -> bool {
    match expr {
        Expr::CallBuiltin(builtin, _) => !builtin.name().ends_with('!'),
        other => !matches!(other, Expr::Call { .. } | Expr::Apply { .. }),
    }
}

/// Applies [`next_turn`] to the steps of every `do`.
pub fn split_steps(core: &mut Core) {
    for step in std::mem::take(&mut core.steps) {
        if let Expr::Rebind(bindings) = core.tree[step].expr.clone() {
            let split = next_turn(core, bindings.into(), core.span(step));
            core.tree[step].expr = Expr::Block([split].into());
        }
    }
}

/// An expression with the effect of one `Rebind` of all of `bindings`.
pub fn next_turn(core: &mut Core, bindings: Vec<(VarId, ExprId)>, span: Span) -> ExprId {
    if bindings.len() > MOST_EXAMINED {
        return core.add(Expr::Rebind(bindings.into()), span);
    }
    let pairs_stay = bindings.iter().all(|(_, value)| is_made_of(&core.tree, *value, leaves_pairs_alone));
    let (steps, others): (Vec<_>, Vec<_>) = bindings.iter().partition(|binding| is_step(core, **binding, pairs_stay));
    let (mut rebinds, mut start) = (Vec::new(), 0);
    for end in 1..=others.len() {
        if others[end..].iter().all(|(_, later)| ignores(core, *later, &others[start..end])) {
            rebinds.push(others[start..end].into());
            start = end;
        }
    }
    // The first variable is usually the one that is tested, so its step goes next to the test.
    rebinds.extend(steps.into_iter().rev().map(|step| Box::from([step])));
    let rebinds = rebinds.into_iter().map(|bindings| core.add(Expr::Rebind(bindings), span)).collect();
    core.add(Expr::Block(rebinds), span)
}

/// Whether a value is a step such as `(+ i 1)` or `(cdr items)` from the variable that it replaces, and so can
/// wait until the others are done.
fn is_step(core: &Core, (variable, value): (VarId, ExprId), pairs_stay: bool) -> bool {
    !core.assigned.contains(&variable)
        && is_made_of(&core.tree, value, |expr| match expr {
            Expr::Local(read) => *read == variable,
            Expr::CallBuiltin(builtin, _) => pairs_stay && builtin.name() == "cdr",
            other => matches!(other, Expr::Const(_) | Expr::Binary(..)),
        })
}

/// Whether a value is sure not to mention the variables of `bindings`.
fn ignores(core: &Core, value: ExprId, bindings: &[(VarId, ExprId)]) -> bool {
    is_made_of(&core.tree, value, |expr| match expr {
        Expr::Local(named) | Expr::SetLocal(named, _) => bindings.iter().all(|(variable, _)| variable != named),
        other => !matches!(other, Expr::Function(_)),
    })
}
