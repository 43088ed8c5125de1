//! What another implementation of a language can be held to.
//!
//! *Crafting Interpreters* builds Lox twice, and the two disagree in corners. A program counts only if it does the same
//! under both readings and under Weft's, and fits clox's limits. That is tested on each program, not left to the
//! grammar, so it still holds after shrinking.

use std::path::Path;
use std::sync::Arc;

use super::observe::{Observation, first_difference, first_mismatch};
use super::program::Program;
use crate::embed::Result;
use crate::lang::Language;
use crate::library::format_number;
use crate::source::descend;
use crate::tree::{BinaryOp, Const, Equality, Expr, ExprId, Order, Tree, UnaryOp};

/// How many constants, and so also locals and captured variables, clox allows a function.
const CLOX_CONSTANTS: usize = 255;

/// What any correct implementation does with a program.
#[derive(Debug)]
pub struct Expectation {
    /// The message of the error that it ends with, if it does not run to its end.
    pub error: Option<String>,
    output: String,
    language: Language,
}

/// How another implementation's run differs from what is expected.
#[derive(Debug)]
pub enum Mismatch {
    /// It printed something else, as described.
    Output(String),
    /// It printed the right number in a wrong way.
    Notation(String),
    /// It failed where there is no error.
    Failed,
    /// It passed an error.
    Succeeded,
}

impl Expectation {
    /// Runs a program on the reference. Gives `None` if it does not end, or if correct implementations may differ.
    pub fn of(program: &Program, scratch: &Path) -> Result<Option<Self>> {
        let tree = program.parse(scratch)?;
        let seen = Observation::of_reference(&tree, program);
        let agrees = |reading: fn(&mut Tree, ExprId)| {
            let mut tree = Tree::clone(&tree);
            (0..tree.nodes.len() as u32).for_each(|id| reading(&mut tree, ExprId(id)));
            let other = Observation::of_reference(&Arc::new(tree), program);
            other.output == seen.output && other.error.is_some() == seen.error.is_some()
        };
        let is_lox = program.language == Language::Lox;
        let is_settled = !seen.was_stopped && (!is_lox || fits_clox(&tree) && agrees(as_clox) && agrees(as_jlox));
        let error = seen.error.and_then(|error| error.lines().next().map(String::from));
        Ok(is_settled.then_some(Self { error, output: seen.output, language: program.language }))
    }

    /// The first way in which another implementation's run differs, if it does.
    pub fn mismatch(&self, output: &str, succeeded: bool) -> Option<Mismatch> {
        let agree =
            |ours: &str, theirs: &str| ours == theirs || self.language == Language::Lox && same_number(ours, theirs);
        let output = output.replace("\r\n", "\n");
        let describe = || first_difference("output", &self.output, &output, agree);
        let number = |line: &str| line.trim().parse().map(f64::to_bits).ok();
        match first_mismatch(&self.output, &output, agree).map(|(_, lines)| lines) {
            None | Some([None, _]) if succeeded && self.error.is_some() => Some(Mismatch::Succeeded),
            None => (!succeeded && self.error.is_none()).then_some(Mismatch::Failed),
            Some([_, None]) if !succeeded => Some(Mismatch::Failed),
            Some([Some(ours), Some(theirs)]) if number(ours).is_some() && number(ours) == number(theirs) => {
                describe().map(Mismatch::Notation)
            }
            Some(_) => describe().map(Mismatch::Output),
        }
    }
}

/// clox has `a <= b` as `!(a > b)`, which differs for NaN.
fn as_clox(tree: &mut Tree, id: ExprId) {
    let (opposite, rules, left, right) = match tree[id].expr {
        Expr::Binary(BinaryOp::Order(Order::LessOrEqual, rules), left, right) => (Order::Greater, rules, left, right),
        Expr::Binary(BinaryOp::Order(Order::GreaterOrEqual, rules), left, right) => (Order::Less, rules, left, right),
        _ => return,
    };
    let comparison = tree.add(Expr::Binary(BinaryOp::Order(opposite, rules), left, right), tree[id].span);
    tree[id].expr = Expr::Unary(UnaryOp::Not, comparison);
}

