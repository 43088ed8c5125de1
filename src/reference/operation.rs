//! What each expression does once its operands have been evaluated.

use std::rc::Rc;

use super::program::Program;
use super::value::Kind;
use super::{Interpreter, Value};
use crate::library::{Engine, Fault, Value as _, View, sequence};
use crate::tree::{Const, Expr, TextId};

impl Interpreter {
    /// Leaves an operation's value on the stack, or starts the call that will.
    pub(super) fn operate(
        &mut self,
        program: &Rc<Program>,
        expr: &Expr,
        mut operands: Vec<Value>,
    ) -> Result<(), Fault> {
        match *expr {
            Expr::Call { tail, .. } => self.start_call(&operands.remove(0), None, operands, tail),
            Expr::Apply { tail, .. } => {
                let args = self.spread(operands.remove(1))?;
                self.start_call(&operands[0], None, args, tail)
            }
            Expr::Invoke { name, .. } => {
                let name = self.string(program, name)?;
                let (callee, receiver) = self.property(operands.remove(0), &name)?;
                self.start_call(&callee, receiver, operands, false)
            }
            Expr::InvokeSuper { name, .. } => {
                let class = operands.remove(operands.len() - 1);
                let method = Self::inherited(&class, &self.string(program, name)?)?;
                self.start_call(&method, Some(operands.remove(0)), operands, false)
            }
            _ => self.compute(program, expr, &operands).map(|value| self.values.push(value)),
        }
    }

    fn compute(&mut self, program: &Rc<Program>, expr: &Expr, operands: &[Value]) -> Result<Value, Fault> {
        match (expr, operands) {
            (Expr::Const(constant), []) => self.constant(program, *constant),
            (Expr::Local(variable), []) => Ok(self.local(*variable)),
            // Each return of a continuation makes a variable of its own.
            (&Expr::Let(variable, source), [value]) if !matches!(program.tree[source].expr, Expr::Function(_)) => {
                self.declare(variable, value.clone()).map(|()| Value::Nil)
            }
            (Expr::SetLocal(variable, _) | Expr::Let(variable, _), [value]) => {
                self.set_local(*variable, value.clone());
                Ok(if let Expr::Let(..) = expr { Value::Nil } else { value.clone() })
            }
            (Expr::Unpack(variables, _), [whole]) => {
                sequence::check_unpacking(whole, variables.len())?;
                for (index, variable) in variables.iter().enumerate() {
                    self.declare(*variable, whole.element(index).unwrap_or(Value::Nil))?;
                }
                Ok(Value::Nil)
            }
            (Expr::Rebind(bindings), values) => {
                for ((variable, _), value) in bindings.iter().zip(values) {
                    self.declare(*variable, value.clone())?;
                }
                Ok(Value::Nil)
            }
            (Expr::Global(global), []) => self.global(program, *global),
            (Expr::SetGlobal(global, _) | Expr::DefineGlobal(global, _), [value]) => {
                if let Expr::SetGlobal(..) = expr {
                    self.global(program, *global)?;
                }
                self.define_global(program, *global, value);
                Ok(value.clone())
            }

            (Expr::Unary(operator, _), [operand]) => self.unary(*operator, operand),
            (Expr::Binary(operator, ..), [left, right]) => self.binary(*operator, left, right),
            (Expr::Function(function), []) => self.closure(program, *function),
            (Expr::CallBuiltin(builtin, _), args) => self.call_builtin(*builtin, args),

            (Expr::Class { name, methods, .. }, superclass) => self.class(program, *name, superclass.first(), methods),
            (Expr::GetField(_, name), [holder]) => {
                let name = self.string(program, *name)?;
                match self.property(holder.clone(), &name)? {
                    (method, Some(receiver)) => self.bind(method, receiver),
                    (field, None) => Ok(field),
                }
            }
            (Expr::SetField(_, name, _), [holder, value]) => {
                let name = self.string(program, *name)?;
                self.set_field(holder, name, value.clone()).map(|()| value.clone())
            }
            (Expr::GetSuper { name, .. }, [receiver, class]) => {
                let method = Self::inherited(class, &self.string(program, *name)?)?;
                self.bind(method, receiver.clone())
            }

            (Expr::List(_), elements) => self.list(elements),
            (Expr::Tuple(_), elements) => self.tuple(elements),
            (Expr::Map(_), entries) => {
                let map = self.map()?;
                for [key, value] in entries.as_chunks().0 {
                    self.set_entry(&map, key.clone(), value.clone())?;
                }
                Ok(map)
            }
            (Expr::GetIndex(..), [container, index]) => self.get_index(container, index),
            (Expr::SetIndex(..), [container, index, value]) => {
                self.set_index(container, index, value.clone()).map(|()| value.clone())
            }
            _ => unreachable!("{expr:?} is not an operation on {} operands", operands.len()),
        }
    }

    pub(super) fn constant(&mut self, program: &Program, constant: Const) -> Result<Value, Fault> {
        Ok(match constant {
            Const::Nil => Value::Nil,
            Const::Bool(truth) => Value::Bool(truth),
            Const::Float(number) => Value::Float(number),
            Const::Int(integer) => Value::Int(integer),
            Const::Char(character) => Value::Char(character),
            Const::Text(text) => self.string(program, text)?,
            Const::Empty => Value::Empty,
            Const::Unspecified => Value::Unspecified,
            Const::Builtin(builtin) => Value::Builtin(builtin),
        })
    }

    /// One of a program's texts, as a string.
    pub(super) fn string(&mut self, program: &Program, id: TextId) -> Result<Value, Fault> {
        if let Some(string) = program.texts[id.index()].get() {
            return Ok(string.clone());
        }
        let string = self.text(&program.tree.texts[id])?;
        Ok(program.texts[id.index()].get_or_init(|| string).clone())
    }

    pub(super) fn get_index(&mut self, container: &Value, index: &Value) -> Result<Value, Fault> {
        match container.view() {
            View::List => Ok(container.element(position(container, index)?).unwrap_or(Value::Nil)),
            View::Map => Ok(container.lookup(index).unwrap_or(Value::Nil)),
            View::Text(text) => {
                let at = position(container, index)?;
                let bytes = self.byte_offset(container, at)?..self.byte_offset(container, at + 1)?;
                self.text(&text[bytes])
            }
            other if other.is_row() => sequence::get(self, container, index),
            other => Err(Fault::not_indexable(other)),
        }
    }

    fn set_index(&mut self, container: &Value, index: &Value, value: Value) -> Result<(), Fault> {
        match container.kind() {
            Some(Kind::List) => position(container, index).map(|at| self.set_element(container, at, value)),
            Some(Kind::Map(_)) => self.set_entry(container, index.clone(), value),
            _ => sequence::set(container, index, &value),
        }
    }
}

/// An index into a list or a string, if it is a whole number in range.
fn position(container: &Value, index: &Value) -> Result<usize, Fault> {
    let length = container.count();
    match *index {
        Value::Float(number) if number.fract() == 0.0 && (0.0..length as f64).contains(&number) => Ok(number as usize),
        Value::Int(integer) if (0..length as i64).contains(&integer) => Ok(integer as usize),
        _ => Err(Fault::bad_index(index.view(), length)),
    }
}
