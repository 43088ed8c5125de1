//! Runs and calls that the host can suspend and resume.

use std::future::poll_fn;
use std::task::{Context as Polling, Poll, Waker};

use super::asynchronous::{Answer, Pending};
use super::convert::Values;
use super::{Arguments, Callee, Context, Error, FromValue, Handle, IntoValue, Program, Result, Vm};
use crate::library::Slice;
use crate::vm::{Stop, Terms, Value};

/// A call or a run that the host drives, a part at a time, with [`Vm::resume`]. Any number may be under way in one VM.
///
/// Dropping one abandons it, and drops the future that it was waiting for.
///
/// ```
/// use weft::{Status, Vm};
///
/// let mut vm = Vm::new()?;
/// vm.eval::<()>("fun haggle(price) { while (!yield(price)) price -= 10; return price; }")?;
/// let mut task = vm.start("haggle", (100,))?;
/// assert_eq!(vm.resume(&mut task, ())?, Status::Yielded(100));
/// assert_eq!(vm.resume(&mut task, false)?, Status::Yielded(90));
/// assert_eq!(vm.resume(&mut task, true)?, Status::Done(90));
/// # Ok::<(), weft::Error>(())
/// ```
pub struct Task {
    pub(super) fiber: Handle,
    state: State,
    pub(super) terms: Terms,
}

enum State {
    Ready,
    Waiting(Pending),
    Answered(Answer),
    Done,
}

/// Why a [`Task`] has come back to the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status<T> {
    /// Its function has returned this.
    Done(T),
    /// The script has called `yield` with this.
    Yielded(T),
    /// Its [slice](Task::set_slice) is over.
    Paused,
    /// It is in an [async function](Vm::register_async) that has no result yet.
    Waiting,
}

impl Task {
    /// Sets how long it may run each time that it is resumed. With `None`, as at first, it is never paused.
    pub fn set_slice(&mut self, slice: impl Into<Option<Slice>>) {
        self.terms.slice = slice.into();
    }

    /// Whether it has returned or failed.
    #[inline]
    pub fn is_done(&self) -> bool {
        matches!(self.state, State::Done)
    }

    /// Waits until it is no longer [waiting](Status::Waiting). That needs no VM, which is free for other tasks meanwhile.
    pub async fn ready(&mut self) {
        poll_fn(|polling| self.poll(polling)).await;
    }

    #[inline]
    fn poll(&mut self, polling: &mut Polling<'_>) -> Poll<()> {
        if let State::Waiting(pending) = &mut self.state {
            self.state = State::Answered(std::task::ready!(pending.poll(polling)));
        }
        Poll::Ready(())
    }
}

impl std::fmt::Debug for Task {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Task")
            .field("is_done", &self.is_done())
            .field("slice", &self.terms.slice)
            .finish_non_exhaustive()
    }
}

impl Vm {
    /// Makes a task of a [call](Vm::call). None of it runs before the first [`Vm::resume`].
    pub fn start(&mut self, callee: impl Callee, arguments: impl Arguments) -> Result<Task> {
        let mut context = self.context();
        let (mut converter, mut values) = (context.converter_after_safe_point(), Values::new());
        let callee = callee.resolve(&mut converter)?.0;
        arguments.push_to(&mut values, &mut converter)?;
        let fiber = converter.core.new_task(callee, &values.0)?;
        Ok(self.task(fiber))
    }

    /// Makes a task of a [run](Vm::run) of a whole program.
    pub fn start_program(&mut self, program: &Program) -> Result<Task> {
        self.machine.host_safe_point();
        self.machine.forget_modules(&program.verified);
        self.compiler.adopt(&program.declarations);
        let fiber = self.machine.new_program_task(&program.verified).map_err(Error::from_fault)?;
        Ok(self.task(fiber))
    }

    fn task(&mut self, fiber: Value) -> Task {
        let terms = Terms { may_yield: true, ..Terms::default() };
        Task { fiber: Handle::new(fiber, &mut self.machine), state: State::Ready, terms }
    }

    /// Runs a task until it comes back. If it has stopped in a `yield`, that gives `value`, which is otherwise not used.
    ///
    /// A task that is waiting has its future polled once, so a game can do without an executor. An error of the script
    /// ends the task. Resuming one that is done, or another VM's, is an error too.
    pub fn resume<T: FromValue>(&mut self, task: &mut Task, value: impl IntoValue) -> Result<Status<T>> {
        self.context().resume_task(task, value)
    }

    /// Ends a task where it is. Unlike a drop, this also ends the script's own fibers that it was running.
    pub fn cancel(&mut self, task: &mut Task) -> Result<()> {
        let fiber = task.fiber.value(&self.machine)?;
        self.machine.cancel_task(fiber);
        task.state = State::Done;
        Ok(())
    }
}

impl Context<'_> {
    #[inline]
    pub(super) fn resume_task<T: FromValue>(&mut self, task: &mut Task, value: impl IntoValue) -> Result<Status<T>> {
        let fiber = task.fiber.value(self.core)?;
        if self.core.is_running() {
            return Err(Error::runtime("Can't resume a task while a script is running."));
        }
        if task.is_done() {
            return Err(Error::runtime("Can't resume a task that is done."));
        }
        if task.poll(&mut Polling::from_waker(Waker::noop())).is_pending() {
            return Ok(Status::Waiting);
        }
        let value = self.converter().write(value)?;
        let input = match std::mem::replace(&mut task.state, State::Done) {
            State::Answered(answer) => answer.convert(&mut self.converter()),
            _ => Ok(value),
        };
        let (stop, result) = match self.core.resume_task(fiber, input, &mut task.terms) {
            Ok((stop, value)) => (stop, Ok(value)),
            Err(failure) => (Stop::Done, Err(failure)),
        };
        match stop {
            Stop::Done => self.conclude(result).map(Status::Done),
            Stop::Yielded => {
                task.state = State::Ready;
                self.conclude(result).map(Status::Yielded)
            }
            Stop::Paused => {
                task.state = State::Ready;
                Ok(Status::Paused)
            }
            Stop::Waiting(awaited) => {
                task.state = State::Waiting(*awaited.downcast().expect("only an async function waits"));
                Ok(Status::Waiting)
            }
        }
    }
}
