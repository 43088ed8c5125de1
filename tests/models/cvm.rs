//! The built-ins of CVM++.

use crate::data::many;
use crate::numbers::Unary;
use crate::random::Random;
use crate::script::Script;
use crate::strings::tame;
use crate::value::number;

/// A float as CVM++ prints it.
pub fn float(value: f64) -> String {
    if !value.is_finite() {
        return number(value);
    }
    let trimmed = format!("{value:.6}").trim_end_matches('0').to_owned();
    if trimmed.ends_with('.') { trimmed + "0" } else { trimmed }
}

pub fn float_source(value: f64) -> String {
    match value {
        _ if value.is_nan() => "sqrt(-1)".into(),
        _ if value.is_infinite() => format!("({:?} * pow(10, 400))", value.signum()),
        _ => format!("{value:?}"),
    }
}

pub fn integer_source(value: i64) -> String {
    if value == i64::MIN { format!("({} - 1)", value + 1) } else { value.to_string() }
}

pub fn numbers(script: &mut Script, random: &Random) {
    let unary: [Unary; 5] =
        [("sqrt", f64::sqrt), ("floor", f64::floor), ("ceil", f64::ceil), ("round", f64::round), ("float", |x| x)];
    for _ in 0..120 {
        let (x, n) = (random.double(), random.integer(64));
        let m = random.pick(&[n.wrapping_add(1), n.wrapping_sub(1), random.integer(64)]);
        let (real, whole) = ([float_source(x)], [integer_source(n)]);
        for (name, function) in unary {
            script.call(name, &real, Some(float(function(x))));
            script.call(name, &whole, Some(float(function(n as f64))));
        }
        script.call("pow", &[float_source(x), (n % 9).to_string()], Some(float(x.powf((n % 9) as f64))));
        script.call("abs", &real, Some(float(x.abs())));
        script.call("abs", &whole, Some(n.wrapping_abs()));
        script.call("int", &real, i64::try_from(x as i128).ok().filter(|_| !x.is_nan()));
        script.call("int", &whole, Some(n));
        script.call("min", &[integer_source(n), integer_source(m)], Some(n.min(m)));
        script.call("max", &[integer_source(n), integer_source(m)], Some(n.max(m)));
        let mixed = [integer_source(n), float_source(x)];
        script.call("min", &mixed, Some(if x < n as f64 { float(x) } else { n.to_string() }));
        script.call("max", &mixed, Some(if x > n as f64 { float(x) } else { n.to_string() }));
        for (source, printed, kind, truth) in
            [(real, float(x), "float", x != 0.0), (whole, n.to_string(), "int", n != 0)]
        {
            script.check(format!("\"<\" + {}", source[0]), format!("<{printed}"));
            script.call("str", &source, Some(printed));
            script.call("type", &source, Some(kind));
            script.call("bool", &source, Some(truth));
        }
    }
}

pub fn texts(script: &mut Script, random: &Random) {
    for _ in 0..150 {
        let (n, x, rest) = (random.integer(64), random.double(), random.pick(&["", "x1", " 2", "e", "é"]));
        let zeros = "0".repeat(random.place(30));
        let signed = format!("{}{zeros}{}", if n < 0 { "-" } else { "" }, n.unsigned_abs());
        script.call("int", &[format!("\" {signed}{rest}\"")], Some(n));
        script.input += &format!("{signed}{rest}\n");
        script.check("input()", if rest.is_empty() { n.to_string() } else { format!("{signed}{rest}") });
        if x.is_finite() {
            script.check(format!("float(\"{x:?}{rest}\") == {x:?}"), true);
            script.input += &format!("{x:?}\n");
            script.check(format!("input() == {x:?}"), true);
        }
    }
    script.fails("int(\"9223372036854775808\")");
    for size in random.sizes(20_000) {
        let text = tame(&random.text(size));
        let other = tame(&random.nearly(&text.chars().collect::<Vec<_>>()).into_iter().collect::<String>());
        let both = [&text, &other].map(|text| format!("\"{text}\""));
        script.call("min", &both, Some((&text).min(&other)));
        script.call("max", &both, Some((&text).max(&other)));
        let unit = tame(&random.text(random.below(4)));
        script.check(format!("\"{unit}\" * {size} + 2 * {}", both[0]), unit.repeat(size) + &text.repeat(2));
        let values = many(size.min(300) + 1, || random.integer(60).to_string());
        script.prints(format!("print({})", values.join(", ")), values.join("\n") + "\n");
    }
}
