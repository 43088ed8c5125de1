//! A script's output.

use std::any::Any;
use std::io::Write;

use super::{Capture, Fault, Guarded};

/// How much output waits before it is written.
const BUFFER_BYTES: usize = 32 << 10;

/// Where output ends up.
pub enum Sink {
    /// A stream, whose memory is its owner's concern.
    Stream(Box<dyn Write + Send>),
    /// Memory that a script fills, and which therefore answers to the heap's limit.
    Capture(Capture),
}

impl Sink {
    /// The sink for a stream of the host's.
    pub fn new(stream: impl Write + Send + 'static) -> Self {
        match (&stream as &dyn Any).downcast_ref::<Capture>() {
            Some(capture) => Self::Capture(capture.clone()),
            None => Self::Stream(Box::new(Guarded::new(stream))),
        }
    }
}

/// A buffered stream. Unlike a `BufWriter`, it forgets what it failed to write, so one failure is reported once.
pub(super) struct Output {
    sink: Sink,
    /// The most that a capture may hold.
    pub max_captured: usize,
    buffer: Vec<u8>,
    /// Whether each write should show at once.
    pub terminal: bool,
    /// Whether the last write that showed at once left a line unfinished.
    pub is_mid_line: bool,
    /// How many bytes it has been given, and how many of those it had at the last flush.
    pub written: u64,
    flushed: u64,
}

impl Output {
    pub fn new(sink: Sink) -> Self {
        Self {
            sink,
            max_captured: usize::MAX,
            buffer: Vec::new(),
            terminal: false,
            is_mid_line: false,
            written: 0,
            flushed: 0,
        }
    }

    /// Sends all further output elsewhere.
    pub fn redirect(&mut self, sink: Sink) {
        let max_captured = self.max_captured;
        *self = Self::new(sink);
        self.max_captured = max_captured;
    }

    pub fn capture(&self) -> Option<&Capture> {
        if let Sink::Capture(capture) = &self.sink { Some(capture) } else { None }
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.written += bytes.len() as u64;
        if self.terminal || self.buffer.len() + bytes.len() > BUFFER_BYTES {
            return self.flush_with(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    #[inline]
    pub fn is_flushed(&self) -> bool {
        self.flushed == self.written
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        if self.is_flushed() { Ok(()) } else { self.flush_with(&[]) }
    }

    /// Writes what waits, and then `last`.
    #[cold]
    pub fn flush_with(&mut self, last: &[u8]) -> Result<(), Fault> {
        self.flushed = self.written;
        self.is_mid_line = last.last().map_or(self.is_mid_line, |byte| *byte != b'\n');
        let parts = [&self.buffer[..], last];
        let result = match &mut self.sink {
            Sink::Stream(stream) => {
                let written = parts.iter().try_for_each(|part| stream.write_all(part));
                written.and_then(|()| stream.flush()).map_err(Fault::from)
            }
            Sink::Capture(capture) => parts.iter().try_for_each(|part| capture.append(part, self.max_captured)),
        };
        self.buffer.clear();
        result
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // Nobody is left to hear of a failure.
        let _ = self.flush();
    }
}
