//! Strips: many turns of an inner loop at once, one operation after another, with a lane for each turn.
//!
//! Strips run ahead of the loop and take only turns that would complete without incident. At the
//! first turn that would leave the loop, fail a guard or see another's write, they stop, and the typed loop goes on from
//! there. A strip first computes into buffers, and writes to lists only when it knows how many of its lanes hold.
//!
//! - An integer that changes by the same amount each turn is a [`Line`]. Tests on lines and the lengths of lists bound
//!   the number of turns beforehand, and a list indexed by a line is a [`Stream`].
//! - Both arms of an `if` are computed, and one is selected.
//! - A variable that is [`Carried`] from turn to turn is scanned or summed in the order of the turns, so that doubles
//!   round as they would have.
//! - Integers are held as doubles, within a range in which that is exact.

mod carried;
mod lanes;
mod planner;

use super::Refusal;
use super::flow::Flow;
use super::graph::{FloatOp, Form, Graph, IntOp, Kind, Node, Op, Place, Test};
use crate::tree::Bitwise;

/// The fewest turns that a loop must take on average to be given strips.
const FEWEST_TURNS: f64 = 14.0;

/// The number of a row of lanes.
pub type Row = usize;

/// An integer that is linear in the number of the turn. Lines name earlier lines by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// An input, which does not change.
    Input(usize),
    /// A carried input, to or from which a line that does not change is added or subtracted each turn.
    Counter(usize, IntOp, usize),
    /// The sum or difference of two lines, or their product if one does not change.
    Int(IntOp, usize, usize),
}

/// A turn is taken only if one line is at least `gap` below another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    /// The lower line.
    pub low: usize,
    /// The higher line.
    pub high: usize,
    /// 0 or 1. With none, the lines must stay apart, on whichever side they start.
    pub gap: Option<i64>,
}

/// The elements of one list along one line.
#[derive(Clone, Copy, Debug)]
pub struct Stream {
    /// The input that is the list.
    pub list: usize,
    /// The line of indices.
    pub index: usize,
    /// The row that holds the elements before the strip.
    pub old: Option<Row>,
    /// The row that holds them afterwards.
    pub new: Option<Row>,
    /// Whether a turn reads it after writing to another stream.
    pub is_read_late: bool,
}

/// A place that holds what a carried variable does, and is written to once strips are over.
#[derive(Clone, Copy, Debug)]
pub struct Home {
    /// The number of the variable.
    pub carried: usize,
    /// How it is boxed.
    pub form: Form,
    /// The place.
    pub place: Place,
    /// The input that is the holder.
    pub holder: usize,
    /// The input that is the index, if the place has one.
    pub index: usize,
}

/// How each lane of a carried variable follows from the one before, and from the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    /// Adds so many operands.
    Sum(usize),
    /// Multiplies, or takes the `Min` or the `Max`.
    Float(FloatOp),
    /// Takes the operand if it is less, or with the flag greater.
    Beyond(bool),
    /// The same, or if it is equal.
    AtOrBeyond(bool),
    /// Takes the second operand if the first is set.
    Hold,
    /// Takes the operand.
    Previous,
}

/// What a step does in each lane. A test sets all of a lane's bits or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// Gives the values of a line.
    Count(usize),
    /// As in a typed loop, but it fails on any NaN.
    Float(FloatOp),
    /// As in a typed loop, but a dividend must not be negative.
    Int(IntOp),
    /// As in a typed loop.
    Bits(Bitwise),
    /// Drops the fraction.
    Truncate,
    /// Fails unless the double is whole.
    ToInt,
    /// Turns -0 to 0.
    ToFloat,
    /// Boxes an integer.
    BoxInt,
    /// Unboxes an integer.
    UnboxInt,
    /// Compares two numbers, or tests a boxed value.
    Test(Test),
    /// Whether two boxed values have the same bits.
    Same,
    /// The second operand if the first is set, and otherwise the third.
    Select,
    /// Gives its operand.
    Copy,
    /// Fails if a test has come out so.
    StopIf(bool),
    /// Fails unless a value is a double.
    CheckFloat,
    /// Fails if a value is an object.
    CheckNoObject,
    /// Fails unless a value is an object.
    CheckObject,
    /// Reads from any holder at any index. It fails on a list that a stream writes to.
    Gather(Place),
    /// Gives the values that this carried input has at the start of each turn, and of one more.
    Scan(usize, Scan),
}

/// One pass over the lanes.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// What it does.
    pub work: Work,
    /// The row of its result.
    pub to: Row,
    /// The rows of its operands. The last is repeated to make three.
    pub args: [Row; 3],
}

