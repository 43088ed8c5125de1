//! `define-record-type`.

use std::rc::Rc;

use super::binding::Lambda;
use super::body::{Item, Value};
use super::expander::{Expanded, Expander, Malformed, Name};
use crate::library::scheme::syntax::{Datum, Shape};
use crate::source::Span;
use crate::tree::{Expr, ExprId, TextId};

/// One of the procedures that come with a record type.
#[derive(Clone)]
pub struct RecordProcedure {
    /// The private name of the type, which the program cannot assign or shadow.
    record_type: TextId,
    operation: Operation,
}

/// Fields are numbered from 1.
#[derive(Clone)]
enum Operation {
    /// For each field, the argument that fills it, if one does.
    Construct(Rc<[Option<usize>]>),
    Test,
    Get(usize),
    Set(usize),
}

impl RecordProcedure {
    /// Whether a call with this many arguments can be replaced by what it does, without growing in the process.
    pub fn can_replace(&self, arguments: usize) -> bool {
        const MOST_UNFILLED: usize = 8;
        let grows = matches!(&self.operation, Operation::Construct(fields) if fields.len() > arguments + MOST_UNFILLED);
        !grows && self.arity() == arguments
    }

    fn arity(&self) -> usize {
        match &self.operation {
            Operation::Construct(sources) => sources.iter().flatten().count(),
            Operation::Test | Operation::Get(_) => 1,
            Operation::Set(_) => 2,
        }
    }
}

/// A name that stands alone, or else the items of a list.
fn names_of(spec: &Datum) -> &[Datum] {
    spec.list().unwrap_or(std::slice::from_ref(spec))
}

fn is_false(datum: &Datum) -> bool {
    matches!(datum.shape, Shape::Bool(false))
}

impl Expander<'_> {
    pub fn record_definition(&mut self, operands: &[Datum], span: Span, items: &mut Vec<Item<'_>>) -> Expanded<()> {
        let [name, constructor, predicate, fields @ ..] = operands else { return Err(Malformed(span)) };
        let record_type = self.private_name(name.symbol().unwrap_or_default(), name.span);
        let (mut names, mut procedures) = (vec![self.name(name)?], Vec::new());
        for field in fields {
            let ([name] | [name, _] | [name, _, _]) = names_of(field) else { return Err(Malformed(field.span)) };
            procedures
                .extend(names_of(field)[1..].iter().zip([Operation::Get(names.len()), Operation::Set(names.len())]));
            names.push(self.name(name)?);
        }
        self.scoped(|this| names[1..].iter().for_each(|field| _ = this.declare(*field, None)));
        if !is_false(constructor) {
            procedures.push(self.constructor(constructor, &names[1..])?);
        }
        procedures.extend((!is_false(predicate)).then_some((predicate, Operation::Test)));

        // Some programs give the constructor the type's own name.
        let is_taken = procedures.iter().any(|(procedure, _)| procedure.symbol() == name.symbol());
        let alias = (!is_taken).then_some(Item::Definition(names[0], Value::Alias(record_type.text)));
        items.extend([Item::Definition(record_type, Value::RecordType(names))].into_iter().chain(alias));
        for (name, operation) in procedures {
            let procedure = RecordProcedure { record_type: record_type.text, operation };
            items.push(Item::Definition(self.name(name)?, Value::RecordProcedure(procedure)));
        }
        Ok(())
    }

    /// A constructor that is given as a bare name takes every field.
    fn constructor<'d>(&mut self, spec: &'d Datum, fields: &[Name]) -> Expanded<(&'d Datum, Operation)> {
        let Some(list) = spec.list() else {
            return Ok((spec, Operation::Construct((0..fields.len()).map(Some).collect())));
        };
        let (name, params) = list.split_first().ok_or(Malformed(spec.span))?;
        let mut unfilled: foldhash::HashMap<_, _> = fields.iter().map(|field| field.text).zip(0..).collect();
        let mut sources = vec![None; fields.len()];
        for (position, param) in params.iter().enumerate() {
            let field: usize = unfilled.remove(&self.name(param)?.text).ok_or(Malformed(param.span))?;
            sources[field] = Some(position);
        }
        Ok((name, Operation::Construct(sources.into())))
    }

    pub fn record_lambda(&mut self, Name { text, span }: Name, procedure: &RecordProcedure) -> Lambda {
        let params: Vec<_> = (0..procedure.arity()).map(|_| self.unnamed()).collect();
        let args = params.iter().map(|param| self.add(Expr::Local(*param), span)).collect();
        Lambda { name: text, params, rest: false, body: self.record_call(procedure, args, span), span }
    }

    /// What a procedure does with as many arguments as it takes.
    pub fn record_call(&mut self, procedure: &RecordProcedure, mut args: Vec<ExprId>, span: Span) -> ExprId {
        let record_type = self.reference(Name { text: procedure.record_type, span });
        let (name, field) = match &procedure.operation {
            Operation::Construct(sources) => return self.construct(record_type, sources, args, span),
            Operation::Test => ("%record?", None),
            Operation::Get(field) => ("%record-ref", Some(self.integer(*field, span))),
            Operation::Set(field) => ("%record-set!", Some(self.integer(*field, span))),
        };
        args.splice(1..1, [record_type].into_iter().chain(field));
        self.builtin(name, args, span)
    }

    fn construct(
        &mut self,
        record_type: ExprId,
        sources: &[Option<usize>],
        mut args: Vec<ExprId>,
        span: Span,
    ) -> ExprId {
        let mut block = Vec::new();
        if !sources.iter().flatten().is_sorted() {
            // The arguments are still evaluated from left to right.
            for arg in &mut args {
                let kept = self.keep(*arg, &mut block);
                *arg = self.add(kept, span);
            }
        }
        let fields = sources.iter().map(|source| source.map_or_else(|| self.unspecified(span), |index| args[index]));
        let operands: Vec<_> = [record_type].into_iter().chain(fields).collect();
        let record = self.builtin("%record", operands, span);
        self.block(block, record)
    }
}
