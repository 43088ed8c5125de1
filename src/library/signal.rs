//! How another thread gets a running script's attention.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use super::{Fault, Limit};

/// What another thread may ask of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// Stop, with [`Limit::Interrupt`].
    Interrupt = 1,
    /// Stop, with [`Limit::Time`].
    Timeout = 2,
    /// Tell the profiler where you are, and go on.
    Sample = 4,
    /// Your slice is over: go back to the host at the next chance.
    Pause = 8,
}

/// The requests that wait for a run.
///
/// The VM compares the native stack pointer with `floor` at every call and jump, to see whether the stack has grown. A
/// request lifts the floor to the highest address, so one comparison serves both purposes.
#[derive(Debug, Default)]
pub struct Signal {
    floor: AtomicUsize,
    requests: AtomicU8,
    /// When the last interrupt came, by [`milliseconds`].
    interrupted_at: AtomicU64,
    /// Whether the interrupt that waits has stopped a run.
    heeded: AtomicBool,
}

/// A [`Signal`] that threads share. It may be a part of something larger, as the VM's is.
#[derive(Clone)]
pub struct SharedSignal(Arc<dyn AsRef<Signal> + Send + Sync>);

impl SharedSignal {
    /// Shares the signal that lies within `holder`.
    pub fn within(holder: Arc<impl AsRef<Signal> + Send + Sync + 'static>) -> Self {
        Self(holder)
    }
}

/// A new signal, on its own.
impl Default for SharedSignal {
    fn default() -> Self {
        Self::within(Arc::new(Signal::default()))
    }
}

impl std::ops::Deref for SharedSignal {
    type Target = Signal;

    #[inline]
    fn deref(&self) -> &Signal {
        (*self.0).as_ref()
    }
}

impl AsRef<Signal> for Signal {
    fn as_ref(&self) -> &Signal {
        self
    }
}

impl Signal {
    /// Where in a signal its floor is, in bytes.
    pub const FLOOR: usize = std::mem::offset_of!(Self, floor);

    /// Makes a request.
    pub fn raise(&self, request: Request) {
        if request == Request::Interrupt {
            self.interrupted_at.store(milliseconds(), Ordering::SeqCst);
        }
        self.requests.fetch_or(request as u8, Ordering::SeqCst);
        self.floor.store(usize::MAX, Ordering::SeqCst);
    }

    /// Whether any request waits.
    #[inline]
    pub fn is_raised(&self) -> bool {
        self.requests.load(Ordering::Relaxed) != 0
    }

    /// Fails if a request to stop waits. It goes on waiting.
    #[inline]
    pub(super) fn check(&self) -> Result<(), Fault> {
        match self.requests.load(Ordering::Relaxed) {
            requests if requests & Request::Interrupt as u8 != 0 => {
                self.heeded.store(true, Ordering::Relaxed);
                Err(Limit::Interrupt.into())
            }
            requests if requests & Request::Timeout as u8 != 0 => Err(Limit::Time.into()),
            _ => Ok(()),
        }
    }

    /// Withdraws the requests that were for the run that has ended. An interrupt that came too late for it stays.
    pub(super) fn end_run(&self) {
        if self.is_raised() {
            self.take(Request::Timeout);
            self.take(Request::Pause);
            if self.heeded.swap(false, Ordering::Relaxed) {
                self.take(Request::Interrupt);
            }
        }
    }

    pub(super) fn forget_interrupt_older_than(&self, age: Duration) {
        // Taking it before looking at its age cannot lose a fresh one that comes in between.
        if self.is_raised() && self.take(Request::Interrupt) && !self.heeded.swap(false, Ordering::Relaxed) {
            let waited = milliseconds().saturating_sub(self.interrupted_at.load(Ordering::SeqCst));
            if Duration::from_millis(waited) <= age {
                self.raise(Request::Interrupt);
            }
        }
    }

    /// Whether this request waits. It no longer does afterwards.
    pub fn take(&self, request: Request) -> bool {
        self.requests.fetch_and(!(request as u8), Ordering::SeqCst) & request as u8 != 0
    }

    /// The address that the native stack pointer must not sink below.
    #[inline(always)]
    pub fn floor(&self) -> usize {
        self.floor.load(Ordering::Relaxed)
    }

    /// Moves the floor, unless a request waits.
    #[inline]
    pub fn set_floor(&self, address: usize) {
        // Calls from one place in the host all want the same floor, and an ordered store is a large part of a call.
        if self.floor() == address {
            return;
        }
        self.floor.store(address, Ordering::SeqCst);
        if self.requests.load(Ordering::SeqCst) != 0 {
            self.floor.store(usize::MAX, Ordering::SeqCst);
        }
    }
}

/// The time in a form that fits an atomic, so that making a request takes no lock.
pub fn milliseconds() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis() as u64)
}
