//! Hints for a text that was refused because it is in another language.

use std::sync::Arc;

use super::{Context, Declarations, Language, front_end};
use crate::source::{Diagnostic, Source};

const DECAF_SIGNS: &[&str] = &["fn main"];

/// How a line may start in each of Weft's languages. That only makes it a suspect: it must also accept the text.
const OWN_SIGNS: [(Language, &[&str]); 5] = [
    (Language::Decaf, DECAF_SIGNS),
    (Language::Cvm, &["let ", "fn ", "# "]),
    (Language::ASharp, &["var ", "fun ", "class ", "print "]),
    (Language::Quartz, &["main("]),
    (Language::Scheme, &["(define", "(display", "(let", "(import", "(begin", "(write"]),
];

/// How a line may start in some languages that Weft does not run.
const FOREIGN_SIGNS: [(&str, &[&str]); 5] = [
    ("Python", &["def ", "elif ", "if __name__"]),
    ("JavaScript", &["console.log", "export "]),
    ("Lua", &["local ", "elseif "]),
    ("C or C++", &["#include <", "int main("]),
    ("Java", &["public class ", "public static "]),
];

/// Adds a hint to the first of `errors` if `source` seems not to be in `language`.
pub fn add_hint(language: Language, source: &Arc<Source>, context: &Context<'_>, errors: &mut [Diagnostic]) {
    let Some(first) = errors.first_mut().filter(|first| Arc::ptr_eq(&first.source, source) && !first.unfinished) else {
        return;
    };
    let errors_as = |other| {
        let declarations = &mut Declarations::clone(context.declarations);
        let Context { path, imports, piece, .. } = *context;
        front_end(other, source, Context { path, imports, piece, declarations }).err().unwrap_or_default()
    };
    let shows = |signs: &[&str]| {
        const LINES_SEARCHED: usize = 1000;
        source
            .text
            .lines()
            .take(LINES_SEARCHED)
            .any(|line| signs.iter().any(|sign| line.trim_start().starts_with(sign)))
    };
    // CVM++ checks so little that it accepts much faulty Decaf.
    let is_decaf = language == Language::Decaf && shows(DECAF_SIGNS);

    let comes_later = |error: &Diagnostic| !Arc::ptr_eq(&error.source, source) || error.span.line > first.span.line;
    if language == Language::Lox && errors_as(Language::ASharp).iter().all(comes_later) {
        first.help = Some(asharp_only());
    } else if let Some((other, _)) = OWN_SIGNS
        .into_iter()
        .find(|(other, signs)| *other != language && !is_decaf && shows(signs) && errors_as(*other).is_empty())
    {
        let hint = format!("this looks like {}: {}", other.title(), how_to_run(other));
        first.help = Some(first.help.take().map_or(hint.clone(), |help| format!("{help}; or else {hint}")));
    } else if let Some((other, _)) = FOREIGN_SIGNS.into_iter().find(|(_, signs)| shows(signs)) {
        first.help = Some(format!("this looks like {other}, but it is being read as {}", language.title()));
    }
}

/// The hint for something in a Lox text that only A# has.
pub fn asharp_only() -> String {
    format!("this is A# syntax, which Lox does not have: {}", how_to_run(Language::ASharp))
}

fn how_to_run(language: Language) -> String {
    format!("name the file .{}, or run it with --lang {language}", language.extension())
}
