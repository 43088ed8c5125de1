//! Numbers, and how they are spelt.

use std::fmt;

/// An exact integer or a double.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    /// Exact.
    Int(i64),
    /// Inexact.
    Float(f64),
}

/// A text spells an integer outside [`Number::EXACT_RANGE`].
#[derive(Debug)]
pub struct TooLarge;

impl Number {
    /// The integers that Scheme has.
    pub const EXACT_RANGE: std::ops::Range<i64> = crate::library::EXACT_RANGE;

    /// The number that `text` spells, if any. A prefix such as `#x` overrides `radix`.
    pub fn parse(mut text: &str, mut radix: u32) -> Result<Option<Self>, TooLarge> {
        let mut exact = None;
        while let [b'#', letter, ..] = text.as_bytes() {
            match letter.to_ascii_lowercase() {
                b'b' => radix = 2,
                b'o' => radix = 8,
                b'd' => radix = 10,
                b'x' => radix = 16,
                letter @ (b'e' | b'i') => exact = Some(letter == b'e'),
                _ => return Ok(None),
            }
            text = &text[2..];
        }
        Ok(match (unprefixed(text, radix)?, exact) {
            (Some(Self::Float(number)), Some(true)) if number.fract() == 0.0 => Some(in_range(number as i64)?),
            (Some(number), Some(false)) => Some(Self::Float(number.to_float())),
            (number, _) => number,
        })
    }

    /// The nearest double.
    pub fn to_float(self) -> f64 {
        match self {
            Self::Int(number) => number as f64,
            Self::Float(number) => number,
        }
    }

    /// The quotient of two integers of the exact range: exact if it can be. The divisor is not zero.
    pub fn ratio(dividend: i64, divisor: i64) -> Self {
        match dividend % divisor {
            0 => Self::Int(dividend / divisor),
            _ => Self::Float(dividend as f64 / divisor as f64),
        }
    }
}

fn in_range(number: i64) -> Result<Number, TooLarge> {
    Number::EXACT_RANGE.contains(&number).then_some(Number::Int(number)).ok_or(TooLarge)
}

fn unprefixed(text: &str, radix: u32) -> Result<Option<Number>, TooLarge> {
    let is_digits = |text: &str| !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix));
    let integer = |text: &str| i64::from_str_radix(text, radix).map_err(|_| TooLarge);
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if is_digits(unsigned) {
        return in_range(integer(text)?).map(Some);
    }
    if let Some((above, below)) = unsigned.split_once('/').filter(|(a, b)| is_digits(a) && is_digits(b)) {
        let (above, below) = (integer(&text[..text.len() - unsigned.len() + above.len()])?, integer(below)?);
        in_range(above)?;
        return Ok((below != 0).then(|| Number::ratio(above, below)));
    }
    let float = match text {
        "+inf.0" => Some(f64::INFINITY),
        "-inf.0" => Some(f64::NEG_INFINITY),
        "+nan.0" | "-nan.0" => Some(f64::NAN),
        _ if radix == 10 && unsigned.starts_with(|first: char| first == '.' || first.is_ascii_digit()) => {
            text.parse().ok()
        }
        _ => None,
    };
    Ok(float.map(Number::Float))
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Int(number) => number.fmt(f),
            Self::Float(number) if number.is_nan() => f.write_str("+nan.0"),
            Self::Float(f64::INFINITY) => f.write_str("+inf.0"),
            Self::Float(f64::NEG_INFINITY) => f.write_str("-inf.0"),
            Self::Float(number) => write_finite(number, f),
        }
    }
}

/// The shortest digits that read back, always with a point, and with an exponent where that saves a run of zeros.
fn write_finite(number: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let scientific = format!("{number:e}");
    let (mantissa, exponent) = scientific.split_once('e').ok_or(fmt::Error)?;
    let exponent: i32 = exponent.parse().map_err(|_| fmt::Error)?;
    let trailing_zeros = exponent + 1 - mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
    if exponent < -3 || exponent >= 7 && trailing_zeros > 3 {
        write!(f, "{mantissa}{}e{exponent}", if mantissa.contains('.') { "" } else { ".0" })
    } else {
        write!(f, "{number}{}", if number.fract() == 0.0 { ".0" } else { "" })
    }
}
