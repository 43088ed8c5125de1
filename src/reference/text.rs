//! Strings, which take linear time overall to append to and to index.
//!
//! A long sum keeps its two halves until its characters are wanted. By then the old string of `s = s + x` has no
//! other owner, so its buffer is taken over and extended.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::value::{Kind, Value};

/// How many characters lie between the offsets that a string remembers.
const STRIDE: usize = 32;

/// An immutable string.
pub(super) struct Text {
    pub bytes: usize,
    pub characters: usize,
    joined: OnceCell<Box<Joined>>,
    /// Where a sum reports the memory that it takes when its halves are joined.
    allocated: Option<Rc<Cell<usize>>>,
}

#[derive(Default)]
struct Joined {
    text: String,
    /// The byte offset of every [`STRIDE`]th character but the first, as far as any has been asked for.
    milestones: RefCell<Vec<usize>>,
}

impl Text {
    pub fn new(text: String) -> Self {
        let (bytes, characters) = (text.len(), text.chars().count());
        Self { bytes, characters, joined: Box::new(Joined { text, ..Joined::default() }).into(), allocated: None }
    }

    /// The sum of two strings, which must be the slots of its object.
    pub fn sum(left: &Self, right: &Self, allocated: Rc<Cell<usize>>) -> Self {
        let (bytes, characters) = (left.bytes + right.bytes, left.characters + right.characters);
        Self { bytes, characters, joined: OnceCell::new(), allocated: Some(allocated) }
    }

    /// The bytes that it holds itself.
    pub fn size(&self) -> usize {
        self.joined.get().map_or(0, |joined| joined.text.len())
    }

    pub fn as_str(&self, halves: &RefCell<Vec<Value>>) -> &str {
        &self.joined(halves).text
    }

    pub fn byte_offset(&self, halves: &RefCell<Vec<Value>>, index: usize) -> usize {
        if index >= self.characters || self.characters == self.bytes {
            return if index < self.characters { index } else { self.bytes };
        }
        let Joined { text, milestones } = self.joined(halves);
        let skip =
            |from: usize, count: usize| from + text[from..].chars().take(count).map(char::len_utf8).sum::<usize>();
        let mut milestones = milestones.borrow_mut();
        while milestones.len() < index / STRIDE {
            let next = skip(milestones.last().copied().unwrap_or(0), STRIDE);
            milestones.push(next);
        }
        skip(milestones[..index / STRIDE].last().copied().unwrap_or(0), index % STRIDE)
    }

    fn joined(&self, halves: &RefCell<Vec<Value>>) -> &Joined {
        self.joined.get_or_init(|| {
            let mut whole = Box::<Joined>::default();
            let mut pieces: Vec<Value> = halves.take().into_iter().rev().collect();
            while let Some(Value::Object(piece)) = pieces.pop() {
                pieces.extend(piece.slots.borrow().iter().rev().cloned());
                if whole.text.is_empty() && Rc::strong_count(&piece) == 1 {
                    if let Some(Kind::Text(text)) = Rc::into_inner(piece).as_mut().map(|piece| &mut piece.kind) {
                        whole = text.joined.take().unwrap_or(whole);
                    }
                } else if let Kind::Text(text) = &piece.kind
                    && let Some(part) = text.joined.get()
                {
                    whole.text.push_str(&part.text);
                    self.allocated.iter().for_each(|allocated| allocated.update(|sum| sum + part.text.len()));
                }
            }
            whole
        })
    }
}
