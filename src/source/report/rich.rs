//! The source line with a caret, laid out by `annotate-snippets`.

use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Mishap, callee};
use crate::source::{Locator, Source, Span, TraceFrame};

/// How many characters of a long line are shown on either side of the caret.
const CONTEXT: usize = 80;

pub(super) fn diagnostics(diagnostics: &[Diagnostic], color: bool) -> String {
    let mut locator = Locator::default();
    let reports = diagnostics.iter().map(|Diagnostic { source, span, message, related, help, is_warning, .. }| {
        let related = related.as_ref().map(|(span, label)| (*span, label.as_str()));
        let level = if *is_warning { Level::WARNING } else { Level::ERROR };
        render(point_at((level, message), &mut locator, source, *span, related), help.as_deref(), color)
    });
    reports.collect::<Vec<_>>().join("\n")
}

pub(super) fn mishap(mishap: Mishap<'_>, color: bool) -> String {
    let groups = match mishap.trace.first() {
        Some(frame) => {
            point_at((Level::ERROR, mishap.message), &mut Locator::default(), &frame.source, frame.span, None)
        }
        None => vec![Group::with_title(Level::ERROR.primary_title(mishap.message))],
    };
    let mut text = render(groups, mishap.help, color);
    if !mishap.trace.is_empty() {
        text += "stack trace, innermost call first:\n";
        text.extend(mishap.trace_lines(describe).iter().map(|call| format!("  {call}\n")));
    }
    text
}

fn describe(frame: &TraceFrame) -> String {
    match frame.span.line {
        0 => format!("in {} at {}", callee(frame), frame.source.name),
        line => format!("in {} at {}:{line}", callee(frame), frame.source.name),
    }
}

fn render<'a>(mut groups: Vec<Group<'a>>, help: Option<&'a str>, color: bool) -> String {
    let last = groups.pop().map(|last| last.elements(help.map(|help| Level::HELP.message(help))));
    groups.extend(last);
    let renderer = if color { Renderer::styled() } else { Renderer::plain() };
    // Long lines are cut already. A tab is four columns, so this is wider than any excerpt.
    let text = renderer.term_width(16 * CONTEXT).render(&groups);
    // Each group ends with an empty gutter line and the next starts with one.
    let mut lines: Vec<&str> = text.lines().collect();
    lines.dedup_by(|line, last| line == last && line.contains('|'));
    lines.join("\n") + "\n"
}

/// Adds the file's name and the lines that hold `span` and the related place.
fn point_at<'a>(
    (level, message): (Level<'a>, &'a str),
    locator: &mut Locator<'a>,
    source: &'a Arc<Source>,
    span: Span,
    related: Option<(Span, &'a str)>,
) -> Vec<Group<'a>> {
    let (title, origin) = (Group::with_title(level.clone().primary_title(message)), Origin::path(&source.name));
    let Some(range) = source.range(span) else {
        return vec![title.element(if span.line > 0 { origin.line(span.line as usize) } else { origin })];
    };
    let position = locator.locate(source, range.start);
    // An excerpt cannot tell its own column, so the place stands in a group apart.
    let mut groups = vec![title.element(origin.line(position.line).char_column(position.column))];

    let mut marks = vec![(range, AnnotationKind::Primary, None)];
    marks.extend(related.and_then(|(span, label)| Some((source.range(span)?, AnnotationKind::Context, Some(label)))));
    marks.sort_by_key(|(range, ..)| range.start);

    let mut marks = marks.into_iter().peekable();
    while let Some((first, ..)) = marks.peek() {
        let excerpt = Excerpt::around(&source.text, first.start);
        let line = locator.locate(source, first.start).line;
        let mut snippet = Snippet::source(excerpt.text()).line_start(line);
        while let Some((range, kind, label)) = marks.next_if(|(range, ..)| range.start <= excerpt.shown.end) {
            snippet = snippet.annotation(kind.span(excerpt.within(range)).label(label));
        }
        groups.push(Group::with_level(level.clone()).element(snippet));
    }
    groups
}

/// One line of a text, or the part of a long one that is near a place.
struct Excerpt<'a> {
    whole: &'a str,
    shown: Range<usize>,
}

impl<'a> Excerpt<'a> {
    fn around(whole: &'a str, offset: usize) -> Self {
        fn bytes_in_line(chars: impl Iterator<Item = char>) -> usize {
            chars.take(CONTEXT).take_while(|char| *char != '\n').map(char::len_utf8).sum()
        }
        let (before, after) = whole.split_at(offset);
        Self { whole, shown: offset - bytes_in_line(before.chars().rev())..offset + bytes_in_line(after.chars()) }
    }

    /// What stands for the text beyond one end, given the next byte there.
    fn ellipsis(beyond: Option<u8>) -> &'static str {
        if beyond.is_none_or(|byte| byte == b'\n') { "" } else { "..." }
    }

    fn prefix(&self) -> &'static str {
        Self::ellipsis(self.whole[..self.shown.start].bytes().next_back())
    }

    fn text(&self) -> String {
        let suffix = Self::ellipsis(self.whole[self.shown.end..].bytes().next());
        [self.prefix(), &self.whole[self.shown.clone()], suffix].concat()
    }

    /// Where a range of the whole text is in [`Excerpt::text`].
    fn within(&self, range: Range<usize>) -> Range<usize> {
        let shift = |offset: usize| offset.min(self.shown.end) - self.shown.start + self.prefix().len();
        shift(range.start)..shift(range.end)
    }
}
