//! A script's output.

use std::io::{self, Write};

/// How much output waits before it is written.
const BUFFER_BYTES: usize = 32 << 10;

/// A buffered stream. Unlike a `BufWriter`, it forgets what it failed to write, so one failure is reported once.
pub(super) struct Output {
    stream: Box<dyn Write + Send>,
    buffer: Vec<u8>,
    /// Whether each write should show at once.
    pub terminal: bool,
    /// How many bytes it has been given, and how many of those it had at the last flush.
    pub written: u64,
    flushed: u64,
}

impl Output {
    pub fn new(stream: Box<dyn Write + Send>) -> Self {
        Self { stream, buffer: Vec::new(), terminal: false, written: 0, flushed: 0 }
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.written += bytes.len() as u64;
        if self.terminal || self.buffer.len() + bytes.len() > BUFFER_BYTES {
            return self.flush_with(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if self.flushed == self.written { Ok(()) } else { self.flush_with(&[]) }
    }

    #[cold]
    fn flush_with(&mut self, last: &[u8]) -> io::Result<()> {
        self.flushed = self.written;
        let result = self.stream.write_all(&self.buffer);
        self.buffer.clear();
        result?;
        self.stream.write_all(last)?;
        self.stream.flush()
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // Nobody is left to hear of a failure.
        let _ = self.flush();
    }
}
