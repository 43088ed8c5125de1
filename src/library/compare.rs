//! A#'s equality and order, where they go by content.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::integer::compare_numbers;
use super::{Engine, Fault, Overload, Value, View, parse_number};

/// After so many pairs of tuples, a walk notes those that are equal. Shared parts could take exponential time otherwise.
const UNTRACKED_PAIRS: usize = 64;

/// Classes of objects, by their identities.
#[derive(Default)]
pub(super) struct UnionFind {
    pub parents: foldhash::HashMap<usize, usize>,
}

impl UnionFind {
    /// Joins the classes of two members, and says whether they were apart.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.parents.insert(a, b).is_none()
    }

    fn root(&mut self, mut member: usize) -> usize {
        while let Some(&parent) = self.parents.get(&member) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(member, grandparent);
            member = grandparent;
        }
        member
    }
}

/// Goes through two values side by side and into their tuples, until `differ` tells two parts apart, or else the lengths
/// do. It does not recurse, so any depth will do.
fn first_difference<V: Value, T>(
    left: &V,
    right: &V,
    mut differ: impl FnMut(&V, &V) -> Option<T>,
    by_length: impl Fn(Ordering) -> T,
) -> Option<T> {
    let mut open: SmallVec<[(V, V, usize); 2]> = smallvec![(left.clone(), right.clone(), 0)];
    let (mut pairs, mut equal) = (0, None::<UnionFind>);
    while let Some((left, right, next)) = open.last_mut() {
        let (Some(a), Some(b)) = (left.element(*next), right.element(*next)) else {
            match left.count().cmp(&right.count()) {
                Ordering::Equal if pairs < UNTRACKED_PAIRS => {}
                Ordering::Equal => _ = equal.get_or_insert_default().join(left.identity(), right.identity()),
                order => return Some(by_length(order)),
            }
            open.pop();
            continue;
        };
        *next += 1;
        if let (View::Tuple, View::Tuple) = (a.view(), b.view()) {
            let mut class = |tuple: &V| equal.as_mut().map_or(tuple.identity(), |equal| equal.root(tuple.identity()));
            pairs += 1;
            if class(&a) != class(&b) {
                open.push((a, b, 0));
            }
        } else if let Some(difference) = differ(&a, &b) {
            return Some(difference);
        }
    }
    None
}

/// Whether two tuples have [equivalent](is_equivalent) elements. Within a tuple, NaN equals itself.
pub fn same_tuples<V: Value>(left: &V, right: &V) -> bool {
    let is_nan = |value: &V| matches!(value.view(), View::Float(number) if number.is_nan());
    let differ = |a: &V, b: &V| (!(is_equivalent(a, b) || is_nan(a) && is_nan(b))).then_some(());
    left.count() == right.count() && first_difference(left, right, differ, drop).is_none()
}

/// Whether two values are equal as A#'s `==` and the keys of a map have it: an integer also equals its double.
#[inline]
pub fn is_equivalent<V: Value>(left: &V, right: &V) -> bool {
    match (left.view(), right.view()) {
        (a @ View::Float(_), b) | (b, a @ View::Float(_)) if b.is_integer() => {
            compare_numbers(a, b).is_some_and(Ordering::is_eq)
        }
        _ => left.equals(right),
    }
}

/// The same, or what `operator ==` says if both are instances.
pub(super) fn is_equal<E: Engine>(engine: &mut E, left: &E::Value, right: &E::Value) -> Result<bool, Fault> {
    if let (View::Instance(_), View::Instance(_)) = (left.view(), right.view())
        && let Some(method) = engine.overload(left, Overload::Equal)?
    {
        return Ok(engine.call(&method, std::slice::from_ref(right))?.view().is_true());
    }
    Ok(is_equivalent(left, right))
}

/// How `<` orders numbers, integers, strings and tuples; `None` if a NaN decides it.
pub fn order<E: Engine>(engine: &mut E, left: &E::Value, right: &E::Value) -> Result<Option<Ordering>, Fault> {
    let (View::Tuple, View::Tuple) = (left.view(), right.view()) else { return order_atoms(engine, left, right) };
    let differ = |a: &E::Value, b: &E::Value| match (a.view(), b.view()) {
        (View::Float(a), View::Float(b)) => (a != b).then(|| Ok(a.partial_cmp(&b))),
        _ if a.equals(b) => engine.work(1).err().map(Err),
        _ => Some(order_atoms(engine, a, b)).filter(|order| !matches!(order, Ok(Some(Ordering::Equal)))),
    };
    first_difference(left, right, differ, |order| Ok(Some(order))).unwrap_or(Ok(Some(Ordering::Equal)))
}

fn order_atoms<E: Engine>(engine: &mut E, left: &E::Value, right: &E::Value) -> Result<Option<Ordering>, Fault> {
    let (left, right) = (left.view(), right.view());
    let is_atom = |view: View<'_>| view.is_integer() || matches!(view, View::Float(_) | View::Text(_));
    if let (View::Text(a), View::Text(b)) = (left, right) {
        return engine.work(a.len().min(b.len()) + 1).map(|()| Some(a.cmp(b)));
    } else if !is_atom(left) || !is_atom(right) {
        return Err(Fault::operands(left, right));
    }
    let mut number = |view| match view {
        View::Text(text) => {
            engine.work(text.len())?;
            parse_number(text).map(View::Float).ok_or_else(|| Fault::not_numeric(text))
        }
        View::Big(big) => engine.work(big.digits.len()).map(|()| view),
        _ => Ok(view),
    };
    Ok(compare_numbers(number(left)?, number(right)?))
}

/// The order of `sort` and of a heap: that of `<`, with NaN after every other number. It may call `operator <`.
pub(super) fn precedes<E: Engine>(
    engine: &mut E,
    function: &str,
    left: &E::Value,
    right: &E::Value,
) -> Result<bool, Fault> {
    engine.work(2)?;
    let is_nan = |view| matches!(view, View::Float(number) if number.is_nan());
    let has_order = |view: &View<'_>| view.is_integer() || matches!(view, View::Float(_) | View::Text(_) | View::Tuple);
    match (left.view(), right.view()) {
        (View::Instance(_), _) if let Some(method) = engine.overload(left, Overload::Less)? => {
            Ok(engine.call(&method, std::slice::from_ref(right))?.view().is_true())
        }
        (a, b) if let Some(other) = [a, b].into_iter().find(|view| !has_order(view)) => {
            Err(super::argument::wrong_type(function, "numbers or strings", other)
                .with_help("pass a less-than function, such as fun (a, b) { return a.key < b.key; }"))
        }
        (a, b) => Ok(order(engine, left, right)?.map_or(is_nan(b) && !is_nan(a), Ordering::is_lt)),
    }
}

/// Whether a comparator's result says that its first argument goes first. A number is read as in C.
#[inline(always)]
pub fn says_less(result: View<'_>) -> bool {
    match result {
        View::Bool(less) => less,
        other => other.to_float().map_or(other.is_true(), |difference| difference < 0.0),
    }
}
