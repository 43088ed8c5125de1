//! Sequences of definitions and expressions: the bodies of procedures and blocks, and the program itself.

use super::arrange::{Member, Mention};
use super::binding::{Formals, Lambda};
use super::expander::{Expanded, Expander, Malformed, Name};
use super::records::RecordProcedure;
use crate::library::scheme::syntax::Datum;
use crate::source::{Span, descend};
use crate::tree::{Const, ExprId, TextId};

/// One step of a body. A form that defines several names makes several.
pub enum Item<'d> {
    Expression(&'d Datum),
    Definition(Name, Value<'d>),
}

/// What a definition gives its name.
pub enum Value<'d> {
    Unspecified,
    Expression(&'d Datum),
    Procedure(Formals, &'d [Datum]),
    /// A vector of the values of an expression, for `define-values`.
    Values(Formals, &'d Datum),
    /// An element of the vector that another definition holds.
    Element(TextId, usize),
    /// What another definition holds.
    Alias(TextId),
    /// A record type, with its name and then those of its fields.
    RecordType(Vec<Name>),
    RecordProcedure(RecordProcedure),
}

impl Item<'_> {
    pub fn name(&self) -> Option<Name> {
        match self {
            Self::Expression(_) => None,
            Self::Definition(name, _) => Some(*name),
        }
    }

    /// Whether it is a definition that neither calls nor reads anything of the program's.
    pub fn is_inert(&self) -> bool {
        match self {
            Self::Definition(_, Value::Expression(datum)) => datum.symbol().is_none() && datum.list().is_none(),
            Self::Definition(_, value) => !matches!(value, Value::Values(..)),
            Self::Expression(_) => false,
        }
    }
}

/// An item once it is expanded.
pub enum Entry {
    Value(ExprId),
    Procedure(Lambda),
}

impl Entry {
    pub fn into_lambda(self) -> Option<Lambda> {
        match self {
            Self::Value(_) => None,
            Self::Procedure(lambda) => Some(lambda),
        }
    }
}

/// A body that is being expanded: for each item so far, the body's own definitions that it mentions.
#[derive(Default)]
pub struct Group(Vec<Vec<Mention>>);

impl Group {
    pub fn note(&mut self, mention: Mention) {
        self.0.last_mut().expect("names are only mentioned within an item").push(mention);
    }
}

impl Expander<'_> {
    pub fn begin(&mut self, operands: &[Datum], span: Span) -> Expanded {
        Ok(self.body(operands, span))
    }

    /// Expands a body. It gives the value of its last expression, or else the unspecified value.
    pub fn body(&mut self, forms: &[Datum], span: Span) -> ExprId {
        let mut items = self.items(forms);
        let last = items.pop_if(|item| item.name().is_none());
        let last = |this: &mut Self| match last {
            Some(Item::Expression(datum)) => this.expr(datum),
            _ => this.unspecified(span),
        };
        if items.iter().any(|item| item.name().is_some()) {
            return self.group(items, last);
        }
        let effects = items.into_iter().map(|item| {
            let entry = self.item(item);
            self.finish(entry)
        });
        let (effects, last) = (effects.collect(), last(self));
        self.block(effects, last)
    }

    /// Expands items that all see each other's names, as in `letrec*`, and then the expression that `last` makes.
    pub fn group(&mut self, items: Vec<Item<'_>>, last: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        let group = self.groups.len();
        self.groups.push(Group::default());
        let (entries, last) = self.scoped(|this| {
            let named = items
                .iter()
                .enumerate()
                .map(|(item, form)| Some(this.declare(form.name()?, Some(Member { group, item }))));
            let variables: Vec<_> = named.collect();
            let entries = variables.into_iter().zip(items).map(|(variable, item)| {
                this.groups[group].0.push(Vec::new());
                (variable, this.item(item))
            });
            let entries: Vec<_> = entries.collect();
            this.groups[group].0.push(Vec::new());
            (entries, last(this))
        });
        let Group(mentions) = self.groups.pop().unwrap_or_default();
        self.arrange(entries, last, mentions)
    }

    /// Takes forms apart into items, without expanding them. A `begin` among them adds its own forms.
    pub fn items<'d>(&mut self, forms: &'d [Datum]) -> Vec<Item<'d>> {
        let mut items = Vec::with_capacity(forms.len());
        self.gather(forms, &mut items);
        items
    }

    fn gather<'d>(&mut self, forms: &'d [Datum], items: &mut Vec<Item<'d>>) {
        for form in forms {
            let Some(keyword) = self.keyword(form) else {
                items.push(Item::Expression(form));
                continue;
            };
            let (span, operands) = (form.parts()[0].span, &form.parts()[1..]);
            let gathered = match keyword.name() {
                "define" => self.definition(operands, span).map(|item| items.push(item)),
                "define-values" => self.values_definition(operands, span, items),
                "define-record-type" => self.record_definition(operands, span, items),
                "begin" if !operands.is_empty() => {
                    descend(|| self.gather(operands, items));
                    continue;
                }
                _ => {
                    items.push(Item::Expression(form));
                    continue;
                }
            };
            if let Err(malformed) = gathered {
                self.refuse_malformed(keyword, malformed);
            }
        }
    }

    fn definition<'d>(&mut self, operands: &'d [Datum], span: Span) -> Expanded<Item<'d>> {
        Ok(match operands {
            [head, body @ ..] if let Some(name) = head.parts().first() => {
                Item::Definition(self.name(name)?, Value::Procedure(self.formals(head, 1)?, body))
            }
            [name] => Item::Definition(self.name(name)?, Value::Unspecified),
            [name, value] => Item::Definition(self.name(name)?, self.value(value)),
            _ => return Err(Malformed(span)),
        })
    }

    fn values_definition<'d>(&mut self, operands: &'d [Datum], span: Span, items: &mut Vec<Item<'d>>) -> Expanded<()> {
        let [names, value] = operands else { return Err(Malformed(span)) };
        let (formals, all) = (self.formals(names, 0)?, self.private_name("values", names.span));
        let names = formals.names.clone().into_iter().enumerate();
        items.push(Item::Definition(all, Value::Values(formals, value)));
        items.extend(names.map(|(index, name)| Item::Definition(name, Value::Element(all.text, index))));
        Ok(())
    }

    /// Tells a `lambda` expression from any other.
    pub fn value<'d>(&mut self, datum: &'d Datum) -> Value<'d> {
        self.lambda_parts(datum).map_or(Value::Expression(datum), |(formals, body)| Value::Procedure(formals, body))
    }

    /// Expands an expression, or the value of a definition.
    pub fn item(&mut self, item: Item<'_>) -> Entry {
        let (name, value) = match item {
            Item::Expression(datum) => return Entry::Value(self.expr(datum)),
            Item::Definition(name, value) => (name, value),
        };
        let span = name.span;
        Entry::Value(match value {
            Value::Procedure(formals, body) => return Entry::Procedure(descend(|| self.lambda(name, &formals, body))),
            Value::RecordProcedure(procedure) => return Entry::Procedure(self.record_lambda(name, &procedure)),
            Value::Unspecified => self.unspecified(span),
            Value::Expression(datum) => self.expr(datum),
            Value::Values(formals, datum) => self.fit_values(&formals, datum, span),
            Value::Alias(text) => self.reference(Name { text, span }),
            Value::Element(text, index) => {
                let args = [self.reference(Name { text, span }), self.integer(index, span)];
                self.builtin("vector-ref", args, span)
            }
            Value::RecordType(names) => {
                let names: Vec<_> = names.iter().map(|name| self.constant(Const::Text(name.text), span)).collect();
                self.builtin("%record-type", names, span)
            }
        })
    }

    /// The expression that gives an entry's value.
    pub fn finish(&mut self, entry: Entry) -> ExprId {
        match entry {
            Entry::Value(value) => value,
            Entry::Procedure(lambda) => self.closure(lambda),
        }
    }
}
