//! Collects one function's instructions, and keeps track of labels, reachability and the depth of the stack.

use crate::bytecode::{Catch, Flow, Op, Slot, Target};
use crate::source::Span;

/// A place that jumps can name before it is reached.
#[derive(Clone, Copy, Debug)]
pub struct Label(u32);

#[derive(Clone, Copy, Debug, Default)]
struct Landing {
    position: u32,
    /// The depth that jumps arrive with; `None` until there is one.
    depth: Option<u32>,
}

/// A function's code so far. Instructions that nothing can reach are left out.
#[derive(Debug, Default)]
pub struct Emitter {
    code: Vec<Op>,
    spans: Vec<Span>,
    catches: Vec<Catch>,
    labels: Vec<Landing>,
    /// The depth of the stack here; `None` if nothing reaches this place.
    depth: Option<u32>,
    /// The last position that something refers to, so that the code before it must stay.
    pinned: u32,
}

impl Emitter {
    /// Starts a function that has `arguments` values on its stack.
    pub fn begin(&mut self, arguments: u32) {
        self.code.clear();
        self.spans.clear();
        self.labels.clear();
        (self.depth, self.pinned) = (Some(arguments), 0);
    }

    /// The depth of the stack, or `None` if nothing reaches this place.
    pub fn depth(&self) -> Option<u32> {
        self.depth
    }

    /// The slot of the value on top of the stack.
    pub fn top(&self) -> Slot {
        Slot(self.depth.map_or(0, |depth| depth - 1))
    }

    /// The place of the latest instruction. Housekeeping that cannot fail borrows it, which keeps listings in order.
    pub fn last_span(&self) -> Option<Span> {
        self.spans.last().copied()
    }

    /// The position of the next instruction, which will not change.
    pub fn pin(&mut self) -> Target {
        self.pinned = self.code.len() as u32;
        Target(self.pinned)
    }

    /// Adds an instruction.
    #[inline(always)]
    pub fn emit(&mut self, op: Op, span: Span) {
        let Some(depth) = self.depth else { return };
        self.code.push(op);
        self.spans.push(span);
        let (pops, pushes) = op.effect();
        self.depth = match op.flow() {
            Flow::Onward | Flow::Branch(_) => Some(depth - pops as u32 + pushes as u32),
            Flow::Jump(_) | Flow::Leave => None,
        };
    }

    /// Makes a label, to be placed later.
    pub fn label(&mut self) -> Label {
        self.labels.push(Landing::default());
        Label(self.labels.len() as u32 - 1)
    }

    /// Adds an instruction that may jump to `label`.
    pub fn jump(&mut self, kind: fn(Target) -> Op, label: Label, span: Span) {
        let Some(depth) = self.depth else { return };
        let op = kind(Target(label.0));
        self.labels[label.0 as usize].depth = Some(op.depth_at_target(depth));
        self.emit(op, span);
    }

    /// Places a label that earlier instructions may have jumped to.
    pub fn place(&mut self, label: Label) {
        let Some(depth) = self.labels[label.0 as usize].depth else { return };
        if self.code.len() > self.pinned as usize && matches!(self.code.last(), Some(Op::Jump(to)) if to.0 == label.0) {
            self.code.pop();
            self.spans.pop();
        }
        self.depth = Some(depth);
        self.labels[label.0 as usize].position = self.pin().0;
    }

    /// Makes a label here, for later instructions to jump back to.
    pub fn loop_head(&mut self) -> Label {
        let label = self.label();
        self.labels[label.0 as usize].position = self.pin().0;
        label
    }

    /// Starts the code that takes over when something between `start` and `end` fails.
    pub fn catch(&mut self, start: Target, end: Target, depth: u32) {
        let target = self.pin();
        self.catches.push(Catch { start, end, target, depth });
        self.depth = Some(depth + 1);
    }

    /// The instructions and their places, with no spare capacity, and the catches.
    pub fn finish(&mut self) -> (Vec<Op>, Vec<Span>, Vec<Catch>) {
        for target in self.code.iter_mut().filter_map(Op::target_mut) {
            *target = Target(self.labels[target.index()].position);
        }
        (hand_over(&mut self.code), hand_over(&mut self.spans), std::mem::take(&mut self.catches))
    }
}

/// A short buffer is copied, so that the next function reuses it: allocation is much of a large program's compile time.
/// A long one is moved out, so that it is not in memory twice.
fn hand_over<T: Clone>(buffer: &mut Vec<T>) -> Vec<T> {
    const LONG: usize = 1 << 16;
    let mut items = if buffer.len() < LONG { buffer.clone() } else { std::mem::take(buffer) };
    items.shrink_to_fit();
    items
}