/// jlox compares doubles by their bits, and finds a method before it evaluates the arguments.
fn as_jlox(tree: &mut Tree, id: ExprId) {
    let (callee, args) = match tree[id].expr.clone() {
        Expr::Binary(BinaryOp::Equal(_), left, right) => {
            tree[id].expr = Expr::Binary(BinaryOp::Equal(Equality::Identical), left, right);
            return;
        }
        Expr::Invoke { receiver, name, args } => (Expr::GetField(receiver, name), args),
        Expr::InvokeSuper { receiver, class, name, args } => (Expr::GetSuper { receiver, class, name }, args),
        _ => return,
    };
    tree[id].expr = Expr::Call { callee: tree.add(callee, tree[id].span), args, tail: false };
}

fn fits_clox(tree: &Tree) -> bool {
    tree.functions.iter().all(|function| constants(tree, function.body) <= CLOX_CONSTANTS)
}

/// At least as many constants and locals as clox would give an expression. It shares none, not even names.
fn constants(tree: &Tree, id: ExprId) -> usize {
    let expr = &tree[id].expr;
    let mut count = match expr {
        Expr::Class { methods, .. } => 2 + 2 * methods.len(),
        Expr::Const(Const::Float(_) | Const::Text(_)) | Expr::Function(_) | Expr::Let(..) => 1,
        Expr::Global(_) | Expr::SetGlobal(..) | Expr::DefineGlobal(..) => 1,
        Expr::GetField(..) | Expr::SetField(..) | Expr::GetSuper { .. } => 1,
        Expr::Invoke { .. } | Expr::InvokeSuper { .. } => 1,
        _ => 0,
    };
    expr.for_each_child(|child| count += descend(|| constants(tree, child)));
    count
}

/// The book prints a number as C or Java does. Both print a modest whole number as its digits, and any other may
/// take any notation, with six significant digits or more.
fn same_number(ours: &str, theirs: &str) -> bool {
    let (Ok(exact), Ok(shown)) = (ours.parse::<f64>(), theirs.parse::<f64>()) else { return false };
    let is_modest = exact.fract() == 0.0 && exact.abs() < 1e6;
    let rounds_to_shown = |decimals: usize| format!("{exact:.decimals$e}").parse() == Ok(shown);
    format_number(exact) == ours && !is_modest && (exact.is_nan() && shown.is_nan() || (5..=16).any(rounds_to_shown))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_settled(text: &str) -> bool {
        let program = Program::new(Language::Lox, text);
        Expectation::of(&program, Path::new("")).unwrap().is_some()
    }

    #[test]
    fn what_the_book_leaves_open_is_set_aside() {
        assert!(is_settled("print 1 <= 2; print 0 / 0 < 1; print nil.x;"));
        assert!(!is_settled("print 0 / 0 <= 1;"));
        assert!(!is_settled("print 0 == -0;"));
        assert!(!is_settled("fun f() { print 1; } nil.method(f());"));
        assert!(!is_settled(&"print 1;".repeat(300)));
        assert!(!is_settled("while (true) {}"));
    }

    #[test]
    fn numbers_may_be_printed_as_c_or_java_does() {
        let same = [("1234567", "1.23457e+06"), ("0.30000000000000004", "0.3"), ("1e+21", "1.0E21"), ("nan", "-nan")];
        for (ours, theirs) in same.into_iter().chain([("inf", "Infinity")]) {
            assert!(same_number(ours, theirs), "{ours} and {theirs}");
        }
        for (ours, theirs) in [("3", "3.0"), ("-0", "0"), ("0.123456", "0.12346"), ("inf", "-inf"), ("00.5", "0.5")] {
            assert!(!same_number(ours, theirs), "{ours} and {theirs}");
        }
    }
}
