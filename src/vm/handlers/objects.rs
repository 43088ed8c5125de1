//! Variables, fields, and the making of small objects.

use std::marker::PhantomData;

use super::Cursor;
use super::cursor::Input;
use super::hosted::HostField;
use super::step::{GiveUp, Operator, operators};
use crate::heap::{Boxed, Closure, Gc, Instance, Member, Selector, Text, Value, opaque};
use crate::vm::layouts::{
    CacheKey, CaptureIndex, Charged, ClosureCode, Counts, FieldCache, GlobalPlace, Probe, StoreCache,
};

/// Whether the instance has the shape that the word has cached.
#[inline(always)]
pub fn is_cached(cx: Cursor, instance: Gc<Instance>) -> bool {
    instance.shape().address() == cx.read::<CacheKey>().key
}

/// What the instance's shape has answered, if the word has seen several.
#[inline(always)]
fn member(cx: Cursor, instance: Gc<Instance>) -> Option<Member> {
    std::hint::cold_path();
    let Probe { key, place } = cx.read();
    instance.shape().members.get(Selector { key, place })
}

#[inline(always)]
fn global<'a>(cx: Cursor) -> &'a mut Value {
    // SAFETY: invariants 1 and 9. The handler lets go of it at once.
    unsafe { &mut *cx.read::<GlobalPlace>().place }
}

operators! {
    /// A copy.
    Move(_, operand) -> Value { Some(operand.value) }
    /// A captured value.
    Capture(cx) -> Value {
        // SAFETY: invariant 1: the verifier has checked the index against the function.
        Some(unsafe { *cx.frame.closure().captures().get_unchecked(cx.read::<CaptureIndex>().index as usize) })
    }
    /// A captured value of a closure that has been inlined.
    CaptureOf(cx, closure) -> Value {
        closure.value.to::<Closure>()?.captures().get(cx.read::<CaptureIndex>().index as usize).copied()
    }
    /// A new box.
    NewBox(cx, value) -> Value { cx.heap().try_boxed(value.value) }
    /// The content of a box.
    Unbox(_, boxed) -> Value { Some(boxed.value.to::<Boxed>()?.value.get()) }
    /// Sets the content of a box.
    SetBox(_, value, boxed) -> () { boxed.value.to::<Boxed>().map(|boxed| boxed.value.set(value.value)) }
    /// A global that was defined when the code was loaded, and so still is.
    Global(cx) -> Value { Some(*global(cx)) }
    /// Sets such a global.
    SetGlobal(cx, value) -> (), in 2 words {
        *global(cx) = value.value;
        Some(())
    }
    /// A global that has been defined since the code was loaded.
    LateGlobal(cx) -> Value { Some(*global(cx)).filter(|value| *value != Value::ABSENT) }
    /// Sets such a global.
    SetLateGlobal(cx, value) -> (), in 2 words { (*global(cx) != Value::ABSENT).then(|| *global(cx) = value.value) }

    /// Anything but a string.
    NotText(_, operand) -> Value { operand.value.to::<Text>().is_none().then_some(operand.value) }
    /// A field behind the header.
    Field(cx, holder) -> Value, else SpiltField {
        let instance = holder.value.to::<Instance>()?;
        let offset = if is_cached(cx, instance) {
            cx.read::<FieldCache>().offset.into()
        } else {
            let Member::Inline(offset) = member(cx, instance)? else { return None };
            // Otherwise the two paths would share the load, and the common one would have to compute its address.
            opaque(offset.into())
        };
        // SAFETY: the offset was cached with this shape (invariant 6).
        Some(unsafe { instance.read(offset as usize) })
    }
    /// A field that has spilt.
    SpiltField(cx, holder) -> Value, else HostField<Value, 1> {
        let instance = holder.value.to::<Instance>()?;
        let Member::Spilt(index) = member(cx, instance)? else { return None };
        instance.field(index as usize).map(|field| field.get())
    }
    /// Sets or adds a field behind the header.
    SetField(cx, holder, value) -> (), else SetSpiltField, in 2 words {
        let instance = holder.value.to::<Instance>()?;
        let (offset, after) = if is_cached(cx, instance) {
            let StoreCache { offset, after, .. } = cx.read();
            (offset.into(), after as u64)
        } else {
            let Member::Store(offset, after) = member(cx, instance)? else { return None };
            (opaque(offset.into()), opaque(after.address() as u64))
        };
        // SAFETY: the offset and the next shape were cached with this shape (invariant 6).
        unsafe { instance.write(Gc::at(after as usize), offset as usize, value.value) };
        Some(())
    }
    /// Sets a field that has spilt.
    SetSpiltField(cx, holder, value) -> (), else HostField<(), 2>, in 2 words {
        let instance = holder.value.to::<Instance>()?;
        let Member::Spilt(index) = member(cx, instance)? else { return None };
        instance.field(index as usize).map(|field| field.set(value.value))
    }
    /// Whether a receiver has the method that has been inlined, if it does.
    Guard(cx, receiver) -> bool, else FailedGuard {
        let instance = receiver.value.to::<Instance>()?;
        (is_cached(cx, instance) || matches!(member(cx, instance)?, Member::Method(..))).then_some(true)
    }
    /// The same if it does not.
    FailedGuard(cx, receiver) -> bool {
        receiver.value.to::<Instance>().map_or(Some(false), |instance| member(cx, instance).map(|_| false))
    }
    /// Whether a callee is a closure of the function that has been inlined.
    GuardCode(cx, callee) -> bool {
        Some(callee.value.to::<Closure>().is_some_and(|closure| closure.routine == cx.read::<ClosureCode>().routine))
    }

    /// Charges steps, if so many are left.
    Charge(cx) -> () { cx.core().meter.try_steps(cx.read::<Charged>().steps.into()).then_some(()) }
    /// Gives steps back.
    Refund(cx) -> () {
        cx.core().meter.refund(cx.read::<Charged>().steps);
        Some(())
    }
    /// Counts instructions and calls.
    Count(cx) -> () {
        let Counts { top, instructions, calls } = cx.read();
        let core = cx.core();
        core.observer.count(instructions, calls, core.stack.depth(cx.frame.at(top)));
        Some(())
    }
}

