//! What SRFI 69's hash tables are made of. A table is a map from hash codes to lists of entries, so it is walked in
//! the same order on every run.

use super::Outcome;
use super::argument::{characters, count, expected, string};
use super::chain::build;
use super::characters::full_fold;
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, RecordKind, Value, View};

builtins! {
    "hash" (1, 2) => |engine, args| hash(engine, &args[0], true).and_then(|code| bounded(engine, code, args)),
    "hash-by-identity" (1, 2) => |engine, args| hash(engine, &args[0], false).and_then(|code| bounded(engine, code, args)),
    "string-hash" (1, 2) => |engine, args| hash(engine, string(&args[0])?, true).and_then(|code| bounded(engine, code, args)),
    "string-ci-hash" (1, 2) => string_ci_hash,
    "%buckets" (0, 0) => |engine, _| engine.map(),
    "%bucket" (2, 2) => |_, args| Ok(args[0].lookup(&key(&args[1])?).unwrap_or(Value::EMPTY)),
    "%set-bucket!" (3, 3) => set_bucket,
    "%bucket-list" (1, 1) => bucket_list,
}

/// How many parts of a value count for its hash. With that, it ends on a cycle.
const MOST_PARTS: usize = 4096;
/// The bits of a hash code, which is an integer that needs no box.
const BITS: u64 = (1 << 46) - 1;

fn mix(state: u64, word: impl Into<u64>) -> u64 {
    let product = u128::from(state ^ word.into()) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_add(1)
}

/// A code that equal values share: by `equal?` if it looks `inside` containers, and otherwise by `eqv?`.
fn hash<E: Engine>(engine: &mut E, value: &E::Value, inside: bool) -> Result<u64, Fault> {
    if let View::Int(small) = value.view() {
        return Ok(small as u64);
    }
    let (mut state, mut next, mut pending, mut work) = (0, Some(value.clone()), Vec::new(), 0);
    let mut parts = 0;
    while let Some(value) = next.take().or_else(|| pending.pop()) {
        state = match value.view() {
            View::Int(number) => mix(state, number as u64),
            View::Float(number) if !number.is_nan() => mix(state, (number + 0.0).to_bits()),
            View::Big(big) => big.digits.iter().fold(state, |state, digit| mix(state, *digit)),
            View::Char(character) => mix(state, character),
            View::Bool(truth) => mix(state, truth),
            View::Text(name) | View::Native(name) => name.bytes().inspect(|_| work += 1).fold(state, mix),
            View::Record(RecordKind::String) if inside => characters(&value).inspect(|_| work += 1).fold(state, mix),
            View::Bytes(bytes) if inside => bytes.iter().map(|byte| byte.get()).inspect(|_| work += 1).fold(state, mix),
            view @ (View::Pair | View::List | View::Tuple) if inside || matches!(view, View::Tuple) => {
                let taken = value.count().min(MOST_PARTS - parts);
                parts += taken;
                pending.extend((0..taken).rev().filter_map(|index| value.element(index)));
                mix(state, value.count() as u64)
            }
            View::Pair | View::List | View::Record(_) | View::Function(_) => mix(state, value.identity() as u64),
            _ => mix(state, 2u8),
        };
    }
    engine.work(work + parts).map(|()| state)
}

fn bounded<E: Engine>(engine: &mut E, code: u64, args: &[E::Value]) -> Outcome<E> {
    let bound = args.get(1).map_or(Ok(usize::MAX), count)? as u64;
    engine.int((code & BITS).checked_rem(bound).ok_or_else(|| expected("a positive bound", &args[1]))? as i64)
}

fn string_ci_hash<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.work(string(&args[0])?.count())?;
    bounded(engine, characters(&args[0]).flat_map(full_fold).fold(0, mix), args)
}

/// What a map is quickest to find for a hash code.
fn key<V: Value>(code: &V) -> Result<V, Fault> {
    code.view().to_float().map(V::float).ok_or_else(|| expected("a hash code", code))
}

fn set_bucket<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[2].view() {
        View::Empty => _ = engine.remove_entry(&args[0], &key(&args[1])?),
        _ => engine.set_entry(&args[0], key(&args[1])?, args[2].clone())?,
    }
    Ok(Value::UNSPECIFIED)
}

fn bucket_list<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    build(engine, args[0].entries()?.into_iter().map(|(_, bucket)| bucket), Value::EMPTY)
}
