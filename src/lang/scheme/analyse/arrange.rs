//! Puts the definitions of a body in an order in which they need no assignment.
//!
//! `letrec*` means: make every variable, then assign each in turn. But an assigned variable that a closure captures
//! lives in a box. Making a procedure has no effect, so each is instead made just before the first thing that needs
//! it, after whatever it needs itself. Only a variable that is mentioned before it can be made, as one of a ring of
//! mutually recursive procedures must be, is declared ahead. A procedure with one call is not made at all: its body
//! takes the call's place.

use foldhash::HashMap;

use super::tail::{bindings_for, loop_self_calls};
use crate::lang::scheme::forms::{Body, BodyItem, Core, Mention};
use crate::source::descend;
use crate::tree::{Const, Expr, ExprId, VarId};

struct Slot {
    item: BodyItem,
    is_procedure: bool,
    is_begun: bool,
    is_placed: bool,
    is_declared_ahead: bool,
    /// How often it is mentioned.
    uses: usize,
}

struct Arrangement<'a> {
    core: &'a mut Core,
    procedures: &'a mut HashMap<ExprId, VarId>,
    slots: Vec<Slot>,
    ahead: Vec<ExprId>,
    placed: Vec<ExprId>,
}

/// Arranges every body. Gives the `Function` node of each inner procedure that is made and never assigned, with its variable.
pub fn arrange(core: &mut Core) -> HashMap<ExprId, VarId> {
    let mut procedures = HashMap::default();
    for Body { node, items } in std::mem::take(&mut core.bodies) {
        let mut slots: Vec<_> = items.into_iter().map(|item| slot(core, item)).collect();
        let used: Vec<_> = slots.iter().flat_map(|slot| &slot.item.mentions).map(|mention| mention.item).collect();
        used.into_iter().for_each(|item| slots[item].uses += 1);

        let mut arrangement =
            Arrangement { core, procedures: &mut procedures, slots, ahead: Vec::new(), placed: Vec::new() };
        for item in 0..arrangement.slots.len() {
            if !arrangement.slots[item].is_procedure {
                arrangement.place(item);
            }
        }
        let Arrangement { ahead, placed, slots, .. } = arrangement;
        slots.iter().filter(|it| !it.is_placed).for_each(|it| core.tree[it.item.value].expr = Expr::Const(Const::Nil));
        core.tree[node].expr = Expr::Block(ahead.into_iter().chain(placed).collect());
    }
    procedures
}

fn slot(core: &mut Core, mut item: BodyItem) -> Slot {
    let variable = item.variable.filter(|it| !core.assigned.contains(it) && core.function(item.value).is_some());
    if let Some(variable) = variable {
        loop_self_calls(core, item.value, |callee| matches!(callee, Expr::Local(id) if *id == variable));
        item.mentions.retain(|mention| !matches!(core.tree[mention.node].expr, Expr::Const(_)));
    }
    Slot {
        item,
        is_procedure: variable.is_some(),
        is_begun: false,
        is_placed: false,
        is_declared_ahead: false,
        uses: 0,
    }
}

impl Arrangement<'_> {
    fn place(&mut self, item: usize) {
        self.slots[item].is_begun = true;
        self.provide(item, item);
        let (core, slot) = (&mut *self.core, &mut self.slots[item]);
        let (BodyItem { variable, value, .. }, span) = (&slot.item, core.span(slot.item.value));
        slot.is_placed = true;
        self.procedures.extend(variable.filter(|_| slot.is_procedure).map(|variable| (*value, variable)));
        self.placed.push(match *variable {
            None => *value,
            Some(variable) if slot.is_declared_ahead => {
                let nil = core.constant(Const::Nil, span);
                self.ahead.push(core.add(Expr::Let(variable, nil), span));
                core.add(Expr::SetLocal(variable, *value), span)
            }
            Some(variable) => core.add(Expr::Let(variable, *value), span),
        });
    }

    /// Places, inlines or declares ahead each variable that an item mentions. `owner` is the item that will hold its
    /// code: itself, or the one that it was inlined into.
    fn provide(&mut self, item: usize, owner: usize) {
        for Mention { item: needed, node } in std::mem::take(&mut self.slots[item].item.mentions) {
            let slot = &mut self.slots[needed];
            match (slot.is_procedure, slot.is_begun) {
                _ if slot.is_placed => {}
                (true, false) if slot.uses == 1 && inline(self.core, slot.item.value, node) => {
                    descend(|| self.provide(needed, owner));
                }
                (true, false) => descend(|| self.place(needed)),
                // A closure can refer to itself without being declared ahead.
                (true, true) => slot.is_declared_ahead |= needed != owner,
                (false, _) => {
                    slot.is_declared_ahead = true;
                    guard(self.core, node);
                }
            }
        }
    }
}

/// Replaces the call of which `callee` is the operator with a procedure's body, if the arguments fit.
fn inline(core: &mut Core, procedure: ExprId, callee: ExprId) -> bool {
    let Some(&call) = core.calls.get(&callee) else { return false };
    let Some((bindings, body)) = bindings_for(core, procedure, call) else { return false };
    let lets = bindings.into_iter().map(|(param, value)| core.add(Expr::Let(param, value), core.span(procedure)));
    core.tree[call].expr = Expr::Block(lets.chain([body]).collect());
    true
}

/// Makes a read of a variable fail while it still holds the `nil` that it was declared with.
fn guard(core: &mut Core, read: ExprId) {
    let (&Expr::Local(variable), span) = (&core.tree[read].expr, core.span(read)) else { return };
    let [checked, value] = [(); 2].map(|()| core.add(Expr::Local(variable), span));
    let nil = core.constant(Const::Nil, span);
    let is_early = core.identical(checked, nil, span);
    let name = &core.tree.texts[core.tree.variables[variable.index()]];
    let failure = core.failure(&format!("Variable '{name}' is used before its definition."), span);
    core.tree[read].expr = Expr::If(is_early, failure, Some(value));
}
