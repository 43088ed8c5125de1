//! The forms that bind variables: procedures, the `let` family and `do`.

use super::body::Value;
use super::conditional::Clause;
use super::{Expanded, Expander, Malformed, Name};
use crate::lang::scheme::environment::Binding;
use crate::lang::scheme::forms::Use;
use crate::lang::scheme::standard::Standard;
use crate::library::scheme::syntax::{Datum, Dialect, Shape};
use crate::source::Span;
use crate::tree::{BinaryOp, Expr, ExprId, Numbers, Order};

/// The parameters of a procedure.
#[derive(Clone, Default)]
pub(super) struct Formals {
    pub names: Vec<Name>,
    /// Whether the last takes all further arguments.
    pub rest: bool,
}

impl Formals {
    /// The parameters in a list, less its first `skip` items; or the one name that stands for all the arguments.
    pub fn of(list: &Datum, skip: usize) -> Expanded<Self> {
        let names = match &list.shape {
            Shape::List(items) | Shape::Dotted(items) => &items[skip..],
            _ => std::slice::from_ref(list),
        };
        Ok(Self { names: names.iter().map(Name::of).collect::<Expanded<_>>()?, rest: list.list().is_none() })
    }
}

/// The two data of each `(name value)` in a list of bindings.
pub(super) fn bindings(list: &Datum) -> Expanded<Vec<(&Datum, &Datum)>> {
    let pairs = list.list().ok_or(Malformed(list.span))?.iter().map(|binding| match binding.list() {
        Some([name, value]) => Ok((name, value)),
        _ => Err(Malformed(binding.span)),
    });
    pairs.collect()
}

fn first_and_rest(operands: &[Datum], span: Span) -> Expanded<(&Datum, &[Datum])> {
    operands.split_first().ok_or(Malformed(span))
}

