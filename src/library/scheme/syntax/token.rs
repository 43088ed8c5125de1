//! Characters to tokens, with one character of lookahead, so that `read` takes no more input than it must.

use std::sync::Arc;

use super::{Dialect, Flaw, Numeral, Shape, Symbol};
use crate::library::scheme::characters::full_fold;
use crate::source::Span;

/// The characters that have names. The first name of each is the one that is written.
pub const CHARACTER_NAMES: [(&str, char); 15] = [
    ("space", ' '),
    ("newline", '\n'),
    ("tab", '\t'),
    ("return", '\r'),
    ("null", '\0'),
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("escape", '\x1b'),
    ("delete", '\x7f'),
    ("nul", '\0'),
    ("linefeed", '\n'),
    ("page", '\x0c'),
    ("esc", '\x1b'),
    ("altmode", '\x1b'),
    ("rubout", '\x7f'),
];

/// The letters that may follow a backslash in a string, and what they stand for.
pub const ESCAPES: [(char, char); 5] = [('n', '\n'), ('t', '\t'), ('r', '\r'), ('a', '\x07'), ('b', '\x08')];

const CURLY_QUOTES: [char; 5] = ['“', '”', '„', '‘', '’'];

/// Where the characters come from.
pub trait Input {
    /// The next character, which stays next.
    fn peek(&mut self) -> Option<char>;
    /// Takes the next character.
    fn take(&mut self) -> Option<char>;
}

impl Input for std::str::Chars<'_> {
    fn peek(&mut self) -> Option<char> {
        self.clone().next()
    }

    fn take(&mut self) -> Option<char> {
        self.next()
    }
}

/// Whether a symbol of this name reads back without bars around it.
pub fn is_plain_symbol(name: &str, dialect: Dialect) -> bool {
    let mut lexer = Lexer::new(name.chars(), dialect);
    let read = matches!(lexer.token(), Ok((Token::Atom(Shape::Symbol(read)), _)) if *read.name == *name);
    // Other readers would not take these as this one does.
    let is_odd = |letter: char| matches!(letter, '|' | '\\' | '\'' | '`' | ',' | '#') || letter.is_control();
    let looks_numeric = || name.get(..6).is_some_and(|start| Numeral::parse(start, 10).is_some());
    read && lexer.flaws.is_empty() && !(dialect == Dialect::R7rs && (name.contains(is_odd) || looks_numeric()))
}

fn is_delimiter(character: char) -> bool {
    character.is_whitespace() || matches!(character, '(' | ')' | '[' | ']' | '"' | ';')
}

fn from_hex(digits: &str) -> Option<char> {
    u32::from_str_radix(digits, 16).ok().and_then(char::from_u32)
}

pub(super) enum Token {
    /// The start of a list, with the bracket that will close it.
    Open(char),
    OpenVector,
    OpenBytes,
    /// `#0=`
    Label(u32),
    Close(char),
    Dot,
    /// A mark such as `'`, with the name that it is short for.
    Abbreviation(&'static str),
    /// `#;`
    SkipDatum,
    Atom(Shape),
    End,
}

pub(super) struct Lexer<I> {
    input: I,
    dialect: Dialect,
    /// Whether `#!fold-case` is in force.
    pub folds_case: bool,
    /// Whether `#%0` is a [`Shape::Held`].
    pub has_held: bool,
    /// The labels of the outermost datum so far.
    pub labels: foldhash::HashSet<u32>,
    line: u32,
    pub offset: u32,
    /// Where the current token began.
    start: Span,
    /// The flaws that did not stop the reading.
    pub flaws: Vec<Flaw>,
}

impl<I: Input> Lexer<I> {
    pub fn new(input: I, dialect: Dialect) -> Self {
        let (labels, start, flaws) = Default::default();
        Self { input, dialect, folds_case: false, has_held: false, labels, line: 1, offset: 0, start, flaws }
    }

