//! CVM++: 64-bit integers beside doubles, statements that end at a line break, and functions that capture nothing.

use std::sync::Arc;

use super::syntax::{
    Dialect, Grammar, Join, Kind, Kinds, Name, Operand, Parsed, Parser, Place, Token, Use, Variable, literal,
};
use super::{Context, Declared, Language};
use crate::source::{Diagnostic, Source, Span, descend};
use crate::tree::{Const, Equality, Expr, ExprId, Numbers, Tree, UnaryOp};

const CVM: Dialect = Dialect {
    language: Language::Cvm,
    tokens: {
        use Kind::*;
        Kinds::COMMON
            .with(&[Fraction, Percent, PlusPlus, MinusMinus, PlusEqual, MinusEqual, StarEqual, SlashEqual])
            .with(&[And, Or, Not, Let, Fn, For, Break, Continue, Nil])
    },
    block_comments: true,
    quotes: b"\"'",
    escapes: b"ntr\\\"'",
    number_marks: b"e_",
    ends_at_line: true,
    constants: &[],
    word_operators: &[],
    max_arguments: usize::MAX,
    addition: Numbers::Wrap64,
    numbers: Numbers::Wrap64,
    equality: Equality::Ieee,
    truth: Some(UnaryOp::NonZero),
};

/// What a global holds until something is assigned to it.
const UNSET: Option<Const> = Some(Const::Nil);

/// Parses CVM++.
pub fn parse(source: &Arc<Source>, context: Context<'_>) -> Result<Tree, Vec<Diagnostic>> {
    Parser::program(Cvm, &CVM, source, context, |parser| {
        let body = parser.script();
        parser.hint_at_unset_names();
        body
    })
}

struct Cvm;

impl Grammar for Cvm {
    fn declaration(parser: &mut Parser<'_, Self>) -> Parsed<ExprId> {
        match parser.current.kind {
            Kind::Let => parser.let_declaration(),
            _ => Self::statement(parser),
        }
    }

    fn statement(parser: &mut Parser<'_, Self>) -> Parsed<ExprId> {
        let span = parser.current.span;
        match parser.current.kind {
            Kind::Let if parser.at_top_level() => parser.let_declaration(),
            // The whole body of an `if` or a loop is a block to itself.
            Kind::Let => {
                let declaration = parser.scoped(Parser::let_declaration)?;
                Ok(parser.tree.add(Expr::Block([declaration].into()), span))
            }
            Kind::Fn => {
                parser.advance();
                let name = parser.name("Expect function name.")?;
                let function = parser.closure(name, Const::Nil)?;
                Ok(parser.set_global(name, function))
            }
            Kind::Print => {
                parser.advance();
                parser.require(Kind::LeftParen, "Expect '(' after 'print'.")?;
                parser.arguments().map(|args| parser.intrinsic("%print", args, span))
            }
            Kind::Semicolon => Ok(parser.constant(Const::Nil, span)),
            _ => parser.common_statement(),
        }
    }

    fn primary(parser: &mut Parser<'_, Self>) -> Parsed<Operand> {
        if !parser.at(Kind::Integer) {
            return parser.primary();
        }
        // The smallest integer is written as the negation of one more than the largest.
        let largest = i64::MAX as u64 + u64::from(parser.previous.kind == Kind::Minus);
        let value = literal::integer(parser.spelling(parser.current)).filter(|value| *value <= largest);
        if value.is_none() {
            parser.error(parser.current.span, "This integer does not fit in 64 bits.");
        }
        Ok(parser.literal(Const::Int(value.unwrap_or(0) as i64)))
    }

    fn load(parser: &mut Parser<'_, Self>, place: Place) -> ExprId {
        let name = place.variable();
        let variable = parser.own_local(name).unwrap_or_else(|| Variable::Global(parser.global(name.text, UNSET)));
        parser.tree.add(variable.read(), name.span)
    }

    fn store(parser: &mut Parser<'_, Self>, place: Place, value: ExprId) -> ExprId {
        let name = place.variable();
        match parser.own_local(name) {
            Some(local) => parser.tree.add(local.write(value), name.span),
            None => parser.set_global(name, value),
        }
    }

    /// The operands stay as they are until it is known whether their values are wanted, or only their truth.
    fn logic(parser: &mut Parser<'_, Self>, join: Join, left: Operand, right: Operand, token: Token) -> Operand {
        let [left, right] = [left, right].map(|operand| match operand {
            Operand::Pending(logic) if parser.logic_parts(logic).is_some() => logic,
            _ => parser.value(operand),
        });
        Operand::Pending(parser.tree.add(join(left, right), token.span))
    }

