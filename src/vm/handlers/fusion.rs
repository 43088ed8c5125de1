//! Superinstructions: the table that `build.rs` makes from `fusions.txt`, and the choice among them.

use std::any::TypeId;
use std::fmt;
use std::sync::LazyLock;

use super::catalogue::{Variant, families};
use super::prelude::*;
use super::{Dispatch, Handler, Then, handler};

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

/// The handler that a word has been given: its own step's, or that of a fusion that starts with it.
#[derive(Clone, Copy)]
pub struct Choice {
    first: &'static Variant,
    fusion: Option<&'static Fusion>,
}

impl From<&'static Variant> for Choice {
    fn from(first: &'static Variant) -> Self {
        Self { first, fusion: None }
    }
}

impl Choice {
    /// The handler's address.
    pub fn handler(self) -> *const () {
        self.fusion.map_or(self.first.handler, |fusion| fusion.handler) as *const ()
    }

    /// The word's own step.
    pub fn first(self) -> &'static Variant {
        self.first
    }

    /// How many steps the handler runs.
    pub fn steps(self) -> usize {
        self.fusion.map_or(1, Fusion::len)
    }

    /// Whether that is more than one.
    pub fn is_fusion(self) -> bool {
        self.fusion.is_some()
    }

    /// Whether the word has no quick form.
    pub fn is_slow(self) -> bool {
        self.first.id == TypeId::of::<Slow>()
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.first.fmt(f)?;
        self.fusion.iter().flat_map(|fusion| fusion.steps().skip(1)).try_for_each(|step| write!(f, " {step}"))
    }
}

/// Every handler that a word can be given.
pub fn catalogue() -> impl Iterator<Item = Choice> {
    let fusions =
        FUSIONS.iter().filter_map(|fusion| Some(Choice { first: fusion.steps().next()?, fusion: Some(fusion) }));
    families::all().map(Choice::from).chain(fusions)
}

/// Gives each of a run of steps the handler that reaches the end of the run in the fewest dispatches.
///
/// Fusions may overlap, since each leaves the words as they are. So every word gets the best handler for whoever jumps
/// to it.
pub fn fuse(choices: &mut [Choice]) {
    static NUMBERS: LazyLock<foldhash::HashMap<TypeId, u64>> =
        LazyLock::new(|| STEPS.iter().map(|step| step.id).zip(1..).collect());
    let numbers: Vec<_> = choices.iter().map(|choice| NUMBERS.get(&choice.first.id).copied()).collect();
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
                (dispatches[start], choices[start].fusion) = (dispatches[start + len] + 1, Some(&FUSIONS[index]));
            }
        }
    }
}
