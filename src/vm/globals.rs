//! The globals that the host and all programs share.

use std::rc::Rc;

use super::{Core, Value};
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

impl Core {
    /// The value of a shared global, if it is defined.
    pub fn global(&self, name: &str) -> Option<Value> {
        self.globals.find(name)?.get()
    }

    /// Defines a shared global. Code that is running sees the change only if some host function was declared to reach
    /// into the VM.
    pub fn set_global(&mut self, name: &str, value: Value) {
        self.code_is_stale |= self.globals.named(name).set_from_host(value);
    }

    /// The shared globals that a program or the host has given a value, in the order of their names.
    pub fn globals(&self) -> Vec<(String, Value)> {
        let assigned = self.globals.iter().filter_map(|global| Some((global.name.to_string(), global.assigned()?)));
        let mut assigned: Vec<_> = assigned.collect();
        assigned.sort_by(|a, b| a.0.cmp(&b.0));
        assigned
    }
}
