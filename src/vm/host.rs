//! What the host keeps in a VM: values that must stay alive, and functions of its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Core, Value};
use crate::heap::{Marker, Payload};
use crate::library::{Fault, Guarded, contain};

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
    fn forget_dropped(&mut self) {
        self.held.retain(|root| Arc::strong_count(&root.0) > 1);
    }

    fn value(&self, root: &Root) -> Option<Value> {
        // SAFETY: the root exists, so every collection of this VM since then has marked its value (invariant 4).
        (root.0.owner == self.owner).then(|| unsafe { Value::from_bits(root.0.bits) })
    }

    pub(super) fn trace(&mut self, marker: &mut Marker) {
        self.forget_dropped();
        self.held.iter().filter_map(|root| self.value(root)).for_each(|value| marker.mark(value));
    }
}

/// What a host function may own out of the VM's sight, and what one that it replaces may. These are guesses, so they
/// only bring the next collection forward, and do not count against the limit.
const UNSEEN_BYTES: usize = 2 << 10;
const REPLACED_BYTES: usize = 256 << 10;

/// The code of a host function. Its arguments stay valid for the whole call.
pub type HostClosure = Box<dyn Fn(&mut Core, &[Value]) -> Result<Value, Fault> + Send>;

pub(super) struct HostFunction {
    name: String,
    arity: Option<usize>,
    closure: Guarded<HostClosure>,
    /// Its size, with what its closure holds directly.
    bytes: usize,
}

impl Payload for HostFunction {
    fn trace(&self, _: &mut Marker) -> usize {
        self.bytes
    }

    fn name(&self) -> &str {
        &self.name
    }
}

impl HostFunction {
    pub(super) fn call(&self, core: &mut Core, args: &[Value]) -> Result<Value, Fault> {
        if let Some(arity) = self.arity.filter(|arity| *arity != args.len()) {
            return Err(Fault::arity(arity, Some(arity), args.len()));
        }
        let result = contain(|| self.closure.get()(core, args))
            .unwrap_or_else(|said| Err(Fault::new(format!("Host function '{}' panicked: {said}", self.name))));
        // It may have swallowed the error of a limit, which must end the run all the same.
        core.meter.poll().and(result)
    }
}

impl Core {
    /// Keeps a value alive beyond the next run or call.
    pub fn root(&mut self, value: Value) -> Root {
        let roots = &mut self.roots;
        let root = Root(Arc::new(Rooted { owner: roots.owner, bits: value.to_bits() }));
        if value.is_object() {
            if roots.held.len() == roots.held.capacity() {
                roots.forget_dropped();
                roots.held.reserve(roots.held.len());
            }
            roots.held.push(root.clone());
        }
        root
    }

    /// The value of a root, unless it belongs to another VM.
    pub fn rooted(&self, root: &Root) -> Option<Value> {
        self.roots.value(root)
    }

    /// Makes a function of the host into a value. Without an `arity` it takes any number of arguments. Its panic
    /// becomes an error. `reaches_in` says whether it may set a global or run a program; calling a value is always fine.
    /// `held` is the size of what the closure has captured.
    pub fn host_function(
        &mut self,
        name: &str,
        arity: Option<usize>,
        reaches_in: bool,
        closure: HostClosure,
        held: usize,
    ) -> Result<Value, Fault> {
        self.code_is_stale |= reaches_in && !self.host_reaches_in;
        self.host_reaches_in |= reaches_in;
        let bytes = size_of::<HostFunction>() + 2 * name.len() + held;
        let function = HostFunction { name: name.into(), arity, closure: Guarded::new(closure), bytes };
        self.heap.hasten_collection(if self.global(name).is_some() { REPLACED_BYTES } else { UNSEEN_BYTES });
        self.heap.foreign(Box::new(function), bytes).map(Value::from)
    }

    /// Collects if that is due. A host that only hands values over runs no code, and would reach no other safe point.
    pub fn host_safe_point(&mut self) {
        if self.heap.safe_point() {
            // The host may be about to free something. If a run is under way, its meter has noted the limit.
            let _ = self.collect_now();
        }
    }
}
