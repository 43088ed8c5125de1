//! The command's allocator, which copes with a system that refuses memory. The library never installs it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicU8};

/// Memory that is set aside where address space is limited, so that running out of it can still be reported in full.
const SPARE: Layout = Layout::new::<[u8; 2 << 20]>();

const UNDECIDED: u8 = 0;
const FAST: u8 = 1;
const FRUGAL: u8 = 2;

/// Uses a fast allocator, unless the process's address space is limited. Such allocators reserve it by the gigabyte,
/// and by tens of megabytes for each thread, so the system's own is used then.
///
/// Rust aborts when a request that may not fail is refused. This turns that into `Out of memory` and status 70.
pub struct Frugal<A> {
    fast: A,
    /// It is decided at the first request, before there is a second thread, and never changes.
    mode: AtomicU8,
    spare: AtomicPtr<u8>,
}

impl<A: GlobalAlloc> Frugal<A> {
    /// Wraps the fast allocator.
    pub const fn new(fast: A) -> Self {
        Self { fast, mode: AtomicU8::new(UNDECIDED), spare: AtomicPtr::new(ptr::null_mut()) }
    }

    /// Makes a request for `bytes` of whichever allocator is in use.
    #[inline(always)]
    fn request(&self, bytes: usize, ask: impl Fn(&dyn GlobalAlloc) -> *mut u8) -> *mut u8 {
        let block = if self.mode.load(Relaxed) == FAST { ask(&self.fast) } else { ptr::null_mut() };
        if block.is_null() { self.request_slowly(bytes, ask) } else { block }
    }

    #[cold]
    #[inline(never)]
    fn request_slowly(&self, bytes: usize, ask: impl Fn(&dyn GlobalAlloc) -> *mut u8) -> *mut u8 {
        let allocator: &dyn GlobalAlloc = if self.decide() == FAST { &self.fast } else { &System };
        let mut block = ask(allocator);
        if block.is_null() && bytes < SPARE.size() / 8 && self.release_spare() {
            block = ask(allocator);
        }
        if block.is_null() {
            // SAFETY: the handler calls only `write` and `_exit`, which a handler may.
            unsafe { libc::signal(libc::SIGABRT, report as extern "C" fn(c_int) as libc::sighandler_t) };
        }
        block
    }

    fn decide(&self) -> u8 {
        if self.mode.load(Relaxed) == UNDECIDED {
            let mode = if is_address_space_limited() { FRUGAL } else { FAST };
            if self.mode.compare_exchange(UNDECIDED, mode, Relaxed, Relaxed).is_ok() && mode == FRUGAL {
                // SAFETY: the layout is not empty, and the option only stops glibc reserving 64 MiB for each thread.
                unsafe {
                    #[cfg(all(target_os = "linux", target_env = "gnu"))]
                    libc::mallopt(libc::M_ARENA_MAX, 1);
                    self.spare.store(System.alloc(SPARE), Relaxed);
                }
            }
        }
        self.mode.load(Relaxed)
    }

    /// Says whether there was any.
    fn release_spare(&self) -> bool {
        let spare = ptr::NonNull::new(self.spare.swap(ptr::null_mut(), Relaxed));
        // SAFETY: `decide` allocated it with this layout, and the swap gives it to one caller alone.
        spare.inspect(|spare| unsafe { System.dealloc(spare.as_ptr(), SPARE) }).is_some()
    }
}

#[cfg(unix)]
fn is_address_space_limited() -> bool {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: it writes only to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY }
}

#[cfg(not(unix))]
fn is_address_space_limited() -> bool {
    false
}

extern "C" fn report(_: c_int) {
    const MESSAGE: &str = "error: Out of memory.\n";
    // SAFETY: the pointer and the length are those of the message.
    unsafe {
        libc::write(2, MESSAGE.as_ptr().cast(), MESSAGE.len() as _);
        libc::_exit(70)
    }
}

// SAFETY: the mode never changes once a block has been handed out, so each goes back to the allocator that made it.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Frugal<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        self.request(layout.size(), move |allocator| unsafe { allocator.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        self.request(layout.size(), move |allocator| unsafe { allocator.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise; a refusal leaves the block as it was, so asking again is fine.
        self.request(bytes, move |allocator| unsafe { allocator.realloc(block, layout, bytes) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe {
            if self.mode.load(Relaxed) == FAST {
                self.fast.dealloc(block, layout)
            } else {
                System.dealloc(block, layout)
            }
        }
    }
}
