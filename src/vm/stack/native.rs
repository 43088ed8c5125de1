//! The native stack, which grows in threaded code only if the compiler has missed a tail call (invariant 8).

/// How far the native stack may grow before handlers unwind.
const ALLOWANCE: usize = 16 << 10;

/// Where the native stack is now.
#[inline(always)]
pub fn native_stack_pointer() -> usize {
    let pointer;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it only reads a register.
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(pure, nomem, nostack, preserves_flags));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: it only reads a register.
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(pure, nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        pointer = std::ptr::from_ref(std::hint::black_box(&0u8)).addr();
    }
    pointer
}

/// How low the native stack pointer may sink in a run that starts here. Without tail calls it cannot sink.
#[inline(always)]
pub fn native_floor() -> usize {
    if cfg!(tail_calls) { native_stack_pointer().saturating_sub(ALLOWANCE) } else { 0 }
}
