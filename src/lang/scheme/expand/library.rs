//! Libraries, `import`, and the forms that stand for others: `cond-expand` and `include`.

use std::sync::Arc;

use super::body::Item;
use super::{Expanded, Expander, Malformed, Name};
use crate::lang::files::{File, Found};
use crate::lang::scheme::environment::{Binding, Exports};
use crate::lang::scheme::keywords::Keyword;
use crate::lang::scheme::libraries;
use crate::lang::scheme::sources::{self, Part};
use crate::lang::scheme::standard::Standard;
use crate::library::scheme::syntax::{Datum, Dialect, Number, Reader, Shape, Symbol};
use crate::source::{Diagnostic, MAX_SOURCE_BYTES, Span};
use crate::tree::ExprId;

/// How many files a program may read, counting each `include`.
const MOST_FILES: usize = 10_000;

/// What a library offers under a name.
#[derive(Clone)]
enum Export {
    /// A standard name, which each top level binds for itself.
    Standard(&'static str),
    Own(Binding),
}

/// The names that an import set gives. There are none to list for a standard library that gives every name as it is.
type Imported = Option<Vec<(Arc<str>, Export)>>;

/// The parts of a library's name.
fn library_name(datum: &Datum) -> Expanded<Vec<String>> {
    let parts = datum.list().filter(|parts| !parts.is_empty()).ok_or(Malformed(datum.span))?;
    let spelt = parts.iter().map(|part| match &part.shape {
        Shape::Symbol(symbol) => Ok(symbol.name.to_string()),
        Shape::Number(Number::Int(number @ 0..)) => Ok(number.to_string()),
        _ => Err(Malformed(part.span)),
    });
    spelt.collect()
}

fn title(parts: &[String]) -> String {
    format!("({})", parts.join(" "))
}

impl Expander<'_> {
    /// The forms that a `begin`, a `cond-expand` or an `include` stands for.
    pub(super) fn splice(&mut self, keyword: Keyword, operands: &[Datum]) -> Expanded<Vec<Datum>> {
        let mut forms = Vec::new();
        for operand in operands {
            match (keyword, &operand.shape) {
                (Keyword::Begin, _) => forms.push(operand.clone()),
                (Keyword::CondExpand, Shape::List(clause)) if let [requirement, body @ ..] = &**clause => {
                    if self.holds(requirement)? {
                        return Ok(body.into());
                    }
                }
                (Keyword::Include | Keyword::IncludeCi, Shape::String(path)) => match self.locate(operand.span, path) {
                    Ok(found) => forms.extend(self.read(found, operand.span, keyword == Keyword::IncludeCi)),
                    Err(why) => _ = self.refuse(operand.span, why, "a path starts from the file that includes it"),
                },
                _ => return Err(Malformed(operand.span)),
            }
        }
        Ok(forms)
    }

    /// Whether a requirement of `cond-expand` is met.
    fn holds(&mut self, requirement: &Datum) -> Expanded<bool> {
        if let Some(name) = requirement.symbol() {
            return Ok(name == "else" || libraries::features(self.core.dialect).any(|feature| feature == name));
        }
        let (head, operands) = requirement.list().and_then(<[_]>::split_first).ok_or(Malformed(requirement.span))?;
        if let (Some("library"), [name]) = (head.symbol(), operands) {
            let parts = library_name(name)?;
            let is_known =
                self.environment.libraries.contains_key(&title(&parts)) || libraries::exports(&title(&parts)).is_some();
            return Ok(is_known || self.locate_library(&parts, name.span).is_some());
        }
        let each =
            operands.iter().map(|operand| self.nested(operand.span, |this| this.holds(operand)).unwrap_or(Ok(false)));
        match (head.symbol(), &*each.collect::<Expanded<Vec<_>>>()?) {
            (Some("and"), each) => Ok(!each.contains(&false)),
            (Some("or"), each) => Ok(each.contains(&true)),
            (Some("not"), [only]) => Ok(!only),
            _ => Err(Malformed(requirement.span)),
        }
    }

    fn file_at(&self, span: Span) -> Option<&File> {
        self.core.sources.0[self.core.sources.index_of(span)].file.as_ref()
    }

    /// Finds a file from the one that a span is in.
    fn locate(&self, span: Span, path: &str) -> Result<Found, String> {
        if !self.files.are_allowed() {
            return Err("Reading other files is not allowed.".into());
        }
        self.files.locate(self.file_at(span), path)
    }

    /// `(a b)` is in `a/b.sld`, beside the program or any file that has led to the import.
    fn locate_library(&self, parts: &[String], span: Span) -> Option<Found> {
        let (path, mut starts) = (parts.join("/") + ".sld", Vec::from_iter(self.core.sources.path_to(span)));
        std::iter::from_fn(|| starts.pop()).find_map(|start| self.locate(start, &path).ok())
    }

