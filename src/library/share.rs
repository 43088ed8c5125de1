//! A sum of memory to which several threads each add their own part.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// One thread's part of a sum. A clone is another thread's, which starts at zero.
#[derive(Debug, Default)]
pub struct Share {
    sum: Arc<AtomicUsize>,
    own: usize,
}

impl Share {
    /// Sets its part, and gives the sum.
    pub fn note(&mut self, bytes: usize) -> usize {
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.own, bytes));
        self.sum.fetch_add(change, Ordering::Relaxed).wrapping_add(change)
    }
}

impl Clone for Share {
    fn clone(&self) -> Self {
        Self { sum: Arc::clone(&self.sum), own: 0 }
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.note(0);
    }
}
