//! The forms that choose. Their clauses are gathered in a loop, so that a long form is not a deep recursion.

use super::expander::{Expanded, Expander, Malformed};
use crate::library::scheme::syntax::Datum;
use crate::source::Span;
use crate::tree::{Const, Expr, ExprId};

/// One step of a chain of tests.
pub struct Clause {
    /// What comes before the test.
    pub before: Vec<ExprId>,
    pub test: ExprId,
    /// The result if the test passes. Without one, the test's own value is.
    pub result: Option<ExprId>,
}

impl Expander<'_> {
    pub fn if_form(&mut self, operands: &[Datum], span: Span) -> Expanded {
        match *self.exprs(operands) {
            [test, then] => Ok(self.either(test, Some(then), None, span)),
            [test, then, otherwise] => Ok(self.either(test, Some(then), Some(otherwise), span)),
            _ => Err(Malformed(span)),
        }
    }

    pub fn when(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (test, body) = self.guarded_body(operands, span)?;
        Ok(self.either(test, Some(body), None, span))
    }

    pub fn unless(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (test, body) = self.guarded_body(operands, span)?;
        Ok(self.either(test, None, Some(body), span))
    }

    fn guarded_body(&mut self, operands: &[Datum], span: Span) -> Expanded<(ExprId, ExprId)> {
        let (test, body) = operands.split_first().ok_or(Malformed(span))?;
        Ok((self.expr(test), self.body(body, span)))
    }

    /// An `If` whose missing arm gives the unspecified value.
    fn either(&mut self, test: ExprId, then: Option<ExprId>, otherwise: Option<ExprId>, span: Span) -> ExprId {
        let [then, otherwise] = [then, otherwise].map(|arm| arm.unwrap_or_else(|| self.unspecified(span)));
        self.add(Expr::If(test, then, Some(otherwise)), span)
    }

    pub fn and(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let tests = self.exprs(operands);
        Ok(self.connect(tests, Expr::And, true, span))
    }

    pub fn or(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let tests = self.exprs(operands);
        Ok(self.connect(tests, Expr::Or, false, span))
    }

    /// Joins tests from the right, which keeps the last in tail position.
    pub fn connect(&mut self, tests: Vec<ExprId>, join: fn(ExprId, ExprId) -> Expr, none: bool, span: Span) -> ExprId {
        let joined = tests.into_iter().rev().reduce(|rest, test| self.add(join(test, rest), span));
        joined.unwrap_or_else(|| self.constant(Const::Bool(none), span))
    }

    pub fn cond(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (tested, otherwise) = self.split_else(operands)?;
        let mut clauses = Vec::new();
        for (test, rest) in tested {
            let mut clause = Clause { before: Vec::new(), test: self.expr(test), result: None };
            if let Some(receiver) = self.receiver(rest)? {
                let value = self.keep(clause.test, &mut clause.before);
                clause.test = self.add(value.clone(), test.span);
                clause.result = Some(self.pass(value, receiver));
            } else if !rest.is_empty() {
                clause.result = Some(self.body(rest, test.span));
            }
            clauses.push(clause);
        }
        let otherwise = self.body(otherwise, span);
        Ok(self.chain(clauses, otherwise))
    }

    pub fn case(&mut self, operands: &[Datum], span: Span) -> Expanded {
        let (key, operands) = operands.split_first().ok_or(Malformed(span))?;
        let (key, mut before) = (self.expr(key), Vec::new());
        let key = self.keep(key, &mut before);
        let (tested, otherwise) = self.split_else(operands)?;
        let mut clauses = Vec::new();
        for (choices, rest) in tested {
            let tests = choices.list().ok_or(Malformed(choices.span))?.iter().map(|choice| {
                let (key, value) = (self.add(key.clone(), choice.span), self.quoted(choice));
                self.identical(key, value, choice.span)
            });
            let tests = tests.collect();
            let test = self.connect(tests, Expr::Or, false, choices.span);
            clauses.push(Clause { before: Vec::new(), test, result: Some(self.case_result(&key, rest, span)?) });
        }
        let otherwise = self.case_result(&key, otherwise, span)?;
        let chain = self.chain(clauses, otherwise);
        Ok(self.block(before, chain))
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
        let argument = self.add(value, receiver.span);
        self.call_with(receiver, vec![argument])
    }

    /// Tries each clause in turn.
    pub fn chain(&mut self, clauses: Vec<Clause>, otherwise: ExprId) -> ExprId {
        clauses.into_iter().rfold(otherwise, |rest, Clause { before, test, result }| {
            let choice = result.map_or(Expr::Or(test, rest), |result| Expr::If(test, result, Some(rest)));
            let choice = self.add(choice, self.tree[test].span);
            self.block(before, choice)
        })
    }
}

type Split<'d> = (&'d Datum, &'d [Datum]);
