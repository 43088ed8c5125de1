//! Finding the keys of a map without a hash, where they are all whole numbers that lie close together.
//!
//! If each key is one more than the one before, it tells its own position, and the memory of the index is not touched.
//! In any other order, that memory is a slot for each number in a range, which holds a bare position.

use std::cell::Cell;

use super::index::{EMPTY, Group};
use super::key::Key;
use super::map::Indexing;
use super::{Map, Value};
use crate::library::effort;

impl Map {
    /// What [`Map::get`] would give, if the key is a whole number and the map is dense.
    #[inline(always)]
    pub fn try_get_dense(&self, key: Value) -> Option<Option<Value>> {
        if self.indexing.get() == Indexing::Hashed {
            return None;
        }
        Some(self.find_dense(Key::whole(key)?).and_then(|position| self.value_at(position)).map(Cell::get))
    }

    /// How far a key is from the first number of its range. One that is not in the range is beyond it.
    #[inline(always)]
    fn offset(&self, key: Key) -> usize {
        effort::spend(1);
        key.number().map_or(usize::MAX, |number| number.wrapping_sub((self.origin.get() as i32).into()) as usize)
    }

    fn slot_count(&self) -> usize {
        self.block().capacity / Group::ENTRIES * Group::SLOTS
    }

    /// The slots of a direct index. Other maps have none.
    #[inline(always)]
    fn slots(&self) -> &[Cell<u32>] {
        match self.indexing.get() {
            // SAFETY: the groups of such a map have been written, and are nothing but slots (invariant 4).
            Indexing::Direct => unsafe { std::slice::from_raw_parts(self.block().groups().cast(), self.slot_count()) },
            _ => &[],
        }
    }

    /// Where a key of a dense map is.
    #[inline(always)]
    pub(super) fn find_dense(&self, key: Key) -> Option<usize> {
        match self.indexing.get() {
            Indexing::Direct => self.note(self.slots().get(self.offset(key))?.get() as usize),
            _ => self.guess(self.offset(key), key.value).and_then(|_| self.note(self.offset(key))),
        }
    }

    /// Tells the index of a dense map where a new key will be, if it can stay as it is with that key.
    #[inline(always)]
    pub(super) fn try_enter_dense(&self, key: Key, position: usize) -> Option<()> {
        match self.indexing.get() {
            Indexing::Direct => self.slots().get(self.offset(key)).map(|slot| slot.set(position as u32)),
            _ => (self.offset(key) == position).then_some(()),
        }
    }

    /// Takes a key out of the index of a dense map.
    #[inline(always)]
    pub(super) fn forget_dense(&self, key: Key) {
        self.slots().get(self.offset(key)).into_iter().for_each(|slot| slot.set(EMPTY));
    }

    /// Does without an index, if its keys allow that. It has no gaps.
    pub(super) fn try_index_by_order(&self) -> Option<()> {
        let mut numbers = self.written().iter().map(|entry| Key::whole(entry.key.get())?.number());
        let first = i32::try_from(numbers.next()??).ok()?;
        numbers.zip(i64::from(first) + 1..).all(|(number, next)| number == Some(next)).then(|| {
            self.indexing.set(Indexing::Consecutive);
            self.origin.set(first as u32);
        })
    }

    /// Makes a direct index whose range has its keys in the middle, if they allow that.
    pub(super) fn try_index_directly(&self) -> Option<()> {
        let (slots, mut numbers) = (self.slot_count() as u64, self.iter().map(|(key, _)| Key::whole(key)?.number()));
        let start = numbers.next()??;
        let (least, most) = numbers.try_fold((start, start), |(least, most), number| {
            Some((least.min(number?), most.max(number?))).filter(|(least, most)| most.abs_diff(*least) < slots)
        })?;
        // Keys most often count up from about zero, and slots below that would then be no use.
        let before = ((slots - 1 - most.abs_diff(least)) / 2).min(u64::try_from(least).unwrap_or(u64::MAX));
        self.clear_index(Indexing::Direct, i32::try_from(least.checked_sub_unsigned(before)?).ok()? as u32);
        for (position, entry) in self.written().iter().enumerate() {
            Key::whole(entry.key.get()).and_then(|key| self.try_enter_dense(key, position));
        }
        Some(())
    }
}
