//! Runs the [typed loops](crate::load::typed) that the loader makes.
//!
//! Typed code is threaded code of its own sort. Its handlers pass four integers and five doubles in the processor's
//! registers, and there is a handler for each way in which an operation's operands can be placed. All other values are
//! in cells, which follow the words in memory.
//!
//! # Invariants
//!
//! 12. **Typed code is made only from a [`Program`](crate::load::typed::Program).** A word's fields lead to cells or words
//!     of the same code, and a location that is read as a boxed value was last written with one.
//! 13. **Typed code neither collects nor calls script code.** So its cells need no marking, and it runs once at a time.

mod code;
mod lanes;
mod machine;
mod operations;
mod rows;
mod select;
mod strips;

pub use code::{InFrame, Services, TypedCode};
pub use strips::Buffers;
