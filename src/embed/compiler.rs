//! From text to a program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::passes;
use super::{Error, Input, Program, Result};
use crate::lang::{self, Declarations, Declared, ImportAccess, Language, MemoryModules, module_name};
use crate::source::ErrorFormat;
use crate::tree::Tree;
use crate::{bytecode, tree};

/// How to compile, when [`Program::compile`] is not enough.
///
/// ```
/// use weft::{Compiler, Language};
///
/// let compiler = Compiler::new().language(Language::Quartz).declare("limit");
/// let program = compiler.compile("rules.qz", "main() { print limit + 1; }")?;
/// # Ok::<(), weft::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Compiler {
    pub(super) language: Option<Language>,
    pub(super) optimise: bool,
    allow_import: bool,
    import_folder: Option<PathBuf>,
    modules: Option<Arc<MemoryModules>>,
    declarations: Declarations,
    /// What the last whole program declared. It is merged with the rest only when more follows, which it seldom does.
    adopted: Option<Arc<Declarations>>,
}

impl Default for Compiler {
    fn default() -> Self {
        Self {
            language: None,
            optimise: true,
            allow_import: false,
            import_folder: None,
            modules: None,
            declarations: Declarations::default(),
            adopted: None,
        }
    }
}

impl Compiler {
    /// A compiler that optimises, refuses `import`, and takes the language from a file's extension, or else A#.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the language, whatever a file's extension says.
    pub fn language(self, language: Language) -> Self {
        Self { language: Some(language), ..self }
    }

    /// Turns the optimiser on or off.
    pub fn optimise(self, optimise: bool) -> Self {
        Self { optimise, ..self }
    }

    /// Sets whether `import` may read files. It does so while compiling, so a program holds its modules.
    ///
    /// A script can then name any file that the process can read, and a compile error quotes the lines of one that is
    /// not a program. For a script that you do not trust, use [`Compiler::allow_import_from`].
    pub fn allow_import(self, allow_import: bool) -> Self {
        Self { allow_import, ..self }
    }

    /// Lets `import` read the files within a folder, and no others, wherever `..` or a link may lead. A text that has
    /// no file imports relative to that folder. A later [`Compiler::allow_import`] does not lift the confinement.
    pub fn allow_import_from(self, folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        Self { allow_import: true, import_folder: Some(std::path::absolute(&folder).unwrap_or(folder)), ..self }
    }

    /// Serves a module from memory, for `import "name"`. This needs no permission, and gives none for files.
    ///
    /// It hides a file that is imported by the same name. It can itself import only modules in memory, relative to its
    /// own name: in `ai/chase.as`, `"steer.as"` means `ai/steer.as`.
    pub fn module(mut self, name: &str, text: &str) -> Self {
        Arc::make_mut(self.modules.get_or_insert_default()).insert(module_name(Path::new(name)), text.into());
        self
    }

    fn import_access(&self) -> ImportAccess {
        let files = match &self.import_folder {
            _ if !self.allow_import => ImportAccess::Nothing,
            Some(folder) => ImportAccess::Within(folder.clone()),
            None => ImportAccess::Anything,
        };
        match &self.modules {
            Some(modules) => ImportAccess::Memory(Arc::clone(modules), Box::new(files)),
            None => files,
        }
    }

    /// Promises a global or a function that the host will set. Decaf and Quartz refuse a name that they do not know.
    pub fn declare(mut self, name: &str) -> Self {
        self.declare_variable(name);
        self
    }

    pub(super) fn declare_variable(&mut self, name: &str) {
        self.all_declarations().insert(name.into(), Declared::Variable);
    }

    pub(super) fn undeclare(&mut self, name: &str) {
        self.all_declarations().remove(name);
    }

    fn all_declarations(&mut self) -> &mut Declarations {
        self.declarations.merge(self.adopted.take().map(Arc::unwrap_or_clone).unwrap_or_default());
        &mut self.declarations
    }

