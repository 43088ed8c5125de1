//! Arithmetic. `+` and its like are here for when they are passed as values; a direct call becomes an operator, and
//! the two must agree.

use std::cmp::Ordering;

use super::Outcome;
use super::argument::{count, expected, new_string, text, truth};
use super::syntax::Dialect;
use super::tower::{self, Form, Operation, form, is_exact, is_number, is_real, number, real, sign};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, IntegerOp, Value, View};

builtins! {
    "number?" (1, 1) as IsNumber => |_, args| truth(is_number(&args[0])),
    "complex?" (1, 1) => |_, args| truth(is_number(&args[0])),
    "real?" (1, 1) => |_, args| truth(is_real(&args[0])),
    "rational?" (1, 1) => |_, args| truth(is_real(&args[0]) && !has_part(&args[0], |part| !part.is_finite())?),
    "exact?" (1, 1) => |_, args| truth(is_exact(number(&args[0])?)),
    "inexact?" (1, 1) => |_, args| truth(!is_exact(number(&args[0])?)),
    "nan?" (1, 1) => |_, args| truth(has_part(&args[0], f64::is_nan)?),
    "finite?" (1, 1) => |_, args| truth(!has_part(&args[0], |part| !part.is_finite())?),
    "infinite?" (1, 1) => |_, args| truth(has_part(&args[0], f64::is_infinite)?),
    "zero?" (1, 1) => |engine, args| if is_number(&args[0]) { is_zero(engine, args) } else { truth(false) },
    "positive?" (1, 1) => |_, args| truth(sign(real(&args[0])?) == Some(Ordering::Greater)),
    "negative?" (1, 1) => |_, args| truth(sign(real(&args[0])?) == Some(Ordering::Less)),
    "=" (0, _) => |engine, args| chained(engine, args, tower::is_level),
    "<" (0, _) => |engine, args| ordered(engine, args, Ordering::is_lt),
    "<=" (0, _) => |engine, args| ordered(engine, args, Ordering::is_le),
    ">" (0, _) => |engine, args| ordered(engine, args, Ordering::is_gt),
    ">=" (0, _) => |engine, args| ordered(engine, args, Ordering::is_ge),
    "+" (0, _) => |engine, args| if args.is_empty() { engine.int(0) } else { reduce(engine, args, tower::add) },
    "*" (0, _) => |engine, args| if args.is_empty() { engine.int(1) } else { reduce(engine, args, tower::multiply) },
    "-" (1, _) => |engine, args| match args {
        [only] => tower::negate(engine, number(only)?),
        _ => reduce(engine, args, tower::subtract),
    },
    "/" (1, _) => |engine, args| divide_all(engine, args, Operation::DivideInexactly),
    "min" (1, _) as Lesser => |engine, args| reduce(engine, args, |engine, a, b| extreme(engine, a, b, Ordering::Less)),
    "max" (1, _) as Greater => |engine, args| reduce(engine, args, |engine, a, b| extreme(engine, a, b, Ordering::Greater)),
    "abs" (1, 1) as Magnitude => |engine, args| abs(engine, real(&args[0])?),
    "square" (1, 1) => |engine, args| tower::multiply(engine, number(&args[0])?, &args[0]),
    "1+" (1, 1) => |engine, args| engine.int(1).and_then(|one| tower::add(engine, number(&args[0])?, &one)),
    "1-" (1, 1) => |engine, args| engine.int(1).and_then(|one| tower::subtract(engine, number(&args[0])?, &one)),
    "floor" (1, 1) as Floor => |engine, args| rounded(engine, &args[0], f64::floor),
    "ceiling" (1, 1) as Ceil => |engine, args| rounded(engine, &args[0], f64::ceil),
    "truncate" (1, 1) as Truncate => |engine, args| rounded(engine, &args[0], f64::trunc),
    "round" (1, 1) as RoundEven => |engine, args| rounded(engine, &args[0], f64::round_ties_even),
    "exact" (1, 1) as ToExact => |engine, args| tower::exact(engine, &args[0]),
    "inexact->exact" (1, 1) as ToExact => |engine, args| tower::exact(engine, &args[0]),
    "inexact" (1, 1) as ToFloat => |engine, args| tower::inexact(engine, &args[0]),
    "exact->inexact" (1, 1) as ToFloat => |engine, args| tower::inexact(engine, &args[0]),
    "numerator" (1, 1) => |engine, args| term(engine, &args[0], 0),
    "denominator" (1, 1) => |engine, args| term(engine, &args[0], 1),
    "make-rectangular" (2, 2) => |engine, args| tower::rectangular(engine, real(&args[0])?, real(&args[1])?),
    "real-part" (1, 1) => |engine, args| tower::parts(engine, &args[0]).map(|[x, _]| x),
    "imag-part" (1, 1) => |engine, args| tower::parts(engine, &args[0]).map(|[_, y]| y),
    "number->string" (1, 2) => number_to_string,
    "string->number" (1, 2) => |engine, args| string_to_number(engine, args, Dialect::Scheme),
}

