//! Writing a Decaf program as a `.bc` file.

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use serde_json::{Value, json};

use super::support::Support;
use super::*;
use crate::bytecode::file::Routine;
use crate::bytecode::file::lower::{Dialect, Lowered, Lowering, Opcodes, lower};
use crate::tree::{BinaryOp, Const, Expr, ExprId, Numbers, Order, Tree, UnaryOp};

/// Encodes the tree of a Decaf program.
pub fn write(tree: &Tree) -> Lowered<Vec<u8>> {
    let mut lowered = lower(tree, Decaf::default())?;
    lowered.routines.extend(lowered.dialect.supports.iter().map(|support| support.routine()));
    let functions = lowered.routines.iter().enumerate().map(|(number, routine)| {
        let place = lowered.places.get(number).copied().unwrap_or_default();
        encode(routine, &lowered.routines).map_err(|what| lowered.refuse_at(place, what))
    });
    let functions: Vec<_> = functions.collect::<Lowered<_>>()?;
    let file = json!({ "functions": functions, "globals": vec![0; lowered.globals.len()], "entry_index": 0 });
    Ok(format!("{file}\n").into_bytes())
}

/// One function as JSON, or what there is in it that the format cannot express.
fn encode(routine: &Routine, routines: &[Routine]) -> Result<Value, &'static str> {
    let mut offsets = vec![0];
    routine.code.iter().for_each(|it| offsets.push(offsets[offsets.len() - 1] + width(it.opcode)));
    let (mut code, mut lines, mut constants) = (Vec::new(), Vec::new(), IndexSet::<i32, RandomState>::default());
    for instruction in &routine.code {
        let (opcode, number) = (instruction.opcode, instruction.operand as usize);
        let operand = match opcode {
            PUSH_CONST => u16::try_from(constants.insert_full(instruction.operand.cast_signed()).0)
                .or(Err("more than 65536 constants in a function"))?,
            JMP | JMP_IF_FALSE => u16::try_from(offsets[number]).or(Err("a jump beyond byte 65535 of a function"))?,
            _ => number as u16,
        };
        let count = if opcode == CALL { routines[number].arity } else { 0 };
        let count = u8::try_from(count).or(Err("a call with more than 255 arguments"))?;
        let [high, low] = operand.to_be_bytes();
        code.extend_from_slice(&[opcode, high, low, count][..width(opcode)]);
        lines.resize(code.len(), instruction.line);
    }
    let chunk = json!({ "code": code, "lines": lines, "constants": Vec::from_iter(constants) });
    Ok(json!({ "name": routine.name, "arity": routine.arity, "num_locals": routine.locals, "chunk": chunk }))
}

#[derive(Default)]
struct Decaf {
    /// The support functions that are needed. They follow the program's own.
    supports: IndexSet<Support, RandomState>,
}

impl Dialect for Decaf {
    const EXTENSION: &str = "bc";
    const OPCODES: Opcodes = Opcodes {
        pop: POP,
        local: (LOAD_LOCAL, STORE_LOCAL),
        global: (LOAD_GLOBAL, STORE_GLOBAL),
        jump: JMP,
        jump_if_false: JMP_IF_FALSE,
        call: CALL,
        ret: RET,
        halt: HALT,
    };

    fn constant(out: &mut Lowering<'_, Self>, value: Const) -> Lowered {
        let bits = match value {
            Const::Int(value) => value as u32,
            Const::Bool(_) | Const::Nil => value.is_true().into(),
            Const::Text(_) => return Err(out.refuse("a string")),
            _ => return Err(out.refuse(format_args!("the constant {}", value.literal(&out.tree.texts)))),
        };
        out.emit_with(PUSH_CONST, bits);
        Ok(())
    }

    fn condition(out: &mut Lowering<'_, Self>, id: ExprId) -> Lowered<bool> {
        match out.tree[id].expr {
            Expr::Unary(UnaryOp::NonZero, operand) => out.values(&[operand]).map(|()| true),
            Expr::Binary(BinaryOp::Equal(_), left, right) => {
                out.values(&[left, right])?;
                out.emit(SUB);
                Ok(false)
            }
            Expr::Binary(BinaryOp::Order(order, _), left, right) => {
                out.values(&[left, right])?;
                let at_least = matches!(order, Order::GreaterOrEqual | Order::Less);
                out.call_support(if at_least { Support::AtLeast } else { Support::AtMost })?;
                Ok(matches!(order, Order::GreaterOrEqual | Order::LessOrEqual))
            }
            _ => out.values(&[id]).map(|()| true),
        }
    }

    fn operation(out: &mut Lowering<'_, Self>, id: ExprId, wanted: bool) -> Lowered {
        match out.tree[id].expr {
            Expr::CallBuiltin(builtin, ref args) if builtin.name() == "%print" => {
                out.values(args)?;
                out.emit(PRINT);
                return out.nothing(wanted);
            }
            Expr::Unary(UnaryOp::Negate(Numbers::Wrap32), _)
            | Expr::Binary(BinaryOp::Arithmetic(_, Numbers::Wrap32), ..) => {
                out.uncut(id)?;
                out.call_support(Support::Wrap)?;
            }
            Expr::Unary(UnaryOp::Not | UnaryOp::NonZero, _)
            | Expr::Binary(BinaryOp::Equal(_) | BinaryOp::Order(..), ..) => {
                out.truth(id)?;
            }
            _ => return Err(out.refuse("this operation")),
        }
        out.pop_unless(wanted);
        Ok(())
    }
}

impl Lowering<'_, Decaf> {
    fn call_support(&mut self, support: Support) -> Lowered {
        let number = self.places.len() + self.dialect.supports.insert_full(support).0;
        self.fit(number, "functions").map(|number| self.emit_with(CALL, number))
    }

    /// Pushes a number whose low 32 bits are an expression's value. Sums and products need cutting only at the end.
    fn uncut(&mut self, id: ExprId) -> Lowered {
        self.within(id, |out| match out.tree[id].expr {
            Expr::Unary(UnaryOp::Negate(_), operand) => {
                out.emit_with(PUSH_CONST, 0);
                out.uncut(operand).map(|()| out.emit(SUB))
            }
            Expr::Binary(BinaryOp::Arithmetic(Arithmetic::Divide, _), left, right) => {
                out.values(&[left, right])?;
                out.call_support(Support::Divide)
            }
            Expr::Binary(BinaryOp::Arithmetic(operator, _), left, right) => {
                let row = OPERATORS.iter().find(|row| row.1 == operator).ok_or_else(|| out.refuse("a remainder"))?;
                out.uncut(left)?;
                out.uncut(right).map(|()| out.emit(row.0))
            }
            _ => out.values(&[id]),
        })
    }
}
