//! Makes the plan for one loop: its conditions, lines and streams, and what its steps must check.

use foldhash::HashMap;

use super::super::Refusal;
use super::super::flow::Loop;
use super::super::graph::{End, Form, Graph, Id, IntOp, Kind, Node, Op, Place, Test};
use super::super::sweep::is_needed;
use super::{Bound, Carried, Home, Line, Plan, Row, Step, Stream, Work};

/// The most rows in a plan.
const MOST_ROWS: usize = 200;

/// The turns in which something happens, as a truth table over the loop's conditions.
pub type Mask = u64;
/// Every turn.
pub const ALWAYS: Mask = Mask::MAX;
/// The turns in which each condition holds.
pub const HOLDS: [Mask; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

/// What a mask is if a condition holds, and if it does not.
pub fn split(mask: Mask, condition: usize) -> (Mask, Mask) {
    let (yes, no, distance) = (mask & HOLDS[condition], mask & !HOLDS[condition], 1 << condition);
    (yes | yes >> distance, no | no << distance)
}

/// A plan in the making. Rows are made on demand, so only what is needed is computed.
pub struct Planner<'a> {
    pub graph: &'a mut Graph,
    pub inner: &'a Loop,
    pub plan: Plan,
    /// The phis of the loop's head.
    pub phis: Vec<Id>,
    /// The loop's nodes in order.
    pub nodes: Vec<Id>,
    inputs: Vec<Id>,
    /// The tests that choose between paths within the loop.
    pub conditions: Vec<Id>,
    /// The mask of each block.
    masks: Vec<Mask>,
    /// The reads and writes of streams in order, each with the number of its stream.
    pub accesses: Vec<(Id, usize)>,
    /// The row of each node that has one, or `None` while it is being made.
    pub rows: HashMap<Id, Option<Row>>,
    lines: HashMap<Id, Option<usize>>,
    /// The rows that must hold doubles.
    pub floats: Vec<Row>,
}

/// The plan for a loop that has no other inside it, and its inputs.
pub fn plan(graph: &mut Graph, inner: &Loop) -> Result<(Plan, Vec<Id>), Refusal> {
    let phis: Vec<Id> = graph.phis(inner.head).collect();
    let mut planner = Planner {
        nodes: inner.blocks.iter().flat_map(|&block| graph.blocks[block].nodes.clone()).collect(),
        inputs: phis.iter().map(|&phi| graph[phi].args[0]).collect(),
        masks: vec![0; graph.blocks.len()],
        graph,
        inner,
        plan: Plan::default(),
        phis,
        conditions: Vec::new(),
        accesses: Vec::new(),
        rows: HashMap::default(),
        lines: HashMap::default(),
        floats: Vec::new(),
    };
    let exits = planner.find_masks()?;
    planner.find_homes()?;
    planner.find_streams()?;
    exits.into_iter().try_for_each(|(test, leaves_if)| planner.add_exit(test, leaves_if))?;
    planner.add_guards()?;
    let spared = planner.add_writes()?;
    planner.add_carried()?;
    planner.add_checks(&spared)?;
    planner.share_buffers();
    planner.plan.inputs = planner.inputs.iter().map(|&id| planner.graph[id].kind).collect();
    Ok((planner.plan, planner.inputs))
}

