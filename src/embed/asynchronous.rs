//! Async host functions and async calls, on top of [tasks](Task). Nothing here needs a particular executor.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context as Polling, Poll};
use std::time::Duration;

use super::convert::for_tuples;
use super::{Arguments, Callee, Converter, Error, FromValue, IntoValue, Program, Result, Status, Task, Value, Vm};
use crate::library::{Fault, Guarded, Slice, contain};
use crate::vm::Value as Raw;

/// How long an async call runs before it lets the executor do something else.
const ASYNC_SLICE: Slice = Slice::Time(Duration::from_millis(2));

/// A closure that [`Vm::register_async`] takes: `FnMut(A, B, ...) -> impl Future<Output = R>`, with up to eight
/// [`FromValue`] parameters and an [`IntoValue`] result. `Signature` is always inferred.
pub trait AsyncFunction<Signature>: Send + 'static {
    #[doc(hidden)]
    fn register(self, vm: &mut Vm, name: &str) -> Result<()>;
}

macro_rules! async_functions {
    ($($name:ident $_:ident)*) => {
        impl<Closure, Wait, $($name: FromValue + 'static),*> AsyncFunction<fn($($name),*) -> Wait> for Closure
        where
            Closure: FnMut($($name),*) -> Wait + Send + 'static,
            Wait: Future<Output: IntoValue + Send> + Send + 'static,
        {
            #[allow(non_snake_case, reason = "the parameters are named after their types")]
            fn register(mut self, vm: &mut Vm, name: &str) -> Result<()> {
                vm.register(name, move |$($name: $name),*| Pending::new(self($($name),*)))
            }
        }
    };
}
for_tuples!(async_functions);

/// The future of an async function. As the result of a host function, it suspends the task.
pub(super) struct Pending(Guarded<Pin<Box<dyn Future<Output = Answer> + Send>>>);

/// What that future has given, which is yet to become a script's value.
pub(super) struct Answer(Box<Conversion>);

type Conversion = dyn FnOnce(&mut Converter<'_>) -> Result<Raw> + Send;

fn panicked(said: String) -> Error {
    Error::runtime(format!("An async host function panicked: {said}"))
}

impl Pending {
    fn new(future: impl Future<Output: IntoValue + Send> + Send + 'static) -> Self {
        Self(Guarded::new(Box::pin(async {
            let output = future.await;
            Answer(Box::new(|converter| converter.write(output)))
        })))
    }

    pub(super) fn poll(&mut self, polling: &mut Polling<'_>) -> Poll<Answer> {
        contain(|| self.0.get_mut().as_mut().poll(polling))
            .unwrap_or_else(|said| Poll::Ready(Answer(Box::new(|_| Err(panicked(said))))))
    }
}

impl IntoValue for Pending {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        Err(converter.core.wait_for(Box::new(self)).into())
    }
}

impl Answer {
    pub(super) fn convert(self, converter: &mut Converter<'_>) -> Result<Raw, Fault> {
        let result = contain(|| self.0(converter)).unwrap_or_else(|said| Err(panicked(said)));
        result.map_err(|error| error.into_fault(converter.core))
    }
}

/// Cancels its task if it is dropped halfway.
struct Driver<'a> {
    vm: &'a mut Vm,
    task: Task,
}

impl Drop for Driver<'_> {
    fn drop(&mut self) {
        // Another VM's task has not run here.
        let _ = self.vm.cancel(&mut self.task);
    }
}

impl Vm {
    /// Makes a closure that gives a future a global function. The script calls it as any other, and its task waits.
    ///
    /// Outside a task, or within `sort` or a host function's call, calling it is an error that the script can catch.
    pub fn register_async<Signature>(&mut self, name: &str, function: impl AsyncFunction<Signature>) -> Result<()> {
        function.register(self, name)
    }

    /// A [call](Vm::call) in which the script may use async functions. It gives way to the executor every two
    /// milliseconds, and may be dropped at any time.
    pub async fn call_async<T: FromValue>(&mut self, callee: impl Callee, arguments: impl Arguments) -> Result<T> {
        let mut task = self.start(callee, arguments)?;
        task.set_slice(ASYNC_SLICE);
        self.finish(task).await
    }

    /// The same for a [run](Vm::run) of a whole program.
    pub async fn run_async(&mut self, program: &Program) -> Result<()> {
        let mut task = self.start_program(program)?;
        task.set_slice(ASYNC_SLICE);
        self.finish(task).await
    }

    /// Runs a task to its end, and gives way to the executor whenever it is paused or waits. Nothing takes what it
    /// yields, so a `yield` outside the script's own fibers is an error.
    pub async fn finish<T: FromValue>(&mut self, task: Task) -> Result<T> {
        let mut driver = Driver { vm: self, task };
        driver.task.terms.may_yield = false;
        loop {
            driver.task.ready().await;
            match driver.vm.resume(&mut driver.task, ())? {
                Status::Done(result) | Status::Yielded(result) => return Ok(result),
                // Even a future that is ready at once must not keep the executor for ever.
                Status::Paused | Status::Waiting => {}
            }
            give_way().await;
        }
    }
}

async fn give_way() {
    let mut is_first = true;
    poll_fn(|polling| {
        if !std::mem::take(&mut is_first) {
            return Poll::Ready(());
        }
        polling.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
