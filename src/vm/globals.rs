//! The globals that the host and all programs share.

use std::rc::Rc;

use crate::heap::{Global, Marker};

/// The globals that the host and all programs share.
#[derive(Default)]
pub struct Globals {
    by_name: indexmap::IndexMap<Rc<str>, Rc<Global>, foldhash::fast::RandomState>,
}

impl Globals {
    /// The global of this name, if there is one.
    pub fn find(&self, name: &str) -> Option<&Rc<Global>> {
        self.by_name.get(name)
    }

    /// The global of this name, which is made if it is new.
    pub fn named(&mut self, name: &str) -> Rc<Global> {
        self.find(name).cloned().unwrap_or_else(|| {
            let global = Global::new(name.into());
            self.by_name.insert(global.name.clone(), global.clone());
            global
        })
    }

    /// All of them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Rc<Global>> {
        self.by_name.values()
    }

    /// Forgets those that are undefined and that no program mentions. Marks the values of the rest, and counts them.
    pub fn trace(&mut self, marker: &mut Marker) {
        self.by_name.retain(|_, global| {
            let is_used = global.get().is_some() || Rc::strong_count(global) > 1;
            if is_used {
                global.trace(marker);
                marker.count(global.footprint());
            }
            is_used
        });
    }
}
