//! Modules. Every file that a program imports is read and parsed with it, into the one tree.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{ASharp, dialect};
use crate::lang::syntax::{Parsed, Parser, literal};
use crate::lang::{ImportAccess, Language, MemoryModules, module_name};
use crate::source::{Diagnostic, Identity, Source, Span, Unreadable, read_file};
use crate::tree::{Const, Expr, ExprId, ModuleId};

/// The files of a program. Whichever parser is at work holds it.
#[derive(Default)]
pub struct Imports {
    /// Which files may be read.
    access: ImportAccess,
    memory: Option<Arc<MemoryModules>>,
    /// The files that are being parsed, outermost first.
    open: Vec<File>,
    /// By canonical path, so that a file is one module however it is reached.
    finished: foldhash::HashMap<PathBuf, ModuleId>,
}

struct File {
    /// The path as its importer spelt it, which messages show.
    path: PathBuf,
    canonical: Option<PathBuf>,
    /// Of the modules that it has imported so far.
    versions: DefaultHasher,
}

impl File {
    fn new(path: PathBuf, canonical: Option<PathBuf>) -> Self {
        Self { path, canonical, versions: DefaultHasher::new() }
    }
}

impl Imports {
    /// Starts with the main file, if the text came from one.
    pub fn new(main: Option<&Path>, access: &ImportAccess) -> Self {
        if let ImportAccess::Memory(modules, files) = access {
            return Self { memory: Some(Arc::clone(modules)), ..Self::new(main, files) };
        }
        let main = main.filter(|_| *access != ImportAccess::Nothing);
        let main = main.map(|path| File::new(path.into(), path.canonicalize().ok()));
        Self { access: access.clone(), open: main.into_iter().collect(), ..Self::default() }
    }

    /// The name and the text of the module in memory that an import means, or `None` if it means a file. A module in
    /// memory imports only others, relative to its own name.
    fn locate_in_memory(&self, relative: &str) -> Result<Option<(PathBuf, Arc<str>)>, String> {
        let Some(modules) = &self.memory else { return Ok(None) };
        let importer = self.open.last().and_then(|file| file.canonical.as_deref()).filter(|path| path.is_relative());
        let name = module_name(&importer.and_then(Path::parent).unwrap_or(Path::new("")).join(relative));
        match modules.get(&name) {
            Some(text) => Ok(Some((name, Arc::clone(text)))),
            None if importer.is_none() && self.access != ImportAccess::Nothing => Ok(None),
            None => Err(format!("Can't import '{relative}': there is no such module.")),
        }
    }

    /// The path that an import spells, and the canonical path of the file if that may be read.
    fn locate(&self, relative: &str) -> Result<(PathBuf, PathBuf), String> {
        let ImportAccess::Within(root) = &self.access else {
            let path = self.importer_folder().unwrap_or(Path::new("")).join(relative);
            let canonical = path.canonicalize().map_err(|error| Unreadable::Io(error).message(path.display()))?;
            return Ok((path, canonical));
        };
        // What is missing and what is outside get one answer, so that a script learns nothing about the outside.
        let refusal = || format!("Can't import '{relative}': there is no such file in the folder for imports.");
        let (base, root) = (self.importer_folder().unwrap_or(root), root.canonicalize().map_err(|_| refusal())?);
        let within = |path: &Path| Path::new(".").join(path).canonicalize().ok().filter(|it| it.starts_with(&root));
        // Nor may it go out and come back, which would tell whether a folder exists.
        let mut detours = Path::new(relative).ancestors().filter(|it| it.ends_with("..")).filter_map(Path::parent);
        let path = base.join(relative);
        let canonical = within(&path).filter(|_| detours.all(|folder| within(&base.join(folder)).is_some()));
        Ok((path, canonical.ok_or_else(refusal)?))
    }

    /// Whether an import means something that may be read.
    fn finds(&self, relative: &str) -> bool {
        let is_file = || self.access != ImportAccess::Nothing && self.locate(relative).is_ok();
        self.locate_in_memory(relative).is_ok_and(|found| found.is_some() || is_file())
    }

