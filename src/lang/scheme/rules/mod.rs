//! `syntax-rules`.
//!
//! Hygiene is by renaming (Clinger and Rees). Each use of a macro gives the symbols of its template a fresh identity,
//! so nothing that the user wrote can bind them or be bound by them. One that the expansion does not bind means what the
//! template's symbol meant where the macro was defined.

mod pattern;
mod template;

use std::sync::{Arc, Weak};

use pattern::Pattern;
use template::Template;

use crate::library::scheme::syntax::{Datum, Place, Shape, Symbol};
use crate::source::{Source, Span};

/// How deeply a pattern or a template may nest.
const MAX_DEPTH: usize = 256;

/// Why a macro cannot be defined or used.
pub enum Refusal {
    /// The rules are not written as they must be, here.
    Malformed(Span),
    /// A message and its help.
    Wrong(Span, String, String),
    /// The budget has run out.
    Exhausted,
}

/// How much more work an expansion may do, in data that are matched or made.
pub struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, units: usize) -> Result<(), Refusal> {
        self.0 = self.0.saturating_sub(units);
        if self.0 == 0 { Err(Refusal::Exhausted) } else { Ok(()) }
    }
}

/// A macro.
#[derive(Debug)]
pub struct Macro {
    pub name: Arc<str>,
    pub place: Place,
    /// The name and the text of its file, and its name's place there, unless it is the prelude's. The text's hints hold
    /// its macros, so a strong reference would be a cycle.
    pub definition: Option<(String, Weak<Source>, Span)>,
    rules: Vec<Rule>,
}

#[derive(Debug)]
struct Rule {
    /// The pattern as it was written.
    written: Datum,
    pattern: Pattern,
    template: Template,
    variables: usize,
    /// The template's own symbols.
    symbols: Vec<Symbol>,
}

/// What is known while one rule is compiled.
struct Compiler<'a> {
    budget: &'a mut Budget,
    literals: &'a foldhash::HashSet<Symbol>,
    /// The ellipsis, unless it is the usual one.
    ellipsis: Option<&'a Symbol>,
    /// The pattern's variables, each with how many ellipses it is under.
    variables: indexmap::IndexMap<Symbol, usize, foldhash::fast::RandomState>,
    symbols: indexmap::IndexSet<Symbol, foldhash::fast::RandomState>,
    nesting: usize,
}

impl Compiler<'_> {
    fn is_ellipsis(&self, datum: &Datum) -> bool {
        let is_it = |symbol: &Symbol| self.ellipsis.map_or(&*symbol.name == "...", |own| own == symbol);
        datum.identifier().is_some_and(|symbol| is_it(symbol) && !self.literals.contains(symbol))
    }

    fn nested<T>(&mut self, span: Span, inside: impl FnOnce(&mut Self) -> Result<T, Refusal>) -> Result<T, Refusal> {
        self.budget.spend(1)?;
        if self.nesting == MAX_DEPTH {
            let message = format!("Too much nesting in a macro: the limit is {MAX_DEPTH} levels.");
            return Err(Refusal::Wrong(span, message, "split the macro in two".into()));
        }
        self.nesting += 1;
        let result = crate::source::descend(|| inside(self));
        self.nesting -= 1;
        result
    }
}

/// What a pattern's variable has matched.
#[derive(Clone)]
enum Match {
    One(Datum),
    /// One for each repetition.
    Many(Vec<Match>),
}

impl Macro {
    /// A macro from what follows `syntax-rules`.
    pub fn new(
        name: Arc<str>,
        place: Place,
        operands: &[Datum],
        span: Span,
        budget: &mut Budget,
    ) -> Result<Self, Refusal> {
        let ellipsis = operands.first().and_then(Datum::identifier);
        let (literals, rules) =
            operands[usize::from(ellipsis.is_some())..].split_first().ok_or(Refusal::Malformed(span))?;
        let literals = literals.list().ok_or(Refusal::Malformed(literals.span))?.iter();
        let literals = &literals
            .map(|it| it.identifier().cloned().ok_or(Refusal::Malformed(it.span)))
            .collect::<Result<_, _>>()?;
        let rules = rules.iter().map(|rule| {
            let Some([written, template]) = rule.list() else { return Err(Refusal::Malformed(rule.span)) };
            let Some(([_, operands @ ..], tail)) = written.chain() else {
                return Err(Refusal::Malformed(written.span));
            };
            let (variables, symbols, nesting) = Default::default();
            let mut compiler = Compiler { budget, literals, ellipsis, variables, symbols, nesting };
            let (pattern, template) =
                (compiler.sequence(operands, tail, false, 0)?, compiler.whole_template(template)?);
            let (variables, symbols) = (compiler.variables.len(), compiler.symbols.into_iter().collect());
            Ok(Rule { written: written.clone(), pattern, template, variables, symbols })
        });
        Ok(Self { name, place, definition: None, rules: rules.collect::<Result<_, _>>()? })
    }

    /// Rewrites a use. What comes from the template takes the place of the use's keyword. `is_literal` says whether a
    /// symbol of the use means the same as one of the macro's literals.
    pub fn expand(
        &self,
        form: &Datum,
        budget: &mut Budget,
        is_literal: &dyn Fn(&Symbol, &Symbol) -> bool,
    ) -> Result<Datum, Refusal> {
        let Some(([keyword, operands @ ..], tail)) = form.chain() else { return Err(Refusal::Malformed(form.span)) };
        for rule in &self.rules {
            let mut matcher =
                pattern::Matcher { budget, is_literal, matches: vec![Match::Many(Vec::new()); rule.variables] };
            if matcher.sequence(&rule.pattern, operands, tail, keyword.span)? {
                let matches = matcher.matches;
                return template::transcribe(rule, &matches, self.place, keyword.span, budget);
            }
        }
        Err(Refusal::Wrong(keyword.span, format!("No rule of '{}' matches this use.", self.name), self.usage()))
    }

    /// How the first few rules are written.
    pub fn usage(&self) -> String {
        let brief = |rule: &&Rule| rule.written.walk().nth(60).is_none();
        let patterns = self.rules.iter().filter(brief).take(4).map(|rule| {
            let (items, tail) = rule.written.chain().unwrap_or_default();
            let name = Datum { shape: Shape::Symbol((&*self.name).into()), span: Span::default() };
            let items = [name].into_iter().chain(items.iter().skip(1).cloned()).collect();
            let empty = Datum { shape: Shape::List([].into()), span: Span::default() };
            Datum { shape: Shape::with_tail(items, tail.cloned().unwrap_or(empty)), span: Span::default() }.to_string()
        });
        match patterns.collect::<Vec<_>>().join(" or ") {
            none if none.is_empty() => "see the macro's rules".into(),
            patterns => format!("write {patterns}"),
        }
    }
}
