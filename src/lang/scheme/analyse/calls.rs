//! Calls. One of a standard procedure that the program leaves alone becomes operators wherever they mean the same.

use crate::lang::scheme::forms::Core;
use crate::library::Builtin;
use crate::source::Span;
use crate::tree::{Arithmetic, BinaryOp, Const, Equality, Expr, ExprId, Function, Numbers, Order, UnaryOp};

const LEVEL: BinaryOp = BinaryOp::Order(Order::Level, Numbers::Exact);

fn arithmetic(builtin: Builtin) -> Option<BinaryOp> {
    let operator = match builtin.name() {
        "/" if builtin.set() == "r7rs" => return Some(BinaryOp::Arithmetic(Arithmetic::Divide, Numbers::Rational)),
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

/// The order of their codes, for a name such as `char<?`.
fn character_order(name: &str) -> Option<BinaryOp> {
    order(name.strip_prefix("char")?.strip_suffix('?')?)
}

/// The letters between the `c` and the `r` of a name such as `cadr`.
fn pair_path(name: &str) -> Option<&str> {
    name.strip_prefix('c')?.strip_suffix('r').filter(|path| path.bytes().all(|step| matches!(step, b'a' | b'd')))
}

/// Expands `call-with-values`. A producer or consumer that is a `lambda` expression is inlined.
pub fn call_with_values(core: &mut Core, producer: ExprId, consumer: ExprId, span: Span) -> ExprId {
    let values = match core.function(producer).filter(|it| it.params.is_empty()).map(|it| it.body) {
        Some(body) => {
            core.tree[producer].expr = Expr::Block([body].into());
            producer
        }
        None => core.call(producer, Vec::new(), span),
    };
    let Some(Function { params, rest, body, .. }) = core.function(consumer).cloned() else {
        let args = core.builtin("%values->list", [values], span);
        return core.add(Expr::Apply { callee: consumer, args, tail: false }, span);
    };
    core.tree[consumer].expr = Expr::Const(Const::Nil);
    let mut block = Vec::new();
    let values = core.receive(values, params.len(), rest, &mut block, span);
    block.extend(params.into_iter().zip(values).map(|(param, value)| core.add(Expr::Let(param, value), span)));
    core.block(block, body)
}

pub fn call_builtin(core: &mut Core, builtin: Builtin, args: Vec<ExprId>, span: Span) -> ExprId {
    match (builtin.name(), &*args) {
        ("not", &[operand]) => core.not(operand),
        ("-", &[operand]) => core.add(Expr::Unary(UnaryOp::Negate(Numbers::Exact), operand), span),
        ("eq?" | "eqv?", &[left, right]) => core.identical(left, right, span),
        ("equal?", &[left, right]) if args.iter().any(|arg| matches!(core.tree[*arg].expr, Expr::Const(_))) => {
            core.identical(left, right, span)
        }
        ("null?", &[operand]) => with_constant(core, BinaryOp::Equal(Equality::Identical), operand, Const::Empty, span),
        (name @ ("even?" | "odd?"), &[operand]) => parity(core, operand, name == "even?", span),
        ("zero?", &[operand]) if builtin.set() == "r7rs" => with_constant(core, LEVEL, operand, Const::Int(0), span),
        ("zero?", &[operand]) => is_zero(core, operand, span),
        (name @ ("positive?" | "negative?"), &[operand]) if let Some(operator) = order(name) => {
            with_constant(core, operator, operand, Const::Int(0), span)
        }
        ("1+" | "1-", &[operand]) if let Some(operator) = arithmetic(builtin) => {
            with_constant(core, operator, operand, Const::Int(1), span)
        }
        ("+" | "-" | "*" | "/", &[first, _, ..]) if let Some(operator) = arithmetic(builtin) => {
            args[1..].iter().fold(first, |left, right| core.add(Expr::Binary(operator, left, *right), span))
        }
        (name @ ("=" | "<" | ">" | "<=" | ">="), [_, _] | [_, _, _]) if let Some(operator) = order(name) => {
            comparison(core, operator, &args, span)
        }
        (name, &[operand]) if let Some(path) = pair_path(name) => path
            .bytes()
            .rfold(operand, |pair, step| core.builtin(if step == b'a' { "car" } else { "cdr" }, [pair], span)),
        (name, &[left, right]) if let Some(operator) = character_order(name) => {
            let codes = [left, right].map(|operand| match core.tree[operand].expr {
                Expr::Const(Const::Char(character)) => core.integer(character as usize, span),
                _ => core.builtin("char->integer", [operand], span),
            });
            comparison(core, operator, &codes, span)
        }
        ("eof-object?", &[operand]) => {
            let end = core.builtin("eof-object", [], span);
            core.hoist_in_place(end);
            core.identical(operand, end, span)
        }
        ("square", &[operand]) => {
            let mut block = Vec::new();
            let kept = core.bind_temp(operand, &mut block);
            let [left, right] = [kept.clone(), kept].map(|read| core.add(read, span));
            let times = BinaryOp::Arithmetic(Arithmetic::Multiply, Numbers::Exact);
            let product = core.add(Expr::Binary(times, left, right), span);
            core.block(block, product)
        }
        ("list", _) => core.list(args, span),
        ("vector", _) => core.add(Expr::List(args.into()), span),
        _ => core.add(Expr::CallBuiltin(builtin, args.into()), span),
    }
}

fn with_constant(core: &mut Core, operator: BinaryOp, left: ExprId, right: Const, span: Span) -> ExprId {
    let right = core.constant(right, span);
    core.add(Expr::Binary(operator, left, right), span)
}

/// Scrop's `zero?` takes any value.
fn is_zero(core: &mut Core, operand: ExprId, span: Span) -> ExprId {
    let mut block = Vec::new();
    let kept = core.bind_temp(operand, &mut block);
    let [tested, compared] = [kept.clone(), kept].map(|read| core.add(read, span));
    let (is_number, is_level) =
        (core.builtin("number?", [tested], span), with_constant(core, LEVEL, compared, Const::Int(0), span));
    let both = core.add(Expr::And(is_number, is_level), span);
    core.block(block, both)
}

fn parity(core: &mut Core, operand: ExprId, even: bool, span: Span) -> ExprId {
    let two = core.integer(2, span);
    let remainder = core.builtin("remainder", [operand, two], span);
    let is_even = with_constant(core, LEVEL, remainder, Const::Int(0), span);
    if even { is_even } else { core.not(is_even) }
}

/// Compares each operand with the next, once all are evaluated.
fn comparison(core: &mut Core, operator: BinaryOp, operands: &[ExprId], span: Span) -> ExprId {
    if let [left, right] = *operands {
        return core.add(Expr::Binary(operator, left, right), span);
    }
    let mut block = Vec::new();
    let kept: Vec<_> = operands.iter().map(|operand| core.bind_temp(*operand, &mut block)).collect();
    let tests = kept.windows(2).map(|pair| {
        let (left, right) = (core.add(pair[0].clone(), span), core.add(pair[1].clone(), span));
        core.add(Expr::Binary(operator, left, right), span)
    });
    let tests = tests.collect();
    let all = core.connect(tests, Expr::And, true, span);
    core.block(block, all)
}
