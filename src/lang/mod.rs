//! The front ends: each turns the text of one language into the shared [`Tree`].

mod language;

use std::path::Path;
use std::sync::Arc;

pub use language::{Language, UnknownLanguage};

use crate::source::{Diagnostic, Source};
use crate::tree::Tree;

/// What a global was declared as, for the languages that check this before they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    /// A variable, or anything that the host has set.
    Variable,
    /// A variable that may not be assigned.
    Constant,
    /// A function with this many parameters.
    Function(usize),
}

/// The globals that the host and earlier texts have declared. A front end adds those of a text that it accepts.
pub type Declarations = foldhash::HashMap<String, Declared>;

/// What a front end needs besides the text.
#[derive(Debug)]
pub struct Context<'a> {
    /// The file that the text came from. Imports are found beside it, or else in the current directory.
    pub path: Option<&'a Path>,
    /// Whether `import` may read files.
    pub allow_import: bool,
    /// Whether the text is a piece typed at a REPL or evaluated by a host, and not a whole program. A piece needs no
    /// `main`, may hold statements at its top level and declare a name again, and gives the value of a final
    /// expression (whose `;` is optional) without printing it.
    pub piece: bool,
    /// See [`Declarations`].
    pub declarations: &'a mut Declarations,
}

/// Turns a text into a tree, or gives every reason found for refusing it.
pub fn parse(language: Language, source: &Arc<Source>, context: Context<'_>) -> Result<Tree, Vec<Diagnostic>> {
    let _ = (language, context);
    Err(vec![Diagnostic::new(source, Default::default(), "This language has no front end.")])
}
