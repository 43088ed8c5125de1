//! Stopping a script from another thread.

use crate::library::{Request, SharedSignal};

/// Stops a [`Vm`](crate::Vm)'s script from any thread. It does no harm once the VM is gone.
#[derive(Clone)]
pub struct InterruptHandle(pub(super) SharedSignal);

impl InterruptHandle {
    /// Ends the current run with [`Limit::Interrupt`](crate::Limit). If nothing is running, it ends a run that starts
    /// within a second, so it cannot be lost by coming a moment too early.
    pub fn interrupt(&self) {
        self.0.raise(Request::Interrupt);
    }

    /// Makes Ctrl-C do that from now on, in place of ending the process. This is for the command.
    #[doc(hidden)]
    pub fn answer_ctrl_c(&self) {
        crate::vm::forward_ctrl_c(&self.0);
    }
}

impl std::fmt::Debug for InterruptHandle {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("InterruptHandle")
    }
}
