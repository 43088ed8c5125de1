//! `%` on doubles, exactly as C's `fmod` gives it but in constant time for all but extreme operands.

const FRACTION_BITS: u64 = 52;
/// Adding this to a smaller number rounds that to an integer, and leaves the integer in the low bits.
const ROUNDER: f64 = (1u64 << FRACTION_BITS) as f64;

/// The remainder of a division toward zero, with the dividend's sign.
#[inline(always)]
pub fn remainder(dividend: f64, divisor: f64) -> f64 {
    quick_remainder(dividend, divisor).unwrap_or_else(|| any_remainder(dividend, divisor))
}

/// The same, unless the quotient is over 2^50, or an operand is a NaN, or the divisor is zero or extreme.
#[inline(always)]
pub fn quick_remainder(dividend: f64, divisor: f64) -> Option<f64> {
    let (x, y) = (dividend.abs(), divisor.abs());
    if x < y {
        return Some(dividend);
    }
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
    let signed_unit = (exponent - FRACTION_BITS) << FRACTION_BITS | dividend.to_bits() & 1 << 63;
    Some(units as f64 * f64::from_bits(signed_unit))
}

#[cold]
#[inline(never)]
fn any_remainder(dividend: f64, divisor: f64) -> f64 {
    dividend % divisor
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
        fn dividends_at_and_between_multiples_are_exact(bits: u64, times: i64, shift in 8..64, part in 0.0..1.0) {
            let (divisor, times) = (f64::from_bits(bits), (times >> shift) as f64);
            let multiple = divisor * times;
            for dividend in [multiple.next_down(), multiple, multiple.next_up(), divisor * (times + part)] {
                check(dividend, divisor);
            }
        }
    }
}
