//! How the subcommands read and compile a program.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use weft::tools::Input;
use weft::{Compiler, Language};

/// The flags of every subcommand that compiles.
#[derive(Clone, Default, clap::Args)]
pub struct CompileFlags {
    /// The language [default: by the file's extension, or else asharp]
    #[arg(long, value_parser = language_parser(), ignore_case = true)]
    pub lang: Option<Language>,
    /// -O0 turns off the optimiser and superinstructions; any other level is the default
    #[arg(short = 'O', value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    level: Option<u8>,
}

impl CompileFlags {
    /// Whether optimisation is on.
    pub fn optimise(&self) -> bool {
        self.level != Some(0)
    }

    /// A compiler that follows the flags, and may import.
    pub fn compiler(&self) -> Compiler {
        let compiler = Compiler::new().optimise(self.optimise()).allow_import(true);
        self.lang.into_iter().fold(compiler, Compiler::language)
    }
}

/// The parser for a flag whose value is a language.
pub fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::all().map(Language::name)).try_map(|name| name.parse::<Language>())
}

/// Reads the file at `path`, or standard input for `-`.
pub fn read(path: &Path) -> weft::Result<Input> {
    if path == "-" { Input::stream("<stdin>", std::io::stdin().lock()) } else { Input::file(path) }
}
