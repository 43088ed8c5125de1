//! Arithmetic on doubles, integers and bits.
//!
//! Any value but a double is a NaN, so an operator on doubles computes first and checks only its result. The rules of
//! the languages agree on all the cases that are done here; where they differ, the slow path knows which apply.

use super::Cursor;
use super::cursor::Input;
use super::integers::*;
use super::step::operators;
use crate::heap::{Gc, Heap, Text, Value};
use crate::library::{long_remainder, short_remainder};
use crate::load::Operation;
use crate::tree::{BinaryOp, Bitwise, Numbers};
use crate::vm::numbers::{bitwise, integral, truncate};

/// A double as an integer, if it is whole. Anything else gives `None`, or a negative number.
#[inline(always)]
pub fn whole(number: f64) -> Option<i64> {
    let int = truncate(number);
    // Unlike `==`, this lets a NaN through, which saves a branch. Its integer is negative, so the caller's own check of
    // the range covers it.
    (!(int as f64).lt(&number) && !(int as f64).gt(&number)).then_some(int)
}

#[inline(always)]
fn on_bits(operator: Bitwise, left: Input, right: Input) -> Option<Value> {
    Value::number(bitwise(operator, integral(left.float)? as i32, integral(right.float)? as i32) as f64)
}

/// The remainder of two numbers that are not negative. The rules of all the languages agree on it.
#[inline(always)]
fn natural_remainder(dividend: i64, divisor: i64) -> Option<i64> {
    if dividend < 0 || divisor <= 0 {
        std::hint::cold_path();
        return None;
    }
    Some((dividend as u64 % divisor as u64) as i64)
}

/// Two integers that need no box, times 2^16.
#[inline(always)]
pub fn scaled(left: Input, right: Input) -> Option<(i64, i64)> {
    left.value.are_small_ints(right.value).then(|| (left.value.scaled(), right.value.scaled()))
}

/// Two integers that need no box.
#[inline(always)]
pub fn small(left: Input, right: Input) -> Option<(i64, i64)> {
    scaled(left, right).map(|(left, right)| (left >> 16, right >> 16))
}

#[inline(always)]
fn on_32_bits(left: Input, right: Input, operator: impl Fn(i32, i32) -> Option<i32>) -> Option<Value> {
    let both = left.value.are_small_ints(right.value);
    both.then(|| operator(left.value.to_bits() as i32, right.value.to_bits() as i32)).flatten().map(Value::int32)
}

/// A double, or an integer that needs no box and so converts exactly. Anything else gives a NaN.
#[inline(always)]
pub fn widen(operand: Input) -> f64 {
    operand.value.as_small_int().map_or(operand.float, |int| int as f64)
}

/// An operator on integers that may be boxed, or else on numbers that are not both integers. `on_ints` gives the result
/// as it wraps, and whether it did.
#[inline(always)]
fn on_any(
    cx: Cursor,
    [left, right]: [Input; 2],
    on_ints: impl Fn(i64, i64) -> Option<(i64, bool)>,
    on_floats: impl Fn(f64, f64) -> f64,
) -> Option<Value> {
    let (Some(a), Some(b)) = (left.value.as_int(), right.value.as_int()) else {
        return Value::number(on_floats(widen(left), widen(right)));
    };
    let (result, wrapped) = on_ints(a, b)?;
    let wraps = || matches!(cx.operation(), Operation::Binary(BinaryOp::Arithmetic(_, Numbers::Wrap64)));
    (!wrapped && Numbers::EXACT_RANGE.contains(&result) || wraps()).then(|| cx.heap().try_int(result))?
}

/// The operands of a `+`, if they are strings and its rules join those.
#[inline(always)]
fn texts(cx: Cursor, left: Input, right: Input) -> Option<(Gc<Text>, Gc<Text>)> {
    left.value.to().zip(right.value.to()).filter(|_| {
        matches!(cx.operation(), Operation::Binary(BinaryOp::Arithmetic(_, Numbers::Joining | Numbers::Coercing)))
    })
}

#[inline(never)]
fn concatenate(heap: &mut Heap, left: Gc<Text>, right: Gc<Text>) -> Option<Value> {
    heap.may_allocate().then(|| heap.concatenate(left, right).ok())?.map(Value::from)
}

