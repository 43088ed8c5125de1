//! A script's input: fetched in a way that a limit can cut short, and read as text however it was saved.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use encoding_rs::{Decoder, Encoding, UTF_8, WINDOWS_1252};

use super::{Fault, Signal};
use crate::source::declared_encoding;

/// The most that one read fetches.
const CHUNK_BYTES: usize = 64 << 10;

/// How often a wait for input looks for a request to stop.
const POLL_PERIOD: Duration = Duration::from_millis(10);

/// What is done to bytes on arrival.
#[derive(Default)]
enum Coding {
    /// Too little has arrived to tell.
    #[default]
    Unknown,
    Raw,
    Utf16(Decoder),
}

/// The bytes that have arrived, and where more come from.
#[derive(Default)]
pub(super) struct Input {
    /// A stream that nothing has been asked of yet.
    stream: Option<Box<dyn Read + Send>>,
    reader: Option<Reader>,
    coding: Coding,
    /// The first bytes, while they might be the start of a byte-order mark.
    opening: Vec<u8>,
    buffer: Vec<u8>,
    position: usize,
    /// The last line ended in CR, and its LF may still be on the way.
    after_return: bool,
}

impl Input {
    pub fn new(stream: Box<dyn Read + Send>) -> Self {
        Self { stream: Some(stream), ..Self::default() }
    }

    /// Turns decoding off, unless it has begun.
    #[inline]
    pub fn keep_raw(&mut self) {
        if matches!(self.coding, Coding::Unknown) && self.opening.is_empty() {
            self.coding = Coding::Raw;
        }
    }

    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    /// Whether everything has been read, but more may come.
    #[inline]
    pub fn is_starved(&self) -> bool {
        self.position == self.buffer.len() && !self.has_ended()
    }

    /// Whether nothing more will arrive.
    #[inline]
    pub fn has_ended(&self) -> bool {
        self.reader.is_none() && self.stream.is_none()
    }

    #[inline]
    pub fn take_byte(&mut self) -> Option<u8> {
        let byte = *self.buffer.get(self.position)?;
        self.position += 1;
        Some(byte)
    }

    /// Whether the next character has not wholly arrived, but still may.
    pub fn lacks_char(&self) -> bool {
        let is_cut_short = || {
            str::from_utf8(self.unread()).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
        };
        self.is_starved() || self.reader.is_some() && self.unread().len() < 4 && is_cut_short()
    }

    /// The next character and its length in bytes. A byte that is not part of UTF-8 is taken for Windows-1252.
    pub fn next_char(&self) -> Option<(char, usize)> {
        let start = &self.unread()[..self.unread().len().min(4)];
        match start.utf8_chunks().next()?.valid().chars().next() {
            Some('\r') => Some(('\n', 1)),
            Some(character) => Some((character, character.len_utf8())),
            None => WINDOWS_1252.decode_without_bom_handling(&start[..1]).0.chars().next().zip(Some(1)),
        }
    }

    /// Passes the character that [`Input::next_char`] found.
    pub fn take_char(&mut self, length: usize) {
        self.after_return = self.unread()[0] == b'\r';
        self.position += length;
        self.skip_line_feed();
    }

    /// Moves unread bytes to `line`, with LF for whatever ends it. Says whether the line, or the input, has ended.
    pub fn extend_line(&mut self, line: &mut Vec<u8>) -> bool {
        let unread = self.unread();
        let Some(end) = memchr::memchr2(b'\n', b'\r', unread) else {
            let ended = unread.is_empty();
            line.extend_from_slice(unread);
            self.position = self.buffer.len();
            return ended;
        };
        line.reserve(end + 1);
        line.extend_from_slice(&unread[..end]);
        line.push(b'\n');
        self.after_return = unread[end] == b'\r';
        self.position += end + 1;
        self.skip_line_feed();
        true
    }

    /// The text of what [`Input::extend_line`] gathered. A line that is not UTF-8 is taken for Windows-1252.
    pub fn decode_line(mut line: Vec<u8>) -> Option<String> {
        if line.is_empty() {
            return None;
        }
        line.pop_if(|last| *last == b'\n');
        let legacy = |bytes: &[u8]| WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
        Some(String::from_utf8(line).unwrap_or_else(|error| legacy(error.as_bytes())))
    }

