//! Data as text: the reader, and the spelling of numbers, characters and symbols in both directions.

mod datum;
mod number;
mod reader;
mod spelling;
mod token;

pub use datum::{Datum, Place, Renaming, Shape, Symbol};
pub use number::{Digits, Number, Numeral, Real};
pub use reader::Reader;
pub use spelling::{write_character, write_quoted, write_symbol};
pub use token::Input;

use crate::source::Span;

/// The two kinds of Scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Dividing integers may give a double, and a token such as `+i` is a symbol.
    Scheme,
    /// The standard, to the letter.
    R7rs,
}

impl Dialect {
    /// The name of its language, and of the set of built-ins that are its own.
    pub fn name(self) -> &'static str {
        if self == Self::R7rs { "r7rs" } else { "scheme" }
    }
}

/// Something wrong with a text. The fields are those of a [`Diagnostic`](crate::source::Diagnostic).
#[derive(Debug)]
pub struct Flaw {
    /// Where it is.
    pub span: Span,
    /// One sentence.
    pub message: String,
    /// Whether more text could mend it.
    pub unfinished: bool,
    /// Where the thing that is not closed began.
    pub opened: Option<Span>,
    /// What to do about it.
    pub help: Option<&'static str>,
}

impl Flaw {
    fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), unfinished: false, opened: None, help: None }
    }
}
