//! The maths functions. Angles are in radians. Only `sqrt` has a domain error; the rest give NaN, as IEEE 754 says.

use crate::library::argument::{self, Outcome};
use crate::library::number::push_fixed;
use crate::library::{Engine, Fault, Value, View, list, parse_number, with_scratch};

/// Declares the functions, given whether a string that spells a number will do for one.
macro_rules! maths {
    ($module:ident, $coerce:literal) => {
        pub(in crate::library) mod $module {
            use super::*;

            crate::library::builtin::builtins! {
                "sqrt" (1, 1) as Sqrt => sqrt::<_, $coerce>,
                "floor" (1, 1) as Floor => |engine, args| unary::<_, $coerce>(engine, "floor", args, f64::floor),
                "ceil" (1, 1) as Ceil => |engine, args| unary::<_, $coerce>(engine, "ceil", args, f64::ceil),
                // Halves round away from zero.
                "round" (1, 1) as Round => |engine, args| unary::<_, $coerce>(engine, "round", args, f64::round),
                "abs" (1, 1) as Abs => |engine, args| unary::<_, $coerce>(engine, "abs", args, f64::abs),
                "sin" (1, 1) as Sin => |engine, args| unary::<_, $coerce>(engine, "sin", args, f64::sin),
                "cos" (1, 1) as Cos => |engine, args| unary::<_, $coerce>(engine, "cos", args, f64::cos),
                "tan" (1, 1) as Tan => |engine, args| unary::<_, $coerce>(engine, "tan", args, f64::tan),
                "asin" (1, 1) as Asin => |engine, args| unary::<_, $coerce>(engine, "asin", args, f64::asin),
                "acos" (1, 1) as Acos => |engine, args| unary::<_, $coerce>(engine, "acos", args, f64::acos),
                "atan" (1, 1) as Atan => |engine, args| unary::<_, $coerce>(engine, "atan", args, f64::atan),
                "exp" (1, 1) as Exp => |engine, args| unary::<_, $coerce>(engine, "exp", args, f64::exp),
                "log" (1, 1) as Log => |engine, args| unary::<_, $coerce>(engine, "log", args, f64::ln),
                "pow" (2, 2) as Pow => |engine, args| binary::<_, $coerce>(engine, "pow", args, f64::powf),
                "atan2" (2, 2) as Atan2 => |engine, args| binary::<_, $coerce>(engine, "atan2", args, f64::atan2),
                "min" (1, _) as Min => |engine, args| extreme::<_, $coerce>(engine, "min", args, minimum),
                "max" (1, _) as Max => |engine, args| extreme::<_, $coerce>(engine, "max", args, maximum),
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

/// `sqrt(x)` is an error below zero. NaN and -0 give themselves.
fn sqrt<E: Engine, const COERCE: bool>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let number = number::<E, COERCE>(engine, "sqrt", &args[0])?;
    if number < 0.0 {
        return Err(argument::wrong_number("sqrt", "a number that is not negative", number));
    }
    Ok(Value::float(number.sqrt()))
}

/// `min` and `max` take one or more numbers, or one list of them. As in JavaScript, any NaN makes the result NaN,
/// and -0 is less than 0.
#[inline]
fn extreme<E: Engine, const COERCE: bool>(
    engine: &mut E,
    function: &str,
    args: &[E::Value],
    pick: impl Fn(f64, f64) -> f64,
) -> Outcome<E> {
    let fold = |engine: &mut E, best: Option<f64>, value: &E::Value| {
        let number = number::<E, COERCE>(engine, function, value)?;
        Ok::<_, Fault>(Some(best.map_or(number, |best| pick(best, number))))
    };
    let best = match args {
        [only] if matches!(only.view(), View::List) => {
            engine.work(only.count())?;
            list::elements(only).try_fold(None, |best, value| fold(engine, best, &value))?
        }
        _ => args.iter().try_fold(None, |best, value| fold(engine, best, value))?,
    };
    best.map(Value::float).ok_or_else(|| Fault::new(format!("{function}() expects a number but got an empty list.")))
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
