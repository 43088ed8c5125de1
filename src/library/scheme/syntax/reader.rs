//! Tokens to data.

use super::token::{Lexer, Token};
use super::{Datum, Dialect, Flaw, Input, Number, Shape};
use crate::source::{MAX_NESTING, Span, descend};

/// Reads one datum after another.
pub struct Reader<I> {
    lexer: Lexer<I>,
    depth: usize,
}

impl<I: Input> Reader<I> {
    /// A reader at the start of `input`.
    pub fn new(input: I, dialect: Dialect) -> Self {
        Self { lexer: Lexer::new(input, dialect), depth: 0 }
    }

    /// Sets the offset at which its spans start.
    pub fn starting_at(mut self, offset: u32) -> Self {
        self.lexer.offset = offset;
        self
    }

    /// The offset that it has reached.
    pub fn offset(&self) -> u32 {
        self.lexer.offset
    }

    /// Makes it read `#%0` as a [`Shape::Held`].
    pub fn with_held(mut self) -> Self {
        self.lexer.has_held = true;
        self
    }

    /// Whether it folds the case of symbols, which the text can change.
    pub fn folds_case(&mut self) -> &mut bool {
        &mut self.lexer.folds_case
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
        self.lexer.labels.clear();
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
            Token::OpenVector => Shape::Vector(self.elements(span)?.into()),
            Token::OpenBytes => Shape::Bytes(self.elements(span)?.iter().map(byte).collect::<Result<_, _>>()?),
            Token::Label(label) => Shape::Labelled(label, [self.nested(span, |this| this.following(span))?].into()),
            Token::Abbreviation(name) => {
                let datum = self.nested(span, |this| this.following(span))?;
                Shape::List([Datum { shape: Shape::Symbol(name.into()), span }, datum].into())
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
        let (items, mut token, mut span) = self.items()?;
        let mut tail = None;
        if matches!(token, Token::Dot) && !items.is_empty() {
            tail = Some(self.following(span)?);
            (token, span) = self.token()?;
        }
        self.close(closer, opened, &token, span)?;
        Ok(match tail {
            Some(tail) => Shape::with_tail(items, tail),
            None => Shape::List(items.into()),
        })
    }

    /// Those of a vector of either kind.
    fn elements(&mut self, opened: Span) -> Result<Vec<Datum>, Flaw> {
        self.nested(opened, |this| {
            let (items, token, span) = this.items()?;
            this.close(')', opened, &token, span).map(|()| items)
        })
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

fn byte(datum: &Datum) -> Result<u8, Flaw> {
    match datum.shape {
        Shape::Number(Number::Int(number @ 0..=255)) => Ok(number as u8),
        _ => Err(Flaw::new(datum.span, "A byte must be an integer from 0 to 255.")),
    }
}
