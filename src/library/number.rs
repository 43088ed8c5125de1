//! Numbers as text, and the range of exact integers.

use std::fmt::Write;

/// The nearest whole number, with halves away from zero. MinGW's own gives 1 for the double just below a half.
#[inline(always)]
pub fn round(number: f64) -> f64 {
    (number + 0.5_f64.next_down().copysign(number)).trunc()
}

/// The integers that exact arithmetic can give.
pub const EXACT_RANGE: std::ops::Range<i64> = -(1 << 61)..1 << 61;

/// A double as A# prints it: just enough digits to identify it, with an exponent where JavaScript has one.
pub fn format_number(number: f64) -> String {
    let mut text = String::new();
    push_number(number, &mut text);
    text
}

/// Appends what [`format_number`] gives.
#[inline]
pub(super) fn push_number(number: f64, out: &mut String) {
    let whole = number as i64;
    // Comparing bits keeps -0 out.
    if (whole as f64).to_bits() == number.to_bits() && whole.unsigned_abs() < 1 << 53 {
        push_integer(whole, out);
    } else {
        JAVASCRIPT.push(number, out);
    }
}

/// Appends an integer in decimal.
#[inline]
pub(super) fn push_integer(integer: i64, out: &mut String) {
    out.push_str(itoa::Buffer::new().format(integer));
}

/// Appends a double rounded to so many decimals, as C's `%f` does: exactly, with ties to even.
pub(super) fn push_fixed(number: f64, decimals: usize, out: &mut String) {
    if number.is_finite() {
        let _ = write!(out, "{number:.decimals$}");
    } else {
        push_number(number, out);
    }
}

/// A way to lay out the shortest digits of a double.
pub(super) struct Layout {
    pub nan: &'static str,
    pub infinity: &'static str,
    /// The powers of ten that are written without an exponent.
    pub plain: std::ops::Range<i32>,
    pub exponent_mark: char,
    /// The least number of digits in an exponent.
    pub exponent_width: usize,
}

const JAVASCRIPT: Layout = Layout { nan: "nan", infinity: "inf", plain: -6..21, exponent_mark: 'e', exponent_width: 1 };

impl Layout {
    pub fn push(&self, number: f64, out: &mut String) {
        if number.is_nan() {
            return out.push_str(self.nan);
        }
        if number.is_sign_negative() {
            out.push('-');
        }
        if number.is_infinite() || number == 0.0 {
            return out.push_str(if number == 0.0 { "0" } else { self.infinity });
        }
        let mut buffer = ryu::Buffer::new();
        let shortest = buffer.format_finite(number.abs());
        // Here every layout agrees with Ryū's own.
        if (1e-4..1e15).contains(&number.abs()) {
            return out.push_str(shortest.strip_suffix(".0").unwrap_or(shortest));
        }
        let (digits, exponent) = significant_digits(shortest);
        self.push_digits(&digits, exponent, out);
    }

    /// Appends `d.ddd` times ten to the `exponent`.
    fn push_digits(&self, digits: &str, exponent: i32, out: &mut String) {
        let magnitude = exponent.unsigned_abs() as usize;
        let _ = if !self.plain.contains(&exponent) {
            let (first, rest) = digits.split_at(1);
            let point = if rest.is_empty() { "" } else { "." };
            write!(
                out,
                "{first}{point}{rest}{}{exponent:+0width$}",
                self.exponent_mark,
                width = self.exponent_width + 1
            )
        } else if exponent < 0 {
            write!(out, "0.{digits:0>width$}", width = digits.len() + magnitude - 1)
        } else if digits.len() <= magnitude + 1 {
            write!(out, "{digits:0<width$}", width = magnitude + 1)
        } else {
            write!(out, "{}.{}", &digits[..=magnitude], &digits[magnitude + 1..])
        };
    }
}

