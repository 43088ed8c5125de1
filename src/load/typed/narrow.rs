//! Turns doubles that count, index or hold bits into integers.
//!
//! Only what has always been whole is narrowed, and only on demand: a sum or an element that is never used as an integer
//! is best left a double. A narrowed node becomes the `Widen` of its twin, which is dropped unless something needs it.

use super::flow::Flow;
use super::graph::{FloatOp, Form, Graph, Id, IntOp, Integers, Kind, Op, Test};
use super::phis;

/// Narrows what it can, and tells whether it has.
pub fn narrow(graph: &mut Graph, flow: &Flow) -> bool {
    if graph.integers != Integers::Whole {
        return false;
    }
    let is_whole = phis::spread(graph, |id| graph[id].is_whole);
    let mut demand = Demand { graph, is_demanded: vec![false; is_whole.len()], is_whole };
    let comparisons = demand.find_demanded(flow);
    let Demand { is_whole, is_demanded, .. } = demand;

    let demanded: Vec<Id> = (0..is_demanded.len()).filter(|&id| is_demanded[id]).collect();
    let mut twins: Vec<Id> = (0..is_demanded.len()).collect();
    for &id in &demanded {
        twins[id] = match graph[id].op {
            Op::Const(bits) => graph.constant(Kind::Int, f64::from_bits(bits) as i64 as u64),
            Op::Widen => graph[id].args[0],
            _ => graph.add_like(id, Op::ToInt, Kind::Int, &[id]),
        };
    }
    for &id in &demanded {
        let (twin, block) = (twins[id], graph[id].block);
        let form = match graph[id].op {
            Op::Const(_) | Op::Widen => continue,
            Op::Read(place, _) => Some((Op::Read(place, Form::Whole), graph[id].args.clone())),
            _ => {
                on_integers(graph, &is_whole, id).map(|op| (op, graph[id].args.iter().map(|&arg| twins[arg]).collect()))
            }
        };
        let nodes = &mut graph.blocks[block].nodes;
        let place = nodes.iter().position(|&listed| listed == id).unwrap_or(0);
        nodes.insert(place + usize::from(form.is_none()), twin);
        if let Some((op, mut args)) = form {
            if graph[id].op == Op::Float(FloatOp::Negate) {
                args.push(graph.constant(Kind::Int, u64::MAX));
            }
            (graph[twin].op, graph[twin].args) = (op, args);
            graph.rewrite(id, Op::Widen, twin);
        }
    }
    for id in comparisons {
        graph[id].args = graph[id].args.iter().map(|&arg| twins[arg]).collect();
    }
    graph.tidy();
    !demanded.is_empty()
}

/// What does a node's work on integers, if its operands are whole.
fn on_integers(graph: &Graph, is_whole: &[bool], id: Id) -> Option<Op> {
    let op = match graph[id].op {
        Op::Phi => Op::Phi,
        Op::Float(FloatOp::Add) => Op::Int(IntOp::Add),
        Op::Float(FloatOp::Subtract) => Op::Int(IntOp::Subtract),
        Op::Float(FloatOp::Multiply | FloatOp::Negate) => Op::Int(IntOp::Multiply),
        Op::Float(FloatOp::Remainder) => Op::Int(IntOp::Remainder),
        _ => return None,
    };
    graph[id].args.iter().all(|&arg| is_whole[arg]).then_some(op)
}

struct Demand<'a> {
    graph: &'a Graph,
    is_whole: Vec<bool>,
    is_demanded: Vec<bool>,
}

impl Demand<'_> {
    /// Finds what is to be narrowed, and gives the comparisons that are then of integers.
    fn find_demanded(&mut self, flow: &Flow) -> Vec<Id> {
        let (graph, mut waiting) = (self.graph, Vec::new());
        for id in graph.listed() {
            let args = &graph[id].args;
            match graph[id].op {
                Op::ToInt => self.demand(args[0]),
                Op::Truncate if matches!(graph[args[0]].op, Op::Read(..)) || self.is_computed(args[0]) => {
                    self.demand(args[0])
                }
                Op::Float(FloatOp::Remainder) if self.is_computed(id) => self.demand(id),
                Op::Widen => self.is_demanded[id] = true,
                Op::Test(Test::Less | Test::LessOrEqual | Test::Equal)
                    if args.iter().all(|&arg| self.is_whole[arg]) =>
                {
                    waiting.push(id);
                }
                _ => {}
            }
        }
        let counters = flow.loops.iter().flat_map(|inner| graph.phis(inner.head)).filter_map(|phi| {
            let next = graph[phi].args[1];
            let is_step = matches!(graph[next].op, Op::Float(FloatOp::Add | FloatOp::Subtract));
            (is_step && graph[next].args[0] == phi && graph.bits(graph[next].args[1]).is_some()).then_some([phi, next])
        });
        let counters: Vec<Id> = counters.flatten().collect();
        let mut comparisons = Vec::new();
        loop {
            let is_integer = |arg: &Id| self.is_demanded[*arg] && graph.bits(*arg).is_none() || counters.contains(arg);
            let Some(place) = waiting.iter().position(|&id| graph[id].args.iter().any(is_integer)) else {
                return comparisons;
            };
            let id = waiting.swap_remove(place);
            graph[id].args.iter().for_each(|&arg| self.demand(arg));
            comparisons.push(id);
        }
    }

    fn is_computed(&self, id: Id) -> bool {
        on_integers(self.graph, &self.is_whole, id).is_some()
    }

    fn demand(&mut self, id: Id) {
        let mut work = vec![id];
        while let Some(id) = work.pop() {
            if self.is_whole[id] && !std::mem::replace(&mut self.is_demanded[id], true) && self.is_computed(id) {
                work.extend(&self.graph[id].args);
            }
        }
    }
}
