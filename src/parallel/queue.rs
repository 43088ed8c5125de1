//! Hands out ranges of items to workers.
//!
//! A worker takes more items at once while they prove quick. At each *tick* it gives back those that it has not begun, so a run
//! of slow items is shared however late it comes.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::library::{Request, SharedSignal};

/// The items that are yet to be done.
pub struct Queue {
    state: Mutex<State>,
    changed: Condvar,
    ticks: AtomicUsize,
}

struct State {
    /// What nobody has, from the last to the first. None is empty.
    free: Vec<Range<usize>>,
    /// The first item that is not wanted.
    end: usize,
    seats: Vec<Seat>,
}

/// One worker.
struct Seat {
    signal: SharedSignal,
    items: Range<usize>,
    is_dismissed: bool,
}

impl Queue {
    /// A queue of at least one item, for the workers that have these signals.
    pub fn new(count: usize, signals: impl Iterator<Item = SharedSignal>) -> Self {
        let seats = signals.map(|signal| Seat { signal, items: 0..0, is_dismissed: false }).collect();
        let state = Mutex::new(State { free: std::iter::once(0..count).collect(), end: count, seats });
        Self { state, changed: Condvar::new(), ticks: AtomicUsize::new(0) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives back what a worker has from `done` on, and gives it up to `most` other items. Waits while others may yet give
    /// some back.
    pub fn take(&self, seat: usize, done: usize, most: usize) -> Option<Range<usize>> {
        let mut state = self.lock();
        let had = std::mem::take(&mut state.seats[seat].items);
        if done < had.end.min(state.end) {
            let place = state.free.partition_point(|range| range.start > done);
            state.free.insert(place, done..had.end);
        }
        if had.len() > 1 && state.free.len() <= usize::from(done < had.end) {
            self.changed.notify_all();
        }
        let must_wait = |it: &mut State| it.free.is_empty() && it.seats.iter().any(|seat| seat.items.len() > 1);
        let mut state = self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        if state.seats[seat].is_dismissed {
            return None;
        }
        let first = state.free.pop()?;
        let middle = first.start + (first.len() / (2 * state.seats.len())).clamp(1, most);
        state.free.extend(Some(middle..first.end).filter(|rest| !rest.is_empty()));
        state.seats[seat].items = first.start..middle;
        Some(first.start..middle)
    }

    /// Withdraws the items from one at which a worker has failed, and that worker.
    pub fn leave(&self, seat: usize, failed: usize) {
        self.lock().seats[seat].items = failed..failed;
        self.stop_at(failed);
    }

    /// Withdraws the items from a position on, and stops the workers that have only such.
    pub fn stop_at(&self, end: usize) {
        let state = &mut *self.lock();
        state.end = state.end.min(end);
        state.free.retain(|range| range.start < end);
        for seat in state.seats.iter_mut().filter(|seat| seat.items.start >= end) {
            (seat.items, seat.is_dismissed) = (0..0, true);
            seat.signal.raise(Request::Timeout);
        }
        self.changed.notify_all();
    }

    /// Asks the workers to send what they have, and to give back the rest.
    pub fn tick(&self) {
        self.ticks.fetch_add(1, Ordering::Relaxed);
    }

    /// How many ticks there have been.
    #[inline(always)]
    pub fn ticks(&self) -> usize {
        self.ticks.load(Ordering::Relaxed)
    }

    /// Asks each worker that is busy where it is, for the profiler.
    pub fn sample(&self) {
        self.lock().seats.iter().filter(|it| !it.items.is_empty()).for_each(|it| it.signal.raise(Request::Sample));
    }
}
