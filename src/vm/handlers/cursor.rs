//! The registers of a handler, and the ways in which it can end.

use std::mem::MaybeUninit;

use super::{Dispatch, Handler, Next, Step, Then, handler};
use crate::heap::Heap;
use crate::load::Operation;
use crate::vm::code::{Ip, WORD, Word};
use crate::vm::layouts::Layout;
use crate::vm::stack::{DISPATCHES_BY_CALLS, Frame, Offset, Position};
use crate::vm::{Continuation, Core, Value};

/// All that a handler has. It never exists in memory: its fields are the argument registers.
#[derive(Clone, Copy)]
pub struct Cursor {
    /// The word that is running.
    pub ip: Ip,
    /// The frame that it runs in.
    pub frame: Frame,
    pub(super) core: *mut Core,
    /// The latest result, in both kinds of register, so that the next step can take whichever it needs. They are
    /// uninitialised when they hold nothing, which leaves them free for the compiler (invariant 5).
    last: MaybeUninit<Value>,
    float: MaybeUninit<f64>,
}

/// Returns to the loop, which goes on with `handler`. It is a function of its own so that no handler has to return.
#[cold]
#[inline(never)]
fn unwind(
    ip: Ip,
    frame: Frame,
    core: *mut Core,
    last: MaybeUninit<Value>,
    float: MaybeUninit<f64>,
    handler: *const (),
) {
    Cursor::from_registers(ip, frame, core, last, float).unwind_to(handler);
}

/// An operand, in both kinds of register. Whichever is not used costs nothing.
#[derive(Clone, Copy)]
pub struct Input {
    /// The operand.
    pub value: Value,
    /// The same bits as a double: a NaN unless it is a number.
    pub float: f64,
}

impl From<Value> for Input {
    #[inline(always)]
    fn from(value: Value) -> Self {
        Self { value, float: value.float_or_nan() }
    }
}

impl Cursor {
    #[inline(always)]
    pub(super) fn from_registers(
        ip: Ip,
        frame: Frame,
        core: *mut Core,
        last: MaybeUninit<Value>,
        float: MaybeUninit<f64>,
    ) -> Self {
        Self { ip, frame, core, last, float }
    }

    /// The VM. A handler lets go of it before it goes on.
    #[inline(always)]
    pub fn core<'a>(self) -> &'a mut Core {
        // SAFETY: `run` was lent the core for as long as handlers run, and only one runs at a time.
        unsafe { &mut *self.core }
    }

    /// The heap.
    #[inline(always)]
    pub fn heap<'a>(self) -> &'a mut Heap {
        &mut self.core().heap
    }

    /// The word that is running.
    #[inline(always)]
    pub fn word(self) -> Word {
        self.ip.word()
    }

    /// Some of its fields.
    #[inline(always)]
    pub fn read<L: Layout>(self) -> L {
        L::read(self.ip)
    }

    /// What the word was made from. It is two loads away, so this is for fallbacks.
    #[inline(always)]
    pub fn operation<'a>(self) -> &'a Operation {
        &self.ip.site().action.operation
    }

    /// Where it is.
    #[inline(always)]
    pub fn position(self) -> Position {
        Position { ip: self.ip, frame: self.frame }
    }

    /// The latest result.
    #[inline(always)]
    pub fn last(self) -> Input {
        // SAFETY: invariant 5.
        unsafe { Input { value: self.last.assume_init(), float: self.float.assume_init() } }
    }

    /// Takes `value` as the latest result.
    #[inline(always)]
    pub fn holding(self, value: Value) -> Self {
        self.holding_both(value.into())
    }

    /// Takes an operand as the latest result, in the registers that it is in.
    #[inline(always)]
    pub fn holding_both(self, Input { value, float }: Input) -> Self {
        Self { last: MaybeUninit::new(value), float: MaybeUninit::new(float), ..self }
    }

    /// Lets go of the latest result.
    #[inline(always)]
    pub fn empty(self) -> Self {
        Self { last: MaybeUninit::uninit(), float: MaybeUninit::uninit(), ..self }
    }

    /// Moves somewhere else.
    #[inline(always)]
    pub fn at(self, Position { ip, frame }: Position) -> Self {
        Self { ip, frame, ..self }
    }

