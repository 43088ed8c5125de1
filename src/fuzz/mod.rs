//! Differential fuzzing: programs are generated, run on the reference and on the VM, and shrunk if the two differ.
//!
//! `weft fuzz` adds processes, progress and files to this, and the top-level `fuzz/` adds libFuzzer. Nothing else should
//! use it: any release may change it.

mod aim;
mod choices;
mod compare;
mod family;
mod generate;
mod grammar;
mod mutate;
mod observe;
mod portable;
mod program;
mod rewrite;
mod shrink;
mod splice;
mod syntax;
pub mod targets;
#[cfg(test)]
mod tests;

pub use aim::{aim, aimed_programs};
pub use choices::Choices;
pub use compare::{CONFIGURATIONS, Comparer, Comparison, Configuration, Coverage};
pub use family::Family;
pub use observe::MAX_OUTPUT_BYTES;
pub use portable::{Expectation, Mismatch};
pub use program::Program;
pub use shrink::{features, shrink};
pub use splice::mutant;
