//! Data and closures that are lent to a VM for a while.

use std::ops::{Deref, DerefMut};

use super::function::{Bound, Role, prototype};
use super::{Callable, Context, FromValue, Handle, HostType, IntoValue, Result, Status, Task, Vm};
use crate::vm::Loans;

/// A [`Context`] that can lend what lasts for `'env`. See [`Vm::scope`].
pub struct Scope<'a, 'env> {
    context: Context<'a>,
    loans: &'a mut Loans<'env>,
}

impl Vm {
    /// Does `work`, which may lend data and closures to the calls that it makes. Each loan ends with the scope, even by a
    /// panic. A script may keep what it was lent, but using it after that is an error.
    ///
    /// ```
    /// use weft::{Class, HostType, Vm};
    ///
    /// struct Score(u32);
    ///
    /// impl HostType for Score {
    ///     const NAME: &str = "Score";
    ///
    ///     fn describe(class: &mut Class<Self>) {
    ///         class.field("points", |it| it.0, |it, points| it.0 = points);
    ///     }
    /// }
    ///
    /// let mut vm = Vm::new()?;
    /// vm.register_type::<Score>()?;
    /// vm.eval::<()>(r#"var kept; fun win(score, log) { score.points += 5; log("won"); kept = score; }"#)?;
    /// let (mut score, mut lines) = (Score(1), Vec::new());
    /// vm.scope(|scope| {
    ///     let score = scope.lend(&mut score)?;
    ///     let log = scope.function("log", |line: String| lines.push(line))?;
    ///     scope.call::<()>("win", (score, log))
    /// })?;
    /// assert_eq!((score.0, lines), (6, vec!["won".to_owned()]));
    /// assert!(vm.eval::<u32>("kept.points").is_err());
    /// # Ok::<(), weft::Error>(())
    /// ```
    ///
    /// What is lent must outlast the scope:
    ///
    /// ```compile_fail,E0597
    /// weft::Vm::new()?.scope(|scope| {
    ///     let count = std::cell::Cell::new(0);
    ///     let count = &count;
    ///     scope.function("count", move || count.get())
    /// })?;
    /// # Ok::<(), weft::Error>(())
    /// ```
    pub fn scope<'env, R>(&mut self, work: impl FnOnce(&mut Scope<'_, 'env>) -> Result<R>) -> Result<R> {
        self.context().scope(work)
    }
}

impl Context<'_> {
    /// See [`Vm::scope`].
    pub fn scope<'env, R>(&mut self, work: impl FnOnce(&mut Scope<'_, 'env>) -> Result<R>) -> Result<R> {
        let Self { core, language, failure } = self;
        core.with_loans(|core, loans| {
            let mut scope = Scope { context: Context { core, language: *language, failure: failure.take() }, loans };
            let result = work(&mut scope);
            *failure = scope.context.failure;
            result
        })
    }
}

impl<'env> Scope<'_, 'env> {
    /// Lends a value of a registered type, as an object.
    pub fn lend<T: HostType>(&mut self, data: &'env mut T) -> Result<Handle> {
        self.context.core.host_safe_point();
        Ok(Handle(self.loans.lend(self.context.core, data)?))
    }

    /// The same, for reading only: setting a field, or calling a method that takes `&mut T`, is an error.
    pub fn lend_ref<T: HostType>(&mut self, data: &'env T) -> Result<Handle> {
        self.context.core.host_safe_point();
        Ok(Handle(self.loans.lend_ref(self.context.core, data)?))
    }

    /// Lends a closure, as a function that messages call by this name. It may borrow, and need not be `Send`.
    pub fn function<Signature, F: Callable<Signature> + 'env>(&mut self, name: &str, closure: F) -> Result<Handle> {
        let Context { core, language, .. } = &mut self.context;
        core.host_safe_point();
        let bound = Bound::new(closure, Role::Function, name.into(), *language);
        let function = self.loans.lend_function(
            core,
            prototype::<Signature, F>(Role::Function, name),
            Box::new(move |core, values| bound.call::<Signature>(core, values)),
        )?;
        Ok(Handle::new(function, core))
    }

    /// See [`Vm::resume`]. Within a host function this is an error.
    pub fn resume<T: FromValue>(&mut self, task: &mut Task, value: impl IntoValue) -> Result<Status<T>> {
        self.context.resume_task(task, value)
    }
}

impl<'a> Deref for Scope<'a, '_> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl DerefMut for Scope<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.context
    }
}

impl std::fmt::Debug for Scope<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Scope").field(&self.context).finish()
    }
}
