//! Gives each value a register or a cell, for the whole of its life.
//!
//! A phi shares its home with its operands unless they are live at once. Then registers go to the homes that gain most
//! for the time that they hold one. A value that is carried from turn to turn gains more, since each turn waits for it.

use super::flow::Flow;
use super::graph::{Graph, Id, Kind, Op};

/// How many registers hold integers.
pub const INT_REGISTERS: usize = 4;
/// How many registers hold doubles.
pub const FLOAT_REGISTERS: usize = 5;
/// How many registers there are.
pub const REGISTERS: usize = INT_REGISTERS + FLOAT_REGISTERS;

/// The number of a cell. The first stand for the registers, integers first, and hold them when typed code is left.
pub type Location = usize;

/// Where each value is.
pub struct Homes {
    /// The location of each node.
    pub of: Vec<Location>,
    /// What each cell holds at first.
    pub cells: Vec<u64>,
}

/// A set of nodes.
#[derive(Clone, PartialEq)]
struct Set(Vec<u64>);

impl Set {
    fn has(&self, id: Id) -> bool {
        self.0[id / 64] >> (id % 64) & 1 == 1
    }

    fn put(&mut self, id: Id, has: bool) {
        self.0[id / 64] = self.0[id / 64] & !(1 << (id % 64)) | u64::from(has) << (id % 64);
    }

    fn members(&self) -> impl Iterator<Item = Id> {
        self.0.iter().enumerate().flat_map(|(word, &bits)| {
            let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|rest| *rest != 0).map(move |rest| word * 64 + rest.trailing_zeros() as usize)
        })
    }

    fn add_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own |= other);
    }
}

pub fn allocate(graph: &Graph, flow: &Flow) -> Homes {
    let live_after = liveness(graph, flow);
    // In this form, two values are live at once just if one is live where the other is made.
    let clash = |one: &[Id], other: &[Id]| {
        one.iter().any(|&a| other.iter().any(|&b| live_after[a].has(b) || live_after[b].has(a)))
    };
    let mut group_of: Vec<Id> = (0..graph.nodes.len()).collect();
    let mut groups: Vec<Vec<Id>> = vec![Vec::new(); graph.nodes.len()];
    let mut gains = vec![0.0; graph.nodes.len()];
    let mut copies = Vec::new();
    for id in graph.listed() {
        let (node, frequency) = (&graph[id], flow.frequency[graph[id].block]);
        groups[id].extend((node.kind != Kind::None).then_some(id));
        if node.op == Op::Phi {
            gains[id] += if flow.loop_at(node.block).is_some() { 2.0 * frequency } else { 0.0 };
            let edges = node.args.iter().zip(&graph.blocks[node.block].predecessors);
            copies.extend(edges.map(|(&arg, &from)| (flow.frequency[from], id, arg)));
        } else {
            gains[id] += 2.0 * frequency;
            node.args.iter().for_each(|&arg| gains[arg] += frequency / 2.0);
        }
    }
    copies.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, phi, arg) in copies {
        let (one, other) = (group_of[phi], group_of[arg]);
        if one != other && graph.bits(arg).is_none() && !clash(&groups[one], &groups[other]) {
            let moved = std::mem::take(&mut groups[other]);
            moved.iter().for_each(|&id| group_of[id] = one);
            groups[one].extend(moved);
        }
    }

    let mut lives = vec![0.0; graph.nodes.len()];
    for id in graph.listed().into_iter().filter(|&id| graph[id].op != Op::Phi) {
        live_after[id].members().for_each(|live| lives[live] += flow.frequency[graph[id].block]);
    }
    let worth = |group: &[Id]| {
        let (gain, life) = group.iter().fold((0.0, 1e-9), |(gain, life), &id| (gain + gains[id], life + lives[id]));
        gain * gain / life
    };
    let mut groups: Vec<_> = groups.into_iter().filter(|group| !group.is_empty()).map(|it| (worth(&it), it)).collect();
    groups.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut homes = Homes { of: vec![0; graph.nodes.len()], cells: vec![0; REGISTERS] };
    let mut holders: [Vec<Id>; REGISTERS] = Default::default();
    for (_, group) in groups {
        let mut registers = match graph[group[0]].kind {
            Kind::Int => 0..INT_REGISTERS,
            Kind::Float => INT_REGISTERS..REGISTERS,
            Kind::Any | Kind::None => 0..0,
        };
        let register = registers.find(|&register| !clash(&group, &holders[register]));
        register.into_iter().for_each(|register| holders[register].extend(&group));
        let home = register.unwrap_or_else(|| homes.new_cell(0));
        group.iter().for_each(|&id| homes.of[id] = home);
    }
    for (id, bits) in (0..graph.nodes.len()).filter_map(|id| Some((id, graph.bits(id)?))) {
        homes.of[id] = homes.new_cell(bits);
    }
    homes
}

impl Homes {
    /// Adds a cell.
    pub fn new_cell(&mut self, bits: u64) -> Location {
        self.cells.push(bits);
        self.cells.len() - 1
    }
}

/// The values that are live just after each node. The phis of a block are all made at once.
fn liveness(graph: &Graph, flow: &Flow) -> Vec<Set> {
    let empty = Set(vec![0; graph.nodes.len().div_ceil(64)]);
    let (mut at_start, mut after) = (vec![empty.clone(); graph.blocks.len()], vec![empty.clone(); graph.nodes.len()]);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &block in flow.order.iter().rev() {
            let mut live = empty.clone();
            for next in graph.blocks[block].successors().into_iter().flatten() {
                live.add_all(&at_start[next]);
                let edge = graph.blocks[next].predecessors.iter().position(|&from| from == block).unwrap_or(0);
                graph.phis(next).for_each(|phi| live.put(graph[phi].args[edge], true));
            }
            for &id in graph.blocks[block].nodes.iter().rev().filter(|&&id| graph[id].op != Op::Phi) {
                after[id].clone_from(&live);
                live.put(id, false);
                graph.uses(id).for_each(|used| live.put(used, true));
            }
            graph.phis(block).for_each(|phi| live.put(phi, true));
            graph.phis(block).for_each(|phi| after[phi].clone_from(&live));
            graph.phis(block).for_each(|phi| live.put(phi, false));
            has_changed |= live != at_start[block];
            at_start[block] = live;
        }
    }
    after
}
