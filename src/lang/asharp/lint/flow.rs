//! Code that never runs, and assignments that a worker keeps to itself.

use super::Lint;
use crate::source::descend;
use crate::tree::{Expr, ExprId, FunctionId};

impl Lint<'_> {
    pub(super) fn check_flow(&mut self, node: ExprId) {
        match &self.tree[node].expr {
            Expr::Block(items) => self.check_reachable(items),
            Expr::Call { callee, args, .. }
                if args.len() == 2 && self.builtin_name(*callee) == Some("parallel_map") =>
            {
                if let Expr::Function(function) = self.facts.origin(self.tree, args[1]) {
                    self.check_outer_assignments(function);
                }
            }
            _ => {}
        }
    }

    fn check_reachable(&mut self, items: &[ExprId]) {
        let Some(last) = items.split_last().and_then(|(_, earlier)| earlier.iter().position(|item| self.leaves(*item)))
        else {
            return;
        };
        // The front end adds a function's result, and what follows a `finally`.
        let is_written = |item: &&ExprId| {
            !matches!(self.tree[**item].expr, Expr::Const(_) | Expr::Local(_)) && self.spelling(**item) != "finally"
        };
        let Some(&next) = items[last + 1..].iter().find(is_written) else { return };
        let (mut first, mut pending) = (self.tree[next].span, vec![next]);
        while let Some(node) = pending.pop().map(|node| &self.tree[node]) {
            first = if node.span.start < first.start && node.span.end > 0 { node.span } else { first };
            node.expr.for_each_child(|child| pending.push(child));
        }
        self.warn(
            first,
            "This code is never reached.",
            "the statement before it always leaves; remove this, or move it above that",
        );
    }

    /// Whether control never comes out at the end of a statement.
    fn leaves(&self, node: ExprId) -> bool {
        descend(|| match &self.tree[node].expr {
            Expr::Return(_) | Expr::Throw(_) | Expr::Break(..) | Expr::Continue(_) => true,
            Expr::If(_, consequent, Some(alternative)) => self.leaves(*consequent) && self.leaves(*alternative),
            Expr::Block(items) => items.last().is_some_and(|last| self.leaves(*last)),
            _ => false,
        })
    }

    fn check_outer_assignments(&mut self, function: FunctionId) {
        let (tree, caller) = (self.tree, self.module);
        self.module = tree.functions[function.index()].module;
        let (mut own, mut functions, mut pending) = (foldhash::HashSet::default(), vec![function], Vec::new());
        let mut assigned = Vec::new();
        while let Some(function) = functions.pop().map(|function| &tree.functions[function.index()]) {
            own.extend(&function.params);
            pending.push(function.body);
            while let Some(node) = pending.pop().map(|node| &tree[node]) {
                node.expr.for_each_child(|child| pending.push(child));
                functions.extend(node.expr.functions());
                match &node.expr {
                    Expr::Let(variable, _) | Expr::ForIn { variable, .. } | Expr::Try { variable, .. } => {
                        _ = own.insert(variable)
                    }
                    Expr::SetLocal(variable, _) => {
                        assigned.push((Some(variable), tree.variables[variable.index()], node.span))
                    }
                    Expr::SetGlobal(global, _) => assigned.push((None, tree.globals[global.index()].name, node.span)),
                    _ => {}
                }
            }
        }
        for (_, name, span) in assigned.into_iter().filter(|(variable, ..)| variable.is_none_or(|it| !own.contains(it)))
        {
            let message = format!("Each worker of parallel_map() assigns to its own copy of '{}'.", &tree.texts[name]);
            self.warn(span, message, "return the value, and combine the results afterwards");
        }
        self.module = caller;
    }
}
