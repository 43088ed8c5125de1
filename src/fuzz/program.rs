//! A program under test, in memory and in files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use super::family::Family;
use super::rewrite::rewrite;
use super::syntax::lay_out;
use crate::embed::{Error, Result};
use crate::lang::{self, Declarations, Language};
use crate::source::Source;
use crate::tree::Tree;

/// What the A# grammar imports.
const MODULE_FILE: &str = "helper.as";
/// The line of a generated text that ends the module, if there is one.
const MODULE_END: &str = "%%";
/// What starts the comment in which a saved program says how it is tested.
const NOTE: &str = "weft fuzz:";

/// The source text of a program, and how it is tested.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    /// What it is written in.
    pub language: Language,
    /// The file that runs.
    pub main: String,
    /// The file that it may import; usually empty.
    pub module: String,
    /// What kind it is, which decides its limits and some of its runs.
    pub family: Family,
    /// The seed of a rewrite that must not change its output, if it is to have one.
    pub rewrite: Option<u32>,
}

impl Program {
    /// A program of one file. If that starts with a note, as [`Program::text`] may write, it is taken off and heeded.
    pub fn new(language: Language, text: &str) -> Self {
        let noted = text.strip_prefix(&format!("{} {NOTE}", language.line_comment()));
        let (note, main) = noted.and_then(|text| text.split_once('\n')).unwrap_or(("", text));
        let words = || note.split([' ', ',', '\r']);
        let family = words().find_map(|word| word.parse().ok()).unwrap_or(Family::General);
        let rewrite = words().find_map(|word| word.parse().ok());
        Self { language, main: main.into(), module: String::new(), family, rewrite }
    }

    /// The main file, after a note if it is not tested as any program would be.
    pub fn text(&self) -> String {
        let rewrite = self.rewrite.map(|seed| format!(", rewrite {seed}")).unwrap_or_default();
        if rewrite.is_empty() && !matches!(self.family, Family::Large | Family::Memory) {
            return self.main.clone();
        }
        format!("{} {NOTE} {}{rewrite}\n{}", self.language.line_comment(), self.family, self.main)
    }

    /// What its rewrite makes of it, if it has one.
    pub fn rewritten(&self) -> Option<Self> {
        self.rewrite.map(|seed| rewrite(self, seed, self.family != Family::Large))
    }

    pub(super) fn from_generated(language: Language, text: &str) -> Self {
        let (module, main) = text.split_once(MODULE_END).unwrap_or(("", text));
        Self { module: lay_out(module), ..Self::new(language, &lay_out(main)) }
    }

    /// Reads a file, and the module beside it if it was saved with one.
    pub fn load(path: &Path, language: Language) -> Result<Self> {
        let read = |path: &Path| match Source::read(path) {
            Ok(source) => Ok(source.text),
            Err(cause) => Err(Error::unreadable(&path.display().to_string(), cause)),
        };
        let main = read(path)?;
        let module = if main.contains(MODULE_FILE) { read(&path.with_file_name(MODULE_FILE))? } else { String::new() };
        Ok(Self { module, ..Self::new(language, &main) })
    }

    /// Writes its files into a directory, and gives the path of the main one.
    pub fn save(&self, directory: &Path) -> io::Result<PathBuf> {
        fs::create_dir_all(directory)?;
        self.save_module(directory)?;
        let path = directory.join(self.file_name());
        fs::write(&path, self.text())?;
        Ok(path)
    }

    /// Runs the front end. It imports from files, so the module is written to `scratch` first.
    pub(super) fn parse(&self, scratch: &Path) -> Result<Arc<Tree>> {
        self.save_module(scratch)?;
        let source = Arc::new(Source::new(self.file_name(), &*self.main));
        let context = lang::Context {
            path: Some(&scratch.join(&source.name)),
            imports: &crate::lang::ImportAccess::Anything,
            piece: false,
            declarations: &mut Declarations::default(),
        };
        lang::parse(self.language, &source, context).map(Arc::new).map_err(Error::from_diagnostics)
    }

    fn save_module(&self, directory: &Path) -> io::Result<()> {
        if !self.main.contains(MODULE_FILE) {
            return Ok(());
        }
        fs::create_dir_all(directory)?;
        fs::write(directory.join(MODULE_FILE), &self.module)
    }

    /// What its main file is called.
    pub fn file_name(&self) -> String {
        format!("program.{}", self.language.extension())
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.module.is_empty() {
            let comment = self.language.line_comment();
            write!(f, "{comment} {MODULE_FILE}\n{}{comment} {}\n", self.module, self.file_name())?;
        }
        f.write_str(&self.main)
    }
}
