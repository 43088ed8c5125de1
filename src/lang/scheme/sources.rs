//! The files of a program. Each has a range of offsets to itself, so a span tells which file it is in.

use std::sync::Arc;

use crate::lang::files::File;
use crate::library::scheme::syntax::{Datum, Reader};
use crate::source::{Diagnostic, Source, Span};

/// All the data of a text, and what is wrong with it.
pub fn read(source: &Arc<Source>, mut reader: Reader<std::str::Chars<'_>>) -> (Vec<Datum>, Vec<Diagnostic>) {
    let start = reader.offset();
    let data = std::iter::from_fn(|| reader.read()).collect();
    let errors = reader.into_flaws().into_iter().map(|flaw| Diagnostic {
        unfinished: flaw.unfinished,
        related: flaw.opened.map(|span| (within(span, start), "it began here".into())),
        help: flaw.help.map(String::from),
        ..Diagnostic::new(source, within(flaw.span, start), flaw.message)
    });
    (data, errors.collect())
}

fn within(span: Span, start: u32) -> Span {
    Span { start: span.start.saturating_sub(start), end: span.end.saturating_sub(start), ..span }
}

/// One reading of a file.
pub struct Part {
    pub source: Arc<Source>,
    /// Where it was found, unless it is a text with no file.
    pub file: Option<File>,
    /// The offset of its first byte.
    pub start: u32,
    /// The form that asked for it, unless it is the main text.
    pub wanted_at: Option<Span>,
}

/// The main text, and then the others in the order of their offsets.
pub struct Sources(pub Vec<Part>);

impl Sources {
    /// An offset beyond them all.
    pub fn end(&self) -> usize {
        self.0.last().map_or(0, |last| last.start as usize + last.source.text.len() + 1)
    }

    /// The position of the part that a span is in.
    pub fn index_of(&self, span: Span) -> usize {
        self.0.partition_point(|part| part.start <= span.start) - 1
    }

    /// A span's own text, and its place within that.
    pub fn locate(&self, span: Span) -> (&Arc<Source>, Span) {
        let part = &self.0[self.index_of(span)];
        (&part.source, within(span, part.start))
    }

    /// A span, and then each form that has led to its file.
    pub fn path_to(&self, span: Span) -> impl Iterator<Item = Span> {
        std::iter::successors(Some(span), |span| self.0[self.index_of(*span)].wanted_at)
    }

    pub fn diagnostic(&self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        let (source, span) = self.locate(span);
        Diagnostic { help: Some(help.into()), ..Diagnostic::new(source, span, message) }
    }
}
