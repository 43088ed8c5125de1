//! Keeps a number that each turn of an inner loop reads and writes in one place, such as `this.total` or `c[i][j]`, in a
//! variable as well. The writes stay, so an exit finds memory as it should be; the reads go.

use super::Profile;
use super::flow::{Flow, Loop};
use super::graph::{Form, Graph, Id, Kind, Node, Op, Promoted};

/// Promotes what it can, and tells whether it has.
pub fn promote(graph: &mut Graph, flow: &Flow, profile: &Profile) -> bool {
    for inner in flow.innermost() {
        let nodes: Vec<Id> = inner.blocks.iter().flat_map(|&block| graph.blocks[block].nodes.clone()).collect();
        for &read in &nodes {
            let Node { op: Op::Read(place, Form::Float | Form::Int), ref args, site, .. } = graph[read] else {
                continue;
            };
            let writes: Vec<Id> =
                nodes.iter().copied().filter(|&id| graph[id].op.writes() & place.class() != 0).collect();
            let is_there =
                |&id: &Id| matches!(graph[id].op, Op::Write(at, ..) if at == place) && graph[id].args.starts_with(args);
            let is_invariant = args.iter().all(|&arg| !inner.has[graph[arg].block]);
            if is_invariant && !profile[site].is_pinned && !writes.is_empty() && writes.iter().all(is_there) {
                carry(graph, inner, read, writes);
            }
        }
    }
    !graph.promoted.is_empty()
}

/// Follows the value in the place of `read` through the loop.
fn carry(graph: &mut Graph, inner: &Loop, read: Id, writes: Vec<Id>) {
    let Node { op: Op::Read(place, form), args: holder, .. } = graph[read].clone() else { return };
    let add = |graph: &mut Graph, block: usize, node: Node| {
        let id = graph.add(Node { block, state: graph.blocks[block].state, ..node });
        graph.blocks[block].nodes.push(id);
        id
    };
    let first = add(graph, inner.preheader, Node { is_hoisted: true, ..graph[read].clone() });
    let boxing = if form == Form::Float { Op::BoxFloat } else { Op::BoxInt };
    let boxed = Node { op: boxing, kind: Kind::Any, args: [first][..].into(), is_whole: false, ..graph[first] };
    let mut at_end = vec![add(graph, inner.preheader, boxed.clone()); graph.blocks.len()];
    let mut phis = Vec::new();
    for &block in &inner.blocks {
        let mut value = at_end[graph.blocks[block].predecessors[0]];
        if graph.blocks[block].predecessors.len() > 1 {
            value = add(graph, block, Node { op: Op::Phi, is_hoisted: false, ..boxed.clone() });
            phis.push(value);
        }
        for id in graph.blocks[block].nodes.clone() {
            match graph[id].op {
                Op::Read(at, form) if at == place && graph[id].args == holder => {
                    graph.rewrite(id, Op::Read(super::Place::Value, form), value);
                }
                _ if writes.contains(&id) => value = graph[id].args[holder.len()],
                _ => {}
            }
        }
        at_end[block] = value;
    }
    for &phi in &phis {
        graph[phi].args = graph.blocks[graph[phi].block].predecessors.iter().map(|&from| at_end[from]).collect();
    }
    graph.promoted.push(Promoted { value: phis[0], writes });
}
