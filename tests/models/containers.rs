//! A#'s sets, heaps, bytes and ranges, and the functions and methods that go through a container.

use std::collections::BinaryHeap;

use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;
use crate::value::{list, quote};

pub const TRAVERSALS: &str =
    "map filter reduce any all contains sum enumerate zip range parallel_map copy sort_by get extend items repr";
pub const TEXTS_AND_BYTES: &str = "bytes text slice read_bytes write_bytes contains lines pad_left pad_right";

fn counts(random: &Random, size: usize) -> Vec<usize> {
    many(size, || random.below(size * 2))
}

fn distinct(items: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    items.into_iter().filter(|item| seen.insert(*item)).collect()
}

fn pairs(items: impl IntoIterator<Item = (usize, usize)>) -> String {
    format!("[{}]", joined(items, ", ", |(a, b)| format!("({a}, {b})")))
}

pub fn sets(script: &mut Script, random: &Random) {
    for size in random.sizes(2000) {
        let (a, b, item) = (counts(random, size), counts(random, size), random.below(size + 1));
        script.add(format!("var a = set({}); var b = {}; var c = a.copy();", list(a.clone()), list(b.clone())));
        let (a, others) = (distinct(a), b.iter().collect::<std::collections::HashSet<_>>());
        let having = |wanted| list(a.iter().copied().filter(|it| others.contains(it) == wanted));
        script.check("list(a.union(b))", list(distinct(a.iter().chain(&b).copied())));
        script.check("list(a.intersection(b))", having(true));
        script.check("list(a.difference(b))", having(false));
        script.check(
            format!("[a.has({item}), a.remove({item}), {item} in a]"),
            format!("[{0}, {0}, false]", a.contains(&item)),
        );
        script.add(format!("a.add({item});"));
        script.check("list(a)", list(a.iter().copied().filter(|it| *it != item).chain([item])));
        script.check("list(c)", list(a));
        script.run();
    }
}

pub fn heaps(script: &mut Script, random: &Random) {
    for size in random.sizes(2000) {
        let (items, mut model, mut taken) = (counts(random, size), BinaryHeap::new(), Vec::new());
        for item in &items {
            model.push(*item);
            taken.extend(if item % 3 == 0 { model.pop() } else { model.peek().copied() });
        }
        taken.extend(std::iter::from_fn(|| model.pop()));
        for (less, sign) in [("", "-"), ("fun (a, b) => a > b", "")] {
            script.add(format!(
                "var h = heap({less}), taken = [];
                for (var x in {}) {{ h.push({sign}x); taken.push(x % 3 == 0 ? h.pop() : h.peek()); }}
                while (len(h) > 0) taken.push(h.pop());",
                list(items.clone())
            ));
            script.check("taken.map(abs)", list(taken.clone()));
        }
        script.run();
    }
}

pub fn traversals(script: &mut Script, random: &Random) {
    for size in random.sizes(2000) {
        let (xs, limit, step) = (counts(random, size), random.below(2 * size + 1), random.within(1..5));
        let each = || xs.iter().copied();
        script.add(format!("var xs = {}; fun low(x) => x < {limit};", list(each())));
        script.check("xs.map(fun (x) => x * 2)", list(each().map(|x| x * 2)));
        script.check("xs.filter(low)", list(each().filter(|x| *x < limit)));
        script.check("xs.reduce(fun (a, x) => (a * 3 + x) % 1009, 1)", each().fold(1, |a, x| (a * 3 + x) % 1009));
        script.check("xs.any(low)", each().any(|x| x < limit));
        script.check("xs.all(low)", each().all(|x| x < limit));
        script.check(format!("xs.contains({limit})"), xs.contains(&limit));
        script.check("sum(xs, 1)", each().sum::<usize>() + 1);
        script.check("enumerate(xs, 2)", pairs((2..).zip(each())));
        script.check(format!("zip(range(1, {limit}, {step}), xs)"), pairs((1..limit).step_by(step).zip(each())));
        script.check("parallel_map(xs, fun (x) => x + 1)", list(each().map(|x| x + 1)));
        let mut sorted = xs.clone();
        sorted.sort_by_key(|x| x % 10);
        script.check("xs.copy().sort_by(fun (x) => x % 10)", list(sorted));
        script.add("var m = {}; for (var x in xs) m[x] = m.get(x, 0) + 1; xs.extend(xs);");
        let tally = distinct(each()).into_iter().map(|key| (key, each().filter(|x| *x == key).count()));
        script.check("m.items()", pairs(tally));
        script.check("repr(xs)", list(each().chain(each())));
        script.run();
    }
}

pub fn texts_and_bytes(script: &mut Script, random: &Random) {
    let folder = tempfile::tempdir().unwrap();
    let path = quote(folder.path().join("data").to_str().unwrap());
    for size in random.sizes(2000) {
        let (text, part, extra) = (random.text(size), random.text(random.below(3)), random.below(5));
        script.add(format!("var s = {}; write_bytes({path}, bytes(s));", quote(&text)));
        script.check(format!("s.contains({})", quote(&part)), text.contains(&part));
        script.check("s.lines()", list(text.lines().map(String::from)));
        script.check(format!("s.pad_left({}, \"é\")", size + extra), "é".repeat(extra) + &text);
        script.check(format!("s.pad_right({})", size + extra), text.clone() + &" ".repeat(extra));
        script.check(format!("read_bytes({path}).text()"), &text);
        let range = random.range(text.len());
        let bytes = text.as_bytes()[range.clone()].iter().map(|byte| usize::from(*byte));
        script.check(format!("list(bytes(s).slice({}, {}))", range.start, range.end), list(bytes));
        script.run();
    }
}
