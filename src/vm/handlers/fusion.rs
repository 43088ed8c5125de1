//! Superinstructions: the table that `build.rs` makes from `fusions.txt`, and the choice among them.

use std::any::TypeId;
use std::sync::LazyLock;

use super::catalogue::families;
use super::prelude::*;
use super::{Dispatch, Handler, Then, handler};
use crate::vm::choice::{Choice, Steps, Variant};

/// One handler for several steps.
struct Fusion {
    /// The position of each step in `STEPS`, from 1, with the first in the highest bits.
    key: u64,
    handler: Handler,
}

// Defines `STEP_BITS`, `STEPS`, and `FUSIONS` in the order of their keys.
#[cfg(not(test))]
include!(concat!(env!("OUT_DIR"), "/fusions.rs"));
#[cfg(test)]
include!(concat!(env!("OUT_DIR"), "/sample.rs"));

const LONGEST: usize = (u64::BITS / STEP_BITS) as usize;

impl Fusion {
    fn len(&self) -> usize {
        (u64::BITS - self.key.leading_zeros()).div_ceil(STEP_BITS) as usize
    }

    fn steps(&self) -> impl Iterator<Item = &'static Variant> {
        let key = self.key as usize;
        (0..self.len()).rev().map(move |index| &STEPS[(key >> (index * STEP_BITS as usize)) % (1 << STEP_BITS) - 1])
    }
}

/// The steps of every handler that a word can be given.
pub fn catalogue() -> impl Iterator<Item = Steps> {
    families::all().map(|step| Steps::from_iter([step])).chain(FUSIONS.iter().map(|fusion| fusion.steps().collect()))
}

/// Gives each of a run of steps the handler that reaches the end of the run in the fewest dispatches.
///
/// Fusions may overlap, since each leaves the words as they are. So every word gets the best handler for whoever jumps
/// to it.
pub fn fuse(choices: &mut [Choice]) {
    static NUMBERS: LazyLock<foldhash::HashMap<TypeId, u64>> =
        LazyLock::new(|| STEPS.iter().map(|step| step.id).zip(1..).collect());
    let numbers: Vec<_> = choices.iter().map(|choice| NUMBERS.get(&choice.first().id).copied()).collect();
    let mut dispatches = vec![0u32; choices.len() + 1];
    for start in (0..choices.len()).rev() {
        dispatches[start] = dispatches[start + 1] + 1;
        let mut key = 0;
        for (number, len) in numbers[start..].iter().take(LONGEST).map_while(|number| *number).zip(1..) {
            key = key << STEP_BITS | number;
            if len > 1
                && dispatches[start + len] < dispatches[start]
                && let Ok(index) = FUSIONS.binary_search_by_key(&key, |fusion| fusion.key)
            {
                dispatches[start] = dispatches[start + len] + 1;
                choices[start] = choices[start].fused(FUSIONS[index].handler as *const (), len);
            }
        }
    }
}
