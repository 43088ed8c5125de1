//! The terminal, while a script has it in place of the line editor.
//!
//! An engine reads its input on a thread of its own. If Ctrl-C ends a script that is waiting for a line, that thread
//! must not go on to take the keys that are meant for the next prompt. And the editor wipes the line that it starts
//! on, so a script must not leave half a line there.

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use weft::tools::Runner;

/// While this lasts, the script may read the keyboard.
pub struct Loan {
    mid_line: Arc<AtomicBool>,
}

/// Connects an engine to the terminal.
pub fn lend(runner: &mut dyn Runner) -> Loan {
    let mid_line = Arc::default();
    runner.set_terminal(Box::new(Lent(Arc::downgrade(&mid_line))), Box::new(Lent(Arc::downgrade(&mid_line))));
    Loan { mid_line }
}

impl Loan {
    /// Takes the terminal back, with the cursor at the start of a line. Ctrl-C leaves a `^C` there.
    pub fn end(self, interrupted: bool) {
        if interrupted || self.mid_line.load(Ordering::Relaxed) {
            let _ = writeln!(io::stdout());
        }
    }
}

/// The process's input and output, for as long as a [`Loan`] lasts.
struct Lent(Weak<AtomicBool>);

impl Read for Lent {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let is_ready = await_line();
            let Some(mid_line) = self.0.upgrade() else { return Ok(0) };
            if is_ready {
                let length = io::stdin().read(buffer)?;
                // The terminal echoes the Enter that ends a line, but nothing for Ctrl-D.
                mid_line.fetch_and(length == 0, Ordering::Relaxed);
                return Ok(length);
            }
        }
    }
}

impl Write for Lent {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let (Some(mid_line), Some(last)) = (self.0.upgrade(), bytes.last()) {
            mid_line.store(*last != b'\n', Ordering::Relaxed);
        }
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Waits a moment for something to read, and says whether there is anything.
#[cfg(unix)]
pub fn await_line() -> bool {
    use nix::poll::{PollFd, PollFlags, poll};
    const MILLISECONDS: u8 = 100;
    let stdin = io::stdin();
    poll(&mut [PollFd::new(std::os::fd::AsFd::as_fd(&stdin), PollFlags::POLLIN)], MILLISECONDS) == Ok(1)
}

/// Elsewhere, Ctrl-C itself ends a read of the console.
#[cfg(not(unix))]
pub fn await_line() -> bool {
    true
}
