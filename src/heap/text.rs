//! Strings.
//!
//! A short string keeps its bytes right behind its header. A long one is a window on a [`Buffer`], which may have room
//! to spare. Joining something to a string that reaches the edge of what its buffer holds writes into that room, and
//! makes a wider window. So building a string piece by piece takes linear time, yet every string is always flat.
//!
//! Only names, literals and single ASCII characters are interned. Other strings are hashed if and when a map needs it.

use std::borrow::Borrow;
use std::cell::Cell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ptr::NonNull;

use super::check::Memory;
use super::gc::Object;
use super::{Gc, Heap, Marker, SizeClass, Value, space};
use crate::library::{Fault, memory};

/// The most bytes that are kept behind a header.
const MOST_INLINE: usize = 104;
/// A string of up to this many bytes is built, hashed and compared as one word.
const WORD_BYTES: usize = size_of::<u64>();
/// The size of such a string.
const SHORT_BYTES: usize = size_of::<Text>() + WORD_BYTES;
/// A byte that UTF-8 never uses. It fills the word of a short string, which so tells the string's length too.
const PADDING: u8 = 0xFF;
/// Another such byte. A long string's digest starts with it.
const LONG: u8 = 0xFE;
/// A buffer notes the byte offset of one character in this many.
const CRUMB_SPACING: usize = 16;

/// An immutable string.
#[repr(C)]
pub struct Text {
    bytes: *const u8,
    len: u32,
    chars: u32,
    /// Of a string that is longer than a word; 0 until it is computed.
    hash: Cell<u32>,
    interned: Cell<bool>,
}

impl Object for Text {
    const TAG: u16 = super::value::TEXT;
}

/// The bytes of long strings, which follow it, and after them the crumbs that index text that is not ASCII.
#[repr(C)]
struct Buffer {
    capacity: u32,
    /// The bytes from here to `end` have been written, and never change (invariant 6).
    start: Cell<u32>,
    end: Cell<u32>,
    /// How many crumbs have been laid, and the start of the strings that they are for.
    crumbs: Cell<u32>,
    origin: Cell<*const u8>,
}

impl Gc<Buffer> {
    fn byte(self, offset: u32) -> *mut u8 {
        self.tail::<u8>().wrapping_add(offset as usize)
    }

    /// The byte offset of character `crumb * CRUMB_SPACING` of `text`, which has it and is in this buffer.
    fn crumb(self, crumb: usize, text: &str) -> usize {
        if self.origin.replace(text.as_ptr()) != text.as_ptr() {
            self.crumbs.set(0);
        }
        let crumbs = self.byte(self.capacity).cast::<u32>();
        // SAFETY: there is a crumb's room for every `CRUMB_SPACING` bytes, and those below the count are written.
        unsafe {
            for next in self.crumbs.get() as usize..=crumb {
                let last = next.checked_sub(1).map(|last| crumbs.add(last).read_unaligned() as usize);
                crumbs.add(next).write_unaligned(last.map_or(0, |last| skip(text, last, CRUMB_SPACING)) as u32);
                self.crumbs.set(next as u32 + 1);
            }
            crumbs.add(crumb).read_unaligned() as usize
        }
    }
}

/// The byte offset that lies `count` characters after `from`.
fn skip(text: &str, from: usize, count: usize) -> usize {
    text[from..].char_indices().nth(count).map_or(text.len(), |(offset, _)| from + offset)
}

impl Text {
    /// The text itself.
    #[inline(always)]
    pub fn as_str(&self) -> &str {
        // SAFETY: invariants 4 and 6.
        unsafe { std::str::from_utf8_unchecked(std::slice::from_raw_parts(self.bytes, self.len as usize)) }
    }

    /// How many characters it has.
    #[inline(always)]
    pub fn chars(&self) -> usize {
        self.chars as usize
    }

    /// Whether each of its characters is one byte.
    #[inline(always)]
    pub fn is_ascii(&self) -> bool {
        self.len == self.chars
    }
}

impl Gc<Text> {
    /// Its bytes and their padding as one word, if they fit.
    #[inline(always)]
    fn word(self) -> Option<u64> {
        // SAFETY: such a string is made with a whole word behind its header (invariant 6).
        (self.len as usize <= WORD_BYTES).then(|| unsafe { self.tail::<u64>().read() })
    }

    /// A word that equal strings share.
    #[inline(always)]
    pub(super) fn digest(self) -> u64 {
        self.ready_digest().unwrap_or_else(|| self.compute_digest())
    }

    /// The same, unless it has yet to be computed.
    #[inline(always)]
    pub(super) fn ready_digest(self) -> Option<u64> {
        self.word().or_else(|| (self.hash.get() != 0).then(|| long_digest(self.hash.get())))
    }

