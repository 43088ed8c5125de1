//! An arena: an aligned piece of memory that holds cells of one size, with a bitmap of marks in front.

use std::alloc::Layout;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use memmap2::MmapMut;

/// The size and the alignment of an arena.
pub const ARENA_BYTES: usize = 32 << 10;
/// Every cell starts at a multiple of this, and there is one mark for each such address.
pub const GRANULE: usize = 16;

type Marks = [u64; ARENA_BYTES / GRANULE / 64];

/// The offset of the first cell.
pub const FIRST_CELL: usize = size_of::<Marks>();

/// The most bytes of cells that an arena holds.
pub const MOST_ROOM: usize = ARENA_BYTES - FIRST_CELL;

const LAYOUT: Layout = match Layout::from_size_align(ARENA_BYTES, ARENA_BYTES) {
    Ok(layout) => layout,
    Err(_) => unreachable!(),
};

/// The size of a mapping that holds many arenas.
pub const CHUNK_BYTES: usize = 4 << 20;

/// Owns one arena.
pub struct Arena {
    marks: NonNull<Marks>,
    /// The mapping that it is a part of, unless it was allocated alone.
    chunk: Option<Arc<MmapMut>>,
    /// How many of its bytes are used for cells.
    pub room: usize,
}

impl Arena {
    /// An arena with no marks, unless the system has no memory for one that a value can point to.
    pub fn new() -> Option<Self> {
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { std::alloc::alloc(LAYOUT) })?;
        let mut arena = Self { marks: start.cast(), chunk: None, room: MOST_ROOM };
        arena.clear_marks();
        super::value::can_point_to(arena.start(), ARENA_BYTES).then_some(arena)
    }

    /// Many arenas with no marks, from the last to the first, on huge pages if the system has them.
    pub fn chunk() -> Option<impl ExactSizeIterator<Item = Self>> {
        let mut mapping = MmapMut::map_anon(CHUNK_BYTES).ok()?;
        let start = NonNull::new(mapping.as_mut_ptr())?;
        super::value::can_point_to(start.addr().get(), CHUNK_BYTES).then_some(())?;
        super::pages::advise(start.as_ptr(), CHUNK_BYTES);
        let (skipped, chunk) = (start.addr().get().wrapping_neg() % ARENA_BYTES, Some(Arc::new(mapping)));
        Some((0..(CHUNK_BYTES - skipped) / ARENA_BYTES).rev().map(move |index| {
            // SAFETY: the arena lies within the mapping, which is all zeros.
            let marks = unsafe { start.add(skipped + index * ARENA_BYTES) }.cast();
            Self { marks, chunk: chunk.clone(), room: MOST_ROOM }
        }))
    }

    /// How many arenas, itself included, have to be dropped before its memory goes back to the system.
    pub fn sharers(&self) -> usize {
        self.chunk.as_ref().map_or(1, Arc::strong_count)
    }

    /// Whether the two are parts of one chunk.
    pub fn shares_with(&self, other: &Self) -> bool {
        self.chunk.as_ref().zip(other.chunk.as_ref()).is_some_and(|(one, other)| Arc::ptr_eq(one, other))
    }

    /// Its first address.
    pub fn start(&self) -> usize {
        self.marks.as_ptr().expose_provenance()
    }

    fn marks(&self) -> &Marks {
        // SAFETY: the marks were initialised when it was made, and change only during a collection.
        unsafe { self.marks.as_ref() }
    }

    /// Turns every cell white.
    pub fn clear_marks(&mut self) {
        // SAFETY: the arena starts with room for its marks.
        unsafe { self.marks.write_bytes(0, 1) };
    }

    /// How many cells are marked.
    pub fn marked(&self) -> usize {
        self.marks().iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The offsets of each run of unmarked cells of this size, from the cell at `from` on.
    pub fn free_runs(&self, mut from: usize, cell: usize) -> impl Iterator<Item = Range<usize>> {
        let end = FIRST_CELL + self.room - self.room % cell;
        std::iter::from_fn(move || {
            while from < end {
                let run = from..self.next_mark(from).unwrap_or(end);
                from = run.end + cell;
                if !run.is_empty() {
                    return Some(run);
                }
            }
            None
        })
    }

    fn next_mark(&self, from: usize) -> Option<usize> {
        let granule = from / GRANULE;
        let mut index = granule / 64;
        let mut word = self.marks()[index] & (u64::MAX << (granule % 64));
        while word == 0 {
            index += 1;
            word = *self.marks().get(index)?;
        }
        Some((index * 64 + word.trailing_zeros() as usize) * GRANULE)
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        super::poison::release(self.start(), ARENA_BYTES);
        if self.chunk.is_none() {
            // SAFETY: `new` allocated it with this layout.
            unsafe { std::alloc::dealloc(self.marks.as_ptr().cast(), LAYOUT) };
        }
    }
}

/// The word and the bit that mark the cell at `address` (invariant 5).
#[inline(always)]
pub fn mark_of(address: usize) -> (*mut u64, u64) {
    let granule = address % ARENA_BYTES / GRANULE;
    let marks = std::ptr::with_exposed_provenance_mut::<u64>(address & !(ARENA_BYTES - 1));
    (marks.wrapping_add(granule / 64), 1 << (granule % 64))
}
