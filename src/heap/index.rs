//! The hash index of a map: from a key's digest to the position of its entry.
//!
//! A slot holds a position in its low bits, and bits of the key's hash, its *tag*, above that. So a lookup seldom reads
//! an entry that is not the right one. Slots come in groups, which are searched and changed without a branch. A key lies
//! in the group that its hash names or, if that was full, in the first on its path that was not.
//!
//! The low bits of a digest are not scrambled, only offset by a hash of the others. So neighbouring whole numbers lie in
//! neighbouring groups and never collide, which makes a run of them quick to go through. That hash has a secret seed, so no
//! one can choose keys that collide.

use std::cell::Cell;
use std::hint::select_unpredictable;

use crate::library::effort;

/// A slot that is free. These come last in their group.
pub const EMPTY: u32 = u32::MAX;
/// A slot of a full group whose key was removed. It may be used again, but a search goes past the group.
const VACATED: u32 = EMPTY - 1;
/// The bits of a tag and a position. The two values above have the one bit more, so they never pass for a position.
const OCCUPIED: u32 = u32::MAX >> 1;

/// Slots that are searched together.
#[repr(transparent)]
pub struct Group([Cell<u32>; Self::SLOTS]);

impl Group {
    /// How many slots it has.
    pub const SLOTS: usize = 4;
    /// How many entries a map has room for, for each group. So half of all slots stay empty, and every search ends.
    pub const ENTRIES: usize = 2;

    /// Whether no key has ever had to go past it.
    #[inline(always)]
    fn is_last(&self) -> bool {
        self.0[3].get() == EMPTY
    }

    /// Adds a slot, if it is not full.
    #[inline(always)]
    fn try_add(&self, slot: u32) -> Option<()> {
        let [a, b, c, d] = &self.0;
        self.is_last().then(|| d.set(c.replace(b.replace(a.replace(slot)))))
    }

    /// Takes out a slot that it has, if it is not full.
    #[inline(always)]
    fn try_take(&self, slot: u32) -> Option<()> {
        let [a, b, c, _] = &self.0;
        self.is_last().then(|| {
            let (first, second, third) = (a.get(), b.get(), c.replace(EMPTY));
            a.set(select_unpredictable(first == slot, second, first));
            b.set(select_unpredictable((first == slot) | (second == slot), third, second));
        })
    }
}

impl Default for Group {
    fn default() -> Self {
        Self([EMPTY; 4].map(Cell::new))
    }
}

/// Where a digest belongs in one index.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    groups: &'a [Group],
    home: usize,
    tag: u32,
    /// How far apart the groups on its path are. It is odd, so the path has them all.
    stride: usize,
}

impl<'a> Probe<'a> {
    /// Positions must be below the capacity, and each may be inserted at most once.
    ///
    /// # Safety
    ///
    /// `capacity` must be a power of two from [`Group::ENTRIES`] up, and `groups` must point to the groups for it.
    #[inline(always)]
    pub unsafe fn new(groups: *const Group, capacity: u32, seed: u32, digest: u64) -> Self {
        let count = capacity as usize / Group::ENTRIES;
        // SAFETY: the caller's promise.
        let groups = unsafe {
            std::hint::assert_unchecked(count > 0);
            std::slice::from_raw_parts(groups, count)
        };
        let seed = u64::from(seed) << 32 | u64::from(seed);
        let product = u128::from((digest | (count as u64 - 1)) ^ seed) * 0x9E37_79B9_7F4A_7C15;
        let (high, low) = ((product >> 64) as u64, (product >> 32) as u32);
        let tag = low >> 1 & capacity.wrapping_neg();
        Self { groups, home: digest.wrapping_add(high) as usize, tag, stride: (low ^ low >> 16) as usize | 1 }
    }

    #[inline(always)]
    fn group(self, number: usize) -> &'a Group {
        effort::spend(1);
        &self.groups[number & (self.groups.len() - 1)]
    }

    /// All the groups, in the order in which they are tried, and round again.
    #[inline(always)]
    fn path(self) -> impl Iterator<Item = &'a Group> {
        (0usize..).map(move |step| self.group(self.home.wrapping_add(step.wrapping_mul(self.stride))))
    }

    /// The position that the digest most likely has, or else a number beyond the capacity; and whether it can only be
    /// in the group that was searched.
    #[inline(always)]
    pub fn first_guess(self) -> (usize, bool) {
        let group = self.group(self.home);
        // Taking the tag away leaves a bare position in a slot that had it, and something larger in any other.
        let [a, b, c, d] = group.0.each_ref().map(|slot| slot.get() ^ self.tag);
        (a.min(b).min(c.min(d)) as usize, group.is_last())
    }

    /// Offers `accept` each position that the digest may have, and some numbers beyond the capacity, until it takes one.
    #[inline(always)]
    pub fn find(self, accept: impl Fn(usize) -> bool) -> Option<usize> {
        for group in self.path() {
            let found = group.0.iter().map(|slot| (slot.get() ^ self.tag) as usize).find(|&position| accept(position));
            if found.is_some() || group.is_last() {
                return found;
            }
        }
        None
    }

    /// Adds a position, if its own group is not full.
    #[inline(always)]
    pub fn try_insert(self, position: usize) -> Option<()> {
        self.group(self.home).try_add(self.tag | position as u32)
    }

    /// Adds a position.
    #[inline(always)]
    pub fn insert(self, position: usize) {
        let new = self.tag | position as u32;
        let reuse = |group: &Group| group.0.iter().find(|slot| slot.get() > OCCUPIED).map(|slot| slot.set(new));
        self.path().find_map(|group| group.try_add(new).or_else(|| reuse(group)));
    }

    /// Takes out a position that was added with this digest, if its own group is not full.
    #[inline(always)]
    pub fn try_remove(self, position: usize) -> Option<()> {
        self.group(self.home).try_take(self.tag | position as u32)
    }

    /// Takes out a position that was added with this digest.
    #[inline(always)]
    pub fn remove(self, position: usize) {
        let old = self.tag | position as u32;
        let vacate = |group: &Group| group.0.iter().find(|slot| slot.get() == old).map(|slot| slot.set(VACATED));
        self.path().find_map(|group| group.try_take(old).or_else(|| vacate(group)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_chosen_to_collide_do_so_only_under_the_seed_that_they_were_chosen_for() {
        const COUNT: usize = 128;
        const GROUPS: usize = COUNT / Group::ENTRIES;
        fn probe(groups: &[Group; GROUPS], seed: u32, digest: u64) -> Probe<'_> {
            // SAFETY: these are the groups for that capacity.
            unsafe { Probe::new(groups.as_ptr(), COUNT as u32, seed, digest) }
        }
        let empty = || std::array::from_fn(|_| Group::default());
        let (groups, words) = (empty(), (0..).map(|number: u64| number.wrapping_mul(0x2545_F491_4F6C_DD1D)));
        let path = |digest| [probe(&groups, 1, digest).home, probe(&groups, 1, digest).stride].map(|it| it % GROUPS);
        let chosen: Vec<_> = words.filter(|&digest| path(digest) == [0, 1]).take(COUNT).collect();
        let cost = |seed| {
            let groups = empty();
            effort::of(|| chosen.iter().enumerate().for_each(|(at, &digest)| probe(&groups, seed, digest).insert(at)))
        };
        assert!(cost(1) > COUNT * COUNT / 8);
        assert!((1..50u32).all(|number| cost(number.wrapping_mul(0x9E37_79B9)) < 2 * COUNT));
    }
}
