//! Maps that keep the order of insertion.
//!
//! ```text
//! | entries, in order | a side word for each | index |
//! ```
//!
//! A [hash index](super::index) finds an entry, unless the keys are [dense](super::dense). The side word of a string is
//! its digest; other keys leave theirs untouched. A removed entry stays behind as a gap until the entries are next
//! packed, and tells [loops](super::keys) what it was.

use std::cell::Cell;
use std::mem::MaybeUninit;

use super::check::Memory;
use super::index::{Group, Probe};
use super::key::{Form, Key};
use super::{Gc, Heap, Kind, Text, Value};
use crate::library::{Fault, effort};

/// The room that an empty map starts with.
const FIRST_CAPACITY: usize = 4;
/// The room that a map may keep however few entries it has.
const SLACK: usize = 32;

/// A key and its value, or else a [gap](Value::gap) and the key that was removed.
#[repr(C)]
#[derive(Clone)]
pub(super) struct Entry {
    pub key: Cell<Value>,
    pub value: Cell<Value>,
}

/// The memory of a map.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub entries: *mut Entry,
    /// How many entries there is room for: a power of two, and at least [`Group::ENTRIES`].
    pub capacity: usize,
}

impl Block {
    pub fn bytes(capacity: usize) -> usize {
        capacity.saturating_mul(size_of::<Entry>() + size_of::<u64>() + size_of::<Group>() / Group::ENTRIES)
    }

    #[inline(always)]
    pub fn side(self, position: usize) -> *mut u64 {
        self.entries.wrapping_add(self.capacity).cast::<u64>().wrapping_add(position)
    }

    #[inline(always)]
    pub fn groups(self) -> *mut Group {
        self.side(self.capacity).cast()
    }
}

/// How a map finds its keys. Packing picks the best that they allow, and a new key that does not fit brings on the next
/// best. So an index is made at most three times for each packing.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
#[repr(u8)]
pub(super) enum Indexing {
    /// By a hash table.
    #[default]
    Hashed,
    /// By a slot for each whole number in a range.
    Direct,
    /// By their order: each is one more than the one before.
    Consecutive,
}

/// A table from keys to values.
#[repr(C)]
#[derive(Clone)]
pub struct Map {
    kind: Kind,
    /// Whether it has ever had a string as a key.
    has_texts: Cell<bool>,
    /// Whether a loop may be reading its block, which must then be left as it is when the entries are packed.
    pub(super) is_watched: Cell<bool>,
    /// With the three fields above, this stands for a head.
    pub(super) indexing: Cell<Indexing>,
    len: Cell<u32>,
    /// How many entries have been written, gaps included.
    used: Cell<u32>,
    capacity: Cell<u32>,
    entries: Cell<*mut Entry>,
    /// The position that was found last. A key is most often set just after it was read.
    recent: Cell<u32>,
    /// The seed of a hash table, or the first number of a dense map's range.
    pub(super) origin: Cell<u32>,
}

/// What the first probe of the index shows of a key.
enum FirstProbe {
    At(usize),
    Absent,
}

