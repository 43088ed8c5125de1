//! Finishes the tree: a module for each file, and only the functions that are still made.

use std::sync::Arc;

use crate::lang::scheme::forms::Core;
use crate::source::{Hints, Span};
use crate::tree::{Const, Expr, ExprId, Function, FunctionId, Module, ModuleId, Tree};

pub fn into_tree(mut core: Core, body: ExprId) -> Tree {
    drop_unmade_functions(&mut core.tree);
    let name = core.tree.texts.intern("");
    for (part, module) in core.sources.0.iter().zip(0..) {
        // All the top-level code is the first module's. The others only tell where functions are.
        let body = if module == 0 { body } else { core.tree.add(Expr::Const(Const::Nil), Span::default()) };
        let (module, params) = (ModuleId(module), Vec::new());
        let body =
            core.tree.add_function(Function { name, module, receiver: None, params, rest: false, optional: 0, body });
        part.source.hints.get_or_init(|| Hints { scheme_types: true, ..Hints::default() });
        core.tree.modules.push(Module { source: Arc::clone(&part.source), body });
    }
    if core.sources.0.len() > 1 {
        relocate(&mut core);
    }
    core.tree
}

/// Drops the functions whose bodies have moved to their calls, or that nothing mentions.
fn drop_unmade_functions(tree: &mut Tree) {
    let mut old: Vec<_> = std::mem::take(&mut tree.functions).into_iter().map(Some).collect();
    for node in &mut tree.nodes {
        if let Expr::Function(id) = &mut node.expr {
            tree.functions.extend(old[id.index()].take());
            *id = FunctionId(tree.functions.len() as u32 - 1);
        }
    }
}

/// Makes each span count from the start of its function's file. Code from another file is placed where that was asked for.
fn relocate(Core { tree, sources, .. }: &mut Core) {
    for function in 0..tree.functions.len() {
        let (module, mut pending) = (tree.functions[function].module.index(), vec![tree.functions[function].body]);
        while let Some(id) = pending.pop() {
            let place = sources.path_to(tree[id].span).find(|span| sources.index_of(*span) == module);
            tree[id].span = place.map_or_else(Span::default, |span| sources.locate(span).1);
            tree[id].expr.for_each_child(|child| pending.push(child));
        }
    }
}
