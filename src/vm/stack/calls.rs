//! The chain of calls that the frames' headers make.

use std::mem::MaybeUninit;

use super::{Frame, Position, Stack};
use crate::heap::Value;
use crate::load::Origin;
use crate::vm::code::{Ip, WORD, Word};

/// The handler that returns from threaded code to the native code that started it.
fn stop(_: Ip, _: Frame, _: *mut (), _: MaybeUninit<Value>, _: MaybeUninit<f64>) {}

/// The return address of a call from native code. The words before it are a call whose result goes to the first slot.
#[inline(always)]
pub fn leave() -> Ip {
    const BLANK: Word = Word::new(std::ptr::null());
    static WORDS: [Word; 3] = [BLANK, BLANK, Word::new(stop as *const ())];
    Ip::of(&WORDS).offset(2 * WORD)
}

impl Position {
    /// The call that this position's frame will return to, unless native code made it.
    pub fn calling(self) -> Option<Self> {
        let Self { ip, frame } = self.frame.caller();
        (ip != leave()).then(|| Self { ip: ip.offset(-2 * WORD), frame })
    }

    /// This position and those of its callers, as far as the latest entry from native code.
    pub fn chain(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |position| position.calling())
    }
}

impl Stack {
    /// The calls that are under way at `position` of this stack and in those that wait, innermost first, inlined ones
    /// included.
    pub fn calls<'a>(&self, position: Position) -> impl Iterator<Item = &'a Origin> {
        let waiting = std::iter::once(Some(position)).chain(self.chain().skip(1).map(|stack| stack.waiting));
        self.chain().zip(waiting).flat_map(|(stack, start)| {
            let starts = start.into_iter().chain(stack.segments().map(|(_, call)| call));
            let origins =
                starts.flat_map(Position::chain).flat_map(|position| position.ip.site().action.origin.chain());
            // Inlining may keep the frame of a tail call, which is no longer under way.
            origins
                .enumerate()
                .filter(|(index, origin)| *index == 0 || !origin.is_tail_call())
                .map(|(_, origin)| origin)
        })
    }
}
