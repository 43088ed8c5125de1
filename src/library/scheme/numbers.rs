//! Arithmetic. `+` and its like are here for when they are passed as values; a direct call becomes an operator, and
//! the two must agree.

use std::cmp::Ordering;

use super::Outcome;
use super::argument::{chained, count, expected, float, is, new_integer, new_number, new_string, number, text, truth};
use super::syntax::Number::{self, Float, Int};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Value, View};

builtins! {
    "number?" (1, 1) as IsNumber => is!(View::Int(_) | View::Float(_)),
    "complex?" (1, 1) => is!(View::Int(_) | View::Float(_)),
    "real?" (1, 1) => is!(View::Int(_) | View::Float(_)),
    "rational?" (1, 1) => |_, args| truth(float(&args[0]).is_ok_and(f64::is_finite)),
    "exact?" (1, 1) => |_, args| truth(matches!(number(&args[0])?, Int(_))),
    "inexact?" (1, 1) => |_, args| truth(matches!(number(&args[0])?, Float(_))),
    "nan?" (1, 1) => |_, args| truth(float(&args[0])?.is_nan()),
    "finite?" (1, 1) => |_, args| truth(float(&args[0])?.is_finite()),
    "infinite?" (1, 1) => |_, args| truth(float(&args[0])?.is_infinite()),
    "zero?" (1, 1) => is!(View::Int(0) | View::Float(0.0)),
    "positive?" (1, 1) => |_, args| truth(float(&args[0])? > 0.0),
    "negative?" (1, 1) => |_, args| truth(float(&args[0])? < 0.0),
    "=" (0, _) => |_, args| ordered(args, Ordering::is_eq),
    "<" (0, _) => |_, args| ordered(args, Ordering::is_lt),
    "<=" (0, _) => |_, args| ordered(args, Ordering::is_le),
    ">" (0, _) => |_, args| ordered(args, Ordering::is_gt),
    ">=" (0, _) => |_, args| ordered(args, Ordering::is_ge),
    "+" (0, _) => |engine, args| if args.is_empty() { engine.int(0) } else { reduce(engine, args, add) },
    "*" (0, _) => |engine, args| if args.is_empty() { engine.int(1) } else { reduce(engine, args, multiply) },
    "-" (1, _) => minus,
    "/" (1, _) => slash,
    "min" (1, _) as Lesser => |engine, args| reduce(engine, args, |a, b| Ok(extreme(a, b, Ordering::Less))),
    "max" (1, _) as Greater => |engine, args| reduce(engine, args, |a, b| Ok(extreme(a, b, Ordering::Greater))),
    "abs" (1, 1) as Magnitude => abs,
    "magnitude" (1, 1) as Magnitude => abs,
    "square" (1, 1) => |engine, args| reduce(engine, &[args[0].clone(), args[0].clone()], multiply),
    "1+" (1, 1) => |engine, args| new_number(engine, add(number(&args[0])?, Int(1))?),
    "1-" (1, 1) => |engine, args| new_number(engine, subtract(number(&args[0])?, Int(1))?),
    "floor" (1, 1) as Floor => |_, args| rounded(&args[0], f64::floor),
    "ceiling" (1, 1) as Ceil => |_, args| rounded(&args[0], f64::ceil),
    "truncate" (1, 1) as Truncate => |_, args| rounded(&args[0], f64::trunc),
    "round" (1, 1) as RoundEven => |_, args| rounded(&args[0], f64::round_ties_even),
    "exact" (1, 1) as ToExact => exact,
    "inexact->exact" (1, 1) as ToExact => exact,
    "inexact" (1, 1) as ToFloat => |_, args| float(&args[0]).map(Value::float),
    "exact->inexact" (1, 1) as ToFloat => |_, args| float(&args[0]).map(Value::float),
    "exp" (1, 1) as Exp => |_, args| real(&args[0], f64::exp),
    "sin" (1, 1) as Sin => |_, args| Ok(Value::float(float(&args[0])?.sin())),
    "cos" (1, 1) as Cos => |_, args| Ok(Value::float(float(&args[0])?.cos())),
    "tan" (1, 1) as Tan => |_, args| Ok(Value::float(float(&args[0])?.tan())),
    "asin" (1, 1) as Asin => |_, args| real(&args[0], f64::asin),
    "acos" (1, 1) as Acos => |_, args| real(&args[0], f64::acos),
    "atan" (1, 2) as Atan => |_, args| atan(args),
    "log" (1, 2) as Log => |_, args| log(args),
    "sqrt" (1, 1) as Sqrt => sqrt,
    "expt" (2, 2) as Pow => expt,
    "number->string" (1, 2) => number_to_string,
    "string->number" (1, 2) => string_to_number,
}

fn combine(
    (a, b): (Number, Number),
    exact: fn(i64, i64) -> Option<i64>,
    inexact: fn(f64, f64) -> f64,
) -> Result<Number, Fault> {
    match (a, b) {
        (Int(a), Int(b)) => {
            exact(a, b).filter(|n| Number::EXACT_RANGE.contains(n)).map(Int).ok_or_else(Fault::overflow)
        }
        _ => Ok(Float(inexact(a.to_float(), b.to_float()))),
    }
}

pub(super) fn add(a: Number, b: Number) -> Result<Number, Fault> {
    combine((a, b), i64::checked_add, |a, b| a + b)
}

fn subtract(a: Number, b: Number) -> Result<Number, Fault> {
    combine((a, b), i64::checked_sub, |a, b| a - b)
}

pub(super) fn multiply(a: Number, b: Number) -> Result<Number, Fault> {
    combine((a, b), i64::checked_mul, |a, b| a * b)
}

