//! The generator behind `random()`. It is written out here so that a seed gives the same numbers in every release.

use std::hash::{BuildHasher, RandomState};

/// SplitMix64. Until it is seeded, it starts somewhere different every time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Random {
    state: Option<u64>,
}

impl Random {
    pub fn seed(&mut self, seed: u64) {
        self.state = Some(seed);
    }

    /// Starts the series of one item of a `parallel_map`.
    #[inline(always)]
    pub fn seed_for_item(&mut self, seed: u64, index: usize) {
        self.seed(mix(seed.wrapping_add((index as u64).wrapping_mul(STEP))));
    }

    /// A number from 0 up to, but not including, 1.
    #[inline]
    pub fn next(&mut self) -> f64 {
        let state = self.state.get_or_insert_with(|| RandomState::new().hash_one(0));
        *state = state.wrapping_add(STEP);
        (mix(*state) >> 11) as f64 / (1u64 << 53) as f64
    }
}

const STEP: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline(always)]
fn mix(state: u64) -> u64 {
    let bits = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