    /// Whether no other string has the same digest.
    #[inline(always)]
    pub(super) fn is_spelt_by_digest(self) -> bool {
        self.word().is_some()
    }

    #[inline(never)]
    fn compute_digest(self) -> u64 {
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        hasher.write(self.as_str().as_bytes());
        self.hash.set((hasher.finish() as u32).max(1));
        long_digest(self.hash.get())
    }

    /// Whether it equals `other`, another object, if a glance can tell.
    #[inline(always)]
    pub(super) fn quick_equals(self, other: Self) -> Option<bool> {
        if self.len != other.len {
            return Some(false);
        }
        match (self.word(), other.word()) {
            (Some(word), Some(other)) => Some(word == other),
            _ => (self.interned.get() & other.interned.get()).then_some(false),
        }
    }

    /// Whether it has the same content as `other`.
    #[inline(always)]
    pub fn equals(self, other: Self) -> bool {
        self == other || self.quick_equals(other).unwrap_or_else(|| self.as_str() == other.as_str())
    }

    fn buffer(self) -> Option<Gc<Buffer>> {
        // SAFETY: a long string has its buffer's address behind its header (invariant 6).
        (self.len as usize > MOST_INLINE).then(|| unsafe { self.tail::<Gc<Buffer>>().read() })
    }

    pub(super) fn block(self) -> Option<usize> {
        self.buffer().map(Gc::address)
    }

    /// Checks that it fits its memory.
    pub(super) fn check(self, memory: &mut Memory) {
        memory.claim(self.address(), size_of::<Text>() + self.buffer().map_or(self.len as usize, |_| WORD_BYTES));
        if let Some(buffer) = self.buffer() {
            memory.share(buffer.address(), size_of::<Buffer>() + buffer.capacity as usize);
        }
    }

    /// The byte offset of a character, or the length if there is no such character.
    #[inline]
    pub fn byte_offset(self, index: usize) -> usize {
        match self.buffer() {
            _ if index >= self.chars() => self.len as usize,
            _ if self.is_ascii() => index,
            Some(buffer) => {
                skip(self.as_str(), buffer.crumb(index / CRUMB_SPACING, self.as_str()), index % CRUMB_SPACING)
            }
            None => skip(self.as_str(), 0, index),
        }
    }
}

/// A string that is looked up by its content.
struct Interned(Gc<Text>);

impl Borrow<str> for Interned {
    fn borrow(&self) -> &str {
        self.0.as_str()
    }
}

impl Hash for Interned {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_str().hash(state);
    }
}

impl PartialEq for Interned {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_str() == other.0.as_str()
    }
}

impl Eq for Interned {}

/// The interned strings. It keeps the single characters alive, and no others.
pub(super) struct Interner {
    characters: [Option<Gc<Text>>; 128],
    table: foldhash::HashSet<Interned>,
}

impl Default for Interner {
    fn default() -> Self {
        Self { characters: [None; 128], table: Default::default() }
    }
}

impl Interner {
    pub(super) fn trace(&self, marker: &mut Marker) {
        self.characters.iter().flatten().for_each(|&text| marker.mark(text.into()));
    }

    pub(super) fn check(&self, memory: &Memory) {
        self.table.iter().for_each(|text| _ = memory.holds(text.0.address(), size_of::<Text>()));
    }

    /// Forgets the strings that the collection has not reached.
    pub(super) fn sweep(&mut self) {
        // SAFETY: each outlived the last collection or is newer, and this one has freed nothing yet (invariant 1).
        self.table.retain(|text| unsafe { space::is_marked(text.0.address()) });
        if self.table.capacity() > 8 * self.table.len() && memory::probe(self.table.capacity() * WORD_BYTES).is_ok() {
            self.table.shrink_to(4 * self.table.len());
        }
    }
}

impl Heap {
    /// The string of one ASCII character, if it has been made before.
    #[inline(always)]
    pub fn try_character(&self, byte: u8) -> Option<Value> {
        self.strings.characters.get(usize::from(byte))?.map(Value::from)
    }

    /// `len` bytes of a string that is all ASCII, if one word of it holds them, and there is a cell at hand.
    #[inline(always)]
    pub fn try_slice(&mut self, text: Gc<Text>, start: usize, len: usize) -> Option<Value> {
        let rest = text.as_str().as_bytes().get(start..).filter(|_| text.is_ascii())?;
        let word = match len {
            1 => return self.try_character(*rest.first()?),
            ..=WORD_BYTES => u64::from_le_bytes(*rest.first_chunk()?),
            _ => return None,
        };
        let memory = self.space.take(SizeClass::of(SHORT_BYTES)?)?;
        // SAFETY: the cell has that size, and the bytes are ASCII.
        Some(unsafe { place_short(memory, word, len, len) }.into())
    }

