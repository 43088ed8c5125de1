//! Scheme's numbers, against 128-bit integers and doubles.

use super::{boolean, list, orderings};
use crate::data::many;
use crate::numbers::Unary;
use crate::random::Random;
use crate::script::Script;

pub const INTEGERS: &str = "+ - * / = < <= > >= min max abs magnitude square 1+ 1- inc dec zero? positive? negative? \
    even? odd? quotient remainder modulo truncate-quotient truncate-remainder floor-quotient floor-remainder truncate/ \
    floor/ exact-integer-sqrt gcd lcm numerator denominator bitwise-and bitwise-ior bitwise-xor bitwise-not \
    arithmetic-shift expt sqrt number->string string->number random";

fn sources(numbers: &[i128]) -> Vec<String> {
    numbers.iter().map(i128::to_string).collect()
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

fn in_radix(value: i128, radix: i128) -> String {
    match value {
        ..0 => format!("-{}", in_radix(-value, radix)),
        _ if value < radix => char::from_digit(value as u32, 36).unwrap().into(),
        _ => in_radix(value / radix, radix) + &in_radix(value % radix, radix),
    }
}

pub fn integers(script: &mut Script, random: &Random) {
    for _ in 0..100 {
        let (a, b) = (random.integer(62).into(), random.integer(random.pick(&[8, 32, 62])).into());
        one_integer(script, random, a);
        two_integers(script, a, b);
    }
    // Every count of places, with numbers of every length.
    for places in -66..66 {
        let longest = i128::from(random.bits() as i64 >> 2);
        for a in [longest, longest >> places.clamp(0, 62), random.integer(62).into()] {
            let shifted = if places < 0 { a >> -places } else { a << places };
            script.call("arithmetic-shift", &sources(&[a, places]), Some(shifted));
        }
    }
    script.run();
    for count in many(60, || random.within(2..5)).into_iter().chain(random.sizes(300)).filter(|count| *count > 1) {
        let mut row = many(count, || i128::from(random.integer(if count > 4 { 52 } else { 62 })));
        if !random.one_in(4) {
            row.sort();
            let at = random.place(count - 2);
            row[at + 1] = random.pick(&[row[at], row[at + 1], row[at] / 2]);
        }
        type Step = fn(i128, i128) -> i128;
        let steps: [(&str, Step); 8] = [
            ("+", |a, b| a + b),
            ("-", |a, b| a - b),
            ("min", i128::min),
            ("max", i128::max),
            ("gcd", gcd),
            ("bitwise-and", |a, b| a & b),
            ("bitwise-ior", |a, b| a | b),
            ("bitwise-xor", |a, b| a ^ b),
        ];
        for (name, step) in steps {
            script.call(name, &sources(&row), row.iter().copied().reduce(step));
        }
        for (name, holds) in orderings(&row) {
            script.call(name, &sources(&row), Some(holds));
        }
    }
}

fn one_integer(script: &mut Script, random: &Random, a: i128) {
    let results = [
        ("abs magnitude", a.abs()),
        ("-", -a),
        ("square", a * a),
        ("1+ inc", a + 1),
        ("1- dec", a - 1),
        ("numerator floor round", a),
        ("denominator", 1),
        ("bitwise-not", !a),
    ];
    for (names, result) in results {
        script.call(random.word(names), &sources(&[a]), Some(result));
    }
    let tests =
        [("zero?", a == 0), ("positive?", a > 0), ("negative?", a < 0), ("even?", a % 2 == 0), ("odd?", a % 2 != 0)];
    for (name, truth) in tests {
        script.call(name, &sources(&[a]), Some(boolean(truth)));
    }
    let power = random.below(64) as u32;
    let base = a % (2 << (61 / (power + 1)));
    script.call("expt", &sources(&[base, power.into()]), base.checked_pow(power));
    let radix = random.pick(&[2, 8, 10, 16, random.within(2..37) as i128]);
    let spelling = format!("\"{}\"", in_radix(a, radix));
    script.call("number->string", &sources(&[a, radix]), Some(&spelling));
    script.call("string->number", &[spelling, radix.to_string()], Some(a));
    let (prefix, radix) = random.pick(&[("#b", 2), ("#o", 8), ("#x", 16), ("#e", 10)]);
    script.check(format!("{prefix}{}", in_radix(a, radix)), a);
    if a > 0 {
        let root = a.isqrt();
        script.call("sqrt", &sources(&[root * root]), Some(root));
        for square in [a, root * root - 1] {
            let expected = list([square.isqrt(), square - square.isqrt().pow(2)]);
            script.check(format!("(call-with-values (lambda () (exact-integer-sqrt {square})) list)"), expected);
        }
        script.check(format!("(< -1 (random {a}) {a})"), "#t");
    }
}

fn two_integers(script: &mut Script, a: i128, b: i128) {
    let both = sources(&[a, b]);
    script.call("*", &both, Some(a * b));
    script.call("lcm", &both, Some((a * b).abs().checked_div(gcd(a, b)).unwrap_or(0)));
    if b == 0 {
        return ["/", "quotient", "modulo"].into_iter().for_each(|name| script.call(name, &both, None::<i128>));
    }
    script.call("/", &sources(&[a - a % b, b]), Some(a / b));
    let floor = (a * b.signum()).div_euclid(b.abs());
    for (kind, quotient, remainder) in [("truncate", a / b, "remainder"), ("floor", floor, "modulo")] {
        let rest = a - quotient * b;
        script.call(&format!("{kind}-quotient"), &both, Some(quotient));
        script.call(&format!("{kind}-remainder"), &both, Some(rest));
        script.call(remainder, &both, Some(rest));
        script.check(format!("(call-with-values (lambda () ({kind}/ {a} {b})) list)"), list([quotient, rest]));
    }
    script.call("quotient", &both, Some(a / b));
}

pub const FLOATS: &str = "floor ceiling truncate round exact inexact exact->inexact inexact->exact exp log sin cos tan \
    asin acos atan rational? integer? exact-integer? exact? inexact? nan? finite? infinite?";

/// A float as Scheme writes it: with an exponent if it is tiny, or large with more than three zeros at its end.
pub fn float(value: f64) -> String {
    let with_point = |digits: &str| if digits.contains('.') { digits.into() } else { format!("{digits}.0") };
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    match scientific.split_once('e') {
        None if value.is_nan() => "+nan.0".into(),
        None => format!("{value:+}.0"),
        Some((mantissa, exponent))
            if value != 0.0 && value.abs() < 1e-3 || value.abs() >= 1e7 && plain.ends_with("0000") =>
        {
            format!("{}e{exponent}", with_point(mantissa))
        }
        Some(_) => with_point(&plain),
    }
}

/// The exact value of a float whose denominator fits 127 bits.
fn fraction(value: f64) -> String {
    let denominator = (0..127).map(|power| 1_i128 << power).find(|it| (value * *it as f64).fract() == 0.0).unwrap();
    let numerator = (value * denominator as f64) as i128;
    if denominator == 1 { numerator.to_string() } else { format!("{numerator}/{denominator}") }
}

pub fn floats(script: &mut Script, random: &Random) {
    let unary: [Unary; 14] = [
        ("floor", f64::floor),
        ("ceiling", f64::ceil),
        ("truncate", f64::trunc),
        ("round", f64::round_ties_even),
        ("abs", f64::abs),
        ("-", |x| -x),
        ("exp", f64::exp),
        ("sin", f64::sin),
        ("cos", f64::cos),
        ("tan", f64::tan),
        ("atan", f64::atan),
        ("sqrt", f64::sqrt),
        ("log", f64::ln),
        ("asin", f64::asin),
    ];
    for _ in 0..80 {
        let (x, y, n) = (random.double(), random.double(), random.integer(62));
        let source = [float(x)];
        for (name, function) in unary.into_iter().chain([("acos", f64::acos as fn(f64) -> f64)]) {
            let is_complex = matches!(name, "sqrt" | "log" | "asin" | "acos") && function(x).is_nan() && !x.is_nan();
            if is_complex {
                script.check(format!("(real? ({name} {}))", source[0]), "#f");
            } else {
                script.call(name, &source, Some(float(function(x))));
            }
        }
        let is_whole = x.fract() == 0.0;
        let kinds = [("rational?", x.is_finite()), ("finite?", x.is_finite()), ("infinite?", x.is_infinite())];
        let exactness = [("exact-integer?", false), ("exact?", false), ("inexact?", true)];
        for (name, truth) in
            [kinds, exactness].concat().into_iter().chain([("integer?", is_whole), ("nan?", x.is_nan())])
        {
            script.call(name, &source, Some(boolean(truth)));
        }
        if !x.is_finite() || (1e-15..1e30).contains(&x.abs()) {
            script.call(random.word("exact inexact->exact"), &source, x.is_finite().then(|| fraction(x)));
        }
        script.call(random.word("inexact exact->inexact"), &[n.to_string()], Some(float(n as f64)));
        script.call("number->string", &source, Some(format!("\"{}\"", float(x))));
        script.call("string->number", &[format!("\"{}\"", float(y))], Some(float(y)));
        for (left, a) in [(float(y), y), (n.to_string(), n as f64)] {
            for (name, result) in [("+", a + x), ("-", a - x), ("*", a * x), ("/", a / x), ("atan", a.atan2(x))] {
                script.call(name, &[left.clone(), float(x)], Some(float(result)));
            }
        }
        script.call("expt", &[float(x.abs()), float(y)], Some(float(x.abs().powf(y))));
        // An integer and the float nearest to it are ordered by their exact values.
        for (name, holds) in orderings(&[i128::from(n), n as f64 as i128]) {
            script.call(name, &[n.to_string(), float(n as f64)], Some(holds));
        }
        let (a, b) = (random.integer(53), random.integer(30) | 1);
        for (name, result) in
            [("quotient", a / b), ("remainder", a % b), ("modulo", (a % b + b) % b), ("max", a.max(b))]
        {
            script.check(format!("(+ 0.0 ({name} {a}.0 {b}))"), float(result as f64));
        }
        script.call(
            "/",
            &[a.to_string(), b.to_string()],
            Some(if a % b == 0 { (a / b).to_string() } else { float(a as f64 / b as f64) }),
        );
    }
}
