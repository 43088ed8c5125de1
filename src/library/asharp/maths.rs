//! The maths functions. Angles are in radians. Only `sqrt` has a domain error; the rest give NaN, as IEEE 754 says.

use std::cmp::Ordering;

use crate::library::argument::{self, Outcome};
use crate::library::integer::exact_operands;
use crate::library::number::push_fixed;
use crate::library::{
    Engine, Fault, Integer, IntegerOp, Value, View, list, order, parse_number, sequence, with_scratch,
};

/// Declares the functions, given whether a string that spells a number will do for one.
macro_rules! maths {
    ($module:ident, $coerce:literal) => {
        pub(in crate::library) mod $module {
            use super::*;

            crate::library::builtin::builtins! {
                "sqrt" (1, 1) as Sqrt => sqrt::<_, $coerce>,
                "floor" (1, 1) as Floor => |engine, args| rounded::<_, $coerce>(engine, "floor", args, f64::floor),
                "ceil" (1, 1) as Ceil => |engine, args| rounded::<_, $coerce>(engine, "ceil", args, f64::ceil),
                // Halves round away from zero.
                "round" (1, 1) as Round => |engine, args| rounded::<_, $coerce>(engine, "round", args, crate::library::round),
                "abs" (1, 1) as Abs => abs::<_, $coerce>,
                "sin" (1, 1) as Sin => |engine, args| unary::<_, $coerce>(engine, "sin", args, f64::sin),
                "cos" (1, 1) as Cos => |engine, args| unary::<_, $coerce>(engine, "cos", args, f64::cos),
                "tan" (1, 1) as Tan => |engine, args| unary::<_, $coerce>(engine, "tan", args, f64::tan),
                "asin" (1, 1) as Asin => |engine, args| unary::<_, $coerce>(engine, "asin", args, f64::asin),
                "acos" (1, 1) as Acos => |engine, args| unary::<_, $coerce>(engine, "acos", args, f64::acos),
                "atan" (1, 1) as Atan => |engine, args| unary::<_, $coerce>(engine, "atan", args, f64::atan),
                "exp" (1, 1) as Exp => |engine, args| unary::<_, $coerce>(engine, "exp", args, f64::exp),
                "log" (1, 1) as Log => |engine, args| unary::<_, $coerce>(engine, "log", args, f64::ln),
                "pow" (2, 2) as Pow => pow::<_, $coerce>,
                "atan2" (2, 2) as Atan2 => |engine, args| binary::<_, $coerce>(engine, "atan2", args, f64::atan2),
                "min" (1, _) as Min => |engine, args| extreme::<_, $coerce>(engine, "min", args, minimum, Ordering::Less),
                "max" (1, _) as Max => |engine, args| extreme::<_, $coerce>(engine, "max", args, maximum, Ordering::Greater),
                "fixed" (2, 2) => fixed::<_, $coerce>,
                "random" (0, 0) as Random => random,
                "seed_random" (1, 1) => seed_random::<_, $coerce>,
            }
        }
    };
}

maths!(coercing, true);
maths!(strict, false);

#[inline]
fn number<E: Engine, const COERCE: bool>(engine: &mut E, function: &str, value: &E::Value) -> Result<f64, Fault> {
    match value.view() {
        View::Float(number) => Ok(number),
        View::Text(text) if COERCE => {
            engine.work(text.len())?;
            parse_number(text).ok_or_else(|| Fault::not_numeric(text))
        }
        _ => argument::number(function, value),
    }
}

#[inline]
fn unary<E: Engine, const COERCE: bool>(
    engine: &mut E,
    function: &str,
    args: &[E::Value],
    apply: impl Fn(f64) -> f64,
) -> Outcome<E> {
    Ok(Value::float(apply(number::<E, COERCE>(engine, function, &args[0])?)))
}

#[inline]
fn binary<E: Engine, const COERCE: bool>(
    engine: &mut E,
    function: &str,
    args: &[E::Value],
    apply: impl Fn(f64, f64) -> f64,
) -> Outcome<E> {
    let first = number::<E, COERCE>(engine, function, &args[0])?;
    Ok(Value::float(apply(first, number::<E, COERCE>(engine, function, &args[1])?)))
}

/// An integer is whole already.
#[inline]
fn rounded<E: Engine, const COERCE: bool>(
    engine: &mut E,
    function: &str,
    args: &[E::Value],
    apply: impl Fn(f64) -> f64,
) -> Outcome<E> {
    if args[0].view().is_integer() { Ok(args[0].clone()) } else { unary::<E, COERCE>(engine, function, args, apply) }
}

