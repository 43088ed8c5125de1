//! What the fields of a word mean to each kind of action, besides its [operands](super::choice::Place).
//!
//! A layout is a struct that the encoder or a cache writes and a handler reads. Each of its fields names the word (0 or
//! 1) and the field of that word in which it is kept. A handler loads only the fields that it uses.

use std::ptr::{self, NonNull};

use super::code::{Ip, WORD, Word};
use super::stack::Offset;
use super::{Core, Value};
use crate::heap::{Fiber, List, Map, Routine, Text};
use crate::library::Native;

/// One meaning of some fields of an action's words.
pub trait Layout: Copy {
    /// How many words it reaches into.
    const WORDS: usize;

    /// Reads it from the action at `ip`, whose words must hold one (invariant 1).
    fn read(ip: Ip) -> Self;
    /// Writes it, and leaves all other fields as they are.
    fn write(self, words: &mut [Word]);
}

/// What can be kept in a field of type `Raw`.
trait Packed<Raw> {
    fn pack(self) -> Raw;
    fn unpack(raw: Raw) -> Self;
}

macro_rules! packed {
    ($($type:ty as $raw:ty: |$value:ident| $pack:expr, |$bits:ident| $unpack:expr;)*) => {$(
        impl Packed<$raw> for $type {
            #[inline(always)]
            fn pack(self) -> $raw {
                let $value = self;
                $pack
            }

            #[inline(always)]
            fn unpack($bits: $raw) -> Self {
                $unpack
            }
        }
    )*};
}

packed! {
    i32 as i32: |value| value, |bits| bits;
    u32 as i32: |value| value as i32, |bits| bits as u32;
    i32 as u64: |value| value as u64, |bits| bits as i32;
    usize as u64: |value| value as u64, |bits| bits as usize;
    usize as *const (): |value| ptr::without_provenance(value), |bits| bits.addr();
    *mut Value as u64: |place| place.expose_provenance() as u64, |bits| ptr::with_exposed_provenance_mut(bits as usize);
    Option<NonNull<()>> as u64: |it| it.map_or(0, |it| it.expose_provenance().get() as u64),
        |bits| NonNull::new(ptr::with_exposed_provenance_mut(bits as usize));
    Option<Ip> as u64: |ip| ip.map_or(0, Ip::to_bits), |bits| Ip::from_bits(bits);
    Value as *const (): |value| ptr::without_provenance(value.to_bits() as usize),
        // SAFETY: invariant 1: this was a value, which the block keeps alive or a cache holds (invariant 6).
        |bits| unsafe { Value::from_bits(bits.addr() as u64) };
    NonNull<Routine> as u64: |routine| routine.as_ptr().expose_provenance() as u64,
        // SAFETY: invariant 1: this was such a pointer.
        |bits| unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(bits as usize)) };
    Native<Core> as u64: |native| (native as *const ()).expose_provenance() as u64,
        // SAFETY: invariant 1: this was such a function.
        |bits| unsafe { std::mem::transmute::<*const (), Self>(ptr::with_exposed_provenance(bits as usize)) };
}

macro_rules! layouts {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty = $word:literal / $cell:ident),+ $(,)? })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name {
            $(pub $field: $type,)+
        }

        impl Layout for $name {
            const WORDS: usize = 1 + (0 $(| $word)+);

            #[inline(always)]
            fn read(ip: Ip) -> Self {
                Self { $($field: Packed::unpack(ip.offset($word * WORD).word().$cell),)+ }
            }

            #[inline(always)]
            fn write(self, words: &mut [Word]) {
                $(words[$word].$cell = self.$field.pack();)+
            }
        }
    )*};
}

