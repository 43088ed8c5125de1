//! Defining and using macros, and the limits that end an expansion which would not.

use std::sync::Arc;

use super::binding::bindings;
use super::{Expanded, Expander, Malformed, Name, Syntax};
use crate::lang::scheme::environment::{Binding, PRELUDE};
use crate::lang::scheme::keywords::Keyword;
use crate::lang::scheme::rules::{Budget, Macro, Refusal};
use crate::library::scheme::syntax::{Datum, Dialect, Place, Reader, Shape, Symbol};
use crate::source::{Diagnostic, MAX_NESTING, Span, descend};

/// How many data may be matched or made for all of a program, and for one top-level form. Text adds to both.
pub const WHOLE_BUDGET: usize = 1 << 26;
const FORM_BUDGET: usize = 1 << 23;
/// What a form that is expanded counts for, since its nodes stay.
const FORM_COST: usize = 8;
/// How deeply forms may nest once macros have been expanded.
const MAX_EXPANDED_NESTING: usize = 5 * MAX_NESTING;

/// What so many bytes of text add to a budget. A program without macros needs no more.
pub fn for_text(bytes: usize) -> usize {
    4 * FORM_COST * bytes
}

impl Expander<'_> {
    /// Gives a top-level form a budget of its own.
    pub(super) fn begin_form(&mut self) {
        let left = self.reserve + self.budget.0;
        let share = left.min(FORM_BUDGET + for_text(self.core.sources.end()));
        (self.budget, self.reserve) = (Budget(share), left - share);
    }

    /// Expands the parts of a form, unless a limit is reached.
    pub(super) fn nested<T>(&mut self, span: Span, inside: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.has_stopped || self.budget.spend(FORM_COST).is_err() || self.nesting == MAX_EXPANDED_NESTING {
            self.stop(span);
            return None;
        }
        self.nesting += 1;
        let result = descend(|| inside(self));
        self.nesting -= 1;
        Some(result)
    }

    pub(super) fn stop(&mut self, span: Span) {
        if !self.has_stopped {
            self.refuse(
                span,
                "The expansion of a macro does not end, or is too large.",
                "look for a rule that never gets nearer to an end",
            );
            self.has_stopped = true;
        }
    }

    /// Adds the macro's place to an error in its use, or in what that has become.
    pub(super) fn point_at_macro(&self, span: Span, diagnostic: &mut Diagnostic) {
        let Some(Macro { name, definition: Some((file, source, at)), .. }) =
            self.macro_uses.get(&span.start).map(Arc::as_ref)
        else {
            return;
        };
        if source.as_ptr() == Arc::as_ptr(&diagnostic.source) {
            diagnostic.related = Some((*at, format!("the macro '{name}' is defined here")));
        } else if let Some(help) = &mut diagnostic.help {
            *help += &format!("; the macro '{name}' is defined at {file}:{}", at.line);
        }
    }

    fn refuse_macro(&mut self, refusal: Refusal, span: Span) {
        match refusal {
            Refusal::Malformed(span) => _ = self.refuse_malformed(Keyword::SyntaxRules, Malformed(span)),
            Refusal::Wrong(span, message, help) => _ = self.refuse(span, message, help),
            Refusal::Exhausted => self.stop(span),
        }
    }

    /// What a use of a macro becomes, unless it is refused.
    pub(super) fn expand_macro(&mut self, transformer: &Arc<Macro>, form: &Datum) -> Option<Datum> {
        let (span, mut budget) = (form.parts()[0].span, Budget(self.budget.0));
        if transformer.definition.is_some() {
            self.macro_uses.insert(span.start, Arc::clone(transformer));
        }
        let is_literal = |used: &Symbol, literal: &Symbol| {
            match (self.find(used), self.scopes.find(&self.environment.tops, literal, transformer.place)) {
                (Err(_), Err(_)) => used.name == literal.name,
                // A word such as `else` is the same word in the prelude, even if the program has defined it.
                (Ok(Binding::Global(..)), Err(PRELUDE)) => used.name == literal.name,
                (_, there) => {
                    self.resolve(used).is(&there.map_or_else(|top| self.free(&literal.name, top), Binding::clone))
                }
            }
        };
        let expansion = transformer.expand(form, &mut budget, &is_literal);
        self.budget = budget;
        expansion.map_err(|refusal| self.refuse_macro(refusal, span)).ok()
    }

    pub(super) fn standard_macro(&mut self, name: &'static str, text: &str) -> Arc<Macro> {
        let compile = || {
            let definition = Reader::new(text.chars(), Dialect::R7rs).read()?;
            let (place, operands) = (Place { top: PRELUDE, depth: 0 }, &definition.parts()[2].parts()[1..]);
            Macro::new(name.into(), place, operands, Span::default(), &mut Budget(usize::MAX)).ok()
        };
        Arc::clone(
            self.standard_macros.entry(name).or_insert_with(|| compile().expect("the prelude is well formed").into()),
        )
    }

    /// What a keyword is to be bound to: rules, another keyword, or a macro's use that gives one of those.
    pub(super) fn transformer(&mut self, name: &Name, written: &Datum, place: Place) -> Expanded<Option<Binding>> {
        let operands = match (self.syntax_of(written), written.list()) {
            (Some(Syntax::Keyword(Keyword::SyntaxRules)), Some([_, operands @ ..])) => operands,
            (Some(Syntax::Macro(transformer)), _) => {
                let Some(expansion) = self.expand_macro(&transformer, written) else { return Ok(None) };
                return self.nested(written.span, |this| this.transformer(name, &expansion, place)).unwrap_or(Ok(None));
            }
            _ => {
                let other = written.identifier().map(|symbol| self.resolve(symbol)).filter(Binding::is_syntax);
                return other.map(Some).ok_or(Malformed(written.span));
            }
        };
        let made = Macro::new(Arc::clone(&name.symbol.name), place, operands, written.span, &mut self.budget);
        let made = made.map_err(|refusal| self.refuse_macro(refusal, written.span)).ok();
        let (source, span) = self.core.sources.locate(name.span);
        Ok(made.map(|mut made| {
            made.definition = Some((source.name.clone(), Arc::downgrade(source), span));
            Binding::Macro(made.into())
        }))
    }

    pub(super) fn let_syntax(&mut self, is_recursive: bool, operands: &[Datum], span: Span) -> Expanded {
        let (list, body) = operands.split_first().ok_or(Malformed(span))?;
        let place = Place { depth: self.scopes.depth + usize::from(is_recursive), ..self.place() };
        let mut bound = Vec::new();
        for (name, written) in bindings(list)? {
            let name = Name::of(name)?;
            bound.extend(self.transformer(&name, written, place)?.map(|binding| (name, binding)));
        }
        Ok(self.scoped(|this| {
            bound.into_iter().for_each(|(name, binding)| this.bind_locally(&name, binding));
            this.body(body, span)
        }))
    }

    pub(super) fn syntax_error(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [Datum { shape: Shape::String(message), .. }, irritants @ ..] = operands else {
            return Err(Malformed(span));
        };
        let brief = |datum: &Datum| if datum.walk().nth(100).is_none() { format!(" {datum}") } else { " (...)".into() };
        let message = message.to_string() + &String::from_iter(irritants.iter().map(brief));
        Ok(self.refuse(span, message, "the macro refuses this use"))
    }
}
