//! The host's functions, and the fields and methods of its objects.
//!
//! A word that meets such an object takes a selector, which finds the host's function in the table of the object's class.

use std::marker::PhantomData;

use super::calls::{count, plain_steps};
use super::cursor::Input;
use super::step::{B, Operator, Source};
use super::{Cursor, Next, Step};
use crate::heap::{Foreign, Gc, HostObject, Member, Selector, Value};
use crate::vm::choice::Place;
use crate::vm::layouts::{CallProbe, CallSite, Probe};

/// The function with which the class of a host's object has answered.
#[inline(always)]
fn answer(object: Value, selector: Selector) -> Option<Gc<Foreign>> {
    let Member::Host(function) = object.to::<HostObject>()?.class().members.get(selector)? else { return None };
    Some(function)
}

/// The last fallback of an operator on a field that has so many operands: the object, and any value to set. The host's
/// code may fail once it has had an effect, so this is no operator that the slow path could do over again.
pub struct HostField<Out, const OPERANDS: usize>(PhantomData<Out>);

impl<Out: 'static, const OPERANDS: usize> Operator for HostField<Out, OPERANDS> {
    const NAME: &'static str = "HostField";
    const GIVES_UP: bool = true;
    type Out = Out;
    type Fallback = Self;

    fn apply(_: Cursor, _: [Input; 3]) -> Option<Out> {
        None
    }

    #[inline(always)]
    fn give_up<X: Source, Y: Source>(cx: Cursor) {
        cx.empty().divert::<Accessor<X, Y, OPERANDS>>();
    }
}

/// Calls the function that reads or sets a field.
struct Accessor<X, Y, const OPERANDS: usize>(PhantomData<(X, Y)>);

impl<X: Source, Y: Source, const OPERANDS: usize> Step for Accessor<X, Y, OPERANDS> {
    const NAME: [&'static str; 2] = ["Accessor", ""];

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        let (object, Probe { key, place }) = (X::read(cx).value, cx.read());
        let Some(function) = answer(object, Selector { key, place }) else { return cx.slow() };
        cx.resume(cx.core().perform_accessor::<OPERANDS>(cx.position(), function, object, Y::read(cx).value));
    }
}

plain_steps! {
    /// Calls anything but a closure that fits. Only a function of the host's is spared the slow path.
    CallOther<X>(cx) in 2 words {
        let (callee, call) = (X::read(cx).value, cx.read::<CallSite>());
        let Some(function) = callee.to::<Foreign>() else { return cx.slow() };
        cx.frame.set(call.base, callee);
        cx.resume(cx.core().perform_host(cx.position(), function, cx.frame.at(call.base).above(1), count(call)));
    }
    /// Calls a method of a host's object.
    InvokeHost(cx) in 2 words {
        let (object, call, CallProbe { key, place }) = (B::read(cx).value, cx.read::<CallSite>(), cx.read());
        let Some(method) = answer(object, Selector { key, place }) else { return cx.slow() };
        cx.frame.set(call.base, object);
        cx.resume(cx.core().perform_host(cx.position(), method, cx.frame.at(call.base), 1 + count(call)));
    }
}
