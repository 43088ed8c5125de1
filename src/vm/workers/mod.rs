//! The threads of `parallel_map`. Each has a machine of its own. The caller's thread stores their results, puts what they
//! print in order, and watches the limits.

mod job;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use job::{Event, Job};

use super::{Core, Machine, Sample, Value};
use crate::bytecode::Verified;
use crate::library::{Fault, FaultKind, Limit, Request};
use crate::parallel::{Batch, Caller, Parcel};

/// How long it is from one [tick](crate::parallel::queue) to the next. A limit or Ctrl-C may wait as long.
const TICK: Duration = Duration::from_millis(4);
/// How much garbage a worker's machine may hold, and still be kept for the next call.
const MOST_IDLE_BYTES: usize = 4 << 20;

/// A VM's threads and their machines, from its first `parallel_map` on.
#[derive(Default)]
pub struct Workers {
    pool: Option<rayon_core::ThreadPool>,
    idle: Vec<Machine>,
}

/// What has arrived for a batch that an earlier one is still ahead of.
#[derive(Default)]
struct Waiting {
    /// What it has printed, and whether to the stream for errors.
    output: Vec<(bool, Vec<u8>)>,
    /// Its end, or itself if it has failed.
    outcome: Option<Result<usize, Batch>>,
}

impl Core {
    /// How many threads may work on so many items. They are started if they have not been.
    pub(super) fn start_threads(&mut self, items: usize) -> usize {
        if items < 2 || self.host.is_worker {
            return 1;
        }
        if self.host.workers == 0 {
            self.host.workers = std::thread::available_parallelism().map_or(1, usize::from);
        }
        if self.host.workers > 1 && self.workers.pool.is_none() {
            let builder = rayon_core::ThreadPoolBuilder::new().num_threads(self.host.workers);
            self.workers.pool = builder.thread_name(|index| format!("weft-worker-{index}")).build().ok();
        }
        self.workers.pool.as_ref().map_or(1, |pool| pool.current_num_threads().min(items))
    }

    /// Maps a parcel's items on so many threads.
    pub(super) fn map_on_threads(
        &mut self,
        caller: &Caller<Self>,
        parcel: Parcel<Verified>,
        threads: usize,
    ) -> Result<Value, Fault> {
        let machines = (0..threads).map(|_| self.workers.idle.pop().map_or_else(Machine::new, Ok));
        let (machines, (sender, events)) = (machines.collect::<Result<_, _>>()?, mpsc::sync_channel(4 * threads));
        let job = Arc::new(Job::new(self, parcel, machines));
        for _ in 0..threads {
            let (job, sender) = (Arc::clone(&job), sender.clone());
            self.workers.pool.as_ref().expect("the threads have been started").spawn(move || job.work(&sender));
        }

        let mut left = Vec::new();
        let received = self.receive_events(caller, &job, &events, &mut left);
        self.host.hide_progress();
        if received.is_err() {
            job.queue.stop_at(0);
        }
        left.extend(job.close().map(Some));
        let leavers =
            events.iter().filter_map(|event| if let Event::Left(machine) = event { Some(machine) } else { None });
        left.extend(leavers.take(threads - left.len()));
        left.into_iter().flatten().for_each(|machine| self.take_back(machine));
        let paid = self.meter.work(job.work_done());
        received.and(paid).map(|()| caller.results)
    }

    /// Takes in what the workers send, until all items are done or one has failed. The machines of those that leave
    /// meanwhile are added to `left`.
    fn receive_events(
        &mut self,
        caller: &Caller<Self>,
        job: &Job,
        events: &Receiver<Event>,
        left: &mut Vec<Option<Machine>>,
    ) -> Result<(), Fault> {
        let (started, count) = (Instant::now(), job.parcel.count());
        let (mut waiting, mut waiting_bytes) = (BTreeMap::<usize, Waiting>::new(), 0);
        // All the items before `head` are done, and what they printed has been written.
        let (mut head, mut done, mut next_tick) = (0, 0, started + TICK);
        while head < count {
            match events.recv_timeout(next_tick.saturating_duration_since(Instant::now())) {
                Ok(Event::Printed { start, is_error, bytes }) => {
                    waiting_bytes += bytes.len();
                    self.heap.reserve(waiting_bytes)?;
                    waiting.entry(start).or_default().output.push((is_error, bytes));
                }
                Ok(Event::Done(batch)) => match batch.fault.as_ref().map(|fault| fault.kind) {
                    // That is how a worker is stopped whose items are no longer wanted.
                    Some(FaultKind::Limit(Limit::Time)) => {}
                    Some(FaultKind::Limit(_)) => _ = caller.receive(self, batch)?,
                    failure => {
                        done += batch.end() - batch.start;
                        let entry = waiting.entry(batch.start).or_default();
                        entry.outcome =
                            Some(if failure.is_some() { Err(batch) } else { Ok(caller.receive(self, batch)?) });
                    }
                },
                Ok(Event::Left(machine)) => {
                    left.push(machine);
                    left.last().and_then(Option::as_ref).ok_or_else(|| Fault::new("A worker has failed."))?;
                }
                Err(_) => {}
            }
            while let Some(Waiting { output, outcome }) = waiting.remove(&head) {
                for (is_error, bytes) in output {
                    waiting_bytes -= bytes.len();
                    if is_error { self.host.write_error(&bytes) } else { self.host.write(&bytes) }?;
                }
                head = outcome.map_or(Ok(head), |outcome| outcome.or_else(|failed| caller.receive(self, failed)))?;
            }
            if Instant::now() >= next_tick {
                next_tick = Instant::now() + TICK;
                job.queue.tick();
                self.host.show_progress(done, count, started);
            }
            if self.own_signal().is_raised() {
                if self.own_signal().take(Request::Sample) {
                    job.queue.sample();
                    self.lower_floor();
                }
                self.meter.poll()?;
            }
        }
        Ok(())
    }

    /// Adds a worker's figures to the VM's own, and keeps its machine for the next call.
    fn take_back(&mut self, mut machine: Machine) {
        machine.signal.take(Request::Timeout);
        machine.signal.take(Request::Sample);
        let mut samples = machine.take_samples();
        for sample in &mut samples {
            let callers = self.stack.waiting.into_iter().flat_map(|position| self.stack.calls(position));
            sample.calls.extend(callers.take(Sample::DEPTH - sample.calls.len()).map(|origin| origin.describe()));
        }
        self.observer.adopt(std::mem::take(&mut machine.observer.statistics), samples);
        if machine.heap.size() <= MOST_IDLE_BYTES {
            self.workers.idle.push(machine);
        }
    }
}
