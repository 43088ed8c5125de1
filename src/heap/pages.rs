//! Huge pages for large blocks.
//!
//! Fresh memory costs a page fault for every 4 KiB, which can be more than the work that fills it. Huge pages for all
//! memory would add megabytes to a small script, so only blocks of several megabytes ask for them.

use std::alloc::{GlobalAlloc, Layout};

/// The smallest block that is sure to hold a whole huge page.
const WORTHWHILE: usize = 4 << 20;

/// An allocator that asks the system to back the large blocks of another with huge pages.
pub struct HugePages<A>(pub A);

#[inline(always)]
fn advised(block: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= WORTHWHILE && !block.is_null() {
        advise(block, bytes);
    }
    block
}

/// The advice covers every page that the block touches. A mapping that was advised in part could not be grown in place.
#[cold]
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub(super) fn advise(block: *mut u8, bytes: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes no memory's content or protection. If it is refused, the pages stay small.
    unsafe {
        let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(block.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE);
    }
}

// SAFETY: every request goes to the other allocator as it is, and its answer comes back as it is.
unsafe impl<A: GlobalAlloc> GlobalAlloc for HugePages<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        advised(unsafe { self.0.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        advised(unsafe { self.0.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        advised(unsafe { self.0.realloc(block, layout, bytes) }, bytes)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { self.0.dealloc(block, layout) }
    }
}
