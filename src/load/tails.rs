//! Tail duplication: replaces a jump with a copy of the code that it leads to, if that soon returns, jumps on, or
//! closes a loop. A jump costs a dispatch, and ends a fusion.
//!
//! The head of a loop is never copied, so every loop keeps its one entry.

use smallvec::{SmallVec, smallvec};

use super::graph::Graph;
use super::{Action, Label, Operation};

/// The most actions that are copied in place of a jump to them.
pub const LONGEST_COPY: usize = 5;

/// Whether an action is worth copying.
pub fn may_copy(action: &Action) -> bool {
    use Operation::{Guard, GuardCode, Halt, LoadRest, Loop, Method, Throw};
    // A test that leads out of line comes back to where it stands, and a copied call would have a cache to itself.
    !matches!(action.operation, Guard(..) | GuardCode(_) | Method(..) | Throw | Halt | LoadRest(..) | Loop)
        && !action.operation.is_call()
}

/// Runs the pass.
pub fn duplicate_tails(graph: &mut Graph) {
    let order = graph.order();
    let mut following: SmallVec<[_; 16]> = smallvec![None; graph.blocks.len()];
    order.windows(2).for_each(|pair| following[pair[0] as usize] = Some(pair[1]));

    let needs_jump = |&label: &Label| {
        let (block, following) = (&graph[label], following[label as usize]);
        !block.is_cold && block.next != following && (block.branch() != following || following.is_none())
    };
    let tail_after = |label: Label| Some((label, tail(graph, &following, label)?));
    let tails: Vec<_> = order.iter().copied().filter(needs_jump).filter_map(tail_after).collect();
    for (mut label, Tail { actions, next }) in tails {
        if graph[label].branch().is_some() {
            label = graph.split_next(label);
        }
        graph[label].actions.extend(actions);
        graph[label].next = next;
    }
}

/// What stands in for a jump.
struct Tail {
    actions: Vec<Action>,
    next: Option<Label>,
}

/// A copy of the code that comes after the block `from`, if having one saves a jump.
fn tail(graph: &Graph, following: &[Option<Label>], from: Label) -> Option<Tail> {
    let closes_loop = |label: Label| graph[label].is_loop_header() && graph[label].rank <= graph[from].rank;
    let (mut copied, mut best, mut label) = (Vec::new(), None, graph[from].next);
    while let Some(at) = label {
        let block = &graph[at];
        let is_short = (1..=LONGEST_COPY - copied.len()).contains(&block.actions.len());
        if !is_short || !block.actions.iter().all(may_copy) {
            break;
        }
        copied.extend(&block.actions);
        let saves_jump = match block.branch() {
            Some(target) => closes_loop(target),
            None => block.next.is_none() || block.next != following[at as usize],
        };
        if saves_jump {
            best = Some((copied.len(), block.next));
        }
        label = block.jump();
    }
    best.map(|(count, next)| Tail { actions: copied[..count].iter().map(|&it| it.clone()).collect(), next })
}
