//! Modules. Every file that a program imports is read and parsed with it, into the one tree.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{ASharp, dialect};
use crate::lang::files::{File, Files, Found};
use crate::lang::syntax::{Parsed, Parser, literal};
use crate::lang::{ImportAccess, Language};
use crate::source::{Diagnostic, Identity, Span};
use crate::tree::{Const, Expr, ExprId, ModuleId};

/// The files of a program. Whichever parser is at work holds it.
#[derive(Default)]
pub struct Imports {
    files: Files,
    /// The files that are being parsed, outermost first, each with a hash of the modules that it has imported so far.
    open: Vec<(File, DefaultHasher)>,
    /// By canonical path, so that a file is one module however it is reached.
    finished: foldhash::HashMap<PathBuf, ModuleId>,
}

impl Imports {
    /// Starts with the main file, if the text came from one.
    pub fn new(main: Option<&Path>, access: &ImportAccess) -> Self {
        let files = Files::new(access);
        let open = files.main(main).map(|file| (file, DefaultHasher::new()));
        Self { files, open: open.into_iter().collect(), finished: Default::default() }
    }

    fn locate(&self, relative: &str) -> Result<Found, String> {
        self.files.locate(self.open.last().map(|(file, _)| file), relative)
    }

    /// The chain of imports that leads from a file back to itself, if importing it would close one.
    fn cycle(&self, wanted: &File) -> Option<String> {
        let start = self.open.iter().position(|(file, _)| file.is(wanted))?;
        let files = self.open[start..].iter().chain([&self.open[start]]);
        Some(files.map(|(file, _)| file.path.display().to_string()).collect::<Vec<_>>().join(" -> "))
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
        if relative.starts_with("std:") && self.grammar.imports.locate(relative).is_err() {
            self.refuse_standard_module(relative, span);
            return None;
        }
        if !self.grammar.imports.files.are_allowed() {
            let help = Some("the program that runs this script must permit imports".into());
            self.report(Diagnostic { help, ..self.diagnostic(span, "Importing is not allowed.") });
            return None;
        }
        let module = self.module_at(relative).map_err(|why| self.error(span, why)).ok()?;
        if let Some((_, versions)) = self.grammar.imports.open.last_mut() {
            self.tree.modules[module.index()].source.identity.get().hash(versions);
        }
        Some(module)
    }

    fn module_at(&mut self, relative: &str) -> Result<ModuleId, String> {
        let found = self.grammar.imports.locate(relative)?;
        let canonical = found.file.canonical.clone().unwrap_or_default();
        if let Some(module) = self.grammar.imports.finished.get(&canonical) {
            return Ok(*module);
        }
        if let Some(cycle) = self.grammar.imports.cycle(&found.file) {
            return Err(format!("Import cycle: {cycle}."));
        }
        let language = Language::from_path(&found.file.path).unwrap_or_default();
        if !matches!(language, Language::ASharp | Language::Lox) {
            return Err(format!("Can only import A# and Lox, not {}.", language.title()));
        }
        let source = Arc::new(found.read()?);

        let mut imports = mem::take(&mut self.grammar.imports);
        imports.open.push((found.file, DefaultHasher::new()));
        let (module, ASharp { mut imports, .. }) = self.submodule(ASharp::new(imports), dialect(language), &source);
        let (_, mut version) = imports.open.pop().expect("it was pushed above");
        source.text.hash(&mut version);
        source.identity.get_or_init(|| Identity { path: canonical.clone(), version: version.finish() });
        imports.finished.insert(canonical, module);
        self.grammar.imports = imports;
        Ok(module)
    }
}
