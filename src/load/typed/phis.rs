//! Drops the phis that merge one value only, and has the others merge unboxed values where they can.

use super::graph::{Graph, Id, Kind, Op};

pub fn simplify(graph: &mut Graph) {
    drop_trivial(graph);
    unbox(graph, Op::BoxFloat, Kind::Float);
    unbox(graph, Op::BoxInt, Kind::Int);
}

/// All the phis of a graph.
pub fn all(graph: &Graph) -> Vec<Id> {
    (0..graph.blocks.len()).flat_map(|block| graph.phis(block)).collect()
}

pub fn drop_trivial(graph: &mut Graph) {
    let (phis, mut has_changed) = (all(graph), true);
    while std::mem::take(&mut has_changed) {
        for &phi in &phis {
            let mut others = graph[phi].args.iter().map(|&arg| graph.resolve(arg)).filter(|&arg| arg != phi);
            let only = others.next().filter(|&first| graph[phi].op == Op::Phi && others.all(|arg| arg == first));
            drop(others);
            if let Some(only) = only {
                graph.rewrite(phi, Op::Alias, only);
                has_changed = true;
            }
        }
    }
    graph.tidy();
}

/// Extends a property of nodes to the phis that merge only values that have it.
pub fn spread(graph: &Graph, holds: impl Fn(Id) -> bool) -> Vec<bool> {
    let mut has: Vec<bool> = (0..graph.nodes.len()).map(|id| graph[id].op == Op::Phi || holds(id)).collect();
    let (phis, mut has_changed) = (all(graph), true);
    while std::mem::take(&mut has_changed) {
        for &phi in &phis {
            if has[phi] && graph[phi].args.iter().any(|&arg| !has[arg]) {
                (has[phi], has_changed) = (false, true);
            }
        }
    }
    has
}

/// Moves a `boxing` from the operands of phis to their results.
fn unbox(graph: &mut Graph, boxing: Op, kind: Kind) {
    let is_boxed = spread(graph, |id| graph[id].op == boxing);
    let mut twins = Vec::new();
    for phi in all(graph).into_iter().filter(|&phi| is_boxed[phi]) {
        let twin = graph.add_like(phi, Op::Phi, kind, &graph[phi].args.clone());
        graph.rewrite(phi, boxing, twin);
        let block = graph[phi].block;
        graph.blocks[block].nodes.push(twin);
        twins.push(twin);
    }
    for twin in twins {
        graph[twin].args = graph[twin].args.iter().map(|&boxed| graph[boxed].args[0]).collect();
    }
    graph.tidy();
}