    /// Compiles a text that errors will call `name`.
    pub fn compile(&self, name: &str, text: &str) -> Result<Program> {
        self.parse(Input::text(name, text)?)?.compile()
    }

    /// Compiles a source file, or loads a bytecode file.
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Program> {
        self.load(Input::file(path.as_ref())?)
    }
}

/// The stages, for the command.
#[doc(hidden)]
impl Compiler {
    /// Runs the front end on a whole program.
    pub fn parse(&self, input: Input) -> Result<Syntax> {
        let language = self.language.or(input.language()).unwrap_or_default();
        let mut declarations = std::mem::take(self.clone().all_declarations());
        let tree = front_end(language, input, &self.import_access(), false, &mut declarations)?;
        Ok(Syntax { tree, language, optimise: self.optimise, piece: false, declarations: Arc::new(declarations) })
    }

    /// Runs the front end on a piece, and remembers what that declares.
    pub fn parse_piece(&mut self, input: Input) -> Result<Syntax> {
        let language = self.language.unwrap_or_default();
        let tree = front_end(language, input, &self.import_access(), true, self.all_declarations())?;
        Ok(Syntax { tree, language, optimise: self.optimise, piece: true, declarations: Arc::default() })
    }

    /// Remembers what a whole program declares, for the pieces that follow it.
    pub fn adopt(&mut self, declarations: &Arc<Declarations>) {
        if !self.adopted.as_ref().is_some_and(|adopted| Arc::ptr_eq(adopted, declarations)) {
            self.all_declarations();
            self.adopted = Some(Arc::clone(declarations));
        }
    }
}

fn front_end(
    language: Language,
    input: Input,
    imports: &ImportAccess,
    piece: bool,
    declarations: &mut Declarations,
) -> Result<Arc<Tree>> {
    let path = input.path().map(ToOwned::to_owned);
    let context = lang::Context { path: path.as_deref(), imports, piece, declarations };
    let source = Arc::new(input.into_source()?);
    passes(|| lang::parse(language, &source, context))?.map(Arc::new).map_err(Error::from_diagnostics)
}

/// A text that a front end has accepted.
#[derive(Clone, Debug)]
pub struct Syntax {
    pub(super) tree: Arc<Tree>,
    language: Language,
    optimise: bool,
    /// Whether it is a piece, which has a value, and not a whole program.
    pub piece: bool,
    /// What a whole program declares.
    pub declarations: Arc<Declarations>,
}

/// The tree, a node to a line.
impl std::fmt::Display for Syntax {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        passes(|| self.tree.fmt(f)).unwrap_or_else(|error| writeln!(f, "{error}"))
    }
}

impl Syntax {
    /// Optimises it if the compiler was set to, and turns it into verified bytecode.
    pub fn compile(self) -> Result<Program> {
        let declarations = Arc::clone(&self.declarations);
        Program::verify(passes(|| bytecode::compile(self.into_tree()))?, declarations)
    }

    /// Its warnings, each laid out as a whole.
    pub fn warnings(&self, format: ErrorFormat) -> Result<Vec<String>> {
        let gap = if let ErrorFormat::Rich | ErrorFormat::Colored = format { "\n" } else { "" };
        let warnings = passes(|| lang::warnings(self.language, &self.tree))?;
        Ok(warnings.chunks(1).map(|warning| format.diagnostics(warning) + gap).collect())
    }

    /// The names of its main file's globals, in the order in which they are first mentioned.
    pub fn global_names(&self) -> Vec<String> {
        let shared = self.tree.globals.iter().filter(|global| global.visibility == tree::Visibility::Shared);
        shared.map(|global| self.tree.texts[global.name].into()).collect()
    }

    /// The tree, optimised if the compiler was set to.
    pub(super) fn into_tree(self) -> Tree {
        let mut tree = Arc::unwrap_or_clone(self.tree);
        if self.optimise {
            tree::optimise(&mut tree);
        }
        tree
    }
}
