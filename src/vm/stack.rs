//! The value stack. All its address space is taken at the start, so pointers into it last for the whole of a run.
//!
//! A caller leaves the callee and the arguments where it computed them, and writes the new frame's header after them.
//! The frame pointer points at the header, so arguments have negative offsets:
//!
//! ```text
//! ... | callee or receiver | argument ... | return | caller | closure | local or temporary ... |
//!                                         ^ frame pointer
//! ```
//!
//! The values of the shared globals lie just below the stack, so that top-level code reaches them as it does slots.

use memmap2::{MmapMut, MmapOptions};

use super::code::Ip;
use crate::heap::{Closure, Code, Gc, Value};
use crate::library::{Fault, Limit};
use crate::load::Arg;
pub use crate::load::{CLOSURE, HEADER, Offset, SLOT};

/// How many globals have a place below the stack.
const GLOBAL_PLACES: usize = 1 << 20;
/// How far the barrier is kept above the top of the stack, at the least.
const MIN_HEADROOM: usize = 2 << 10;

/// A place on the stack, most often a frame's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Frame(*mut Value);

impl Frame {
    /// Where it is.
    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.addr()
    }

    /// The place at an offset from here.
    #[inline(always)]
    pub fn at(self, offset: Offset) -> Self {
        Self(self.0.wrapping_byte_offset(offset as isize))
    }

    /// The place so many slots higher.
    #[inline(always)]
    pub fn above(self, slots: usize) -> Self {
        Self(self.0.wrapping_add(slots))
    }

    /// Reads a slot.
    #[inline(always)]
    pub fn get(self, offset: Offset) -> Value {
        // SAFETY: invariants 1 to 3.
        unsafe { self.at(offset).0.read() }
    }

    /// Reads an operand.
    #[inline(always)]
    pub fn read(self, arg: Arg) -> Value {
        match arg {
            Arg::Slot(offset) => self.get(offset),
            Arg::Const(value) => value,
        }
    }

    /// Writes a slot.
    #[inline(always)]
    pub fn set(self, offset: Offset, value: Value) {
        // SAFETY: invariants 1 and 2.
        unsafe { self.at(offset).0.write(value) }
    }

    /// The slots from here on. Nothing writes to them while they are the arguments of a call.
    #[inline(always)]
    pub fn slots<'a>(self, count: usize) -> &'a [Value] {
        // SAFETY: invariants 1 to 3.
        unsafe { std::slice::from_raw_parts(self.0, count) }
    }

    /// Moves a few slots from here down to `to`.
    #[inline(always)]
    pub fn move_down(self, to: Self, count: usize) {
        let mut index = 0;
        while index < count {
            to.above(index).set(0, self.above(index).get(0));
            index = opaque(index + 1);
        }
    }

    /// Writes a header here.
    #[inline(always)]
    pub fn begin(self, caller: Position, closure: Value) {
        // SAFETY: invariant 2. Volatile, so that the words are not first gathered in a vector.
        unsafe {
            self.0.cast::<Ip>().write_volatile(caller.ip);
            self.0.add(1).cast::<Self>().write_volatile(caller.frame);
        }
        self.set(CLOSURE, closure);
    }

    /// Where the caller goes on: at the word after its call.
    #[inline(always)]
    pub fn caller(self) -> Position {
        // SAFETY: invariant 2, since this is asked only of the frame of a call that is under way.
        unsafe { Position { ip: self.0.cast::<Ip>().read(), frame: self.0.add(1).cast::<Self>().read() } }
    }

    /// The running closure.
    #[inline(always)]
    pub fn closure(self) -> Gc<Closure> {
        // SAFETY: invariant 2, since this is asked only of the frame of a call that is under way.
        unsafe { self.get(CLOSURE).assume() }
    }

    /// The running code.
    #[inline(always)]
    pub fn code<'a>(self) -> &'a Code {
        Code::of(self.closure())
    }

    /// The offset from here to a value, if it is near enough.
    pub fn offset_of(self, place: *mut Value) -> Option<Offset> {
        Offset::try_from(place.addr().wrapping_sub(self.address()) as isize).ok()
    }
}

