//! Liveness: which slots of a frame hold a value that may still be read, at each action of code that has been laid out.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::{Action, FrameState, Label, Offset, Operation, SLOT, Sink};

/// How many slots of a frame are followed, from the lowest. Any above them always count as live.
pub(super) const MOST_SLOTS: usize = 512;
/// How many sweeps the analysis may take, after which every slot counts as live. It needs at most two more than loops
/// are nested deep, unless they have several entries.
const MOST_SWEEPS: usize = 64;

/// A set of the slots of a frame. It has every slot that is too high to be followed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SlotSet {
    lowest: Offset,
    bits: SmallVec<[u64; 2]>,
}

impl SlotSet {
    /// The word and the bit for a slot.
    #[inline]
    fn place(&self, slot: Offset) -> (usize, u64) {
        let index = (slot - self.lowest) as u32 as usize / SLOT as usize;
        (index / 64, 1 << (index % 64))
    }

    /// Whether it has a slot.
    #[inline]
    pub fn contains(&self, slot: Offset) -> bool {
        let (word, bit) = self.place(slot);
        self.bits.get(word).is_none_or(|bits| bits & bit != 0)
    }

    /// Adds a slot.
    pub fn insert(&mut self, slot: Offset) {
        let (word, bit) = self.place(slot);
        self.bits.get_mut(word).into_iter().for_each(|bits| *bits |= bit);
    }

    /// Adds all the slots of another set for the same code.
    pub fn union(&mut self, other: &Self) {
        self.bits.iter_mut().zip(&other.bits).for_each(|(bits, other)| *bits |= other);
    }
}

/// A way from one action to another.
#[derive(Clone, Copy)]
struct Edge {
    target: u32,
    /// The slot that is written on the way.
    writes: Option<Offset>,
}

/// The ways on from an action.
struct Node {
    next: Option<Edge>,
    branch: Option<Edge>,
    landing: Option<Edge>,
    /// The way into new code, if a call may be deoptimised.
    state: Option<Rc<FrameState>>,
}

/// The live slots at each action of one function. An action is known by its index.
pub struct Liveness {
    nodes: Vec<Node>,
    empty: SlotSet,
    /// The bits of the set before each action, one set after another.
    before: Vec<u64>,
}

impl Liveness {
    /// Analyses the actions of a frame with these `slots`. `target` gives the index that a label leads to from the
    /// action with another.
    pub fn new(actions: &[&Action], slots: std::ops::Range<Offset>, target: impl Fn(usize, Label) -> usize) -> Self {
        let words = (slots.len() / SLOT as usize).clamp(1, MOST_SLOTS).div_ceil(64);
        let node = |(index, action): (usize, &&Action)| {
            let edge = |target: usize, writes| Edge { target: target as u32, writes };
            let (taken, branch) = match action.sink {
                Sink::Jump(when, label) => (when, Some(edge(target(index, label), action.writes(when)))),
                _ => (false, None),
            };
            let falls_through = action.operation.may_fall_through() && index + 1 < actions.len();
            Node {
                next: falls_through.then(|| edge(index + 1, action.writes(!taken))),
                branch,
                landing: action.landing.map(|landing| edge(target(index, landing.label), Some(landing.slot))),
                state: action.state.clone(),
            }
        };
        let mut liveness = Self {
            nodes: actions.iter().enumerate().map(node).collect(),
            empty: SlotSet { lowest: slots.start, bits: smallvec![0; words] },
            before: vec![0; words * actions.len()],
        };
        if (0..MOST_SWEEPS).all(|_| liveness.sweep(actions)) {
            liveness.before.fill(u64::MAX);
        }
        liveness
    }

    /// Carries the sets backwards through all the code once, and tells whether another sweep is needed.
    fn sweep(&mut self, actions: &[&Action]) -> bool {
        let mut has_changed = false;
        for (index, action) in actions.iter().enumerate().rev() {
            let mut live = self.live_across(index);
            // What the next piece of top-level code reads is not known yet.
            if let Operation::LoadRest(..) = action.operation {
                (live.lowest..action.top).step_by(SLOT as usize).for_each(|slot| live.insert(slot));
            }
            if !self.is_dead_copy(action, index) {
                action.reads().for_each(|slot| live.insert(slot));
            }
            let bits = &mut self.before[index * live.bits.len()..][..live.bits.len()];
            has_changed |= *bits != *live.bits;
            bits.copy_from_slice(&live.bits);
        }
        has_changed
    }

    /// Whether an action only copies a value to a slot that is dead. That does not count as reading the value.
    pub fn is_dead_copy(&self, action: &Action, index: usize) -> bool {
        matches!((&action.operation, action.sink), (Operation::Move, Sink::Slot(slot)) if !self.live_after(index).contains(slot))
    }

    /// The slots that an action, or one that may come after it, reads before writing them.
    pub fn live_before(&self, index: usize) -> SlotSet {
        let words = self.empty.bits.len();
        SlotSet { lowest: self.empty.lowest, bits: SmallVec::from_slice(&self.before[index * words..][..words]) }
    }

    /// The slots that are live once an action has succeeded, whichever way it goes on. Its result may be one.
    pub fn live_after(&self, index: usize) -> SlotSet {
        let Node { next, branch, .. } = self.nodes[index];
        self.live_on([next, branch].into_iter().flatten().map(|edge| Edge { writes: None, ..edge }))
    }

    /// The slots whose values outlast an action, whether it succeeds or throws: those that a call must preserve.
    pub fn live_across(&self, index: usize) -> SlotSet {
        let Node { next, branch, landing, ref state } = self.nodes[index];
        let mut live = self.live_on([next, branch, landing].into_iter().flatten());
        state.iter().flat_map(|state| &state.live).for_each(|&slot| live.insert(slot));
        live
    }

    fn live_on(&self, edges: impl Iterator<Item = Edge>) -> SlotSet {
        edges.fold(self.empty.clone(), |mut all, edge| {
            let mut live = self.live_before(edge.target as usize);
            if let Some((word, bit)) = edge.writes.map(|slot| live.place(slot)) {
                live.bits.get_mut(word).into_iter().for_each(|bits| *bits &= !bit);
            }
            all.union(&live);
            all
        })
    }
}
