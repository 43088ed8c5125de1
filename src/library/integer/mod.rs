//! Integers of any size. An engine holds one as an `i64` where that will do, and as [`Big`] digits otherwise.
//!
//! What fits 128 bits is computed here, and the rest in `wide`.

mod functions;
#[cfg_attr(not(feature = "big-integers"), path = "no_wide.rs")]
mod wide;

use std::cmp::Ordering;
use std::fmt::Write;

use smallvec::{SmallVec, smallvec};

pub(super) use functions::{SIGNATURES, native};

use super::argument::Outcome;
use super::{Engine, Fault, Value, View, parse_number};

/// An integer that does not fit an `i64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Big<'a> {
    /// Whether it is below zero.
    pub negative: bool,
    /// Its magnitude, from the least significant digit. The last is not zero.
    pub digits: &'a [u64],
}

/// An integer of any size, as an operand.
#[derive(Clone, Debug)]
pub struct Integer<'a> {
    negative: bool,
    digits: Digits<'a>,
}

#[derive(Clone, Debug)]
enum Digits<'a> {
    Own(SmallVec<[u64; 2]>),
    Lent(&'a [u64]),
    /// Those of a result of `wide`, which are not copied.
    #[cfg_attr(not(feature = "big-integers"), expect(dead_code))]
    Wide(wide::Magnitude),
}

/// An operation on two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerOp {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// Division toward zero.
    Divide,
    /// What that leaves, which has the dividend's sign.
    Remainder,
    /// Division that rounds down.
    FloorDivide,
    /// What that leaves, which has the divisor's sign.
    Modulo,
    /// `&`, on two's complement of no width.
    And,
    /// `|`
    Or,
    /// `^`
    Xor,
    /// `<<`
    ShiftLeft,
    /// `>>`, which rounds down.
    ShiftRight,
    /// The same, for an integer that is not negative.
    ShiftRightUnsigned,
    /// The greatest common divisor.
    Gcd,
    /// A power whose exponent is not negative.
    Power,
}

impl From<i128> for Integer<'_> {
    fn from(value: i128) -> Self {
        Self::own(value < 0, smallvec![value.unsigned_abs() as u64, (value.unsigned_abs() >> 64) as u64])
    }
}

impl<'a> Integer<'a> {
    fn own(negative: bool, mut digits: SmallVec<[u64; 2]>) -> Self {
        digits.truncate(digits.iter().rposition(|digit| *digit != 0).map_or(0, |last| last + 1));
        Self { negative: negative && !digits.is_empty(), digits: Digits::Own(digits) }
    }

    /// An integer, or a double that is whole.
    pub fn of(view: View<'a>) -> Option<Self> {
        match view {
            View::Int(small) => Some(i128::from(small).into()),
            View::Big(Big { negative, digits }) => Some(Self { negative, digits: Digits::Lent(digits) }),
            View::Float(number) if number.fract() != 0.0 => None,
            View::Float(number) if number.abs() < i128::MAX as f64 => Some((number as i128).into()),
            View::Float(number) => {
                let (mantissa, exponent) = (number.to_bits() & ((1 << 52) - 1) | 1 << 52, number.abs().to_bits() >> 52);
                let shift = exponent as usize - 1075;
                let (mut digits, top) = (smallvec![0; shift / 64], u128::from(mantissa) << (shift % 64));
                SmallVec::extend(&mut digits, [top as u64, (top >> 64) as u64]);
                Some(Self::own(number < 0.0, digits))
            }
            _ => None,
        }
    }

    /// The integer that a text spells: a sign perhaps, and decimal digits or `0x` and hexadecimal ones, with any `_`
    /// between them. White space around it does not count.
    pub fn parse<E: Engine>(engine: &mut E, text: &str) -> Result<Option<Self>, Fault> {
        // A short literal is free, however often the loader reads it.
        engine.work(text.len() / 1024 * 1024)?;
        let text = text.trim();
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let hexadecimal = unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X"));
        let (spelling, radix) = hexadecimal.map_or((unsigned, 10), |digits| (digits, 16));
        if !spelling.split('_').all(|group| !group.is_empty() && group.chars().all(|digit| digit.is_digit(radix))) {
            return Ok(None);
        }
        Ok(Some(Self::from_digits(engine, &spelling.replace('_', ""), radix)?.with_sign(text.starts_with('-'))))
    }

