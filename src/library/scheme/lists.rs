//! Pairs and lists.

use super::Outcome;
use super::argument::{afford, count, expected, is, new_count, truth};
use super::chain::{Walk, build, halves};
use super::equivalence::{equal, identical};
use super::tower::{self, number};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Value, View};

builtins! {
    "pair?" (1, 1) as IsPair => is!(View::Pair),
    "null?" (1, 1) => is!(View::Empty),
    "list?" (1, 1) => is_list,
    "cons" (2, 2) as Cons => |engine, args| engine.pair(args[0].clone(), args[1].clone()),
    "set-car!" (2, 2) as SetCar => |engine, args| set_half(engine, &args[0], 0, &args[1]),
    "set-cdr!" (2, 2) as SetCdr => |engine, args| set_half(engine, &args[0], 1, &args[1]),
    "list" (0, _) => |engine, args| build(engine, args.iter().cloned(), Value::EMPTY),
    "cons*" (1, _) => cons_star,
    "make-list" (1, 2) => make_list,
    "iota" (1, 3) => iota,
    "length" (1, 1) => length,
    "append" (0, _) => append,
    "reverse" (1, 1) => reverse,
    "list-copy" (1, 1) => list_copy,
    "list-head" (2, 2) => list_head,
    "list-tail" (2, 2) => list_tail,
    "list-ref" (2, 2) => |engine, args| follow(&list_tail(engine, args)?, "a"),
    "list-set!" (3, 3) => list_set,
    "last-pair" (1, 1) => last_pair,
    "memq" (2, 2) => |engine, args| member(engine, args, |_, a, b| Ok(identical(a, b))),
    "memv" (2, 2) => |engine, args| member(engine, args, |_, a, b| Ok(identical(a, b))),
    "%member" (2, 2) => |engine, args| member(engine, args, equal),
    "assq" (2, 2) => |engine, args| associate(engine, args, |_, a, b| Ok(identical(a, b))),
    "assv" (2, 2) => |engine, args| associate(engine, args, |_, a, b| Ok(identical(a, b))),
    "%assoc" (2, 2) => |engine, args| associate(engine, args, equal),
    "%end-of-list" (1, 1) => end_of_list,
    "car" (1, 1) as Car => |_, args| follow(&args[0], "a"),
    "cdr" (1, 1) as Cdr => |_, args| follow(&args[0], "d"),
    "caar" (1, 1) => |_, args| follow(&args[0], "aa"),
    "cadr" (1, 1) => |_, args| follow(&args[0], "ad"),
    "cdar" (1, 1) => |_, args| follow(&args[0], "da"),
    "cddr" (1, 1) => |_, args| follow(&args[0], "dd"),
    "caaar" (1, 1) => |_, args| follow(&args[0], "aaa"),
    "caadr" (1, 1) => |_, args| follow(&args[0], "aad"),
    "cadar" (1, 1) => |_, args| follow(&args[0], "ada"),
    "caddr" (1, 1) => |_, args| follow(&args[0], "add"),
    "cdaar" (1, 1) => |_, args| follow(&args[0], "daa"),
    "cdadr" (1, 1) => |_, args| follow(&args[0], "dad"),
    "cddar" (1, 1) => |_, args| follow(&args[0], "dda"),
    "cdddr" (1, 1) => |_, args| follow(&args[0], "ddd"),
    "caaaar" (1, 1) => |_, args| follow(&args[0], "aaaa"),
    "caaadr" (1, 1) => |_, args| follow(&args[0], "aaad"),
    "caadar" (1, 1) => |_, args| follow(&args[0], "aada"),
    "caaddr" (1, 1) => |_, args| follow(&args[0], "aadd"),
    "cadaar" (1, 1) => |_, args| follow(&args[0], "adaa"),
    "cadadr" (1, 1) => |_, args| follow(&args[0], "adad"),
    "caddar" (1, 1) => |_, args| follow(&args[0], "adda"),
    "cadddr" (1, 1) => |_, args| follow(&args[0], "addd"),
    "cdaaar" (1, 1) => |_, args| follow(&args[0], "daaa"),
    "cdaadr" (1, 1) => |_, args| follow(&args[0], "daad"),
    "cdadar" (1, 1) => |_, args| follow(&args[0], "dada"),
    "cdaddr" (1, 1) => |_, args| follow(&args[0], "dadd"),
    "cddaar" (1, 1) => |_, args| follow(&args[0], "ddaa"),
    "cddadr" (1, 1) => |_, args| follow(&args[0], "ddad"),
    "cdddar" (1, 1) => |_, args| follow(&args[0], "ddda"),
    "cddddr" (1, 1) => |_, args| follow(&args[0], "dddd"),
}

/// Takes a `car` for each `a` and a `cdr` for each `d`, from the right.
fn follow<V: Value>(start: &V, path: &str) -> Result<V, Fault> {
    path.bytes().rev().try_fold(start.clone(), |pair, step| {
        halves(&pair).map(|(first, rest)| if step == b'a' { first } else { rest })
    })
}

fn set_half<E: Engine>(engine: &mut E, pair: &E::Value, half: usize, value: &E::Value) -> Outcome<E> {
    halves(pair)?;
    engine.set_element(pair, half, value.clone());
    Ok(Value::UNSPECIFIED)
}

