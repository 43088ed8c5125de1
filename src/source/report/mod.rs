//! Errors as text: for a person, for the book's test suite, or for an editor.

mod json;
mod rich;
mod short;

use super::{Diagnostic, TraceFrame};

/// How errors are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorFormat {
    /// The source line with a caret, advice, and a stack trace.
    Rich,
    /// The same, with a terminal's colours.
    Colored,
    /// The plain form of *Crafting Interpreters*.
    Short,
    /// One JSON object to a line.
    Json,
}

/// An error that ended a run, or one that has no place in a text and so no trace.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mishap<'a> {
    /// A word for what kind of error it is, which only JSON shows.
    pub kind: &'a str,
    /// What went wrong.
    pub message: &'a str,
    /// What was found, or what to do.
    pub help: Option<&'a str>,
    /// The calls under way, innermost first.
    pub trace: &'a [TraceFrame],
    /// How many calls are left out of the middle of `trace`.
    pub omitted: usize,
}

impl Mishap<'_> {
    /// A line for each call, and one where calls are left out.
    fn trace_lines(&self, describe: impl Fn(&TraceFrame) -> String) -> Vec<String> {
        let mut lines: Vec<String> = self.trace.iter().map(describe).collect();
        if self.omitted > 0 {
            let calls = if self.omitted == 1 { "call" } else { "calls" };
            lines.insert(lines.len() / 2, format!("... {} more {calls} ...", self.omitted));
        }
        lines
    }
}

/// What a stack trace calls the function of a frame.
fn callee(frame: &TraceFrame) -> String {
    match frame.function.as_deref() {
        None => "script".into(),
        Some("") => "<anonymous>()".into(),
        Some(name) => format!("{name}()"),
    }
}

impl ErrorFormat {
    /// Lays out the reasons why a program was refused. Every line ends in `\n`.
    pub(crate) fn diagnostics(self, diagnostics: &[Diagnostic]) -> String {
        match self {
            Self::Rich | Self::Colored => rich::diagnostics(diagnostics, self == Self::Colored),
            Self::Short => diagnostics.iter().map(short::diagnostic).collect(),
            Self::Json => json::diagnostics(diagnostics),
        }
    }

    /// Lays out any other error. Every line ends in `\n`.
    pub(crate) fn mishap(self, mishap: Mishap<'_>) -> String {
        match self {
            Self::Rich | Self::Colored => rich::mishap(mishap, self == Self::Colored),
            Self::Short => short::mishap(mishap),
            Self::Json => json::mishap(mishap),
        }
    }
}

#[cfg(test)]
mod tests;
