//! The parser's state, its movement through the tokens, and the bounds on how deep a tree it builds.

use std::mem;
use std::sync::Arc;

use super::errors::Parsed;
use super::lexer::Lexer;
use super::names::Local;
use super::{Dialect, Grammar, Kind, Token};
use crate::lang::{Context, Declarations, Declared, MAX_CHAIN};
use crate::library::Builtin;
use crate::source::{Diagnostic, Hints, MAX_NESTING, Source, Span, descend};
use crate::tree::{Const, Expr, ExprId, Function, FunctionId, LoopId, Module, ModuleId, Scopes, TextId, Tree, VarId};

/// Turns the text of one file into part of a [`Tree`].
pub struct Parser<'a, G> {
    /// The language's own state.
    pub grammar: G,
    /// The language's table.
    pub dialect: &'static Dialect,
    /// The program so far.
    pub tree: Tree,
    /// The file's text.
    pub source: &'a Arc<Source>,
    /// The file's place in the program.
    pub module: ModuleId,
    /// See [`Context::piece`].
    pub piece: bool,
    /// The next token to be taken.
    pub current: Token,
    /// The token that was taken last.
    pub previous: Token,
    /// The local variables in scope.
    pub scopes: Scopes<Local>,
    /// How many functions enclose this place.
    pub function_depth: u32,
    /// The globals that this file declares.
    pub declared: foldhash::HashMap<TextId, Declared>,
    /// The globals that the host and earlier texts declared.
    pub(super) inherited: &'a Declarations,
    /// Where each global is first declared, in a language that lists them beforehand.
    pub(super) first_declarations: foldhash::HashMap<TextId, Span>,
    pub(super) hints: Hints,
    pub(super) lexer: Lexer<'a>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Whether parsing has been given up, so that nothing more is reported.
    pub(super) halted: bool,
    /// The brackets that are open, outermost first.
    pub(super) brackets: Vec<Token>,
    /// The items of all the blocks and lists that are open, so that each needs only one allocation, of its exact size.
    pub(super) items: Vec<ExprId>,
    /// The loop that `break` and `continue` mean.
    pub innermost_loop: Option<LoopId>,
    /// The expression statement that ends a piece.
    pub(super) result: Option<ExprId>,
    nesting: usize,
    /// The most links on any path down through the chain that is being parsed.
    links: usize,
}

impl<'a, G: Grammar> Parser<'a, G> {
    /// Parses a main file. `top_level` gives the code that it runs.
    pub fn program(
        grammar: G,
        dialect: &'static Dialect,
        source: &Arc<Source>,
        context: Context<'_>,
        top_level: impl FnOnce(&mut Parser<'_, G>) -> ExprId,
    ) -> Result<Tree, Vec<Diagnostic>> {
        let mut parser = Parser::new(grammar, dialect, source, context.declarations);
        parser.piece = context.piece;
        // Growing the arena would copy it. Code has a node to every five bytes or so, and spare room is never touched.
        parser.tree.nodes.reserve((source.text.len() / 4).min(1 << 20));
        parser.file(top_level);
        let Parser { tree, diagnostics, declared, .. } = parser;
        if !diagnostics.is_empty() {
            return Err(diagnostics);
        }
        context.declarations.extend(declared.into_iter().map(|(name, kind)| (tree.texts[name].to_owned(), kind)));
        Ok(tree)
    }

    /// Parses another file into the same tree, and gives back its grammar's state.
    pub fn submodule(&mut self, grammar: G, dialect: &'static Dialect, source: &Arc<Source>) -> (ModuleId, G) {
        let nothing = Declarations::default();
        let mut inner = Parser::new(grammar, dialect, source, &nothing);
        (inner.tree, inner.diagnostics) = (mem::take(&mut self.tree), mem::take(&mut self.diagnostics));
        inner.nesting = self.nesting;
        inner.file(|inner| inner.script());
        (self.tree, self.diagnostics) = (inner.tree, inner.diagnostics);
        if inner.halted {
            self.halt();
        }
        (inner.module, inner.grammar)
    }

    fn new(grammar: G, dialect: &'static Dialect, source: &'a Arc<Source>, inherited: &'a Declarations) -> Self {
        let mut lexer = Lexer::new(&source.text, dialect);
        Self {
            grammar,
            dialect,
            tree: Tree::default(),
            source,
            module: ModuleId(0),
            piece: false,
            current: lexer.token(),
            previous: Token { kind: Kind::End, starts_line: true, span: Span::at_line(1) },
            scopes: Scopes::default(),
            function_depth: 0,
            declared: Default::default(),
            inherited,
            first_declarations: Default::default(),
            hints: Hints { string_methods: dialect.language == crate::lang::Language::ASharp, ..Hints::default() },
            lexer,
            diagnostics: Vec::new(),
            halted: false,
            brackets: Vec::new(),
            items: Vec::new(),
            innermost_loop: None,
            result: None,
            nesting: 0,
            links: 0,
        }
    }

    fn file(&mut self, top_level: impl FnOnce(&mut Self) -> ExprId) {
        // The module takes its number now, ahead of those that it imports, and learns its body at the end.
        self.module = ModuleId(self.tree.modules.len() as u32);
        self.tree.modules.push(Module { source: Arc::clone(self.source), body: FunctionId(0) });
        let body = top_level(self);
        G::finish_file(self);
        let name = self.tree.texts.intern("");
        let function =
            Function { name, module: self.module, receiver: None, params: Vec::new(), rest: false, optional: 0, body };
        self.tree.modules[self.module.index()].body = self.tree.add_function(function);
        self.source.hints.get_or_init(|| mem::take(&mut self.hints));
    }

    /// The source text of a token.
    pub fn spelling(&self, token: Token) -> &'a str {
        &self.source.text[token.span.start as usize..token.span.end as usize]
    }

