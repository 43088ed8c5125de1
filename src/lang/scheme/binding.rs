//! The forms that bind variables: procedures, the `let` family and `do`.

use super::body::{Item, Value};
use super::conditional::Clause;
use super::expander::{Expanded, Expander, Malformed, Meaning, Name};
use crate::library::scheme::syntax::{Datum, Shape};
use crate::source::Span;
use crate::tree::{BinaryOp, Const, Expr, ExprId, Function, ModuleId, Numbers, Order, TextId, VarId};

/// A procedure that is not in the tree yet, since it may still become a loop or move to its caller.
pub struct Lambda {
    pub name: TextId,
    pub params: Vec<VarId>,
    pub rest: bool,
    pub body: ExprId,
    pub span: Span,
}

/// The parameters of a procedure.
#[derive(Default)]
pub struct Formals {
    pub names: Vec<Name>,
    /// Whether the last takes all further arguments.
    pub rest: bool,
}

impl Formals {
    fn required(&self) -> usize {
        self.names.len() - usize::from(self.rest)
    }
}

/// The two data of each `(name value)` in a list of bindings.
fn bindings(list: &Datum) -> Expanded<Vec<(&Datum, &Datum)>> {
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
    /// The parameters in a list, less its first `skip` items; or the one name that stands for all the arguments.
    pub fn formals(&mut self, list: &Datum, skip: usize) -> Expanded<Formals> {
        let names = match &list.shape {
            Shape::List(items) | Shape::Dotted(items) => &items[skip..],
            _ => std::slice::from_ref(list),
        };
        let names = names.iter().map(|name| self.name(name)).collect::<Expanded<_>>()?;
        Ok(Formals { names, rest: list.list().is_none() })
    }

    pub fn lambda(&mut self, name: Name, formals: &Formals, body: &[Datum]) -> Lambda {
        self.scoped(|this| {
            let params = formals.names.iter().map(|name| this.declare(*name, None)).collect();
            Lambda { name: name.text, params, rest: formals.rest, body: this.body(body, name.span), span: name.span }
        })
    }

    pub fn closure(&mut self, Lambda { name, params, rest, body, span }: Lambda) -> ExprId {
        let function = Function { name, module: ModuleId(0), receiver: None, params, rest, optional: 0, body };
        let function = self.tree.add_function(function);
        self.add(Expr::Function(function), span)
    }

    /// The parameters and body of a datum, if it is a well-formed `lambda` expression.
    pub fn lambda_parts<'d>(&mut self, datum: &'d Datum) -> Option<(Formals, &'d [Datum])> {
        self.keyword(datum).filter(|keyword| keyword.name() == "lambda")?;
        let (formals, body) = datum.parts()[1..].split_first()?;
        Some((self.formals(formals, 0).ok()?, body))
    }

    fn anonymous(&mut self, formals: &Formals, body: &[Datum], span: Span) -> ExprId {
        let text = self.tree.texts.intern("");
        let lambda = self.lambda(Name { text, span }, formals, body);
        self.closure(lambda)
    }

    pub fn lambda_form(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (formals, body) = first_and_rest(operands, span)?;
        let formals = self.formals(formals, 0)?;
        Ok(self.anonymous(&formals, body, span))
    }

    pub fn lambdarec(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [name, formals, body @ ..] = operands else { return Err(Malformed(span)) };
        let (name, formals) = (self.name(name)?, self.formals(formals, 0)?);
        Ok(self.group(vec![Item::Definition(name, Value::Procedure(formals, body))], |this| this.reference(name)))
    }

    pub fn case_lambda(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (all, mut clauses) = (self.unnamed(), Vec::new());
        for clause in operands {
            let (formals, body) = first_and_rest(clause.list().unwrap_or_default(), clause.span)?;
            let formals = self.formals(formals, 0)?;
            let [counted, args] = [(); 2].map(|()| self.add(Expr::Local(all), span));
            let (given, required) = (self.builtin("length", [counted], span), self.integer(formals.required(), span));
            let order = if formals.rest { Order::GreaterOrEqual } else { Order::Level };
            let test = self.add(Expr::Binary(BinaryOp::Order(order, Numbers::Exact), given, required), span);
            let callee = self.anonymous(&formals, body, clause.span);
            let result = Some(self.add(Expr::Apply { callee, args, tail: false }, span));
            clauses.push(Clause { before: Vec::new(), test, result });
        }
        let otherwise = self.failure("No clause of case-lambda takes that many arguments.", span);
        let (name, body) = (self.tree.texts.intern(""), self.chain(clauses, otherwise));
        Ok(self.closure(Lambda { name, params: vec![all], rest: true, body, span }))
    }

    pub fn delay(&mut self, operands: &[Datum], span: Span) -> Expanded {
        self.promise("%delay", operands, span)
    }

    pub fn delay_force(&mut self, operands: &[Datum], span: Span) -> Expanded {
        self.promise("%delay-force", operands, span)
    }

    pub fn cons_stream(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (first, rest) = first_and_rest(operands, span)?;
        let halves = [self.expr(first), self.delay(rest, span)?];
        Ok(self.builtin("cons", halves, span))
    }

    fn promise(&mut self, maker: &str, operands: &[Datum], span: Span) -> Expanded {
        let [_] = operands else { return Err(Malformed(span)) };
        let thunk = self.anonymous(&Formals::default(), operands, span);
        Ok(self.call_prelude(maker, vec![thunk], span))
    }

    pub fn assignment(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [name, value] = operands else { return Err(Malformed(span)) };
        let (name, value) = (self.name(name)?, self.expr(value));
        let assignment = match self.meaning(name.text) {
            Meaning::Local(variable, member) => {
                self.assigned.insert(variable);
                self.mention(Expr::SetLocal(variable, value), member, name.span)
            }
            Meaning::Standard(_) => return Err(Malformed(name.span)),
            Meaning::Global => self.assign_global(name, value),
        };
        Ok(self.effect(assignment))
    }

    /// Gives the `Let` of a new variable in the innermost scope.
    fn bind(&mut self, name: Name, value: ExprId) -> ExprId {
        let variable = self.declare(name, None);
        self.add(Expr::Let(variable, value), name.span)
    }

    /// A body with names for values that were expanded outside their scope.
    pub fn with_values(&mut self, names: &[Name], values: Vec<ExprId>, body: &[Datum], span: Span) -> ExprId {
        self.scoped(|this| {
            let lets = names.iter().zip(values).map(|(name, value)| this.bind(*name, value)).collect();
            let body = this.body(body, span);
            this.block(lets, body)
        })
    }

    /// Expands the value for a name. A procedure takes that name, for traces.
    fn value_for(&mut self, name: &Datum, value: &Datum) -> Expanded<(Name, ExprId)> {
        let (name, value) = (self.name(name)?, self.value(value));
        let entry = self.item(Item::Definition(name, value));
        Ok((name, self.finish(entry)))
    }

    pub fn let_form(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let label = operands.first().and_then(|first| self.name(first).ok());
        let (list, body) = first_and_rest(&operands[usize::from(label.is_some())..], span)?;
        let bound = bindings(list)?.into_iter().map(|(name, value)| self.value_for(name, value));
        let (names, values): (Vec<_>, Vec<_>) = bound.collect::<Expanded<_>>()?;
        let Some(label) = label else { return Ok(self.with_values(&names, values, body, span)) };
        let procedure = Item::Definition(label, Value::Procedure(Formals { names, rest: false }, body));
        Ok(self.group(vec![procedure], |this| {
            let callee = this.reference(label);
            this.plain_call(callee, values, label.span)
        }))
    }

    pub fn let_star(&mut self, operands: &[Datum], span: Span) -> Expanded {
        self.sequential(operands, span, |this, name, value, _| Ok(vec![this.value_for(name, value)?]))
    }

    pub fn let_star_values(&mut self, operands: &[Datum], span: Span) -> Expanded {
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
        let (outside, mut block) = (self.scopes.depth(), Vec::new());
        let bound = bindings(list)?.into_iter().try_for_each(|(names, value)| {
            let named = expand(self, names, value, &mut block)?;
            self.scopes.open();
            block.extend(named.into_iter().map(|(name, value)| self.bind(name, value)));
            Ok(())
        });
        let body = bound.map(|()| self.body(body, span));
        (outside..self.scopes.depth()).for_each(|_| self.scopes.close());
        Ok(self.block(block, body?))
    }

    pub fn let_values(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (list, body) = first_and_rest(operands, span)?;
        let (mut block, mut named) = (Vec::new(), (Vec::new(), Vec::new()));
        for (formals, value) in bindings(list)? {
            named.extend(self.receive(formals, value, &mut block)?);
        }
        let body = self.with_values(&named.0, named.1, body, span);
        Ok(self.block(block, body))
    }

    /// Keeps the values of an expression in `block`, and gives each name with the expression that reads its value.
    fn receive(&mut self, names: &Datum, value: &Datum, block: &mut Vec<ExprId>) -> Expanded<Vec<(Name, ExprId)>> {
        let formals = self.formals(names, 0)?;
        let fitted = self.fit_values(&formals, value, names.span);
        let fitted = self.keep(fitted, block);
        let named = formals.names.iter().enumerate().map(|(index, name)| {
            let args = [self.add(fitted.clone(), name.span), self.integer(index, name.span)];
            (*name, self.builtin("vector-ref", args, name.span))
        });
        Ok(named.collect())
    }

    /// A vector of the values of an expression, with one element for each of `formals`.
    pub fn fit_values(&mut self, formals: &Formals, value: &Datum, span: Span) -> ExprId {
        let rest = self.constant(Const::Bool(formals.rest), span);
        let args = [self.expr(value), self.integer(formals.required(), span), rest];
        self.builtin("%values->vector", args, span)
    }

    pub fn letrec(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (list, body) = first_and_rest(operands, span)?;
        let items =
            bindings(list)?.into_iter().map(|(name, value)| Ok(Item::Definition(self.name(name)?, self.value(value))));
        let items = items.collect::<Expanded<_>>()?;
        Ok(self.group(items, |this| this.body(body, span)))
    }

    pub fn do_form(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let [list, exit, body @ ..] = operands else { return Err(Malformed(span)) };
        let (test, result) = first_and_rest(exit.list().unwrap_or_default(), exit.span)?;
        let specs = list.list().ok_or(Malformed(list.span))?.iter().map(|spec| match spec.list() {
            Some([name, start]) => Ok((self.name(name)?, self.expr(start), name)),
            Some([name, start, step]) => Ok((self.name(name)?, self.expr(start), step)),
            _ => Err(Malformed(spec.span)),
        });
        let specs = specs.collect::<Expanded<Vec<_>>>()?;
        Ok(self.scoped(|this| {
            let variables: Vec<_> = specs.iter().map(|(name, ..)| this.declare(*name, None)).collect();
            let (mut block, mut steps) = (Vec::new(), Vec::new());
            for (variable, (name, start, step)) in variables.into_iter().zip(specs) {
                block.push(this.add(Expr::Let(variable, start), name.span));
                steps.push((variable, this.expr(step)));
            }
            let test = this.expr(test);
            let condition = Some(this.not(test));
            let (label, result, body) = (this.tree.new_loop(), this.body(result, span), this.body(body, span));
            let step = Some(this.next_turn(steps, span));
            block.push(this.add(Expr::Loop { label, condition, body, step }, span));
            this.block(block, result)
        }))
    }
}
