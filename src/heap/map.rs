//! Maps that keep the order of insertion.
//!
//! One block holds the entries, in order, and after them the [index](super::index) that finds them. A removed entry
//! stays behind as a gap until the entries are next packed.

use std::cell::Cell;

use super::check::Memory;
use super::index::{Group, Index};
use super::object::Head;
use super::{BigInt, Gc, Heap, Kind, Text, Value};
use crate::library::Fault;

/// The room that an empty map starts with.
const FIRST_CAPACITY: usize = 4;

#[repr(C)]
struct Entry {
    key: Cell<Value>,
    value: Cell<Value>,
    digest: u64,
}

/// A table from keys to values.
#[repr(C)]
pub struct Map {
    head: Head,
    len: Cell<u32>,
    /// How many entries have been written, gaps included.
    used: Cell<u32>,
    /// How many entries there is room for: a power of two, and at least [`Group::ENTRIES`].
    capacity: Cell<u32>,
    entries: Cell<*mut Entry>,
    /// The position that was found last. A key is most often set just after it was read.
    recent: Cell<u32>,
}

/// A key in the one form that all equal keys share.
#[derive(Clone, Copy)]
struct Key {
    value: Value,
    /// A word that equal keys share, which is what is hashed.
    digest: u64,
    /// Whether it is a string that the digest spells in full. It is then found without a look at any other string.
    is_spelt: bool,
}

impl Key {
    #[inline(always)]
    fn new(value: Value) -> Self {
        match value.to::<Text>() {
            Some(text) => Self::text(text, text.digest()),
            None => Self::other(value),
        }
    }

    /// The same, unless it is a string that has yet to be hashed.
    #[inline(always)]
    fn ready(value: Value) -> Option<Self> {
        match value.to::<Text>() {
            Some(text) => Some(Self::text(text, text.ready_digest()?)),
            None => Some(Self::other(value)),
        }
    }

    #[inline(always)]
    fn text(text: Gc<Text>, digest: u64) -> Self {
        Self { value: text.into(), digest, is_spelt: text.is_spelt_by_digest() }
    }

    #[inline(always)]
    fn other(value: Value) -> Self {
        let value = if value == Value::float(-0.0) { Value::float(0.0) } else { value };
        Self { value, digest: value.to::<BigInt>().map_or(value.to_bits(), |int| int.value as u64), is_spelt: false }
    }

    /// Whether a glance shows that an entry has this key.
    #[inline(always)]
    fn is_plainly_in(self, entry: &Entry) -> bool {
        let key = entry.key.get();
        if self.is_spelt { entry.digest == self.digest && key.to::<Text>().is_some() } else { key == self.value }
    }

    #[inline(always)]
    fn is_in(self, entry: &Entry) -> bool {
        self.is_plainly_in(entry) || entry.digest == self.digest && entry.key.get().equals(self.value)
    }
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
        entries.filter(|(key, _)| *key != Value::ABSENT)
    }

    /// The value for a key.
    #[inline(always)]
    pub fn get(&self, key: Value) -> Option<Value> {
        self.find(Key::new(key)).map(|entry| entry.value.get())
    }

    /// What [`Map::get`] would give, if a glance can tell.
    #[inline(always)]
    pub fn try_get(&self, key: Value) -> Option<Option<Value>> {
        Some(self.glance(Key::ready(key)?)?.map(|entry| entry.value.get()))
    }

    /// The value for a key, if a glance shows that it is the one that was found last.
    #[inline(always)]
    pub fn recent(&self, key: Value) -> Option<&Cell<Value>> {
        let entry = self.written().get(self.recent.get() as usize)?;
        Key::ready(key)?.is_plainly_in(entry).then_some(&entry.value)
    }

    /// Where a key is among the entries. Maps that were filled alike agree on it.
    #[inline(always)]
    pub fn position(&self, key: Value) -> Option<usize> {
        self.find(Key::new(key)).map(|entry| self.position_of(entry))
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

    /// Removes a key, and gives its value.
    pub fn remove(&self, key: Value) -> Option<Value> {
        let key = Key::new(key);
        let entry = self.find(key)?;
        self.index().remove(key.digest, self.position_of(entry));
        entry.key.set(Value::ABSENT);
        let value = entry.value.replace(Value::NIL);
        self.len.set(self.len.get() - 1);
        if self.len() < self.written().len() / 8 {
            // SAFETY: the map's own block has room for fewer entries than before.
            unsafe { self.pack(Self::capacity_for(2 * self.len())) };
        }
        Some(value)
    }

    pub(super) fn block(&self) -> usize {
        self.entries.get().expose_provenance()
    }

    fn block_bytes(capacity: usize) -> usize {
        capacity.saturating_mul(size_of::<Entry>() + size_of::<Group>() / Group::ENTRIES)
    }

    fn capacity_for(count: usize) -> usize {
        if count == 0 { FIRST_CAPACITY } else { count.next_power_of_two().max(Group::ENTRIES) }
    }

    #[inline(always)]
    fn written(&self) -> &[Entry] {
        // SAFETY: invariant 4.
        unsafe { std::slice::from_raw_parts(self.entries.get(), self.used.get() as usize) }
    }

    #[inline(always)]
    fn position_of(&self, entry: &Entry) -> usize {
        (std::ptr::from_ref(entry).addr() - self.entries.get().addr()) / size_of::<Entry>()
    }

    #[inline(always)]
    fn index(&self) -> Index<'_> {
        // SAFETY: invariant 4, and the capacity is a power of two that fills at least one group.
        unsafe { Index::new(self.entries.get().add(self.capacity.get() as usize).cast(), self.capacity.get()) }
    }

    #[inline(always)]
    fn find(&self, key: Key) -> Option<&Entry> {
        self.glance(key).unwrap_or_else(|| self.search(key.value))
    }

    /// What [`Map::find`] would give, if the index's first guess settles it.
    #[inline(always)]
    fn glance(&self, key: Key) -> Option<Option<&Entry>> {
        let (position, is_last) = self.index().first_guess(key.digest);
        let Some(entry) = self.written().get(position) else { return is_last.then_some(None) };
        self.recent.set(position as u32);
        key.is_plainly_in(entry).then_some(Some(entry))
    }

    #[inline(never)]
    fn search(&self, key: Value) -> Option<&Entry> {
        let key = Key::new(key);
        self.index().find(key.digest, |position| self.written().get(position).filter(|entry| key.is_in(entry)))
    }

    /// # Safety
    ///
    /// There must be room for another entry.
    #[inline(always)]
    unsafe fn append(&self, key: Key, value: Value) {
        let position = self.used.get();
        self.index().insert(key.digest, position);
        let entry = Entry { key: key.value.into(), value: value.into(), digest: key.digest };
        // SAFETY: the caller's promise.
        unsafe { self.entries.get().add(position as usize).write(entry) };
        self.used.set(position + 1);
    }

    /// Closes the gaps between the entries, and makes the index anew.
    ///
    /// # Safety
    ///
    /// The block must have room for `capacity`, which [`Map::capacity_for`] gave for at least the length.
    unsafe fn pack(&self, capacity: usize) {
        let (block, written) = (self.entries.get(), self.used.replace(self.len.get()));
        // SAFETY: the caller's promise. Entries only move down, and the index is written after all have moved.
        unsafe {
            let entries = (0..written as usize).map(|index| block.add(index));
            let live = entries.filter(|&entry| (*entry).key.get() != Value::ABSENT);
            live.enumerate().for_each(|(index, entry)| block.add(index).copy_from(entry, 1));
            let groups = block.add(capacity).cast::<Group>();
            (0..capacity / Group::ENTRIES).for_each(|group| groups.add(group).write(Group::default()));
        }
        self.capacity.set(capacity as u32);
        let index = self.index();
        self.written().iter().zip(0..).for_each(|(entry, position)| index.insert(entry.digest, position));
    }
}

