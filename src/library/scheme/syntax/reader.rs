//! Tokens to data.

use super::token::{Lexer, Token};
use super::{Datum, Flaw, Input, Shape};
use crate::source::{MAX_NESTING, Span, descend};

/// Reads one datum after another.
pub struct Reader<I> {
    lexer: Lexer<I>,
    depth: usize,
}

impl<I: Input> Reader<I> {
    /// A reader at the start of `input`.
    pub fn new(input: I) -> Self {
        Self { lexer: Lexer::new(input), depth: 0 }
    }

    /// The next datum. There is none at the end of the input, or at a flaw that makes nonsense of what follows.
    pub fn read(&mut self) -> Option<Datum> {
        self.outermost().map_err(|flaw| self.lexer.flaws.push(flaw)).ok()?
    }

    /// What was wrong with the text that has been read. Unless this is empty, the data are only guesses.
    pub fn into_flaws(self) -> Vec<Flaw> {
        self.lexer.flaws
    }

    fn outermost(&mut self) -> Result<Option<Datum>, Flaw> {
        loop {
            match self.token()? {
                (Token::End, _) => return Ok(None),
                (Token::Close(bracket), span) => self.lexer.record(Flaw::new(span, format!("Unmatched '{bracket}'."))),
                (token, span) => return self.datum(token, span).map(Some),
            }
        }
    }

    /// The next token that no `#;` hides.
    fn token(&mut self) -> Result<(Token, Span), Flaw> {
        let mut skips = Vec::new();
        loop {
            match self.lexer.token()? {
                (Token::SkipDatum, span) => skips.push(span),
                (token, span) => match skips.pop() {
                    Some(mark) => drop(self.datum_after(mark, token, span)?),
                    None => return Ok((token, span)),
                },
            }
        }
    }

    /// The datum that has to follow a mark such as `'` or `.`.
    fn datum_after(&mut self, mark: Span, token: Token, span: Span) -> Result<Datum, Flaw> {
        match token {
            Token::End => Err(self.lexer.unfinished(mark, "Expect a datum.")),
            token => self.datum(token, span),
        }
    }

    fn datum(&mut self, token: Token, span: Span) -> Result<Datum, Flaw> {
        let shape = match token {
            Token::Atom(shape) => shape,
            Token::Open(closer) => self.nested(span, |this| this.list(closer, span))?,
            Token::OpenVector => Shape::Vector(self.nested(span, |this| {
                let (items, token, at) = this.items()?;
                this.close(')', span, &token, at).map(|()| items)
            })?),
            Token::Abbreviation(name) => {
                let datum = self.nested(span, |this| this.following(span))?;
                Shape::List(vec![Datum { shape: Shape::Symbol(name.into()), span }, datum])
            }
            Token::Close(_) | Token::Dot | Token::SkipDatum | Token::End => {
                return Err(Flaw::new(span, "Expect a datum."));
            }
        };
        Ok(Datum { shape, span })
    }

    fn following(&mut self, mark: Span) -> Result<Datum, Flaw> {
        let (token, span) = self.token()?;
        self.datum_after(mark, token, span)
    }

    fn nested<T>(&mut self, span: Span, read: impl FnOnce(&mut Self) -> Result<T, Flaw>) -> Result<T, Flaw> {
        if self.depth == MAX_NESTING {
            return Err(Flaw::new(span, format!("Too much nesting: the limit is {MAX_NESTING} levels.")));
        }
        self.depth += 1;
        let result = descend(|| read(self));
        self.depth -= 1;
        result
    }

    fn list(&mut self, closer: char, opened: Span) -> Result<Shape, Flaw> {
        let (mut items, mut token, mut span) = self.items()?;
        let mut dotted = false;
        if matches!(token, Token::Dot) && !items.is_empty() {
            let mut tail = self.following(span)?;
            dotted = tail.list().is_none();
            match tail.shape {
                Shape::List(_) | Shape::Dotted(_) => items.append(&mut tail.take_parts()),
                _ => items.push(tail),
            }
            (token, span) = self.token()?;
        }
        self.close(closer, opened, &token, span)?;
        items.shrink_to_fit();
        Ok(if dotted { Shape::Dotted(items) } else { Shape::List(items) })
    }

    /// Data up to a token that starts none, which is given too.
    fn items(&mut self) -> Result<(Vec<Datum>, Token, Span), Flaw> {
        let mut items = Vec::new();
        loop {
            match self.token()? {
                (token @ (Token::Close(_) | Token::Dot | Token::End), span) => return Ok((items, token, span)),
                (token, span) => items.push(self.datum(token, span)?),
            }
        }
    }

    fn close(&self, closer: char, opened: Span, token: &Token, span: Span) -> Result<(), Flaw> {
        let message = || format!("Expect '{closer}' to close the list.");
        match token {
            Token::Close(found) if *found == closer => Ok(()),
            Token::End => Err(self.lexer.unfinished(opened, message())),
            _ => Err(Flaw { opened: Some(opened), ..Flaw::new(span, message()) }),
        }
    }
}