impl Planner<'_> {
    pub fn is_invariant(&self, id: Id) -> bool {
        !self.inner.has[self.graph[id].block]
    }

    /// The turns in which a node runs.
    pub fn mask(&self, id: Id) -> Mask {
        self.masks[self.graph[id].block]
    }

    /// The turns in which a phi takes each of its operands.
    pub fn choices(&self, phi: Id) -> Vec<(Id, Mask)> {
        let predecessors = &self.graph.blocks[self.graph[phi].block].predecessors;
        self.graph[phi].args.iter().zip(predecessors).map(|(&arg, &from)| (arg, self.masks[from])).collect()
    }

    /// The number of the input for a value that no turn changes.
    pub fn input(&mut self, id: Id) -> usize {
        let known = self.inputs.iter().skip(self.phis.len()).position(|&input| input == id);
        known.map(|index| self.phis.len() + index).unwrap_or_else(|| {
            self.inputs.push(id);
            self.inputs.len() - 1
        })
    }

    pub fn new_row(&mut self) -> Result<Row, Refusal> {
        self.plan.buffers.push(0);
        (self.plan.buffers.len() <= MOST_ROWS)
            .then(|| self.plan.buffers.len() - 1)
            .ok_or_else(|| "it is too long".into())
    }

    /// Adds a step, unless there is such a one, and gives its row.
    pub fn step(&mut self, work: Work, operands: &[Row]) -> Result<Row, Refusal> {
        let operand = |index: usize| operands.get(index).or(operands.last()).copied().unwrap_or(0);
        let args = [0, 1, 2].map(operand);
        if let Some(same) = self.plan.steps.iter().find(|step| (step.work, step.args) == (work, args)) {
            return Ok(same.to);
        }
        let to = self.new_row()?;
        self.plan.steps.push(Step { work, to, args });
        Ok(to)
    }

    /// Works out the mask of each block. Gives the tests that may leave the loop, each with the result that does.
    fn find_masks(&mut self) -> Result<Vec<(Id, bool)>, Refusal> {
        let mut exits = Vec::new();
        self.masks[self.inner.head] = ALWAYS;
        for &index in &self.inner.blocks {
            let (block, mask) = (&self.graph.blocks[index], self.masks[index]);
            match (block.end, block.nodes.last()) {
                (End::Branch { yes, no, .. }, Some(&test)) if self.inner.has[yes] && self.inner.has[no] => {
                    let holds = HOLDS.get(self.conditions.len()).ok_or("it has too many conditions")?;
                    (self.masks[yes], self.masks[no]) = (mask & holds, mask & !holds);
                    self.conditions.push(test);
                }
                (End::Branch { yes, no, .. }, Some(&test)) => {
                    (self.masks[yes], self.masks[no]) = (mask, mask);
                    exits.push((test, self.inner.has[no]));
                }
                (End::Jump(next), _) => self.masks[next] |= mask,
                _ => {}
            }
        }
        Ok(exits)
    }

    /// The number of the line that an integer follows, if it does.
    pub fn line(&mut self, id: Id) -> Option<usize> {
        if let Some(&known) = self.lines.get(&id) {
            return known;
        }
        self.lines.insert(id, None);
        let line = self.find_line(id).map(|line| {
            self.plan.lines.iter().position(|known| *known == line).unwrap_or_else(|| {
                self.plan.lines.push(line);
                self.plan.lines.len() - 1
            })
        });
        self.lines.insert(id, line);
        line
    }

    fn find_line(&mut self, id: Id) -> Option<Line> {
        let args = self.graph[id].args.clone();
        match self.graph[id].op {
            _ if self.graph[id].kind != Kind::Int => None,
            _ if self.is_invariant(id) => Some(Line::Input(self.input(id))),
            Op::Phi if self.graph[id].block == self.inner.head => {
                let (op, step) = self.increment(id, args[1], 4)?;
                Some(Line::Counter(self.phis.iter().position(|&phi| phi == id)?, op, self.line(step)?))
            }
            Op::Phi => {
                let first = self.line(args[0])?;
                args.iter().all(|&arg| self.line(arg) == Some(first)).then(|| self.plan.lines[first])
            }
            Op::Int(IntOp::Multiply) if !args.iter().any(|&arg| self.is_invariant(arg)) => None,
            Op::Int(op @ (IntOp::Add | IntOp::Subtract | IntOp::Multiply)) => {
                Some(Line::Int(op, self.line(args[0])?, self.line(args[1])?))
            }
            _ => None,
        }
    }

    /// How `next` follows from a phi, if that is by the same invariant on every path.
    fn increment(&self, phi: Id, next: Id, depth: usize) -> Option<(IntOp, Id)> {
        let node = &self.graph[next];
        match (node.op, &node.args[..]) {
            (Op::Int(op @ (IntOp::Add | IntOp::Subtract)), &[left, right]) if left == phi => Some((op, right)),
            (Op::Int(IntOp::Add), &[left, right]) if right == phi => Some((IntOp::Add, left)),
            (Op::Phi, args) if node.block != self.inner.head && depth > 0 => {
                let first = self.increment(phi, args[0], depth - 1)?;
                args[1..].iter().all(|&arg| self.increment(phi, arg, depth - 1) == Some(first)).then_some(first)
            }
            _ => None,
        }
        .filter(|&(_, step)| self.is_invariant(step))
    }

    /// Takes the writes that only keep a promoted place up to date out of the loop.
    fn find_homes(&mut self) -> Result<(), Refusal> {
        for number in 0..self.graph.promoted.len() {
            let (value, writes) = (self.graph.promoted[number].value, self.graph.promoted[number].writes.clone());
            let (phi, form, _) = self.graph.unboxed(self.graph.resolve(value));
            let Some(carried) = self.phis.iter().position(|&it| it == phi && form != Form::Any) else { continue };
            let Node { op: Op::Write(place, ..), args, .. } = self.graph[writes[0]].clone() else { continue };
            let is_element = matches!(place, Place::Element(_));
            if !is_element && self.nodes.iter().any(|&id| self.graph[id].op.reads() == place.class()) {
                return Err("it reads a field that it may also write".into());
            }
            let (holder, index) = (self.input(args[0]), self.input(args[usize::from(is_element)]));
            self.plan.homes.push(Home { carried, form, place, holder, index });
            self.nodes.retain(|id| !writes.contains(id));
        }
        Ok(())
    }

    fn find_streams(&mut self) -> Result<(), Refusal> {
        for id in self.nodes.clone() {
            let (op, args) = (self.graph[id].op, self.graph[id].args.clone());
            let is_element = matches!(op, Op::Read(Place::Element(_), _) | Op::Write(Place::Element(_), ..));
            let index = (is_element && self.is_invariant(args[0])).then(|| self.line(args[1])).flatten();
            let Some(index) = index.filter(|_| op.writes() == 0 || !self.is_invariant(args[1])) else {
                match op {
                    _ if op.writes() == 0 => continue,
                    Op::Write(Place::Element(_), ..) => {
                        return Err("it writes to elements that are not in a row".into());
                    }
                    _ => return Err("it changes something other than the elements of a list".into()),
                }
            };
            let (list, streams) = (self.input(args[0]), &mut self.plan.streams);
            let stream = streams.iter().position(|it| (it.list, it.index) == (list, index)).unwrap_or_else(|| {
                streams.push(Stream { list, index, old: None, new: None, is_read_late: false });
                streams.len() - 1
            });
            let is_other_write = |&(earlier, other): &(Id, usize)| other != stream && self.is_write(earlier);
            self.plan.streams[stream].is_read_late |= op.writes() == 0 && self.accesses.iter().any(is_other_write);
            self.accesses.push((id, stream));
        }
        Ok(())
    }

    pub fn is_write(&self, id: Id) -> bool {
        self.graph[id].op.writes() != 0
    }

    /// Makes strips stop before a turn in which a test comes out as `leaves_if`.
    fn add_exit(&mut self, id: Id, leaves_if: bool) -> Result<(), Refusal> {
        let Node { op: Op::Test(test) | Op::Check(test, _), args, .. } = self.graph[id].clone() else { return Ok(()) };
        if let [left, right] = args[..]
            && (test != Test::Equal || leaves_if)
            && let (Some(left), Some(right)) = (self.line(left), self.line(right))
        {
            // It is safe to stop early, so this holds even for a turn that would not reach the test.
            let (low, high) = if leaves_if { (right, left) } else { (left, right) };
            let gap = (test != Test::Equal).then_some(i64::from((test == Test::Less) != leaves_if));
            self.plan.bounds.push(Bound { low, high, gap });
            return Ok(());
        }
        let (result, harmless) = (self.row(id)?, self.constant(Kind::Any, if leaves_if { 0 } else { ALWAYS })?);
        let result = self.select(self.mask(id), result, harmless)?;
        self.step(Work::StopIf(leaves_if), &[result]).map(drop)
    }

    /// Adds the nodes that must run although nothing may need their values.
    fn add_guards(&mut self) -> Result<(), Refusal> {
        let mut charges = Vec::new();
        for id in self.nodes.clone() {
            match self.graph[id].op {
                Op::Check(_, holds) => self.add_exit(id, !holds)?,
                Op::Charge(steps) => charges.push((steps, self.mask(id))),
                Op::Poll | Op::Write(..) => {}
                Op::Random => return Err("it draws random numbers".into()),
                // A sum checks its own range.
                Op::Int(IntOp::Add | IntOp::Subtract) if self.is_always_summed(id) => {}
                op if !op.can_exit() || !is_needed(self.graph, id) => {}
                _ => self.line(id).map_or_else(|| self.row(id), Ok).map(drop)?,
            }
        }
        self.plan.most_charged = charges.iter().map(|&(steps, _)| steps.max(0) as u64).sum();
        if charges.iter().any(|&(steps, mask)| mask != ALWAYS || steps < 0) {
            for (steps, mask) in charges {
                let (some, none) = (self.number(steps.into())?, self.number(0.0)?);
                let row = self.select(mask, some, none)?;
                self.plan.charges.push(row);
            }
        }
        Ok(())
    }

    /// Finds what each stream is left with. Gives the old rows that must hold no object.
    fn add_writes(&mut self) -> Result<Vec<Row>, Refusal> {
        let reads_objects = self.graph.reads_objects();
        let mut spared = Vec::new();
        for (id, stream) in self.accesses.clone() {
            if let Op::Write(_, _, spares_objects) = self.graph[id].op {
                let mut new = self.content(stream, self.accesses.len())?;
                // Old elements are read in place, where another write could change them.
                if self.plan.streams.iter().any(|other| other.old == Some(new)) {
                    new = self.step(Work::Copy, &[new])?;
                }
                self.plan.streams[stream].new = Some(new);
                if spares_objects && reads_objects {
                    spared.push(self.old(stream)?);
                }
            }
        }
        Ok(spared)
    }

    /// Adds the checks that no step makes in passing.
    fn add_checks(&mut self, spared: &[Row]) -> Result<(), Refusal> {
        let mut is_float = vec![false; self.plan.buffers.len()];
        for step in &self.plan.steps {
            if let Work::Float(_)
            | Work::ToInt
            | Work::Truncate
            | Work::Test(Test::Less | Test::LessOrEqual | Test::Equal) = step.work
            {
                step.args.iter().for_each(|&row| is_float[row] = true);
            }
        }
        for (row, work) in self
            .floats
            .clone()
            .into_iter()
            .map(|row| (row, Work::CheckFloat))
            .chain(spared.iter().map(|&row| (row, Work::CheckNoObject)))
        {
            if !std::mem::replace(&mut is_float[row], true) {
                self.step(work, &[row])?;
            }
        }
        Ok(())
    }

    /// Lets a row have the buffer of one that is done with, so that all stay in the processor's first cache.
    fn share_buffers(&mut self) {
        let Plan { steps, streams, carried, charges, buffers, splats, .. } = &mut self.plan;
        let mut last_use = vec![0; buffers.len()];
        for (index, step) in steps.iter().enumerate() {
            step.args.iter().chain([&step.to]).for_each(|&row| last_use[row] = index);
        }
        let results = carried.iter().flat_map(|carried| match carried {
            Carried::Line(_) => Vec::new(),
            Carried::Scanned(row) => vec![*row],
            Carried::Sum(rows, _) => rows.clone(),
            Carried::Last(row, mask) => mask.iter().copied().chain([*row]).collect(),
        });
        let olds = streams.iter().filter_map(|stream| stream.old);
        let lasting = streams.iter().filter_map(|stream| stream.new).chain(splats.iter().map(|splat| splat.1));
        lasting
            .chain(olds.clone())
            .chain(results)
            .chain(charges.iter().copied())
            .for_each(|row| last_use[row] = usize::MAX);
        let mut holders: Vec<Row> = Vec::new();
        for (time, row) in olds.map(|row| (0, row)).chain(steps.iter().map(|step| step.to).enumerate()) {
            buffers[row] = holders.iter().position(|&holder| last_use[holder] < time).unwrap_or(holders.len());
            holders.resize(holders.len().max(buffers[row] + 1), row);
            holders[buffers[row]] = row;
        }
    }
}
