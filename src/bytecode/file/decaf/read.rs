//! Reading a `.bc` file.

use serde_json::Value;

use super::support::Support;
use super::*;
use crate::bytecode::file::lift::{Lifter, Machine, Place, Step, Tables, at};
use crate::bytecode::file::{Flaw, Instruction, Routine};
use crate::bytecode::{Bytecode, Op, Target};
use crate::source::decode;
use crate::tree::{BinaryOp, Const, Numbers};

/// Translates a file that messages call `name`. The result has yet to be verified.
pub fn read(name: &str, bytes: &[u8]) -> Result<Bytecode, Flaw> {
    let file: Value = serde_json::from_str(&decode(bytes.into()))
        .map_err(|error| format!("it is {}: {error}", if error.is_eof() { "truncated" } else { "not valid JSON" }))?;
    let functions = list(&file, "functions")?.iter().enumerate();
    let in_function = |number| move |flaw| format!("{flaw} of function {number}");
    let arities = functions.clone().map(|(number, it)| number_at(it, "arity").map_err(in_function(number)));
    let arities: Vec<u32> = arities.collect::<Result<_, _>>()?;
    let routines = functions.map(|(number, it)| routine(it, arities[number], &arities).map_err(in_function(number)));
    let routines: Vec<_> = routines.collect::<Result<_, _>>()?;

    let entry = number_at(&file, "entry_index")?;
    if arities.get(entry as usize).is_some_and(|&arity| arity > 0) {
        return Err(format!("function {entry} is the entry, but takes arguments"));
    }
    let machine =
        Decaf { globals: integers(&file, "globals")?, supports: routines.iter().map(Support::matching).collect() };
    Lifter { machine, tables: Tables::default(), routines: &routines, entry }.lift(name, bytes.len())
}

fn expected(what: &str, key: &str) -> Flaw {
    format!("expected {what} as the \"{key}\"")
}

fn list<'a>(object: &'a Value, key: &str) -> Result<&'a Vec<Value>, Flaw> {
    object[key].as_array().ok_or_else(|| expected("a list", key))
}

fn unsigned<T: TryFrom<u64>>(value: &Value) -> Option<T> {
    value.as_u64()?.try_into().ok()
}

fn number_at(object: &Value, key: &str) -> Result<u32, Flaw> {
    unsigned(&object[key]).ok_or_else(|| expected("a count", key))
}

fn list_of<T>(object: &Value, key: &str, what: &str, each: fn(&Value) -> Option<T>) -> Result<Vec<T>, Flaw> {
    let items = list(object, key)?.iter().enumerate();
    items
        .map(|(index, item)| each(item).ok_or_else(|| format!("expected {what} at index {index} in the \"{key}\"")))
        .collect()
}

/// Integers, cut to 32 bits as a literal in a program would be.
fn integers(object: &Value, key: &str) -> Result<Vec<i32>, Flaw> {
    list_of(object, key, "a 64-bit integer", |item| Some(item.as_number()?.as_i128()? as i32))
}

fn routine(function: &Value, arity: u32, arities: &[u32]) -> Result<Routine, Flaw> {
    let name = function["name"].as_str().ok_or_else(|| expected("a string", "name"))?.into();
    let locals = number_at(function, "num_locals")?.max(arity);
    let chunk = &function["chunk"];
    let (bytes, constants) = (list_of::<u8>(chunk, "code", "a byte", unsigned)?, integers(chunk, "constants")?);
    let lines: Vec<u32> = list_of(chunk, "lines", "a line number", unsigned)?;
    if lines.len() != bytes.len() {
        return Err(expected("a line for each byte of code", "lines"));
    }

    let (mut code, mut offsets) = (Vec::new(), vec![0]);
    while let Some(rest @ [opcode, ..]) = bytes.get(offsets[code.len()]..) {
        let (opcode, offset) = (*opcode, offsets[code.len()]);
        let operand = operand(rest, &constants, arities).map_err(|flaw| format!("{flaw}, at byte {offset}"))?;
        code.push(Instruction { opcode, operand, line: lines[offset] });
        offsets.push(offset + width(opcode));
    }
    for (index, jump) in code.iter_mut().enumerate().filter(|(_, it)| jumps(it.opcode)) {
        let astray = |_| at(format_args!("no instruction starts at byte {}, where a jump leads", jump.operand), index);
        jump.operand = offsets.binary_search(&(jump.operand as usize)).map_err(astray)? as u32;
    }
    Ok(Routine { name, arity, locals, code })
}