    pub fn token(&mut self) -> Result<(Token, Span), Flaw> {
        loop {
            self.start = self.here();
            let token = match self.take() {
                None => Token::End,
                Some(';') => {
                    self.skip_line();
                    continue;
                }
                Some('#') if self.take_if('|') => {
                    self.skip_block_comment()?;
                    continue;
                }
                Some('#') if self.input.peek() == Some('!') => match self.word('#') {
                    word if matches!(&*word, "#!fold-case" | "#!no-fold-case") => {
                        self.folds_case = word == "#!fold-case";
                        continue;
                    }
                    _ if self.start.line == 1 && self.start.start == 0 => {
                        self.skip_line();
                        continue;
                    }
                    word => Token::Atom(self.atom(&word)),
                },
                Some(space) if space.is_whitespace() || matches!(space, '\u{feff}' | '\u{200b}') => continue,
                Some(first) => self.token_from(first)?,
            };
            return Ok((token, self.span()));
        }
    }

    /// The flaw of a text that ends while something that began at `opened` is still open.
    pub fn unfinished(&self, opened: Span, message: impl Into<String>) -> Flaw {
        Flaw { unfinished: true, opened: Some(opened), ..Flaw::new(self.here(), message) }
    }

    fn token_from(&mut self, first: char) -> Result<Token, Flaw> {
        Ok(match first {
            '(' => Token::Open(')'),
            '[' => Token::Open(']'),
            ')' | ']' => Token::Close(first),
            '\'' => Token::Abbreviation("quote"),
            '`' => Token::Abbreviation("quasiquote"),
            ',' if self.take_if('@') => Token::Abbreviation("unquote-splicing"),
            ',' => Token::Abbreviation("unquote"),
            '"' => Token::Atom(Shape::String(self.quoted('"', "Unterminated string.")?)),
            '|' => Token::Atom(Shape::Symbol(Symbol {
                name: self.quoted('|', "Expect '|' after the name.")?,
                renaming: None,
            })),
            '#' if self.take_if('(') => Token::OpenVector,
            '#' if self.take_if(';') => Token::SkipDatum,
            '#' if self.take_if('\\') => Token::Atom(Shape::Char(self.character()?)),
            '#' if self.input.peek().is_some_and(|next| next.is_ascii_digit()) => self.label(),
            _ => match &*self.word(first) {
                "." => Token::Dot,
                "#u8" | "#U8" if self.take_if('(') => Token::OpenBytes,
                word => Token::Atom(self.atom(word)),
            },
        })
    }

    /// What starts with `#` and a digit. Where a dialect has a symbol such as `#1=a`, a label needs a bracket or a quote.
    fn label(&mut self) -> Token {
        let mut word = format!("#{}", self.take_while(|digit| digit.is_ascii_digit()));
        let (label, is_strict) = (word[1..].parse().ok(), self.dialect == Dialect::R7rs);
        if let Some(label) = label
            && self.take_if('=')
        {
            if is_strict || matches!(self.input.peek(), Some('(' | '[' | '#' | '"')) {
                self.labels.insert(label);
                return Token::Label(label);
            }
            word.push('=');
        }
        word += &self.take_while(|character| !is_delimiter(character));
        match label.filter(|_| word[1..].trim_start_matches(|digit: char| digit.is_ascii_digit()) == "#") {
            Some(label) if self.labels.contains(&label) => return Token::Atom(Shape::Reference(label)),
            Some(_) if is_strict => self.flaw("Unknown label.", "define it first, within the same datum: #0=(a #0#)"),
            _ => {}
        }
        Token::Atom(self.atom(&word))
    }

    fn atom(&mut self, word: &str) -> Shape {
        match word {
            "#t" | "#T" | "#true" => return Shape::Bool(true),
            "#f" | "#F" | "#false" => return Shape::Bool(false),
            _ if word.starts_with(CURLY_QUOTES) => {
                self.flaw("Unexpected curly quote.", "use a straight quote: \" around a string, or ' before data");
            }
            _ if self.has_held
                && let Some(Ok(index)) = word.strip_prefix("#%").map(str::parse) =>
            {
                return Shape::Held(index);
            }
            _ if let Some(numeral) = Numeral::parse(word, 10).filter(|it| it.is_read_by(self.dialect)) => {
                return numeral.small(self.dialect).map_or_else(|| Shape::Numeral(word.into()), Shape::Number);
            }
            _ if self.folds_case => {
                return Shape::Symbol((&*String::from_iter(word.chars().flat_map(full_fold))).into());
            }
            _ => {}
        }
        Shape::Symbol(word.into())
    }

