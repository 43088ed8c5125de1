//! The flags that look inside a run, and the report of `--stats`.

use std::path::PathBuf;
use std::time::Duration;

use indicatif::{BinaryBytes, HumanCount};
use weft::tools::Statistics;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Inspection, on standard error")]
pub struct InspectFlags {
    /// Print the program's tree before running it
    #[arg(long)]
    pub ast: bool,
    /// List a source file's bytecode before running it
    #[arg(long)]
    pub bytecode: bool,
    /// Print each instruction as it runs, with the top of the stack
    #[arg(long)]
    pub trace: bool,
    /// Print times, counts and the collector's figures after the run
    #[arg(long)]
    pub stats: bool,
    /// List the threaded code after the run, with how often each handler was entered
    #[arg(long)]
    pub threaded: bool,
    /// Print the hottest functions and lines, and write a flame graph
    #[arg(long, value_name = "OUT.svg", value_parser = crate::profile::parse_destination)]
    pub profile: Option<PathBuf>,
}

impl InspectFlags {
    /// Turns `ast`, `bytecode` or `stats` on or off, and says whether it is now on.
    pub fn toggle(&mut self, name: &str) -> bool {
        let flag = match name {
            "ast" => &mut self.ast,
            "bytecode" => &mut self.bytecode,
            _ => &mut self.stats,
        };
        *flag = !*flag;
        *flag
    }
}

/// The lines of `--stats` that either engine can give.
pub fn times(compiling: Duration, running: Duration) -> String {
    row("compile time", milliseconds(compiling)) + &row("run time", milliseconds(running))
}

/// The lines of `--stats` for what the VM did between two readings.
pub fn counts(before: Statistics, after: Statistics) -> String {
    let rows = [
        row("instructions", HumanCount(after.instructions - before.instructions)),
        row("calls", HumanCount(after.calls - before.calls)),
        row("peak stack", BinaryBytes(after.peak_stack as u64)),
        row("bytes allocated", BinaryBytes((after.allocated - before.allocated) as u64)),
        row("collections", HumanCount(after.collections - before.collections)),
        row("longest pause", milliseconds(after.longest_pause)),
    ];
    rows.concat()
}

fn row(label: &str, value: impl ToString) -> String {
    format!("{label:<16}{:>16}\n", value.to_string())
}

fn milliseconds(time: Duration) -> String {
    format!("{:.3} ms", time.as_secs_f64() * 1e3)
}
