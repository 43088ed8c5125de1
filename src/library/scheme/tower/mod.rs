//! Scheme's numbers: integers of any size, ratios, doubles and complex numbers.
//!
//! A ratio or a complex number is a tuple of a character and two parts, so both engines compare it by content:
//!
//! | Character | Parts |
//! |---|---|
//! | `/` | A numerator and a denominator above 1, in lowest terms. |
//! | `+` | An exact real part, and an exact imaginary part that is not 0. |
//! | `i` | The same, but both are doubles. |

mod convert;
mod text;

use std::cmp::Ordering;

use num_complex::Complex64;

pub use convert::{exact, from_complex, inexact, to_complex, to_float};
pub(super) use text::{describe, parse, spell};

use super::Outcome;
use super::argument::expected;
use crate::library::integer::compare_numbers;
use crate::library::{Engine, Fault, Integer, IntegerOp, Value, View};

/// What kind of number a value is.
pub(super) enum Form<V> {
    Integer,
    Float(f64),
    Ratio(V, V),
    Complex(V, V),
}

/// One of the four operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// The same, but two integers give a double in place of a ratio.
    DivideInexactly,
}

#[inline(always)]
pub(super) fn form<V: Value>(value: &V) -> Option<Form<V>> {
    match value.view() {
        View::Int(_) | View::Big(_) => Some(Form::Integer),
        View::Float(number) => Some(Form::Float(number)),
        View::Tuple if let Some(number) = doubles(value) => {
            Some(Form::Complex(V::float(number.re), V::float(number.im)))
        }
        View::Tuple => compound(value),
        _ => None,
    }
}

/// An inexact complex number.
#[inline(always)]
fn doubles(value: &impl Value) -> Option<Complex64> {
    matches!(value.view(), View::Tuple).then_some(())?;
    match (value.element(0)?.view(), value.element(1)?.view(), value.element(2)?.view()) {
        (View::Char('i'), View::Float(x), View::Float(y)) => Some(Complex64::new(x, y)),
        _ => None,
    }
}

/// Hand-written bytecode can make any tuple, so the parts are checked.
fn compound<V: Value>(tuple: &V) -> Option<Form<V>> {
    let (a, b) = (tuple.element(1)?, tuple.element(2)?);
    let is_ratio = |part: &V| part.element(0).is_some_and(|tag| matches!(tag.view(), View::Char('/')));
    let is_rational = |part: &V| part.view().is_integer() || is_ratio(part) && form(part).is_some();
    match (tuple.element(0)?.view(), a.view(), b.view()) {
        (View::Char('/'), numerator, denominator) if numerator.is_integer() && denominator.is_integer() => {
            Some(Form::Ratio(a, b))
        }
        (View::Char('+'), ..) if is_rational(&a) && is_rational(&b) => Some(Form::Complex(a, b)),
        _ => None,
    }
}

/// Whether a value is a number of any kind.
#[inline]
pub fn is_number(value: &impl Value) -> bool {
    form(value).is_some()
}

pub(super) fn is_real(value: &impl Value) -> bool {
    !matches!(form(value), None | Some(Form::Complex(..)))
}

pub(super) fn is_exact(number: &impl Value) -> bool {
    !matches!(number.element(1).as_ref().unwrap_or(number).view(), View::Float(_))
}

pub(super) fn number<V: Value>(value: &V) -> Result<&V, Fault> {
    is_number(value).then_some(value).ok_or_else(|| expected("a number", value))
}

pub(super) fn real<V: Value>(value: &V) -> Result<&V, Fault> {
    is_real(number(value)?).then_some(value).ok_or_else(|| expected("a real number", value))
}

/// How a real number compares with zero; `None` for a NaN.
pub(super) fn sign(real: &impl Value) -> Option<Ordering> {
    compare_numbers(real.element(1).as_ref().unwrap_or(real).view(), View::Int(0))
}

/// Applies an operation to two exact integers.
#[inline]
pub(super) fn integers<E: Engine>(engine: &mut E, op: IntegerOp, a: &E::Value, b: &E::Value) -> Outcome<E> {
    let (a, b) = (a.view(), b.view());
    if let (View::Int(a), View::Int(b)) = (a, b)
        && let Some(Ok(result)) = op.on_narrow(a.into(), b.into()).map(i64::try_from)
    {
        return engine.int(result);
    }
    let (Some(left), Some(right)) = (Integer::of(a), Integer::of(b)) else { return Err(Fault::operands(a, b)) };
    left.apply(engine, op, &right)?.to_value(engine)
}

/// The exact quotient of two integers.
pub(super) fn ratio<E: Engine>(engine: &mut E, numerator: &E::Value, denominator: &E::Value) -> Outcome<E> {
    if matches!(denominator.view(), View::Int(0)) {
        return Err(Fault::division_by_zero());
    }
    let mut common = integers(engine, IntegerOp::Gcd, numerator, denominator)?;
    if sign(denominator) == Some(Ordering::Less) {
        common = negate(engine, &common)?;
    }
    let numerator = integers(engine, IntegerOp::Divide, numerator, &common)?;
    let denominator = integers(engine, IntegerOp::Divide, denominator, &common)?;
    if matches!(denominator.view(), View::Int(1)) {
        Ok(numerator)
    } else {
        engine.tuple(&[Value::char('/'), numerator, denominator])
    }
}

