//! Local and global variables.

use std::rc::Rc;

use super::program::Program;
use super::value::Kind;
use super::{Interpreter, Value};
use crate::library::{Builtin, Fault, is_public_name};
use crate::tree::{FunctionId, GlobalId, Tree, VarId, Visibility};

/// The globals of all the programs that have run.
#[derive(Default)]
pub(super) struct Globals {
    all: Vec<Global>,
    shared: foldhash::HashMap<Box<str>, usize>,
}

#[derive(Default)]
struct Global {
    value: Option<Value>,
    /// Whether a program has given it a value. Until then, each program's initial value replaces the last one's.
    assigned: bool,
}

impl Globals {
    /// Finds or makes each global of a program, and gives its index.
    pub fn link(&mut self, tree: &Tree) -> Vec<usize> {
        let link = |global: &crate::tree::Global| {
            let index = match global.visibility {
                Visibility::Shared => *self.shared.entry(tree.texts[global.name].into()).or_insert(self.all.len()),
                Visibility::Module(_) | Visibility::Hidden => self.all.len(),
            };
            self.all.resize_with(self.all.len().max(index + 1), Global::default);
            index
        };
        tree.globals.iter().map(link).collect()
    }

    pub fn get(&self, index: usize) -> Option<Value> {
        self.all[index].value.clone()
    }

    pub fn set(&mut self, index: usize, value: Value) {
        self.all[index] = Global { value: Some(value), assigned: true };
    }

    /// Makes one that has no name, and gives its index.
    pub fn add(&mut self) -> usize {
        self.all.push(Global::default());
        self.all.len() - 1
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// Drops all but the first so many.
    pub fn truncate(&mut self, count: usize) {
        self.all.truncate(count);
    }

    /// The shared ones that have been given a value, in the order of their names.
    pub fn assigned(&self) -> Vec<(String, Value)> {
        let assigned = self.shared.iter().filter(|(_, index)| self.all[**index].assigned);
        let mut named: Vec<_> =
            assigned.filter_map(|(name, index)| Some((name.to_string(), self.get(*index)?))).collect();
        named.sort_by(|(a, _), (b, _)| a.cmp(b));
        named
    }
}

impl Interpreter {
    /// Gives a program's globals their initial values.
    pub(super) fn initialise_globals(&mut self, program: &Program) -> Result<(), Fault> {
        for (global, &index) in program.tree.globals.iter().zip(&program.globals) {
            if let Some(initial) = global.initial.filter(|_| !self.globals.all[index].assigned) {
                self.globals.all[index].value = Some(self.constant(program, initial)?);
            }
        }
        Ok(())
    }

    pub(super) fn global(&self, program: &Program, id: GlobalId) -> Result<Value, Fault> {
        self.globals.get(program.globals[id.index()]).ok_or_else(|| self.undefined(program, id))
    }

    pub(super) fn define_global(&mut self, program: &Program, id: GlobalId, value: &Value) {
        self.globals.set(program.globals[id.index()], value.clone());
    }

    /// The error for an undefined global, with the nearest name of all that could have been meant.
    fn undefined(&self, program: &Program, id: GlobalId) -> Fault {
        let (tree, wanted) = (&program.tree, program.tree.globals[id.index()]);
        let layout = &program.layouts[self.running().function.index()];
        let locals = layout.own.iter().chain(&layout.captures).map(|local| &tree.texts[tree.variables[local.index()]]);
        let own =
            tree.globals.iter().zip(&program.globals).filter(|(global, _)| global.visibility == wanted.visibility);
        let own = own.map(|(global, index)| (&tree.texts[global.name], index));
        let shared = self.globals.shared.iter().filter(|_| wanted.visibility == Visibility::Shared);
        let globals = own.chain(shared.map(|(name, index)| (&**name, index)));
        let defined = globals.filter(|(_, index)| self.globals.all[**index].value.is_some()).map(|(name, _)| name);
        let builtins =
            program.library().into_iter().flat_map(Builtin::in_set).map(|builtin| -> &str { builtin.name() });
        let name = &tree.texts[wanted.name];
        let candidates = locals.chain(defined).chain(builtins).filter(|name| is_public_name(name));
        Fault::undefined_variable(name).suggesting(name, candidates)
    }

    /// Makes a variable of the running function afresh.
    pub(super) fn declare(&mut self, variable: VarId, value: Value) -> Result<(), Fault> {
        let home = self.running().program.homes[variable.index()];
        let slot = self.running().base + home.slot;
        self.values[slot] = if home.captured { self.heap.allocate(Kind::Variable, vec![value])? } else { value };
        Ok(())
    }

    pub(super) fn local(&self, variable: VarId) -> Value {
        match self.storage(variable) {
            Value::Object(shared) if matches!(shared.kind, Kind::Variable) => shared.slot(0),
            value => value,
        }
    }

    pub(super) fn set_local(&mut self, variable: VarId, value: Value) {
        match self.storage(variable) {
            Value::Object(shared) if matches!(shared.kind, Kind::Variable) => shared.slots.borrow_mut()[0] = value,
            _ => {
                let slot = self.running().base + self.running().program.homes[variable.index()].slot;
                self.values[slot] = value;
            }
        }
    }

    /// Makes a closure that shares variables with the running function.
    pub(super) fn closure(&mut self, program: &Rc<Program>, function: FunctionId) -> Result<Value, Fault> {
        let captures = program.layouts[function.index()].captures.iter().map(|variable| self.storage(*variable));
        self.heap.allocate(Kind::Closure(Rc::clone(program), function), captures.collect())
    }

    /// A variable's [`Kind::Variable`] if it is captured, else its value.
    fn storage(&self, variable: VarId) -> Value {
        let call = self.running();
        match call.program.layouts[call.function.index()].captures.binary_search(&variable) {
            Ok(index) => call.closure.slot(index),
            Err(_) => self.values[call.base + call.program.homes[variable.index()].slot].clone(),
        }
    }
}
