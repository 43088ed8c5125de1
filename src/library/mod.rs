//! The built-in functions, written once against the safe [`Engine`] interface, and all else that the two engines
//! must agree on to the letter: error messages, printed forms, limits, input and output.

mod builtin;
mod engine;
mod fault;
mod host;
mod limits;
mod number;
mod signal;

pub use builtin::{Builtin, Native};
pub use engine::{Engine, RecordKind, Value, View};
pub use fault::{Failure, Fault, FaultKind};
pub use host::Host;
pub use limits::{Limit, Limits};
pub use number::format_number;
pub use signal::{Request, SharedSignal, Signal};