    /// The data of a file that the form at `span` wants.
    fn read(&mut self, found: Found, span: Span, folds_case: bool) -> Vec<Datum> {
        let is_open =
            self.core.sources.path_to(span).any(|at| self.file_at(at).is_some_and(|file| file.is(&found.file)));
        let (start, count) = (self.core.sources.end(), self.core.sources.0.len());
        let source = match found.read() {
            _ if is_open => Err(format!("'{}' includes itself.", found.file.path.display())),
            Ok(source) if start + source.text.len() > 2 * MAX_SOURCE_BYTES || count == MOST_FILES => {
                Err("The program reads too many files, or too much.".into())
            }
            read => read,
        };
        let Ok(source) = source.map(Arc::new).map_err(|why| self.refuse(span, why, "check the path and the file"))
        else {
            self.has_stopped |= !is_open;
            return Vec::new();
        };
        self.reserve += super::macros::for_text(source.text.len());
        let mut reader = Reader::new(source.text.chars(), self.core.dialect).starting_at(start as u32);
        *reader.folds_case() = folds_case;
        let (data, errors) = sources::read(&source, reader);
        self.core.sources.0.push(Part { source, file: Some(found.file), start: start as u32, wanted_at: Some(span) });
        self.begin_form();
        let is_sound = errors.is_empty();
        errors.into_iter().for_each(|error| self.report(Diagnostic { unfinished: false, ..error }));
        if is_sound { data } else { Vec::new() }
    }

    /// Binds what some import sets give, after the forms of any library that has to be loaded for them.
    pub(super) fn import(&mut self, sets: &[Datum], items: &mut Vec<Item>) -> Expanded<()> {
        let is_strict = self.core.dialect == Dialect::R7rs;
        self.environment.tops[self.top].is_closed |= is_strict && !self.is_piece;
        for set in sets {
            for (name, export) in self.import_set(set, items)?.unwrap_or_default() {
                let top = &mut self.environment.tops[self.top];
                let binding = match export {
                    Export::Own(binding) => binding,
                    Export::Standard(own) if !top.is_closed && own == &*name => continue,
                    Export::Standard(own) if let Some(standard) = Standard::find(own, self.core.dialect) => {
                        top.binding(&name, Some(standard))
                    }
                    Export::Standard(_) => continue,
                };
                top.bindings.insert(Symbol { name, renaming: None }, binding);
            }
        }
        Ok(())
    }

    /// An import within a body or an expression has to be one that changes no name.
    pub(super) fn inner_import(&mut self, sets: &[Datum], span: Span) -> Expanded {
        for mut set in sets {
            while let Some([head, inner, ..]) = set.list()
                && matches!(head.symbol(), Some("only" | "except"))
            {
                set = inner;
            }
            let head = set.list().and_then(<[_]>::first).ok_or(Malformed(set.span))?;
            if !matches!(head.symbol(), Some("scheme" | "srfi" | "rnrs")) || self.core.dialect == Dialect::R7rs {
                self.refuse(head.span, "Cannot import here.", "move the import to the top level");
            }
        }
        Ok(self.core.unspecified(span))
    }

    fn import_set(&mut self, set: &Datum, items: &mut Vec<Item>) -> Expanded<Imported> {
        let (change, inner, names) = match set.list() {
            Some([head, inner, names @ ..])
                if inner.list().is_some()
                    && let Some(change @ ("only" | "except" | "prefix" | "rename")) = head.symbol() =>
            {
                (change, inner, names)
            }
            _ => return self.library(set, items),
        };
        let Some(mut all) = self.nested(set.span, |this| this.import_set(inner, items)).unwrap_or(Ok(None))? else {
            return Ok(None);
        };
        if let ("prefix", [prefix]) = (change, names) {
            let prefix = Name::of(prefix)?.symbol.name;
            all.iter_mut().for_each(|(name, _)| *name = [&*prefix, name].concat().into());
            return Ok(Some(all));
        }
        let is_lenient =
            self.core.dialect == Dialect::Scheme && all.iter().all(|(_, it)| matches!(it, Export::Standard(_)));
        let (mut rest, mut chosen): (foldhash::HashMap<_, _>, _) = (all.into_iter().collect(), Vec::new());
        let whole = rest.clone();
        for entry in names {
            let (old, new) = match (change, entry.list()) {
                ("rename", Some([old, new])) => (Name::of(old)?, Name::of(new)?),
                ("only" | "except", None) => (Name::of(entry)?, Name::of(entry)?),
                _ => return Err(Malformed(entry.span)),
            };
            rest.remove(&old.symbol.name);
            match whole.get(&old.symbol.name) {
                Some(export) => chosen.push((new.symbol.name, export.clone())),
                None if is_lenient && change != "rename" => {}
                None => {
                    _ = self.refuse(old.span, format!("The library has no '{}'.", old.symbol.name), "check its exports")
                }
            }
        }
        Ok(Some(match change {
            "only" => chosen,
            "except" => rest.into_iter().collect(),
            _ => rest.into_iter().chain(chosen).collect(),
        }))
    }

