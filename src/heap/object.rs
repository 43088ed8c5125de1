//! The layouts of the small and simple objects.

use std::any::Any;
use std::cell::Cell;
use std::ptr::NonNull;

use super::gc::Object;
use super::{Bytes, Class, Fiber, Gc, Heap, HostObject, Keys, Map, Marker, SizeClass, Text, Tuple, Value, Wide};
use crate::library::{Fault, RecordKind, contain, memory};

/// The first byte of every object that has no tag of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// [`Closure`].
    Closure,
    /// [`Boxed`].
    Boxed,
    /// [`BigInt`]. This and the next two are compared by content.
    BigInt,
    /// [`Wide`].
    Wide,
    /// [`Tuple`].
    Tuple,
    /// [`Bytes`].
    Bytes,
    /// [`Map`].
    Map,
    /// [`Keys`].
    Keys,
    /// [`Record`].
    Record,
    /// [`Fiber`].
    Fiber,
    /// [`Class`].
    Class,
    /// [`Bound`].
    Bound,
    /// [`Module`].
    Module,
    /// [`Foreign`].
    Foreign,
    /// [`HostObject`].
    HostObject,
}

/// A kind, widened to the four bytes that a call compares with a [signature](Closure::signature).
#[repr(C)]
pub(super) struct Head(Kind, [u8; 3]);

impl From<Kind> for Head {
    #[inline(always)]
    fn from(kind: Kind) -> Self {
        Self(kind, [0; 3])
    }
}

macro_rules! kinded {
    ($($name:ident)*) => {$(
        impl Object for $name {
            const KIND: Option<Kind> = Some(Kind::$name);
        }
    )*};
}
kinded!(Closure Boxed BigInt Wide Tuple Bytes Map Keys Record Fiber Class Bound Module Foreign HostObject);

/// Two values, with no header.
#[repr(C)]
pub struct Pair {
    /// The `car`.
    pub first: Cell<Value>,
    /// The `cdr`.
    pub rest: Cell<Value>,
}

impl Object for Pair {
    const TAG: u16 = super::value::PAIR;
}

/// A variable that closures share.
#[repr(C)]
pub struct Boxed {
    head: Head,
    /// The variable's value.
    pub value: Cell<Value>,
}

/// An integer that needs more than 48 bits, and at most 64. No smaller one is ever boxed.
#[repr(C)]
pub struct BigInt {
    head: Head,
    /// Always 1, so that it is laid out as a [`Wide`] of one digit is.
    count: u32,
    /// The integer.
    pub value: i64,
}

/// A method with its receiver.
#[repr(C)]
pub struct Bound {
    head: Head,
    /// What it was read from.
    pub receiver: Value,
    /// A closure or a built-in.
    pub method: Value,
}

/// An imported file.
#[repr(C)]
pub struct Module {
    head: Head,
    /// Its position in its program.
    pub index: u32,
    /// The name of its source.
    pub name: Gc<Text>,
    /// The program that it belongs to.
    pub owner: Gc<Foreign>,
}

/// Native data that lives as long as the heap can reach it, and moves with it from thread to thread.
pub trait Payload: Any + Send {
    /// Marks every value that it holds, and gives the bytes of native memory that it takes.
    fn trace(&self, marker: &mut Marker) -> usize;

    /// What it is called, if a script can see it.
    fn name(&self) -> &str {
        ""
    }
}

/// Holds a [`Payload`].
#[repr(C)]
pub struct Foreign {
    head: Head,
    pub(super) payload: Box<dyn Payload>,
}

impl Foreign {
    /// The payload, if it is a `T`.
    #[inline]
    pub fn payload<T: Payload>(&self) -> Option<&T> {
        (&*self.payload as &dyn Any).downcast_ref()
    }
}

/// What the heap knows of a function's code. The VM puts it at the start of its own record.
#[repr(C)]
pub struct Routine {
    /// The object that keeps the code, and this record, alive.
    pub owner: Cell<Value>,
    /// The function's name, which `owner` holds too.
    pub name: NonNull<str>,
    /// The first word of its closures: see [`Closure::header`].
    pub header: u64,
}

/// A function with its captured values, which follow it.
#[repr(C)]
pub struct Closure {
    signature: u32,
    count: u32,
    /// Its code.
    pub routine: NonNull<Routine>,
}

