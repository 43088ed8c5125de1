//! Deoptimisation: new code for a frame that is waiting in a call, when a global that its old code folded has changed.
//!
//! If a host function can set globals, each call records the [state](FrameState) of the abstract stack. Inlined functions
//! live on that stack, so the frame stays as it is: the new code finishes each of them in turn, and then its own function.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Builder;
use super::outline::Outline;
use super::translate::Scope;
use crate::bytecode::Op;
use crate::heap::{Closure, Gc};
use crate::library::Fault;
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
    /// The position that takes the result of its call at `origin`.
    fn result(&self, origin: &Origin) -> u32 {
        let (code, pc) = (origin.code.get(), origin.pc as usize);
        self.base + code.unit().program.depths(code.id)[pc] - code.function().code[pc].effect().0 as u32
    }
}

/// What it takes to go on from a call, whatever the globals are by then.
pub struct FrameState {
    /// From the outermost. The call's origin says where each has got to.
    activations: Vec<Activation>,
    delayed: Vec<(u32, Arg)>,
    /// The slots that the bytecode may yet read, even where folding has made that dead code.
    pub live: SmallVec<[Offset; 8]>,
}

/// How a call has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// With its result in its sink.
    Returned,
    /// With a thrown value in the slot of its landing.
    Caught,
}

impl Builder<'_> {
    /// The functions that are under way, from the innermost, and where each has got to.
    pub(super) fn under_way(&self) -> impl Iterator<Item = (&Origin, &Activation)> {
        self.origin.chain().zip(self.activations.iter().rev())
    }

    /// The state for a call that the present instruction makes.
    pub(super) fn frame_state(&self) -> Rc<FrameState> {
        let mut live = SmallVec::new();
        for (origin, activation) in self.under_way() {
            let reads = activation.outline.reads(origin.code.get(), origin.pc);
            let positions = (activation.base..activation.result(origin)).filter(|at| reads.has(at - activation.base));
            live.extend(positions.filter_map(|position| self.get(position).slot()));
            if reads.has_closure() && activation.closure.is_none() {
                live.extend(if origin.caller.is_none() {
                    Some(CLOSURE)
                } else {
                    self.inlined_callee(activation.base).slot()
                });
            }
        }
        let end = self.activations.last().map_or(0, |activation| activation.result(&self.origin));
        let delayed = self.delayed.iter().copied().filter(|(position, _)| *position < end).collect();
        Rc::new(FrameState { activations: self.activations.to_vec(), delayed, live })
    }

    /// Translates all that is left to do in a frame after one of its calls.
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
        let result = state.activations[origins.len() - 1].result(&call.origin);
        self.place_open(entry, result + 1);
        // The result may have been sent straight to the variable that it is for.
        if let Some(sink) = call.writes(true).filter(|sink| *sink != self.slot(result)) {
            self.emit(Operation::Move, smallvec![Arg::Slot(sink)], Sink::Slot(self.slot(result)));
        }
        for &(position, arg) in &state.delayed {
            let arg = arg.constant().map_or(arg, |value| self.constant(value));
            self.delayed.push((position, arg));
        }
        self.landing = catch.map(|catch| self.landing_of(&mut root, catch));

        for depth in (1..origins.len()).rev() {
            let (origin, exit) = (origins[depth], self.new_label(false));
            let Activation { outline, base, closure } = state.activations[depth].clone();
            // The closure keeps alive the program that its code is part of.
            closure.into_iter().for_each(|closure| _ = self.constant(closure.into()));
            let mut scope = Scope::new(origin.code.get(), outline, base);
            (scope.closure, scope.caller) = (closure, origin.caller.clone());
            scope.exit = Some((exit, state.activations[depth - 1].result(origins[depth - 1])));
            self.finish_call(&mut scope, origin)?;
            self.exit(scope);
            self.place(exit);
        }
        self.finish_call(&mut root, origins[0])
    }

    /// Translates what follows a call whose result is on top.
    fn finish_call(&mut self, scope: &mut Scope<'_>, origin: &Origin) -> Result<(), Fault> {
        self.origin = origin.clone();
        let op = scope.code.function().code[origin.pc as usize];
        if self.reachable && origin.is_tail_call() {
            self.return_from(scope);
            if scope.exit.is_some() {
                return Ok(());
            }
        }
        // Importing a module again gives it at once.
        let repeats = self.reachable && matches!(op, Op::Import(_));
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
