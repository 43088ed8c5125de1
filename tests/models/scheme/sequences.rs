//! Scheme's vectors and strings, which have the same procedures, against vectors of characters.

use super::datum::{character, string};
use super::spaced;
use crate::data::many;
use crate::random::Random;
use crate::script::Script;

pub const VECTORS: &str = "vector make-vector vector-length vector-ref vector-set! vector-fill! vector-append \
    vector-copy vector-copy! vector->list list->vector vector->string string->vector vector-map vector-for-each";

pub const STRINGS: &str = "string make-string string-length string-ref string-set! string-fill! string-append \
    string-copy substring string-copy! string->list list->string string-map string-for-each";

pub fn vectors(script: &mut Script, random: &Random) {
    changes(script, random, "vector");
}

pub fn strings(script: &mut Script, random: &Random) {
    changes(script, random, "string");
}

/// Changes one sequence in every way. A vector holds characters too, and is shown as a string.
fn changes(script: &mut Script, random: &Random, kind: &str) {
    let (to_string, from_string) =
        if kind == "vector" { ("vector->string", "string->vector") } else { ("same", "string-copy") };
    let check = |script: &mut Script, expression: String, items: &[char]| {
        script.check(format!("({to_string} {expression})"), string(&String::from_iter(items)));
    };
    for size in random.sizes(20_000) {
        let mut items: Vec<_> = random.text(size).chars().collect();
        let original = items.clone();
        script.add(format!("(define s ({from_string} {}))", string(&String::from_iter(&items))));
        script.add(format!("(define original ({kind}-copy s))"));
        for step in [0, 1, 2, 2, 3, 0, 1] {
            let (part, item) = (random.range(size), random.character());
            let (start, end, to) = (part.start, part.end, random.place(size - part.len()));
            match step {
                0 if start < size => {
                    script.check(format!("({kind}-ref s {start})"), character(items[start]));
                    script.add(format!("({kind}-set! s {start} {})", character(item)));
                    items[start] = item;
                }
                1 if random.one_in(2) || start > 0 && end < size => {
                    script.add(format!("({kind}-fill! s {} {start} {end})", character(item)));
                    items[part].fill(item);
                }
                2 => {
                    script.add(format!("({kind}-copy! s {to} s {start} {end})"));
                    items.copy_within(part, to);
                }
                _ => {
                    script.add(format!("({kind}-copy! s {to} original {start} {end})"));
                    items[to..to + part.len()].copy_from_slice(&original[part]);
                }
            }
        }
        if size > 1 {
            // A fill that is as long as it can be, and long overlaps in both directions.
            script.add(format!("(define filled ({kind}-copy s)) ({kind}-fill! filled #\\é 1)"));
            check(script, "filled".into(), &[&items[..1], &vec!['é'; size - 1]].concat());
            script.add(format!("({kind}-copy! s 1 s 0 {}) ({kind}-copy! s 0 s 2)", size - 1));
            items.copy_within(..size - 1, 1);
            items.copy_within(2.., 0);
        }
        script.check(format!("({kind}-length s)"), size);
        check(script, format!("({kind}-append s ({kind}) original)"), &[&items[..], &original].concat());
        let (part, item) = (random.range(size), random.character());
        let copy = if kind == "string" { random.word("substring string-copy") } else { "vector-copy" };
        check(script, format!("({copy} s {} {})", part.start, part.end), &items[part.clone()]);
        check(script, format!("(list->{kind} ({kind}->list s {}))", part.start), &items[part.start..]);
        check(script, format!("(make-{kind} {size} {})", character(item)), &vec![item; size]);
        if size < 1100 {
            check(script, format!("({kind} {})", spaced(items.iter().map(|item| character(*item)))), &items);
            check(
                script,
                format!("({kind}-append {})", spaced(many(size, || format!("({kind} #\\a #\\é)")))),
                &['a', 'é'].repeat(size),
            );
            let upper: Vec<_> = items.iter().map(|item| if *item == 'a' { 'A' } else { *item }).collect();
            check(script, format!("({kind}-map (lambda (c) (if (eqv? c #\\a) #\\A c)) s)"), &upper);
            let least: Vec<_> = items.iter().zip(&original).map(|(a, b)| *a.min(b)).collect();
            check(script, format!("({kind}-map (lambda (a b) (if (char<? a b) a b)) s original)"), &least);
            script.prints(format!("({kind}-for-each write-char s)"), String::from_iter(&items));
        }
        script.run();
        if random.one_in(4) {
            script.fails(format!("({kind}-ref (make-{kind} {size} #\\a) {size})"));
            script.fails(format!("({kind}-copy! (make-{kind} {size} #\\a) 1 (make-{kind} {size} #\\b))"));
        }
    }
}
