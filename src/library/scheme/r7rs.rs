//! The built-ins that differ in R7RS. Each takes the place of the other dialect's one of its name.

use super::Notation;
use super::inexact::expt;
use super::numbers::{divide_all, is_zero, string_to_number};
use super::ports::input::read;
use super::ports::output::show;
use super::syntax::Dialect::R7rs;
use super::tower::Operation::Divide;

crate::library::builtin::builtins! {
    "/" (1, _) => |engine, args| divide_all(engine, args, Divide),
    "expt" (2, 2) as Pow => |engine, args| expt(engine, args, Divide),
    "zero?" (1, 1) => is_zero,
    "string->number" (1, 2) => |engine, args| string_to_number(engine, args, R7rs),
    "read" (0, 1) => |engine, args| read(engine, args, R7rs),
    "write" (1, 2) => |engine, args| show(engine, args, Notation::Write(R7rs)),
    "write-simple" (1, 2) => |engine, args| show(engine, args, Notation::Write(R7rs)),
}
