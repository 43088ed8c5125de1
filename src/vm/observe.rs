//! Watching a run: statistics, the trace, the profiler's samples and the census of handlers. None costs anything
//! while it is off, since each is done by handlers that the loader would otherwise leave out, or on request.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::{Duration, Instant};

use strum::VariantNames;

use super::handlers::{self, Choice};
use super::stack::{Frame, Position};
use super::{Core, Value};
use crate::library::{Fault, Style, literal};
use crate::load::{Action, Operation};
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

/// Names of handlers and slow paths.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// Handlers for one action.
    pub handlers: BTreeSet<String>,
    /// Handlers for several actions in a row.
    pub fusions: BTreeSet<String>,
    /// Fallbacks and slow paths.
    pub slow_paths: BTreeSet<String>,
}

impl Coverage {
    /// All that there are in this build.
    pub fn all() -> Self {
        let mut all = Self::default();
        for choice in handlers::catalogue() {
            all.add(choice);
        }
        all.slow_paths.extend(handlers::fallbacks().into_iter().map(|name| format!("then {name}")));
        let always_quick = ["Move", "Truth", "GetCapture", "Return", "Jump", "Loop", "Count"];
        let slow = Operation::VARIANTS.iter().filter(|name| !always_quick.contains(name));
        all.slow_paths.extend(slow.map(|name| format!("slow {name}")));
        all
    }

    fn add(&mut self, choice: Choice) {
        if choice.is_fusion() { &mut self.fusions } else { &mut self.handlers }.insert(choice.to_string());
    }
}

/// Tells stacks apart: each call's code and instruction.
type StackKey = (Vec<(usize, u32)>, bool);

#[derive(Default)]
pub(super) struct Observer {
    statistics: Statistics,
    samples: foldhash::HashMap<StackKey, Sample>,
    last_sample: Option<Instant>,
    /// The pieces of top-level code that have run and gone during a census.
    pub listing: String,
    handlers: Vec<Choice>,
    fallbacks: BTreeSet<&'static str>,
    slow_paths: BTreeSet<&'static str>,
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
}

impl Core {
    /// What it has done since it was made.
    pub fn statistics(&self) -> Statistics {
        Statistics { allocated: self.heap.allocated(), ..self.observer.statistics }
    }

    /// The samples that [`Request::Sample`](crate::library::Request) has asked for since this was last called.
    pub fn take_samples(&mut self) -> Vec<Sample> {
        self.observer.last_sample = None;
        self.observer.samples.drain().map(|(_, sample)| sample).collect()
    }

    /// The handlers and slow paths that have run while [`Options::census`](super::Options::census) was set.
    pub fn coverage(&self) -> Coverage {
        let (observer, mut coverage) = (&self.observer, Coverage::default());
        observer.handlers.iter().for_each(|&choice| coverage.add(choice));
        coverage.slow_paths.extend(observer.fallbacks.iter().map(|name| format!("then {name}")));
        coverage.slow_paths.extend(observer.slow_paths.iter().map(|name| format!("slow {name}")));
        coverage
    }

    /// Notes that the handler at `position` is about to run, and gives it.
    #[inline(never)]
    pub(super) fn take_census(&mut self, position: Position) -> *const () {
        let (site, observer) = (position.ip.site(), &mut self.observer);
        if site.hits.replace(site.hits.get() + 1) == 0 {
            observer.handlers.push(site.choice);
        }
        observer.fallbacks.extend(observer.fallback.take().copied());
        site.choice.handler()
    }

    /// Counts a run of instructions.
    #[inline(always)]
    pub(super) fn count(&mut self, instructions: u32, calls: u32, top: Frame) {
        let statistics = &mut self.observer.statistics;
        statistics.instructions += u64::from(instructions);
        statistics.calls += u64::from(calls);
        statistics.peak_stack = statistics.peak_stack.max(self.stack.depth(top));
    }

    /// Puts the time since the last sample down to the calls under way.
    pub(super) fn sample(&mut self, position: Position, collecting: bool) {
        let calls: Vec<_> = self.calls(position).take(Sample::DEPTH).collect();
        let key = calls.iter().map(|origin| (origin.code.routine().addr().get(), origin.pc)).collect();
        let now = Instant::now();
        let time = self.observer.last_sample.replace(now).map_or(Duration::from_micros(1), |last| now - last);
        let describe = || calls.iter().map(|origin| origin.describe()).collect();
        let new = || Sample { calls: describe(), collecting, time: Duration::ZERO };
        self.observer.samples.entry((key, collecting)).or_insert_with(new).time += time;
    }

    /// Prints one line of the trace.
    pub(super) fn trace(&mut self, action: &Action, stack: &[Value]) -> Result<(), Fault> {
        const WIDEST_VALUE: usize = 24;
        let (place, pc) = (action.origin.describe(), action.origin.pc);
        let function = place.function.as_deref().map_or("script", |name| if name.is_empty() { "<fn>" } else { name });
        let mnemonic = action.origin.code.get().function().code[pc as usize].opcode().mnemonic;
        let mut line = format!("[trace] line {:<4} {function:>12} {pc:04} {mnemonic:<20} [", place.span.line);
        for (index, value) in stack.iter().enumerate() {
            let mut shown = String::new();
            match crate::library::Value::count(value) {
                // A long or nested container is not worth printing just to be cut.
                count if value.is_object() && value.to::<crate::heap::Text>().is_none() && count > 0 => {
                    let _ = write!(shown, "<{} of {count}>", crate::library::Value::view(value).type_name());
                }
                _ => literal(self, value, Style::ASharp, &mut shown)?,
            }
            line += if index == 0 { "" } else { ", " };
            line.extend(shown.chars().take(WIDEST_VALUE));
            line += if shown.chars().nth(WIDEST_VALUE).is_some() { "..." } else { "" };
        }
        self.host.write_error((line + "]\n").as_bytes())
    }
}
