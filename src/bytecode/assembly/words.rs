//! Splits assembly text into lines of words.

use std::borrow::Cow;
use std::str::CharIndices;

use crate::source::Span;

/// A run of characters between spaces or commas, or a quoted one.
#[derive(Clone, Debug)]
pub struct Word<'a> {
    /// Its characters, without quotes or escapes.
    pub text: Cow<'a, str>,
    /// The quote that it stood in, if any.
    pub quote: Option<char>,
    /// Its place.
    pub span: Span,
}

impl Word<'_> {
    /// Its characters if it was not quoted, else nothing.
    pub fn bare(&self) -> &str {
        if self.quote.is_some() { "" } else { &self.text }
    }
}

/// Why a line is refused.
#[derive(Debug)]
pub struct Mistake {
    /// Where.
    pub span: Span,
    /// One sentence.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

impl Mistake {
    /// A mistake with nothing further to say.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None }
    }
}

fn separates(character: char) -> bool {
    character.is_whitespace() || character == ','
}

/// Whether a text reads back as itself without quotes.
pub fn is_bare(text: &str) -> bool {
    let plain = |c: char| !separates(c) && c != ';' && c.escape_debug().len() == 1;
    !text.is_empty() && text.chars().all(plain)
}

/// The words of each line of a text.
pub fn lines(text: &str) -> impl Iterator<Item = Result<Vec<Word<'_>>, Mistake>> {
    text.split_inclusive('\n').zip(1..).scan(0, |end, (line, number)| {
        *end += line.len() as u32;
        Some(words(line, number, *end))
    })
}

/// Splits the line that ends at offset `end`.
fn words(mut rest: &str, line: u32, end: u32) -> Result<Vec<Word<'_>>, Mistake> {
    let mut words = Vec::new();
    loop {
        rest = rest.trim_start_matches(separates);
        let start = end - rest.len() as u32;
        let span = |length: usize| Span { line, start, end: start + length as u32 };
        let (text, quote, length) = match rest.chars().next() {
            None | Some(';') => return Ok(words),
            Some(quote @ ('"' | '\'')) => {
                let refuse = |message| Mistake::new(span(rest.trim_end().len()), message);
                let (text, length) = unquote(rest, quote).map_err(refuse)?;
                (text.into(), Some(quote), length)
            }
            Some(_) => {
                let length = rest.find(|c| separates(c) || c == ';').unwrap_or(rest.len());
                (rest[..length].into(), None, length)
            }
        };
        words.push(Word { text, quote, span: span(length) });
        rest = &rest[length..];
    }
}

/// What the quotation at the start of `rest` holds, and how long it is.
fn unquote(rest: &str, quote: char) -> Result<(String, usize), &'static str> {
    let (mut text, mut characters) = (String::new(), rest.char_indices());
    characters.next();
    loop {
        match characters.next().ok_or("This quote is not closed on its line.")? {
            (offset, character) if character == quote => return Ok((text, offset + 1)),
            (_, '\\') => {
                text.push(escape(&mut characters).ok_or(r#"An escape is one of \n \r \t \0 \\ \" \' \u{HEX}."#)?)
            }
            (_, character) => text.push(character),
        }
    }
}

fn escape(characters: &mut CharIndices<'_>) -> Option<char> {
    Some(match characters.next()?.1 {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        itself @ ('\\' | '"' | '\'') => itself,
        'u' => {
            let (digits, _) = characters.as_str().strip_prefix('{')?.split_once('}')?;
            let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            characters.nth(digits.len() + 1);
            character
        }
        _ => return None,
    })
}
