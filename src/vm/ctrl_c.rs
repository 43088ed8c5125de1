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

/// Ends the process as Ctrl-C would have. A shell stops a loop only for that, and not for an exit with status 130.
pub fn end_by_ctrl_c() -> ! {
    // SAFETY: these run no code of the process, and a handler may call them all.
    unsafe {
        #[cfg(unix)]
        {
            let mut signals = std::mem::zeroed();
            libc::sigemptyset(&mut signals);
            libc::sigaddset(&mut signals, libc::SIGINT);
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, ptr::null_mut());
            libc::raise(libc::SIGINT);
        }
        libc::_exit(128 + libc::SIGINT)
    }
}

/// Whether Ctrl-C has come since [`forward_ctrl_c`] was last called, be it too late to stop a run.
pub fn ctrl_c_came() -> bool {
    FIRST_ASKED.load(Ordering::SeqCst) != 0
}

/// If this fails, Ctrl-C still ends the process in the system's own way.
fn install() {
    // SAFETY: the handler uses only atomics, the clock and the calls for signals, all of which a handler may.
    unsafe { libc::signal(libc::SIGINT, answer as extern "C" fn(c_int) as libc::sighandler_t) };
}

extern "C" fn answer(_: c_int) {
    // Some systems forget a handler once they have called it.
    install();
    let now = milliseconds();
    let earlier = FIRST_ASKED.compare_exchange(0, now, Ordering::SeqCst, Ordering::SeqCst).err();
    // SAFETY: the target is null or is never freed.
    match unsafe { TARGET.load(Ordering::SeqCst).as_ref() } {
        Some(signal) if now.saturating_sub(earlier.unwrap_or(now)) <= PATIENCE => signal.raise(Request::Interrupt),
        _ => end_by_ctrl_c(),
    }
}
