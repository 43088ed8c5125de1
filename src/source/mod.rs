//! Program text: where it came from, places in it, and what is reported about them.

mod diagnostic;
mod encoding;
mod position;
mod read;
mod report;

pub use diagnostic::{Diagnostic, TraceFrame};
pub use encoding::{declared_encoding, decode};
pub use position::Locator;
pub use read::{Unreadable, read_file, read_stream};
pub use report::{ErrorFormat, Mishap};

/// The largest source text that any front end accepts, in bytes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// How deeply brackets, blocks and prefix operators may nest. A chain such as `a + b + c` is not nesting.
pub const MAX_NESTING: usize = 4096;

/// Runs one level of a recursive pass, on a fresh piece of native stack if this one is nearly used up.
#[inline]
pub fn descend<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// A named program text whose lines end in `\n`.
#[derive(Debug, Default)]
pub struct Source {
    /// What messages call it: a path, or a word such as `<stdin>`.
    pub name: String,
    /// The text. Empty for a program that was read from a bytecode file.
    pub text: String,
}

/// A place in a [`Source`]. A bytecode file keeps only the line, so its byte range is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The line to report, from 1; 0 if there is none.
    pub line: u32,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

impl Span {
    /// A place that is known only by its line.
    pub fn at_line(line: u32) -> Self {
        Self { line, start: 0, end: 0 }
    }
}

/// The candidate that `name` is most likely a misspelling of, if any is close. Ties go to the first in the alphabet.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    let allowed = name.len().div_ceil(3).min(name.len().saturating_sub(1));
    let folded = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|other| {
            *other != name && other.len() <= LONGEST_COMPARED && other.len().abs_diff(name.len()) <= allowed
        })
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, other)| other)
}
