//! Makes a step from an operator, the places of its operands, and a sink for its result.

use std::marker::PhantomData;

use super::cursor::Input;
use super::{Cursor, Next, Step};
use crate::vm::Value;
use crate::vm::choice::Place;
use crate::vm::layouts::{Destination, Jump};

/// A [`Place`] as a type.
pub trait Source: 'static {
    /// Which it is.
    const PLACE: Place;
    /// The place in memory that has the same value. A fallback reads that, so that a step need not save its registers.
    type Stored: Source;

    /// Reads the operand.
    fn read(cx: Cursor) -> Input;
}

macro_rules! sources {
    ($($name:ident: $place:ident, $stored:ident, |$cx:pat_param| $read:expr;)*) => {$(
        #[doc = concat!("[`Place::", stringify!($place), "`].")]
        pub struct $name;

        impl Source for $name {
            const PLACE: Place = Place::$place;
            type Stored = $stored;

            #[inline(always)]
            fn read($cx: Cursor) -> Input {
                $read
            }
        }
    )*};
}

sources! {
    Unused: None, Unused, |_| Value::NIL.into();
    A: A, A, |cx| cx.frame.get(cx.word().a).into();
    B: B, B, |cx| cx.frame.get(cx.word().b).into();
    C: C, C, |cx| cx.frame.get(cx.word().c).into();
    TA: TA, A, |cx| cx.last();
    TB: TB, B, |cx| cx.last();
    TC: TC, C, |cx| cx.last();
    K: K, K, |cx| cx.ip.constant().into();
    W: W, W, |cx| cx.ip.second().constant().into();
}

/// The common case of an operation.
pub trait Operator: 'static {
    /// Its name.
    const NAME: &'static str;
    /// How many words it takes.
    const WORDS: i32 = 1;
    /// How many values go into the object that it makes, if it makes one.
    const COUNT: Option<usize> = None;
    /// Whether it ends a chain of fallbacks, as [`GiveUp`] does.
    const GIVES_UP: bool = false;
    /// A value, a boolean, or nothing.
    type Out;
    /// What to try if this does not apply.
    type Fallback: Operator<Out = Self::Out>;

    /// Does it, or else changes nothing and gives `None`.
    fn apply(cx: Cursor, operands: [Input; 3]) -> Option<Self::Out>;

    /// Where an action with operands at `X` and `Y` goes, if this is its fallback and gives up.
    #[inline(always)]
    fn give_up<X: Source, Y: Source>(cx: Cursor) {
        cx.slow();
    }
}

/// The fallback that is the slow path.
pub struct GiveUp<Out>(PhantomData<Out>);

impl<Out: 'static> Operator for GiveUp<Out> {
    const NAME: &'static str = "GiveUp";
    const GIVES_UP: bool = true;
    type Out = Out;
    type Fallback = Self;

    fn apply(_: Cursor, _: [Input; 3]) -> Option<Out> {
        None
    }
}

