//! Expands data to core forms.

mod binding;
mod body;
mod conditional;
mod library;
mod macros;
mod quote;
mod records;
mod special;
mod top_level;

use std::sync::Arc;

use foldhash::HashMap;

use super::environment::{Binding, Environment, Member, PRELUDE, PROGRAM, Scopes};
use super::forms::{Core, Mention};
use super::keywords::Keyword;
use super::rules::{Budget, Macro};
use super::sources::{Part, Sources};
use super::standard::{Meaning, Standard};
use crate::lang::files::Files;
use crate::lang::{Context, Declarations, MAX_ERRORS};
use crate::library::scheme::syntax::{Datum, Dialect, Numeral, Place, Shape, Symbol};
use crate::source::{Diagnostic, Hints, Source, Span, did_you_mean};
use crate::tree::{Expr, ExprId, GlobalId, VarId, Visibility};

/// The place where a form departs from its keyword's pattern.
struct Malformed(Span);

/// The result of expanding a form.
type Expanded<T = ExprId> = Result<T, Malformed>;

/// A name and the place where it is bound or used.
#[derive(Clone)]
struct Name {
    symbol: Symbol,
    span: Span,
}

impl Name {
    fn of(datum: &Datum) -> Expanded<Self> {
        Ok(Self { symbol: datum.identifier().ok_or(Malformed(datum.span))?.clone(), span: datum.span })
    }
}

/// The state of an expansion.
pub struct Expander<'a> {
    pub core: Core,
    pub environment: Environment,
    pub hints: Hints,
    declarations: &'a Declarations,
    is_piece: bool,
    files: Files,
    diagnostics: Vec<Diagnostic>,
    /// The top level that is being expanded.
    top: usize,
    scopes: Scopes,
    /// For each body that is being expanded, outermost first, what its current item has mentioned of it so far.
    mentions: Vec<Vec<Mention>>,
    /// The libraries that are being loaded, outermost first.
    loading: Vec<String>,
    /// The prelude's macros that have been used.
    standard_macros: HashMap<&'static str, Arc<Macro>>,
    /// The macro whose use starts at each offset.
    macro_uses: HashMap<u32, Arc<Macro>>,
    /// What is left for the current top-level form, and for those after it.
    budget: Budget,
    reserve: usize,
    nesting: usize,
    /// Whether a limit has been reached, after which nothing more is expanded.
    has_stopped: bool,
}

impl<'a> Expander<'a> {
    pub fn new(dialect: Dialect, source: &Arc<Source>, context: &'a Context<'_>) -> Self {
        let files = Files::new(context.imports);
        let main = Part { source: Arc::clone(source), file: files.main(context.path), start: 0, wanted_at: None };
        Self {
            core: Core::new(dialect, Sources(vec![main])),
            environment: context.declarations.scheme.as_deref().cloned().unwrap_or_default(),
            hints: Hints { scheme_types: true, ..Hints::default() },
            declarations: context.declarations,
            is_piece: context.piece,
            files,
            diagnostics: Vec::new(),
            top: PROGRAM,
            scopes: Scopes::default(),
            mentions: Vec::new(),
            loading: Vec::new(),
            standard_macros: HashMap::default(),
            macro_uses: HashMap::default(),
            budget: Budget(0),
            reserve: macros::WHOLE_BUDGET + macros::for_text(source.text.len()),
            nesting: 0,
            has_stopped: false,
        }
    }

    /// Gives the errors, if there have been any.
    pub fn unless_refused(mut self) -> Result<Self, Vec<Diagnostic>> {
        let main = Arc::clone(&self.core.sources.0[0].source);
        self.diagnostics.sort_by_key(|error| Arc::ptr_eq(&error.source, &main).then_some(error.span.start));
        if self.diagnostics.is_empty() { Ok(self) } else { Err(self.diagnostics) }
    }

