//! What can be told about a value without running the program.

use super::{BinaryOp, Const, Expr, ExprId, Tree, UnaryOp};

impl Const {
    /// Whether a condition takes it as true.
    pub fn is_true(self) -> bool {
        !matches!(self, Self::Nil | Self::Bool(false))
    }
}

impl Tree {
    /// Whether an expression's value is sure to be a boolean. It looks only a few levels down, so that a pass may ask
    /// at every node of a long chain.
    pub fn gives_boolean(&self, id: ExprId) -> bool {
        self.gives_boolean_within(id, 8)
    }

    fn gives_boolean_within(&self, id: ExprId, levels: u32) -> bool {
        match self[id].expr {
            Expr::Const(Const::Bool(_))
            | Expr::Unary(UnaryOp::Not | UnaryOp::NonZero | UnaryOp::Boolean, _)
            | Expr::Binary(BinaryOp::Order(..) | BinaryOp::Equal(_), ..) => true,
            Expr::And(a, b) | Expr::Or(a, b) | Expr::If(_, a, Some(b)) if levels > 0 => {
                self.gives_boolean_within(b, levels - 1) && self.gives_boolean_within(a, levels - 1)
            }
            _ => false,
        }
    }
}
