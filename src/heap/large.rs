//! Allocations that are too large for an arena. Each has a header of its own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;

use super::HugePages;
use crate::library::Scale;

/// From this size on, memory comes from the system's allocator and not the program's. That one grows a block by
/// remapping its pages, and returns a freed block at once, so a long list never takes twice its size.
const HUGE: usize = 1 << 20;
const SYSTEM: HugePages<System> = HugePages(System);

/// Three words, so that what follows is 8 past a multiple of 16 (invariant 5).
#[repr(C)]
struct Header {
    bytes: usize,
    /// Its position in [`LargeObjects`].
    index: u32,
    is_huge: bool,
    mark: u64,
}

/// The size of the header.
pub const HEADER: usize = size_of::<Header>();

fn layout(bytes: usize) -> Option<Layout> {
    Layout::from_size_align(bytes.checked_add(HEADER)?, 16).ok()
}

fn header_of(address: usize) -> *mut Header {
    std::ptr::with_exposed_provenance_mut(address - HEADER)
}

/// Whether an address is that of a large allocation.
#[inline(always)]
pub fn is_large(address: usize) -> bool {
    address & 8 != 0
}

/// The word and the bit that mark a large allocation.
#[inline(always)]
pub fn mark_of(address: usize) -> (*mut u64, u64) {
    (std::ptr::with_exposed_provenance_mut(address - size_of::<u64>()), 1)
}

/// Owns the large allocations.
#[derive(Default)]
pub struct LargeObjects(Vec<NonNull<Header>>);

impl LargeObjects {
    /// Unmarked memory, unless the system has none that a value can point to.
    pub fn allocate(&mut self, bytes: usize, scale: Scale) -> Option<NonNull<u8>> {
        let (layout, index) = (layout(bytes)?, u32::try_from(self.0.len()).ok()?);
        let is_huge = bytes >= scale.pick(HUGE, 256);
        self.0.try_reserve(1).ok()?;
        // SAFETY: the layout is not empty, and has room for the header and `bytes` more.
        unsafe {
            let memory = NonNull::new(if is_huge { SYSTEM.alloc(layout) } else { std::alloc::alloc(layout) })?;
            self.0.push(memory.cast());
            let memory = self.describe(Header { bytes, index, is_huge, mark: 0 });
            if !super::value::can_point_to(memory.addr().get(), bytes) {
                self.free(memory.addr().get());
                return None;
            }
            Some(memory)
        }
    }

    /// Makes a block larger without copying it, if it is huge and the system has the memory. No value points to a
    /// block, so any address will do.
    ///
    /// # Safety
    ///
    /// `address` must be one of these. If this succeeds, it must not be used again.
    pub unsafe fn enlarge(&mut self, address: usize, bytes: usize) -> Option<NonNull<u8>> {
        // SAFETY: the caller's promise; a huge allocation came from `SYSTEM`, with the layout for its size.
        unsafe {
            let header = header_of(address).read();
            let (old, new) =
                layout(header.bytes).filter(|_| header.is_huge && header.bytes <= bytes).zip(layout(bytes))?;
            let entry = &mut self.0[header.index as usize];
            *entry = NonNull::new(SYSTEM.realloc(entry.as_ptr().cast(), old, new.size()))?.cast();
            Some(self.describe(Header { bytes, ..header }))
        }
    }

    /// Writes the header of an entry, and gives the memory that follows it.
    ///
    /// # Safety
    ///
    /// The entry that the header names must have room for it, and for the bytes that it counts.
    unsafe fn describe(&mut self, header: Header) -> NonNull<u8> {
        let entry = self.0[header.index as usize];
        entry.as_ptr().expose_provenance();
        // SAFETY: the caller's promise.
        unsafe {
            entry.write(header);
            entry.add(1).cast()
        }
    }

    /// The address and the size of each allocation.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        // SAFETY: every entry points to a header.
        self.0.iter().map(|header| (header.addr().get() + HEADER, unsafe { header.as_ref() }.bytes))
    }

    /// Turns every allocation white.
    pub fn clear_marks(&mut self) {
        // SAFETY: every entry points to a header.
        self.0.iter_mut().for_each(|header| unsafe { header.as_mut() }.mark = 0);
    }

    /// Frees an allocation ahead of the collector.
    ///
    /// # Safety
    ///
    /// `address` must be one of these, and must not be used again.
    pub unsafe fn free(&mut self, address: usize) {
        // SAFETY: the caller's promise; every entry points to a header.
        unsafe {
            let index = (*header_of(address)).index;
            release(self.0.swap_remove(index as usize));
            if let Some(moved) = self.0.get_mut(index as usize) {
                moved.as_mut().index = index;
            }
        }
    }

    /// Frees what is unmarked, clears the other marks, and gives the bytes that are left.
    pub fn sweep(&mut self) -> usize {
        let (mut kept, mut live) = (0, 0);
        self.0.retain_mut(|pointer| {
            // SAFETY: every entry points to a header.
            let header = unsafe { pointer.as_mut() };
            if std::mem::take(&mut header.mark) == 0 {
                // SAFETY: it was not reached, so it is not used again (invariant 2).
                unsafe { release(*pointer) };
                return false;
            }
            header.index = kept;
            kept += 1;
            live += header.bytes;
            true
        });
        live
    }
}

/// # Safety
///
/// `header` must come from [`LargeObjects::allocate`], and must not be used again.
unsafe fn release(header: NonNull<Header>) {
    // SAFETY: the caller's promise; this layout was valid when it was allocated.
    unsafe {
        let (memory, Header { bytes, is_huge, .. }) = (header.as_ptr().cast(), header.read());
        let layout = layout(bytes).unwrap_unchecked();
        if is_huge { SYSTEM.dealloc(memory, layout) } else { std::alloc::dealloc(memory, layout) }
    }
}

impl Drop for LargeObjects {
    fn drop(&mut self) {
        // SAFETY: the heap is going, so none is used again.
        self.0.drain(..).for_each(|header| unsafe { release(header) });
    }
}
