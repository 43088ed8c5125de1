//! The front ends: each turns the text of one language into the shared [`Tree`].

mod asharp;
mod cvm;
mod decaf;
mod evaluator;
mod files;
mod language;
mod mistaken;
mod quartz;
mod scheme;
mod syntax;
#[cfg(test)]
mod tests;

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

pub use evaluator::Evaluator;
pub use language::{Language, UnknownLanguage};

use crate::library::scheme::syntax::Dialect;
use crate::source::{Diagnostic, MAX_SOURCE_BYTES, Source, Span, Unreadable};
use crate::tree::Tree;

/// How many operators, calls or `else if`s may follow one another, those of the chains within them included. A chain
/// is not nesting, but it does make the tree deeper, and this bounds the stack that a recursive pass can need.
pub const MAX_CHAIN: usize = 1_000_000;

/// How many errors are reported before the rest of a text is left unread.
pub const MAX_ERRORS: usize = 100;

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
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    names: foldhash::HashMap<String, Declared>,
    scheme: Option<Arc<scheme::Environment>>,
}

impl Declarations {
    /// Takes over those of a later text.
    pub fn merge(&mut self, later: Self) {
        self.names.extend(later.names);
        self.scheme = later.scheme.or(self.scheme.take());
    }
}

impl std::ops::Deref for Declarations {
    type Target = foldhash::HashMap<String, Declared>;

    fn deref(&self) -> &Self::Target {
        &self.names
    }
}

impl std::ops::DerefMut for Declarations {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.names
    }
}

/// What `import` may read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ImportAccess {
    /// No file.
    #[default]
    Nothing,
    /// The files that lie within a folder once all links have been followed.
    Within(PathBuf),
    /// Any file that the process can read.
    Anything,
    /// Texts that the host holds, and then whatever files the second part allows.
    Memory(Arc<MemoryModules>, Box<Self>),
}

/// The texts of modules, by their [plain names](module_name).
pub type MemoryModules = std::collections::BTreeMap<PathBuf, Arc<str>>;

/// The name of a module in memory, without `.`, `..` or a leading `/`. No file's canonical path is such a name.
pub fn module_name(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut name, component| {
        match component {
            Component::Normal(part) => name.push(part),
            Component::ParentDir => _ = name.pop(),
            Component::CurDir | Component::RootDir | Component::Prefix(_) => {}
        }
        name
    })
}

/// What a front end needs besides the text.
#[derive(Debug)]
pub struct Context<'a> {
    /// The file that the text came from. Imports are found beside it, or else in the current directory.
    pub path: Option<&'a Path>,
    /// What `import` may read.
    pub imports: &'a ImportAccess,
    /// Whether the text is a piece typed at a REPL or evaluated by a host, and not a whole program. A piece needs no
    /// `main`, may hold statements at its top level and declare a name again, and gives the value of a final
    /// expression (whose `;` is optional) without printing it.
    pub piece: bool,
    /// See [`Declarations`].
    pub declarations: &'a mut Declarations,
}

/// Turns a text into a tree, or gives every reason found for refusing it.
pub fn parse(language: Language, source: &Arc<Source>, context: Context<'_>) -> Result<Tree, Vec<Diagnostic>> {
    if source.text.len() > MAX_SOURCE_BYTES {
        return Err(vec![Diagnostic::new(source, Span::default(), Unreadable::TooLarge.message(&source.name))]);
    }
    let Context { path, imports, piece, .. } = context;
    let parsed = front_end(language, source, Context { path, imports, piece, declarations: context.declarations });
    parsed.map_err(|mut errors| {
        mistaken::add_hint(language, source, &context, &mut errors);
        errors
    })
}

/// What is legal in a whole program, but almost surely a slip.
pub fn warnings(language: Language, tree: &Tree) -> Vec<Diagnostic> {
    if let Language::ASharp | Language::Lox = language { asharp::lint::warnings(language, tree) } else { Vec::new() }
}

fn front_end(language: Language, source: &Arc<Source>, context: Context<'_>) -> Result<Tree, Vec<Diagnostic>> {
    match language {
        Language::ASharp | Language::Lox => asharp::parse(language, source, context),
        Language::Cvm => cvm::parse(source, context),
        Language::Decaf => decaf::parse(source, context),
        Language::Quartz => quartz::parse(source, context),
        Language::Scheme => scheme::parse(Dialect::Scheme, source, context),
        Language::R7rs => scheme::parse(Dialect::R7rs, source, context),
    }
}
