//! What is reported about a program: faults in its text, and the calls that led to a fault in its run.

use std::sync::Arc;

use super::{Source, Span};

/// One reason why a program was refused, or a warning.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The text at fault.
    pub source: Arc<Source>,
    /// Where the caret goes. A span that starts at the end of the text is "at end".
    pub span: Span,
    /// One sentence, such as `Expect ';' after value.`
    pub message: String,
    /// Whether the program runs all the same.
    pub is_warning: bool,
    /// Whether the span is a well-formed token, which the short format quotes (`Error at 'x': ...`).
    pub at_token: bool,
    /// Whether more text could mend it, so that a REPL should ask for another line.
    pub unfinished: bool,
    /// A second place that explains the first, such as where an unclosed bracket began.
    pub related: Option<(Span, String)>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// A diagnostic about the token at `span`, with nothing further to say.
    pub fn new(source: &Arc<Source>, span: Span, message: impl Into<String>) -> Self {
        let (source, message) = (Arc::clone(source), message.into());
        Self { source, span, message, is_warning: false, at_token: true, unfinished: false, related: None, help: None }
    }
}

/// What a front end knows that would explain a fault in a run, and that an engine does not know.
#[derive(Debug, Default)]
pub struct Hints {
    /// What to say of each of these names if it turns out to have no value.
    pub unbound: foldhash::HashMap<String, String>,
    /// Whether types go by Scheme's names.
    pub scheme_types: bool,
    /// Whether strings have methods.
    pub string_methods: bool,
    /// What `eval` needs to know of its macros and libraries.
    pub environment: Option<Arc<dyn std::any::Any + Send + Sync>>,
}

/// One call that was under way when a run failed.
#[derive(Clone, Debug)]
pub struct TraceFrame {
    /// The function's name; `None` for top-level code.
    pub function: Option<String>,
    /// The text that holds the function.
    pub source: Arc<Source>,
    /// The operation that failed, or the call that had not yet returned.
    pub span: Span,
}
