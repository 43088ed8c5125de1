//! Builds the graph of a function from its bytecode.
//!
//! [`translate`] runs through the bytecode with an [abstract stack](operands). The verifier has fixed the depth at every
//! instruction, so a position on the stack is a slot of the frame, and there is no stack pointer. Pushing a local or a
//! constant emits nothing: it becomes an operand of whatever uses it.
//!
//! Constants are folded and small functions [inlined](inline) on the way, since each uncovers work for the other, and
//! the code that they make dead is then never built.

mod calls;
mod guess;
mod inline;
mod labels;
mod maps;
mod operands;
mod outline;
mod overloads;
mod reads;
mod resume;
mod translate;
mod tuples;

use std::rc::Rc;

use smallvec::SmallVec;

pub use outline::{Outline, once_only};
pub use resume::{Ending, FrameState};

use super::graph::Graph;
use super::{Arg, HEADER, Label, Landing, Offset, Origin, Runtime, Sample, Settings, Start};
use crate::heap::{Code, Gc, Map, Value};
use crate::library::Fault;

/// A graph, and what its code needs to run.
pub struct Built {
    pub graph: Graph,
    /// The objects that the actions hold.
    pub constants: Vec<Value>,
    /// The end of the highest slot that is used.
    pub top: Offset,
    /// Whether it has a loop.
    pub has_loop: bool,
}

/// The state of the translation of one function.
struct Builder<'a> {
    runtime: &'a mut dyn Runtime,
    settings: Settings,
    /// The function whose frame this is.
    root: &'a Code,
    frame: Sample<'a>,
    /// That function, and those that are being inlined.
    activations: SmallVec<[resume::Activation; 4]>,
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
    /// The blocks that have been started, but for the cold ones.
    started: SmallVec<[Label; 16]>,
    /// The rank of the next block that is started, and whether it is cold.
    rank: u32,
    is_cold: bool,
    /// By label.
    incoming: Vec<labels::Incoming>,
    /// The label of the function's first instruction, if a tail call may go back there.
    start: Option<Label>,
    /// The instruction that is being translated, and its catch.
    origin: Origin,
    landing: Option<Landing>,
    /// The end of the highest slot that has been used.
    top: Offset,
    constants: Vec<Value>,
    /// Those of the constants that [map literals](maps) are copied from.
    models: Vec<Gc<Map>>,
    /// How many instructions have been inlined.
    inlined: usize,
    has_loop: bool,
    /// Whether the next instruction is an `unpack` that an inlined function has done already.
    is_unpacked: bool,
}

/// Builds the graph of a function, or of a piece of top-level code.
pub fn build(
    runtime: &mut dyn Runtime,
    settings: Settings,
    root: &Code,
    start: Start<'_>,
    frame: Sample<'_>,
) -> Result<Built, Fault> {
    let mut builder = Builder {
        runtime,
        settings,
        root,
        frame,
        activations: SmallVec::new(),
        started: SmallVec::new(),
        arguments: root.function().arguments(),
        depth: 0,
        delayed: Vec::with_capacity(8),
        fresh: false,
        reachable: false,
        graph: Graph::default(),
        block: Graph::ENTRY,
        rank: 0,
        is_cold: false,
        incoming: Vec::new(),
        start: None,
        origin: Origin { code: root.to_ref(), pc: 0, caller: None },
        landing: None,
        top: HEADER,
        constants: Vec::new(),
        models: Vec::new(),
        inlined: 0,
        has_loop: false,
        is_unpacked: false,
    };
    match start {
        Start::Entry => builder.translate_root(Rc::new(Outline::new(root.function())), 0)?,
        Start::Piece(outline, pc) => builder.translate_root(outline, pc)?,
        Start::After(call, ending) => builder.translate_rest(call, ending)?,
    }
    let Builder { graph, constants, top, has_loop, .. } = builder;
    Ok(Built { graph, constants, top, has_loop })
}
