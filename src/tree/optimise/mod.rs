//! The optimiser: constant folding and propagation, dead branches and unreachable code.
//!
//! It makes one pass, from the leaves up, and never changes what a program prints or how it fails.

mod fold;
#[cfg(test)]
mod tests;

use super::{Const, Expr, ExprId, Node, Tree, UnaryOp};

const NIL: Expr = Expr::Const(Const::Nil);

/// Simplifies a program in place.
pub fn optimise(tree: &mut Tree) {
    let mut variables = vec![Knowledge::Fixed; tree.variables.len()];
    for node in &tree.nodes {
        match &node.expr {
            Expr::SetLocal(variable, _) => variables[variable.index()] = Knowledge::Changes,
            Expr::Rebind(all) => all.iter().for_each(|(variable, _)| variables[variable.index()] = Knowledge::Changes),
            _ => {}
        }
    }
    let mut optimiser = Optimiser { diverges: vec![false; tree.nodes.len()], tree, variables };
    for module in 0..optimiser.tree.modules.len() {
        optimiser.visit(optimiser.tree.prefetch_body(optimiser.tree.modules[module].body));
    }
}

/// What is known of a variable's value.
#[derive(Clone, Copy, Debug)]
enum Knowledge {
    Changes,
    Fixed,
    Is(Const),
}

/// What a node turns into.
enum Rewrite {
    Keep,
    Into(Expr),
    /// One of its own operands, with that operand's span.
    Operand(ExprId),
}

struct Optimiser<'a> {
    tree: &'a mut Tree,
    variables: Vec<Knowledge>,
    /// For each node that has been visited, whether it is sure to jump away and never give a value.
    diverges: Vec<bool>,
}

impl Optimiser<'_> {
    /// Simplifies each node after its operands. It does not recurse, since a chain may be a million nodes deep.
    fn visit(&mut self, root: ExprId) {
        let mut pending = vec![(root, false)];
        while let Some((id, has_operands_done)) = pending.pop() {
            let (tree, first) = (&*self.tree, pending.len());
            match tree[id].expr {
                _ if has_operands_done => self.simplify(id),
                Expr::Local(variable) if let Knowledge::Is(value) = self.variables[variable.index()] => {
                    self.tree[id].expr = Expr::Const(value);
                }
                Expr::Const(_) | Expr::Global(_) | Expr::Local(_) => {}
                ref expr => {
                    expr.for_each_child(|child| {
                        if !matches!(tree[child].expr, Expr::Const(_) | Expr::Global(_)) {
                            pending.push((child, false));
                        }
                    });
                    pending.extend(expr.functions().iter().map(|&function| (tree.prefetch_body(function), false)));
                    pending.push((id, true));
                    pending[first..].reverse();
                }
            }
        }
    }

    fn simplify(&mut self, id: ExprId) {
        match self.rewrite(id) {
            Rewrite::Keep => {}
            Rewrite::Into(expr) => self.tree[id].expr = expr,
            Rewrite::Operand(operand) => self.tree[id] = self.take(operand),
        }
        self.diverges[id.index()] = match self.tree[id].expr {
            Expr::Return(_) | Expr::Throw(_) | Expr::Break(..) | Expr::Continue(_) => true,
            Expr::Block(ref items) => items.last().is_some_and(|last| self.diverges[last.index()]),
            Expr::If(_, then, Some(otherwise)) => self.diverges[then.index()] && self.diverges[otherwise.index()],
            _ => false,
        };
    }

    fn take(&mut self, id: ExprId) -> Node {
        let node = &mut self.tree[id];
        Node { expr: std::mem::replace(&mut node.expr, NIL), span: node.span }
    }

    fn constant(&self, id: ExprId) -> Option<Const> {
        match self.tree[id].expr {
            Expr::Const(value) => Some(value),
            _ => None,
        }
    }

    fn truth(&self, id: ExprId) -> Option<bool> {
        self.constant(id).map(Const::is_true)
    }

    /// Simplifies an expression whose operands are already as simple as they will get.
    fn rewrite(&mut self, id: ExprId) -> Rewrite {
        if let Expr::Block(items) = &mut self.tree[id].expr {
            let items = std::mem::take(items);
            return self.block(items.into_vec());
        }
        Rewrite::Into(match self.tree[id].expr {
            Expr::Let(variable, value)
                if let (Knowledge::Fixed, Some(value)) = (self.variables[variable.index()], self.constant(value)) =>
            {
                self.variables[variable.index()] = Knowledge::Is(value);
                NIL
            }
            Expr::Unary(operator, operand) => return self.unary(operator, operand),
            Expr::Binary(operator, left, right) if let Some(pair) = self.constant(left).zip(self.constant(right)) => {
                let folded = fold::binary(operator, pair.0, pair.1, &mut self.tree.texts);
                return folded.map_or(Rewrite::Keep, |value| Rewrite::Into(Expr::Const(value)));
            }
            Expr::And(left, right) if let Some(truth) = self.truth(left) => {
                return Rewrite::Operand(if truth { right } else { left });
            }
            Expr::Or(left, right) if let Some(truth) = self.truth(left) => {
                return Rewrite::Operand(if truth { left } else { right });
            }
            Expr::If(condition, then, otherwise) if let Some(truth) = self.truth(condition) => {
                return if truth { Some(then) } else { otherwise }.map_or(Rewrite::Into(NIL), Rewrite::Operand);
            }
            Expr::Loop { label, condition: Some(condition), body, step } if let Some(truth) = self.truth(condition) => {
                if truth {
                    Expr::Loop { label, condition: None, body, step }
                } else {
                    NIL
                }
            }
            _ => return Rewrite::Keep,
        })
    }

    fn unary(&mut self, operator: UnaryOp, operand: ExprId) -> Rewrite {
        let folded = |id| fold::unary(operator, self.constant(id)?, &self.tree.texts);
        if let Some(value) = folded(operand) {
            return Rewrite::Into(Expr::Const(value));
        }
        match self.tree[operand].expr {
            _ if matches!(operator, UnaryOp::NonZero | UnaryOp::Boolean) && self.tree.gives_boolean(operand) => {
                Rewrite::Operand(operand)
            }
            // A comparison that gives 1 or 0, and is then tested, needs neither number.
            Expr::If(_, then, Some(otherwise)) if let Some((a, b)) = folded(then).zip(folded(otherwise)) => {
                self.tree[then].expr = Expr::Const(a);
                self.tree[otherwise].expr = Expr::Const(b);
                Rewrite::Operand(operand)
            }
            _ => Rewrite::Keep,
        }
    }

    fn block(&mut self, mut items: Vec<ExprId>) -> Rewrite {
        if let Some(exit) = items.iter().position(|item| self.diverges[item.index()]) {
            items.truncate(exit + 1);
        }
        let Some(&last) = items.last() else { return Rewrite::Into(NIL) };
        items.retain(|&item| item == last || !matches!(self.tree[item].expr, Expr::Const(_) | Expr::Local(_)));
        if items.len() == 1 && !self.tree[last].expr.declares() {
            return Rewrite::Operand(last);
        }
        Rewrite::Into(Expr::Block(items.into()))
    }
}
