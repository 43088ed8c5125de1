//! Calls and returns.
//!
//! A call takes two words. In the first, `a` is the slot of the callee or receiver, `b` the slot that has its value
//! now, and `c` where the new frame starts. In the second, `a` is the slot for the result: a return address leads just
//! past it. A call that knows its closure keeps that in the second word too, with its entry point.

use std::marker::PhantomData;

use super::objects::{cached, member};
use super::step::{B, Place, Source};
use super::{Cursor, Next, Step, alone};
use crate::heap::{Class, Closure, Code, Gc, Instance, List, Map, Text, Value};
use crate::library::Native;
use crate::vm::Core;
use crate::vm::cache::Member;
use crate::vm::code::{Ip, Loaded, WORD, Word};
use crate::vm::stack::{CLOSURE, Position, SLOT};

/// Declares steps that have no operator: `Name<Source>(cx) in WORDS words { body }`.
macro_rules! steps {
    ($($(#[$doc:meta])* $name:ident $(<$($source:ident),+>)? ($cx:pat_param) in $words:literal words $body:block)*) => {$(
        $(#[$doc])*
        pub struct $name $(<$($source),+>($(PhantomData<$source>),+))?;

        impl $(<$($source: Source),+>)? Step for $name $(<$($source),+>)? {
            const NAME: [&'static str; 2] = [stringify!($name), ""];
            const PLACES: [Place; 3] = Place::list(&[$($($source::PLACE),+)?]);
            const WORDS: i32 = $words;

            #[inline(always)]
            fn run<N: Next>($cx: Cursor) $body
        }
    )*};
}

/// How many arguments a call has.
#[inline(always)]
fn count(call: Word) -> u32 {
    (call.c - call.a) as u32 / SLOT as u32 - 1
}

/// Gives a closure a frame, and goes on at `entry`.
#[inline(always)]
fn enter(cx: Cursor, closure: Value, entry: Ip) {
    let frame = cx.frame.at(cx.word().c);
    if !cx.may_use(frame) {
        return cx.slow();
    }
    frame.begin(Position { ip: cx.ip.offset(2 * WORD), frame: cx.frame }, closure);
    cx.at(Position { ip: entry, frame }).empty().dispatch();
}

/// Enters the method that the call has cached.
#[inline(always)]
fn enter_method(cx: Cursor, receiver: Value) {
    cx.frame.set(cx.word().a, receiver);
    enter(cx, cx.ip.callee(), cx.ip.second().follow());
}

/// The closure, if it takes the call's arguments as they are. The second word has the signature for that in `b`.
#[inline(always)]
fn fitting(cx: Cursor, callee: Value) -> Option<Gc<Closure>> {
    Closure::with_signature(callee, cx.second().b as u32)
}

/// A number for each type that has built-in methods. None of them is the address of a shape.
#[inline(always)]
fn type_code(receiver: Value) -> Option<u64> {
    None.or_else(|| receiver.to::<List>().map(|_| 1))
        .or_else(|| receiver.to::<Text>().map(|_| 2))
        .or_else(|| receiver.to::<Map>().map(|_| 3))
}

/// Has the `Invoke` at `ip` go straight to a built-in method for receivers of this type.
pub fn cache_builtin_method(ip: Ip, receiver: Value, native: Native<Core>) {
    ip.update(|word| word.k = type_code(receiver).unwrap_or(0));
    ip.second().update(|word| word.k = (native as *const ()).expose_provenance() as u64);
}

/// The built-in whose address is in the word's `k`.
#[inline(always)]
fn native(word: Word) -> Native<Core> {
    // SAFETY: invariant 1.
    unsafe { std::mem::transmute::<*const (), Native<Core>>(std::ptr::with_exposed_provenance(word.k as usize)) }
}

steps! {
    /// Calls a closure.
    Call<X>(cx) in 2 words {
        match fitting(cx, X::read(cx).value) {
            Some(closure) => enter(cx, closure.into(), Code::of(closure).entry()),
            None => cx.slow(),
        }
    }
    /// Calls a closure that was known to fit when the call was loaded.
    CallKnown(cx) in 2 words { enter(cx, cx.ip.callee(), cx.ip.second().follow()) }
    /// Calls a method of the shape that is cached in `k`.
    Invoke<X>(cx) in 2 words {
        let receiver = X::read(cx);
        match cached(cx, receiver) {
            Some(_) => enter_method(cx, receiver.value),
            None => cx.empty().divert::<InvokeOther>(),
        }
    }
    /// Calls a method of another shape, a closure in a field, or the built-in method that is cached.
    InvokeOther(cx) in 2 words {
        let (receiver, word) = (B::read(cx).value, cx.word());
        let Some(instance) = receiver.to::<Instance>() else {
            return if type_code(receiver) == Some(word.k) { cx.divert::<InvokeNative>() } else { cx.slow() };
        };
        let Some(member) = member(cx, instance) else { return cx.slow() };
        let closure = match member {
            Member::Method(method) => Some(method).filter(|it| Code::of(*it).takes_exactly(count(word))),
            field => field.read(instance).and_then(|callee| fitting(cx, callee)),
        };
        let Some(closure) = closure else { return cx.slow() };
        let entry = Code::of(closure).entry();
        if let Member::Method(_) = member {
            cx.ip.update(|word| word.k = instance.shape().address() as u64);
            cx.ip.set_callee(closure.into(), entry);
        }
        cx.core().observer.detour = Some(&INVOKE_DETOURS[0]);
        cx.frame.set(word.a, receiver);
        enter(cx, closure.into(), entry);
    }
    /// Calls the built-in method that is cached.
    InvokeNative(cx) in 2 words {
        let word = cx.word();
        cx.core().observer.detour = Some(&INVOKE_DETOURS[1]);
        cx.frame.set(word.a, B::read(cx).value);
        cx.resume(cx.core().perform_native(cx.position(), native(cx.second()), cx.frame.at(word.a), 1 + count(word)));
    }
    /// Calls a method of the class that is cached in `k`. The class is in the slot that the second word's `c` names.
    InvokeSuper<X>(cx) in 2 words {
        match cx.frame.get(cx.second().c).to::<Class>() {
            Some(class) if class.address() as u64 == cx.word().k => enter_method(cx, X::read(cx).value),
            _ => cx.slow(),
        }
    }
    /// Calls the built-in in `k` with the `c` arguments from slot `b` on.
    CallNative(cx) in 1 words {
        let word = cx.word();
        cx.resume(cx.core().perform_native(cx.position(), native(word), cx.frame.at(word.b), word.c as u32));
    }

    /// Calls a closure in place of the running one, whose callee slot is the second word's `c`.
    TailCall<X>(cx) in 2 words {
        let (word, base) = (cx.word(), cx.frame.at(cx.second().c));
        let frame = base.at(word.c - word.a);
        let Some(closure) = fitting(cx, X::read(cx).value).filter(|_| cx.may_use(frame)) else { return cx.slow() };
        let back = cx.frame.caller();
        cx.frame.at(word.a).above(1).move_down(base.above(1), count(word) as usize);
        frame.begin(back, closure.into());
        cx.at(Position { ip: Code::of(closure).entry(), frame }).empty().dispatch();
    }
    /// Hands the frame, with its arguments as they now are, to a closure that was known to fit.
    TailCallKnown(cx) in 2 words {
        if cx.must_pause() {
            return cx.slow();
        }
        cx.frame.set(CLOSURE, cx.ip.callee());
        cx.at(Position { ip: cx.frame.code().entry(), frame: cx.frame }).empty().dispatch();
    }
    /// Returns a value.
    Return<X>(cx) in 1 words {
        let (value, back) = (X::read(cx), cx.frame.caller());
        back.frame.set(back.ip.offset(-WORD).word().a, value.value);
        cx.at(back).holding_both(value).dispatch_polled();
    }
    /// Jumps from code that is out of line back into the main line, with the registers as that has them.
    Rejoin<X>(cx) in 1 words {
        let position = Position { ip: cx.ip.offset(cx.word().a), frame: cx.frame };
        cx.at(position).holding(X::read(cx).value).dispatch_polled();
    }

    /// The entry point of code that has not been loaded, or whose frame is large.
    LoadFirst(cx) in 1 words { cx.resume(cx.core().load_first(cx.frame)) }
    /// Returns from threaded code to the native code that started it.
    Leave(_) in 1 words {}
}

/// The names under which a census notes the second attempts of `Invoke`.
pub static INVOKE_DETOURS: [&str; 2] = ["InvokeOther", "InvokeNative"];

/// The entry point of every function until it is first called.
pub fn load_first() -> Ip {
    static WORDS: [Word; 1] = [Word::new(alone::<LoadFirst>())];
    Ip::of(&WORDS)
}

/// The return address of a call from native code. The word before it sends the result to the callee's slot.
#[inline(always)]
pub fn leave() -> Ip {
    static WORDS: [Word; 2] = [Word::new(std::ptr::null()), Word::new(alone::<Leave>())];
    Ip::of(&WORDS).second()
}
