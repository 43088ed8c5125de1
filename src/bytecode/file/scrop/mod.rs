//! `.sbc` and `.sasm`, the bytecode and the assembly text of scrop's machine.
//!
//! An instruction is two little-endian words: an opcode and an immediate. The machine has one stack and no calls, and
//! it jumps only forwards.

mod assemble;
mod read;

pub use assemble::assemble;
pub use read::read;

use Meaning::*;

/// What an instruction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Meaning {
    /// Pushes the value that its immediate encodes.
    Load,
    /// Skips so many instructions.
    Jump,
    /// The same, if the value that it pops is true.
    Branch,
    /// Pushes the value that is so far from the bottom of the stack.
    Get,
    Forget,
    /// Drops so many values from under the top one.
    Fall,
    /// A built-in with a fixed number of arguments, of which the last is on top.
    Fixed(&'static str, u32),
    /// One that is told its number of arguments, of which the first is on top.
    Counted(&'static str),
    /// Writes the one value that is left, if there is one.
    Done,
}

const DONE: u64 = 0xd0d_0000;

const INSTRUCTIONS: [(&str, u64, Meaning); 34] = [
    ("LOAD", 0x10a_d000, Load),
    ("JUMP", 0x70a_d000, Jump),
    ("CJUMP", 0xca_7000, Branch),
    ("GET", 0x9e_7000, Get),
    ("FORGET", 0x49e_7000, Forget),
    ("FALL", 0xfa1_1000, Fall),
    ("ADD1", 0xadd_1000, Fixed("1+", 1)),
    ("SUB1", 0x50b_1000, Fixed("1-", 1)),
    ("ADD", 0xad_d000, Counted("+")),
    ("SUB", 0x50_b000, Counted("-")),
    ("MUL", 0xa5_5000, Counted("*")),
    ("LT", 0x170_0000, Counted("<")),
    ("EQ", 0xe3e_3000, Counted("=")),
    ("EQP", 0x3e3_e000, Counted("eq?")),
    ("ZEROP", 0xeee_e000, Fixed("zero?", 1)),
    ("INTEGERP", 0x123_4000, Fixed("integer?", 1)),
    ("BOOLEANP", 0xb00_1000, Fixed("boolean?", 1)),
    ("CHARP", 0xcac_a000, Fixed("char?", 1)),
    ("NULLP", 0x432_1000, Fixed("null?", 1)),
    ("NOT", 0x777_7000, Fixed("not", 1)),
    ("INTTOCHAR", 0x170_c000, Fixed("integer->char", 1)),
    ("CHARTOINT", 0xc70_1000, Fixed("char->integer", 1)),
    ("CONS", 0xc0c_0000, Fixed("cons", 2)),
    ("CAR", 0xca0_0000, Fixed("car", 1)),
    ("CDR", 0xcd0_0000, Fixed("cdr", 1)),
    ("STRING", 0x571_f000, Counted("string")),
    ("STRINGREF", 0x571_e000, Fixed("string-ref", 2)),
    ("STRINGSET", 0x571_5000, Fixed("string-set!", 3)),
    ("STRINGAPPEND", 0x571_a000, Counted("string-append")),
    ("VECTOR", 0x5ec_f000, Counted("vector")),
    ("VECTORREF", 0x5ec_e000, Fixed("vector-ref", 2)),
    ("VECTORSET", 0x5ec_5000, Fixed("vector-set!", 3)),
    ("VECTORAPPEND", 0x5ec_a000, Counted("vector-append")),
    ("", DONE, Done),
];

/// The immediates that stand for one value each. An integer is shifted by two bits, and a character by eight.
const TRUE: u64 = 0x9f;
const FALSE: u64 = 0x1f;
const NULL: u64 = 0x2f;
const UNSPECIFIED: u64 = u64::MAX;
const CHARACTER_TAG: u64 = 0x0f;

fn meaning_of(opcode: u64) -> Option<Meaning> {
    INSTRUCTIONS.iter().find(|(_, known, _)| *known == opcode).map(|(.., meaning)| *meaning)
}

/// Whether a file starts with an opcode, as no text does.
pub fn is_start(bytes: &[u8]) -> bool {
    bytes.first_chunk().is_some_and(|word| meaning_of(u64::from_le_bytes(*word)).is_some())
}
