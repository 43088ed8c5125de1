//! The VM as the command drives it and looks into it.

use std::iter::{repeat, repeat_n};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::runner::is_silent;
use super::{Error, Handle, InterruptHandle, Program, Result, Runner, Vm};
use crate::library::{self, Host, Request};
use crate::vm::{Options, Sample, Statistics};

/// The pauses between samples: short at first, to catch a brief run, and then long enough to cost next to nothing.
fn sampling_periods() -> impl Iterator<Item = Duration> {
    repeat_n(1, 50).chain(repeat(4)).map(Duration::from_millis)
}

#[doc(hidden)]
impl Vm {
    /// Sets how later runs are done.
    pub fn set_options(&mut self, options: Options) {
        self.machine.set_options(options);
    }

    /// What it has done since it was made.
    pub fn statistics(&self) -> Statistics {
        self.machine.statistics()
    }

    /// Lists what the loader makes of a program.
    pub fn list_threaded(&mut self, program: &Program) -> Result<String> {
        self.machine.list_program(&program.verified).map_err(Error::from_fault)
    }

    /// Lists the threaded code that has been loaded, as it ran.
    pub fn list_loaded(&self) -> String {
        self.machine.list_loaded()
    }

    /// Runs a whole program as a REPL does, with the modules that have been imported so far.
    pub fn load(&mut self, program: &Program) -> Result<()> {
        self.run_for(program)
    }

    /// Runs a piece, and gives its value as a REPL shows it, if there is one to show.
    pub fn show(&mut self, piece: &Program) -> Result<Option<String>> {
        let handle: Handle = self.run_for(piece)?;
        if handle.value(&self.machine).is_ok_and(|value| is_silent(&value)) {
            return Ok(None);
        }
        self.context().print(&handle, library::literal).map(Some)
    }

    /// Does `work`, while another thread has the VM note its calls at short intervals, and adds them to `samples`.
    pub fn sample<T>(&mut self, samples: &mut Vec<Sample>, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (signal, (working, done)) = (self.machine.signal(), mpsc::channel::<()>());
        let ticker = std::thread::Builder::new().name("weft-profiler".into()).spawn(move || {
            for _ in
                sampling_periods().take_while(|&period| done.recv_timeout(period) == Err(RecvTimeoutError::Timeout))
            {
                signal.raise(Request::Sample);
            }
        })?;
        let result = work(self);
        drop(working);
        let _ = ticker.join();
        samples.extend(self.machine.take_samples());
        result
    }
}

#[doc(hidden)]
impl Runner for Vm {
    fn host(&mut self) -> &mut Host {
        self.machine.host()
    }

    fn interrupt_handle(&self) -> InterruptHandle {
        Vm::interrupt_handle(self)
    }

    fn global_names(&mut self) -> Vec<String> {
        self.machine.globals().into_iter().map(|(name, _)| name).collect()
    }

    fn member_paths(&mut self) -> Vec<String> {
        let globals = self.machine.globals();
        super::members::paths(&mut *self.machine, globals)
    }

    fn globals(&mut self) -> Result<Vec<(String, String)>> {
        let names = self.global_names();
        let describe = |name: String| {
            let handle = self.global(&name)?;
            Ok((name, self.context().print(&handle, library::literal)?))
        };
        names.into_iter().map(describe).collect()
    }
}
