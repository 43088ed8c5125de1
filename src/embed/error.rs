//! The one error type of the embedding API.

use std::{fmt, io};

use super::Handle;
use crate::library::{Failure, Fault, FaultKind, Limit};
use crate::source::{Diagnostic, ErrorFormat, Mishap, Unreadable, recursive};
use crate::vm::Core;

/// The result of anything that Weft can refuse or fail at.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed, in the terms that a host acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program was refused, and none of it ran.
    Compile,
    /// The script failed or threw, a host function failed, or a value was not of the type asked for.
    Runtime,
    /// A limit or an interrupt stopped the script.
    Limit(Limit),
    /// The script called `exit` with this status.
    Exit(i32),
    /// A program's file or a stream could not be read or written.
    Io(io::ErrorKind),
}

/// Anything that went wrong in compiling or running a program.
///
/// `Display` gives the place and the message; [`Error::render`] gives the whole report.
///
/// ```
/// use weft::{ErrorFormat, ErrorKind, Language, Program};
///
/// let error = Program::compile(Language::Lox, "print 1 +;").unwrap_err();
/// assert_eq!((error.kind(), error.line()), (ErrorKind::Compile, Some(1)));
/// assert_eq!(error.render(ErrorFormat::Short), "[line 1] Error at ';': Expect expression.\n");
/// ```
#[derive(Clone)]
pub struct Error(Box<Cause>);

#[derive(Clone)]
enum Cause {
    /// A front end's reasons, of which there is at least one.
    Diagnostics(Vec<Diagnostic>),
    /// A file that is no program at all.
    Refusal(String),
    /// With the value of a `throw`.
    Failure(Failure, Option<Handle>),
}

