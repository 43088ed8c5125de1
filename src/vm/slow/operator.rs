//! The operators in full, as [`Numbers`] and its neighbours define them.

use std::cmp::Ordering;

use crate::heap::{Gc, Instance, Text, Value, count_chars};
use crate::library::scheme::tower;
use crate::library::{
    self, Fault, Style, Value as _, View, display, parse_number, remainder, repeat_text, sequence, with_scratch,
};
use crate::tree::{Arithmetic, BinaryOp, Equality, Numbers, Order, UnaryOp};
use crate::vm::Core;
use crate::vm::numbers::bitwise;

/// A number of either type.
#[derive(Clone, Copy)]
enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    #[inline]
    fn of(value: Value) -> Option<Self> {
        value.as_int().map(Self::Int).or_else(|| value.view().to_float().map(Self::Float))
    }

    fn float(self) -> f64 {
        match self {
            Self::Int(int) => int as f64,
            Self::Float(float) => float,
        }
    }
}

pub fn binary(core: &mut Core, operator: BinaryOp, left: Value, right: Value) -> Result<Value, Fault> {
    if let BinaryOp::Arithmetic(operator, rules) = operator
        && let Some(operation) = rules.in_tower(operator)
    {
        return tower::arithmetic(core, operation, &left, &right);
    }
    let is_joined =
        matches!(operator, BinaryOp::Arithmetic(Arithmetic::Add, _)) && left.to::<Text>().or(right.to()).is_some();
    if let Some(result) =
        operator.on_integers().filter(|_| !is_joined).and_then(|op| library::on_integers(core, op, &left, &right))
    {
        return result;
    }
    match operator {
        BinaryOp::Arithmetic(Arithmetic::Add, Numbers::Coercing)
            if !is_joined && let Some(sum) = sequence::concatenate(core, &left, &right) =>
        {
            sum
        }
        BinaryOp::Order(Order::Level, rules) if rules.are_exact() => {
            tower::is_level(core, &left, &right).map(Value::bool)
        }
        BinaryOp::Arithmetic(operator, rules) => arithmetic(core, operator, rules, left, right),
        BinaryOp::Order(order, rules) => {
            Ok(Value::bool(compare(core, rules, left, right)?.is_some_and(|it| match order {
                Order::Less => it.is_lt(),
                Order::LessOrEqual => it.is_le(),
                Order::Greater => it.is_gt(),
                Order::GreaterOrEqual => it.is_ge(),
                Order::Level => it.is_eq(),
            })))
        }
        BinaryOp::Equal(kind) => Ok(Value::bool(match (kind, left.as_float(), right.as_float()) {
            (Equality::Reflexive | Equality::Identical, Some(a), Some(b)) if a.is_nan() && b.is_nan() => true,
            (Equality::Identical, Some(_), Some(_)) => left == right,
            (Equality::Numeric, ..) => left.is_equivalent(right),
            _ => left.equals(right),
        })),
        BinaryOp::Bitwise(operator) => {
            let (a, b) = numbers(Numbers::Coercing, left, right)?;
            Ok(Value::float(bitwise(operator, to_int32(a.float()), to_int32(b.float())) as f64))
        }
    }
}

pub fn unary(core: &mut Core, operator: UnaryOp, operand: Value) -> Result<Value, Fault> {
    match operator {
        UnaryOp::Negate(Numbers::Coercing) | UnaryOp::Complement if operand.view().is_integer() => {
            let minuend = Value::int32(-i32::from(operator == UnaryOp::Complement));
            binary(core, BinaryOp::Arithmetic(Arithmetic::Subtract, Numbers::Coercing), minuend, operand)
        }
        UnaryOp::Negate(rules) if rules.are_exact() => tower::negate(core, &operand),
        UnaryOp::Negate(rules) => match number(rules, operand)?.ok_or_else(|| Fault::operand(operand.view()))? {
            Number::Int(int) => on_integers(core, Arithmetic::Subtract, rules, 0, int),
            Number::Float(float) => Ok(Value::float(-float)),
        },
        UnaryOp::Complement => {
            let number = number(Numbers::Coercing, operand)?.ok_or_else(|| Fault::operand(operand.view()))?;
            Ok(Value::float(f64::from(!to_int32(number.float()))))
        }
        UnaryOp::Not => Ok(Value::bool(!operand.is_true())),
        UnaryOp::NonZero => Ok(Value::bool(match operand.view() {
            View::Float(float) => float != 0.0,
            View::Int(int) => int != 0,
            View::Text(text) => !text.is_empty(),
            _ => operand.is_true(),
        })),
        UnaryOp::Boolean => operand.as_bool().map(Value::bool).ok_or_else(|| Fault::not_boolean(operand.view())),
    }
}

/// Whether a value is anything but an instance with a method of this name.
#[inline(never)]
pub fn lacks(value: Value, name: Gc<Text>) -> bool {
    value.to::<Instance>().is_none_or(|instance| instance.shape().class.method(name).is_none())
}

/// Whether `+` on these is sure to need no object's printed form.
#[inline(always)]
pub fn prints_nothing(left: Value, right: Value) -> bool {
    !left.is_object() || !right.is_object() || left.to::<Text>().is_some() == right.to::<Text>().is_some()
}

