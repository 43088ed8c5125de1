//! The safe embedding API, which the crate's root exports.

mod builder;
mod capture;
mod compiler;
mod error;
mod file;
mod input;
mod interrupt;
mod program;
mod reference;
mod runner;

pub use builder::Builder;
pub use capture::Capture;
pub use compiler::{Compiler, Syntax};
pub use error::{Error, ErrorKind, Result};
pub use input::Input;
pub use interrupt::InterruptHandle;
pub use program::Program;
pub use reference::Reference;
pub use runner::{Runner, builtin_names};
