//! The statements that the languages have in common. Each method starts at the statement's first token.

use std::mem;

use super::{Grammar, Kind, Name, Parsed, Parser, Role, Use, advice};
use crate::source::Span;
use crate::tree::{BinaryOp, Const, Equality, Expr, ExprId, Function, FunctionId, LoopId, TextId, VarId};

impl<G: Grammar> Parser<'_, G> {
    /// Parses a whole file whose statements simply run in order.
    pub fn script(&mut self) -> ExprId {
        let items = self.top_level_items();
        self.top_level_block(items)
    }

    /// Parses to the end of the file.
    pub(super) fn top_level_items(&mut self) -> Vec<ExprId> {
        self.declarations(Kind::End);
        mem::take(&mut self.items)
    }

    /// Makes the top-level code, which gives `nil` unless it is a piece that ends in an expression.
    pub(super) fn top_level_block(&mut self, mut items: Vec<ExprId>) -> ExprId {
        if self.result.is_none() || self.result != items.last().copied() {
            items.push(self.constant(Const::Nil, self.previous.span));
        }
        self.tree.add(Expr::Block(items.into()), Span::at_line(1))
    }

    fn declarations(&mut self, closer: Kind) {
        self.skip_spare_semicolons();
        while !self.at(closer) && !self.at(Kind::End) {
            if let Some(item) = self.attempt(G::declaration) {
                self.push(item);
            }
            self.skip_spare_semicolons();
        }
    }

    fn skip_spare_semicolons(&mut self) {
        while self.dialect.ends_at_line && self.accept(Kind::Semicolon) {}
    }

    /// Takes the `;` that ends a statement, in a language that needs one. A piece may leave out its last.
    pub fn end_statement(&mut self, message: &str) -> Parsed<()> {
        let optional = self.dialect.ends_at_line || self.piece && self.at(Kind::End);
        if optional { Ok(()) } else { self.expect(Kind::Semicolon, message).map(drop) }
    }

    /// Parses a statement of a kind that all the languages write alike.
    pub fn common_statement(&mut self) -> Parsed<ExprId> {
        match self.current.kind {
            Kind::LeftBrace if !self.at_map() => self.block("Expect '{' before block."),
            Kind::If => self.if_statement(),
            Kind::While => self.while_statement(),
            Kind::For => self.for_statement(),
            Kind::Break => self.loop_exit(|label| Expr::Break(label, None)),
            Kind::Continue => self.loop_exit(Expr::Continue),
            Kind::Print => self.print_statement(Self::expression),
            Kind::Return => self.return_statement(),
            _ => self.expression_statement(),
        }
    }

    /// Whether the `{` here starts a map, which a piece may end with, and not a block.
    fn at_map(&self) -> bool {
        self.piece && self.at_top_level() && self.ahead().nth(1).is_some_and(|token| token.kind == Kind::Colon)
    }

    /// Parses a block, in a scope of its own.
    pub fn block(&mut self, missing_brace: &str) -> Parsed<ExprId> {
        let span = self.current.span;
        let items = self.scoped(|parser| parser.collect(|parser| parser.braces(missing_brace)))?;
        Ok(self.tree.add(Expr::Block(items), span))
    }

    fn braces(&mut self, missing_brace: &str) -> Parsed<()> {
        self.require(Kind::LeftBrace, missing_brace)?;
        self.bracketed(Kind::RightBrace, "Expect '}' after block.", |parser| {
            parser.declarations(Kind::RightBrace);
            Ok(())
        })
    }

    /// Fails unless the current token is of this kind.
    pub fn require(&mut self, kind: Kind, message: &str) -> Parsed<()> {
        if self.at(kind) { Ok(()) } else { Err(self.unexpected(message)) }
    }

    /// Parses an expression and its `;`.
    pub fn expression_statement(&mut self) -> Parsed<ExprId> {
        let first = self.current;
        let may_be_result = self.piece && self.at_top_level();
        let expression = self.expression_for(if may_be_result { Use::Value } else { Use::Effect })?;
        if may_be_result {
            self.result = Some(expression);
        }
        let ended = self.end_statement("Expect ';' after expression.");
        if ended.is_err() && first.kind == Kind::Name && !self.current.starts_line {
            self.advise(advice::at_word(self.dialect, self.spelling(first)));
        }
        ended.map(|()| expression)
    }

    /// Parses `print`, whatever `value` takes, and `;`.
    pub fn print_statement(&mut self, value: impl FnOnce(&mut Self) -> Parsed<ExprId>) -> Parsed<ExprId> {
        let (keyword, value) = (self.advance(), value(self)?);
        self.end_statement("Expect ';' after value.")?;
        Ok(self.intrinsic("%print", [value], keyword.span))
    }

    /// Parses `return` and its value, if it has one.
    pub fn return_statement(&mut self) -> Parsed<ExprId> {
        let span = self.advance().span;
        let line_ends =
            self.current.starts_line || matches!(self.current.kind, Kind::RightBrace | Kind::Else | Kind::End);
        let bare = self.at(Kind::Semicolon) || self.dialect.ends_at_line && line_ends;
        let value = if bare { self.constant(Const::Nil, span) } else { self.expression()? };
        self.end_statement("Expect ';' after return value.")?;
        Ok(self.tree.add(Expr::Return(value), span))
    }

    fn condition(&mut self, missing_paren: &str) -> Parsed<ExprId> {
        self.require(Kind::LeftParen, missing_paren)?;
        self.bracketed(Kind::RightParen, "Expect ')' after condition.", |parser| parser.expression_for(Use::Test))
    }

    /// Parses the statement that an `if` or a loop governs. With its braces, it counts as one level of nesting.
    fn body(&mut self) -> Parsed<ExprId> {
        let body = if self.at(Kind::LeftBrace) { G::statement(self) } else { self.nested(G::statement) }?;
        self.skip_spare_semicolons();
        Ok(body)
    }

    fn if_statement(&mut self) -> Parsed<ExprId> {
        self.chain(|parser| {
            let mut arms = Vec::new();
            let mut otherwise = None;
            let last = loop {
                let arm = (parser.advance().span, parser.condition("Expect '(' after 'if'.")?, parser.body()?);
                if !parser.accept(Kind::Else) {
                    break arm;
                } else if !parser.at(Kind::If) {
                    otherwise = Some(parser.body()?);
                    break arm;
                }
                parser.link()?;
                arms.push(arm);
            };
            let mut join = |rest, (span, condition, body)| parser.tree.add(Expr::If(condition, body, rest), span);
            let innermost = join(otherwise, last);
            Ok(arms.into_iter().rfold(innermost, |rest, arm| join(Some(rest), arm)))
        })
    }

    /// Parses the body of a loop, and gives it with the label by which it may leave the loop.
    pub fn loop_body(&mut self) -> Parsed<(LoopId, ExprId)> {
        let label = self.tree.new_loop();
        let outer = self.innermost_loop.replace(label);
        let body = self.body();
        self.innermost_loop = outer;
        Ok((label, body?))
    }

    fn while_statement(&mut self) -> Parsed<ExprId> {
        let (span, condition) = (self.advance().span, self.condition("Expect '(' after 'while'.")?);
        let (label, body) = self.loop_body()?;
        Ok(self.tree.add(Expr::Loop { label, condition: Some(condition), body, step: None }, span))
    }

    /// One variable serves all the turns of a `for`, so the loop stands in a block after its declaration.
    fn for_statement(&mut self) -> Parsed<ExprId> {
        let span = self.advance().span;
        self.require(Kind::LeftParen, "Expect '(' after 'for'.")?;
        let items = self.scoped(|parser| {
            parser.collect(|parser| {
                let (condition, step) =
                    parser.bracketed(Kind::RightParen, "Expect ')' after for clauses.", Self::for_clauses)?;
                let (label, body) = parser.loop_body()?;
                let repeat = parser.tree.add(Expr::Loop { label, condition, body, step }, span);
                parser.push(repeat);
                Ok(())
            })
        })?;
        Ok(self.tree.add(Expr::Block(items), span))
    }

    /// Pushes the first clause, and gives the condition and the step.
    fn for_clauses(&mut self) -> Parsed<(Option<ExprId>, Option<ExprId>)> {
        if !self.accept(Kind::Semicolon) {
            let declares = matches!(self.current.kind, Kind::Var | Kind::Let);
            let start = if declares { G::declaration(self) } else { self.expression_statement() }?;
            self.push(start);
            if self.dialect.ends_at_line {
                self.expect(Kind::Semicolon, "Expect ';' after loop initializer.")?;
            }
        }
        let condition = if self.at(Kind::Semicolon) { None } else { Some(self.expression_for(Use::Test)?) };
        self.expect(Kind::Semicolon, "Expect ';' after loop condition.")?;
        let step = if self.at(Kind::RightParen) { None } else { Some(self.expression_for(Use::Effect)?) };
        Ok((condition, step))
    }

    /// Parses `break` or `continue`.
    pub fn loop_exit(&mut self, exit: impl FnOnce(LoopId) -> Expr) -> Parsed<ExprId> {
        let keyword = self.advance();
        let word = self.spelling(keyword);
        if self.innermost_loop.is_none() {
            self.error(keyword.span, format!("Can't use '{word}' outside of a loop."));
        }
        self.end_statement(&format!("Expect ';' after '{word}'."))?;
        Ok(self.tree.add(self.innermost_loop.map_or(Expr::Const(Const::Nil), exit), keyword.span))
    }

    /// Parses a function from its `(`. If it runs off its end, it gives what `last` makes, given its receiver.
    pub fn function(
        &mut self,
        name: TextId,
        receiver: Option<TextId>,
        last: impl FnOnce(Option<VarId>) -> Expr,
    ) -> Parsed<FunctionId> {
        let outer_loop = self.innermost_loop.take();
        self.function_depth += 1;
        let function = self.scoped(|parser| {
            let receiver = receiver.map(|name| parser.declare_local(name, Role::Constant));
            let (params, defaults) = parser.parameters()?;
            let (optional, last) = (defaults.len() as u32, last(receiver));
            // An initializer has no result of its own.
            let is_short = !matches!(last, Expr::Local(_)) && parser.accept(Kind::Arrow);
            let body = if is_short { parser.short_body(name) } else { parser.function_body(last) }?;
            let (module, body) = (parser.module, parser.after(defaults, body));
            Ok(parser.tree.add_function(Function { name, module, receiver, params, rest: false, optional, body }))
        });
        self.function_depth -= 1;
        self.innermost_loop = outer_loop;
        function
    }

    /// Parses a function from its `(`, and gives the node that makes it. If it runs off its end, it gives `last`.
    pub fn closure(&mut self, name: Name, last: Const) -> Parsed<ExprId> {
        let function = self.function(name.text, None, |_| Expr::Const(last))?;
        Ok(self.tree.add(Expr::Function(function), name.span))
    }

    /// Gives the parameters, and for each that has a default the code that fills it in.
    fn parameters(&mut self) -> Parsed<(Vec<VarId>, Vec<ExprId>)> {
        let (mut params, mut defaults) = (Vec::new(), Vec::new());
        self.require(Kind::LeftParen, "Expect '(' after function name.")?;
        self.parenthesised_list("parameters", "Expect ')' after parameters.", |parser| {
            let name = parser.name("Expect parameter name.")?;
            parser.refuse_duplicate(name);
            let has_default = parser.dialect.tokens.has(Kind::Arrow) && parser.accept(Kind::Equal);
            let default = has_default.then(|| parser.expression()).transpose()?;
            let param = parser.declare_local(name.text, Role::Parameter);
            params.push(param);
            match default {
                Some(default) => defaults.push(parser.fill_in(param, default, name.span)),
                None if defaults.is_empty() => {}
                None => parser.error(name.span, "A parameter after one with a default needs a default too."),
            }
            Ok(())
        })?;
        Ok((params, defaults))
    }

    fn fill_in(&mut self, param: VarId, default: ExprId, span: Span) -> ExprId {
        let (given, absent) = (self.tree.add(Expr::Local(param), span), self.constant(Const::Unspecified, span));
        let is_absent = self.tree.add(Expr::Binary(BinaryOp::Equal(Equality::Identical), given, absent), span);
        let assignment = self.tree.add(Expr::SetLocal(param, default), span);
        self.tree.add(Expr::If(is_absent, assignment, None), span)
    }

    /// Parses what follows `=>`. In a declaration, that ends with `;`.
    fn short_body(&mut self, name: TextId) -> Parsed<ExprId> {
        let (span, value) = (self.previous.span, self.nested(Self::expression)?);
        if !self.tree.texts[name].is_empty() {
            self.end_statement("Expect ';' after function body.")?;
        }
        Ok(self.tree.add(Expr::Return(value), span))
    }

    /// The outermost block of a function shares the parameters' scope.
    fn function_body(&mut self, last: Expr) -> Parsed<ExprId> {
        let (span, start) = (self.current.span, self.items.len());
        let items = self.collect(|parser| {
            parser.braces("Expect '{' before function body.")?;
            if !parser.items[start..].last().is_some_and(|item| matches!(parser.tree[*item].expr, Expr::Return(_))) {
                let last = parser.tree.add(last, parser.previous.span);
                parser.push(last);
            }
            Ok(())
        })?;
        Ok(self.tree.add(Expr::Block(items), span))
    }
}
