//! Chains of pairs: walking them without being trapped by a cycle, and building them.

use super::Outcome;
use super::argument::expected;
use crate::library::{Engine, Fault, Value, View, memory};

/// The two halves of what has to be a pair.
#[inline]
pub fn halves<V: Value>(value: &V) -> Result<(V, V), Fault> {
    value.halves().ok_or_else(|| expected("a pair", value))
}

/// Gives each pair of a chain with its element. It stops at whatever is not a pair, or on finding a cycle.
pub struct Walk<V> {
    /// What has not been visited.
    pub rest: V,
    length: usize,
    /// The identity of the last pair whose position was a power of two. Meeting it again shows a cycle (Brent).
    landmark: Option<usize>,
}

impl<V: Value> Walk<V> {
    pub fn new(chain: &V) -> Self {
        Self { rest: chain.clone(), length: 0, landmark: None }
    }

    /// Accounts for the pairs that were visited, and gives their number.
    pub fn charge(&self, engine: &mut impl Engine) -> Result<usize, Fault> {
        engine.work(self.length).map(|()| self.length)
    }

    /// Like [`Walk::charge`], for a chain that has been walked to its end and has to be a proper list.
    pub fn finish(&self, engine: &mut impl Engine) -> Result<usize, Fault> {
        match self.rest.view() {
            View::Empty => self.charge(engine),
            View::Pair => Err(Fault::new("Expected a list but got a circular list.")),
            _ if self.length == 0 => Err(expected("a list", &self.rest)),
            _ => Err(Fault::new("Expected a list but got an improper list.")),
        }
    }
}

impl<V: Value> Iterator for Walk<V> {
    type Item = (V, V);

    #[inline(always)]
    fn next(&mut self) -> Option<(V, V)> {
        let (element, rest) = self.rest.halves()?;
        let identity = Some(self.rest.identity());
        if identity == self.landmark {
            return None;
        }
        self.length += 1;
        if self.length.is_power_of_two() {
            self.landmark = identity;
        }
        Some((std::mem::replace(&mut self.rest, rest), element))
    }
}

/// The elements of a proper list.
pub fn to_vec<E: Engine>(engine: &mut E, list: &E::Value) -> Result<Vec<E::Value>, Fault> {
    let mut walk = Walk::new(list);
    let elements = memory::collect(walk.by_ref().map(|(_, element)| element))?;
    walk.finish(engine).map(|_| elements)
}

/// A chain of `elements` that ends in `tail`.
pub fn build<E: Engine>(
    engine: &mut E,
    elements: impl IntoIterator<Item = E::Value, IntoIter: DoubleEndedIterator>,
    tail: E::Value,
) -> Outcome<E> {
    elements.into_iter().rev().try_fold(tail, |rest, element| {
        engine.work(1)?;
        engine.pair(element, rest)
    })
}
