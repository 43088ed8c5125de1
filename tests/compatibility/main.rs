//! What was written against release 7c3afb5 keeps working. These tests pass on that release too, so none of them may change.
//!
//! That release wrote the `.wbc` and `.wa` files in `fixtures`. Its benchmark files are read in `tests/bench.rs`.

mod commands;
mod host;
