//! Quartz: doubles, strict booleans, arrays and objects, with every name checked before the program runs.

use std::sync::Arc;

use super::syntax::{Dialect, Grammar, Kind, Kinds, Operand, Parsed, Parser, Place};
use super::{Context, Declared, Language};
use crate::source::{Diagnostic, Source};
use crate::tree::{BinaryOp, Const, Equality, Expr, ExprId, Numbers, Tree, UnaryOp};

const QUARTZ: Dialect = Dialect {
    language: Language::Quartz,
    tokens: {
        use Kind::*;
        Kinds::COMMON.with(&[
            Fraction,
            LeftBracket,
            RightBracket,
            Dot,
            Colon,
            Percent,
            Bang,
            AmpAmp,
            PipePipe,
            Var,
            Nil,
        ])
    },
    block_comments: false,
    quotes: b"\"",
    escapes: b"ntr\\\"",
    number_marks: b"e",
    ends_at_line: false,
    constants: &[],
    word_operators: &[],
    max_arguments: usize::MAX,
    addition: Numbers::Float,
    numbers: Numbers::Float,
    equality: Equality::Reflexive,
    truth: Some(UnaryOp::Boolean),
};

/// Parses Quartz.
pub fn parse(source: &Arc<Source>, context: Context<'_>) -> Result<Tree, Vec<Diagnostic>> {
    Parser::program(Quartz, &QUARTZ, source, context, |parser| parser.hoisted_program(Parser::print_unless_nil))
}

struct Quartz;

impl Grammar for Quartz {
    fn declaration(parser: &mut Parser<'_, Self>) -> Parsed<ExprId> {
        match parser.current.kind {
            Kind::Var => parser.variable_declaration(),
            Kind::Name if parser.at_signature() => parser.hoisted_function(Const::Nil),
            _ => Self::statement(parser),
        }
    }

    fn statement(parser: &mut Parser<'_, Self>) -> Parsed<ExprId> {
        parser.common_statement()
    }

    fn primary(parser: &mut Parser<'_, Self>) -> Parsed<Operand> {
        if parser.at(Kind::LeftBrace) { parser.map(Parser::property_name) } else { parser.primary() }
    }

    fn call(parser: &mut Parser<'_, Self>, callee: Operand) -> Parsed<ExprId> {
        parser.declared_call(callee, &[("array", "%array"), ("len", "%length")])
    }

    fn load(parser: &mut Parser<'_, Self>, place: Place) -> ExprId {
        match place {
            Place::Variable(name) => parser.declared_access(name, None, None),
            Place::Field(object, name) => {
                let key = parser.constant(Const::Text(name.text), name.span);
                parser.intrinsic("%get_property", [object, key], name.span)
            }
            Place::Element(array, index, span) => parser.intrinsic("%get_element", [array, index], span),
        }
    }

    fn store(parser: &mut Parser<'_, Self>, place: Place, value: ExprId) -> ExprId {
        match place {
            Place::Variable(name) => parser.declared_access(name, Some(value), None),
            Place::Field(object, name) => {
                let key = parser.constant(Const::Text(name.text), name.span);
                parser.intrinsic("%set_property", [object, key, value], name.span)
            }
            Place::Element(array, index, span) => parser.intrinsic("%set_element", [array, index, value], span),
        }
    }
}

impl Parser<'_, Quartz> {
    fn variable_declaration(&mut self) -> Parsed<ExprId> {
        self.advance();
        let name = self.name("Expect variable name.")?;
        if self.at_top_level() && matches!(self.declared.get(&name.text), Some(Declared::Function(_))) {
            self.refuse_redeclaration(name);
        }
        let value =
            if self.accept(Kind::Equal) { self.expression() } else { Ok(self.constant(Const::Bool(false), name.span)) };
        self.declare_with(name, Declared::Variable, value, None)
    }

    fn property_name(&mut self) -> Parsed<ExprId> {
        if self.at(Kind::Text) {
            return self.primary().map(|text| self.value(text));
        }
        let name = self.name("Expect property name.")?;
        Ok(self.constant(Const::Text(name.text), name.span))
    }

    fn print_unless_nil(&mut self, result: ExprId) -> ExprId {
        let (span, mut steps) = (self.tree[result].span, Vec::new());
        let [tested, printed] = self.hold(result, &mut steps);
        let nil = self.constant(Const::Nil, span);
        let is_nil = self.tree.add(Expr::Binary(BinaryOp::Equal(QUARTZ.equality), tested, nil), span);
        let is_something = self.tree.add(Expr::Unary(UnaryOp::Not, is_nil), span);
        let print = self.intrinsic("%print", [printed], span);
        let choice = self.tree.add(Expr::If(is_something, print, None), span);
        self.after(steps, choice)
    }
}
