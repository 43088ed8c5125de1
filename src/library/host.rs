//! The world outside a script: its streams, its arguments, and what it is allowed to do.

use std::io::{self, Read};
use std::time::Instant;

use super::input::Input;
use super::output::{Output, Sink};
use super::progress::{Gauge, Progress};
use super::random::Random;
use super::{Capture, Engine, Fault, Guarded, Limits, SharedSignal};

/// The most memory that [`with_scratch`] keeps between borrowers.
const SCRATCH_BYTES: usize = 32 << 10;

/// What a script may do besides using its three streams.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Permissions {
    /// Whether a script may use files, and see the environment's variables.
    pub files: bool,
    /// Whether `exit` works.
    pub exit: bool,
}

/// Input, output and permissions.
///
/// Output is buffered. It is flushed before an error is written, before a wait for input, and when the stream is
/// replaced or dropped; an engine also flushes it when a run ends.
pub struct Host {
    /// What `args()` gives.
    pub args: Vec<String>,
    /// What the script may do.
    pub permissions: Permissions,
    /// How many threads `parallel_map` may use, or 0 for one on each core.
    pub workers: usize,
    /// Whether the code that runs is a worker's.
    pub(crate) is_worker: bool,
    /// Whether `parallel_map` has met something that it cannot copy.
    pub(crate) has_refused_copy: bool,
    gauge: Gauge,
    pub(crate) random: Random,
    pub(crate) traces: super::rethrow::Traces,
    /// What the two sides of a comparison were, for the `assert` that is about to fail on it.
    pub(super) compared: Option<String>,
    #[cfg(feature = "regex")]
    pub(super) patterns: super::standard::regex::Patterns,
    pub(super) files: super::files::OpenFiles,
    input: Input,
    output: Output,
    errors: Output,
    signal: SharedSignal,
    scratch: String,
}

/// What a host was like before its engine began to act as a worker.
pub(crate) struct SavedState {
    pub is_worker: bool,
    random: Random,
}

impl Host {
    /// A host with no input and no permissions, which writes to the process's own streams. A request to stop on
    /// `signal` ends a wait for input.
    pub fn new(signal: SharedSignal) -> Self {
        Self {
            args: Vec::new(),
            permissions: Permissions::default(),
            workers: 1,
            is_worker: false,
            has_refused_copy: false,
            gauge: Gauge::default(),
            random: Random::default(),
            traces: Default::default(),
            compared: None,
            #[cfg(feature = "regex")]
            patterns: Default::default(),
            files: Default::default(),
            input: Input::default(),
            output: Output::new(Sink::Stream(Box::new(io::stdout()))),
            errors: Output::new(Sink::Stream(Box::new(io::stderr()))),
            signal,
            scratch: String::new(),
        }
    }

    /// Replaces the input. It is read only on demand, by a thread that starts at the first read.
    pub fn set_input(&mut self, stream: impl Read + Send + 'static) {
        self.input = Input::new(Box::new(Guarded::new(stream)));
    }

