//! What the words of typed code do. An operation that fails changes nothing, and leaves.

use std::cell::Cell;
use std::marker::PhantomData;

use strum::VariantArray;

use super::machine::{Cells, Class, Floats, Ints, Operation, Place, Registers, Stop};
use super::strips::Runner;
use crate::heap::{Boxed, Closure, Heap, Instance, List, Map, Pair, Text, Value};
use crate::library::{Host, Meter, remainder};
use crate::load::typed::{self, FloatOp, IntOp, Integers, Test};
use crate::tree::Bitwise;
use crate::vm::numbers::{bitwise, ceil, floor, greatest, integral, least, truncate};

/// Declares operations: `Name[generics][their names](classes of the fields) |cx| body`. The body has the fields' places
/// as `A`, `B` and `C`.
macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident[$($generics:tt)*][$($names:ident),*][$($types:ident),*]($a:ty, $b:ty, $c:ty) |$cx:ident| $body:block)*) => {$(
        $(#[$doc])*
        pub struct $name<$($generics)*>(PhantomData<($($types,)*)>);

        impl<$($generics)*> Operation for $name<$($names),*> {
            type A = $a;
            type B = $b;
            type C = $c;

            #[inline(always)]
            fn run<A: Place, B: Place, C: Place>($cx: Registers) -> Stop $body
        }
    )*};
}

#[inline(always)]
fn float<P: Place>(cx: Registers, field: usize) -> f64 {
    f64::from_bits(P::get(cx, field))
}

#[inline(always)]
fn int<P: Place>(cx: Registers, field: usize) -> i64 {
    P::get(cx, field) as i64
}

/// An integer, if it is within the range of the loop's.
#[inline(always)]
fn in_range(cx: Registers, int: i64) -> Option<u64> {
    int.checked_mul(cx.word().scale).map(|_| int as u64)
}

#[inline(always)]
fn to_int(cx: Registers, number: f64) -> Option<u64> {
    let int = truncate(number);
    if (int as f64).to_bits() == number.to_bits() { in_range(cx, int) } else { None }
}

/// A [`Form`](typed::Form) as a type.
pub trait Form: 'static {
    /// Where the unboxed value may be.
    type Class: Class;

    fn unbox(cx: Registers, value: Value) -> Option<u64>;
    /// Boxes the operand of the first field.
    fn boxed<A: Place>(cx: Registers) -> Option<Value>;
}

macro_rules! forms {
    ($($name:ident in $class:ty: |$cx:ident, $value:ident| $unbox:expr, $boxed:expr;)*) => {$(
        #[doc = concat!("A value of the form `", stringify!($name), "`.")]
        pub struct $name;

        impl Form for $name {
            type Class = $class;

            #[inline(always)]
            fn unbox($cx: Registers, $value: Value) -> Option<u64> {
                let _ = $cx;
                $unbox
            }

            #[inline(always)]
            fn boxed<A: Place>($cx: Registers) -> Option<Value> {
                $boxed
            }
        }
    )*};
}

forms! {
    AsAny in Cells: |cx, value| Some(value.to_bits()), Some(cx.value::<A>(0));
    AsObject in Cells: |cx, value| value.is_object().then_some(value.to_bits()), Some(cx.value::<A>(0));
    AsFloat in Floats: |cx, value| Value::number(value.float_or_nan()).map(Value::to_bits), Some(box_float(float::<A>(cx, 0)));
    AsWhole in Ints: |cx, value| to_int(cx, value.float_or_nan()), Value::number(int::<A>(cx, 0) as f64);
    AsInt in Ints: |cx, value| in_range(cx, unbox_int(value)?), Value::small_int(int::<A>(cx, 0));
}

#[inline(always)]
fn box_float(number: f64) -> Value {
    Value::number(number).unwrap_or_else(|| {
        std::hint::cold_path();
        Value::float(f64::from_bits(crate::heap::opaque(number.to_bits())))
    })
}

#[inline(always)]
fn unbox_int(value: Value) -> Option<i64> {
    value.as_small_int().or_else(|| {
        std::hint::cold_path();
        value.as_int()
    })
}

