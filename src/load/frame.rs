//! The layout of a frame, as the loader and the VM agree on it.

use crate::heap::{Code, Value};

/// A distance in bytes from a frame pointer.
pub type Offset = i32;

/// The size of a slot.
pub const SLOT: Offset = size_of::<Value>() as Offset;
/// The size of a frame's header.
pub const HEADER: Offset = 3 * SLOT;
/// Where in the header the running closure is.
pub const CLOSURE: Offset = 2 * SLOT;

/// The lowest slot of a function's frame, in which its caller put the callee or the receiver.
#[inline]
pub fn lowest_slot(code: &Code) -> Offset {
    -SLOT * (1 + code.params as Offset)
}
