//! Inlining: which functions are worth it, and their translation in place of a call.
//!
//! An inlined function is translated on its caller's abstract stack, so its arguments are not even moved. Its actions
//! remember the call in their origin, so stack traces show it all the same.

use std::rc::Rc;

use super::Builder;
use super::outline::Outline;
use super::resume::Activation;
use super::translate::Scope;
use crate::bytecode::{Flow, Op, Slot};
use crate::heap::{Class, Closure, Code, Gc, Value};
use crate::library::Fault;
use crate::load::{Arg, MOST_PARTS, Operation};
use crate::tree::Const;

/// How much may be inlined.
struct Allowance {
    /// The length of one function, in instructions.
    length: usize,
    /// The length of all that is inlined into one.
    total: usize,
    /// How many inlined calls may lie within each other.
    depth: usize,
}

const USUAL: Allowance = Allowance { length: 64, total: 800, depth: 3 };
/// A loop can run typed only once it is rid of all its calls.
const IN_LOOP: Allowance = Allowance { length: 200, total: 1600, depth: 8 };
const TINY: Allowance = Allowance { total: 40, ..USUAL };

impl Builder<'_> {
    /// Whether the present instruction lies in a loop, of its own function or of one that it is inlined into.
    pub(super) fn is_in_loop(&self) -> bool {
        self.under_way().any(|(origin, activation)| activation.outline.points[origin.pc as usize].in_loop)
    }

    /// Whether to inline a call of `code` whose arguments are on top.
    pub(super) fn may_inline(&self, scope: &Scope<'_>, code: &Code) -> bool {
        let (function, settings) = (code.function(), self.settings);
        if !settings.optimise || settings.trace || !scope.is_hot || function.code.len() > IN_LOOP.length {
            return false;
        }
        let is_recursive = mentions_itself(code);
        let allowance = match (settings.tiny, self.is_in_loop() && !is_recursive) {
            (true, _) => TINY,
            (_, true) => IN_LOOP,
            (_, false) => USUAL,
        };
        let jumps_back = |(op, pc): (&Op, u32)| matches!(op.flow(), Flow::Jump(to) | Flow::Branch(to) if to.0 <= pc);
        // A loop spreads the cost of a call thin. It is worth a copy only to be typed along with a loop around it, or to
        // have a function that it is given inlined.
        let is_typed_along = || self.is_in_loop() && !is_recursive && looks_numeric(code);
        let is_given_function = || (0..code.params.min(self.depth)).any(|below| self.likely_callee(below).is_some());
        // A function may be inlined into itself, which halves its calls, but only once.
        let is_nested = self.origin.chain().any(|origin| origin.caller.is_some() && origin.code == code.to_ref());
        function.code.len() <= allowance.length
            && self.inlined + function.code.len() <= allowance.total
            && self.activations.len() <= allowance.depth
            && !is_nested
            && function.catches.is_empty()
            && (!function.code.iter().zip(0..).any(jumps_back) || is_typed_along() || is_given_function())
            // One that calls itself in tail position is a loop.
            && !(is_recursive && function.code.iter().any(|op| matches!(op, Op::TailCall(_))))
    }

    /// Where the closure is of an inlined function whose slot 0 is at `base`.
    pub(super) fn inlined_callee(&self, base: u32) -> Arg {
        self.get(base.saturating_sub(1))
    }

    /// Whether an operand is a slot of the inlined function whose slot 0 is at `base`.
    fn is_own(&self, arg: Arg, base: u32) -> bool {
        arg.slot().is_some_and(|slot| slot >= self.slot(base))
    }

    fn enter<'a>(&mut self, code: &'a Code, closure: Option<Gc<Closure>>, base: u32) -> Scope<'a> {
        self.inlined += code.function().code.len();
        let mut scope = Scope::new(code, Rc::new(Outline::new(code.function())), base);
        (scope.closure, scope.caller) = (closure, Some(Rc::new(self.origin.clone())));
        self.activations.push(Activation { outline: scope.outline.clone(), base, closure });
        scope
    }

    /// Goes back to the function that a scope is inlined into.
    pub(super) fn exit(&mut self, scope: Scope<'_>) {
        self.activations.pop();
        self.origin = Rc::unwrap_or_clone(scope.caller.expect("the scope is inlined"));
    }

    /// Translates a function in place of a call of it with the top `count` values. If it `leaves`, its returns are
    /// those of the frame. With `parts`, it does the `unpack` that follows too.
    pub(super) fn inline(
        &mut self,
        code: &Code,
        closure: Option<Gc<Closure>>,
        count: u32,
        leaves: bool,
        parts: Option<u32>,
    ) -> Result<(), Fault> {
        let count = self.fill_optional(code, count);
        let (function, exit) = (code.function(), self.new_label(false));
        let mut scope = self.enter(code, closure, self.depth - function.arguments());
        scope.exit = (!leaves).then_some((exit, self.depth - count - 1));
        scope.parts = parts;
        if scope.outline.points.iter().any(|point| point.in_loop) {
            let is_fixed =
                |position: u32| position.checked_sub(scope.base).is_none_or(|slot| keeps_argument(code, slot));
            scope.fixed = self
                .delayed
                .iter()
                .copied()
                .filter(|&(position, arg)| is_fixed(position) && !self.is_own(arg, scope.base))
                .collect();
        }
        self.translate_range(&mut scope, 0..function.code.len() as u32)?;
        self.exit(scope);
        self.place(exit);
        Ok(())
    }

    /// Pushes what stands for each argument that a call of `code` leaves out, and gives how many there are then.
    pub(super) fn fill_optional(&mut self, code: &Code, count: u32) -> u32 {
        let missing = code.missing(count).unwrap_or(0);
        (0..missing).for_each(|_| self.push(Arg::Const(Value::UNSPECIFIED)));
        count + missing
    }

    /// Inlines an initializer that [only stores fields](only_stores_fields). Nothing can see the instance before it is
    /// whole, so the values are computed first, and it is made from them in one step.
    pub(super) fn construct_whole(
        &mut self,
        class: Gc<Class>,
        initializer: Gc<Closure>,
        count: u32,
    ) -> Result<(), Fault> {
        let code = Code::of(initializer);
        let mut scope = self.enter(code, Some(initializer), self.depth - count - 1);
        let mut shape = class.root();
        for (&op, pc) in code.function().code.iter().zip(0..).take_while(|(op, _)| **op != Op::Return) {
            self.arrive(&mut scope, pc);
            match op {
                Op::GetLocal(Slot(0)) => {}
                Op::SetField(name) => shape = shape.with(code.unit().text(self.runtime.heap(), name)?),
                _ => self.instruction(&mut scope, op)?,
            }
            if !self.reachable {
                break;
            }
        }
        if self.reachable {
            self.aggregate(Operation::New(shape), shape.count() as u32);
            self.slide(count + 1);
        }
        self.exit(scope);
        Ok(())
    }
}

