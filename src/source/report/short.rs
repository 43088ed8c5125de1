//! The plain form of *Crafting Interpreters*.

use super::{Diagnostic, Mishap, callee};

/// The most bytes of a token that are quoted.
const LONGEST_TOKEN: usize = 200;

pub(super) fn diagnostic(diagnostic: &Diagnostic) -> String {
    let Diagnostic { source, span, message, .. } = diagnostic;
    if span.line == 0 {
        return format!("Error: {message}\n");
    }
    let place = match source.range(*span) {
        _ if !diagnostic.at_token => String::new(),
        _ if span.start as usize >= source.text.len() => " at end".into(),
        None => String::new(),
        Some(range) => {
            let token = &source.text[range];
            format!(" at '{}'", &token[..token.floor_char_boundary(LONGEST_TOKEN)])
        }
    };
    let kind = if diagnostic.is_warning { "Warning" } else { "Error" };
    format!("[line {}] {kind}{place}: {message}\n", span.line)
}

pub(super) fn mishap(mishap: Mishap<'_>) -> String {
    let calls = mishap.trace_lines(|frame| match frame.span.line {
        0 => format!("in {}", callee(frame)),
        line => format!("[line {line}] in {}", callee(frame)),
    });
    calls.iter().fold(format!("{}\n", mishap.message), |text, call| text + call + "\n")
}