impl Expander<'_> {
    pub(super) fn lambda(&mut self, formals: &Formals, body: &[Datum], span: Span) -> ExprId {
        self.scoped(|this| {
            let params = formals.names.iter().map(|name| this.declare(name, None)).collect();
            let (name, body) = (this.core.tree.texts.intern(""), this.body(body, span));
            this.core.closure(name, params, formals.rest, body, span)
        })
    }

    pub(super) fn lambda_form(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (formals, body) = first_and_rest(operands, span)?;
        Ok(self.lambda(&Formals::of(formals, 0)?, body, span))
    }

    pub(super) fn lambdarec(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [name, formals, body @ ..] = operands else { return Err(Malformed(span)) };
        let (name, procedure) = (Name::of(name)?, Value::Procedure(Formals::of(formals, 0)?, body.into()));
        Ok(self.with_definitions(
            |this, items| this.define(name.clone(), procedure, items),
            |this, _| this.reference(&name),
        ))
    }

    pub(super) fn case_lambda(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (all, count, mut clauses) = (self.core.unnamed(), self.core.unnamed(), Vec::new());
        for clause in operands {
            let (formals, body) = first_and_rest(clause.list().unwrap_or_default(), clause.span)?;
            let Formals { names, rest } = Formals::of(formals, 0)?;
            let (core, required) = (&mut self.core, names.len() - usize::from(rest));
            let (given, wanted) = (core.add(Expr::Local(count), span), core.integer(required, span));
            let order = if rest { Order::GreaterOrEqual } else { Order::Level };
            let test = core.add(Expr::Binary(BinaryOp::Order(order, Numbers::Exact), given, wanted), span);
            let (mut block, mut left, mut values) = (Vec::new(), Expr::Local(all), Vec::new());
            for _ in 0..required {
                let [first, others] = ["car", "cdr"].map(|half| {
                    let pair = core.add(left.clone(), span);
                    core.builtin(half, [pair], span)
                });
                values.push(first);
                left = core.bind_temp(others, &mut block);
            }
            values.extend(rest.then(|| core.add(left, span)));
            let result = self.with_values(&names, values, body, clause.span);
            clauses.push(Clause { before: Vec::new(), test, result: Some(self.core.block(block, result)) });
        }
        let otherwise = self.core.failure("No clause of case-lambda takes that many arguments.", span);
        let (chain, core) = (self.chain(clauses, otherwise), &mut self.core);
        let args = core.add(Expr::Local(all), span);
        let length = core.builtin("length", [args], span);
        let counted = core.add(Expr::Let(count, length), span);
        let (name, body) = (core.tree.texts.intern(""), core.block(vec![counted], chain));
        Ok(core.closure(name, vec![all], true, body, span))
    }

    pub(super) fn cons_stream(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (first, rest) = first_and_rest(operands, span)?;
        let halves = [self.expr(first), self.promise("%delay", rest, span)?];
        Ok(self.core.builtin("cons", halves, span))
    }

    pub(super) fn promise(&mut self, maker: &str, operands: &[Datum], span: Span) -> Expanded {
        let ([_], Some(maker)) = (operands, Standard::find(maker, Dialect::R7rs)) else { return Err(Malformed(span)) };
        let (thunk, maker) = (self.lambda(&Formals::default(), operands, span), self.core.standard(maker, None, span));
        Ok(self.core.call(maker, vec![thunk], span))
    }

    pub(super) fn assignment(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [name, value] = operands else { return Err(Malformed(span)) };
        let (Name { symbol, span }, value) = (Name::of(name)?, self.expr(value));
        let assignment = match self.resolve(&symbol) {
            Binding::Local(variable, member) => {
                self.core.assigned.insert(variable);
                self.mention(Expr::SetLocal(variable, value), member, span)
            }
            Binding::Global(name, visibility, standard) => {
                let global = self.mentioned_global(&symbol, &name, visibility);
                let (node, global) =
                    (self.core.add(Expr::SetGlobal(global, value), span), self.core.tree.texts.find(&name));
                self.core.uses.extend(standard.map(|standard| Use { node, standard, global }));
                node
            }
            Binding::Macro(_) | Binding::Standard(_) => return Err(Malformed(span)),
        };
        Ok(self.core.effect(assignment))
    }

    /// Gives the `Let` of a new variable in the innermost scope.
    fn bind(&mut self, name: &Name, value: ExprId) -> ExprId {
        let variable = self.declare(name, None);
        self.core.add(Expr::Let(variable, value), name.span)
    }

    /// A body with names for values that were expanded outside their scope.
    pub(super) fn with_values(&mut self, names: &[Name], values: Vec<ExprId>, body: &[Datum], span: Span) -> ExprId {
        self.scoped(|this| {
            let lets = names.iter().zip(values).map(|(name, value)| this.bind(name, value)).collect();
            let body = this.body(body, span);
            this.core.block(lets, body)
        })
    }

    /// Expands the value for a name.
    fn value_for(&mut self, name: &Datum, value: &Datum) -> Expanded<(Name, ExprId)> {
        let (name, value) = (Name::of(name)?, self.expr(value));
        let value = self.named(value, &name.symbol.name);
        Ok((name, value))
    }

    pub(super) fn let_form(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let label = operands.first().and_then(|first| Name::of(first).ok());
        let (list, body) = first_and_rest(&operands[usize::from(label.is_some())..], span)?;
        let bound = bindings(list)?.into_iter().map(|(name, value)| self.value_for(name, value));
        let (names, values): (Vec<_>, Vec<_>) = bound.collect::<Expanded<_>>()?;
        let Some(label) = label else { return Ok(self.with_values(&names, values, body, span)) };
        let procedure = Value::Procedure(Formals { names, rest: false }, body.into());
        Ok(self.with_definitions(
            |this, items| this.define(label.clone(), procedure, items),
            |this, _| {
                let callee = this.reference(&label);
                this.core.call(callee, values, label.span)
            },
        ))
    }

    pub(super) fn let_star(&mut self, operands: &[Datum], span: Span) -> Expanded {
        self.sequential(operands, span, |this, name, value, _| Ok(vec![this.value_for(name, value)?]))
    }

    pub(super) fn let_star_values(&mut self, operands: &[Datum], span: Span) -> Expanded {
        self.sequential(operands, span, Self::receive)
    }

    /// Bindings that each see the ones before. `expand` gives the names and values of one, and may add to the block.
    fn sequential(
        &mut self,
        operands: &[Datum],
        span: Span,
        expand: impl Fn(&mut Self, &Datum, &Datum, &mut Vec<ExprId>) -> Expanded<Vec<(Name, ExprId)>>,
    ) -> Expanded {
        let (list, body) = first_and_rest(operands, span)?;
        let (outside, mut block) = (self.scopes.depth, Vec::new());
        let bound = bindings(list)?.into_iter().try_for_each(|(names, value)| {
            let named = expand(self, names, value, &mut block)?;
            self.scopes.open();
            block.extend(named.into_iter().map(|(name, value)| self.bind(&name, value)));
            Ok(())
        });
        let body = bound.map(|()| self.body(body, span));
        (outside..self.scopes.depth).for_each(|_| self.scopes.close());
        Ok(self.core.block(block, body?))
    }

    pub(super) fn let_values(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (list, body) = first_and_rest(operands, span)?;
        let (mut block, mut named) = (Vec::new(), (Vec::new(), Vec::new()));
        for (formals, value) in bindings(list)? {
            named.extend(self.receive(formals, value, &mut block)?);
        }
        let body = self.with_values(&named.0, named.1, body, span);
        Ok(self.core.block(block, body))
    }

    /// Keeps the values of an expression in `block`, and gives each name with the expression that reads its value.
    fn receive(&mut self, formals: &Datum, value: &Datum, block: &mut Vec<ExprId>) -> Expanded<Vec<(Name, ExprId)>> {
        let (Formals { names, rest }, value) = (Formals::of(formals, 0)?, self.expr(value));
        let values = self.core.receive(value, names.len(), rest, block, formals.span);
        Ok(names.into_iter().zip(values).collect())
    }

    pub(super) fn letrec(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (list, body) = first_and_rest(operands, span)?;
        let named = bindings(list)?.into_iter().map(|(name, value)| Ok((Name::of(name)?, value.clone())));
        let named = named.collect::<Expanded<Vec<_>>>()?;
        Ok(self.with_definitions(
            |this, items| {
                named.into_iter().for_each(|(name, value)| this.define(name, Value::Expression(value), items))
            },
            |this, _| this.body(body, span),
        ))
    }

    pub(super) fn do_form(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [list, exit, body @ ..] = operands else { return Err(Malformed(span)) };
        let (test, result) = first_and_rest(exit.list().unwrap_or_default(), exit.span)?;
        let specs = list.list().ok_or(Malformed(list.span))?.iter().map(|spec| match spec.list() {
            Some([name, start]) => Ok((Name::of(name)?, self.expr(start), name)),
            Some([name, start, step]) => Ok((Name::of(name)?, self.expr(start), step)),
            _ => Err(Malformed(spec.span)),
        });
        let specs = specs.collect::<Expanded<Vec<_>>>()?;
        Ok(self.scoped(|this| {
            let variables: Vec<_> = specs.iter().map(|(name, ..)| this.declare(name, None)).collect();
            let (mut block, mut steps) = (Vec::new(), Vec::new());
            for (variable, (name, start, step)) in variables.into_iter().zip(specs) {
                block.push(this.core.add(Expr::Let(variable, start), name.span));
                steps.push((variable, this.expr(step)));
            }
            let (test, result, body, core) =
                (this.expr(test), this.body(result, span), this.body(body, span), &mut this.core);
            let (label, condition, step) =
                (core.tree.new_loop(), Some(core.not(test)), core.add(Expr::Rebind(steps.into()), span));
            core.steps.push(step);
            block.push(core.add(Expr::Loop { label, condition, body, step: Some(step) }, span));
            core.block(block, result)
        }))
    }
}