/// The cell at a place of a holder other than itself, if it has one. The index of an element is past any constant.
#[inline(always)]
pub fn cell_at<'a>(place: typed::Place, holder: Value, index: usize) -> Option<&'a Cell<Value>> {
    let cell: *const Cell<Value> = match place {
        typed::Place::Value => return None,
        typed::Place::Element(_) => holder.to::<List>()?.elements().get(index)?,
        typed::Place::Field(shape, offset) => {
            let instance = holder.to::<Instance>().filter(|instance| instance.shape().address() == shape)?;
            std::ptr::with_exposed_provenance(instance.address() + offset as usize)
        }
        typed::Place::Boxed => &holder.to::<Boxed>()?.value,
        typed::Place::First => &holder.to::<Pair>()?.first,
        typed::Place::Rest => &holder.to::<Pair>()?.rest,
        typed::Place::Capture(index) => {
            std::ptr::from_ref(holder.to::<Closure>()?.captures().get(index as usize)?).cast()
        }
    };
    // SAFETY: the holder is live, and the caller lets go before a list can grow. The offset of a field was seen with
    // this shape, and typed code is dropped with the inline caches (invariant 6).
    Some(unsafe { &*cell })
}

/// A [`Place`](typed::Place) as a type. The second field is for the holder.
pub trait At: 'static {
    /// Where the operand of the third field may be.
    type Index: Class;

    fn cell<'a, C: Place>(cx: Registers, holder: Value) -> Option<&'a Cell<Value>>;
}

