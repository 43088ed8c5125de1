//! What a VM knows of its fibers, besides their stacks.

use std::any::Any;

/// What a host function has left for its host to wait for. Dropping it does not unwind.
pub type Awaited = Box<dyn Any + Send>;

/// Why a task has come back to its host.
pub enum Stop {
    /// Its function has returned.
    Done,
    /// Its fiber has yielded.
    Yielded,
    /// Its slice is over.
    Paused,
    /// A host function waits.
    Waiting(Awaited),
}

/// The host's task that is running.
#[derive(Clone, Copy)]
pub struct Running {
    /// Whether the host takes what it yields.
    pub may_yield: bool,
}

/// The first three are terms on which code is loaded. None is set until it is needed, nor cleared afterwards.
#[derive(Default)]
pub struct Fibers {
    /// Whether there may be any.
    pub may_exist: bool,
    /// Whether a task may be paused.
    pub may_pause: bool,
    /// Whether a slice may be a number of steps.
    pub count_steps: bool,
    /// Whether there may be continuations, which can come back to top-level code that has been left.
    pub may_continue: bool,
    /// How many of the writes that were to happen once have happened.
    pub writes: u64,
    pub task: Option<Running>,
    /// Whether its slice has ended where it could not be paused: in a call from native code.
    pub is_overdue: bool,
    /// What the host function that is failing with a [wait](crate::library::Fault::must_wait) has left.
    pub awaited: Option<Awaited>,
    /// Why the task has just been suspended.
    pub stop: Option<Stop>,
}