impl Map {
    /// How many entries it has.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len.get() as usize
    }

    /// Its keys and values, oldest first. The map must not change meanwhile.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        let entries = self.written().iter().map(|entry| (entry.key.get(), entry.value.get()));
        entries.filter(|(key, _)| key.as_gap().is_none())
    }

    /// The value for a key.
    #[inline(always)]
    pub fn get(&self, key: Value) -> Option<Value> {
        Some(self.value_at(self.position(key)?)?.get())
    }

    /// What [`Map::get`] would give, if the first probe can tell.
    #[inline(always)]
    pub fn try_get(&self, key: Value) -> Option<Option<Value>> {
        if self.is_hashed() { self.try_get_hashed(key) } else { self.try_get_dense(key) }
    }

    /// The same, if its index is a hash table.
    #[inline(always)]
    pub fn try_get_hashed(&self, key: Value) -> Option<Option<Value>> {
        if !self.is_hashed() {
            return None;
        }
        Key::if_ready(
            key,
            #[inline(always)]
            |key| match self.first_probe(key)? {
                FirstProbe::At(position) => Some(Some(self.value_at(position)?.get())),
                FirstProbe::Absent => Some(None),
            },
        )
    }

    /// The value for a key, if a quick comparison shows that it is the one that was found last.
    #[inline(always)]
    pub fn recent(&self, key: Value) -> Option<&Cell<Value>> {
        let position = self.recent.get() as usize;
        let entry = self.written().get(position)?;
        let is_same_short_text =
            || key.to::<Text>().and_then(Gc::word).is_some_and(|word| self.has_digest(position, word));
        (entry.key.get() == key || is_same_short_text()).then_some(&entry.value)
    }

    /// Where a key is among the entries. Maps that were filled alike agree on it.
    #[inline(always)]
    pub fn position(&self, key: Value) -> Option<usize> {
        self.find(Key::new(key))
    }

    /// The value at a position.
    #[inline(always)]
    pub fn value_at(&self, position: usize) -> Option<&Cell<Value>> {
        self.written().get(position).map(|entry| &entry.value)
    }

    /// The value at a position, if the key there is this very one.
    #[inline(always)]
    pub fn guess(&self, position: usize, key: Value) -> Option<&Cell<Value>> {
        self.written().get(position).filter(|entry| entry.key.get() == key).map(|entry| &entry.value)
    }

    /// Sets the value for a key, if the first probe can tell where it goes and there is room.
    #[inline(always)]
    pub fn try_set(&self, key: Value, value: Value) -> Option<()> {
        Key::if_ready(
            key,
            #[inline(always)]
            |key| {
                if let FirstProbe::At(position) = self.first_probe(key)? {
                    return self.value_at(position).map(|place| place.set(value));
                }
                if self.used == self.capacity || !key.is_allowed() {
                    return None;
                }
                self.try_enter(key)?;
                // SAFETY: there is room.
                unsafe { self.append(key, value) };
                Some(())
            },
        )
    }

    /// What [`Heap::remove_entry`] would do, if the first probe can tell and the map is to keep its room.
    #[inline(always)]
    pub fn try_remove(&self, key: Value) -> Option<Option<Value>> {
        if self.is_sparse(SLACK) {
            return None;
        }
        Key::if_ready(
            key,
            #[inline(always)]
            |key| {
                let FirstProbe::At(position) = self.first_probe(key)? else { return Some(None) };
                if self.is_hashed() {
                    self.probe(key.digest).try_remove(position)?
                } else {
                    self.forget_dense(key)
                }
                Some(self.leave_gap(position))
            },
        )
    }

    #[inline(always)]
    pub(super) fn block(&self) -> Block {
        Block { entries: self.entries.get(), capacity: self.capacity.get() as usize }
    }

    #[inline(always)]
    pub(super) fn written(&self) -> &[Entry] {
        // SAFETY: invariant 4.
        unsafe { std::slice::from_raw_parts(self.entries.get(), self.used.get() as usize) }
    }

    /// How many entries have been removed since they were last packed.
    #[inline(always)]
    pub(super) fn gaps(&self) -> u32 {
        self.used.get() - self.len.get()
    }

    fn capacity_for(count: usize) -> usize {
        if count == 0 { FIRST_CAPACITY } else { count.next_power_of_two().max(Group::ENTRIES) }
    }

    #[inline(always)]
    fn is_sparse(&self, slack: usize) -> bool {
        8 * self.len() + slack < self.capacity.get() as usize
    }

    #[inline(always)]
    fn is_hashed(&self) -> bool {
        self.indexing.get() == Indexing::Hashed
    }

    /// Tells the index that a key is to be the next entry, if that takes no search and no other index.
    #[inline(always)]
    fn try_enter(&self, key: Key) -> Option<()> {
        let position = self.written().len();
        if self.is_hashed() { self.probe(key.digest).try_insert(position) } else { self.try_enter_dense(key, position) }
    }

    /// Where a digest belongs in its index, which is a hash table.
    #[inline(always)]
    fn probe(&self, digest: u64) -> Probe<'_> {
        // SAFETY: invariant 4, and the capacity is a power of two that fills at least one group.
        unsafe { Probe::new(self.block().groups(), self.capacity.get(), self.origin.get(), digest) }
    }

    /// Whether the key at a position is a string with this digest.
    #[inline(always)]
    fn has_digest(&self, position: usize, digest: u64) -> bool {
        let is_text = self.written().get(position).is_some_and(|entry| entry.key.get().to::<Text>().is_some());
        // SAFETY: the side word of a string has been written.
        is_text && unsafe { self.block().side(position).read() } == digest
    }

    /// Whether the entry at a position has this key.
    #[inline(always)]
    fn has_at(&self, position: usize, key: Key) -> bool {
        let Some(found) = self.written().get(position).map(|entry| entry.key.get()) else { return false };
        found == key.value
            || match (key.value.to::<Text>(), found.to::<Text>()) {
                (Some(text), Some(found)) => {
                    self.has_digest(position, key.digest) && (key.form == Form::Short || text.equals(found))
                }
                _ => (key.value.is_integer_or_tuple() || found.is_integer_or_tuple()) && key.value.is_equivalent(found),
            }
    }

    /// What [`Map::find`] would give, if the first probe of the index decides it.
    #[inline(always)]
    fn first_probe(&self, key: Key) -> Option<FirstProbe> {
        if !self.is_hashed() {
            return Some(self.find_dense(key).map_or(FirstProbe::Absent, FirstProbe::At));
        }
        let (position, is_last) = self.probe(key.digest).first_guess();
        let Some(entry) = self.written().get(position) else { return is_last.then_some(FirstProbe::Absent) };
        self.recent.set(position as u32);
        let is_there = match key.form {
            Form::Short => self.has_digest(position, key.digest),
            _ => entry.key.get() == key.value,
        };
        is_there.then_some(FirstProbe::At(position))
    }

    #[inline(always)]
    fn find(&self, key: Key) -> Option<usize> {
        if !self.is_hashed() {
            return self.find_dense(key.for_dense());
        }
        let (position, is_last) = self.probe(key.digest).first_guess();
        if position >= self.written().len() && is_last {
            return None;
        }
        self.note(if self.has_at(position, key) { position } else { self.search(key.value)? })
    }

    /// Remembers a position as the one that was found last, and gives it, if there is an entry there.
    #[inline(always)]
    pub(super) fn note(&self, position: usize) -> Option<usize> {
        self.written().get(position)?;
        self.recent.set(position as u32);
        Some(position)
    }

    #[inline(never)]
    fn search(&self, key: Value) -> Option<usize> {
        let key = Key::new(key);
        self.probe(key.digest).find(|position| self.has_at(position, key))
    }

    /// Writes the next entry, which the index has been told of.
    ///
    /// # Safety
    ///
    /// There must be room for it.
    #[inline(always)]
    unsafe fn append(&self, key: Key, value: Value) {
        let (block, position) = (self.block(), self.written().len());
        // SAFETY: the caller's promise.
        unsafe {
            block.entries.add(position).write(Entry { key: key.value.into(), value: value.into() });
            if key.form != Form::Whole && key.value.to::<Text>().is_some() {
                block.side(position).write(key.digest);
                self.has_texts.set(true);
            }
        }
        self.used.set(position as u32 + 1);
        self.len.set(self.len.get() + 1);
    }

    /// Removes an entry that the index has let go of, and gives its value.
    #[inline(always)]
    fn leave_gap(&self, position: usize) -> Option<Value> {
        let entry = self.written().get(position)?;
        let key = entry.key.replace(Value::gap(self.gaps()));
        self.len.set(self.len.get() - 1);
        Some(entry.value.replace(key))
    }

    /// Moves the entries to a block without their gaps, and makes its index.
    ///
    /// # Safety
    ///
    /// `from` must hold its entries. `to` must be allocated, with more room than its length, and either be apart from
    /// `from`, or start where that does and have at least its capacity.
    unsafe fn pack(&self, from: Block, to: Block, seed: u32) {
        let (written, has_texts) = (self.used.replace(self.len.get()) as usize, self.has_texts.get());
        effort::spend(written);
        // SAFETY: the caller's promise. Within one block, side words move down or to where nothing is yet, entries move
        // down, and the index is written after all have moved. A gap is copied too, and then overwritten or left out.
        unsafe {
            if from.entries != to.entries || has_texts || written > self.len() {
                let mut kept = 0;
                for position in 0..written {
                    let entry = from.entries.add(position).read();
                    if has_texts {
                        to.side(kept)
                            .cast::<MaybeUninit<u64>>()
                            .write(from.side(position).cast::<MaybeUninit<u64>>().read());
                    }
                    let is_kept = entry.key.get().as_gap().is_none();
                    to.entries.add(kept).write(entry);
                    kept += usize::from(is_kept);
                }
            }
        }
        self.entries.set(to.entries);
        self.capacity.set(to.capacity as u32);
        self.try_index_by_order().or_else(|| self.try_index_directly()).unwrap_or_else(|| self.hash_keys(seed));
    }

    /// Begins an empty index.
    pub(super) fn clear_index(&self, indexing: Indexing, origin: u32) {
        let block = self.block();
        effort::spend(block.capacity);
        // SAFETY: the block has the room for these (invariant 4).
        (0..block.capacity / Group::ENTRIES).for_each(|at| unsafe { block.groups().add(at).write(Group::default()) });
        self.indexing.set(indexing);
        self.origin.set(origin);
    }

    /// Makes its index anew, as a hash table.
    fn hash_keys(&self, seed: u32) {
        self.clear_index(Indexing::Hashed, seed);
        let block = self.block();
        for (position, entry) in self.written().iter().enumerate() {
            let digest = match entry.key.get() {
                // SAFETY: the side word of a string has been written.
                text if text.to::<Text>().is_some() => unsafe { block.side(position).read() },
                gap if gap.as_gap().is_some() => continue,
                other => Key::new(other).digest,
            };
            // SAFETY: as for `probe`, which would read the map again after each store.
            let probe = unsafe { Probe::new(block.groups(), block.capacity as u32, seed, digest) };
            probe.try_insert(position).unwrap_or_else(|| probe.insert(position));
        }
    }
}