fn divide(a: Number, b: Number) -> Result<Number, Fault> {
    match (a, b) {
        (_, Int(0)) => Err(Fault::division_by_zero()),
        (Int(_), Int(-1)) => multiply(a, b),
        (Int(a), Int(b)) => Ok(Number::ratio(a, b)),
        _ => Ok(Float(a.to_float() / b.to_float())),
    }
}

/// Combines one or more arguments from the left.
fn reduce<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    step: impl Fn(Number, Number) -> Result<Number, Fault>,
) -> Outcome<E> {
    let result = args[1..].iter().try_fold(number(&args[0])?, |result, arg| step(result, number(arg)?))?;
    new_number(engine, result)
}

fn minus<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args {
        [only] => new_number(engine, multiply(number(only)?, Int(-1))?),
        _ => reduce(engine, args, subtract),
    }
}

fn slash<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args {
        [only] => new_number(engine, divide(Int(1), number(only)?)?),
        _ => reduce(engine, args, divide),
    }
}

/// Orders by exact value, even where an integer has no double of its own.
fn compare(a: Number, b: Number) -> Option<Ordering> {
    match (a, b) {
        (Int(a), Int(b)) => Some(a.cmp(&b)),
        (Float(a), Float(b)) => a.partial_cmp(&b),
        (Int(a), Float(b)) => Some((a as f64).partial_cmp(&b)?.then(i128::from(a).cmp(&(b as i128)))),
        (Float(_), Int(_)) => compare(b, a).map(Ordering::reverse),
    }
}

fn ordered<V: Value>(args: &[V], wanted: fn(Ordering) -> bool) -> Result<V, Fault> {
    chained(args, number, |a, b| compare(*a, *b).is_some_and(wanted))
}

/// The one that lies further in a direction. It is inexact if either is.
fn extreme(a: Number, b: Number, direction: Ordering) -> Number {
    let chosen = compare(b, a).map_or(Float(f64::NAN), |order| if order == direction { b } else { a });
    if matches!((a, b), (Int(_), Int(_))) { chosen } else { Float(chosen.to_float()) }
}

fn abs<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match number(&args[0])? {
        Int(number) => new_integer(engine, number.checked_abs()),
        Float(number) => Ok(Value::float(number.abs())),
    }
}

fn rounded<V: Value>(value: &V, round: fn(f64) -> f64) -> Result<V, Fault> {
    Ok(match number(value)? {
        Int(_) => value.clone(),
        Float(number) => V::float(round(number)),
    })
}

fn exact<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match number(&args[0])? {
        Int(_) => Ok(args[0].clone()),
        Float(number) if number.fract() == 0.0 => new_integer(engine, Some(number as i64)),
        number => Err(Fault::new(format!("{number} has no exact form: rationals are not supported."))
            .with_help("use round, floor, ceiling or truncate first")),
    }
}

fn complex() -> Fault {
    Fault::new("The result is not real: complex numbers are not supported.")
}

/// Applies a function that gives NaN where the true result is complex.
fn real<V: Value>(value: &V, function: fn(f64) -> f64) -> Result<V, Fault> {
    let argument = float(value)?;
    let result = function(argument);
    if result.is_nan() && !argument.is_nan() { Err(complex()) } else { Ok(V::float(result)) }
}

fn atan<V: Value>(args: &[V]) -> Result<V, Fault> {
    match args {
        [y, x] => Ok(V::float(float(y)?.atan2(float(x)?))),
        _ => real(&args[0], f64::atan),
    }
}

fn log<V: Value>(args: &[V]) -> Result<V, Fault> {
    match args {
        [value, base] => Ok(V::float(float(&real(value, f64::ln)?)? / float(&real(base, f64::ln)?)?)),
        _ => real(&args[0], f64::ln),
    }
}

fn sqrt<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match number(&args[0])? {
        Int(square @ 0..) if square.isqrt().pow(2) == square => engine.int(square.isqrt()),
        _ => real(&args[0], f64::sqrt),
    }
}

fn expt<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match (number(&args[0])?, number(&args[1])?) {
        (_, Int(0)) => engine.int(1),
        (Int(0), Int(..0)) => Err(Fault::division_by_zero()),
        (Int(base @ -1..=1), Int(power)) => engine.int(if power % 2 == 0 { base * base } else { base }),
        (Int(base), Int(power @ 1..)) => {
            new_integer(engine, u32::try_from(power).ok().and_then(|power| base.checked_pow(power)))
        }
        (base, Float(power)) if base.to_float() < 0.0 && power.fract().abs() > 0.0 => Err(complex()),
        (base, power) => Ok(Value::float(base.to_float().powf(power.to_float()))),
    }
}

fn radix(value: Option<&impl Value>) -> Result<u32, Fault> {
    let Some(value) = value else { return Ok(10) };
    match count(value)? {
        radix @ 2..=36 => Ok(radix as u32),
        _ => Err(expected("a radix from 2 to 36", value)),
    }
}

fn number_to_string<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let spelling = match (number(&args[0])?, radix(args.get(1))?) {
        (number, 10) => number.to_string(),
        (Int(number), radix) => {
            let base = u64::from(radix);
            let places =
                std::iter::successors(Some(number.unsigned_abs()), |rest| Some(rest / base).filter(|n| *n > 0));
            let digits = places.filter_map(|rest| char::from_digit((rest % base) as u32, radix));
            digits.chain((number < 0).then_some('-')).collect::<String>().chars().rev().collect()
        }
        (Float(_), _) => return Err(Fault::new("An inexact number can only be written in radix 10.")),
    };
    new_string(engine, &spelling)
}

fn string_to_number<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match Number::parse(&text(engine, &args[0])?, radix(args.get(1))?).map_err(|_| Fault::overflow())? {
        Some(number) => new_number(engine, number),
        None => truth(false),
    }
}