fn abs<E: Engine, const COERCE: bool>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[0].view().is_integer().then(|| Integer::of(args[0].view())).flatten() {
        Some(integer) => integer.with_sign(false).to_value(engine),
        None => unary::<E, COERCE>(engine, "abs", args, f64::abs),
    }
}

/// A power of integers is exact, unless its exponent is negative.
fn pow<E: Engine, const COERCE: bool>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match exact_operands(args[0].view(), args[1].view()).filter(|(_, exponent)| !exponent.is_negative()) {
        Some((base, exponent)) => base.apply(engine, IntegerOp::Power, &exponent)?.to_value(engine),
        None => binary::<E, COERCE>(engine, "pow", args, f64::powf),
    }
}

/// `sqrt(x)` is an error below zero. NaN and -0 give themselves.
fn sqrt<E: Engine, const COERCE: bool>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let number = number::<E, COERCE>(engine, "sqrt", &args[0])?;
    if number < 0.0 {
        return Err(argument::wrong_number("sqrt", "a number that is not negative", number));
    }
    Ok(Value::float(number.sqrt()))
}

/// `min` and `max` take one or more numbers, or one container of them. As in JavaScript, any NaN makes the result
/// NaN, and -0 is less than 0. Integers and tuples are given as they are.
#[inline]
fn extreme<E: Engine, const COERCE: bool>(
    engine: &mut E,
    function: &str,
    args: &[E::Value],
    pick: impl Fn(f64, f64) -> f64,
    wanted: Ordering,
) -> Outcome<E> {
    let is_exact = |value: &E::Value| value.view().is_integer() || matches!(value.view(), View::Tuple);
    let fold = |engine: &mut E, best: Option<E::Value>, value: E::Value| {
        let value = if is_exact(&value) { value } else { Value::float(number::<E, COERCE>(engine, function, &value)?) };
        let Some(best) = best else { return Ok(Some(value)) };
        Ok::<_, Fault>(Some(match (best.view(), value.view()) {
            (View::Float(a), View::Float(b)) => Value::float(pick(a, b)),
            (_, View::Float(number)) if number.is_nan() => value,
            _ if order(engine, &value, &best)? == Some(wanted) => value,
            _ => best,
        }))
    };
    let best = match args {
        // No script code runs for what has a length. A string is a number here.
        [only] if sequence::length(only).is_some() && !matches!(only.view(), View::Text(_)) => {
            engine.work(sequence::length(only).unwrap_or(0))?;
            let values = sequence::listed(engine, only)?;
            list::elements(&values).try_fold(None, |best, value| fold(engine, best, value))?
        }
        _ => args.iter().try_fold(None, |best, value| fold(engine, best, value.clone()))?,
    };
    best.ok_or_else(|| Fault::new(format!("{function}() expects a number but got an empty list.")))
}

fn minimum(a: f64, b: f64) -> f64 {
    if a < b || a.is_nan() || (a == b && a.is_sign_negative()) { a } else { b }
}

fn maximum(a: f64, b: f64) -> f64 {
    -minimum(-a, -b)
}

/// `fixed(x, decimals)` gives a string with from 0 to 100 decimals, rounded as by C and Python: from the exact value
/// of the double, with ties to even.
fn fixed<E: Engine, const COERCE: bool>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let value = number::<E, COERCE>(engine, "fixed", &args[0])?;
    let decimals = E::Value::float(number::<E, COERCE>(engine, "fixed", &args[1])?);
    let decimals = argument::at_most("fixed", &decimals, 100)?;
    with_scratch(engine, |engine, out| {
        push_fixed(value, decimals.into(), out);
        engine.text(out)
    })
}

/// `random()` gives a number from 0 up to, but not including, 1.
fn random<E: Engine>(engine: &mut E, _: &[E::Value]) -> Outcome<E> {
    Ok(Value::float(engine.host().random.next()))
}

/// `seed_random(x)` fixes all later results of `random()`, on every machine. It gives `nil`.
fn seed_random<E: Engine, const COERCE: bool>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let seed = number::<E, COERCE>(engine, "seed_random", &args[0])?;
    // Every NaN is one seed, and so are the two zeros.
    engine.host().random.seed(if seed.is_nan() { u64::MAX } else { (seed + 0.0).to_bits() });
    Ok(Value::NIL)
}
