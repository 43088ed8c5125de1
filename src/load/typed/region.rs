//! Finds the actions and the variables of a loop.

use std::rc::Rc;

use super::{Integers, Refusal};
use crate::heap::Global;
use crate::library::Primitive;
use crate::load::{Action, Label, Liveness, Offset, Operation, Sink};
use crate::tree::{BinaryOp, Numbers, UnaryOp};

/// The most actions in a typed loop.
const MOST_ACTIONS: usize = 500;

/// The loaded code of a function. An action is known by its index, its site.
pub struct Body<'a> {
    /// Its actions.
    pub actions: Vec<&'a Action>,
    /// Gives the site that a label leads to from another.
    pub target: &'a dyn Fn(usize, Label) -> usize,
    /// Which slots are live where.
    pub liveness: &'a Liveness,
}

impl Body<'_> {
    /// Where control goes if an action succeeds: on to the next, and to where it jumps.
    pub fn successors(&self, site: usize) -> [Option<usize>; 2] {
        let action = self.actions[site];
        let next = (action.operation.may_fall_through() && site + 1 < self.actions.len()).then_some(site + 1);
        [next, if let Sink::Jump(_, label) = action.sink { Some((self.target)(site, label)) } else { None }]
    }

    /// Names an action that is in the way.
    pub fn obstacle(&self, site: usize) -> Refusal {
        let action = self.actions[site];
        let what = match &action.operation {
            Operation::Native(builtin, _) | Operation::Intrinsic(builtin) | Operation::Method(builtin, _) => {
                format!("a call of {}", builtin.name())
            }
            operation if operation.is_call() => "a call that is not inlined".into(),
            Operation::GetField(_) | Operation::SetField(_) | Operation::Guard(..) => {
                "a property that is not always in the same place".into()
            }
            Operation::List | Operation::Map | Operation::MapLike(_) | Operation::New(_) => "an allocation".into(),
            Operation::Closure(_) | Operation::NewBox => "a closure".into(),
            Operation::Unary(_) | Operation::Binary(_) => "an operator on values of other or changing types".into(),
            operation => format!("a {} with no typed form", <&str>::from(operation)),
        };
        format!("line {} has {what}", action.origin.describe().span.line)
    }
}

/// Something that typed code keeps in a register or a cell while it runs.
#[derive(Clone)]
pub enum Variable {
    /// A slot of the frame.
    Slot(Offset),
    /// A global that is defined.
    Global(Rc<Global>),
    /// A value that the running closure has captured.
    Capture(u32),
}

impl PartialEq for Variable {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Slot(one), Self::Slot(other)) => one == other,
            (Self::Global(one), Self::Global(other)) => Rc::ptr_eq(one, other),
            (Self::Capture(one), Self::Capture(other)) => one == other,
            _ => false,
        }
    }
}

/// A loop, with the loops inside it.
pub struct Region {
    /// Its sites, from the head on. Each comes after all that lead to it, but for back edges.
    pub sites: Vec<usize>,
    /// The variables that it reads or writes.
    pub variables: Vec<Variable>,
    /// Which of them it writes.
    pub is_written: Vec<bool>,
    /// The rules of its integers.
    pub integers: Integers,
}

impl Region {
    /// The loop that the action at `head` heads.
    pub fn of(body: &Body, head: usize) -> Self {
        let sites = natural_loop(body, head);
        let integers = sites.iter().find_map(|&site| integers_of(body.actions[site])).unwrap_or(Integers::Whole);
        let mut region = Self { sites: Vec::new(), variables: Vec::new(), is_written: Vec::new(), integers };
        for action in sites.iter().take(MOST_ACTIONS).map(|&site| body.actions[site]) {
            action.args.iter().filter_map(|arg| arg.slot()).for_each(|slot| region.add(Variable::Slot(slot), false));
            action.writes(true).into_iter().for_each(|slot| region.add(Variable::Slot(slot), true));
            match &action.operation {
                Operation::GetGlobal(global) | Operation::SetGlobal(global, _) if global.get().is_some() => {
                    region.add(Variable::Global(global.clone()), matches!(action.operation, Operation::SetGlobal(..)));
                }
                Operation::GetCapture(index) => region.add(Variable::Capture(*index), false),
                Operation::Next(_) => {
                    action.args[1].slot().into_iter().for_each(|cursor| region.add(Variable::Slot(cursor), true));
                }
                _ => {}
            }
        }
        Self { sites, ..region }
    }

    /// Whether it has too many actions to be typed.
    pub fn is_too_long(&self) -> bool {
        self.sites.len() > MOST_ACTIONS
    }

    /// The number of a variable.
    pub fn find(&self, variable: &Variable) -> Option<usize> {
        self.variables.iter().position(|known| known == variable)
    }

    fn add(&mut self, variable: Variable, is_written: bool) {
        match self.find(&variable) {
            Some(index) => self.is_written[index] |= is_written,
            None => {
                self.variables.push(variable);
                self.is_written.push(is_written);
            }
        }
    }
}

/// Whether an action is an operator whose integers have any size, and beside which a whole double counts as one.
pub fn takes_any_integers(action: &Action) -> bool {
    match action.operation {
        Operation::Binary(BinaryOp::Order(_, Numbers::Coercing) | BinaryOp::Equal(crate::tree::Equality::Numeric)) => {
            true
        }
        Operation::Binary(operator) => operator.on_integers().is_some(),
        _ => false,
    }
}

/// The rules by which an action works on integers, if it does.
pub fn integers_of(action: &Action) -> Option<Integers> {
    let has_integer = || action.args.iter().any(|arg| arg.constant().and_then(crate::heap::Value::as_int).is_some());
    match action.operation {
        // Such an integer goes on in plain code once it is beyond that range.
        _ if takes_any_integers(action) => has_integer().then_some(Integers::Exact),
        Operation::Binary(BinaryOp::Arithmetic(_, rules) | BinaryOp::Order(_, rules))
        | Operation::Unary(UnaryOp::Negate(rules)) => match rules {
            Numbers::Float | Numbers::Joining | Numbers::Coercing => None,
            Numbers::Wrap64 => Some(Integers::Wrap64),
            Numbers::Wrap32 => Some(Integers::Wrap32),
            Numbers::Exact | Numbers::Rational => Some(Integers::Exact),
        },
        Operation::Intrinsic(builtin) => {
            let primitive = builtin.primitive(action.args.len())?;
            matches!(primitive, Primitive::Quotient | Primitive::Remainder | Primitive::Modulo | Primitive::Shift)
                .then_some(Integers::Exact)
        }
        _ => None,
    }
}

/// The sites that can be reached only through `head` and lead back to it, in reverse postorder.
fn natural_loop(body: &Body, head: usize) -> Vec<usize> {
    let count = body.actions.len();
    let mut is_outside = vec![false; count];
    let mut work = vec![0];
    while let Some(site) = work.pop() {
        if site != head && !std::mem::replace(&mut is_outside[site], true) {
            work.extend(body.successors(site).into_iter().flatten());
            work.extend(body.actions[site].landing.map(|landing| (body.target)(site, landing.label)));
        }
    }
    let successors = |site: usize| body.successors(site).map(|next| next.filter(|next| !is_outside[*next]));
    let order = super::flow::reverse_postorder(count, head, successors);
    let mut leads_back = vec![false; count];
    leads_back[head] = true;
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &site in order.iter().rev() {
            if !leads_back[site] && successors(site).into_iter().flatten().any(|next| leads_back[next]) {
                (leads_back[site], has_grown) = (true, true);
            }
        }
    }
    order.into_iter().filter(|&site| leads_back[site]).collect()
}
