//! Scheme: data from the [reader](crate::library::scheme::syntax), expanded to the tree.
//!
//! There are no macros, so one pass over the data is enough. Three things make the result fast:
//!
//! - A standard name that the program never redefines is known for what it is ([`standard`]), so `+` becomes an
//!   operator and `car` a direct call ([`calls`]).
//! - A procedure that calls itself in tail position becomes a loop ([`tail`]), and a local procedure with only one
//!   caller moves to that call ([`arrange`]). Together they make a named `let` a plain loop, with no closure.
//! - Quoted data ([`quote`]) and inner procedures that capture nothing ([`lift`]) are made once, at the start.

mod arrange;
mod binding;
mod body;
mod calls;
mod conditional;
mod expander;
mod keywords;
mod lift;
mod program;
mod quote;
mod records;
mod standard;
mod tail;
#[cfg(test)]
mod tests;
mod turn;

use std::sync::Arc;

use super::Context;
use crate::library::scheme::syntax::{Datum, Flaw, Reader};
use crate::source::{Diagnostic, Source};
use crate::tree::Tree;

/// Turns a Scheme text into a tree.
pub fn parse(source: &Arc<Source>, context: Context<'_>) -> Result<Tree, Vec<Diagnostic>> {
    let mut reader = Reader::new(source.text.chars());
    let data: Vec<_> = std::iter::from_fn(|| reader.read()).collect();
    let data = without_header(&source.text, &data);
    let unbracketed = unbracketed_start(source, data).filter(|_| !context.piece);
    let flaws = reader.into_flaws().into_iter().map(|flaw| explain(source, flaw));
    let errors: Vec<_> = unbracketed.into_iter().chain(flaws).collect();
    if errors.is_empty() { expander::Expander::new(source, context).program(data) } else { Err(errors) }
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

fn explain(source: &Arc<Source>, flaw: Flaw) -> Diagnostic {
    Diagnostic {
        unfinished: flaw.unfinished,
        related: flaw.opened.map(|span| (span, "it began here".into())),
        help: flaw.help.map(String::from),
        ..Diagnostic::new(source, flaw.span, flaw.message)
    }
}
