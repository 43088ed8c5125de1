//! Poisons freed memory, so that a use of it shows at once. Under AddressSanitizer it is made unreadable too.

/// What freed memory is filled with. As a value it is a list at an address that no process has.
const POISON: u64 = 0xFFFE_DEAD_DEAD_DEA0;

#[cfg(address_sanitizer)]
unsafe extern "C" {
    safe fn __asan_poison_memory_region(address: usize, bytes: usize);
    safe fn __asan_unpoison_memory_region(address: usize, bytes: usize);
}

/// Fills freed memory with the poison.
///
/// # Safety
///
/// The range must lie in an arena, be aligned to 8, and hold nothing that is live.
pub unsafe fn fill(address: usize, bytes: usize) {
    release(address, bytes);
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts_mut(std::ptr::with_exposed_provenance_mut(address), bytes / 8) }.fill(POISON);
    #[cfg(address_sanitizer)]
    __asan_poison_memory_region(address, bytes);
}

/// Makes memory usable again.
#[cfg_attr(not(address_sanitizer), expect(unused_variables))]
pub fn release(address: usize, bytes: usize) {
    #[cfg(address_sanitizer)]
    __asan_unpoison_memory_region(address, bytes);
}

/// Whether a cell has been freed.
///
/// # Safety
///
/// `address` must be that of a cell or a large allocation.
pub unsafe fn is_poisoned(address: usize) -> bool {
    // SAFETY: the caller's promise. Only the first byte of some objects is initialised, but all 8 of a freed cell are.
    unsafe { std::ptr::with_exposed_provenance::<u64>(address).read_volatile() == POISON }
}
