//! The buffers that long strings are windows on.
//!
//! A buffer may have room to spare at either end. Joining something to a string that reaches the edge of what its buffer
//! holds writes into that room, and makes a wider window. Slicing makes a narrower one, unless it would keep too much
//! else alive. So building a string piece by piece, or taking it apart, takes linear time overall.
//!
//! The characters of a buffer are numbered, and each window knows the number of its first. When one that is not ASCII is
//! first indexed, the buffer gets an index from numbers to offsets, which serves all its windows and grows with it.

use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::check::Memory;
use super::text::starts_character;
use super::{Gc, Heap, Text};
use crate::library::{Fault, effort};

/// How many characters a page of an index covers. They are less than 128 bytes apart.
const PAGE_CHARS: usize = 32;

/// The offsets of some characters in a row.
#[repr(C)]
struct Page {
    /// That of any one of them.
    anchor: u32,
    /// The lowest byte of each.
    low_bytes: [MaybeUninit<u8>; PAGE_CHARS],
}

/// The bytes of long strings, which follow it.
#[repr(C)]
pub(super) struct Buffer {
    capacity: u32,
    /// The bytes from here to `end` have been written, and never change (invariant 6).
    start: Cell<u32>,
    end: Cell<u32>,
    /// The numbers of the characters at `start` and at `end`. The first is at least `start`, so none is ever negative.
    first: Cell<u32>,
    last: Cell<u32>,
    /// The number of the first character that the index has, and how many it has.
    indexed_from: Cell<u32>,
    indexed: Cell<u32>,
    /// Null, or a block with a page for every number that the buffer could come to have.
    index: Cell<*mut Page>,
}

/// What follows the header of a window.
#[repr(C)]
#[derive(Clone, Copy)]
struct Place {
    /// The offset and the number of its first character.
    offset: u32,
    first: u32,
}

impl Gc<Buffer> {
    #[inline(always)]
    fn byte(self, offset: u32) -> *mut u8 {
        self.tail::<u8>().wrapping_add(offset as usize)
    }

    /// Whether a slice of this length may keep all of it alive.
    pub fn is_worth_keeping_for(self, len: usize) -> bool {
        len >= self.capacity as usize / 4
    }

    #[inline(always)]
    pub fn index_block(self) -> Option<usize> {
        Some(self.index.get().expose_provenance()).filter(|address| *address != 0)
    }

    fn index_bytes(self) -> usize {
        (self.last.get() as usize + (self.capacity - self.end.get()) as usize).div_ceil(PAGE_CHARS) * size_of::<Page>()
    }

    /// The numbers of the characters that the index has.
    fn known(self) -> Range<u32> {
        self.indexed_from.get()..self.indexed_from.get() + self.indexed.get()
    }

    /// The offset of the character with this number.
    ///
    /// # Safety
    ///
    /// The index must have it.
    #[inline(always)]
    unsafe fn offset_of(self, number: usize) -> u32 {
        // SAFETY: the index has a page for the number, in which its byte and the anchor have been written.
        unsafe {
            let page = self.index.get().add(number / PAGE_CHARS);
            let (anchor, low_byte) = ((*page).anchor, (*page).low_bytes[number % PAGE_CHARS].assume_init());
            anchor.wrapping_add_signed((low_byte.wrapping_sub(anchor as u8) as i8).into())
        }
    }

    /// Enters characters in the index: those with these numbers, the first of which starts at `offset`.
    ///
    /// # Safety
    ///
    /// The buffer must have an index, and those characters.
    unsafe fn enter(self, numbers: Range<u32>, mut offset: u32) {
        effort::spend(numbers.len());
        let mut number = numbers.start as usize;
        // Every byte is entered for the character that comes next, so that no branch depends on the text. The last to
        // be entered for each is its first byte.
        while number < numbers.end as usize {
            // SAFETY: the caller's promise.
            unsafe {
                let page = self.index.get().add(number / PAGE_CHARS);
                (*page).anchor = offset;
                (*page).low_bytes[number % PAGE_CHARS] = MaybeUninit::new(offset as u8);
                number += usize::from(starts_character(self.byte(offset).read()));
            }
            offset += 1;
        }
    }
}

