//! Jumps, and what becomes of delayed values where paths meet.
//!
//! A value stays delayed past a label if it is delayed in the same way on every path to it. Otherwise each path that
//! had it delayed writes it just before its jump. That is only found out at the label, but the write does no harm on
//! the jump's other path, so it can be slipped in afterwards. At the head of a loop nothing is delayed.

use smallvec::smallvec;

use super::{Arg, Args, Item, Label, Loader, Operation, Sink};

/// A path to a label that has not been placed yet.
struct Edge {
    /// The index of the item that leaves for the label.
    item: usize,
    delayed: Vec<(u32, Arg)>,
}

/// What is known of the paths to a label.
#[derive(Default)]
pub struct Incoming {
    edges: Vec<Edge>,
    /// Whether some path to it comes too late to be merged, so that all must have nothing delayed.
    is_settled: bool,
    depth: u32,
}

impl Loader<'_> {
    /// A label that only forward jumps lead to, unless it `is_settled`.
    pub(super) fn new_label(&mut self, is_settled: bool) -> Label {
        self.labels.push(Incoming { is_settled, ..Incoming::default() });
        self.labels.len() as Label - 1
    }

    /// Gets ready to leave for a label with the stack as it is now.
    pub(super) fn prepare_edge(&mut self, label: Label) {
        if self.labels[label as usize].is_settled {
            self.settle_all();
        }
        let incoming = &mut self.labels[label as usize];
        incoming.edges.push(Edge { item: self.items.len(), delayed: self.delayed.clone() });
        incoming.depth = self.depth;
    }

    /// Jumps if a test gives `when`. Its operands are no longer on the stack, but their slots are still in use.
    pub(super) fn branch(&mut self, test: Operation, args: Args, when: bool, label: Label) {
        self.prepare_edge(label);
        self.emit(test, args, Sink::Jump(when, label));
    }

    /// Jumps.
    pub(super) fn jump(&mut self, label: Label) {
        self.branch(Operation::Jump, smallvec![], true, label);
        self.reachable = false;
    }

    /// Places a label here, whose every path is known by now.
    pub(super) fn place(&mut self, label: Label) {
        if self.labels[label as usize].edges.is_empty() {
            return;
        }
        if self.reachable {
            self.prepare_edge(label);
        }
        let Incoming { edges, depth, .. } = std::mem::take(&mut self.labels[label as usize]);
        let mut common = edges[0].delayed.clone();
        edges[1..].iter().for_each(|edge| common.retain(|value| edge.delayed.contains(value)));
        (self.depth, self.reachable, self.fresh) = (depth, true, false);
        for edge in edges {
            for &(position, arg) in edge.delayed.iter().filter(|value| !common.contains(value)) {
                let action = self.action(Operation::Move, smallvec![arg], Sink::Slot(self.slot(position)));
                self.insertions.push((edge.item, action));
            }
        }
        self.delayed = common;
        self.items.push(Item::Label(label));
    }

    /// Places a label here that a loop or a catch leads to, with the stack this deep.
    pub(super) fn place_settled(&mut self, label: Label, depth: u32) {
        if self.reachable {
            self.settle_all();
        }
        self.delayed.clear();
        (self.depth, self.reachable, self.fresh) = (depth, true, false);
        self.items.push(Item::Label(label));
    }

    /// Emits `test`, and out of line the code for when it fails, which ends by jumping to the label that is given back.
    /// Leaves the stack as it was.
    pub(super) fn unless(&mut self, test: Operation, args: Args, otherwise: impl FnOnce(&mut Self)) -> Label {
        let (cold, join) = (self.new_label(false), self.new_label(false));
        self.branch(test, args, false, cold);
        let (depth, delayed) = (self.depth, self.delayed.clone());
        self.items.push(Item::Cold(true));
        self.reachable = false;
        self.place(cold);
        otherwise(self);
        self.jump(join);
        self.items.push(Item::Cold(false));
        (self.depth, self.delayed, self.reachable) = (depth, delayed, true);
        join
    }
}
