//! Splits text into tokens, byte by byte and without allocating.

use super::{Dialect, Kind, Token};
use crate::source::Span;

/// For each byte, whether a name may go on with it.
static IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// A position in a text. To look ahead, clone it.
#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    dialect: &'static Dialect,
    line_comment: &'static [u8],
    position: usize,
    line: u32,
}

impl<'a> Lexer<'a> {
    /// Starts at the beginning of `text`, or after its `#!` line.
    pub fn new(text: &'a str, dialect: &'static Dialect) -> Self {
        let line_comment = dialect.language.line_comment().as_bytes();
        let mut lexer = Self { text, dialect, line_comment, position: 0, line: 1 };
        if text.trim_start_matches('\u{feff}').starts_with("#!") {
            lexer.skip_while(|byte| byte != b'\n');
        }
        lexer
    }

    /// The next token. At the end of the text it is always [`Kind::End`].
    pub fn token(&mut self) -> Token {
        let line_before = self.line;
        loop {
            self.skip_while(|byte| byte == b' ');
            let (start, line) = (self.position, self.line);
            if let Some(kind) = self.scan() {
                let span = Span { line, start: start as u32, end: self.position as u32 };
                return Token { kind, starts_line: line != line_before, span };
            }
        }
    }

    /// Goes on at an offset, unless it is past that already.
    pub fn skip_to(&mut self, offset: usize) {
        self.skip_lines(offset.saturating_sub(self.position));
    }

    /// Leaves the rest of the text unread.
    pub fn abandon(&mut self) {
        self.position = self.text.len();
    }

    /// Moves past one token, or else past some space or a comment.
    #[inline]
    fn scan(&mut self) -> Option<Kind> {
        match *self.rest() {
            [] => return Some(Kind::End),
            [b'\t' | b'\r' | 0x0b | 0x0c, ..] => self.position += 1,
            [b'\n', ..] => (self.line, self.position) = (self.line + 1, self.position + 1),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => return Some(self.word()),
            [b'0'..=b'9', ..] => return Some(self.number()),
            [quote @ (b'"' | b'\''), ..] if self.dialect.quotes.contains(&quote) => return Some(self.string(quote)),
            [b'/', b'*', ..] if self.dialect.block_comments => return self.block_comment(),
            [b'/' | b'#', ..] if self.rest().starts_with(self.line_comment) => self.skip_run(|byte| byte != b'\n'),
            [0x80..=0xff, ..] => return self.beyond_ascii(),
            _ => return Some(self.symbol()),
        }
        None
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = self.rest();
        self.position += rest.iter().position(|byte| !wanted(*byte)).unwrap_or(rest.len());
    }

    /// Skips one byte, and then those that are wanted.
    fn skip_run(&mut self, wanted: impl Fn(u8) -> bool) {
        self.position += 1;
        self.skip_while(wanted);
    }

    /// Skips bytes among which there may be line breaks.
    fn skip_lines(&mut self, length: usize) {
        self.line += self.rest()[..length].iter().filter(|byte| **byte == b'\n').count() as u32;
        self.position += length;
    }

    fn known(&self, spelling: &[u8]) -> Option<Kind> {
        Kind::spelt(spelling).filter(|kind| self.dialect.tokens.has(*kind))
    }

    fn word(&mut self) -> Kind {
        let start = self.position;
        self.skip_run(|byte| IN_WORD[usize::from(byte)]);
        self.known(&self.text.as_bytes()[start..self.position]).unwrap_or(Kind::Name)
    }

    /// Takes the longest symbol that the language has.
    fn symbol(&mut self) -> Kind {
        let rest = self.rest();
        let may_be_longer = matches!(rest.get(1), Some(b'=' | b'+' | b'-' | b'&' | b'|' | b'<' | b'>'));
        let longer = if may_be_longer { self.long_symbol() } else { None };
        let single = || Kind::of_byte(rest[0]).filter(|kind| self.dialect.tokens.has(*kind)).unwrap_or(Kind::Stray);
        let (kind, length) = longer.unwrap_or_else(|| (single(), 1));
        self.position += length;
        kind
    }

    #[inline(never)]
    fn long_symbol(&self) -> Option<(Kind, usize)> {
        [4, 3, 2].into_iter().find_map(|length| Some((self.known(self.rest().get(..length)?)?, length)))
    }

    #[inline(never)]
    fn number(&mut self) -> Kind {
        let allows = |mark| self.dialect.number_marks.contains(&mark);
        if matches!(self.rest(), [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() && allows(b'x')) {
            self.digits(2, u8::is_ascii_hexdigit);
            return self.integer();
        }
        self.digits(0, u8::is_ascii_digit);
        let whole = self.position;
        if matches!(self.rest(), [b'.', b'0'..=b'9', ..]) && self.dialect.tokens.has(Kind::Fraction) {
            self.digits(1, u8::is_ascii_digit);
        }
        if matches!(self.rest(), [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..])
            && self.dialect.number_marks.contains(&b'e')
        {
            self.digits(2, u8::is_ascii_digit);
        }
        if self.position == whole { self.integer() } else { Kind::Fraction }
    }

    /// Takes the `n` that may follow an integer's digits.
    fn integer(&mut self) -> Kind {
        let ends_word = |rest: &[u8]| rest.first().is_none_or(|byte| !IN_WORD[usize::from(*byte)]);
        let is_exact = self.rest().strip_prefix(b"n").is_some_and(ends_word) && self.dialect.tokens.has(Kind::Exact);
        self.position += usize::from(is_exact);
        if is_exact { Kind::Exact } else { Kind::Integer }
    }

    /// Skips a prefix, and then digits with any `_` between them.
    fn digits(&mut self, prefix: usize, is_digit: impl Fn(&u8) -> bool) {
        self.position += prefix;
        self.skip_while(|byte| is_digit(&byte));
        while matches!(self.rest(), [b'_', next, ..] if is_digit(next) && self.dialect.number_marks.contains(&b'_')) {
            self.skip_run(|byte| is_digit(&byte));
        }
    }

    #[inline(never)]
    fn string(&mut self, quote: u8) -> Kind {
        let rest = self.rest();
        let mut length = 1;
        while let Some(&byte) = rest.get(length) {
            if byte == quote {
                self.skip_lines(length + 1);
                return Kind::Text;
            }
            length += if byte == b'\\' && !self.dialect.escapes.is_empty() { 2 } else { 1 };
        }
        self.skip_lines(rest.len());
        Kind::OpenText
    }

    #[inline(never)]
    fn block_comment(&mut self) -> Option<Kind> {
        let inside = self.text[self.position + 2..].find("*/");
        self.skip_lines(inside.map_or(self.rest().len(), |length| length + 4));
        inside.is_none().then_some(Kind::OpenComment)
    }

    /// Outside strings and comments, only the many kinds of space are of use.
    #[cold]
    fn beyond_ascii(&mut self) -> Option<Kind> {
        let first = self.text[self.position..].chars().next()?;
        self.position += first.len_utf8();
        let is_space = first.is_whitespace() || matches!(first, '\u{200b}' | '\u{2060}' | '\u{feff}');
        (!is_space).then_some(Kind::Stray)
    }
}
