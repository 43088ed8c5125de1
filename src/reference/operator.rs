//! The operators, rule by rule as [`Numbers`] lays them down.

use std::cmp::Ordering;
use std::rc::Rc;

use super::text::Text;
use super::value::Kind;
use super::{Interpreter, Value};
use crate::library::scheme::tower;
use crate::library::{
    Engine, Fault, Style, Value as _, View, display, is_equivalent, memory, on_integers, order, parse_number,
    repeat_text, sequence,
};
use crate::tree::{Arithmetic, BinaryOp, Bitwise, Equality, Numbers, Order, UnaryOp};

/// The length up to which a sum of strings is copied at once.
const SHORT_TEXT: usize = 256;

impl Interpreter {
    pub(super) fn binary(&mut self, operator: BinaryOp, left: &Value, right: &Value) -> Result<Value, Fault> {
        let is_joined =
            matches!(operator, BinaryOp::Arithmetic(Arithmetic::Add, _)) && left.text().or(right.text()).is_some();
        if let Some(result) =
            operator.on_integers().filter(|_| !is_joined).and_then(|op| on_integers(self, op, left, right))
        {
            return result;
        }
        let is_exact = |value: &Value| {
            value.text().is_none() && (value.view().is_integer() || matches!(value.view(), View::Tuple))
        };
        match operator {
            BinaryOp::Arithmetic(Arithmetic::Add, Numbers::Coercing)
                if !is_joined && let Some(sum) = sequence::concatenate(self, left, right) =>
            {
                sum
            }
            BinaryOp::Order(wanted, Numbers::Coercing) if is_exact(left) || is_exact(right) => {
                Ok(Value::Bool(order(self, left, right)?.is_some_and(test(wanted))))
            }
            BinaryOp::Arithmetic(operator, rules) if let Some(operation) = rules.in_tower(operator) => {
                tower::arithmetic(self, operation, left, right)
            }
            BinaryOp::Order(Order::Level, rules) if rules.are_exact() => {
                tower::is_level(self, left, right).map(Value::bool)
            }
            BinaryOp::Order(order, rules) if rules.are_exact() => {
                Ok(Value::Bool(tower::compare(self, left, right)?.is_some_and(test(order))))
            }
            BinaryOp::Arithmetic(operator, rules) => self.arithmetic(operator, rules, left, right),
            BinaryOp::Order(order, rules) => Ok(Value::Bool(compare(rules, left, right)?.is_some_and(test(order)))),
            BinaryOp::Equal(kind) => Ok(Value::Bool(equal(kind, left, right))),
            BinaryOp::Bitwise(operator) => {
                let (a, b) = doubles(Numbers::Coercing, left, right)?;
                Ok(Value::Float(bitwise(operator, to_int32(a), to_int32(b))))
            }
        }
    }

    pub(super) fn unary(&mut self, operator: UnaryOp, operand: &Value) -> Result<Value, Fault> {
        let minuend = match operator {
            UnaryOp::Negate(Numbers::Coercing) if operand.view().is_integer() => 0,
            UnaryOp::Complement if operand.view().is_integer() => -1,
            UnaryOp::Negate(rules) if rules.are_exact() => return tower::negate(self, operand),
            _ => return unary(operator, operand),
        };
        self.binary(BinaryOp::Arithmetic(Arithmetic::Subtract, Numbers::Coercing), &Value::Int(minuend), operand)
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        rules: Numbers,
        left: &Value,
        right: &Value,
    ) -> Result<Value, Fault> {
        use Arithmetic::{Add, Multiply};
        let texts = [left, right].into_iter().filter(|operand| operand.text().is_some()).count();
        match (operator, rules, left, right) {
            (Add, Numbers::Joining, ..) if texts == 2 => self.join(left, right, Style::default()),
            (Add, Numbers::Coercing, ..) if texts > 0 => self.join(left, right, Style::default()),
            (Add, Numbers::Wrap64, ..) if texts > 0 => self.join(left, right, Style::WRAPPING),
            (Add, Numbers::Joining | Numbers::Coercing, ..) if double(left).is_none() || double(right).is_none() => {
                Err(Fault::addends(left.view(), right.view()))
            }
            (Multiply, Numbers::Wrap64, unit, Value::Int(count))
            | (Multiply, Numbers::Wrap64, Value::Int(count), unit)
                if let View::Text(unit) = unit.view() =>
            {
                repeat_text(self, unit, usize::try_from(*count).unwrap_or(0))
            }
            (
                _,
                Numbers::Wrap64 | Numbers::Wrap32 | Numbers::Exact | Numbers::Rational,
                Value::Int(a),
                Value::Int(b),
            ) => integer_arithmetic(operator, rules, *a, *b),
            _ => double_arithmetic(operator, rules, left, right).map(Value::Float),
        }
    }

