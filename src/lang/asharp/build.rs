//! Short ways to make the nodes that a piece of syntax stands for.

use super::ASharp;
use crate::lang::syntax::Parser;
use crate::source::Span;
use crate::tree::{BinaryOp, Const, Equality, Expr, ExprId, VarId};

impl Parser<'_, ASharp> {
    pub(super) fn text(&mut self, text: &str, span: Span) -> ExprId {
        let text = self.tree.texts.intern(text);
        self.constant(Const::Text(text), span)
    }

    pub(super) fn local(&mut self, variable: VarId, span: Span) -> ExprId {
        self.tree.add(Expr::Local(variable), span)
    }

    /// Keeps a value in a temporary, whose declaration is added to `steps`.
    pub(super) fn bind_temp(&mut self, value: ExprId, steps: &mut Vec<ExprId>) -> VarId {
        let variable = self.temporary();
        steps.push(self.tree.add(Expr::Let(variable, value), self.tree[value].span));
        variable
    }

    /// Tests whether an expression gives this very constant.
    pub(super) fn is_constant(&mut self, expr: Expr, constant: Const, span: Span) -> ExprId {
        let (left, right) = (self.tree.add(expr, span), self.constant(constant, span));
        self.tree.add(Expr::Binary(BinaryOp::Equal(Equality::Identical), left, right), span)
    }
}
