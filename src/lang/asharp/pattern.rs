//! Tuples, and the patterns that take them apart.

use super::ASharp;
use crate::lang::Declared;
use crate::lang::syntax::{Grammar, Kind, Name, Operand, Parsed, Parser};
use crate::library::sequence::{LONGEST_TUPLE, MOST_UNPACKED};
use crate::source::{Span, descend};
use crate::tree::{Const, Expr, ExprId};

/// What a value is given to.
pub enum Pattern<Leaf> {
    /// One name or place.
    Leaf(Leaf),
    /// A pattern for each element.
    Group(Vec<Self>, Span),
}

impl Parser<'_, ASharp> {
    /// Parses an expression in parentheses, or a tuple.
    pub(super) fn parenthesised(&mut self) -> Parsed<Operand> {
        let (span, mut items) = (self.current.span, Vec::new());
        let only = self.bracketed(Kind::RightParen, "Expect ')' after expression.", |parser| {
            while !parser.at(Kind::RightParen) {
                let item = parser.assignment()?;
                if items.is_empty() && !parser.at(Kind::Comma) {
                    return Ok(Some(item));
                }
                items.push(item);
                if !parser.accept(Kind::Comma) {
                    break;
                }
            }
            Ok(None)
        })?;
        Ok(match only {
            Some(place @ Operand::Place(_)) => Operand::Value(self.value(place)),
            Some(other) => other,
            None => {
                let group = self.constant(Const::Nil, span);
                self.grammar.groups.insert(group, items);
                Operand::Pending(group)
            }
        })
    }

    /// Makes a tuple of a group that has turned out to be no pattern.
    pub(super) fn tuple(&mut self, group: ExprId) -> ExprId {
        let (items, span) = (self.grammar.groups.remove(&group).unwrap_or_default(), self.tree[group].span);
        if items.len() > LONGEST_TUPLE {
            self.error(span, format!("A tuple can have at most {LONGEST_TUPLE} elements."));
        }
        let items = items.into_iter().map(|item| descend(|| self.value(item))).collect();
        self.tree.add(Expr::Tuple(items), span)
    }

    /// `(a, b) = value`, which evaluates the value, then assigns from left to right, and gives `nil`.
    pub(super) fn assign_group(&mut self, group: ExprId, value: ExprId) -> ExprId {
        let (pattern, span, mut steps) = (self.target(Operand::Pending(group)), self.tree[group].span, Vec::new());
        self.destructure(pattern, value, &mut steps, &mut |parser, target, value| match target {
            Operand::Place(place) => ASharp::store(parser, place, value),
            other => {
                let target = parser.value(other);
                parser.error(parser.tree[target].span, "Invalid assignment target.");
                value
            }
        });
        let nil = self.constant(Const::Nil, span);
        self.after(steps, nil)
    }

    fn target(&mut self, operand: Operand) -> Pattern<Operand> {
        let Operand::Pending(group) = operand else { return Pattern::Leaf(operand) };
        let items = self.grammar.groups.remove(&group).unwrap_or_default();
        Pattern::Group(items.into_iter().map(|item| descend(|| self.target(item))).collect(), self.tree[group].span)
    }

    /// Parses a name, or patterns in parentheses.
    pub(super) fn pattern(&mut self) -> Parsed<Pattern<Name>> {
        if !self.at(Kind::LeftParen) {
            return self.name("Expect variable name.").map(Pattern::Leaf);
        }
        let (span, mut items) = (self.current.span, Vec::new());
        self.bracketed(Kind::RightParen, "Expect ')' after variable names.", |parser| {
            items.push(parser.pattern()?);
            parser.expect(Kind::Comma, "Expect ',' after the first name to unpack into.")?;
            while !parser.at(Kind::RightParen)
                && (items.len() == 1 || parser.accept(Kind::Comma) && !parser.at(Kind::RightParen))
            {
                items.push(parser.pattern()?);
            }
            Ok(())
        })?;
        Ok(Pattern::Group(items, span))
    }

    /// Parses `(a, b) = value` after `var`.
    pub(super) fn pattern_definition(&mut self) -> Parsed<ExprId> {
        let (span, pattern) = (self.current.span, self.pattern()?);
        self.expect(Kind::Equal, "Expect '=' after the names to unpack into.")?;
        let (value, mut steps) = (self.expression()?, Vec::new());
        self.declare_pattern(pattern, value, &mut steps);
        // The variables belong to the enclosing block, unless they are global.
        if !self.at_top_level() {
            steps.drain(..).for_each(|step| self.push(step));
        }
        let nil = self.constant(Const::Nil, span);
        Ok(self.after(steps, nil))
    }

    /// Declares the names of a pattern. Only `_` may stand more than once.
    pub(super) fn declare_pattern(&mut self, pattern: Pattern<Name>, value: ExprId, steps: &mut Vec<ExprId>) {
        self.destructure(pattern, value, steps, &mut |parser, name, value| {
            if &parser.tree.texts[name.text] != "_" {
                parser.refuse_duplicate(name);
            }
            let variable = parser.declare(name.text, Declared::Variable, None);
            parser.tree.add(variable.define(value), name.span)
        });
    }

    /// Adds the steps that take a value apart, and what `give` makes for each leaf.
    fn destructure<Leaf>(
        &mut self,
        pattern: Pattern<Leaf>,
        value: ExprId,
        steps: &mut Vec<ExprId>,
        give: &mut impl FnMut(&mut Self, Leaf, ExprId) -> ExprId,
    ) {
        let (patterns, span) = match pattern {
            Pattern::Leaf(leaf) => return steps.push(give(self, leaf, value)),
            Pattern::Group(patterns, span) => (patterns, span),
        };
        if !(1..=MOST_UNPACKED as usize).contains(&patterns.len()) {
            self.error(span, format!("Can only unpack from 1 to {MOST_UNPACKED} values."));
        }
        let parts: Box<[_]> = match self.tree[value].expr.clone() {
            Expr::Tuple(items) if items.len() == patterns.len() => {
                items.into_iter().map(|item| self.bind_temp(item, steps)).collect()
            }
            _ => {
                let parts: Box<[_]> = patterns.iter().map(|_| self.temporary()).collect();
                steps.push(self.tree.add(Expr::Unpack(parts.clone(), value), span));
                parts
            }
        };
        for (pattern, part) in patterns.into_iter().zip(parts) {
            let part = self.local(part, span);
            descend(|| self.destructure(pattern, part, steps, give));
        }
    }
}
