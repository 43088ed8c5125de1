//! Blocks, jumps, and what becomes of delayed values where paths meet.
//!
//! A value stays delayed past a label if it is delayed in the same way on every path to it. Otherwise each path that
//! had it delayed writes it just before its jump. That is only found out at the label, but the write does no harm on
//! the jump's other path, so it can be slipped in afterwards. At the head of a loop, only what an inlined
//! function cannot change stays delayed.

use smallvec::{SmallVec, smallvec};

use super::Builder;
use crate::load::graph::{BasicBlock, RANK_GAP};
use crate::load::{Action, Arg, Args, HEADER, Label, Operation, Sink};

/// A path to a label that has not been placed yet.
struct Edge {
    /// The block that leaves for the label.
    from: Label,
    delayed: Vec<(u32, Arg)>,
}

/// What is known of the paths to a label.
#[derive(Default)]
pub struct Incoming {
    edges: SmallVec<[Edge; 2]>,
    /// Whether some path to it comes too late to be merged, so that all must have nothing delayed but `kept`.
    pub is_open: bool,
    pub kept: Vec<(u32, Arg)>,
    depth: u32,
}

impl Builder<'_> {
    /// A label that only forward jumps lead to, unless it `is_open`.
    pub(super) fn new_label(&mut self, is_open: bool) -> Label {
        self.incoming.push(Incoming { is_open, ..Incoming::default() });
        let origin = self.origin.clone();
        self.graph.add(BasicBlock { actions: Vec::new(), next: None, rank: 0, is_cold: false, origin, top: HEADER })
    }

    /// Goes on in the block of a label. The present block falls through to it, if its end can be reached.
    fn start_block(&mut self, label: Label) {
        if self.reachable {
            self.graph[self.block].next = Some(label);
        }
        let top = self.slot(self.depth).max(HEADER);
        let block = &mut self.graph[label];
        (block.rank, block.is_cold, block.origin, block.top) = (self.rank, self.is_cold, self.origin.clone(), top);
        (self.block, self.reachable, self.fresh) = (label, true, false);
        self.started.extend((!self.is_cold).then_some(label));
        self.rank = self.rank.saturating_add(RANK_GAP);
    }

    /// Gets ready to leave for a label with the stack as it is now.
    pub(super) fn prepare_edge(&mut self, label: Label) {
        if self.incoming[label as usize].is_open {
            let kept = self.incoming[label as usize].kept.clone();
            return self.materialise_where(|position, arg| !kept.contains(&(position, arg)));
        }
        let incoming = &mut self.incoming[label as usize];
        incoming.edges.push(Edge { from: self.block, delayed: self.delayed.clone() });
        incoming.depth = self.depth;
    }

    /// Ends the block with a test, whose edge has been prepared.
    pub(super) fn end_block(&mut self, test: Action) {
        self.graph[self.block].actions.push(test);
        let next = self.new_label(false);
        self.start_block(next);
    }

    /// Jumps if a test gives `when`. Its operands are no longer on the stack, but their slots are still in use.
    pub(super) fn branch(&mut self, test: Operation, args: Args, when: bool, label: Label) {
        self.prepare_edge(label);
        let test = self.action(test, args, Sink::Jump(when, label));
        self.end_block(test);
    }

    /// Jumps.
    pub(super) fn jump(&mut self, label: Label) {
        self.prepare_edge(label);
        self.graph[self.block].next = Some(label);
        (self.reachable, self.fresh) = (false, false);
    }

    /// Places a label here, whose every path is known by now.
    pub(super) fn place(&mut self, label: Label) {
        if self.incoming[label as usize].edges.is_empty() {
            return;
        }
        if self.reachable {
            self.prepare_edge(label);
        }
        let Incoming { edges, depth, .. } = std::mem::take(&mut self.incoming[label as usize]);
        let mut common = edges[0].delayed.clone();
        edges[1..].iter().for_each(|edge| common.retain(|value| edge.delayed.contains(value)));
        self.depth = depth;
        for edge in edges {
            for &(position, arg) in edge.delayed.iter().filter(|value| !common.contains(value)) {
                let action = self.action(Operation::Move, smallvec![arg], Sink::Slot(self.slot(position)));
                let from = &mut self.graph[edge.from];
                from.actions.insert(from.actions.len() - usize::from(from.branch().is_some()), action);
            }
        }
        self.delayed = common;
        self.start_block(label);
    }

    /// Places a label here that a loop or a catch leads to, with the stack this deep.
    pub(super) fn place_open(&mut self, label: Label, depth: u32) {
        if self.reachable {
            self.prepare_edge(label);
        }
        self.delayed.clone_from(&self.incoming[label as usize].kept);
        self.depth = depth;
        self.start_block(label);
    }

    /// Emits `test`, and out of line the code for when it fails, which ends by jumping to the label that is given back.
    /// Leaves the stack as it was.
    pub(super) fn unless(&mut self, test: Operation, args: Args, otherwise: impl FnOnce(&mut Self)) -> Label {
        let (cold, join) = (self.new_label(false), self.new_label(false));
        self.branch(test, args, false, cold);
        let (block, depth, delayed, was_cold) = (self.block, self.depth, self.delayed.clone(), self.is_cold);
        (self.is_cold, self.reachable) = (true, false);
        self.place(cold);
        otherwise(self);
        self.jump(join);
        (self.block, self.depth, self.delayed) = (block, depth, delayed);
        (self.is_cold, self.reachable, self.fresh) = (was_cold, true, false);
        join
    }
}