    fn importer_folder(&self) -> Option<&Path> {
        self.open.last().and_then(|importer| match &importer.canonical {
            Some(target) if importer.path.is_symlink() => target.parent(),
            _ => importer.path.parent(),
        })
    }

    /// The chain of imports that leads from a file back to itself, if importing it would close one.
    fn cycle(&self, canonical: &Path) -> Option<String> {
        let start = self.open.iter().position(|file| file.canonical.as_deref() == Some(canonical))?;
        let files = self.open[start..].iter().chain([&self.open[start]]);
        Some(files.map(|file| file.path.display().to_string()).collect::<Vec<_>>().join(" -> "))
    }
}

impl Parser<'_, ASharp> {
    pub(super) fn import_declaration(&mut self) -> Parsed<ExprId> {
        let (_, quoted) = (self.advance(), self.advance());
        self.expect_word("as", "Expect 'as' after the module's path.")?;
        let name = self.name("Expect module name after 'as'.")?;
        let relative = literal::text(self.spelling(quoted), self.dialect.escapes);
        let definition = self.definition(name, |parser| {
            let module = parser.nested(|parser| Ok(parser.import(&relative, quoted.span)))?;
            Ok(parser.tree.add(module.map_or(Expr::Const(Const::Nil), Expr::Import), quoted.span))
        })?;
        self.end_statement("Expect ';' after import.")?;
        Ok(definition)
    }

    fn import(&mut self, relative: &str, span: Span) -> Option<ModuleId> {
        if let Some(module) = self.standard_module(relative) {
            return Some(module);
        }
        if relative.starts_with("std:") && !self.grammar.imports.finds(relative) {
            self.refuse_standard_module(relative, span);
            return None;
        }
        if self.grammar.imports.access == ImportAccess::Nothing && self.grammar.imports.memory.is_none() {
            let help = Some("the program that runs this script must permit imports".into());
            self.report(Diagnostic { help, ..self.diagnostic(span, "Importing is not allowed.") });
            return None;
        }
        let module = self.module_at(relative).map_err(|why| self.error(span, why)).ok()?;
        if let Some(importer) = self.grammar.imports.open.last_mut() {
            self.tree.modules[module.index()].source.identity.get().hash(&mut importer.versions);
        }
        Some(module)
    }

    fn module_at(&mut self, relative: &str) -> Result<ModuleId, String> {
        let in_memory = self.grammar.imports.locate_in_memory(relative)?;
        let (path, canonical) = match &in_memory {
            Some((name, _)) => (name.clone(), name.clone()),
            None => self.grammar.imports.locate(relative)?,
        };
        if let Some(module) = self.grammar.imports.finished.get(&canonical) {
            return Ok(*module);
        }
        if let Some(cycle) = self.grammar.imports.cycle(&canonical) {
            return Err(format!("Import cycle: {cycle}."));
        }
        let language = Language::from_path(&path).unwrap_or_default();
        if !matches!(language, Language::ASharp | Language::Lox) {
            return Err(format!("Can only import A# and Lox, not {}.", language.title()));
        }
        // Reading a pipe or a terminal could wait for ever, where no limit reaches.
        if in_memory.is_none() && !canonical.is_file() && !canonical.is_dir() {
            return Err(format!("Can't import '{}': it is not a regular file.", path.display()));
        }
        let bytes = in_memory.map_or_else(|| read_file(&canonical), |(_, text)| Ok(text.as_bytes().into()));
        let source = bytes.and_then(|bytes| Source::from_bytes(path.display().to_string(), bytes));
        let source = Arc::new(source.map_err(|why| why.message(path.display()))?);

        let mut imports = mem::take(&mut self.grammar.imports);
        imports.open.push(File::new(path, Some(canonical.clone())));
        let (module, ASharp { mut imports, .. }) = self.submodule(ASharp::new(imports), dialect(language), &source);
        let mut version = imports.open.pop().expect("it was pushed above").versions;
        source.text.hash(&mut version);
        source.identity.get_or_init(|| Identity { path: canonical.clone(), version: version.finish() });
        imports.finished.insert(canonical, module);
        self.grammar.imports = imports;
        Ok(module)
    }
}
