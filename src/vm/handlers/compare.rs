//! Tests. The loader turns `>` and `>=` round, so that `<` and `<=` serve for them.

use std::cmp::Ordering;

use super::Cursor;
use super::arithmetic::{scaled, widen};
use super::cursor::Input;
use super::integers::{ExactLess, ExactLessOrEqual};
use super::step::operators;
use crate::heap::{Instance, List, Pair, Record, Text};
use crate::library::RecordKind;
use crate::load::Operation;
use crate::tree::{BinaryOp, Numbers};
use crate::vm::slow::{lacks, prints_nothing};

/// The result of a comparison of doubles, unless one of them is no number.
#[inline(always)]
fn unless_unordered(holds: bool, left: f64, right: f64) -> Option<bool> {
    if right.is_nan() | left.is_nan() {
        // Without this, the three outcomes are computed as a number, which then has to be taken apart again.
        std::hint::cold_path();
        return None;
    }
    Some(holds)
}

/// The order of two strings, if the rules give them one. The first bytes most often decide it.
#[inline(always)]
fn text_order(cx: Cursor, left: Input, right: Input) -> Option<Ordering> {
    let (left, right) = (left.value.to::<Text>()?, right.value.to::<Text>()?);
    let (left, right) = (left.as_str().as_bytes(), right.as_str().as_bytes());
    let is_allowed = matches!(cx.operation(), Operation::Binary(BinaryOp::Order(_, Numbers::Coercing)));
    is_allowed.then(|| match left.first().cmp(&right.first()) {
        Ordering::Equal if left.len() > 1 && right.len() > 1 => left.cmp(right),
        first => first.then(left.len().cmp(&right.len())),
    })
}

#[inline(always)]
fn any_order(left: Input, right: Input) -> Option<Ordering> {
    match (left.value.as_int(), right.value.as_int()) {
        (Some(left), Some(right)) => Some(left.cmp(&right)),
        _ => widen(left).partial_cmp(&widen(right)),
    }
}

#[inline(always)]
fn order_32(left: Input, right: Input) -> Option<Ordering> {
    scaled(left, right).map(|_| (left.value.to_bits() as i32).cmp(&(right.value.to_bits() as i32)))
}

operators! {
    /// `<` on doubles.
    Less(_, left, right) -> bool, else TextLess { unless_unordered(left.float < right.float, left.float, right.float) }
    /// `<=` on doubles.
    LessOrEqual(_, left, right) -> bool, else TextLessOrEqual {
        unless_unordered(left.float <= right.float, left.float, right.float)
    }
    /// `<` on strings.
    TextLess(cx, left, right) -> bool, else ExactLess { text_order(cx, left, right).map(Ordering::is_lt) }
    /// `<=` on strings.
    TextLessOrEqual(cx, left, right) -> bool, else ExactLessOrEqual { text_order(cx, left, right).map(Ordering::is_le) }

    /// `<` on small integers.
    IntLess(_, left, right) -> bool, else AnyLess { scaled(left, right).map(|(a, b)| a < b) }
    /// `<=` on small integers.
    IntLessOrEqual(_, left, right) -> bool, else AnyLessOrEqual { scaled(left, right).map(|(a, b)| a <= b) }
    /// Numeric equality of small integers.
    IntLevel(_, left, right) -> bool, else AnyLevel { scaled(left, right).map(|_| left.value == right.value) }
    /// `<` on any numbers.
    AnyLess(_, left, right) -> bool { any_order(left, right).map(Ordering::is_lt) }
    /// `<=` on any numbers.
    AnyLessOrEqual(_, left, right) -> bool { any_order(left, right).map(Ordering::is_le) }
    /// Numeric equality of any numbers.
    AnyLevel(_, left, right) -> bool { any_order(left, right).map(Ordering::is_eq) }
    /// `<` on 32 bits.
    Less32(_, left, right) -> bool { order_32(left, right).map(Ordering::is_lt) }
    /// `<=` on 32 bits.
    LessOrEqual32(_, left, right) -> bool { order_32(left, right).map(Ordering::is_le) }

    /// Equality of any kind.
    Equal(_, left, right) -> bool, else SameContent { left.value.quick_equals(right.value) }
    /// Equality of strings, of tuples or of boxed integers.
    SameContent(_, left, right) -> bool { left.value.is_object().then(|| left.value.equals(right.value)) }
    /// Equality of doubles or small integers, where an integer equals its double.
    Equivalent(_, left, right) -> bool, else AnyEquivalent {
        let (left, right) = (widen(left), widen(right));
        unless_unordered(left == right, left, right)
    }
    /// The same for any values.
    AnyEquivalent(_, left, right) -> bool { Some(left.value.is_equivalent(right.value)) }
    /// Equality with a constant that only the same bits are equal to.
    Same(_, left, right) -> bool { Some(left.value == right.value) }
    /// Equality with a zero of either sign.
    IsZero(_, operand) -> bool { Some(operand.value.to_bits() << 1 == 0) }

    /// Whether a value is anything but `nil` and `false`.
    Truth(_, operand) -> bool { Some(operand.value.is_true()) }
    /// A value that must be a boolean.
    Boolean(_, operand) -> bool { operand.value.as_bool() }
    /// Whether a small integer or a boolean is other than zero or `false`.
    NonZero(_, operand) -> bool { operand.value.as_small_int().map(|int| int != 0).or(operand.value.as_bool()) }
    /// Whether a value is no instance, and so has no method for an operator.
    Lacks(_, operand) -> bool, else InstanceLacks { operand.value.to::<Instance>().is_none().then_some(true) }
    /// Whether an instance has no method for an operator.
    InstanceLacks(cx, operand) -> bool {
        if let Operation::Lacks(name) = *cx.operation() { Some(lacks(operand.value, name)) } else { None }
    }
    /// Whether a value is an instance.
    IsInstance(_, operand) -> bool { Some(operand.value.to::<Instance>().is_some()) }
    /// Whether `+` is sure to need no object's printed form.
    PrintsNothing(_, left, right) -> bool { Some(prints_nothing(left.value, right.value)) }
    /// Whether a value is a list.
    IsList(_, operand) -> bool { Some(operand.value.to::<List>().is_some()) }
    /// `pair?`.
    IsPair(_, operand) -> bool { Some(operand.value.to::<Pair>().is_some()) }
    /// `symbol?`.
    IsSymbol(_, operand) -> bool { Some(operand.value.to::<Text>().is_some()) }
    /// `exact-integer?`.
    IsInteger(_, operand) -> bool { Some(operand.value.as_int().is_some() || operand.value.to::<crate::heap::Wide>().is_some()) }
    /// `char?`.
    IsChar(_, operand) -> bool { Some(operand.value.as_char().is_some()) }
    /// `string?`.
    IsString(_, operand) -> bool {
        Some(operand.value.to::<Record>().is_some_and(|record| record.purpose.as_viewed() == RecordKind::String))
    }
    /// `number?`.
    IsNumber(_, operand) -> bool {
        let is_plain = operand.value.as_small_int().is_some() || operand.value.as_float().is_some();
        (is_plain || !operand.value.is_integer_or_tuple()).then_some(is_plain)
    }
    /// The test of a jump that has none.
    Always(_) -> bool { Some(true) }
}
