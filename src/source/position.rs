//! Lines and columns for byte offsets.

use std::sync::Arc;

use super::{Source, Span};

/// How many bytes lie between the positions that a [`Locator`] remembers.
const STRIDE: usize = 1024;

/// A place as a person counts it: by line and character, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The character within the line.
    pub column: usize,
}

impl Position {
    const START: Self = Self { line: 1, column: 1 };

    fn after(self, bytes: &[u8]) -> Self {
        bytes.iter().fold(self, |at, byte| match byte {
            b'\n' => Self { line: at.line + 1, column: 1 },
            0x80..0xc0 => at,
            _ => Self { column: at.column + 1, ..at },
        })
    }
}

/// Finds positions in constant time each, so that a report stays linear however many errors share one long line.
#[derive(Default)]
pub struct Locator<'a> {
    source: Option<&'a Arc<Source>>,
    /// The position at each multiple of [`STRIDE`] that has been passed so far.
    milestones: Vec<Position>,
}

impl<'a> Locator<'a> {
    /// The position of a byte offset, or of the end of the text if it is beyond that.
    pub fn locate(&mut self, source: &'a Arc<Source>, offset: usize) -> Position {
        if !self.source.is_some_and(|known| Arc::ptr_eq(known, source)) {
            *self = Self { source: Some(source), milestones: vec![Position::START] };
        }
        let before = &source.text.as_bytes()[..offset.min(source.text.len())];
        let (strides, rest) = before.as_chunks::<STRIDE>();
        for (index, stride) in strides.iter().enumerate().skip(self.milestones.len() - 1) {
            self.milestones.push(self.milestones[index].after(stride));
        }
        self.milestones[strides.len()].after(rest)
    }
}

impl Source {
    /// The bytes to point at for a span, on character boundaries; `None` if only its line is known.
    ///
    /// The end of the text is shown just after the last thing in it, which is where something is missing.
    pub(super) fn range(&self, span: Span) -> Option<std::ops::Range<usize>> {
        let (start, end) = (span.start as usize, span.end as usize);
        if self.text.is_empty() || span.line == 0 || (end == 0 && span.line > 1) {
            return None;
        }
        if start >= self.text.len() {
            let end = self.text.trim_end().len();
            return Some(end..end);
        }
        Some(self.text.floor_char_boundary(start)..self.text.ceil_char_boundary(end.max(start)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_characters_and_lines_in_any_order() {
        let source = Arc::new(Source::new("test", format!("{}\n{}x", "é".repeat(3000), "日".repeat(1000))));
        let mut locator = Locator::default();
        assert_eq!(locator.locate(&source, 9001), Position { line: 2, column: 1001 });
        assert_eq!(locator.locate(&source, 2048), Position { line: 1, column: 1025 });
        assert_eq!(locator.locate(&source, usize::MAX), Position { line: 2, column: 1002 });
    }
}
