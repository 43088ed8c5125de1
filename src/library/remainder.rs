//! `%` on doubles, exactly as C's `fmod` gives it but in constant time for all but extreme operands.

const SIGN: u64 = 1 << 63;
const FRACTION_BITS: u64 = 52;
/// Adding this to a smaller number rounds that to an integer, and leaves the integer in the low bits.
const ROUNDER: f64 = (1u64 << FRACTION_BITS) as f64;

/// The remainder of a division toward zero, with the dividend's sign.
#[inline(always)]
pub fn remainder(dividend: f64, divisor: f64) -> f64 {
    short_remainder(dividend, divisor).unwrap_or_else(|| any_remainder(dividend, divisor))
}

/// The same, if the quotient and the divisor have so few digits that their product is exact. Whole numbers below 2^50
/// do, and so do such fractions as 22.5.
#[inline(always)]
pub fn short_remainder(dividend: f64, divisor: f64) -> Option<f64> {
    let (x, y) = (dividend.abs(), divisor.abs());
    if x < y {
        return Some(dividend);
    }
    // The divisor is most often known long before the dividend, so nothing waits for its reciprocal. Below 2^50, the two
    // roundings move the quotient by less than a half.
    let rounded = x * y.recip() + ROUNDER;
    let spare_digits = (y.to_bits() | 1 << 50).trailing_zeros();
    if rounded.to_bits().wrapping_sub(ROUNDER.to_bits()) >> spare_digits != 0 {
        return None;
    }
    // The quotient is the true one or one more. The product may overflow, and then so does the difference.
    let difference = x - (rounded - ROUNDER) * y;
    let remainder = difference + std::hint::select_unpredictable(difference < 0.0, y, 0.0);
    (remainder >= 0.0).then(|| f64::from_bits(remainder.to_bits() | dividend.to_bits() & SIGN))
}

/// The same for any divisor, unless that is extreme, or the quotient is tiny or over 2^50.
#[inline(always)]
pub fn long_remainder(dividend: f64, divisor: f64) -> Option<f64> {
    let (x, y) = (dividend.abs(), divisor.abs());
    let exponent = y.to_bits() >> FRACTION_BITS;
    let shift = (x.to_bits() >> FRACTION_BITS).wrapping_sub(exponent);
    if shift > 50 || !(FRACTION_BITS + 1..1900).contains(&exponent) {
        return None;
    }
    // In units of the divisor's last place, both operands are integers. The quotient is the true one or one more, so the
    // difference is smaller than the divisor either way, and its low 64 bits are all of it.
    let significand = |number: f64| number.to_bits() & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let quotient = (x / y + ROUNDER).to_bits() - ROUNDER.to_bits();
    let difference = (significand(x) << shift).wrapping_sub(quotient.wrapping_mul(significand(y))) as i64;
    let units = difference + (significand(y) as i64 & difference >> 63);
    let signed_unit = (exponent - FRACTION_BITS) << FRACTION_BITS | dividend.to_bits() & SIGN;
    Some(units as f64 * f64::from_bits(signed_unit))
}

#[inline(never)]
fn any_remainder(dividend: f64, divisor: f64) -> f64 {
    long_remainder(dividend, divisor).unwrap_or_else(|| dividend % divisor)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn check(dividend: f64, divisor: f64) {
        let (ours, exact) = (remainder(dividend, divisor), dividend % divisor);
        assert!(ours.to_bits() == exact.to_bits() || ours.is_nan() && exact.is_nan(), "{dividend:e} % {divisor:e}");
    }

    #[test]
    fn every_pair_of_edges_is_exact() {
        let small = [0.0, 5e-324, f64::MIN_POSITIVE, 2f64.powi(-970), 0.1, 1.0, 3.0, 22.5];
        let large = [2f64.powi(50), 2f64.powi(51), 2f64.powi(53), 2f64.powi(877), f64::MAX, f64::INFINITY, f64::NAN];
        let near = small.into_iter().chain(large).flat_map(|edge| [edge.next_down(), edge, edge.next_up()]);
        let edges: Vec<f64> = near.flat_map(|edge| [edge, -edge]).collect();
        edges.iter().for_each(|&dividend| edges.iter().for_each(|&divisor| check(dividend, divisor)));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn dividends_at_and_between_multiples_are_exact(bits: u64, zeros in 0..53, times: i64, shift in 8..64, part in 0.0..1.0) {
            let (divisor, times) = (f64::from_bits(bits >> zeros << zeros), (times >> shift) as f64);
            let multiple = divisor * times;
            for dividend in [multiple.next_down(), multiple, multiple.next_up(), divisor * (times + part)] {
                check(dividend, divisor);
            }
        }
    }
}