/// Whether a function leaves the argument in a slot as it is.
fn keeps_argument(code: &Code, slot: u32) -> bool {
    let mut instructions = code.function().code.iter().zip(code.unit().program.depths(code.id));
    instructions
        .all(|(&op, &depth)| op != Op::SetLocal(Slot(slot)) && u64::from(depth) > u64::from(slot) + op.effect().0)
}

/// Whether a function has no string in it, makes nothing and calls no method, so that typed code can likely do it all.
fn looks_numeric(code: &Code) -> bool {
    code.function().code.iter().all(|op| match op {
        Op::Const(id) => !matches!(code.unit().bytecode().constants[id.index()], Const::Text(_)),
        other => !matches!(
            other,
            Op::Invoke(..) | Op::InvokeSuper(..) | Op::List(_) | Op::Tuple(_) | Op::Map(_) | Op::Closure(..)
        ),
    })
}

/// Whether a function refers to its own closure, or to a global that holds one of it.
fn mentions_itself(code: &Code) -> bool {
    code.function().code.iter().any(|op| match op {
        Op::GetGlobal(id) => {
            let closure = code.unit().globals[id.index()].get().and_then(Value::to::<Closure>);
            closure.is_some_and(|closure| Code::of(closure).to_ref() == code.to_ref())
        }
        other => *other == Op::Callee,
    })
}

/// Whether a method is a row of `this.name = value;` with different names and then `return this;`, where no value
/// mentions `this`, jumps or has variables of its own, nor calls anything unless it `may_call`.
pub fn only_stores_fields(code: &Code, may_call: bool) -> bool {
    let (function, depths) = (code.function(), code.unit().program.depths(code.id));
    let (floor, mut names) = (function.arguments(), Vec::new());
    for (&op, &depth) in function.code.iter().zip(depths) {
        let fits = match op {
            Op::GetLocal(Slot(0)) => depth == floor,
            Op::Return => return depth == floor + 1 && names.len() <= MOST_PARTS,
            Op::SetField(name) if depth == floor + 2 && !names.contains(&name) => {
                names.push(name);
                true
            }
            Op::GetLocal(slot) => depth > floor && slot.0 < floor,
            Op::SetField(_) | Op::SetLocal(_) => false,
            Op::Call(_) | Op::CallBuiltin(..) | Op::Invoke(..) | Op::InvokeSuper(..) | Op::Apply | Op::Import(_)
                if !may_call =>
            {
                false
            }
            _ => op.flow() == Flow::Onward && u64::from(depth) > u64::from(floor) + op.effect().0,
        };
        if !fits {
            return false;
        }
    }
    false
}
