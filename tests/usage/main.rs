//! Weft as its users meet it: the embedding API, and the `weft` command.

mod dispatch;
mod embedding;
mod hints;
mod limits;
mod liveness;
mod memory;
mod modules;
mod panics;
mod reloading;
mod size;
mod stack;
mod tasks;

#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod hot_loops;
#[cfg(feature = "cli")]
mod repl;
