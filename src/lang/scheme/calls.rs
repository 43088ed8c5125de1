//! Calls. One of a standard procedure that the program leaves alone becomes operators wherever they mean the same.

use super::expander::{Expander, Meaning};
use super::standard::Standard;
use crate::library::Builtin;
use crate::library::scheme::syntax::Datum;
use crate::source::Span;
use crate::tree::{Arithmetic, BinaryOp, Const, Equality, Expr, ExprId, Numbers, Order, UnaryOp};

/// The longest list that is quicker to build pair by pair than with one call.
const SHORT_LIST: usize = 8;

fn arithmetic(name: &str) -> Option<BinaryOp> {
    let operator = match name {
        "+" | "1+" => Arithmetic::Add,
        "-" | "1-" => Arithmetic::Subtract,
        "*" => Arithmetic::Multiply,
        "/" => Arithmetic::Divide,
        _ => return None,
    };
    Some(BinaryOp::Arithmetic(operator, Numbers::Exact))
}

fn order(name: &str) -> Option<BinaryOp> {
    let operator = match name {
        "=" => Order::Level,
        "<" | "negative?" => Order::Less,
        ">" | "positive?" => Order::Greater,
        "<=" => Order::LessOrEqual,
        ">=" => Order::GreaterOrEqual,
        _ => return None,
    };
    Some(BinaryOp::Order(operator, Numbers::Exact))
}

/// The letters between the `c` and the `r` of a name such as `cadr`.
fn pair_path(name: &str) -> Option<&str> {
    name.strip_prefix('c')?.strip_suffix('r').filter(|path| path.bytes().all(|step| matches!(step, b'a' | b'd')))
}