    /// Takes the current token.
    pub fn advance(&mut self) -> Token {
        self.previous = mem::replace(&mut self.current, self.lexer.token());
        self.previous
    }

    /// Takes the current token, and the text after it up to an offset, as one token of this kind.
    pub fn advance_to(&mut self, kind: Kind, offset: usize) -> Token {
        self.lexer.skip_to(offset);
        self.current = Token { kind, span: Span { end: offset as u32, ..self.current.span }, ..self.current };
        self.advance()
    }

    /// Whether the current token is of this kind.
    pub fn at(&self, kind: Kind) -> bool {
        self.current.kind == kind
    }

    /// The tokens after the current one, without end.
    pub fn ahead(&self) -> impl Iterator<Item = Token> + use<'a, G> {
        let mut lexer = self.lexer.clone();
        std::iter::repeat_with(move || lexer.token())
    }

    /// The token after the current one.
    pub fn peek(&self) -> Token {
        self.lexer.clone().token()
    }

    /// Takes the current token if it is of this kind.
    pub fn accept(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    /// Takes the current token, which must be of this kind.
    pub fn expect(&mut self, kind: Kind, message: &str) -> Parsed<Token> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.missing(kind, message)) }
    }

    /// Parses `inside`, from the opening bracket that is the current token up to `closer`.
    pub fn bracketed<T>(
        &mut self,
        closer: Kind,
        message: &str,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.brackets.push(self.current);
        let parsed = self.nested(|parser| {
            parser.advance();
            inside(parser)
        })?;
        self.expect(closer, message)?;
        self.brackets.pop();
        Ok(parsed)
    }

    /// Parses one level of nesting.
    pub fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let message = format!("Too much nesting: the limit is {MAX_NESTING} levels.");
            return Err(self.give_up(message, "move the inner parts into functions or variables"));
        }
        self.nesting += 1;
        let parsed = descend(|| inside(self));
        self.nesting -= 1;
        parsed
    }

    /// Parses a chain, such as `a + b + c`. A loop does that, but each [`Parser::link`] makes the tree deeper, and so
    /// does the longest chain inside it.
    #[inline]
    pub(super) fn chain<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let beside = mem::take(&mut self.links);
        let parsed = inside(self);
        self.links = self.links.max(beside);
        parsed
    }

    /// Counts one link of the chain that is being parsed.
    pub(super) fn link(&mut self) -> Parsed<()> {
        self.links += 1;
        if self.links > MAX_CHAIN {
            let message = format!("Too long a chain: the limit is {MAX_CHAIN} operators or branches.");
            return Err(self.give_up(message, "split it into several statements"));
        }
        Ok(())
    }

    /// Runs `inside`, and takes out the items that it pushed.
    pub fn collect(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<Box<[ExprId]>> {
        let start = self.items.len();
        let parsed = inside(self);
        let items = self.items[start..].into();
        self.items.truncate(start);
        parsed.map(|()| items)
    }

    /// Adds an item to the innermost block or list.
    pub fn push(&mut self, item: ExprId) {
        self.items.push(item);
    }

    /// Adds a constant to the tree.
    pub fn constant(&mut self, value: Const, span: Span) -> ExprId {
        self.tree.add(Expr::Const(value), span)
    }

    /// Makes a variable that no script can name.
    pub fn temporary(&mut self) -> VarId {
        let name = self.tree.texts.intern("%held");
        self.tree.new_variable(name)
    }

    /// Adds a direct call of one of the language's built-ins. Scripts cannot name those that start with `%`.
    pub fn intrinsic(&mut self, name: &str, args: impl Into<Box<[ExprId]>>, span: Span) -> ExprId {
        let builtin = Builtin::find(self.dialect.language.name(), name).expect("the library has what front ends use");
        self.tree.add(Expr::CallBuiltin(builtin, args.into()), span)
    }
}
