//! Functions that a written file carries, so that it prints the same on both machines.
//!
//! The original machine has unbounded integers, floors its quotients and cannot compare. Each function here gives
//! Decaf's result under those rules, and also under Weft's, where integers wrap and quotients are truncated. So when
//! Weft meets one in a file, it may use its own instruction instead.

use super::*;
use crate::bytecode::file::{Instruction, Routine};

/// One of the functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Support {
    /// Cuts a number to 32 bits.
    Wrap,
    /// Divides, towards zero. The result has yet to be cut.
    Divide,
    /// Gives 1 if the first argument is at least the second, else 0.
    AtLeast,
    /// Gives 1 if the first argument is at most the second, else 0.
    AtMost,
}

type Code = Vec<(u8, u32)>;

const HALF_WORD: (u8, u32) = (PUSH_CONST, 1 << 16);
const LARGE: (u8, u32) = (PUSH_CONST, 1 << 30);
const LEAST: (u8, u32) = (PUSH_CONST, i32::MIN.cast_unsigned());

/// Divides by 2^32, which leaves nothing of a truncated 32-bit number, but -1 of a floored negative one.
const HIGH_WORD: [(u8, u32); 4] = [HALF_WORD, (DIV, 0), HALF_WORD, (DIV, 0)];

fn load(local: u32) -> (u8, u32) {
    (LOAD_LOCAL, local)
}

/// `x - (x + 2^31) / 2^32 * 2^32`.
fn wrap() -> Code {
    let scale_and_subtract = [HALF_WORD, (MUL, 0), HALF_WORD, (MUL, 0), (SUB, 0), (RET, 0)];
    [&[load(0), load(0), LEAST, (SUB, 0)][..], &HIGH_WORD, &scale_and_subtract].concat()
}

/// A floored quotient is one too small if it is negative and leaves a remainder.
fn divide() -> Code {
    let quotient = [load(0), load(1), (DIV, 0), (STORE_LOCAL, 2)];
    let remainder = [load(0), load(2), load(1), (MUL, 0), (SUB, 0)];
    let corrected = [&[load(2), load(2)][..], &HIGH_WORD, &[(SUB, 0), (RET, 0)]].concat();
    let if_exact = (JMP_IF_FALSE, (quotient.len() + remainder.len() + 1 + corrected.len()) as u32);
    [&quotient[..], &remainder, &[if_exact], &corrected, &[load(2), (RET, 0)]].concat()
}

/// The difference of the upper halves, or else of the whole numbers, is small and has the right sign. With 2^30 added
/// it is positive, so that both machines divide it alike.
fn at_least(a: u32, b: u32) -> Code {
    let upper = [load(a), HALF_WORD, (DIV, 0), load(b), HALF_WORD, (DIV, 0), (SUB, 0), (STORE_LOCAL, 2), load(2)];
    let test = [LARGE, (ADD, 0), LARGE, (DIV, 0), (RET, 0)];
    let if_level = (JMP_IF_FALSE, (upper.len() + 2 + test.len()) as u32);
    [&upper[..], &[if_level, load(2)], &test, &[load(a), load(b), (SUB, 0)], &test].concat()
}

impl Support {
    /// The function, with all its code on line 0.
    pub fn routine(self) -> Routine {
        let (name, arity, locals, code) = match self {
            Self::Wrap => ("<wrap>", 1, 1, wrap()),
            Self::Divide => ("<divide>", 2, 3, divide()),
            Self::AtLeast => ("<at least>", 2, 3, at_least(0, 1)),
            Self::AtMost => ("<at most>", 2, 3, at_least(1, 0)),
        };
        let code = code.into_iter().map(|(opcode, operand)| Instruction { opcode, operand, line: 0 }).collect();
        Routine { name: name.into(), arity, locals, code }
    }

    /// The one that a file's function is in every detail, if any.
    pub fn matching(routine: &Routine) -> Option<Self> {
        let all = [Self::Wrap, Self::Divide, Self::AtLeast, Self::AtMost];
        all.into_iter().find(|support| routine.name.starts_with('<') && support.routine() == *routine)
    }
}
