//! Rust closures as functions of a script.

use std::cell::RefCell;

use super::convert::for_tuples;
use super::parameter::Remaining;
use super::{Context, Converter, Error, IntoValue, Parameter, Result, Value};
use crate::lang::Language;
use crate::library::Fault;
use crate::vm::{Core, HostClosure, Prototype, Value as Raw};

/// A closure that a script can call. It has up to eight [parameters](Parameter) and an [`IntoValue`] result, and is either
///
/// - `FnMut(A, B, ...) -> R`, or
/// - `Fn(&mut Context, A, B, ...) -> R`, which can call back into the script, and so may be called again before it
///   has returned. It keeps any state in a `Cell`, a `RefCell` or a `Mutex`.
///
/// `Signature` only tells the implementations apart, and is always inferred.
pub trait Callable<Signature>: Sized {
    #[doc(hidden)]
    const FORM: Form;

    #[doc(hidden)]
    fn run(closure: &RefCell<Self>, context: &mut Context<'_>, given: Given<'_>) -> Result<Raw>;
}

/// A [`Callable`] that a VM can keep, as [`Vm::register`](crate::Vm::register) does. Any other can be
/// [lent](crate::Scope::function).
pub trait HostFunction<Signature>: Callable<Signature> + Send + 'static {}

impl<Signature, F: Callable<Signature> + Send + 'static> HostFunction<Signature> for F {}

/// A host function as a value, to be passed or returned like any other.
///
/// ```
/// use weft::{Function, Vm};
///
/// let mut vm = Vm::new()?;
/// vm.register("adder", |n: f64| Function::new("add", move |x: f64| x + n))?;
/// assert_eq!(vm.eval::<f64>("adder(40)(2)")?, 42.0);
/// # Ok::<(), weft::Error>(())
/// ```
pub struct Function {
    prototype: Prototype,
    bind: Box<dyn FnOnce(Language) -> HostClosure + Send>,
}

impl Function {
    /// A function that messages call by this name.
    pub fn new<Signature>(name: &str, closure: impl HostFunction<Signature>) -> Self {
        Self::in_role(Role::Function, name, closure)
    }

    pub(super) fn in_role<Signature, F: HostFunction<Signature>>(role: Role, name: &str, closure: F) -> Self {
        let (prototype, name) = (prototype::<Signature, F>(role, name), name.to_owned());
        let bind = move |language| -> HostClosure {
            let bound = Bound::new(closure, role, name, language);
            Box::new(move |core, values| bound.call::<Signature>(core, values))
        };
        Self { prototype, bind: Box::new(bind) }
    }

    /// Itself, unless it is a method that could never be called.
    pub(super) fn with_receiver(self) -> Result<Self> {
        match &self.prototype {
            Prototype { name, arity: 0, is_variadic: false, .. } => {
                Err(Error::runtime(format!("The method {name}() has no parameter for its object.")))
            }
            _ => Ok(self),
        }
    }
}

impl IntoValue for Function {
    fn into_value<'v>(self, converter: &mut Converter<'v>) -> Result<Value<'v>> {
        let closure = (self.bind)(converter.language());
        Ok(Value::new(converter.core.host_function(self.prototype, closure)?))
    }
}

impl std::fmt::Debug for Function {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Function").field(&self.prototype.name).finish()
    }
}

/// What the VM must know of a closure's parameters.
pub struct Form {
    arity: usize,
    is_variadic: bool,
    takes_context: bool,
}

impl Form {
    /// Takes whether each parameter is a [`Rest`](crate::Rest). It runs at compile time.
    const fn new(are_rest: &[bool], takes_context: bool) -> Self {
        let mut arity = 0;
        while arity < are_rest.len() && !are_rest[arity] {
            arity += 1;
        }
        assert!(arity + 1 >= are_rest.len(), "only the last parameter may be a Rest");
        Self { arity, is_variadic: arity < are_rest.len(), takes_context }
    }
}

/// How a script comes to call a closure, which decides how messages speak of its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Function,
    Method,
    Field,
}

pub(super) fn prototype<Signature, F: Callable<Signature>>(role: Role, name: &str) -> Prototype {
    let Form { arity, is_variadic, takes_context: reaches_in } = F::FORM;
    let (is_method, held) = (role != Role::Function, size_of::<Bound<F>>());
    Prototype { name: name.into(), arity, is_variadic, is_method, reaches_in, held }
}

/// A closure, with all that a call of it needs.
pub(super) struct Bound<F> {
    closure: RefCell<F>,
    label: Label,
    language: Language,
}

struct Label {
    role: Role,
    name: String,
}

