use std::sync::Arc;

use super::*;
use crate::source::{Source, Span};

fn span_of(source: &Source, token: &str) -> Span {
    let start = source.text.rfind(token).unwrap();
    let line = 1 + source.text[..start].matches('\n').count();
    Span { line: line as u32, start: start as u32, end: (start + token.len()) as u32 }
}

/// A diagnostic at the last occurrence of `token`, which for the empty token is the end.
fn at(text: &str, token: &str) -> Diagnostic {
    let source = Arc::new(Source::new("a.as", text));
    Diagnostic::new(&source, span_of(&source, token), "Bad.")
}

#[test]
fn the_caret_lines_up_under_tabs_and_wide_characters() {
    let report = ErrorFormat::Rich.diagnostics(&[at("1;\n\tprint \"日本\" oops;\n", "oops")]);
    assert_eq!(report, "error: Bad.\n --> a.as:2:13\n  |\n2 |     print \"日本\" oops;\n  |                  ^^^^\n");
}

#[test]
fn a_long_line_is_cut_around_the_caret() {
    let report = ErrorFormat::Rich.diagnostics(&[at(&format!("{0}oops{0}", "é + ".repeat(50_000)), "oops")]);
    let lines: Vec<&str> = report.lines().collect();
    assert_eq!(lines[1], " --> a.as:1:200001");
    assert!(lines[3].starts_with("1 | ...") && lines[3].ends_with("...") && report.len() < 500, "{report}");
    assert_eq!(lines[3].split("oops").next().unwrap().chars().count(), lines[4].find('^').unwrap());
}

#[test]
fn an_error_at_the_end_shows_the_last_line_and_the_related_place() {
    let mut diagnostic = at("f(1,\n  2\n\n", "");
    diagnostic.related = Some((span_of(&diagnostic.source, "("), "opened here".into()));
    diagnostic.help = Some("close it".into());
    let diagnostics = [diagnostic];
    let report = ErrorFormat::Rich.diagnostics(&diagnostics);
    for part in ["a.as:2:4", "1 | f(1,\n  |  - opened here", "2 |   2\n  |    ^", "help: close it"] {
        assert!(report.contains(part), "{report}");
    }
    assert_eq!(ErrorFormat::Short.diagnostics(&diagnostics), "[line 4] Error at end: Bad.\n");
}

#[test]
fn the_short_format_quotes_only_well_formed_tokens() {
    let diagnostics = [at("a b", "b"), Diagnostic { at_token: false, ..at("\n@", "@") }];
    assert_eq!(ErrorFormat::Short.diagnostics(&diagnostics), "[line 1] Error at 'b': Bad.\n[line 2] Error: Bad.\n");
}

#[test]
fn only_the_colored_format_has_escapes() {
    let diagnostics = [at("\x1b[31m b", "b")];
    assert!(!ErrorFormat::Rich.diagnostics(&diagnostics).contains('\x1b'));
    assert!(ErrorFormat::Colored.diagnostics(&diagnostics).contains('\x1b'));
}

#[test]
fn a_trace_says_how_many_calls_are_left_out() {
    let source = Arc::new(Source::new("a.wbc", ""));
    let frame = |function: Option<&str>, line| TraceFrame {
        function: function.map(Into::into),
        source: Arc::clone(&source),
        span: Span::at_line(line),
    };
    let trace = [frame(Some("f"), 2), frame(None, 9)];
    let mishap = Mishap { kind: "runtime", message: "Bad.", help: None, trace: &trace, omitted: 7 };
    assert_eq!(ErrorFormat::Short.mishap(mishap), "Bad.\n[line 2] in f()\n... 7 more calls ...\n[line 9] in script\n");
    assert!(ErrorFormat::Rich.mishap(mishap).contains("  in f() at a.wbc:2\n  ... 7 more calls ...\n"));
    let json: serde_json::Value = serde_json::from_str(&ErrorFormat::Json.mishap(mishap)).unwrap();
    assert_eq!((&json["line"], &json["trace"][0]["function"], &json["omitted"]), (&2.into(), &"f".into(), &7.into()));
}

#[test]
fn no_span_makes_any_format_panic() {
    for text in ["", "\n", "é\t日\n\nx\u{301}\u{202e}\0\n "] {
        let source = Arc::new(Source::new("a.as", text));
        let offsets = 0..text.len() as u32 + 2;
        for (start, end) in offsets.clone().flat_map(|start| offsets.clone().map(move |end| (start, end))) {
            let related = Some((Span { line: 1, start: end, end: start }, "here".into()));
            let diagnostics =
                [Diagnostic { related, ..Diagnostic::new(&source, Span { line: 1, start, end }, "Bad.") }];
            for format in [ErrorFormat::Rich, ErrorFormat::Short, ErrorFormat::Json] {
                assert!(format.diagnostics(&diagnostics).contains("Bad."));
            }
        }
    }
}
