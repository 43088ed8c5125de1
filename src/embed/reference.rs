//! The reference interpreter, behind the same settings and errors as the VM.

use super::runner::{is_silent, style};
use super::{Builder, Error, InterruptHandle, Result, Runner, Syntax};
use crate::lang::Language;
use crate::library::{self, Engine, Host};
use crate::reference::Interpreter;

/// The slow engine that the VM is checked against. It runs a [`Syntax`] as the front end left it.
pub struct Reference {
    interpreter: Interpreter,
    language: Language,
}

impl Reference {
    /// An interpreter with the settings that a VM would have had.
    pub fn new(mut builder: Builder) -> Self {
        let mut interpreter = Interpreter::new();
        builder.configure(interpreter.host());
        interpreter.set_limits(builder.limits);
        Self { interpreter, language: builder.compiler.language.unwrap_or_default() }
    }

    /// Runs a program or a piece. For a piece, it gives the value as a REPL shows it, if there is one to show.
    pub fn run(&mut self, syntax: &Syntax) -> Result<Option<String>> {
        let value = self.interpreter.run(&syntax.tree).map_err(Error::from_failure)?;
        (syntax.piece && !is_silent(&value)).then(|| self.literal(&value)).transpose()
    }

    fn literal(&mut self, value: &<Interpreter as Engine>::Value) -> Result<String> {
        let mut text = String::new();
        library::literal(&mut self.interpreter, value, style(self.language), &mut text).map_err(Error::from_fault)?;
        Ok(text)
    }
}

impl Runner for Reference {
    fn host(&mut self) -> &mut Host {
        self.interpreter.host()
    }

    fn interrupt_handle(&self) -> InterruptHandle {
        InterruptHandle(self.interpreter.signal())
    }

    fn global_names(&mut self) -> Vec<String> {
        self.interpreter.globals().into_iter().map(|(name, _)| name).collect()
    }

    fn member_paths(&mut self) -> Vec<String> {
        let globals = self.interpreter.globals();
        super::members::paths(&mut self.interpreter, globals)
    }

    fn globals(&mut self) -> Result<Vec<(String, String)>> {
        let globals = self.interpreter.globals().into_iter();
        globals.map(|(name, value)| Ok((name, self.literal(&value)?))).collect()
    }
}
