//! Builds the graph of a function from its bytecode.
//!
//! [`translate`] runs through the bytecode with an [abstract stack](operands). The verifier has fixed the depth at every
//! instruction, so a position on the stack is a slot of the frame, and there is no stack pointer. Pushing a local or a
//! constant emits nothing: it becomes an operand of whatever uses it.
//!
//! Constants are folded and small functions [inlined](calls) on the way, since each uncovers work for the other, and
//! the code that they make dead is then never built.

mod calls;
mod labels;
mod maps;
mod operands;
mod outline;
mod translate;

pub use outline::{Outline, once_only};

use super::graph::Graph;
use super::{Arg, HEADER, Label, Landing, Offset, Origin, Piece, Runtime, Settings};
use crate::heap::{Code, Gc, Map, Value};
use crate::library::Fault;

/// A graph, and what its code needs to run.
pub struct Built {
    pub graph: Graph,
    /// The objects that the actions hold.
    pub constants: Vec<Value>,
    /// The end of the highest slot that is used.
    pub top: Offset,
    /// Whether the bytecode has a loop, other than by a tail call.
    pub has_loop: bool,
}

/// The state of the translation of one function.
struct Builder<'a> {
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
    /// Whether the top value is the result of the last action, which can still be sent elsewhere.
    fresh: bool,
    /// Whether control can reach this point.
    reachable: bool,

    graph: Graph,
    /// The block that actions are added to.
    block: Label,
    /// The rank of the next block that is started, and whether it is cold.
    rank: u32,
    is_cold: bool,
    /// By label.
    incoming: Vec<labels::Incoming>,
    /// The label of the function's first instruction.
    start: Label,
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

/// Builds the graph of a function, or of a piece of top-level code.
pub fn build(runtime: &mut dyn Runtime, settings: Settings, root: &Code, piece: Piece) -> Result<Built, Fault> {
    let mut builder = Builder {
        runtime,
        settings,
        root,
        arguments: root.function().arguments(),
        depth: 0,
        delayed: Vec::new(),
        fresh: false,
        reachable: false,
        graph: Graph::default(),
        block: Graph::ENTRY,
        rank: 0,
        is_cold: false,
        incoming: Vec::new(),
        start: Graph::ENTRY,
        origin: Origin { code: root.to_ref(), pc: 0, caller: None },
        landing: None,
        top: HEADER,
        constants: Vec::new(),
        models: Vec::new(),
        budget: if settings.tiny { 40 } else { calls::INLINING_BUDGET },
    };
    let has_loop = builder.translate_root(piece)?;
    let Builder { graph, constants, top, .. } = builder;
    Ok(Built { graph, constants, top, has_loop })
}