    fn character(&mut self) -> Result<char, Flaw> {
        let first = self.take().ok_or_else(|| self.unfinished(self.span(), "Expect a character after '#\\'."))?;
        if is_delimiter(first) {
            return Ok(first);
        }
        let name = self.word(first);
        if name.len() == first.len_utf8() {
            return Ok(first);
        }
        let named = CHARACTER_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
        let found = named.map(|(_, character)| *character).or_else(|| name.strip_prefix('x').and_then(from_hex));
        Ok(found.unwrap_or_else(|| {
            self.flaw("Unknown character name.", r"write a character as #\a, #\space, #\newline or #\x41");
            first
        }))
    }

    fn quoted(&mut self, quote: char, unterminated: &str) -> Result<Arc<str>, Flaw> {
        let (opened, mut text) = (self.span(), String::new());
        loop {
            match self.take().ok_or_else(|| self.unfinished(opened, unterminated))? {
                '\\' => text.extend(self.escape()),
                character if character == quote => return Ok(text.into()),
                character => text.push(character),
            }
        }
    }

    /// What follows a backslash. At the end of a line, it joins the next line on.
    fn escape(&mut self) -> Option<char> {
        let is_blank = |character| matches!(character, ' ' | '\t' | '\r');
        let backslash = Span { start: self.offset.saturating_sub(1), ..self.here() };
        let found = match self.take()? {
            itself @ ('"' | '\\' | '|') => Some(itself),
            'x' => from_hex(&self.take_while(|digit| digit.is_ascii_hexdigit())).filter(|_| self.take_if(';')),
            blank if blank == '\n' || is_blank(blank) && self.skip_while(is_blank).take_if('\n') => {
                self.skip_while(is_blank);
                return None;
            }
            letter => ESCAPES.iter().find(|(known, _)| *known == letter).map(|(_, character)| *character),
        };
        if found.is_none() {
            let flaw = Flaw::new(Span { end: self.offset, ..backslash }, "Unknown escape sequence.");
            self.record(Flaw { help: Some(r#"the escapes are \n \t \r \a \b \" \\ \| and \x41;"#), ..flaw });
        }
        found
    }

    fn skip_block_comment(&mut self) -> Result<(), Flaw> {
        let (opened, mut depth) = (self.span(), 1_usize);
        while depth > 0 {
            match self.take().ok_or_else(|| self.unfinished(opened, "Unterminated comment."))? {
                '|' if self.take_if('#') => depth -= 1,
                '#' if self.take_if('|') => depth += 1,
                _ => {}
            }
        }
        Ok(())
    }

    fn skip_line(&mut self) {
        self.skip_while(|character| character != '\n');
    }

    fn word(&mut self, first: char) -> String {
        let mut word = String::from(first);
        while self.input.peek().is_some_and(|next| !is_delimiter(next)) {
            word.extend(self.take());
        }
        word
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        std::iter::from_fn(|| self.input.peek().filter(|next| wanted(*next)).and_then(|_| self.take())).collect()
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) -> &mut Self {
        while self.input.peek().is_some_and(&wanted) {
            self.take();
        }
        self
    }

    fn take_if(&mut self, wanted: char) -> bool {
        self.input.peek() == Some(wanted) && self.take().is_some()
    }

    fn take(&mut self) -> Option<char> {
        let character = self.input.take()?;
        self.offset = self.offset.saturating_add(character.len_utf8() as u32);
        self.line = self.line.saturating_add(u32::from(character == '\n'));
        Some(character)
    }

    fn here(&self) -> Span {
        Span { line: self.line, start: self.offset, end: self.offset }
    }

    fn span(&self) -> Span {
        Span { end: self.offset, ..self.start }
    }

    fn flaw(&mut self, message: &str, help: &'static str) {
        self.record(Flaw { help: Some(help), ..Flaw::new(self.span(), message) });
    }

    /// Notes a flaw that does not stop the reading. Past the first few, more would only bury them.
    pub fn record(&mut self, flaw: Flaw) {
        const MOST_FLAWS: usize = 100;
        if self.flaws.len() < MOST_FLAWS {
            self.flaws.push(flaw);
        }
    }
}
