//! The strings of the C-like languages, against vectors of characters.

use weft::Language;

use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;
use crate::value::{bound, found, list, quote};

fn string(characters: &[char]) -> String {
    characters.iter().collect()
}

fn source(characters: &[char]) -> String {
    quote(&string(characters))
}

/// A text without what some language's literals cannot hold.
pub fn tame(text: &str) -> String {
    text.replace(['"', '\\', '\r', '\0', '\n'], "~")
}

/// The texts to try at a size: every kind while that is cheap, and then one that is ASCII and one that is not.
fn texts(random: &Random, size: usize) -> Vec<Vec<char>> {
    let all = random.texts(size);
    if size < 100 { all.into() } else { vec![random.pick(&all[..2]), random.pick(&all[2..])] }
}

pub fn parts(script: &mut Script, random: &Random) {
    // A search may change its method after any number of false starts.
    for starts in 0..70 {
        script.check(format!("\"{}ab\".find(\"ab\")", "a".repeat(starts)), starts);
    }
    for size in random.sizes(70_000) {
        for text in texts(random, size) {
            script.add(format!("var s = {};", source(&text)));
            script.check("len(s)", size);
            script.fails(format!("s[{size}]"));
            for _ in 0..2 {
                let part = random.range(size);
                let (start, end) = (bound(random, part.start, size), bound(random, part.end, size));
                script.check(format!("s.slice({start}, {end})"), string(&text[part.clone()]));
                script.check(format!("len(s.slice({start}))"), size - part.start);
                if let Some(character) = text.get(part.end) {
                    script.check(format!("s[{}]", part.end), character);
                }
                let length = part.len().min(random.pick(&[1, 3, 9, 40, 300]));
                let (wanted, from) = (random.nearly(&text[part.end - length..part.end]), random.place(part.end));
                let index = (from..=size).find(|at| text[*at..].starts_with(&wanted));
                script.check(format!("s.find({}, {from})", source(&wanted)), found(index));
            }
            let at = random.place(size);
            let (front, back, other) = (random.nearly(&text[..at]), random.nearly(&text[at..]), random.nearly(&text));
            script.check(format!("s.starts_with({})", source(&front)), text.starts_with(&front));
            script.check(format!("s.ends_with({})", source(&back)), text.ends_with(&back));
            script.add(format!("var t = {}.slice(1);", source(&[&['x'], &other[..]].concat())));
            let order = [text == other, text < other, text >= other];
            script.check("[s == t, s < t, s >= t]", format!("{order:?}"));
            if size < 5000 {
                script.prints("for (var c in s) write(c);", string(&text));
            }
        }
        script.run();
    }
}

pub fn rewrites(script: &mut Script, random: &Random) {
    for size in random.sizes(70_000) {
        for characters in texts(random, size) {
            let (text, at) = (string(&characters), random.place(size));
            script.add(format!("var s = {};", quote(&text)));
            let old = string(&characters[at..size.min(at + random.within(1..4))]) + if at == size { "a" } else { "" };
            let new = random.text(random.below(4));
            script.check(format!("s.replace({}, {})", quote(&old), quote(&new)), text.replace(&old, &new));
            script.check(format!("s.split({})", quote(&old)), list(text.split(&old).map(String::from)));
            script.check("s.split()", list(text.split_whitespace().map(String::from)));
            if size < 5000 {
                script.check("s.split(\"\")", list(characters.iter().map(char::to_string)));
                script.check("s.replace(\"\", \"é\")", text.replace("", "é"));
            }
            script.check("s.upper()", text.to_uppercase());
            script.check("s.lower()", text.to_lowercase());
            let space = many(random.place(size.min(600)), || random.pick(&[' ', '\t', '\n', '\u{a0}', '\u{3000}']));
            script.check(format!("({0} + s + {0}).trim()", source(&space)), text.trim());
            script.check(format!("{}.repeat({size})", quote(&new)), new.repeat(size));
            script.check("s.repeat(3)", text.repeat(3));
        }
        // How a sigma is lowered depends on its neighbours, however long its word is.
        for unit in ["Σ", "ΑΣ''", "Α'Σ,"] {
            script.check(format!("\"{unit}\".repeat({size}).lower()"), unit.repeat(size).to_lowercase());
        }
        script.run();
    }
}