/// The numerator and the denominator of an exact real number.
pub(super) fn fraction<E: Engine>(engine: &mut E, exact: &E::Value) -> Result<[E::Value; 2], Fault> {
    Ok(match form(exact) {
        Some(Form::Ratio(numerator, denominator)) => [numerator, denominator],
        _ => [exact.clone(), engine.int(1)?],
    })
}

/// The number that has these real and imaginary parts.
pub(super) fn rectangular<E: Engine>(engine: &mut E, x: &E::Value, y: &E::Value) -> Outcome<E> {
    match (is_exact(x) && is_exact(y), y.view()) {
        (_, View::Int(0)) => Ok(x.clone()),
        (true, _) => engine.tuple(&[Value::char('+'), x.clone(), y.clone()]),
        (false, _) => {
            let number = Complex64::new(to_float(engine, x)?, to_float(engine, y)?);
            from_complex(engine, number)
        }
    }
}

/// The real and imaginary parts of a number.
pub(super) fn parts<E: Engine>(engine: &mut E, value: &E::Value) -> Result<[E::Value; 2], Fault> {
    Ok(match form(value).ok_or_else(|| expected("a number", value))? {
        Form::Complex(x, y) => [x, y],
        _ => [value.clone(), engine.int(0)?],
    })
}

pub(super) fn add<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Outcome<E> {
    arithmetic(engine, Operation::Add, a, b)
}

pub(super) fn subtract<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Outcome<E> {
    arithmetic(engine, Operation::Subtract, a, b)
}

pub(super) fn multiply<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Outcome<E> {
    arithmetic(engine, Operation::Multiply, a, b)
}

pub(super) fn divide<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Outcome<E> {
    arithmetic(engine, Operation::Divide, a, b)
}

/// Changes the sign of a number.
pub fn negate<E: Engine>(engine: &mut E, value: &E::Value) -> Outcome<E> {
    if !is_number(value) {
        return Err(Fault::operand(value.view()));
    }
    let minus_one = engine.int(-1)?;
    multiply(engine, value, &minus_one)
}

/// Applies an operation to any two numbers. The result is exact if both are.
pub fn arithmetic<E: Engine>(engine: &mut E, operation: Operation, a: &E::Value, b: &E::Value) -> Outcome<E> {
    use Operation::*;
    if let (Some(x), Some(y), Add | Subtract | Multiply) = (doubles(a), doubles(b), operation) {
        return from_complex(
            engine,
            if operation == Add {
                x + y
            } else if operation == Subtract {
                x - y
            } else {
                x * y
            },
        );
    }
    let (Some(left), Some(right)) = (form(a), form(b)) else { return Err(Fault::operands(a.view(), b.view())) };
    if matches!((operation, b.view()), (Divide | DivideInexactly, View::Int(0))) {
        return Err(Fault::division_by_zero());
    }
    match (left, right, operation) {
        (Form::Integer, Form::Integer, Add) => integers(engine, IntegerOp::Add, a, b),
        (Form::Integer, Form::Integer, Subtract) => integers(engine, IntegerOp::Subtract, a, b),
        (Form::Integer, Form::Integer, Multiply) => integers(engine, IntegerOp::Multiply, a, b),
        (Form::Integer, Form::Integer, _) => {
            match (integers(engine, IntegerOp::Remainder, a, b)?.view(), a.view(), b.view()) {
                (View::Int(0), ..) => integers(engine, IntegerOp::Divide, a, b),
                _ if operation == Divide => ratio(engine, a, b),
                (_, View::Int(a), View::Int(b)) => Ok(Value::float(a as f64 / b as f64)),
                _ => convert::quotient_as_float(engine, a, b).map(Value::float),
            }
        }
        (Form::Complex(..), ..) | (_, Form::Complex(..), _) => on_complex(engine, operation, a, b),
        (Form::Float(_), ..) | (_, Form::Float(_), _) => {
            let (a, b) = (to_float(engine, a)?, to_float(engine, b)?);
            Ok(Value::float(match operation {
                Add => a + b,
                Subtract => a - b,
                Multiply => a * b,
                Divide | DivideInexactly => a / b,
            }))
        }
        _ => {
            let ([p, q], [r, s]) = (fraction(engine, a)?, fraction(engine, b)?);
            let (numerator, denominator) = match operation {
                Add | Subtract => (combine(engine, operation, [&p, &s], [&r, &q])?, multiply(engine, &q, &s)?),
                Multiply => (multiply(engine, &p, &r)?, multiply(engine, &q, &s)?),
                Divide | DivideInexactly => (multiply(engine, &p, &s)?, multiply(engine, &q, &r)?),
            };
            ratio(engine, &numerator, &denominator)
        }
    }
}