impl Gc<Map> {
    /// Checks that it fits its memory, and finds each of its keys.
    pub(super) fn check(self, memory: &mut Memory) {
        memory.claim(self.address(), size_of::<Map>());
        let claim = if self.is_watched.get() { Memory::share } else { Memory::claim };
        claim(memory, self.entries.get().addr(), Block::bytes(self.block().capacity));
        assert!(self.used <= self.capacity && self.iter().count() == self.len(), "a map's counts are wrong");
        for (position, entry) in self.written().iter().enumerate() {
            let key = entry.key.get();
            assert!(key.as_gap().is_some() || self.position(key) == Some(position), "a map has lost a key");
        }
    }
}

impl Heap {
    /// A fault that was found at the tiny scale should show again, so there it is no secret.
    fn seed(&self) -> u32 {
        self.scale().pick(self.seed, 0)
    }

    fn block(&mut self, capacity: usize) -> Result<Block, Fault> {
        let entries = self.allocate(Block::bytes(capacity))?.as_ptr().cast::<Entry>();
        entries.expose_provenance();
        Ok(Block { entries, capacity })
    }

    /// An empty map with room for `count` entries.
    pub fn map(&mut self, count: usize) -> Result<Gc<Map>, Fault> {
        let block = self.block(Map::capacity_for(count))?;
        let (has_texts, is_watched, indexing, len, used, recent, origin) = Default::default();
        let (kind, capacity, entries) = (Kind::Map, Cell::new(block.capacity as u32), Cell::new(block.entries));
        let map = Map { kind, has_texts, is_watched, indexing, len, used, capacity, entries, recent, origin };
        map.clear_index(Indexing::Hashed, self.seed());
        self.make(map)
    }

