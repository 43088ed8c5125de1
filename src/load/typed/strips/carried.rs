//! Recognises how a variable is carried from turn to turn: as a sum, a product, an extreme or the latest of some values.

use foldhash::{HashMap, HashSet};

use super::super::Refusal;
use super::super::graph::{FloatOp, Id, IntOp, Kind, Op, Test};
use super::planner::{ALWAYS, HOLDS, Mask, Planner, split};
use super::{Carried, Row, Scan, Work};

/// The refusal for a dependence between turns that strips cannot follow.
pub const LOOP_CARRIED: &str = "each turn needs what the one before has computed";

/// One change to a carried variable.
#[derive(Clone, Copy)]
struct Term {
    /// The node that makes the change.
    node: Id,
    /// How the operand is combined with the variable. With none, it replaces that.
    op: Option<FloatOp>,
    operand: Id,
    /// The turns in which the change reaches the end of the turn.
    mask: Mask,
}

/// The changes to a variable, all of one sort, as rows.
enum Changes {
    /// What is added, and whether all of it is whole.
    Sum(Vec<Row>, bool),
    /// The value that replaces it, and in which turns unless in all.
    Last(Row, Option<Row>),
    Other(Scan, Row),
}

impl Planner<'_> {
    /// The row of a phi of the head that is no counter.
    pub fn scan(&mut self, phi: Id) -> Result<Row, Refusal> {
        let (scan, operands) = match self.changes(phi)? {
            Changes::Sum(rows, _) if rows.len() > 3 => return Err(LOOP_CARRIED.into()),
            Changes::Sum(rows, _) => (Scan::Sum(rows.len()), rows),
            Changes::Last(row, Some(mask)) => (Scan::Hold, vec![mask, row]),
            Changes::Last(row, None) => (Scan::Previous, vec![row]),
            Changes::Other(scan, row) => (scan, vec![row]),
        };
        let carried = self.phis.iter().position(|&it| it == phi).unwrap_or(0);
        self.step(Work::Scan(carried, scan), &operands)
    }

    /// Says what becomes of each phi. One whose lanes nothing needs is found more quickly than by a scan.
    pub fn add_carried(&mut self) -> Result<(), Refusal> {
        for phi in self.phis.clone() {
            let carried = match self.line(phi) {
                Some(line) => Carried::Line(line),
                None => match self.changes(phi)? {
                    Changes::Sum(rows, is_whole) if !self.rows.contains_key(&phi) => Carried::Sum(rows, is_whole),
                    Changes::Last(row, mask) if !self.rows.contains_key(&phi) => Carried::Last(row, mask),
                    _ => Carried::Scanned(self.row(phi)?),
                },
            };
            self.plan.carried.push(carried);
        }
        Ok(())
    }

    /// Whether a node adds to a sum whenever it runs.
    pub fn is_always_summed(&self, id: Id) -> bool {
        let is_it = |term: &Term| term.node == id && term.op.is_some() && term.mask == self.mask(id);
        self.phis.iter().filter_map(|&phi| self.terms(phi)).any(|terms| terms.iter().any(is_it))
    }

    /// The changes that lead from a phi to its next value, in order, if each touches it just once.
    fn terms(&self, phi: Id) -> Option<Vec<Term>> {
        let mut dependent = HashSet::from_iter([phi]);
        for &id in self.nodes.iter().filter(|id| !self.phis.contains(id)) {
            if self.graph[id].args.iter().any(|arg| dependent.contains(arg)) {
                dependent.insert(id);
            }
        }
        // Masks flow back from the end of the turn, to say in which turns each value is on the way there.
        let (mut terms, mut masks) = (Vec::new(), HashMap::<Id, Mask>::default());
        let reach = |terms: &mut Vec<Term>, masks: &mut HashMap<Id, Mask>, node: Id, mask: Mask| {
            if dependent.contains(&node) {
                *masks.entry(node).or_default() |= mask;
            } else if mask != 0 {
                terms.push(Term { node, op: None, operand: node, mask });
            }
        };
        reach(&mut terms, &mut masks, self.graph[phi].args[1], ALWAYS);
        for &node in self.nodes.iter().rev().filter(|&&id| id != phi) {
            let Some(&mask) = masks.get(&node) else { continue };
            let op = match self.graph[node].op {
                Op::Phi => {
                    self.choices(node)
                        .into_iter()
                        .for_each(|(arg, when)| reach(&mut terms, &mut masks, arg, mask & when));
                    continue;
                }
                Op::Float(
                    op @ (FloatOp::Add | FloatOp::Subtract | FloatOp::Multiply | FloatOp::Min | FloatOp::Max),
                ) => op,
                Op::Float(op @ (FloatOp::Lesser | FloatOp::Greater)) => op,
                Op::Int(IntOp::Min) => FloatOp::Min,
                Op::Int(IntOp::Max) => FloatOp::Max,
                Op::Int(IntOp::Add) => FloatOp::Add,
                Op::Int(IntOp::Subtract) => FloatOp::Subtract,
                _ => return None,
            };
            let [left, right] = self.graph[node].args[..] else { return None };
            let (before, operand) = match [left, right].map(|arg| dependent.contains(&arg)) {
                [true, false] => (left, right),
                [false, true] if !matches!(op, FloatOp::Subtract | FloatOp::Lesser | FloatOp::Greater) => (right, left),
                _ => return None,
            };
            terms.push(Term { node, op: Some(op), operand, mask });
            reach(&mut terms, &mut masks, before, mask);
        }
        terms.reverse();
        Some(terms)
    }

    fn changes(&mut self, phi: Id) -> Result<Changes, Refusal> {
        let terms = self.terms(phi).ok_or(LOOP_CARRIED)?;
        match terms[..] {
            [] => Err(LOOP_CARRIED.into()),
            _ if terms.iter().all(|term| matches!(term.op, Some(FloatOp::Add | FloatOp::Subtract))) => {
                let is_whole = terms.iter().all(|term| self.is_whole(term.operand));
                let rows = terms.iter().map(|&term| self.operand(term, -0.0)).collect::<Result<_, _>>()?;
                Ok(Changes::Sum(rows, is_whole))
            }
            [term @ Term { op: Some(op), .. }] => {
                let (scan, neutral) = match op {
                    FloatOp::Min => (Scan::Float(op), f64::INFINITY),
                    FloatOp::Max => (Scan::Float(op), f64::NEG_INFINITY),
                    FloatOp::Lesser => (Scan::Beyond(false), f64::INFINITY),
                    FloatOp::Greater => (Scan::Beyond(true), f64::NEG_INFINITY),
                    _ => (Scan::Float(op), 1.0),
                };
                Ok(Changes::Other(scan, self.operand(term, neutral)?))
            }
            _ if terms.iter().all(|term| term.op.is_none()) => {
                let mask = terms.iter().fold(0, |all, term| all | term.mask);
                if let Some((scan, is_greater, mask)) = self.extreme(phi, &terms, mask) {
                    let neutral = if is_greater { f64::NEG_INFINITY } else { f64::INFINITY };
                    return Ok(Changes::Other(scan, self.operand(Term { mask, ..terms[0] }, neutral)?));
                }
                let value = self.merge(&terms.iter().map(|term| (term.operand, term.mask)).collect::<Vec<_>>())?;
                if mask == ALWAYS {
                    return Ok(Changes::Last(value, None));
                }
                let (set, clear) = (self.constant(Kind::Any, ALWAYS)?, self.constant(Kind::Any, 0)?);
                Ok(Changes::Last(value, Some(self.select(mask, set, clear)?)))
            }
            _ => Err(LOOP_CARRIED.into()),
        }
    }

    /// Recognises `if (x < least) least = x` and its like. Gives the scan, whether it is for the greatest, and the turns
    /// in which the comparison is made.
    fn extreme(&self, phi: Id, terms: &[Term], mask: Mask) -> Option<(Scan, bool, Mask)> {
        let value = terms.iter().all(|term| term.operand == terms[0].operand).then_some(terms[0].operand)?;
        self.conditions.iter().enumerate().find_map(|(condition, &test)| {
            let Op::Test(order @ (Test::Less | Test::LessOrEqual)) = self.graph[test].op else { return None };
            let is_value_first = self.graph[test].args[..] == [value, phi];
            let holds = mask & HOLDS[condition] != 0;
            let (made, never) = split(mask, condition);
            let (made, never) = if holds { (made, never) } else { (never, made) };
            let is_greater = is_value_first != holds;
            let scan =
                if (order == Test::Less) == holds { Scan::Beyond(is_greater) } else { Scan::AtOrBeyond(is_greater) };
            (never == 0 && (is_value_first || self.graph[test].args[..] == [phi, value]))
                .then_some((scan, is_greater, made))
        })
    }

    /// What a term combines with the variable, or `neutral` in the turns that it leaves out.
    fn operand(&mut self, term: Term, neutral: f64) -> Result<Row, Refusal> {
        let mut row = self.row(term.operand)?;
        if term.op == Some(FloatOp::Subtract) {
            row = self.step(Work::Float(FloatOp::Negate), &[row])?;
        }
        if term.mask == ALWAYS {
            return Ok(row);
        }
        let neutral = self.number(neutral)?;
        self.select(term.mask, row, neutral)
    }

    /// Whether a value is sure to be whole.
    fn is_whole(&self, id: Id) -> bool {
        let node = &self.graph[id];
        node.kind == Kind::Int || node.op == Op::Widen || matches!(node.op, Op::Const(_)) && node.is_whole
    }
}