    /// What a library exports. It is loaded if it is not known yet.
    fn library(&mut self, name: &Datum, items: &mut Vec<Item>) -> Expanded<Imported> {
        let is_everything = self.core.dialect == Dialect::Scheme
            && matches!(name.parts().first().and_then(Datum::symbol), Some("scheme" | "srfi" | "rnrs"));
        let parts = match library_name(name) {
            Err(_) if is_everything => return Ok(None),
            parts => parts?,
        };
        let title = title(&parts);
        if !self.environment.libraries.contains_key(&title) {
            if let Some(names) = libraries::exports(&title) {
                return Ok(Some(names.into_iter().map(|name| (name.into(), Export::Standard(name))).collect()));
            }
            if self.loading.contains(&title) {
                let message = format!("Import cycle: {} -> {title}.", self.loading.join(" -> "));
                self.refuse(name.span, message, "move what they share to a third library");
                return Ok(None);
            }
            if let Some(found) = self.locate_library(&parts, name.span).filter(|_| !is_everything) {
                let (data, mut own, outer) = (self.read(found, name.span, false), Vec::new(), self.top);
                self.loading.push(title.clone());
                self.top = self.new_top(&title);
                self.environment.tops[self.top].is_closed = false;
                self.scan(&data, &mut own);
                items.push(Item::Expanded(self.top_level_forms(own)));
                self.top = outer;
                self.loading.pop();
            }
        }
        let Some(exports) = self.environment.libraries.get(&title) else {
            if !is_everything {
                let help = format!("define it before this import, or in the file {}.sld", parts.join("/"));
                self.refuse(name.span, format!("There is no library {title}."), help);
            }
            return Ok(None);
        };
        Ok(Some(exports.iter().map(|(name, binding)| (Arc::clone(name), Export::Own(binding.clone()))).collect()))
    }

    /// Expands a library, and gives its forms, which run where it is defined.
    pub(super) fn define_library(&mut self, operands: &[Datum], span: Span) -> Expanded<Vec<ExprId>> {
        let (name, declarations) = operands.split_first().ok_or(Malformed(span))?;
        let (title, mut items, mut exports) = (title(&library_name(name)?), Vec::new(), Vec::new());
        let own = self.new_top(&title);
        let outer = std::mem::replace(&mut self.top, own);
        let declared = self.declare_library(declarations, &mut items, &mut exports);
        let forms = self.top_level_forms(items);
        let exports: Exports =
            exports.into_iter().map(|(inner, outer)| (outer.symbol.name, self.exported(&inner))).collect();
        self.environment.libraries.insert(title, exports);
        self.top = outer;
        declared.map(|()| forms)
    }

    fn exported(&mut self, name: &Name) -> Binding {
        let binding = self.resolve(&name.symbol);
        let is_word = matches!(&*name.symbol.name, "else" | "=>" | "_" | "...");
        if self.find(&name.symbol).is_err() && matches!(binding, Binding::Global(.., None)) && !is_word {
            let message = format!("The library exports '{}', but does not define it.", name.symbol.name);
            self.refuse(name.span, message, "define it or import it");
        }
        binding
    }

    fn declare_library(
        &mut self,
        declarations: &[Datum],
        items: &mut Vec<Item>,
        exports: &mut Vec<(Name, Name)>,
    ) -> Expanded<()> {
        for declaration in declarations {
            let (head, operands) =
                declaration.list().and_then(<[_]>::split_first).ok_or(Malformed(declaration.span))?;
            let (keyword, are_declarations) = match head.symbol().unwrap_or_default() {
                "export" => {
                    for export in operands {
                        exports.push(match export.list() {
                            Some([word, inner, outer]) if word.symbol() == Some("rename") => {
                                (Name::of(inner)?, Name::of(outer)?)
                            }
                            _ => (Name::of(export)?, Name::of(export)?),
                        });
                    }
                    continue;
                }
                "import" => {
                    self.import(operands, items)?;
                    continue;
                }
                "begin" => (Keyword::Begin, false),
                "include" => (Keyword::Include, false),
                "include-ci" => (Keyword::IncludeCi, false),
                "include-library-declarations" => (Keyword::Include, true),
                "cond-expand" => (Keyword::CondExpand, true),
                _ => return Err(Malformed(head.span)),
            };
            let forms = self.splice(keyword, operands)?;
            if are_declarations {
                self.nested(head.span, |this| this.declare_library(&forms, items, exports)).unwrap_or(Ok(()))?;
            } else {
                self.scan(&forms, items);
            }
        }
        Ok(())
    }
}
