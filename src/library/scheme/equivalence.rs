//! The three equalities, and booleans and symbols, which have little else to them.

use super::Outcome;
use super::argument::{chained, elements, expected, is, is_false, new_string, symbol, text, truth};
use crate::library::builtin::builtins;
use crate::library::compare::UnionFind;
use crate::library::{Engine, Fault, RecordKind, Scale, Value, View, memory};

builtins! {
    "eq?" (0, _) => |_, args| chained(args, Ok, |a, b| identical(*a, *b)),
    "eqv?" (0, _) => |_, args| chained(args, Ok, |a, b| identical(*a, *b)),
    "equal?" (2, 2) => |engine, args| truth(equal(engine, &args[0], &args[1])?),
    "not" (1, 1) => |_, args| truth(is_false(&args[0])),
    "boolean?" (1, 1) => is!(View::Bool(_)),
    "boolean=?" (1, _) => |_, args| chained(args, boolean, bool::eq),
    "symbol?" (1, 1) as IsSymbol => is!(View::Text(_)),
    "symbol=?" (1, _) => |_, args| chained(args, symbol, PartialEq::eq),
    "symbol<?" (1, _) => |_, args| chained(args, symbol, PartialOrd::lt),
    "symbol->string" (1, 1) => |engine, args| new_string(engine, symbol(&args[0])?),
    "string->symbol" (1, 1) => string_to_symbol,
}

fn boolean(value: &impl Value) -> Result<bool, Fault> {
    match value.view() {
        View::Bool(value) => Ok(value),
        _ => Err(expected("a boolean", value)),
    }
}

fn string_to_symbol<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let name = text(engine, &args[0])?;
    engine.text(&name)
}

/// `eqv?`, which is also `eq?`.
#[inline(always)]
pub fn identical<V: Value>(a: &V, b: &V) -> bool {
    a.plainly_equals(b).unwrap_or_else(|| is_same(a, b))
}

fn is_same<V: Value>(a: &V, b: &V) -> bool {
    match (a.view(), b.view()) {
        (View::Float(a), View::Float(b)) => a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan(),
        _ => a.equals(b),
    }
}

/// `equal?`, for data of any depth, cyclic or not.
#[inline]
pub fn equal<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Result<bool, Fault> {
    Ok(identical(a, b) || is_alike(a, b) && has_equal_parts(engine, a, b)?)
}

fn has_equal_parts<E: Engine>(engine: &mut E, a: &E::Value, b: &E::Value) -> Result<bool, Fault> {
    let (mut assumed, mut pending) = (Assumptions { scale: engine.scale(), ..Assumptions::default() }, Vec::new());
    let mut next = Some((a.clone(), b.clone()));
    while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
        if let (View::Bytes(a), View::Bytes(b)) = (a.view(), b.view()) {
            engine.work(a.len())?;
            if a != b {
                return Ok(false);
            }
            continue;
        }
        engine.work(a.count())?;
        assumed.classes.parents.try_reserve(1).map_err(|_| Fault::out_of_memory())?;
        if assumed.is_new(&a, &b) {
            for (a, b) in elements(&a).zip(elements(&b)).filter(|(a, b)| !identical(a, b)) {
                if !is_alike(&a, &b) {
                    return Ok(false);
                }
                memory::reserve(&mut pending, 1)?;
                pending.extend(next.replace((a, b)));
            }
        }
    }
    Ok(true)
}

/// Whether the two are containers that are equal if their contents are.
#[inline(always)]
fn is_alike<V: Value>(a: &V, b: &V) -> bool {
    match (a.view(), b.view()) {
        (View::Pair, View::Pair) => true,
        (View::Bytes(a), View::Bytes(b)) => a.len() == b.len(),
        (View::List, View::List) | (View::Record(RecordKind::String), View::Record(RecordKind::String)) => {
            a.count() == b.count()
        }
        _ => false,
    }
}

/// Classes of containers that are taken to be equal until something inside them proves not to be (union-find). This
/// ends cycles, and spares shared parts from being compared again.
///
/// Tracking is slow, so it takes turns with plain comparison, and stays on only while it keeps meeting containers that
/// it knows (Adams and Dybvig). Every turn merges some classes, so the whole still takes linear time.
#[derive(Default)]
struct Assumptions {
    scale: Scale,
    /// The elements that have been compared untracked in this turn.
    untracked: usize,
    /// How many tracked containers in a row were new.
    streak: usize,
    classes: UnionFind,
}

impl Assumptions {
    const MOST_UNTRACKED: usize = 1024;
    const LONGEST_STREAK: usize = 20;

    /// Assumes that two containers are equal, and says whether that may be a new assumption.
    fn is_new<V: Value>(&mut self, a: &V, b: &V) -> bool {
        self.untracked += a.count();
        if self.untracked < self.scale.pick(Self::MOST_UNTRACKED, 4) {
            return true;
        }
        let is_new = self.classes.join(a.identity(), b.identity());
        self.streak = if is_new { self.streak + 1 } else { 0 };
        if self.streak == self.scale.pick(Self::LONGEST_STREAK, 2) {
            (self.untracked, self.streak) = (0, 0);
        }
        is_new
    }
}
