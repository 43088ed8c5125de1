//! Puts the blocks that can be reached in a row, with jumps between those that are not neighbours.

use super::graph::Graph;
use super::{Action, Label, Operation, Sink};

/// An element of code that has been laid out.
pub enum Item {
    /// An action.
    Action(Action),
    /// A place that jumps lead to.
    Label(Label),
}

/// Gives the code in its final order, and the index at which its cold part starts.
pub fn lay_out(mut graph: Graph) -> (Vec<Item>, usize) {
    let order = graph.order();
    let mut items = Vec::with_capacity(order.iter().map(|&label| graph[label].actions.len() + 2).sum());
    let mut cold = None;
    for (index, &label) in order.iter().enumerate() {
        let is_cold = graph[label].is_cold;
        let following = order.get(index + 1).copied().filter(|&it| graph[it].is_cold == is_cold);
        if is_cold {
            cold.get_or_insert(items.len());
        }
        let block = &mut graph[label];
        if block.branch() == following && block.next != following {
            block.invert();
        }
        items.push(Item::Label(label));
        items.extend(std::mem::take(&mut block.actions).into_iter().map(Item::Action));
        if let Some(next) = block.next.filter(|&next| Some(next) != following) {
            items.push(Item::Action(graph[next].marker(Operation::Jump, Sink::Jump(true, next))));
        }
    }
    let cold = cold.unwrap_or(items.len());
    (items, cold)
}
