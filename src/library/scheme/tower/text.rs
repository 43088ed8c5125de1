//! Between numbers and their spellings.

use std::fmt::Write;

use num_complex::Complex64;

use super::{Form, Operation, Outcome, arithmetic, form, from_complex, inexact, power, rectangular, to_float};
use crate::library::scheme::syntax::{Dialect, Digits, Number, Numeral, Real};
use crate::library::{Engine, Fault, Integer, Value, View};

/// The number that a text spells, if any.
pub fn parse<E: Engine>(engine: &mut E, text: &str, radix: u32, dialect: Dialect) -> Result<Option<E::Value>, Fault> {
    let Some(numeral) = Numeral::parse(text, radix) else { return Ok(None) };
    match numeral.small(dialect) {
        Some(Number::Int(number)) => return engine.int(number).map(Some),
        Some(Number::Float(number)) => return Ok(Some(Value::float(number))),
        None => {}
    }
    let first = real(engine, &numeral, numeral.first, dialect)?;
    let Some((second, is_angle)) = numeral.second else { return Ok(Some(first)) };
    let second = real(engine, &numeral, second, dialect)?;
    if !is_angle || matches!(second.view(), View::Int(0)) {
        return rectangular(engine, &first, &second).map(Some);
    }
    let number = Complex64::from_polar(to_float(engine, &first)?, to_float(engine, &second)?);
    from_complex(engine, number).map(Some)
}

fn real<E: Engine>(engine: &mut E, numeral: &Numeral<'_>, part: Real<'_>, dialect: Dialect) -> Outcome<E> {
    let integer = |engine: &mut E, digits: &str, negative| {
        Integer::from_digits(engine, digits, numeral.radix)?.with_sign(negative).to_value(engine)
    };
    match (part.digits, numeral.exact) {
        (Digits::Ratio(numerator, denominator), exact) => {
            let (numerator, denominator) =
                (integer(engine, numerator, part.negative)?, integer(engine, denominator, false)?);
            let is_exact = exact.unwrap_or(dialect == Dialect::R7rs);
            let division = if is_exact { Operation::Divide } else { Operation::DivideInexactly };
            let quotient = arithmetic(engine, division, &numerator, &denominator)?;
            if exact == Some(false) { inexact(engine, &quotient) } else { Ok(quotient) }
        }
        (Digits::Decimal(whole, fraction, exponent), Some(true)) => {
            let digits = integer(engine, &[whole, fraction].concat(), part.negative)?;
            let exponent = exponent - fraction.len() as i64;
            let (ten, places) = (engine.int(10)?, engine.int(exponent.abs())?);
            let scale = power(engine, &ten, &places)?;
            arithmetic(engine, if exponent < 0 { Operation::Divide } else { Operation::Multiply }, &digits, &scale)
        }
        _ => Ok(Value::float(part.to_float().unwrap_or(f64::NAN))),
    }
}

/// Appends the spelling of a number.
pub fn spell<E: Engine>(engine: &mut E, number: &E::Value, radix: u8, out: &mut String) -> Result<(), Fault> {
    if radix != 10 && !super::is_exact(number) {
        return Err(Fault::new("An inexact number can only be written in radix 10."));
    }
    spell_with(number, out, &mut |integer, out| integer.push_magnitude(engine, radix, out))
}

/// A number for an error message, where a long integer would not help.
pub fn describe(number: &impl Value) -> String {
    let mut out = String::new();
    let spelt = spell_with(number, &mut out, &mut |integer, out| {
        out.push_str(&integer.narrow().ok_or_else(Fault::out_of_memory)?.unsigned_abs().to_string());
        Ok(())
    });
    spelt.map_or_else(|_| "a large number".into(), |()| out)
}

type Magnitude<'a> = dyn FnMut(&Integer<'_>, &mut String) -> Result<(), Fault> + 'a;

fn spell_with(number: &impl Value, out: &mut String, magnitude: &mut Magnitude<'_>) -> Result<(), Fault> {
    match form(number) {
        Some(Form::Float(number)) => _ = write!(out, "{}", Number::Float(number)),
        Some(Form::Ratio(numerator, denominator)) => {
            spell_with(&numerator, out, magnitude)?;
            out.push('/');
            spell_with(&denominator, out, magnitude)?;
        }
        Some(Form::Complex(x, y)) => {
            if !matches!(x.view(), View::Int(0)) {
                spell_with(&x, out, magnitude)?;
            }
            let start = out.len();
            match y.view() {
                View::Int(1) => {}
                View::Int(-1) => out.push('-'),
                _ => spell_with(&y, out, magnitude)?,
            }
            if !out[start..].starts_with(['+', '-']) {
                out.insert(start, '+');
            }
            out.push('i');
        }
        _ if let Some(integer) = Integer::of(number.view()) => {
            out.extend(integer.is_negative().then_some('-'));
            magnitude(&integer, out)?;
        }
        _ => {}
    }
    Ok(())
}