macro_rules! places {
    ($($(#[$doc:meta])* $name:ident[$class:ty]: |$cx:pat_param| $place:expr, $index:expr;)*) => {$(
        $(#[$doc])*
        pub struct $name;

        impl At for $name {
            type Index = $class;

            #[inline(always)]
            fn cell<'a, C: Place>($cx: Registers, holder: Value) -> Option<&'a Cell<Value>> {
                cell_at($place, holder, $index)
            }
        }
    )*};
}

places! {
    /// The element that is `k` past an index.
    AtElement[Ints]: |cx| typed::Place::Element(0), C::get(cx, 2).wrapping_add(cx.word().k) as usize;
    /// The field whose offset is the third field, in the shape at `k`.
    AtField[Cells]: |cx| typed::Place::Field(cx.word().k as usize, cx.word().fields[2] as u16 as u32), 0;
    /// The captured value whose index is `k`. It is only read.
    AtCapture[Cells]: |cx| typed::Place::Capture(cx.word().k as u32), 0;
    /// The content of a box.
    AtBox[Cells]: |_| typed::Place::Boxed, 0;
    /// The first half of a pair.
    AtFirst[Cells]: |_| typed::Place::First, 0;
    /// The second half of a pair.
    AtRest[Cells]: |_| typed::Place::Rest, 0;
}

/// An operation on doubles, with no check.
#[inline(always)]
pub fn on_floats(op: FloatOp, a: f64, b: f64) -> f64 {
    match op {
        FloatOp::Add => a + b,
        FloatOp::Subtract => a - b,
        FloatOp::Multiply => a * b,
        FloatOp::Divide => a / b,
        FloatOp::Negate => -a,
        FloatOp::Remainder => remainder(a, b),
        FloatOp::Min => least(a, b),
        FloatOp::Max => greatest(a, b),
        FloatOp::Lesser => {
            if b < a {
                b
            } else {
                a
            }
        }
        FloatOp::Greater => {
            if b > a {
                b
            } else {
                a
            }
        }
        FloatOp::Truncate => {
            if a.abs() < -(i64::MIN as f64) {
                a.trunc()
            } else {
                f64::NAN
            }
        }
        FloatOp::Round => crate::library::round(a),
        FloatOp::RoundEven => a.round_ties_even(),
        FloatOp::Tan => a.tan(),
        FloatOp::Asin => a.asin(),
        FloatOp::Acos => a.acos(),
        FloatOp::Atan => a.atan(),
        FloatOp::Atan2 => a.atan2(b),
        FloatOp::Abs => a.abs(),
        FloatOp::Sqrt => a.sqrt(),
        FloatOp::Floor => a.floor(),
        FloatOp::Ceil => a.ceil(),
        FloatOp::Sin => a.sin(),
        FloatOp::Cos => a.cos(),
        FloatOp::Exp => a.exp(),
        FloatOp::Log => a.ln(),
        FloatOp::Pow => a.powf(b),
    }
}

/// Whether an operation may make a number of a NaN.
#[inline(always)]
pub fn hides_nan(op: FloatOp) -> bool {
    matches!(op, FloatOp::Min | FloatOp::Max | FloatOp::Lesser | FloatOp::Greater | FloatOp::Pow)
}

/// An operation on integers whose result is in any range that its operands are in.
#[inline(always)]
pub fn within_range(op: IntOp, a: i64, b: i64) -> i64 {
    match op {
        IntOp::Min => a.min(b),
        IntOp::Max => a.max(b),
        IntOp::And => a & b,
        IntOp::Or => a | b,
        IntOp::Xor => a ^ b,
        _ => a.wrapping_shr(b as u32),
    }
}

/// An operation on integers. The common case takes one range check. Past that, the scale tells which rules apply.
#[inline(always)]
fn on_ints(cx: Registers, op: IntOp, a: i64, b: i64) -> Option<u64> {
    const WHOLE: i64 = Integers::Whole.scale();
    let scale = cx.word().scale;
    let (result, overflowed) = match op {
        IntOp::Add => (a.wrapping_add(b), false),
        IntOp::Subtract => (a.wrapping_sub(b), false),
        IntOp::Multiply => a.overflowing_mul(b),
        IntOp::Min | IntOp::Max | IntOp::And | IntOp::Or | IntOp::Xor | IntOp::ShiftRight => {
            return Some(within_range(op, a, b) as u64);
        }
        _ if b <= 0 => return None,
        IntOp::Divide => return (a % b == 0).then_some((a / b) as u64),
        IntOp::Quotient => return Some((a / b) as u64),
        IntOp::Modulo => return Some(a.rem_euclid(b) as u64),
        IntOp::Remainder if a >= 0 => return Some(a as u64 % b as u64),
        IntOp::Remainder => return Some((a % b) as u64).filter(|&result| result != 0 || scale != WHOLE),
    };
    if overflowed || result.checked_mul(scale).is_none() {
        std::hint::cold_path();
        return match scale {
            _ if scale == Integers::Wrap64.scale() => Some(result as u64),
            _ if scale == Integers::Wrap32.scale() => Some(result as i32 as u64),
            _ => None,
        };
    }
    if op == IntOp::Multiply && result == 0 {
        std::hint::cold_path();
        return (a | b >= 0 || scale != WHOLE).then_some(0);
    }
    Some(result as u64)
}

/// A test on a boxed value.
#[inline(always)]
pub fn on_value(test: Test, value: Value) -> bool {
    match test {
        Test::IsBoolean => value.as_bool().is_some(),
        Test::IsPair => value.to::<Pair>().is_some(),
        Test::IsText => value.to::<Text>().is_some(),
        Test::HasShape(shape) => value.to::<Instance>().is_some_and(|instance| instance.shape().address() == shape),
        Test::HasCode(code) => value.to::<Closure>().is_some_and(|closure| closure.routine.addr().get() == code),
        _ => value.is_true(),
    }
}

/// A [`Test`] on the operands of the second and third fields, as a type.
pub trait Question: 'static {
    type Class: Class;

    fn ask<B: Place, C: Place>(cx: Registers) -> Option<bool>;
}

macro_rules! questions {
    ($($name:ident in $class:ty: |$cx:ident| $answer:expr;)*) => {$(
        #[doc = concat!("The test `", stringify!($name), "`.")]
        pub struct $name;

        impl Question for $name {
            type Class = $class;

            #[inline(always)]
            fn ask<B: Place, C: Place>($cx: Registers) -> Option<bool> {
                $answer
            }
        }
    )*};
}

questions! {
    IntLess in Ints: |cx| Some(int::<B>(cx, 1) < int::<C>(cx, 2));
    SameBits in Ints: |cx| Some(B::get(cx, 1) == C::get(cx, 2));
    FloatLess in Floats: |cx| Some(float::<B>(cx, 1) < float::<C>(cx, 2));
    FloatLessOrEqual in Floats: |cx| Some(float::<B>(cx, 1) <= float::<C>(cx, 2));
    FloatEqual in Floats: |cx| Some(float::<B>(cx, 1) == float::<C>(cx, 2));
    Equivalent in Cells: |cx| {
        let (left, right) = (cx.value::<B>(1), cx.value::<C>(2));
        left.quick_equals(right).or_else(|| left.is_object().then(|| left.equals(right)))
    };
    Truth in Cells: |cx| Some(on_value(Test::Truth, cx.value::<B>(1)));
    IsBoolean in Cells: |cx| Some(on_value(Test::IsBoolean, cx.value::<B>(1)));
    IsPair in Cells: |cx| Some(on_value(Test::IsPair, cx.value::<B>(1)));
    IsText in Cells: |cx| Some(on_value(Test::IsText, cx.value::<B>(1)));
    HasCode in Cells: |cx| Some(on_value(Test::HasCode(cx.word().k as usize), cx.value::<B>(1)));
    HasShape in Cells: |cx| Some(on_value(Test::HasShape(cx.word().k as usize), cx.value::<B>(1)));
}

/// The heap, for a word that has its address.
#[inline(always)]
fn heap<'a>(cx: Registers) -> &'a mut Heap {
    // SAFETY: invariants 12 and 13.
    unsafe { cx.service() }
}

operations! {
    /// Copies bits.
    Move[K: Class][K][K](K, K, Cells) |cx| { cx.give::<A>(Some(B::get(cx, 1))) }
    /// Unboxes.
    Unbox[F: Form][F][F](F::Class, Cells, Cells) |cx| { cx.give::<A>(F::unbox(cx, cx.value::<B>(1))) }
    /// Boxes the operand of the first field into the cell of the second.
    Rebox[F: Form][F][F](F::Class, Cells, Cells) |cx| {
        F::boxed::<A>(cx).map_or_else(|| cx.leave(), |value| B::set(cx, 1, value.to_bits()).next())
    }
    /// Reads and unboxes.
    Read[P: At, F: Form][P, F][P, F](F::Class, Cells, P::Index) |cx| {
        cx.give::<A>(P::cell::<C>(cx, cx.value::<B>(1)).and_then(|cell| F::unbox(cx, cell.get())))
    }
    /// Boxes and writes.
    Write[P: At, F: Form, const SPARES_OBJECTS: bool][P, F, SPARES_OBJECTS][P, F](F::Class, Cells, P::Index) |cx| {
        let cell = P::cell::<C>(cx, cx.value::<B>(1)).filter(|cell| !(SPARES_OBJECTS && cell.get().is_object()));
        cx.done(cell.and_then(|cell| F::boxed::<A>(cx).map(|value| cell.set(value))))
    }

    /// The length of a list.
    Length[][][](Ints, Cells, Cells) |cx| { cx.give::<A>(cx.value::<B>(1).to::<List>().map(|list| list.len() as u64)) }
    /// Appends to a list.
    Push[][][](Cells, Cells, Cells) |cx| {
        let pushed = cx.value::<B>(1).to::<List>().and_then(|list| list.try_push(cx.value::<C>(2)));
        if pushed.is_some() { cx.next() } else { cx.divert::<Grow>() }
    }
    /// Appends to a list that is full.
    Grow[][][](Cells, Cells, Cells) |cx| {
        cx.done(cx.value::<B>(1).to::<List>().and_then(|list| grow(heap(cx), list, cx.value::<C>(2))))
    }
    /// Takes the last element off a list.
    Pop[][][](Cells, Cells, Cells) |cx| {
        cx.give::<A>(cx.value::<B>(1).to::<List>().and_then(|list| list.pop()).map(Value::to_bits))
    }
    /// The length of a string.
    TextLength[][][](Ints, Cells, Cells) |cx| { cx.give::<A>(cx.value::<B>(1).to::<Text>().map(|text| text.chars() as u64)) }
    /// A character of a string.
    Character[][][](Cells, Cells, Ints) |cx| {
        let index = C::get(cx, 2) as usize;
        match cx.value::<B>(1).to().and_then(|text| heap(cx).try_character_at(text, index)) {
            Some(character) => cx.give::<A>(Some(character.to_bits())),
            None => cx.divert_with::<FindCharacter, C>(),
        }
    }
    /// The same for one that takes a search, or memory.
    FindCharacter[][][](Cells, Cells, Ints) |cx| {
        let character = cx.value::<B>(1).to().and_then(|text| heap(cx).find_character(text, C::get(cx, 2) as usize));
        cx.give::<A>(character.map(Value::to_bits))
    }
    /// The code of one ASCII character.
    CodePoint[][][](Ints, Cells, Cells) |cx| {
        cx.give::<A>(cx.value::<B>(1).to::<Text>().and_then(|text| match *text.as_str().as_bytes() {
            [byte] => Some(byte.into()),
            _ => None,
        }))
    }
    /// The value of a map for a key, or whether it has one.
    Entry[const HAS: bool][HAS][](Cells, Cells, Cells) |cx| {
        match cx.value::<B>(1).to::<Map>().and_then(|map| map.try_get(cx.value::<C>(2))) {
            Some(found) => cx.give::<A>(Some(entry::<HAS>(found))),
            None => cx.divert::<FindEntry<HAS>>(),
        }
    }
    /// The same for a key that takes a search.
    FindEntry[const HAS: bool][HAS][](Cells, Cells, Cells) |cx| {
        cx.give::<A>(cx.value::<B>(1).to::<Map>().map(|map| entry::<HAS>(map.get(cx.value::<C>(2)))))
    }
    /// Sets the value of a map to the operand of the first field.
    SetEntry[][][](Cells, Cells, Cells) |cx| {
        let map = cx.value::<B>(1).to::<Map>();
        let done = map.and_then(|map| map.try_set(cx.value::<C>(2), cx.value::<A>(0)));
        if done.is_some() { cx.next() } else { cx.divert::<AddEntry>() }
    }
    /// The same for a key that takes a search, or is new.
    AddEntry[][][](Cells, Cells, Cells) |cx| {
        let map = cx.value::<B>(1).to::<Map>();
        cx.done(map.and_then(|map| heap(cx).try_set_entry(map, cx.value::<C>(2), cx.value::<A>(0))))
    }

    /// The double that is nearest to an integer.
    ToFloat[][][](Floats, Ints, Cells) |cx| { cx.give::<A>(Some((int::<B>(cx, 1) as f64).to_bits())) }
    /// A whole double as an integer.
    ToInt[][][](Ints, Floats, Cells) |cx| { cx.give::<A>(to_int(cx, float::<B>(cx, 1))) }
    /// A double without its fraction.
    Truncate[][][](Ints, Floats, Cells) |cx| { cx.give::<A>(integral(float::<B>(cx, 1)).map(|int| int as u64)) }
    /// An operation on doubles.
    Float[const OP: usize, X: Class, Y: Class][OP, X, Y][X, Y](X, X, Y) |cx| {
        let (op, a, b) = (const { FloatOp::VARIANTS[OP] }, float::<B>(cx, 1), float::<C>(cx, 2));
        let result = match op {
            _ if op < FloatOp::Min => Some(on_floats(op, a, b)),
            _ if hides_nan(op) && (a.is_nan() || b.is_nan()) => None,
            FloatOp::Floor => floor(a),
            FloatOp::Ceil => ceil(a),
            FloatOp::Truncate => integral(a).map(|int| (int as f64).copysign(a)),
            _ => Some(on_floats(op, a, b)).filter(|result| !result.is_nan()),
        };
        cx.give::<A>(result.map(f64::to_bits))
    }
    /// An operation on integers.
    Int[const OP: usize, Y: Class][OP, Y][Y](Ints, Ints, Y) |cx| {
        cx.give::<A>(on_ints(cx, const { IntOp::VARIANTS[OP] }, int::<B>(cx, 1), int::<C>(cx, 2)))
    }
    /// An operation on bits.
    Bits[const OP: usize, Y: Class][OP, Y][Y](Ints, Ints, Y) |cx| {
        cx.give::<A>(Some(bitwise(const { Bitwise::VARIANTS[OP] }, B::get(cx, 1) as i32, C::get(cx, 2) as i32) as u64))
    }

    /// Jumps.
    Jump[const IS_BACK: bool][IS_BACK][](Cells, Cells, Cells) |cx| { cx.jump::<IS_BACK>() }
    /// Jumps if a test comes out as `WHEN`.
    Branch[Q: Question, const WHEN: bool, const IS_BACK: bool][Q, WHEN, IS_BACK][Q](Cells, Q::Class, Q::Class) |cx| {
        match Q::ask::<B, C>(cx) {
            Some(answer) if answer == WHEN => cx.jump::<IS_BACK>(),
            answer => cx.done(answer.map(drop)),
        }
    }
    /// Steps the counter of the first field by a cell, and then does the next word: a back edge that compares it with
    /// `B`, which comes second unless they are `SWAPPED`.
    Count[const OP: usize, const WHEN: bool, const SWAPPED: bool][OP, WHEN, SWAPPED][](Ints, Ints, Cells) |cx| {
        let Some(next) = on_ints(cx, const { IntOp::VARIANTS[OP] }, int::<A>(cx, 0), int::<C>(cx, 2)) else { return cx.leave() };
        let cx = A::set(cx, 0, next).skip();
        if SWAPPED { Branch::<IntLess, WHEN, true>::run::<C, B, A>(cx) } else { Branch::<IntLess, WHEN, true>::run::<C, A, B>(cx) }
    }
    /// Steps the counter of the first field by a cell, and then does the next word, which jumps back.
    CountAndJump[][][](Ints, Cells, Cells) |cx| {
        let Some(next) = on_ints(cx, IntOp::Add, int::<A>(cx, 0), int::<C>(cx, 2)) else { return cx.leave() };
        A::set(cx, 0, next).skip().jump::<true>()
    }
    /// Leaves unless a test comes out as the first field says.
    Check[Q: Question][Q][Q](Cells, Q::Class, Q::Class) |cx| {
        cx.done((Q::ask::<B, C>(cx) == Some(cx.word().fields[0] != 0)).then_some(()))
    }
    /// Whether both of two booleans are true, or either.
    Logic[const BOTH: bool][BOTH][](Cells, Cells, Cells) |cx| {
        let both = cx.value::<B>(1).as_bool().zip(cx.value::<C>(2).as_bool());
        cx.give::<A>(both.map(|(a, b)| Value::bool(if BOTH { a & b } else { a | b }).to_bits()))
    }
    /// The next random number.
    Random[][][](Floats, Cells, Cells) |cx| {
        // SAFETY: invariants 12 and 13.
        cx.give::<A>(Some(unsafe { cx.service::<Host>() }.random.next().to_bits()))
    }
    /// Charges or refunds as many steps as `scale` says.
    Charge[const IS_REFUND: bool][IS_REFUND][](Cells, Cells, Cells) |cx| {
        // SAFETY: invariants 12 and 13.
        let (meter, steps) = (unsafe { cx.service::<Meter>() }, cx.word().scale as u32);
        cx.done(if IS_REFUND { Some(steps).map(|steps| meter.refund(steps)) } else { meter.try_steps(steps.into()).then_some(()) })
    }
    /// Runs strips.
    Strips[][][](Cells, Cells, Cells) |cx| {
        // SAFETY: invariants 12 and 13: the runner was made for these cells.
        let is_done = unsafe { cx.service::<Runner>().run(cx.save()) };
        cx.restore().done(is_done.then_some(()))
    }
}

#[inline(always)]
fn entry<const HAS: bool>(found: Option<Value>) -> u64 {
    if HAS { Value::bool(found.is_some()) } else { found.unwrap_or(Value::NIL) }.to_bits()
}

#[inline(never)]
fn grow(heap: &mut Heap, list: crate::heap::Gc<List>, value: Value) -> Option<()> {
    heap.may_allocate().then(|| heap.insert(list, list.len(), value).ok())?
}
