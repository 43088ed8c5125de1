//! Typed loops: a hot loop, specialised for the values that it has been seen to handle.
//!
//! The loop's [`Region`] and its [`Profile`] become a [graph] in static single assignment form, with numbers unboxed and
//! every guess behind a guard. A guard that fails changes nothing: it writes the variables back to the frame, and plain
//! code does the same action in full. So typed code never raises an error, calls a function or collects.
//!
//! | Pass | What it does |
//! |---|---|
//! | [`build`] | makes the graph |
//! | [`phis`] | keeps variables unboxed where paths meet |
//! | [`number`] | computes and loads each value once |
//! | [`hoist`] | moves what no turn changes out of the loop |
//! | [`promote`] | keeps a sum that is in a field or an element in a variable too |
//! | [`narrow`] | turns doubles that count or index into integers |
//! | [`sweep`] | drops what is not used, and folds conversions into their users |
//! | [`strips`] | plans how an inner loop can run many turns at once |
//! | [`allocate`] | gives each value a register or a cell |
//! | [`emit`] | puts the instructions in a row |

mod allocate;
mod build;
mod emit;
mod flow;
mod graph;
mod hoist;
mod listing;
mod narrow;
mod number;
mod phis;
mod profile;
mod promote;
mod region;
pub mod strips;
mod sweep;
#[cfg(test)]
mod tests;
mod translate;

pub use allocate::{FLOAT_REGISTERS, INT_REGISTERS, Location, REGISTERS};
pub use emit::{Exit, Instruction, Opcode, Program};
pub use graph::{Cause, FloatOp, Form, IntOp, Integers, Kind, Op, Place, Test};
pub use profile::{Observed, Profile, Types};
pub use region::{Body, Region, Variable};

/// Why a loop is not typed, or not run in strips. It ends a sentence that starts with "because".
pub type Refusal = String;

/// Specialises a loop. `entry` has the types of its variables at its head. If `eager`, it need not promise a gain.
pub fn compile(
    body: &Body,
    region: &Region,
    profile: &Profile,
    entry: &[Types],
    eager: bool,
) -> Result<Program, Refusal> {
    let mut graph = build::build(body, region, profile, entry)?;
    let flow = flow::Flow::of(&graph)?;
    phis::simplify(&mut graph);
    let improve = |graph: &mut graph::Graph| {
        number::number(graph, &flow);
        hoist::hoist(graph, &flow, profile);
        number::number(graph, &flow);
    };
    improve(&mut graph);
    if promote::promote(&mut graph, &flow, profile) {
        graph.tidy();
        phis::simplify(&mut graph);
        number::number(&mut graph, &flow);
    }
    if narrow::narrow(&mut graph, &flow) {
        improve(&mut graph);
    }
    sweep::sweep(&mut graph);
    let strips = strips::plan_strips(&mut graph, &flow, eager);
    sweep::fold_into_users(&mut graph);
    sweep::sweep(&mut graph);
    let homes = allocate::allocate(&graph, &flow);
    let program = emit::emit(&graph, &flow, homes, strips);
    if eager || program.speed_up > 1.1 {
        return Ok(program);
    }
    let exits = graph.blocks.iter().zip(&flow.frequency).filter_map(|(block, frequency)| {
        let node = &graph[*block.nodes.last()?];
        (node.op == Op::Exit(Cause::Unsupported) && *frequency > 0.3).then_some(node.site)
    });
    Err(exits.map(|site| body.obstacle(site)).next().unwrap_or_else(|| "it would gain too little".into()))
}
