//! Merges steps, and charges them as late as no program can tell.
//!
//! At each action, a fixed number of steps have been taken but not charged yet: it [owes](Action::steps_owed) them. They
//! are charged before anything changes outside the frame, at the end of each turn, and when an action fails. Where paths
//! meet, each charges or refunds what it takes for all to owe the same.

use super::graph::{BasicBlock, Graph};
use super::{Action, Label, Operation, Sink};
use crate::library::Primitive;

/// How many steps may be owed.
const MOST_OWED: u8 = 200;

/// What is known of the start of a block.
#[derive(Clone, Copy)]
struct Start {
    edges: u32,
    heads_loop: bool,
    /// The least that a path to it owes, among those that run often.
    least: u8,
    /// Whether it comes to a barrier before it takes a step.
    must_pay: bool,
    /// What it owes, once that is decided.
    owed: Option<u8>,
}

/// Runs the pass.
pub fn merge_steps(graph: &mut Graph) {
    let order = graph.order();
    let mut starts = survey(graph, &order);
    for label in order {
        let start = starts[label as usize];
        let (owed, place) = merge(&mut graph[label], start.owed.unwrap_or(0));
        let ways = [graph[label].next, graph[label].branch()];

        let wanted = ways.iter().flatten().map(|&way| starts[way as usize]).filter(|way| way.edges > 1);
        let left = match wanted.map(|way| way.owed.unwrap_or(way.least.min(owed))).min() {
            // A charge here would come between a rotated loop's counter and its test.
            Some(_) if start.heads_loop && ways[1].is_some() => owed,
            None if ways.iter().all(|way| way.is_some_and(|way| starts[way as usize].must_pay)) => 0,
            wanted => wanted.unwrap_or(owed),
        };
        charge_or_refund(&mut graph[label], place, owed, left);

        for (way, is_branch) in ways.into_iter().zip([false, true]) {
            let Some(way) = way else { continue };
            let Start { edges, least, owed, .. } = &mut starts[way as usize];
            let wanted = *owed.get_or_insert(if *edges > 1 { left.min(*least) } else { left });
            if wanted != left {
                let edge = if is_branch { graph.split_branch(label) } else { graph.split_next(label) };
                let place = Place::first(&graph[edge]);
                charge_or_refund(&mut graph[edge], place, left, wanted);
            }
        }
    }
}

fn survey(graph: &Graph, order: &[Label]) -> Vec<Start> {
    let mut starts =
        vec![Start { edges: 0, heads_loop: false, least: MOST_OWED, must_pay: false, owed: None }; graph.blocks.len()];
    starts[Graph::ENTRY as usize].owed = Some(0);
    for &label in order {
        let block = &graph[label];
        let first =
            block.actions.iter().find(|action| matches!(action.operation, Operation::Step(_)) || is_barrier(action));
        starts[label as usize].must_pay = first.is_some_and(is_barrier);
        for way in block.next.into_iter().chain(block.branch()) {
            let start = &mut starts[way as usize];
            start.edges += 1;
            if !block.is_cold && graph[way].rank <= block.rank {
                (start.heads_loop, start.owed) = (true, Some(0));
            }
        }
        for landing in block.actions.iter().filter_map(|action| action.landing) {
            let start = &mut starts[landing.label as usize];
            (start.edges, start.owed) = (2, Some(0));
        }
    }
    for block in order.iter().filter(|&&label| !graph[label].is_cold) {
        let (start, block) = (starts[*block as usize], &graph[*block]);
        let owed = block.actions.iter().fold(start.owed.unwrap_or(start.least), owed_after);
        for way in block.next.into_iter().chain(block.branch()) {
            starts[way as usize].least = starts[way as usize].least.min(owed);
        }
    }
    starts
}

/// What is owed after an action that is yet to be merged.
fn owed_after(owed: u8, action: &Action) -> u8 {
    match action.operation {
        Operation::Step(_) => (owed + 1) % MOST_OWED,
        _ if is_barrier(action) => 0,
        _ => owed,
    }
}

/// Whether all steps must have been charged before an action.
fn is_barrier(action: &Action) -> bool {
    use Operation::*;
    match action.operation {
        // It may resume a fiber.
        Next(_) if action.state.is_some() => true,
        Move | Truth | Unary(_) | Binary(_) | Iterate | Next(_) | Guard(..) | GuardCode(_) | Step(_) | Count(..) => {
            false
        }
        GetCapture(_) | CaptureOf(_) | GetBox | GetGlobal(_) | GetField(_) | GetSuper(_) | GetIndex => false,
        NewBox | Closure(_) | New(_) | List | Tuple | Map | MapLike(_) => false,
        Part(..) | Lacks(_) | IsInstance | PrintsNothing => false,
        Intrinsic(builtin) | Method(builtin, _) => {
            !builtin.primitive(action.args.len()).is_some_and(Primitive::is_pure)
        }
        _ => true,
    }
}

/// The earliest place in a block at which all that it owes so far has been taken, and an action to stand there.
struct Place {
    index: usize,
    action: Action,
}

impl Place {
    fn first(block: &BasicBlock) -> Self {
        Self { index: 0, action: block.marker(Operation::Step(0), Sink::None) }
    }
}

/// Takes the steps out of a block, and charges them before each barrier. Gives what is owed at its end.
fn merge(block: &mut BasicBlock, mut owed: u8) -> (u8, Place) {
    let mut place = Place::first(block);
    for action in std::mem::take(&mut block.actions) {
        if let Operation::Step(_) = action.operation {
            (owed, place) = (owed + 1, Place { index: block.actions.len(), action });
            if owed < MOST_OWED {
                continue;
            }
            let action = place.action.clone();
            charge_or_refund(block, place, std::mem::take(&mut owed), 0);
            place = Place { index: block.actions.len(), action };
        } else if is_barrier(&action) {
            charge_or_refund(block, place, std::mem::take(&mut owed), 0);
            let after = Action { top: action.top, ..block.marker(Operation::Step(0), Sink::None) };
            block.actions.push(action);
            place = Place { index: block.actions.len(), action: after };
        } else {
            block.actions.push(Action { steps_owed: owed, ..action });
        }
    }
    (owed, place)
}

/// Charges or refunds at a place, so that from there on the block owes what is `left`.
fn charge_or_refund(block: &mut BasicBlock, Place { index, action }: Place, owed: u8, left: u8) {
    if owed != left {
        let count = owed.abs_diff(left).into();
        let operation = if owed > left { Operation::Step(count) } else { Operation::Refund(count) };
        block.actions[index..].iter_mut().for_each(|action| action.steps_owed = left);
        block.actions.insert(index, Action { operation, ..action });
    }
}
