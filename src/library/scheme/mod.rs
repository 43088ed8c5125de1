//! Scheme's built-in procedures, and its written form of data, which programs and `read` share.
//!
//! | Scheme | The engines |
//! |---|---|
//! | symbol | immutable string |
//! | string | [`RecordKind::String`](super::RecordKind) |
//! | vector | list |
//! | bytevector | bytes |
//! | ratio, complex number | a tuple, as [`tower`] describes |
//! | record, record type, port, multiple values | the other kinds of record |
//!
//! Nothing here gives `nil`, which the engines count as false. A procedure that calls another, such as `map`, is not
//! a built-in: it is written in Scheme, in the front end's prelude.

mod argument;
pub(super) mod bytevectors;
mod chain;
pub(super) mod characters;
pub(super) mod control;
pub(super) mod dynamic;
pub(super) mod equivalence;
pub(super) mod hashing;
pub(super) mod inexact;
pub(super) mod integers;
pub(super) mod lists;
pub(super) mod numbers;
pub(super) mod ports;
mod print;
pub(super) mod r7rs;
pub(super) mod records;
pub(super) mod sequences;
pub(super) mod strings;
pub mod syntax;
pub mod tower;

pub use print::{Notation, print};

use super::argument::Outcome;
