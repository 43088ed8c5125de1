//! The patterns of `syntax-rules`.

use std::ops::Range;

use super::{Budget, Compiler, Match, Refusal};
use crate::library::scheme::syntax::{Datum, Shape, Symbol};
use crate::source::{Span, descend};

#[derive(Debug)]
pub(super) enum Pattern {
    Anything,
    Variable(usize),
    Literal(Symbol),
    Constant(Datum),
    Sequence {
        is_vector: bool,
        items: Vec<Pattern>,
        /// Which item has an ellipsis, and the variables within it.
        repeated: Option<(usize, Range<usize>)>,
        tail: Option<Box<Pattern>>,
    },
}

impl Compiler<'_> {
    /// Compiles a pattern that is under `depth` ellipses.
    fn pattern(&mut self, datum: &Datum, depth: usize) -> Result<Pattern, Refusal> {
        self.nested(datum.span, |this| match &datum.shape {
            _ if this.is_ellipsis(datum) => Err(misplaced(datum.span)),
            Shape::Symbol(symbol) if this.literals.contains(symbol) => Ok(Pattern::Literal(symbol.clone())),
            Shape::Symbol(symbol) if &*symbol.name == "_" => Ok(Pattern::Anything),
            Shape::Symbol(symbol) => match this.variables.insert_full(symbol.clone(), depth) {
                (index, None) => Ok(Pattern::Variable(index)),
                _ => {
                    let message = format!("The pattern has '{}' twice.", symbol.name);
                    Err(Refusal::Wrong(datum.span, message, "rename one, or list it among the literals".into()))
                }
            },
            Shape::Vector(items) => this.sequence(items, None, true, depth),
            _ if let Some((items, tail)) = datum.chain() => this.sequence(items, tail, false, depth),
            _ => Ok(Pattern::Constant(datum.clone())),
        })
    }

    pub(super) fn sequence(
        &mut self,
        data: &[Datum],
        tail: Option<&Datum>,
        is_vector: bool,
        depth: usize,
    ) -> Result<Pattern, Refusal> {
        let (mut items, mut repeated, mut data) = (Vec::new(), None, data.iter().peekable());
        while let Some(datum) = data.next() {
            let (ellipsis, first) = (data.next_if(|next| self.is_ellipsis(next)), self.variables.len());
            items.push(self.pattern(datum, depth + usize::from(ellipsis.is_some()))?);
            if let Some(ellipsis) = ellipsis
                && repeated.replace((items.len() - 1, first..self.variables.len())).is_some()
            {
                return Err(misplaced(ellipsis.span));
            }
        }
        let tail = tail.map(|tail| self.pattern(tail, depth).map(Box::new)).transpose()?;
        Ok(Pattern::Sequence { is_vector, items, repeated, tail })
    }
}

fn misplaced(span: Span) -> Refusal {
    let help = "a list in a pattern may have one, after the item that it repeats";
    Refusal::Wrong(span, "Misplaced ellipsis.".into(), help.into())
}

/// One attempt at one rule.
pub(super) struct Matcher<'a> {
    pub budget: &'a mut Budget,
    pub is_literal: &'a dyn Fn(&Symbol, &Symbol) -> bool,
    pub matches: Vec<Match>,
}

impl Matcher<'_> {
    fn one(&mut self, pattern: &Pattern, datum: &Datum) -> Result<bool, Refusal> {
        self.budget.spend(1)?;
        Ok(match (pattern, &datum.shape) {
            (Pattern::Anything, _) => true,
            (Pattern::Variable(index), _) => {
                self.matches[*index] = Match::One(datum.clone());
                true
            }
            (Pattern::Literal(literal), Shape::Symbol(symbol)) => (self.is_literal)(symbol, literal),
            (Pattern::Constant(wanted), _) => {
                wanted.parts().len() + datum.parts().len() == 0 && wanted.to_string() == datum.to_string()
            }
            (Pattern::Sequence { is_vector: true, .. }, Shape::Vector(items)) => {
                descend(|| self.sequence(pattern, items, None, datum.span))?
            }
            (Pattern::Sequence { is_vector: false, .. }, _) => {
                let (items, tail) = datum.chain().unwrap_or((&[], Some(datum)));
                descend(|| self.sequence(pattern, items, tail, datum.span))?
            }
            _ => false,
        })
    }

    /// Matches the elements of a list or a vector, and what ends them if that is not the empty list.
    pub fn sequence(
        &mut self,
        pattern: &Pattern,
        data: &[Datum],
        end: Option<&Datum>,
        span: Span,
    ) -> Result<bool, Refusal> {
        self.budget.spend(1)?;
        let Pattern::Sequence { items, repeated, tail, .. } = pattern else { return Ok(false) };
        let Some(spare) = data.len().checked_sub(items.len() - usize::from(repeated.is_some())) else {
            return Ok(false);
        };
        if tail.is_none() && (end.is_some() || spare > 0 && repeated.is_none()) {
            return Ok(false);
        }
        let mut rest = data;
        for (position, item) in items.iter().enumerate() {
            let variables = repeated.as_ref().filter(|(at, _)| *at == position).map(|(_, variables)| variables);
            let taken;
            (taken, rest) = rest.split_at(if variables.is_some() { spare } else { 1 });
            if !match variables {
                Some(variables) => self.each(item, taken, variables)?,
                None => self.one(item, &taken[0])?,
            } {
                return Ok(false);
            }
        }
        let Some(tail) = tail else { return Ok(true) };
        self.budget.spend(rest.len())?;
        let shape = end.map_or_else(|| Shape::List(rest.into()), |end| Shape::with_tail(rest.into(), end.clone()));
        self.one(tail, &Datum { shape, span: rest.first().or(end).map_or(span, |first| first.span) })
    }

    fn each(&mut self, pattern: &Pattern, data: &[Datum], variables: &Range<usize>) -> Result<bool, Refusal> {
        let mut columns = vec![Vec::new(); variables.len()];
        for datum in data {
            if !self.one(pattern, datum)? {
                return Ok(false);
            }
            let matches =
                self.matches[variables.clone()].iter_mut().map(|it| std::mem::replace(it, Match::Many(Vec::new())));
            columns.iter_mut().zip(matches).for_each(|(column, matched)| column.push(matched));
        }
        variables.clone().zip(columns).for_each(|(index, column)| self.matches[index] = Match::Many(column));
        Ok(true)
    }
}
