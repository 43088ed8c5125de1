//! The safe embedding API, which the crate's root exports.

mod asynchronous;
mod builder;
mod compiler;
mod context;
mod convert;
mod error;
mod file;
mod function;
mod handle;
mod input;
mod inspect;
mod interrupt;
mod program;
mod reference;
mod runner;
mod task;
mod vm;

pub use asynchronous::AsyncFunction;
pub use builder::Builder;
pub use compiler::{Compiler, Syntax};
pub use context::{Callee, Context};
pub use convert::{Arguments, FromValue, IntoValue};
pub use error::{Error, ErrorKind, Result};
pub use function::HostFunction;
pub use handle::Handle;
pub use input::Input;
pub use interrupt::InterruptHandle;
pub use program::Program;
pub use reference::Reference;
pub use runner::{Runner, builtin_names};
pub use task::{Status, Task};
pub use vm::Vm;