operators! {
    /// `+` on doubles.
    Add(_, left, right) -> Value, else Join { Value::number(left.float + right.float) }
    /// `-` on doubles.
    Subtract(_, left, right) -> Value, else ExactSubtract { Value::number(left.float - right.float) }
    /// `*` on doubles.
    Multiply(_, left, right) -> Value, else ExactMultiply { Value::number(left.float * right.float) }
    /// `/` on doubles.
    Divide(_, left, right) -> Value, else ExactDivide { Value::number(left.float / right.float) }
    /// `%` on doubles with few digits.
    Remainder(_, left, right) -> Value, else AnyRemainder { Value::number(short_remainder(left.float, right.float)?) }
    /// `%` on other doubles.
    AnyRemainder(_, left, right) -> Value, else ExactRemainder { Value::number(long_remainder(left.float, right.float)?) }
    /// `+` on short strings.
    Join(cx, left, right) -> Value, else ExactAdd {
        texts(cx, left, right).and_then(|(left, right)| cx.heap().try_concatenate(left, right))
    }
    /// `+` on any strings.
    LongJoin(cx, left, right) -> Value, else ExactAny { texts(cx, left, right).and_then(|(left, right)| concatenate(cx.heap(), left, right)) }

    /// `-` on a double.
    Negate(_, operand) -> Value { Value::number(-operand.float) }

    /// `&`.
    BitAnd(_, left, right) -> Value, else ExactAnd { on_bits(Bitwise::And, left, right) }
    /// `|`.
    BitOr(_, left, right) -> Value, else ExactOr { on_bits(Bitwise::Or, left, right) }
    /// `^`.
    BitXor(_, left, right) -> Value, else ExactXor { on_bits(Bitwise::Xor, left, right) }
    /// `<<`.
    ShiftLeft(_, left, right) -> Value, else ExactShiftLeft { on_bits(Bitwise::ShiftLeft, left, right) }
    /// `>>`.
    ShiftRight(_, left, right) -> Value, else ExactShiftRight { on_bits(Bitwise::ShiftRight, left, right) }
    /// `>>>`.
    ShiftUnsigned(_, left, right) -> Value { on_bits(Bitwise::ShiftRightUnsigned, left, right) }
    /// `~`.
    Complement(_, operand) -> Value { Value::number(f64::from(!(integral(operand.float)? as i32))) }

    /// `+` on small integers.
    IntAdd(_, left, right) -> Value, else AnyAdd {
        scaled(left, right).and_then(|(a, b)| a.checked_add(b)).map(Value::from_scaled)
    }
    /// `-` on small integers.
    IntSubtract(_, left, right) -> Value, else AnySubtract {
        scaled(left, right).and_then(|(a, b)| a.checked_sub(b)).map(Value::from_scaled)
    }
    /// `*` on small integers.
    IntMultiply(_, left, right) -> Value, else AnyMultiply {
        scaled(left, right).and_then(|(a, b)| a.checked_mul(b >> 16)).map(Value::from_scaled)
    }
    /// Division of small integers, toward zero. Only a divisor of -1 could give a result that is not small.
    IntDivide(_, left, right) -> Value, else AnyDivide {
        small(left, right).filter(|(_, b)| *b > 0).map(|(a, b)| Value::from_scaled((a / b) << 16))
    }
    /// The remainder of small integers that are not negative, for which it is the modulus too.
    IntRemainder(_, left, right) -> Value, else AnyIntRemainder {
        small(left, right).and_then(|(a, b)| natural_remainder(a, b)).map(|it| Value::from_scaled(it << 16))
    }
    /// `-` on a small integer.
    IntNegate(_, operand) -> Value, else Negate {
        operand.value.as_small_int().and(operand.value.scaled().checked_neg()).map(Value::from_scaled)
    }
    /// `+` on any numbers.
    AnyAdd(cx, left, right) -> Value { on_any(cx, [left, right], |a, b| Some(a.overflowing_add(b)), |a, b| a + b) }
    /// `-` on any numbers.
    AnySubtract(cx, left, right) -> Value { on_any(cx, [left, right], |a, b| Some(a.overflowing_sub(b)), |a, b| a - b) }
    /// `*` on any numbers.
    AnyMultiply(cx, left, right) -> Value { on_any(cx, [left, right], |a, b| Some(a.overflowing_mul(b)), |a, b| a * b) }
    /// Division of any integers toward zero; and `/`, but not `quotient`, on other numbers.
    AnyDivide(cx, left, right) -> Value {
        let is_operator = matches!(cx.operation(), Operation::Binary(_));
        let on_floats = |a: f64, b: f64| if is_operator && b != 0.0 { a / b } else { f64::NAN };
        on_any(cx, [left, right], |a, b| Some((a.checked_div(b)?, false)), on_floats)
    }
    /// The remainder of any integers that are not negative.
    AnyIntRemainder(cx, left, right) -> Value {
        on_any(cx, [left, right], |a, b| Some((natural_remainder(a, b)?, false)), |_, _| f64::NAN)
    }

    /// `+` that wraps at 32 bits.
    Add32(_, left, right) -> Value { on_32_bits(left, right, |a, b| Some(a.wrapping_add(b))) }
    /// `-` that wraps at 32 bits.
    Subtract32(_, left, right) -> Value { on_32_bits(left, right, |a, b| Some(a.wrapping_sub(b))) }
    /// `*` that wraps at 32 bits.
    Multiply32(_, left, right) -> Value { on_32_bits(left, right, |a, b| Some(a.wrapping_mul(b))) }
    /// `/` on 32 bits.
    Divide32(_, left, right) -> Value { on_32_bits(left, right, i32::checked_div) }
    /// `-` on one operand of 32 bits.
    Negate32(_, operand) -> Value { on_32_bits(operand, operand, |a, _| Some(a.wrapping_neg())) }
}