layouts! {
    /// The sink of an action that stores its result, unless it is a call.
    Destination { slot: Offset = 0/a }
    /// The sink of an action that jumps, in bytes from its first word.
    Jump { distance: i32 = 0/a }

    /// Which captured value to read.
    CaptureIndex { index: u32 = 0/c }
    /// Where a global's value is (invariant 9).
    GlobalPlace { place: *mut Value = 0/k }
    /// The code that a new closure gets, or that a guard expects.
    ClosureCode { routine: NonNull<Routine> = 0/k }

    /// The address of the shape or class for which an inline cache holds. It is 0 if the cache is empty.
    CacheKey { key: usize = 0/k }
    /// Where the instances of a shape have a field.
    FieldCache { key: usize = 0/k, offset: u32 = 0/c }
    /// The same for setting it, with the address of the shape that the instance has afterwards.
    StoreCache { key: usize = 0/k, offset: u32 = 0/c, after: usize = 1/handler }

    /// The selector of a site that has seen several shapes. Its key is no shape's address.
    Probe { key: usize = 0/k, place: u32 = 0/c }
    /// The same for a call.
    CallProbe { key: usize = 0/k, place: u32 = 1/c }

    /// A constant index of a list, as an integer.
    ConstantIndex { index: u32 = 0/c }
    /// Which element to unpack in the low half, and how many there must be in the high one.
    PartOf { place: u32 = 0/c }
    /// Where in a map a constant key was when it was last read.
    ReadHint { position: u32 = 0/c }
    /// Where in a map a constant key was when it was last set.
    WriteHint { position: u32 = 0/b }
    /// Which field of a record to read or set.
    RecordField { index: u32 = 1/c }
    /// The slots of a loop over a sequence.
    Turn { cursor: Offset = 0/c, variable: Offset = 0/k }
    /// The slots of a built-in method that has handlers, besides those of its receiver and first argument.
    MethodSlots { result: Offset = 1/a, second_argument: Offset = 1/b }

    /// Any call of a script's function: the slot of the callee or receiver, where the new frame starts, the slot for the
    /// result, and the signature of a closure that takes the arguments as they are. It returns to after its second word.
    CallSite { base: Offset = 0/a, frame: Offset = 0/c, result: Offset = 1/a, signature: u32 = 1/b }
    /// The closure that a call is known to reach or has cached. A tail call keeps no entry point, since only a call that
    /// is returned to has that brought up to date.
    Callee { closure: Value = 1/handler, entry: Option<Ip> = 1/k }
    /// The same without the promise that the closure is live, for any call.
    LastCallee { closure: usize = 1/handler, entry: Option<Ip> = 1/k }
    /// The built-in method that a call has cached. The key is a number for the receiver's type, and no closure.
    NativeMethod { key: usize = 1/handler, native: Native<Core> = 1/k }
    /// Just that key, whatever the call has cached.
    NativeKey { key: usize = 1/handler }
    /// The slot of the class in which a `super` call looks.
    Superclass { slot: Offset = 1/c }
    /// The callee's slot of the running function, which a tail call takes over.
    OwnBase { slot: Offset = 1/c }
    /// A call of a built-in with so many arguments, from the slot `first` on.
    NativeCall { first: Offset = 0/b, count: u32 = 0/c, native: Native<Core> = 0/k }

    /// How many more times the head of a loop is passed before it needs attention, and its typed code if it has any.
    LoopHead { turns_left: u32 = 0/b, typed: Option<NonNull<()>> = 0/k }
    /// The first part of that.
    Countdown { turns_left: u32 = 0/b }
    /// How many steps to charge or refund.
    Charged { steps: u32 = 0/b }
    /// What to add to the statistics, and where the frame ends.
    Counts { top: Offset = 0/a, instructions: u32 = 0/b, calls: u32 = 0/c }
}

impl NativeMethod {
    /// A number for each type that has built-in methods.
    #[inline(always)]
    pub fn key_for(receiver: Value) -> Option<usize> {
        None.or_else(|| receiver.to::<List>().map(|_| 1))
            .or_else(|| receiver.to::<Text>().map(|_| 2))
            .or_else(|| receiver.to::<Map>().map(|_| 3))
            .or_else(|| receiver.to::<Fiber>().map(|_| 4))
            .or_else(|| receiver.to::<crate::heap::Bytes>().map(|_| 5))
            .or_else(|| receiver.to::<crate::heap::Record>().map(|record| 6 + record.purpose as usize))
    }
}

impl Ip {
    /// Changes an inline cache of the action here.
    #[inline(always)]
    pub fn store<L: Layout>(self, layout: L) {
        self.update(L::WORDS, |words| layout.write(words));
    }
}
