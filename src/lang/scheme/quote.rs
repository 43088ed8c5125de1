//! Literals, quotation and quasiquotation.

use super::expander::{Expanded, Expander, Malformed};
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

/// The name and operand of a list such as `(unquote x)`.
fn quotation(items: &[Datum]) -> Option<(&str, &Datum)> {
    let [head, operand] = items else { return None };
    head.symbol().filter(|name| matches!(*name, "quasiquote" | "unquote" | "unquote-splicing")).zip(Some(operand))
}

impl Expander<'_> {
    pub fn quote(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [datum] = operands else { return Err(Malformed(span)) };
        Ok(self.quoted(datum))
    }

    /// An expression that gives a datum. It is built once, unless it holds a string and strings can be changed.
    pub fn quoted(&mut self, datum: &Datum) -> ExprId {
        let built = self.build(datum);
        let is_constant = matches!(self.tree[built].expr, Expr::Const(_));
        if is_constant || self.top.changes_strings && datum.walk().any(|part| matches!(part.shape, Shape::String(_))) {
            return built;
        }
        let global = self.hoist(built);
        self.add(Expr::Global(global), datum.span)
    }

    fn build(&mut self, datum: &Datum) -> ExprId {
        let span = datum.span;
        let mut parts: Vec<_> = datum.parts().iter().map(|part| descend(|| self.build(part))).collect();
        match &datum.shape {
            Shape::Bool(value) => self.constant(Const::Bool(*value), span),
            Shape::Number(Number::Int(value)) => self.constant(Const::Int(*value), span),
            Shape::Number(Number::Float(value)) => self.constant(Const::Float(*value), span),
            Shape::Char(value) => self.constant(Const::Char(*value), span),
            Shape::Symbol(name) => self.symbol(name, span),
            Shape::String(text) => {
                let text = self.symbol(text, span);
                self.builtin("symbol->string", [text], span)
            }
            Shape::Vector(_) => self.add(Expr::List(parts.into()), span),
            Shape::List(_) => self.list(parts, span),
            Shape::Dotted(_) => {
                let tail = parts.pop().expect("a dotted list has a tail");
                self.pairs(parts, tail, span)
            }
        }
    }

    pub fn quasiquote(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [template] = operands else { return Err(Malformed(span)) };
        let whole = self.template(template, 0)?;
        self.single(whole)
    }

    /// Expands a template that lies within `level` more quasiquotations than unquotations, besides the outermost.
    fn template<'d>(&mut self, datum: &'d Datum, level: usize) -> Expanded<Part<'d>> {
        let (items, span) = (datum.parts(), datum.span);
        let (front, tail) = match (&datum.shape, items.split_last_chunk::<2>()) {
            (Shape::List(_), Some(([], _))) if let Some(part) = self.unquotation(items, level) => return Ok(part),
            // `(a . ,b)` is read as `(a unquote b)`.
            (Shape::List(_), Some((front, end))) if quotation(end).is_some() => (front, end.as_slice()),
            _ => (items, &[][..]),
        };
        let parts = front.iter().map(|item| descend(|| self.template(item, level)));
        let mut parts = parts.collect::<Expanded<Vec<_>>>()?;
        let mut is_dotted = matches!(datum.shape, Shape::Dotted(_));
        if let Some(part) = self.unquotation(tail, level) {
            is_dotted = true;
            parts.push(part);
        } else if let Some((name, operand)) = quotation(tail) {
            let level = if name == "quasiquote" { level + 1 } else { level - 1 };
            parts.extend([Part::Fixed(&tail[0]), descend(|| self.template(operand, level))?]);
        }
        if parts.iter().all(|part| matches!(part, Part::Fixed(_))) {
            return Ok(Part::Fixed(datum));
        }
        let end = match parts.pop_if(|_| is_dotted) {
            Some(end) => self.single(end)?,
            None => self.constant(Const::Empty, span),
        };
        let list = self.join(parts, end, span);
        let is_vector = matches!(datum.shape, Shape::Vector(_));
        Ok(Part::Computed(if is_vector { self.builtin("list->vector", [list], span) } else { list }))
    }

    fn unquotation<'d>(&mut self, items: &[Datum], level: usize) -> Option<Part<'d>> {
        match quotation(items).filter(|_| level == 0)? {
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
            Part::Spliced(list) => Err(Malformed(self.tree[list].span)),
        }
    }

    fn join(&mut self, parts: Vec<Part<'_>>, end: ExprId, span: Span) -> ExprId {
        parts.into_iter().rfold(end, |rest, part| {
            let (procedure, first) = match part {
                Part::Spliced(list) if matches!(self.tree[rest].expr, Expr::Const(Const::Empty)) => return list,
                Part::Spliced(list) => ("append", list),
                Part::Computed(value) => ("cons", value),
                Part::Fixed(datum) => ("cons", self.quoted(datum)),
            };
            self.builtin(procedure, [first, rest], span)
        })
    }
}
