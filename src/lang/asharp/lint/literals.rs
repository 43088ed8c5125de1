//! Literals that do not stand for what they seem to.

use super::Lint;
use crate::lang::asharp::ASHARP;
use crate::lang::syntax::literal;
use crate::source::Span;
use crate::tree::{Const, Expr, ExprId};

/// The letters that mean something after a backslash in a regular expression.
const PATTERN_ESCAPES: &str = "AbBdDpPsSwWxz";

impl Lint<'_> {
    pub(super) fn check_literal(&mut self, node: ExprId) {
        match self.tree[node].expr {
            Expr::Const(Const::Float(number)) if number >= 2f64.powi(53) => self.check_rounding(node, number),
            Expr::Const(Const::Text(_)) if self.is_asharp() => {
                self.check_escapes(node);
                self.check_placeholder(node);
            }
            _ => {}
        }
    }

    /// The place of some bytes of a node's text.
    fn part(&self, node: ExprId, start: usize, length: usize) -> Span {
        let span = self.tree[node].span;
        let line = span.line + self.spelling(node)[..start].matches('\n').count() as u32;
        Span { line, start: span.start + start as u32, end: span.start + (start + length) as u32 }
    }

    fn check_rounding(&mut self, node: ExprId, number: f64) {
        let (written, rounded) = (self.spelling(node), format!("{number:.0}"));
        let digits = written.replace('_', "").to_ascii_lowercase();
        let is_rounded = match digits.strip_prefix("0x") {
            Some(digits) => u128::from_str_radix(digits, 16).is_ok_and(|exact| exact.to_string() != rounded),
            None => digits.bytes().all(|byte| byte.is_ascii_digit()) && digits.trim_start_matches('0') != rounded,
        };
        if is_rounded {
            let help = if self.is_asharp() {
                format!("write {written}n for an exact integer")
            } else {
                "whole numbers are exact up to 2^53".into()
            };
            self.warn(self.tree[node].span, format!("This number is rounded to {rounded}."), help);
        }
    }

    fn check_escapes(&mut self, node: ExprId) {
        let (text, may_be_pattern, mut at) = (self.spelling(node), self.facts.regex_users.contains(&self.module), 0);
        while let Some(backslash) = text[at..].find('\\').map(|found| at + found) {
            let Some(next) = text[backslash + 1..].chars().next() else { return };
            at = backslash + 1 + next.len_utf8();
            let is_pattern = may_be_pattern && (PATTERN_ESCAPES.contains(next) || !next.is_alphabetic());
            if literal::escape(&text[backslash + 1..], ASHARP.escapes).is_none() && !is_pattern {
                let help = "the escapes are \\n \\t \\r \\0 \\\\ \\\" and \\u{e9}; write '\\\\' for a backslash";
                let message = format!(
                    "Unknown escape '\\{}', which stays as it is typed.",
                    next.escape_debug().last().unwrap_or(next)
                );
                return self.warn(self.part(node, backslash, at - backslash), message, help);
            }
        }
    }

    /// `${x}`, where `x` is a variable. Otherwise it is more likely meant for a shell, or names a group.
    fn check_placeholder(&mut self, node: ExprId) {
        let text = self.spelling(node);
        for (at, opener) in text.match_indices("${").filter(|_| text.starts_with('"')) {
            let inside = &text[at + opener.len()..];
            let name = inside.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').next().unwrap_or_default();
            let is_group =
                || self.facts.regex_users.contains(&self.module) && self.source().text.contains(&format!("<{name}>"));
            if self.tree.texts.find(name).is_some_and(|name| self.facts.variables.contains(&name)) {
                if let Some((code, _)) = inside.split_once('}').filter(|_| !is_group()) {
                    let (span, help) =
                        (self.part(node, at, code.len() + 3), format!("to put in the value, write f\"{{{code}}}\""));
                    self.warn(span, "'${...}' is plain text in a string.", help);
                }
                return;
            }
        }
    }
}
