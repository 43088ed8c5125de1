//! The virtual machine: runs verified bytecode as direct-threaded code.
//!
//! The [loader](crate::load) turns a function's bytecode into [`Action`](crate::load::Action)s on frame slots when it is first
//! called. Each action becomes a [word](code::Word) that starts with the address of a [handler](handlers). A handler
//! does only the common case, and ends by jumping to the next. In any other case it leaves everything as it was, and
//! the [slow path](slow) performs the same action in full.
//!
//! # Layers
//!
//! A module uses only those before it. The one way back is that running code has [`loading`] make the code that it
//! reaches for the first time.
//!
//! | Modules | Their job |
//! |---|---|
//! | `choice`, `code`, `stack`, `listing` | Threaded code, and the frames that it runs in. |
//! | `numbers`, `typed`, `hot` | Typed code, and what a block knows of its hot loops. |
//! | `ctrl_c`, `fibers`, `globals`, `modules`, `roots`, `observe` | The other parts of a [`Core`], which know nothing of it. |
//! | `machine`, `layouts`, `collect`, `host`, `objects` | The core in its place, the fields of words, safe points, and the host's values. |
//! | `slow`, `tiering`, `handlers` | Each action in full, the way to typed code, and each action's common case. |
//! | `encode`, `loading`, `deoptimise`, `link` | From a program to threaded code. |
//! | `entry`, `task`, `access`, `portable`, `workers`, `engine`, `inspect` | The ways in: for a host, for `parallel_map`, for built-ins, and for tools. |
//!
//! # Invariants
//!
//! 1. **Code is made only by the loader, from verified bytecode.** A word's fields mean what its handler takes them to
//!    mean, its jumps lead to words, and its offsets lie within its frame.
//! 2. **Every frame fits, and has a header.** A frame pointer is checked against the barrier before its frame is begun,
//!    and the stack goes on past the barrier by the size of its largest frame. The running stack moves only when a slow
//!    path makes room, and then nothing keeps a frame pointer but the one that it gives.
//! 3. **Every word of the stack is a valid value.** A collection clears each frame's dead slots and all that is above
//!    the current action's top, and marks the rest. The addresses in a frame's header pass for tiny doubles.
//! 4. **Collections happen only at safe points**: when a slow path or a built-in has stored its result, when a slow
//!    call is about to begin its frame, at a catch, and on entry from native code. So a value held outside the stack
//!    stays valid until script code next runs, and no longer; a [`Root`] outlasts that.
//! 5. **The registers `last` and `float` only mirror a slot**, that of the latest result. The loader lets a handler read
//!    them only where every path to it has just set them.
//! 6. **Inline caches are weak.** All that they hold is kept alive by a class, and they are emptied when one dies.
//! 7. **Code outlives its frames.** A frame holds its closure, and so its program. Code that is thrown away
//!    under a frame is [kept](deoptimise) while a frame may be in it. A piece of top-level code has just one frame, and is dropped
//!    once that has left it, unless there may be continuations.
//! 8. **A handler ends in a tail call**, so it has nothing to drop and lends out none of its locals. Safety does
//!    not rest on that: every jump, call, return and slow path, and long straight code, compares the native stack
//!    pointer with a floor, and unwinds if it has sunk below.
//! 9. **A global's place never moves**, and an action that names the global keeps it alive.
//! 10. **A [`Core`] exists only within its [`Machine`]**, which initialises it and is the one way to reach it.
//! 11. **What a fiber has parked is a [`Stack`](stack::Stack).** Its frames are in code that was loaded for
//!     [fibers](fibers::Fibers), so that code can be thrown away under them.
#![allow(unsafe_code)]

mod access;
mod choice;
mod code;
mod collect;
mod ctrl_c;
mod deoptimise;
mod encode;
mod engine;
mod entry;
mod fibers;
mod globals;
mod handlers;
mod host;
mod hot;
mod inspect;
mod layouts;
mod link;
mod listing;
mod loading;
mod machine;
mod modules;
mod numbers;
mod objects;
mod observe;
mod portable;
mod roots;
mod slow;
mod stack;
mod task;
mod tiering;
mod typed;
#[cfg(feature = "workers")]
mod workers;

