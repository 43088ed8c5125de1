//! Memory for objects: arenas for each size class, and the system's allocator for what is larger.

use std::ptr::NonNull;

use super::arena::{self, ARENA_BYTES, Arena, FIRST_CELL, GRANULE};
use super::large::{self, LargeObjects};
use super::poison;

/// Sizes go up by one granule to here, and then by [`COARSE_STEP`].
const FINE_LIMIT: usize = 256;
const COARSE_STEP: usize = 128;
const LARGEST_CELL: usize = 2048;
const FINE_CLASSES: usize = FINE_LIMIT / GRANULE;
const CLASSES: usize = 1 + FINE_CLASSES + (LARGEST_CELL - FINE_LIMIT) / COARSE_STEP;

/// A size of cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SizeClass(u8);

impl SizeClass {
    /// The smallest class that holds `bytes`, which is not 0, unless that is too large for an arena.
    #[inline(always)]
    pub fn of(bytes: usize) -> Option<Self> {
        if bytes <= FINE_LIMIT {
            return Some(Self(bytes.div_ceil(GRANULE) as u8));
        }
        (bytes <= LARGEST_CELL).then(|| Self((FINE_CLASSES + (bytes - FINE_LIMIT).div_ceil(COARSE_STEP)) as u8))
    }

    /// The size of its cells.
    #[inline(always)]
    pub fn bytes(self) -> usize {
        match usize::from(self.0) {
            class @ ..=FINE_CLASSES => class * GRANULE,
            class => FINE_LIMIT + (class - FINE_CLASSES) * COARSE_STEP,
        }
    }
}

/// Free cells that lie side by side. Allocation bumps `next`.
#[derive(Clone, Copy, Default)]
struct Run {
    next: usize,
    end: usize,
    cell: usize,
}

/// The arenas of one size class, and how far the search for free cells has come since the last collection.
#[derive(Default)]
struct Arenas {
    all: Vec<Arena>,
    current: usize,
    offset: usize,
}

/// The memory of one heap.
pub struct Space {
    runs: [Run; CLASSES],
    allocated: usize,
    classes: [Arenas; CLASSES],
    /// Empty arenas that will soon be needed again.
    spare: Vec<Arena>,
    large: LargeObjects,
    /// When checking, every cell in use, so that each can be poisoned as it dies.
    checked: Option<Vec<(usize, SizeClass)>>,
}

impl Default for Space {
    fn default() -> Self {
        Self {
            runs: Default::default(),
            allocated: 0,
            classes: Default::default(),
            spare: Vec::new(),
            large: LargeObjects::default(),
            checked: cfg!(address_sanitizer).then(Vec::new),
        }
    }
}

impl Space {
    /// The bytes handed out since the heap was made. A run counts as a whole when it is begun.
    #[inline(always)]
    pub fn allocated(&self) -> usize {
        self.allocated
    }

    /// Counts native memory that an object owns.
    pub(super) fn count(&mut self, bytes: usize) {
        self.allocated += bytes;
    }

    /// Whether to hand out cells one by one, and poison each as it dies.
    pub(super) fn set_checked(&mut self, checked: bool) {
        self.checked = (checked || cfg!(address_sanitizer)).then(|| self.checked.take().unwrap_or_default());
        self.end_runs();
    }

    pub(super) fn is_checked(&self) -> bool {
        self.checked.is_some()
    }

    /// A cell from the current run, if it has one left.
    #[inline(always)]
    pub(super) fn take(&mut self, class: SizeClass) -> Option<NonNull<u8>> {
        // SAFETY: `SizeClass::of` makes no class beyond these.
        let run = unsafe { self.runs.get_unchecked_mut(usize::from(class.0)) };
        if run.next == run.end {
            return None;
        }
        let cell = run.next;
        run.next += run.cell;
        // SAFETY: a run that is not empty lies in an arena.
        Some(unsafe { NonNull::new_unchecked(std::ptr::with_exposed_provenance_mut(cell)) })
    }

    /// Memory of any size, unless the system has none.
    pub(super) fn allocate(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        let Some(class) = SizeClass::of(bytes) else {
            let memory = self.large.allocate(bytes)?;
            self.allocated += bytes;
            return Some(memory);
        };
        self.take(class).or_else(|| {
            self.begin_run(class)?;
            self.take(class)
        })
    }

