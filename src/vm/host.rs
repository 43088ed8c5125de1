//! What the host keeps in a VM: values that must stay alive, globals, and functions of its own.

use super::roots::Root;
use super::{Core, Value};
use crate::bytecode::Verified;
use crate::heap::{Marker, Payload};
use crate::library::{Fault, Guarded, contain};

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
        self.roots.add(value)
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

    /// The value of a shared global, if it is defined.
    pub fn global(&self, name: &str) -> Option<Value> {
        self.globals.find(name)?.get()
    }

    /// Defines a shared global. Code that is running sees the change only if some host function was declared to reach
    /// into the VM.
    pub fn set_global(&mut self, name: &str, value: Value) {
        match (self.globals.named(name).set_from_host(value), self.is_running() && self.host_reaches_in) {
            (true, true) => self.discard_code(self.stack.waiting),
            (was_folded, _) => self.code_is_stale |= was_folded,
        }
    }

    /// The shared globals that a program or the host has given a value, in the order of their names.
    pub fn globals(&self) -> Vec<(String, Value)> {
        let assigned = self.globals.iter().filter_map(|global| Some((global.name.to_string(), global.assigned()?)));
        let mut assigned: Vec<_> = assigned.collect();
        assigned.sort_by(|a, b| a.0.cmp(&b.0));
        assigned
    }

    /// Has a program's modules start afresh when it is next run.
    pub fn forget_modules(&mut self, program: &Verified) {
        self.modules.forget(program);
    }
}
