//! The memory of a stack. A small one comes from the allocator. A large one is mapped, so that it takes only the pages
//! that it touches and really gives them back.

use memmap2::{MmapMut, MmapOptions};

use crate::heap::Value;

/// The size from which memory is mapped.
const MAPPED: usize = 64 << 10;
/// The size from which clearing hands pages back to the system. Below it, faulting them in again would cost too much.
#[cfg(target_os = "linux")]
const RELEASED: usize = 32 << 20;

/// Slots that start as zeros, which are valid values.
pub enum Memory {
    Allocated(Vec<Value>),
    Mapped(MmapMut),
}

impl Default for Memory {
    fn default() -> Self {
        Self::Allocated(Vec::new())
    }
}

impl Memory {
    /// So many bytes, unless the system refuses.
    fn new(size: usize) -> Option<Self> {
        if size >= MAPPED {
            return MmapOptions::new().len(size).map_anon().ok().map(Self::Mapped);
        }
        let (mut slots, count) = (Vec::new(), size / size_of::<Value>());
        slots.try_reserve_exact(count).ok()?;
        slots.resize(count, Value::float(0.0));
        Some(Self::Allocated(slots))
    }

    /// Just these slots, unless the system refuses.
    pub fn copy_of(values: &[Value]) -> Option<Self> {
        let mut slots = Vec::new();
        slots.try_reserve_exact(values.len()).ok()?;
        slots.extend_from_slice(values);
        Some(Self::Allocated(slots))
    }

    /// The first slot.
    pub fn start(&mut self) -> *mut Value {
        match self {
            Self::Allocated(slots) => slots.as_mut_ptr(),
            Self::Mapped(map) => map.as_mut_ptr().cast(),
        }
    }

    /// The size in bytes.
    pub fn size(&self) -> usize {
        match self {
            Self::Allocated(slots) => size_of_val(&**slots),
            Self::Mapped(map) => map.len(),
        }
    }

    /// Moves to a place of `size` bytes, which is no smaller. Only the first `written` may be other than zero. If the
    /// system refuses, nothing changes.
    pub fn grow(&mut self, size: usize, written: usize) -> Option<()> {
        assert!(written <= self.size() && self.size() <= size && size.is_multiple_of(size_of::<Value>()));
        #[cfg(target_os = "linux")]
        if let Self::Mapped(map) = self {
            // SAFETY: the mapping is anonymous, so all of the new size can be touched.
            return unsafe { map.remap(size, memmap2::RemapOptions::new().may_move(true)) }.ok();
        }
        let mut larger = Self::new(size)?;
        // SAFETY: both have room for `written` bytes, as asserted.
        unsafe { larger.start().cast::<u8>().copy_from_nonoverlapping(self.start().cast(), written) };
        if let (true, Self::Allocated(slots)) = (cfg!(debug_assertions), &mut *self) {
            // A frame pointer that was not moved along then shows at once.
            std::hint::black_box(slots).fill(Value::ABSENT);
        }
        *self = larger;
        Some(())
    }

    /// Zeroes the bytes from `start` to `end`, if there are any.
    pub fn clear(&mut self, start: usize, end: usize) {
        assert!(end <= self.size());
        let end = self.release(start, end);
        // SAFETY: the range lies within the memory, as asserted.
        unsafe { self.start().cast::<u8>().add(start.min(end)).write_bytes(0, end.saturating_sub(start)) };
    }

    /// Hands the far part of a long range back to the system, which zeroes it. Gives the end of what is left.
    #[cfg(target_os = "linux")]
    fn release(&mut self, start: usize, end: usize) -> usize {
        let (Self::Mapped(map), kept) = (self, (start + RELEASED).next_multiple_of(RELEASED)) else { return end };
        // SAFETY: the range starts at a page, and the caller wants it zeroed. So is all beyond it already.
        let released = kept < end
            && unsafe { map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, kept, end - kept) }.is_ok();
        if released { kept } else { end }
    }

    #[cfg(not(target_os = "linux"))]
    fn release(&mut self, _: usize, end: usize) -> usize {
        end
    }
}
