//! A#'s lists, against vectors.

use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;
use crate::value::{Value, bound, found, list, quote};

/// Declares `xs`, a list of any values.
fn declare(script: &mut Script, random: &Random, size: usize) -> Vec<Value> {
    let items = many(size, || Value::atom(random));
    script.add(format!("var xs = {};", list(items.clone()).source()));
    items
}

pub fn changes(script: &mut Script, random: &Random) {
    for size in random.sizes(20_000) {
        let mut items = declare(script, random, size);
        for _ in 0..24 {
            let (item, at, count) = (Value::atom(random), random.place(items.len()), random.place(size.min(3000) + 4));
            let source = item.source();
            match random.below(8) {
                0 => {
                    script.check(format!("xs.insert({at}, {source})"), Value::Nil);
                    items.insert(at, item);
                }
                1 => {
                    script.add(format!("for (var i = 0; i < {count}; i += 1) xs.push(i);"));
                    items.extend((0..count).map(Value::from));
                }
                2 => {
                    script.add("xs.reverse();");
                    items.reverse();
                }
                _ if at == items.len() => script.fails(format!("xs.remove({at})")),
                3 | 4 => script.check(format!("xs.remove({at})"), items.remove(at)),
                5 => {
                    let count = count.min(items.len());
                    let popped = joined(items.drain(items.len() - count..).rev(), "", |item| item.to_string());
                    script.prints(format!("for (var i = 0; i < {count}; i += 1) write(xs.pop());"), popped);
                }
                6 => script.check(format!("xs[{at}]"), &items[at]),
                _ => {
                    script.add(format!("xs[{at}] = {source};"));
                    items[at] = item;
                }
            }
            script.check("len(xs)", items.len());
        }
        script.fails(format!("xs[{}]", items.len()));
        script.fails(format!("xs.insert({}, 0)", items.len() + 1));
        script.check("xs", list(items));
        script.run();
    }
}

pub fn queries(script: &mut Script, random: &Random) {
    for size in random.sizes(20_000) {
        let items = declare(script, random, size);
        for part in [random.range(size), random.range(size), size.min(1)..size] {
            let (start, end) = (bound(random, part.start, size), bound(random, part.end, size));
            script.check(format!("xs.slice({start}, {end})"), list(items[part].to_vec()));
            script.check(format!("xs.slice({end}, {start})"), "[]");
        }
        for at in [random.place(size), random.place(size), size.saturating_sub(1), size] {
            let wanted = items.get(at).cloned().unwrap_or(Value::Number(-1.5));
            let index = items.iter().position(|item| *item == wanted);
            script.check(format!("xs.index_of({})", wanted.source()), found(index));
        }
        let separator = random.text(random.below(4));
        script.check(format!("xs.join({})", quote(&separator)), joined(&items, &separator, Value::to_string));
        script.add("xs.slice().push(1);");
        script.check("len(xs)", size);

        let (low, high) = (random.place(size), random.place(size + 1));
        let mut numbers = vec![7; size + 2];
        (numbers[low], numbers[high]) = (3, 9);
        script.add(format!("var ns = list({}, 7); ns[{low}] = 3; ns[{high}] = 9;", size + 2));
        script.check("[min(ns), max(ns)]", list([*numbers.iter().min().unwrap(), 9]));
        script.check("ns.join()", joined(numbers, "", |number| number.to_string()));
        script.run();
    }
}

pub fn sorting(script: &mut Script, random: &Random) {
    for size in random.sizes(20_000) {
        // NaN goes last, and the two zeros keep their order.
        let mut pool = many(size.min(200) + 1, || random.double());
        pool.retain(|number| !number.is_nan() && *number != 0.0);
        pool.push(0.0);
        let mut numbers = many(size, || if random.one_in(8) { random.pick(&pool) } else { random.integer(24) as f64 });
        script.add(format!("var xs = {};", list(numbers.iter().copied().map(Value::Number)).source()));
        for extra in [vec![], vec![-0.0, f64::NAN, 0.0, -0.0, f64::INFINITY]] {
            for number in extra {
                let at = random.place(numbers.len());
                script.add(format!("xs.insert({at}, {});", Value::Number(number).source()));
                numbers.insert(at, number);
            }
            numbers.sort_by(|a, b| a.partial_cmp(b).unwrap_or(a.is_nan().cmp(&b.is_nan())));
            script.check("xs.sort()", list(numbers.iter().copied().map(Value::Number)));
        }

        // Strings with a start in common, which is long where they are few.
        let start = random.text(random.pick(&[0, 3, 7, 8, if size < 300 { 254 } else { 9 }]));
        let mut texts = many(size / 2, || start.clone() + &random.text(random.below(5)));
        script.add(format!("var texts = {};", list(texts.clone()).source()));
        texts.sort();
        script.check("texts.sort()", list(texts));

        let keys = random.keys(size / 4 + size.min(40));
        let mut order: Vec<_> = (0..keys.len()).collect();
        script.add(format!("var keys = {}; var order = {};", list(keys.clone()), list(order.clone())));
        order.sort_by_key(|index| keys[*index]);
        script.check("order.sort(fun (a, b) { return keys[a] < keys[b]; })", list(order));
        script.run();
    }
}

pub fn printed_forms(script: &mut Script, random: &Random) {
    for _ in 0..200 {
        let value = Value::nested(random, 3);
        let kind = match value {
            Value::Nil => "nil",
            Value::Bool(_) => "boolean",
            Value::Number(_) => "number",
            Value::Text(_) => "string",
            Value::List(_) => "list",
            Value::Map(_) => "map",
        };
        script.call("str", &[value.source()], Some(&value));
        script.call("type", &[value.source()], Some(kind));
        script.call("bool", &[value.source()], Some(!matches!(value, Value::Nil | Value::Bool(false))));
        script.check(format!("\"<\" + {}", value.source()), format!("<{value}"));
    }
    // What is shared is printed each time, and only what holds itself is cut short.
    for depth in random.sizes(2000) {
        script.add("var shared = [1]; var core = [shared]; var xs = core;");
        script.add(format!("for (var i = 0; i < {depth}; i += 1) xs = [{{0: xs}}, shared];"));
        script.add("core.push(xs);");
        script.check("xs", format!("{}[[1], [...]]{}", "[{0: ".repeat(depth), "}, [1]]".repeat(depth)));
    }
}
