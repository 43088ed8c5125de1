//! Integers of up to 128 bits, under the rules that give them no width. These are the last fallbacks of the operators on
//! doubles.

use std::cmp::Ordering;

use super::Cursor;
use super::cursor::Input;
use super::step::operators;
use crate::heap::Value;
use crate::library::IntegerOp;
use crate::load::Operation;
use crate::tree::{BinaryOp, Numbers};
use crate::vm::numbers::integral;

/// An integer or a whole double, if it fits 64 bits.
#[inline(always)]
fn signed(value: Value) -> Option<i64> {
    value.as_int().or_else(|| integral(value.float_or_nan()).filter(|whole| *whole as f64 == value.float_or_nan()))
}

/// The same, if it is not negative and fits 64 bits without a sign.
#[inline(always)]
fn word(value: Value) -> Option<u64> {
    if value.is_object() { value.as_boxed_natural()?.try_into().ok() } else { unboxed(value) }
}

#[inline(always)]
fn unboxed(value: Value) -> Option<u64> {
    let whole = || integral(value.float_or_nan()).filter(|whole| *whole as f64 == value.float_or_nan());
    value.as_small_int().or_else(whole)?.try_into().ok()
}

/// The same, if it fits 128.
#[inline(always)]
fn natural(value: Value) -> Option<u128> {
    if value.is_object() { value.as_boxed_natural() } else { unboxed(value).map(u128::from) }
}

#[inline(always)]
fn on_naturals(op: IntegerOp, a: u128, b: u128) -> Option<u128> {
    let short = u64::try_from(a).ok().zip(u64::try_from(b).ok());
    match op {
        IntegerOp::Add => a.checked_add(b),
        IntegerOp::Subtract => a.checked_sub(b),
        IntegerOp::Multiply => short.map_or_else(|| a.checked_mul(b), |(a, b)| Some(u128::from(a) * u128::from(b))),
        IntegerOp::Divide => short.map_or_else(|| a.checked_div(b), |(a, b)| a.checked_div(b).map(u128::from)),
        IntegerOp::Remainder => short.map_or_else(|| a.checked_rem(b), |(a, b)| a.checked_rem(b).map(u128::from)),
        IntegerOp::And => Some(a & b),
        IntegerOp::Or => Some(a | b),
        IntegerOp::Xor => Some(a ^ b),
        IntegerOp::ShiftLeft => (b < a.leading_zeros().into()).then(|| a << b),
        IntegerOp::ShiftRight | IntegerOp::ShiftRightUnsigned => (b < 128).then(|| a >> b),
        _ => None,
    }
}

/// Whether an operator on these operands is one on integers.
#[inline(always)]
fn is_exact(cx: Cursor, op: IntegerOp, left: Input, right: Input) -> bool {
    use IntegerOp::{Add, Divide, Multiply, Remainder, Subtract};
    let has_other_rules = matches!(op, Add | Subtract | Multiply | Divide | Remainder)
        && !matches!(cx.operation(), Operation::Binary(BinaryOp::Arithmetic(_, Numbers::Coercing)));
    !has_other_rules && (left.value.as_float().is_none() || right.value.as_float().is_none())
}

/// The commonest case, which needs few registers: neither operand is negative, and the right one fits 64 bits.
#[inline(always)]
fn on_word(cx: Cursor, op: IntegerOp, left: Input, right: Input) -> Option<Value> {
    is_exact(cx, op, left, right).then_some(())?;
    let b = word(right.value)?.into();
    // These bring a product back to a word.
    let a = if matches!(op, IntegerOp::And | IntegerOp::Remainder) {
        natural(left.value)?
    } else {
        word(left.value)?.into()
    };
    cx.heap().try_natural(on_naturals(op, a, b)?)
}

#[inline(never)]
fn on_any(cx: Cursor, left: Value, right: Value) -> Option<Value> {
    let Operation::Binary(operator) = cx.operation() else { return None };
    let op = operator.on_integers().filter(|op| is_exact(cx, *op, left.into(), right.into()))?;
    match natural(left).zip(natural(right)).and_then(|(a, b)| on_naturals(op, a, b)) {
        Some(result) => cx.heap().try_natural(result),
        None => cx.heap().try_int(op.on_narrow(signed(left)?.into(), signed(right)?.into())?.try_into().ok()?),
    }
}

#[inline(always)]
fn order(cx: Cursor, left: Input, right: Input) -> Option<Ordering> {
    matches!(cx.operation(), Operation::Binary(BinaryOp::Order(_, Numbers::Coercing))).then_some(())?;
    let both_signed = signed(left.value).zip(signed(right.value)).map(|(a, b)| a.cmp(&b));
    both_signed.or_else(|| Some(natural(left.value)?.cmp(&natural(right.value)?)))
}

operators! {
    /// `+`.
    ExactAdd(cx, left, right) -> Value, else super::arithmetic::LongJoin { on_word(cx, IntegerOp::Add, left, right) }
    /// `-`.
    ExactSubtract(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::Subtract, left, right) }
    /// `*`.
    ExactMultiply(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::Multiply, left, right) }
    /// `/`.
    ExactDivide(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::Divide, left, right) }
    /// `%`.
    ExactRemainder(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::Remainder, left, right) }
    /// `&`.
    ExactAnd(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::And, left, right) }
    /// `|`.
    ExactOr(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::Or, left, right) }
    /// `^`.
    ExactXor(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::Xor, left, right) }
    /// `<<`.
    ExactShiftLeft(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::ShiftLeft, left, right) }
    /// `>>`.
    ExactShiftRight(cx, left, right) -> Value, else ExactAny { on_word(cx, IntegerOp::ShiftRight, left, right) }
    /// Any of those, with a negative operand or a longer one.
    ExactAny(cx, left, right) -> Value { on_any(cx, left.value, right.value) }
    /// `<`.
    ExactLess(cx, left, right) -> bool { order(cx, left, right).map(Ordering::is_lt) }
    /// `<=`.
    ExactLessOrEqual(cx, left, right) -> bool { order(cx, left, right).map(Ordering::is_le) }
}
