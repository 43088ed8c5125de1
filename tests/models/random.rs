//! Seeded choices, which favour the sizes and numbers at which code tends to change its method.

use std::cell::RefCell;
use std::ops::Range;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// A source of choices. It is shared, so that one choice may be an argument of another.
pub struct Random(RefCell<TestRng>);

impl Random {
    /// The choices for a test of this name. `WEFT_TEST_SEED` selects another series.
    pub fn new(name: &str) -> Self {
        let seed = std::env::var("WEFT_TEST_SEED").unwrap_or_default();
        let words = (0..4).map(|word| crc32fast::hash(format!("{word} {name} {seed}").as_bytes()));
        let bytes: Vec<_> = words.flat_map(u32::to_le_bytes).collect();
        Self(TestRng::from_seed(RngAlgorithm::XorShift, &bytes).into())
    }

    pub fn bits(&self) -> u64 {
        self.0.borrow_mut().next_u64()
    }

    pub fn below(&self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    pub fn within(&self, range: Range<usize>) -> usize {
        range.start + self.below(range.len())
    }

    pub fn one_in(&self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone>(&self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}
