//! The methods of lists that take a function.
//!
//! The front end writes a call of the first five as a loop where it can. These serve bound methods and hosts.

use super::argument::{self, Outcome};
use super::builtin::builtins;
use super::compare::precedes;
use super::sequence::{build, for_each, push};
use super::{Engine, Value, list, memory, merge_sort};

builtins! {
    "map" (2, 2) => map,
    "filter" (2, 2) => filter,
    "reduce" (3, 3) => reduce,
    "any" (1, 2) => |engine, args| find(engine, args, true),
    "all" (1, 2) => |engine, args| find(engine, args, false),
    "sort_by" (2, 2) => sort_by,
}

fn map<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    build(engine, |engine, results| {
        for_each(engine, &args[0], &mut |engine, element| {
            let result = engine.call(&args[1], &[element])?;
            push(engine, results, result).map(|()| true)
        })
    })
}

fn filter<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    build(engine, |engine, kept| {
        for_each(engine, &args[0], &mut |engine, element| {
            // There it is safe from the collector, whatever the function does to the list.
            push(engine, kept, element.clone())?;
            if !engine.call(&args[1], &[element])?.view().is_true() {
                engine.remove_element(kept, kept.count() - 1);
            }
            Ok(true)
        })
    })
}

/// `reduce(f, start)` calls `f(so_far, element)`.
fn reduce<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let holder = build(engine, |engine, holder| {
        push(engine, holder, args[2].clone())?;
        for_each(engine, &args[0], &mut |engine, element| {
            let next = engine.call(&args[1], &[holder.element(0).unwrap_or(Value::NIL), element])?;
            engine.set_element(holder, 0, next);
            Ok(true)
        })
    })?;
    Ok(holder.element(0).unwrap_or(Value::NIL))
}

/// Gives `decisive` at the first element whose truth is that, or whose test's is.
fn find<E: Engine>(engine: &mut E, args: &[E::Value], decisive: bool) -> Outcome<E> {
    let mut truth = !decisive;
    for_each(engine, &args[0], &mut |engine, element| {
        let tested = if let Some(test) = args.get(1) { engine.call(test, &[element])? } else { element };
        truth = tested.view().is_true();
        Ok(truth != decisive)
    })?;
    Ok(Value::bool(truth))
}

/// `sort_by(key)` sorts stably in place by what `key` gives, which it calls once for each element. It gives the list.
fn sort_by<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (list, key) = (&args[0], argument::function("sort_by", &args[1])?);
    list::length("sort_by", list)?;
    let copy = list::collect(engine, list::elements(list))?;
    let mut order = memory::collect(0..copy.count())?;
    engine.holding(&copy, |engine| {
        let keys = map(engine, &[copy.clone(), key.clone()])?;
        let key = |index: &usize| keys.element(*index).unwrap_or(Value::NIL);
        engine.holding(&keys, |engine| merge_sort(&mut order, |a, b| precedes(engine, "sort_by", &key(a), &key(b))))
    })?;
    list::replace(engine, list, order.into_iter().filter_map(|index| copy.element(index)))
}