impl Closure {
    /// The first four bytes of a closure that takes exactly `params` arguments. They start with the kind, so one
    /// comparison checks both the type of a callee and its arity.
    #[inline(always)]
    pub fn signature(params: u32) -> u32 {
        params.min(Self::ANY_COUNT - 1) << 8 | Kind::Closure as u32
    }

    /// Stands in the signature of a closure that no plain call can enter as it is.
    const ANY_COUNT: u32 = (1 << 24) - 1;

    /// The first word of a closure: its signature, and how many values it holds. `params` is `None` if it takes a
    /// receiver or further arguments.
    pub fn header(params: Option<u32>, captures: u32) -> u64 {
        let signature =
            params.filter(|params| *params < Self::ANY_COUNT - 1).map_or(Self::ANY_COUNT << 8, Self::signature);
        u64::from(signature) | u64::from(captures) << 32
    }

    /// The closure, if `value` is one with this signature.
    #[inline(always)]
    pub fn with_signature(value: Value, signature: u32) -> Option<Gc<Self>> {
        // SAFETY: an object with this tag is live (invariant 2) and starts with a `Head`, whose first byte is its kind.
        unsafe { value.object_if(Self::TAG, |address| *Gc::<u32>::at(address) == signature) }
    }

    /// # Safety
    ///
    /// `memory` must have room for the closure and `captures`, which must be as many as the routine says.
    #[inline(always)]
    unsafe fn place(memory: NonNull<u8>, routine: NonNull<Routine>, captures: &[Value]) -> Gc<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            let header = routine.as_ref().header;
            let closure = Gc::place(memory, Self { signature: header as u32, count: (header >> 32) as u32, routine });
            closure.fill_tail(captures);
            closure
        }
    }
}

impl Gc<Closure> {
    /// The values that it holds.
    #[inline(always)]
    pub fn captures(&self) -> &[Value] {
        // SAFETY: invariant 4.
        unsafe { std::slice::from_raw_parts(self.tail(), self.count as usize) }
    }

    pub(super) fn routine(&self) -> &Routine {
        // SAFETY: invariant 7.
        unsafe { self.routine.as_ref() }
    }
}

/// A fixed number of fields, which follow it.
#[repr(C, align(8))]
pub struct Record {
    kind: Kind,
    /// What it stands for.
    pub purpose: RecordKind,
    /// With the two fields above, this stands for a [`Head`].
    zero: u16,
    count: u32,
}

impl Gc<Record> {
    /// Its fields.
    #[inline(always)]
    pub fn fields(&self) -> &[Cell<Value>] {
        // SAFETY: invariant 4.
        unsafe { std::slice::from_raw_parts(self.tail(), self.count as usize) }
    }
}

impl Heap {
    /// A pair.
    #[inline]
    pub fn pair(&mut self, first: Value, rest: Value) -> Result<Value, Fault> {
        self.make(Pair { first: first.into(), rest: rest.into() }).map(Value::from)
    }

    /// A pair, if a cell is at hand.
    #[inline(always)]
    pub fn try_pair(&mut self, first: Value, rest: Value) -> Option<Value> {
        self.try_make(Pair { first: first.into(), rest: rest.into() }).map(Value::from)
    }

    /// A box.
    pub fn boxed(&mut self, value: Value) -> Result<Value, Fault> {
        self.make(Boxed { head: Kind::Boxed.into(), value: value.into() }).map(Value::from)
    }

    /// A box, if a cell is at hand.
    #[inline(always)]
    pub fn try_boxed(&mut self, value: Value) -> Option<Value> {
        self.try_make(Boxed { head: Kind::Boxed.into(), value: value.into() }).map(Value::from)
    }

    /// An integer.
    #[inline]
    pub fn int(&mut self, value: i64) -> Result<Value, Fault> {
        Value::small_int(value)
            .map_or_else(|| self.make(BigInt { head: Kind::BigInt.into(), count: 1, value }).map(Value::from), Ok)
    }

    /// An integer, if it needs no box or a cell is at hand.
    #[inline(always)]
    pub fn try_int(&mut self, value: i64) -> Option<Value> {
        match Value::small_int(value) {
            None => self.try_make(BigInt { head: Kind::BigInt.into(), count: 1, value }).map(Value::from),
            small => small,
        }
    }

