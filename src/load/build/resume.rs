//! Deoptimisation: new code for a frame that is waiting, when a global that its old code folded has changed.
//!
//! If a host function can set globals, or a fiber outlast a run, each action that may wait records the
//! [state](FrameState) of the abstract stack. Inlined functions live on that stack, so the frame stays as it is: the new
//! code finishes each of them in turn, and then its own function.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Builder;
use super::outline::Outline;
use super::translate::Scope;
use crate::bytecode::Op;
use crate::heap::{Closure, Gc};
use crate::library::Fault;
use crate::load::liveness::MOST_SLOTS;
use crate::load::{Action, Arg, CLOSURE, Offset, Operation, Origin, Sink};

/// A function that is under way in a frame: the frame's own, or one that is inlined.
#[derive(Clone)]
pub struct Activation {
    pub outline: Rc<Outline>,
    /// The position of its slot 0.
    pub base: u32,
    pub closure: Option<Gc<Closure>>,
}

impl Activation {
    /// How deep the stack is before its instruction at `origin`.
    fn depth(&self, origin: &Origin) -> u32 {
        let code = origin.code.get();
        self.base + code.unit().program.depths(code.id)[origin.pc as usize]
    }

    /// The position that takes the result of its call at `origin`.
    fn result(&self, origin: &Origin) -> u32 {
        self.depth(origin) - instruction(origin).effect().0 as u32
    }
}

fn instruction(origin: &Origin) -> Op {
    origin.code.get().function().code[origin.pc as usize]
}

/// What it takes to go on from an action that waits, whatever the globals are by then.
pub struct FrameState {
    /// From the outermost. The call's origin says where each has got to.
    activations: Vec<Activation>,
    /// How much of the stack lasts while it waits. A result goes on top of that.
    depth: u32,
    delayed: Vec<(u32, Arg)>,
    /// The slots that the bytecode may yet read, even where folding has made that dead code. Those that are too high
    /// for liveness to follow may be left out.
    pub live: SmallVec<[Offset; 8]>,
}

/// How a wait has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// With its result in its sink.
    Returned,
    /// With a thrown value in the slot of its landing.
    Caught,
    /// With the end of the fiber that a loop goes through.
    Exhausted,
    /// With the end of a pause, so that its instruction is yet to run.
    Unpaused,
}