impl Gc<Text> {
    #[inline(always)]
    fn place_in_buffer(self) -> Option<(Gc<Buffer>, Place)> {
        // SAFETY: it is a window.
        self.is_window.then(|| unsafe { self.place_of_window() })
    }

    /// # Safety
    ///
    /// It must be a window.
    #[inline(always)]
    unsafe fn place_of_window(self) -> (Gc<Buffer>, Place) {
        // SAFETY: a window has its place behind its header (invariant 6), and keeps its buffer alive.
        unsafe {
            let place = self.tail::<Place>().read();
            (Gc::at(self.bytes.expose_provenance() - place.offset as usize - size_of::<Buffer>()), place)
        }
    }

    #[inline(always)]
    pub(super) fn buffer(self) -> Option<Gc<Buffer>> {
        self.place_in_buffer().map(|(buffer, _)| buffer)
    }

    /// The byte offset of a character that has at least `following` after it, if the string is indexed.
    #[inline(always)]
    pub(super) fn indexed_offset(self, index: usize, following: usize) -> Option<usize> {
        // SAFETY: an indexed string is a window, and the index has all its characters.
        (self.is_indexed.get() && index < self.chars().saturating_sub(following)).then(|| unsafe {
            let (buffer, place) = self.place_of_window();
            (buffer.offset_of(place.first as usize + index) - place.offset) as usize
        })
    }

    /// Checks that it lies within its buffer, and that the index agrees.
    pub(super) fn check_window(self, memory: &mut Memory) {
        let Some((buffer, Place { offset, first })) = self.place_in_buffer() else { return };
        memory.share(buffer.address(), size_of::<Buffer>() + buffer.capacity as usize);
        buffer.index_block().into_iter().for_each(|index| memory.share(index, buffer.index_bytes()));
        let bytes =
            [buffer.start.get(), offset, offset + self.as_str().len() as u32, buffer.end.get(), buffer.capacity];
        let numbers = [buffer.start.get(), buffer.first.get(), first, first + self.chars() as u32, buffer.last.get()];
        assert!(bytes.is_sorted() && numbers.is_sorted(), "a window is outside its buffer");
        assert!(self.indexed_offset(0, 0).is_none_or(|offset| offset == 0), "a window has the wrong number");
    }
}

impl Heap {
    /// [`Heap::append`] for a window on this buffer.
    #[inline]
    pub(super) fn append_to_window(
        &mut self,
        left: Gc<Text>,
        buffer: Gc<Buffer>,
        right: &str,
        chars: usize,
    ) -> Result<Gc<Text>, Fault> {
        let (len, all_chars, end) = (left.as_str().len() + right.len(), left.chars() + chars, buffer.end.get());
        let at_edge = left.as_str().as_bytes().as_ptr_range().end == buffer.byte(end);
        if at_edge && right.len() <= (buffer.capacity - end) as usize {
            effort::spend(right.len());
            // SAFETY: the bytes go into room that no string covers (invariant 6).
            unsafe { buffer.byte(end).copy_from_nonoverlapping(right.as_ptr(), right.len()) };
            buffer.end.set(end + right.len() as u32);
            buffer.last.set(buffer.last.get() + chars as u32);
            let place = Place { offset: buffer.end.get() - len as u32, first: buffer.last.get() - all_chars as u32 };
            return self.window(buffer, place, len, all_chars);
        }
        // A string that has grown at its front may do so again.
        let before = if buffer.start.get() > 0 { len / 2 } else { 0 };
        self.buffered([left.as_str(), right], all_chars, before, len / 2)
    }

    /// [`Heap::prepend`] for a window on this buffer.
    #[inline]
    pub(super) fn prepend_to_window(
        &mut self,
        left: &str,
        chars: usize,
        right: Gc<Text>,
        buffer: Gc<Buffer>,
    ) -> Result<Gc<Text>, Fault> {
        let (len, all_chars, start) = (left.len() + right.as_str().len(), chars + right.chars(), buffer.start.get());
        if right.bytes == buffer.byte(start) && left.len() < start as usize {
            effort::spend(left.len());
            let place = Place { offset: start - left.len() as u32, first: buffer.first.get() - chars as u32 };
            // SAFETY: the bytes go into room that no string covers (invariant 6).
            unsafe { buffer.byte(place.offset).copy_from_nonoverlapping(left.as_ptr(), left.len()) };
            buffer.start.set(place.offset);
            buffer.first.set(place.first);
            return self.window(buffer, place, len, all_chars);
        }
        self.buffered(
            [left, right.as_str()],
            all_chars,
            len / 2,
            ((buffer.capacity - buffer.end.get()) as usize).min(len / 2),
        )
    }

