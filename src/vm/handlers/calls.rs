//! Calls and returns. A call of a script's function takes two words, laid out as a [`CallSite`].

use std::marker::PhantomData;

use super::hosted::{CallOther, InvokeHost};
use super::objects::is_cached;
use super::step::{B, Source};
use super::{Cursor, Next, Step, alone};
use crate::heap::{Class, Closure, Code, Gc, Instance, Member, Selector, Value};
use crate::vm::choice::Place;
use crate::vm::code::{Ip, Loaded, WORD, Word};
use crate::vm::layouts::{
    CacheKey, CallProbe, CallSite, Callee, Jump, Layout, NativeCall, NativeKey, NativeMethod, OwnBase, Superclass,
};
use crate::vm::stack::{CLOSURE, Position, SLOT};

/// Declares steps that have no operator: `Name<Source>(cx) in WORDS words { body }`.
macro_rules! plain_steps {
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
pub(super) use plain_steps;

/// How many arguments a call has.
#[inline(always)]
pub(super) fn count(CallSite { base, frame, .. }: CallSite) -> u32 {
    (frame - base) as u32 / SLOT as u32 - 1
}

/// Gives a closure a frame, and goes on at its entry point. `callee` gives both, once the frame is known to fit.
#[inline(always)]
fn enter(cx: Cursor, callee: impl FnOnce() -> (Value, Ip)) {
    let frame = cx.frame.at(cx.read::<CallSite>().frame);
    if !cx.may_use(frame) {
        return cx.slow();
    }
    let (closure, ip) = callee();
    frame.begin(Position { ip: cx.ip.offset(2 * WORD), frame: cx.frame }, closure);
    cx.at(Position { ip, frame }).empty().dispatch();
}

#[inline(always)]
fn enter_closure(cx: Cursor, closure: Gc<Closure>) {
    enter(cx, || (closure.into(), Code::of(closure).entry()));
}

/// Enters the closure that the call knows or has cached.
#[inline(always)]
fn enter_known(cx: Cursor) {
    enter(cx, || {
        let Callee { closure, entry } = cx.read();
        // SAFETY: invariant 1: this is no tail call, so it has an entry point.
        (closure, unsafe { entry.unwrap_unchecked() })
    });
}

/// What the instance's shape has answered, if the call has seen several.
#[inline(always)]
fn member(cx: Cursor, instance: Gc<Instance>) -> Option<Member> {
    std::hint::cold_path();
    let CallProbe { key, place } = cx.read();
    instance.shape().members.get(Selector { key, place })
}

#[inline(always)]
fn pass_receiver(cx: Cursor, receiver: Value) {
    cx.frame.set(cx.read::<CallSite>().base, receiver);
}

/// The closure, if it takes the call's arguments as they are.
#[inline(always)]
fn fitting(cx: Cursor, callee: Value) -> Option<Gc<Closure>> {
    Closure::with_signature(callee, cx.read::<CallSite>().signature)
}

plain_steps! {
    /// Calls a closure.
    Call<X>(cx) in 2 words {
        match fitting(cx, X::read(cx).value) {
            Some(closure) => enter_closure(cx, closure),
            None => cx.empty().divert::<CallOther<B>>(),
        }
    }
    /// Calls a closure that was known to fit when the call was loaded.
    CallKnown(cx) in 2 words { enter_known(cx) }
    /// Calls a method of an instance.
    Invoke<X>(cx) in 2 words {
        let receiver = X::read(cx).value;
        let Some(instance) = receiver.to::<Instance>() else { return cx.empty().divert::<InvokeNative>() };
        if is_cached(cx, instance) {
            pass_receiver(cx, receiver);
            return enter_known(cx);
        }
        let Some(Member::Method(closure, code)) = member(cx, instance) else { return cx.empty().divert::<InvokeField>() };
        pass_receiver(cx, receiver);
        enter(cx, || (closure, code.get().entry()));
    }
    /// Calls a closure in a field.
    InvokeField(cx) in 2 words {
        let instance = B::read(cx).value.to::<Instance>();
        // SAFETY: the member is one of the instance's shape.
        let callee = instance.and_then(|instance| unsafe { member(cx, instance)?.read(instance) });
        let Some(closure) = callee.and_then(|callee| fitting(cx, callee)) else { return cx.slow() };
        cx.core().observer.fallback = Some(&INVOKE_FALLBACKS[0]);
        pass_receiver(cx, B::read(cx).value);
        enter_closure(cx, closure);
    }
    /// Calls the built-in method that is cached.
    InvokeNative(cx) in 2 words {
        let (receiver, call) = (B::read(cx).value, cx.read::<CallSite>());
        if NativeMethod::key_for(receiver) != Some(cx.read::<NativeKey>().key) {
            return cx.divert::<InvokeHost>();
        }
        cx.core().observer.fallback = Some(&INVOKE_FALLBACKS[1]);
        pass_receiver(cx, receiver);
        let NativeMethod { native, .. } = cx.read();
        cx.resume(cx.core().perform_native(cx.position(), native, cx.frame.at(call.base), 1 + count(call)));
    }
    /// Calls a method of the class that is cached.
    InvokeSuper<X>(cx) in 2 words {
        let class = cx.frame.get(cx.read::<Superclass>().slot).to::<Class>();
        if class.map(Gc::address) != Some(cx.read::<CacheKey>().key) {
            return cx.slow();
        }
        pass_receiver(cx, X::read(cx).value);
        enter_known(cx);
    }
    /// Calls a built-in.
    CallNative(cx) in 1 words {
        let NativeCall { first, count, native } = cx.read();
        cx.resume(cx.core().perform_native(cx.position(), native, cx.frame.at(first), count));
    }

    /// Calls a closure in place of the running one.
    TailCall<X>(cx) in 2 words {
        let (call, base) = (cx.read::<CallSite>(), cx.frame.at(cx.read::<OwnBase>().slot));
        let frame = base.at(call.frame - call.base);
        let Some(closure) = fitting(cx, X::read(cx).value).filter(|_| cx.may_use(frame)) else { return cx.slow() };
        let back = cx.frame.caller();
        cx.frame.at(call.base).above(1).move_down(base.above(1), count(call) as usize);
        frame.begin(back, closure.into());
        cx.at(Position { ip: Code::of(closure).entry(), frame }).empty().dispatch();
    }
    /// Hands the frame, with its arguments as they now are, to a closure that was known to fit.
    TailCallKnown(cx) in 2 words {
        if cx.must_pause() {
            return cx.slow();
        }
        cx.frame.set(CLOSURE, cx.read::<Callee>().closure);
        cx.at(Position { ip: cx.frame.code().entry(), frame: cx.frame }).empty().dispatch();
    }
    /// Returns a value.
    Return<X>(cx) in 1 words {
        let (value, back) = (X::read(cx), cx.frame.caller());
        back.frame.set(CallSite::read(back.ip.offset(-2 * WORD)).result, value.value);
        cx.at(back).holding_both(value).dispatch_polled();
    }
    /// Jumps from code that is out of line back into the main line, with the registers as that has them.
    Rejoin<X>(cx) in 1 words {
        let position = Position { ip: cx.ip.offset(cx.read::<Jump>().distance), frame: cx.frame };
        cx.at(position).holding(X::read(cx).value).dispatch_polled();
    }

    /// The entry point of code that has not been loaded, or whose frame is large.
    LoadFirst(cx) in 1 words { cx.resume(cx.core().load_first(cx.frame)) }
    /// Stands in for the word after a call in code that has been thrown away.
    Deoptimise(cx) in 1 words { cx.resume(cx.core().deoptimise(cx.position())) }
}

/// The names under which a census notes the fallbacks of `Invoke`.
pub static INVOKE_FALLBACKS: [&str; 2] = ["InvokeField", "InvokeNative"];

/// The entry point of every function until it is first called.
pub fn load_first() -> Ip {
    static WORDS: [Word; 1] = [Word::new(alone::<LoadFirst>())];
    Ip::of(&WORDS)
}
