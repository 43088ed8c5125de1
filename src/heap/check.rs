//! The heap's check of itself, which follows each collection while its thresholds are tiny.
//!
//! Every object that was traced claims its memory. Each claim must be on a whole allocation that is large enough, no
//! allocation may be claimed twice unless it is made to be shared, and all that survived must have been claimed.

use super::arena::{ARENA_BYTES, FIRST_CELL};
use super::{
    BigInt, Bound, Boxed, Class, Closure, Foreign, Heap, Instance, Keys, Kind, List, Map, Module, Pair, Record, Text,
    Value, large, space,
};

/// What the heap has allocated, and who has claimed it.
pub(super) struct Memory {
    /// The size of the cells of each arena, and of each large allocation, by its address.
    sizes: foldhash::HashMap<usize, usize>,
    /// Whether each claim may be shared.
    claims: foldhash::HashMap<usize, bool>,
    claimed: usize,
}

impl Memory {
    /// Checks that `address` is that of a surviving allocation of at least `bytes`, and gives its size.
    pub fn holds(&self, address: usize, bytes: usize) -> usize {
        let (is_large, offset) = (large::is_large(address), address % ARENA_BYTES);
        let size = *self.sizes.get(&if is_large { address } else { address - offset }).expect("reached freed memory");
        assert!(is_large || offset >= FIRST_CELL && (offset - FIRST_CELL).is_multiple_of(size), "reached into a cell");
        // SAFETY: it has just been found to be a whole allocation.
        assert!(is_large || unsafe { space::is_marked(address) }, "a live cell is unmarked");
        assert!(bytes <= size, "{bytes} bytes are kept in {size}");
        size
    }

    /// Claims an allocation that has one owner.
    pub fn claim(&mut self, address: usize, bytes: usize) {
        self.add(address, bytes, false);
    }

    /// Claims an allocation that may have several.
    pub fn share(&mut self, address: usize, bytes: usize) {
        self.add(address, bytes, true);
    }

    fn add(&mut self, address: usize, bytes: usize, is_shared: bool) {
        let size = self.holds(address, bytes);
        match self.claims.insert(address, is_shared) {
            Some(was_shared) => assert!(was_shared && is_shared, "an allocation has two owners"),
            None => self.claimed += size,
        }
    }

    fn claim_object(&mut self, value: Value) {
        // SAFETY: only objects are traced.
        let address = unsafe { value.assume::<u8>() }.address();
        self.holds(address, 0);
        let bytes = match value.kind() {
            _ if let Some(text) = value.to::<Text>() => return text.check(self),
            _ if let Some(list) = value.to::<List>() => return list.check(self),
            _ if let Some(map) = value.to::<Map>() => return map.check(self),
            _ if let Some(keys) = value.to::<Keys>() => return keys.check(self),
            _ if let Some(instance) = value.to::<Instance>() => return instance.check(self),
            _ if let Some(closure) = value.to::<Closure>() => size_of::<Closure>() + size_of_val(closure.captures()),
            _ if let Some(record) = value.to::<Record>() => size_of::<Record>() + size_of_val(record.fields()),
            _ if let Some(int) = value.to::<BigInt>() => {
                assert!(Value::small_int(int.value).is_none(), "a small integer is boxed");
                size_of::<BigInt>()
            }
            _ if let Some(tuple) = value.to::<super::Tuple>() => {
                size_of::<super::Tuple>() + size_of_val(tuple.elements())
            }
            _ if let Some(wide) = value.to::<super::Wide>() => {
                size_of::<super::Wide>() + size_of_val(wide.big().digits)
            }
            _ if let Some(bytes) = value.to::<super::Bytes>() => size_of::<super::Bytes>() + bytes.cells().len(),
            Some(Kind::Boxed) => size_of::<Boxed>(),
            Some(Kind::Fiber) => size_of::<super::Fiber>(),
            Some(Kind::Class) => size_of::<Class>(),
            Some(Kind::Bound) => size_of::<Bound>(),
            Some(Kind::Module) => size_of::<Module>(),
            Some(Kind::Foreign) => size_of::<Foreign>(),
            Some(Kind::HostObject) => size_of::<super::HostObject>(),
            _ => size_of::<Pair>(),
        };
        self.claim(address, bytes);
    }
}

impl Heap {
    /// Panics unless the objects that were traced keep the invariants, and account for the `live` bytes.
    pub(super) fn check(&self, traced: &[Value], live: usize) {
        let sizes = self.space.arenas().map(|(arena, cell)| (arena.start(), cell)).chain(self.space.large()).collect();
        let mut memory = Memory { sizes, claims: Default::default(), claimed: 0 };
        traced.iter().for_each(|&value| memory.claim_object(value));
        assert_eq!(memory.claimed, live, "memory survived that no object claims");
        let owners =
            traced.iter().filter(|value| matches!(value.kind(), Some(Kind::Class | Kind::Fiber | Kind::Foreign)));
        assert_eq!(owners.count(), self.owners.len(), "the list of owners is wrong");
        self.strings.check(&memory);
    }
}