    /// Joins the printed forms.
    fn join(&mut self, left: &Value, right: &Value, style: Style) -> Result<Value, Fault> {
        let (left, right) = (self.printed(left, style)?, self.printed(right, style)?);
        let (Some(a), Some(b)) = (left.text(), right.text()) else { unreachable!("printed forms are strings") };
        if a.bytes + b.bytes <= SHORT_TEXT
            && let (View::Text(a), View::Text(b)) = (left.view(), right.view())
        {
            return self.text(&[a, b].concat());
        }
        self.heap.check_size(a.bytes + b.bytes)?;
        self.work(a.bytes.min(b.bytes))?;
        // The halves are joined later, where a failed allocation aborts, in a buffer that may double.
        if (a.bytes + b.bytes).ilog2() > a.bytes.max(b.bytes).max(memory::HEADROOM).ilog2() {
            memory::probe(4 * (a.bytes + b.bytes))?;
        }
        let sum = Text::sum(a, b, Rc::clone(&self.heap.allocated));
        self.heap.allocate(Kind::Text(sum), vec![left, right])
    }

    fn printed(&mut self, value: &Value, style: Style) -> Result<Value, Fault> {
        if value.text().is_some() {
            return Ok(value.clone());
        }
        let mut printed = String::new();
        display(self, value, style, &mut printed)?;
        self.text(&printed)
    }
}

fn unary(operator: UnaryOp, operand: &Value) -> Result<Value, Fault> {
    let number = |rules| as_double(rules, operand).unwrap_or_else(|| Err(Fault::operand(operand.view())));
    match (operator, operand) {
        (UnaryOp::Negate(rules @ (Numbers::Wrap64 | Numbers::Wrap32)), Value::Int(integer)) => {
            integer_arithmetic(Arithmetic::Subtract, rules, 0, *integer)
        }
        (UnaryOp::Negate(rules), _) => Ok(Value::Float(-number(rules)?)),
        (UnaryOp::Complement, _) => Ok(Value::Float((!to_int32(number(Numbers::Coercing)?)).into())),
        (UnaryOp::Not, _) => Ok(Value::Bool(!operand.is_true())),
        (UnaryOp::NonZero, _) => {
            let zero = double(operand) == Some(0.0) || operand.text().is_some_and(|text| text.bytes == 0);
            Ok(Value::Bool(operand.is_true() && !zero))
        }
        (UnaryOp::Boolean, Value::Bool(_)) => Ok(operand.clone()),
        (UnaryOp::Boolean, _) => Err(Fault::not_boolean(operand.view())),
    }
}

fn double(value: &Value) -> Option<f64> {
    value.text().is_none().then(|| value.view().to_float())?
}

/// An operand as a double; `None` if the rules do not take its type so.
fn as_double(rules: Numbers, value: &Value) -> Option<Result<f64, Fault>> {
    match (rules, value.view()) {
        (Numbers::Wrap32, _) => None,
        (Numbers::Coercing, View::Text(text)) => Some(parse_number(text).ok_or_else(|| Fault::not_numeric(text))),
        _ => double(value).map(Ok),
    }
}

