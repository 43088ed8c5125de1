//! What strings can do and vectors cannot. The rest is in [`sequences`](super::sequences).

use std::cmp::Ordering;
use std::convert::identity;

use super::Outcome;
use super::argument::{chained, characters, new_string, string, text};
use super::characters::foldcase;
use crate::library::builtin::builtins;
use crate::library::{Engine, Value};

builtins! {
    "string-upcase" (1, 1) => |engine, args| convert(engine, &args[0], str::to_uppercase),
    "string-downcase" (1, 1) => |engine, args| convert(engine, &args[0], str::to_lowercase),
    "string-foldcase" (1, 1) => |engine, args| convert(engine, &args[0], |text| text.chars().map(foldcase).collect()),
    "string=?" (1, _) => |engine, args| ordered(engine, args, identity, Ordering::is_eq),
    "string<?" (1, _) => |engine, args| ordered(engine, args, identity, Ordering::is_lt),
    "string<=?" (1, _) => |engine, args| ordered(engine, args, identity, Ordering::is_le),
    "string>?" (1, _) => |engine, args| ordered(engine, args, identity, Ordering::is_gt),
    "string>=?" (1, _) => |engine, args| ordered(engine, args, identity, Ordering::is_ge),
    "string-ci=?" (1, _) => |engine, args| ordered(engine, args, foldcase, Ordering::is_eq),
    "string-ci<?" (1, _) => |engine, args| ordered(engine, args, foldcase, Ordering::is_lt),
    "string-ci<=?" (1, _) => |engine, args| ordered(engine, args, foldcase, Ordering::is_le),
    "string-ci>?" (1, _) => |engine, args| ordered(engine, args, foldcase, Ordering::is_gt),
    "string-ci>=?" (1, _) => |engine, args| ordered(engine, args, foldcase, Ordering::is_ge),
}

fn convert<E: Engine>(engine: &mut E, string: &E::Value, change: fn(&str) -> String) -> Outcome<E> {
    let changed = change(&text(engine, string)?);
    new_string(engine, &changed)
}

fn ordered<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    fold: impl Fn(char) -> char,
    wanted: fn(Ordering) -> bool,
) -> Outcome<E> {
    args.iter().try_for_each(|arg| engine.work(string(arg)?.count()))?;
    chained(args, Ok, |a, b| wanted(characters(*a).map(&fold).cmp(characters(*b).map(&fold))))
}
