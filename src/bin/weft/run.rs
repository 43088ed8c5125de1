//! `weft FILE` and `weft run`.

use std::ffi::OsString;
use std::path::Path;

use weft::tools::Input;

use crate::session::{Session, SessionFlags};
use crate::{Console, Outcome, script};

/// What `weft run` takes. Flags may also follow the file, up to the first of the script's arguments.
#[derive(clap::Args)]
pub struct Args {
    /// A program as source, assembly or bytecode; - is standard input
    #[arg(required_unless_present = "eval", value_hint = clap::ValueHint::FilePath)]
    file: Option<OsString>,
    /// The script's arguments
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    args: Vec<OsString>,
    #[command(flatten)]
    flags: Flags,
}

/// The flags that `weft FILE` and `weft run` share.
#[derive(Default, clap::Args)]
pub struct Flags {
    /// Run this text in place of a file
    #[arg(short, long, value_name = "CODE", allow_hyphen_values = true)]
    pub eval: Option<String>,
    #[command(flatten)]
    pub session: SessionFlags,
}

impl Args {
    pub fn execute(self, console: &Console) -> Outcome {
        self.flags.execute(self.file.into_iter().chain(self.args), console)
    }
}

impl Flags {
    /// Runs a program. `words` are its file, unless there is `-e`, and then its arguments.
    pub fn execute(self, mut words: impl Iterator<Item = OsString>, console: &Console) -> Outcome {
        if let Some(conflict) = self.session.conflict() {
            return console.misuse(conflict);
        }
        let input = match &self.eval {
            Some(code) => Input::text("<eval>", code)?,
            None => script::read(Path::new(&words.next().unwrap_or_default()))?,
        };
        let language = self.session.compile.lang.or(input.language()).unwrap_or_default();
        let args = words.map(|word| word.to_string_lossy().into_owned()).collect();
        let mut session = Session::new(console, self.session, language, args)?;
        session.warns = true;
        let result = session.run(input);
        Ok(session.finish(result))
    }
}
