//! Warnings: what is legal in A# or Lox, and almost surely a slip. Each check stays quiet where it cannot be sure.

mod facts;
mod flow;
mod literals;
mod names;
mod values;

use facts::Facts;

use crate::lang::{Language, MAX_ERRORS};
use crate::source::{Diagnostic, Source, Span};
use crate::tree::{ExprId, ModuleId, Tree};

/// The warnings for a whole program as its front end left it, in the order of their places.
pub fn warnings(language: Language, tree: &Tree) -> Vec<Diagnostic> {
    let facts = Facts::of(tree);
    let mut lint = Lint { tree, facts: &facts, language, module: ModuleId(0), found: Default::default() };
    for &(node, module) in &facts.nodes {
        lint.module = module;
        for check in [Lint::check_names, Lint::check_values, Lint::check_literal, Lint::check_flow] {
            check(&mut lint, node);
        }
        if lint.found.len() >= MAX_ERRORS {
            break;
        }
    }
    lint.found.into_values().collect()
}

struct Lint<'a> {
    tree: &'a Tree,
    facts: &'a Facts,
    /// That of the main file.
    language: Language,
    /// The file that is being checked.
    module: ModuleId,
    /// One for a place, although the front end may have made several nodes of it.
    found: std::collections::BTreeMap<(ModuleId, u32), Diagnostic>,
}

impl<'a> Lint<'a> {
    fn source(&self) -> &'a Source {
        &self.tree.modules[self.module.index()].source
    }

    fn is_asharp(&self) -> bool {
        let language =
            if self.module == ModuleId(0) { Some(self.language) } else { Language::from_path(&self.source().name) };
        language != Some(Language::Lox)
    }

    /// The text at a node's place.
    fn spelling(&self, node: ExprId) -> &'a str {
        let Span { start, end, .. } = self.tree[node].span;
        self.source().text.get(start as usize..end as usize).unwrap_or_default()
    }

    fn warn(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        let warning = Diagnostic::new(&self.tree.modules[self.module.index()].source, span, message);
        let warning = Diagnostic { is_warning: true, help: Some(help.into()), ..warning };
        self.found.entry((self.module, span.start)).or_insert(warning);
    }
}