    /// A string.
    #[inline]
    pub fn text(&mut self, text: &str) -> Result<Gc<Text>, Fault> {
        self.counted_text(text, count_chars(text))
    }

    /// A string that is known to have `chars` characters.
    #[inline(always)]
    pub fn counted_text(&mut self, text: &str, chars: usize) -> Result<Gc<Text>, Fault> {
        match text.as_bytes() {
            &[byte] => self.strings.characters[usize::from(byte)].map_or_else(|| self.intern(text), Ok),
            _ => self.joined(text, "", chars),
        }
    }

    /// The one interned string with this content.
    pub fn intern(&mut self, text: &str) -> Result<Gc<Text>, Fault> {
        if let Some(found) = self.strings.table.get(text) {
            return Ok(found.0);
        }
        let made = self.joined(text, "", count_chars(text))?;
        self.strings.table.try_reserve(1).map_err(|_| Fault::out_of_memory())?;
        made.interned.set(true);
        self.strings.table.insert(Interned(made));
        if let &[byte] = text.as_bytes() {
            self.strings.characters[usize::from(byte)] = Some(made);
        }
        Ok(made)
    }

    /// One string followed by another.
    #[inline]
    pub fn concatenate(&mut self, left: Gc<Text>, right: Gc<Text>) -> Result<Gc<Text>, Fault> {
        match (left.len, right.len) {
            (0, _) => Ok(right),
            (_, 0) => Ok(left),
            _ if left.len >= right.len => self.append(left, right.as_str(), right.chars()),
            _ => self.prepend(left.as_str(), left.chars(), right),
        }
    }

    /// `left` followed by `right`, which has `chars` characters.
    #[inline]
    pub fn append(&mut self, left: Gc<Text>, right: &str, chars: usize) -> Result<Gc<Text>, Fault> {
        let (len, chars) = (left.len as usize + right.len(), left.chars() + chars);
        let Some(buffer) = left.buffer() else { return self.joined(left.as_str(), right, chars) };
        let end = buffer.end.get();
        let at_edge = left.as_str().as_bytes().as_ptr_range().end == buffer.byte(end);
        if at_edge && right.len() <= (buffer.capacity - end) as usize {
            // SAFETY: the bytes go into room that no string covers (invariant 6).
            unsafe { buffer.byte(end).copy_from_nonoverlapping(right.as_ptr(), right.len()) };
            buffer.end.set(end + right.len() as u32);
            return self.window(buffer, left.bytes, len, chars);
        }
        // A string that has grown at its front may do so again.
        let before = if left.bytes != buffer.byte(0) { len / 2 } else { 0 };
        self.buffered([left.as_str(), right], chars, before, len / 2)
    }

    /// `left`, which has `chars` characters, followed by `right`.
    #[inline]
    pub fn prepend(&mut self, left: &str, chars: usize, right: Gc<Text>) -> Result<Gc<Text>, Fault> {
        let (len, chars) = (left.len() + right.len as usize, chars + right.chars());
        let Some(buffer) = right.buffer() else {
            return self.joined(left, right.as_str(), chars);
        };
        let start = buffer.start.get();
        if right.bytes == buffer.byte(start) && left.len() < start as usize {
            let start = start - left.len() as u32;
            // SAFETY: the bytes go into room that no string covers (invariant 6).
            unsafe { buffer.byte(start).copy_from_nonoverlapping(left.as_ptr(), left.len()) };
            buffer.start.set(start);
            return self.window(buffer, buffer.byte(start), len, chars);
        }
        self.buffered([left, right.as_str()], chars, len / 2, (buffer.capacity - buffer.end.get()) as usize)
    }

    /// A new string with no room to spare.
    #[inline(always)]
    fn joined(&mut self, left: &str, right: &str, chars: usize) -> Result<Gc<Text>, Fault> {
        let len = left.len() + right.len();
        if len > WORD_BYTES {
            return self.joined_long(left, right, chars);
        }
        let word = as_word(left) | as_word(right).unbounded_shl(u8::BITS * left.len() as u32);
        let memory = self.allocate(SHORT_BYTES)?;
        // SAFETY: the memory has that size.
        Ok(unsafe { place_short(memory, word, len, chars) })
    }

    fn joined_long(&mut self, left: &str, right: &str, chars: usize) -> Result<Gc<Text>, Fault> {
        let len = left.len() + right.len();
        if len > MOST_INLINE {
            return self.buffered([left, right], chars, 0, 0);
        }
        let memory = self.allocate(size_of::<Text>() + len)?;
        let bytes = memory.as_ptr().wrapping_add(size_of::<Text>());
        // SAFETY: the memory has room for the header and both parts.
        unsafe {
            copy_short(left, bytes);
            copy_short(right, bytes.add(left.len()));
            Ok(Gc::place(memory, header(bytes, len, chars)))
        }
    }