    /// A method bound to its receiver.
    pub fn bound(&mut self, receiver: Value, method: Value) -> Result<Value, Fault> {
        self.make(Bound { head: Kind::Bound.into(), receiver, method }).map(Value::from)
    }

    /// A module of the program that `owner` holds.
    pub fn module(&mut self, owner: Gc<Foreign>, index: u32, name: &str) -> Result<Value, Fault> {
        let name = self.text(name)?;
        self.make(Module { head: Kind::Module.into(), index, name, owner }).map(Value::from)
    }

    /// Hands native data to the heap. `bytes` is about how much memory it takes, which brings the next collection nearer
    /// but does not count against the limit.
    pub fn foreign(&mut self, payload: Box<dyn Payload>, bytes: usize) -> Result<Gc<Foreign>, Fault> {
        self.prepare_to_adopt(bytes)?;
        let foreign = self.make(Foreign { head: Kind::Foreign.into(), payload })?;
        self.adopt(foreign.into(), bytes);
        self.at_safe_point += bytes;
        Ok(foreign)
    }

    /// Makes sure that [`Heap::adopt`] will find the memory that it needs.
    pub(super) fn prepare_to_adopt(&mut self, bytes: usize) -> Result<(), Fault> {
        memory::reserve(&mut self.owners, 1)?;
        self.space.keep_headroom(bytes).ok_or_else(Fault::out_of_memory)
    }

    /// Registers an object that owns `bytes` of native memory, so that it is dropped when it dies.
    pub(super) fn adopt(&mut self, owner: Value, bytes: usize) {
        self.owners.push(owner);
        self.space.count(bytes);
    }

    /// Every foreign object that has not been collected.
    pub fn foreigns(&self) -> impl Iterator<Item = Gc<Foreign>> {
        self.owners.iter().filter_map(|owner| owner.to())
    }

    /// A record.
    pub fn record(&mut self, purpose: RecordKind, fields: &[Value]) -> Result<Value, Fault> {
        let memory = self.allocate(size_of::<Record>() + size_of_val(fields))?;
        // SAFETY: the memory has room for the record and its fields, which are filled in at once.
        unsafe {
            let record = Gc::place(memory, Record { kind: Kind::Record, purpose, zero: 0, count: fields.len() as u32 });
            record.tail::<Value>().copy_from_nonoverlapping(fields.as_ptr(), fields.len());
            Ok(record.into())
        }
    }

    /// A closure.
    ///
    /// # Safety
    ///
    /// The routine's owner must be live and keep it in place, and `captures` must be as many as its header says.
    pub unsafe fn closure(&mut self, routine: NonNull<Routine>, captures: &[Value]) -> Result<Gc<Closure>, Fault> {
        let memory = self.allocate(size_of::<Closure>() + size_of_val(captures))?;
        // SAFETY: the caller's promise, and the size just asked for.
        Ok(unsafe { Closure::place(memory, routine, captures) })
    }

    /// A closure, if a cell is at hand.
    ///
    /// # Safety
    ///
    /// As for [`Heap::closure`].
    #[inline(always)]
    pub unsafe fn try_closure(&mut self, routine: NonNull<Routine>, captures: &[Value]) -> Option<Gc<Closure>> {
        let memory = self.space.take(SizeClass::of(size_of::<Closure>() + size_of_val(captures))?)?;
        // SAFETY: the caller's promise, and the size just asked for.
        Some(unsafe { Closure::place(memory, routine, captures) })
    }
}

/// Drops the native memory of a class, a fiber or a foreign object.
///
/// # Safety
///
/// The object must not be used again.
pub(super) unsafe fn drop_owner(owner: Value) {
    // SAFETY: the caller's promise.
    unsafe {
        if let Some(class) = owner.to::<Class>() {
            class.as_ptr().drop_in_place();
        } else if let Some(fiber) = owner.to::<Fiber>() {
            fiber.as_ptr().drop_in_place();
        } else if let Some(foreign) = owner.to::<Foreign>() {
            // The panic hook has reported a panic, and it goes no further (invariant 8).
            _ = contain(|| foreign.as_ptr().drop_in_place());
        }
    }
}
