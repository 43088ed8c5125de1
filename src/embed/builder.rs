//! The settings that an engine starts with.

use std::io::{self, IsTerminal, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Compiler;
use crate::lang::Language;
use crate::library::{Host, Limits, Permissions};

/// Sets up a [`Vm`](crate::Vm). By default it speaks A#, has no input and no arguments, writes to the process's own
/// output and error streams, and refuses file access, `import` and `exit`.
#[derive(Default)]
#[must_use]
pub struct Builder {
    pub(super) compiler: Compiler,
    pub(super) limits: Limits,
    permissions: Permissions,
    args: Vec<String>,
    input: Option<Box<dyn Read + Send>>,
    output: Option<Box<dyn Write + Send>>,
    errors: Option<Box<dyn Write + Send>>,
}

impl Builder {
    /// Sets the language of the texts that the VM evaluates. It also decides what Rust's integers and strings become.
    pub fn language(self, language: Language) -> Self {
        Self { compiler: self.compiler.language(language), ..self }
    }

    /// Sets the limits on each run.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets what scripts read. A thread of its own does the reading, on demand, so that a limit can end a wait.
    pub fn input(self, input: impl Read + Send + 'static) -> Self {
        Self { input: Some(Box::new(input)), ..self }
    }

    /// Sets where scripts print. Output is buffered, and flushed by the end of each run or call.
    pub fn output(self, output: impl Write + Send + 'static) -> Self {
        Self { output: Some(Box::new(Guarded(output))), ..self }
    }

    /// Sets where `print_error` writes. Weft's own errors are returned, never written.
    pub fn error_output(self, errors: impl Write + Send + 'static) -> Self {
        Self { errors: Some(Box::new(Guarded(errors))), ..self }
    }

    /// Sets what `args()` gives.
    pub fn args(self, args: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { args: args.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets whether `read_file` and `write_file` work, on any path that the process can reach.
    pub fn allow_files(mut self, allow: bool) -> Self {
        self.permissions.files = allow;
        self
    }

    /// Sets whether the texts that the VM compiles may `import` files.
    pub fn allow_import(self, allow: bool) -> Self {
        Self { compiler: self.compiler.allow_import(allow), ..self }
    }

    /// Sets whether `exit` works. It ends the run with [`ErrorKind::Exit`](crate::ErrorKind), never the process.
    pub fn allow_exit(mut self, allow: bool) -> Self {
        self.permissions.exit = allow;
        self
    }

    /// Turns the optimiser and superinstructions on or off.
    pub fn optimise(self, optimise: bool) -> Self {
        Self { compiler: self.compiler.optimise(optimise), ..self }
    }

    /// Hands the streams, the arguments and the permissions to an engine.
    pub(super) fn furnish(&mut self, host: &mut Host) {
        (host.args, host.permissions) = (std::mem::take(&mut self.args), self.permissions);
        if let Some(input) = self.input.take() {
            host.set_input(input);
        }
        match self.output.take() {
            Some(output) => host.set_output(output),
            None => host.set_terminal(io::stdout().is_terminal()),
        }
        if let Some(errors) = self.errors.take() {
            host.set_error(errors);
        }
    }
}

/// A host's stream, whose panic becomes an error, since none may cross the VM's handlers.
struct Guarded<W>(W);

impl<W> Guarded<W> {
    fn attempt<T>(&mut self, action: impl FnOnce(&mut W) -> io::Result<T>) -> io::Result<T> {
        catch_unwind(AssertUnwindSafe(|| action(&mut self.0)))
            .unwrap_or_else(|_| Err(io::Error::other("the stream panicked")))
    }
}

impl<W: Write> Write for Guarded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(W::flush)
    }
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { compiler, limits, permissions, args, .. } = self;
        let mut fields = f.debug_struct("Builder");
        fields.field("compiler", compiler).field("limits", limits).field("permissions", permissions);
        fields.field("args", args).finish_non_exhaustive()
    }
}