/// Strings that grow at either end from one another, none of which may change the one that it came from.
pub fn building(script: &mut Script, random: &Random) {
    let declare = if script.language == Language::Cvm { "let" } else { "var" };
    for size in random.sizes(5000) {
        let mut texts = many(3, || tame(&random.text(size)));
        texts.iter().enumerate().for_each(|(index, text)| script.add(format!("{declare} s{index} = \"{text}\";")));
        for _ in 0..12 {
            let (to, from, other) = (random.below(3), random.below(3), random.below(3));
            let (piece, count) = (tame(&random.text(random.place(9))), random.place(size.min(300)));
            let repeat = format!("s{to} = s{from}; for ({declare} i = 0; i < {count}; i = i + 1)");
            let (statement, text) = match random.below(5) {
                0 => (format!("s{to} = s{from} + \"{piece}\";"), texts[from].clone() + &piece),
                1 => (format!("s{to} = \"{piece}\" + s{from};"), piece + &texts[from]),
                2 => (format!("s{to} = s{from} + s{other};"), texts[from].clone() + &texts[other]),
                3 => (format!("{repeat} s{to} = s{to} + \"{piece}\";"), texts[from].clone() + &piece.repeat(count)),
                _ => (format!("{repeat} s{to} = \"{piece}\" + s{to};"), piece.repeat(count) + &texts[from]),
            };
            script.add(statement);
            let length = text.chars().count();
            script.check(format!("len(s{to})"), length);
            if script.language == Language::ASharp && length > 0 {
                let at = random.place(length - 1);
                script.check(format!("s{to}[{at}]"), text.chars().nth(at).unwrap());
            }
            texts[to] = text;
            script.check(format!("s{to} == s{other}"), texts[to] == texts[other]);
        }
        texts.iter().enumerate().for_each(|(index, text)| script.check(format!("s{index}"), text));
        script.run();
    }
    for character in many(200, || random.character()) {
        let code = u32::from(character);
        script.call("chr", &[code.to_string()], Some(character));
        script.call("ord", &[format!("chr({code}) + \"z\"")], Some(code));
    }
    for code in [-1, 0xd800, 0xdfff, 0x11_0000, (1_i64 << 32) + 65] {
        script.fails(format!("chr({code})"));
    }
}

pub fn literals(script: &mut Script, random: &Random) {
    let mut escapes = vec![("\\n", "\n"), ("\\t", "\t"), ("\\r", "\r"), ("\\\\", "\\"), ("\\\"", "\"")];
    match script.language {
        Language::ASharp => escapes.extend([("\\0", "\0"), ("\\q", "\\q"), ("\n", "\n"), ("\\u{d800}", "\\u{d800}")]),
        Language::Cvm => escapes.extend([("\\'", "'"), ("\\0", "\\0"), ("\n", "\n")]),
        Language::Lox => escapes = vec![("\\n", "\\n"), ("\\", "\\"), ("\n", "\n")],
        _ => {}
    }
    escapes.extend(["//", "/*", "#", "'"].map(|mark| (mark, mark)));
    for size in random.sizes(10_000) {
        let pieces = many(size, || match (random.below(4), random.character()) {
            (0, _) => Some(random.pick(&escapes)).map(|(written, meant)| (written.into(), meant.into())).unwrap(),
            (1, any) if script.language == Language::ASharp => (any.escape_unicode().to_string(), any.to_string()),
            (_, any) => (tame(&any.to_string()), tame(&any.to_string())),
        });
        let (written, meant): (String, String) = pieces.into_iter().unzip();
        script.check(format!("\"{written}\""), meant);
    }
}

pub fn streams(script: &mut Script, random: &Random) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("text").display().to_string().replace('\\', "/");
    for size in random.sizes(70_000) {
        let line = tame(&random.text(size));
        script.input += &format!("é{line}{}", random.pick(&["\n", "\r\n"]));
        script.check("getc() * 256 + getc()", 0xc3a9);
        script.prints("var line = input(\"> \"); write(line, 1, nil);", format!("> {line}1nil"));
        script.add(format!("write_file(\"{path}\", \"a\" + line + chr(13) + chr(10) + line);"));
        script.check(format!("read_file(\"{path}\")"), format!("a{line}\n{line}"));
    }
    let lines = many(5000, || tame(&random.text(random.below(40))));
    script.input += &joined(&lines, "", |line| format!("{line}\r\n"));
    script.prints("while (line = input()) print line;", lines.join("\n") + "\n");
    script.check("getc()", -1);
    script.run();
}
