//! What to suggest to someone who has mistyped, or who writes as another language taught them.

use super::lexer::Lexer;
use super::{Dialect, Kind};
use crate::lang::{Language, mistaken};
use crate::source::did_you_mean;

/// The quotation marks that word processors put in place of `"` and `'`.
const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];

/// Spellings that mean the same in one language or another.
const SYNONYMS: [&[&str]; 10] = [
    &["and", "&&"],
    &["or", "||"],
    &["not", "!"],
    &["var", "let", "const", "local", "int", "float", "auto"],
    &["fun", "fn", "function", "func", "def"],
    &["print", "echo", "puts", "println"],
    &["nil", "null", "None", "NULL", "undefined"],
    &["true", "True"],
    &["false", "False"],
    &["this", "self"],
];

/// How this language spells what others spell as `foreign`.
fn translate(dialect: &Dialect, foreign: &str) -> Option<String> {
    let synonyms = SYNONYMS.iter().find(|synonyms| synonyms.contains(&foreign) && !dialect.tokens.spells(foreign))?;
    let own = synonyms.iter().find(|spelling| dialect.tokens.spells(spelling))?;
    Some(format!("{} spells this '{own}'", dialect.language.title()))
}

/// Advice for an error at a token, given the text from the token before it onwards, and from itself onwards.
pub fn at_symbol(dialect: &Dialect, from_previous: &str, from_current: &str) -> Option<String> {
    let (title, comment) = (dialect.language.title(), dialect.language.line_comment());
    let found = |symbol: &str| from_current.starts_with(symbol) || from_previous.starts_with(symbol);
    let word = from_current.split(|character: char| !character.is_ascii_alphabetic()).next()?;
    if let Some(symbol) = ["&&", "||"].into_iter().find(|symbol| found(symbol)) {
        translate(dialect, symbol)
    } else if (found("++") || found("--")) && !dialect.tokens.has(Kind::PlusPlus) {
        Some(format!("{title} has no '++' or '--'; write 'x = x + 1' or 'x = x - 1'"))
    } else if found("**") {
        Some(format!("{title} has no '**'"))
    } else if dialect.tokens.has(Kind::Fraction) && is_bare_point(from_previous, from_current) {
        Some("a decimal point takes a digit on each side, as in 0.5".into())
    } else if ["//", "#"].into_iter().any(|other| other != comment && found(other))
        || found("/*") && !dialect.block_comments
    {
        Some(format!("a comment in {title} starts with '{comment}'"))
    } else if from_current.starts_with('\'') && !dialect.quotes.contains(&b'\'') {
        Some(format!("a string in {title} takes double quotes"))
    } else if from_previous.starts_with("not ") {
        translate(dialect, "not")
    } else if dialect.language == Language::ASharp
        && (from_previous.starts_with("import ") || from_previous.starts_with("from "))
    {
        let is_standard = crate::library::STANDARD_MODULES.contains(&&*format!("std:{word}"));
        let path = if is_standard { format!("std:{word}") } else { format!("{word}.as") };
        Some(format!("write: import \"{path}\" as {word};"))
    } else if comment == "//" && is_floor_division(&from_previous[..from_previous.len() - from_current.len()]) {
        let instead = if dialect.language == Language::ASharp { "; div(a, b) divides and rounds down" } else { "" };
        Some(format!("'//' starts a comment{instead}"))
    } else if from_current.starts_with('!') {
        translate(dialect, "!")
    } else if matches!(word, "and" | "or") {
        translate(dialect, word)
    } else {
        None
    }
}

/// Whether a text, which is a token and the space after it, has a comment that looks like the rest of a statement.
fn is_floor_division(text: &str) -> bool {
    let Some((operand, rest)) = text.lines().next().and_then(|line| line.split_once("//")) else { return false };
    operand.trim_end().ends_with(|last: char| last.is_alphanumeric() || ")]".contains(last))
        && (rest.contains([';', ')', ']']) || rest.trim().parse::<f64>().is_ok())
}

/// Whether an error is at the point of a number such as `.5` or `5.`.
fn is_bare_point(from_previous: &str, from_current: &str) -> bool {
    let is_number = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
    from_current.strip_prefix('.').is_some_and(|rest| is_number(rest) || is_number(from_previous))
}

/// Advice for a word that is only a name here, but a keyword of another language.
pub fn at_foreign_word(dialect: &Dialect, word: &str) -> Option<String> {
    if dialect.language == Language::Lox && matches!(word, "break" | "continue" | "throw" | "import") {
        return Some(mistaken::asharp_only());
    }
    translate(dialect, word)
}

/// Advice for a statement that makes no sense, and starts with a name that may have been meant as a keyword.
pub fn at_word(dialect: &Dialect, word: &str) -> Option<String> {
    if matches!(word, "elif" | "elsif" | "elseif") {
        return Some("write 'else if'".into());
    }
    at_foreign_word(dialect, word).or_else(|| did_you_mean(word, dialect.tokens.keywords()))
}

/// Says what is wrong with the first character of `text`, which starts no token.
pub fn about_character(dialect: &Dialect, text: &str) -> Option<String> {
    let character = text.chars().next()?;
    let code = format!("U+{:04X}", u32::from(character));
    Some(match character {
        _ if character.is_ascii_graphic() => format!("{} has no '{character}'", dialect.language.title()),
        _ if CURLY_QUOTES.contains(&character) => format!("{character} is a curly quote; use a straight one (\")"),
        '–' | '—' | '−' => format!("{character} is a typographic dash ({code}); use a plain '-'"),
        _ if character.is_alphabetic() => format!("{character} ({code}) cannot be in a name; names are ASCII"),
        _ => format!("the character is {code}"),
    })
}

/// Advice for a text that ends inside a block. An inner block that lacks its `}` takes that of the block around it,
/// so the `{` that is left over is the wrong one; but the indentation shows which was meant.
pub fn about_braces(text: &str, dialect: &'static Dialect) -> Option<String> {
    let mut lexer = Lexer::new(text, dialect);
    let (mut open, mut indent, mut before) = (Vec::new(), 0, Kind::End);
    loop {
        let token = lexer.token();
        let between_statements = matches!(before, Kind::Semicolon | Kind::LeftBrace | Kind::RightBrace);
        if token.starts_line && (between_statements || dialect.ends_at_line || token.kind == Kind::RightBrace) {
            indent = text[..token.span.start as usize].bytes().rev().take_while(|byte| *byte != b'\n').count();
        }
        match token.kind {
            Kind::LeftBrace => open.push((token.span.line, indent)),
            Kind::RightBrace => {
                if let Some((line, _)) = open.pop().filter(|(_, opened_at)| indent < *opened_at) {
                    return Some(format!(
                        "going by the indentation, it is the '{{' on line {line} that lacks its '}}'"
                    ));
                }
            }
            Kind::End => return None,
            _ => {}
        }
        before = token.kind;
    }
}
