//! Makes the row of lanes for a node.

use super::super::Refusal;
use super::super::graph::{FloatOp, Form, Id, IntOp, Kind, Op, Place, Test};
use super::carried::LOOP_CARRIED;
use super::planner::{ALWAYS, HOLDS, Mask, Planner, split};
use super::{Row, Work};

impl Planner<'_> {
    /// The row that holds a node's value for each turn.
    pub fn row(&mut self, id: Id) -> Result<Row, Refusal> {
        if let Some(known) = self.rows.get(&id) {
            return known.ok_or_else(|| LOOP_CARRIED.into());
        }
        self.rows.insert(id, None);
        let row = if self.is_invariant(id) {
            let splat = (self.input(id), self.new_row()?);
            self.plan.splats.push(splat);
            splat.1
        } else if let Some(line) = self.line(id) {
            self.step(Work::Count(line), &[])?
        } else {
            self.compute(id)?
        };
        self.rows.insert(id, Some(row));
        Ok(row)
    }

    pub fn constant(&mut self, kind: Kind, bits: u64) -> Result<Row, Refusal> {
        let id = self.graph.constant(kind, bits);
        self.row(id)
    }

    pub fn number(&mut self, number: f64) -> Result<Row, Refusal> {
        self.constant(Kind::Float, number.to_bits())
    }

    /// A row that is `yes` in the turns of a mask, and `no` in the others.
    pub fn select(&mut self, mask: Mask, yes: Row, no: Row) -> Result<Row, Refusal> {
        let splits = (0..HOLDS.len()).map(|condition| (condition, split(mask, condition)));
        let Some((condition, (if_so, if_not))) = splits.filter(|_| yes != no).find(|(_, (a, b))| a != b) else {
            return Ok(if mask == 0 { no } else { yes });
        };
        let operands =
            [self.row(self.conditions[condition])?, self.select(if_so, yes, no)?, self.select(if_not, yes, no)?];
        let constant = |bits| self.graph.find_constant(Kind::Any, bits).and_then(|id| *self.rows.get(&id)?);
        if [Some(operands[1]), Some(operands[2])] == [constant(ALWAYS), constant(0)] {
            return Ok(operands[0]);
        }
        self.step(Work::Select, &operands)
    }

    /// A row that has each of some values in the turns of its mask. The first serves for all other turns too.
    pub fn merge(&mut self, choices: &[(Id, Mask)]) -> Result<Row, Refusal> {
        choices[1..].iter().try_fold(self.row(choices[0].0)?, |others, &(value, mask)| {
            let row = self.row(value)?;
            self.select(mask, row, others)
        })
    }

    /// The row of a stream's elements before the strip.
    pub fn old(&mut self, stream: usize) -> Result<Row, Refusal> {
        let row = self.plan.streams[stream].old.map_or_else(|| self.new_row(), Ok)?;
        self.plan.streams[stream].old = Some(row);
        Ok(row)
    }

    /// What a stream's element holds after so many of a turn's accesses.
    pub fn content(&mut self, stream: usize, count: usize) -> Result<Row, Refusal> {
        let writes = self.accesses[..count].iter().filter(|&&(id, other)| other == stream && self.is_write(id));
        let writes: Vec<_> = writes.map(|&(id, _)| (self.graph[id].args[2], self.mask(id))).collect();
        if writes.iter().fold(0, |all, (_, mask)| all | mask) == ALWAYS {
            return self.merge(&writes);
        }
        writes.into_iter().try_fold(self.old(stream)?, |before, (value, mask)| {
            let row = self.row(value)?;
            self.select(mask, row, before)
        })
    }

    fn compute(&mut self, id: Id) -> Result<Row, Refusal> {
        let (op, args) = (self.graph[id].op, self.graph[id].args.clone());
        let work = match op {
            Op::Phi if self.phis.contains(&id) => return self.scan(id),
            Op::Phi => return self.merge(&self.choices(id)),
            Op::Read(place, form) => return self.read(id, place, form),
            Op::BoxFloat | Op::Widen => return self.row(args[0]),
            Op::BoxInt => Work::BoxInt,
            Op::ToFloat => Work::ToFloat,
            Op::ToInt => Work::ToInt,
            Op::Truncate => Work::Truncate,
            Op::Float(op) => Work::Float(op),
            Op::Int(op) => Work::Int(op),
            Op::Bits(op) => Work::Bits(op),
            Op::Test(Test::Equal) if self.graph[args[0]].kind == Kind::Any => Work::Same,
            Op::Test(test) | Op::Check(test, _) if test != Test::Equivalent => Work::Test(test),
            _ => return Err("it handles something other than numbers and lists".into()),
        };
        let mut operands = args.iter().map(|&arg| self.row(arg)).collect::<Result<Vec<_>, _>>()?;
        // An `if` often keeps an operand from where the operation would fail.
        let is_partial = matches!(op, Op::ToInt | Op::Float(FloatOp::Sqrt | FloatOp::Log | FloatOp::Divide))
            || matches!(op, Op::Int(IntOp::Divide | IntOp::Quotient | IntOp::Remainder | IntOp::Modulo));
        if let Some(last) = operands.last_mut().filter(|_| is_partial && self.mask(id) != ALWAYS)
            && args.last().is_some_and(|&arg| self.graph.bits(arg).is_none())
        {
            let one = self.number(1.0)?;
            *last = self.select(self.mask(id), *last, one)?;
        }
        self.step(work, &operands)
    }

    fn read(&mut self, id: Id, place: Place, form: Form) -> Result<Row, Refusal> {
        let boxed = match self.accesses.iter().position(|&(access, _)| access == id) {
            Some(count) => self.content(self.accesses[count].1, count)?,
            None => {
                let operands = self.graph[id].args.clone().into_iter().map(|arg| self.row(arg));
                let operands = operands.collect::<Result<Vec<_>, _>>()?;
                if place == Place::Value { operands[0] } else { self.step(Work::Gather(place), &operands)? }
            }
        };
        match form {
            Form::Any => Ok(boxed),
            Form::Object => {
                // Later reads may have been merged with this one, past a write that spares objects.
                if self.accesses.iter().any(|&(access, _)| matches!(self.graph[access].op, Op::Write(_, _, true))) {
                    self.step(Work::CheckObject, &[boxed])?;
                }
                Ok(boxed)
            }
            Form::Float => {
                self.floats.push(boxed);
                Ok(boxed)
            }
            Form::Whole => self.step(Work::ToInt, &[boxed]),
            Form::Int => self.step(Work::UnboxInt, &[boxed]),
        }
    }
}
