//! Values that native code keeps alive.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::heap::{Marker, Value};

/// Keeps a value alive for as long as it, or a clone of it, exists.
#[derive(Clone, Debug)]
pub struct Root(Arc<Rooted>);

#[derive(Debug)]
struct Rooted {
    owner: u64,
    bits: u64,
}

/// The roots that one VM has handed out.
pub(super) struct Roots {
    /// Tells this VM from every other in the process, past or present.
    owner: u64,
    held: Vec<Root>,
}

impl Default for Roots {
    fn default() -> Self {
        static OWNERS: AtomicU64 = AtomicU64::new(0);
        Self { owner: OWNERS.fetch_add(1, Ordering::Relaxed), held: Vec::new() }
    }
}

impl Roots {
    /// Roots a value.
    pub(super) fn add(&mut self, value: Value) -> Root {
        let root = Root(Arc::new(Rooted { owner: self.owner, bits: value.to_bits() }));
        if value.is_object() {
            if self.held.len() == self.held.capacity() {
                self.forget_dropped();
                self.held.reserve(self.held.len());
            }
            self.held.push(root.clone());
        }
        root
    }

    fn forget_dropped(&mut self) {
        self.held.retain(|root| Arc::strong_count(&root.0) > 1);
    }

    /// The value of a root, unless it belongs to another VM.
    pub(super) fn value(&self, root: &Root) -> Option<Value> {
        // SAFETY: the root exists, so every collection of this VM since then has marked its value (invariant 4).
        (root.0.owner == self.owner).then(|| unsafe { Value::from_bits(root.0.bits) })
    }

    pub(super) fn trace(&mut self, marker: &mut Marker) {
        self.forget_dropped();
        self.held.iter().filter_map(|root| self.value(root)).for_each(|value| marker.mark(value));
    }
}
