//! The `weft` command. Each subcommand is a module with an `Args` type, whose `execute` gives an [`Outcome`].

mod check;
mod completions;
mod console;
mod script;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use console::Console;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The exit status, or an error for `main` to report.
type Outcome = weft::Result<u8>;

/// The exit status for a command line that makes no sense.
const USAGE: u8 = 64;

/// Runs A#, Lox, CVM++, Decaf, Quartz and Scheme on one very fast virtual machine.
#[derive(Parser)]
#[command(name = "weft", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
}

// A subcommand's flags are built only when it is used, which keeps a script's start quick.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Report every error in programs without running them
    Check(check::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

fn main() {
    let cli = parse().unwrap_or_else(|error| {
        let _ = error.print();
        std::process::exit(if error.use_stderr() { USAGE.into() } else { 0 })
    });
    let console = &cli.console;
    let outcome = match cli.command {
        Command::Check(args) => args.execute(console),
        Command::Completions(args) => args.execute(console),
    };
    std::process::exit(console.conclude(outcome).into())
}

fn parse() -> Result<Cli, clap::Error> {
    Cli::from_arg_matches_mut(&mut Cli::command().try_get_matches()?)
}
