//! Charges steps as late as no program can tell, so that those of one block are charged at once, and so that a loop's
//! step does not come between its counter and its test.
//!
//! A step may wait until after an action that changes nothing but the frame. If that action fails, the VM first charges
//! what it [owes](Action::steps_owed).

use super::graph::Graph;
use super::{Action, Label, Operation};
use crate::library::Primitive;

/// Runs the pass.
pub fn defer_steps(graph: &mut Graph) {
    let order = graph.order();
    let (mut edges, mut heads_loop) = (vec![0u32; graph.blocks.len()], vec![false; graph.blocks.len()]);
    for &label in &order {
        for successor in graph[label].successors() {
            edges[successor as usize] += 1;
            heads_loop[successor as usize] |= graph[successor].rank < graph[label].rank && !graph[label].is_cold;
        }
    }
    for label in order {
        let mut actions = Vec::<Action>::with_capacity(graph[label].actions.len());
        // The last step, while all that follows it is pure.
        let mut waiting = None;
        for mut action in std::mem::take(&mut graph[label].actions) {
            if let Operation::Step(count) = &mut action.operation {
                *count += waiting.map_or(0, |index| postpone(&mut actions, index).1);
                waiting = Some(actions.len()).filter(|_| *count <= u8::MAX.into());
            } else if !is_pure(&action) {
                waiting = None;
            }
            actions.push(action);
        }
        graph[label].actions = actions;

        // Both ways out of a test charge its step, if that takes no jump on a path that runs often.
        let (Some(index), Some(target), Some(next)) = (waiting, graph[label].branch(), graph[label].next) else {
            continue;
        };
        let is_private = |way: Label| edges[way as usize] == 1;
        if graph[target].rank > graph[label].rank
            && is_private(next)
            && (is_private(target) || heads_loop[label as usize])
        {
            let (step, _) = postpone(&mut graph[label].actions, index);
            let target = if is_private(target) { target } else { graph.split_branch(label) };
            for way in [next, target] {
                let step = Action { top: graph[way].top, steps_owed: 0, ..step.clone() };
                graph[way].actions.insert(0, step);
            }
        }
    }
}

/// Takes out the step at `index`, and has the actions after it owe its count. Gives it and that count.
fn postpone(actions: &mut Vec<Action>, index: usize) -> (Action, u32) {
    let step = actions.remove(index);
    let Operation::Step(count) = step.operation else { unreachable!("only a step is postponed") };
    actions[index..].iter_mut().for_each(|action| action.steps_owed = count as u8);
    (step, count)
}

/// Whether an action changes nothing outside the frame, runs no other code, and stays in line.
fn is_pure(action: &Action) -> bool {
    use Operation::*;
    match action.operation {
        Move | Truth | Unary(_) | Binary(_) | Next(_) => true,
        GetCapture(_) | GetBox | GetGlobal(_) | GetField(_) | GetIndex => true,
        Intrinsic(builtin) => builtin.primitive(action.args.len()).is_some_and(Primitive::is_pure),
        _ => false,
    }
}
