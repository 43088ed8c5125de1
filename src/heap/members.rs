//! What names have been found to mean to the instances of one shape.
//!
//! The word of an action remembers one shape. For any other, it looks here. So a site with any number of shapes costs
//! one hashed probe, and nothing is ever evicted.

use std::cell::UnsafeCell;

use super::{Closure, CodeRef, Gc, Instance, Shape, Text, Value};

/// What a name means to the instances of one shape. Their class keeps all of it alive.
#[derive(Clone, Copy)]
pub enum Member {
    /// A field behind the header, at this offset.
    Inline(u32),
    /// A field that has spilt, with this index.
    Spilt(u32),
    /// A method, and its code.
    Method(Gc<Closure>, CodeRef),
    /// No field yet. Setting it gives this shape, and writes at this offset.
    Absent(u32, Gc<Shape>),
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
        std::hint::cold_path();
        let Self::Spilt(index) = self else { return None };
        instance.field(index as usize).map(|field| field.get())
    }
}

#[derive(Clone, Copy)]
struct Entry {
    name: Option<Gc<Text>>,
    member: Member,
}

/// A hash table from interned names to members, with linear probing. It is at most half full.
#[derive(Default)]
pub struct Members(UnsafeCell<Table>);

#[derive(Default)]
struct Table {
    /// None, or a power of two of them.
    entries: Box<[Entry]>,
    used: usize,
}

impl Table {
    /// The index of the name's entry, or else of the vacant one where it belongs, unless there are no entries.
    #[inline(always)]
    fn place(&self, name: Gc<Text>) -> Option<usize> {
        let mut index = ((name.address() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
        loop {
            index &= self.entries.len().checked_sub(1)?;
            let found = self.entries[index].name;
            if found == Some(name) {
                return Some(index);
            }
            std::hint::cold_path();
            if found.is_none() {
                return Some(index);
            }
            index += 1;
        }
    }

    fn insert(&mut self, name: Gc<Text>, member: Member) {
        if let Some(index) = self.place(name) {
            self.used += usize::from(self.entries[index].name.is_none());
            self.entries[index] = Entry { name: Some(name), member };
        }
    }

    /// Doubles it, unless the system refuses.
    fn grow(&mut self) -> Option<()> {
        let (mut entries, len) = (Vec::new(), (2 * self.entries.len()).max(2));
        entries.try_reserve_exact(len).ok()?;
        entries.resize(len, Entry { name: None, member: Member::Inline(0) });
        for entry in std::mem::replace(self, Self { entries: entries.into(), used: 0 }).entries {
            entry.name.inspect(|&name| self.insert(name, entry.member));
        }
        Some(())
    }
}

impl Members {
    #[inline(always)]
    fn table(&self) -> &Table {
        // SAFETY: only `put` changes the table, and no borrow of it outlasts a method of this type.
        unsafe { &*self.0.get() }
    }

    /// The member, if it is here.
    #[inline(always)]
    pub fn get(&self, name: Gc<Text>) -> Option<Member> {
        let entry = &self.table().entries[self.table().place(name)?];
        (entry.name == Some(name)).then_some(entry.member)
    }

    /// Remembers a member, if there is memory for it. The shape's class must hold the name.
    pub fn put(&self, name: Gc<Text>, member: Member) {
        // SAFETY: as for `table`.
        let table = unsafe { &mut *self.0.get() };
        if 2 * table.used < table.entries.len() || table.grow().is_some() {
            table.insert(name, member);
        }
    }

    /// The native memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.table().entries)
    }
}
