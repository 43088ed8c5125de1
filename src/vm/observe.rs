//! Watching a run: statistics, the profiler's samples and the census of handlers. None costs anything
//! while it is off, since each is done by handlers that the loader would otherwise leave out, or on request.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::choice::Steps;
use super::code::Ip;
use crate::load::{Operation, Origin};
use crate::source::TraceFrame;

/// What a VM has done since it was made.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Bytecode instructions, if [`Options::count`](super::Options::count) is set.
    pub instructions: u64,
    /// Calls of script functions, likewise.
    pub calls: u64,
    /// The most bytes that the stack has held, likewise.
    pub peak_stack: usize,
    /// Bytes allocated.
    pub allocated: usize,
    /// Collections.
    pub collections: u64,
    /// The bytes of the objects that survived the last collection, without code and other native memory.
    pub live: usize,
    /// The most that have survived any.
    pub peak_live: usize,
    /// The longest collection.
    pub longest_pause: Duration,
}

/// A stack of calls in which the profiler found the VM.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The calls, innermost first; at most [`Sample::DEPTH`] of them.
    pub calls: Vec<TraceFrame>,
    /// Whether the collector was running on top of them.
    pub collecting: bool,
    /// The time that was put down to this stack, over all the requests that found it.
    pub time: Duration,
}

impl Sample {
    /// How many calls a sample keeps.
    pub const DEPTH: usize = 128;
}

/// Tells stacks apart: each call's code and instruction.
type StackKey = (Vec<(usize, u32)>, bool);

#[derive(Default)]
pub(super) struct Observer {
    pub statistics: Statistics,
    samples: foldhash::HashMap<StackKey, Sample>,
    last_sample: Option<Instant>,
    /// The samples of its workers.
    adopted: Vec<Sample>,
    /// The pieces of top-level code that have run and gone during a census.
    pub listing: String,
    /// The steps of each handler that has run during a census.
    pub handlers: Vec<Steps>,
    pub fallbacks: BTreeSet<&'static str>,
    pub slow_paths: BTreeSet<&'static str>,
    /// The fallback that last succeeded. Noting it here is one store, which such a path can afford.
    pub fallback: Option<&'static &'static str>,
}

impl Observer {
    pub fn note_collection(&mut self, pause: Duration, live: usize) {
        (self.statistics.live, self.statistics.peak_live) = (live, self.statistics.peak_live.max(live));
        self.statistics.collections += 1;
        self.statistics.longest_pause = self.statistics.longest_pause.max(pause);
    }

    #[cold]
    pub fn note_slow_path(&mut self, operation: &Operation) {
        self.slow_paths.insert(operation.into());
    }

    /// Notes that the handler at `ip` is about to run, and gives it.
    #[inline(never)]
    pub fn take_census(&mut self, ip: Ip) -> *const () {
        let site = ip.site();
        if site.hits.replace(site.hits.get() + 1) == 0 {
            let (block, index) = ip.locate();
            let steps = block.sites()[index..].iter().take(site.choice.steps());
            self.handlers.push(steps.map(|site| site.choice.first()).collect());
        }
        self.fallbacks.extend(self.fallback.take().copied());
        site.choice.handler()
    }

    /// Counts a run of instructions, with so many bytes of stack in use.
    #[inline(always)]
    pub fn count(&mut self, instructions: u32, calls: u32, depth: usize) {
        let statistics = &mut self.statistics;
        statistics.instructions += u64::from(instructions);
        statistics.calls += u64::from(calls);
        statistics.peak_stack = statistics.peak_stack.max(depth);
    }

    /// Puts the time since the last sample down to the calls under way.
    pub fn sample<'a>(&mut self, calls: impl Iterator<Item = &'a Origin>, collecting: bool) {
        let calls: Vec<_> = calls.take(Sample::DEPTH).collect();
        let key = calls.iter().map(|origin| (origin.code.routine().addr().get(), origin.pc)).collect();
        let now = Instant::now();
        let time = self.last_sample.replace(now).map_or(Duration::from_micros(1), |last| now - last);
        let describe = || calls.iter().map(|origin| origin.describe()).collect();
        let new = || Sample { calls: describe(), collecting, time: Duration::ZERO };
        self.samples.entry((key, collecting)).or_insert_with(new).time += time;
    }

    /// The samples that have been taken since this was last called.
    pub fn take_samples(&mut self) -> Vec<Sample> {
        self.last_sample = None;
        self.samples.drain().map(|(_, sample)| sample).chain(self.adopted.drain(..)).collect()
    }

    /// Adds what a worker has done.
    #[cfg(feature = "workers")]
    pub fn adopt(&mut self, worker: Statistics, samples: Vec<Sample>) {
        let own = &mut self.statistics;
        own.instructions += worker.instructions;
        own.calls += worker.calls;
        own.allocated += worker.allocated;
        own.collections += worker.collections;
        own.peak_stack = own.peak_stack.max(worker.peak_stack);
        own.longest_pause = own.longest_pause.max(worker.longest_pause);
        if !samples.is_empty() {
            // The wait for them is no time of the caller's.
            self.last_sample = Some(Instant::now());
            self.adopted.extend(samples);
        }
    }
}
