//! What one walk over a program tells of its variables.

use crate::tree::{Const, Expr, ExprId, FunctionId, GlobalId, ModuleId, TextId, Tree, Visibility};

/// How many variables a value is followed through.
const LONGEST_TRAIL: usize = 8;

/// What a program does with a variable or a global.
#[derive(Clone, Default)]
pub struct Uses {
    pub is_read: bool,
    /// Whether a `var`, `fun`, `class` or `import` declares it, so that `values` are all that it ever has.
    pub is_declared: bool,
    /// The values that it is given.
    pub values: Vec<ExprId>,
}

/// The same for a whole program.
pub struct Facts {
    /// Every node that is a part of it, each before its operands.
    pub nodes: Vec<(ExprId, ModuleId)>,
    pub locals: Vec<Uses>,
    pub globals: Vec<Uses>,
    /// The globals that have a value, by their file and name.
    pub exports: foldhash::HashMap<(ModuleId, TextId), GlobalId>,
    /// The names of all methods, operators among them.
    pub methods: foldhash::HashSet<TextId>,
    /// The names of all locals and declared globals.
    pub variables: foldhash::HashSet<TextId>,
    /// The files that import `std:regex`.
    pub regex_users: foldhash::HashSet<ModuleId>,
    /// Whether the main file does more than declare things, and so is no library.
    pub is_script: bool,
}

impl Facts {
    pub fn of(tree: &Tree) -> Self {
        let (mut locals, mut globals) =
            (vec![Uses::default(); tree.variables.len()], vec![Uses::default(); tree.globals.len()]);
        let (mut nodes, mut regex_users) = (Vec::new(), foldhash::HashSet::default());
        let start =
            |function: FunctionId| (tree.functions[function.index()].body, tree.functions[function.index()].module);
        let mut pending: Vec<_> = tree.modules.iter().rev().map(|module| start(module.body)).collect();
        while let Some((node, module)) = pending.pop() {
            let (expr, later) = (&tree[node].expr, pending.len());
            nodes.push((node, module));
            expr.for_each_child(|child| pending.push((child, module)));
            pending.extend(expr.functions().iter().copied().map(start));
            pending[later..].reverse();
            let (uses, value) = match *expr {
                Expr::Local(variable) => (&mut locals[variable.index()], None),
                Expr::Global(global) => (&mut globals[global.index()], None),
                Expr::Let(variable, value) | Expr::SetLocal(variable, value) => {
                    (&mut locals[variable.index()], Some(value))
                }
                Expr::DefineGlobal(global, value) | Expr::SetGlobal(global, value) => {
                    (&mut globals[global.index()], Some(value))
                }
                Expr::Import(imported) if tree.modules[imported.index()].source.name == "std:regex" => {
                    regex_users.insert(module);
                    continue;
                }
                _ => continue,
            };
            uses.is_read |= value.is_none();
            uses.is_declared |= matches!(expr, Expr::Let(..) | Expr::DefineGlobal(..));
            uses.values.extend(value);
        }
        let defined = tree
            .globals
            .iter()
            .zip(&globals)
            .zip((0..).map(GlobalId))
            .filter(|((it, uses), _)| uses.is_declared || it.initial.is_some());
        let exports = defined.map(|((it, _), id)| ((file_of(it.visibility), it.name), id)).collect();
        let declared = tree.globals.iter().zip(&globals).filter(|(_, uses)| uses.is_declared).map(|(it, _)| it.name);
        let variables = declared.chain(tree.variables.iter().copied()).collect();
        let methods = tree.functions.iter().filter(|it| it.receiver.is_some()).map(|it| it.name).collect();
        let is_action = |item: &ExprId| !matches!(tree[*item].expr, Expr::DefineGlobal(..) | Expr::Const(Const::Nil));
        let is_script =
            matches!(&tree[start(tree.modules[0].body).0].expr, Expr::Block(items) if items.iter().any(is_action));
        Self { nodes, locals, globals, exports, methods, variables, regex_users, is_script }
    }

    /// The uses of the variable that a node reads, if it reads one that is declared.
    pub fn variable(&self, expr: &Expr) -> Option<&Uses> {
        match *expr {
            Expr::Local(variable) => Some(&self.locals[variable.index()]),
            Expr::Global(global) => Some(&self.globals[global.index()]),
            _ => None,
        }
        .filter(|uses| uses.is_declared)
    }

    /// The expression that a node stands for, seen through variables that have only one value and through modules.
    pub fn origin(&self, tree: &Tree, node: ExprId) -> Expr {
        self.follow(tree, tree[node].expr.clone(), LONGEST_TRAIL)
    }

    pub fn follow(&self, tree: &Tree, expr: Expr, steps: usize) -> Expr {
        let next = match expr {
            _ if steps == 0 => None,
            Expr::Global(global) if let Some(initial) = tree.globals[global.index()].initial => {
                self.globals[global.index()].values.is_empty().then_some(Expr::Const(initial))
            }
            Expr::GetField(holder, name) => match self.follow(tree, tree[holder].expr.clone(), steps - 1) {
                Expr::Import(module) => self.exports.get(&(module, name)).copied().map(Expr::Global),
                _ => None,
            },
            _ => match self.variable(&expr).map(|uses| &*uses.values) {
                // A long literal is not worth a copy for each mention.
                Some(&[only]) if !matches!(tree[only].expr, Expr::List(_) | Expr::Map(_) | Expr::Tuple(_)) => {
                    Some(tree[only].expr.clone())
                }
                _ => None,
            },
        };
        next.map_or(expr, |next| self.follow(tree, next, steps - 1))
    }
}

/// The file that owns a global of this visibility.
pub fn file_of(visibility: Visibility) -> ModuleId {
    if let Visibility::Module(module) = visibility { module } else { ModuleId(0) }
}
