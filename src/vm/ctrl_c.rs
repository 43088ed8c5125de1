//! Ctrl-C as an interrupt, so that a script stops with its output flushed and its place reported.
//!
//! The signal handler does the work itself: starting a thread to wait for it would take a tenth of a short script's time.

use std::ffi::c_int;
use std::ptr;
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering};

use crate::library::{Request, SharedSignal, Signal, milliseconds};

/// How many milliseconds a script has to stop before a further Ctrl-C ends the process. One that is blocked in a write
/// never does.
const PATIENCE: u64 = 1000;
const INTERRUPTED: c_int = 130;

/// Null, or a signal that is never freed.
static TARGET: AtomicPtr<Signal> = AtomicPtr::new(ptr::null_mut());
/// When Ctrl-C first came for this run, or 0.
static FIRST_ASKED: AtomicU64 = AtomicU64::new(0);

/// Sends Ctrl-C to the engine that has this signal, from now on.
pub fn forward_ctrl_c(signal: &SharedSignal) {
    let target = ptr::from_ref::<Signal>(signal).cast_mut();
    if TARGET.swap(target, Ordering::SeqCst) != target {
        // A handler may be using it at any time, on any thread.
        std::mem::forget(signal.clone());
    }
    FIRST_ASKED.store(0, Ordering::SeqCst);
    install();
}

/// If this fails, Ctrl-C still ends the process in the system's own way.
fn install() {
    // SAFETY: the handler uses only atomics, the clock, `signal` and `_exit`, all of which a handler may.
    unsafe { libc::signal(libc::SIGINT, answer as extern "C" fn(c_int) as libc::sighandler_t) };
}

extern "C" fn answer(_: c_int) {
    // Some systems forget a handler once they have called it.
    install();
    let now = milliseconds();
    let earlier = FIRST_ASKED.compare_exchange(0, now, Ordering::SeqCst, Ordering::SeqCst).err();
    // SAFETY: the target is null or is never freed, and `_exit` runs no code of the process.
    unsafe {
        match TARGET.load(Ordering::SeqCst).as_ref() {
            Some(signal) if now.saturating_sub(earlier.unwrap_or(now)) <= PATIENCE => signal.raise(Request::Interrupt),
            _ => libc::_exit(INTERRUPTED),
        }
    }
}
