//! Weft as its users meet it: the embedding API, and the `weft` command.

mod dispatch;
mod embedding;
mod generated;
mod hints;
mod limits;
mod liveness;
mod memory;
mod modules;
mod objects;
mod panics;
mod reloading;
mod scheme;
mod sequences;
mod size;
mod stack;
mod tasks;
mod values;

#[cfg(feature = "cli")]
mod checking;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod hot_loops;
#[cfg(feature = "cli")]
mod parallel;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "cli")]
mod tables;
