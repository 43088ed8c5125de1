//! Ctrl-C stops the script, not the process, so that output is flushed and the place is reported.
//!
//! Safe Rust cannot run code in a signal handler, so a thread waits for the signal.

use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use weft::InterruptHandle;

/// How long a script has to stop before a further Ctrl-C ends the process. One that is blocked in a write never does.
const PATIENCE: Duration = Duration::from_secs(1);

const INTERRUPTED: i32 = 130;

struct Target {
    handle: InterruptHandle,
    first_asked: Option<Instant>,
}

static TARGET: Mutex<Option<Target>> = Mutex::new(None);

/// Sends Ctrl-C to this engine from now on.
pub fn forward_to(handle: InterruptHandle) {
    static INSTALL: Once = Once::new();
    *TARGET.lock().unwrap_or_else(PoisonError::into_inner) = Some(Target { handle, first_asked: None });
    // If there can be no handler, Ctrl-C still ends the process in the system's own way.
    INSTALL.call_once(|| drop(ctrlc::set_handler(answer)));
}

fn answer() {
    let Some(target) = &mut *TARGET.lock().unwrap_or_else(PoisonError::into_inner) else { return };
    if target.first_asked.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
        std::process::exit(INTERRUPTED);
    }
    target.handle.interrupt();
}
