//! Interned strings: names, literals and single ASCII characters.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};

use super::check::Memory;
use super::{Gc, Heap, Marker, Text, count_chars, space};
use crate::library::{Fault, memory};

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
    pub(super) characters: [Option<Gc<Text>>; 128],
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
        if self.table.capacity() > 8 * self.table.len()
            && memory::probe(self.table.capacity() * size_of::<Interned>()).is_ok()
        {
            self.table.shrink_to(4 * self.table.len());
        }
    }
}

impl Heap {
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
}
