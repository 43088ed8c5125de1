//! Gets rid of plain jumps, each of which would cost a dispatch and end a fusion.

use super::{Action, Arg, Item, Label, Operation, Sink};

/// The most actions that are copied in place of a jump to them.
const LONGEST_COPY: usize = 5;

/// Rewrites the main line of code to do the same with fewer jumps. `labels` is how many labels there are.
pub fn remove_jumps(mut items: Vec<Item>, labels: &mut usize) -> Vec<Item> {
    // The first round puts each loop's test at its foot. The second copies that to the ends of the body's branches.
    for _ in 0..2 {
        if !items.iter().any(|item| jump_target(item).is_some()) {
            break;
        }
        items = tighten(copy_targets(items, labels));
    }
    items
}

fn jump_target(item: &Item) -> Option<Label> {
    match item {
        Item::Action(Action { operation: Operation::Jump, sink: Sink::Jump(_, label), .. }) => Some(*label),
        _ => None,
    }
}

/// What stands in for a jump.
struct Replacement {
    actions: Vec<Action>,
    /// Where a plain jump after them leads, if they fall through.
    then: Option<Label>,
}

/// Finds replacements for jumps.
struct Copier<'a> {
    items: &'a [Item],
    /// The index of each label; `usize::MAX` if it is out of line.
    places: Vec<usize>,
    /// New labels, each for what follows the item with this index.
    followers: foldhash::HashMap<usize, Label>,
}

fn copy_targets(items: Vec<Item>, labels: &mut usize) -> Vec<Item> {
    let mut copier = Copier { items: &items, places: vec![usize::MAX; *labels], followers: Default::default() };
    for (index, item) in items.iter().enumerate() {
        if let Item::Label(label) = item {
            copier.places[*label as usize] = index;
        }
    }
    let replace = |index| Some((index, copier.replacement(index, jump_target(&items[index])?)?));
    let mut replacements: foldhash::HashMap<_, _> = (0..items.len()).filter_map(replace).collect();
    let followers = copier.followers;
    *labels += followers.len();

    let mut result = Vec::with_capacity(items.len());
    for (index, item) in items.into_iter().enumerate() {
        match (replacements.remove(&index), item) {
            (Some(Replacement { actions, then }), Item::Action(jump)) => {
                result.extend(actions.into_iter().map(Item::Action));
                result.extend(then.map(|label| Item::Action(Action { sink: Sink::Jump(true, label), ..jump })));
            }
            (_, item) => result.push(item),
        }
        result.extend(followers.get(&index).map(|label| Item::Label(*label)));
    }
    result
}

impl Copier<'_> {
    /// A copy of the code that the jump at `from` leads to, if that soon returns, jumps on, or decides on a loop.
    fn replacement(&mut self, from: usize, label: Label) -> Option<Replacement> {
        let start = self.places[label as usize];
        let (mut actions, end) = short_run(self.items.get(start..)?)?;
        let (is_alone, last) = (actions.len() == 1, actions.last_mut()?);
        let Sink::Jump(when, target) = &mut last.sink else { return Some(Replacement { actions, then: None }) };
        if matches!(last.operation, Operation::Jump) {
            return Some(Replacement { actions, then: None });
        }
        // An inlined predicate returns a constant, only for its caller to test it.
        if let (true, Operation::Truth, Some(truth)) = (is_alone, &last.operation, self.truth_at(from, last.args[0])) {
            let then = if truth == *when { *target } else { self.follower(start + end) };
            return Some(Replacement { actions: Vec::new(), then: Some(then) });
        }
        let destination = self.places[*target as usize];
        if start > from && destination > from {
            return None;
        }
        // The test's own jump should be the one that stays in the loop.
        let mut then = self.follower(start + end);
        if destination > from || start < from && destination < start {
            (*when, then) = (!*when, std::mem::replace(target, then));
        }
        Some(Replacement { actions, then: Some(then) })
    }

    /// The truth of a slot, if the item before this one has just put a constant there.
    fn truth_at(&self, index: usize, slot: Arg) -> Option<bool> {
        match self.items.get(index.checked_sub(1)?)? {
            Item::Action(Action { operation: Operation::Move, args, sink: Sink::Slot(written), .. })
                if slot == Arg::Slot(*written) =>
            {
                args[0].constant().map(|value| value.is_true())
            }
            _ => None,
        }
    }

    fn follower(&mut self, index: usize) -> Label {
        let next = (self.places.len() + self.followers.len()) as Label;
        *self.followers.entry(index).or_insert(next)
    }
}

/// The actions up to the first that jumps or returns, and the index of that one, if they are few and plain.
fn short_run(items: &[Item]) -> Option<(Vec<Action>, usize)> {
    use Operation::{Guard, Halt, LoadRest, Method, Return, Throw};
    let actions = items.iter().take(4 * LONGEST_COPY).enumerate().filter_map(|(index, item)| match item {
        Item::Action(action) => Some((index, action)),
        _ => None,
    });
    let mut run = Vec::new();
    for (index, action) in actions.take(LONGEST_COPY) {
        // A test that leads out of line comes back to where it stands, and a copied call would have a cache to itself.
        if matches!(action.operation, Guard(..) | Method(..) | Throw | Halt | LoadRest(..))
            || action.operation.is_call()
        {
            return None;
        }
        run.push(action);
        if matches!((&action.operation, action.sink), (Return, _) | (_, Sink::Jump(..))) {
            return Some((run.into_iter().cloned().collect(), index));
        }
    }
    None
}

/// Drops jumps to the next action, and turns a test round if all it does is to skip a jump.
fn tighten(items: Vec<Item>) -> Vec<Item> {
    let leads_past = |index: usize, target: Label| {
        let mut labels = items[index + 1..].iter().take(4 * LONGEST_COPY).take_while(|it| matches!(it, Item::Label(_)));
        labels.any(|item| matches!(item, Item::Label(label) if *label == target))
    };
    let mut edits = Vec::new();
    for (index, target) in items.iter().enumerate().filter_map(|(index, item)| Some((index, jump_target(item)?))) {
        match index.checked_sub(1).map(|before| &items[before]) {
            _ if leads_past(index, target) => edits.push((index, None)),
            Some(test @ Item::Action(Action { sink: Sink::Jump(when, skip), .. }))
                if jump_target(test).is_none() && leads_past(index, *skip) =>
            {
                edits.push((index, Some(Sink::Jump(!when, target))));
            }
            _ => {}
        }
    }
    let (mut edits, mut result) = (edits.into_iter().peekable(), Vec::with_capacity(items.len()));
    for (index, item) in items.into_iter().enumerate() {
        match (edits.next_if(|(at, _)| *at == index), result.last_mut()) {
            (None, _) => result.push(item),
            (Some((_, Some(sink))), Some(Item::Action(test))) => test.sink = sink,
            (Some(_), _) => {}
        }
    }
    result
}
