//! What the host keeps in a VM: values that must stay alive, globals, and functions of its own.

use std::any::TypeId;

use super::access::StructShape;
use super::objects::Registered;
use super::roots::Root;
use super::{Core, Value};
use crate::bytecode::Verified;
use crate::heap::{Foreign, Marker, Payload};
use crate::library::{Fault, Guarded, contain};

/// What a host function may own out of the VM's sight, and what one that it replaces may. These are guesses, so they
/// only bring the next collection forward, and do not count against the limit.
const UNSEEN_BYTES: usize = 2 << 10;
const REPLACED_BYTES: usize = 256 << 10;

/// The code of a host function. Its arguments stay valid for the whole call.
pub(super) type HostCode<'a> = dyn Fn(&mut Core, &[Value]) -> Result<Value, Fault> + 'a;
/// The same, for a VM to keep.
pub type HostClosure = Box<dyn Fn(&mut Core, &[Value]) -> Result<Value, Fault> + Send>;

/// What a VM knows of its host's types and functions.
#[derive(Default)]
pub(super) struct Hosted {
    pub classes: foldhash::HashMap<TypeId, Registered>,
    pub structs: foldhash::HashMap<&'static str, Vec<StructShape>>,
    /// Whether some host function can reach into the VM. Code that was running when the first was made does not allow
    /// for that.
    pub reaches_in: bool,
    /// The value that the latest run or call threw. Like a result, it is valid only until the next.
    pub uncaught: Option<Value>,
}

/// All but the code of a host function.
#[derive(Clone, Debug)]
pub struct Prototype {
    /// What messages call it.
    pub name: String,
    /// How many arguments it needs, with any receiver.
    pub arity: usize,
    /// Whether it takes any number more.
    pub is_variadic: bool,
    /// Whether its first argument is a receiver, which messages do not count.
    pub is_method: bool,
    /// Whether it may set a global or run a program. Calling a value is always fine.
    pub reaches_in: bool,
    /// The size of what its closure has captured.
    pub held: usize,
}

pub(super) struct HostFunction {
    prototype: Prototype,
    closure: Guarded<HostClosure>,
}

impl Payload for HostFunction {
    fn trace(&self, _: &mut Marker) -> usize {
        self.bytes()
    }

    fn name(&self) -> &str {
        &self.prototype.name
    }
}

impl HostFunction {
    /// A function is the only kind of foreign object that a script can get hold of.
    #[inline(always)]
    pub(super) fn of(foreign: &Foreign) -> &Self {
        foreign.payload().expect("it is a host function")
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + 2 * self.prototype.name.len() + self.prototype.held
    }

    #[inline(always)]
    pub(super) fn call(&self, core: &mut Core, args: &[Value]) -> Result<Value, Fault> {
        if args.len() != self.prototype.arity {
            self.check_arity(args.len())?;
        }
        let result = self.run(core, args);
        // It may have swallowed the error of a limit, which must end the run all the same.
        core.poll()?;
        result
    }

    /// Calls it without a check, as suits one that reads or sets a field.
    #[inline(always)]
    pub(super) fn run(&self, core: &mut Core, args: &[Value]) -> Result<Value, Fault> {
        contain(|| self.closure.get()(core, args)).unwrap_or_else(|said| Err(self.panicked(said)))
    }

    #[inline(never)]
    fn check_arity(&self, count: usize) -> Result<(), Fault> {
        let Prototype { arity, is_variadic, is_method, .. } = self.prototype;
        let [least, got] = [arity, count].map(|count| count.saturating_sub(is_method.into()));
        if is_variadic && count >= arity {
            Ok(())
        } else {
            Err(Fault::arity(least, (!is_variadic).then_some(least), got))
        }
    }

    #[cold]
    fn panicked(&self, said: String) -> Fault {
        Fault::new(format!("Host function '{}' panicked: {said}", self.prototype.name))
    }
}

impl Core {
    /// Keeps a value alive beyond the next run or call.
    pub fn root(&mut self, value: Value) -> Root {
        self.roots.add(value)
    }

    /// The value of a root, unless it belongs to another VM or has been collected.
    #[inline]
    pub fn rooted(&self, root: &Root) -> Result<Value, Fault> {
        self.roots.value(root)
    }

    /// Makes a function of the host into a value. Its panic becomes an error.
    pub fn host_function(&mut self, prototype: Prototype, closure: HostClosure) -> Result<Value, Fault> {
        self.code_is_stale |= prototype.reaches_in && !self.host_reaches_in;
        self.hosted.reaches_in |= prototype.reaches_in;
        let function = HostFunction { prototype, closure: Guarded::new(closure) };
        let bytes = function.bytes();
        self.heap.hasten_collection(UNSEEN_BYTES);
        self.heap.foreign(Box::new(function), bytes).map(Value::from)
    }

    /// Notes that a global is about to become a host function, so that one which it replaces is dropped before long.
    pub fn expect_function(&mut self, name: &str) {
        if self.global(name).is_some() {
            self.heap.hasten_collection(REPLACED_BYTES);
        }
    }

    /// The value that the latest run or call threw, the first time that this is asked.
    pub fn take_uncaught(&mut self) -> Option<Value> {
        self.hosted.uncaught.take()
    }

    /// Sets the value for a host function that is about to fail with a throw.
    pub fn set_thrown(&mut self, value: Value) {
        (self.thrown, self.hosted.uncaught) = (value, Some(value));
    }

    /// The bytes that survived the last collection, and all that have been allocated since.
    pub fn heap_size(&self) -> usize {
        self.heap.size()
    }

    /// Collects if that is due. A host that only hands values over runs no code, and would reach no other safe point.
    #[inline]
    pub fn host_safe_point(&mut self) {
        if self.heap.safe_point() {
            // The host may be about to free something. If a run is under way, its meter has noted the limit.
            let _ = self.collect_now();
        }
    }

    /// The value of a shared global, if it is defined.
    #[inline]
    pub fn global(&self, name: &str) -> Option<Value> {
        self.globals.find(name)?.get()
    }

    /// Defines a shared global. This fails only if code that is running has taken it for a constant, and was loaded before
    /// any host function could reach into the VM.
    pub fn set_global(&mut self, name: &str, value: Value) -> Result<(), Fault> {
        let (global, is_running) = (self.globals.named(name), self.is_running());
        if is_running && !self.host_reaches_in && global.is_folded() {
            let help = "before the run, make some host function that takes a Context";
            return Err(Fault::new(format!("Can't change '{name}' during this run.")).with_help(help));
        }
        match global.set_from_host(value) {
            true if is_running => self.discard_code(self.stack.waiting),
            was_folded => self.code_is_stale |= was_folded,
        }
        Ok(())
    }

    /// The shared globals that a program or the host has given a value, in the order of their names.
    pub fn globals(&self) -> Vec<(String, Value)> {
        let assigned = self.globals.iter().filter_map(|global| Some((global.name.to_string(), global.assigned()?)));
        let mut assigned: Vec<_> = assigned.collect();
        assigned.sort_by(|a, b| a.0.cmp(&b.0));
        assigned
    }

    /// Forgets a program's modules, so that they start afresh when it is next run.
    pub fn forget_modules(&mut self, program: &Verified) {
        self.modules.forget(program);
    }
}
