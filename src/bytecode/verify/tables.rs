//! The checks that need no knowledge of the stack: promises 1 to 3 of [`Verified`](super::Verified).

use super::{MAX_DEPTH, VerifyError, require};
use crate::bytecode::{Bytecode, Function, Op, OperandKind};
use crate::library::sequence::{LONGEST_TUPLE, MOST_UNPACKED};
use crate::tree::{Const, Visibility};

/// Checks the constants, globals and modules. Gives, for each function, whether it is a module's body.
pub fn check_program(bytecode: &Bytecode) -> Result<Vec<bool>, VerifyError> {
    let initial_values = bytecode.globals.iter().filter_map(|global| global.initial.as_ref());
    for constant in bytecode.constants.iter().chain(initial_values) {
        if let Const::Text(text) = constant {
            check_id(bytecode, OperandKind::Text, text.0)?;
        }
    }

    let mut seen = foldhash::HashSet::with_capacity_and_hasher(bytecode.globals.len(), Default::default());
    for global in &bytecode.globals {
        check_id(bytecode, OperandKind::Text, global.name.0)?;
        if let Visibility::Module(module) = global.visibility {
            check_id(bytecode, OperandKind::Module, module.0)?;
        }
        let name = &bytecode.texts[global.name];
        require!(seen.insert((global.name, global.visibility)), "there are two globals named {name:?}");
    }

    require!(!bytecode.modules.is_empty(), "there is no module to run");
    let mut is_body = vec![false; bytecode.functions.len()];
    for module in &bytecode.modules {
        check_id(bytecode, OperandKind::Function, module.body.0)?;
        let shared = std::mem::replace(&mut is_body[module.body.index()], true);
        require!(!shared, "two modules have function {} as their body", module.body.0);
    }
    Ok(is_body)
}

/// Checks a function's header, and each of its instructions taken alone.
pub fn check_function(bytecode: &Bytecode, id: usize, is_body: &[bool]) -> Result<(), VerifyError> {
    let function = &bytecode.functions[id];
    check_id(bytecode, OperandKind::Text, function.name.0)?;
    check_id(bytecode, OperandKind::Module, function.module.0)?;
    require!(function.params < MAX_DEPTH, "a function may have at most {} parameters", MAX_DEPTH - 1);
    require!(function.captures <= MAX_DEPTH, "a function may capture at most {MAX_DEPTH} values");
    require!(!function.rest || function.params > 0, "'rest' needs a parameter to take the arguments");
    require!(function.optional <= if function.rest { 0 } else { function.params }, "too many parameters are optional");
    require!(!function.code.is_empty(), "the function has no instructions");
    require!(u32::try_from(function.code.len()).is_ok(), "the function has too many instructions");
    require!(function.spans.len() == function.code.len(), "the line information does not match the instructions");
    if is_body[id] {
        require!(function.arguments() == 0 && function.captures == 0, "a module's body takes and captures nothing");
    }
    for (index, &op) in function.code.iter().enumerate() {
        check_instruction(bytecode, function, op, is_body[id], is_body).map_err(|error| error.at(index))?;
    }
    Ok(())
}

#[inline]
fn check_instruction(
    bytecode: &Bytecode,
    function: &Function,
    op: Op,
    in_body: bool,
    is_body: &[bool],
) -> Result<(), VerifyError> {
    let mut stray = None;
    op.for_each_operand(|kind, id| {
        let limit = if kind == OperandKind::Target { function.code.len() } else { table_length(bytecode, kind) };
        if id as usize >= limit {
            stray = Some((kind, id));
        }
    });
    if let Some((kind, id)) = stray {
        return Err(missing(kind, id));
    }
    match op {
        Op::CallBuiltin(id, _) => {
            require!(matches!(bytecode.constants[id.index()], Const::Builtin(_)), "the constant is not a built-in");
        }
        Op::Closure(id, count) => {
            let captures = bytecode.functions[id.index()].captures;
            require!(!is_body[id.index()], "a module's body cannot be made a closure");
            require!(count == captures, "the function captures {captures} values, but the closure is given {count}");
        }
        Op::GetCapture(index) => require!(index < function.captures, "there is no capture {index}"),
        Op::Callee | Op::TailCall(_) | Op::TailApply => {
            require!(!in_body, "'{}' cannot be used in a module's body", op.opcode().mnemonic);
        }
        Op::Tuple(count) => {
            require!(count as usize <= LONGEST_TUPLE, "a tuple may have at most {LONGEST_TUPLE} elements")
        }
        Op::Unpack(count) => {
            require!((1..=MOST_UNPACKED).contains(&count), "from 1 to {MOST_UNPACKED} values may be unpacked")
        }
        Op::Import(module) => require!(module.0 != 0, "the main module cannot be imported"),
        _ => {}
    }
    Ok(())
}

/// The length of the program's table that an operand of this kind points into, if there is one.
#[inline]
fn table_length(bytecode: &Bytecode, kind: OperandKind) -> usize {
    match kind {
        OperandKind::Const => bytecode.constants.len(),
        OperandKind::Text => bytecode.texts.iter().len(),
        OperandKind::Global => bytecode.globals.len(),
        OperandKind::Function => bytecode.functions.len(),
        OperandKind::Module => bytecode.modules.len(),
        OperandKind::Count | OperandKind::Slot | OperandKind::Target | OperandKind::Word(_) => usize::MAX,
    }
}

fn check_id(bytecode: &Bytecode, kind: OperandKind, id: u32) -> Result<(), VerifyError> {
    if (id as usize) < table_length(bytecode, kind) { Ok(()) } else { Err(missing(kind, id)) }
}

fn missing(kind: OperandKind, id: u32) -> VerifyError {
    VerifyError::new(format!("there is no {} {id}", kind.noun()))
}
