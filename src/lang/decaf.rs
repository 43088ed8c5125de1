//! Decaf: 32-bit integers and first-order functions, with every name checked before the program runs.

use std::sync::Arc;

use super::syntax::{Dialect, Grammar, Kind, Kinds, Operand, Parsed, Parser, Place, Role, Use, literal};
use super::{Context, Declared, Language};
use crate::source::{Diagnostic, Source, descend};
use crate::tree::{Const, Equality, Expr, ExprId, Numbers, Tree, UnaryOp};

const DECAF: Dialect = Dialect {
    language: Language::Decaf,
    tokens: Kinds::COMMON.with(&[Kind::Fn, Kind::Let, Kind::Var]),
    block_comments: false,
    quotes: b"\"",
    escapes: b"ntr\\\"",
    number_marks: b"",
    ends_at_line: false,
    constants: &[],
    word_operators: &[],
    max_arguments: usize::MAX,
    addition: Numbers::Wrap32,
    numbers: Numbers::Wrap32,
    equality: Equality::Ieee,
    truth: Some(UnaryOp::NonZero),
};

/// What a global holds until its declaration has run.
const UNSET: Option<Const> = Some(Const::Int(0));

/// Parses Decaf.
pub fn parse(source: &Arc<Source>, context: Context<'_>) -> Result<Tree, Vec<Diagnostic>> {
    Parser::program(Decaf, &DECAF, source, context, |parser| {
        let program = parser.hoisted_program(|_, call| call);
        let main = parser.tree.texts.find("main").and_then(|main| parser.declared.get(&main));
        if !parser.piece && !matches!(main, Some(Declared::Function(_))) && parser.error_count() == 0 {
            let help = Some("add 'fn main() { ... }', where the program starts".into());
            parser
                .report(Diagnostic { help, ..parser.diagnostic(parser.current.span, "There is no 'main' function.") });
        }
        program
    })
}

struct Decaf;

/// Parses the string that a `print` writes.
fn text(parser: &mut Parser<'_, Decaf>) -> Parsed<ExprId> {
    parser.primary().map(|text| parser.value(text))
}

impl Grammar for Decaf {
    fn declaration(parser: &mut Parser<'_, Self>) -> Parsed<ExprId> {
        match parser.current.kind {
            Kind::Fn => parser.function_declaration(),
            Kind::Let => parser.variable_declaration(Declared::Constant),
            Kind::Var => parser.variable_declaration(Declared::Variable),
            _ if parser.at_top_level() && !parser.piece => {
                Err(parser.unexpected("Expect 'fn', 'let' or 'var' at the top level."))
            }
            _ => Self::statement(parser),
        }
    }

    fn statement(parser: &mut Parser<'_, Self>) -> Parsed<ExprId> {
        match parser.current.kind {
            Kind::Print if parser.peek().kind == Kind::Text => parser.print_statement(text),
            Kind::Print if parser.ahead().map(|token| token.kind).take(2).eq([Kind::LeftParen, Kind::Text]) => {
                parser.print_statement(|parser| parser.bracketed(Kind::RightParen, "Expect ')' after string.", text))
            }
            Kind::Return => {
                if parser.function_depth == 0 {
                    parser.error(parser.current.span, "Can't return from top-level code.");
                } else if parser.peek().kind == Kind::Semicolon {
                    parser.error(parser.current.span, "Expect a value after 'return'.");
                }
                parser.return_statement()
            }
            _ => parser.common_statement(),
        }
    }

    fn primary(parser: &mut Parser<'_, Self>) -> Parsed<Operand> {
        let value = match parser.current.kind {
            Kind::Integer => literal::wrapping_integer(parser.spelling(parser.current)) as i32,
            Kind::True => 1,
            Kind::False => 0,
            Kind::Text => return Err(parser.unexpected("A string can only stand alone after 'print'.")),
            _ => return parser.primary(),
        };
        Ok(parser.literal(Const::Int(value.into())))
    }

    fn call(parser: &mut Parser<'_, Self>, callee: Operand) -> Parsed<ExprId> {
        parser.declared_call(callee, &[])
    }

    fn load(parser: &mut Parser<'_, Self>, place: Place) -> ExprId {
        parser.declared_access(place.variable(), None, UNSET)
    }

    fn store(parser: &mut Parser<'_, Self>, place: Place, value: ExprId) -> ExprId {
        parser.declared_access(place.variable(), Some(value), UNSET)
    }

    fn comparison(test: ExprId) -> Operand {
        Operand::Pending(test)
    }

    /// A comparison becomes 1 or 0 only where its value is wanted.
    fn finish_pending(parser: &mut Parser<'_, Self>, test: ExprId, purpose: Use) -> ExprId {
        if purpose == Use::Test {
            return test;
        }
        let span = parser.tree[test].span;
        let [one, zero] = [1, 0].map(|value| parser.constant(Const::Int(value), span));
        parser.tree.add(Expr::If(test, one, Some(zero)), span)
    }
}

impl Parser<'_, Decaf> {
    fn function_declaration(&mut self) -> Parsed<ExprId> {
        self.advance();
        let (name, errors_before) = (self.current, self.error_count());
        let definition = self.hoisted_function(Const::Int(0))?;
        // A statement with an error in it is left out of the tree, and may have been the `return`.
        let body =
            self.tree.functions.last().map(|function| function.body).filter(|_| self.error_count() == errors_before);
        if body.is_some_and(|body| !never_ends(&self.tree, body)) {
            let message = format!("'{}' does not return a value on every path.", self.spelling(name));
            let related = Some((self.previous.span, "it can get here without a 'return'".into()));
            self.report(Diagnostic { related, ..self.diagnostic(name.span, message) });
        }
        Ok(definition)
    }

    fn variable_declaration(&mut self, kind: Declared) -> Parsed<ExprId> {
        self.advance();
        let name = self.name("Expect variable name.")?;
        if self.at_top_level() {
            self.refuse_redeclaration(name);
        } else if self.scopes.find(name.text).is_some_and(|local| local.info.role != Role::Parameter) {
            self.refuse_duplicate(name);
        }
        let value = self.expect(Kind::Equal, "Expect '=' after variable name.").and_then(|_| self.expression());
        self.declare_with(name, kind, value, UNSET)
    }
}

/// Whether every path through a statement returns, or loops for ever.
fn never_ends(tree: &Tree, mut statement: ExprId) -> bool {
    while let Expr::If(_, consequent, Some(alternative)) = tree[statement].expr {
        if !descend(|| never_ends(tree, consequent)) {
            return false;
        }
        statement = alternative;
    }
    descend(|| match &tree[statement].expr {
        Expr::Return(_) => true,
        Expr::Block(items) => items.iter().any(|item| never_ends(tree, *item)),
        Expr::Loop { condition: Some(condition), .. } => match tree[*condition].expr {
            Expr::Unary(UnaryOp::NonZero, value) => matches!(tree[value].expr, Expr::Const(Const::Int(1..))),
            _ => false,
        },
        _ => false,
    })
}