    /// Whether handlers have to return to the loop: the native stack has grown, or another thread wants attention.
    #[inline(always)]
    pub fn must_pause(self) -> bool {
        self.core().must_pause()
    }

    /// Whether a call may begin a frame here without the slow path.
    #[inline(always)]
    pub fn may_use(self, frame: Frame) -> bool {
        self.core().stack.has_room_at(frame) && !self.must_pause()
    }

    /// Goes on after a step of so many words.
    #[inline(always)]
    pub fn next<N: Next>(self, words: i32) {
        N::go(Self { ip: self.ip.offset(words * WORD), ..self });
    }

    /// Stores a result, and goes on after a step of so many words.
    #[inline(always)]
    pub fn next_with<N: Next>(self, words: i32, slot: Offset, value: Value) {
        self.frame.set(slot, value);
        self.holding(value).next::<N>(words);
    }

    /// Jumps by a distance in bytes. Every loop passes here, so this is where interrupts are noticed.
    #[inline(always)]
    pub fn jump(self, distance: i32) {
        let cx = Self { ip: self.ip.offset(distance), ..self }.empty();
        if cx.must_pause() { cx.divert::<Pause>() } else { cx.dispatch() }
    }

    /// Goes on at the word that it is at.
    #[inline(always)]
    pub fn dispatch(self) {
        if !DISPATCHES_BY_CALLS {
            return self.unwind_to(self.word().handler);
        }
        self.call(self.word().handler);
        #[cfg(test)]
        std::hint::black_box(());
    }

    /// The same, but by way of the loop if the native stack has grown (invariant 8).
    #[inline(always)]
    pub fn dispatch_polled(self) {
        if self.must_pause() {
            std::hint::cold_path();
            return unwind(self.ip, self.frame, self.core, self.last, self.float, self.word().handler);
        }
        self.dispatch();
    }

    /// Tells the loop to go on here with `handler`, once the running handler has returned.
    #[inline(always)]
    fn unwind_to(self, handler: *const ()) {
        self.core().next =
            Some(Continuation { position: self.position(), last: self.last, float: self.float, handler });
    }

    #[inline(always)]
    pub(super) fn call(self, handler: *const ()) {
        // SAFETY: invariant 1: the first word of an action holds a handler.
        let handler = unsafe { std::mem::transmute::<*const (), Handler>(handler) };
        handler(self.ip, self.frame, self.core, self.last, self.float);
    }

    /// Hands the word over to another step, which is not inlined.
    #[inline(always)]
    pub fn divert<S: Step>(self) {
        std::hint::cold_path();
        handler::<Then<S, Dispatch>>(self.ip, self.frame, self.core, self.last, self.float);
    }

    /// Hands the word over to the slow path.
    #[inline(always)]
    pub fn slow(self) {
        self.empty().divert::<Slow>();
    }

    /// Goes on where a slow path has said.
    #[inline(always)]
    pub fn resume(self, position: Position) {
        self.at(position).holding(self.core().last).dispatch_polled();
    }
}

/// The handler of an action that has no quick form, and the last resort of all others.
pub struct Slow;

impl Step for Slow {
    const NAME: [&'static str; 2] = ["Slow", ""];

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        cx.resume(cx.core().perform(cx.position()));
    }
}

struct Pause;

impl Step for Pause {
    const NAME: [&'static str; 2] = ["Pause", ""];

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        cx.resume(cx.core().pause(cx.position()));
    }
}

/// Stands in for a handler now and then in long straight code, to look at the native stack (invariant 8).
pub struct Checkpoint;

impl Step for Checkpoint {
    const NAME: [&'static str; 2] = ["Checkpoint", ""];

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        let handler = if cx.core().options.census { super::CENSUS } else { cx.ip.site().choice.handler() };
        if cx.must_pause() { unwind(cx.ip, cx.frame, cx.core, cx.last, cx.float, handler) } else { cx.call(handler) }
    }
}

/// Notes which handler the word really has, and goes on with that.
pub struct Census;

impl Step for Census {
    const NAME: [&'static str; 2] = ["Census", ""];

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        cx.call(cx.core().observer.take_census(cx.ip));
    }
}