    /// A long string in a new buffer, with room on either side if the limits allow it.
    #[inline(never)]
    fn buffered(&mut self, parts: [&str; 2], chars: usize, before: usize, after: usize) -> Result<Gc<Text>, Fault> {
        let len = parts[0].len() + parts[1].len();
        let size = |capacity: usize| size_of::<Buffer>() + capacity + (capacity / CRUMB_SPACING + 1) * size_of::<u32>();
        let (before, after) = if self.reserve(size(before + len + after)).is_ok() { (before, after) } else { (0, 0) };
        let capacity = before + len + after;
        let memory = self.allocate(size(capacity))?;
        let (start, end) = (before as u32, (before + len) as u32);
        let (crumbs, origin) = Default::default();
        let buffer = Buffer { capacity: capacity as u32, start: start.into(), end: end.into(), crumbs, origin };
        // SAFETY: the memory has room for the header, the capacity and the crumbs.
        let buffer = unsafe {
            let buffer = Gc::place(memory, buffer);
            buffer.byte(start).copy_from_nonoverlapping(parts[0].as_ptr(), parts[0].len());
            buffer.byte(start).add(parts[0].len()).copy_from_nonoverlapping(parts[1].as_ptr(), parts[1].len());
            buffer
        };
        self.window(buffer, buffer.byte(start), len, chars)
    }

    fn window(&mut self, buffer: Gc<Buffer>, bytes: *const u8, len: usize, chars: usize) -> Result<Gc<Text>, Fault> {
        let memory = self.allocate(size_of::<Text>() + size_of::<Gc<Buffer>>())?;
        // SAFETY: the memory has room for the header and the buffer's address.
        unsafe {
            let text = Gc::place(memory, header(bytes, len, chars));
            text.tail::<Gc<Buffer>>().write(buffer);
            Ok(text)
        }
    }
}

/// Makes a string of the first `len` bytes of a word.
///
/// # Safety
///
/// `memory` must be fresh, and of [`SHORT_BYTES`]. The bytes must be UTF-8.
#[inline(always)]
unsafe fn place_short(memory: NonNull<u8>, word: u64, len: usize, chars: usize) -> Gc<Text> {
    let padding = u64::from_le_bytes([PADDING; WORD_BYTES]).unbounded_shl(u8::BITS * len as u32);
    // SAFETY: the caller's promise.
    unsafe {
        let text = Gc::place(memory, header(memory.as_ptr().add(size_of::<Text>()), len, chars));
        text.tail::<u64>().write(word | padding);
        text
    }
}

#[inline(always)]
fn header(bytes: *const u8, len: usize, chars: usize) -> Text {
    Text { bytes, len: len as u32, chars: chars as u32, hash: 0.into(), interned: false.into() }
}

#[inline(always)]
fn long_digest(hash: u32) -> u64 {
    u64::from(hash) << u8::BITS | u64::from(LONG)
}

/// How many characters a text has.
#[inline]
pub fn count_chars(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

/// A text of up to eight bytes as a little-endian word. The pieces that are read may overlap.
#[inline(always)]
fn as_word(text: &str) -> u64 {
    let bytes = text.as_bytes();
    match (bytes.first_chunk(), bytes.last_chunk(), bytes.len()) {
        (Some(&first), Some(&last), len) => {
            u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << (8 * (len - 4))
        }
        (.., 0) => 0,
        (.., len) => [0, len / 2, len - 1].into_iter().fold(0, |word, at| word | u64::from(bytes[at]) << (8 * at)),
    }
}

/// Copies a text, most often of a few bytes, for which a call of `memcpy` would cost more than the copy.
///
/// # Safety
///
/// `to` must have room for it, and not overlap it.
#[inline(always)]
unsafe fn copy_short(text: &str, to: *mut u8) {
    let (from, len) = (text.as_ptr(), text.len());
    // SAFETY: each pair of pieces lies within the length, and together they cover it.
    let ends = |piece: usize| unsafe {
        to.copy_from_nonoverlapping(from, piece);
        to.add(len - piece).copy_from_nonoverlapping(from.add(len - piece), piece);
    };
    match len {
        0 => {}
        1 => ends(1),
        2..4 => ends(2),
        4..8 => ends(4),
        8..=16 => ends(8),
        // SAFETY: the caller's promise.
        _ => unsafe { to.copy_from_nonoverlapping(from, len) },
    }
}