/// Applies an operation to two products.
fn combine<E: Engine>(
    engine: &mut E,
    operation: Operation,
    [a, b]: [&E::Value; 2],
    [c, d]: [&E::Value; 2],
) -> Outcome<E> {
    let (left, right) = (multiply(engine, a, b)?, multiply(engine, c, d)?);
    arithmetic(engine, operation, &left, &right)
}

/// Smith's method, in which no square overflows.
fn divide_complex(x: Complex64, y: Complex64) -> Complex64 {
    if y.re.abs() >= y.im.abs() {
        let ratio = y.im / y.re;
        Complex64::new(x.re + x.im * ratio, x.im - x.re * ratio) / (y.re + y.im * ratio)
    } else {
        let ratio = y.re / y.im;
        Complex64::new(x.re * ratio + x.im, x.im * ratio - x.re) / (y.re * ratio + y.im)
    }
}

fn on_complex<E: Engine>(engine: &mut E, operation: Operation, a: &E::Value, b: &E::Value) -> Outcome<E> {
    use Operation::*;
    if !is_exact(a) || !is_exact(b) {
        let (x, y) = (to_complex(engine, a)?, to_complex(engine, b)?);
        let result = match operation {
            Add => x + y,
            Subtract => x - y,
            Multiply if is_real(b) => x * y.re,
            Multiply if is_real(a) => y * x.re,
            Multiply => x * y,
            Divide | DivideInexactly if is_real(b) => x / y.re,
            Divide | DivideInexactly => divide_complex(x, y),
        };
        return from_complex(engine, result);
    }
    let ([p, q], [r, s]) = (parts(engine, a)?, parts(engine, b)?);
    let (x, y) = match operation {
        Add | Subtract => (arithmetic(engine, operation, &p, &r)?, arithmetic(engine, operation, &q, &s)?),
        Multiply => (combine(engine, Subtract, [&p, &r], [&q, &s])?, combine(engine, Add, [&p, &s], [&q, &r])?),
        Divide | DivideInexactly => {
            let norm = combine(engine, Add, [&r, &r], [&s, &s])?;
            let (x, y) = (combine(engine, Add, [&p, &r], [&q, &s])?, combine(engine, Subtract, [&q, &r], [&p, &s])?);
            (divide(engine, &x, &norm)?, divide(engine, &y, &norm)?)
        }
    };
    rectangular(engine, &x, &y)
}

/// Orders two real numbers by their exact values; `None` if one is a NaN.
pub fn compare<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Result<Option<Ordering>, Fault> {
    match (form(a), form(b)) {
        (None, _) | (_, None) => Err(Fault::operands(a.view(), b.view())),
        (Some(Form::Complex(..)), _) | (_, Some(Form::Complex(..))) => real(a).and(real(b)).map(|_| None),
        (Some(Form::Ratio(..)), Some(Form::Float(far))) if !far.is_finite() => Ok(0f64.partial_cmp(&far)),
        (Some(Form::Float(far)), Some(Form::Ratio(..))) if !far.is_finite() => Ok(far.partial_cmp(&0.0)),
        (Some(Form::Ratio(..)), _) | (_, Some(Form::Ratio(..))) => {
            let (a, b) = (exact(engine, a)?, exact(engine, b)?);
            let ([p, q], [r, s]) = (fraction(engine, &a)?, fraction(engine, &b)?);
            Ok(sign(&combine(engine, Operation::Subtract, [&p, &s], [&r, &q])?))
        }
        _ => Ok(compare_numbers(a.view(), b.view())),
    }
}

/// Whether any two numbers have the same value.
pub fn is_level<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Result<bool, Fault> {
    if is_real(a) && is_real(b) || !is_number(a) || !is_number(b) {
        return Ok(compare(engine, a, b)? == Some(Ordering::Equal));
    }
    let ([p, q], [r, s]) = (parts(engine, a)?, parts(engine, b)?);
    Ok(is_level(engine, &p, &r)? && is_level(engine, &q, &s)?)
}

/// An exact or complex number to a power that is an exact integer, and not negative.
pub(super) fn power<E: Engine>(engine: &mut E, base: &E::Value, exponent: &E::Value) -> Outcome<E> {
    match form(base) {
        Some(Form::Ratio(numerator, denominator)) if sign(exponent) == Some(Ordering::Greater) => {
            let (numerator, denominator) =
                (power(engine, &numerator, exponent)?, power(engine, &denominator, exponent)?);
            engine.tuple(&[Value::char('/'), numerator, denominator])
        }
        Some(Form::Integer) => integers(engine, IntegerOp::Power, base, exponent),
        _ => {
            let (exponent, mut result) = (super::argument::count(exponent)?, engine.int(1)?);
            for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
                result = multiply(engine, &result, &result)?;
                if exponent >> bit & 1 == 1 {
                    result = multiply(engine, &result, base)?;
                }
            }
            Ok(result)
        }
    }
}
