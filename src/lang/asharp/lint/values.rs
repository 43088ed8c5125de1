//! Operations that mean something else here than in the languages that people come from.

use super::Lint;
use crate::library::Overload;
use crate::source::Span;
use crate::tree::{Arithmetic, BinaryOp, Const, Equality, Expr, ExprId, UnaryOp};

/// The built-in functions and methods that always give a number, and that are easily taken for a test.
const NUMERIC: [&str; 10] = ["len", "mod", "div", "gcd", "int", "abs", "floor", "random", "find", "index_of"];
/// The built-in methods whose first argument is a key, or is compared with elements.
const SEARCHING: [&str; 6] = ["has", "get", "add", "remove", "contains", "index_of"];
/// How many nodes are looked at to tell whether a value is a number.
const EFFORT: usize = 64;

impl Lint<'_> {
    pub(super) fn check_values(&mut self, node: ExprId) {
        let (tree, span) = (self.tree, self.tree[node].span);
        match tree[node].expr {
            Expr::Unary(UnaryOp::Negate(_), inner)
                if matches!(tree[inner].expr, Expr::Unary(UnaryOp::Negate(_), it) if self.is_place(it))
                    && tree[inner].span.start == span.end =>
            {
                let span = Span { end: tree[inner].span.end, ..span };
                self.warn(span, "'--' negates twice, and changes nothing.", "to subtract one, write 'x = x - 1'");
            }
            Expr::If(test, ..) | Expr::Loop { condition: Some(test), .. } | Expr::Unary(UnaryOp::Not, test) => {
                self.check_test(test)
            }
            Expr::And(left, _) | Expr::Or(left, _) => self.check_number_as_test(left),
            Expr::Call { callee, ref args, .. } if self.builtin_name(callee) == Some("assert") => {
                args.iter().take(1).for_each(|test| self.check_test(*test));
            }
            Expr::GetIndex(_, key) | Expr::SetIndex(_, key, _)
                if !self.defines(Overload::Get.name()) && !self.defines(Overload::Set.name()) =>
            {
                self.check_key(key);
            }
            Expr::Map(ref entries) => entries.iter().step_by(2).for_each(|key| self.check_key(*key)),
            Expr::CallBuiltin(builtin, ref args) if builtin.name() == "%in" => self.check_key(args[0]),
            Expr::Invoke { name, ref args, .. }
                if SEARCHING.contains(&&tree.texts[name]) && !self.defines(&tree.texts[name]) =>
            {
                args.iter().take(1).for_each(|key| self.check_key(*key));
            }
            Expr::Binary(BinaryOp::Equal(Equality::Numeric), left, right) => {
                if let Some(what) = self.fresh_container(left).or(self.fresh_container(right)) {
                    self.warn(
                        span,
                        format!("A new {what} equals no other {what}."),
                        "compare tuples, which go by content, or test len(x)",
                    );
                }
            }
            _ => {}
        }
    }

    fn is_place(&self, node: ExprId) -> bool {
        matches!(self.tree[node].expr, Expr::Local(_) | Expr::Global(_) | Expr::GetField(..) | Expr::GetIndex(..))
    }

    /// Whether some class has a method of this name, or some module a function.
    fn defines(&self, name: &str) -> bool {
        let is_exported = |name| {
            (1..self.tree.modules.len() as u32)
                .any(|id| self.facts.exports.contains_key(&(crate::tree::ModuleId(id), name)))
        };
        self.tree.texts.find(name).is_some_and(|name| self.facts.methods.contains(&name) || is_exported(name))
    }

    /// The built-in that a callee is sure to be.
    pub(super) fn builtin_name(&self, callee: ExprId) -> Option<&'static str> {
        if let Expr::Const(Const::Builtin(builtin)) = self.facts.origin(self.tree, callee) {
            Some(builtin.name())
        } else {
            None
        }
    }

    /// The type of a list or map literal.
    fn fresh_container(&self, node: ExprId) -> Option<&'static str> {
        match self.tree[self.through_temporary(node)].expr {
            Expr::List(_) => Some("list"),
            Expr::Map(_) => Some("map"),
            _ => None,
        }
    }

    /// The value that the front end has put in a temporary, if a node reads one.
    fn through_temporary(&self, node: ExprId) -> ExprId {
        match self.tree[node].expr {
            Expr::Local(it) if &self.tree.texts[self.tree.variables[it.index()]] == "%held" => {
                if let [only] = *self.facts.locals[it.index()].values { only } else { node }
            }
            _ => node,
        }
    }

    fn check_key(&mut self, key: ExprId) {
        if let Some(what) = self.fresh_container(key) {
            let message = format!("A {what} is found only by its identity, so a new one never is.");
            self.warn(self.tree[self.through_temporary(key)].span, message, "use a tuple, as in (x, y)");
        }
    }

    /// Checks a condition, and what gives an `and` or an `or` its value.
    fn check_test(&mut self, mut test: ExprId) {
        while let Expr::And(_, right) | Expr::Or(_, right) = self.tree[test].expr {
            test = right;
        }
        self.check_number_as_test(test);
    }

    fn check_number_as_test(&mut self, test: ExprId) {
        // `while (1)` does what it says.
        let is_meant = matches!(self.tree[test].expr, Expr::Const(Const::Float(number)) if number != 0.0);
        if !is_meant && self.is_number(test, &mut Vec::new()) {
            let is_search = matches!(self.tree[test].expr, Expr::Invoke { .. });
            let help =
                if is_search { "it gives -1 for none, so compare it: '>= 0'" } else { "compare it, as in 'x != 0'" };
            self.warn(self.tree[test].span, "A number is always true as a condition, even 0.", help);
        }
    }

    /// Whether a node is sure to give a number or an integer. A node in `seen` is assumed to, which ends cycles.
    fn is_number(&self, node: ExprId, seen: &mut Vec<ExprId>) -> bool {
        if seen.contains(&node) || seen.len() == EFFORT {
            return seen.len() < EFFORT;
        }
        seen.push(node);
        let expr = &self.tree[node].expr;
        let may_overload = expr.overload().is_some_and(|overload| self.defines(overload.name()));
        match *expr {
            Expr::Const(Const::Float(_) | Const::Int(_)) => true,
            Expr::Binary(BinaryOp::Bitwise(_), ..) | Expr::Unary(UnaryOp::Complement, _) => true,
            Expr::Binary(BinaryOp::Arithmetic(Arithmetic::Add, _), left, right) => {
                self.is_number(left, seen) && self.is_number(right, seen)
            }
            Expr::Binary(BinaryOp::Arithmetic(..), operand, _) | Expr::Unary(UnaryOp::Negate(_), operand) => {
                !may_overload || self.is_number(operand, seen)
            }
            Expr::Call { callee, .. } => self.builtin_name(callee).is_some_and(|name| NUMERIC.contains(&name)),
            Expr::Invoke { name, .. } => {
                NUMERIC.contains(&&self.tree.texts[name]) && !self.defines(&self.tree.texts[name])
            }
            _ => self
                .facts
                .variable(expr)
                .is_some_and(|uses| uses.values.iter().all(|value| self.is_number(*value, seen))),
        }
    }
}
