//! `.bc`, the JSON format of the original Decaf machine.

mod read;
mod support;
mod write;

pub use read::read;
pub use write::write;

use crate::tree::Arithmetic;

const PUSH_CONST: u8 = 0;
const LOAD_LOCAL: u8 = 1;
const STORE_LOCAL: u8 = 2;
const LOAD_GLOBAL: u8 = 3;
const STORE_GLOBAL: u8 = 4;
const ADD: u8 = 5;
const SUB: u8 = 6;
const MUL: u8 = 7;
const DIV: u8 = 8;
const JMP: u8 = 9;
const JMP_IF_FALSE: u8 = 10;
const CALL: u8 = 11;
const RET: u8 = 12;
const PRINT: u8 = 13;
const POP: u8 = 14;
const HALT: u8 = 15;

/// The opcodes that are one of the tree's operators.
const OPERATORS: [(u8, Arithmetic); 4] =
    [(ADD, Arithmetic::Add), (SUB, Arithmetic::Subtract), (MUL, Arithmetic::Multiply), (DIV, Arithmetic::Divide)];

fn jumps(opcode: u8) -> bool {
    matches!(opcode, JMP | JMP_IF_FALSE)
}

/// How many bytes an instruction takes. Between the file and the tree, the operand of `PUSH_CONST` is the value itself.
fn width(opcode: u8) -> usize {
    match opcode {
        CALL => 4,
        PUSH_CONST..=STORE_GLOBAL | JMP | JMP_IF_FALSE => 3,
        _ => 1,
    }
}

/// Whether a text starts as a `.bc` file does: with a JSON object, and one of the format's keys.
pub fn is_start(text: &str) -> bool {
    let Some(inside) = text.trim_start().strip_prefix('{') else { return false };
    let key = inside.split_once(':').map(|(key, _)| key.trim());
    matches!(key, Some(r#""functions""# | r#""globals""# | r#""entry_index""#))
}
