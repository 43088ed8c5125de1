//! Switches between fibers that have both been switched from before.

use std::marker::PhantomData;

use super::calls::{Invoke, count, plain_steps};
use super::step::{B, Operator, Source};
use super::{Cursor, Next, Step};
use crate::heap::{Fiber, Value};
use crate::vm::choice::Place;
use crate::vm::code::WORD;
use crate::vm::layouts::CallSite;
use crate::vm::slow::wait_at;
use crate::vm::stack::{Position, SLOT, Shortcut, Wait};

/// The one argument that a call may have, and how the call waits.
#[inline(always)]
fn argument_and_wait(cx: Cursor) -> (Value, Wait) {
    let call = cx.read::<CallSite>();
    let argument = if count(call) == 0 { Value::NIL } else { cx.frame.get(call.base + SLOT) };
    let shortcut = Some(Shortcut { slot: call.result, ip: cx.ip.offset(2 * WORD) });
    (argument, Wait { position: Some(cx.position()), top: cx.frame.at(call.base), shortcut })
}

/// Goes on in the other fiber, if `switch` gets there.
#[inline(always)]
fn hand_over(cx: Cursor, value: Value, switch: impl FnOnce() -> Option<Position>) {
    match if cx.must_pause() { None } else { switch() } {
        Some(position) => cx.at(position).holding(value).dispatch(),
        None => cx.slow(),
    }
}

plain_steps! {
    /// Calls a method that has the name of a fiber's `resume`.
    Resume<X>(cx) in 2 words {
        let Some(fiber) = X::read(cx).value.to::<Fiber>() else { return cx.empty().divert::<Invoke<B>>() };
        let (value, wait) = argument_and_wait(cx);
        hand_over(cx, value, || cx.core().stack.try_resume(fiber, wait, value));
    }
    /// Calls `yield`.
    Yield(cx) in 2 words {
        let (value, wait) = argument_and_wait(cx);
        hand_over(cx, value, || cx.core().stack.try_yield(wait, value));
    }
    /// Begins a turn of a loop over a fiber.
    NextYielded(cx) in 1 words {
        let Some(fiber) = <B as Source>::read(cx).value.to::<Fiber>() else { return cx.slow() };
        let wait = wait_at(cx.core(), Some(cx.position()));
        hand_over(cx, Value::NIL, || cx.core().stack.try_resume(fiber, wait, Value::NIL));
    }
    /// Looks whether the slice is over.
    Preempt(cx) in 1 words { if cx.must_pause() { cx.slow() } else { cx.empty().next::<N>(1) } }
}

/// As the last fallback of a loop's turn, it takes the place of the slow path.
impl Operator for NextYielded {
    const NAME: &'static str = "NextYielded";
    const GIVES_UP: bool = true;
    type Out = bool;
    type Fallback = Self;

    fn apply(_: Cursor, _: [super::cursor::Input; 3]) -> Option<bool> {
        None
    }

    #[inline(always)]
    fn give_up<X: Source, Y: Source>(cx: Cursor) {
        cx.empty().divert::<Self>();
    }
}
