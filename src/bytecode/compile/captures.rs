//! Finds what each closure holds, and which variables need a box.
//!
//! A closure holds copies. That is all it needs for a variable that is never assigned; one that is both captured and
//! assigned lives in a box, and the closure holds the box.

use crate::source::descend;
use crate::tree::{Expr, ExprId, FunctionId, Tree, VarId};

/// How a variable is used.
#[derive(Clone, Copy, Debug, Default)]
struct Usage {
    assigned: bool,
    captured: bool,
    /// How many open functions, from the outermost, either enclose its declaration or capture it already.
    reach: usize,
}

/// The result of the analysis.
#[derive(Debug)]
pub struct Captures {
    variables: Vec<Usage>,
    held: Vec<Vec<VarId>>,
    own_names: Vec<Option<VarId>>,
}

impl Captures {
    /// Analyses every function that a module's code mentions.
    pub fn of(tree: &Tree) -> Self {
        let captures = Self {
            variables: vec![Usage::default(); tree.variables.len()],
            held: vec![Vec::new(); tree.functions.len()],
            own_names: vec![None; tree.functions.len()],
        };
        let mut walk = Walk { tree, captures, open: Vec::new(), pending: Vec::new() };
        tree.modules.iter().for_each(|module| walk.function(module.body));

        let mut captures = walk.captures;
        tree.boxed.iter().for_each(|variable| captures.variables[variable.index()].captured = true);
        for (own_name, held) in captures.own_names.iter_mut().zip(&mut captures.held) {
            own_name.take_if(|variable| captures.variables[variable.index()].assigned);
            held.retain(|variable| Some(*variable) != *own_name);
        }
        captures
    }

    /// Whether anything assigns to a variable.
    pub fn is_assigned(&self, variable: VarId) -> bool {
        self.variables[variable.index()].assigned
    }

    /// Whether a variable lives in a box.
    pub fn is_boxed(&self, variable: VarId) -> bool {
        self.is_assigned(variable) && self.variables[variable.index()].captured
    }

    /// The variables that a closure of a function holds, in order.
    pub fn held_by(&self, function: FunctionId) -> &[VarId] {
        &self.held[function.index()]
    }

    /// The variable that, within a function, always means the running closure.
    pub fn own_name(&self, function: FunctionId) -> Option<VarId> {
        self.own_names[function.index()]
    }
}

struct Walk<'a> {
    tree: &'a Tree,
    captures: Captures,
    /// The functions that enclose the current node, outermost first.
    open: Vec<FunctionId>,
    /// The nodes that are still to be visited, next last.
    pending: Vec<ExprId>,
}

impl Walk<'_> {
    fn function(&mut self, id: FunctionId) {
        let function = &self.tree.functions[id.index()];
        self.open.push(id);
        function.receiver.iter().chain(&function.params).for_each(|&variable| self.declare(variable));
        let floor = self.pending.len();
        self.pending.push(self.tree.prefetch_body(id));
        while self.pending.len() > floor
            && let Some(next) = self.pending.pop()
        {
            self.expr(next);
        }
        self.open.pop();
        for variable in &self.captures.held[id.index()] {
            self.captures.variables[variable.index()].reach = self.open.len();
        }
    }

    fn declare(&mut self, variable: VarId) {
        self.captures.variables[variable.index()].reach = self.open.len();
    }

    /// Adds the variable to the captures of each function between its declaration and this mention.
    fn mention(&mut self, variable: VarId) {
        let usage = &mut self.captures.variables[variable.index()];
        for function in &self.open[usage.reach..] {
            self.captures.held[function.index()].push(variable);
            usage.captured = true;
        }
        usage.reach = self.open.len();
    }

    #[inline]
    fn expr(&mut self, id: ExprId) {
        match self.tree[id].expr {
            Expr::Const(_) | Expr::Global(_) => {}
            Expr::Local(variable) => self.mention(variable),
            ref expr => self.operation(expr),
        }
    }

    fn operation(&mut self, expr: &Expr) {
        match *expr {
            Expr::SetLocal(variable, _) => {
                self.mention(variable);
                self.captures.variables[variable.index()].assigned = true;
            }
            Expr::Let(variable, value) => {
                self.declare(variable);
                if let Expr::Function(function) = self.tree[value].expr {
                    self.captures.own_names[function.index()] = Some(variable);
                }
            }
            Expr::Unpack(ref variables, _) => variables.iter().for_each(|&variable| self.declare(variable)),
            Expr::ForIn { variable, .. } | Expr::Try { variable, .. } => self.declare(variable),
            _ => {}
        }
        expr.functions().iter().for_each(|&function| descend(|| self.function(function)));
        let first = self.pending.len();
        expr.for_each_child(|child| self.pending.push(child));
        self.pending[first..].reverse();
    }
}