fn arithmetic(
    core: &mut Core,
    operator: Arithmetic,
    rules: Numbers,
    left: Value,
    right: Value,
) -> Result<Value, Fault> {
    let texts = (left.to::<Text>(), right.to::<Text>());
    match (operator, rules, texts) {
        (Arithmetic::Add, Numbers::Joining | Numbers::Coercing | Numbers::Wrap64, (Some(left), Some(right))) => {
            return core.heap.concatenate(left, right).map(Value::from);
        }
        (Arithmetic::Add, Numbers::Coercing, (Some(_), _) | (_, Some(_))) => {
            return join(core, left, right, Style::default());
        }
        (Arithmetic::Add, Numbers::Wrap64, (Some(_), _) | (_, Some(_))) => {
            return join(core, left, right, Style::WRAPPING);
        }
        (Arithmetic::Add, Numbers::Joining | Numbers::Coercing, _)
            if Number::of(left).and(Number::of(right)).is_none() =>
        {
            return Err(Fault::addends(left.view(), right.view()));
        }
        (Arithmetic::Multiply, Numbers::Wrap64, (Some(text), _) | (_, Some(text))) => {
            if let Some(count) = left.as_int().or(right.as_int()) {
                return repeat_text(core, text.as_str(), count.max(0) as usize);
            }
        }
        _ => {}
    }
    let (a, b) = match numbers(rules, left, right)? {
        (Number::Int(a), Number::Int(b)) => return on_integers(core, operator, rules, a, b),
        mixed => mixed,
    };
    match (operator, rules, b) {
        (Arithmetic::Remainder, Numbers::Wrap64, _) => Err(Fault::integers_only()),
        (Arithmetic::Divide, Numbers::Wrap64, _) if b.float() == 0.0 => Err(Fault::division_by_zero()),
        (Arithmetic::Remainder, _, Number::Int(0)) if rules.are_exact() => Err(Fault::division_by_zero()),
        (Arithmetic::Add, ..) => Ok(Value::float(a.float() + b.float())),
        (Arithmetic::Subtract, ..) => Ok(Value::float(a.float() - b.float())),
        (Arithmetic::Multiply, ..) => Ok(Value::float(a.float() * b.float())),
        (Arithmetic::Divide, ..) => Ok(Value::float(a.float() / b.float())),
        (Arithmetic::Remainder, ..) => Ok(Value::float(remainder(a.float(), b.float()))),
    }
}

fn on_integers(core: &mut Core, operator: Arithmetic, rules: Numbers, a: i64, b: i64) -> Result<Value, Fault> {
    let (wide_a, wide_b) = (i128::from(a), i128::from(b));
    let result = match operator {
        Arithmetic::Add => wide_a + wide_b,
        Arithmetic::Subtract => wide_a - wide_b,
        Arithmetic::Multiply => wide_a * wide_b,
        Arithmetic::Divide | Arithmetic::Remainder if b == 0 => return Err(Fault::division_by_zero()),
        Arithmetic::Divide => a.wrapping_div(b).into(),
        Arithmetic::Remainder => a.wrapping_rem(b).into(),
    };
    match rules {
        Numbers::Wrap32 => Ok(Value::int32(result as i32)),
        _ => core.heap.int(result as i64),
    }
}

/// Joins a string to the printed form of something else, on either side.
fn join(core: &mut Core, left: Value, right: Value, style: Style) -> Result<Value, Fault> {
    with_scratch(core, |core, printed| {
        let joined = match (left.to::<Text>(), right.to::<Text>()) {
            (Some(text), _) => {
                display(core, &right, style, printed)?;
                core.heap.append(text, printed, count_chars(printed))
            }
            (_, text) => {
                display(core, &left, style, printed)?;
                let text = text.ok_or_else(|| Fault::addends(left.view(), right.view()))?;
                core.heap.prepend(printed, count_chars(printed), text)
            }
        };
        joined.map(Value::from)
    })
}

/// An operand as the rules take it, if they do.
#[inline]
fn number(rules: Numbers, value: Value) -> Result<Option<Number>, Fault> {
    if let (Numbers::Coercing, Some(text)) = (rules, value.to::<Text>()) {
        let number = parse_number(text.as_str()).ok_or_else(|| Fault::not_numeric(text.as_str()))?;
        return Ok(Some(Number::Float(number)));
    }
    Ok(match (rules, Number::of(value)) {
        (Numbers::Float | Numbers::Joining | Numbers::Coercing, number) => number.map(|it| Number::Float(it.float())),
        (Numbers::Wrap32, Some(Number::Int(int))) => Some(Number::Int((int as i32).into())),
        (Numbers::Wrap32, _) => None,
        (Numbers::Wrap64 | Numbers::Exact | Numbers::Rational, number) => number,
    })
}

#[inline]
fn numbers(rules: Numbers, left: Value, right: Value) -> Result<(Number, Number), Fault> {
    let may_be_number = |value: Value| Number::of(value).is_some() || value.to::<Text>().is_some();
    let both = if may_be_number(left) && may_be_number(right) {
        number(rules, left)?.zip(number(rules, right)?)
    } else {
        None
    };
    both.ok_or_else(|| Fault::operands(left.view(), right.view()))
}

fn compare(core: &mut Core, rules: Numbers, left: Value, right: Value) -> Result<Option<Ordering>, Fault> {
    if rules == Numbers::Coercing && (left.is_integer_or_tuple() || right.is_integer_or_tuple()) {
        return library::order(core, &left, &right);
    }
    if let (Numbers::Coercing | Numbers::Wrap64, Some(a), Some(b)) = (rules, left.to::<Text>(), right.to::<Text>()) {
        return Ok(Some(a.as_str().cmp(b.as_str())));
    }
    if rules.are_exact() {
        return tower::compare(core, &left, &right);
    }
    Ok(match numbers(rules, left, right)? {
        (Number::Int(a), Number::Int(b)) => Some(a.cmp(&b)),
        (a, b) => a.float().partial_cmp(&b.float()),
    })
}

/// A double cut to 32 bits, as JavaScript does it.
fn to_int32(number: f64) -> i32 {
    (number % 4_294_967_296.0) as i64 as i32
}
