//! Sequences of definitions and expressions: the bodies of procedures and blocks, and each top level.
//!
//! They are expanded in two rounds. The first looks only at what each form begins with, and binds what it defines. So in
//! the second, every form sees every name.

use super::binding::Formals;
use super::{Expanded, Expander, Malformed, Name, Syntax};
use crate::lang::scheme::environment::{Binding, Member};
use crate::lang::scheme::forms::{Body, BodyItem, RecordProcedure};
use crate::lang::scheme::keywords::Keyword;
use crate::library::scheme::syntax::{Datum, Renaming, Symbol};
use crate::source::{Span, descend};
use crate::tree::{Expr, ExprId, GlobalId, VarId, Visibility};

/// One step of a body. A form that defines several names makes several.
pub(super) enum Item {
    Expression(Datum),
    Definition(Name, Variable, Value),
    /// At the top level, a name that has one meaning up to here and the `new` one afterwards.
    Rebinding {
        symbol: Symbol,
        old: Binding,
        new: Binding,
    },
    /// The forms of a library.
    Expanded(Vec<ExprId>),
}

/// What a definition defines.
#[derive(Clone, Copy)]
pub(super) enum Variable {
    Local(VarId),
    Global(GlobalId),
}

/// What a definition gives its name.
pub(super) enum Value {
    Unspecified,
    Expression(Datum),
    Procedure(Formals, Vec<Datum>),
    /// A vector of the values of an expression, for `define-values`.
    Values(Formals, Datum),
    /// An element of the vector that another definition holds.
    Element(Name, usize),
    /// What another definition holds.
    Alias(Name),
    /// A record type, with its name and then those of its fields.
    RecordType(Vec<Name>),
    /// A procedure of the record type that another definition holds.
    RecordProcedure(Name, RecordProcedure),
}

