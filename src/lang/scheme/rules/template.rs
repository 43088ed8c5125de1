//! The templates of `syntax-rules`. A variable that is under `n` ellipses in the pattern is repeated by the innermost `n`
//! that it is under in the template.

use std::sync::Arc;

use super::{Budget, Compiler, Match, Refusal, Rule};
use crate::library::scheme::syntax::{Datum, Place, Renaming, Shape, Symbol};
use crate::source::{Span, descend};

#[derive(Debug)]
pub(super) enum Template {
    Variable(Occurrence),
    /// One of the rule's symbols.
    Symbol(usize),
    Constant(Datum),
    /// What an ellipsis follows, and the variables that say how often.
    Repeated(Box<Template>, Vec<Occurrence>),
    Sequence {
        is_vector: bool,
        items: Vec<Template>,
        tail: Option<Box<Template>>,
    },
}

/// A variable in a template.
#[derive(Clone, Copy, Debug)]
pub(super) struct Occurrence {
    variable: usize,
    /// How many of the ellipses around it, from the outermost, do not repeat it.
    outer: usize,
}

impl Compiler<'_> {
    pub(super) fn whole_template(&mut self, datum: &Datum) -> Result<Template, Refusal> {
        self.template(datum, 0, false, &mut Vec::new())
    }

    /// Compiles a template that is under `depth` ellipses, and adds its variables to `found`.
    fn template(
        &mut self,
        datum: &Datum,
        depth: usize,
        is_escaped: bool,
        found: &mut Vec<Occurrence>,
    ) -> Result<Template, Refusal> {
        let wrong = |message: String, help: &str| Err(Refusal::Wrong(datum.span, message, help.into()));
        self.nested(datum.span, |this| match &datum.shape {
            _ if !is_escaped && this.is_ellipsis(datum) => {
                wrong("Misplaced ellipsis.".into(), "write (... ...) for the symbol itself")
            }
            Shape::Symbol(symbol) if let Some((variable, _, &needed)) = this.variables.get_full(symbol) => {
                let Some(outer) = depth.checked_sub(needed) else {
                    return wrong(
                        format!("Too few ellipses follow '{}'.", symbol.name),
                        "use as many as in the pattern",
                    );
                };
                found.push(Occurrence { variable, outer });
                Ok(Template::Variable(Occurrence { variable, outer }))
            }
            Shape::Symbol(symbol) => Ok(Template::Symbol(this.symbols.insert_full(symbol.clone()).0)),
            Shape::List(items)
                if let [escape, inner] = &**items
                    && !is_escaped
                    && this.is_ellipsis(escape) =>
            {
                this.template(inner, depth, true, found)
            }
            Shape::List(_) | Shape::Dotted(_) | Shape::Vector(_) => {
                let (mut data, tail) = datum.chain().unwrap_or((datum.parts(), None));
                let mut items = Vec::new();
                while let [item, rest @ ..] = data {
                    let count = rest.iter().take_while(|next| !is_escaped && this.is_ellipsis(next)).count();
                    items.push(this.repeated(item, &rest[..count], depth, is_escaped, found)?);
                    data = &rest[count..];
                }
                let tail = tail.map(|tail| this.template(tail, depth, is_escaped, found).map(Box::new)).transpose()?;
                Ok(Template::Sequence { is_vector: matches!(datum.shape, Shape::Vector(_)), items, tail })
            }
            _ => Ok(Template::Constant(datum.clone())),
        })
    }

    fn repeated(
        &mut self,
        item: &Datum,
        ellipses: &[Datum],
        depth: usize,
        is_escaped: bool,
        found: &mut Vec<Occurrence>,
    ) -> Result<Template, Refusal> {
        let Some((outermost, inner)) = ellipses.split_last() else {
            return self.template(item, depth, is_escaped, found);
        };
        let first = found.len();
        let template = self.nested(item.span, |this| this.repeated(item, inner, depth + 1, is_escaped, found))?;
        let drivers: Vec<_> = found[first..].iter().copied().filter(|it| it.outer <= depth).collect();
        if drivers.is_empty() {
            let help = "it must follow a variable that has an ellipsis in the pattern";
            return Err(Refusal::Wrong(outermost.span, "This ellipsis has nothing to repeat.".into(), help.into()));
        }
        self.budget.spend(drivers.len()).map(|()| Template::Repeated(template.into(), drivers))
    }
}

struct Transcriber<'a> {
    matches: &'a [Match],
    symbols: Vec<Symbol>,
    /// How far each ellipsis has come, outermost first.
    turns: Vec<usize>,
    span: Span,
    budget: &'a mut Budget,
}

/// Fills in a rule's template.
pub(super) fn transcribe(
    rule: &Rule,
    matches: &[Match],
    place: Place,
    span: Span,
    budget: &mut Budget,
) -> Result<Datum, Refusal> {
    budget.spend(rule.symbols.len())?;
    let rename = |original: &Symbol| Symbol {
        name: Arc::clone(&original.name),
        renaming: Some(Arc::new(Renaming { original: original.clone(), place })),
    };
    let symbols = rule.symbols.iter().map(rename).collect();
    Transcriber { matches, symbols, turns: Vec::new(), span, budget }.one(&rule.template)
}

impl<'a> Transcriber<'a> {
    fn find(&self, Occurrence { variable, outer }: Occurrence) -> &'a Match {
        self.turns[outer..].iter().fold(&self.matches[variable], |matched, turn| match matched {
            Match::Many(all) => &all[*turn],
            one => one,
        })
    }

    fn one(&mut self, template: &Template) -> Result<Datum, Refusal> {
        self.budget.spend(1)?;
        let shape = match template {
            Template::Variable(occurrence) if let Match::One(datum) = self.find(*occurrence) => {
                return Ok(datum.clone());
            }
            Template::Symbol(index) => Shape::Symbol(self.symbols[*index].clone()),
            Template::Constant(datum) => datum.shape.clone(),
            Template::Sequence { is_vector, items, tail } => {
                let mut data = Vec::with_capacity(items.len());
                descend(|| items.iter().try_for_each(|item| self.add(item, &mut data)))?;
                match tail.as_ref().map(|tail| descend(|| self.one(tail))).transpose()? {
                    Some(tail) => self.budget.spend(tail.parts().len()).map(|()| Shape::with_tail(data, tail))?,
                    None if *is_vector => Shape::Vector(data.into()),
                    None => Shape::List(data.into()),
                }
            }
            Template::Variable(_) | Template::Repeated(..) => {
                unreachable!("ellipses are counted, and are within sequences")
            }
        };
        Ok(Datum { shape, span: self.span })
    }

    fn add(&mut self, template: &Template, data: &mut Vec<Datum>) -> Result<(), Refusal> {
        let Template::Repeated(inner, drivers) = template else {
            return self.one(template).map(|datum| data.push(datum));
        };
        self.budget.spend(drivers.len())?;
        let length = |driver: &Occurrence| if let Match::Many(all) = self.find(*driver) { all.len() } else { 0 };
        let count = length(&drivers[0]);
        if drivers.iter().any(|driver| length(driver) != count) {
            let help = "the variables under one ellipsis of a template must match equally many items";
            return Err(Refusal::Wrong(self.span, "The lists in this use differ in length.".into(), help.into()));
        }
        for turn in 0..count {
            self.turns.push(turn);
            descend(|| self.add(inner, data))?;
            self.turns.pop();
        }
        Ok(())
    }
}