fn doubles(rules: Numbers, left: &Value, right: &Value) -> Result<(f64, f64), Fault> {
    match (as_double(rules, left), as_double(rules, right)) {
        (Some(a), Some(b)) => Ok((a?, b?)),
        _ => Err(Fault::operands(left.view(), right.view())),
    }
}

fn double_arithmetic(operator: Arithmetic, rules: Numbers, left: &Value, right: &Value) -> Result<f64, Fault> {
    use Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
    let (a, b) = doubles(rules, left, right)?;
    match (operator, rules) {
        (Remainder, Numbers::Wrap64) => Err(Fault::integers_only()),
        (Divide, Numbers::Wrap64) if b == 0.0 => Err(Fault::division_by_zero()),
        (Remainder, Numbers::Exact | Numbers::Rational) if matches!(right, Value::Int(0)) => {
            Err(Fault::division_by_zero())
        }
        (Add, _) => Ok(a + b),
        (Subtract, _) => Ok(a - b),
        (Multiply, _) => Ok(a * b),
        (Divide, _) => Ok(a / b),
        (Remainder, _) => Ok(a % b),
    }
}

/// Works in 128 bits, where nothing overflows, and then fits the result to the rules.
fn integer_arithmetic(operator: Arithmetic, rules: Numbers, a: i64, b: i64) -> Result<Value, Fault> {
    let (a, b) = (i128::from(wrap(rules, a)), i128::from(wrap(rules, b)));
    let result = match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        _ if b == 0 => return Err(Fault::division_by_zero()),
        Arithmetic::Divide => a / b,
        Arithmetic::Remainder => a % b,
    };
    Ok(Value::Int(wrap(rules, result as i64)))
}

fn wrap(rules: Numbers, integer: i64) -> i64 {
    if rules == Numbers::Wrap32 { (integer as i32).into() } else { integer }
}

/// How two operands are ordered; `None` if one is NaN.
fn compare(rules: Numbers, left: &Value, right: &Value) -> Result<Option<Ordering>, Fault> {
    Ok(match (rules, left.view(), right.view()) {
        (Numbers::Coercing | Numbers::Wrap64, View::Text(a), View::Text(b)) => Some(a.cmp(b)),
        (Numbers::Wrap64 | Numbers::Wrap32, View::Int(a), View::Int(b)) => Some(wrap(rules, a).cmp(&wrap(rules, b))),
        _ => doubles(rules, left, right).map(|(a, b)| a.partial_cmp(&b))?,
    })
}

fn test(order: Order) -> fn(Ordering) -> bool {
    match order {
        Order::Less => Ordering::is_lt,
        Order::LessOrEqual => Ordering::is_le,
        Order::Greater => Ordering::is_gt,
        Order::GreaterOrEqual => Ordering::is_ge,
        Order::Level => Ordering::is_eq,
    }
}

fn equal(kind: Equality, left: &Value, right: &Value) -> bool {
    match (kind, left, right) {
        (Equality::Reflexive | Equality::Identical, Value::Float(a), Value::Float(b)) if a.is_nan() => b.is_nan(),
        (Equality::Identical, Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
        (Equality::Numeric, ..) if left.text().or(right.text()).is_none() => is_equivalent(left, right),
        _ => left.equals(right),
    }
}

/// JavaScript's `ToInt32`: the whole part, modulo 2³². NaN and the infinities give 0.
fn to_int32(number: f64) -> i32 {
    (number % 2f64.powi(32)) as i64 as i32
}

fn bitwise(operator: Bitwise, a: i32, b: i32) -> f64 {
    match operator {
        Bitwise::And => (a & b).into(),
        Bitwise::Or => (a | b).into(),
        Bitwise::Xor => (a ^ b).into(),
        Bitwise::ShiftLeft => (a << (b & 31)).into(),
        Bitwise::ShiftRight => (a >> (b & 31)).into(),
        Bitwise::ShiftRightUnsigned => (a as u32 >> (b & 31)).into(),
    }
}