    /// Expands an expression. A faulty one is reported, and the expansion goes on, to find any others.
    fn expr(&mut self, datum: &Datum) -> ExprId {
        let expanded = self.nested(datum.span, |this| match (&datum.shape, this.syntax_of(datum)) {
            (_, Some(Syntax::Macro(transformer))) => match this.expand_macro(&transformer, datum) {
                Some(expansion) => this.expr(&expansion),
                None => this.core.unspecified(datum.span),
            },
            (Shape::List(items), Some(Syntax::Keyword(keyword))) => {
                this.special_form(keyword, &items[1..], items[0].span)
            }
            (Shape::List(items), _) if let Some((operator, operands)) = items.split_first() => {
                let args = this.exprs(operands);
                this.call(operator, args)
            }
            (Shape::List(_), _) => this.refuse(datum.span, "Empty call.", "write the empty list as '()"),
            (Shape::Dotted(_), _) => this.refuse(datum.span, "A call cannot have a dot.", "quote data, or use apply"),
            (Shape::Symbol(symbol), _) => this.reference(&Name { symbol: symbol.clone(), span: datum.span }),
            (Shape::Labelled(_, inner), _) if inner[0].chain().is_some() => this.expr(&inner[0]),
            (Shape::Reference(_), _) => {
                this.refuse(datum.span, "Code cannot refer to a label.", "use labels in quoted data")
            }
            _ => this.quoted(datum),
        });
        expanded.unwrap_or_else(|| self.core.unspecified(datum.span))
    }

    fn exprs(&mut self, data: &[Datum]) -> Vec<ExprId> {
        data.iter().map(|datum| self.expr(datum)).collect()
    }

    /// A call whose arguments are already expanded. That of a `lambda` expression is a `let`.
    fn call(&mut self, operator: &Datum, args: Vec<ExprId>) -> ExprId {
        if let Some([_, formals, body @ ..]) = operator.list()
            && matches!(self.syntax_of(operator), Some(Syntax::Keyword(Keyword::Lambda)))
            && let Ok(formals) = binding::Formals::of(formals, 0)
            && (formals.rest, formals.names.len()) == (false, args.len())
        {
            return self.with_values(&formals.names, args, body, operator.span);
        }
        let callee = self.expr(operator);
        self.core.call(callee, args, operator.span)
    }

