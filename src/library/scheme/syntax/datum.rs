//! Data as they were written. A copy shares its parts.

use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Dialect, Number, write_character, write_quoted, write_symbol};
use crate::source::{Span, descend};

/// One piece of data.
#[derive(Clone, Debug)]
pub struct Datum {
    /// What it is.
    pub shape: Shape,
    /// Its token, or its opening bracket.
    pub span: Span,
}

/// The kinds of data.
#[derive(Clone, Debug)]
pub enum Shape {
    /// `#t` or `#f`.
    Bool(bool),
    /// A small integer or a double.
    Number(Number),
    /// The spelling of any other number.
    Numeral(Arc<str>),
    /// A character.
    Char(char),
    /// A string.
    String(Arc<str>),
    /// A symbol.
    Symbol(Symbol),
    /// A bytevector.
    Bytes(Arc<[u8]>),
    /// A list, which may be empty.
    List(Arc<[Datum]>),
    /// Elements and then, last, what stood after the dot, which is never a list of either kind.
    Dotted(Arc<[Datum]>),
    /// A vector.
    Vector(Arc<[Datum]>),
    /// `#0=` and the one datum that follows it.
    Labelled(u32, Arc<[Datum]>),
    /// `#0#`.
    Reference(u32),
    /// `#%0`, which stands in a text for `eval` for a value that has no written form.
    Held(u32),
}

/// A symbol. One that a macro has brought in equals only those that the same use of the macro brought in.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// How it is spelt.
    pub name: Arc<str>,
    /// Where it comes from, if it comes from a macro.
    pub renaming: Option<Arc<Renaming>>,
}

/// What a symbol from a macro means, unless the expansion binds it.
#[derive(Debug)]
pub struct Renaming {
    /// The symbol in the macro's template.
    pub original: Symbol,
    /// Where the macro was defined.
    pub place: Place,
}

/// The scopes that are visible somewhere in a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// Which top level it is in: the program's, a library's or the prelude's.
    pub top: usize,
    /// How many local scopes are open there.
    pub depth: usize,
}

impl From<&str> for Symbol {
    fn from(name: &str) -> Self {
        Self { name: name.into(), renaming: None }
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        match (&self.renaming, &other.renaming) {
            (None, None) => self.name == other.name,
            (Some(own), Some(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.renaming {
            None => self.name.hash(state),
            Some(renaming) => Arc::as_ptr(renaming).hash(state),
        }
    }
}

/// A long chain must not overflow the native stack as it is dropped.
impl Drop for Renaming {
    fn drop(&mut self) {
        let mut next = self.original.renaming.take();
        while let Some(mut renaming) = next.and_then(Arc::into_inner) {
            next = renaming.original.renaming.take();
        }
    }
}

impl Shape {
    /// Elements before a tail, which is merged with them if it is a list.
    pub fn with_tail(mut items: Vec<Datum>, tail: Datum) -> Self {
        match &tail.shape {
            shape if items.is_empty() => shape.clone(),
            Self::List(rest) => Self::List(items.into_iter().chain(rest.iter().cloned()).collect()),
            Self::Dotted(rest) => Self::Dotted(items.into_iter().chain(rest.iter().cloned()).collect()),
            _ => {
                items.push(tail);
                Self::Dotted(items.into())
            }
        }
    }

    fn own_parts(&mut self) -> &mut [Datum] {
        match self {
            Self::List(items) | Self::Dotted(items) | Self::Vector(items) | Self::Labelled(_, items) => {
                Arc::get_mut(items).unwrap_or_default()
            }
            _ => &mut [],
        }
    }
}

impl Datum {
    /// Itself, if it is a symbol.
    pub fn identifier(&self) -> Option<&Symbol> {
        match &self.shape {
            Shape::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// Its name, if it is a symbol.
    pub fn symbol(&self) -> Option<&str> {
        self.identifier().map(|symbol| &*symbol.name)
    }

    /// Its elements, if it is a proper list.
    pub fn list(&self) -> Option<&[Self]> {
        match &self.shape {
            Shape::List(items) => Some(items),
            _ => None,
        }
    }

    /// The elements and the tail, if it is a list of either kind.
    pub fn chain(&self) -> Option<(&[Self], Option<&Self>)> {
        match &self.shape {
            Shape::List(items) => Some((items, None)),
            Shape::Dotted(items) => items.split_last().map(|(tail, items)| (items, Some(tail))),
            _ => None,
        }
    }

    /// The data directly inside it.
    pub fn parts(&self) -> &[Self] {
        match &self.shape {
            Shape::List(items) | Shape::Dotted(items) | Shape::Vector(items) | Shape::Labelled(_, items) => items,
            _ => &[],
        }
    }

    /// This datum and all that it holds at any depth, in no particular order.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let (mut next, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || next.take().or_else(|| pending.pop()).inspect(|it| pending.extend(it.parts())))
    }
}

/// Deep data must not overflow the native stack as they are dropped.
impl Drop for Datum {
    fn drop(&mut self) {
        fn detach(shape: &mut Shape, pending: &mut Vec<Shape>) {
            let nested = shape.own_parts().iter_mut().filter(|part| !part.parts().is_empty());
            pending.extend(nested.map(|part| std::mem::replace(&mut part.shape, Shape::Bool(false))));
        }
        let mut pending = Vec::new();
        detach(&mut self.shape, &mut pending);
        while let Some(mut shape) = pending.pop() {
            detach(&mut shape, &mut pending);
        }
    }
}

/// A text that reads back as the same datum.
impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.shape {
            Shape::Bool(value) => f.write_str(if *value { "#t" } else { "#f" }),
            Shape::Number(number) => number.fmt(f),
            Shape::Numeral(spelling) => f.write_str(spelling),
            Shape::Char(character) => write_character(*character, f),
            Shape::String(text) => write_quoted(text.chars(), '"', f),
            Shape::Symbol(symbol) => write_symbol(&symbol.name, Dialect::R7rs, f),
            Shape::Bytes(bytes) => write!(f, "#u8({})", Vec::from_iter(bytes.iter().map(u8::to_string)).join(" ")),
            Shape::Labelled(label, inner) => descend(|| write!(f, "#{label}={}", inner[0])),
            Shape::Reference(label) => write!(f, "#{label}#"),
            Shape::Held(index) => write!(f, "#%{index}"),
            Shape::List(items) | Shape::Dotted(items) | Shape::Vector(items) => {
                f.write_str(if matches!(self.shape, Shape::Vector(_)) { "#(" } else { "(" })?;
                for (index, item) in items.iter().enumerate() {
                    let is_tail = matches!(self.shape, Shape::Dotted(_)) && index + 1 == items.len();
                    f.write_str(["", " ", " . "][usize::from(index > 0) + usize::from(is_tail)])?;
                    descend(|| item.fmt(f))?;
                }
                f.write_char(')')
            }
        }
    }
}
