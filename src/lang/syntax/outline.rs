//! Names that are checked before the program runs, for the languages whose functions are not values.
//!
//! A function or global may be used above its declaration, so a quick pass over the tokens lists them first.

use std::iter;

use super::{Grammar, Kind, Name, Operand, Parsed, Parser, Place, Role, Token, Variable};
use crate::lang::Declared;
use crate::source::{Diagnostic, did_you_mean};
use crate::tree::{Const, Expr, ExprId, TextId};

/// How many parameters there are, if `tokens` are those that follow the name in `name(a, b) {`.
fn parameter_count(mut tokens: impl Iterator<Item = Token>) -> Option<usize> {
    tokens.next().filter(|token| token.kind == Kind::LeftParen)?;
    let mut count = 0;
    loop {
        match tokens.next()?.kind {
            Kind::Name => count += 1,
            Kind::Comma => {}
            Kind::RightParen => return (tokens.next()?.kind == Kind::LeftBrace).then_some(count),
            _ => return None,
        }
    }
}

impl<G: Grammar> Parser<'_, G> {
    /// Parses a whole file. Its functions are defined first, then the rest runs in order, then what `entry` makes
    /// of the call of `main`, if the file has one.
    pub fn hoisted_program(&mut self, entry: impl FnOnce(&mut Self, ExprId) -> ExprId) -> ExprId {
        self.outline();
        let is_function = |parser: &Self, item: ExprId| match parser.tree[item].expr {
            Expr::DefineGlobal(_, value) => matches!(parser.tree[value].expr, Expr::Function(_)),
            _ => false,
        };
        let (mut items, rest): (Vec<_>, Vec<_>) =
            self.top_level_items().into_iter().partition(|item| is_function(self, *item));
        let main = items.iter().find_map(|item| match self.tree[*item].expr {
            Expr::DefineGlobal(global, _) if &self.tree.texts[self.tree.globals[global.index()].name] == "main" => {
                Some((global, self.tree[*item].span))
            }
            _ => None,
        });
        items.extend(rest);
        if let Some((main, span)) = main {
            let callee = self.tree.add(Expr::Global(main), span);
            let call = self.tree.add(Expr::Call { callee, args: Box::default(), tail: false }, span);
            items.push(entry(self, call));
        }
        self.top_level_block(items)
    }

    /// Notes every function and global variable of the file, and where each is first declared.
    fn outline(&mut self) {
        let (mut lexer, mut token, mut before) = (self.lexer.clone(), self.current, Kind::End);
        let mut depth = 0_usize;
        while token.kind != Kind::End {
            let declared = match (before, token.kind) {
                (Kind::Var, Kind::Name) if depth == 0 => Some(Declared::Variable),
                (Kind::Let, Kind::Name) if depth == 0 => Some(Declared::Constant),
                (_, Kind::Name) if depth == 0 || before == Kind::Fn => {
                    let mut ahead = lexer.clone();
                    parameter_count(iter::repeat_with(|| ahead.token())).map(Declared::Function)
                }
                _ => None,
            };
            if let Some(declared) = declared {
                let name = self.tree.texts.intern(self.spelling(token));
                self.declared.entry(name).or_insert(declared);
                self.first_declarations.entry(name).or_insert(token.span);
            }
            depth = match token.kind {
                Kind::LeftBrace => depth + 1,
                Kind::RightBrace => depth.saturating_sub(1),
                _ => depth,
            };
            (before, token) = (token.kind, lexer.token());
        }
    }

    /// Reports it if this is not the file's first declaration of a global.
    pub fn refuse_redeclaration(&mut self, name: Name) {
        if let Some(&first) = self.first_declarations.get(&name.text).filter(|first| **first != name.span) {
            let message = format!("'{}' is already declared.", &self.tree.texts[name.text]);
            let related = Some((first, "it was first declared here".into()));
            self.report(Diagnostic { related, ..self.diagnostic(name.span, message) });
        }
    }

    /// Whether `name(a, b) {` starts here.
    pub fn at_signature(&self) -> bool {
        self.at(Kind::Name) && parameter_count(self.ahead()).is_some()
    }

    /// Parses a function's declaration from its name. If it runs off its end, it gives `last`.
    pub fn hoisted_function(&mut self, last: Const) -> Parsed<ExprId> {
        let name = self.name("Expect function name.")?;
        if self.at_top_level() {
            self.refuse_redeclaration(name);
        } else {
            let related = self.unclosed();
            let message = "A function can only be declared at the top level.";
            self.report(Diagnostic { related, ..self.diagnostic(name.span, message) });
        }
        if &self.tree.texts[name.text] == "main" && self.peek().kind == Kind::Name {
            self.error(name.span, "'main' can't have parameters.");
        }
        let (function, global) = (self.closure(name, last)?, self.global(name.text, None));
        Ok(self.tree.add(Expr::DefineGlobal(global, function), name.span))
    }

    /// Declares a variable after its value, and takes the `;`. It is declared even if the value has an error, which
    /// would otherwise come back at each use.
    pub fn declare_with(
        &mut self,
        name: Name,
        kind: Declared,
        value: Parsed<ExprId>,
        unset: Option<Const>,
    ) -> Parsed<ExprId> {
        let definition = self.declare(name.text, kind, unset).define(value?);
        self.end_statement("Expect ';' after variable declaration.")?;
        Ok(self.tree.add(definition, name.span))
    }

    /// Reads a variable, or assigns `value` to it. `unset` is as for [`Parser::global`].
    pub fn declared_access(&mut self, name: Name, value: Option<ExprId>, unset: Option<Const>) -> ExprId {
        let variable = self.declared_variable(name, value.is_some(), unset);
        self.tree.add(value.map_or(variable.read(), |value| variable.write(value)), name.span)
    }

    /// The variable that a name means. It must have been declared, and not as a constant if it is `assigned`.
    fn declared_variable(&mut self, name: Name, assigned: bool, unset: Option<Const>) -> Variable {
        let (variable, declared) = match self.scopes.find(name.text) {
            Some(local) if local.info.role == Role::Constant => {
                (Variable::Local(local.variable), Some(Declared::Constant))
            }
            Some(local) => return Variable::Local(local.variable),
            None => (Variable::Global(self.global(name.text, unset)), self.declaration_of(name.text)),
        };
        let spelling = &self.tree.texts[name.text];
        let (message, help) = match declared {
            Some(Declared::Constant) if assigned => {
                (format!("Can't assign to '{spelling}', which is a 'let'."), Some("declare it with 'var'".into()))
            }
            Some(Declared::Constant | Declared::Variable) => return variable,
            Some(Declared::Function(_)) => (format!("'{spelling}' is a function, so it can only be called."), None),
            None => {
                let locals = self.scopes.names().map(|local| &self.tree.texts[local]);
                let help = self.suggest(spelling, self.globals_that_are(false).chain(locals));
                (format!("Undeclared variable '{spelling}'."), help)
            }
        };
        self.report(Diagnostic { help, ..self.diagnostic(name.span, message) });
        variable
    }

    /// Parses a call of a declared function, or else of one of `intrinsics`, which each take one argument.
    pub fn declared_call(&mut self, callee: Operand, intrinsics: &[(&str, &str)]) -> Parsed<ExprId> {
        let Operand::Place(Place::Variable(name)) = callee else {
            return Err(self.unexpected("Can only call a function by its name."));
        };
        let args = self.arguments()?;
        let spelling = &self.tree.texts[name.text];
        let intrinsic = intrinsics.iter().find(|(offered, _)| *offered == spelling);
        match (self.declaration_of(name.text), intrinsic) {
            (Some(Declared::Function(arity)), _) => self.check_arity(name, arity, args.len()),
            (_, Some((_, intrinsic))) => {
                self.check_arity(name, 1, args.len());
                return Ok(self.intrinsic(intrinsic, args, name.span));
            }
            // What the host has set may be a function; that is checked when it is called.
            (Some(Declared::Variable), _) if !self.declared.contains_key(&name.text) => {}
            _ => {
                let offered = intrinsics.iter().map(|(offered, _)| *offered);
                let help = self.suggest(spelling, self.globals_that_are(true).chain(offered));
                let message = format!("Unknown function '{spelling}'.");
                self.report(Diagnostic { help, ..self.diagnostic(name.span, message) });
            }
        }
        let global = self.global(name.text, None);
        let callee = self.tree.add(Expr::Global(global), name.span);
        Ok(self.tree.add(Expr::Call { callee, args, tail: false }, name.span))
    }

    fn check_arity(&mut self, name: Name, arity: usize, count: usize) {
        if count != arity {
            let related = self.first_declarations.get(&name.text).map(|span| (*span, "it is declared here".into()));
            let message = format!("Expected {arity} arguments but got {count}.");
            self.report(Diagnostic { related, ..self.diagnostic(name.span, message) });
        }
    }

    /// Each suggestion looks at every name in the program, so only the first errors get one.
    fn suggest<'a>(&self, name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
        const MAX_SUGGESTIONS: usize = 20;
        (self.error_count() < MAX_SUGGESTIONS).then(|| did_you_mean(name, candidates))?
    }

    /// The names of the functions, or of the other globals.
    fn globals_that_are(&self, functions: bool) -> impl Iterator<Item = &str> {
        let own = self.declared.iter().map(|(name, declared): (&TextId, _)| (&self.tree.texts[*name], declared));
        let all = own.chain(self.inherited.iter().map(|(name, declared)| (name.as_str(), declared)));
        all.filter(move |(_, declared)| matches!(declared, Declared::Function(_)) == functions).map(|(name, _)| name)
    }
}
