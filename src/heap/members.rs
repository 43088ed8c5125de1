//! What each shape has answered to the sites that see several shapes.
//!
//! Such a site holds a [`Selector`], and every shape has a direct-mapped table in which that leads to one entry. So a
//! site with any number of shapes costs one probe, and takes the same branches for all of them.

use std::cell::{Cell, UnsafeCell};

use super::{CodeRef, Foreign, Gc, Instance, Shape, Text, Value};
use crate::library::Scale;

/// What a site asks of a shape.
#[derive(Clone, Copy)]
pub enum Question {
    /// Where the field of this name is.
    Read(Gc<Text>),
    /// Where the field of this name goes.
    Write(Gc<Text>),
    /// What a call of this name with so many arguments reaches.
    Call(Gc<Text>, u16),
    /// Whether the method with the name of this code has this code.
    Inlined(CodeRef),
}

impl Question {
    /// A number that no other question has. It is not aligned, so it is never the address of a shape.
    fn key(self) -> usize {
        match self {
            Self::Read(name) => name.address() | 1,
            Self::Write(name) => name.address() | 2,
            Self::Call(name, count) => name.address() | 3 | usize::from(count) << 48,
            Self::Inlined(code) => code.routine().addr().get() | 4,
        }
    }
}

/// A shape's answer. Its class keeps all of it alive, and the name or the code that was asked about too.
#[derive(Clone, Copy)]
pub enum Member {
    /// A field behind the header, at this offset.
    Inline(u32),
    /// A field that has spilt, with this index.
    Spilt(u32),
    /// Setting the field writes at this offset, and gives this shape, which is another if the field is new.
    Store(u32, Gc<Shape>),
    /// The closure of a method that suits the question, and its code.
    Method(Value, CodeRef),
    /// The host's function that reads, sets or is the property of a host's object.
    Host(Gc<Foreign>),
    /// Anything else. Nothing keeps the code that was asked about alive, so this answer may be out of date.
    Other,
}

impl Member {
    /// The field with this index in a shape.
    pub fn field(shape: Gc<Shape>, index: usize) -> Self {
        shape.offset(index).map_or(Self::Spilt(index as u32), |offset| Self::Inline(offset as u32))
    }

    /// The value of the field, if it is one.
    ///
    /// # Safety
    ///
    /// It must be a member of the instance's shape.
    #[inline(always)]
    pub unsafe fn read(self, instance: Gc<Instance>) -> Option<Value> {
        if let Self::Inline(offset) = self {
            // SAFETY: the caller's promise.
            return Some(unsafe { instance.read(offset as usize) });
        }
        let Self::Spilt(index) = self else { return None };
        instance.field(index as usize).map(Cell::get)
    }
}

/// A question, and where every table keeps its answer. Any bits are safe to look up.
#[derive(Clone, Copy)]
pub struct Selector {
    /// Tells the question from all others.
    pub key: usize,
    /// The offset of its entry in a table that is large enough. A smaller one takes the low bits.
    pub place: u32,
}

/// Numbers questions in the order in which they come. Those about one family of classes then lie close together, and
/// seldom meet in a small table.
#[derive(Default)]
pub struct Selectors(foldhash::HashMap<usize, u32>);

impl Selectors {
    /// How many it remembers. A number is only a hint, so it can start afresh.
    const MOST: usize = 1 << 12;

    /// The selector of a question.
    pub fn of(&mut self, question: Question) -> Selector {
        if self.0.len() == Self::MOST {
            self.0.clear();
        }
        let (key, next) = (question.key(), (self.0.len() * size_of::<Entry>()) as u32);
        Selector { key, place: *self.0.entry(key).or_insert(next) }
    }
}

#[derive(Clone, Copy)]
struct Entry {
    key: usize,
    member: Member,
}

const _: () = assert!(size_of::<Entry>().is_power_of_two());

/// Its key is that of no question, and not the 0 of an empty inline cache.
const VACANT: Entry = Entry { key: 7, member: Member::Other };
/// The most entries that a table has. From then on, one answer evicts another.
const MOST_ENTRIES: usize = 512;

/// The table of one shape, or of one class of the host's. It doubles when two answers meet.
pub struct Members {
    /// A power of two of them.
    entries: UnsafeCell<Box<[Entry]>>,
    /// The offset of the last.
    mask: Cell<u32>,
}

impl Default for Members {
    fn default() -> Self {
        Self { entries: UnsafeCell::new(Box::new([VACANT])), mask: Cell::new(0) }
    }
}

impl Members {
    #[inline(always)]
    fn entry(&self, selector: Selector) -> *mut Entry {
        // SAFETY: no borrow of the entries outlasts a method of this type, and the mask keeps the offset within them.
        unsafe { (*self.entries.get()).as_mut_ptr().byte_add((selector.place & self.mask.get()) as usize) }
    }

    /// The answer, if it is here.
    #[inline(always)]
    pub fn get(&self, selector: Selector) -> Option<Member> {
        // SAFETY: `entry` points to one of the entries.
        let entry = unsafe { &*self.entry(selector) };
        if entry.key == selector.key { Some(entry.member) } else { None }
    }

    /// Remembers an answer. It may forget others, which are then asked for again.
    pub fn put(&self, selector: Selector, member: Member, scale: Scale) {
        // SAFETY: as for `get`.
        let occupant = unsafe { (*self.entry(selector)).key };
        if ![VACANT.key, selector.key].contains(&occupant) {
            self.grow(scale.pick(MOST_ENTRIES, 4));
        }
        // SAFETY: as for `get`.
        unsafe { self.entry(selector).write(Entry { key: selector.key, member }) };
    }

    /// Takes an empty table of twice the size, unless that is too large or the system refuses.
    fn grow(&self, most: usize) {
        let (mut entries, len) = (Vec::new(), 2 * self.bytes() / size_of::<Entry>());
        if len <= most && entries.try_reserve_exact(len).is_ok() {
            entries.resize(len, VACANT);
            // SAFETY: as for `entry`.
            unsafe { *self.entries.get() = entries.into() };
            self.mask.set(((len - 1) * size_of::<Entry>()) as u32);
        }
    }

    /// The native memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        self.mask.get() as usize + size_of::<Entry>()
    }
}
