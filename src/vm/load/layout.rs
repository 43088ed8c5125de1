//! Puts the actions in their final order.

use smallvec::smallvec;

use super::Item;
use crate::vm::action::{Action, Label, Operation, Sink};

/// The most actions that are copied from the head of a loop to its foot, the test included.
const LONGEST_HEAD: usize = 5;

/// The code in its final order.
pub struct Layout {
    /// Actions and labels.
    pub items: Vec<Item>,
    /// Where the code that is out of line starts.
    pub cold: usize,
    /// How many labels there are.
    pub labels: usize,
}

/// Slips in the late actions, moves rare code to the end, and if `rotate` is set saves loops their jump.
pub fn arrange(items: Vec<Item>, mut insertions: Vec<(usize, Action)>, mut labels: usize, rotate: bool) -> Layout {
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
    if rotate {
        items = rotate_loops(items, &mut labels);
    }
    drop_jumps_to_next(&mut items);
    let cold = items.len();
    items.append(&mut out_of_line);
    Layout { items, cold, labels }
}

fn jump_target(item: &Item) -> Option<Label> {
    match item {
        Item::Action(Action { operation: Operation::Jump, sink: Sink::Jump(_, label), .. }) => Some(*label),
        _ => None,
    }
}

/// Replaces each jump back to the head of a loop with a copy of that head, whose test goes straight into the body.
fn rotate_loops(items: Vec<Item>, labels: &mut usize) -> Vec<Item> {
    let mut places = vec![usize::MAX; *labels];
    for (index, item) in items.iter().enumerate() {
        if let Item::Label(label) = item {
            places[*label as usize] = index;
        }
    }
    // For each jump back, the head that it copies; and for each test of such a head, a label for what follows it.
    let (mut heads, mut followers) = (foldhash::HashMap::default(), foldhash::HashMap::default());
    for (index, label) in items.iter().enumerate().filter_map(|(index, item)| Some((index, jump_target(item)?))) {
        let start = places[label as usize];
        if let Some((head, test)) = items.get(start..index).and_then(loop_head) {
            let next = *labels + followers.len();
            heads.insert(index, (head, *followers.entry(start + test).or_insert(next as Label), start));
        }
    }
    *labels += followers.len();

    let mut rotated = Vec::with_capacity(items.len());
    for (index, item) in items.into_iter().enumerate() {
        match (heads.remove(&index), item) {
            (Some((mut head, follower, start)), Item::Action(jump)) => {
                let Some(Sink::Jump(when, target)) = head.last_mut().map(|test| &mut test.sink) else { continue };
                // The test's own jump should be the one that stays in the loop.
                let mut otherwise = follower;
                if !(start..index).contains(&places[*target as usize]) {
                    (*when, otherwise) = (!*when, std::mem::replace(target, follower));
                }
                rotated.extend(head.into_iter().map(Item::Action));
                rotated.push(Item::Action(Action { sink: Sink::Jump(true, otherwise), args: smallvec![], ..jump }));
            }
            (_, item) => rotated.push(item),
        }
        rotated.extend(followers.get(&index).map(|label| Item::Label(*label)));
    }
    rotated
}

/// The actions up to the first test of a loop, and the index of that test, if they are few and plain.
fn loop_head(body: &[Item]) -> Option<(Vec<Action>, usize)> {
    let mut head = Vec::new();
    let actions = body.iter().enumerate().filter_map(|(index, item)| match item {
        Item::Action(action) => Some((index, action)),
        _ => None,
    });
    for (index, action) in actions.take(LONGEST_HEAD) {
        use Operation::{Guard, Halt, Jump, LoadRest, Pop, Push, Return, TailCall, Throw};
        if matches!(
            action.operation,
            Guard(..) | Push | Pop(_) | Jump | Return | Throw | Halt | TailCall(_) | LoadRest(..)
        ) {
            return None;
        }
        head.push(action.clone());
        if let Sink::Jump(..) = action.sink {
            return Some((head, index));
        }
    }
    None
}

fn drop_jumps_to_next(items: &mut Vec<Item>) {
    let is_needless = |index: usize| {
        jump_target(&items[index]).is_some_and(|target| {
            let mut labels = items[index + 1..].iter().take_while(|item| matches!(item, Item::Label(_)));
            labels.any(|item| matches!(item, Item::Label(label) if *label == target))
        })
    };
    let mut needless = (0..items.len()).map(is_needless).collect::<Vec<_>>().into_iter();
    items.retain(|_| needless.next() != Some(true));
}
