//! Output that is kept in memory.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Fault, Limit};

/// A stream that keeps what is written to it. Clones share the content: give one to the VM and read from another.
///
/// What it holds counts against the [`max_heap`](crate::Limits::max_heap) of a VM that writes to it, until it is taken.
#[derive(Clone, Debug, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Removes and gives all that has been written so far.
    pub fn take(&self) -> String {
        let bytes = std::mem::take(&mut *self.bytes());
        String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }

    /// How many bytes it holds.
    pub(super) fn len(&self) -> usize {
        self.bytes().len()
    }

    /// Whether the two share their content.
    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Adds bytes, unless it would then hold more than `most`.
    pub(super) fn append(&self, bytes: &[u8], most: usize) -> Result<(), Fault> {
        let mut kept = self.bytes();
        if !bytes.is_empty() && kept.len() + bytes.len() > most {
            return Err(Limit::Heap.into());
        }
        kept.try_reserve(bytes.len()).map_err(|_| Fault::out_of_memory())?;
        kept.extend_from_slice(bytes);
        Ok(())
    }

    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut kept = self.bytes();
        kept.try_reserve(bytes.len())?;
        kept.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
