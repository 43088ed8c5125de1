//! From text to a program.

use std::sync::Arc;

use super::{Error, Input, Result};
use crate::lang::{self, Declarations, Declared, Language};
use crate::tree::Tree;

/// How to compile, when [`Program::compile`] is not enough.
#[derive(Clone, Debug)]
pub struct Compiler {
    language: Option<Language>,
    optimise: bool,
    allow_import: bool,
    pub(super) piece: bool,
    pub(super) declarations: Declarations,
}

impl Default for Compiler {
    fn default() -> Self {
        Self {
            language: None,
            optimise: true,
            allow_import: false,
            piece: false,
            declarations: Declarations::default(),
        }
    }
}

impl Compiler {
    /// A compiler that optimises, refuses `import`, and takes the language from a file's extension, or else A#.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the language, whatever a file's extension says.
    pub fn language(mut self, language: Language) -> Self {
        self.language = Some(language);
        self
    }

    /// Turns the optimiser on or off.
    pub fn optimise(mut self, optimise: bool) -> Self {
        self.optimise = optimise;
        self
    }

    /// Sets whether `import` may read files. It does so while compiling, so a program holds its modules.
    pub fn allow_import(mut self, allow: bool) -> Self {
        self.allow_import = allow;
        self
    }

    /// Promises a global or a function that the host will set. Decaf and Quartz refuse a name that they do not know.
    pub fn declare(mut self, name: &str) -> Self {
        self.declarations.insert(name.into(), Declared::Variable);
        self
    }

    /// Runs the front end alone.
    #[doc(hidden)]
    pub fn parse(&self, input: Input) -> Result<Syntax> {
        let language = self.language.or(input.language()).unwrap_or_default();
        let path = input.path().map(ToOwned::to_owned);
        let source = Arc::new(input.into_source()?);
        let mut declarations = self.declarations.clone();
        let context = lang::Context {
            path: path.as_deref(),
            allow_import: self.allow_import,
            piece: self.piece,
            declarations: &mut declarations,
        };
        let tree = lang::parse(language, &source, context).map_err(Error::from_diagnostics)?;
        Ok(Syntax { tree: Arc::new(tree), optimise: self.optimise, declarations })
    }
}

/// A text that a front end has accepted.
#[derive(Debug)]
pub struct Syntax {
    pub(super) tree: Arc<Tree>,
    optimise: bool,
    /// What is declared once it has run.
    pub(super) declarations: Declarations,
}
