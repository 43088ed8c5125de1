//! Reading a `.zirc` file.

use super::*;
use crate::bytecode::file::cursor::Cursor;
use crate::bytecode::file::lift::{Lifter, Machine, Place, Step, Tables};
use crate::bytecode::file::lower::OPERAND_LIMIT;
use crate::bytecode::file::{Flaw, Instruction, Routine};
use crate::bytecode::{Bytecode, Op, Target};
use crate::tree::Const;

/// Translates a file that messages call `name`. The result has yet to be verified.
pub fn read(name: &str, bytes: &[u8]) -> Result<Bytecode, Flaw> {
    let mut cursor = Cursor::after(MAGIC, bytes)?;
    let version = cursor.byte("the version")?;
    if version != VERSION {
        return Err(cursor.flaw(format_args!("it has version {version}, and only version {VERSION} is known")));
    }
    let mut tables = Tables::default();
    let constants = (0..count(&mut cursor, "constants")?).map(|_| constant(&mut cursor, &mut tables));
    let machine = Zircon { constants: constants.collect::<Result<_, _>>()? };
    let routines = (0..count(&mut cursor, "functions")?).map(|number| routine(&mut cursor, number));
    let routines: Vec<_> = routines.collect::<Result<_, _>>()?;
    cursor.finish()?;
    Lifter { machine, tables, routines: &routines, entry: 0 }.lift(name, bytes.len())
}

fn count(cursor: &mut Cursor<'_>, things: &str) -> Result<u32, Flaw> {
    let count = cursor.word(&format!("the number of {things}"))?;
    cursor.check_count(count, things)
}

fn constant(cursor: &mut Cursor<'_>, tables: &mut Tables) -> Result<Const, Flaw> {
    Ok(match cursor.byte("a constant")? {
        TAG_NUMBER => Const::Float(f64::from_le_bytes(cursor.array("a number")?)),
        TAG_BOOLEAN => Const::Bool(cursor.byte("a boolean")? != 0),
        TAG_STRING => {
            let length = u16::from_le_bytes(cursor.array("a string")?);
            Const::Text(tables.texts.intern(cursor.text(length.into(), "a string")?))
        }
        other => return Err(cursor.flaw(format_args!("there is no kind of constant {other}"))),
    })
}

fn routine(cursor: &mut Cursor<'_>, number: u32) -> Result<Routine, Flaw> {
    let arity = cursor.word("a function")?;
    if arity > OPERAND_LIMIT {
        return Err(cursor.flaw(format_args!("a function cannot take {} arguments", arity.cast_signed())));
    }
    let length = count(cursor, "instructions")?;
    let code = (0..length).map(|_| {
        let opcode = cursor.byte("an instruction")?;
        let operand = if has_operand(opcode) { u16::from_le_bytes(cursor.array("an operand")?).into() } else { 0 };
        Ok(Instruction { opcode, operand: if jumps(opcode) { length.min(operand) } else { operand }, line: 0 })
    });
    let code = code.collect::<Result<_, Flaw>>()?;
    Ok(Routine { name: format!("function{number}"), arity, locals: OPERAND_LIMIT, code })
}

struct Zircon {
    constants: Vec<Const>,
}

fn operator(opcode: u8) -> Option<BinaryOp> {
    OPERATORS.iter().find(|row| row.0 == opcode).map(|row| row.1)
}

fn gives_boolean(opcode: u8) -> bool {
    matches!(opcode, AND | OR | NOT) || matches!(operator(opcode), Some(BinaryOp::Order(..) | BinaryOp::Equal(_)))
}

impl Zircon {
    fn constant(&self, index: u32) -> Result<Const, Flaw> {
        self.constants.get(index as usize).copied().ok_or_else(|| format!("there is no constant {index}"))
    }

    fn property(&self, index: u32) -> Result<Const, Flaw> {
        let name = Some(self.constant(index)?).filter(|name| matches!(name, Const::Text(_)));
        name.ok_or_else(|| format!("constant {index} names a property, but is not a string"))
    }
}

impl Machine for Zircon {
    const UNSET: Const = Const::Unspecified;
    const END: Option<Step> = Some(Step::ReturnAny);

    fn jumps(opcode: u8) -> bool {
        jumps(opcode)
    }

    fn steps(&self, place: Place, tables: &mut Tables) -> Result<Vec<Step>, Flaw> {
        let Instruction { opcode, operand, .. } = place.this;
        let on_boolean = |op| match place.before {
            Some(before) if gives_boolean(before.opcode) => vec![op],
            _ => vec![Op::Boolean, op],
        };
        let mut ops = match opcode {
            GET_LOCAL => return Ok(vec![Step::Get(operand)]),
            SET_LOCAL => return Ok(vec![Step::Set(operand)]),
            CALL => return Ok(vec![Step::Call(operand)]),
            RETURN => return Ok(vec![Step::ReturnAny]),
            PUSH_CONST => vec![tables.constant(self.constant(operand)?)],
            PUSH_NIL => vec![tables.constant(Const::Nil)],
            POP => vec![Op::Pop(1)],
            DUP => vec![Op::Dup],
            SWAP => vec![Op::Swap],
            NEGATE => vec![Op::Negate(Numbers::Float)],
            NOT => on_boolean(Op::Not),
            JUMP => vec![Op::Jump(Target(operand))],
            JUMP_IF_TRUE => on_boolean(Op::JumpIfTrue(Target(operand))),
            JUMP_IF_FALSE => on_boolean(Op::JumpIfFalse(Target(operand))),
            GET_GLOBAL => vec![Op::GetGlobal(tables.global(operand, None))],
            SET_GLOBAL => vec![Op::DefineGlobal(tables.global(operand, None))],
            NEW_OBJECT => vec![Op::Map(0)],
            GET_PROPERTY => vec![tables.constant(self.property(operand)?), tables.builtin("quartz.%get_property", 2)],
            SET_PROPERTY => {
                vec![tables.constant(self.property(operand)?), Op::Swap, tables.builtin("quartz.%set_property", 3)]
            }
            HALT => vec![Op::Halt],
            _ if let Some(operator) = operator(opcode) => vec![Op::binary(operator)],
            _ if let Some(&(_, name, count)) = BUILTINS.iter().find(|row| row.0 == opcode) => {
                vec![tables.builtin(name, count)]
            }
            _ => return Err(format!("there is no opcode {opcode:#04x}")),
        };
        if matches!(opcode, PRINT | SET_ELEMENT | SET_PROPERTY) {
            ops.push(Op::Pop(1));
        }
        Ok(ops.into_iter().map(Step::Op).collect())
    }
}