    /// What is pending is an `and`, an `or`, or the assignment that a postfix `++` or `--` makes.
    fn finish_pending(parser: &mut Parser<'_, Self>, pending: ExprId, purpose: Use) -> ExprId {
        match purpose {
            Use::Value if parser.logic_parts(pending).is_some() => parser.deciding_operand(pending).0,
            _ if parser.logic_parts(pending).is_some() => parser.logic_test(pending),
            Use::Effect => pending,
            Use::Value | Use::Test => {
                let old = parser.value_before(pending);
                parser.finish(Operand::Value(old), purpose)
            }
        }
    }
}

impl Parser<'_, Cvm> {
    /// The local variable of that name, unless it belongs to an enclosing function, where it is out of sight.
    fn own_local(&mut self, name: Name) -> Option<Variable> {
        let local = self.scopes.find(name.text).filter(|local| local.info.function_depth == self.function_depth)?;
        Some(Variable::Local(local.variable))
    }

    fn set_global(&mut self, name: Name, value: ExprId) -> ExprId {
        self.declared.insert(name.text, Declared::Variable);
        let global = self.global(name.text, UNSET);
        self.tree.add(Expr::DefineGlobal(global, value), name.span)
    }

    fn let_declaration(&mut self) -> Parsed<ExprId> {
        self.advance();
        let name = self.name("Expect variable name.")?;
        let value = if self.accept(Kind::Equal) { self.expression()? } else { self.constant(Const::Nil, name.span) };
        let variable = self.declare(name.text, Declared::Variable, UNSET);
        Ok(self.tree.add(variable.define(value), name.span))
    }

    /// Makes an assignment to a variable give what the variable held before.
    fn value_before(&mut self, assignment: ExprId) -> ExprId {
        let read = match self.tree[assignment].expr {
            Expr::SetLocal(variable, _) => Expr::Local(variable),
            Expr::DefineGlobal(global, _) => Expr::Global(global),
            _ => return assignment,
        };
        let (read, mut steps) = (self.tree.add(read, self.tree[assignment].span), Vec::new());
        let [old] = self.hold(read, &mut steps);
        steps.push(assignment);
        self.after(steps, old)
    }

    /// The operands of an `and` or an `or`, and which it is.
    fn logic_parts(&self, node: ExprId) -> Option<(ExprId, ExprId, bool)> {
        match self.tree[node].expr {
            Expr::And(left, right) => Some((left, right, true)),
            Expr::Or(left, right) => Some((left, right, false)),
            _ => None,
        }
    }

    /// Turns each operand within a pending `and` or `or` into a test.
    fn logic_test(&mut self, node: ExprId) -> ExprId {
        let (first, links) = self.logic_chain(node);
        let first = self.test(Operand::Value(first));
        links.into_iter().rfold(first, |left, (link, right, is_and)| {
            let right = descend(|| self.logic_test(right));
            self.tree[link].expr = if is_and { Expr::And(left, right) } else { Expr::Or(left, right) };
            link
        })
    }

    /// Makes a pending `and` or `or` give the operand that decides it. Also says whether that is sure to be a boolean.
    fn deciding_operand(&mut self, node: ExprId) -> (ExprId, bool) {
        let (first, links) = self.logic_chain(node);
        links.into_iter().rfold((first, self.is_boolean(first)), |(left, left_is_boolean), (link, right, is_and)| {
            let (right, right_is_boolean) = descend(|| self.deciding_operand(right));
            self.tree[link].expr = match (left_is_boolean, is_and) {
                (true, true) => Expr::And(left, right),
                (true, false) => Expr::Or(left, right),
                (false, _) => self.choice(left, right, is_and, self.tree[link].span),
            };
            (link, left_is_boolean && right_is_boolean)
        })
    }

    /// The first operand of a chain of `and`s and `or`s. Then, last first, each link, its right operand, and which it is.
    fn logic_chain(&self, mut node: ExprId) -> (ExprId, Vec<(ExprId, ExprId, bool)>) {
        let mut links = Vec::new();
        while let Some((left, right, is_and)) = self.logic_parts(node) {
            links.push((std::mem::replace(&mut node, left), right, is_and));
        }
        (node, links)
    }

    fn choice(&mut self, left: ExprId, right: ExprId, is_and: bool, span: Span) -> Expr {
        let mut steps = Vec::new();
        let [tested, kept] = self.hold(left, &mut steps);
        let test = self.test(Operand::Value(tested));
        let (if_true, if_false) = if is_and { (right, kept) } else { (kept, right) };
        steps.push(self.tree.add(Expr::If(test, if_true, Some(if_false)), span));
        Expr::Block(steps.into())
    }
}
