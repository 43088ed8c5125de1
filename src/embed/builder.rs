//! The settings that an engine starts with.

use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;

use super::Compiler;
use crate::lang::Language;
use crate::library::{Host, Limits, Permissions, Sink};

/// Sets up a [`Vm`](crate::Vm). By default it speaks A#, has no input and no arguments, writes to the process's own
/// output and error streams, and refuses file access, `import` and `exit`.
#[derive(Default)]
#[must_use]
pub struct Builder {
    pub(super) compiler: Compiler,
    pub(super) limits: Limits,
    permissions: Permissions,
    workers: Option<usize>,
    args: Vec<String>,
    input: Option<Box<dyn Read + Send>>,
    output: Option<Sink>,
    errors: Option<Sink>,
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
        Self { output: Some(Sink::new(output)), ..self }
    }

    /// Sets where `print_error` writes. Weft's own errors are returned, never written.
    pub fn error_output(self, errors: impl Write + Send + 'static) -> Self {
        Self { errors: Some(Sink::new(errors)), ..self }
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

    /// Sets whether the texts that the VM compiles may `import` files. See [`Compiler::allow_import`] for what that lets
    /// a script read.
    pub fn allow_import(self, allow: bool) -> Self {
        Self { compiler: self.compiler.allow_import(allow), ..self }
    }

    /// Lets those texts `import` the files within a folder, and no others. See [`Compiler::allow_import_from`].
    pub fn allow_import_from(self, folder: impl Into<PathBuf>) -> Self {
        Self { compiler: self.compiler.allow_import_from(folder), ..self }
    }

    /// Serves a module from memory to the texts that the VM compiles. See [`Compiler::module`].
    pub fn module(self, name: &str, text: &str) -> Self {
        Self { compiler: self.compiler.module(name, text), ..self }
    }

    /// Sets whether `exit` works. It ends the run with [`ErrorKind::Exit`](crate::ErrorKind), never the process.
    pub fn allow_exit(mut self, allow: bool) -> Self {
        self.permissions.exit = allow;
        self
    }

    /// Lets `parallel_map` use so many threads, or with 0 one for each core that the process may use. They start at its
    /// first call, and end with the VM. By default, or without the feature `workers`, it runs on the caller's thread.
    pub fn workers(self, count: usize) -> Self {
        Self { workers: Some(count), ..self }
    }

    /// Turns the optimiser and superinstructions on or off.
    pub fn optimise(self, optimise: bool) -> Self {
        Self { compiler: self.compiler.optimise(optimise), ..self }
    }

    /// Hands the streams, the arguments and the permissions to an engine.
    pub(super) fn configure(&mut self, host: &mut Host) {
        (host.args, host.permissions) = (std::mem::take(&mut self.args), self.permissions);
        host.workers = self.workers.unwrap_or(1);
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

impl std::fmt::Debug for Builder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { compiler, limits, permissions, args, .. } = self;
        let mut fields = f.debug_struct("Builder");
        fields.field("compiler", compiler).field("limits", limits).field("permissions", permissions);
        fields.field("args", args).finish_non_exhaustive()
    }
}
