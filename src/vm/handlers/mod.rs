//! The handlers: the common case of each action.
//!
//! Three ideas make a few hundred lines stand for some thousands of handlers.
//!
//! - An [`Operator`](step::Operator) says what is computed, once. [`Do`](step::Do) joins it to where its operands are
//!   and where its result goes; the result is a [`Step`].
//! - A step does not dispatch. It ends by calling its [`Next`], which is either [`Dispatch`] or a further step. So a
//!   superinstruction is just a type, `Then<A, Then<B, Dispatch>>`, and a line in `fusions.txt`. The words of its steps
//!   stay as they were, so a jump into its middle, or a slow path out of it, needs no care.
//! - A step that meets anything but its common case changes nothing, and hands over by a tail call: first to its
//!   operator's fallback, and at last to the slow path. So the hot code saves no registers.

mod arithmetic;
mod calls;
mod catalogue;
mod compare;
mod containers;
mod cursor;
mod fibers;
mod fusion;
mod hosted;
mod integers;
mod loops;
mod maths;
mod objects;
mod step;
mod table;

/// The names that steps are spelt with.
mod prelude {
    pub use super::cursor::Slow;
    pub use super::fibers::{Preempt, Resume, Yield};
    pub use super::hosted::CallOther;
    pub use super::{arithmetic::*, calls::*, compare::*, containers::*, loops::*, maths::*, objects::*, step::*};
}

use std::marker::PhantomData;
use std::mem::MaybeUninit;

pub use calls::load_first;
pub use catalogue::{Family, fallbacks, families};
pub use cursor::Cursor;
pub use fusion::{catalogue, fuse};
pub use table::fusion_table;

pub use super::choice::{Choice, Place, Variant};
use super::code::Ip;
use super::stack::{Frame, Position};
use super::{Continuation, Core, Value};

/// The one signature of all handlers. Each argument has a register of its own.
type Handler = fn(Ip, Frame, *mut Core, MaybeUninit<Value>, MaybeUninit<f64>);

/// The common case of one action.
pub trait Step: 'static {
    /// Its name, and its operator's if it has one.
    const NAME: [&'static str; 2];
    /// Where it takes its operands from.
    const PLACES: [Place; 3] = [Place::None; 3];
    /// How many words it takes.
    const WORDS: i32 = 1;
    /// How many values go into the object that it makes, if it makes one.
    const COUNT: Option<usize> = None;
    /// Lists the names of the fallbacks that it may hand over to.
    const FALLBACKS: fn(&mut Vec<&'static str>) = |_| {};

    /// Does the action, and goes on with `N` if control falls through to the next one.
    fn run<N: Next>(cx: Cursor);
}

/// What follows a step.
pub trait Next {
    /// Goes on at the cursor's word.
    fn go(cx: Cursor);
}

/// Jumps to the handler of the next word.
pub struct Dispatch;

impl Next for Dispatch {
    #[inline(always)]
    fn go(cx: Cursor) {
        cx.dispatch();
    }
}

/// Runs a step, which the next word is known to be for, without a dispatch.
pub struct Then<S, N>(PhantomData<(S, N)>);

impl<S: Step, N: Next> Next for Then<S, N> {
    #[inline(always)]
    fn go(cx: Cursor) {
        S::run::<N>(cx);
    }
}

/// Every handler is an instance of this.
#[inline(never)]
fn handler<Steps: Next>(ip: Ip, frame: Frame, core: *mut Core, last: MaybeUninit<Value>, float: MaybeUninit<f64>) {
    Steps::go(Cursor::from_registers(ip, frame, core, last, float));
}

/// The address of the handler for one step.
const fn alone<S: Step>() -> *const () {
    handler::<Then<S, Dispatch>> as Handler as *const ()
}

/// The handler that stands in for all others during a census.
pub const CENSUS: *const () = alone::<cursor::Census>();

/// The handler that leads a frame out of code that has been thrown away.
pub const DEOPTIMISE: *const () = alone::<calls::Deoptimise>();

/// The handler that stands in for the first of each [`LONGEST_UNPOLLED`] actions.
pub const CHECKPOINT: *const () = alone::<cursor::Checkpoint>();
/// How many actions may run in a row without a look at the native stack.
pub const LONGEST_UNPOLLED: usize = 128;

/// Runs threaded code until it leaves the stack of the latest entry from native code.
#[inline(always)]
pub fn run(core: &mut Core, mut start: Position) {
    let cx = Cursor::from_registers(start.ip, start.frame, core, MaybeUninit::uninit(), MaybeUninit::uninit());
    loop {
        cx.at(start).holding(cx.core().last).dispatch();
        while let Some(Continuation { position, last, float, handler }) = cx.core().next.take() {
            Cursor::from_registers(position.ip, position.frame, cx.core, last, float).call(handler);
        }
        if cx.core().stack.fiber().is_none() && cx.core().stack.frozen().is_none() {
            return;
        }
        start = super::slow::end_stack(cx.core());
    }
}
