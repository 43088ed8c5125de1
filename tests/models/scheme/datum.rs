//! Scheme's data: how they are read, written, told apart and compared.

use super::numbers::float;
use super::{boolean, spaced};
use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;

/// A character as `write` gives it.
pub fn character(value: char) -> String {
    let names = "space newline tab return null alarm backspace escape delete page".split(' ');
    match " \n\t\r\0\x07\x08\x1b\x7f\x0c".chars().zip(names).find(|(named, _)| *named == value) {
        Some((_, name)) => format!("#\\{name}"),
        None if value.is_control() || value.is_whitespace() => format!("#\\x{:x}", u32::from(value)),
        None => format!("#\\{value}"),
    }
}

/// A string as `write` gives it.
pub fn string(text: &str) -> String {
    between('"', text)
}

/// A symbol, in the form that will do for any name.
pub fn symbol(name: &str) -> String {
    between('|', name)
}

fn between(quote: char, text: &str) -> String {
    let mut written = String::from(quote);
    for next in text.chars() {
        match next {
            '\n' | '\t' | '\r' | '\\' => written.extend(next.escape_debug()),
            '\x07' => written += "\\a",
            '\x08' => written += "\\b",
            _ if next == quote => written.extend(['\\', quote]),
            _ if next.is_control() => written += &format!("\\x{:x};", u32::from(next)),
            _ => written.push(next),
        }
    }
    written.push(quote);
    written
}

/// A datum in three notations, and the predicates that hold of it.
struct Datum {
    /// Any of the ways to spell it.
    source: String,
    written: String,
    displayed: String,
    kinds: &'static str,
}

impl Datum {
    fn atom(random: &Random) -> Self {
        let plain = |text: String, kinds| Self { source: text.clone(), written: text.clone(), displayed: text, kinds };
        let (text, any) = (random.text(random.below(12)), random.character());
        match random.below(9) {
            0 => {
                let (source, written) = random.pick(&[("#t", "#t"), ("#true", "#t"), ("#f", "#f"), ("#false", "#f")]);
                Self { source: source.into(), ..plain(written.into(), "boolean?") }
            }
            1 => plain(float(random.double()), "number? complex? real?"),
            2 => Self { displayed: any.into(), ..plain(character(any), "char?") },
            3 => Self { displayed: text.clone(), ..plain(string(&text), "string?") },
            4 => Self { displayed: format!("a {text}"), ..plain(symbol(&format!("a {text}")), "symbol?") },
            5 => plain(random.word("a list->x + - ... 1+ λ Abc a.b <=?").into(), "symbol?"),
            _ => plain(random.integer(62).to_string(), "number? complex? real?"),
        }
    }

    /// A list, a dotted list or a vector.
    fn container(random: &Random, items: &[Self]) -> Self {
        let (open, close, kinds) = match random.below(4) {
            0 => ("#(", ")", "vector?"),
            _ if items.is_empty() => ("(", ")", "null?"),
            1 => ("(", " . end)", "pair?"),
            _ => ("(", ")", "pair?"),
        };
        let gap = || random.pick(&[" ", " ", " ", " ", "\n\t", " ; é)\n", " #| a #| ) |# |# ", " #;(1 #;2) "]);
        Self {
            source: format!("{open}{}{close}", joined(items, "", |item| item.source.clone() + gap())),
            written: format!("{open}{}{close}", spaced(items.iter().map(|item| &item.written))),
            displayed: format!("{open}{}{close}", spaced(items.iter().map(|item| &item.displayed))),
            kinds,
        }
    }

    fn nested(random: &Random, depth: usize) -> Self {
        if depth == 0 || random.one_in(2) {
            return Self::atom(random);
        }
        Self::container(random, &many(random.below(5), || Self::nested(random, depth - 1)))
    }

    /// Defines it as `x` by quotation, and as `y` by `read`, and prints both.
    fn check(&self, script: &mut Script) {
        script.input += &format!("{}\n", self.source);
        script.add(format!("(define x '{}) (define y (read))", self.source));
        script.prints("(write x)", &self.written);
        script.prints("(display y)", &self.displayed);
        script.check("(equal? x y)", "#t");
    }
}

pub const KINDS: &str = "read write write-simple boolean? number? complex? real? char? string? symbol? vector? null? \
    pair? procedure? bytevector? port? textual-port? input-port? output-port? not boolean=? eq? eqv?";

pub fn reading_and_writing(script: &mut Script, random: &Random) {
    let predicates = KINDS.split_whitespace().skip(3).take_while(|name| *name != "not").collect::<Vec<_>>();
    let check_kinds = |script: &mut Script, kinds: &str| {
        let truths = predicates.iter().map(|name| boolean(kinds.split(' ').any(|kind| kind == *name)));
        script.check(
            format!("(vector {})", joined(&predicates, " ", |name| format!("({name} x)"))),
            format!("#({})", spaced(truths)),
        );
    };
    for _ in 0..120 {
        let datum = Datum::nested(random, 3);
        datum.check(script);
        check_kinds(script, datum.kinds);
        script.prints("(write-simple y)", &datum.written);
        script.check("(not x)", boolean(datum.written == "#f"));
        let is_object = ["string?", "vector?", "pair?"].contains(&datum.kinds);
        if !["\"\"", "#()"].contains(&&*datum.written) {
            script.check(format!("({} x y)", random.word("eq? eqv?")), boolean(!is_object));
        }
        if datum.kinds == "boolean?" {
            script.check("(boolean=? x y #t)", &datum.written);
        }
    }
    for (source, kinds) in [
        ("car", "procedure?"),
        ("(lambda () 1)", "procedure?"),
        ("(current-input-port)", "port? textual-port? input-port?"),
        ("(current-output-port)", "port? textual-port? output-port?"),
    ] {
        script.add(format!("(define x {source})"));
        check_kinds(script, kinds);
    }
    script.run();
    for size in random.sizes(3000) {
        Datum::container(random, &many(size, || Datum::atom(random))).check(script);
        (0..size.min(1000)).fold(Datum::atom(random), |inner, _| Datum::container(random, &[inner])).check(script);
        script.run();
    }
}

/// Structures that are long, deep or circular, and that differ in one place or in none.
pub fn equality(script: &mut Script, random: &Random) {
    for size in random.sizes(5000).into_iter().skip(1) {
        script.add(format!(
            "(define (long at) (let ((xs (iota {size}))) (when (< at {size}) (list-set! xs at 'odd)) xs))
             (define (deep at) (fold (lambda (x inner) (vector inner x)) \"core\" (long at)))
             (define (ring xs) (set-cdr! (last-pair xs) xs) xs)"
        ));
        for at in [size - 1, random.place(size), size] {
            let (shape, same) = (random.word("long deep"), boolean(at == size));
            script.check(format!("(equal? ({shape} {at}) ({shape} {size}))"), same);
            script.check(format!("(equal? (ring (long {size})) (ring (append (long {size}) (long {at}))))"), same);
        }
        script.check(format!("(ring (iota {size}))"), format!("#0=({} . #0#)", spaced(0..size)));
        script.run();
    }
}
