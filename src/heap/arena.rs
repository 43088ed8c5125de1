//! An arena: an aligned piece of memory that holds cells of one size, with a bitmap of marks in front.

use std::alloc::Layout;
use std::ops::Range;
use std::ptr::NonNull;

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

/// Owns one arena.
pub struct Arena {
    marks: NonNull<Marks>,
    /// How many of its bytes are used for cells.
    pub room: usize,
}

impl Arena {
    /// An arena with no marks, unless the system has no memory for one that a value can point to.
    pub fn new() -> Option<Self> {
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { std::alloc::alloc(LAYOUT) })?;
        let mut arena = Self { marks: start.cast(), room: MOST_ROOM };
        arena.clear_marks();
        super::value::can_point_to(arena.start(), ARENA_BYTES).then_some(arena)
    }

    /// Its first address.
    pub fn start(&self) -> usize {
        self.marks.as_ptr().expose_provenance()
    }

    fn marks(&self) -> &Marks {
        // SAFETY: the marks were initialised by `new`, and change only during a collection.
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
        // SAFETY: `new` allocated it with this layout.
        unsafe { std::alloc::dealloc(self.marks.as_ptr().cast(), LAYOUT) };
    }
}

/// The word and the bit that mark the cell at `address` (invariant 5).
#[inline(always)]
pub fn mark_of(address: usize) -> (*mut u64, u64) {
    let granule = address % ARENA_BYTES / GRANULE;
    let marks = std::ptr::with_exposed_provenance_mut::<u64>(address & !(ARENA_BYTES - 1));
    (marks.wrapping_add(granule / 64), 1 << (granule % 64))
}