    /// Exchanges inputs with another host, along with whatever of them has arrived and is still unread.
    pub fn swap_input(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.input, &mut other.input);
    }

    /// Replaces the output, with a stream that is taken not to be a terminal.
    pub fn set_output(&mut self, sink: Sink) {
        self.output.redirect(sink);
    }

    /// Replaces the stream for errors.
    pub fn set_error(&mut self, sink: Sink) {
        self.errors.redirect(sink);
    }

    /// Sets the most that a [`Capture`] may be made to hold.
    pub fn limit_captures(&mut self, bytes: Option<usize>) {
        self.output.max_captured = bytes.unwrap_or(usize::MAX);
        self.errors.max_captured = self.output.max_captured;
    }

    /// How many bytes its captures hold.
    pub fn captured(&self) -> usize {
        let output = self.output.capture();
        let errors = self.errors.capture().filter(|errors| !output.is_some_and(|output| output.is(errors)));
        output.into_iter().chain(errors).map(Capture::len).sum()
    }

    /// Says whether someone watches the output, so that each write should show at once.
    pub fn set_terminal(&mut self, terminal: bool) {
        self.output.terminal = terminal;
    }

    /// Whether someone watches the output.
    pub fn is_terminal(&self) -> bool {
        self.output.terminal
    }

    /// Sets what shows the progress of a long `parallel_map`.
    pub fn set_progress(&mut self, progress: Box<dyn Progress>) {
        self.gauge.progress = Some(progress);
    }

    /// Shows how far a call has come, if it has lasted long and the script is not in the middle of a line.
    pub(crate) fn show_progress(&mut self, done: usize, count: usize, started: Instant) {
        if !(self.output.terminal && self.output.is_mid_line) {
            self.gauge.show(done, count, started);
        }
    }

    /// Takes that away again.
    pub(crate) fn hide_progress(&mut self) {
        self.gauge.hide();
    }

    pub(crate) fn begin_worker(&mut self) -> SavedState {
        SavedState { is_worker: std::mem::replace(&mut self.is_worker, true), random: self.random }
    }

    pub(crate) fn end_worker(&mut self, saved: SavedState) {
        (self.is_worker, self.random) = (saved.is_worker, saved.random);
        if !self.is_worker {
            self.hide_progress();
        }
    }

    /// Writes to the output.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if self.output.terminal {
            self.hide_progress();
        }
        self.output.write(bytes)
    }

    /// Writes to the stream for errors, after all earlier output.
    pub fn write_error(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.hide_progress();
        let flushed = self.flush();
        self.errors.flush_with(bytes)?;
        flushed
    }

    /// Whether all output has been handed over.
    #[inline]
    pub fn is_flushed(&self) -> bool {
        self.output.is_flushed() && !self.files.is_dirty
    }

    /// Hands over all buffered output.
    pub fn flush(&mut self) -> Result<(), Fault> {
        self.output.flush().and(self.files.flush())
    }

    /// How many bytes have been written to the output.
    pub fn written(&self) -> u64 {
        self.output.written
    }

    /// The next line of input without its ending, which is LF, CRLF or CR; `None` at the end of input. A built-in
    /// uses [`read_line`] instead, which also answers to the step and heap limits.
    pub fn read_line(&mut self) -> Result<Option<String>, Fault> {
        let mut line = Vec::new();
        while !self.extend_line(&mut line)? {
            if line.len() > Limits::MAX_OBJECT_BYTES {
                return Err(Fault::out_of_memory());
            }
        }
        Ok(Input::decode_line(line))
    }

    /// The start of the next line, which stays unread. It fetches more only while `is_ready` says that will not block.
    pub fn peek_line(&mut self, is_ready: fn() -> bool) -> Result<String, Fault> {
        const ENOUGH: usize = 256;
        loop {
            let unread = self.input.unread();
            let start = &unread[..unread.len().min(ENOUGH)];
            let end = memchr::memchr2(b'\n', b'\r', start);
            if end.is_some() || start.len() == ENOUGH || self.input.has_ended() || !is_ready() {
                return Ok(String::from_utf8_lossy(&start[..end.unwrap_or(start.len())]).into_owned());
            }
            self.input.refill(&self.signal)?;
        }
    }

    /// The next character of the input, with LF for any line ending.
    pub fn read_char(&mut self) -> Result<Option<char>, Fault> {
        Ok(self.await_char()?.map(|(character, length)| {
            self.input.take_char(length);
            character
        }))
    }

    /// What [`Host::read_char`] will give next.
    pub fn peek_char(&mut self) -> Result<Option<char>, Fault> {
        Ok(self.await_char()?.map(|(character, _)| character))
    }

    fn await_char(&mut self) -> Result<Option<(char, usize)>, Fault> {
        self.await_text()?;
        while self.input.lacks_char() {
            self.flush()?;
            self.input.refill(&self.signal)?;
        }
        Ok(self.input.next_char())
    }

    /// The next byte of input. If this is how reading starts, the input is not taken for text, and arrives as it is.
    #[inline]
    pub fn read_raw_byte(&mut self) -> Result<Option<u8>, Fault> {
        self.input.keep_raw();
        self.await_text()?;
        Ok(self.input.take_byte())
    }

    /// What [`Host::read_raw_byte`] will give next.
    pub fn peek_raw_byte(&mut self) -> Result<Option<u8>, Fault> {
        self.input.keep_raw();
        self.await_text()?;
        Ok(self.input.unread().first().copied())
    }

    /// Whether a read is sure not to wait.
    pub fn has_input(&self) -> bool {
        !self.input.is_starved()
    }

    /// Adds what has arrived of the current line, and says whether the line is whole.
    fn extend_line(&mut self, line: &mut Vec<u8>) -> Result<bool, Fault> {
        self.await_text()?;
        Ok(self.input.extend_line(line))
    }

    /// Waits until there is something to read, or never will be.
    #[inline]
    fn await_text(&mut self) -> Result<(), Fault> {
        if self.is_worker {
            return Err(
                Fault::new("Can't read input within parallel_map().").with_help("read it first, and map the lines")
            );
        }
        while self.input.is_starved() {
            self.flush()?;
            self.input.refill(&self.signal)?;
        }
        Ok(())
    }
}

