//! Values, objects, and the collector.
//!
//! The [collector](collect) marks and sweeps. It knows every root exactly, and never moves an object. Each arena has a
//! bitmap of marks, and sweeping is the allocator's search for the next run of unmarked cells, so a dead object is
//! touched only if it owns native memory.
//!
//! # Invariants
//!
//! 1. **Allocation never collects.** Only [`Heap::collect`] frees an object, and its caller names every root. Code
//!    between two collections may therefore hold values anywhere.
//! 2. **A [`Value`] or [`Gc`] that is used points to a live object of its type**, in the heap that it is used with:
//!    it was made since the last collection, or was reachable from the roots of that one.
//! 3. **A double in a [`Value`] is never a NaN with a payload**, so it cannot be mistaken for a tagged value.
//! 4. **An object's counts describe its memory.** Whatever they cover is allocated and initialised, and a block that
//!    hangs off a list, map or instance belongs to that object alone, unless it is a map's and marked as watched. So a
//!    block that is left behind may be freed at once, and no slice of it may be held while its owner changes size.
//! 5. **An address tells where its mark is.** A cell in an arena is a multiple of 16, and its arena starts at the
//!    multiple of 32 KiB below it. A large allocation is 8 past a multiple of 16, and follows its own header.
//! 6. **The bytes of a string never change**, and are UTF-8. What follows its header is a whole word if it is
//!    that short, its place in a buffer if it is a window, and otherwise its bytes.
//! 7. **Native data lasts as long as whatever points to it.** An instance keeps its class alive, and so its shape; a
//!    closure keeps its routine's owner alive, and so its routine.
//! 8. **Nothing unwinds out of a collection.** The only foreign code that one runs is the `Drop` of a payload and the
//!    naming of the roots in one, and a panic there is caught.
//! 9. **A host's object points to a class that outlives it, and to data of that class's type.** The data stays in place
//!    until the object dies or its loan ends. Only the object may change it meanwhile, and only if it is writable.
#![allow(unsafe_code)]

mod allocator;
mod arena;
mod buffer;
mod check;
mod class;
mod collect;
mod dense;
mod fiber;
mod gc;
mod global;
mod hosted;
mod index;
mod intern;
mod key;
mod keys;
mod large;
mod list;
mod map;
mod members;
mod object;
mod pages;
mod poison;
mod program;
mod rows;
mod space;
#[cfg(test)]
mod tests;
mod text;
mod value;
mod view;

pub use allocator::Frugal;
pub use class::{Class, Instance, Shape};
pub use collect::Marker;
pub use fiber::{Fiber, Parked};
pub use gc::{Gc, Object};
pub use global::Global;
pub use hosted::{HostClass, HostObject, HostProperty};
pub use keys::Keys;
pub use list::List;
pub use map::Map;
pub use members::{Member, Members, Question, Selector, Selectors};
pub use object::{BigInt, Bound, Boxed, Closure, Foreign, Kind, Module, Pair, Payload, Record, Routine};
pub use pages::HugePages;
pub use program::{Code, CodeRef, Progress, Threaded, Unit};
pub use rows::{Bytes, Tuple, Wide};
use space::{SizeClass, Space};
pub use text::{Text, count_chars};
pub use value::{Value, opaque};

use crate::library::{Fault, Limit, Limits, Scale};

#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("Weft's values need a 64-bit, little-endian target");

/// The least that is allocated between two collections. Short-lived garbage then stays within the processor's cache.
const MIN_GROWTH: usize = 512 << 10;
/// A heap of a few megabytes is collected less often than a large one in proportion, at a cost of at most so many bytes.
const MOST_BONUS: usize = 8 << 20;

/// All the objects of one VM.
pub struct Heap {
    space: Space,
    strings: intern::Interner,
    /// The objects that own native memory, which must be dropped when they die.
    owners: Vec<Value>,
    grey: Vec<Value>,
    /// The bytes that survived the last collection, with the native memory that they own.
    live: usize,
    /// The value of [`Space::allocated`] at the last collection.
    at_collection: usize,
    /// The value of [`Space::allocated`] at which to collect.
    threshold: usize,
    /// The value of [`Space::allocated`] when a collection was last possible.
    at_safe_point: usize,
    limit: Option<usize>,
    /// How far `live` may rise while it stays over the limit.
    ceiling: usize,
    stress: bool,
    /// What the hashes of its maps start from.
    seed: u32,
}

impl Default for Heap {
    fn default() -> Self {
        Self {
            space: Space::default(),
            strings: intern::Interner::default(),
            owners: Vec::new(),
            grey: Vec::new(),
            live: 0,
            at_collection: 0,
            threshold: MIN_GROWTH,
            at_safe_point: 0,
            limit: None,
            ceiling: usize::MAX,
            stress: false,
            seed: std::hash::BuildHasher::hash_one(&foldhash::fast::RandomState::default(), 0) as u32,
        }
    }
}

impl Heap {
    /// The bytes that it has handed out since it was made.
    pub fn allocated(&self) -> usize {
        self.space.allocated()
    }

