//! Programs of the C-like languages that have many of one thing: branches, variables, arguments, fields.

use weft::Language::{self, Cvm, Decaf, Quartz};

use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;

/// The words that declare a function and a variable.
pub fn keywords(language: Language) -> (&'static str, &'static str) {
    match language {
        Cvm => ("fn", "let"),
        Decaf => ("fn", "var"),
        Quartz => ("", "var"),
        _ => ("fun", "var"),
    }
}

/// Runs a program that has so far only declared things, with a `main` that prints some integers.
fn run_main(script: &mut Script, checks: Vec<(String, usize)>) {
    let (function, _) = keywords(script.language);
    script.add(format!("{function} main() {{"));
    checks.into_iter().for_each(|(expression, value)| script.check(expression, value));
    script.add(match script.language {
        Decaf => "return 0; }",
        Quartz => "}",
        _ => "} main();",
    });
    script.run();
}

pub fn branches(script: &mut Script, random: &Random) {
    let (function, variable) = keywords(script.language);
    for size in random.sizes(600) {
        // Some keys come twice, and then the first counts. Some tests are constant.
        let keys = many(size, || (!random.one_in(10)).then(|| random.below(size * 2)));
        let arms = joined(keys.iter().enumerate(), "", |(index, key)| match key {
            Some(key) if index % 3 == 0 => format!("if (x == {key}) return {index}; else "),
            Some(key) => format!("if ({key} == x) {{ r = {index}; }} else "),
            None => format!("if (1 > 2) {{ return {index}; }} else "),
        });
        script.add(format!("{function} choose(x) {{ {variable} r = 0; {arms} r = {size}; return r; }}"));
        let opening =
            joined(0..size, "", |level| format!("if (x > {level}) {{ {variable} e = d + 1; {{ {variable} d = e; "));
        let closing = "return d; } }".repeat(size);
        script.add(format!("{function} depth(x) {{ {variable} d = 0; {opening} {closing} return d; }}"));
        let mut checks = Vec::new();
        for at in many(8, || random.place(size)) {
            let key = keys.get(at).copied().flatten().unwrap_or(size * 2);
            checks.push((format!("choose({key})"), keys.iter().position(|other| *other == Some(key)).unwrap_or(size)));
            checks.push((format!("depth({at})"), at));
        }
        run_main(script, checks);
    }
}

/// An expression that depends on each of some variables and on their order, with its value.
fn weighted(name: impl Fn(usize) -> String, values: &[usize]) -> (String, usize) {
    let terms = joined(0..values.len(), "", |index| format!(" + {} * {}", name(index), index % 97 + 1));
    (format!("0{terms}"), values.iter().enumerate().map(|(index, value)| value * (index % 97 + 1)).sum())
}

pub fn variables(script: &mut Script, random: &Random) {
    let (function, variable) = keywords(script.language);
    for size in random.sizes(600) {
        let mut checks = Vec::new();
        for name in ["global", "local"] {
            let mut values = many(size, || random.below(1000));
            let declarations = joined(0..size, " ", |index| format!("{variable} {name}{index} = {};", values[index]));
            let changes = joined(0..size.min(20), " ", |_| {
                let (to, from) = (random.place(size - 1), random.place(size - 1));
                values[to] = values[from] + 1;
                format!("{name}{to} = {name}{from} + 1;")
            });
            let (sum, value) = weighted(|index| format!("{name}{index}"), &values);
            let (outside, inside) = if name == "global" { (&*declarations, "") } else { ("", &*declarations) };
            script.add(format!("{outside} {function} {name}s() {{ {inside} {changes} return {sum}; }}"));
            checks.push((format!("{name}s()"), value));
        }
        let arguments = many(size.min(255), || random.below(1000));
        let (sum, value) = weighted(|index| format!("p{index}"), &arguments);
        let parameters = joined(0..arguments.len(), ", ", |index| format!("p{index}"));
        script.add(format!("{function} wide({parameters}) {{ return {sum}; }}"));
        checks.push((format!("wide({})", joined(&arguments, ", ", usize::to_string)), value));

        script.add(format!("{function} f0(x) {{ return x; }}"));
        (0..size)
            .for_each(|index| script.add(format!("{function} f{}(x) {{ return f{index}(x + 1) + 2; }}", index + 1)));
        checks.push((format!("f{size}(0)"), size * 3));
        run_main(script, checks);
    }
}

pub fn closures_and_classes(script: &mut Script, random: &Random) {
    for size in random.sizes(300).into_iter().skip(1) {
        // Captured variables, of which some are assigned after the capture, through two functions.
        let mut values = many(size, || random.below(1000));
        let declarations = joined(0..size, " ", |index| format!("var v{index} = {};", values[index]));
        let changes = joined(many(size / 3, || random.place(size - 1)), " ", |index| {
            values[index] += 1;
            format!("v{index} = v{index} + 1;")
        });
        let (sum, value) = weighted(|index| format!("v{index}"), &values);
        let inner =
            format!("fun middle() {{ fun read() {{ return {sum}; }} return read; }} fun change() {{ {changes} }}");
        script.add(format!("fun outer() {{ {declarations} {inner} var read = middle(); change(); return read; }}"));
        script.check("outer()()", value);

        // Fields that come in two orders, and a line of classes that each add a method and override another.
        let mut order: Vec<_> = (0..size).collect();
        let fill =
            |object, order: &[usize]| joined(order, " ", |index| format!("{object}.f{index} = {};", values[*index]));
        script.add(format!(
            "class Full {{ init() {{ {} }} }} class C0 {{ depth() {{ return 0; }} }}",
            fill("this", &order)
        ));
        random.shuffle(&mut order);
        script.add(format!("var bare = C0(); {}", fill("bare", &order)));
        script.add(format!("fun total(o) {{ return {}; }}", weighted(|index| format!("o.f{index}"), &values).0));
        script.check("total(Full()) + total(bare)", value * 2);
        for (index, value) in values.iter().enumerate() {
            let methods = format!("m{index}() {{ return {value}; }} depth() {{ return super.depth() + 1; }}");
            script.add(format!("class C{} < C{index} {{ {methods} }}", index + 1));
        }
        script.add(format!("var last = C{size}();"));
        script.check(weighted(|index| format!("last.m{index}()"), &values).0, value);
        script.check("last.depth()", size);
        script.run();
    }
}
