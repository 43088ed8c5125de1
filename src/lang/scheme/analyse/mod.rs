//! Turns core forms into the finished tree. Three things make that fast:
//!
//! - A standard name that the program never redefines is known for what it is ([`globals`]), so `+` becomes an operator
//!   and `car` a direct call ([`calls`]).
//! - A procedure that calls itself in tail position becomes a loop ([`tail`]), and a local procedure with only one
//!   caller moves to that call ([`arrange`]). Together they make a named `let` a plain loop, with no closure.
//! - Quoted data and inner procedures that capture nothing ([`lift`]) are made once, at the start.

mod arrange;
mod boxes;
mod calls;
mod globals;
mod lift;
mod modules;
mod tail;
mod turn;

pub use globals::Analysis;
pub use modules::into_tree;

use super::forms::Core;
use crate::lang::MAX_CHAIN;
use crate::library::scheme::syntax::Dialect;
use crate::source::Diagnostic;
use crate::tree::{Expr, ExprId};

impl Analysis<'_> {
    /// Runs the remaining passes, once nothing more is wanted of the prelude. Gives the program's top-level code.
    pub fn finish(self, core: &mut Core, mut forms: Vec<ExprId>) -> Result<ExprId, Box<Diagnostic>> {
        self.offer_spellings(core);
        self.replace_record_calls(core);
        if !self.changes_strings {
            std::mem::take(&mut core.strings).into_iter().for_each(|literal| core.hoist_in_place(literal));
        }
        let mut last = forms.pop().expect("a program has a value");
        let (span, mut block) = (core.span(last), self.initial_definitions.clone());
        if !self.is_piece && core.dialect == Dialect::Scheme {
            let written = core.builtin("%written", [], span);
            let written = core.bind_temp(written, &mut block);
            let written = core.add(written, span);
            last = core.builtin("%finish", [last, written], span);
        }
        block.extend(&forms);
        let body = core.block(block, last);
        check_depth(core, body)?;

        let procedures = arrange::arrange(core);
        turn::split_steps(core);
        for definition in forms.into_iter().chain(core.setup.clone()) {
            if let Expr::DefineGlobal(global, value) = core.tree[definition].expr
                && self.is_fixed(core, global)
            {
                tail::loop_self_calls(core, value, |callee| matches!(callee, Expr::Global(id) if *id == global));
            }
        }
        lift::lift_closed_procedures(core, body, &procedures);
        tail::mark_tail_calls(core, &self.kept_calls);
        let setup = std::mem::take(&mut core.setup);
        let body = core.block(setup, body);
        if core.is_reentrant {
            boxes::box_assigned_variables(core, body);
        }
        Ok(body)
    }
}

/// A long form is flat in the text but deep in the tree, which later passes recurse over.
fn check_depth(core: &Core, body: ExprId) -> Result<(), Box<Diagnostic>> {
    let mut pending = Vec::from_iter((core.tree.nodes.len() > MAX_CHAIN).then_some((body, 0)));
    while let Some((id, depth)) = pending.pop() {
        if depth > MAX_CHAIN {
            let message = format!("Too long a chain: the limit is {MAX_CHAIN} operands or clauses.");
            return Err(core.sources.diagnostic(core.span(id), message, "split the form in two").into());
        }
        match &core.tree[id].expr {
            Expr::Function(function) => pending.push((core.tree.functions[function.index()].body, depth)),
            expr => expr.for_each_child(|child| pending.push((child, depth + 1))),
        }
    }
    Ok(())
}
