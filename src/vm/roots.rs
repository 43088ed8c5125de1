//! Values that native code keeps alive.
//!
//! A root that lies within a host's object must not keep that very object alive. So before a collection each such object
//! names the roots that it holds. One whose every clone has been named is marked only if some [`Holder`] of it is.
//!
//! It is the host's safe code that names them, and that may be wrong. A root that was left unmarked is therefore
//! cancelled, and whoever still has it gets an error.

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use crate::heap::{Marker, Value};
use crate::library::{Fault, contain};

/// Keeps a value alive for as long as it, or a clone of it, exists.
#[derive(Clone, Debug)]
pub struct Root(Arc<Rooted>);

/// Only the VM that owns it touches the atomics, which are there so that other threads may hold it.
#[derive(Debug)]
struct Rooted {
    owner: u64,
    bits: u64,
    /// During a collection, how many clones the holders account for.
    within_holders: AtomicUsize,
    /// During a collection, whether it waits for a holder to be marked. If it still does afterwards, it is cancelled.
    is_unmarked: AtomicBool,
    is_cancelled: AtomicBool,
}

impl Root {
    #[inline]
    fn value(&self) -> Option<Value> {
        // SAFETY: it has not been cancelled, so every collection since it was made has marked its value (invariant 4).
        (!self.0.is_cancelled.load(Relaxed)).then(|| unsafe { Value::from_bits(self.0.bits) })
    }

    fn mark(&self, marker: &mut Marker) {
        self.0.is_unmarked.store(false, Relaxed);
        self.value().into_iter().for_each(|value| marker.mark(value));
    }
}

/// Names the roots that a host's object holds.
pub type NameRoots = dyn Fn(&Value, &mut dyn FnMut(&Root)) + Send + Sync;

/// The roots within one object. It is marked and dropped along with that.
pub(super) struct Holder {
    object: Value,
    name_roots: Arc<NameRoots>,
    /// What it has named for the present collection.
    named: RefCell<Vec<Root>>,
}

impl Holder {
    pub(super) fn trace(&self, marker: &mut Marker) {
        self.named.borrow_mut().drain(..).for_each(|root| root.mark(marker));
    }

    fn name_roots(&self, owner: u64) {
        let mut named = self.named.borrow_mut();
        named.clear();
        let mut note = |root: &Root| {
            if root.0.owner == owner {
                named.push(root.clone());
                // The object's clone, and the one just made.
                root.0.within_holders.fetch_add(2, Relaxed);
            }
        };
        // Whatever a panic leaves unnamed stays an ordinary root.
        _ = contain(|| (self.name_roots)(&self.object, &mut note));
    }
}

/// Holders die once all marking is done.
impl Drop for Holder {
    fn drop(&mut self) {
        let unmarked = self.named.get_mut().iter().filter(|root| root.0.is_unmarked.load(Relaxed));
        unmarked.for_each(|root| root.0.is_cancelled.store(true, Relaxed));
    }
}

/// The roots that one VM has handed out.
pub(super) struct Roots {
    /// Tells this VM from every other in the process, past or present.
    owner: u64,
    held: Vec<Root>,
    holders: Vec<Weak<Holder>>,
}

impl Default for Roots {
    fn default() -> Self {
        static OWNERS: AtomicU64 = AtomicU64::new(0);
        Self { owner: OWNERS.fetch_add(1, Relaxed), held: Vec::new(), holders: Vec::new() }
    }
}

impl Roots {
    /// Roots a value.
    pub(super) fn add(&mut self, value: Value) -> Root {
        let (owner, bits) = (self.owner, value.to_bits());
        let (within_holders, is_unmarked, is_cancelled) = Default::default();
        let root = Root(Arc::new(Rooted { owner, bits, within_holders, is_unmarked, is_cancelled }));
        if value.is_object() {
            if self.held.len() == self.held.capacity() {
                self.forget_dropped();
                self.held.reserve(self.held.len());
            }
            self.held.push(root.clone());
        }
        root
    }

    /// Makes the holder for an object, which must own it.
    pub(super) fn add_holder(&mut self, object: Value, name_roots: Arc<NameRoots>) -> Rc<Holder> {
        let holder = Rc::new(Holder { object, name_roots, named: RefCell::default() });
        self.holders.push(Rc::downgrade(&holder));
        holder
    }

    fn forget_dropped(&mut self) {
        self.held.retain(|root| Arc::strong_count(&root.0) > 1);
    }

    /// The value of a root, unless it belongs to another VM or has been cancelled.
    #[inline]
    pub(super) fn value(&self, root: &Root) -> Result<Value, Fault> {
        if root.0.owner != self.owner {
            return Err(Fault::new("This handle belongs to another VM."));
        }
        root.value().ok_or_else(|| Fault::new("This handle was collected along with the object that held it."))
    }

    pub(super) fn trace(&mut self, marker: &mut Marker) {
        self.holders.retain(|holder| holder.upgrade().inspect(|holder| holder.name_roots(self.owner)).is_some());
        self.forget_dropped();
        for root in &self.held {
            let within_holders = root.0.within_holders.load(Relaxed);
            root.0.within_holders.store(0, Relaxed);
            // Another thread may drop a clone at any moment, so the count alone does not say that it has a holder.
            if within_holders > 0 && Arc::strong_count(&root.0) <= 1 + within_holders {
                root.0.is_unmarked.store(true, Relaxed);
            } else {
                root.mark(marker);
            }
        }
    }
}