    /// The integer that has these digits.
    pub fn from_digits<E: Engine>(engine: &mut E, digits: &str, radix: u32) -> Result<Self, Fault> {
        i128::from_str_radix(digits, radix).map_or_else(|_| wide::parse(engine, digits, radix), |it| Ok(it.into()))
    }

    /// Its square root, rounded down. It must not be negative.
    pub fn sqrt<E: Engine>(&self, engine: &mut E) -> Result<Integer<'static>, Fault> {
        functions::root(engine, self)
    }

    /// How many bits its magnitude has.
    pub fn bits(&self) -> usize {
        self.digits().last().map_or(0, |top| 64 * self.digits().len() - top.leading_zeros() as usize)
    }

    fn digits(&self) -> &[u64] {
        match &self.digits {
            Digits::Own(digits) => digits,
            Digits::Lent(digits) => digits,
            Digits::Wide(magnitude) => magnitude.as_words(),
        }
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// Its magnitude with this sign.
    pub fn with_sign(self, negative: bool) -> Self {
        Self { negative: negative && !self.digits().is_empty(), ..self }
    }

    /// Itself, if it fits.
    pub fn narrow(&self) -> Option<i128> {
        let magnitude = match *self.digits() {
            [] => 0,
            [low] => low.into(),
            [low, high] => i128::try_from(u128::from(high) << 64 | u128::from(low)).ok()?,
            _ => return None,
        };
        Some(if self.negative { -magnitude } else { magnitude })
    }

    /// The nearest double.
    pub fn to_float(&self) -> f64 {
        let magnitude = match self.digits() {
            [] => 0.0,
            [only] => *only as f64,
            // The lower digits can only break a tie.
            [lower @ .., low, high] => {
                let top = u128::from(*high) << 64 | u128::from(*low | u64::from(lower.iter().any(|digit| *digit != 0)));
                top as f64 * 2f64.powi(64 * lower.len().min(16) as i32)
            }
        };
        if self.negative { -magnitude } else { magnitude }
    }

    /// It as an engine's value.
    pub fn to_value<E: Engine>(&self, engine: &mut E) -> Outcome<E> {
        match self.narrow().and_then(|narrow| i64::try_from(narrow).ok()) {
            Some(small) => engine.int(small),
            None => engine.big(Big { negative: self.negative, digits: self.digits() }),
        }
    }

    /// Its order beside another.
    pub fn compare(&self, other: &Integer<'_>) -> Ordering {
        let (a, b) = (self.digits(), other.digits());
        let magnitudes = || a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()));
        other
            .negative
            .cmp(&self.negative)
            .then_with(|| if self.negative { magnitudes().reverse() } else { magnitudes() })
    }

    /// Appends its magnitude in a base from 2 to 36.
    pub fn push_magnitude<E: Engine>(&self, engine: &mut E, radix: u8, out: &mut String) -> Result<(), Fault> {
        let most = self.digits().len() * 64usize.div_ceil(radix.ilog2() as usize) + 1;
        super::display::make_room(engine, out, most)?;
        let Some(magnitude) = self.narrow().map(i128::unsigned_abs) else {
            return wide::print(engine, self, radix, out);
        };
        let (start, base) = (out.len(), u128::from(radix));
        match radix {
            10 => _ = write!(out, "{magnitude}"),
            _ => std::iter::successors(Some(magnitude), |rest| Some(rest / base).filter(|rest| *rest > 0))
                .filter_map(|rest| char::from_digit((rest % base) as u32, radix.into()))
                .for_each(|digit| out.insert(start, digit)),
        }
        Ok(())
    }

    /// Applies an operation to it and another.
    pub fn apply<E: Engine>(
        &self,
        engine: &mut E,
        op: IntegerOp,
        other: &Integer<'_>,
    ) -> Result<Integer<'static>, Fault> {
        use IntegerOp::*;
        match op {
            Divide | Remainder | FloorDivide | Modulo if other.digits().is_empty() => Err(Fault::division_by_zero()),
            ShiftLeft | ShiftRight | ShiftRightUnsigned if other.negative => {
                Err(Fault::new("Can't shift an integer by a negative count."))
            }
            ShiftRightUnsigned if self.negative => Err(Fault::new("Can't use '>>>' on a negative integer.")
                .with_help("an integer has no width; cut it to one first, as in x & 0xffffffffn")),
            _ => match self.narrow().zip(other.narrow()).and_then(|(a, b)| op.on_narrow(a, b)) {
                Some(result) => Ok(result.into()),
                None => wide::apply(engine, op, self, other),
            },
        }
    }
}