impl std::fmt::Debug for Host {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Host").field("args", &self.args).field("permissions", &self.permissions).finish_non_exhaustive()
    }
}

/// [`Host::read_line`], within the engine's limits.
pub fn read_line<E: Engine>(engine: &mut E) -> Result<Option<String>, Fault> {
    let mut line = Vec::new();
    loop {
        let before = line.len();
        let whole = engine.host().extend_line(&mut line)?;
        engine.work(line.len() - before)?;
        if whole {
            return Ok(Input::decode_line(line));
        }
        engine.reserve(line.len())?;
    }
}

/// Lends an empty string whose memory is kept for the next borrower, so that short texts cost no allocation.
#[inline]
pub fn with_scratch<E: Engine, R>(engine: &mut E, borrower: impl FnOnce(&mut E, &mut String) -> R) -> R {
    let mut scratch = std::mem::take(&mut engine.host().scratch);
    let result = borrower(engine, &mut scratch);
    if scratch.capacity() <= SCRATCH_BYTES {
        scratch.clear();
        engine.host().scratch = scratch;
    }
    result
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::library::{FaultKind, Limit, Request};

    fn host() -> Host {
        Host::new(SharedSignal::default())
    }

    /// Gives one byte for each read, as a slow pipe might.
    struct Trickle(std::vec::IntoIter<u8>);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            Ok(self.0.next().map(|byte| buffer[0] = byte).into_iter().count())
        }
    }

    fn lines(input: impl Read + Send + 'static) -> Vec<String> {
        let mut host = host();
        host.set_input(input);
        std::iter::from_fn(|| host.read_line().unwrap()).collect()
    }

    #[test]
    fn input_gives_the_same_lines_however_it_was_saved() {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| "\u{feff}café\r\n\r\n€\r\n".encode_utf16().flat_map(bytes).collect();
        let saved: [Vec<u8>; 6] = [
            "café\n\n€\n".into(),
            "\u{feff}café\r\n\r\n€".into(),
            "café\r\r€\r".into(),
            b"caf\xe9\n\n\x80\n".into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ];
        for bytes in saved {
            assert_eq!(lines(io::Cursor::new(bytes.clone())), ["café", "", "€"], "{bytes:?}");
            assert_eq!(lines(Trickle(bytes.into_iter())), ["café", "", "€"]);
        }
    }

    #[test]
    fn raw_bytes_arrive_as_they_are() {
        let (mut host, bytes) = (host(), b"\xff\xfe\r\n\0");
        host.set_input(&bytes[..]);
        assert!(std::iter::from_fn(|| host.read_raw_byte().unwrap()).eq(*bytes));
    }

    #[test]
    fn an_interrupt_ends_a_wait_for_input_and_loses_none_of_it() {
        let (mut host, (input, mut typist)) = (host(), io::pipe().unwrap());
        host.set_input(input);
        host.signal.raise(Request::Interrupt);
        assert_eq!(host.read_line().unwrap_err().kind, FaultKind::Limit(Limit::Interrupt));
        host.signal.take(Request::Interrupt);
        typist.write_all(b"late\n").unwrap();
        assert_eq!(host.read_line().unwrap().as_deref(), Some("late"));
    }

    #[test]
    fn output_keeps_its_place_among_errors_and_outlives_the_host() {
        let (mut host, (screen, stream)) = (host(), io::pipe().unwrap());
        host.set_error(Sink::new(stream.try_clone().unwrap()));
        host.set_output(Sink::new(stream));
        host.write(b"1").unwrap();
        host.write_error(b"2").unwrap();
        host.write(b"3").unwrap();
        drop(host);
        assert_eq!(io::read_to_string(screen).unwrap(), "123");
    }

    #[test]
    fn a_closed_pipe_is_reported_once() {
        let mut host = host();
        let (reader, stream) = io::pipe().unwrap();
        drop(reader);
        host.set_output(Sink::new(stream));
        host.write(b"lost").unwrap();
        assert_eq!(host.flush().unwrap_err().kind, FaultKind::Io(io::ErrorKind::BrokenPipe));
        assert!(host.flush().is_ok());
    }
}