    /// A map with the keys of another, which has no gaps, and with these values in their order.
    pub fn map_like(&mut self, model: Gc<Map>, values: &[Value]) -> Result<Gc<Map>, Fault> {
        let Block { entries, capacity } = self.block(model.block().capacity)?;
        // SAFETY: both blocks have that size (invariant 4), and nothing in one depends on its address.
        unsafe { entries.cast::<u8>().copy_from_nonoverlapping(model.entries.get().cast(), Block::bytes(capacity)) };
        let map = Map { entries: entries.into(), ..Map::clone(&model) };
        map.written().iter().zip(values).for_each(|(entry, &value)| entry.value.set(value));
        self.make(map)
    }

    /// Sets the value for a key.
    #[inline(always)]
    pub fn set_entry(&mut self, map: Gc<Map>, key: Value, value: Value) -> Result<(), Fault> {
        let key = Key::new(key);
        let recent = Some(map.recent.get() as usize).filter(|&position| map.has_at(position, key));
        if let Some(place) = recent.or_else(|| map.find(key)).and_then(|position| map.value_at(position)) {
            place.set(value);
            return Ok(());
        }
        if !key.is_allowed() {
            return Err(Fault::bad_key());
        }
        if map.used == map.capacity {
            // Closing the gaps may be enough.
            self.resize_map(map, Map::capacity_for(map.len() + map.len() / 2 + 2).max(map.block().capacity))?;
        }
        while map.try_enter(key).is_none() {
            match map.indexing.get() {
                Indexing::Consecutive if map.try_index_directly().is_some() => {}
                Indexing::Consecutive | Indexing::Direct => map.hash_keys(self.seed()),
                Indexing::Hashed => {
                    map.probe(key.digest).insert(map.written().len());
                    break;
                }
            }
        }
        // SAFETY: there was room, or it has just been made.
        unsafe { map.append(key, value) };
        Ok(())
    }

