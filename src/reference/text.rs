//! Strings, which take linear time overall to add to, to slice and to index.
//!
//! A string is a window on a buffer, which its long slices share. A long sum keeps its two halves until its characters
//! are wanted. By then the old string of `s = s + x` has no other owner, so its buffer is taken over and extended.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use super::value::{Kind, Slots, Value};
use crate::library::effort;

/// An immutable string.
pub(super) struct Text {
    pub bytes: usize,
    pub characters: usize,
    joined: OnceCell<Window>,
    /// Where a sum reports the memory that it takes when its halves are joined.
    allocated: Option<Rc<Cell<usize>>>,
}

/// Where a string is.
struct Window {
    buffer: Rc<Buffer>,
    /// The offset and the index of its first character there.
    offset: usize,
    index: usize,
}

#[derive(Default)]
struct Buffer {
    /// Spaces, which are room to add in front, and then the characters.
    text: String,
    room: usize,
    /// The offset of each character, once any has been asked for.
    offsets: OnceCell<VecDeque<usize>>,
}

impl Buffer {
    fn content(&self) -> &str {
        &self.text[self.room..]
    }

    fn append(&mut self, more: &str) {
        effort::spend(more.len());
        if let Some(offsets) = self.offsets.get_mut() {
            offsets.extend(more.char_indices().map(|(offset, _)| self.text.len() + offset));
        }
        self.text.push_str(more);
    }

    fn prepend(&mut self, more: &str) {
        if more.len() > self.room {
            let room = more.len() + self.content().len() / 2;
            effort::spend(room + self.content().len());
            *self = Self { text: " ".repeat(room) + self.content(), room, offsets: OnceCell::new() };
        }
        effort::spend(more.len());
        self.room -= more.len();
        self.text.replace_range(self.room..self.room + more.len(), more);
        if let Some(offsets) = self.offsets.get_mut() {
            more.char_indices().rev().for_each(|(offset, _)| offsets.push_front(self.room + offset));
        }
    }
}

impl Text {
    pub fn new(text: String) -> Self {
        effort::spend(text.len());
        let (bytes, characters) = (text.len(), text.chars().count());
        let window = Window { buffer: Rc::new(Buffer { text, ..Buffer::default() }), offset: 0, index: 0 };
        Self { bytes, characters, joined: window.into(), allocated: None }
    }

    /// The sum of two strings, which must be the slots of its object.
    pub fn sum(left: &Self, right: &Self, allocated: Rc<Cell<usize>>) -> Self {
        let (bytes, characters) = (left.bytes + right.bytes, left.characters + right.characters);
        Self { bytes, characters, joined: OnceCell::new(), allocated: Some(allocated) }
    }

    /// A part that shares its buffer, unless that would keep too much else alive.
    pub fn share(&self, halves: &RefCell<Slots>, bytes: Range<usize>, characters: Range<usize>) -> Option<Self> {
        let Window { buffer, offset, index } = self.joined(halves);
        let window =
            Window { buffer: Rc::clone(buffer), offset: offset + bytes.start, index: index + characters.start };
        let part = Self { bytes: bytes.len(), characters: characters.len(), joined: window.into(), allocated: None };
        (part.bytes >= 64.max(buffer.text.len() / 4)).then_some(part)
    }

    pub fn is_shared(&self) -> bool {
        self.joined.get().is_some_and(|window| Rc::strong_count(&window.buffer) > 1)
    }

    /// Its share of the bytes in its buffer.
    pub fn size(&self) -> usize {
        self.joined.get().map_or(0, |window| window.buffer.content().len() / Rc::strong_count(&window.buffer))
    }

    pub fn as_str(&self, halves: &RefCell<Slots>) -> &str {
        let Window { buffer, offset, .. } = self.joined(halves);
        &buffer.text[*offset..][..self.bytes]
    }

    pub fn byte_offset(&self, halves: &RefCell<Slots>, index: usize) -> usize {
        if index >= self.characters || self.characters == self.bytes {
            return if index < self.characters { index } else { self.bytes };
        }
        let Window { buffer, offset, index: first } = self.joined(halves);
        let offsets = buffer.offsets.get_or_init(|| {
            effort::spend(buffer.content().len());
            buffer.content().char_indices().map(|(offset, _)| buffer.room + offset).collect()
        });
        offsets[first + index] - offset
    }

    /// Its buffer, cut down to its own characters. Nothing else may be using that.
    fn take_buffer(&mut self) -> Option<Buffer> {
        let Window { buffer, offset, index } = self.joined.take()?;
        let mut buffer = Rc::into_inner(buffer)?;
        buffer.text.truncate(offset + self.bytes);
        buffer.text.replace_range(buffer.room..offset, &" ".repeat(offset - buffer.room));
        buffer.room = offset;
        if let Some(offsets) = buffer.offsets.get_mut() {
            offsets.truncate(index + self.characters);
            offsets.drain(..index);
        }
        Some(buffer)
    }

    fn joined(&self, halves: &RefCell<Slots>) -> &Window {
        self.joined.get_or_init(|| {
            let mut whole = Buffer::default();
            let mut pieces: Vec<Value> = halves.take().into_iter().rev().collect();
            let mut copied = self.bytes;
            while let Some(Value::Object(piece)) = pieces.pop() {
                pieces.extend(piece.slots.borrow().iter().rev().cloned());
                let Kind::Text(text) = &piece.kind else { continue };
                let Some(window) = text.joined.get() else { continue };
                let is_unshared = Rc::strong_count(&piece) == 1 && Rc::strong_count(&window.buffer) == 1;
                if !is_unshared || text.bytes < self.bytes.div_ceil(2) || copied < self.bytes {
                    whole.append(text.as_str(&piece.slots));
                } else if let Some(Kind::Text(text)) = Rc::into_inner(piece).as_mut().map(|piece| &mut piece.kind) {
                    let before = std::mem::replace(&mut whole, text.take_buffer().expect("nothing else uses it"));
                    whole.prepend(before.content());
                    copied -= text.bytes;
                }
            }
            self.allocated.iter().for_each(|allocated| allocated.update(|sum| sum + copied));
            Window { offset: whole.room, index: 0, buffer: Rc::new(whole) }
        })
    }
}
