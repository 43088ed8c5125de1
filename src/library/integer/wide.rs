//! Integers beyond 128 bits, by the `dashu` crate.
//!
//! Nothing can interrupt a call of that, so a vast operation is first split into pieces that each take milliseconds.

use std::fmt::Write;

use dashu_int::ops::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};

use super::{Digits, Integer, IntegerOp};
use crate::library::{Engine, Fault, Limits, Scale, memory};

pub type Magnitude = UBig;

/// The parts of an engine that long arithmetic needs. With no generic parameter, this module is compiled once.
trait Budget {
    /// Accounts for about so many operations on digits.
    fn spend(&mut self, units: usize) -> Result<(), Fault>;
    /// Fails unless there is room to compute a result of so many bits.
    fn afford(&mut self, bits: usize) -> Result<(), Fault>;
    fn is_tiny(&self) -> bool;
}

impl<E: Engine> Budget for E {
    fn spend(&mut self, units: usize) -> Result<(), Fault> {
        // A handler does small operations, and a step limit must not depend on whether it has.
        if units < Limits::WORK_PER_STEP { Ok(()) } else { self.work(units) }
    }

    fn afford(&mut self, bits: usize) -> Result<(), Fault> {
        self.reserve(bits / 8)?;
        // The crate aborts if an allocation fails, and its products take scratch space.
        if bits / 8 > memory::HEADROOM / 16 { memory::probe((bits / 8).saturating_mul(12)) } else { Ok(()) }
    }

    fn is_tiny(&self) -> bool {
        self.scale() == Scale::Tiny
    }
}

fn import(integer: &Integer<'_>) -> IBig {
    IBig::from_sign_words(if integer.negative { Sign::Negative } else { Sign::Positive }, integer.digits())
}

fn export(integer: IBig) -> Integer<'static> {
    let (sign, magnitude) = integer.into_parts();
    Integer { negative: sign == Sign::Negative, digits: Digits::Wide(magnitude) }
}

fn length(number: &UBig) -> usize {
    number.as_words().len()
}

/// Whether an operation whose plain method takes `a` times `b` steps is quick enough for one call. If so, charges it.
fn is_piece(budget: &mut dyn Budget, a: usize, b: usize) -> Result<bool, Fault> {
    // The tiny scale splits short numbers, to test the splitting. Long ones would take seconds in pieces so small.
    let is_tested = budget.is_tiny() && (5..=256).contains(&a.max(b));
    let fits = !is_tested && (a.max(b) <= 1 << 14 || a.saturating_mul(b) <= 1 << 24);
    budget.spend(a + b + if fits { a.max(b) * a.min(b).min(256) / 8 } else { 0 }).map(|()| fits)
}

pub fn apply<E: Engine>(
    engine: &mut E,
    op: IntegerOp,
    a: &Integer<'_>,
    b: &Integer<'_>,
) -> Result<Integer<'static>, Fault> {
    let digits = a.digits().len() + b.digits().len();
    engine.spend(digits)?;
    engine.afford(64 * digits)?;
    compute(engine, op, import(a), import(b)).map(export)
}

fn compute(budget: &mut dyn Budget, op: IntegerOp, a: IBig, b: IBig) -> Result<IBig, Fault> {
    use IntegerOp::*;
    let (sign, count) = (a.sign() * b.sign(), usize::try_from(&b).unwrap_or(usize::MAX));
    Ok(match op {
        Add => a + b,
        Subtract => a - b,
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Multiply | Divide if is_piece(budget, a.as_sign_words().1.len(), b.as_sign_words().1.len())? => {
            if op == Multiply { a * b } else { a / b }
        }
        Multiply => IBig::from_parts(sign, multiply(budget, &a.unsigned_abs(), &b.unsigned_abs())?),
        Divide | Remainder | FloorDivide | Modulo => {
            let own_sign = a.sign();
            let (quotient, rest) = divide(budget, &a.unsigned_abs(), &(&b).unsigned_abs())?;
            let (quotient, rest) = (IBig::from_parts(sign, quotient), IBig::from_parts(own_sign, rest));
            match (op, sign == Sign::Negative && !rest.is_zero()) {
                (FloorDivide, true) => quotient - IBig::ONE,
                (Modulo, true) => rest + b,
                (Divide | FloorDivide, _) => quotient,
                _ => rest,
            }
        }
        ShiftLeft if a.is_zero() => a,
        ShiftLeft => {
            budget.afford(a.bit_len().saturating_add(count))?;
            budget.spend(count / 64)?;
            a << count
        }
        ShiftRight | ShiftRightUnsigned => &a >> count.min(a.bit_len() + 1),
        Gcd => gcd(budget, a.unsigned_abs(), b.unsigned_abs())?.into(),
        Power => {
            let sign = if b.bit(0) { a.sign() } else { Sign::Positive };
            IBig::from_parts(sign, power(budget, &a.unsigned_abs(), count)?)
        }
    })
}

