//! Between exact and inexact numbers.

use num_complex::Complex64;

use super::{Form, Outcome, form, integers, number, ratio, real, rectangular};
use crate::library::scheme::syntax::Number;
use crate::library::{Engine, Fault, Integer, IntegerOp, Value, View};

/// The double that is nearest to what has to be a real number.
#[inline]
pub fn to_float<E: Engine>(engine: &mut E, value: &E::Value) -> Result<f64, Fault> {
    if let Some(number) = value.view().to_float() {
        return Ok(number);
    }
    let [numerator, denominator] = super::fraction(engine, real(value)?)?;
    quotient_as_float(engine, &numerator, &denominator)
}

/// The double that is nearest to the quotient of two integers.
pub fn quotient_as_float<E: Engine>(
    engine: &mut E,
    numerator: &E::Value,
    denominator: &E::Value,
) -> Result<f64, Fault> {
    let bits = |value: &E::Value| Integer::of(value.view()).map_or(0, |integer| integer.bits() as i64);
    if let (..=53, ..=53, View::Int(numerator), View::Int(denominator)) =
        (bits(numerator), bits(denominator), numerator.view(), denominator.view())
    {
        return Ok(numerator as f64 / denominator as f64);
    }
    // The quotient gets about 60 bits, of which the last says whether anything was left over.
    let shift = 60 + bits(denominator) - bits(numerator);
    let [left, right] = [engine.int(shift.max(0))?, engine.int((-shift).max(0))?];
    let numerator = integers(engine, IntegerOp::ShiftLeft, numerator, &left)?;
    let denominator = integers(engine, IntegerOp::ShiftLeft, denominator, &right)?;
    let is_whole = matches!(integers(engine, IntegerOp::Remainder, &numerator, &denominator)?.view(), View::Int(0));
    let View::Int(quotient) = integers(engine, IntegerOp::Divide, &numerator, &denominator)?.view() else {
        return Ok(f64::NAN);
    };
    let (scaled, shift) =
        ((quotient.abs() | i64::from(!is_whole)) * quotient.signum(), shift.clamp(-2000, 2000) as i32);
    Ok(scaled as f64 * 2f64.powi(-shift / 2) * 2f64.powi(shift / 2 - shift))
}

pub fn to_complex<E: Engine>(engine: &mut E, value: &E::Value) -> Result<Complex64, Fault> {
    Ok(match form(value) {
        Some(Form::Complex(x, y)) => Complex64::new(to_float(engine, &x)?, to_float(engine, &y)?),
        _ => to_float(engine, value)?.into(),
    })
}

pub fn from_complex<E: Engine>(engine: &mut E, number: Complex64) -> Outcome<E> {
    engine.tuple(&[Value::char('i'), Value::float(number.re), Value::float(number.im)])
}

pub fn inexact<E: Engine>(engine: &mut E, value: &E::Value) -> Outcome<E> {
    match form(value) {
        Some(Form::Complex(..)) => to_complex(engine, value).and_then(|number| from_complex(engine, number)),
        _ => to_float(engine, value).map(Value::float),
    }
}

pub fn exact<E: Engine>(engine: &mut E, value: &E::Value) -> Outcome<E> {
    match form(number(value)?) {
        Some(Form::Float(number)) if !number.is_finite() => {
            Err(Fault::new(format!("{} has no exact form.", Number::Float(number))))
        }
        Some(Form::Float(_)) if let Some(whole) = Integer::of(value.view()) => whole.to_value(engine),
        Some(Form::Float(mut number)) => {
            let mut places = 0;
            while number.fract() != 0.0 {
                (number, places) = (number * 2.0, places + 1);
            }
            let (numerator, one, places) = (engine.int(number as i64)?, engine.int(1)?, engine.int(places)?);
            let denominator = integers(engine, IntegerOp::ShiftLeft, &one, &places)?;
            ratio(engine, &numerator, &denominator)
        }
        Some(Form::Complex(x, y)) => {
            let (x, y) = (exact(engine, &x)?, exact(engine, &y)?);
            rectangular(engine, &x, &y)
        }
        _ => Ok(value.clone()),
    }
}
