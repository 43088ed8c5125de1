//! The operators, applied to constants. `None` leaves the operation to the run: because it would fail, or because the
//! case is too rare to be worth a second statement of its rules.

use std::cmp::Ordering;

use crate::tree::{Arithmetic, BinaryOp, Bitwise, Const, Equality, Numbers, Order, Texts, UnaryOp};

/// The longest string that joining may make. Without a bound, a long chain would keep every prefix of its result.
const LONGEST_JOINED: usize = 128;

/// Two numbers, as a rule has them meet.
enum Operands {
    Floats(f64, f64),
    Ints(i64, i64),
}

/// Applies a prefix operator.
pub fn unary(operator: UnaryOp, operand: Const, texts: &Texts) -> Option<Const> {
    Some(match (operator, operand) {
        (UnaryOp::Negate(Numbers::Coercing), Const::Int(value)) => Const::Int(value.checked_neg()?),
        (UnaryOp::Negate(Numbers::Coercing), _) => Const::Float(-double(operand)?),
        (UnaryOp::Negate(rules), _) => match operands(rules, Const::Int(0), operand)? {
            Operands::Floats(_, value) => Const::Float(-value),
            Operands::Ints(zero, value) => on_ints(Arithmetic::Subtract, rules, zero, value)?,
        },
        (UnaryOp::Complement, _) => Const::Float((!bits(operand)?).into()),
        (UnaryOp::Not, _) => Const::Bool(!operand.is_true()),
        (UnaryOp::NonZero, Const::Text(text)) => Const::Bool(!texts[text].is_empty()),
        (UnaryOp::NonZero, _) => {
            Const::Bool(operand.is_true() && !matches!(operand, Const::Int(0) | Const::Float(0.0)))
        }
        (UnaryOp::Boolean, Const::Bool(_)) => operand,
        (UnaryOp::Boolean, _) => return None,
    })
}

/// Applies an infix operator.
pub fn binary(operator: BinaryOp, left: Const, right: Const, texts: &mut Texts) -> Option<Const> {
    match operator {
        BinaryOp::Arithmetic(Arithmetic::Add, Numbers::Joining | Numbers::Coercing | Numbers::Wrap64)
            if let (Const::Text(a), Const::Text(b)) = (left, right) =>
        {
            let short = texts[a].len() + texts[b].len() <= LONGEST_JOINED;
            short.then(|| Const::Text(texts.intern(&[&texts[a], &texts[b]].concat())))
        }
        BinaryOp::Arithmetic(operator, rules) => match operands(rules, left, right)? {
            Operands::Ints(a, b) => on_ints(operator, rules, a, b),
            Operands::Floats(a, b) => {
                let fails = match (operator, rules) {
                    (Arithmetic::Remainder, Numbers::Wrap64) => true,
                    (Arithmetic::Divide, Numbers::Wrap64) => b == 0.0,
                    (Arithmetic::Divide | Arithmetic::Remainder, Numbers::Exact | Numbers::Rational) => {
                        right == Const::Int(0)
                    }
                    _ => false,
                };
                (!fails).then(|| Const::Float(on_floats(operator, a, b)))
            }
        },
        BinaryOp::Order(order, rules) => {
            let ordering = match operands(rules, left, right)? {
                Operands::Ints(a, b) => Some(a.cmp(&b)),
                Operands::Floats(a, b) => a.partial_cmp(&b),
            };
            Some(Const::Bool(ordering.is_some_and(|ordering| holds(order, ordering))))
        }
        BinaryOp::Equal(kind) => equal(kind, left, right).map(Const::Bool),
        BinaryOp::Bitwise(operator) => Some(Const::Float(on_bits(operator, bits(left)?, bits(right)?))),
    }
}

fn operands(rules: Numbers, left: Const, right: Const) -> Option<Operands> {
    match (rules, left, right) {
        (Numbers::Wrap64, Const::Int(a), Const::Int(b)) => Some(Operands::Ints(a, b)),
        (Numbers::Wrap32, Const::Int(a), Const::Int(b)) => Some(Operands::Ints((a as i32).into(), (b as i32).into())),
        (Numbers::Wrap32, ..) | (Numbers::Coercing, Const::Int(_), _) | (Numbers::Coercing, _, Const::Int(_)) => None,
        (Numbers::Exact | Numbers::Rational, Const::Int(a), Const::Int(b)) => Some(Operands::Ints(a, b)),
        _ => Some(Operands::Floats(double(left)?, double(right)?)),
    }
}

/// A number as a double, if that loses nothing.
fn double(value: Const) -> Option<f64> {
    match value {
        Const::Float(value) => Some(value),
        Const::Int(value) if value.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS => Some(value as f64),
        _ => None,
    }
}

fn on_floats(operator: Arithmetic, a: f64, b: f64) -> f64 {
    match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide => a / b,
        Arithmetic::Remainder => a % b,
    }
}

fn on_ints(operator: Arithmetic, rules: Numbers, left: i64, right: i64) -> Option<Const> {
    let (a, b) = (i128::from(left), i128::from(right));
    let exact = match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide if rules.are_exact() && a.checked_rem(b)? != 0 => {
            let quotient = double(Const::Int(left))? / double(Const::Int(right))?;
            return (rules == Numbers::Exact).then_some(Const::Float(quotient));
        }
        Arithmetic::Divide => a.checked_div(b)?,
        Arithmetic::Remainder => a.checked_rem(b)?,
    };
    Some(Const::Int(match rules {
        Numbers::Wrap32 => (exact as i32).into(),
        Numbers::Wrap64 => exact as i64,
        _ => i64::try_from(exact).ok().filter(|result| Numbers::EXACT_RANGE.contains(result))?,
    }))
}

fn holds(order: Order, ordering: Ordering) -> bool {
    match order {
        Order::Less => ordering.is_lt(),
        Order::LessOrEqual => ordering.is_le(),
        Order::Greater => ordering.is_gt(),
        Order::GreaterOrEqual => ordering.is_ge(),
        Order::Level => ordering.is_eq(),
    }
}

fn equal(kind: Equality, left: Const, right: Const) -> Option<bool> {
    Some(match (left, right) {
        (Const::Float(a), Const::Float(b)) if a.is_nan() && b.is_nan() => {
            matches!(kind, Equality::Reflexive | Equality::Identical)
        }
        (Const::Int(_), Const::Float(_)) | (Const::Float(_), Const::Int(_)) if kind == Equality::Numeric => {
            return None;
        }
        (Const::Float(a), Const::Float(b)) if kind == Equality::Identical => a.to_bits() == b.to_bits(),
        (Const::Builtin(_), Const::Builtin(_)) => return None,
        _ => left == right,
    })
}

/// The low 32 bits of a number's whole part; zero for NaN and the infinities.
fn bits(value: Const) -> Option<i32> {
    let Const::Float(number) = value else { return None };
    Some((number % (1u64 << 32) as f64) as i64 as i32)
}

fn on_bits(operator: Bitwise, a: i32, b: i32) -> f64 {
    let shift = b.cast_unsigned();
    match operator {
        Bitwise::And => (a & b).into(),
        Bitwise::Or => (a | b).into(),
        Bitwise::Xor => (a ^ b).into(),
        Bitwise::ShiftLeft => a.wrapping_shl(shift).into(),
        Bitwise::ShiftRight => a.wrapping_shr(shift).into(),
        Bitwise::ShiftRightUnsigned => a.cast_unsigned().wrapping_shr(shift).into(),
    }
}
