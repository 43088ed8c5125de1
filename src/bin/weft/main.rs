//! The `weft` command. Each subcommand is a module with an `Args` type, whose `execute` gives an [`Outcome`].

#[cfg(unix)]
mod bench;
mod bytecode;
mod check;
mod completions;
mod console;
mod fuzz;
mod inspect;
mod limits;
mod profile;
mod progress;
mod repl;
mod run;
mod script;
mod session;
mod test;

use std::ffi::{OsStr, OsString};

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use mimalloc::MiMalloc;
use weft::tools::{Frugal, HugePages};

use console::Console;

#[global_allocator]
static ALLOCATOR: HugePages<Frugal<MiMalloc>> = HugePages(Frugal::new(MiMalloc));

/// The exit status, or an error for `main` to report.
type Outcome = weft::Result<u8>;

/// The exit status for a command line that makes no sense.
const USAGE: u8 = 64;

/// The status that a shell reports for Ctrl-C.
const INTERRUPTED: u8 = 130;

const USAGE_LINES: &str = "weft [OPTIONS] FILE [ARGS]...
       weft [OPTIONS] -e CODE [ARGS]...
       weft [OPTIONS]
       weft COMMAND ...";

const EXAMPLES: &str = "Examples:
  weft sudoku.as puzzle.txt                  Run a script, with an argument
  weft -e 'print 6 * 7;'                     Run a line of A#
  weft --lang scheme                         Start a Scheme REPL
  weft solver.sps                            Run Scheme in its R7RS dialect, as --lang r7rs does
  weft --timeout 2 --max-heap 64M job.as     Run within limits
  weft --profile flame.svg raytracer.as      Find out where the time goes
  weft check *.lox                           Report errors without running
  weft compile game.as -o game.wbc           Save bytecode, which `weft game.wbc` runs

Exit status: 0 success, 64 bad usage, 65 a bad program, 70 a run-time error or a limit,
74 input or output, 130 Ctrl-C.";

/// Runs A#, Lox, CVM++, Decaf, Quartz and Scheme on one very fast virtual machine.
#[derive(Default, Parser)]
#[command(name = "weft", version, override_usage = USAGE_LINES, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// A program as source, assembly or bytecode (- is standard input), and then its arguments
    #[arg(value_name = "FILE", trailing_var_arg = true, value_hint = clap::ValueHint::FilePath)]
    words: Vec<OsString>,
    /// Start the REPL, which is also what happens without a program
    #[arg(long, conflicts_with_all = ["words", "eval"])]
    repl: bool,
    #[command(flatten)]
    flags: run::Flags,
    #[command(flatten)]
    console: Console,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program
    Run(run::Args),
    /// Type pieces of a program and see their values
    Repl(repl::Args),
    /// Report the errors and likely slips in programs without running them
    Check(check::Args),
    /// Run the test_* functions of *_test.as files
    Test(test::Args),
    /// Time Weft beside other interpreters
    #[cfg(unix)]
    Bench(bench::Args),
    /// Save a program as bytecode
    Compile(bytecode::CompileArgs),
    /// List a program's bytecode as assembly text
    Disasm(bytecode::DisasmArgs),
    /// Turn assembly text into bytecode
    Asm(bytecode::AsmArgs),
    /// Look for bugs in Weft, or in your own interpreter, with generated programs
    Fuzz(fuzz::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    fn execute(self, console: &Console) -> Outcome {
        match self {
            Self::Run(args) => args.execute(console),
            Self::Repl(args) => args.execute(console),
            Self::Check(args) => args.execute(console),
            Self::Test(args) => args.execute(console),
            #[cfg(unix)]
            Self::Bench(args) => args.execute(console),
            Self::Compile(args) => args.execute(console),
            Self::Disasm(args) => args.execute(console),
            Self::Asm(args) => args.execute(console),
            Self::Fuzz(args) => args.execute(console),
            Self::Completions(args) => args.execute(console),
        }
    }
}

fn main() {
    let cli = parse().unwrap_or_else(|error| {
        let _ = error.print();
        std::process::exit(if error.use_stderr() { USAGE.into() } else { 0 })
    });
    let console = &cli.console;
    let outcome = match cli.command {
        Some(command) => command.execute(console),
        None if cli.words.is_empty() && cli.flags.eval.is_none() => {
            repl::Args { flags: cli.flags.session }.execute(console)
        }
        None => cli.flags.execute(cli.words.into_iter(), console),
    };
    console.exit(console.conclude(outcome))
}

fn is_file(word: &OsStr) -> bool {
    word.to_str().is_some_and(|word| !word.starts_with('-') && word != "help" && !Command::has_subcommand(word))
}

fn parse() -> Result<Cli, clap::Error> {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    // Building the parser would be a good part of a short script's whole time, and `weft [run] FILE` has no flags to parse.
    let file = if words.len() == 3 && words[1] == "run" { 2 } else { 1 };
    if words.get(file).is_some_and(|word| is_file(word)) {
        return Ok(Cli { words: words.split_off(file), ..Cli::default() });
    }
    let mut command = Cli::command();
    // A script may be called `test`, and then `weft test` runs it.
    if words.iter().any(|word| word == "test") && std::path::Path::new("test").is_file() {
        command = command.mut_subcommand("test", |test| test.name("\0test").hide(true));
    }
    // Help is printed before the flags are known.
    if words.iter().any(|word| word == "--no-color") {
        command = command.color(clap::ColorChoice::Never);
    }
    let mut matches = command.try_get_matches_from_mut(&words)?;
    // Flags before a subcommand, as in `weft --lang scheme repl`, are meant for it.
    let subcommand = matches.subcommand_name().and_then(|name| words.iter().skip(1).position(|word| word == name));
    if let Some(flags @ 1..) = subcommand {
        words[1..=1 + flags].rotate_right(1);
        matches = command.try_get_matches_from_mut(&words)?;
    }
    Cli::from_arg_matches_mut(&mut matches)
}
