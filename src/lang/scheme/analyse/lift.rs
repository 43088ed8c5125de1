//! Makes a constant of each inner procedure that needs nothing of its surroundings but other such procedures. It is
//! then made once, and called as directly as a top-level one.

use foldhash::{HashMap, HashSet};

use crate::lang::scheme::forms::Core;
use crate::source::descend;
use crate::tree::{Const, Expr, ExprId, Tree, VarId};

/// Which procedures depend on which variables from outside them.
struct Dependence<'t> {
    tree: &'t Tree,
    /// The node that gives each inner procedure's variable its value.
    definitions: &'t HashMap<ExprId, VarId>,
    /// For each variable, how many of the inner procedures enclose its declaration.
    levels: Vec<usize>,
    /// The inner procedures that enclose the place that has been reached, outermost first.
    open: Vec<VarId>,
    known: HashSet<(VarId, VarId)>,
    dependants: HashMap<VarId, Vec<VarId>>,
    /// The `Function` nodes of the inner procedures that the program can reach.
    reached: Vec<ExprId>,
}

impl Dependence<'_> {
    fn visit(&mut self, id: ExprId) {
        let tree = self.tree;
        match tree[id].expr {
            Expr::Let(variable, _) => self.levels[variable.index()] = self.open.len(),
            Expr::Local(variable) | Expr::SetLocal(variable, _) => self.mention(variable),
            Expr::Function(function) => {
                let (function, outside) = (&tree.functions[function.index()], self.open.len());
                if let Some(&variable) = self.definitions.get(&id) {
                    self.open.push(variable);
                    self.reached.push(id);
                }
                function.params.iter().for_each(|param| self.levels[param.index()] = self.open.len());
                descend(|| self.visit(function.body));
                self.open.truncate(outside);
            }
            _ => {}
        }
        tree[id].expr.for_each_child(|child| descend(|| self.visit(child)));
    }

    fn mention(&mut self, variable: VarId) {
        let crossed = self.open[self.levels[variable.index()]..].iter().rev();
        for &procedure in crossed.take_while(|procedure| self.known.insert((**procedure, variable))) {
            self.dependants.entry(variable).or_default().push(procedure);
        }
    }

    /// The `Function` nodes of the procedures that depend on no ordinary variable, even through one another.
    fn closed(mut self) -> Vec<ExprId> {
        let mut closed: HashSet<_> = self.definitions.values().copied().collect();
        let mut pending: Vec<_> = self.dependants.keys().copied().filter(|held| !closed.contains(held)).collect();
        while let Some(variable) = pending.pop() {
            let dependants = self.dependants.remove(&variable).unwrap_or_default();
            pending.extend(dependants.into_iter().filter(|procedure| closed.remove(procedure)));
        }
        self.reached.retain(|node| closed.contains(&self.definitions[node]));
        self.reached
    }
}

/// Lifts the closed procedures within the program's top-level code.
pub fn lift_closed_procedures(core: &mut Core, body: ExprId, definitions: &HashMap<ExprId, VarId>) {
    if definitions.is_empty() {
        return;
    }
    let mut dependence = Dependence {
        tree: &core.tree,
        definitions,
        levels: vec![0; core.tree.variables.len()],
        open: Vec::new(),
        known: HashSet::default(),
        dependants: HashMap::default(),
        reached: Vec::new(),
    };
    dependence.visit(body);
    let closed = dependence.closed().into_iter();
    let lifted: HashMap<_, _> = closed.map(|node| (definitions[&node], core.hoist(node))).collect();
    for node in &mut core.tree.nodes {
        match node.expr {
            Expr::Local(variable) if let Some(global) = lifted.get(&variable) => node.expr = Expr::Global(*global),
            Expr::Let(variable, _) | Expr::SetLocal(variable, _) if lifted.contains_key(&variable) => {
                node.expr = Expr::Const(Const::Unspecified);
            }
            _ => {}
        }
    }
}
