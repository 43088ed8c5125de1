//! What the command itself writes: results on standard output, and errors and reports on standard error.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use weft::tools::{ctrl_c_came, end_by_ctrl_c};
use weft::{Error, ErrorFormat, ErrorKind};

use crate::{INTERRUPTED, Outcome, USAGE};

/// The flags that every subcommand takes.
#[derive(Default, clap::Args)]
#[command(next_help_heading = "Errors")]
pub struct Console {
    /// How errors are laid out
    #[arg(long, global = true, value_name = "FORMAT", value_enum, default_value_t)]
    error_format: Layout,
    /// Use no colour, even on a terminal; NO_COLOR does the same
    #[arg(long, global = true)]
    no_color: bool,
    /// Whether a script has chosen the status.
    #[arg(skip)]
    has_exited: AtomicBool,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Layout {
    #[default]
    Rich,
    Short,
    Json,
}

impl Console {
    /// Whether what is written to `stream` may have colour.
    fn has_color(&self, stream: &impl IsTerminal) -> bool {
        let declined = self.no_color || std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        !declined && stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
    }

    /// The format that errors are shown in.
    pub fn error_format(&self) -> ErrorFormat {
        match self.error_format {
            Layout::Rich if self.has_color(&io::stderr()) => ErrorFormat::Colored,
            Layout::Rich => ErrorFormat::Rich,
            Layout::Short => ErrorFormat::Short,
            Layout::Json => ErrorFormat::Json,
        }
    }

    /// Writes to standard output. Unlike `print!`, it does not panic at a closed pipe.
    pub fn print(&self, text: impl AsRef<[u8]>) -> weft::Result<()> {
        let mut stdout = io::stdout().lock();
        stdout.write_all(text.as_ref())?;
        Ok(stdout.flush()?)
    }

    /// Writes to standard error. If that fails there is nowhere left to say so.
    pub fn note(&self, text: impl AsRef<[u8]>) {
        let _ = io::stderr().write_all(text.as_ref());
    }

    /// Says what is wrong with the command line.
    pub fn misuse(&self, message: &str) -> Outcome {
        self.note(format!("error: {message}\n\nFor more information, try '--help'.\n"));
        Ok(USAGE)
    }

    /// Shows an error, and gives the exit status for it. An `exit` and a closed pipe are not worth a word.
    pub fn report(&self, error: &Error) -> u8 {
        match error.kind() {
            ErrorKind::Io(io::ErrorKind::BrokenPipe) => return 0,
            ErrorKind::Exit(_) => self.has_exited.store(true, Ordering::Relaxed),
            _ => self.note(error.render(self.error_format())),
        }
        error.exit_status()
    }

    /// The exit status of an outcome, whose error is shown if it has one.
    pub fn conclude(&self, outcome: Outcome) -> u8 {
        outcome.unwrap_or_else(|error| self.report(&error))
    }

    /// Ends the process with this status, or after Ctrl-C by the signal.
    pub fn exit(&self, status: u8) -> ! {
        if ctrl_c_came() || status == INTERRUPTED && !self.has_exited.load(Ordering::Relaxed) {
            let _ = io::stdout().flush();
            end_by_ctrl_c();
        }
        std::process::exit(status.into())
    }
}

/// The error for a file that could not be written.
pub fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "no such directory".into(),
        kind => kind.to_string(),
    };
    Error::new(ErrorKind::Io(error.kind()), format!("Cannot write '{}': {cause}.", path.display()))
}
