//! The keys of a map as they were when a loop over it began, without a copy of them.
//!
//! New entries come after those that the loop will visit. A removed one leaves a gap that keeps its key, and notes how
//! many gaps there were before it; so a loop can tell which keys were removed after it began, and still visit those.
//! When the map packs its entries, it leaves the old block to the loops.
//!
//! A loop that passes a run of gaps leaves a link to its end in the side word of the first. So taking the first key
//! of a map is quick however many have been taken before.

use super::check::Memory;
use super::map::{Block, Entry};
use super::object::Head;
use super::{Gc, Heap, Kind, Map, Marker, Value};
use crate::library::{Fault, effort};

/// The bit of a gap's note that says that it has a link.
const LINKED: u32 = 1 << 31;

/// Leads past a run of gaps.
#[repr(C)]
struct Link {
    to: u32,
    /// How many gaps there were when the loop that made it began. An earlier loop must not take it.
    gaps: u32,
}

/// What a loop over a map goes through.
#[repr(C)]
pub struct Keys {
    head: Head,
    /// How many entries had been written when the loop began, and how many of them were gaps.
    end: u32,
    gaps: u32,
    capacity: u32,
    entries: *mut Entry,
}

impl Keys {
    /// The key at a position, if that is still in the map.
    #[inline(always)]
    pub fn try_get(&self, position: usize) -> Option<Value> {
        Some(self.entries().get(position)?.key.get()).filter(|key| key.as_gap().is_none())
    }

    /// The first key from a position on, and the position after it.
    pub fn next(&self, from: usize) -> Option<(Value, usize)> {
        let mut position = from;
        let key = loop {
            effort::spend(1);
            let Some(entry) = self.entries().get(position) else { break None };
            if let Some(key) = self.key_of(entry) {
                break Some(key);
            }
            // SAFETY: a gap that is marked as linked has a link in its side word.
            let link = (entry.key.get().as_gap() >= Some(LINKED)).then(|| unsafe { self.link(position).read() });
            position = link.filter(|link| link.gaps <= self.gaps).map_or(position + 1, |link| link.to as usize);
        };
        if position > from.saturating_add(2) {
            let gap = &self.entries()[from].key;
            gap.set(Value::gap(gap.get().as_gap()? | LINKED));
            // SAFETY: the block has a side word for each entry, and that of a gap has no other use.
            unsafe { self.link(from).write(Link { to: position as u32, gaps: self.gaps }) };
        }
        key.map(|key| (key, position + 1))
    }

    #[inline(always)]
    fn entries(&self) -> &[Entry] {
        // SAFETY: invariant 4; a watched block is neither freed nor packed.
        unsafe { std::slice::from_raw_parts(self.entries, self.end as usize) }
    }

    fn link(&self, position: usize) -> *mut Link {
        Block { entries: self.entries, capacity: self.capacity as usize }.side(position).cast()
    }

    /// The key of an entry, unless it was removed before the loop began.
    #[inline(always)]
    fn key_of(&self, entry: &Entry) -> Option<Value> {
        match entry.key.get().as_gap() {
            None => Some(entry.key.get()),
            Some(note) => (note & !LINKED >= self.gaps).then(|| entry.value.get()),
        }
    }

    /// Marks the keys and the blocks of some loops. Of the loops over a block, the earliest to cover an entry has the fewest
    /// gaps, and so needs its key if any does. Each entry is therefore looked at once, however many loops there are.
    pub(super) fn trace(loops: &mut [Gc<Self>], marker: &mut Marker) {
        loops.sort_unstable_by_key(|keys| (keys.entries, keys.end, keys.gaps));
        for over_block in loops.chunk_by(|a, b| a.entries == b.entries) {
            marker.mark_block(Some(over_block[0].entries.expose_provenance()));
            let mut done = 0;
            for keys in over_block {
                keys.entries()[done..].iter().filter_map(|entry| keys.key_of(entry)).for_each(|key| marker.mark(key));
                done = keys.end as usize;
            }
        }
    }
}

impl Gc<Keys> {
    /// Checks that it fits its memory.
    pub(super) fn check(self, memory: &mut Memory) {
        memory.claim(self.address(), size_of::<Keys>());
        memory.share(self.entries.addr(), Block::bytes(self.capacity as usize));
        let count = self.entries().iter().filter_map(|entry| self.key_of(entry)).count();
        assert_eq!(count as u32, self.end - self.gaps, "a loop has lost a key");
    }
}

impl Heap {
    /// What a loop over a map goes through: its [`Keys`], or a list of them if they are few.
    pub fn keys(&mut self, map: Gc<Map>) -> Result<Value, Fault> {
        let end = map.written().len();
        if end <= self.scale().pick(16, 2) {
            let keys = self.filled_list(map.len(), Value::NIL, || Ok(()))?;
            keys.elements().iter().zip(map.iter()).for_each(|(place, (key, _))| place.set(key));
            return Ok(keys.into());
        }
        let Block { entries, capacity } = map.block();
        map.is_watched.set(true);
        let keys =
            Keys { head: Kind::Keys.into(), end: end as u32, gaps: map.gaps(), capacity: capacity as u32, entries };
        self.make(keys).map(Value::from)
    }
}
