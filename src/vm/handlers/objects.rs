//! Variables, fields, and the making of small objects.

use std::marker::PhantomData;
use std::ptr::NonNull;

use super::Cursor;
use super::cursor::Input;
use super::step::{GiveUp, Operator, operators};
use crate::heap::{Boxed, Code, Gc, Instance, Shape, Value};
use crate::load::Operation;
use crate::vm::cache::Member;

/// The instance, if it has the shape that the word has cached.
#[inline(always)]
pub fn cached(cx: Cursor, holder: Input) -> Option<Gc<Instance>> {
    holder.value.to::<Instance>().filter(|instance| instance.shape().address() as u64 == cx.word().k)
}

/// What the shared cache knows of the word's property in this instance.
#[inline(always)]
pub fn member(cx: Cursor, instance: Gc<Instance>) -> Option<Member> {
    cx.core().members.get(instance.shape(), cx.operation().property()?)
}

/// Has the word remember a shape, and an offset in it.
#[inline(always)]
fn remember(cx: Cursor, shape: Gc<Shape>, offset: u32) {
    cx.ip.update(|word| (word.k, word.c) = (shape.address() as u64, offset as i32));
}

/// The place of a global, which is in `k`.
#[inline(always)]
fn global(cx: Cursor) -> *mut Value {
    std::ptr::with_exposed_provenance_mut(cx.word().k as usize)
}

operators! {
    /// A copy.
    Move(_, operand) -> Value { Some(operand.value) }
    /// The captured value whose index is in `b`.
    Capture(cx) -> Value {
        // SAFETY: invariant 1: the verifier has checked the index against the function.
        Some(unsafe { *cx.frame.closure().captures().get_unchecked(cx.word().b as u32 as usize) })
    }
    /// A new box.
    NewBox(cx, value) -> Value { cx.heap().try_boxed(value.value) }
    /// The content of a box.
    Unbox(_, boxed) -> Value { Some(boxed.value.to::<Boxed>()?.value.get()) }
    /// Sets the content of a box.
    SetBox(_, value, boxed) -> () { boxed.value.to::<Boxed>().map(|boxed| boxed.value.set(value.value)) }
    /// A global that is defined.
    Global(cx) -> Value {
        // SAFETY: invariants 1 and 9, and the site keeps the global alive.
        Some(unsafe { global(cx).read() }).filter(|value| *value != Value::ABSENT)
    }
    /// Sets a global that is defined.
    SetGlobal(cx, value) -> (), in 2 words {
        // SAFETY: invariants 1 and 9, and the site keeps the global alive.
        unsafe { (global(cx).read() != Value::ABSENT).then(|| global(cx).write(value.value)) }
    }

    /// A field. The word has the shape in `k` and the offset in `c`.
    Field(cx, holder) -> Value, else OtherField {
        // SAFETY: the offset was cached with this shape (invariant 6).
        Some(unsafe { cached(cx, holder)?.read(cx.word().c as u32 as usize) })
    }
    /// A field of a shape that the word did not expect.
    OtherField(cx, holder) -> Value {
        let instance = holder.value.to::<Instance>()?;
        let member = member(cx, instance)?;
        if let Member::Inline(offset) = member {
            remember(cx, instance.shape(), offset);
        }
        member.read(instance)
    }
    /// Sets or adds a field. As for reading, and the second word has the shape that the instance has afterwards.
    SetField(cx, holder, value) -> (), else SetOtherField, in 2 words {
        let instance = cached(cx, holder)?;
        // SAFETY: the offset and the next shape were cached with this shape (invariant 6).
        unsafe { instance.write(Gc::at(cx.second().handler.addr()), cx.word().c as u32 as usize, value.value) };
        Some(())
    }
    /// Sets or adds a field in a shape that the word did not expect.
    SetOtherField(cx, holder, value) -> (), in 2 words {
        let instance = holder.value.to::<Instance>()?;
        let (offset, after) = match member(cx, instance)? {
            Member::Inline(offset) => (offset, instance.shape()),
            Member::Absent(offset, after) => (offset, after),
            Member::Spilt(index) => return instance.field(index as usize).map(|field| field.set(value.value)),
            Member::Method(_) => return None,
        };
        remember(cx, instance.shape(), offset);
        cx.ip.second().update(|word| word.handler = std::ptr::without_provenance(after.address()));
        // SAFETY: the member was cached for the instance's shape (invariant 6).
        unsafe { instance.write(after, offset as usize, value.value) };
        Some(())
    }
    /// Whether a receiver has the method that has been inlined. The word has a shape that does in `k`.
    Guard(cx, receiver) -> bool, else OtherGuard { cached(cx, receiver).map(|_| true) }
    /// The same for a receiver that the word did not expect.
    OtherGuard(cx, receiver) -> bool {
        let (Some(instance), &Operation::Guard(_, code)) = (receiver.value.to::<Instance>(), cx.operation()) else {
            return Some(false);
        };
        let holds = matches!(member(cx, instance)?, Member::Method(method) if Code::of(method).to_ref() == code);
        if holds {
            remember(cx, instance.shape(), 0);
        }
        Some(holds)
    }

    /// The head of a loop.
    Loop(_) -> () { Some(()) }
    /// Charges the steps in `b`, if so many are left.
    Charge(cx) -> () { cx.core().meter.try_steps(cx.word().b as u32 as u64).then_some(()) }
    /// Counts the instructions in `b` and the calls in `c`. The frame ends at `a`.
    Count(cx) -> () {
        let word = cx.word();
        cx.core().count(word.b as u32, word.c as u32, cx.frame.at(word.a));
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

/// An instance of the shape that is cached in `k`.
pub struct NewInstance;

impl Product for NewInstance {
    const NAME: &'static str = "NewInstance";

    #[inline(always)]
    fn make<const N: usize>(cx: Cursor, fields: [Value; N]) -> Option<Value> {
        let shape = Some(cx.word().k as usize).filter(|shape| *shape != 0)?;
        // SAFETY: the slow path caches only a shape with just these fields, all inline (invariant 6).
        unsafe { cx.heap().try_instance(Gc::at(shape), &fields) }.map(Value::from)
    }
}

/// A closure of the code in `k`.
pub struct NewClosure;

impl Product for NewClosure {
    const NAME: &'static str = "NewClosure";

    #[inline(always)]
    fn make<const N: usize>(cx: Cursor, captures: [Value; N]) -> Option<Value> {
        let routine = std::ptr::with_exposed_provenance_mut(cx.word().k as usize);
        // SAFETY: invariants 1 and 7, and the verifier has checked the count against the function.
        unsafe { cx.heap().try_closure(NonNull::new_unchecked(routine), &captures) }.map(Value::from)
    }
}