use std::mem::MaybeUninit;

pub use ctrl_c::{ctrl_c_came, end_by_ctrl_c, forward_ctrl_c};
pub use fibers::Stop;
pub use handlers::fusion_table;
pub use host::{HostClosure, Prototype};
pub use inspect::Coverage;
pub use machine::Machine;
pub use objects::Loans;
pub use observe::{Sample, Statistics};
pub use roots::{NameRoots, Root};
pub use task::Terms;

pub use crate::heap::{HostProperty, Value};

use crate::heap::{Heap, Selectors};
use crate::library::{Failure, Fault, Host, Limits, Meter, Overloads, Share, SharedSignal};

/// How the VM runs code. None of these changes what a program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Whether the loader fuses handlers, folds constant globals, inlines functions, rotates loops and the like.
    pub fuse: bool,
    /// Whether to collect at every allocation, and poison what is freed.
    pub gc_stress: bool,
    /// Whether to print each instruction to the error stream before it runs.
    pub trace: bool,
    /// Whether to count instructions and calls, and the peak of the stack, for the [`Statistics`].
    pub count: bool,
    /// Whether to note each handler and slow path that runs. Handlers then run about 5 times slower.
    pub census: bool,
    /// Whether every threshold is tiny, so that a small program takes the paths of a large one.
    pub tiny: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { fuse: true, gc_stress: false, trace: false, count: false, census: false, tiny: false }
    }
}

/// A handler that is yet to be called, and its registers.
struct Continuation {
    handler: *const (),
    position: stack::Position,
    last: MaybeUninit<Value>,
    float: MaybeUninit<f64>,
}

/// The state of a VM. It is reached through the [`Machine`] that holds it in place.
#[repr(C)]
pub struct Core {
    /// First, since handlers allocate from it and short offsets make short instructions.
    heap: Heap,
    stack: stack::Stacks,
    /// How low the native stack pointer may sink before handlers unwind (invariant 8).
    native_floor: usize,
    globals: globals::Globals,
    modules: modules::Modules,
    selectors: Selectors,
    host: Host,
    meter: Meter,
    signal: SharedSignal,
    limits: Limits,
    options: Options,
    roots: roots::Roots,
    hosted: host::Hosted,
    observer: observe::Observer,
    strip_buffers: typed::Buffers,
    /// Whether code was loaded on terms that no longer hold, and must go before the next run.
    code_is_stale: bool,
    /// Whether some cache makes instances with less room than their class now gives, until the next collection.
    caches_are_outgrown: bool,
    /// Whether a host function can change a global while code runs.
    host_reaches_in: bool,
    fibers: fibers::Fibers,
    /// Whether some linked program may have integers, and which operators some class of one may define.
    has_integers: bool,
    overloads: Overloads,
    /// What built-ins keep alive while they call script code.
    held: Vec<Value>,
    #[cfg(feature = "workers")]
    workers: workers::Workers,
    /// Its part of what is live in all the workers, while it is one.
    heap_share: Option<Share>,

    /// What `eval` knows, once some linked program may use that.
    evaluator: Option<Box<crate::lang::Evaluator>>,
    detached: deoptimise::Detached,
    /// The piece of top-level code that was left last. Its final action was still running when it was replaced.
    retired: Option<std::rc::Rc<code::Block>>,
    /// What a slow path hands to the `last` register.
    last: Value,
    /// Where to go on, once handlers have returned to the loop in [`handlers::run`].
    next: Option<Continuation>,
    /// The closure that is about to get a frame, while nothing else may hold it.
    callee: Value,
    /// The value of a `throw` that has not been caught yet.
    thrown: Value,
    /// The fault with which threaded code has just left.
    fault: Option<Fault>,
    /// The calls that were under way when a fault began to leave them.
    failure: Option<Failure>,
    /// Whether the fault that is leaving is just a `halt`.
    halted: bool,
}

impl std::fmt::Debug for Core {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Core").field("limits", &self.limits).field("options", &self.options).finish_non_exhaustive()
    }
}