/// Declares operators: `Name(cx, operands...) -> Out, else Fallback, in WORDS words { body }`. The last two clauses
/// are optional, and the body gives an `Option<Out>`.
macro_rules! operators {
    (@fallback $out:ty) => { $crate::vm::handlers::step::GiveUp<$out> };
    (@fallback $out:ty, $fallback:ty) => { $fallback };
    ($($(#[$doc:meta])* $name:ident($cx:pat_param $(, $operand:pat_param)*) -> $out:ty
        $(, else $fallback:ty)? $(, in $words:literal words)? $body:block)*) => {$(
        $(#[$doc])*
        pub struct $name;

        impl $crate::vm::handlers::step::Operator for $name {
            const NAME: &'static str = stringify!($name);
            $(const WORDS: i32 = $words;)?
            type Out = $out;
            type Fallback = $crate::vm::handlers::step::operators!(@fallback $out $(, $fallback)?);

            #[inline(always)]
            fn apply(
                $cx: $crate::vm::handlers::Cursor,
                [$($operand,)* ..]: [$crate::vm::handlers::cursor::Input; 3],
            ) -> Option<$out> $body
        }
    )*};
}
pub(super) use operators;

/// What becomes of a result.
pub trait Sink<Out>: 'static {
    /// The name of the steps that have it.
    const NAME: &'static str;
    /// Whether the latest result outlasts the step.
    const KEEPS_LAST: bool = false;

    /// Takes the result of a step of so many words, and goes on.
    fn take<N: Next>(cx: Cursor, words: i32, out: Out);
}

/// Stores a value.
pub struct ToSlot;

impl Sink<Value> for ToSlot {
    const NAME: &'static str = "Get";

    #[inline(always)]
    fn take<N: Next>(cx: Cursor, words: i32, out: Value) {
        cx.next_with::<N>(words, cx.read::<Destination>().slot, out);
    }
}

/// Stores whether a test came out as `WHEN`.
pub struct Whether<const WHEN: bool>;

impl<const WHEN: bool> Sink<bool> for Whether<WHEN> {
    const NAME: &'static str = if WHEN { "Is" } else { "IsNot" };

    #[inline(always)]
    fn take<N: Next>(cx: Cursor, words: i32, out: bool) {
        cx.next_with::<N>(words, cx.read::<Destination>().slot, Value::bool(out == WHEN));
    }
}

/// Jumps if a test came out as `WHEN`.
pub struct Branch<const WHEN: bool>;

impl<const WHEN: bool> Sink<bool> for Branch<WHEN> {
    const NAME: &'static str = if WHEN { "If" } else { "Unless" };
    const KEEPS_LAST: bool = true;

    #[inline(always)]
    fn take<N: Next>(cx: Cursor, words: i32, out: bool) {
        if out == WHEN { cx.jump(cx.read::<Jump>().distance) } else { cx.next::<N>(words) }
    }
}

/// Just goes on.
pub struct Nowhere;

impl Sink<()> for Nowhere {
    const NAME: &'static str = "Set";

    #[inline(always)]
    fn take<N: Next>(cx: Cursor, words: i32, (): ()) {
        cx.empty().next::<N>(words);
    }
}

/// Applies an operator to the operands at `X`, `Y` and `Z`, and hands the result to a sink. It is a `FALLBACK` if
/// another step has handed over to it.
pub struct Do<Op, To, X, Y, Z, const FALLBACK: bool = false>(PhantomData<(Op, To, X, Y, Z)>);

impl<Op: Operator, To: Sink<Op::Out>, X: Source, Y: Source, Z: Source, const FALLBACK: bool> Step
    for Do<Op, To, X, Y, Z, FALLBACK>
{
    const NAME: [&'static str; 2] = [To::NAME, Op::NAME];
    const PLACES: [Place; 3] = [X::PLACE, Y::PLACE, Z::PLACE];
    const WORDS: i32 = Op::WORDS;
    const COUNT: Option<usize> = Op::COUNT;
    const FALLBACKS: fn(&mut Vec<&'static str>) = list_fallbacks::<Op>;

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        match Op::apply(cx, [X::read(cx), Y::read(cx), Z::read(cx)]) {
            Some(out) => {
                if FALLBACK {
                    cx.core().observer.fallback = Some(&Op::NAME);
                }
                To::take::<N>(cx, Op::WORDS, out);
            }
            None if Op::Fallback::GIVES_UP => Op::Fallback::give_up::<X::Stored, Y::Stored>(cx),
            None => {
                let cx = if To::KEEPS_LAST { cx } else { cx.empty() };
                cx.divert::<Do<Op::Fallback, To, X::Stored, Y::Stored, Z::Stored, true>>();
            }
        }
    }
}

fn list_fallbacks<Op: Operator>(names: &mut Vec<&'static str>) {
    if !Op::Fallback::GIVES_UP {
        names.push(Op::Fallback::NAME);
        list_fallbacks::<Op::Fallback>(names);
    }
}

/// Computes a value into a slot.
pub type Get<Op, X = Unused, Y = Unused> = Do<Op, ToSlot, X, Y, Unused>;
/// Puts the result of a test in a slot.
pub type Is<Op, X, Y = Unused> = Do<Op, Whether<true>, X, Y, Unused>;
/// Puts the opposite of the result of a test in a slot.
pub type IsNot<Op, X, Y = Unused> = Do<Op, Whether<false>, X, Y, Unused>;
/// Jumps if a test holds.
pub type If<Op, X = Unused, Y = Unused> = Do<Op, Branch<true>, X, Y, Unused>;
/// Jumps unless a test holds.
pub type Unless<Op, X, Y = Unused> = Do<Op, Branch<false>, X, Y, Unused>;
/// Changes something, and has no result.
pub type Set<Op, X = Unused, Y = Unused, Z = Unused> = Do<Op, Nowhere, X, Y, Z>;