/// Splits by Karatsuba's method.
fn multiply(budget: &mut dyn Budget, a: &UBig, b: &UBig) -> Result<UBig, Fault> {
    if is_piece(budget, length(a), length(b))? {
        return Ok(a * b);
    }
    let half = 64 * (length(a).max(length(b)) / 2);
    let [(a_low, a_high), (b_low, b_high)] = [a, b].map(|whole| whole.clone().split_bits(half));
    if a_high.is_zero() || b_high.is_zero() {
        let (short, low, high) = if a_high.is_zero() { (a, b_low, b_high) } else { (b, a_low, a_high) };
        return Ok((multiply(budget, short, &high)? << half) + multiply(budget, short, &low)?);
    }
    let (low, high) = (multiply(budget, &a_low, &b_low)?, multiply(budget, &a_high, &b_high)?);
    let middle = multiply(budget, &(a_low + a_high), &(b_low + b_high))? - &low - &high;
    Ok((high << (2 * half)) + (middle << half) + low)
}

/// Splits the quotient in halves, and finds each from the leading digits alone.
fn divide(budget: &mut dyn Budget, a: &UBig, b: &UBig) -> Result<(UBig, UBig), Fault> {
    let bits = a.bit_len().saturating_sub(b.bit_len());
    if is_piece(budget, bits / 64 + 1, length(b))? {
        return Ok(a.div_rem(b));
    }
    if let Some(spare @ 64..) = b.bit_len().checked_sub(bits + 64) {
        // This is right, or one too many.
        let (quotient, _) = divide(budget, &(a >> spare), &(b >> spare))?;
        let product = multiply(budget, &quotient, b)?;
        return Ok(if product > *a { (quotient - UBig::ONE, a + b - product) } else { (quotient, a - product) });
    }
    let (low, high) = a.clone().split_bits(bits / 2);
    let (upper, rest) = divide(budget, &high, b)?;
    let (lower, rest) = divide(budget, &((rest << (bits / 2)) | low), b)?;
    Ok(((upper << (bits / 2)) | lower, rest))
}

fn gcd(budget: &mut dyn Budget, mut a: UBig, mut b: UBig) -> Result<UBig, Fault> {
    while !b.is_zero() {
        // Its time is quadratic, so its pieces are smaller.
        if is_piece(budget, 4 * length(&a), 4 * length(&b))? {
            return Ok(a.gcd(b));
        }
        let (_, rest) = divide(budget, &a, &b)?;
        (a, b) = (b, rest);
    }
    Ok(a)
}

fn power(budget: &mut dyn Budget, base: &UBig, exponent: usize) -> Result<UBig, Fault> {
    budget.afford(base.bit_len().saturating_sub(1).saturating_mul(exponent))?;
    let mut result = UBig::ONE;
    for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
        budget.afford(2 * result.bit_len() + base.bit_len())?;
        result = multiply(budget, &result, &result)?;
        if exponent >> bit & 1 == 1 {
            result = multiply(budget, &result, base)?;
        }
    }
    Ok(result)
}

pub fn parse<E: Engine>(engine: &mut E, digits: &str, radix: u32) -> Result<Integer<'static>, Fault> {
    engine.afford((radix.ilog2() as usize + 1) * digits.len())?;
    parse_halves(engine, digits, radix).map(|magnitude| export(magnitude.into()))
}

fn parse_halves(budget: &mut dyn Budget, digits: &str, radix: u32) -> Result<UBig, Fault> {
    if radix.is_power_of_two() || is_piece(budget, digits.len() / 8, digits.len() / 8)? {
        return Ok(UBig::from_str_radix(digits, radix).unwrap_or_default());
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    let (high, scale) = (parse_halves(budget, high, radix)?, power(budget, &radix.into(), low.len())?);
    Ok(multiply(budget, &high, &scale)? + parse_halves(budget, low, radix)?)
}

pub fn print<E: Engine>(engine: &mut E, integer: &Integer<'_>, radix: u8, out: &mut String) -> Result<(), Fault> {
    engine.afford(64 * integer.digits().len())?;
    print_halves(engine, &UBig::from_words(integer.digits()), radix, 0, out)
}

/// Appends at least `width` digits.
fn print_halves(
    budget: &mut dyn Budget,
    number: &UBig,
    radix: u8,
    width: usize,
    out: &mut String,
) -> Result<(), Fault> {
    if is_piece(budget, 2 * length(number), 2 * length(number))? || radix.is_power_of_two() {
        let start = out.len();
        _ = write!(out, "{}", number.in_radix(radix));
        out.insert_str(start, &"0".repeat(width.saturating_sub(out.len() - start)));
        return Ok(());
    }
    let low_width = (number.bit_len() as f64 / f64::from(radix).log2()) as usize / 2;
    let scale = power(budget, &radix.into(), low_width)?;
    let (high, low) = divide(budget, number, &scale)?;
    print_halves(budget, &high, radix, width.saturating_sub(low_width), out)?;
    print_halves(budget, &low, radix, low_width, out)
}
