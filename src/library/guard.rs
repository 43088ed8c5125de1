//! Keeps a panic in the host's code from unwinding through an engine.
//!
//! These are all the places where an engine runs code that the host wrote:
//!
//! | The host's code | Where it runs | What contains a panic |
//! |---|---|---|
//! | A host function, and the conversions of its arguments, result and error | A call from a script | [`contain`] |
//! | The drop of a host function | A collection, or the engine's own drop | [`Guarded`] |
//! | The future of an async host function, and its drop | Wherever its task is resumed or dropped | [`contain`], [`Guarded`] |
//! | The drop of a host's object, and the naming of the handles in one | A collection, or the engine's own drop | [`contain`] |
//! | The drop of a lent closure | The end of its scope | [`contain`] |
//! | The drop of a panic's payload | Wherever the panic is caught | [`contain`] |
//! | A stream's `read`, `write` and `flush`, and its error's `Display` and drop | Built-ins, and the end of a run | [`Guarded`] |
//! | The drop of a stream | The engine's drop, or the end of the input | [`Guarded`] |
//!
//! A conversion outside a host function runs before or after the engine does. Its panic is left to the host.

use std::any::Any;
use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs the host's code. If that panics, gives the message.
#[inline]
pub fn contain<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(code)).map_err(message_of)
}

#[cold]
fn message_of(payload: Box<dyn Any + Send>) -> String {
    let said = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
    let message = said.unwrap_or("no message").to_owned();
    // Dropping a payload may panic with another, and so on without end, so the second is leaked.
    if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        std::mem::forget(second);
    }
    message
}

/// Something of the host's, whose drop never unwinds. As a stream, it turns a panic into an error.
pub struct Guarded<T>(Option<T>);

impl<T> Guarded<T> {
    /// Takes charge of it.
    pub fn new(inner: T) -> Self {
        Self(Some(inner))
    }

    /// What it holds. The caller must [`contain`] whatever that runs.
    #[inline]
    pub fn get(&self) -> &T {
        self.0.as_ref().expect("only the drop takes it")
    }

    /// The same, to change it.
    pub fn get_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("only the drop takes it")
    }

    /// Moves up to `most` bytes. No error that the host made gets out, since showing or dropping one runs its code.
    fn transfer(&mut self, most: usize, action: impl FnOnce(&mut T) -> io::Result<usize>) -> io::Result<usize> {
        let stream = self.get_mut();
        let plain = |error: io::Error| match error.get_ref() {
            Some(cause) => io::Error::new(error.kind(), cause.to_string()),
            None => error,
        };
        match contain(|| action(stream).map_err(plain)) {
            Ok(Ok(count)) if count > most => Err(io::Error::other("the stream counted more bytes than it was given")),
            Ok(result) => result,
            Err(message) => Err(io::Error::other(format!("the stream panicked: {message}"))),
        }
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        // The panic hook has reported it, and there is no caller to tell.
        let _ = contain(|| drop(self.0.take()));
    }
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.transfer(buffer.len(), |stream| stream.read(buffer))
    }
}

impl<W: Write> Write for Guarded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transfer(bytes.len(), |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.transfer(0, |stream| stream.flush().map(|()| 0)).map(drop)
    }
}
