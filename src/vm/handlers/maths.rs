//! The [primitives](crate::library::Primitive) of the built-ins on numbers.

use std::cmp::Ordering;

use super::arithmetic::{small, widen};
use super::cursor::Input;
use super::step::operators;
use crate::heap::Value;
use crate::vm::numbers::{ceil, floor, greatest, integral, least};

/// `second` if it is `better` than `first`, when both are small integers or both are doubles.
#[inline(always)]
fn pick(first: Input, second: Input, better: Ordering) -> Option<Value> {
    let order = small(second, first).map_or(second.float.partial_cmp(&first.float), |(a, b)| Some(a.cmp(&b)))?;
    Some(std::hint::select_unpredictable(order == better, second.value, first.value))
}

operators! {
    /// `sqrt`.
    Sqrt(_, operand) -> Value { Value::number(operand.float.sqrt()) }
    /// `abs` on a double.
    Abs(_, operand) -> Value { Value::number(operand.float.abs()) }
    /// `floor`, which the oldest x86-64 has no instruction for.
    Floor(_, operand) -> Value { Value::number(floor(operand.float)?) }
    /// `ceil`, likewise.
    Ceil(_, operand) -> Value { Value::number(ceil(operand.float)?) }
    /// `sin`.
    Sin(_, operand) -> Value { Value::number(operand.float.sin()) }
    /// `cos`.
    Cos(_, operand) -> Value { Value::number(operand.float.cos()) }
    /// `exp`.
    Exp(_, operand) -> Value { Value::number(operand.float.exp()) }
    /// `log`.
    Log(_, operand) -> Value { Value::number(operand.float.ln()) }
    /// `pow`, which may make a number of a NaN, and so checks its operands too.
    Pow(_, left, right) -> Value { left.float.partial_cmp(&right.float).and(Value::number(left.float.powf(right.float))) }
    /// `min`. Of two zeros, the negative is the less.
    Min(_, left, right) -> Value { left.float.partial_cmp(&right.float).map(|_| Value::float(least(left.float, right.float))) }
    /// `max`. Of two zeros, the positive is the greater.
    Max(_, left, right) -> Value { left.float.partial_cmp(&right.float).map(|_| Value::float(greatest(left.float, right.float))) }
    /// `round`, with halves away from zero.
    Round(_, operand) -> Value { Value::number(crate::library::round(operand.float)) }
    /// `round`, with halves to even.
    RoundEven(_, operand) -> Value { Value::number(operand.float.round_ties_even()) }
    /// A double without its fraction.
    Truncate(_, operand) -> Value { Value::number((integral(operand.float)? as f64).copysign(operand.float)) }
    /// The same, but never -0.
    Whole(_, operand) -> Value { Value::number(integral(operand.float)? as f64) }
    /// `tan`.
    Tan(_, operand) -> Value { Value::number(operand.float.tan()) }
    /// `asin`.
    Asin(_, operand) -> Value { Value::number(operand.float.asin()) }
    /// `acos`.
    Acos(_, operand) -> Value { Value::number(operand.float.acos()) }
    /// `atan`.
    Atan(_, operand) -> Value { Value::number(operand.float.atan()) }
    /// `atan2`.
    Atan2(_, left, right) -> Value { Value::number(left.float.atan2(right.float)) }
    /// The next random number.
    Random(cx) -> Value { Some(Value::float(cx.core().host.random.next())) }

    /// A number as a double.
    ToFloat(_, operand) -> Value { Value::number(widen(operand)) }
    /// The whole part of a number, as a small integer.
    ToInt(_, operand) -> Value { Value::small_int(operand.value.as_small_int().or_else(|| integral(operand.float))?) }
    /// The same for a number that is whole.
    ToExact(_, operand) -> Value {
        let exact = || integral(operand.float).filter(|int| *int as f64 == operand.float);
        Value::small_int(operand.value.as_small_int().or_else(exact)?)
    }
    /// `abs` on a small integer or a double.
    Magnitude(_, operand) -> Value {
        operand.value.as_small_int().map_or(Value::number(operand.float.abs()), |int| Value::small_int(int.abs()))
    }
    /// The less of two numbers of one type.
    Lesser(_, left, right) -> Value { pick(left, right, Ordering::Less) }
    /// The greater of two numbers of one type.
    Greater(_, left, right) -> Value { pick(left, right, Ordering::Greater) }
    /// `&` on small integers.
    IntAnd(_, left, right) -> Value { small(left, right).and_then(|(a, b)| Value::small_int(a & b)) }
    /// `|` on small integers.
    IntOr(_, left, right) -> Value { small(left, right).and_then(|(a, b)| Value::small_int(a | b)) }
    /// `^` on small integers.
    IntXor(_, left, right) -> Value { small(left, right).and_then(|(a, b)| Value::small_int(a ^ b)) }
    /// Shifts a small integer left, or right by a negative count.
    IntShift(_, left, right) -> Value {
        let (bits, places) = small(left, right).filter(|(_, places)| places.abs() < 63)?;
        Value::small_int(if places < 0 { bits >> -places } else { bits.checked_mul(1 << places)? })
    }
    /// Whether two booleans are both true.
    Both(_, left, right) -> bool { Some(left.value.as_bool()? & right.value.as_bool()?) }
    /// Whether either of two booleans is true.
    Either(_, left, right) -> bool { Some(left.value.as_bool()? | right.value.as_bool()?) }
}
