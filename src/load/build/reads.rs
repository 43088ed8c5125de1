//! Liveness on bytecode: which positions of its stack a function may still read, whatever its globals turn out to be.

use crate::bytecode::{Flow, Op, UNREACHABLE};
use crate::heap::Code;

/// The bit for the running closure. Positions from this one up are not followed, and always count as read.
const CLOSURE: u32 = u128::BITS - 1;
/// How many sweeps the analysis may take, after which everything counts as read.
const MOST_SWEEPS: usize = 64;

/// What an instruction, or one that may come after it, reads before writing it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Reads(u128);

impl Reads {
    /// Whether that includes the value at a position.
    pub fn has(self, position: u32) -> bool {
        position >= CLOSURE || self.0 & bit(position) != 0
    }

    /// Whether that includes the running closure.
    pub fn has_closure(self) -> bool {
        self.0 >> CLOSURE != 0
    }
}

fn bit(position: u32) -> u128 {
    if position < CLOSURE { 1 << position } else { 0 }
}

/// The bits of the positions from this one up.
fn from(position: u32) -> u128 {
    (1 << CLOSURE) - (1 << position.min(CLOSURE))
}

/// The reads from each instruction on.
pub fn analyse(code: &Code) -> Vec<Reads> {
    let mut reads = vec![Reads::default(); code.function().code.len()];
    if (0..MOST_SWEEPS).all(|_| sweep(code, &mut reads)) {
        reads.fill(Reads(u128::MAX));
    }
    reads
}

/// Carries the sets backwards through all the code once, and tells whether another sweep is needed.
fn sweep(code: &Code, reads: &mut [Reads]) -> bool {
    let program = &code.unit().program;
    let mut has_changed = false;
    let instructions = code.function().code.iter().zip(program.depths(code.id)).enumerate();
    for (pc, (&op, &depth)) in instructions.rev().filter(|(_, (_, depth))| **depth != UNREACHABLE) {
        let after = match op.flow() {
            Flow::Onward => reads[pc + 1].0,
            Flow::Branch(target) => reads[pc + 1].0 | reads[target.index()].0,
            Flow::Jump(target) => reads[target.index()].0,
            Flow::Leave => 0,
        };
        let popped = from(depth - op.effect().0 as u32);
        let kept = after & !popped;
        let before = match op {
            Op::Pop(_) => kept,
            Op::Slide(_) => kept | bit(depth - 1),
            Op::GetLocal(slot) => kept | bit(slot.0),
            Op::SetLocal(slot) => kept & !bit(slot.0) | bit(depth - 1),
            Op::GetCapture(_) | Op::Callee => kept | 1 << CLOSURE,
            _ => kept | popped & !from(depth),
        };
        let caught = program.catch(code.id, pc).map_or(0, |catch| reads[catch.target.index()].0 & !from(catch.depth));
        has_changed |= std::mem::replace(&mut reads[pc].0, before | caught) != before | caught;
    }
    has_changed
}
