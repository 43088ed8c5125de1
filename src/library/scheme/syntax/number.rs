//! How numbers are spelt.

use std::fmt;

use super::Dialect;

/// A number that needs no engine to hold it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// Exact.
    Int(i64),
    /// Inexact.
    Float(f64),
}

/// A text that spells a number, taken apart. Its value may be vast, so only an engine computes that.
#[derive(Clone, Copy, Debug)]
pub struct Numeral<'t> {
    /// The base of its digits.
    pub radix: u32,
    /// Whether a prefix makes it exact, or inexact.
    pub exact: Option<bool>,
    /// Its real part, or its magnitude.
    pub first: Real<'t>,
    /// Its imaginary part or, with `true`, its angle.
    pub second: Option<(Real<'t>, bool)>,
}

/// One real number within a numeral.
#[derive(Clone, Copy, Debug)]
pub struct Real<'t> {
    /// Whether it has a minus.
    pub negative: bool,
    /// What follows the sign.
    pub digits: Digits<'t>,
    /// Whether [`Dialect::Scheme`] reads it as a number, and not as a symbol.
    is_usual: bool,
}

/// A real number without its sign.
#[derive(Clone, Copy, Debug)]
pub enum Digits<'t> {
    /// A numerator, and a denominator that is not zero.
    Ratio(&'t str, &'t str),
    /// The digits before and after the point, and the exponent.
    Decimal(&'t str, &'t str, i64),
    /// An infinity or a NaN.
    Special(f64),
}

impl<'t> Numeral<'t> {
    /// Takes a text apart, if it spells a number. A prefix such as `#x` overrides `radix`.
    pub fn parse(mut text: &'t str, mut radix: u32) -> Option<Self> {
        let mut exact = None;
        while let [b'#', letter, ..] = text.as_bytes() {
            match letter.to_ascii_lowercase() {
                b'b' => radix = 2,
                b'o' => radix = 8,
                b'd' => radix = 10,
                b'x' => radix = 16,
                letter @ (b'e' | b'i') if exact.is_none() => exact = Some(letter == b'e'),
                _ => return None,
            }
            text = &text[2..];
        }
        if !text.starts_with(|first: char| matches!(first, '+' | '-' | '.') || first.is_digit(radix)) {
            return None;
        }
        let real = |text| Real::parse(text, radix);
        let (first, second) = if let Some(only) = real(text) {
            (only, None)
        } else if let Some((magnitude, angle)) = text.split_once('@') {
            (real(magnitude)?, Some((real(angle)?, true)))
        } else {
            let both = text.strip_suffix(['i', 'I'])?;
            // The last sign may be an exponent's.
            both.rmatch_indices(['+', '-']).take(2).find_map(|(at, _)| {
                let imaginary = match &both[at..] {
                    "+" => "1",
                    "-" => "-1",
                    imaginary => imaginary,
                };
                Some((real(if at == 0 { "0" } else { &both[..at] })?, Some((real(imaginary)?, false))))
            })?
        };
        Some(Self { radix, exact, first, second })
    }

    /// Whether a dialect's reader takes it for a number.
    pub fn is_read_by(&self, dialect: Dialect) -> bool {
        dialect == Dialect::R7rs || self.second.is_none() && self.first.is_usual
    }

    /// Its value, if that is plainly a small integer or a double.
    pub fn small(&self, dialect: Dialect) -> Option<Number> {
        let sign = if self.first.negative { -1 } else { 1 };
        let integer = |digits| i64::from_str_radix(digits, self.radix).ok();
        match (self.first.digits, self.exact) {
            _ if self.second.is_some() => None,
            (Digits::Ratio(numerator, denominator), exact) => match (sign * integer(numerator)?, integer(denominator)?)
            {
                (numerator, denominator) if numerator % denominator == 0 && exact != Some(false) => {
                    Some(Number::Int(numerator / denominator))
                }
                (numerator, denominator) if exact.map_or(dialect == Dialect::Scheme, |exact| !exact) => {
                    Some(Number::Float(numerator as f64 / denominator as f64))
                }
                _ => None,
            },
            (Digits::Decimal(..), Some(true)) => None,
            _ => self.first.to_float().map(Number::Float),
        }
    }
}

impl<'t> Real<'t> {
    fn parse(text: &'t str, radix: u32) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let is_digits = |text: &str| text.chars().all(|digit| digit.is_digit(radix));
        let is_special = |name: &str| unsigned.len() < text.len() && unsigned.eq_ignore_ascii_case(name);
        let (numerator, denominator) = unsigned.split_once('/').unwrap_or((unsigned, "1"));
        let (digits, is_usual) = if !numerator.is_empty() && is_digits(numerator) && is_digits(denominator) {
            (denominator.bytes().any(|digit| digit != b'0').then_some(Digits::Ratio(numerator, denominator))?, true)
        } else if is_special("inf.0") {
            (Digits::Special(f64::INFINITY), unsigned == "inf.0")
        } else if is_special("nan.0") {
            (Digits::Special(f64::NAN), unsigned == "nan.0")
        } else {
            let is_marker = |letter: char| matches!(letter.to_ascii_lowercase(), 'e' | 's' | 'f' | 'd' | 'l');
            let (mantissa, exponent) = unsigned.split_once(is_marker).unwrap_or((unsigned, "0"));
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let places = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            let has_digits = whole.len() + fraction.len() > 0 && !places.is_empty();
            if radix != 10 || !has_digits || ![whole, fraction, places].into_iter().all(is_digits) {
                return None;
            }
            let places = places.parse().unwrap_or(i32::MAX);
            let exponent = i64::from(if exponent.starts_with('-') { -places } else { places });
            let is_usual = matches!(unsigned.as_bytes().get(mantissa.len()), None | Some(b'e' | b'E'));
            (Digits::Decimal(whole, fraction, exponent), is_usual)
        };
        Some(Self { negative: text.starts_with('-'), digits, is_usual })
    }

    /// The nearest double, unless it is a ratio.
    pub fn to_float(self) -> Option<f64> {
        let magnitude = match self.digits {
            Digits::Ratio(..) => return None,
            Digits::Decimal(whole, fraction, exponent) => format!("{whole}.{fraction}e{exponent}").parse().ok()?,
            Digits::Special(number) if number.is_nan() => return Some(number),
            Digits::Special(number) => number,
        };
        Some(if self.negative { -magnitude } else { magnitude })
    }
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