impl IntegerOp {
    /// The result, if there is one and it fits.
    #[inline(always)]
    pub fn on_narrow(self, a: i128, b: i128) -> Option<i128> {
        let rounds_up = || a.checked_rem(b).map(|rest| rest != 0 && (rest < 0) != (b < 0));
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => a.checked_div(b),
            Self::Remainder => a.checked_rem(b),
            Self::FloorDivide => Some(a.checked_div(b)? - i128::from(rounds_up()?)),
            Self::Modulo => Some(a.checked_rem(b)? + if rounds_up()? { b } else { 0 }),
            Self::And => Some(a & b),
            Self::Or => Some(a | b),
            Self::Xor => Some(a ^ b),
            Self::ShiftLeft => a.checked_shl(b.try_into().ok()?).filter(|shifted| shifted >> b == a),
            Self::ShiftRightUnsigned if a < 0 => None,
            Self::ShiftRight | Self::ShiftRightUnsigned => (b >= 0).then(|| a >> b.min(127)),
            Self::Gcd => {
                let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
                while b != 0 {
                    (a, b) = (b, a % b);
                }
                a.try_into().ok()
            }
            Self::Power => a.checked_pow(b.try_into().ok()?),
        }
    }
}

impl View<'_> {
    /// Whether it is an integer, of any size.
    #[inline]
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Int(_) | Self::Big(_))
    }

    /// The nearest double, if it is a number or an integer.
    #[inline]
    pub fn to_float(self) -> Option<f64> {
        match self {
            Self::Float(number) => Some(number),
            Self::Int(integer) => Some(integer as f64),
            Self::Big(_) => Integer::of(self).map(|integer| integer.to_float()),
            _ => None,
        }
    }
}

/// Two operands as integers, if one is an integer and the other counts as one beside it: it is whole, or is a string
/// that spells such a number.
pub fn exact_operands<'a>(left: View<'a>, right: View<'a>) -> Option<(Integer<'a>, Integer<'a>)> {
    let exact = |view| match view {
        View::Text(text) => Integer::of(View::Float(parse_number(text)?)),
        _ => Integer::of(view),
    };
    (left.is_integer() || right.is_integer()).then(|| exact(left).zip(exact(right)))?
}

/// Applies an operation, if its operands are [exact](exact_operands).
pub fn on_integers<E: Engine>(engine: &mut E, op: IntegerOp, left: &E::Value, right: &E::Value) -> Option<Outcome<E>> {
    let (left, right) = exact_operands(left.view(), right.view())?;
    Some(left.apply(engine, op, &right).and_then(|result| result.to_value(engine)))
}

/// The exact order of two numbers or integers; `None` for anything else, and for a NaN.
pub fn compare_numbers(left: View<'_>, right: View<'_>) -> Option<Ordering> {
    match (left, right) {
        (View::Float(a), View::Float(b)) => a.partial_cmp(&b),
        (View::Int(a), View::Int(b)) => Some(a.cmp(&b)),
        (View::Float(_), _) => compare_numbers(right, left).map(Ordering::reverse),
        (_, View::Float(number)) if !number.is_finite() => Integer::of(left).and(0f64.partial_cmp(&number)),
        (_, View::Float(number)) if number.fract() != 0.0 => left.to_float()?.partial_cmp(&number),
        _ => Some(Integer::of(left)?.compare(&Integer::of(right)?)),
    }
}