    /// Reports an error, and gives a node to stand for the faulty form.
    fn refuse(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> ExprId {
        let mut diagnostic = self.core.sources.diagnostic(span, message, help);
        self.point_at_macro(span, &mut diagnostic);
        self.report(diagnostic);
        self.core.unspecified(span)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MAX_ERRORS && !self.has_stopped {
            self.diagnostics.push(diagnostic);
        }
    }

    fn place(&self) -> Place {
        Place { top: self.top, depth: self.scopes.depth }
    }

    /// What a symbol is bound to here. If to nothing, gives the top level at which it is free.
    fn find(&self, symbol: &Symbol) -> Result<&Binding, usize> {
        self.scopes.find(&self.environment.tops, symbol, self.place())
    }

    /// What a symbol means here.
    fn resolve(&self, symbol: &Symbol) -> Binding {
        self.find(symbol).map_or_else(|top| self.free(&symbol.name, top), Binding::clone)
    }

    /// What a name means at a top level that does not bind it.
    fn free(&self, name: &Arc<str>, index: usize) -> Binding {
        let top = &self.environment.tops[index];
        let is_taken = || self.declarations.contains_key(&**name) || self.environment.changed.contains(&**name);
        match Standard::find_public(name, self.core.dialect) {
            _ if index == PRELUDE
                && let Some(standard) = Standard::find(name, Dialect::R7rs) =>
            {
                Binding::Standard(standard)
            }
            Some(standard) if standard.is_syntax() && index == PROGRAM && is_taken() => top.binding(name, None),
            standard => top.binding(name, standard.filter(|it| !top.is_closed || it.name == Keyword::Import.name())),
        }
    }

    /// The keyword or the macro that a form begins with, if it does.
    fn syntax_of(&mut self, form: &Datum) -> Option<Syntax> {
        let binding = self.resolve(form.chain()?.0.first()?.identifier()?);
        self.as_syntax(binding)
    }

    fn as_syntax(&mut self, binding: Binding) -> Option<Syntax> {
        match binding {
            Binding::Macro(transformer) => Some(Syntax::Macro(transformer)),
            Binding::Standard(Standard { meaning: Meaning::Keyword(keyword), .. }) => Some(Syntax::Keyword(keyword)),
            Binding::Standard(Standard { meaning: Meaning::Macro(text), name, .. }) => {
                Some(Syntax::Macro(self.standard_macro(name, text)))
            }
            _ => None,
        }
    }

    /// Whether a datum is a word such as `else`, and no local variable has taken that name.
    fn is_word(&self, datum: &Datum, word: &str) -> bool {
        datum
            .identifier()
            .is_some_and(|symbol| &*symbol.name == word && !matches!(self.find(symbol), Ok(Binding::Local(..))))
    }

    fn reference(&mut self, Name { symbol, span }: &Name) -> ExprId {
        match self.resolve(symbol) {
            Binding::Local(variable, member) => self.mention(Expr::Local(variable), member, *span),
            Binding::Global(name, _, Some(standard)) => {
                let global = self.core.tree.texts.intern(&name);
                self.core.standard(standard, Some(global), *span)
            }
            Binding::Standard(standard) if !standard.is_syntax() => self.core.standard(standard, None, *span),
            // One dialect reads `1+2i` as a symbol. It is a number where it has no other meaning.
            Binding::Global(..) if Numeral::parse(&symbol.name, 10).is_some() && self.is_unknown(symbol) => {
                self.quoted(&Datum { shape: Shape::Numeral(Arc::clone(&symbol.name)), span: *span })
            }
            Binding::Global(name, visibility, None) => {
                let global = self.mentioned_global(symbol, &name, visibility);
                self.core.add(Expr::Global(global), *span)
            }
            syntax => match self.as_syntax(syntax) {
                Some(Syntax::Keyword(keyword)) => self.refuse_keyword(keyword, *span),
                Some(Syntax::Macro(transformer)) => {
                    self.refuse(*span, format!("Cannot use '{}' as a value.", symbol.name), transformer.usage())
                }
                None => unreachable!("every other binding is a variable"),
            },
        }
    }

    fn is_unknown(&self, symbol: &Symbol) -> bool {
        self.find(symbol).is_err() && !self.declarations.contains_key(&*symbol.name)
    }

    fn global(&mut self, name: &str, visibility: Visibility) -> GlobalId {
        let name = self.core.tree.texts.intern(name);
        self.core.tree.global(name, visibility, |_| None)
    }

    /// A global that is used here. If nothing defines it, it may be a misspelling of a local name, or lack its import.
    fn mentioned_global(&mut self, symbol: &Symbol, name: &str, visibility: Visibility) -> GlobalId {
        if self.is_unknown(symbol) && !self.hints.unbound.contains_key(&*symbol.name) {
            let home = Standard::find_public(&symbol.name, self.core.dialect)
                .and_then(|_| super::libraries::home_of(&symbol.name));
            let hint = home.map(|library| format!("it is in {library}, which has to be imported"));
            let hint = hint.or_else(|| did_you_mean(&symbol.name, self.scopes.recent_names()));
            self.hints.unbound.extend(hint.map(|hint| (symbol.name.to_string(), hint)));
        }
        self.global(name, visibility)
    }

    /// Adds a node that uses a local variable, and tells the body that defines it, if one does.
    fn mention(&mut self, expr: Expr, member: Option<Member>, span: Span) -> ExprId {
        let node = self.core.add(expr, span);
        if let Some(Member { body, item }) = member {
            self.mentions[body].push(Mention { item, node });
        }
        node
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        let result = inside(self);
        self.scopes.close();
        result
    }

    /// Makes a variable in the innermost scope.
    fn declare(&mut self, name: &Name, member: Option<Member>) -> VarId {
        let text = self.core.tree.texts.intern(&name.symbol.name);
        let variable = self.core.tree.new_variable(text);
        self.bind_locally(name, Binding::Local(variable, member));
        variable
    }

    /// Binds a name in the innermost scope, which must not have it yet.
    fn bind_locally(&mut self, name: &Name, binding: Binding) {
        if !self.scopes.declare(&name.symbol, binding) {
            self.refuse(name.span, format!("The name '{}' is bound twice.", name.symbol.name), "rename one of them");
        }
    }
}

/// What begins a form that is not a call.
enum Syntax {
    Keyword(Keyword),
    Macro(Arc<Macro>),
}
