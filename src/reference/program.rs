//! A tree, with what one run of it needs besides: where its variables live, and its strings and modules once made.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::sync::Arc;

use super::Value;
use crate::source::{Identity, descend};
use crate::tree::{Const, Expr, Function, FunctionId, ModuleId, Tree, VarId};

/// One run's copy of a program. Closures keep it alive.
pub struct Program {
    pub tree: Arc<Tree>,
    /// For each global, its index among the interpreter's.
    pub globals: Vec<usize>,
    /// For each text, the string.
    pub texts: Vec<OnceCell<Value>>,
    /// For each module that has been imported, the module.
    pub modules: Vec<OnceCell<Value>>,
    /// For each module, the earlier program's copy that stands for it, if any.
    pub earlier: Vec<Option<(Rc<Program>, ModuleId)>>,
    /// For each module, whether its top-level code has run to its end.
    pub finished: Vec<Cell<bool>>,
    /// By [`VarId`].
    pub homes: Vec<Home>,
    /// By [`FunctionId`].
    pub layouts: Vec<Layout>,
}

/// Where a variable is declared.
#[derive(Clone, Copy, Default)]
pub struct Home {
    pub function: Option<FunctionId>,
    /// Its position among that function's own variables.
    pub slot: usize,
    /// Whether another function mentions it.
    pub captured: bool,
}

/// The variables of a function.
#[derive(Clone, Default)]
pub struct Layout {
    /// Those that it declares.
    pub own: Vec<VarId>,
    /// Those of enclosing functions that it, or a function inside it, mentions; sorted.
    pub captures: Vec<VarId>,
    is_computed: bool,
}

impl Program {
    pub fn new(tree: Arc<Tree>, globals: Vec<usize>, earlier: Vec<Option<(Rc<Self>, ModuleId)>>) -> Self {
        let mut program = Self {
            globals,
            earlier,
            finished: vec![Cell::new(false); tree.modules.len()],
            texts: vec![OnceCell::new(); tree.texts.iter().len()],
            modules: vec![OnceCell::new(); tree.modules.len()],
            homes: vec![Home::default(); tree.variables.len()],
            layouts: vec![Layout::default(); tree.functions.len()],
            tree: Arc::clone(&tree),
        };
        tree.modules.iter().for_each(|module| program.lay_out(&tree, module.body));
        tree.boxed.iter().for_each(|variable| program.homes[variable.index()].captured = true);
        program
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.tree.functions[id.index()]
    }

    /// The version of the file that an imported module came from.
    pub fn identity(&self, id: ModuleId) -> Option<&Identity> {
        self.tree.modules[id.index()].source.identity.get()
    }

    /// The set of built-ins that its language offers, if it uses any.
    pub fn library(&self) -> Option<&'static str> {
        let called = self.tree.nodes.iter().find_map(|node| match node.expr {
            Expr::CallBuiltin(builtin, _) | Expr::Const(Const::Builtin(builtin)) => Some(builtin),
            _ => None,
        });
        let named = self.tree.globals.iter().find_map(|global| match global.initial {
            Some(Const::Builtin(builtin)) => Some(builtin),
            _ => None,
        });
        named.or(called).map(|builtin| builtin.set())
    }

    /// Works out the layout of a function, and of those inside it.
    fn lay_out(&mut self, tree: &Tree, id: FunctionId) {
        if self.layouts[id.index()].is_computed {
            return;
        }
        let function = &tree.functions[id.index()];
        let mut own: Vec<_> = function.receiver.iter().chain(&function.params).copied().collect();
        let (mut mentioned, mut inner) = (Vec::new(), Vec::new());
        let mut pending = vec![function.body];
        while let Some(node) = pending.pop() {
            match &tree[node].expr {
                Expr::Let(variable, _) | Expr::ForIn { variable, .. } | Expr::Try { variable, .. } => {
                    own.push(*variable)
                }
                Expr::Unpack(variables, _) => own.extend(variables),
                Expr::Local(variable) | Expr::SetLocal(variable, _) => mentioned.push(*variable),
                other => inner.extend(other.functions()),
            }
            tree[node].expr.for_each_child(|child| pending.push(child));
        }
        for (slot, variable) in own.iter().enumerate() {
            self.homes[variable.index()] = Home { function: Some(id), slot, captured: false };
        }
        for function in inner {
            descend(|| self.lay_out(tree, function));
            mentioned.extend(&self.layouts[function.index()].captures);
        }
        mentioned.retain(|variable| self.homes[variable.index()].function != Some(id));
        mentioned.sort();
        mentioned.dedup();
        mentioned.iter().for_each(|variable| self.homes[variable.index()].captured = true);
        self.layouts[id.index()] = Layout { own, captures: mentioned, is_computed: true };
    }
}
