//! One call of `parallel_map`, as the workers' threads see it.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::bytecode::Verified;
use crate::library::{Engine, Fault, FaultKind, Limit, Limits, Overloads, Permissions, Share, Sink, contain};
use crate::parallel::queue::Queue;
use crate::parallel::{Batch, LARGEST_BATCH, Parcel, Portable, Worker};
use crate::vm::{Core, Machine, Options, Value};

/// A worker takes twice as many items next time if a batch took less than this.
const QUICK_BATCH: Duration = Duration::from_micros(250);

/// What a worker tells the caller.
pub enum Event {
    /// The batch that starts at this item has printed something.
    Printed {
        start: usize,
        is_error: bool,
        bytes: Vec<u8>,
    },
    Done(Batch),
    /// It has finished, and here is its machine, unless it has panicked.
    Left(Option<Machine>),
}

/// What the workers share.
pub struct Job {
    pub parcel: Parcel<Verified>,
    pub queue: Queue,
    /// The machines that no thread has taken, by their seats in the queue.
    machines: Mutex<Vec<Machine>>,
    settings: Settings,
    /// How much work was left under the step limit at the start, and how much of that no worker has drawn.
    fuel: Option<(u64, Arc<AtomicU64>)>,
    heap: Share,
    stack: Share,
}

/// All that a worker takes over from its caller.
struct Settings {
    limits: Limits,
    options: Options,
    permissions: Permissions,
    args: Vec<String>,
    is_terminal: bool,
    has_fibers: bool,
    has_integers: bool,
    wants_traces: bool,
    overloads: Overloads,
}

impl Settings {
    fn of(core: &Core) -> Self {
        let max_heap = core.limits.max_heap.map(|limit| limit.saturating_sub(core.observer.statistics.live));
        Self {
            limits: Limits { timeout: None, max_heap, ..core.limits },
            options: Options { census: false, ..core.options },
            permissions: core.host.permissions,
            args: core.host.args.clone(),
            is_terminal: core.host.is_terminal(),
            has_fibers: core.fibers.may_exist,
            has_integers: core.has_integers,
            wants_traces: core.host.traces.are_wanted,
            overloads: core.overloads,
        }
    }

    /// No code of an earlier job runs again, so none has to be thrown away.
    fn apply(&self, core: &mut Core) {
        core.set_limits(self.limits);
        core.set_options(self.options);
        (core.fibers.may_exist, core.has_integers, core.overloads) =
            (self.has_fibers, self.has_integers, self.overloads);
        (core.host.permissions, core.host.traces.are_wanted) = (self.permissions, self.wants_traces);
        core.host.args.clone_from(&self.args);
        core.host.set_terminal(self.is_terminal);
        core.host.is_worker = true;
    }
}

impl Job {
    pub fn new(caller: &Core, parcel: Parcel<Verified>, machines: Vec<Machine>) -> Self {
        let queue = Queue::new(parcel.count(), machines.iter().map(|machine| machine.signal()));
        let fuel = caller.limits.max_steps.map(|_| caller.meter.fuel()).map(|fuel| (fuel, Arc::new(fuel.into())));
        let (machines, heap, stack) = (Mutex::new(machines), Share::default(), Share::default());
        Self { parcel, queue, machines, settings: Settings::of(caller), fuel, heap, stack }
    }

    /// Takes the machines of the workers that have not begun, and now never will.
    pub fn close(&self) -> impl Iterator<Item = Machine> {
        std::mem::take(&mut *self.machines.lock().unwrap_or_else(PoisonError::into_inner)).into_iter()
    }

    /// How much the workers have used of the step limit, once they have all left.
    pub fn work_done(&self) -> usize {
        self.fuel.as_ref().map_or(0, |(all, left)| all.saturating_sub(left.load(Ordering::Relaxed)) as usize)
    }

    /// Does one thread's part.
    pub fn work(&self, events: &SyncSender<Event>) {
        let mut machines = self.machines.lock().unwrap_or_else(PoisonError::into_inner);
        let (Some(mut machine), seat) = (machines.pop(), machines.len()) else { return };
        drop(machines);
        let went_well = contain(|| self.work_in(&mut machine, seat, events)).is_ok();
        _ = events.send(Event::Left(went_well.then_some(machine)));
    }

    fn work_in(&self, core: &mut Core, seat: usize, events: &SyncSender<Event>) {
        let (start, allocated) = (Arc::new(AtomicUsize::new(0)), core.heap.allocated());
        let relay =
            |is_error| Sink::Stream(Box::new(Relay { events: events.clone(), start: Arc::clone(&start), is_error }));
        core.host.set_output(relay(false));
        core.host.set_error(relay(true));
        self.settings.apply(core);
        (core.heap_share, core.stack.share) = (Some(self.heap.clone()), Some(self.stack.clone()));
        let worked = core.supervise(|core| {
            core.meter.draw_from(self.fuel.as_ref().map(|(_, left)| Arc::clone(left)));
            core.discard_stale_code();
            let kept = core.list(&[])?;
            let worked = core.holding(&kept, |core| {
                core.repeatedly(|core| {
                    let worker = Worker::new(core, &self.parcel, &kept)?;
                    self.take_turns(core, worker, seat, &start, events);
                    Ok(Value::NIL)
                })
            });
            core.meter.give_back();
            worked
        });
        if let Err(failure) = worked {
            _ = events.send(Event::Done(Batch::failed(failure.fault)));
        }
        (core.heap_share, core.stack.share) = (None, None);
        core.observer.statistics.allocated = core.heap.allocated() - allocated;
    }

    fn take_turns(
        &self,
        core: &mut Core,
        mut worker: Worker<'_, Core>,
        seat: usize,
        start: &AtomicUsize,
        events: &SyncSender<Event>,
    ) {
        let (mut done, mut most) = (0, 1);
        while let Some(items) = self.queue.take(seat, done, most) {
            start.store(items.start, Ordering::Relaxed);
            let (began, ticks) = (Instant::now(), self.queue.ticks());
            let mut batch = worker.run(core, items, || self.queue.ticks() == ticks);
            _ = core.host.flush();
            core.meter.give_back();
            core.stack.share.as_mut().map(|share| share.note(0));
            let count = batch.end() - batch.start;
            (done, most) = (
                batch.end(),
                if began.elapsed() < QUICK_BATCH { 2 * count } else { count / 2 }.clamp(1, LARGEST_BATCH),
            );

            let failure = core.failure.take();
            batch.fault = batch.fault.map(|fault: Fault| fault.raised_elsewhere(failure));
            let kind = batch.fault.as_ref().map(|fault| fault.kind);
            _ = events.send(Event::Done(batch));
            match kind {
                None => {}
                Some(FaultKind::Limit(Limit::Time)) => return,
                Some(_) => return self.queue.leave(seat, done),
            }
        }
    }
}

/// A worker's output or its stream for errors.
struct Relay {
    events: SyncSender<Event>,
    /// The first item of the batch that is under way.
    start: Arc<AtomicUsize>,
    is_error: bool,
}

impl Write for Relay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (start, piece) = (self.start.load(Ordering::Relaxed), &bytes[..bytes.len().min(1 << 20)]);
        _ = self.events.send(Event::Printed { start, is_error: self.is_error, bytes: piece.into() });
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
