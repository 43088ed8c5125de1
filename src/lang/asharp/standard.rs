//! The modules such as `std:json`. Each is a set of built-ins, so importing one reads nothing.

use std::sync::Arc;

use super::{ASHARP, ASharp};
use crate::lang::syntax::Parser;
use crate::library::{Builtin, STANDARD_MODULES};
use crate::source::{Diagnostic, Source, Span};
use crate::tree::{Const, Expr, ModuleId, Visibility};

impl Parser<'_, ASharp> {
    /// The standard module that an import names, if it does.
    pub(super) fn standard_module(&mut self, name: &str) -> Option<ModuleId> {
        Builtin::in_set(name).next().filter(|_| name.starts_with("std:"))?;
        let known =
            self.tree.modules.iter().position(|module| module.source.name == name && module.source.text.is_empty());
        if let Some(index) = known {
            return Some(ModuleId(index as u32));
        }
        let (module, _) = self.submodule(ASharp::default(), &ASHARP, &Arc::new(Source::new(name, "")));
        let span = Span::at_line(1);
        let definitions = Builtin::in_set(name).map(|builtin| {
            let (name, value) = (self.tree.texts.intern(builtin.name()), self.constant(Const::Builtin(builtin), span));
            let global = self.tree.global(name, Visibility::Module(module), |_| None);
            self.tree.add(Expr::DefineGlobal(global, value), span)
        });
        let (definitions, top_level) = (definitions.collect(), self.tree.modules[module.index()].body);
        self.tree.functions[top_level.index()].body = self.tree.add(Expr::Block(definitions), span);
        Some(module)
    }

    /// Reports that there is no such standard module.
    pub(super) fn refuse_standard_module(&mut self, name: &str, span: Span) {
        let help = if STANDARD_MODULES.contains(&name) {
            format!("build Weft with the feature {}", name.trim_start_matches("std:"))
        } else {
            format!("the standard modules are {}", STANDARD_MODULES.join(", "))
        };
        let diagnostic = self.diagnostic(span, format!("There is no module '{name}'."));
        self.report(Diagnostic { help: Some(help), ..diagnostic });
    }
}
