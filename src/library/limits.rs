//! The limits that a host puts on a run.

use std::time::Duration;

/// How much a run may use. A script cannot catch the error that a limit raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The wall-clock time for each run or call from the host.
    pub timeout: Option<Duration>,
    /// The steps for each run or call from the host. A step is a call of a script's function, a turn of a loop, or
    /// [`Limits::WORK_PER_STEP`] elements or bytes handled by a built-in.
    pub max_steps: Option<u64>,
    /// The bytes that live objects may take, with the names of globals and the output that a [`Capture`](crate::Capture) holds.
    pub max_heap: Option<usize>,
    /// The bytes that the call stack may take.
    pub max_stack: usize,
}

impl Limits {
    /// How many elements or bytes a built-in handles for the price of one step.
    pub const WORK_PER_STEP: usize = 64;
    /// How deeply `sort` and host functions may call back into the script, each within the last.
    pub(crate) const MAX_REENTRY: usize = 10_000;
    /// The size of the largest single string, list or map, in bytes.
    pub(crate) const MAX_OBJECT_BYTES: usize = (1 << 32) - 1;
}

impl Default for Limits {
    fn default() -> Self {
        Self { timeout: None, max_steps: None, max_heap: None, max_stack: 512 << 20 }
    }
}

/// How long a [`Task`](crate::Task) may run each time that it is resumed, before it is paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Slice {
    /// So many [steps](Limits::max_steps). The same script is always paused at the same places.
    Steps(u64),
    /// So much wall-clock time.
    Time(Duration),
}

/// What stopped a run from outside the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::timeout`].
    Time,
    /// [`Limits::max_steps`].
    Steps,
    /// [`Limits::max_heap`], or the machine's own memory.
    Heap,
    /// [`Limits::max_stack`].
    Stack,
    /// An interrupt from another thread, or Ctrl-C.
    Interrupt,
}
