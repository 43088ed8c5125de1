//! Puts the actions in their final order.

use super::{Action, Item, jumps};
use crate::heap::Value;

/// The code in its final order.
pub struct Layout {
    /// Actions and labels.
    pub items: Vec<Item>,
    /// Where the code that is out of line starts.
    pub cold: usize,
    /// How many labels there are.
    pub labels: usize,
    /// The objects that the actions hold.
    pub constants: Vec<Value>,
    /// How many bytes of the stack the frame may use, from its header on.
    pub frame_size: usize,
    /// Whether the code may run often enough to be worth improving.
    pub is_optimised: bool,
}

/// Slips in the late actions, moves rare code to the end, and may then get rid of jumps.
pub fn arrange(
    items: Vec<Item>,
    mut insertions: Vec<(usize, Action)>,
    mut labels: usize,
    optimise: bool,
) -> (Vec<Item>, usize, usize) {
    insertions.sort_by_key(|(index, _)| *index);
    let mut insertions = insertions.into_iter().peekable();
    let mut lines = [Vec::with_capacity(items.len()), Vec::new()];
    let mut line = 0;
    for (index, item) in items.into_iter().enumerate() {
        while let Some((_, action)) = insertions.next_if(|(before, _)| *before == index) {
            lines[line].push(Item::Action(action));
        }
        match item {
            Item::Cold(is_cold) => line = usize::from(is_cold),
            item => lines[line].push(item),
        }
    }
    let [mut items, mut out_of_line] = lines;
    if optimise {
        items = jumps::remove_jumps(items, &mut labels);
    }
    let cold = items.len();
    items.append(&mut out_of_line);
    (items, cold, labels)
}
