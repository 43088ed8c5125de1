//! `weft check`.

use std::path::PathBuf;

use weft::ErrorFormat;

use crate::script::{self, CompileFlags};
use crate::{Console, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// The programs; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    flags: CompileFlags,
}

impl Args {
    /// Checks every file, and gives the highest status that any of them earns.
    pub fn execute(self, console: &Console) -> Outcome {
        let compiler = self.flags.compiler();
        // The short format names no file.
        let needs_headings = self.files.len() > 1 && console.error_format() == ErrorFormat::Short;
        let mut status = 0;
        for file in &self.files {
            if let Err(error) = script::read(file).and_then(|input| compiler.load(input)) {
                if needs_headings {
                    console.note(format!("{}:\n", file.display()));
                }
                status = status.max(console.report(&error));
            }
        }
        Ok(status)
    }
}
