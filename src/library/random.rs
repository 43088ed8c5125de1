//! The generator behind `random()`. It is written out here so that a seed gives the same numbers in every release.

use std::hash::{BuildHasher, RandomState};

/// SplitMix64. Until it is seeded, it starts somewhere different every time.
#[derive(Debug, Default)]
pub(crate) struct Random {
    state: Option<u64>,
}

impl Random {
    pub fn seed(&mut self, seed: u64) {
        self.state = Some(seed);
    }

    /// A number from 0 up to, but not including, 1.
    #[inline]
    pub fn next(&mut self) -> f64 {
        let state = self.state.get_or_insert_with(|| RandomState::new().hash_one(0));
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }
}
