//! The head of a loop, and the handlers by which a hot one gets to [typed code](crate::vm::tiering).

use super::{Cursor, Next, Step, alone};
use crate::vm::layouts::Countdown;
use crate::vm::tiering::{reach_hot_loop, watch};

/// Counts the turns of a loop.
pub struct Loop;

impl Step for Loop {
    const NAME: [&'static str; 2] = ["Loop", ""];

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        let turns_left = cx.read::<Countdown>().turns_left - 1;
        if turns_left == 0 {
            return cx.empty().divert::<HotLoop>();
        }
        cx.ip.store(Countdown { turns_left });
        cx.empty().next::<N>(1);
    }
}

struct HotLoop;

impl Step for HotLoop {
    const NAME: [&'static str; 2] = ["HotLoop", ""];

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        cx.resume(reach_hot_loop(cx.core(), cx.position(), alone::<Watch>()));
    }
}

/// Stands in for the handlers of a loop that is being watched.
struct Watch;

impl Step for Watch {
    const NAME: [&'static str; 2] = ["Watch", ""];

    #[inline(always)]
    fn run<N: Next>(cx: Cursor) {
        cx.resume(watch(cx.core(), cx.position()));
    }
}