/// Hides a number from the optimiser at no cost, so that a short loop is neither unrolled nor turned into a call.
#[inline(always)]
fn opaque(mut number: usize) -> usize {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) number, options(pure, nomem, nostack, preserves_flags));
    }
    number
}

/// A word of code, and the frame that it runs in. It is returned in two registers.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    /// The word.
    pub ip: Ip,
    /// The frame.
    pub frame: Frame,
}

/// The memory of the stack.
///
/// The barrier starts low and doubles as it is met. That bounds what a collection has to clear (invariant 3), and
/// costs calls nothing, since they compare with the barrier in any case.
pub struct Stack {
    _memory: MmapMut,
    base: Frame,
    size: usize,
    /// How far above the base the barrier is.
    reach: usize,
    /// The size of the largest frame that has been loaded.
    largest_frame: usize,
    /// Where a call from native code puts its callee.
    pub top: Frame,
}

impl Stack {
    /// Reserves address space for a stack of `size` bytes. Only what is used takes memory.
    pub fn new(size: usize) -> Result<Self, Fault> {
        let below = GLOBAL_PLACES * size_of::<Value>();
        let memory = MmapOptions::new().len(size.saturating_add(below)).no_reserve_swap().map_anon();
        let mut memory = memory.map_err(|error| {
            Fault::out_of_memory().with_help(format!("cannot reserve {size} bytes for the stack (max-stack): {error}"))
        })?;
        let base = Frame(memory.as_mut_ptr().wrapping_add(below).cast());
        Ok(Self { _memory: memory, base, size, reach: 0, largest_frame: 0, top: base })
    }

    /// The size that it was made with.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The place for a shared global's value, unless there are too many.
    pub fn global_place(&self, index: usize) -> Option<*mut Value> {
        (index < GLOBAL_PLACES).then(|| self.base.0.wrapping_sub(index + 1))
    }

    /// Whether a value lies below the stack.
    pub fn holds_global(&self, place: *mut Value) -> bool {
        (self.base.0.wrapping_sub(GLOBAL_PLACES)..self.base.0).contains(&place)
    }

    /// The address that every frame pointer must stay below.
    pub fn barrier(&self) -> usize {
        self.base.address() + self.reach
    }

    /// The bytes in use below `top`.
    pub fn used(&self, top: Frame) -> usize {
        top.address() - self.base.address()
    }

    /// Moves the barrier above `frame`, if the stack's size allows it.
    pub fn reach_past(&mut self, frame: Frame) -> Result<(), Fault> {
        let (needed, most) = (self.used(frame) + HEADER as usize, self.size.saturating_sub(self.largest_frame));
        if needed > most {
            return Err(Limit::Stack.into());
        }
        self.reach = self.reach.max(2 * needed + MIN_HEADROOM).min(most);
        Ok(())
    }

    /// Allows for frames of `size` bytes, the first of which is at `frame`.
    pub fn admit(&mut self, frame: Frame, size: usize) -> Result<(), Fault> {
        if self.used(frame) + HEADER as usize + size > self.size {
            return Err(Limit::Stack.into());
        }
        self.largest_frame = self.largest_frame.max(size);
        self.reach = self.reach.min(self.size - self.largest_frame);
        Ok(())
    }

    /// Clears all that may have been written above `top`, and gives what is below it.
    pub fn trim(&mut self, top: Frame) -> &[Value] {
        let used = self.used(top);
        let written = (self.reach + self.largest_frame + HEADER as usize).min(self.size) & !(SLOT as usize - 1);
        // SAFETY: the range lies within the stack, and zero is a valid value (invariant 3).
        unsafe { top.0.cast::<u8>().write_bytes(0, written.saturating_sub(used)) };
        self.reach = self.reach.min(used + MIN_HEADROOM);
        self.base.slots(used / SLOT as usize)
    }
}
