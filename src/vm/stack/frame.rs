//! Frames: what a call keeps on a stack.
//!
//! A caller leaves the callee and the arguments where it computed them, and writes the new frame's header after them.
//! The frame pointer points at the header, so arguments have negative offsets:
//!
//! ```text
//! ... | callee or receiver | argument ... | return | caller | closure | local or temporary ... |
//!                                         ^ frame pointer
//! ```
//!
//! `caller` is the distance down to the caller's frame. Nothing on a stack points into it, so it can be moved or copied.

use super::memory::Memory;
use crate::heap::{Closure, Code, Gc, Value, opaque};
use crate::load::{Arg, CLOSURE, Offset, SLOT};
use crate::vm::code::Ip;

/// A place on a stack, most often a frame's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Frame {
    place: *mut Value,
    /// The addresses at which the stack starts and ends.
    #[cfg(debug_assertions)]
    bounds: (usize, usize),
}

impl Frame {
    pub(super) fn first_of(memory: &mut Memory) -> Self {
        let place = memory.start();
        Self {
            place,
            #[cfg(debug_assertions)]
            bounds: (place.addr(), place.addr() + memory.size()),
        }
    }

    /// Where it is.
    #[inline(always)]
    pub fn address(self) -> usize {
        self.place.addr()
    }

    /// Points to so many slots from here on. A checked build asserts that the stack has them.
    #[inline(always)]
    pub fn pointer(self, count: usize) -> *mut Value {
        #[cfg(debug_assertions)]
        assert!(self.bounds.0 <= self.place as usize && self.place as usize + count * SLOT as usize <= self.bounds.1);
        let _ = count;
        self.place
    }

    #[inline(always)]
    fn moved_by(mut self, bytes: isize) -> Self {
        self.place = self.place.wrapping_byte_offset(bytes);
        self
    }

    /// The place at an offset from here.
    #[inline(always)]
    pub fn at(self, offset: Offset) -> Self {
        self.moved_by(offset as isize)
    }

    /// The place so many slots lower.
    #[inline(always)]
    pub fn below(self, slots: usize) -> Self {
        self.moved_by(-(slots as isize) * SLOT as isize)
    }

    /// The place so many slots higher.
    #[inline(always)]
    pub fn above(self, slots: usize) -> Self {
        self.moved_by(slots as isize * SLOT as isize)
    }

    /// Reads a slot.
    #[inline(always)]
    pub fn get(self, offset: Offset) -> Value {
        // SAFETY: invariants 1 to 3.
        unsafe { self.at(offset).pointer(1).read() }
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
        unsafe { self.at(offset).pointer(1).write(value) }
    }

    /// The slots from here on. Nothing writes to them while they are the arguments of a call.
    #[inline(always)]
    pub fn slots<'a>(self, count: usize) -> &'a [Value] {
        // SAFETY: invariants 1 to 3.
        unsafe { std::slice::from_raw_parts(self.pointer(count), count) }
    }

    /// Moves a few slots from here down to `to`.
    #[inline(always)]
    pub fn move_down(self, to: Self, count: usize) {
        let mut index = 0;
        while index < count {
            to.above(index).set(0, self.above(index).get(0));
            // This keeps the loop from being unrolled or turned into a call.
            index = opaque(index as u64 + 1) as usize;
        }
    }

    /// Writes a header here.
    #[inline(always)]
    pub fn begin(self, caller: Position, closure: Value) {
        // SAFETY: invariant 2. Volatile, so that the words are not first gathered in a vector.
        unsafe {
            self.pointer(2).cast::<Ip>().write_volatile(caller.ip);
            self.place.add(1).cast::<usize>().write_volatile(self.address() - caller.frame.address());
        }
        self.set(CLOSURE, closure);
    }

    /// Where the caller goes on: at the word after its call.
    #[inline(always)]
    pub fn caller(self) -> Position {
        // SAFETY: invariant 2, since this is asked only of the frame of a call that is under way.
        let (ip, distance) = unsafe { (self.pointer(2).cast::<Ip>().read(), self.place.add(1).cast::<isize>().read()) };
        Position { ip, frame: self.moved_by(-distance) }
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
}

/// A word of code, and the frame that it runs in. It is returned in two registers.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    /// The word.
    pub ip: Ip,
    /// The frame.
    pub frame: Frame,
}
