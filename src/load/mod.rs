//! The loader: turns a function's stack bytecode into actions on the slots of a frame when it is first called.
//!
//! 1. [`translate`] runs through the bytecode with an [abstract stack](operands). The verifier has fixed the depth at
//!    every instruction, so a position on the stack is a slot of the frame, and there is no stack pointer. Pushing a
//!    local or a constant emits nothing: it becomes an operand of whatever uses it. [`calls`] inlines small functions.
//! 2. [`layout`] moves rare code out of line, and [`jumps`] turns loops round so that their test is at the bottom.
//!
//! The VM then picks a handler for each action, and writes the words.
//!
//! Loading late lets the loader see which globals have become constants. Top-level code is loaded a piece at a time,
//! each when it is reached, for the same reason.

mod action;
mod calls;
mod frame;
mod jumps;
mod labels;
mod layout;
mod maps;
mod operands;
mod outline;
mod translate;

use std::rc::Rc;

pub use action::{Action, Arg, Args, Label, Landing, MOST_PARTS, Operation, Origin, Sink, Window, Write};
pub use frame::{CLOSURE, HEADER, Offset, SLOT};
pub use layout::Layout;
pub use outline::{Outline, once_only};

use crate::heap::{Code, Gc, Global, Heap, Map, Value};
use crate::library::Fault;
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
    /// The slot that a global is, if it is defined and the frame never moves.
    fn global_slot(&self, global: &Global) -> Option<Offset>;
}

/// How code is loaded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whether to inline functions, rotate loops and the like.
    pub optimise: bool,
    /// Whether a global whose value is final is taken for a constant.
    pub fold_globals: bool,
    /// Whether calls and turns of loops are charged as steps.
    pub steps: bool,
    /// Whether instructions and calls are counted.
    pub count: bool,
    /// Whether each instruction is printed before it runs.
    pub trace: bool,
    /// Whether every threshold is tiny.
    pub tiny: bool,
}

/// Where a piece of top-level code starts, unless it is the first.
pub type Piece = Option<(Rc<Outline>, u32)>;

/// An element of the code that is being made.
#[derive(Clone)]
pub enum Item {
    /// An action.
    Action(Action),
    /// A place that jumps lead to.
    Label(Label),
    /// What follows belongs out of line, or in line again.
    Cold(bool),
}

/// The state of the translation of one function.
struct Loader<'a> {
    runtime: &'a mut dyn Runtime,
    settings: Settings,
    /// The function whose frame this is.
    root: &'a Code,
    /// How many positions lie below the frame's header.
    arguments: u32,

    /// How many values are on the abstract stack.
    depth: u32,
    /// The positions whose slots have not been written, from the lowest, and where their values are.
    delayed: Vec<(u32, Arg)>,
    /// Whether the top value is the result of the last item, which can still be sent elsewhere.
    fresh: bool,
    /// Whether control can reach this point.
    reachable: bool,

    items: Vec<Item>,
    /// Actions that turned out to be needed before an item that had been emitted.
    insertions: Vec<(usize, Action)>,
    labels: Vec<labels::Incoming>,
    /// The instruction that is being translated, and its catch.
    origin: Origin,
    landing: Option<Landing>,
    /// The end of the highest slot that has been used.
    top: Offset,
    constants: Vec<Value>,
    /// Those of the constants that [map literals](maps) are copied from.
    models: Vec<Gc<Map>>,
    /// How many more instructions may be inlined.
    budget: usize,
}

/// Translates a function, or a piece of top-level code.
pub fn translate(runtime: &mut dyn Runtime, settings: Settings, root: &Code, piece: Piece) -> Result<Layout, Fault> {
    let mut loader = Loader {
        runtime,
        settings,
        root,
        arguments: root.function().arguments(),
        depth: 0,
        delayed: Vec::new(),
        fresh: false,
        reachable: true,
        items: Vec::new(),
        insertions: Vec::new(),
        labels: Vec::new(),
        origin: Origin { code: root.to_ref(), pc: 0, caller: None },
        landing: None,
        top: HEADER,
        constants: Vec::new(),
        models: Vec::new(),
        budget: if settings.tiny { 40 } else { calls::INLINING_BUDGET },
    };
    let has_loop = loader.translate_root(piece)?;
    let Loader { items, insertions, labels, top, constants, .. } = loader;
    // Improving code that runs once would take longer than running it.
    let is_optimised = settings.optimise && (has_loop || !root.is_top_level);
    let (items, cold, labels) = layout::arrange(items, insertions, labels.len(), is_optimised);
    // A call writes a header above its arguments, and a rest parameter may take one slot more.
    Ok(Layout { items, cold, labels, constants, frame_size: (top + 2 * HEADER) as usize, is_optimised })
}
