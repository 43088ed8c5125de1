//! Turns the graph into a row of instructions, with the likeliest way on from each block straight ahead.

use smallvec::SmallVec;

use super::Refusal;
use super::allocate::{Homes, INT_REGISTERS, Location, REGISTERS};
use super::flow::Flow;
use super::graph::{Cause, End, FloatOp, Form, Graph, Id, IntOp, Integers, Kind, Op, Test};
use super::strips::{Plan, Strips};
use crate::tree::Bitwise;

/// About how many cycles an instruction takes, besides the work that plain code has too.
const INSTRUCTION_COST: f64 = 2.0;
/// About how many cycles it takes to enter and leave, and how many more for each variable.
const ENTRY_COST: (f64, f64) = (50.0, 4.0);

/// What an instruction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    /// What a node does. The kind is that of its first operand.
    Do(Op, Kind),
    /// Copies a value of this kind.
    Move(Kind),
    /// Goes to the target.
    Jump,
    /// Goes to the target if a test on operands of this kind comes out so.
    Branch(Test, Kind, bool),
}

/// One instruction of typed code.
#[derive(Clone, Debug)]
pub struct Instruction {
    /// What it does.
    pub opcode: Opcode,
    /// Where its result goes, if it has one, and then its operands. Strips have theirs in the same order.
    pub locations: SmallVec<[Location; 3]>,
    /// The index of the instruction that it may go to, and whether that is by a back edge, which polls.
    pub target: Option<(usize, bool)>,
    /// The number of its exit. That of a back edge is for the poll.
    pub exit: Option<usize>,
}

/// How to give a variable its value again.
#[derive(Clone, Copy, Debug)]
pub struct Restore {
    /// The number of the variable.
    pub variable: usize,
    /// Where the value is.
    pub location: Location,
    /// How to box it.
    pub form: Form,
    /// What to add to it first.
    pub offset: i32,
}

/// A way out of typed code.
#[derive(Clone, Debug)]
pub struct Exit {
    /// The site at which plain code goes on.
    pub site: usize,
    /// Why it is taken.
    pub cause: Cause,
    /// The site that is the cause.
    pub culprit: usize,
    /// The variables that have changed.
    pub restores: Vec<Restore>,
}

/// A typed loop, ready to be encoded.
pub struct Program {
    /// Its instructions.
    pub instructions: Vec<Instruction>,
    /// What each cell holds at first.
    pub cells: Vec<u64>,
    /// The variables that it needs on entry, and their cells.
    pub params: Vec<(usize, Location)>,
    /// Its ways out.
    pub exits: Vec<Exit>,
    /// The rules of its integers.
    pub integers: Integers,
    /// The plans that its instructions name.
    pub plans: Vec<Plan>,
    /// The site of each innermost loop, and the number of its plan.
    pub strips: Vec<(usize, Result<usize, Refusal>)>,
    /// How many times as fast as plain code it is expected to be.
    pub speed_up: f64,
}

/// Where an edge leads once empty blocks are skipped, and whether it is a back edge.
type Target = (usize, bool);

struct Emitter<'a> {
    graph: &'a Graph,
    flow: &'a Flow,
    homes: Homes,
    /// Cells that hold an operand or a result for one instruction.
    scratch: [Location; 2],
    exits: Vec<Exit>,
    /// The instructions of each block, but for those that end it.
    bodies: Vec<Vec<Instruction>>,
}

pub fn emit(graph: &Graph, flow: &Flow, mut homes: Homes, strips: Strips) -> Program {
    let scratch = [homes.new_cell(0), homes.new_cell(0)];
    let bodies = vec![Vec::new(); graph.blocks.len()];
    let mut emitter = Emitter { graph, flow, homes, scratch, exits: Vec::new(), bodies };
    flow.order.iter().for_each(|&block| emitter.lower(block));
    let (instructions, lengths) = emitter.lay_out();

    let params = graph.blocks[0].nodes.iter().filter_map(|&id| match graph[id].op {
        Op::Param(variable) => Some((variable, emitter.homes.of[id])),
        _ => None,
    });
    let params: Vec<_> = params.collect();
    let (mut plain, mut typed) = (0.0, ENTRY_COST.0 + ENTRY_COST.1 * params.len() as f64);
    for &block in &flow.order {
        plain += flow.frequency[block] * graph.blocks[block].plain_cost;
        typed += flow.frequency[block] * lengths[block] as f64 * INSTRUCTION_COST * strips.share_of_time[block];
    }
    let (Emitter { homes, exits, .. }, Strips { plans, outcomes, .. }) = (emitter, strips);
    let (cells, integers) = (homes.cells, graph.integers);
    Program { instructions, cells, params, exits, integers, plans, strips: outcomes, speed_up: plain / typed }
}

