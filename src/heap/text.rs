//! Strings.
//!
//! A short string keeps its bytes right behind its header. A long one is a window on a [buffer](super::buffer), which
//! other strings may share. Either way it is flat.
//!
//! Only names, literals and single ASCII characters are interned. Other strings are hashed if and when a map needs it.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher};
use std::ops::Range;
use std::ptr::NonNull;

use super::check::Memory;
use super::gc::Object;
use super::value::opaque;
use super::{Gc, Heap, SizeClass, Value};
use crate::library::{Fault, effort};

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

/// The width and the padding of a character, by the high half of its first byte.
const CHARACTERS: &[(usize, u64); 16] = &{
    let mut all = [(1, padding_for(1)); 16];
    [all[12], all[13], all[14], all[15]] =
        [(2, padding_for(2)), (2, padding_for(2)), (3, padding_for(3)), (4, padding_for(4))];
    all
};

/// What fills the word of a string of so many bytes.
#[inline(always)]
const fn padding_for(len: usize) -> u64 {
    u64::from_le_bytes([PADDING; WORD_BYTES]).unbounded_shl(u8::BITS * len as u32)
}

/// An immutable string.
#[repr(C)]
pub struct Text {
    pub(super) bytes: *const u8,
    len: u32,
    chars: u32,
    /// Of a string that is longer than a word; 0 until it is computed.
    hash: Cell<u32>,
    pub(super) interned: Cell<bool>,
    pub(super) is_window: bool,
    /// Whether it is a window, and known to have all its characters in its buffer's index.
    pub(super) is_indexed: Cell<bool>,
}

impl Object for Text {
    const TAG: u16 = super::value::TEXT;
}

/// Whether a byte of UTF-8 is the first of its character.
#[inline(always)]
pub(super) fn starts_character(byte: u8) -> bool {
    byte as i8 >= -0x40
}

/// How many bytes a character has, given its first.
#[inline(always)]
fn width_of(first: u8) -> usize {
    CHARACTERS[usize::from(first >> 4)].0
}

/// The byte offset of a character, found by counting from the start a word at a time.
#[inline]
fn skip(text: &str, mut count: usize) -> usize {
    const LOW_BITS: u64 = u64::from_le_bytes([1; WORD_BYTES]);
    let (words, _) = text.as_bytes().as_chunks::<WORD_BYTES>();
    let mut offset = 0;
    for &word in words {
        effort::spend(WORD_BYTES);
        let word = u64::from_le_bytes(word);
        // Each byte of this counts the characters that start up to there.
        let sums = ((!word >> 7 | word >> 6) & LOW_BITS).wrapping_mul(LOW_BITS);
        let total = (sums >> 56) as usize;
        if count < total {
            let beyond = (sums + LOW_BITS * (0x7F - count as u64)) & LOW_BITS << 7;
            return offset + beyond.trailing_zeros() as usize / 8;
        }
        (count, offset) = (count - total, offset + WORD_BYTES);
    }
    (offset..text.len()).filter(|&at| starts_character(text.as_bytes()[at])).nth(count).unwrap_or(text.len())
}

impl Text {
    /// The header of a string whose bytes are behind it.
    #[inline(always)]
    pub(super) fn new(bytes: *const u8, len: usize, chars: usize) -> Self {
        let (hash, interned, is_window, is_indexed) = Default::default();
        Self { bytes, len: len as u32, chars: chars as u32, hash, interned, is_window, is_indexed }
    }

