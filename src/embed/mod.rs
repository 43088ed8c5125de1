//! The safe embedding API, which the crate's root exports.

mod access;
mod asynchronous;
mod builder;
mod class;
mod compiler;
mod context;
mod convert;
mod converter;
mod error;
mod file;
mod function;
mod handle;
mod input;
mod inspect;
mod interrupt;
mod members;
mod parameter;
mod program;
mod reference;
mod runner;
mod scope;
#[cfg(feature = "serde")]
mod serde;
mod task;
mod vm;

pub use asynchronous::AsyncFunction;
pub use builder::Builder;
pub use class::{Class, HostType, Object, Tracer};
pub use compiler::{Compiler, Syntax};
pub use context::{Callee, Context};
pub use convert::{Arguments, FromValue, IntoValue};
pub use converter::{Converter, Type, Value};
pub use error::{Error, ErrorKind, Result};
pub use function::{Callable, Function, HostFunction};
pub use handle::Handle;
pub use input::Input;
pub use interrupt::InterruptHandle;
pub use parameter::{Parameter, Rest};
pub use program::Program;
pub use reference::Reference;
pub use runner::{Runner, builtin_names, signatures};
pub use scope::Scope;
#[cfg(feature = "serde")]
pub use serde::Serde;
pub use task::{Status, Task};
pub use vm::Vm;
