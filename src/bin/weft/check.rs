//! `weft check`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use weft::{Compiler, ErrorFormat};

use crate::script::{self, CompileFlags};
use crate::{Console, Outcome};

/// The exit status for a bad program.
const REFUSED: u8 = 65;

#[derive(clap::Args)]
pub struct Args {
    /// The programs; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Fail on a warning too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    flags: CompileFlags,
}

impl Args {
    /// Checks every file, and gives the highest status that any of them earns.
    pub fn execute(self, console: &Console) -> Outcome {
        let (compiler, format) = (self.flags.compiler(), console.error_format());
        // The short format names no file.
        let needs_headings = self.files.len() > 1 && format == ErrorFormat::Short;
        let (mut status, mut shown) = (0, HashSet::new());
        for file in &self.files {
            let checked = check(&compiler, file, format);
            if needs_headings && !checked.as_ref().is_ok_and(Vec::is_empty) {
                console.note(format!("{}:\n", file.display()));
            }
            match checked {
                Err(error) => status = status.max(console.report(&error)),
                Ok(warnings) => {
                    status = status.max(if self.strict && !warnings.is_empty() { REFUSED } else { 0 });
                    // Several of the files may import the same one.
                    let fresh = warnings.into_iter().filter(|warning| needs_headings || shown.insert(warning.clone()));
                    console.note(fresh.collect::<String>());
                }
            }
        }
        Ok(status)
    }
}

/// Gives a file's warnings, unless it has errors.
fn check(compiler: &Compiler, file: &Path, format: ErrorFormat) -> weft::Result<Vec<String>> {
    let input = script::read(file)?;
    if input.format().is_some() {
        return compiler.load(input).map(|_| Vec::new());
    }
    let syntax = compiler.parse(input)?;
    let warnings = syntax.warnings(format)?;
    syntax.compile().map(|_| warnings)
}
