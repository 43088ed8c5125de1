//! Declaring names, and finding what they mean.

use super::{Grammar, Kind, Parsed, Parser, advice};
use crate::lang::Declared;
use crate::library::Builtin;
use crate::source::{Span, did_you_mean};
use crate::tree::{Const, Expr, ExprId, GlobalId, ModuleId, TextId, VarId, Visibility};

/// One mention of a name.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    /// Its spelling.
    pub text: TextId,
    /// Where it stands.
    pub span: Span,
}

/// How a local variable was declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// As a variable.
    Variable,
    /// As one that may not be assigned.
    Constant,
    /// As a function's parameter.
    Parameter,
}

/// What the parser knows of a local variable.
#[derive(Clone, Copy, Debug)]
pub struct Local {
    /// The [`Parser::function_depth`] at which it was declared.
    pub function_depth: u32,
    /// How it was declared.
    pub role: Role,
    /// Whether its initialiser is still being parsed.
    pub initialising: bool,
    /// Whether anything has mentioned it so far.
    pub mentioned: bool,
}

/// What a name means.
#[derive(Clone, Copy, Debug)]
pub enum Variable {
    /// A variable of this function or an enclosing one.
    Local(VarId),
    /// A global.
    Global(GlobalId),
}

impl Variable {
    /// The expression that reads it.
    pub fn read(self) -> Expr {
        match self {
            Self::Local(variable) => Expr::Local(variable),
            Self::Global(global) => Expr::Global(global),
        }
    }

    /// The expression that assigns to it, once it has been defined.
    pub fn write(self, value: ExprId) -> Expr {
        match self {
            Self::Local(variable) => Expr::SetLocal(variable, value),
            Self::Global(global) => Expr::SetGlobal(global, value),
        }
    }

    /// The expression that gives it its first value.
    pub fn define(self, value: ExprId) -> Expr {
        match self {
            Self::Local(variable) => Expr::Let(variable, value),
            Self::Global(global) => Expr::DefineGlobal(global, value),
        }
    }
}

impl<G: Grammar> Parser<'_, G> {
    /// Takes the current token, which must be a name.
    pub fn name(&mut self, message: &str) -> Parsed<Name> {
        let token = self.expect(Kind::Name, message)?;
        Ok(Name { text: self.tree.texts.intern(self.spelling(token)), span: token.span })
    }

    /// Parses `inside` in a scope of its own.
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        let parsed = inside(self);
        self.scopes.close();
        parsed
    }

    /// Whether this place is outside every block, so that what it declares is global.
    pub fn at_top_level(&self) -> bool {
        self.scopes.depth() == 0
    }

    /// Declares a local variable in the innermost scope.
    pub fn declare_local(&mut self, name: TextId, role: Role) -> VarId {
        let variable = self.tree.new_variable(name);
        let local = Local { function_depth: self.function_depth, role, initialising: false, mentioned: false };
        self.scopes.declare(name, variable, local);
        variable
    }

    /// Reports it if the innermost scope already has this name.
    pub fn refuse_duplicate(&mut self, name: Name) {
        let depth = self.scopes.depth();
        if self.scopes.find(name.text).is_some_and(|binding| binding.depth == depth) {
            self.error(name.span, "Already a variable with this name in this scope.");
        }
    }

    /// Declares a variable, local or global according to where it stands. `unset` is as for [`Parser::global`].
    pub fn declare(&mut self, name: TextId, kind: Declared, unset: Option<Const>) -> Variable {
        if !self.at_top_level() {
            let role = if kind == Declared::Constant { Role::Constant } else { Role::Variable };
            return Variable::Local(self.declare_local(name, role));
        }
        self.declared.entry(name).or_insert(kind);
        Variable::Global(self.global(name, unset))
    }

    /// What this text, or failing that an earlier one, has declared a global as.
    pub fn declaration_of(&self, name: TextId) -> Option<Declared> {
        self.declared.get(&name).or_else(|| self.inherited.get(&self.tree.texts[name])).copied()
    }

    /// This file's global of that name. It starts as the built-in function of the name, or else as `unset`.
    pub fn global(&mut self, name: TextId, unset: Option<Const>) -> GlobalId {
        let visibility = if self.module == ModuleId(0) { Visibility::Shared } else { Visibility::Module(self.module) };
        let set = self.dialect.language.name();
        let constant = |name: &str| self.dialect.constants.iter().find(|it| it.0 == name).map(|it| Const::Float(it.1));
        self.tree
            .global(name, visibility, |name| Builtin::find(set, name).map(Const::Builtin).or(constant(name)).or(unset))
    }

    /// A global that need not have been declared. Its first mention leaves a hint, in case it is never defined.
    pub fn late_global(&mut self, name: TextId) -> GlobalId {
        let known = self.tree.globals.len();
        let global = self.global(name, None);
        if global.index() == known && self.tree.globals[known].initial.is_none() {
            let (word, locals) = (&self.tree.texts[name], self.scopes.recent_names());
            let hint = did_you_mean(word, locals.map(|local| &self.tree.texts[local]))
                .or_else(|| advice::at_foreign_word(self.dialect, word));
            self.hints.unbound.extend(hint.map(|hint| (word.to_owned(), hint)));
        }
        global
    }

    /// Leaves hints for the names that nothing sets, in a language where they read as nil and fail only when called.
    pub fn hint_at_unset_names(&mut self) {
        const MOST_NAMES: usize = 16;
        let (texts, set) = (&self.tree.texts, self.dialect.language.name());
        let is_unset =
            |name: &TextId| self.declaration_of(*name).is_none() && Builtin::find(set, &texts[*name]).is_none();
        let unset = self.tree.globals.iter().map(|global| global.name).filter(is_unset).take(MOST_NAMES);
        let hints = unset.map(|name| {
            let builtins = Builtin::in_set(set).map(|builtin| -> &str { builtin.name() });
            let declared = self.declared.keys().map(|name| &texts[*name]).chain(self.inherited.keys().map(|it| &**it));
            let (word, known) = (&texts[name], declared.chain(builtins).filter(|name| !name.starts_with('%')));
            let guess = did_you_mean(word, known).or_else(|| advice::at_foreign_word(self.dialect, word));
            let guess = guess.map(|guess| format!("; {guess}")).unwrap_or_default();
            (word.to_owned(), format!("found nil, as nothing defines '{word}'{guess}"))
        });
        self.hints.unbound = hints.collect();
    }
}
