//! Shows how far a long `parallel_map` has come, and keeps that out of the way of what the script prints.

use std::time::{Duration, Instant};

/// How long a call goes on before its progress is shown.
const PATIENCE: Duration = Duration::from_secs(1);
/// How long it is from one showing to the next.
const PERIOD: Duration = Duration::from_millis(100);

/// Something that shows progress on the last line of a terminal.
pub trait Progress: Send {
    /// Shows that so many of `count` items have been done in this time.
    fn show(&mut self, done: usize, count: usize, elapsed: Duration);
    /// Leaves the line empty.
    fn hide(&mut self);
}

/// A host's [`Progress`], if it has one.
#[derive(Default)]
pub(super) struct Gauge {
    pub progress: Option<Box<dyn Progress>>,
    /// When it was last shown, unless it is hidden.
    shown: Option<Instant>,
}

impl Gauge {
    pub fn show(&mut self, done: usize, count: usize, started: Instant) {
        if let Some(progress) = &mut self.progress
            && started.elapsed() >= PATIENCE
            && self.shown.is_none_or(|shown| shown.elapsed() >= PERIOD)
        {
            self.shown = Some(Instant::now());
            progress.show(done, count, started.elapsed());
        }
    }

    pub fn hide(&mut self) {
        if let (Some(_), Some(progress)) = (self.shown.take(), &mut self.progress) {
            progress.hide();
        }
    }
}
