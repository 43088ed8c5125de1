//! The built-in functions, written once against the safe [`Engine`] interface, and all else that the two engines
//! must agree on to the letter: error messages, printed forms, limits, input and output.

mod argument;
mod asharp;
mod builtin;
mod capture;
mod cvm;
mod decaf;
mod display;
mod engine;
mod fault;
mod guard;
mod host;
mod input;
mod limits;
mod list;
mod lox;
mod map;
mod meter;
mod number;
mod output;
mod primitive;
mod quartz;
mod random;
pub mod scheme;
mod signal;
mod sort;
mod string;
mod timer;

pub use builtin::{Builtin, Native, is_public_name};
pub use capture::Capture;
pub use display::{Style, display, literal};
pub use engine::{Engine, RecordKind, Value, View};
pub use fault::{Failure, Fault, FaultKind};
pub use guard::{Guarded, contain};
pub use host::{Host, Permissions, read_line, with_scratch};
pub use limits::{Limit, Limits};
pub use meter::Meter;
pub use number::{format_number, parse_number};
pub use output::Sink;
pub use primitive::{Gives, Primitive};
pub use signal::{Request, SharedSignal, Signal, milliseconds};
pub use sort::merge_sort;
pub use string::repeat_text;
