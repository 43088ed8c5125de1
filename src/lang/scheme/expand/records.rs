//! `define-record-type`.

use super::body::{Item, Value};
use super::{Expanded, Expander, Malformed, Name};
use crate::lang::scheme::forms::RecordProcedure;
use crate::library::scheme::syntax::{Datum, Shape};
use crate::source::Span;
use crate::tree::{Expr, ExprId};

/// A name that stands alone, or else the items of a list.
fn names_of(spec: &Datum) -> &[Datum] {
    spec.list().unwrap_or(std::slice::from_ref(spec))
}

fn is_false(datum: &Datum) -> bool {
    matches!(datum.shape, Shape::Bool(false))
}

/// A constructor that is given as a bare name takes every field.
fn constructor(spec: &Datum, fields: &[Name]) -> Expanded<(Name, RecordProcedure)> {
    let Some(list) = spec.list() else {
        return Ok((Name::of(spec)?, RecordProcedure::Construct((0..fields.len()).map(Some).collect())));
    };
    let (name, params) = list.split_first().ok_or(Malformed(spec.span))?;
    let mut unfilled: foldhash::HashMap<_, _> = fields.iter().map(|field| &field.symbol).zip(0..).collect();
    let mut sources = vec![None; fields.len()];
    for (position, param) in params.iter().enumerate() {
        let field: usize = param.identifier().and_then(|it| unfilled.remove(it)).ok_or(Malformed(param.span))?;
        sources[field] = Some(position);
    }
    Ok((Name::of(name)?, RecordProcedure::Construct(sources.into())))
}

impl Expander<'_> {
    pub(super) fn record_definition(&mut self, operands: &[Datum], span: Span, items: &mut Vec<Item>) -> Expanded<()> {
        let [name, maker, predicate, fields @ ..] = operands else { return Err(Malformed(span)) };
        let (name, mut procedures) = (Name::of(name)?, Vec::new());
        let mut names = vec![name.clone()];
        for field in fields {
            let ([name] | [name, _] | [name, _, _]) = names_of(field) else { return Err(Malformed(field.span)) };
            let operations = [RecordProcedure::Get(names.len()), RecordProcedure::Set(names.len())];
            for (procedure, operation) in names_of(field)[1..].iter().zip(operations) {
                procedures.push((Name::of(procedure)?, operation));
            }
            names.push(Name::of(name)?);
        }
        self.scoped(|this| names[1..].iter().for_each(|field| _ = this.declare(field, None)));
        if !is_false(maker) {
            procedures.push(constructor(maker, &names[1..])?);
        }
        if !is_false(predicate) {
            procedures.push((Name::of(predicate)?, RecordProcedure::Test));
        }

        // The procedures know the type by a name that the program cannot assign or shadow.
        let record_type = self.private_name(&name.symbol.name, name.span);
        self.define(record_type.clone(), Value::RecordType(names), items);
        // Some programs give the constructor the type's own name.
        if procedures.iter().all(|(procedure, _)| procedure.symbol != name.symbol) {
            self.define(name, Value::Alias(record_type.clone()), items);
        }
        for (name, procedure) in procedures {
            self.define(name, Value::RecordProcedure(record_type.clone(), procedure), items);
        }
        Ok(())
    }

    pub(super) fn record_lambda(&mut self, record_type: &Name, procedure: &RecordProcedure, span: Span) -> ExprId {
        let (record_type, core) = (self.reference(&Name { span, ..record_type.clone() }), &mut self.core);
        let params: Vec<_> = (0..procedure.arity()).map(|_| core.unnamed()).collect();
        let args = params.iter().map(|param| core.add(Expr::Local(*param), span)).collect();
        let (name, body) = (core.tree.texts.intern(""), core.record_call(record_type, procedure, args));
        core.closure(name, params, false, body, span)
    }
}
