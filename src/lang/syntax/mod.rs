//! The lexer and Pratt parser that the C-like languages share.
//!
//! A language describes its tokens and operators in a [`Dialect`], and supplies its own declarations and the meaning
//! of its names in a [`Grammar`]. The [`Parser`] builds the resolved tree in one pass over the text.

mod advice;
mod errors;
mod expression;
mod lexer;
pub mod literal;
mod names;
mod outline;
mod parser;
mod statement;
mod token;

pub use errors::Parsed;
pub use expression::{Operand, Place, Use};
pub use names::{Name, Role, Variable};
pub use parser::Parser;
pub use token::{Kind, Kinds, Token};

use super::Language;
use crate::tree::{Equality, Expr, ExprId, Numbers, UnaryOp};

/// What tells one C-like language from another, as far as a table can say it.
#[derive(Debug)]
pub struct Dialect {
    /// The language. Its name is also that of its set of built-ins.
    pub language: Language,
    /// Its keywords and symbols, and [`Kind::Fraction`] if it has such numbers. Any other word is a name.
    pub tokens: Kinds,
    /// Whether `/* */` is a comment.
    pub block_comments: bool,
    /// The characters that may enclose a string.
    pub quotes: &'static [u8],
    /// The characters that make an escape after a backslash.
    pub escapes: &'static [u8],
    /// What a number may hold besides digits and a point: `e` for an exponent, `x` for hexadecimal, and `_`.
    pub number_marks: &'static [u8],
    /// Whether a statement needs no `;`, and a line break outside parentheses ends an expression.
    pub ends_at_line: bool,
    /// The globals that start as numbers.
    pub constants: &'static [(&'static str, f64)],
    /// The infix operators that are names elsewhere, each with the built-in that it calls. They bind as `<` does.
    pub word_operators: &'static [(&'static str, &'static str)],
    /// How many arguments or parameters a function may have.
    pub max_arguments: usize,
    /// The rules for `+`.
    pub addition: Numbers,
    /// The rules for all other arithmetic, and for ordering.
    pub numbers: Numbers,
    /// The rule for `==`.
    pub equality: Equality,
    /// What turns a value into a condition, unless just `nil` and `false` are false.
    pub truth: Option<UnaryOp>,
}

/// The parts of a language that take code. The implementing type holds whatever state they need.
pub trait Grammar: Sized {
    /// Parses one item of a block, or of the top level.
    fn declaration(parser: &mut Parser<'_, Self>) -> Parsed<ExprId>;

    /// Parses what may be the body of an `if` or a loop.
    fn statement(parser: &mut Parser<'_, Self>) -> Parsed<ExprId>;

    /// Parses an operand that starts with no prefix operator. [`Parser::primary`] has those that all languages share.
    fn primary(parser: &mut Parser<'_, Self>) -> Parsed<Operand>;

    /// Parses the arguments of a call, from the `(`.
    fn call(parser: &mut Parser<'_, Self>, callee: Operand) -> Parsed<ExprId> {
        parser.call_value(callee)
    }

    /// Reads a place.
    fn load(parser: &mut Parser<'_, Self>, place: Place) -> ExprId;

    /// Assigns to a place, and gives the value.
    fn store(parser: &mut Parser<'_, Self>, place: Place, value: ExprId) -> ExprId;

    /// The operand that a comparison makes, given the node that yields its boolean.
    fn comparison(test: ExprId) -> Operand {
        Operand::Value(test)
    }

    /// The operands of `and` or `or`, as the node that `join` makes of them.
    fn logic(parser: &mut Parser<'_, Self>, join: Join, left: Operand, right: Operand, token: Token) -> Operand {
        let (left, right) = (parser.test(left), parser.test(right));
        Operand::Value(parser.tree.add(join(left, right), token.span))
    }

    /// Whether an [`Operand::Pending`] is a pattern, which `=` may assign to.
    const HAS_PATTERNS: bool = false;

    /// Assigns to such a pattern.
    fn unpack(_parser: &mut Parser<'_, Self>, _pattern: ExprId, value: ExprId) -> ExprId {
        value
    }

    /// Does what had to wait until all of a file was read.
    fn finish_file(_parser: &mut Parser<'_, Self>) {}

    /// Gives an [`Operand::Pending`] its final form, now that its use is known.
    fn finish_pending(_parser: &mut Parser<'_, Self>, pending: ExprId, _purpose: Use) -> ExprId {
        pending
    }
}

/// [`Expr::And`] or [`Expr::Or`].
pub type Join = fn(ExprId, ExprId) -> Expr;
