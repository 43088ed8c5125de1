//! Holds a VM's state in place, right behind the signal that other threads may touch, and keeps its settings.

use std::cell::UnsafeCell;
use std::mem::{MaybeUninit, offset_of};
use std::sync::Arc;

use super::stack::native_stack_pointer;
use super::{Core, Options, Value};
use crate::heap::{Code, Unit};
use crate::library::{Fault, Host, Limits, Meter, Scale, SharedSignal, Signal};

/// One register leads a handler to both parts. Other threads get only the first.
#[repr(C)]
struct Shared {
    signal: Signal,
    core: UnsafeCell<MaybeUninit<Core>>,
}

// SAFETY: `core` is touched only through the one `Machine` (invariant 10). All that it points to is its own, so moves
// with it, and the closures and streams that a host puts in it are `Send`.
unsafe impl Send for Shared {}
// SAFETY: a shared reference gives access to nothing but the signal's atomics.
unsafe impl Sync for Shared {}

impl AsRef<Signal> for Shared {
    fn as_ref(&self) -> &Signal {
        &self.signal
    }
}

/// A virtual machine. It may move between threads, but is not shared by them.
pub struct Machine(Arc<Shared>, std::marker::PhantomData<std::cell::Cell<()>>);

impl Machine {
    /// A machine with no globals and the default limits.
    pub fn new() -> Result<Self, Fault> {
        let limits = Limits::default();
        let shared = Arc::new(Shared { signal: Signal::default(), core: MaybeUninit::uninit().into() });
        // `Core::own_signal` finds its way back to this from the core's address.
        Arc::as_ptr(&shared).expose_provenance();
        let signal = SharedSignal::within(shared.clone());
        let core = Core {
            heap: Default::default(),
            stack: Default::default(),
            native_floor: 0,
            globals: Default::default(),
            modules: Default::default(),
            selectors: Default::default(),
            host: Host::new(signal.clone()),
            meter: Meter::new(signal.clone()),
            signal,
            limits,
            options: Default::default(),
            roots: Default::default(),
            hosted: Default::default(),
            observer: Default::default(),
            strip_buffers: Default::default(),
            evaluator: None,
            code_is_stale: false,
            caches_are_outgrown: false,
            host_reaches_in: false,
            fibers: Default::default(),
            has_integers: false,
            overloads: Default::default(),
            held: Vec::new(),
            #[cfg(feature = "workers")]
            workers: Default::default(),
            heap_share: None,
            detached: Default::default(),
            retired: None,
            last: Value::NIL,
            next: None,
            callee: Value::NIL,
            thrown: Value::NIL,
            fault: None,
            failure: None,
            halted: false,
        };
        // SAFETY: nothing else touches the core.
        unsafe { (*shared.core.get()).write(core) };
        Ok(Self(shared, Default::default()))
    }
}

impl std::ops::Deref for Machine {
    type Target = Core;

    fn deref(&self) -> &Core {
        // SAFETY: invariant 10.
        unsafe { (*self.0.core.get()).assume_init_ref() }
    }
}

impl std::ops::DerefMut for Machine {
    fn deref_mut(&mut self) -> &mut Core {
        // SAFETY: invariant 10.
        unsafe { (*self.0.core.get()).assume_init_mut() }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        // SAFETY: invariant 10: whoever still holds the signal cannot reach the core.
        unsafe { (*self.0.core.get()).assume_init_drop() };
    }
}

impl std::fmt::Debug for Machine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Core::fmt(self, f)
    }
}

impl Core {
    /// Its streams and permissions.
    pub fn host(&mut self) -> &mut Host {
        &mut self.host
    }

    /// What another thread may interrupt it with.
    pub fn signal(&self) -> SharedSignal {
        self.signal.clone()
    }

    /// Sets the limits for later runs.
    pub fn set_limits(&mut self, limits: Limits) {
        self.code_is_stale |= limits.max_steps.is_some() != self.limits.max_steps.is_some();
        self.heap.set_limit(limits.max_heap);
        self.host.limit_captures(limits.max_heap);
        self.limits = limits;
    }

    /// Sets how later runs are done.
    pub fn set_options(&mut self, mut options: Options) {
        // A fiber's stack has the slack of the thresholds that it was made under.
        options.tiny = if self.fibers.may_exist { self.options.tiny } else { options.tiny };
        self.code_is_stale |= options != self.options;
        self.heap.set_stress(options.gc_stress);
        self.heap.set_scale(if options.tiny { Scale::Tiny } else { Scale::Usual });
        self.options = options;
    }

    /// Marks all loaded code as stale, so that the next run loads it afresh.
    pub fn reload(&mut self) {
        self.code_is_stale = true;
    }

    /// Visits the code of every program that is linked.
    pub(super) fn for_each_code(&self, mut visit: impl FnMut(&Code)) {
        for foreign in self.heap.foreigns() {
            foreign.payload::<Unit>().iter().flat_map(|unit| &unit.codes).for_each(&mut visit);
        }
    }

    /// Whether threaded code has to stop for a moment: another thread wants attention, or the native stack has grown.
    #[inline(always)]
    pub(super) fn must_pause(&self) -> bool {
        #[cfg(target_arch = "x86_64")]
        const FLOOR: isize = (offset_of!(Shared, signal) + Signal::FLOOR) as isize - offset_of!(Shared, core) as isize;
        if cfg!(target_arch = "x86_64") {
            // The compiler would take two registers for this, and three instructions.
            #[cfg(target_arch = "x86_64")]
            // SAFETY: it reads the signal's floor, as `own_signal` and a relaxed load would.
            unsafe {
                std::arch::asm!(
                    "cmp rsp, [{core} + {floor}]",
                    "jb {below}",
                    core = in(reg) self,
                    floor = const FLOOR,
                    below = label {
                        std::hint::cold_path();
                        return true;
                    },
                    options(nostack, readonly),
                );
            }
            return false;
        }
        native_stack_pointer() < self.own_signal().floor()
    }

    /// The same as `self.signal`, found without a load.
    #[inline(always)]
    pub(super) fn own_signal(&self) -> &Signal {
        let shared = std::ptr::from_ref(self).addr() - offset_of!(Shared, core);
        // SAFETY: the core is in a `Shared` (invariant 10), whose address `Machine::new` exposed.
        unsafe { &*std::ptr::with_exposed_provenance(shared + offset_of!(Shared, signal)) }
    }
}
