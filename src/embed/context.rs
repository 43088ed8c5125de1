//! Calls, globals and handles: what both a host and its functions can do with a VM.

use super::convert::Converter;
use super::runner::style;
use super::{Arguments, Error, FromValue, Handle, IntoValue, Result};
use crate::lang::Language;
use crate::library::{self, Builtin, Failure, Fault, FaultKind};
use crate::vm::{Core, Value};

/// The VM, as a host function sees it during a call. Its methods are those of [`Vm`](crate::Vm).
///
/// A limit, an `exit` or a failed stream that ends a call from here also ends the run around it, whatever the host
/// function makes of the error.
pub struct Context<'a> {
    core: &'a mut Core,
    language: Language,
    /// How the latest call failed; or how an earlier one did, if in a way that a script cannot catch.
    failure: Option<Failure>,
}

/// What can be called: a global by its name, or the value of a [`Handle`].
pub trait Callee {
    #[doc(hidden)]
    fn resolve(self, converter: &mut Converter<'_>) -> Result<Value, Fault>;
}

impl Callee for &str {
    fn resolve(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        let Converter { core, language, .. } = converter;
        // A built-in becomes a global only when a program mentions it.
        let builtin = || Builtin::find(language.name(), self).filter(|_| library::is_public_name(self));
        core.global(self).or_else(|| Some(Value::builtin(builtin()?))).ok_or_else(|| {
            Fault::undefined_variable(self).suggesting(self, core.globals().iter().map(|(name, _)| name.as_str()))
        })
    }
}

impl Callee for &String {
    fn resolve(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        self.as_str().resolve(converter)
    }
}

impl Callee for &Handle {
    fn resolve(self, converter: &mut Converter<'_>) -> Result<Value, Fault> {
        self.value(converter.core)
    }
}

impl<'a> Context<'a> {
    pub(super) fn new(core: &'a mut Core, language: Language) -> Self {
        Self { core, language, failure: None }
    }

    /// See [`Vm::call`](crate::Vm::call).
    pub fn call<T: FromValue>(&mut self, callee: impl Callee, arguments: impl Arguments) -> Result<T> {
        let (callee, arguments) = self.convert(|it| Ok((callee.resolve(it)?, arguments.into_values(it)?)))?;
        let result = self.core.call(callee, &arguments);
        self.conclude(result)
    }

    /// See [`Vm::global`](crate::Vm::global).
    pub fn global<T: FromValue>(&mut self, name: &str) -> Result<T> {
        self.convert(|it| T::from_value(name.resolve(it)?, it))
    }

    /// See [`Vm::set_global`](crate::Vm::set_global).
    pub fn set_global(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        self.core.host_safe_point();
        let value = self.convert(|it| value.into_value(it))?;
        self.core.set_global(name, value);
        Ok(())
    }

    /// See [`Vm::hold`](crate::Vm::hold).
    pub fn hold(&mut self, value: impl IntoValue) -> Result<Handle> {
        self.core.host_safe_point();
        self.convert(|it| Handle::from_value(value.into_value(it)?, it))
    }

    /// See [`Vm::get`](crate::Vm::get).
    pub fn get<T: FromValue>(&mut self, handle: &Handle) -> Result<T> {
        self.convert(|it| T::from_value(handle.value(it.core)?, it))
    }

    /// See [`Vm::display`](crate::Vm::display).
    pub fn display(&mut self, handle: &Handle) -> Result<String> {
        self.print(handle, library::display)
    }

    /// A value's printed form. That can be vast, so making it is held to the limits as a call is.
    pub(super) fn print(
        &mut self,
        handle: &Handle,
        printer: fn(&mut Core, &Value, library::Style, &mut String) -> Result<(), Fault>,
    ) -> Result<String> {
        let (mut text, style) = (String::new(), style(self.language));
        let result = self.core.supervise(|core| {
            let value = handle.value(core)?;
            printer(core, &value, style, &mut text).map(|()| value)
        });
        self.conclude(result).map(|()| text)
    }

    /// Converts the result of a run or call, before anything else can run and make it stale.
    pub(super) fn conclude<T: FromValue>(&mut self, result: Result<Value, Failure>) -> Result<T> {
        if self.failure.as_ref().is_none_or(|failure| failure.fault.is_catchable()) {
            self.failure = result.as_ref().err().cloned();
        }
        let value = result.map_err(Error::from_failure)?;
        self.convert(|it| T::from_value(value, it))
    }

    pub(super) fn convert<T>(&mut self, conversion: impl FnOnce(&mut Converter<'_>) -> Result<T, Fault>) -> Result<T> {
        conversion(&mut self.converter()).map_err(Error::from_fault)
    }

    pub(super) fn converter(&mut self) -> Converter<'_> {
        Converter::new(self.core, self.language)
    }

    /// What the script gets when a host function has given `result`.
    pub(super) fn leave(self, result: Result<Value, Fault>) -> Result<Value, Fault> {
        let is_returned = |failure: &Failure| {
            result
                .as_ref()
                .is_err_and(|fault| fault.kind == failure.fault.kind && fault.message == failure.fault.message)
        };
        if let Some(failure) = self.failure.filter(|failure| !failure.fault.is_catchable() || is_returned(failure)) {
            return Err(self.core.pass_on(failure));
        }
        // The VM holds the value of the latest throw alone. Any other goes on as its message.
        result.map_err(|fault| if fault.kind == FaultKind::Thrown { Fault::new(&*fault.message) } else { fault })
    }
}

impl std::fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").field("language", &self.language).finish_non_exhaustive()
    }
}
