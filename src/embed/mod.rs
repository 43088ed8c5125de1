//! The safe embedding API, which the crate's root exports.

mod compiler;
mod error;
mod input;

pub use compiler::{Compiler, Syntax};
pub use error::{Error, ErrorKind, Result};
pub use input::Input;
