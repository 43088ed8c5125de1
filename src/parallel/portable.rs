//! What an engine has to tell and to make, for code to cross from it and into it.

use std::sync::Arc;

use crate::library::{Engine, Fault};
use crate::tree::{FunctionId, Global, GlobalId, Module, ModuleId, TextId, Texts};

/// Something outside itself that a function's code names.
#[derive(Clone, Copy)]
pub enum Mention {
    /// A global that it reads.
    Read(GlobalId),
    /// One that it assigns to.
    Write(GlobalId),
    /// A function that it makes a closure of.
    Function(FunctionId),
    /// A property that it reads or calls, of any value.
    Property(TextId),
    /// A module that it imports.
    Import(ModuleId),
}

/// A program, in the form that an engine runs and all threads share.
pub trait Outline: Send + Sync + 'static {
    /// Its names and strings.
    fn texts(&self) -> &Texts;
    /// Its globals.
    fn globals(&self) -> &[Global];
    /// Its modules.
    fn modules(&self) -> &[Module];
    /// The name of a function, if that is a method.
    fn method_name(&self, function: FunctionId) -> Option<TextId>;
    /// What a function's own code names.
    fn mentions(&self, function: FunctionId) -> Vec<Mention>;
}

/// What importing a module will do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Imported<Program> {
    /// Run it.
    Waiting,
    /// Give it.
    Ran,
    /// Fail.
    Failed,
    /// Import an earlier program's copy of it.
    Elsewhere(Program, ModuleId),
}

impl<Program> Imported<Program> {
    /// The same, with another way to name the earlier program.
    pub fn map_home<T>(self, convert: impl FnOnce(Program) -> Result<T, Fault>) -> Result<Imported<T>, Fault> {
        Ok(match self {
            Self::Waiting => Imported::Waiting,
            Self::Ran => Imported::Ran,
            Self::Failed => Imported::Failed,
            Self::Elsewhere(home, id) => Imported::Elsewhere(convert(home)?, id),
        })
    }
}

/// The parts of a value that built-ins cannot look into.
pub enum Inside<Linked, V> {
    /// A function, and what it has captured.
    Closure(Linked, FunctionId, Vec<V>),
    /// The value of a captured variable.
    Variable(V),
    /// A receiver and a method.
    Bound(V, V),
    /// A name, a superclass or `nil`, and the names and closures of all its methods, inherited ones included.
    Class(V, V, Vec<(V, V)>),
    /// The class of an instance.
    Instance(V),
    /// A module.
    Module(Linked, ModuleId),
    /// A built-in function.
    Builtin(crate::library::Builtin),
    /// Nothing that can be copied.
    Opaque,
}

/// An engine whose closures, classes and instances can be taken apart and made again.
pub trait Portable: Engine + Sized {
    /// A program.
    type Program: Outline;
    /// One with its globals, in this engine.
    type Linked: Clone;
    /// A global of this engine.
    type Global: Clone;

    /// The program of a linked one, and a number that no other live linked program has.
    fn program(linked: &Self::Linked) -> (&Arc<Self::Program>, usize);
    /// The value of a global, and a number that no other live global has.
    fn read_global(&self, linked: &Self::Linked, id: GlobalId) -> (Option<Self::Value>, usize);
    /// The state of a module.
    fn imported(&mut self, linked: &Self::Linked, id: ModuleId) -> Result<Imported<Self::Linked>, Fault>;
    /// Looks into a value.
    fn inspect(&mut self, value: &Self::Value) -> Result<Inside<Self::Linked, Self::Value>, Fault>;

    /// An undefined global that no program shares by its name.
    fn new_global(&mut self, name: &str, is_written: bool) -> Self::Global;
    /// Defines one.
    fn write_global(&mut self, global: &Self::Global, value: Self::Value);
    /// Links a program to these globals, and runs none of it. Also gives a value that keeps it alive.
    fn link_copy(
        &mut self,
        program: &Arc<Self::Program>,
        globals: Vec<Self::Global>,
        modules: Vec<Imported<Self::Linked>>,
    ) -> Result<(Self::Linked, Self::Value), Fault>;
    /// The reverse of [`Portable::inspect`]. An instance has no fields yet.
    fn build(&mut self, inside: Inside<Self::Linked, Self::Value>) -> Result<Self::Value, Fault>;
    /// Assigns to a captured variable.
    fn write_variable(&mut self, variable: &Self::Value, value: Self::Value);
    /// Gives an instance a field that it lacks.
    fn add_field(&mut self, instance: &Self::Value, name: Self::Value, value: Self::Value) -> Result<(), Fault>;

    /// The value of the `throw` that is on its way.
    fn thrown(&mut self) -> &mut Self::Value;
    /// Does `work`, which may use [`Portable::call_again`].
    fn repeatedly<R>(&mut self, work: impl FnOnce(&mut Self) -> Result<R, Fault>) -> Result<R, Fault> {
        work(self)
    }
    /// A cheaper [`Engine::call`], for use within [`Portable::repeatedly`].
    fn call_again(&mut self, callee: &Self::Value, argument: Self::Value) -> Result<Self::Value, Fault> {
        self.call(callee, &[argument])
    }
}