    /// The same header for a window.
    #[inline(always)]
    pub(super) fn into_window(self) -> Self {
        Self { is_window: true, ..self }
    }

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
    pub(super) fn word(self) -> Option<u64> {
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

    #[inline(never)]
    fn compute_digest(self) -> u64 {
        // The seed is the same for every string, and is chosen at random, so no one can choose strings that collide.
        let state = foldhash::fast::SeedableRandomState::with_seed(0, foldhash::SharedSeed::global_random());
        let mut hasher = state.build_hasher();
        hasher.write(self.as_str().as_bytes());
        self.hash.set((hasher.finish() as u32).max(1));
        long_digest(self.hash.get())
    }

    /// Whether it equals `other`, another object, if the headers and first words can tell.
    #[inline(always)]
    pub(super) fn quick_equals(self, other: Self) -> Option<bool> {
        // SAFETY: a string has a whole word of bytes, or of bytes and padding (invariant 6).
        let [first, other_first] = [self, other].map(|text| unsafe { text.bytes.cast::<u64>().read_unaligned() });
        // This is one branch, which goes the way of the answer. One on the lengths alone is often mispredicted.
        if opaque((first ^ other_first) | u64::from(self.len ^ other.len)) != 0 {
            return Some(false);
        }
        if self.word().is_some() { Some(true) } else { (self.interned.get() & other.interned.get()).then_some(false) }
    }

    /// Whether it has the same content as `other`.
    #[inline(always)]
    pub fn equals(self, other: Self) -> bool {
        self == other
            || self
                .quick_equals(other)
                .unwrap_or_else(|| same_bytes(self.as_str().as_bytes(), other.as_str().as_bytes()))
    }

    /// Checks that it fits its memory, and is what its header says.
    pub(super) fn check(self, memory: &mut Memory) {
        memory.claim(
            self.address(),
            size_of::<Text>() + if self.is_window { WORD_BYTES } else { (self.len as usize).max(WORD_BYTES) },
        );
        match self.buffer() {
            Some(_) => self.check_window(memory),
            None => assert!(self.bytes == self.tail(), "a string's bytes are not its own"),
        }
        // Reading every window in full could take quadratic time.
        if self.len < 1024 {
            let chars = std::str::from_utf8(self.as_str().as_bytes()).map(count_chars);
            assert_eq!(chars, Ok(self.chars()), "a string is not what its header says");
        }
    }
}

/// Whether two texts of one length are equal. Up to two words need no call.
#[inline(always)]
fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    let ends = |bytes: &[u8]| bytes.first_chunk::<WORD_BYTES>().copied().zip(bytes.last_chunk::<WORD_BYTES>().copied());
    match (ends(left), ends(right)) {
        (Some(one), Some(other)) if left.len() <= 2 * WORD_BYTES => (one.0 == other.0) & (one.1 == other.1),
        _ => left == right,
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
        Some(unsafe { place_short(memory, word | padding_for(len), len, len) }.into())
    }

    /// A character of a string, if that takes no search and there is a cell at hand.
    #[inline(always)]
    pub fn try_character_at(&mut self, text: Gc<Text>, index: usize) -> Option<Value> {
        if text.is_ascii() {
            return self.try_character(*text.as_str().as_bytes().get(index)?);
        }
        let offset = text.indexed_offset(index, 3)?;
        // SAFETY: a character starts there, and three more follow it.
        unsafe { self.try_first_character(text.bytes.add(offset).cast::<[u8; 4]>().read()) }.map(|(it, _)| it)
    }

    /// Any character of a string, unless a collection is due.
    #[inline(never)]
    pub fn find_character(&mut self, text: Gc<Text>, index: usize) -> Option<Value> {
        let offset = self.may_allocate().then(|| self.byte_offset(text, index).ok())??;
        self.character_from(text, offset).ok()?.map(|(character, _)| character)
    }

    /// The character that starts at a byte offset, and its width, if it is not near the end and there is a cell at hand.
    #[inline(always)]
    pub fn try_character_from(&mut self, text: Gc<Text>, offset: usize) -> Option<(Value, usize)> {
        let bytes: [u8; 4] = *text.as_str().as_bytes().get(offset..)?.first_chunk()?;
        // SAFETY: they are from a string, and start a character.
        starts_character(bytes[0]).then(|| unsafe { self.try_first_character(bytes) })?
    }

    /// The first character of some bytes, and its width, if there is a cell at hand. An ASCII one is made anew too, since
    /// a branch for it would often be mispredicted.
    ///
    /// # Safety
    ///
    /// The bytes must start with a whole character.
    #[inline(always)]
    unsafe fn try_first_character(&mut self, bytes: [u8; 4]) -> Option<(Value, usize)> {
        let ((width, padding), memory) =
            (CHARACTERS[usize::from(bytes[0] >> 4)], self.space.take(SizeClass::of(SHORT_BYTES)?)?);
        // SAFETY: the cell has that size, and the caller's promise.
        Some((unsafe { place_short(memory, u64::from(u32::from_le_bytes(bytes)) | padding, width, 1) }.into(), width))
    }

    /// The character that starts at a byte offset, and its width, if one does.
    #[inline]
    pub fn character_from(&mut self, text: Gc<Text>, offset: usize) -> Result<Option<(Value, usize)>, Fault> {
        let width = text.as_str().as_bytes().get(offset).map_or(0, |&first| width_of(first));
        let character = text.as_str().get(offset..offset.saturating_add(width)).filter(|_| width > 0);
        character.map(|character| Ok((self.counted_text(character, 1)?.into(), width))).transpose()
    }

    /// The byte offset of a character, or the length if there is no such character.
    #[inline]
    pub fn byte_offset(&mut self, text: Gc<Text>, index: usize) -> Result<usize, Fault> {
        if index >= text.chars() || text.is_ascii() {
            return Ok(if index < text.chars() { index } else { text.len as usize });
        }
        if let Some(offset) = text.indexed_offset(index, 0) {
            return Ok(offset);
        }
        // A character near either end is not worth an index.
        let (near, after) = (self.scale().pick(16, 2), text.chars() - 1 - index);
        match text.as_str() {
            whole if !text.is_window || index < near => Ok(skip(whole, index)),
            whole if after < near => Ok(whole.char_indices().nth_back(after).map_or(0, |(offset, _)| offset)),
            _ => self.offset_by_index(text, index),
        }
    }

