//! Value numbering: computes and loads each value once, and cancels conversions that undo each other.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::flow::{Flow, Loop};
use super::graph::{Classes, Form, Graph, Id, Kind, Op, Place, Test};
use crate::heap::Value;

/// For each class of memory, a number that changes whenever it may.
type Versions = [usize; Classes::BITS as usize];
/// An operation, its operands, and the version of the memory that it reads.
type Key = (Op, SmallVec<[Id; 3]>, usize);

/// The classes of memory that a loop changes.
pub fn written_in(graph: &Graph, inner: &Loop) -> Classes {
    inner.blocks.iter().flat_map(|&block| &graph.blocks[block].nodes).fold(0, |all, &id| all | graph[id].op.writes())
}

pub fn number(graph: &mut Graph, flow: &Flow) {
    let mut known: HashMap<Key, Vec<Id>> = HashMap::default();
    let mut at_end: Vec<Versions> = vec![Versions::default(); graph.blocks.len()];
    let mut clock = 0;
    let mut change = |versions: &mut Versions, classes: Classes| {
        clock += 1;
        (0..versions.len()).filter(|class| classes >> class & 1 == 1).for_each(|class| versions[class] = clock);
    };
    let version =
        |versions: &Versions, class: Classes| versions.get(class.trailing_zeros() as usize).map_or(0, |it| *it);
    for &block in &flow.order {
        let predecessors = &graph.blocks[block].predecessors;
        let mut versions = at_end[predecessors.first().map_or(0, |first| *first)];
        let differs = |class: &usize| predecessors.iter().any(|&from| at_end[from][*class] != versions[*class]);
        let changed = match flow.loop_at(block) {
            Some(inner) => written_in(graph, inner),
            None => (0..versions.len()).filter(differs).fold(0, |all, class| all | 1 << class),
        };
        change(&mut versions, changed);
        for id in graph.blocks[block].nodes.clone() {
            graph[id].args = graph[id].args.iter().map(|&arg| graph.resolve(arg)).collect();
            let find = |graph: &Graph, key: &Key| {
                known.get(key)?.iter().copied().find(|&other| flow.dominates(graph[other].block, block))
            };
            if let Op::Read(place, form) = graph[id].op
                && let key =
                    (Op::Write(place, Form::Any, false), graph[id].args.clone(), version(&versions, place.class()))
                && let Some(value) = find(graph, &key).and_then(|write| graph[write].args.last().copied())
            {
                graph.rewrite(id, Op::Read(Place::Value, form), value);
            }
            let (op, mut args) = (graph[id].op, graph[id].args.clone());
            change(&mut versions, op.writes());
            if let Some(same) = simplify(graph, id) {
                graph.rewrite(id, Op::Alias, same);
            } else if let Op::Write(place, ..) = op {
                args.pop();
                known
                    .entry((Op::Write(place, Form::Any, false), args, version(&versions, place.class())))
                    .or_default()
                    .push(id);
            } else if op.can_move() {
                let key = (op, args, version(&versions, op.reads()));
                match find(graph, &key) {
                    Some(same) => {
                        graph[same].is_whole &= graph[id].is_whole;
                        graph.rewrite(id, Op::Alias, same);
                    }
                    None => known.entry(key).or_default().push(id),
                }
            }
        }
        at_end[block] = versions;
    }
    super::phis::drop_trivial(graph);
}

/// A node that gives the same value, or any node if this one is a guard that cannot fail.
fn simplify(graph: &mut Graph, id: Id) -> Option<Id> {
    let operand = *graph[id].args.first()?;
    let (inner, bits) = (graph[operand].op, graph.bits(operand));
    let is_number = |op| matches!(op, Op::BoxFloat | Op::BoxInt);
    match (graph[id].op, inner) {
        (Op::Read(Place::Value, Form::Any | Form::Object), _) => Some(operand),
        (Op::Read(Place::Value, Form::Float), Op::BoxFloat)
        | (Op::Read(Place::Value, Form::Int), Op::BoxInt)
        | (Op::ToInt | Op::Truncate, Op::Widen) => Some(graph[operand].args[0]),
        (Op::ToInt | Op::Truncate, Op::Const(bits)) if graph[operand].is_whole => {
            Some(graph.constant(Kind::Int, f64::from_bits(bits) as i64 as u64))
        }
        (Op::ToFloat | Op::Widen, _) => Some(graph.constant(Kind::Float, (bits? as i64 as f64).to_bits())),
        (Op::Check(Test::IsText, false), _) => is_number(inner).then_some(operand),
        (Op::Check(Test::Equal, true), Op::Const(_) | Op::Widen | Op::Read(..)) => Some(operand),
        (Op::Check(Test::Equal, false), Op::Const(bits)) => (f64::from_bits(bits) != 0.0).then_some(operand),
        (Op::Check(Test::IsBoolean, true), Op::Phi) => {
            let is_boolean =
                |&arg: &Id| [Value::TRUE, Value::FALSE].iter().any(|it| graph.bits(arg) == Some(it.to_bits()));
            graph[operand].args.iter().all(is_boolean).then_some(operand)
        }
        _ => None,
    }
}