    /// Moves a block to `bytes` of memory with its first `kept` bytes, unless the system has none. A large block that is
    /// left behind is freed at once; a cell waits for the collector.
    ///
    /// # Safety
    ///
    /// `block` must be a whole allocation, or a granule inside a cell, with at least `kept` bytes; `kept` is at most
    /// `bytes`. If this succeeds, the block must not be used again.
    pub(super) unsafe fn enlarge(&mut self, block: *mut u8, kept: usize, bytes: usize) -> Option<NonNull<u8>> {
        let is_large = large::is_large(block.addr());
        // SAFETY: the caller's promise, and invariant 5.
        unsafe {
            if let Some(memory) = is_large.then(|| self.large.enlarge(block.addr(), bytes)).flatten() {
                self.allocated += bytes - kept;
                return Some(memory);
            }
            let memory = self.allocate(bytes)?;
            memory.as_ptr().copy_from_nonoverlapping(block, kept);
            if is_large {
                self.large.free(block.addr());
            }
            Some(memory)
        }
    }

    /// Sweeps on to the next run of free cells, or else starts a new arena.
    fn begin_run(&mut self, class: SizeClass) -> Option<()> {
        let (arenas, cell) = (&mut self.classes[usize::from(class.0)], class.bytes());
        let (start, mut run) = loop {
            if arenas.current == arenas.all.len() {
                arenas.all.push(self.spare.pop().or_else(Arena::new)?);
            }
            let arena = &arenas.all[arenas.current];
            match arena.free_run(arenas.offset.max(FIRST_CELL), cell) {
                Some(run) => break (arena.start(), run),
                None => (arenas.current, arenas.offset) = (arenas.current + 1, 0),
            }
        };
        if let Some(cells) = &mut self.checked {
            run.end = run.start + cell;
            cells.push((start + run.start, class));
            poison::release(start + run.start, cell);
        }
        arenas.offset = run.end;
        self.allocated += run.len();
        self.runs[usize::from(class.0)] = Run { next: start + run.start, end: start + run.end, cell };
        Some(())
    }

    fn end_runs(&mut self) {
        self.runs = Default::default();
    }

    /// Turns everything white.
    pub(super) fn begin_collection(&mut self) {
        self.end_runs();
        for arenas in &mut self.classes {
            arenas.all.iter_mut().for_each(Arena::clear_marks);
            (arenas.current, arenas.offset) = (0, 0);
        }
    }

    /// Frees whatever is still white, and gives the bytes that are left in cells and in large allocations.
    pub(super) fn end_collection(&mut self) -> (usize, usize) {
        if let Some(cells) = &mut self.checked {
            // SAFETY: each is a cell, and one that is unmarked is dead (invariant 2).
            cells.retain(|&(cell, class)| unsafe {
                is_marked(cell) || {
                    poison::spoil(cell, class.bytes());
                    false
                }
            });
        }
        let mut live = 0;
        for (arenas, class) in self.classes.iter_mut().zip(0..).filter(|(arenas, _)| !arenas.all.is_empty()) {
            let cell = SizeClass(class).bytes();
            let mut full = Vec::new();
            for arena in std::mem::take(&mut arenas.all) {
                let bytes = arena.marked() * cell;
                live += bytes;
                match bytes {
                    0 => self.spare.push(arena),
                    // The few gaps in a nearly full arena are not worth the search.
                    _ if bytes > ARENA_BYTES / 16 * 15 => full.push(arena),
                    _ => arenas.all.push(arena),
                }
            }
            arenas.current = full.len();
            arenas.all.splice(..0, full);
        }
        (live, self.large.sweep())
    }

    /// Returns empty arenas to the system, but for those that `bytes` of allocation would need.
    pub(super) fn trim(&mut self, bytes: usize) {
        self.spare.truncate(bytes / ARENA_BYTES + CLASSES);
    }
}

/// A size near `bytes` that wastes no memory. Allocators round up, so a large block with its header should come to a
/// round number.
pub(super) fn good_size(bytes: usize) -> usize {
    SizeClass::of(bytes)
        .map_or_else(|| (bytes + LARGEST_CELL / 2) / LARGEST_CELL * LARGEST_CELL - large::HEADER, SizeClass::bytes)
}

#[inline(always)]
fn mark_of(address: usize) -> (*mut u64, u64) {
    if large::is_large(address) { large::mark_of(address) } else { arena::mark_of(address) }
}

/// Marks an allocation, and tells whether it was white.
///
/// # Safety
///
/// `address` must be that of a whole allocation.
#[inline(always)]
pub(super) unsafe fn mark(address: usize) -> bool {
    let (word, bit) = mark_of(address);
    // SAFETY: invariant 5.
    unsafe {
        let white = *word & bit == 0;
        if white {
            *word |= bit;
        }
        white
    }
}

/// Whether the current collection has reached an allocation.
///
/// # Safety
///
/// `address` must be that of a whole allocation.
pub(super) unsafe fn is_marked(address: usize) -> bool {
    let (word, bit) = mark_of(address);
    // SAFETY: invariant 5.
    unsafe { *word & bit != 0 }
}
