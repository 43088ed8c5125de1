//! Memory for objects: arenas for each size class, and the system's allocator for what is larger.

use std::ptr::NonNull;

use super::arena::{self, ARENA_BYTES, Arena, CHUNK_BYTES, FIRST_CELL, GRANULE, MOST_ROOM};
use super::large::{self, LargeObjects};
use super::poison;
use crate::library::{Scale, memory};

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
    link: Link,
    cell: usize,
}

/// Chains the runs of an arena, so that the cells between survivors are nearly as cheap to use as any. Each run that has
/// yet to be begun keeps its own in its first cell.
#[derive(Clone, Copy, Default)]
struct Link {
    end: usize,
    /// Where the next run starts, or 0.
    following: usize,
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
    pub(super) scale: Scale,
    /// How many more bytes may be taken from the system before it is asked what it has left.
    credit: usize,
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
            scale: Scale::Usual,
            credit: memory::HEADROOM,
            classes: Default::default(),
            spare: Vec::new(),
            large: LargeObjects::default(),
            checked: cfg!(address_sanitizer).then(Vec::new),
        }
    }
}

impl Space {
    /// The bytes handed out since the heap was made. The free cells of an arena all count when the first is taken.
    #[inline(always)]
    pub fn allocated(&self) -> usize {
        self.allocated
    }

    /// Counts native memory that an object owns.
    pub(super) fn count(&mut self, bytes: usize) {
        self.allocated += bytes;
    }

    /// Notes that `bytes` have been taken from the system, and fails if that has left it with too little. So it is the
    /// heap that meets a refusal, and what cannot fail gently, such as the wording of the error, still finds memory.
    pub(super) fn keep_headroom(&mut self, bytes: usize) -> Option<()> {
        self.credit = self.credit.saturating_sub(bytes);
        if self.credit == 0 {
            memory::probe(memory::HEADROOM).ok()?;
            self.credit = memory::HEADROOM / 2;
        }
        Some(())
    }

    /// Whether to hand out cells one by one, and poison each as it dies.
    pub(super) fn set_checked(&mut self, checked: bool) {
        self.checked = (checked || cfg!(address_sanitizer)).then(|| self.checked.take().unwrap_or_default());
        self.end_runs();
    }

    pub(super) fn is_checked(&self) -> bool {
        self.checked.is_some()
    }

    /// A cell from the current arena, if it has one left.
    #[inline(always)]
    pub(super) fn take(&mut self, class: SizeClass) -> Option<NonNull<u8>> {
        // SAFETY: `SizeClass::of` makes no class beyond these.
        let run = unsafe { self.runs.get_unchecked_mut(usize::from(class.0)) };
        if run.next == run.link.end {
            std::hint::cold_path();
            let following = NonNull::new(std::ptr::with_exposed_provenance_mut::<Link>(run.link.following))?;
            // SAFETY: `sweep` wrote the link there, and the cell has been free since.
            (run.next, run.link) = (following.addr().get(), unsafe { following.read() });
        }
        let cell = run.next;
        run.next += run.cell;
        // SAFETY: a run that is not empty lies in an arena.
        Some(unsafe { NonNull::new_unchecked(std::ptr::with_exposed_provenance_mut(cell)) })
    }

    /// Memory of any size, unless the system has none.
    pub(super) fn allocate(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        let Some(class) = SizeClass::of(bytes).filter(|_| bytes <= self.scale.pick(LARGEST_CELL, 96)) else {
            return self.allocate_large(bytes);
        };
        self.take(class).or_else(|| {
            self.sweep(class)?;
            self.take(class)
        })
    }

    fn allocate_large(&mut self, bytes: usize) -> Option<NonNull<u8>> {
        let memory = self.large.allocate(bytes, self.scale)?;
        if self.keep_headroom(bytes).is_none() {
            // SAFETY: it was just allocated, and is not handed out.
            unsafe { self.large.free(memory.addr().get()) };
            return None;
        }
        self.allocated += bytes;
        Some(memory)
    }

