//! The loader: turns a function's stack bytecode into actions on the slots of a frame when it is first called.
//!
//! [`build`] makes a [graph] of basic blocks. If the code may run often, passes then improve it: [`steps`], [`loops`],
//! [`jumps`] and [`tails`]. [`layout`] drops dead code and puts the rest in a row, for the VM to encode.
//!
//! Loading late lets the loader see which globals have become constants. Top-level code is loaded a piece at a time,
//! each when it is reached, for the same reason.

mod action;
mod build;
mod frame;
mod graph;
mod jumps;
mod layout;
mod liveness;
mod loops;
mod steps;
mod tails;
#[cfg(test)]
mod tests;
pub mod typed;

use std::rc::Rc;

pub use action::{Action, Arg, Args, Label, Landing, MOST_PARTS, Operation, Origin, Sink, Window, Write};
use build::Built;
pub use build::{Ending, FrameState, Outline, once_only};
pub use frame::{CLOSURE, HEADER, Offset, SLOT, lowest_slot};
pub use layout::Item;
pub use liveness::{Liveness, SlotSet};

use crate::heap::{Code, Heap, Value};
use crate::library::{Builtin, Fault, Overloads};
use crate::tree::{BinaryOp, UnaryOp};

/// What the loader needs of a VM.
pub trait Runtime {
    /// Where constants are made.
    fn heap(&mut self) -> &mut Heap;
    /// Fails if the run should stop.
    fn poll(&mut self) -> Result<(), Fault>;
    /// Applies an operator to a constant.
    fn unary(&mut self, operator: UnaryOp, operand: Value) -> Result<Value, Fault>;
    /// Applies an operator to constants.
    fn binary(&mut self, operator: BinaryOp, left: Value, right: Value) -> Result<Value, Fault>;
    /// Applies a built-in to constants.
    fn builtin(&mut self, builtin: Builtin, args: &[Value]) -> Result<Value, Fault>;
}

/// How code is loaded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether to inline functions, rotate loops and the like.
    pub optimise: bool,
    /// Whether a global whose value is final is taken for a constant.
    pub fold_globals: bool,
    /// Whether such a global may be set after all during a call, so that calls must record a [`FrameState`].
    pub deoptimise: bool,
    /// Whether there may be fibers, so that a loop over a sequence may wait as a call does. It needs `deoptimise`.
    pub fibers: bool,
    /// Whether the run may be paused at the start of a call or of a turn. It needs `fibers`.
    pub preempt: bool,
    /// Whether there may be integers, which A#'s `==` has to tell from other values.
    pub integers: bool,
    /// The operators that some class may define.
    pub overloads: Overloads,
    /// Whether calls and turns of loops are charged as steps.
    pub steps: bool,
    /// Whether instructions and calls are counted.
    pub count: bool,
    /// Whether each instruction is printed before it runs.
    pub trace: bool,
    /// Whether every threshold is tiny.
    pub tiny: bool,
}

/// Where in a function code starts.
#[derive(Clone)]
pub enum Start<'a> {
    /// At its first instruction.
    Entry,
    /// At a later piece of top-level code.
    Piece(Rc<Outline>, u32),
    /// After an action that was waiting in code that has been thrown away.
    After(&'a Action, Ending),
}

/// Reads the frame that is about to run the code, if there is one.
pub type Sample<'a> = &'a dyn Fn(Offset) -> Option<Value>;

/// Code in its final order.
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

/// Translates a function, or a piece of top-level code.
pub fn translate(
    runtime: &mut dyn Runtime,
    settings: Settings,
    root: &Code,
    start: Start<'_>,
    frame: Sample<'_>,
) -> Result<Layout, Fault> {
    let Built { mut graph, constants, top, has_loop } = build::build(runtime, settings, root, start, frame)?;
    // Improving code that runs once would take longer than running it.
    let is_optimised = settings.optimise && (has_loop || !root.is_top_level);
    if is_optimised {
        if settings.steps {
            steps::merge_steps(&mut graph);
        }
        if has_loop {
            loops::mark_loops(&mut graph);
        }
        if has_loop || graph.has_jumps() {
            jumps::thread_jumps(&mut graph);
            tails::duplicate_tails(&mut graph);
        }
    }
    let labels = graph.blocks.len();
    let (items, cold) = layout::lay_out(graph);
    // A call writes a header above its arguments, and a rest parameter may take one slot more.
    Ok(Layout { items, cold, labels, constants, frame_size: (top + 2 * HEADER) as usize, is_optimised })
}
