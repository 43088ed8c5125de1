//! The native stack, which grows in threaded code only if the compiler has missed a tail call (invariant 8).

/// Whether a handler calls the next one, rather than return to a loop. In the unit tests it does, and none of those calls
/// is a tail call, which is the worst that a compiler could do.
pub const DISPATCHES_BY_CALLS: bool = cfg!(any(tail_calls, test));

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

/// How low the native stack pointer may sink in a run that starts here. With a loop it cannot sink.
#[inline(always)]
pub fn native_floor() -> usize {
    if DISPATCHES_BY_CALLS { native_stack_pointer().saturating_sub(ALLOWANCE) } else { 0 }
}

#[cfg(test)]
mod tests {
    use crate::{Language, Vm};

    #[test]
    fn every_way_of_going_on_for_long_survives_missed_tail_calls() {
        let straight = format!("fun f(x) {{ {} return x; }} f(0)", "x = x + 1;".repeat(30_000));
        let programs = [
            (Language::ASharp, straight.as_str()),
            (Language::ASharp, "var n = 0; while (n < 30000) n += 1; n"),
            (
                Language::ASharp,
                "var m = {}; while (len(m) < 30000) m[len(m)] = 1; var n = 0; for (var k in m) n += m[k]; n",
            ),
            (Language::ASharp, "fun f(n) { return n == 0 ? 0 : 1 + f(n - 1); } f(30000)"),
            (Language::ASharp, "var n = 0; while (n < 30000) try { throw 1; } catch (one) { n += one; } n"),
            (Language::Scheme, "(define (a n) (if (= n 30000) n (b (+ n 1)))) (define (b n) (a n)) (a 0)"),
            (Language::Scheme, "(define (a f n) (if (= n 30000) n (f f (+ n 1)))) (a a 0)"),
        ];
        let run = || {
            for (index, (language, text)) in programs.into_iter().enumerate() {
                let mut vm = Vm::builder().language(language).build().unwrap();
                assert_eq!(vm.eval::<i64>(text).unwrap(), 30_000, "program {index}");
            }
        };
        // The frame of one handler for each turn would not fit.
        let size = if cfg!(debug_assertions) { 1 << 20 } else { 200 << 10 };
        std::thread::scope(|scope| std::thread::Builder::new().stack_size(size).spawn_scoped(scope, run).map(drop))
            .unwrap();
    }
}