/// How to find what a variable holds after some turns.
#[derive(Clone, Debug)]
pub enum Carried {
    /// It is this line.
    Line(usize),
    /// It is the next lane of this scan.
    Scanned(Row),
    /// These rows are added to it. With the flag they are whole, and so may be added in any order.
    Sum(Vec<Row>, bool),
    /// It is the first row's last lane in which the second, if there is one, is set.
    Last(Row, Option<Row>),
}

/// How to run a loop in strips.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The kinds of its inputs. The carried ones come first.
    pub inputs: Vec<Kind>,
    /// What becomes of each carried input.
    pub carried: Vec<Carried>,
    /// Its lines.
    pub lines: Vec<Line>,
    /// Its bounds.
    pub bounds: Vec<Bound>,
    /// Its streams.
    pub streams: Vec<Stream>,
    /// Its homes.
    pub homes: Vec<Home>,
    /// The inputs that fill a row.
    pub splats: Vec<(usize, Row)>,
    /// Its steps.
    pub steps: Vec<Step>,
    /// The number of each row's buffer.
    pub buffers: Vec<usize>,
    /// The most steps that a turn is charged.
    pub most_charged: u64,
    /// The rows that add up to what each turn is charged, unless that is always the most.
    pub charges: Vec<Row>,
}

/// The plans for a graph.
pub struct Strips {
    pub(super) plans: Vec<Plan>,
    /// The site of each innermost loop, and the number of its plan.
    pub(super) outcomes: Vec<(usize, Result<usize, Refusal>)>,
    /// By how much each block's time is expected to shrink.
    pub(super) share_of_time: Vec<f64>,
}

/// Puts strips ahead of each innermost loop that can have them. If `eager`, they need not promise a gain.
pub(super) fn plan_strips(graph: &mut Graph, flow: &Flow, eager: bool) -> Strips {
    let mut strips = Strips { plans: Vec::new(), outcomes: Vec::new(), share_of_time: vec![1.0; graph.blocks.len()] };
    for inner in flow.innermost() {
        let share_of_turn = |block: usize| flow.frequency[block] / flow.frequency[inner.head];
        let typed_cost = |&block: &usize| {
            let costs = graph.blocks[block].nodes.iter().map(|&id| match graph[id].op {
                Op::Phi | Op::Poll | Op::BoxFloat | Op::BoxInt => 0.0,
                Op::Float(op) if op.is_call() => 20.0,
                _ => 2.5,
            });
            costs.sum::<f64>() * share_of_turn(block)
        };
        let typed_cost: f64 = inner.blocks.iter().map(typed_cost).sum();
        let outcome = planner::plan(graph, inner).and_then(|(plan, inputs)| {
            let share = plan.cost(inner.turns) / typed_cost + 2.5 / inner.turns;
            if !eager && inner.turns < FEWEST_TURNS {
                return Err("it takes too few turns".into());
            } else if !eager && share > 0.95 {
                return Err("it would gain too little".into());
            }
            inner.blocks.iter().for_each(|&block| strips.share_of_time[block] = share);
            let phis: Vec<_> = graph.phis(inner.head).collect();
            let (op, block) = (Op::Strips(strips.plans.len()), inner.preheader);
            let model = graph.blocks[inner.head].nodes[0];
            let state = graph.blocks[block].state;
            let run = graph.add(Node { op, kind: Kind::None, args: inputs.into(), block, state, ..graph[model] });
            graph.blocks[block].nodes.push(run);
            for phi in phis {
                let result = graph.add_like(run, Op::Result, graph[phi].kind, &[]);
                graph.blocks[block].nodes.push(result);
                graph[phi].args[0] = result;
            }
            strips.plans.push(plan);
            Ok(strips.plans.len() - 1)
        });
        strips.outcomes.push((graph.states[graph.blocks[inner.head].state].site, outcome));
    }
    strips
}

impl Plan {
    /// About how many cycles each of so many turns takes.
    fn cost(&self, turns: f64) -> f64 {
        let steps = self.steps.iter().map(|step| match step.work {
            Work::Float(op) if op.is_call() => 18.0,
            Work::Gather(_) | Work::Scan(..) => 2.5,
            Work::Int(IntOp::Divide | IntOp::Quotient | IntOp::Remainder | IntOp::Modulo) | Work::Bits(_) => 1.0,
            _ => 0.4,
        });
        let parts = self.steps.len() + self.streams.len() + self.carried.len();
        steps.sum::<f64>() + 0.5 * self.streams.len() as f64 + (40.0 + 10.0 * parts as f64) / turns
    }
}
