//! Jump threading: redirects each edge past the blocks that would do nothing on it.

use smallvec::SmallVec;

use super::graph::{BasicBlock, Graph};
use super::{Action, Arg, Label, Operation, Sink};

/// The most empty blocks in a row that an edge skips. They may form a circle.
const MOST_SKIPPED: usize = 16;

/// Runs the pass.
pub fn thread_jumps(graph: &mut Graph) {
    let targets: SmallVec<[_; 16]> = graph.labels().map(|label| skip_empty(graph, label)).collect();
    for label in graph.labels() {
        let next = graph[label].jump().and_then(|next| decide(&graph[label], &graph[targets[next as usize]]));
        graph[label].next = next.or(graph[label].next);
    }
    graph.blocks.iter_mut().for_each(|block| block.retarget(|label| targets[label as usize]));
}

fn skip_empty(graph: &Graph, label: Label) -> Label {
    let skip = |&label: &Label| graph[label].next.filter(|_| graph[label].actions.is_empty());
    std::iter::successors(Some(label), skip).take(MOST_SKIPPED).last().unwrap_or(label)
}

/// Where `test` leads, if all it does is to test a constant that `block` has just stored. An inlined predicate returns
/// one, only for its caller to test it.
fn decide(block: &BasicBlock, test: &BasicBlock) -> Option<Label> {
    match (block.actions.last()?, &*test.actions) {
        (
            Action { operation: Operation::Move, args: stored, sink: Sink::Slot(slot), .. },
            [Action { operation: Operation::Truth, args: tested, sink: Sink::Jump(when, target), .. }],
        ) if tested[0] == Arg::Slot(*slot) => {
            if stored[0].constant()?.is_true() == *when {
                Some(*target)
            } else {
                test.next
            }
        }
        _ => None,
    }
}