impl<F> Bound<F> {
    pub(super) fn new(closure: F, role: Role, name: String, language: Language) -> Self {
        Self { closure: RefCell::new(closure), label: Label { role, name }, language }
    }

    #[inline]
    pub(super) fn call<Signature>(&self, core: &mut Core, values: &[Raw]) -> Result<Raw, Fault>
    where
        F: Callable<Signature>,
    {
        let mut context = Context::new(core, self.language);
        let result = F::run(&self.closure, &mut context, Given { label: &self.label, values, taken: 0 });
        context.leave(result)
    }
}

impl Label {
    /// Says which argument a conversion has failed for.
    #[cold]
    fn blame(&self, index: usize, is_rest: bool, error: Error) -> Error {
        let (name, number) = (&self.name, index + usize::from(self.role == Role::Function));
        match self.role {
            _ if is_rest => error.reworded(|message| format!("An argument of {name}(): {message}")),
            _ if number == 0 => error,
            Role::Field => error.reworded(|message| format!("Can't set {name}: {message}")),
            Role::Function | Role::Method => {
                error.reworded(|message| format!("Argument {number} of {name}(): {message}"))
            }
        }
    }

    #[cold]
    fn is_running(&self) -> Error {
        Error::runtime(format!("Host function '{}' is already running.", self.name))
    }
}

/// The arguments of one call, whose number the VM has checked.
pub struct Given<'a> {
    label: &'a Label,
    values: &'a [Raw],
    taken: usize,
}

impl<'a> Given<'a> {
    #[inline(always)]
    fn take<T: Parameter<Marker>, Marker>(&mut self, context: &mut Context<'_>) -> Result<T::Held<'a>> {
        let index = self.taken;
        self.taken += 1;
        T::hold(Remaining(&self.values[index..]), &mut context.converter())
            .map_err(|error| self.label.blame(index, T::IS_REST, error))
    }
}

// Each closure has two bounds: the first finds out its parameters' types, and the second gives them the lifetime of a
// call. That one is on a reference, or else a caller's `impl FnMut(A)` would not meet it. The inner functions pick it.
macro_rules! callables {
    ($($name:ident $marker:ident)*) => {
        #[allow(non_snake_case, unused_mut, unused_variables, reason = "parameters, if any, are named after types")]
        #[allow(clippy::too_many_arguments, reason = "they are the closure's")]
        impl<Closure, R: IntoValue, $($name: Parameter<$marker>, $marker),*>
            Callable<(fn($($name),*) -> R, ($($marker,)*))> for Closure
        where
            Closure: FnMut($($name),*) -> R,
            for<'a> &'a mut Closure: FnMut($($name::Item<'a>),*) -> R,
        {
            const FORM: Form = Form::new(&[$($name::IS_REST),*], false);

            #[inline]
            fn run(closure: &RefCell<Self>, context: &mut Context<'_>, mut given: Given<'_>) -> Result<Raw> {
                #[inline]
                fn call<R, $($name),*>(mut closure: impl FnMut($($name),*) -> R, $($name: $name),*) -> R {
                    closure($($name),*)
                }
                let result = {
                    $(let mut $name = given.take::<$name, $marker>(context)?;)*
                    let mut closure = closure.try_borrow_mut().map_err(|_| given.label.is_running())?;
                    call(&mut *closure, $($name::item(&mut $name)),*)
                };
                context.converter().write(result)
            }
        }

        #[allow(non_snake_case, unused_mut, unused_variables, reason = "parameters, if any, are named after types")]
        #[allow(clippy::too_many_arguments, reason = "they are the closure's")]
        impl<Closure, R: IntoValue, $($name: Parameter<$marker>, $marker),*>
            Callable<(Context<'_>, fn($($name),*) -> R, ($($marker,)*))> for Closure
        where
            Closure: Fn(&mut Context<'_>, $($name),*) -> R,
            for<'a> &'a Closure: Fn(&mut Context<'_>, $($name::Item<'a>),*) -> R,
        {
            const FORM: Form = Form::new(&[$($name::IS_REST),*], true);

            #[inline]
            fn run(closure: &RefCell<Self>, context: &mut Context<'_>, mut given: Given<'_>) -> Result<Raw> {
                #[inline]
                fn call<R, $($name),*>(
                    closure: impl Fn(&mut Context<'_>, $($name),*) -> R,
                    context: &mut Context<'_>,
                    $($name: $name),*
                ) -> R {
                    closure(context, $($name),*)
                }
                let result = {
                    $(let mut $name = given.take::<$name, $marker>(context)?;)*
                    call(&*closure.borrow(), context, $($name::item(&mut $name)),*)
                };
                context.converter().write(result)
            }
        }
    };
}
for_tuples!(callables);
