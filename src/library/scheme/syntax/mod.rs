//! Data as text: the reader, and the spelling of numbers and characters in both directions.

mod number;
mod reader;
mod token;

pub use number::{Number, TooLarge};
pub use reader::Reader;
pub use token::{CHARACTER_NAMES, ESCAPES, Input, is_plain_symbol};

use crate::source::Span;

/// One piece of data, as it was written.
#[derive(Debug)]
pub struct Datum {
    /// What it is.
    pub shape: Shape,
    /// Its token, or its opening bracket.
    pub span: Span,
}

/// The kinds of data.
#[derive(Debug)]
pub enum Shape {
    /// `#t` or `#f`.
    Bool(bool),
    /// A number.
    Number(Number),
    /// A character.
    Char(char),
    /// A string.
    String(Box<str>),
    /// A symbol.
    Symbol(Box<str>),
    /// A list, which may be empty.
    List(Vec<Datum>),
    /// Elements and then, last, what stood after the dot, which is never a list of either kind.
    Dotted(Vec<Datum>),
    /// A vector.
    Vector(Vec<Datum>),
}

impl Datum {
    /// Its name, if it is a symbol.
    pub fn symbol(&self) -> Option<&str> {
        match &self.shape {
            Shape::Symbol(name) => Some(name),
            _ => None,
        }
    }

    /// Its elements, if it is a proper list.
    pub fn list(&self) -> Option<&[Self]> {
        match &self.shape {
            Shape::List(items) => Some(items),
            _ => None,
        }
    }

    /// The data directly inside it.
    pub fn parts(&self) -> &[Self] {
        match &self.shape {
            Shape::List(items) | Shape::Dotted(items) | Shape::Vector(items) => items,
            _ => &[],
        }
    }

    /// This datum and all that it holds at any depth, in no particular order.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|datum| pending.extend(datum.parts())))
    }

    fn take_parts(&mut self) -> Vec<Self> {
        match &mut self.shape {
            Shape::List(items) | Shape::Dotted(items) | Shape::Vector(items) => std::mem::take(items),
            _ => Vec::new(),
        }
    }
}

/// Deep data must not overflow the native stack as they are dropped.
impl Drop for Datum {
    fn drop(&mut self) {
        let mut pending = self.take_parts();
        while let Some(mut datum) = pending.pop() {
            pending.append(&mut datum.take_parts());
        }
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
