//! Rust closures as functions of a script.

use std::cell::RefCell;

use super::convert::for_tuples;
use super::{Context, FromValue, IntoValue};
use crate::library::{Fault, FaultKind};
use crate::vm::Value;

/// A closure that [`Vm::register`](crate::Vm::register) takes. It has up to eight [`FromValue`] parameters and an
/// [`IntoValue`] result, and is either
///
/// - `FnMut(A, B, ...) -> R`, or
/// - `Fn(&mut Context, A, B, ...) -> R`, which can call back into the script, and so may be called again before it
///   has returned. It keeps any state in a `Cell`, a `RefCell` or a `Mutex`.
///
/// `Signature` only tells the implementations apart, and is always inferred.
pub trait HostFunction<Signature>: Send + 'static {
    #[doc(hidden)]
    fn erase(self) -> Erased;
}

/// A host function without its types.
pub struct Erased {
    pub(super) arity: usize,
    pub(super) takes_context: bool,
    pub(super) body: Box<Body>,
}

type Body = dyn Fn(&mut Context<'_>, Given<'_>) -> Result<Value, Fault> + Send;

/// The arguments of one call, whose number the VM has checked.
pub(super) struct Given<'a> {
    pub function: &'a str,
    pub values: &'a [Value],
    pub taken: usize,
}

impl Given<'_> {
    fn take<T: FromValue>(&mut self, context: &mut Context<'_>) -> Result<T, Fault> {
        self.taken += 1;
        T::from_value(self.values[self.taken - 1], &mut context.converter()).map_err(|fault| match fault.kind {
            FaultKind::Error => {
                Fault::new(format!("Argument {} of {}(): {}", self.taken, self.function, fault.message))
            }
            _ => fault,
        })
    }
}

macro_rules! host_functions {
    ($($name:ident)*) => {
        impl<Closure, R: IntoValue, $($name: FromValue),*> HostFunction<fn($($name),*) -> R> for Closure
        where
            Closure: FnMut($($name),*) -> R + Send + 'static,
        {
            #[allow(unused_mut, unused_variables, reason = "there may be no parameters")]
            fn erase(self) -> Erased {
                // Without a context it cannot be called while it is running, so it is never borrowed twice.
                let closure = RefCell::new(self);
                let body: Box<Body> = Box::new(move |context, mut given| {
                    closure.borrow_mut()($(given.take::<$name>(context)?),*).into_value(&mut context.converter())
                });
                Erased { arity: <[&str]>::len(&[$(stringify!($name)),*]), takes_context: false, body }
            }
        }

        impl<Closure, R: IntoValue, $($name: FromValue),*> HostFunction<(Context<'_>, fn($($name),*) -> R)> for Closure
        where
            Closure: Fn(&mut Context<'_>, $($name),*) -> R + Send + 'static,
        {
            #[allow(non_snake_case, unused_mut, unused_variables, reason = "they are named after types, if any")]
            fn erase(self) -> Erased {
                let body: Box<Body> = Box::new(move |context, mut given| {
                    $(let $name = given.take(context)?;)*
                    self(context, $($name),*).into_value(&mut context.converter())
                });
                Erased { arity: <[&str]>::len(&[$(stringify!($name)),*]), takes_context: true, body }
            }
        }
    };
}
for_tuples!(host_functions);
