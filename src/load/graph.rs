//! The control-flow graph that the passes work on.

use std::ops::{Index, IndexMut};

use smallvec::{SmallVec, smallvec};

use super::{Action, Args, Label, Offset, Operation, Origin, Sink};

/// The distance between the ranks of neighbouring blocks when they are built. It leaves room for new ones.
pub const RANK_GAP: u32 = 4;

/// Actions that run one after another. Only the last may branch, and none is a plain jump.
#[derive(Clone)]
pub struct BasicBlock {
    pub actions: Vec<Action>,
    /// Where control goes after the last action, unless that branches. `None` if it leaves the function.
    pub next: Option<Label>,
    /// Blocks are laid out from the lowest rank.
    pub rank: u32,
    /// Whether it runs rarely, and belongs after all that do not.
    pub is_cold: bool,
    /// The instruction that it starts at.
    pub origin: Origin,
    /// The end of the slots that are in use at its start.
    pub top: Offset,
}

impl BasicBlock {
    /// Where its last action may branch to.
    pub fn branch(&self) -> Option<Label> {
        match self.actions.last()?.sink {
            Sink::Jump(_, label) => Some(label),
            _ => None,
        }
    }

    /// Where it always goes on.
    pub fn jump(&self) -> Option<Label> {
        self.next.filter(|_| self.branch().is_none())
    }

    /// Exchanges the two ways out of a block that branches, and negates its test.
    pub fn invert(&mut self) {
        if let (Some(Action { sink: Sink::Jump(when, target), .. }), Some(next)) =
            (self.actions.last_mut(), &mut self.next)
        {
            *when = !*when;
            std::mem::swap(target, next);
        }
    }

    /// Every block that it may lead to, by a throw too. One may come more than once.
    pub fn successors(&self) -> impl Iterator<Item = Label> {
        let landings = self.actions.iter().filter_map(|action| Some(action.landing?.label));
        self.next.into_iter().chain(self.branch()).chain(landings)
    }

    /// Replaces each of its successors with what `change` makes of it.
    pub fn retarget(&mut self, change: impl Fn(Label) -> Label) {
        self.next = self.next.map(&change);
        for action in &mut self.actions {
            if let Sink::Jump(_, label) = &mut action.sink {
                *label = change(*label);
            }
            if let Some(landing) = &mut action.landing {
                landing.label = change(landing.label);
            }
        }
    }

    /// Whether the back edges of a loop lead here, once the loops have been marked.
    pub fn is_loop_header(&self) -> bool {
        matches!(self.actions.first(), Some(Action { operation: Operation::Loop, .. }))
    }

    /// An action that has no operands and cannot fail, for a place at the start of this block.
    pub fn marker(&self, operation: Operation, sink: Sink) -> Action {
        let (top, origin) = (self.top, self.origin.clone());
        Action { operation, args: Args::new(), sink, top, landing: None, origin, steps_owed: 0, state: None }
    }
}

/// The code of one function, or of one piece of top-level code. A label is the index of a block.
#[derive(Default)]
pub struct Graph {
    pub blocks: Vec<BasicBlock>,
}

impl Graph {
    /// The block that runs first. Nothing leads to it, and it has the lowest rank.
    pub const ENTRY: Label = 0;

    /// Adds a block.
    pub fn add(&mut self, block: BasicBlock) -> Label {
        self.blocks.push(block);
        self.blocks.len() as Label - 1
    }

    /// Adds an empty block that goes on to `next`.
    pub fn add_before(&mut self, next: Label, rank: u32) -> Label {
        let BasicBlock { is_cold, ref origin, top, .. } = self[next];
        self.add(BasicBlock { actions: Vec::new(), next: Some(next), rank, is_cold, origin: origin.clone(), top })
    }

    /// Puts an empty block on the edge by which a block branches, just ahead of the edge's target.
    pub fn split_branch(&mut self, from: Label) -> Label {
        let target = self[from].branch().expect("the block branches");
        let middle = self.add_before(target, self[target].rank - 1);
        if let Some(Sink::Jump(_, target)) = self[from].actions.last_mut().map(|test| &mut test.sink) {
            *target = middle;
        }
        middle
    }

    /// Puts an empty block on the edge by which a block falls through, just after it.
    pub fn split_next(&mut self, from: Label) -> Label {
        let middle = self.add_before(self[from].next.expect("the block goes on"), self[from].rank);
        self[from].next = Some(middle);
        middle
    }

    /// The labels of all its blocks.
    pub fn labels(&self) -> std::ops::Range<Label> {
        0..self.blocks.len() as Label
    }

    /// Whether some block jumps, other than from out of line. If none does, the blocks are best left in their order.
    pub fn has_jumps(&self) -> bool {
        let jumps =
            |block: &BasicBlock| block.jump().is_some_and(|next| self[next].rank != block.rank.wrapping_add(RANK_GAP));
        self.blocks.iter().any(|block| !block.is_cold && jumps(block))
    }

    /// The blocks that control can reach, in the order in which they are laid out. The others are dead code.
    pub fn order(&self) -> SmallVec<[Label; 16]> {
        let mut is_reached: SmallVec<[bool; 64]> = smallvec![false; self.blocks.len()];
        let mut order: SmallVec<_> = smallvec![Self::ENTRY];
        let mut visited = 0;
        while let Some(&label) = order.get(visited) {
            visited += 1;
            self[label].successors().for_each(|label| {
                if !std::mem::replace(&mut is_reached[label as usize], true) {
                    order.push(label);
                }
            });
        }
        order.sort_unstable_by_key(|&label| (self[label].is_cold, self[label].rank, label));
        order
    }
}

impl Index<Label> for Graph {
    type Output = BasicBlock;

    fn index(&self, label: Label) -> &BasicBlock {
        &self.blocks[label as usize]
    }
}

impl IndexMut<Label> for Graph {
    fn index_mut(&mut self, label: Label) -> &mut BasicBlock {
        &mut self.blocks[label as usize]
    }
}
