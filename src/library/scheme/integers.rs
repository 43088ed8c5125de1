//! Procedures on integers. As in R7RS, a double with no fraction is an integer too, and makes the result inexact.

use std::ops::{Add, Rem};

use super::Outcome;
use super::argument::{count, exact_integer, expected, is, new_count, new_integer, new_number, truth};
use super::syntax::Number::{self, Float, Int};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Native, RecordKind, Value, View};

builtins! {
    "integer?" (1, 1) => |_, args| truth(as_integer(&args[0]).is_some()),
    "exact-integer?" (1, 1) => is!(View::Int(_)),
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
    "gcd" (0, _) => |engine, args| fold(engine, args, 0, |a, b| i64::try_from(gcd(a, b)).ok()),
    "lcm" (0, _) => |engine, args| fold(engine, args, 1, lcm),
    "numerator" (1, 1) => |engine, args| new_number(engine, integer(&args[0])?),
    "denominator" (1, 1) => |engine, args| fold(engine, args, 1, |one, _| Some(one)),
    "bitwise-and" (0, _) as BitAnd => |engine, args| bitwise(engine, args, -1, |a, b| a & b),
    "bitwise-ior" (0, _) as BitOr => |engine, args| bitwise(engine, args, 0, |a, b| a | b),
    "bitwise-xor" (0, _) as BitXor => |engine, args| bitwise(engine, args, 0, |a, b| a ^ b),
    "bitwise-not" (1, 1) => |engine, args| bitwise(engine, args, -1, |a, b| a ^ b),
    "arithmetic-shift" (2, 2) as Shift => arithmetic_shift,
}

fn as_integer(value: &impl Value) -> Option<Number> {
    match value.view() {
        View::Int(number) => Some(Int(number)),
        View::Float(number) if number.fract() == 0.0 => Some(Float(number)),
        _ => None,
    }
}

fn integer(value: &impl Value) -> Result<Number, Fault> {
    as_integer(value).ok_or_else(|| expected("an integer", value))
}

fn is_even(value: &impl Value) -> Result<bool, Fault> {
    Ok(match integer(value)? {
        Int(number) => number % 2 == 0,
        Float(number) => number % 2.0 == 0.0,
    })
}

fn divide<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    exact: fn(i128, i128) -> i128,
    inexact: fn(f64, f64) -> f64,
) -> Outcome<E> {
    match (integer(&args[0])?, integer(&args[1])?) {
        (_, divisor) if divisor.to_float() == 0.0 => Err(Fault::division_by_zero()),
        (Int(a), Int(b)) => new_integer(engine, exact(a.into(), b.into()).try_into().ok()),
        (a, b) => Ok(Value::float(inexact(a.to_float(), b.to_float()))),
    }
}

/// The remainder that has the divisor's sign.
fn floored<N: Copy + Default + PartialOrd + Add<Output = N> + Rem<Output = N>>(a: N, b: N) -> N {
    let (left, zero) = (a % b, N::default());
    if left != zero && (left < zero) != (b < zero) { left + b } else { left }
}

fn quotient<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    divide(engine, args, |a, b| a / b, |a, b| (a / b).trunc())
}

fn remainder<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    divide(engine, args, Rem::rem, Rem::rem)
}

fn modulo<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    divide(engine, args, floored, floored)
}

fn floor_quotient<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    divide(engine, args, |a, b| (a - floored(a, b)) / b, |a, b| (a / b).floor())
}

/// Two results at once.
fn both<E: Engine>(engine: &mut E, args: &[E::Value], [first, second]: [Native<E>; 2]) -> Outcome<E> {
    let results = [first(engine, args)?, second(engine, args)?];
    engine.record(RecordKind::Values, &results)
}

fn exact_integer_sqrt<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let square = count(&args[0])?;
    let results = [new_count(engine, square.isqrt())?, new_count(engine, square - square.isqrt().pow(2))?];
    engine.record(RecordKind::Values, &results)
}

fn gcd(a: i64, b: i64) -> u64 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

fn lcm(a: i64, b: i64) -> Option<i64> {
    a.unsigned_abs().checked_div(gcd(a, b)).unwrap_or(0).checked_mul(b.unsigned_abs())?.try_into().ok()
}

fn fold<E: Engine>(engine: &mut E, args: &[E::Value], start: i64, step: fn(i64, i64) -> Option<i64>) -> Outcome<E> {
    let (mut result, mut exact) = (start, true);
    for arg in args {
        let operand = match integer(arg)? {
            Int(number) => number,
            Float(number) => {
                exact = false;
                Some(number as i64).filter(|number| Number::EXACT_RANGE.contains(number)).ok_or_else(Fault::overflow)?
            }
        };
        result = step(result, operand).ok_or_else(Fault::overflow)?;
    }
    new_number(engine, if exact { Int(result) } else { Float(result as f64) })
}

fn bitwise<E: Engine>(engine: &mut E, args: &[E::Value], start: i64, step: fn(i64, i64) -> i64) -> Outcome<E> {
    let result = args.iter().try_fold(start, |result, arg| exact_integer(arg).map(|bits| step(result, bits)))?;
    new_integer(engine, Some(result))
}

fn arithmetic_shift<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (bits, places) = (i128::from(exact_integer(&args[0])?), exact_integer(&args[1])?.clamp(-63, 63));
    new_integer(engine, if places < 0 { bits >> -places } else { bits << places }.try_into().ok())
}