    /// The bytes that survived the last collection, and all that have been allocated since.
    pub fn size(&self) -> usize {
        self.live + self.space.allocated().saturating_sub(self.at_collection)
    }

    /// Sets the bytes that live objects may take.
    pub fn set_limit(&mut self, limit: Option<usize>) {
        if limit != self.limit {
            self.limit = limit;
            self.threshold = self.space.allocated();
        }
    }

    /// Makes a collection due after every allocation, and has it poison what it frees.
    pub fn set_stress(&mut self, stress: bool) {
        if stress != self.stress {
            self.stress = stress;
            self.space.set_checked(stress);
            self.threshold = self.space.allocated();
        }
    }

    /// Brings the next collection forward, as if so many bytes had been allocated.
    pub fn hasten_collection(&mut self, bytes: usize) {
        self.threshold = self.threshold.saturating_sub(bytes);
    }

    /// Where its thresholds are.
    #[inline(always)]
    pub fn scale(&self) -> Scale {
        self.space.scale
    }

    /// Sets its thresholds. While they are tiny, each collection poisons what it frees and checks what it keeps.
    pub fn set_scale(&mut self, scale: Scale) {
        if std::mem::replace(&mut self.space.scale, scale) != scale {
            self.threshold = self.space.allocated();
        }
    }

    /// Notes that a collection is possible here, and tells whether one is due.
    #[inline]
    pub fn safe_point(&mut self) -> bool {
        self.at_safe_point = self.space.allocated();
        self.at_safe_point > self.threshold
    }

    /// Whether an operation may allocate and go on without a safe point after it.
    #[inline]
    pub fn may_allocate(&mut self) -> bool {
        !self.safe_point() && !self.stress
    }

    /// Whether what survived the last collection is more than the limit allows.
    pub fn is_over_limit(&self) -> bool {
        self.limit.is_some_and(|limit| self.live > limit)
    }

    /// Fails unless there may be room for `bytes` more.
    ///
    /// What is live is known only to a collection, so this refuses just what would break the limit by itself, with all
    /// else allocated since the last safe point. The next safe point finds the rest.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<(), Fault> {
        match self.limit {
            Some(limit) if bytes.saturating_add(self.space.allocated() - self.at_safe_point) > limit => {
                Err(Limit::Heap.into())
            }
            _ if bytes > Limits::MAX_OBJECT_BYTES => Err(Fault::out_of_memory()),
            _ => Ok(()),
        }
    }

    /// Memory for an object or a block, within the limit.
    #[inline]
    fn allocate(&mut self, bytes: usize) -> Result<std::ptr::NonNull<u8>, Fault> {
        match SizeClass::of(bytes).and_then(|class| self.space.take(class)) {
            Some(cell) => Ok(cell),
            None => self.allocate_slowly(bytes),
        }
    }

    #[inline(never)]
    fn allocate_slowly(&mut self, bytes: usize) -> Result<std::ptr::NonNull<u8>, Fault> {
        self.reserve(bytes)?;
        self.space.allocate(bytes).ok_or_else(Fault::out_of_memory)
    }

    /// [`Space::enlarge`] within the limit, for a block whose first `kept` items are in use.
    ///
    /// # Safety
    ///
    /// As for [`Space::enlarge`].
    unsafe fn enlarge<T>(&mut self, block: *mut T, kept: usize, bytes: usize) -> Result<*mut T, Fault> {
        self.reserve(bytes)?;
        // SAFETY: the caller's promise.
        let memory = unsafe { self.space.enlarge(block.cast(), kept * size_of::<T>(), bytes) };
        Ok(memory.ok_or_else(Fault::out_of_memory)?.as_ptr().cast())
    }

    /// Tells, after a collection, whether the heap has gone on growing past its limit.
    ///
    /// Runs after the one that passed the limit get some room, so that they can free something. They get it only once,
    /// or a series of short runs, most of which see no collection, could fill any amount of memory.
    fn has_outgrown_grace(&mut self) -> bool {
        self.ceiling = match self.limit {
            Some(limit) if self.live > limit => self.ceiling.min(self.live + limit / 16),
            _ => usize::MAX,
        };
        self.live > self.ceiling
    }

    /// How much may be allocated before the next collection, given the live bytes in small objects and in large ones.
    ///
    /// It follows what marking costs, so that this stays a constant share of the work: a small object is a cache miss,
    /// while a large block is read straight through. Near the limit it is less, but never so little as to thrash.
    fn growth(&self, small: usize, large: usize) -> usize {
        let bonus = (2 * small + large / 2).min(self.scale().pick(MOST_BONUS, 0));
        let growth = (small + small / 2 + bonus + large / 3).max(self.scale().pick(MIN_GROWTH, 512));
        match self.limit {
            _ if self.stress => 0,
            Some(limit) => growth.min(limit.saturating_sub(self.live).max(limit / 16)),
            None => growth,
        }
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        for owner in self.owners.drain(..) {
            // SAFETY: the heap is going, so nothing uses the object again (invariant 2).
            unsafe { object::drop_owner(owner) };
        }
    }
}