    /// A window on a part of another.
    pub(super) fn narrow(
        &mut self,
        text: Gc<Text>,
        bytes: Range<usize>,
        chars: Range<usize>,
    ) -> Result<Gc<Text>, Fault> {
        let (buffer, Place { offset, first }) = text.place_in_buffer().expect("it is a window");
        assert!(chars.end <= text.chars() && chars.len() <= bytes.len());
        let place = Place { offset: offset + bytes.start as u32, first: first + chars.start as u32 };
        let part = self.window(buffer, place, bytes.len(), chars.len())?;
        part.is_indexed.set(text.is_indexed.get());
        Ok(part)
    }

    /// The byte offset of a character of a window, once its buffer's index has been made or brought up to date.
    #[inline(never)]
    pub(super) fn offset_by_index(&mut self, text: Gc<Text>, index: usize) -> Result<usize, Fault> {
        let buffer = text.buffer().expect("it is a window");
        let (first, last) = (buffer.first.get(), buffer.last.get());
        if buffer.index_block().is_none() {
            buffer.index.set(self.allocate(buffer.index_bytes())?.as_ptr().cast());
            buffer.indexed_from.set(last);
        }
        let known = buffer.known();
        // SAFETY: the index has been made, and these are the characters that it lacks.
        unsafe {
            if !known.is_empty() && known.end < last {
                buffer.enter(known.end - 1..last, buffer.offset_of(known.end as usize - 1));
            }
            buffer.enter(first..known.start, buffer.start.get());
        }
        buffer.indexed_from.set(first);
        buffer.indexed.set(last - first);
        text.is_indexed.set(true);
        Ok(text.indexed_offset(index, 0).unwrap_or(text.as_str().len()))
    }

    /// A long string in a new buffer, with room on either side if the limits allow it.
    #[inline(never)]
    pub(super) fn buffered(
        &mut self,
        parts: [&str; 2],
        chars: usize,
        before: usize,
        after: usize,
    ) -> Result<Gc<Text>, Fault> {
        let len = parts[0].len() + parts[1].len();
        let has_room = self.reserve(size_of::<Buffer>() + before + len + after).is_ok();
        let (before, after) = if has_room { (before, after) } else { (0, 0) };
        let memory = self.allocate(size_of::<Buffer>() + before + len + after)?;
        effort::spend(len);
        let (start, capacity) = (before as u32, (before + len + after) as u32);
        let [end, last] = [len, chars].map(|count| Cell::new(start + count as u32));
        let (indexed_from, indexed, index) = Default::default();
        let buffer =
            Buffer { capacity, start: start.into(), end, first: start.into(), last, indexed_from, indexed, index };
        // SAFETY: the memory has room for the header and the capacity.
        let buffer = unsafe {
            let buffer = Gc::place(memory, buffer);
            buffer.byte(start).copy_from_nonoverlapping(parts[0].as_ptr(), parts[0].len());
            buffer.byte(start).add(parts[0].len()).copy_from_nonoverlapping(parts[1].as_ptr(), parts[1].len());
            buffer
        };
        self.window(buffer, Place { offset: start, first: start }, len, chars)
    }

    #[inline]
    fn window(&mut self, buffer: Gc<Buffer>, place: Place, len: usize, chars: usize) -> Result<Gc<Text>, Fault> {
        let memory = self.allocate(size_of::<Text>() + size_of::<Place>())?;
        // SAFETY: the memory has room for the header and the place.
        unsafe {
            let text = Gc::place(memory, Text::new(buffer.byte(place.offset), len, chars).into_window());
            text.tail::<Place>().write(place);
            Ok(text)
        }
    }
}
