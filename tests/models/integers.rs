//! A#'s integers, against Rust's of 128 bits, and beyond that against the laws of arithmetic.

use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;

pub const FUNCTIONS: &str = "integer div mod gcd isqrt pow_mod";

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

pub fn arithmetic(script: &mut Script, random: &Random) {
    let operand = || i128::from(random.integer(64)) * i128::from(random.pick(&[1, 1, 2, random.integer(60)]));
    for _ in 0..400 {
        let (a, b, shift) = (operand(), operand(), random.below(127));
        let remainder = a.checked_rem(b).map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest });
        let exact =
            [("+", a + b), ("-", a - b), ("&", a & b), ("|", a | b), ("^", a ^ b)].map(|(op, it)| (op, Some(it)));
        for (operator, result) in
            exact.into_iter().chain([("*", a.checked_mul(b)), ("/", a.checked_div(b)), ("%", a.checked_rem(b))])
        {
            result.inspect(|result| script.check(format!("same({a}n) {operator} {b}n"), result));
        }
        script.check(format!("[{a}n < {b}n, ~{a}n, {a}n >> {shift}]"), format!("[{}, {}, {}]", a < b, !a, a >> shift));
        let arguments = [format!("{a}n"), format!("integer(\"{b}\")")];
        script.call("mod", &arguments, remainder);
        script.call("div", &arguments, remainder.map(|rest| (a - rest) / b));
        script.call("gcd", &arguments, Some(gcd(a, b)));
        script.call("isqrt", &arguments[..1], a.checked_isqrt());
        let (exponent, modulus) = (random.below(50), i128::from(random.integer(62)).abs() + 1);
        let power = (0..exponent).fold(1 % modulus, |power, _| (power * a.rem_euclid(modulus)) % modulus);
        script.check(format!("pow_mod({a}n, {exponent}, {modulus}n)"), power);
    }
    script.run();

    for size in random.sizes(3000) {
        let [a, b] = [size, random.below(size + 1)]
            .map(|size| joined(many(size + 1, || random.within(1..10)), "", |it| it.to_string()));
        script.add(format!("var a = {a}n, b = -{b}n;"));
        script.check("a * b / b", &a);
        script.check(
            "[a / b * b + a % b == a, (a ^ b) + 2 * (a & b) == a + b, isqrt(a * a + 2 * a) == a]",
            "[true, true, true]",
        );
        script.check("(b << 200 >> 200) * pow(10n, 3)", format!("-{b}000"));
    }
}
