//! The hash index of a map: from a key's digest to the position of its entry.
//!
//! A slot holds a position in its low bits, and bits of the key's hash, its *tag*, above that. So a lookup seldom reads
//! an entry that is not the right one. Slots come in groups, which are searched without a branch. A key lies in the
//! group that its hash names or, if that was full, in the next that was not.

use std::cell::Cell;

/// A slot that has never been used. These come last in their group.
const EMPTY: u32 = u32::MAX;
/// A slot whose key was removed. It may be used again, but a search goes past it.
const VACATED: u32 = EMPTY - 1;
/// The bits of a tag and a position. The two values above have the one bit more, so they never pass for a position.
const OCCUPIED: u32 = u32::MAX >> 1;

/// Slots that are searched together.
#[repr(transparent)]
pub struct Group([Cell<u32>; 4]);

impl Group {
    /// How many entries a map has room for, for each group. So half of all slots stay empty, and every search ends.
    pub const ENTRIES: usize = 2;

    /// Whether no key has ever had to go past it.
    #[inline(always)]
    fn is_last(&self) -> bool {
        self.0[3].get() == EMPTY
    }
}

impl Default for Group {
    fn default() -> Self {
        Self([EMPTY; 4].map(Cell::new))
    }
}

/// A view of a map's groups. Positions are below its capacity, and each is inserted at most once.
#[derive(Clone, Copy)]
pub struct Index<'a> {
    groups: &'a [Group],
    capacity: u32,
}

impl<'a> Index<'a> {
    /// # Safety
    ///
    /// `capacity` must be a power of two from [`Group::ENTRIES`] up, and `groups` must point to the groups for it.
    #[inline(always)]
    pub unsafe fn new(groups: *const Group, capacity: u32) -> Self {
        let count = capacity as usize / Group::ENTRIES;
        // SAFETY: the caller's promise.
        unsafe {
            std::hint::assert_unchecked(count > 0);
            Self { groups: std::slice::from_raw_parts(groups, count), capacity }
        }
    }

    /// The number of a digest's own group, and its tag. Whole numbers differ in the high bits of a double, addresses in
    /// the middle and short strings in the low bits, so all are folded together.
    #[inline(always)]
    fn hash(self, digest: u64) -> (usize, u32) {
        let product = u128::from(digest ^ digest >> 32) * 0x9E37_79B9_7F4A_7C15;
        let hash = (((product >> 64) as u64 ^ product as u64) >> 32) as u32;
        (hash as usize, hash & OCCUPIED & !(self.capacity - 1))
    }

    #[inline(always)]
    fn group(self, number: usize) -> &'a Group {
        &self.groups[number & (self.groups.len() - 1)]
    }

    /// The tag of a digest, and all the groups in the order in which it tries them.
    #[inline(always)]
    fn path(self, digest: u64) -> (u32, impl Iterator<Item = &'a Group>) {
        let (home, tag) = self.hash(digest);
        (tag, (home..).map(move |number| self.group(number)))
    }

    /// The position that a digest most likely has, or else a number beyond the capacity; and whether it can only be in
    /// the group that was searched.
    #[inline(always)]
    pub fn first_guess(self, digest: u64) -> (usize, bool) {
        let (home, tag) = self.hash(digest);
        let group = self.group(home);
        // Taking the tag away leaves a bare position in a slot that had it, and something larger in any other.
        let [a, b, c, d] = group.0.each_ref().map(|slot| slot.get() ^ tag);
        (a.min(b).min(c.min(d)) as usize, group.is_last())
    }

    /// Offers `accept` each position that a digest may have, and some numbers beyond the capacity, until it takes one.
    #[inline(always)]
    pub fn find<T>(self, digest: u64, accept: impl Fn(usize) -> Option<T>) -> Option<T> {
        let (tag, groups) = self.path(digest);
        for group in groups {
            let found = group.0.iter().find_map(|slot| accept((slot.get() ^ tag) as usize));
            if found.is_some() || group.is_last() {
                return found;
            }
        }
        None
    }

    /// Adds a position.
    #[inline(always)]
    pub fn insert(self, digest: u64, position: u32) {
        self.replace(digest, |slot, _| slot > OCCUPIED, |tag| tag | position);
    }

    /// Takes out a position that was added with this digest.
    #[inline(always)]
    pub fn remove(self, digest: u64, position: usize) {
        self.replace(digest, |slot, tag| slot == tag | position as u32, |_| VACATED);
    }

    /// Changes the first slot on a digest's path that is `wanted`. There must be one. Both functions are given the tag.
    #[inline(always)]
    fn replace(self, digest: u64, wanted: impl Fn(u32, u32) -> bool, new: impl Fn(u32) -> u32) {
        let (tag, groups) = self.path(digest);
        for Group(slots) in groups {
            // Branches are quicker here: without them the next lookup has to wait to learn which slot is written.
            if let Some(slot) = slots.iter().find(|slot| wanted(slot.get(), tag)) {
                return slot.set(new(tag));
            }
        }
    }
}
