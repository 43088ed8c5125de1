//! Moves what no turn of a loop changes to its preheader, guards included.
//!
//! A guard that fails there leaves at the head of the loop, and plain code takes the turn. That turn might not have
//! reached the guard, so a site that fails so too often is pinned where it is.

use super::Profile;
use super::flow::Flow;
use super::graph::Graph;
use super::number::written_in;

pub fn hoist(graph: &mut Graph, flow: &Flow, profile: &Profile) {
    for inner in &flow.loops {
        let (written, state) = (written_in(graph, inner), graph.blocks[inner.preheader].state);
        for &block in &inner.blocks {
            // What runs less than once for each entry is better left, unless that would keep the loop out of strips.
            let is_rare = flow.frequency[block] < flow.frequency[inner.preheader] && inner.turns < 8.0;
            for id in std::mem::take(&mut graph.blocks[block].nodes) {
                let node = &graph[id];
                let is_invariant = node.op.can_move()
                    && node.op.reads() & written == 0
                    && node.args.iter().all(|&arg| !inner.has[graph[arg].block]);
                if is_invariant && !is_rare && !(node.op.can_exit() && profile[node.site].is_pinned) {
                    (graph[id].block, graph[id].state, graph[id].is_hoisted) = (inner.preheader, state, true);
                }
                let home = graph[id].block;
                graph.blocks[home].nodes.push(id);
            }
        }
    }
}
