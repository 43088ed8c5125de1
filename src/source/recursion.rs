//! Recursion that does not depend on the size of the native stack.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The stack that one level may use, and the size of each fresh piece.
const LEVEL_BYTES: usize = 128 << 10;
const PIECE_BYTES: usize = 4 << 20;

thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });

/// The system has no memory for another piece of stack.
#[derive(Clone, Copy, Debug)]
pub struct NoStack;

/// Runs passes that use [`descend`]. They are abandoned if the system refuses them more stack.
#[inline(always)]
pub fn recursive<R>(passes: impl FnOnce() -> R) -> Result<R, NoStack> {
    let depth = DEPTH.get();
    catch_unwind(AssertUnwindSafe(passes)).map_err(|payload| {
        DEPTH.set(depth);
        *payload.downcast().unwrap_or_else(|other| resume_unwind(other))
    })
}

/// Runs one level of a [`recursive`] pass, on a fresh piece of native stack if this one is nearly used up.
#[inline]
pub fn descend<R>(level: impl FnOnce() -> R) -> R {
    /// So many levels fit in 48 KiB. Most programs nest no deeper, and then nobody has to find out the stack's size.
    const UNCHECKED: usize = 16;

    let depth = DEPTH.replace(DEPTH.get() + 1);
    let result = if depth < UNCHECKED { level() } else { with_stack_room(level).unwrap_or_else(|_| abandon()) };
    DEPTH.set(depth);
    result
}

/// Leaves for the innermost [`recursive`]. This is no panic, so nothing is printed.
#[cold]
fn abandon() -> ! {
    resume_unwind(Box::new(NoStack))
}

/// Runs code that may come after any amount of other native code, with room for one level.
#[inline(never)]
pub fn with_stack_room<R>(level: impl FnOnce() -> R) -> Result<R, NoStack> {
    if stacker::remaining_stack().is_some_and(|bytes| bytes >= LEVEL_BYTES) {
        return Ok(level());
    }
    let (mut level, mut result) = (Some(level), None);
    on_fresh_stack(&mut || result = level.take().map(|level| level()));
    result.ok_or(NoStack)
}

/// Runs `level` on a new piece of stack, or not at all.
#[cold]
fn on_fresh_stack(level: &mut dyn FnMut()) {
    // `stacker` panics if it gets no memory. Asking first avoids that, unless another thread takes the memory meanwhile.
    if memmap2::MmapMut::map_anon(PIECE_BYTES + LEVEL_BYTES).is_err() {
        return;
    }
    let mut has_begun = false;
    let begin = || {
        has_begun = true;
        level();
    };
    if let Err(payload) = catch_unwind(AssertUnwindSafe(|| stacker::grow(PIECE_BYTES, begin)))
        && has_begun
    {
        resume_unwind(payload);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pass_is_abandoned_across_pieces_of_stack() {
        fn dive(levels: usize) -> usize {
            let ballast = std::hint::black_box([1; 1024]);
            if levels == 0 { abandon() } else { descend(|| dive(levels - 1)) + std::hint::black_box(ballast)[0] }
        }
        assert!(recursive(|| dive(1000)).is_err());
        assert_eq!(DEPTH.get(), 0);
    }
}