impl Gc<Map> {
    /// Checks that it fits its memory, and finds each of its keys.
    pub(super) fn check(self, memory: &mut Memory) {
        memory.claim(self.address(), size_of::<Map>());
        memory.claim(self.block(), Map::block_bytes(self.capacity.get() as usize));
        assert!(self.used <= self.capacity && self.iter().count() == self.len(), "a map's counts are wrong");
        let is_found = |(key, value)| self.search(key).is_some_and(|entry| entry.value.get() == value);
        assert!(self.iter().all(is_found), "a map has lost a key");
    }
}

impl Heap {
    /// An empty map with room for `count` entries.
    pub fn map(&mut self, count: usize) -> Result<Gc<Map>, Fault> {
        let capacity = Map::capacity_for(count);
        let block = self.allocate(Map::block_bytes(capacity))?.as_ptr().cast::<Entry>();
        let (len, used, recent) = Default::default();
        let map = Map { head: Kind::Map.into(), len, used, capacity: 0.into(), entries: block.into(), recent };
        // SAFETY: the block was made for this capacity.
        unsafe { map.pack(capacity) };
        self.make(map)
    }

    /// A map with the keys of another, which has no gaps, and with these values in their order.
    pub fn map_like(&mut self, model: Gc<Map>, values: &[Value]) -> Result<Gc<Map>, Fault> {
        let bytes = Map::block_bytes(model.capacity.get() as usize);
        let block = self.allocate(bytes)?.as_ptr();
        // SAFETY: both blocks have that size (invariant 4), and nothing in one depends on its address.
        unsafe { block.copy_from_nonoverlapping(model.entries.get().cast(), bytes) };
        let [len, used, capacity, recent] = [&model.len, &model.used, &model.capacity, &model.recent].map(Cell::clone);
        let map = Map { head: Kind::Map.into(), len, used, capacity, entries: block.cast::<Entry>().into(), recent };
        map.written().iter().zip(values).for_each(|(entry, &value)| entry.value.set(value));
        self.make(map)
    }

    /// Sets the value for a key.
    #[inline(always)]
    pub fn set_entry(&mut self, map: Gc<Map>, key: Value, value: Value) -> Result<(), Fault> {
        let key = Key::new(key);
        if let Some(entry) = map.find(key) {
            entry.value.set(value);
            return Ok(());
        }
        if key.value == Value::NIL || key.value.as_float().is_some_and(f64::is_nan) {
            return Err(Fault::bad_key());
        }
        if map.used == map.capacity {
            self.grow_map(map)?;
        }
        // SAFETY: there was room, or it has just been made.
        unsafe { map.append(key, value) };
        map.len.set(map.len.get() + 1);
        Ok(())
    }

    /// Makes room for half as many entries again, by closing gaps if that is enough.
    #[inline(never)]
    fn grow_map(&mut self, map: Gc<Map>) -> Result<(), Fault> {
        let capacity = Map::capacity_for(map.len() + map.len() / 2 + 2);
        // SAFETY: the block belongs to this map alone (invariant 4), and has room for this capacity before it is packed.
        unsafe {
            if capacity > map.capacity.get() as usize {
                map.entries.set(self.enlarge(map.entries.get(), map.written().len(), Map::block_bytes(capacity))?);
            }
            map.pack(capacity);
        }
        Ok(())
    }
}