/// The digits of a positive decimal without zeros at either end, and the power of ten of the first.
fn significant_digits(decimal: &str) -> (String, i32) {
    let (mantissa, exponent) = decimal.split_once('e').unwrap_or((decimal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    let leading_zeros = all.len() - all.trim_start_matches('0').len();
    let power = exponent.parse().unwrap_or(0) + whole.len() as i32 - 1 - leading_zeros as i32;
    (all.trim_matches('0').to_owned(), power)
}

/// The number that a text spells: a sign, then decimal digits with a point and an exponent as wanted, or `0x` and
/// hexadecimal digits. Space may surround it and `_` may stand between digits. `nan` and `inf` are words, not numbers.
pub fn parse_number(text: &str) -> Option<f64> {
    if (1..=15).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(text.bytes().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')) as f64);
    }
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let magnitude = match unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X")) {
        Some(digits) => parse_hexadecimal(&without_separators(digits, u8::is_ascii_hexdigit)?)?,
        None if unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.') => {
            without_separators(unsigned, u8::is_ascii_digit)?.parse().ok()?
        }
        None => return None,
    };
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

fn without_separators(text: &str, is_digit: fn(&u8) -> bool) -> Option<std::borrow::Cow<'_, str>> {
    if !text.contains('_') {
        return Some(text.into());
    }
    let bytes = text.as_bytes();
    let between_digits = |at: usize| at > 0 && is_digit(&bytes[at - 1]) && bytes.get(at + 1).is_some_and(is_digit);
    text.match_indices('_').all(|(at, _)| between_digits(at)).then(|| text.replace('_', "").into())
}

fn parse_hexadecimal(digits: &str) -> Option<f64> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    let digits = digits.trim_start_matches('0');
    let (high, low) = digits.split_at(digits.len().min(32));
    // The digits that do not fit matter only in breaking a tie.
    let bits = u128::from_str_radix(high, 16).unwrap_or(0) | u128::from(low.bytes().any(|digit| digit != b'0'));
    Some(bits as f64 * 16f64.powi(low.len().min(256) as i32))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn numbers_are_laid_out_as_javascript_does() {
        let cases = [
            (1234567.0, "1234567"),
            (-0.0, "-0"),
            (0.1 + 0.2, "0.30000000000000004"),
            (9007199254740992.0, "9007199254740992"),
            (1234567890123456.5, "1234567890123456.5"),
            (2f64.powi(63), "9223372036854776000"),
            (1e20, "100000000000000000000"),
            (1e21, "1e+21"),
            (-1.5e300, "-1.5e+300"),
            (0.0001, "0.0001"),
            (0.0000012, "0.0000012"),
            (1.2e-7, "1.2e-7"),
            (5e-324, "5e-324"),
            (-f64::NAN, "nan"),
            (f64::NEG_INFINITY, "-inf"),
        ];
        for (number, text) in cases {
            assert_eq!(format_number(number), text);
        }
    }

    #[test]
    fn only_numerals_spell_numbers() {
        let numerals = [("007", 7.0), (" +1.5\n", 1.5), ("5.", 5.0), ("-.5e1", -5.0), ("1_0", 10.0), ("-0XfF", -255.0)];
        for (text, number) in numerals {
            assert_eq!(parse_number(text), Some(number), "{text:?}");
        }
        assert_eq!(parse_number(&format!("0x1{}", "0".repeat(40))), Some(2f64.powi(160)));
        for text in ["", " ", ".", "-", "--1", "1e", "1 2", "_1", "1_", "1__0", "0x", "0x-1", "nan", "inf", "１"] {
            assert_eq!(parse_number(text), None, "{text:?}");
        }
    }

    /// Any finite double, with many near the points where the layout changes.
    fn finite() -> impl Strategy<Value = f64> {
        let any_bits = any::<u64>().prop_map(f64::from_bits).prop_filter("finite", |number| number.is_finite());
        let scaled =
            (any::<i64>(), 0..64, -30..30).prop_map(|(bits, shift, power)| (bits >> shift) as f64 * 10f64.powi(power));
        prop_oneof![any_bits, scaled]
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_printed_number_reads_back_the_same(number in finite()) {
            prop_assert_eq!(parse_number(&format_number(number)).map(f64::to_bits), Some(number.to_bits()));
        }

        #[test]
        fn a_printed_number_is_shortest_and_has_an_exponent_only_when_extreme(number in finite()) {
            let printed = format_number(number.abs());
            let digits = |text: &str| significant_digits(text).0.len();
            prop_assert_eq!(digits(&printed), digits(&format!("{:e}", number.abs())));
            prop_assert_eq!(printed.contains('e'), number != 0.0 && !(1e-6..1e21).contains(&number.abs()));
        }
    }
}
