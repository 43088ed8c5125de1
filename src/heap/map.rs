//! Maps that keep the order of insertion.
//!
//! One block holds the entries, in order, and after them the buckets. A bucket starts a chain through the entries. A
//! removed entry stays behind as a gap until the entries are next packed.

use std::cell::Cell;

use super::object::Head;
use super::{BigInt, Gc, Heap, Kind, Text, Value};
use crate::library::Fault;

/// The room that an empty map starts with.
const FIRST_CAPACITY: usize = 4;
/// Ends a chain. All its bytes are the same, so buckets can be filled with it bytewise.
const END: u32 = u32::MAX;

#[repr(C)]
struct Entry {
    key: Cell<Value>,
    value: Cell<Value>,
    hash: u32,
    next: Cell<u32>,
}

/// A table from keys to values.
#[repr(C)]
pub struct Map {
    head: Head,
    len: Cell<u32>,
    /// How many entries have been written, gaps included.
    used: Cell<u32>,
    /// How many entries there is room for: a power of two.
    capacity: Cell<u32>,
    entries: Cell<*mut Entry>,
    buckets: Cell<*mut Cell<u32>>,
}

/// How many buckets there are for each entry. Short chains save more mispredicted branches than the room costs.
const BUCKETS_PER_ENTRY: usize = 2;

/// A key in the one form that all equal keys share, and its hash.
#[derive(Clone, Copy)]
struct Key {
    value: Value,
    hash: u32,
}

/// Hashes a word. Whole numbers differ in the high bits of a double, addresses in the middle and short strings in the
/// low bits, so all are folded together.
#[inline(always)]
pub fn scramble(bits: u64) -> u32 {
    let product = u128::from(bits ^ bits >> 32) * 0x9E37_79B9_7F4A_7C15;
    (((product >> 64) as u64 ^ product as u64) >> 32) as u32
}

impl Key {
    #[inline(always)]
    fn new(value: Value) -> Self {
        if let Some(text) = value.to::<Text>() {
            return Self { value, hash: text.hash() };
        }
        let value = if value.float_or_nan() == 0.0 { Value::float(0.0) } else { value };
        let bits = value.to::<BigInt>().map_or(value.to_bits(), |int| int.value as u64);
        Self { value, hash: scramble(bits) }
    }

    #[inline(always)]
    fn is_in(self, entry: &Entry) -> bool {
        let key = entry.key.get();
        key == self.value || entry.hash == self.hash && key.equals(self.value)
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

    /// Where a key is among the entries. Maps that were filled alike agree on it.
    #[inline(always)]
    pub fn position(&self, key: Value) -> Option<usize> {
        let entry = self.find(Key::new(key))?;
        Some((std::ptr::from_ref(entry).addr() - self.entries.get().addr()) / size_of::<Entry>())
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
        let mut link = self.bucket(key.hash);
        let entry = loop {
            let entry = self.written().get(link.get() as usize)?;
            if key.is_in(entry) {
                break entry;
            }
            link = &entry.next;
        };
        link.set(entry.next.get());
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
        capacity.saturating_mul(size_of::<Entry>() + BUCKETS_PER_ENTRY * size_of::<u32>())
    }

    fn capacity_for(count: usize) -> usize {
        if count == 0 { FIRST_CAPACITY } else { count.next_power_of_two() }
    }

    #[inline(always)]
    fn written(&self) -> &[Entry] {
        // SAFETY: invariant 4.
        unsafe { std::slice::from_raw_parts(self.entries.get(), self.used.get() as usize) }
    }

    #[inline(always)]
    fn bucket(&self, hash: u32) -> &Cell<u32> {
        let index = hash as usize & (BUCKETS_PER_ENTRY * self.capacity.get() as usize - 1);
        // SAFETY: the index is below the number of buckets (invariant 4).
        unsafe { &*self.buckets.get().add(index) }
    }

    #[inline(always)]
    fn find(&self, key: Key) -> Option<&Entry> {
        let mut index = self.bucket(key.hash).get();
        loop {
            let entry = self.written().get(index as usize)?;
            if key.is_in(entry) {
                return Some(entry);
            }
            index = entry.next.get();
        }
    }

    /// # Safety
    ///
    /// There must be room for another entry.
    #[inline(always)]
    unsafe fn append(&self, key: Key, value: Value) {
        let index = self.used.get();
        let next = self.bucket(key.hash).replace(index).into();
        let entry = Entry { key: key.value.into(), value: value.into(), hash: key.hash, next };
        // SAFETY: the caller's promise.
        unsafe { self.entries.get().add(index as usize).write(entry) };
        self.used.set(index + 1);
    }

    /// Closes the gaps between the entries, and makes the buckets anew.
    ///
    /// # Safety
    ///
    /// The block must have room for `capacity`, which is a power of two and at least the length.
    unsafe fn pack(&self, capacity: usize) {
        let (block, written) = (self.entries.get(), self.used.replace(self.len.get()));
        // SAFETY: the caller's promise. Entries only move down, and the buckets are written after all have moved.
        unsafe {
            let entries = (0..written as usize).map(|index| block.add(index));
            let live = entries.filter(|&entry| (*entry).key.get() != Value::ABSENT);
            live.enumerate().for_each(|(index, entry)| block.add(index).copy_from(entry, 1));
            self.buckets.set(block.add(capacity).cast());
            self.buckets.get().write_bytes(END as u8, BUCKETS_PER_ENTRY * capacity);
        }
        self.capacity.set(capacity as u32);
        for (entry, index) in self.written().iter().zip(0..) {
            entry.next.set(self.bucket(entry.hash).replace(index));
        }
    }
}

impl Heap {
    /// An empty map with room for `count` entries.
    pub fn map(&mut self, count: usize) -> Result<Gc<Map>, Fault> {
        let capacity = Map::capacity_for(count);
        let block = self.allocate(Map::block_bytes(capacity))?.as_ptr().cast::<Entry>();
        let (len, used, buckets) = Default::default();
        let map = Map { head: Kind::Map.into(), len, used, capacity: 0.into(), entries: block.into(), buckets };
        // SAFETY: the block was made for this capacity.
        unsafe { map.pack(capacity) };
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
