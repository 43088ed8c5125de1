//! `.zirc`, the format of the Zircon machine, to which Quartz was first compiled.

mod read;
mod write;

pub use read::read;
pub use write::write;

use crate::tree::{Arithmetic, BinaryOp, Equality, Numbers, Order};

/// The first bytes of a file.
pub const MAGIC: &[u8] = b"ZRCN";
const VERSION: u8 = 1;

const TAG_NUMBER: u8 = 1;
const TAG_BOOLEAN: u8 = 2;
const TAG_STRING: u8 = 3;

const PUSH_CONST: u8 = 0x01;
const POP: u8 = 0x02;
const DUP: u8 = 0x03;
const SWAP: u8 = 0x04;
const PUSH_NIL: u8 = 0x05;
const NEGATE: u8 = 0x15;
const AND: u8 = 0x20;
const OR: u8 = 0x21;
const NOT: u8 = 0x22;
const JUMP: u8 = 0x40;
const JUMP_IF_TRUE: u8 = 0x41;
const JUMP_IF_FALSE: u8 = 0x42;
const PRINT: u8 = 0x60;
const GET_LOCAL: u8 = 0x70;
const SET_LOCAL: u8 = 0x71;
const GET_GLOBAL: u8 = 0x72;
const SET_GLOBAL: u8 = 0x73;
const CALL: u8 = 0x80;
const RETURN: u8 = 0x81;
const NEW_ARRAY: u8 = 0x90;
const GET_ELEMENT: u8 = 0x91;
const SET_ELEMENT: u8 = 0x92;
const ARRAY_LENGTH: u8 = 0x93;
const NEW_OBJECT: u8 = 0xa0;
const GET_PROPERTY: u8 = 0xa1;
const SET_PROPERTY: u8 = 0xa2;
const HALT: u8 = 0xff;

/// The opcodes that are one of the tree's operators.
const OPERATORS: [(u8, BinaryOp); 10] = [
    (0x10, BinaryOp::Arithmetic(Arithmetic::Add, Numbers::Float)),
    (0x11, BinaryOp::Arithmetic(Arithmetic::Subtract, Numbers::Float)),
    (0x12, BinaryOp::Arithmetic(Arithmetic::Multiply, Numbers::Float)),
    (0x13, BinaryOp::Arithmetic(Arithmetic::Divide, Numbers::Float)),
    (0x14, BinaryOp::Arithmetic(Arithmetic::Remainder, Numbers::Float)),
    (0x30, BinaryOp::Equal(Equality::Reflexive)),
    (0x31, BinaryOp::Order(Order::Greater, Numbers::Float)),
    (0x32, BinaryOp::Order(Order::Less, Numbers::Float)),
    (0x33, BinaryOp::Order(Order::GreaterOrEqual, Numbers::Float)),
    (0x34, BinaryOp::Order(Order::LessOrEqual, Numbers::Float)),
];

/// The opcodes that are a call of a built-in: its name, and its number of arguments.
const BUILTINS: [(u8, &str, u32); 7] = [
    (AND, "quartz.%and", 2),
    (OR, "quartz.%or", 2),
    (PRINT, "quartz.%print", 1),
    (NEW_ARRAY, "quartz.%array", 1),
    (GET_ELEMENT, "quartz.%get_element", 2),
    (SET_ELEMENT, "quartz.%set_element", 3),
    (ARRAY_LENGTH, "quartz.%length", 1),
];

fn jumps(opcode: u8) -> bool {
    matches!(opcode, JUMP | JUMP_IF_TRUE | JUMP_IF_FALSE)
}

fn has_operand(opcode: u8) -> bool {
    jumps(opcode) || matches!(opcode, PUSH_CONST | GET_LOCAL..=SET_GLOBAL | CALL | GET_PROPERTY | SET_PROPERTY)
}