    /// Moves a block to `bytes` of memory with its first `kept` bytes, unless the system has none.
    ///
    /// # Safety
    ///
    /// `block` must be a whole allocation with at least `kept` bytes, and `kept` at most `bytes`. If this succeeds, the
    /// block must not be used again.
    pub(super) unsafe fn enlarge(&mut self, block: *mut u8, kept: usize, bytes: usize) -> Option<NonNull<u8>> {
        // SAFETY: the caller's promise, and invariant 5.
        unsafe {
            if large::is_large(block.addr()) {
                self.keep_headroom(bytes - kept)?;
                if let Some(memory) = self.large.enlarge(block.addr(), bytes) {
                    self.allocated += bytes - kept;
                    return Some(memory);
                }
            }
            let memory = self.allocate(bytes)?;
            memory.as_ptr().copy_from_nonoverlapping(block, kept);
            self.release(block.addr());
            Some(memory)
        }
    }

    /// Frees a large block at once. A cell waits for the collector.
    ///
    /// # Safety
    ///
    /// `block` must be a whole allocation, and must not be used again.
    pub(super) unsafe fn release(&mut self, block: usize) {
        if large::is_large(block) {
            // SAFETY: the caller's promise, and invariant 5.
            unsafe { self.large.free(block) };
        }
    }

    fn new_arena(&mut self) -> Option<Arena> {
        Arena::new().filter(|_| self.keep_headroom(ARENA_BYTES).is_some())
    }

    /// The first arena of a chunk, if the heap is large enough to gain by huge pages. The others become spare.
    fn new_chunk(&mut self) -> Option<Arena> {
        let count: usize = self.classes.iter().map(|arenas| arenas.all.len()).sum();
        (count >= self.scale.pick(2 * CHUNK_BYTES / ARENA_BYTES, 64)).then_some(())?;
        let arenas = Arena::chunk().filter(|_| self.keep_headroom(CHUNK_BYTES).is_some())?;
        self.spare.try_reserve(arenas.len()).ok()?;
        self.spare.extend(arenas);
        self.spare.pop()
    }

    /// Gives a size class another arena. Tiny ones grow with their number, or a large heap would waste too much.
    fn add_arena(&mut self, class: SizeClass) -> Option<()> {
        let mut arena = self.spare.pop().or_else(|| self.new_chunk()).or_else(|| self.new_arena())?;
        let all = &mut self.classes[usize::from(class.0)].all;
        arena.room = self.scale.pick(MOST_ROOM, MOST_ROOM.min(256 * (all.len() + 1)));
        all.try_reserve(1).ok()?;
        all.push(arena);
        Some(())
    }