impl Builder<'_> {
    /// The functions that are under way, from the innermost, and where each has got to.
    pub(super) fn under_way(&self) -> impl Iterator<Item = (&Origin, &Activation)> {
        self.origin.chain().zip(self.activations.iter().rev())
    }

    /// The state for an action of the present instruction, if that may wait and then go on.
    pub(super) fn frame_state(&self, operation: &Operation) -> Option<Rc<FrameState>> {
        let innermost = self.activations.last()?;
        let depth = match operation {
            Operation::Next(_) | Operation::Preempt if self.settings.fibers => innermost.depth(&self.origin),
            _ if operation.window_base().is_some() && operation.may_fall_through() => innermost.result(&self.origin),
            _ => return None,
        };
        let mut live = SmallVec::new();
        for (index, (origin, activation)) in self.under_way().enumerate() {
            let reads = activation.outline.reads(origin.code.get(), origin.pc);
            let end = if index == 0 { depth } else { activation.result(origin) };
            // A high position matters only if it is delayed, since its own slot always counts as live.
            let high = (MOST_SLOTS as u32).clamp(activation.base, end.max(activation.base));
            let delayed = self.delayed.iter().map(|&(position, _)| position).filter(|at| (high..end).contains(at));
            let positions = (activation.base..high).chain(delayed).filter(|at| reads.has(at - activation.base));
            live.extend(positions.filter_map(|position| self.get(position).slot()));
            if reads.has_closure() && activation.closure.is_none() {
                live.extend(if origin.caller.is_none() {
                    Some(CLOSURE)
                } else {
                    self.inlined_callee(activation.base).slot()
                });
            }
        }
        let delayed = self.delayed.iter().copied().filter(|(position, _)| *position < depth).collect();
        Some(Rc::new(FrameState { activations: self.activations.to_vec(), depth, delayed, live }))
    }

    /// Translates all that is left to do in a frame after one of its actions has waited.
    pub(super) fn translate_rest(&mut self, call: &Action, ending: Ending) -> Result<(), Fault> {
        let state = call.state.as_ref().expect("code that may be deoptimised records the state at each call");
        let mut origins: Vec<_> = call.origin.chain().collect();
        origins.reverse();
        self.activations = state.activations.iter().cloned().collect();
        let mut root = Scope::new(self.root, state.activations[0].outline.clone(), 0);
        let catch = self.root.unit().program.catch(self.root.id, origins[0].pc as usize);

        let entry = self.new_label(true);
        if let (Ending::Caught, Some(catch)) = (ending, catch) {
            self.place_open(entry, catch.depth + 1);
            self.activations.truncate(1);
            return self.go_on(&mut root, origins[0].pc, catch.target.0);
        }
        let (result, has_result) = (state.depth, ending == Ending::Returned);
        self.place_open(entry, result + u32::from(has_result));
        // The result may have been sent straight to the variable that it is for.
        if let Some(sink) = call.writes(true).filter(|sink| has_result && *sink != self.slot(result)) {
            self.emit(Operation::Move, smallvec![Arg::Slot(sink)], Sink::Slot(self.slot(result)));
        }
        for &(position, arg) in &state.delayed {
            let arg = arg.constant().map_or(arg, |value| self.constant(value));
            self.delayed.push((position, arg));
        }
        self.landing = catch.map(|catch| self.landing_of(&mut root, catch));

        // Only the innermost function can be at anything but a call.
        let mut target = match (ending, instruction(&call.origin)) {
            (Ending::Unpaused, _) => Some(call.origin.pc),
            (Ending::Exhausted, Op::Next(exit)) => Some(exit.0),
            _ => None,
        };
        for depth in (1..origins.len()).rev() {
            let (origin, exit) = (origins[depth], self.new_label(false));
            let Activation { outline, base, closure } = state.activations[depth].clone();
            // The closure keeps alive the program that its code is part of.
            closure.into_iter().for_each(|closure| _ = self.constant(closure.into()));
            let mut scope = Scope::new(origin.code.get(), outline, base);
            (scope.closure, scope.caller) = (closure, origin.caller.clone());
            scope.exit = Some((exit, state.activations[depth - 1].result(origins[depth - 1])));
            self.finish_call(&mut scope, origin, target.take())?;
            self.exit(scope);
            self.place(exit);
        }
        self.finish_call(&mut root, origins[0], target)
    }

    /// Translates what follows a call whose result is on top, or else all from `target` on.
    fn finish_call(&mut self, scope: &mut Scope<'_>, origin: &Origin, target: Option<u32>) -> Result<(), Fault> {
        self.origin = origin.clone();
        if let Some(target) = target {
            return self.go_on(scope, origin.pc, target);
        }
        if self.reachable && origin.is_tail_call() {
            self.return_from(scope);
            if scope.exit.is_some() {
                return Ok(());
            }
        }
        self.after_overload(instruction(origin));
        // Importing a module again gives it at once.
        let repeats = self.reachable && matches!(instruction(origin), Op::Import(_));
        self.pop(repeats.into());
        self.go_on(scope, origin.pc, origin.pc + u32::from(!repeats))
    }

    /// Jumps to `target`, and translates all of a function that may run after the instruction at `pc`.
    fn go_on(&mut self, scope: &mut Scope<'_>, pc: u32, target: u32) -> Result<(), Fault> {
        if self.reachable {
            let label = self.new_label(true);
            self.jump(label);
            scope.entry = Some((target, label));
        }
        let (start, len) = (scope.outline.last_cut(pc, scope.depths()), scope.code.function().code.len() as u32);
        if scope.exit.is_some() { self.translate_range(scope, start..len) } else { self.translate_piece(scope, start) }
    }
}
