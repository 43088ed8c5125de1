//! Program text: where it came from, places in it, and what is reported about them.

mod diagnostic;
mod encoding;
mod position;
mod read;
mod recursion;
mod report;
mod spelling;

use std::path::PathBuf;
use std::sync::OnceLock;

pub use diagnostic::{Diagnostic, Hints, TraceFrame};
#[cfg(feature = "csv")]
pub use encoding::is_binary;
pub use encoding::{declared_encoding, decode};
pub use position::Locator;
pub use read::{Unreadable, read_file, read_stream};
pub use recursion::{NoStack, descend, recursive, with_stack_room};
pub use report::{ErrorFormat, Mishap};
pub use spelling::{did_you_mean, nearest};

/// The largest source text that any front end accepts, in bytes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// How deeply brackets, blocks and prefix operators may nest. A chain such as `a + b + c` is not nesting.
pub const MAX_NESTING: usize = 4096;

/// A named program text whose lines end in `\n`.
#[derive(Debug, Default)]
pub struct Source {
    /// What messages call it: a path, or a word such as `<stdin>`.
    pub name: String,
    /// The text. Empty for a program that was read from a bytecode file.
    pub text: String,
    /// Left by the front end that read the text.
    pub hints: OnceLock<Hints>,
    /// Left by the front end that imported the text.
    pub identity: OnceLock<Identity>,
}

/// What tells an engine that two programs import the same module.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identity {
    /// The file's canonical path.
    pub path: PathBuf,
    /// A hash of its text, and of all that it imports.
    pub version: u64,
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