impl Error {
    /// An error with no place in a script. A host function can return one to fail in a particular way.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let kind = match kind {
            ErrorKind::Compile => return Self(Box::new(Cause::Refusal(message.into()))),
            ErrorKind::Runtime => FaultKind::Error,
            ErrorKind::Limit(limit) => FaultKind::Limit(limit),
            ErrorKind::Exit(status) => FaultKind::Exit(status),
            ErrorKind::Io(kind) => FaultKind::Io(kind),
        };
        Self::from_fault(Fault::of_kind(kind, message))
    }

    /// An error with which a host function throws a value, as the script's `throw` does.
    pub fn throw(value: Handle) -> Self {
        let fault = Fault::of_kind(FaultKind::Thrown, "The host threw a value.");
        Self(Box::new(Cause::Failure(fault.into(), Some(value))))
    }

    /// The value of the `throw` that nothing caught, if that is what went wrong. A host function that returns this error
    /// throws the value again.
    ///
    /// ```
    /// let mut vm = weft::Vm::new()?;
    /// let error = vm.eval::<()>(r#"throw {"status": 404};"#).unwrap_err();
    /// assert_eq!(vm.field::<u16>(error.thrown().unwrap(), "status")?, 404);
    /// # Ok::<(), weft::Error>(())
    /// ```
    pub fn thrown(&self) -> Option<&Handle> {
        if let Cause::Failure(_, thrown) = &*self.0 { thrown.as_ref() } else { None }
    }

    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        let Cause::Failure(failure, _) = &*self.0 else { return ErrorKind::Compile };
        match failure.fault.kind {
            FaultKind::Error | FaultKind::Thrown => ErrorKind::Runtime,
            FaultKind::Limit(limit) => ErrorKind::Limit(limit),
            FaultKind::Exit(status) => ErrorKind::Exit(status),
            FaultKind::Io(kind) => ErrorKind::Io(kind),
        }
    }

    /// What went wrong, without the place. Of several compile errors, this is the first.
    pub fn message(&self) -> &str {
        match &*self.0 {
            Cause::Diagnostics(diagnostics) => &diagnostics[0].message,
            Cause::Refusal(message) => message,
            Cause::Failure(failure, _) => &failure.fault.message,
        }
    }

    /// The name of the script in which it went wrong, if it did so in one.
    pub fn file(&self) -> Option<&str> {
        self.place().map(|(file, _)| file)
    }

    /// The line on which it went wrong, from 1.
    pub fn line(&self) -> Option<u32> {
        self.place().map(|(_, line)| line).filter(|line| *line > 0)
    }

    /// Whether the text stopped short, so that a REPL should ask for another line.
    pub fn is_unfinished(&self) -> bool {
        matches!(&*self.0, Cause::Diagnostics(diagnostics) if diagnostics[0].unfinished)
    }

    /// The whole report: every compile error, or the run-time error and its stack trace. It ends with a newline.
    pub fn render(&self, format: ErrorFormat) -> String {
        let kind = match self.kind() {
            ErrorKind::Compile => "compile",
            ErrorKind::Runtime => "runtime",
            ErrorKind::Limit(_) => "limit",
            ErrorKind::Exit(_) => "exit",
            ErrorKind::Io(_) => "io",
        };
        let plain = Mishap { kind, message: self.message(), ..Mishap::default() };
        match &*self.0 {
            Cause::Diagnostics(diagnostics) => format.diagnostics(diagnostics),
            Cause::Refusal(_) => format.mishap(plain),
            Cause::Failure(Failure { fault, trace, omitted }, _) => {
                let message = fault.headline.as_deref().unwrap_or(&fault.message);
                format.mishap(Mishap { message, help: fault.help.as_deref(), trace, omitted: *omitted, ..plain })
            }
        }
    }

    /// The status with which the `weft` command ends for this error: 65 for a bad program, 70 for a failed run,
    /// 74 for input or output, 130 for an interrupt, or what the script gave to `exit`.
    pub fn exit_status(&self) -> u8 {
        match self.kind() {
            ErrorKind::Compile => 65,
            ErrorKind::Limit(Limit::Interrupt) => 130,
            ErrorKind::Runtime | ErrorKind::Limit(_) => 70,
            ErrorKind::Io(_) => 74,
            ErrorKind::Exit(status) => status as u8,
        }
    }

    fn place(&self) -> Option<(&str, u32)> {
        match &*self.0 {
            Cause::Diagnostics(diagnostics) => Some((&diagnostics[0].source.name, diagnostics[0].span.line)),
            Cause::Refusal(_) => None,
            Cause::Failure(failure, _) => failure.trace.first().map(|call| (&*call.source.name, call.span.line)),
        }
    }

    pub(crate) fn from_diagnostics(diagnostics: Vec<Diagnostic>) -> Self {
        if diagnostics.is_empty() {
            return Self::new(ErrorKind::Compile, "The program was refused.");
        }
        Self(Box::new(Cause::Diagnostics(diagnostics)))
    }

    #[cold]
    pub(crate) fn from_failure(failure: Failure) -> Self {
        Self(Box::new(Cause::Failure(failure, None)))
    }

    #[cold]
    pub(crate) fn from_fault(fault: Fault) -> Self {
        Self::from_failure(fault.into())
    }

    #[cold]
    pub(super) fn runtime(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Runtime, message)
    }

    /// A failure that the VM has just given, with any value that was thrown.
    #[cold]
    pub(super) fn caught(failure: Failure, core: &mut Core) -> Self {
        let thrown = core.take_uncaught().filter(|_| failure.fault.kind == FaultKind::Thrown);
        Self(Box::new(Cause::Failure(failure, thrown.map(|value| Handle::new(value, core)))))
    }

    /// What becomes of an `Err` of the host's.
    #[cold]
    pub(super) fn of_host(error: Box<dyn std::error::Error + Send + Sync>) -> Self {
        error.downcast().map_or_else(|other| Self::runtime(other.to_string()), |own| *own)
    }

    /// Changes the message of a plain error. A limit or a throw stays as it is.
    #[cold]
    pub(super) fn reworded(self, reword: impl FnOnce(&str) -> String) -> Self {
        match &*self.0 {
            Cause::Failure(failure, _) if failure.fault.kind == FaultKind::Error => {
                Self::runtime(reword(self.message()))
            }
            _ => self,
        }
    }

    /// The fault that a script meets when a host function fails with this.
    #[cold]
    pub(super) fn into_fault(self, core: &mut Core) -> Fault {
        let Cause::Failure(Failure { fault, .. }, thrown) = &*self.0 else { return Fault::new(self.to_string()) };
        match (fault.kind, thrown.as_ref().map(|handle| handle.value(core))) {
            // Only the script's own streams are beyond its power to catch, not the host's files.
            (FaultKind::Io(_), _) => Fault::new(self.to_string()),
            (FaultKind::Thrown, Some(Ok(value))) => {
                core.set_thrown(value);
                fault.clone()
            }
            (FaultKind::Thrown, _) => Fault::new(&*fault.message),
            _ => fault.clone(),
        }
    }

    pub(crate) fn unreadable(name: &str, cause: Unreadable) -> Self {
        let kind = match &cause {
            Unreadable::Io(error) => ErrorKind::Io(error.kind()),
            Unreadable::TooLarge | Unreadable::Binary => ErrorKind::Compile,
        };
        Self::new(kind, cause.message(name))
    }
}

#[doc(hidden)]
impl From<Fault> for Error {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::from_fault(fault)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::from_fault(error.into())
    }
}

/// Runs recursive passes, which fail with `Out of memory` if the system refuses them more stack.
pub(super) fn passes<T>(work: impl FnOnce() -> T) -> Result<T> {
    recursive(work).map_err(|refusal| Error::from_fault(refusal.into()))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place() {
            Some((file, 0)) => write!(f, "{file}: {}", self.message()),
            Some((file, line)) => write!(f, "{file}:{line}: {}", self.message()),
            None => f.write_str(self.message()),
        }
    }
}

/// The whole report, since this is what `unwrap` and a `?` in `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}", self.kind(), self.render(ErrorFormat::Rich).trim_end())
    }
}

impl std::error::Error for Error {}
