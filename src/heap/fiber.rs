//! Fibers. The heap owns the stack of one that is at rest, without knowing its type.

use std::cell::Cell;

use super::object::Head;
use super::{Gc, Heap, Kind, Marker};
use crate::library::Fault;

/// The calls that a fiber at rest has under way.
pub trait Parked {
    /// Marks every value that they may still read, and gives the bytes of native memory that they take.
    fn trace(&mut self, marker: &mut Marker) -> usize;
}

/// A call that can stop halfway. It is at rest, running or done.
#[repr(C)]
pub struct Fiber {
    head: Head,
    /// Whether its function has returned or failed.
    pub is_done: Cell<bool>,
    parked: Cell<Option<Box<dyn Parked>>>,
}

impl Fiber {
    /// Takes its calls, if it is at rest. From then on it is running.
    #[inline(always)]
    pub fn unpark(&self) -> Option<Box<dyn Parked>> {
        self.parked.take()
    }

    /// Puts a fiber that is running to rest.
    #[inline(always)]
    pub fn park(&self, calls: Box<dyn Parked>) {
        // It held nothing. A handler must not even have the code for a drop.
        std::mem::forget(self.parked.replace(Some(calls)));
    }

    pub(super) fn trace(&self, marker: &mut Marker) -> usize {
        let Some(mut calls) = self.unpark() else { return 0 };
        let bytes = calls.trace(marker);
        self.park(calls);
        bytes
    }
}

impl Heap {
    /// A fiber that is yet to be given its calls, which take so many bytes.
    pub fn fiber(&mut self, bytes: usize) -> Result<Gc<Fiber>, Fault> {
        self.prepare_to_adopt(bytes)?;
        let fiber = self.make(Fiber { head: Kind::Fiber.into(), is_done: false.into(), parked: None.into() })?;
        self.adopt(fiber.into(), bytes);
        Ok(fiber)
    }

    /// Every fiber that has not been collected.
    pub fn fibers(&self) -> impl Iterator<Item = Gc<Fiber>> {
        self.owners.iter().filter_map(|owner| owner.to())
    }
}
