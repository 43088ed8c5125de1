//! Puts the definitions of a body in an order in which they need no assignment.
//!
//! `letrec*` means: make every variable, then assign each in turn. But an assigned variable that a closure captures
//! lives in a box. Making a procedure has no effect, so each is instead made just before the first thing that needs
//! it, after whatever it needs itself. Only a variable that is mentioned before it can be made, as one of a ring of
//! mutually recursive procedures must be, is declared ahead. A procedure with one call is not made at all: its body
//! takes the call's place.

use super::binding::Lambda;
use super::body::Entry;
use super::expander::Expander;
use crate::source::descend;
use crate::tree::{Const, Expr, ExprId, VarId};

/// Which item of which open body defines a variable.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub group: usize,
    pub item: usize,
}

/// A node that reads or assigns the variable that an item defines.
#[derive(Clone, Copy)]
pub struct Mention {
    pub item: usize,
    pub node: ExprId,
}

struct Slot {
    variable: Option<VarId>,
    /// The item, until work on it begins.
    entry: Option<Entry>,
    mentions: Vec<Mention>,
    is_procedure: bool,
    is_placed: bool,
    is_declared_ahead: bool,
    /// How often it is mentioned.
    uses: usize,
}

struct Arrangement<'e, 'a> {
    expander: &'e mut Expander<'a>,
    slots: Vec<Slot>,
    ahead: Vec<ExprId>,
    placed: Vec<ExprId>,
}

impl Expander<'_> {
    /// Makes a block of a body's items and its `last` expression. `mentions` has a list for each of those.
    pub fn arrange(
        &mut self,
        entries: Vec<(Option<VarId>, Entry)>,
        last: ExprId,
        mentions: Vec<Vec<Mention>>,
    ) -> ExprId {
        let entries = entries.into_iter().chain([(None, Entry::Value(last))]);
        let slots = entries.zip(mentions).map(|((variable, entry), mentions)| self.slot(variable, entry, mentions));
        let mut slots: Vec<_> = slots.collect();
        let used: Vec<_> = slots.iter().flat_map(|slot| &slot.mentions).map(|mention| mention.item).collect();
        used.into_iter().for_each(|item| slots[item].uses += 1);

        let mut arrangement = Arrangement { expander: self, slots, ahead: Vec::new(), placed: Vec::new() };
        for item in 0..arrangement.slots.len() {
            if !arrangement.slots[item].is_procedure {
                arrangement.place(item);
            }
        }
        let Arrangement { mut ahead, mut placed, .. } = arrangement;
        placed.pop();
        ahead.append(&mut placed);
        self.block(ahead, last)
    }

    fn slot(&mut self, variable: Option<VarId>, entry: Entry, mut mentions: Vec<Mention>) -> Slot {
        let entry = match (variable, entry) {
            (Some(variable), Entry::Procedure(mut lambda)) if !self.assigned.contains(&variable) => {
                self.loop_self_calls(&mut lambda, |callee| matches!(callee, Expr::Local(id) if *id == variable));
                mentions.retain(|mention| !matches!(self.tree[mention.node].expr, Expr::Const(_)));
                Entry::Procedure(lambda)
            }
            (_, entry) => Entry::Value(self.finish(entry)),
        };
        let is_procedure = matches!(entry, Entry::Procedure(_));
        Slot {
            variable,
            entry: Some(entry),
            mentions,
            is_procedure,
            is_placed: false,
            is_declared_ahead: false,
            uses: 0,
        }
    }

    /// Replaces the call of which `callee` is the operator with a procedure's body, if the arguments fit.
    fn inline(&mut self, lambda: &Lambda, callee: ExprId) -> bool {
        let Some(&call) = self.calls.get(&callee) else { return false };
        let Some(bindings) = lambda.bindings_for(&self.tree[call].expr) else { return false };
        let lets = bindings.into_iter().map(|(param, value)| self.add(Expr::Let(param, value), lambda.span));
        self.tree[call].expr = Expr::Block(lets.chain([lambda.body]).collect());
        true
    }

    /// Makes a read of a variable fail while it still holds the `nil` that it was declared with.
    fn guard(&mut self, read: ExprId) {
        let (&Expr::Local(variable), span) = (&self.tree[read].expr, self.tree[read].span) else { return };
        let [checked, value] = [(); 2].map(|()| self.add(Expr::Local(variable), span));
        let nil = self.constant(Const::Nil, span);
        let is_early = self.identical(checked, nil, span);
        let name = &self.tree.texts[self.tree.variables[variable.index()]];
        let failure = self.failure(&format!("Variable '{name}' is used before its definition."), span);
        self.tree[read].expr = Expr::If(is_early, failure, Some(value));
    }
}

impl Arrangement<'_, '_> {
    fn place(&mut self, item: usize) {
        let Some(entry) = self.slots[item].entry.take() else { return };
        self.provide(item, item);
        let (value, slot) = (self.expander.finish(entry), &mut self.slots[item]);
        let span = self.expander.tree[value].span;
        slot.is_placed = true;
        self.expander
            .inner_procedures
            .extend(slot.variable.filter(|_| slot.is_procedure).map(|variable| (value, variable)));
        self.placed.push(match slot.variable {
            None => value,
            Some(variable) if slot.is_declared_ahead => {
                let nil = self.expander.constant(Const::Nil, span);
                self.ahead.push(self.expander.add(Expr::Let(variable, nil), span));
                self.expander.add(Expr::SetLocal(variable, value), span)
            }
            Some(variable) => self.expander.add(Expr::Let(variable, value), span),
        });
    }

    /// Sees to all that an item mentions. Its code will be part of `owner`: itself, or the item that it has moved into.
    fn provide(&mut self, item: usize, owner: usize) {
        for Mention { item: needed, node } in std::mem::take(&mut self.slots[item].mentions) {
            let slot = &mut self.slots[needed];
            match &slot.entry {
                _ if slot.is_placed => {}
                Some(Entry::Procedure(lambda)) if slot.uses == 1 && self.expander.inline(lambda, node) => {
                    descend(|| self.provide(needed, owner));
                }
                Some(Entry::Procedure(_)) => descend(|| self.place(needed)),
                // A closure can refer to itself for nothing.
                _ if slot.is_procedure => slot.is_declared_ahead |= needed != owner,
                _ => {
                    slot.is_declared_ahead = true;
                    self.expander.guard(node);
                }
            }
        }
    }
}
