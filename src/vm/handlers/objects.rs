//! Variables, fields, and the making of small objects.

use std::marker::PhantomData;

use super::Cursor;
use super::cursor::Input;
use super::step::{GiveUp, Operator, operators};
use crate::heap::{Boxed, Gc, Instance, Member, Text, Value};
use crate::load::Operation;
use crate::vm::layouts::{CacheKey, CaptureIndex, Charged, ClosureCode, Counts, FieldCache, GlobalPlace, StoreCache};

/// One miss in this many refills an inline cache that holds another shape. A prime keeps it out of step with loops.
const MISSES_PER_REFILL: u32 = 61;

/// The instance, if it has the shape that the word has cached.
#[inline(always)]
pub fn cached(cx: Cursor, holder: Input) -> Option<Gc<Instance>> {
    holder.value.to::<Instance>().filter(|instance| instance.shape().address() == cx.read::<CacheKey>().key)
}

/// What the instance's shape knows of the word's property.
#[inline(always)]
pub fn member(cx: Cursor, instance: Gc<Instance>) -> Option<Member> {
    instance.shape().members.get(cx.ip.site().property?)
}

/// Whether the word's cache should take the shape that it has just missed. If it always did, a site that sees several
/// would hit only when one came twice in a row, which the processor cannot predict. This way it tends to the commonest.
#[inline(always)]
pub fn should_refill(cx: Cursor) -> bool {
    let core = cx.core();
    core.misses_left = core.misses_left.wrapping_sub(1);
    if core.misses_left != 0 && cx.read::<CacheKey>().key != 0 {
        return false;
    }
    std::hint::cold_path();
    core.misses_left = if core.options.tiny { 2 } else { MISSES_PER_REFILL };
    true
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
    /// A field of the shape that is cached.
    Field(cx, holder) -> Value, else OtherField {
        // SAFETY: the offset was cached with this shape (invariant 6).
        Some(unsafe { cached(cx, holder)?.read(cx.read::<FieldCache>().offset as usize) })
    }
    /// A field of another shape.
    OtherField(cx, holder) -> Value {
        let instance = holder.value.to::<Instance>()?;
        let member = member(cx, instance)?;
        if let Member::Inline(offset) = member
            && should_refill(cx)
        {
            cx.ip.store(FieldCache { key: instance.shape().address(), offset });
        }
        // SAFETY: the member is one of the instance's shape.
        unsafe { member.read(instance) }
    }
    /// Sets or adds a field in the shape that is cached.
    SetField(cx, holder, value) -> (), else SetOtherField, in 2 words {
        let (instance, StoreCache { offset, after, .. }) = (cached(cx, holder)?, cx.read());
        // SAFETY: the offset and the next shape were cached with this shape (invariant 6).
        unsafe { instance.write(Gc::at(after), offset as usize, value.value) };
        Some(())
    }
    /// Sets or adds a field in another shape.
    SetOtherField(cx, holder, value) -> (), in 2 words {
        let instance = holder.value.to::<Instance>()?;
        let (offset, after) = match member(cx, instance)? {
            Member::Inline(offset) => (offset, instance.shape()),
            Member::Absent(offset, after) => (offset, after),
            Member::Spilt(index) => return instance.field(index as usize).map(|field| field.set(value.value)),
            Member::Method(..) => return None,
        };
        if should_refill(cx) {
            cx.ip.store(StoreCache { key: instance.shape().address(), offset, after: after.address() });
        }
        // SAFETY: the member is one of the instance's shape.
        unsafe { instance.write(after, offset as usize, value.value) };
        Some(())
    }
    /// Whether a receiver has the method that has been inlined, as the shape that is cached does.
    Guard(cx, receiver) -> bool, else OtherGuard { cached(cx, receiver).map(|_| true) }
    /// The same for any other receiver.
    OtherGuard(cx, receiver) -> bool {
        let (Some(instance), &Operation::Guard(_, inlined)) = (receiver.value.to::<Instance>(), cx.operation()) else {
            return Some(false);
        };
        let holds = matches!(member(cx, instance)?, Member::Method(_, code) if code == inlined);
        if holds && should_refill(cx) {
            cx.ip.store(CacheKey { key: instance.shape().address() });
        }
        Some(holds)
    }

    /// The head of a loop.
    Loop(_) -> () { Some(()) }
    /// Charges steps, if so many are left.
    Charge(cx) -> () { cx.core().meter.try_steps(cx.read::<Charged>().steps.into()).then_some(()) }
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