fn is_list<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut walk = Walk::new(&args[0]);
    walk.by_ref().for_each(drop);
    walk.charge(engine)?;
    truth(matches!(walk.rest.view(), View::Empty))
}

fn length<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut walk = Walk::new(&args[0]);
    walk.by_ref().for_each(drop);
    let length = walk.finish(engine)?;
    new_count(engine, length)
}

/// The prelude's loops hand over the first thing that is not a pair, which has to be the empty list.
fn end_of_list<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    matches!(args[0].view(), View::Empty).then_some(Value::UNSPECIFIED).ok_or_else(|| expected("a list", &args[0]))
}

fn cons_star<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let last = args.len() - 1;
    build(engine, args[..last].iter().cloned(), args[last].clone())
}

fn make_list<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (count, fill) = (count(&args[0])?, args.get(1).cloned().unwrap_or(Value::UNSPECIFIED));
    afford(engine, count.saturating_mul(2))?;
    build(engine, std::iter::repeat_n(fill, count), Value::EMPTY)
}

fn iota<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let count = count(&args[0])?;
    let start = args.get(1).map_or_else(|| engine.int(0), |start| number(start).cloned())?;
    let step = args.get(2).map_or_else(|| engine.int(1), |step| number(step).cloned())?;
    afford(engine, count.saturating_mul(2))?;
    (0..count as i64).rev().try_fold(Value::EMPTY, |rest, position| {
        let position = engine.int(position)?;
        let distance = tower::multiply(engine, &position, &step)?;
        let element = tower::add(engine, &start, &distance)?;
        build(engine, [element], rest)
    })
}

fn append<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let Some((last, lists)) = args.split_last() else { return Ok(Value::EMPTY) };
    lists.iter().rev().try_fold(last.clone(), |tail, list| {
        let mut walk = Walk::new(list);
        let (copy, _) = copy_onto(engine, &mut walk, tail)?;
        walk.finish(engine).map(|_| copy)
    })
}

/// Copies the pairs of a chain, front first. Gives the copy, which ends in `tail`, and its last pair if it has one.
fn copy_onto<E: Engine>(
    engine: &mut E,
    walk: &mut Walk<E::Value>,
    tail: E::Value,
) -> Result<(E::Value, Option<E::Value>), Fault> {
    let (mut copy, mut last) = (tail.clone(), None);
    for (_, element) in walk {
        let pair = engine.pair(element, tail.clone())?;
        match last.replace(pair.clone()) {
            Some(previous) => engine.set_element(&previous, 1, pair),
            None => copy = pair,
        }
    }
    Ok((copy, last))
}

/// Whatever ends the chain, it ends the copy too.
fn list_copy<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut walk = Walk::new(&args[0]);
    let (copy, last) = copy_onto(engine, &mut walk, args[0].clone())?;
    if walk.rest.halves().is_some() { walk.finish(engine) } else { walk.charge(engine) }?;
    if let Some(last) = last {
        engine.set_element(&last, 1, walk.rest);
    }
    Ok(copy)
}

fn reverse<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut walk = Walk::new(&args[0]);
    let reversed = walk.try_fold(Value::EMPTY, |rest, (_, element)| engine.pair(element, rest))?;
    walk.finish(engine).map(|_| reversed)
}

fn list_head<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (mut rest, mut reversed) = (args[0].clone(), Value::EMPTY);
    for _ in 0..count(&args[1])? {
        let element;
        (element, rest) = halves(&rest)?;
        reversed = build(engine, [element], reversed)?;
    }
    reverse(engine, &[reversed])
}

fn list_tail<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    (0..count(&args[1])?).try_fold(args[0].clone(), |rest, _| engine.work(1).and_then(|()| follow(&rest, "d")))
}

fn list_set<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let pair = list_tail(engine, args)?;
    set_half(engine, &pair, 0, &args[2])
}

fn last_pair<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut walk = Walk::new(&args[0]);
    let last = walk.by_ref().last().map(|(pair, _)| pair);
    if last.is_none() || walk.rest.halves().is_some() { walk.finish(engine) } else { walk.charge(engine) }?;
    Ok(last.unwrap_or(Value::EMPTY))
}

fn member<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    same: impl Fn(&mut E, &E::Value, &E::Value) -> Result<bool, Fault>,
) -> Outcome<E> {
    search(engine, &args[1], |engine, pair, element| Ok(same(engine, &args[0], &element)?.then_some(pair)))
}

fn associate<E: Engine>(
    engine: &mut E,
    args: &[E::Value],
    same: impl Fn(&mut E, &E::Value, &E::Value) -> Result<bool, Fault>,
) -> Outcome<E> {
    search(engine, &args[1], |engine, _, entry| Ok(same(engine, &args[0], &halves(&entry)?.0)?.then_some(entry)))
}

/// The first thing that `find` makes of a pair of the list and its element, or else false.
fn search<E: Engine>(
    engine: &mut E,
    list: &E::Value,
    find: impl Fn(&mut E, E::Value, E::Value) -> Result<Option<E::Value>, Fault>,
) -> Outcome<E> {
    let mut walk = Walk::new(list);
    while let Some((pair, element)) = walk.next() {
        if let Some(found) = find(engine, pair, element)? {
            return walk.charge(engine).map(|_| found);
        }
    }
    walk.finish(engine)?;
    truth(false)
}
