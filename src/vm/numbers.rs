//! Operations on doubles that handlers do without a call, even on the oldest x86-64.

use crate::tree::Bitwise;

/// What [`truncate`] gives for a NaN, or a double that is out of range.
const INDEFINITE: i64 = i64::MIN;

/// A double without its fraction, in one instruction where there is one.
#[inline(always)]
pub fn truncate(number: f64) -> i64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe { std::arch::x86_64::_mm_cvttsd_si64(std::arch::x86_64::_mm_set_sd(number)) };
    #[cfg(not(target_arch = "x86_64"))]
    if number.abs() < -(INDEFINITE as f64) { number as i64 } else { INDEFINITE }
}

/// A double without its fraction, if that fits 64 bits.
#[inline(always)]
pub fn integral(number: f64) -> Option<i64> {
    Some(truncate(number)).filter(|int| *int != INDEFINITE)
}

/// `floor`, if that fits 64 bits.
#[inline(always)]
pub fn floor(number: f64) -> Option<f64> {
    integral(number).map(|int| ((int - i64::from(int as f64 > number)) as f64).copysign(number))
}

/// `ceil`, if that fits 64 bits.
#[inline(always)]
pub fn ceil(number: f64) -> Option<f64> {
    integral(number).map(|int| ((int + i64::from((int as f64) < number)) as f64).copysign(number))
}

/// The less of two numbers. Of two zeros, that is the negative.
#[inline(always)]
pub fn least(a: f64, b: f64) -> f64 {
    // Choosing both ways round takes no branch. The two differ only for zeros, whose signs the bits then merge.
    f64::from_bits(if a < b { a } else { b }.to_bits() | if b < a { b } else { a }.to_bits())
}

/// The greater of two numbers. Of two zeros, that is the positive.
#[inline(always)]
pub fn greatest(a: f64, b: f64) -> f64 {
    f64::from_bits(if a > b { a } else { b }.to_bits() & if b > a { b } else { a }.to_bits())
}

/// Applies an operator on 32 bits.
#[inline(always)]
pub fn bitwise(operator: Bitwise, a: i32, b: i32) -> i64 {
    match operator {
        Bitwise::And => (a & b).into(),
        Bitwise::Or => (a | b).into(),
        Bitwise::Xor => (a ^ b).into(),
        Bitwise::ShiftLeft => a.wrapping_shl(b as u32).into(),
        Bitwise::ShiftRight => a.wrapping_shr(b as u32).into(),
        Bitwise::ShiftRightUnsigned => (a as u32).wrapping_shr(b as u32).into(),
    }
}