    /// Waits for one read of the stream, which may add nothing that is ready to be read.
    #[cold]
    pub fn refill(&mut self, signal: &Signal) -> Result<(), Fault> {
        if let Some(stream) = self.stream.take() {
            self.reader = Some(Reader::start(stream)?);
        }
        let Some(reader) = &mut self.reader else { return Ok(()) };
        let chunk = reader.fetch(signal)?;
        let last = chunk.is_empty();
        if last {
            self.reader = None;
        }
        let mut arrived = self.decode(chunk, last);
        arrived.splice(..0, self.buffer.drain(self.position..));
        self.buffer = arrived;
        self.position = 0;
        self.skip_line_feed();
        Ok(())
    }

    fn skip_line_feed(&mut self) {
        if self.after_return && !self.unread().is_empty() {
            self.position += usize::from(self.unread()[0] == b'\n');
            self.after_return = false;
        }
    }

    fn decode(&mut self, chunk: Vec<u8>, last: bool) -> Vec<u8> {
        match &mut self.coding {
            Coding::Raw => chunk,
            Coding::Utf16(decoder) => {
                let mut text = String::with_capacity(decoder.max_utf8_buffer_length(chunk.len()).unwrap_or_default());
                let _ = decoder.decode_to_string(&chunk, &mut text, last);
                text.into_bytes()
            }
            Coding::Unknown => {
                self.opening.extend(chunk);
                if !last && matches!(self.opening[..], [0xef | 0xfe | 0xff] | [0xef, 0xbb]) {
                    return Vec::new();
                }
                let encoding = declared_encoding(&self.opening).unwrap_or(UTF_8);
                let mark = Encoding::for_bom(&self.opening).map_or(0, |(_, length)| length);
                let wide = encoding != UTF_8;
                self.coding =
                    if wide { Coding::Utf16(encoding.new_decoder_without_bom_handling()) } else { Coding::Raw };
                let text = std::mem::take(&mut self.opening).split_off(mark);
                self.decode(text, last)
            }
        }
    }
}

/// A thread that reads a stream when asked to. A blocking read cannot be cancelled, but waiting for this can.
struct Reader {
    requests: Sender<()>,
    chunks: Receiver<io::Result<Vec<u8>>>,
    /// A request is unanswered, because the run that made it was stopped.
    asked: bool,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Reader {
    /// Waits until the thread has let go of the stream, unless it is stuck in a read.
    fn drop(&mut self) {
        self.requests = mpsc::channel().0;
        if let Some(thread) = self.thread.take().filter(|_| !self.asked) {
            let _ = thread.join();
        }
    }
}

impl Reader {
    fn start(mut stream: Box<dyn Read + Send>) -> io::Result<Self> {
        let (requests, asked) = mpsc::channel();
        let (answers, chunks) = mpsc::channel();
        let serve = move || drop(asked.iter().try_for_each(|()| answers.send(read_chunk(&mut stream))));
        let thread = std::thread::Builder::new().name("weft-input".into()).spawn(serve)?;
        Ok(Self { requests, chunks, asked: false, thread: Some(thread) })
    }

    fn fetch(&mut self, signal: &Signal) -> Result<Vec<u8>, Fault> {
        let gone = || io::Error::other("the thread that reads the input has ended");
        if !self.asked {
            self.requests.send(()).map_err(|_| gone())?;
            self.asked = true;
        }
        loop {
            signal.check()?;
            match self.chunks.recv_timeout(POLL_PERIOD) {
                Ok(chunk) => {
                    self.asked = false;
                    return Ok(chunk?);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(gone().into()),
            }
        }
    }
}

/// What one read gives, which is nothing only at the end of the stream.
pub(super) fn read_chunk(stream: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut chunk = vec![0; CHUNK_BYTES];
    loop {
        match stream.read(&mut chunk) {
            Ok(length) => {
                chunk.truncate(length);
                return Ok(chunk);
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
