//! Formatted strings. The text between the braces is code, so they are read here and not by the lexer.

use super::ASharp;
use crate::lang::syntax::{Kind, Parsed, Parser, literal};
use crate::library::Specification;
use crate::source::Span;
use crate::tree::{Const, Expr, ExprId};

impl Parser<'_, ASharp> {
    /// Whether the name here is the `f` of a formatted string.
    pub(super) fn at_formatted(&self) -> bool {
        self.source.text.as_bytes()[self.current.span.start as usize..].starts_with(b"f\"") && self.is_asharp()
    }

    pub(super) fn formatted(&mut self) -> Parsed<ExprId> {
        let opener = Span { end: self.current.span.end + 1, ..self.current.span };
        let parsed = self.nested(|parser| parser.pieces(opener, opener.end as usize, b'"'));
        // After a mistake, what is left of the string is not taken for code.
        let rest = &self.source.text[self.current.span.start as usize..];
        let skipped = || self.current.span.start as usize + rest.find(['"', '\n']).map_or(rest.len(), |at| at + 1);
        let end = parsed.as_ref().map_or_else(|_| skipped().max(self.current.span.end as usize), |(_, end)| *end);
        self.advance_to(Kind::Text, end);
        parsed.map(|(text, _)| text)
    }

    /// Parses text and fields from an offset up to `closer`. Gives their node, and the offset after that.
    fn pieces(&mut self, opener: Span, mut offset: usize, closer: u8) -> Parsed<(ExprId, usize)> {
        let (source, mut args, mut text) = (self.source, Vec::new(), String::new());
        let mut start = offset;
        let place = |start: usize, end: usize| Span { start: start as u32, end: end as u32, ..opener };
        loop {
            let rest = &source.text[offset..];
            let length = match *rest.as_bytes() {
                [byte, ..] if byte == closer => break,
                [] | [b'"', ..] => {
                    self.current.span.end = self.current.span.end.max(offset as u32);
                    self.advance_to(Kind::Text, offset);
                    return Err(self.unexpected(if closer == b'"' {
                        "Unterminated string."
                    } else {
                        "Expect '}' after the format."
                    }));
                }
                [brace @ (b'{' | b'}'), next, ..] if next == brace && closer == b'"' => {
                    text.push(brace.into());
                    2
                }
                [b'{', ..] => {
                    if !text.is_empty() {
                        args.extend([
                            self.text(&std::mem::take(&mut text), place(start, offset)),
                            self.constant(Const::Nil, opener),
                        ]);
                    }
                    start = self.field(offset, &mut args)?;
                    start - offset
                }
                [b'}', ..] => {
                    let span = Span { start: offset as u32, end: offset as u32 + 1, ..self.current.span };
                    self.error(span, "A '}' in a formatted string must be written '}}'.");
                    1
                }
                [b'\\', ..] if let Some((character, length)) = literal::escape(&rest[1..], self.dialect.escapes) => {
                    text.push(character);
                    1 + length
                }
                _ => rest.chars().next().inspect(|character| text.push(*character)).map_or(1, char::len_utf8),
            };
            offset += length;
        }
        let last = self.text(&text, place(start, offset));
        if args.is_empty() {
            return Ok((last, offset + 1));
        }
        if !text.is_empty() {
            args.extend([last, self.constant(Const::Nil, opener)]);
        }
        Ok((self.intrinsic("%format", args, opener), offset + 1))
    }

    /// Parses `{value!r:specification}` at an offset, adds the value and the specification, and gives the offset after it.
    fn field(&mut self, offset: usize, args: &mut Vec<ExprId>) -> Parsed<usize> {
        self.advance_to(Kind::LeftBrace, offset + 1);
        let mut value = self.expression()?;
        if self.at(Kind::Bang) && self.spelling(self.peek()) == "r" {
            let (_, letter) = (self.advance(), self.advance());
            value = self.intrinsic("repr", [value], letter.span);
        }
        let (span, end) = (self.current.span, self.current.span.end as usize);
        let (specification, end) = match self.current.kind {
            Kind::RightBrace => (self.constant(Const::Nil, span), end),
            Kind::Colon => self.nested(|parser| parser.pieces(span, end, b'}'))?,
            _ => return Err(self.unexpected("Expect '}' after the expression in a formatted string.")),
        };
        if let Expr::Const(Const::Text(text)) = self.tree[specification].expr
            && let Err(mistake) = Specification::parse(&self.tree.texts[text])
        {
            self.error(Span { start: span.end, end: end as u32 - 1, ..span }, mistake);
        }
        args.extend([value, specification]);
        Ok(end)
    }
}
