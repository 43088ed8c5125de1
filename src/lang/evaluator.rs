//! Turns the texts that a running program makes into trees, for `eval`.

use std::sync::Arc;

use super::{Context, Declarations, Declared, ImportAccess, scheme};
use crate::library::scheme::syntax::Dialect;
use crate::library::{Engine, Fault, Value, View};
use crate::source::{MAX_SOURCE_BYTES, Source, recursive};
use crate::tree::Tree;

/// What those texts may take to be declared.
#[derive(Default)]
pub struct Evaluator(Declarations);

impl Evaluator {
    /// Notes a program that is about to run, and the shared globals that it writes.
    pub fn adopt<'a>(&mut self, source: &Source, written: impl Iterator<Item = &'a str>) {
        self.0.extend(written.map(|name| (name.into(), Declared::Variable)));
        let environment = source.hints.get().and_then(|hints| hints.environment.clone()?.downcast().ok());
        self.0.scheme = environment.or(self.0.scheme.take());
    }

    /// The tree for the arguments of a [`Control::Run`](crate::library::Control). It may read files if the script may.
    pub fn parse<E: Engine>(&mut self, engine: &mut E, [language, text]: [&E::Value; 2]) -> Result<Tree, Fault> {
        let dialect = if let View::Text("r7rs") = language.view() { Dialect::R7rs } else { Dialect::Scheme };
        let View::Text(text) = text.view() else { return Err(Fault::new("Only a text can be evaluated.")) };
        if text.len() > MAX_SOURCE_BYTES {
            return Err(Fault::out_of_memory());
        }
        // A tree takes about so much for each byte.
        engine.reserve(64 * text.len())?;
        engine.work(text.len())?;
        let imports = &if engine.host().permissions.files { ImportAccess::Anything } else { ImportAccess::Nothing };
        let context = Context { path: None, imports, piece: true, declarations: &mut self.0 };
        let source = Arc::new(Source::new("<eval>", text));
        recursive(|| scheme::parse_evaluated(dialect, &source, context))?.map_err(|mut errors| {
            let first = errors.swap_remove(0);
            let place =
                (!Arc::ptr_eq(&first.source, &source)).then(|| format!(" {}:{}", first.source.name, first.span.line));
            let fault = Fault::new(format!("Cannot evaluate{}: {}", place.unwrap_or_default(), first.message));
            first.help.into_iter().fold(fault, Fault::with_help)
        })
    }
}
