//! Ctrl-C stops the script, not the process, so that output is flushed and the place is reported.

use std::sync::{Mutex, Once, PoisonError};

use weft::InterruptHandle;

static TARGET: Mutex<Option<InterruptHandle>> = Mutex::new(None);

/// Sends Ctrl-C to this engine from now on.
pub fn forward_to(handle: InterruptHandle) {
    static INSTALL: Once = Once::new();
    *TARGET.lock().unwrap_or_else(PoisonError::into_inner) = Some(handle);
    INSTALL.call_once(|| {
        // If there can be no handler, Ctrl-C still ends the process in the system's own way.
        let _ = ctrlc::set_handler(|| {
            TARGET.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(InterruptHandle::interrupt);
        });
    });
}