    /// The same for a handler: it does nothing if a collection is due, or if it would fail.
    #[inline(never)]
    pub fn try_set_entry(&mut self, map: Gc<Map>, key: Value, value: Value) -> Option<()> {
        self.may_allocate().then(|| self.set_entry(map, key, value).ok())?
    }

    /// Removes a key, and gives its value. A map that is mostly empty gives room back.
    pub fn remove_entry(&mut self, map: Gc<Map>, key: Value) -> Option<Value> {
        let key = Key::new(key);
        let position = map.find(key)?;
        if map.is_hashed() {
            map.probe(key.digest).remove(position)
        } else {
            map.forget_dense(key.for_dense())
        }
        let value = map.leave_gap(position);
        if map.is_sparse(self.scale().pick(SLACK, FIRST_CAPACITY)) {
            // Without the memory for a smaller block, it just keeps the one that it has.
            _ = self.resize_map(map, Map::capacity_for(2 * map.len()));
        }
        value
    }

    /// Packs a map's entries, with room for more than it has.
    #[inline(never)]
    fn resize_map(&mut self, map: Gc<Map>, capacity: usize) -> Result<(), Fault> {
        let (mut old, seed) = (map.block(), self.seed());
        // SAFETY: each way has the new block allocated. One that is not watched belongs to this map alone (invariant 4).
        unsafe {
            if map.is_watched.get() || capacity < old.capacity {
                map.pack(old, self.block(capacity)?, seed);
                if !map.is_watched.replace(false) {
                    self.space.release(old.entries.addr());
                }
                return Ok(());
            }
            if capacity > old.capacity {
                let kept = (old.groups().addr() - old.entries.addr()) / size_of::<u64>();
                old.entries = self.enlarge(old.entries.cast::<u64>(), kept, Block::bytes(capacity))?.cast();
            }
            map.pack(old, Block { capacity, ..old }, seed);
        }
        Ok(())
    }
}