/// Whether an operation wants a result (0) or an operand (from 1) in a cell. That spares a handler for each register.
fn needs_cell(op: Op, position: usize) -> bool {
    match op {
        Op::Float(op) => op.is_call() || position == 2 && op >= FloatOp::Min,
        Op::Int(IntOp::Add | IntOp::Subtract | IntOp::Multiply) => false,
        Op::Int(_) | Op::Bits(Bitwise::ShiftLeft | Bitwise::ShiftRight | Bitwise::ShiftRightUnsigned) => position == 2,
        _ => false,
    }
}

fn copy(to: Location, from: Location) -> Instruction {
    let kind = if (INT_REGISTERS..REGISTERS).contains(&to.min(from)) { Kind::Float } else { Kind::Int };
    Instruction { opcode: Opcode::Move(kind), locations: [to, from][..].into(), target: None, exit: None }
}

impl Emitter<'_> {
    fn exit(&mut self, id: Id) -> Option<usize> {
        let node = &self.graph[id];
        let cause = match node.op {
            op if !op.can_exit() => return None,
            Op::Exit(cause) => cause,
            Op::Strips(_) => Cause::Delay,
            Op::Poll | Op::Charge(_) => Cause::Done,
            // These fail now and then, to have memory found or given back.
            Op::Push | Op::Pop | Op::SetEntry | Op::Character => Cause::Unsupported,
            _ if node.is_hoisted => Cause::HoistedGuard,
            _ => Cause::Guard,
        };
        let restores = self.graph.restored(id).map(|(variable, value)| {
            let (value, form, offset) = self.graph.unboxed(value);
            Restore { variable, location: self.homes.of[value], form, offset }
        });
        let site = self.graph.states[node.state].site;
        self.exits.push(Exit { site, cause, culprit: node.site, restores: restores.collect() });
        Some(self.exits.len() - 1)
    }

    fn lower(&mut self, block: usize) {
        let (graph, mut body) = (self.graph, Vec::new());
        for &id in &graph.blocks[block].nodes {
            let node = &graph[id];
            if matches!(node.op, Op::Param(_) | Op::Phi | Op::Poll | Op::Test(_) | Op::Result) {
                continue;
            }
            let results = graph.blocks[block].nodes.iter().copied().filter(|&other| match node.op {
                Op::Strips(_) => graph[other].op == Op::Result,
                _ => other == id && node.kind != Kind::None,
            });
            let mut locations: SmallVec<[Location; 3]> =
                results.chain(node.args.iter().copied()).map(|value| self.homes.of[value]).collect();
            let mut after = None;
            for (position, location) in locations.iter_mut().enumerate() {
                if *location < REGISTERS && needs_cell(node.op, position) {
                    let cell = self.scratch[position / 2];
                    let register = std::mem::replace(location, cell);
                    if position == 0 { after = Some(copy(register, cell)) } else { body.push(copy(cell, register)) }
                }
            }
            let opcode = Opcode::Do(node.op, node.args.first().map_or(Kind::None, |&arg| graph[arg].kind));
            body.push(Instruction { opcode, locations, target: None, exit: self.exit(id) });
            body.extend(after);
        }
        if let End::Jump(next) = graph.blocks[block].end {
            self.move_at_once(self.moves(block, next), &mut body);
        }
        self.bodies[block] = body;
    }

    /// What an edge has to copy into the phis that it leads to: each as where to, and where from.
    fn moves(&self, block: usize, next: usize) -> Vec<(Location, Location)> {
        let graph = self.graph;
        let edge = graph.blocks[next].predecessors.iter().position(|&from| from == block).unwrap_or(0);
        let moves = graph.phis(next).map(|phi| (self.homes.of[phi], self.homes.of[graph[phi].args[edge]]));
        moves.filter(|(to, from)| to != from).collect()
    }

    /// The head that a block goes back to, if it does nothing but copy. Such a latch is put in front of its head, so that
    /// the test at the foot of the loop is the back edge.
    fn head_after(&self, block: usize) -> Option<usize> {
        let (graph, own) = (self.graph, &self.graph.blocks[block]);
        let End::Jump(head) = own.end else { return None };
        let can_poll = |&from: &usize| match (graph.blocks[from].end, graph.blocks[from].nodes.last()) {
            (End::Branch { .. }, Some(&test)) => !graph[test].op.can_exit(),
            _ => true,
        };
        let only_copies = graph.phis(block).count() == own.nodes.len() && !self.bodies[block].is_empty();
        (self.flow.goes_back(block, head) && only_copies && own.predecessors.iter().all(can_poll)).then_some(head)
    }

    /// Orders moves so that none overwrites what another has yet to read.
    fn move_at_once(&self, mut moves: Vec<(Location, Location)>, body: &mut Vec<Instruction>) {
        while let Some(&(blocked, _)) = moves.first() {
            match moves.iter().position(|&(to, _)| moves.iter().all(|&(_, from)| from != to)) {
                Some(free) => {
                    let (to, from) = moves.remove(free);
                    body.push(copy(to, from));
                }
                None => {
                    body.push(copy(self.scratch[0], blocked));
                    moves.iter_mut().filter(|(_, from)| *from == blocked).for_each(|(_, from)| *from = self.scratch[0]);
                }
            }
        }
    }

    fn follow(&self, mut from: usize, mut to: usize) -> Target {
        loop {
            match self.graph.blocks[to].end {
                _ if self.flow.goes_back(from, to) || self.head_after(to).is_some() => return (to, true),
                End::Jump(next) if self.bodies[to].is_empty() && self.flow.loop_at(to).is_none() => {
                    (from, to) = (to, next)
                }
                _ => return (to, false),
            }
        }
    }

    fn transfer(&mut self, opcode: Opcode, test: Option<Id>, (block, is_back): Target) -> Instruction {
        let graph = self.graph;
        let head = self.head_after(block);
        let mut nodes = graph.blocks[head.unwrap_or(block)].nodes.iter().copied();
        let poll = nodes.find(|&id| is_back && graph[id].op == Op::Poll);
        let locations = test.iter().flat_map(|&test| &graph[test].args).map(|&arg| self.homes.of[arg]).collect();
        let exit = poll.or(test).and_then(|id| self.exit(id));
        if let Some((head, exit)) = head.zip(exit) {
            // The poll comes before the latch's copies.
            let moves = self.moves(block, head);
            for Restore { location, .. } in &mut self.exits[exit].restores {
                *location = moves.iter().find(|(to, _)| to == location).map_or(*location, |&(_, from)| from);
            }
        }
        Instruction { opcode, locations, target: Some((block, is_back)), exit }
    }

    /// The instructions that end a block, and the block that should come next.
    fn end(&mut self, block: usize, is_placed: impl Fn(usize) -> bool) -> (Vec<Instruction>, Option<usize>) {
        let (graph, mut end) = (self.graph, Vec::new());
        let onward = match (graph.blocks[block].end, graph.blocks[block].nodes.last()) {
            (End::Jump(next), _) => self.follow(block, next),
            (End::Branch { yes, no, chance }, Some(&id)) => {
                let Op::Test(test) = graph[id].op else { unreachable!("a branch has a test") };
                // An instruction has one exit, so a test that needs it cannot poll too.
                let can_poll = !graph[id].op.can_exit();
                let [yes, no] = [yes, no].map(|next| match self.follow(block, next) {
                    (_, true) if !can_poll => (next, false),
                    target => target,
                });
                let when = if is_placed(yes.0) == is_placed(no.0) {
                    (chance < 0.5) != is_placed(yes.0)
                } else {
                    is_placed(yes.0)
                };
                let opcode = Opcode::Branch(test, graph[graph[id].args[0]].kind, when);
                end.push(self.transfer(opcode, Some(id), if when { yes } else { no }));
                if when { no } else { yes }
            }
            _ => return (end, None),
        };
        if is_placed(onward.0) {
            end.push(self.transfer(Opcode::Jump, None, onward));
            return (end, None);
        }
        (end, Some(onward.0))
    }

    /// All the instructions, and how many each block has.
    fn lay_out(&mut self) -> (Vec<Instruction>, Vec<usize>) {
        let count = self.graph.blocks.len();
        let (mut row, mut starts, mut lengths) = (Vec::<Instruction>::new(), vec![None; count], vec![0; count]);
        let mut next = Some(0);
        while let Some(block) = next {
            let mut predecessors = self.graph.blocks[block].predecessors.iter().copied();
            if let Some(latch) = predecessors.find(|&it| self.head_after(it) == Some(block)) {
                row.push(self.transfer(Opcode::Jump, None, (block, false)));
                (starts[latch], lengths[latch]) = (Some(row.len()), self.bodies[latch].len());
                row.extend(self.bodies[latch].iter().cloned());
            }
            let start = row.len();
            starts[block] = Some(start);
            let (end, onward) = self.end(block, |block| starts[block].is_some());
            row.extend(self.bodies[block].iter().cloned().chain(end));
            lengths[block] = row.len() - start;
            let wanted = row.iter().filter_map(|instruction| Some(instruction.target?.0));
            next =
                onward.or_else(|| wanted.filter(|&block| starts[block].is_none()).min_by_key(|&it| self.flow.rank[it]));
        }
        for (target, _) in row.iter_mut().filter_map(|instruction| instruction.target.as_mut()) {
            *target = starts[*target].unwrap_or(0);
        }
        (row, lengths)
    }
}
