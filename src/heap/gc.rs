//! A pointer to an object in the heap.

use std::ptr::NonNull;

use super::{Heap, Kind, SizeClass, Value};
use crate::library::Fault;

/// A type that a [`Value`] can point to.
pub trait Object {
    /// The tag of such a value.
    const TAG: u16 = super::value::KINDED;
    /// The kind that the object starts with, unless the tag is its own.
    const KIND: Option<Kind> = None;
}

/// Points to a live `T`: an object (invariant 2), or a shape (invariant 7). `==` compares addresses.
#[repr(transparent)]
pub struct Gc<T>(NonNull<T>);

impl<T> Gc<T> {
    /// # Safety
    ///
    /// `pointer` must lead to a live `T`.
    #[inline(always)]
    pub(super) unsafe fn new(pointer: NonNull<T>) -> Self {
        Self(pointer)
    }

    /// Puts an object in memory that was just allocated.
    ///
    /// # Safety
    ///
    /// The memory must have room for it, and for whatever it says follows it, which the caller then fills in.
    #[inline(always)]
    pub(super) unsafe fn place(memory: NonNull<u8>, object: T) -> Self {
        // SAFETY: the caller's promise; all of the heap's memory is aligned to 8.
        unsafe { memory.cast().write(object) };
        Self(memory.cast())
    }

    /// The reverse of [`Gc::address`].
    ///
    /// # Safety
    ///
    /// The `T` must still be live.
    #[inline(always)]
    pub unsafe fn at(address: usize) -> Self {
        // SAFETY: the caller's promise; an object's address is not null.
        Self(unsafe { NonNull::new_unchecked(std::ptr::with_exposed_provenance_mut(address)) })
    }

    /// Where it is.
    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    /// The memory that follows the fixed part of the object.
    #[inline(always)]
    pub(super) fn tail<Item>(self) -> *mut Item {
        self.0.as_ptr().wrapping_add(1).cast()
    }

    /// Writes the values that follow the fixed part of the object.
    ///
    /// # Safety
    ///
    /// There must be room for them.
    #[inline(always)]
    pub(super) unsafe fn fill_tail(self, values: &[Value]) {
        for (index, &value) in values.iter().enumerate() {
            // SAFETY: the caller's promise. Volatile, so that values in registers are not first gathered in a vector.
            unsafe { self.tail::<Value>().add(index).write_volatile(value) };
        }
    }

    #[inline(always)]
    pub(super) fn as_ptr(self) -> *mut T {
        self.0.as_ptr()
    }
}

impl<T> Clone for Gc<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Gc<T> {}

impl<T> PartialEq for Gc<T> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Gc<T> {}

impl<T> std::hash::Hash for Gc<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> std::ops::Deref for Gc<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: invariant 2. Objects change only through `Cell`s, so sharing is sound.
        unsafe { self.0.as_ref() }
    }
}

impl Heap {
    /// Allocates an object that has nothing after its fixed part.
    #[inline]
    pub(super) fn make<T>(&mut self, object: T) -> Result<Gc<T>, Fault> {
        let memory = self.allocate(size_of::<T>())?;
        // SAFETY: the memory has the object's size.
        Ok(unsafe { Gc::place(memory, object) })
    }

    /// Like [`Heap::make`], if a cell is at hand. It calls nothing, so that a handler needs no stack frame for it.
    #[inline(always)]
    pub(super) fn try_make<T>(&mut self, object: T) -> Option<Gc<T>> {
        let memory = self.space.take(SizeClass::of(size_of::<T>())?)?;
        // SAFETY: the cell has at least the object's size.
        Some(unsafe { Gc::place(memory, object) })
    }
}
