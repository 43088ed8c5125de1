//! Weft is a very fast stack virtual machine, with no JIT, for A#, Lox, CVM++, Decaf, Quartz and Scheme.
//!
//! ```
//! use weft::Vm;
//!
//! let mut vm = Vm::new()?;
//! vm.register("hypot", |x: f64, y: f64| x.hypot(y))?;
//! vm.eval::<()>("fun distance(point) { return hypot(point[0], point[1]); }")?;
//! assert_eq!(vm.call::<f64>("distance", ([3, 4],))?, 5.0);
//! # Ok::<(), weft::Error>(())
//! ```
//!
//! - A [`Vm`] runs scripts. Its [`Builder`] sets the [`Language`], the streams, the permissions and the [`Limits`].
//!   Unless the host allows it, a script cannot reach files, `import` or `exit`.
//! - A [`Program`] is compiled once, and runs in any number of VMs on any number of threads.
//! - Values cross as plain Rust types, by [`IntoValue`] and [`FromValue`], or stay in the VM behind a [`Handle`].
//! - [`Vm::register`] makes a closure a function of the script, and a [`HostType`] makes a Rust value an object.
//!   [`Vm::scope`] lends data and closures that borrow.
//! - A [`Task`] is a call that the host suspends and resumes. [`Vm::call_async`] drives one on any executor.
//! - Whatever fails gives an [`Error`], and leaves the VM usable.
//!
//! The default `cli` feature is only for the `weft` command; a library user turns it off. The `serde` feature adds
//! `Serde`, which converts whatever implements `Serialize` or `Deserialize`. The features `big-integers`, `json`, `csv`,
//! `regex`, `image` and `workers` each give scripts a part of A#'s library.

mod bytecode;
mod embed;
#[doc(hidden)]
pub mod fuzz;
mod heap;
mod lang;
mod library;
mod load;
mod parallel;
mod reference;
#[cfg(test)]
mod scaling;
mod source;
mod tree;
mod vm;

pub use bytecode::file::Format;
#[cfg(feature = "serde")]
pub use embed::Serde;
pub use embed::{
    Arguments, AsyncFunction, Builder, Callable, Callee, Class, Compiler, Context, Converter, Error, ErrorKind,
    FromValue, Function, Handle, HostFunction, HostType, InterruptHandle, IntoValue, Object, Parameter, Program, Rest,
    Result, Scope, Status, Task, Tracer, Type, Value, Vm,
};
pub use lang::{Language, UnknownLanguage};
pub use library::{Capture, Limit, Limits, Slice};
pub use source::ErrorFormat;

/// What the `weft` command, the tests and the benchmarks need beyond the embedding API. Any release may change it.
#[doc(hidden)]
pub mod tools {
    pub use crate::embed::{Input, Reference, Runner, Syntax, builtin_names, signatures};
    pub use crate::heap::{Frugal, HugePages};
    pub use crate::library::Progress;
    pub use crate::source::{TraceFrame, decode};
    pub use crate::vm::{Options, Sample, Statistics, ctrl_c_came, end_by_ctrl_c};
}

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
