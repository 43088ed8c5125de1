//! Procedures on integers. As in R7RS, a double with no fraction is an integer too, and makes the result inexact.

use std::cmp::Ordering;

use super::Outcome;
use super::argument::{expected, is, truth};
use super::inexact::integer_sqrt;
use super::numbers::abs;
use super::tower::{self, integers, sign, to_float};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, IntegerOp, Native, RecordKind, Value, View};

builtins! {
    "integer?" (1, 1) => |_, args| truth(integer(&args[0]).is_ok()),
    "exact-integer?" (1, 1) as IsInteger => is!(View::Int(_) | View::Big(_)),
    "even?" (1, 1) => |_, args| truth(is_even(&args[0])?),
    "odd?" (1, 1) => |_, args| truth(!is_even(&args[0])?),
    "quotient" (2, 2) as Quotient => quotient,
    "remainder" (2, 2) as Remainder => remainder,
    "modulo" (2, 2) as Modulo => modulo,
    "truncate-quotient" (2, 2) as Quotient => quotient,
    "truncate-remainder" (2, 2) as Remainder => remainder,
    "floor-quotient" (2, 2) => floor_quotient,
    "floor-remainder" (2, 2) as Modulo => modulo,
    "truncate/" (2, 2) => |engine, args| both(engine, args, [quotient, remainder]),
    "floor/" (2, 2) => |engine, args| both(engine, args, [floor_quotient, modulo]),
    "exact-integer-sqrt" (1, 1) => exact_integer_sqrt,
    "gcd" (0, _) => |engine, args| fold(engine, args, 0, |engine, a, b| integers(engine, IntegerOp::Gcd, a, b)),
    "lcm" (0, _) => |engine, args| fold(engine, args, 1, lcm),
    "bitwise-and" (0, _) as BitAnd => |engine, args| bitwise(engine, args, -1, IntegerOp::And),
    "bitwise-ior" (0, _) as BitOr => |engine, args| bitwise(engine, args, 0, IntegerOp::Or),
    "bitwise-xor" (0, _) as BitXor => |engine, args| bitwise(engine, args, 0, IntegerOp::Xor),
    "bitwise-not" (1, 1) => |engine, args| bitwise(engine, args, -1, IntegerOp::Xor),
    "arithmetic-shift" (2, 2) as Shift => arithmetic_shift,
}

fn integer<V: Value>(value: &V) -> Result<&V, Fault> {
    match value.view() {
        View::Int(_) | View::Big(_) => Ok(value),
        View::Float(number) if number.fract() == 0.0 => Ok(value),
        _ => Err(expected("an integer", value)),
    }
}

fn exact<V: Value>(value: &V) -> Result<&V, Fault> {
    value.view().is_integer().then_some(value).ok_or_else(|| expected("an exact integer", value))
}

fn is_even(value: &impl Value) -> Result<bool, Fault> {
    Ok(match integer(value)?.view() {
        View::Int(number) => number % 2 == 0,
        View::Big(big) => big.digits[0] % 2 == 0,
        float => float.to_float().is_some_and(|number| number % 2.0 == 0.0),
    })
}

fn divide<E: Engine>(engine: &mut E, args: &[E::Value], op: IntegerOp, inexact: fn(f64, f64) -> f64) -> Outcome<E> {
    match (integer(&args[0])?, integer(&args[1])?) {
        (_, divisor) if sign(divisor) == Some(Ordering::Equal) => Err(Fault::division_by_zero()),
        (a, b) if a.view().is_integer() && b.view().is_integer() => integers(engine, op, a, b),
        (a, b) => Ok(Value::float(inexact(to_float(engine, a)?, to_float(engine, b)?))),
    }
}

/// The remainder that has the divisor's sign.
fn floored(a: f64, b: f64) -> f64 {
    let left = a % b;
    if left != 0.0 && (left < 0.0) != (b < 0.0) { left + b } else { left }
}

fn quotient<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    divide(engine, args, IntegerOp::Divide, |a, b| (a / b).trunc())
}

fn remainder<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    divide(engine, args, IntegerOp::Remainder, |a, b| a % b)
}

fn modulo<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    divide(engine, args, IntegerOp::Modulo, floored)
}

fn floor_quotient<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    divide(engine, args, IntegerOp::FloorDivide, |a, b| (a / b).floor())
}

/// Two results at once.
fn both<E: Engine>(engine: &mut E, args: &[E::Value], [first, second]: [Native<E>; 2]) -> Outcome<E> {
    let results = [first(engine, args)?, second(engine, args)?];
    engine.record(RecordKind::Values, &results)
}

fn exact_integer_sqrt<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    if sign(exact(&args[0])?) == Some(Ordering::Less) {
        return Err(expected("an integer that is not negative", &args[0]));
    }
    let root = integer_sqrt(engine, &args[0])?;
    let square = tower::multiply(engine, &root, &root)?;
    let rest = tower::subtract(engine, &args[0], &square)?;
    engine.record(RecordKind::Values, &[root, rest])
}

fn lcm<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Outcome<E> {
    let common = integers(engine, IntegerOp::Gcd, a, b)?;
    if matches!(common.view(), View::Int(0)) {
        return Ok(common);
    }
    let part = integers(engine, IntegerOp::Divide, a, &common)?;
    tower::multiply(engine, &part, b).and_then(|product| abs(engine, &product))
}

fn fold<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    start: i64,
    step: fn(&mut E, &E::Value, &E::Value) -> Outcome<E>,
) -> Outcome<E> {
    let mut result = engine.int(start)?;
    for arg in args {
        let operand = tower::exact(engine, integer(arg)?)?;
        result = step(engine, &result, &operand)?;
    }
    if args.iter().all(tower::is_exact) { Ok(result) } else { tower::inexact(engine, &result) }
}

fn bitwise<E: Engine>(engine: &mut E, args: &[E::Value], start: i64, op: IntegerOp) -> Outcome<E> {
    let start = engine.int(start)?;
    args.iter().try_fold(start, |result, arg| integers(engine, op, &result, exact(arg)?))
}

fn arithmetic_shift<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (bits, places) = (exact(&args[0])?, abs(engine, exact(&args[1])?)?);
    let op = if sign(&args[1]) == Some(Ordering::Less) { IntegerOp::ShiftRight } else { IntegerOp::ShiftLeft };
    integers(engine, op, bits, &places)
}