    /// Finds the free cells of the next arena that has any, or else starts a new one.
    fn sweep(&mut self, class: SizeClass) -> Option<()> {
        let (number, cell) = (usize::from(class.0), class.bytes());
        let first = loop {
            let arenas = &mut self.classes[number];
            let Some(arena) = arenas.all.get(arenas.current) else {
                self.add_arena(class)?;
                continue;
            };
            match arena.free_runs(arenas.offset.max(FIRST_CELL), cell).next() {
                Some(run) => break run,
                None => (arenas.current, arenas.offset) = (arenas.current + 1, 0),
            }
        };
        let (arenas, run) = (&mut self.classes[number], &mut self.runs[number]);
        let arena = &arenas.all[arenas.current];
        let (start, next) = (arena.start(), arena.start() + first.start);
        if let Some(cells) = &mut self.checked {
            cells.try_reserve(1).ok()?;
            cells.push((next, class));
            poison::release(next, cell);
            *run = Run { next, link: Link { end: next + cell, following: 0 }, cell };
            (arenas.offset, self.allocated) = (first.start + cell, self.allocated + cell);
            return Some(());
        }
        *run = Run { next, link: Link { end: start + first.end, following: 0 }, cell };
        self.allocated += first.len();
        let mut last = &raw mut run.link;
        for free in arena.free_runs(first.end, cell) {
            let link = std::ptr::with_exposed_provenance_mut::<Link>(start + free.start);
            // SAFETY: a cell has room for a link, and this one is free. The last link is the run's or in another such.
            unsafe {
                link.write(Link { end: start + free.end, following: 0 });
                (*last).following = link.addr();
            }
            (last, self.allocated) = (link, self.allocated + free.len());
        }
        (arenas.current, arenas.offset) = (arenas.current + 1, 0);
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
                    poison::fill(cell, class.bytes());
                    false
                }
            });
        }
        let mut live = 0;
        for (arenas, class) in self.classes.iter_mut().zip(0..).filter(|(arenas, _)| !arenas.all.is_empty()) {
            let cell = SizeClass(class).bytes();
            let (mut full, mut used) = (0, 0);
            for index in 0..arenas.all.len() {
                let (bytes, room) = (arenas.all[index].marked() * cell, arenas.all[index].room);
                live += bytes;
                if bytes > 0 {
                    arenas.all.swap(used, index);
                    // The few gaps in a nearly full arena are not worth the search.
                    if bytes > room / 16 * 15 {
                        arenas.all.swap(full, used);
                        full += 1;
                    }
                    used += 1;
                }
            }
            if self.spare.try_reserve(arenas.all.len() - used).is_ok() {
                self.spare.extend(arenas.all.drain(used..));
            }
            arenas.all.truncate(used);
            arenas.current = full;
        }
        if self.scale == Scale::Tiny && self.checked.is_none() {
            self.poison_free_cells();
        }
        (live, self.large.sweep())
    }

    /// Ends a collection that could not finish its marking. Nothing is freed, and since the marks mean nothing, no
    /// arena is searched for free cells before the next one.
    pub(super) fn abandon_collection(&mut self) {
        self.classes.iter_mut().for_each(|arenas| arenas.current = arenas.all.len());
        self.large.clear_marks();
    }

    /// Each arena that is in use, with the size of its cells.
    pub(super) fn arenas(&self) -> impl Iterator<Item = (&Arena, usize)> {
        let classes = self.classes.iter().zip(0..);
        classes.flat_map(|(arenas, class)| arenas.all.iter().map(move |arena| (arena, SizeClass(class).bytes())))
    }

    /// The address and the size of each large allocation.
    pub(super) fn large(&self) -> impl Iterator<Item = (usize, usize)> {
        self.large.iter()
    }

    /// The bytes that it holds of the system's.
    #[cfg(test)]
    pub(super) fn reserved(&self) -> usize {
        (self.arenas().count() + self.spare.len()) * ARENA_BYTES + self.large().map(|(_, bytes)| bytes).sum::<usize>()
    }

    fn poison_free_cells(&self) {
        for (arena, cell) in self.arenas().chain(self.spare.iter().map(|arena| (arena, GRANULE))) {
            let runs = arena.free_runs(FIRST_CELL, cell);
            // SAFETY: the marking is done, so a cell that is unmarked is dead (invariant 2).
            runs.for_each(|run| unsafe { poison::fill(arena.start() + run.start, run.len()) });
        }
    }

    /// Returns empty arenas to the system, but for those that `bytes` of allocation would need, and those
    /// whose chunk is in use.
    pub(super) fn trim(&mut self, bytes: usize) {
        let (kept, mut end) = (bytes / ARENA_BYTES + 8, self.spare.len());
        if end > kept {
            self.spare.sort_unstable_by_key(|arena| std::cmp::Reverse(arena.start()));
        }
        while self.spare.len() > kept
            && let Some(group) = self.spare[..end].chunk_by(Arena::shares_with).next_back()
        {
            let start = end - group.len();
            if group.len() == group[0].sharers() {
                self.spare.drain(start..end);
            }
            end = start;
        }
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
