//! `throw`, `try` and `assert`.

use super::ASharp;
use crate::lang::syntax::{Kind, Parsed, Parser, Role};
use crate::source::Span;
use crate::tree::{BinaryOp, Const, Expr, ExprId, LoopId, VarId};

/// A `catch` block that is being parsed.
pub struct Handler {
    variable: VarId,
    function_depth: u32,
    /// What holds the ticket for the trace of the first throw, if the block throws its variable again.
    ticket: Option<VarId>,
}

/// How the part before `finally` was left, unless it ran to its end.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Throw,
    Return,
    Break(LoopId),
    Continue(LoopId),
}

impl Exit {
    fn code(self) -> Const {
        Const::Char(match self {
            Self::Throw => 't',
            Self::Return => 'r',
            Self::Break(_) => 'b',
            Self::Continue(_) => 'c',
        })
    }
}

impl Parser<'_, ASharp> {
    pub(super) fn throw_statement(&mut self) -> Parsed<ExprId> {
        let (span, value) = (self.advance().span, self.expression()?);
        self.end_statement("Expect ';' after thrown value.")?;
        let is_caught = |it: &Handler| {
            it.function_depth == self.function_depth
                && matches!(self.tree[value].expr, Expr::Local(thrown) if thrown == it.variable)
        };
        let Some(index) = self.grammar.handlers.iter().rposition(is_caught) else {
            return Ok(self.tree.add(Expr::Throw(value), span));
        };
        let ticket = self.grammar.handlers[index].ticket.unwrap_or_else(|| self.temporary());
        self.grammar.handlers[index].ticket = Some(ticket);
        Ok(self.rethrow(value, ticket, false, span))
    }

    fn rethrow(&mut self, value: ExprId, ticket: VarId, as_it_was: bool, span: Span) -> ExprId {
        let args = [self.local(ticket, span), self.constant(Const::Bool(as_it_was), span)];
        let (restore, throw) = (self.intrinsic("%rethrow", args, span), self.tree.add(Expr::Throw(value), span));
        self.after(vec![restore], throw)
    }

    pub(super) fn try_statement(&mut self) -> Parsed<ExprId> {
        let (span, mut body) = (self.advance().span, self.block("Expect '{' after 'try'.")?);
        if !self.at_word("finally") {
            body = self.catch_clause(body, span)?;
        }
        if !self.at_word("finally") || self.peek().kind != Kind::LeftBrace && self.tree[body].span == span {
            return Ok(body);
        }
        let (span, cleanup) = (self.advance().span, self.block("Expect '{' after 'finally'.")?);
        Ok(self.finally(body, cleanup, span))
    }

    fn catch_clause(&mut self, body: ExprId, span: Span) -> Parsed<ExprId> {
        self.expect_word("catch", "Expect 'catch' after try block.")?;
        self.require(Kind::LeftParen, "Expect '(' after 'catch'.")?;
        let name = self.bracketed(Kind::RightParen, "Expect ')' after variable name.", |parser| {
            parser.name("Expect variable name.")
        })?;
        self.scoped(|parser| {
            let variable = parser.declare_local(name.text, Role::Variable);
            parser.grammar.handlers.push(Handler { variable, function_depth: parser.function_depth, ticket: None });
            let handler = parser.block("Expect '{' before catch block.");
            let ticket = parser.grammar.handlers.pop().and_then(|handler| handler.ticket).map(|ticket| {
                let caught = parser.intrinsic("%caught", [], span);
                parser.tree.add(Expr::Let(ticket, caught), span)
            });
            let handler = parser.after(Vec::from_iter(ticket), handler?);
            Ok(parser.tree.add(Expr::Try { body, variable, handler }, span))
        })
    }

    /// Each exit from `body` records its kind and jumps to the one copy of `cleanup`, after which the exit is resumed.
    fn finally(&mut self, body: ExprId, cleanup: ExprId, span: Span) -> ExprId {
        let (mut steps, label, variable) = (Vec::new(), self.tree.new_loop(), self.temporary());
        let [exit, value, ticket] = [(); 3].map(|()| {
            let nil = self.constant(Const::Nil, span);
            self.bind_temp(nil, &mut steps)
        });
        let note = |parser: &mut Self, taken: Exit, given: Option<ExprId>| {
            let code = parser.constant(taken.code(), span);
            let writes =
                given.map(|given| Expr::SetLocal(value, given)).into_iter().chain([Expr::SetLocal(exit, code)]);
            writes.map(|write| parser.tree.add(write, span)).collect::<Vec<_>>()
        };

        let (mut exits, mut pending) = (vec![Exit::Throw], vec![body]);
        while let Some(node) = pending.pop() {
            self.tree[node].expr.for_each_child(|child| pending.push(child));
            let (taken, given) = match self.tree[node].expr {
                Expr::Return(result) => (Exit::Return, Some(result)),
                Expr::Break(outer, None) if Some(outer) == self.innermost_loop => (Exit::Break(outer), None),
                Expr::Continue(outer) if Some(outer) == self.innermost_loop => (Exit::Continue(outer), None),
                _ => continue,
            };
            let mut items = note(self, taken, given);
            items.push(self.tree.add(Expr::Break(label, None), span));
            self.tree[node].expr = Expr::Block(items.into());
            exits.extend((!exits.contains(&taken)).then_some(taken));
        }

        let (caught, thrown) = (self.intrinsic("%caught", [], span), self.local(variable, span));
        let (mut handler, last) =
            (note(self, Exit::Throw, Some(thrown)), self.tree.add(Expr::SetLocal(ticket, caught), span));
        handler.insert(0, last);
        let handler = self.tree.add(Expr::Block(handler.into()), span);
        let mut guarded = self.tree.add(Expr::Try { body, variable, handler }, span);
        if exits.len() > 1 {
            let leave = self.tree.add(Expr::Break(label, None), span);
            let body = self.after(vec![guarded], leave);
            guarded = self.tree.add(Expr::Loop { label, condition: None, body, step: None }, span);
        }
        steps.extend([guarded, cleanup]);
        for taken in exits {
            let (was_taken, value) = (self.is_constant(Expr::Local(exit), taken.code(), span), self.local(value, span));
            let again = match taken {
                Exit::Throw => self.rethrow(value, ticket, true, span),
                Exit::Return => self.tree.add(Expr::Return(value), span),
                Exit::Break(outer) => self.tree.add(Expr::Break(outer, None), span),
                Exit::Continue(outer) => self.tree.add(Expr::Continue(outer), span),
            };
            steps.push(self.tree.add(Expr::If(was_taken, again, None), span));
        }
        self.tree.add(Expr::Block(steps.into()), span)
    }

    /// If a call is `assert(a == b)`, rewrites it to record the two sides when they differ.
    pub(super) fn explain_assertion(&mut self, call: ExprId) {
        let Some((_, &[test, ..])) = self.builtin_call(call, "assert") else { return };
        let Expr::Binary(operator @ BinaryOp::Equal(_), left, right) = self.tree[test].expr else { return };
        let (span, mut steps) = (self.tree[test].span, Vec::new());
        let ([left, shown_left], [right, shown_right]) = (self.hold(left, &mut steps), self.hold(right, &mut steps));
        let holds = self.tree.add(Expr::Binary(operator, left, right), span);
        let note = self.intrinsic("%compared", [shown_left, shown_right], span);
        steps.push(self.tree.add(Expr::Or(holds, note), span));
        self.tree[test].expr = Expr::Block(steps.into());
    }
}
