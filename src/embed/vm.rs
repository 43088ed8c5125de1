//! The VM as a host sees it.

use super::{
    Arguments, Builder, Callee, Compiler, Context, Error, FromValue, Function, Handle, HostFunction, Input,
    InterruptHandle, IntoValue, Program, Result,
};
use crate::lang::Language;
use crate::library::Limits;
use crate::vm::{Machine, Options};

/// A heap, its globals, and the streams and limits of the scripts that run in it.
///
/// VMs share nothing, and each may move between threads. One stays usable after any error.
#[derive(Debug)]
pub struct Vm {
    pub(super) machine: Machine,
    pub(super) compiler: Compiler,
    limits: Limits,
}

impl Builder {
    /// Makes the VM. This fails only if the system has no address space for its stack.
    pub fn build(mut self) -> Result<Vm> {
        let mut machine = Machine::new().map_err(Error::from_fault)?;
        self.configure(machine.host());
        machine.set_limits(self.limits);
        machine.set_options(Options { fuse: self.compiler.optimise, ..Options::default() });
        Ok(Vm { machine, compiler: self.compiler, limits: self.limits })
    }
}

impl Vm {
    /// A VM for A# with the defaults of [`Builder`].
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// Starts to set up a VM with another language, or with streams, permissions or limits.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// The language that it evaluates, and converts values for.
    #[inline]
    pub fn language(&self) -> Language {
        self.compiler.language.unwrap_or_default()
    }

    /// A compiler with this VM's settings, which knows of the globals that are declared in it so far.
    pub fn compiler(&self) -> Compiler {
        self.compiler.clone()
    }

    /// Runs a whole program. Its globals stay, for later calls and programs. The modules that it imports start afresh.
    pub fn run(&mut self, program: &Program) -> Result<()> {
        self.machine.forget_modules(&program.verified);
        self.run_for(program)
    }

    /// Runs a piece of text as a REPL would, and gives the value of its final expression, whose `;` is optional.
    ///
    /// ```
    /// let mut vm = weft::Vm::new()?;
    /// vm.eval::<()>("var primes = [2, 3, 5];")?;
    /// assert_eq!(vm.eval::<Vec<u32>>("primes.push(7); primes")?, [2, 3, 5, 7]);
    /// # Ok::<(), weft::Error>(())
    /// ```
    pub fn eval<T: FromValue>(&mut self, text: &str) -> Result<T> {
        let program = self.compiler.parse_piece(Input::text("<eval>", text)?)?.compile()?;
        self.run_for(&program)
    }

    /// Calls a global by its name, or the value of a [`Handle`], with a tuple of arguments.
    ///
    /// ```
    /// let mut vm = weft::Vm::new()?;
    /// vm.eval::<()>("fun greet(name, times) { return (name + \"!\").repeat(times); }")?;
    /// assert_eq!(vm.call::<String>("greet", ("Ada", 2))?, "Ada!Ada!");
    /// # Ok::<(), weft::Error>(())
    /// ```
    #[inline]
    pub fn call<T: FromValue>(&mut self, callee: impl Callee, arguments: impl Arguments) -> Result<T> {
        self.context().call(callee, arguments)
    }

    /// The value of a global. One that is undefined is an error.
    pub fn global<T: FromValue>(&mut self, name: &str) -> Result<T> {
        self.context().global(name)
    }

    /// Defines a global, or replaces its value.
    pub fn set_global(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        self.context().set_global(name, value)?;
        self.compiler.declare_variable(name);
        Ok(())
    }

    /// Makes a closure a global function. See [`Callable`](crate::Callable) for the forms that it may take.
    ///
    /// An argument of the wrong type, an `Err` and a panic are each an error that the script can catch.
    ///
    /// ```
    /// use weft::{Context, Handle, Vm};
    ///
    /// let mut vm = Vm::new()?;
    /// vm.register("parse", |text: String| text.parse::<i32>())?;
    /// vm.register("with_ten", |cx: &mut Context, f: Handle| cx.call::<i32>(&f, ("10",)))?;
    /// assert_eq!(vm.eval::<i32>("with_ten(parse) + 1")?, 11);
    /// assert_eq!(vm.eval::<i32>("parse(\"ten\")").unwrap_err().message(), "invalid digit found in string");
    /// # Ok::<(), weft::Error>(())
    /// ```
    pub fn register<Signature>(&mut self, name: &str, function: impl HostFunction<Signature>) -> Result<()> {
        self.define(name, Function::new(name, function))
    }

    /// Converts a Rust value once, and keeps it in the VM.
    pub fn hold(&mut self, value: impl IntoValue) -> Result<Handle> {
        self.context().hold(value)
    }

    /// The value of a handle, as it is now.
    pub fn get<T: FromValue>(&mut self, handle: &Handle) -> Result<T> {
        self.context().get(handle)
    }

    /// The value of a handle, as the VM's language prints it.
    pub fn display(&mut self, handle: &Handle) -> Result<String> {
        self.context().display(handle)
    }

    /// Collects all garbage now, and drops the host's objects and functions among it. It fails if what is left is over the
    /// heap's limit.
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.context().collect_garbage()
    }

    /// The bytes that survived the last collection, and all that have been allocated since. An object of the host's counts
    /// for the size of its type, and not for any memory that it points to.
    pub fn heap_size(&self) -> usize {
        self.machine.heap_size()
    }

    /// The limits on each run or call.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Sets the limits on each later run or call.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.machine.set_limits(limits);
    }

    /// A way to stop its script from another thread.
    ///
    /// ```
    /// use weft::{ErrorKind, Limit, Vm};
    ///
    /// let mut vm = Vm::new()?;
    /// let handle = vm.interrupt_handle();
    /// std::thread::spawn(move || handle.interrupt());
    /// assert_eq!(vm.eval::<()>("while (true) {}").unwrap_err().kind(), ErrorKind::Limit(Limit::Interrupt));
    /// # Ok::<(), weft::Error>(())
    /// ```
    pub fn interrupt_handle(&self) -> InterruptHandle {
        InterruptHandle(self.machine.signal())
    }

    pub(super) fn define(&mut self, name: &str, function: Function) -> Result<()> {
        self.machine.expect_function(name);
        self.set_global(name, function)
    }

    pub(super) fn run_for<T: FromValue>(&mut self, program: &Program) -> Result<T> {
        self.compiler.adopt(&program.declarations);
        let result = self.machine.run(&program.verified);
        if result.is_err() {
            // Only names that the VM holds count against the heap's limit, so the compiler keeps no others.
            let bytecode = program.verified.bytecode();
            let names = bytecode.globals.iter().map(|global| &bytecode.texts[global.name]);
            names.filter(|name| self.machine.global(name).is_none()).for_each(|name| self.compiler.undeclare(name));
        }
        self.context().conclude(result)
    }

    #[inline]
    pub(super) fn context(&mut self) -> Context<'_> {
        let language = self.language();
        Context::new(&mut self.machine, language)
    }
}
