//! What strings can do and vectors cannot. The rest is in [`sequences`](super::sequences).

use std::cmp::Ordering;

use super::Outcome;
use super::argument::{chained, characters, new_string, string, text};
use super::characters::full_fold;
use crate::library::builtin::builtins;
use crate::library::{Engine, Value, memory};

builtins! {
    "string-upcase" (1, 1) => |engine, args| convert(engine, &args[0], str::to_uppercase),
    "string-downcase" (1, 1) => |engine, args| convert(engine, &args[0], str::to_lowercase),
    "string-foldcase" (1, 1) => |engine, args| convert(engine, &args[0], |text| text.chars().flat_map(full_fold).collect()),
    "string=?" (1, _) => |engine, args| ordered(engine, args, false, Ordering::is_eq),
    "string<?" (1, _) => |engine, args| ordered(engine, args, false, Ordering::is_lt),
    "string<=?" (1, _) => |engine, args| ordered(engine, args, false, Ordering::is_le),
    "string>?" (1, _) => |engine, args| ordered(engine, args, false, Ordering::is_gt),
    "string>=?" (1, _) => |engine, args| ordered(engine, args, false, Ordering::is_ge),
    "string-ci=?" (1, _) => |engine, args| ordered(engine, args, true, Ordering::is_eq),
    "string-ci<?" (1, _) => |engine, args| ordered(engine, args, true, Ordering::is_lt),
    "string-ci<=?" (1, _) => |engine, args| ordered(engine, args, true, Ordering::is_le),
    "string-ci>?" (1, _) => |engine, args| ordered(engine, args, true, Ordering::is_gt),
    "string-ci>=?" (1, _) => |engine, args| ordered(engine, args, true, Ordering::is_ge),
}

fn convert<E: Engine>(engine: &mut E, string: &E::Value, change: fn(&str) -> String) -> Outcome<E> {
    let original = text(engine, string)?;
    memory::probe(4 * original.len())?;
    let changed = change(&original);
    new_string(engine, &changed)
}

fn ordered<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    ignore_case: bool,
    wanted: fn(Ordering) -> bool,
) -> Outcome<E> {
    args.iter().try_for_each(|arg| string(arg).map(drop))?;
    args.windows(2).try_for_each(|pair| engine.work(pair[0].count().min(pair[1].count())))?;
    chained(args, Ok, |a, b| {
        let (a, b) = (characters(*a), characters(*b));
        wanted(if ignore_case { a.flat_map(full_fold).cmp(b.flat_map(full_fold)) } else { a.cmp(b) })
    })
}
