//! Weft is a stack virtual machine for dynamic languages.

mod bytecode;
mod embed;
mod heap;
mod lang;
mod library;
mod reference;
mod source;
mod tree;
mod vm;

pub use bytecode::file::Format;
pub use embed::{Builder, Capture, Compiler, Error, ErrorKind, InterruptHandle, Program, Result};
pub use lang::{Language, UnknownLanguage};
pub use library::{Limit, Limits};
pub use source::ErrorFormat;

/// What the `weft` command, the tests and the benchmarks need beyond the embedding API. Any release may change it.
#[doc(hidden)]
pub mod tools {
    pub use crate::embed::{Input, Reference, Runner, Syntax, builtin_names};
}