/// Whether a number is, or has as a part, a double that passes a test.
fn has_part<V: Value>(value: &V, test: fn(f64) -> bool) -> Result<bool, Fault> {
    let passes = |part: &V| matches!(part.view(), View::Float(part) if test(part));
    Ok(passes(number(value)?) || (1..3).filter_map(|index| value.element(index)).any(|part| passes(&part)))
}

pub(super) fn is_zero<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    truth(tower::is_level(engine, number(&args[0])?, &Value::float(0.0))?)
}

/// Combines one or more arguments from the left.
#[inline]
fn reduce<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    step: impl Fn(&mut E, &E::Value, &E::Value) -> Outcome<E>,
) -> Outcome<E> {
    args[1..].iter().try_fold(number(&args[0])?.clone(), |result, arg| step(engine, &result, number(arg)?))
}

pub(super) fn divide_all<E: Engine>(engine: &mut E, args: &[E::Value], division: Operation) -> Outcome<E> {
    match args {
        [only] => engine.int(1).and_then(|one| tower::arithmetic(engine, division, &one, number(only)?)),
        _ => reduce(engine, args, |engine, a, b| tower::arithmetic(engine, division, a, b)),
    }
}

/// Whether `holds` is true of each argument and the next. It stops at the first that fails.
#[inline]
fn chained<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    holds: impl Fn(&mut E, &E::Value, &E::Value) -> Result<bool, Fault>,
) -> Outcome<E> {
    args.first().map(number).transpose()?;
    for pair in args.windows(2) {
        if !holds(engine, &pair[0], number(&pair[1])?)? {
            return truth(false);
        }
    }
    truth(true)
}

fn ordered<E: Engine>(engine: &mut E, args: &[E::Value], wanted: fn(Ordering) -> bool) -> Outcome<E> {
    chained(engine, args, |engine, a, b| Ok(tower::compare(engine, a, b)?.is_some_and(wanted)))
}

/// The one that lies further in a direction. It is inexact if either is.
fn extreme<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value, direction: Ordering) -> Outcome<E> {
    let Some(order) = tower::compare(engine, b, a)? else { return Ok(Value::float(f64::NAN)) };
    let chosen = if order == direction { b } else { a };
    if is_exact(a) && is_exact(b) { Ok(chosen.clone()) } else { tower::inexact(engine, chosen) }
}

pub(super) fn abs<E: Engine>(engine: &mut E, real: &E::Value) -> Outcome<E> {
    match real.view() {
        View::Float(number) => Ok(Value::float(number.abs())),
        _ if sign(real) == Some(Ordering::Less) => tower::negate(engine, real),
        _ => Ok(real.clone()),
    }
}

fn rounded<E: Engine>(engine: &mut E, value: &E::Value, round: fn(f64) -> f64) -> Outcome<E> {
    let (numerator, denominator) = match form(real(value)?) {
        Some(Form::Float(number)) => return Ok(Value::float(round(number))),
        Some(Form::Ratio(numerator, denominator)) => (numerator, denominator),
        _ => return Ok(value.clone()),
    };
    // A small double with the same sign, the same parity and a fraction on the same side of a half rounds the same way.
    let floor = tower::integers(engine, IntegerOp::FloorDivide, &numerator, &denominator)?;
    let rest = tower::integers(engine, IntegerOp::Modulo, &numerator, &denominator)?;
    let (twice, one) = (tower::add(engine, &rest, &rest)?, engine.int(1)?);
    let fraction =
        0.5 + 0.25 * tower::compare(engine, &twice, &denominator)?.map_or(0.0, |order| f64::from(order as i8));
    let is_odd = tower::integers(engine, IntegerOp::And, &floor, &one)?.equals(&one);
    let model = f64::from(u8::from(is_odd)) - if sign(value) == Some(Ordering::Less) { 2.0 } else { 0.0 };
    if round(model + fraction) > model { tower::add(engine, &floor, &one) } else { Ok(floor) }
}

/// The numerator or the denominator.
fn term<E: Engine>(engine: &mut E, value: &E::Value, which: usize) -> Outcome<E> {
    let exact = tower::exact(engine, real(value)?)?;
    let term = &tower::fraction(engine, &exact)?[which];
    match value.view() {
        View::Float(zero @ 0.0) if which == 0 => Ok(Value::float(zero)),
        View::Float(_) => tower::inexact(engine, term),
        _ => Ok(term.clone()),
    }
}

fn radix(value: Option<&impl Value>) -> Result<u8, Fault> {
    let Some(value) = value else { return Ok(10) };
    match count(value)? {
        radix @ 2..=36 => Ok(radix as u8),
        _ => Err(expected("a radix from 2 to 36", value)),
    }
}

fn number_to_string<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut spelling = String::new();
    tower::spell(engine, number(&args[0])?, radix(args.get(1))?, &mut spelling)?;
    new_string(engine, &spelling)
}

pub(super) fn string_to_number<E: Engine>(engine: &mut E, args: &[E::Value], dialect: Dialect) -> Outcome<E> {
    let spelling = text(engine, &args[0])?;
    Ok(tower::parse(engine, &spelling, radix(args.get(1))?.into(), dialect)?.unwrap_or(Value::bool(false)))
}
