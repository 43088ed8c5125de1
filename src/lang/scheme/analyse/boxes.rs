//! A continuation copies frames. So where a call may return twice, a variable that is assigned must not be in its frame.

use foldhash::HashSet;

use crate::lang::scheme::forms::Core;
use crate::source::descend;
use crate::tree::{Expr, ExprId, Tree, VarId};

/// Marks each assigned variable as boxed if its scope makes a call.
pub fn box_assigned_variables(core: &mut Core, body: ExprId) {
    if !core.assigned.is_empty() {
        let mut walk = Walk { tree: &core.tree, assigned: &core.assigned, boxed: Vec::new() };
        walk.calls(body);
        core.tree.boxed = walk.boxed;
    }
}

struct Walk<'a> {
    tree: &'a Tree,
    assigned: &'a HashSet<VarId>,
    boxed: Vec<VarId>,
}

impl Walk<'_> {
    /// Whether an expression makes a call that returns to its frame.
    fn calls(&mut self, id: ExprId) -> bool {
        let (tree, mut calls) = (self.tree, false);
        match &tree[id].expr {
            Expr::Function(function) => {
                let function = &tree.functions[function.index()];
                if descend(|| self.calls(function.body)) {
                    self.boxed.extend(function.params.iter().filter(|param| self.assigned.contains(param)));
                }
            }
            Expr::Block(items) => {
                for item in items.iter().rev() {
                    if let (Expr::Let(variable, _), true) = (&tree[*item].expr, calls) {
                        self.boxed.extend(self.assigned.get(variable));
                    }
                    calls |= descend(|| self.calls(*item));
                }
            }
            expr => {
                expr.for_each_child(|child| calls |= descend(|| self.calls(child)));
                calls |= matches!(expr, Expr::Call { tail: false, .. } | Expr::Apply { tail: false, .. });
            }
        }
        calls
    }
}
