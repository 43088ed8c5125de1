//! Quartz's numbers, arrays and objects.

use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;
use crate::value::{number_source, shortest};

/// A number as Quartz prints it.
pub fn number(value: f64) -> String {
    if !value.is_finite() {
        return value.to_string().replace("inf", "Infinity");
    }
    shortest(value, -4..17, |mantissa, exponent| format!("{mantissa}E{exponent:+03}"))
}

pub fn values(script: &mut Script, random: &Random) {
    for value in many(1000, || random.double()) {
        script.check(number_source(value), number(value));
    }
    script.run();
    for size in random.sizes(5000).into_iter().skip(1) {
        let mut items = many(size, || random.below(1000).to_string());
        let mut fields = items[..size.min(1100)].to_vec();
        let literal = joined(fields.iter().enumerate(), ", ", |(index, value)| format!("f{index}: {value}"));
        script.add(format!("var xs = [{}]; var o = {{{literal}}}; var copy = array({size}.5);", items.join(", ")));
        script.check(format!("copy[{}]", size - 1), "nil");
        fields.resize(fields.len() + 3, "nil".into());
        for turn in 0..10 {
            let (at, field) = (random.place(size - 1), random.place(fields.len() - 1));
            script.check(format!("xs[{at}.9]"), &items[at]);
            script.check(format!("o.f{field}"), &fields[field]);
            script.add(format!("xs[{at}] = o.f{field} = {turn};"));
            (items[at], fields[field]) = (turn.to_string(), turn.to_string());
        }
        fields.iter().enumerate().for_each(|(index, value)| script.check(format!("o.f{index}"), value));
        script.prints("var i = 0; while (i < len(xs)) { print copy[i] = xs[i]; i = i + 1; }", items.join("\n") + "\n");
        script.check("copy", format!("<array[{size}]>"));
        script.run();
        script.fails(format!("array({size})[{size}]"));
    }
}