/// Something that is made from a few values.
pub trait Product: 'static {
    /// Its name.
    const NAME: &'static str;

    /// Makes one, if a cell is at hand.
    fn make<const N: usize>(cx: Cursor, parts: [Value; N]) -> Option<Value>;
}

/// Makes a product from the `N` slots that the second word names.
pub struct Make<P, const N: usize>(PhantomData<P>);

impl<P: Product, const N: usize> Operator for Make<P, N> {
    const NAME: &'static str = P::NAME;
    const COUNT: Option<usize> = Some(N);
    const WORDS: i32 = if N == 0 { 1 } else { 2 };
    type Out = Value;
    type Fallback = GiveUp<Value>;

    #[inline(always)]
    fn apply(cx: Cursor, _: [Input; 3]) -> Option<Value> {
        let mut parts = [Value::NIL; N];
        for (index, part) in parts.iter_mut().enumerate() {
            *part = cx.frame.get(cx.ip.packed_slot(index));
        }
        P::make(cx, parts)
    }
}

/// A list.
pub struct NewList;

impl Product for NewList {
    const NAME: &'static str = "NewList";

    #[inline(always)]
    fn make<const N: usize>(cx: Cursor, elements: [Value; N]) -> Option<Value> {
        cx.heap().try_list(elements).map(Value::from)
    }
}

/// A tuple.
pub struct NewTuple;

impl Product for NewTuple {
    const NAME: &'static str = "NewTuple";

    #[inline(always)]
    fn make<const N: usize>(cx: Cursor, elements: [Value; N]) -> Option<Value> {
        cx.heap().try_tuple(elements)
    }
}

/// An instance of the shape that is cached.
pub struct NewInstance;

impl Product for NewInstance {
    const NAME: &'static str = "NewInstance";

    #[inline(always)]
    fn make<const N: usize>(cx: Cursor, fields: [Value; N]) -> Option<Value> {
        let shape = Some(cx.read::<CacheKey>().key).filter(|shape| *shape != 0)?;
        // SAFETY: the slow path caches only a shape with just these fields, all inline (invariant 6).
        unsafe { cx.heap().try_instance(Gc::at(shape), &fields) }.map(Value::from)
    }
}

/// A closure.
pub struct NewClosure;

impl Product for NewClosure {
    const NAME: &'static str = "NewClosure";

    #[inline(always)]
    fn make<const N: usize>(cx: Cursor, captures: [Value; N]) -> Option<Value> {
        let ClosureCode { routine } = cx.read();
        // SAFETY: invariants 1 and 7, and the verifier has checked the count against the function.
        unsafe { cx.heap().try_closure(routine, &captures) }.map(Value::from)
    }
}
