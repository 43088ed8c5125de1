//! Reporting errors, and finding a place to go on from after one.

use std::sync::Arc;

use super::{Grammar, Kind, Kinds, Parser, Token, advice};
use crate::lang::{Language, MAX_ERRORS};
use crate::source::{Diagnostic, Span};

/// Proof that a syntax error has been reported. It unwinds the parser to the enclosing statement.
#[derive(Debug)]
pub struct Reported(());

/// The result of parsing something.
pub type Parsed<T> = Result<T, Reported>;

const MALFORMED: Kinds = Kinds::of(&[Kind::Stray, Kind::OpenText, Kind::OpenComment]);

const STATEMENT_KEYWORDS: Kinds = {
    use Kind::*;
    Kinds::of(&[Class, Fun, Fn, Var, Let, For, If, While, Print, Return, Break, Continue])
};

impl<G: Grammar> Parser<'_, G> {
    /// Reports an error after which parsing can simply go on.
    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(self.diagnostic(span, message));
    }

    /// Makes a diagnostic about this file, to be added to and then reported.
    pub fn diagnostic(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.source, span, message)
    }

    /// Reports a diagnostic, unless it only follows from the one before.
    #[cold]
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.is_silenced() || self.last_error().is_some_and(|last| last.span == diagnostic.span) {
            return;
        }
        if self.diagnostics.len() < MAX_ERRORS {
            self.diagnostics.push(diagnostic);
        } else {
            let message = format!("Too many errors: stopped after the first {MAX_ERRORS}.");
            self.diagnostics.push(Diagnostic { at_token: false, ..self.diagnostic(diagnostic.span, message) });
            self.halt();
        }
    }

    /// The latest error, if it is about this file.
    fn last_error(&self) -> Option<&Diagnostic> {
        self.diagnostics.last().filter(|last| Arc::ptr_eq(&last.source, self.source))
    }

    /// Whether nothing more is worth saying, because parsing was given up or the text has run out.
    fn is_silenced(&self) -> bool {
        self.halted || self.last_error().is_some_and(|last| last.unfinished)
    }

    /// How many errors have been reported.
    pub fn error_count(&self) -> usize {
        self.diagnostics.len()
    }

    /// Reports that the current token cannot stand here.
    #[cold]
    pub fn unexpected(&mut self, message: &str) -> Reported {
        self.report(self.about_current(message));
        Reported(())
    }

    /// Reports that a token of this kind should have come before the current one.
    #[cold]
    pub(super) fn missing(&mut self, kind: Kind, message: &str) -> Reported {
        let mut diagnostic = self.about_current(message);
        if kind == Kind::RightBrace && self.at(Kind::End) && !self.is_silenced() {
            diagnostic.help = advice::about_braces(&self.source.text, self.dialect);
        } else if diagnostic.at_token && diagnostic.related.is_none() {
            match kind {
                Kind::RightParen | Kind::RightBracket | Kind::RightBrace => {
                    let opener = self.brackets.last();
                    diagnostic.related =
                        opener.map(|opener| (opener.span, format!("to close this '{}'", self.spelling(*opener))));
                }
                Kind::Semicolon if self.current.starts_line => {
                    diagnostic.related = Some((self.previous.span, "the ';' belongs after this".into()));
                }
                _ => {}
            }
        }
        self.report(diagnostic);
        Reported(())
    }

    /// Adds advice to the error that was just reported, unless it has some.
    pub(super) fn advise(&mut self, help: Option<String>) {
        if let Some(last) = self.diagnostics.last_mut().filter(|last| last.span == self.current.span) {
            last.help = last.help.take().or(help);
        }
    }

    /// Reports that a limit has been passed, and reads no further.
    #[cold]
    pub(super) fn give_up(&mut self, message: String, help: &str) -> Reported {
        self.report(Diagnostic { help: Some(help.into()), ..self.diagnostic(self.current.span, message) });
        self.halt();
        Reported(())
    }

    pub(super) fn halt(&mut self) {
        self.halted = true;
        self.lexer.abandon();
        self.advance();
    }

    fn about_current(&self, message: &str) -> Diagnostic {
        let token = self.current;
        let from = |token: Token| &self.source.text[token.span.start as usize..];
        let help = advice::at_symbol(self.dialect, from(self.previous), from(token));
        match token.kind {
            Kind::Stray => {
                let help = help.or_else(|| advice::about_character(self.dialect, from(token)));
                Diagnostic { at_token: false, help, ..self.diagnostic(token.span, "Unexpected character.") }
            }
            Kind::OpenText => self.unterminated("string", 1),
            Kind::OpenComment => self.unterminated("comment", 2),
            Kind::End => {
                Diagnostic { help, unfinished: true, related: self.unclosed(), ..self.diagnostic(token.span, message) }
            }
            _ => Diagnostic { help, related: self.runaway_string(), ..self.diagnostic(token.span, message) },
        }
    }

    /// A string that lacks its closing quote runs on to the next string, and the error is met only there.
    fn runaway_string(&self) -> Option<(Span, String)> {
        let string = self.previous.span;
        let suspect = self.previous.kind == Kind::Text && string.end == self.current.span.start;
        (suspect && string.line < self.current.span.line)
            .then(|| (Span { end: string.start + 1, ..string }, "this string may lack its closing quote".into()))
    }

    pub(super) fn unclosed(&self) -> Option<(Span, String)> {
        self.brackets.last().map(|opener| (opener.span, format!("this '{}' is not closed", self.spelling(*opener))))
    }

    fn unterminated(&self, what: &str, opener_length: u32) -> Diagnostic {
        let opener = Span { end: self.current.span.start + opener_length, ..self.current.span };
        let mut diagnostic = self.diagnostic(opener, format!("Unterminated {what}."));
        if self.dialect.language == Language::Lox {
            // The book reports the line on which the text ran out.
            diagnostic.span = self.peek().span;
            diagnostic.related = Some((opener, format!("the {what} began here")));
        } else {
            diagnostic.help = Some(format!("the {what} that begins here is never closed"));
        }
        Diagnostic { at_token: false, unfinished: true, ..diagnostic }
    }

    /// Parses a statement or the like. After a syntax error, skips to where the next one seems to start.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let (first, brackets) = (self.current, self.brackets.len());
        let parsed = parse(self).ok();
        if parsed.is_none() {
            let open = self.brackets.split_off(brackets);
            match self.dialect.language {
                Language::Lox => self.recover_as_the_book_does(),
                _ => self.recover(first, &open),
            }
        }
        parsed
    }

    fn recover_as_the_book_does(&mut self) {
        self.skip();
        while !self.at(Kind::End) && self.previous.kind != Kind::Semicolon && !STATEMENT_KEYWORDS.has(self.current.kind)
        {
            self.skip();
        }
    }

    /// Skips the rest of the statement that began at `first`, with any blocks in it, so that one mistake gives one error.
    fn recover(&mut self, first: Token, open: &[Token]) {
        let mut literals = open.iter().filter(|opener| opener.kind == Kind::LeftBrace).count();
        let mut parens = open.len() - literals;
        let mut blocks = 0;
        let failed_at = self.current.span;
        while !self.at(Kind::End) {
            if blocks == 0 && self.current.span != first.span {
                let in_header = first.kind == Kind::For && parens > 0;
                let after_end = self.previous.kind == Kind::Semicolon && !in_header;
                let may_have_ended = self.dialect.ends_at_line
                    || self.previous.kind == Kind::RightBrace
                    || self.current.span == failed_at;
                let on_new_line = self.current.starts_line
                    && (STATEMENT_KEYWORDS.has(self.current.kind) || may_have_ended && parens + literals == 0);
                let block_ends = self.at(Kind::RightBrace) && literals == 0 && !self.brackets.is_empty();
                if block_ends || (after_end || on_new_line) && !self.at(Kind::Else) {
                    return;
                }
            }
            match self.current.kind {
                Kind::LeftParen | Kind::LeftBracket => parens += 1,
                Kind::RightParen | Kind::RightBracket => parens = parens.saturating_sub(1),
                Kind::LeftBrace => blocks += 1,
                Kind::RightBrace if blocks > 0 => blocks -= 1,
                Kind::RightBrace => literals = literals.saturating_sub(1),
                _ => {}
            }
            self.skip();
        }
    }

    /// Passes over a token. A malformed one is still worth reporting, but only one to a line.
    fn skip(&mut self) {
        let line = self.current.span.line;
        let line_has_error = self.last_error().is_some_and(|last| last.span.line == line);
        if MALFORMED.has(self.current.kind) && !(line_has_error && self.at(Kind::Stray)) {
            self.report(self.about_current(""));
        }
        self.advance();
    }
}