    /// A part of a string, given both in bytes and in characters. Tells also how many bytes were copied.
    #[inline]
    pub fn substring(
        &mut self,
        text: Gc<Text>,
        bytes: Range<usize>,
        chars: Range<usize>,
    ) -> Result<(Gc<Text>, usize), Fault> {
        let part = &text.as_str()[bytes.clone()];
        match text.buffer().filter(|buffer| part.len() > self.most_inline() && buffer.is_worth_keeping_for(part.len()))
        {
            Some(_) => Ok((self.narrow(text, bytes, chars)?, 0)),
            None => Ok((self.counted_text(part, chars.len())?, part.len())),
        }
    }

    /// Two strings of up to a word each, joined, if neither is empty and there is a cell at hand.
    #[inline(always)]
    pub fn try_concatenate(&mut self, left: Gc<Text>, right: Gc<Text>) -> Option<Value> {
        // An empty string's length wraps round.
        if (left.len.wrapping_sub(1) | right.len.wrapping_sub(1)) as usize >= WORD_BYTES {
            return None;
        }
        // SAFETY: both are short (invariant 6).
        let [first, second] = [left, right].map(|text| unsafe { text.tail::<u64>().read() });
        let (len, chars) = ((left.len + right.len) as usize, left.chars() + right.chars());
        // The padding of the first is all ones, so it lets the second through, and the padding of that follows.
        let shift = u8::BITS * left.len - 1;
        let words = [first & !((!second << shift) << 1), second >> (u64::BITS - 1 - shift)];
        let memory = self.space.take(SizeClass::of(SHORT_BYTES + if len > WORD_BYTES { WORD_BYTES } else { 0 })?)?;
        // SAFETY: the cell has room for the header and the words that are written.
        unsafe {
            let text = Gc::place(memory, Text::new(memory.as_ptr().add(size_of::<Text>()), len, chars));
            text.tail::<u64>().add(usize::from(len > WORD_BYTES)).write(words[1]);
            text.tail::<u64>().write(words[0]);
            Some(text.into())
        }
    }

    #[inline(always)]
    fn most_inline(&self) -> usize {
        self.scale().pick(MOST_INLINE, 12)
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
        match left.buffer() {
            Some(buffer) => self.append_to_window(left, buffer, right, chars),
            None => self.joined(left.as_str(), right, left.chars() + chars),
        }
    }

    /// `left`, which has `chars` characters, followed by `right`.
    #[inline]
    pub fn prepend(&mut self, left: &str, chars: usize, right: Gc<Text>) -> Result<Gc<Text>, Fault> {
        match right.buffer() {
            Some(buffer) => self.prepend_to_window(left, chars, right, buffer),
            None => self.joined(left, right.as_str(), chars + right.chars()),
        }
    }

    /// A new string with no room to spare.
    #[inline(always)]
    pub(super) fn joined(&mut self, left: &str, right: &str, chars: usize) -> Result<Gc<Text>, Fault> {
        let len = left.len() + right.len();
        if len > WORD_BYTES {
            return self.joined_long(left, right, chars);
        }
        let word = as_word(left) | as_word(right).unbounded_shl(u8::BITS * left.len() as u32);
        let memory = self.allocate(SHORT_BYTES)?;
        // SAFETY: the memory has that size.
        Ok(unsafe { place_short(memory, word | padding_for(len), len, chars) })
    }

    fn joined_long(&mut self, left: &str, right: &str, chars: usize) -> Result<Gc<Text>, Fault> {
        let len = left.len() + right.len();
        if len > self.most_inline() {
            return self.buffered([left, right], chars, 0, 0);
        }
        let memory = self.allocate(size_of::<Text>() + len)?;
        let bytes = memory.as_ptr().wrapping_add(size_of::<Text>());
        // SAFETY: the memory has room for the header and both parts.
        unsafe {
            copy_short(left, bytes);
            copy_short(right, bytes.add(left.len()));
            Ok(Gc::place(memory, Text::new(bytes, len, chars)))
        }
    }
}

/// Makes a string of a word: `len` bytes, and their padding.
///
/// # Safety
///
/// `memory` must be fresh, and of [`SHORT_BYTES`]. The bytes must be UTF-8.
#[inline(always)]
unsafe fn place_short(memory: NonNull<u8>, word: u64, len: usize, chars: usize) -> Gc<Text> {
    // SAFETY: the caller's promise.
    unsafe {
        let text = Gc::place(memory, Text::new(memory.as_ptr().add(size_of::<Text>()), len, chars));
        text.tail::<u64>().write(word);
        text
    }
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
