//! The one source of every random decision.

use arbitrary::Unstructured;

/// A stream of choices: endless from a seed, or as long as a fuzzing engine's bytes last.
#[derive(Debug)]
pub enum Choices<'a> {
    /// The state of a SplitMix64 generator. It is written out here, so that no dependency can change what a seed means.
    Seeded(u64),
    /// Bytes from a coverage-guided fuzzer.
    Bytes(Unstructured<'a>),
}

impl Choices<'_> {
    /// The choices for one case of a campaign. Each case has its own, so jobs can share the cases out in any way.
    pub fn for_case(seed: u64, case: u64) -> Self {
        Self::Seeded(scramble(scramble(seed) ^ case))
    }

    /// A number below `bound`, which is not 0.
    pub fn below(&mut self, bound: u32) -> u32 {
        match self {
            Self::Seeded(state) => {
                *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                (scramble(*state) % u64::from(bound)) as u32
            }
            Self::Bytes(bytes) => bytes.int_in_range(0..=bound - 1).unwrap_or(0),
        }
    }

    /// A number from `least` to `most`.
    pub fn between(&mut self, least: u32, most: u32) -> u32 {
        least + self.below(most - least + 1)
    }

    /// A size from `least`, which is not 0, to `most`. Each doubling is as likely as the next, but for the last, which is
    /// likelier. Half are next to a power of two, since thresholds are.
    pub fn size(&mut self, least: u32, most: u32) -> u32 {
        let power = 1 << self.between(least.ilog2(), most.ilog2() + 2).min(most.ilog2());
        let size =
            if self.below(2) == 0 { power + self.below(power) } else { (power + self.below(5)).saturating_sub(2) };
        size.clamp(least, most)
    }

    /// A position among `count` things, of which there is at least one.
    pub fn index(&mut self, count: usize) -> usize {
        self.below(count as u32) as usize
    }

    /// Whether every further choice will be 0.
    pub fn is_exhausted(&self) -> bool {
        matches!(self, Self::Bytes(bytes) if bytes.is_empty())
    }
}

/// Spreads each bit of `bits` over all the bits of the result.
pub(super) fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_is_splitmix64() {
        let mut choices = Choices::Seeded(0);
        for published in [0xe220_a839_7b1d_cdaf_u64, 0x6e78_9e6a_a1b9_65f4, 0x06c4_5d18_8009_454f] {
            assert_eq!(u64::from(choices.below(1_000_000)), published % 1_000_000);
        }
    }
}
