//! Weft as its users meet it: the embedding API, and the `weft` command.

mod embedding;
mod limits;
mod size;

#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod repl;
