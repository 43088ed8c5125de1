//! Writing a Quartz program as a `.zirc` file.

use super::*;
use crate::bytecode::Pool;
use crate::bytecode::file::lower::{Dialect, Lowered, Lowering, OPERAND_LIMIT, Opcodes, lower};
use crate::tree::{Const, Expr, ExprId, Tree, UnaryOp};

/// Encodes the tree of a Quartz program.
pub fn write(tree: &Tree) -> Lowered<Vec<u8>> {
    let mut lowered = lower(tree, Zircon::default())?;
    let constants = std::mem::take(&mut lowered.dialect.constants).finish();
    let mut out = [MAGIC, &[VERSION], &count(constants.len())].concat();
    for constant in constants {
        out.extend(match constant {
            Const::Float(value) => [&[TAG_NUMBER][..], &value.to_le_bytes()].concat(),
            Const::Bool(value) => vec![TAG_BOOLEAN, value.into()],
            Const::Text(id) => [&[TAG_STRING], &count(tree.texts[id].len())[..2], tree.texts[id].as_bytes()].concat(),
            _ => unreachable!("no other constant is pooled"),
        });
    }
    out.extend(count(lowered.routines.len()));
    for (routine, &place) in lowered.routines.iter().zip(&lowered.places) {
        out.extend([routine.arity.to_le_bytes(), count(routine.code.len())].as_flattened());
        for instruction in &routine.code {
            out.push(instruction.opcode);
            if has_operand(instruction.opcode) {
                let far = |_| lowered.refuse_at(place, format_args!("a jump beyond instruction {}", OPERAND_LIMIT - 1));
                out.extend(u16::try_from(instruction.operand).map_err(far)?.to_le_bytes());
            }
        }
    }
    Ok(out)
}

fn count(count: usize) -> [u8; 4] {
    (count as u32).to_le_bytes()
}

#[derive(Default)]
struct Zircon {
    constants: Pool,
}

impl Dialect for Zircon {
    const EXTENSION: &str = "zirc";
    const OPCODES: Opcodes = Opcodes {
        pop: POP,
        local: (GET_LOCAL, SET_LOCAL),
        global: (GET_GLOBAL, SET_GLOBAL),
        jump: JUMP,
        jump_if_false: JUMP_IF_FALSE,
        call: CALL,
        ret: RETURN,
        halt: HALT,
    };

    fn constant(out: &mut Lowering<'_, Self>, value: Const) -> Lowered {
        if value == Const::Nil {
            out.emit(PUSH_NIL);
            return Ok(());
        }
        out.emit_constant(PUSH_CONST, value)
    }

    /// The machine checks for a boolean wherever it needs one.
    fn condition(out: &mut Lowering<'_, Self>, id: ExprId) -> Lowered<bool> {
        let unchecked = if let Expr::Unary(UnaryOp::Boolean, operand) = out.tree[id].expr { operand } else { id };
        out.values(&[unchecked]).map(|()| true)
    }

    fn operation(out: &mut Lowering<'_, Self>, id: ExprId, wanted: bool) -> Lowered {
        let tree = out.tree;
        match tree[id].expr {
            Expr::Unary(UnaryOp::Negate(Numbers::Float), operand) => out.apply(&[operand], NEGATE)?,
            Expr::Unary(UnaryOp::Not, operand) => {
                Self::condition(out, operand)?;
                out.emit(NOT);
            }
            Expr::Unary(UnaryOp::Boolean, operand) => {
                out.apply(&[operand], NOT)?;
                out.emit(NOT);
            }
            Expr::Binary(operator, left, right) if let Some(row) = OPERATORS.iter().find(|row| row.1 == operator) => {
                out.apply(&[left, right], row.0)?;
            }
            Expr::List(ref items) => out.array(items)?,
            Expr::Map(ref items) => out.object(items)?,
            Expr::CallBuiltin(builtin, ref args) => return out.builtin(&builtin.to_string(), args, wanted),
            _ => return Err(out.refuse("this operation")),
        }
        out.pop_unless(wanted);
        Ok(())
    }
}

impl Lowering<'_, Zircon> {
    fn apply(&mut self, operands: &[ExprId], opcode: u8) -> Lowered {
        self.values(operands).map(|()| self.emit(opcode))
    }

    fn emit_constant(&mut self, opcode: u8, value: Const) -> Lowered {
        match value {
            Const::Text(text) if self.tree.texts[text].len() >= OPERAND_LIMIT as usize => {
                return Err(self.refuse(format_args!("a string of more than {} bytes", OPERAND_LIMIT - 1)));
            }
            Const::Float(_) | Const::Bool(_) | Const::Text(_) => {}
            _ => return Err(self.refuse(format_args!("the constant {}", value.literal(&self.tree.texts)))),
        }
        let index = self.dialect.constants.intern(value).index();
        self.fit(index, "constants").map(|index| self.emit_with(opcode, index))
    }

    fn emit_property(&mut self, opcode: u8, name: ExprId) -> Lowered {
        match self.tree[name].expr {
            Expr::Const(name) => self.emit_constant(opcode, name),
            _ => Err(self.refuse("a computed property name")),
        }
    }

    fn array(&mut self, items: &[ExprId]) -> Lowered {
        self.emit_constant(PUSH_CONST, Const::Float(items.len() as f64))?;
        self.emit(NEW_ARRAY);
        items.iter().zip(0..).try_for_each(|(&item, index)| {
            self.emit(DUP);
            self.emit_constant(PUSH_CONST, Const::Float(f64::from(index)))?;
            self.apply(&[item], SET_ELEMENT)
        })
    }

    fn object(&mut self, items: &[ExprId]) -> Lowered {
        self.emit(NEW_OBJECT);
        items.as_chunks().0.iter().try_for_each(|&[name, value]| {
            self.emit(DUP);
            self.values(&[value])?;
            self.emit_property(SET_PROPERTY, name)
        })
    }

    fn builtin(&mut self, name: &str, args: &[ExprId], wanted: bool) -> Lowered {
        match (name, args) {
            ("quartz.%print", _) => return self.apply(args, PRINT).and_then(|()| self.nothing(wanted)),
            ("quartz.%set_element", _) => return self.assign(args, wanted, |out| out.apply(&[], SET_ELEMENT)),
            ("quartz.%set_property", &[object, name, value]) => {
                return self.assign(&[object, value], wanted, |out| out.emit_property(SET_PROPERTY, name));
            }
            ("quartz.%get_property", &[object, name]) => {
                self.values(&[object])?;
                self.emit_property(GET_PROPERTY, name)?;
            }
            _ if let Some(row) = BUILTINS.iter().find(|row| row.1 == name) => self.apply(args, row.0)?,
            _ => return Err(self.refuse(format_args!("the built-in {name}"))),
        }
        self.pop_unless(wanted);
        Ok(())
    }

    /// The machine's setters leave nothing, so a value that is `wanted` waits in a variable.
    fn assign(&mut self, operands: &[ExprId], wanted: bool, set: impl FnOnce(&mut Self) -> Lowered) -> Lowered {
        self.values(operands)?;
        if !wanted {
            return set(self);
        }
        let slot = self.new_slot()?;
        self.emit(DUP);
        self.emit_with(SET_LOCAL, slot);
        set(self).map(|()| self.emit_with(GET_LOCAL, slot))
    }
}
