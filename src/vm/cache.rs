//! The second level of property caches.
//!
//! The word of an action remembers the last shape that it met. When it meets another, it refills itself from this
//! table, which all actions share. So a site with any number of shapes costs one hashed probe for each change.

use super::Core;
use super::code::Loaded;
use crate::heap::{Closure, Gc, Shape, Text};
use crate::library::Scale;

const ENTRIES: usize = 512;

/// What a name means to the instances of one shape.
#[derive(Clone, Copy)]
pub enum Member {
    /// A field behind the header, at this offset.
    Inline(u32),
    /// A field that has spilt, with this index.
    Spilt(u32),
    /// A method.
    Method(Gc<Closure>),
    /// No field yet. Setting it gives this shape, and writes at this offset.
    Absent(u32, Gc<Shape>),
}

impl Member {
    /// The field with this index in a shape.
    pub fn field(shape: Gc<Shape>, index: usize) -> Self {
        shape.offset(index).map_or(Self::Spilt(index as u32), |offset| Self::Inline(offset as u32))
    }
}

#[derive(Clone, Copy)]
struct Entry {
    shape: usize,
    name: usize,
    member: Member,
}

const VACANT: Entry = Entry { shape: 0, name: 0, member: Member::Inline(0) };

/// A direct-mapped table from a shape and a name to a member (invariant 6). It is allocated when first filled.
#[derive(Default)]
pub struct MemberCache {
    entries: Option<Box<[Entry; ENTRIES]>>,
    /// The last two entries that were filled. At the tiny scale it keeps no others.
    latest: [usize; 2],
}

impl MemberCache {
    #[inline(always)]
    fn index(shape: Gc<Shape>, name: Gc<Text>) -> usize {
        ((shape.address() ^ name.address() << 5) as u32).wrapping_mul(0x9E37_79B9) as usize >> (32 - ENTRIES.ilog2())
    }

    /// The member, if it is here.
    #[inline(always)]
    pub fn get(&self, shape: Gc<Shape>, name: Gc<Text>) -> Option<Member> {
        let entry = &self.entries.as_ref()?[Self::index(shape, name)];
        (entry.shape == shape.address() && entry.name == name.address()).then_some(entry.member)
    }

    /// Remembers a member.
    pub fn put(&mut self, shape: Gc<Shape>, name: Gc<Text>, member: Member, scale: Scale) {
        let entries = self.entries.get_or_insert_with(|| Box::new([VACANT; ENTRIES]));
        if scale == Scale::Tiny {
            entries[self.latest[0]] = VACANT;
            self.latest = [self.latest[1], Self::index(shape, name)];
        }
        entries[Self::index(shape, name)] = Entry { shape: shape.address(), name: name.address(), member };
    }
}

impl Core {
    /// Empties every cache, at both levels.
    pub(super) fn clear_caches(&mut self) {
        self.members = MemberCache::default();
        self.for_each_code(|code| {
            if let Some(block) = &code.block() {
                let caches = block.sites().iter().filter(|site| site.action.operation.has_cache());
                caches.for_each(|site| block.ip(site).update(|word| word.k = 0));
            }
        });
    }
}
