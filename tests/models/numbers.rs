//! The numbers of A# and Lox, against Rust's doubles.

use weft::Language;

use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;
use crate::value::{number, number_source};

/// A function of one double, with its name.
pub type Unary = (&'static str, fn(f64) -> f64);

pub const MATHS: &str = "sqrt floor ceil round abs sin cos tan asin acos atan exp log pow atan2 min max";

const UNARY: [Unary; 12] = [
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("round", f64::round),
    ("abs", f64::abs),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("exp", f64::exp),
    ("log", f64::ln),
];

pub fn maths(script: &mut Script, random: &Random) {
    let coerces = script.language == Language::ASharp;
    let source =
        |x: f64| if coerces && x.is_finite() && random.one_in(8) { format!("\"{x:e}\"") } else { number_source(x) };
    for _ in 0..120 {
        let (x, y) = (random.double(), if random.one_in(2) { random.double() } else { random.below(70) as f64 - 5.0 });
        for (name, function) in UNARY {
            script.call(name, &[source(x)], Some(number(function(x))));
        }
        script.call("sqrt", &[source(x)], (x >= 0.0 || x.is_nan()).then(|| number(x.sqrt())));
        script.call("pow", &[source(x), source(y)], Some(number(x.powf(y))));
        script.call("atan2", &[source(x), source(y)], Some(number(x.atan2(y))));
    }
    for count in many(60, || random.within(1..4)).into_iter().chain([8, 9, 17, 100, 255]) {
        let mut numbers = many(count, || random.double());
        numbers.iter_mut().filter(|x| count > 3 && x.is_nan()).for_each(|x| *x = 0.0);
        let sources: Vec<_> = numbers.iter().map(|x| source(*x)).collect();
        numbers.sort_by(f64::total_cmp);
        for (name, extreme) in [("min", numbers[0]), ("max", numbers[count - 1])] {
            script.call(
                name,
                &sources,
                Some(number(if numbers.iter().any(|x| x.is_nan()) { f64::NAN } else { extreme })),
            );
        }
    }
}

pub fn numerals(script: &mut Script, random: &Random) {
    for _ in 0..500 {
        let (x, decimals) = (random.double(), random.pick(&[random.below(4), random.below(20), random.below(101)]));
        let source = [number_source(x)];
        script.call("str", &source, Some(number(x)));
        script.call("float", &[format!("\"{}\"", number(x))], Some(number(x)));
        script.call("int", &source, x.is_finite().then(|| number(x.trunc() + 0.0)));
        let fixed = if x.is_finite() { format!("{x:.decimals$}") } else { number(x) };
        script.call("fixed", &[number_source(x), decimals.to_string()], Some(fixed));
    }
    // Numerals of any length, as strings and as literals.
    let digits = |count| joined(0..count, "", |_| random.below(10).to_string());
    for length in (1..25).cycle().take(120).chain(random.sizes(400).into_iter().skip(1)) {
        let (whole, fraction) = (digits(length), digits(random.within(1..length + 2)));
        let hexadecimal = u128::from(random.bits()) << random.below(64) >> random.below(64) | 1;
        let scientific = format!("{whole}.{fraction}e{}", random.below(700) as i32 - 350);
        let grouped = joined(whole.chars(), "_", String::from);
        let plain = [whole, format!("{}.{fraction}", digits(random.within(1..4))), scientific, grouped];
        let mut numerals = plain.map(|text| (text.replace('_', "").parse::<f64>().unwrap(), text)).to_vec();
        numerals.push((hexadecimal as f64, format!("{hexadecimal:#x}")));
        for (index, (value, text)) in numerals.into_iter().enumerate() {
            let (sign, factor) = random.pick(&[("", 1.0), ("", 1.0), (" +", 1.0), ("-", -1.0)]);
            script.call("float", &[format!("\"{sign}{text}\"")], Some(number(value * factor)));
            if index < 2 || script.language == Language::ASharp {
                script.check(&text, number(value));
            }
            if random.one_in(30) {
                script.fails(format!("float(\"{text}{}\")", random.word("z _ ..1 -")));
            }
        }
    }
    for (source, kind, truth) in [("nil", "nil", false), ("0", "number", true), ("\"\"", "string", true)] {
        script.call("type", &[source.into()], Some(kind));
        script.call("bool", &[source.into()], Some(truth));
    }
    for size in random.sizes(1000) {
        script.call("list", &[size.to_string(), "1".into()], Some(format!("{:?}", vec![1; size])));
    }
}

/// A seed fixes the numbers for good: they are SplitMix64's, from the seed's bits.
pub fn random(script: &mut Script, random: &Random) {
    for count in random.sizes(1100) {
        let seed = random.integer(54) as f64;
        let numbers = (1..=count as u64).map(|turn| {
            let state = seed.to_bits().wrapping_add(turn.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let rounds = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)];
            let mixed = rounds.iter().fold(state, |bits, (shift, factor)| (bits ^ bits >> shift).wrapping_mul(*factor));
            number((mixed >> 11) as f64 / 2_f64.powi(53)) + "\n"
        });
        let statement = format!("seed_random({seed}); for (var i = 0; i < {count}; i = i + 1) print random();");
        script.prints(statement, numbers.collect::<String>());
    }
}
