//! One JSON object to a line, for editors.

use std::sync::Arc;

use serde_json::{Value, json};

use super::{Diagnostic, Mishap};
use crate::source::{Locator, Source, Span};

pub(super) fn diagnostics(diagnostics: &[Diagnostic]) -> String {
    let mut locator = Locator::default();
    let mut lines = String::new();
    for Diagnostic { source, span, message, related, help, is_warning, .. } in diagnostics {
        let mut object = located(&mut locator, source, *span);
        object["kind"] = if *is_warning { "warning" } else { "compile" }.into();
        object["message"] = message.as_str().into();
        object["help"] = help.as_deref().into();
        if let Some((span, message)) = related {
            object["related"] = located(&mut locator, source, *span);
            object["related"]["message"] = message.as_str().into();
        }
        lines += &format!("{object}\n");
    }
    lines
}

pub(super) fn mishap(mishap: Mishap<'_>) -> String {
    let mut locator = Locator::default();
    let mut trace: Vec<Value> =
        mishap.trace.iter().map(|call| located(&mut locator, &call.source, call.span)).collect();
    let mut object = trace.first().cloned().unwrap_or_default();
    for (place, call) in trace.iter_mut().zip(mishap.trace) {
        place["function"] = call.function.as_deref().into();
    }
    object["kind"] = mishap.kind.into();
    object["message"] = mishap.message.into();
    object["help"] = mishap.help.into();
    object["trace"] = trace.into();
    object["omitted"] = mishap.omitted.into();
    format!("{object}\n")
}

/// An object with as much as is known of where a span is.
fn located<'a>(locator: &mut Locator<'a>, source: &'a Arc<Source>, span: Span) -> Value {
    let Some(range) = source.range(span) else {
        return json!({ "file": source.name, "line": (span.line > 0).then_some(span.line) });
    };
    let (start, end) = (locator.locate(source, range.start), locator.locate(source, range.end));
    json!({
        "file": source.name,
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
    })
}