impl Expander<'_> {
    pub fn call(&mut self, operator: &Datum, operands: &[Datum]) -> ExprId {
        if let [producer, consumer] = operands
            && operator.symbol() == Some("call-with-values")
            && self.standard(operator).is_some()
        {
            let (values, callee) = (self.call(producer, &[]), self.expr(consumer));
            let args = self.builtin("%values->list", [values], operator.span);
            return self.add(Expr::Apply { callee, args, tail: false }, operator.span);
        }
        let args = self.exprs(operands);
        self.call_with(operator, args)
    }

    /// A call whose arguments are already expanded.
    pub fn call_with(&mut self, operator: &Datum, args: Vec<ExprId>) -> ExprId {
        let span = operator.span;
        if let Ok(name) = self.name(operator) {
            match (self.meaning(name.text), operator.symbol().unwrap_or_default(), &*args) {
                (Meaning::Standard(Standard::Builtin(builtin)), ..) => return self.call_builtin(builtin, args, span),
                (Meaning::Standard(_), "apply", &[callee, ref given @ .., list]) => {
                    let args = self.pairs(given.to_vec(), list, span);
                    return self.add(Expr::Apply { callee, args, tail: false }, span);
                }
                (Meaning::Standard(Standard::Prelude(_)), name, _) => return self.call_prelude(name, args, span),
                (Meaning::Standard(Standard::Missing(feature)), ..) => return self.missing(name.text, feature, span),
                (Meaning::Global, ..) if let Some(procedure) = self.top.record_procedure(name.text, args.len()) => {
                    return self.record_call(&procedure, args, span);
                }
                _ => {}
            }
        }
        match self.lambda_parts(operator) {
            Some((formals, body)) if !formals.rest && formals.names.len() == args.len() => {
                self.with_values(&formals.names, args, body, span)
            }
            _ => {
                let callee = self.expr(operator);
                self.plain_call(callee, args, span)
            }
        }
    }

    pub fn plain_call(&mut self, callee: ExprId, args: Vec<ExprId>, span: Span) -> ExprId {
        let call = self.add(Expr::Call { callee, args: args.into(), tail: false }, span);
        if matches!(self.tree[callee].expr, Expr::Local(_)) {
            self.calls.insert(callee, call);
        }
        call
    }

    fn call_builtin(&mut self, builtin: Builtin, args: Vec<ExprId>, span: Span) -> ExprId {
        match (builtin.name(), &*args) {
            ("not", &[operand]) => self.not(operand),
            ("-", &[operand]) => self.add(Expr::Unary(UnaryOp::Negate(Numbers::Exact), operand), span),
            ("eq?" | "eqv?", &[left, right]) => self.identical(left, right, span),
            ("equal?", &[left, right]) if args.iter().any(|arg| matches!(self.tree[*arg].expr, Expr::Const(_))) => {
                self.identical(left, right, span)
            }
            ("null?", &[operand]) => {
                self.with_constant(BinaryOp::Equal(Equality::Identical), operand, Const::Empty, span)
            }
            (name @ ("even?" | "odd?"), &[operand]) => self.parity(operand, name == "even?", span),
            ("zero?", &[operand]) => self.is_zero(operand, span),
            (name @ ("positive?" | "negative?"), &[operand]) if let Some(operator) = order(name) => {
                self.with_constant(operator, operand, Const::Int(0), span)
            }
            (name @ ("1+" | "1-"), &[operand]) if let Some(operator) = arithmetic(name) => {
                self.with_constant(operator, operand, Const::Int(1), span)
            }
            (name @ ("+" | "-" | "*" | "/"), &[first, _, ..]) if let Some(operator) = arithmetic(name) => {
                args[1..].iter().fold(first, |left, right| self.add(Expr::Binary(operator, left, *right), span))
            }
            (name @ ("=" | "<" | ">" | "<=" | ">="), [_, _] | [_, _, _]) if let Some(operator) = order(name) => {
                self.comparison(operator, &args, span)
            }
            (name, &[operand]) if let Some(path) = pair_path(name) => path
                .bytes()
                .rfold(operand, |pair, step| self.builtin(if step == b'a' { "car" } else { "cdr" }, [pair], span)),
            ("list", _) => self.list(args, span),
            _ => self.add(Expr::CallBuiltin(builtin, args.into()), span),
        }
    }

    pub fn identical(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        self.add(Expr::Binary(BinaryOp::Equal(Equality::Identical), left, right), span)
    }

    pub fn not(&mut self, operand: ExprId) -> ExprId {
        self.add(Expr::Unary(UnaryOp::Not, operand), self.tree[operand].span)
    }

    fn with_constant(&mut self, operator: BinaryOp, left: ExprId, right: Const, span: Span) -> ExprId {
        let right = self.constant(right, span);
        self.add(Expr::Binary(operator, left, right), span)
    }

    /// Scrop's `zero?` takes any value, so this tests for each of the two zeros.
    fn is_zero(&mut self, operand: ExprId, span: Span) -> ExprId {
        let mut block = Vec::new();
        let kept = self.keep(operand, &mut block);
        let [exact, inexact] = [Const::Int(0), Const::Float(0.0)].map(|zero| {
            let operand = self.add(kept.clone(), span);
            self.with_constant(BinaryOp::Equal(Equality::Ieee), operand, zero, span)
        });
        let either = self.add(Expr::Or(exact, inexact), span);
        self.block(block, either)
    }

    fn parity(&mut self, operand: ExprId, even: bool, span: Span) -> ExprId {
        let two = self.integer(2, span);
        let remainder = self.builtin("remainder", [operand, two], span);
        let is_even = self.with_constant(BinaryOp::Order(Order::Level, Numbers::Exact), remainder, Const::Int(0), span);
        if even { is_even } else { self.not(is_even) }
    }

    /// Compares each operand with the next, once all are evaluated.
    fn comparison(&mut self, operator: BinaryOp, operands: &[ExprId], span: Span) -> ExprId {
        if let [left, right] = *operands {
            return self.add(Expr::Binary(operator, left, right), span);
        }
        let mut block = Vec::new();
        let kept: Vec<_> = operands.iter().map(|operand| self.keep(*operand, &mut block)).collect();
        let tests = kept.windows(2).map(|pair| {
            let (left, right) = (self.add(pair[0].clone(), span), self.add(pair[1].clone(), span));
            self.add(Expr::Binary(operator, left, right), span)
        });
        let tests = tests.collect();
        let all = self.connect(tests, Expr::And, true, span);
        self.block(block, all)
    }

    pub fn list(&mut self, elements: Vec<ExprId>, span: Span) -> ExprId {
        let end = self.constant(Const::Empty, span);
        self.pairs(elements, end, span)
    }

    /// A chain of pairs that ends in `tail`.
    pub fn pairs(&mut self, mut elements: Vec<ExprId>, tail: ExprId, span: Span) -> ExprId {
        if elements.len() <= SHORT_LIST {
            return elements.into_iter().rfold(tail, |rest, element| self.builtin("cons", [element, rest], span));
        }
        elements.push(tail);
        self.builtin("cons*", elements, span)
    }
}
