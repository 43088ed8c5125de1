//! Literals, quotation and quasiquotation.

use super::{Expanded, Expander, Malformed};
use crate::library::scheme::syntax::{Datum, Number, Shape};
use crate::source::{Span, descend};
use crate::tree::{Const, Expr, ExprId};

/// What an element of a template comes to.
enum Part<'d> {
    /// Itself.
    Fixed(&'d Datum),
    Computed(ExprId),
    /// The elements of a list.
    Spliced(ExprId),
}

impl Expander<'_> {
    pub(super) fn quote(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [datum] = operands else { return Err(Malformed(span)) };
        Ok(self.quoted(datum))
    }

    /// An expression that gives a datum. It is built once, unless it holds a string and strings can be changed.
    pub(super) fn quoted(&mut self, datum: &Datum) -> ExprId {
        if self.has_stopped {
            return self.core.unspecified(datum.span);
        }
        let (mut has_labels, mut has_strings, mut size) = (false, false, 0);
        for part in datum.walk().take(self.budget.0 / 2 + 1) {
            has_labels |= matches!(part.shape, Shape::Labelled(..) | Shape::Reference(_));
            has_strings |= matches!(part.shape, Shape::String(_));
            size += 2;
        }
        if self.budget.spend(size).is_err() {
            self.stop(datum.span);
            return self.core.unspecified(datum.span);
        }
        let built = if has_labels { self.read_at_run_time(datum) } else { self.build(datum) };
        match self.core.tree[built].expr {
            Expr::Const(_) => {}
            _ if has_strings && !has_labels && !self.core.is_prelude && !self.has_held(datum) => {
                self.core.strings.push(built)
            }
            _ => self.core.hoist_in_place(built),
        }
        built
    }

    fn has_held(&self, datum: &Datum) -> bool {
        self.is_piece && datum.walk().any(|part| matches!(part.shape, Shape::Held(_)))
    }

    /// An expression that parses a datum from its written form.
    fn read_at_run_time(&mut self, datum: &Datum) -> ExprId {
        let text = self.core.symbol(&datum.to_string(), datum.span);
        self.core.builtin("%datum", [text], datum.span)
    }

    fn build(&mut self, datum: &Datum) -> ExprId {
        let mut parts: Vec<_> = datum.parts().iter().map(|part| descend(|| self.build(part))).collect();
        let (span, core) = (datum.span, &mut self.core);
        match &datum.shape {
            Shape::Bool(value) => core.constant(Const::Bool(*value), span),
            Shape::Number(Number::Int(value)) => core.constant(Const::Int(*value), span),
            Shape::Number(Number::Float(value)) => core.constant(Const::Float(*value), span),
            Shape::Char(value) => core.constant(Const::Char(*value), span),
            Shape::Symbol(symbol) => core.symbol(&symbol.name, span),
            Shape::String(text) | Shape::Numeral(text) => {
                let text = core.symbol(text, span);
                let string = core.builtin("symbol->string", [text], span);
                if matches!(datum.shape, Shape::String(_)) {
                    string
                } else {
                    core.builtin("string->number", [string], span)
                }
            }
            Shape::Vector(_) => core.add(Expr::List(parts.into()), span),
            Shape::List(_) => core.list(parts, span),
            Shape::Dotted(_) => {
                let tail = parts.pop().expect("a dotted list has a tail");
                core.pairs(parts, tail, span)
            }
            Shape::Held(index) => {
                let held = Expr::Global(self.held_values());
                let args = [self.core.add(held, span), self.core.integer(*index as usize, span)];
                self.core.builtin("vector-ref", args, span)
            }
            Shape::Bytes(_) | Shape::Labelled(..) | Shape::Reference(_) => self.read_at_run_time(datum),
        }
    }

    pub(super) fn quasiquote(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [template] = operands else { return Err(Malformed(span)) };
        let whole = self.template(template, 0)?;
        self.single(whole)
    }

    /// Expands a template that lies within `level` more quasiquotations than unquotations, besides the outermost.
    fn template<'d>(&mut self, datum: &'d Datum, level: usize) -> Expanded<Part<'d>> {
        self.nested(datum.span, |this| this.template_parts(datum, level)).unwrap_or(Ok(Part::Fixed(datum)))
    }

    fn template_parts<'d>(&mut self, datum: &'d Datum, level: usize) -> Expanded<Part<'d>> {
        let (items, span) = (datum.parts(), datum.span);
        let (front, tail) = match (&datum.shape, items.split_last_chunk::<2>()) {
            (Shape::Labelled(..), _) => return Ok(Part::Fixed(datum)),
            (Shape::List(_), Some(([], _))) if let Some(part) = self.unquotation(items, level) => return Ok(part),
            // `(a . ,b)` is read as `(a unquote b)`.
            (Shape::List(_), Some((front, end))) if self.quotation(end).is_some() => (front, end.as_slice()),
            _ => (items, &[][..]),
        };
        let parts = front.iter().map(|item| self.template(item, level));
        let mut parts = parts.collect::<Expanded<Vec<_>>>()?;
        let mut is_dotted = matches!(datum.shape, Shape::Dotted(_));
        if let Some(part) = self.unquotation(tail, level) {
            is_dotted = true;
            parts.push(part);
        } else if let Some((name, operand)) = self.quotation(tail) {
            let level = if name == "quasiquote" { level + 1 } else { level - 1 };
            parts.extend([Part::Fixed(&tail[0]), self.template(operand, level)?]);
        }
        if parts.iter().all(|part| matches!(part, Part::Fixed(_))) {
            return Ok(Part::Fixed(datum));
        }
        let end = match parts.pop_if(|_| is_dotted) {
            Some(end) => self.single(end)?,
            None => self.core.constant(Const::Empty, span),
        };
        let list = self.join(parts, end, span);
        let is_vector = matches!(datum.shape, Shape::Vector(_));
        Ok(Part::Computed(if is_vector { self.core.builtin("list->vector", [list], span) } else { list }))
    }

    /// The name and operand of a list such as `(unquote x)`.
    fn quotation<'d>(&self, items: &'d [Datum]) -> Option<(&'static str, &'d Datum)> {
        let [head, operand] = items else { return None };
        ["quasiquote", "unquote", "unquote-splicing"]
            .into_iter()
            .find(|name| self.is_word(head, name))
            .zip(Some(operand))
    }

    fn unquotation<'d>(&mut self, items: &[Datum], level: usize) -> Option<Part<'d>> {
        match self.quotation(items).filter(|_| level == 0)? {
            ("unquote", operand) => Some(Part::Computed(self.expr(operand))),
            ("unquote-splicing", operand) => Some(Part::Spliced(self.expr(operand))),
            _ => None,
        }
    }

    /// A part that stands where there is no list to splice into.
    fn single(&mut self, part: Part<'_>) -> Expanded {
        match part {
            Part::Fixed(datum) => Ok(self.quoted(datum)),
            Part::Computed(value) => Ok(value),
            Part::Spliced(list) => Err(Malformed(self.core.tree[list].span)),
        }
    }

    fn join(&mut self, parts: Vec<Part<'_>>, end: ExprId, span: Span) -> ExprId {
        parts.into_iter().rfold(end, |rest, part| {
            let (procedure, first) = match part {
                Part::Spliced(list) if matches!(self.core.tree[rest].expr, Expr::Const(Const::Empty)) => return list,
                Part::Spliced(list) => ("append", list),
                Part::Computed(value) => ("cons", value),
                Part::Fixed(datum) => ("cons", self.quoted(datum)),
            };
            self.core.builtin(procedure, [first, rest], span)
        })
    }
}