impl Expander<'_> {
    /// Expands a body. It gives the value of its last expression, or else the unspecified value.
    pub(super) fn body(&mut self, forms: &[Datum], span: Span) -> ExprId {
        self.with_definitions(
            |this, items| this.scan(forms, items),
            |this, last| match last {
                Some(datum) => this.expr(&datum),
                None => this.core.unspecified(span),
            },
        )
    }

    /// Opens a scope, has `scan` make its items, and expands those. `last` makes the value, given any final expression.
    pub(super) fn with_definitions(
        &mut self,
        scan: impl FnOnce(&mut Self, &mut Vec<Item>),
        last: impl FnOnce(&mut Self, Option<Datum>) -> ExprId,
    ) -> ExprId {
        let (body, mut items, mut expanded) = (self.mentions.len(), Vec::new(), Vec::new());
        self.mentions.push(Vec::new());
        self.scoped(|this| {
            scan(this, &mut items);
            let ending = match items.pop_if(|item| matches!(item, Item::Expression(_))) {
                Some(Item::Expression(datum)) => Some(datum),
                _ => None,
            };
            for item in items {
                let variable =
                    if let Item::Definition(_, Variable::Local(variable), _) = item { Some(variable) } else { None };
                let value = this.item(item);
                expanded.push(BodyItem { variable, value, mentions: std::mem::take(&mut this.mentions[body]) });
            }
            let value = last(this, ending);
            expanded.push(BodyItem { variable: None, value, mentions: this.mentions.pop().unwrap_or_default() });
        });
        let mut values: Vec<_> = expanded.iter().map(|item| item.value).collect();
        let last = values.pop().expect("it was just pushed");
        let node = self.core.block(values, last);
        if expanded.iter().any(|item| item.variable.is_some()) {
            self.core.bodies.push(Body { node, items: expanded });
        }
        node
    }

    /// The first round. A `begin` among the forms adds its own forms.
    pub(super) fn scan(&mut self, forms: &[Datum], items: &mut Vec<Item>) {
        for form in forms {
            if self.nesting == 0 {
                self.begin_form();
            }
            self.nested(form.span, |this| match (this.syntax_of(form), form.list()) {
                (Some(Syntax::Macro(transformer)), _) => {
                    let expansion = this.expand_macro(&transformer, form);
                    this.scan(expansion.as_slice(), items);
                }
                (Some(Syntax::Keyword(keyword)), Some([head, operands @ ..])) => {
                    match this.scan_form(keyword, operands, head.span, items) {
                        Ok(true) => {}
                        Ok(false) => items.push(Item::Expression(form.clone())),
                        Err(malformed) => _ = this.refuse_malformed(keyword, malformed),
                    }
                }
                _ => items.push(Item::Expression(form.clone())),
            });
        }
    }

    /// Says whether the form was one for the first round.
    fn scan_form(&mut self, keyword: Keyword, operands: &[Datum], span: Span, items: &mut Vec<Item>) -> Expanded<bool> {
        let is_top_level = self.scopes.depth == 0;
        match (keyword, operands) {
            (Keyword::Define, [head, body @ ..]) if let Some(([name, ..], _)) = head.chain() => {
                self.define(Name::of(name)?, Value::Procedure(Formals::of(head, 1)?, body.into()), items);
            }
            (Keyword::Define, [name]) => self.define(Name::of(name)?, Value::Unspecified, items),
            (Keyword::Define, [name, value]) => self.define(Name::of(name)?, Value::Expression(value.clone()), items),
            (Keyword::DefineValues, [names, value]) => {
                let (formals, all) = (Formals::of(names, 0)?, self.private_name("values", names.span));
                self.define(all.clone(), Value::Values(formals.clone(), value.clone()), items);
                (0..)
                    .zip(formals.names)
                    .for_each(|(index, name)| self.define(name, Value::Element(all.clone(), index), items));
            }
            (Keyword::DefineSyntax, [name, written]) => {
                let name = Name::of(name)?;
                match self.transformer(&name, written, self.place())? {
                    Some(binding) if is_top_level => self.bind_at_top(&name.symbol, binding, items),
                    Some(binding) => self.bind_locally(&name, binding),
                    None => {}
                }
            }
            (Keyword::Define | Keyword::DefineValues | Keyword::DefineSyntax, _) => return Err(Malformed(span)),
            (Keyword::DefineRecordType, _) => self.record_definition(operands, span, items)?,
            (Keyword::Begin, [_, ..]) => self.scan(operands, items),
            (Keyword::CondExpand | Keyword::Include | Keyword::IncludeCi, _) => {
                let forms = self.splice(keyword, operands)?;
                self.scan(&forms, items);
            }
            (Keyword::Import, _) if is_top_level => self.import(operands, items)?,
            (Keyword::DefineLibrary, _) if is_top_level => {
                items.push(Item::Expanded(self.define_library(operands, span)?))
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Binds a name in the innermost scope or at the top level, and adds the item that gives it its value.
    pub(super) fn define(&mut self, name: Name, value: Value, items: &mut Vec<Item>) {
        let variable = match self.mentions.len().checked_sub(1) {
            Some(body) => Variable::Local(self.declare(&name, Some(Member { body, item: items.len() }))),
            None => Variable::Global(self.define_global(&name.symbol, items)),
        };
        items.push(Item::Definition(name, variable, value));
    }

    /// Makes up a name that no program can mention.
    pub(super) fn private_name(&self, purpose: &str, span: Span) -> Name {
        let original = Symbol::from(&*format!("{purpose} (private)"));
        let name = original.name.clone();
        Name { symbol: Symbol { name, renaming: Some(Renaming { original, place: self.place() }.into()) }, span }
    }

    /// The second round: expands an expression, or the value of a definition.
    pub(super) fn item(&mut self, item: Item) -> ExprId {
        let (name, value) = match item {
            Item::Definition(name, _, value) => (name, value),
            Item::Expression(datum) => return self.expr(&datum),
            Item::Rebinding { .. } | Item::Expanded(_) => unreachable!("only a top level has those"),
        };
        let span = name.span;
        let value = match value {
            Value::Procedure(formals, body) => descend(|| self.lambda(&formals, &body, span)),
            Value::RecordProcedure(record_type, procedure) => self.record_lambda(&record_type, &procedure, span),
            Value::Unspecified => self.core.unspecified(span),
            Value::Expression(datum) => self.expr(&datum),
            Value::Values(formals, datum) => {
                let values = self.expr(&datum);
                self.core.fit_values(values, formals.names.len(), formals.rest, span)
            }
            Value::Alias(other) => self.reference(&other),
            Value::Element(all, index) => {
                let args = [self.reference(&all), self.core.integer(index, span)];
                self.core.builtin("vector-ref", args, span)
            }
            Value::RecordType(names) => {
                let names: Vec<_> = names.iter().map(|name| self.core.symbol(&name.symbol.name, span)).collect();
                self.core.builtin("%record-type", names, span)
            }
        };
        self.named(value, &name.symbol.name)
    }

    /// Gives a procedure the name that it is bound to, for traces.
    pub(super) fn named(&mut self, value: ExprId, name: &str) -> ExprId {
        if let Expr::Function(function) = self.core.tree[value].expr {
            self.core.tree.functions[function.index()].name = self.core.tree.texts.intern(name);
        }
        value
    }

    /// Whether evaluating a node neither calls nor reads anything of the program's.
    pub(super) fn is_inert(&self, value: ExprId) -> bool {
        match self.core.tree[value].expr {
            Expr::Const(_) | Expr::Function(_) => true,
            Expr::CallBuiltin(builtin, _) if builtin.name() == "%record-type" => true,
            Expr::Global(global) => {
                self.core.tree.globals.get(global.index()).is_some_and(|it| it.visibility == Visibility::Hidden)
            }
            _ => self.core.strings.last() == Some(&value),
        }
    }
}
