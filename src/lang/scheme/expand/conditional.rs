//! The forms that choose. Their clauses are gathered in a loop, so that a long form is not a deep recursion.

use super::{Expanded, Expander, Malformed};
use crate::library::scheme::syntax::Datum;
use crate::source::Span;
use crate::tree::{Expr, ExprId};

/// One step of a chain of tests.
pub(super) struct Clause {
    /// What comes before the test.
    pub before: Vec<ExprId>,
    pub test: ExprId,
    /// The result if the test passes. Without one, the test's own value is.
    pub result: Option<ExprId>,
}

impl Expander<'_> {
    pub(super) fn if_form(&mut self, operands: &[Datum], span: Span) -> Expanded {
        match *self.exprs(operands) {
            [test, then] => Ok(self.either(test, Some(then), None, span)),
            [test, then, otherwise] => Ok(self.either(test, Some(then), Some(otherwise), span)),
            _ => Err(Malformed(span)),
        }
    }

    pub(super) fn when(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (test, body) = self.guarded_body(operands, span)?;
        Ok(self.either(test, Some(body), None, span))
    }

    pub(super) fn unless(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (test, body) = self.guarded_body(operands, span)?;
        Ok(self.either(test, None, Some(body), span))
    }

    fn guarded_body(&mut self, operands: &[Datum], span: Span) -> Expanded<(ExprId, ExprId)> {
        let (test, body) = operands.split_first().ok_or(Malformed(span))?;
        Ok((self.expr(test), self.body(body, span)))
    }

    /// An `If` whose missing arm gives the unspecified value.
    fn either(&mut self, test: ExprId, then: Option<ExprId>, otherwise: Option<ExprId>, span: Span) -> ExprId {
        let [then, otherwise] = [then, otherwise].map(|arm| arm.unwrap_or_else(|| self.core.unspecified(span)));
        self.core.add(Expr::If(test, then, Some(otherwise)), span)
    }

    pub(super) fn and(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let tests = self.exprs(operands);
        Ok(self.core.connect(tests, Expr::And, true, span))
    }

    pub(super) fn or(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let tests = self.exprs(operands);
        Ok(self.core.connect(tests, Expr::Or, false, span))
    }

    pub(super) fn cond(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (tested, otherwise) = self.split_else(operands)?;
        let mut clauses = Vec::new();
        for (test, rest) in tested {
            let mut clause = Clause { before: Vec::new(), test: self.expr(test), result: None };
            if let Some(receiver) = self.receiver(rest)? {
                let value = self.core.bind_temp(clause.test, &mut clause.before);
                clause.test = self.core.add(value.clone(), test.span);
                clause.result = Some(self.pass(value, receiver));
            } else if !rest.is_empty() {
                clause.result = Some(self.body(rest, test.span));
            }
            clauses.push(clause);
        }
        let otherwise = self.body(otherwise, span);
        Ok(self.chain(clauses, otherwise))
    }

    pub(super) fn case(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (key, operands) = operands.split_first().ok_or(Malformed(span))?;
        let (key, mut before) = (self.expr(key), Vec::new());
        let key = self.core.bind_temp(key, &mut before);
        let (tested, otherwise) = self.split_else(operands)?;
        let mut clauses = Vec::new();
        for (choices, rest) in tested {
            let tests = choices.list().ok_or(Malformed(choices.span))?.iter().map(|choice| {
                let (key, value) = (self.core.add(key.clone(), choice.span), self.quoted(choice));
                self.core.identical(key, value, choice.span)
            });
            let tests = tests.collect();
            let test = self.core.connect(tests, Expr::Or, false, choices.span);
            clauses.push(Clause { before: Vec::new(), test, result: Some(self.case_result(&key, rest, span)?) });
        }
        let otherwise = self.case_result(&key, otherwise, span)?;
        let chain = self.chain(clauses, otherwise);
        Ok(self.core.block(before, chain))
    }

    fn case_result(&mut self, key: &Expr, rest: &[Datum], span: Span) -> Expanded {
        Ok(match self.receiver(rest)? {
            Some(receiver) => self.pass(key.clone(), receiver),
            None => self.body(rest, span),
        })
    }

    /// The first datum and the rest of each clause, and apart from them, the rest of a final `else` clause.
    fn split_else<'d>(&mut self, clauses: &'d [Datum]) -> Expanded<(Vec<Split<'d>>, &'d [Datum])> {
        let mut tested = Vec::new();
        for (index, clause) in clauses.iter().enumerate() {
            let (first, rest) = clause.list().and_then(<[_]>::split_first).ok_or(Malformed(clause.span))?;
            if self.is_word(first, "else") {
                return clauses.get(index + 1).map_or(Ok((tested, rest)), |after| Err(Malformed(after.span)));
            }
            tested.push((first, rest));
        }
        Ok((tested, &[]))
    }

    /// What follows `=>`, if the rest of a clause starts with that.
    fn receiver<'d>(&mut self, rest: &'d [Datum]) -> Expanded<Option<&'d Datum>> {
        match rest {
            [arrow, receiver] if self.is_word(arrow, "=>") => Ok(Some(receiver)),
            [arrow, ..] if self.is_word(arrow, "=>") => Err(Malformed(arrow.span)),
            _ => Ok(None),
        }
    }

    fn pass(&mut self, value: Expr, receiver: &Datum) -> ExprId {
        let argument = self.core.add(value, receiver.span);
        self.call(receiver, vec![argument])
    }

    /// Tries each clause in turn.
    pub(super) fn chain(&mut self, clauses: Vec<Clause>, otherwise: ExprId) -> ExprId {
        clauses.into_iter().rfold(otherwise, |rest, Clause { before, test, result }| {
            let choice = result.map_or(Expr::Or(test, rest), |result| Expr::If(test, result, Some(rest)));
            let choice = self.core.add(choice, self.core.tree[test].span);
            self.core.block(before, choice)
        })
    }
}

type Split<'d> = (&'d Datum, &'d [Datum]);
