//! Drops what is not used, and folds into a node what it can do for itself.

use super::graph::{Graph, Id, IntOp, Integers, Kind, Op, Place};
use crate::heap::Value;

/// Whether a node must run even if its value is not used: it has an effect, or plain code might raise an error there.
pub fn is_needed(graph: &Graph, id: Id) -> bool {
    match graph[id].op {
        Op::BoxInt | Op::Truncate => false,
        Op::Int(IntOp::Add | IntOp::Subtract | IntOp::Multiply) => graph.integers == Integers::Exact,
        Op::Test(_) | Op::Random | Op::Result => true,
        op => op.can_exit(),
    }
}

pub fn sweep(graph: &mut Graph) {
    let mut is_used = vec![false; graph.nodes.len()];
    let mut work: Vec<Id> = graph.listed().into_iter().filter(|&id| is_needed(graph, id)).collect();
    while let Some(id) = work.pop() {
        if !std::mem::replace(&mut is_used[id], true) {
            work.extend(graph.uses(id));
        }
    }
    graph.blocks.iter_mut().for_each(|block| block.nodes.retain(|&id| is_used[id]));
}

/// Folds boxing into writes, and constant offsets into the indices of elements.
pub fn fold_into_users(graph: &mut Graph) {
    let listed = graph.listed();
    let reads_objects = graph.reads_objects();
    for &id in &listed {
        if let Some(value) = boxed_constant(graph, id) {
            let constant = graph.constant(Kind::Any, value.to_bits());
            graph.rewrite(id, Op::Alias, constant);
        }
    }
    graph.tidy();
    for &id in &listed {
        if let Op::Write(place, _, spares_objects) = graph[id].op {
            let last = graph[id].args.len() - 1;
            let (value, form, _) = graph.unboxed(graph[id].args[last]);
            (graph[id].op, graph[id].args[last]) = (Op::Write(place, form, spares_objects && reads_objects), value);
        }
    }
    sweep(graph);
    if graph.integers == Integers::Whole {
        fold_offsets(graph);
    }
}

fn boxed_constant(graph: &Graph, id: Id) -> Option<Value> {
    match graph[id].op {
        Op::BoxFloat => Some(Value::float(f64::from_bits(graph.bits(graph[id].args[0])?))),
        Op::BoxInt => Value::small_int(graph.bits(graph[id].args[0])? as i64),
        _ => None,
    }
}

fn fold_offsets(graph: &mut Graph) {
    let listed = graph.listed();
    let is_element = |op| matches!(op, Op::Read(Place::Element(_), _) | Op::Write(Place::Element(_), ..));
    let mut is_index_only = vec![true; graph.nodes.len()];
    for &id in &listed {
        for (place, &arg) in graph[id].args.iter().enumerate() {
            is_index_only[arg] &= place == 1 && is_element(graph[id].op);
        }
    }
    for &id in listed.iter().filter(|&&id| is_index_only[id]) {
        if let Op::Int(op @ (IntOp::Add | IntOp::Subtract)) = graph[id].op
            && let Some(offset) = graph.bits(graph[id].args[1]).and_then(|bits| i16::try_from(bits as i64).ok())
        {
            let offset = if op == IntOp::Add { i32::from(offset) } else { -i32::from(offset) };
            graph.rewrite(id, Op::Offset(offset), graph[id].args[0]);
        }
    }
    for id in listed {
        if is_element(graph[id].op)
            && let index = graph[id].args[1]
            && let Op::Offset(offset) = graph[index].op
        {
            graph[id].args[1] = graph[index].args[0];
            if let Op::Read(place, _) | Op::Write(place, ..) = &mut graph[id].op {
                *place = Place::Element(offset);
            }
        }
    }
}
