//! Scheme: data from the [reader](crate::library::scheme::syntax), expanded to core forms and then analysed.
//!
//! A module uses only those before it.
//!
//! | Modules | Their job |
//! |---|---|
//! | `keywords`, `standard`, `libraries` | The names that a program starts with, and which library has which. |
//! | `sources` | The files of a program. |
//! | `forms` | The core forms: a tree, and notes on what is not yet decided in it. |
//! | `rules`, `environment` | Macros, and what each name means. |
//! | `expand` | Data to core forms. It decides nothing that a later form could change. |
//! | `analyse` | Core forms to the finished tree. It sees no syntax, so no macro can hide anything from it. |

mod analyse;
mod environment;
mod expand;
mod forms;
mod keywords;
mod libraries;
mod rules;
mod sources;
mod standard;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use analyse::Analysis;
pub use environment::Environment;
use expand::Expander;

use super::{Context, Declared};
use crate::library::scheme::syntax::{Datum, Dialect, Reader};
use crate::source::{Diagnostic, Source};
use crate::tree::Tree;

type Parsed = Result<Tree, Vec<Diagnostic>>;

/// Turns a Scheme text into a tree.
pub fn parse(dialect: Dialect, source: &Arc<Source>, context: Context<'_>) -> Parsed {
    let (data, errors) = sources::read(source, Reader::new(source.text.chars(), dialect));
    let data = without_header(&source.text, &data);
    let unbracketed = unbracketed_start(source, data).filter(|_| !context.piece);
    let errors: Vec<_> = unbracketed.into_iter().chain(errors).collect();
    if errors.is_empty() { translate(dialect, source, context, data, None) } else { Err(errors) }
}

/// The same for what `eval` has written: a form, and then `#f` or the import sets of its environment.
pub fn parse_evaluated(dialect: Dialect, source: &Arc<Source>, context: Context<'_>) -> Parsed {
    let (data, errors) = sources::read(source, Reader::new(source.text.chars(), Dialect::R7rs).with_held());
    let (form, sets) = data.split_at(data.len().min(1));
    if errors.is_empty() {
        translate(dialect, source, context, form, sets.first().and_then(Datum::list))
    } else {
        Err(errors)
    }
}

fn translate(
    dialect: Dialect,
    source: &Arc<Source>,
    context: Context<'_>,
    data: &[Datum],
    sets: Option<&[Datum]>,
) -> Parsed {
    let mut expander = Expander::new(dialect, source, &context);
    let forms = expander.program(data, sets);
    let (mut expander, is_piece) = (expander.unless_refused()?, context.piece);
    let is_declared = |name: &str| context.declarations.contains_key(name);
    let mut analysis = Analysis::new(&mut expander.core, is_piece, &is_declared, &expander.environment.changed);
    // The prelude's definitions are expanded as they are found to be needed.
    while let Some((global, standard)) = analysis.next_wanted(&mut expander.core) {
        expander.define_standard(global, standard);
    }
    let Expander { mut core, mut environment, hints, .. } = expander;
    let changed = analysis.changed_names(&core);
    let body = analysis.finish(&mut core, forms).map_err(|diagnostic| vec![*diagnostic])?;
    environment.note_changed(&changed);
    context.declarations.extend(changed.into_iter().map(|name| (name, Declared::Variable)));
    context.declarations.scheme = environment.into_lasting();
    let environment = context.declarations.scheme.clone().map(|environment| environment as _);
    source.hints.get_or_init(|| crate::source::Hints { environment, ..hints });
    Ok(analyse::into_tree(core, body))
}

/// Passes over Racket's `#lang` line, and the `!#` with which Guile's scripts end their `#!` line.
fn without_header<'d>(text: &str, data: &'d [Datum]) -> &'d [Datum] {
    match data {
        [_, _, rest @ ..] if text.starts_with("#lang ") => rest,
        [end, rest @ ..] if text.starts_with("#!") && end.symbol() == Some("!#") => rest,
        _ => data,
    }
}

/// Nearly any text can be read as data. One that opens like `print("a")` or `var x` was not meant as Scheme.
fn unbracketed_start(source: &Arc<Source>, data: &[Datum]) -> Option<Diagnostic> {
    let [first, second, ..] = data else { return None };
    (first.symbol().is_some() && first.span.line == second.span.line).then(|| Diagnostic {
        help: Some("in Scheme a call is written (name argument ...), and a comment starts with ';'".into()),
        ..Diagnostic::new(source, first.span, "Expect '(' before the name.")
    })
}
