//! Scheme's characters, the order and case of its strings, and its ports.

use super::datum::{character, string, symbol};
use super::{boolean, or_false, orderings};
use crate::data::many;
use crate::random::Random;
use crate::script::Script;

pub const CHARACTERS: &str = "char->integer integer->char digit-value char-upcase char-downcase char-foldcase \
    char-alphabetic? char-numeric? char-whitespace? char-upper-case? char-lower-case? char=? char<? char<=? char>? \
    char>=? char-ci=? char-ci<? char-ci<=? char-ci>? char-ci>=?";

/// A character in another case, unless that takes several.
fn recased(original: char, mapped: impl Iterator<Item = char>) -> char {
    if let [single] = mapped.collect::<Vec<_>>()[..] { single } else { original }
}

/// Unicode's simple case folding, for the characters of [`Random::text`].
fn folded(original: char) -> char {
    if original == 'ς' { 'σ' } else { recased(original, original.to_lowercase()) }
}

pub fn characters(script: &mut Script, random: &Random) {
    for any in ('\0'..='\u{7f}').chain(many(100, || random.character())) {
        let (source, code) = ([character(any)], u32::from(any));
        script.call("char->integer", &[format!("#\\x{code:x}")], Some(code));
        script.call("integer->char", &[code.to_string()], Some(&source[0]));
        // Rust does not tell the decimal digits of other scripts from their other numerals.
        if any.is_ascii() || !any.is_numeric() {
            script.call("digit-value", &source, Some(or_false(any.to_digit(10))));
            script.call("char-numeric?", &source, Some(boolean(any.is_ascii_digit())));
        }
        script.call("char-upcase", &source, Some(character(recased(any, any.to_uppercase()))));
        script.call("char-downcase", &source, Some(character(recased(any, any.to_lowercase()))));
        let classes = [
            ("alphabetic", any.is_alphabetic()),
            ("whitespace", any.is_whitespace()),
            ("upper-case", any.is_uppercase()),
            ("lower-case", any.is_lowercase()),
        ];
        for (class, truth) in classes {
            script.call(&format!("char-{class}?"), &source, Some(boolean(truth)));
        }
    }
    for _ in 0..60 {
        let row: Vec<_> = random.text(random.within(2..4)).chars().collect();
        let sources: Vec<_> = row.iter().map(|item| character(*item)).collect();
        script.call("char-foldcase", &sources[..1], Some(character(folded(row[0]))));
        for (kind, row) in [("char", row.clone()), ("char-ci", row.into_iter().map(folded).collect())] {
            for (order, holds) in orderings(&row) {
                script.call(&format!("{kind}{order}?"), &sources, Some(holds));
            }
        }
    }
}

pub const ORDER: &str = "string-upcase string-downcase string-foldcase string=? string<? string<=? string>? string>=? \
    string-ci=? string-ci<? string-ci<=? string-ci>? string-ci>=? symbol=? symbol<? symbol->string string->symbol";

pub fn order(script: &mut Script, random: &Random) {
    for size in random.sizes(5000) {
        let text = random.text(size);
        let other = String::from_iter(random.nearly(&text.chars().collect::<Vec<_>>()));
        script.add(format!("(define a {}) (define b {})", string(&text), string(&other)));
        let fold = |text: &str| text.chars().map(folded).collect::<String>().replace('ß', "ss");
        script.check("(string-upcase a)", string(&text.to_uppercase()));
        script.check("(string-downcase a)", string(&text.to_lowercase()));
        script.check("(string-foldcase a)", string(&fold(&text)));
        for (kind, row) in [("string", [text.clone(), other.clone()]), ("string-ci", [fold(&text), fold(&other)])] {
            for (order, holds) in orderings(&row) {
                script.check(format!("({kind}{order}? a b)"), holds);
            }
        }
        script.check("(string-ci=? a (string-upcase a))", "#t");
        script.add(format!("(define x (string->symbol a)) (define y '{})", symbol(&other)));
        script.check("(symbol->string y)", string(&other));
        for (test, truth) in [("eq?", text == other), ("symbol=?", text == other), ("symbol<?", text < other)] {
            script.check(format!("({test} x y)"), boolean(truth));
        }
        script.run();
    }
}

pub const PORTS: &str = "read-char peek-char read-line read-string write-char write-string display newline \
    current-input-port current-output-port flush-output flush-output-port eof-object eof-object?";

pub fn ports(script: &mut Script, random: &Random) {
    for size in random.sizes(40_000) {
        let (first, counted) = (random.pick(&['a', 'é', '漢', '😀']), random.text(size + 1).replace('\r', "r"));
        let line = random.text(size).replace(['\r', '\n'], " ");
        script.input += &format!("{first}{counted}{line}\n");
        script.prints("(write-char (peek-char)) (display (read-char (current-input-port)))", format!("{first}{first}"));
        script.prints(format!("(display (read-string {})) (newline) (flush-output)", size + 1), counted + "\n");
        let part = random.range(size);
        let statement = format!("(write-string (read-line) (current-output-port) {} {})", part.start, part.end);
        script.prints(
            statement + " (flush-output-port)",
            line.chars().take(part.end).skip(part.start).collect::<String>(),
        );
    }
    script.check("(list (eof-object? (read-line)) (eq? (read-char) (eof-object)))", "(#t #t)");
}
