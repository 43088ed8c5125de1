//! Calls, globals and handles: what both a host and its functions can do with a VM.

use super::convert::Values;
use super::runner::style;
use super::{Arguments, Converter, Error, FromValue, Handle, IntoValue, Result, Value};
use crate::lang::Language;
use crate::library::{self, Builtin, Failure, Fault};
use crate::vm::{Core, Value as Raw};

/// The VM, as a host function sees it during a call. Its methods are those of [`Vm`](crate::Vm).
///
/// A limit, an `exit` or a failed stream that ends a call from here also ends the run around it, whatever the host
/// function makes of the error.
pub struct Context<'a> {
    pub(super) core: &'a mut Core,
    pub(super) language: Language,
    /// How the latest call failed; or how an earlier one did, if in a way that a script cannot catch.
    pub(super) failure: Option<Box<Failure>>,
}

/// What can be called: a global by its name, or the value of a [`Handle`].
pub trait Callee {
    #[doc(hidden)]
    fn resolve<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>>;
}

impl Callee for &str {
    #[inline]
    fn resolve<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        converter.core.global(self).map_or_else(|| builtin(self, converter), Ok).map(Value::new)
    }
}

/// A built-in becomes a global only when a program mentions it.
#[cold]
fn builtin(name: &str, converter: &Converter<'_>) -> Result<Raw> {
    let language = converter.language();
    // The set `r7rs` holds only the built-ins that differ from those of `scheme`.
    let shared = || Builtin::find("scheme", name).filter(|_| language.is_scheme());
    let builtin = Builtin::find(language.name(), name).or_else(shared).filter(|_| library::is_public_name(name));
    builtin.map(Raw::builtin).ok_or_else(|| {
        let globals = converter.core.globals();
        Fault::undefined_variable(name).suggesting(name, globals.iter().map(|(name, _)| name.as_str())).into()
    })
}

impl Callee for &String {
    #[inline]
    fn resolve<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.as_str().resolve(converter)
    }
}

impl Callee for &Handle {
    #[inline]
    fn resolve<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        self.into_value(converter)
    }
}

impl<'a> Context<'a> {
    #[inline]
    pub(super) fn new(core: &'a mut Core, language: Language) -> Self {
        Self { core, language, failure: None }
    }

    /// See [`Vm::call`](crate::Vm::call).
    #[inline]
    pub fn call<T: FromValue>(&mut self, callee: impl Callee, arguments: impl Arguments) -> Result<T> {
        let (mut converter, mut values) = (self.converter(), Values::new());
        let callee = callee.resolve(&mut converter)?.0;
        arguments.push_to(&mut values, &mut converter)?;
        let result = self.core.call(callee, &values.0);
        self.conclude(result)
    }

    /// See [`Vm::global`](crate::Vm::global).
    pub fn global<T: FromValue>(&mut self, name: &str) -> Result<T> {
        let mut converter = self.converter();
        T::from_value(name.resolve(&mut converter)?, &mut converter)
    }

    /// See [`Vm::set_global`](crate::Vm::set_global).
    pub fn set_global(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        let value = self.converter_after_safe_point().write(value)?;
        Ok(self.core.set_global(name, value)?)
    }

    /// See [`Vm::hold`](crate::Vm::hold).
    pub fn hold(&mut self, value: impl IntoValue) -> Result<Handle> {
        let value = self.converter_after_safe_point().write(value)?;
        Ok(Handle::new(value, self.core))
    }

    /// See [`Vm::get`](crate::Vm::get).
    pub fn get<T: FromValue>(&mut self, handle: &Handle) -> Result<T> {
        let value = handle.value(self.core)?;
        self.converter().read(value)
    }

    /// See [`Vm::display`](crate::Vm::display).
    pub fn display(&mut self, handle: &Handle) -> Result<String> {
        self.print(handle, library::display)
    }

    /// See [`Vm::collect_garbage`](crate::Vm::collect_garbage).
    pub fn collect_garbage(&mut self) -> Result<()> {
        Ok(self.core.collect_now()?)
    }

    /// See [`Vm::heap_size`](crate::Vm::heap_size).
    pub fn heap_size(&self) -> usize {
        self.core.heap_size()
    }

    /// A value's printed form. That can be vast, so making it is held to the limits as a call is.
    pub(super) fn print(
        &mut self,
        handle: &Handle,
        printer: fn(&mut Core, &Raw, library::Style, &mut String) -> Result<(), Fault>,
    ) -> Result<String> {
        let (value, mut text, style) = (handle.value(self.core)?, String::new(), style(self.language));
        let result = self.core.supervise(|core| printer(core, &value, style, &mut text).map(|()| value));
        self.conclude(result).map(|()| text)
    }

    /// Converts the result of a run or call, before anything else can run and make it stale.
    #[inline(always)]
    pub(super) fn conclude<T: FromValue>(&mut self, result: Result<Raw, Failure>) -> Result<T> {
        match result {
            Ok(value) => {
                self.failure.take_if(|failure| failure.fault.is_catchable());
                self.converter().read(value)
            }
            Err(failure) => Err(self.note(failure)),
        }
    }

    #[cold]
    fn note(&mut self, failure: Failure) -> Error {
        if self.failure.as_ref().is_none_or(|earlier| earlier.fault.is_catchable()) {
            self.failure = Some(Box::new(failure.clone()));
        }
        Error::caught(failure, self.core)
    }

    #[inline]
    pub(super) fn converter(&mut self) -> Converter<'_> {
        Converter::new(self.core, self.language)
    }

    /// The same, for what allocates but runs no code, and so would reach no safe point however often it was done.
    #[inline]
    pub(super) fn converter_after_safe_point(&mut self) -> Converter<'_> {
        self.core.host_safe_point();
        self.converter()
    }

    /// What the script gets when a host function has given `result`.
    #[inline]
    pub(super) fn leave(self, result: Result<Raw>) -> Result<Raw, Fault> {
        match (result, self.failure) {
            (Ok(value), None) => Ok(value),
            (result, failure) => leave_after_failure(self.core, result, failure),
        }
    }
}

#[cold]
fn leave_after_failure(core: &mut Core, result: Result<Raw>, failure: Option<Box<Failure>>) -> Result<Raw, Fault> {
    let result = result.map_err(|error| error.into_fault(core));
    let is_returned = |Failure { fault: own, .. }: &Failure| {
        result.as_ref().is_err_and(|fault| fault.kind == own.kind && fault.message == own.message)
    };
    match failure.filter(|failure| !failure.fault.is_catchable() || is_returned(failure)) {
        Some(failure) => Err(core.pass_on(*failure)),
        None => result,
    }
}

impl std::fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").field("language", &self.language).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Language, Result, Vm};

    #[test]
    fn both_dialects_of_scheme_offer_their_built_ins_by_name() -> Result<()> {
        for language in [Language::Scheme, Language::R7rs] {
            assert_eq!(Vm::builder().language(language).build()?.call::<i32>("length", ([7, 8],))?, 2);
        }
        Ok(())
    }
}