/// The operand of the instruction that `bytes` start with.
fn operand(bytes: &[u8], constants: &[i32], arities: &[u32]) -> Result<u32, Flaw> {
    let instruction = bytes.get(..width(bytes[0])).ok_or("an instruction is cut short")?;
    let &[opcode, high, low, ref count @ ..] = instruction else { return Ok(0) };
    let number = usize::from(u16::from_be_bytes([high, low]));
    match (opcode, count, arities.get(number)) {
        (PUSH_CONST, ..) => constants
            .get(number)
            .map(|value| value.cast_unsigned())
            .ok_or_else(|| format!("there is no constant {number}")),
        (CALL, &[count], Some(&arity)) if arity != u32::from(count) => {
            Err(format!("function {number} takes {arity} arguments, but is given {count}"))
        }
        _ => Ok(number as u32),
    }
}

struct Decaf {
    globals: Vec<i32>,
    /// For each function, the support function that it is.
    supports: Vec<Option<Support>>,
}

impl Decaf {
    fn support(&self, instruction: Instruction) -> Option<Support> {
        *self.supports.get(instruction.operand as usize).filter(|_| instruction.opcode == CALL)?
    }

    /// The comparison that stands for a call, if only a jump uses the result.
    fn comparison(&self, call: Option<Instruction>, next: Option<Instruction>) -> Option<Op> {
        next.filter(|next| next.opcode == JMP_IF_FALSE)?;
        match self.support(call?)? {
            Support::AtLeast => Some(Op::GreaterOrEqual(Numbers::Wrap32)),
            Support::AtMost => Some(Op::LessOrEqual(Numbers::Wrap32)),
            Support::Wrap | Support::Divide => None,
        }
    }
}

impl Machine for Decaf {
    const UNSET: Const = Const::Int(0);
    const END: Option<Step> = None;

    fn jumps(opcode: u8) -> bool {
        jumps(opcode)
    }

    fn steps(&self, place: Place, tables: &mut Tables) -> Result<Vec<Step>, Flaw> {
        let Instruction { opcode, operand, .. } = place.this;
        let mut global = || match self.globals.get(operand as usize) {
            Some(&initial) => Ok(tables.global(operand, Some(Const::Int(initial.into())))),
            None => Err(format!("there is no global {operand}")),
        };
        let ops = match opcode {
            LOAD_LOCAL => return Ok(vec![Step::Get(operand)]),
            STORE_LOCAL => return Ok(vec![Step::Set(operand)]),
            CALL if let Some(comparison) = self.comparison(Some(place.this), place.after) => vec![comparison],
            CALL => match self.support(place.this) {
                Some(Support::Wrap) => vec![],
                Some(Support::Divide) => vec![Op::Divide(Numbers::Wrap32)],
                _ => return Ok(vec![Step::Call(operand)]),
            },
            LOAD_GLOBAL => vec![Op::GetGlobal(global()?)],
            STORE_GLOBAL => vec![Op::SetGlobal(global()?)],
            PUSH_CONST => vec![tables.constant(Const::Int(operand.cast_signed().into()))],
            JMP => vec![Op::Jump(Target(operand))],
            JMP_IF_FALSE if self.comparison(place.before, Some(place.this)).is_some() => {
                vec![Op::JumpIfFalse(Target(operand))]
            }
            JMP_IF_FALSE => vec![Op::NonZero, Op::JumpIfFalse(Target(operand))],
            RET => vec![Op::Return],
            PRINT => vec![tables.builtin("decaf.%print", 1), Op::Pop(1)],
            POP => vec![Op::Pop(1)],
            HALT => vec![Op::Halt],
            _ if let Some(row) = OPERATORS.iter().find(|row| row.0 == opcode) => {
                vec![Op::binary(BinaryOp::Arithmetic(row.1, Numbers::Wrap32))]
            }
            _ => return Err(format!("there is no opcode {opcode}")),
        };
        Ok(ops.into_iter().map(Step::Op).collect())
    }
}
