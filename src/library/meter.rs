//! Stops a run that has had its time or its steps, or that is interrupted.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::timer::Alarm;
use super::{Fault, Limit, Limits, Request, SharedSignal, Slice};

/// How long an interrupt waits for a run to stop, if none is under way.
const INTERRUPT_LIFETIME: Duration = Duration::from_secs(1);

/// How many units of work may pass between looks at the signal.
const WORK_PER_POLL: u64 = 4096;

/// What the earlier slices of a run have used of its limits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    fuel: u64,
    time: Duration,
}

/// The accounts of one run at a time.
///
/// Once a limit is reached, every later check fails too until the run ends, so a host function that swallows the
/// error cannot keep the script going. An interrupt stops one run. If it finds none to stop, it stops the next that
/// begins within a second, and is otherwise forgotten: it may race with the start of its run, but cannot lie in wait.
pub struct Meter {
    signal: SharedSignal,
    /// The units of work that are left. A step is [`Limits::WORK_PER_STEP`] of them.
    fuel: u64,
    /// Work that leaves more fuel than this needs no further check.
    checkpoint: u64,
    reached: Option<Limit>,
    /// How many calls of `begin` await their `end`.
    depth: usize,
    alarm: Option<Alarm>,
    /// The fuel that lies beyond the end of the present slice.
    held_back: u64,
    slice_alarm: Option<Alarm>,
    /// The fuel that it shares with other threads.
    pool: Option<Arc<AtomicU64>>,
}

/// How the accounts stood at the start of a slice.
pub struct SliceStart {
    fuel: u64,
    time: Option<Instant>,
}

impl Meter {
    /// A meter that listens to `signal`.
    pub fn new(signal: SharedSignal) -> Self {
        let (reached, depth, alarm, held_back, slice_alarm, pool) = Default::default();
        Self { signal, fuel: u64::MAX, checkpoint: u64::MAX, reached, depth, alarm, held_back, slice_alarm, pool }
    }

    /// Starts a run. Within a run, as when a host function calls back, it leaves the outer run's accounts in force.
    pub fn begin(&mut self, limits: &Limits) {
        self.begin_with(limits, true);
    }

    /// The same, for an engine that has just seen whether the signal is raised.
    #[inline(always)]
    pub fn begin_with(&mut self, limits: &Limits, is_raised: bool) {
        self.depth += 1;
        if self.depth > 1 {
            return;
        }
        let step = Limits::WORK_PER_STEP as u64;
        self.fuel = limits.max_steps.map_or(u64::MAX, |steps| steps.saturating_mul(step).saturating_add(step - 1));
        (self.checkpoint, self.reached) = (u64::MAX, None);
        if is_raised {
            self.signal.forget_interrupt_older_than(INTERRUPT_LIFETIME);
        }
        if let Some(timeout) = limits.timeout {
            self.set_alarm(Request::Timeout, timeout);
        }
    }

    fn set_alarm(&mut self, request: Request, delay: Duration) {
        let alarm = if request == Request::Pause { &mut self.slice_alarm } else { &mut self.alarm };
        if alarm.get_or_insert_with(|| Alarm::new(self.signal.clone(), request)).set(delay).is_err() {
            // A run that cannot be timed must not go untimed.
            self.signal.raise(request);
        }
    }

    /// Makes the run that has just begun the next slice of a longer one. [`Request::Pause`] is raised at its end.
    #[inline]
    pub fn begin_slice(&mut self, limits: &Limits, spent: Spent, slice: Option<Slice>) -> SliceStart {
        self.fuel = self.fuel.saturating_sub(spent.fuel);
        match limits.timeout.map(|timeout| timeout.saturating_sub(spent.time)) {
            Some(Duration::ZERO) => self.signal.raise(Request::Timeout),
            Some(left) if !spent.time.is_zero() => self.set_alarm(Request::Timeout, left),
            _ => {}
        }
        let start = SliceStart { fuel: self.fuel, time: limits.timeout.map(|_| Instant::now()) };
        match slice {
            Some(Slice::Steps(steps)) => {
                // The step that finds no fuel is still taken, since a pause waits for the next one.
                self.held_back =
                    self.fuel.saturating_sub(steps.saturating_sub(1).saturating_mul(Limits::WORK_PER_STEP as u64));
                self.fuel -= self.held_back;
            }
            Some(Slice::Time(time)) => self.set_alarm(Request::Pause, time),
            None => {}
        }
        start
    }

    /// Ends a slice, and adds what it has used to `spent`.
    #[inline]
    pub fn end_slice(&mut self, start: SliceStart, spent: &mut Spent) {
        if let Some(alarm) = &mut self.slice_alarm {
            alarm.cancel();
        }
        self.fuel = self.fuel.saturating_add(std::mem::take(&mut self.held_back));
        spent.fuel = spent.fuel.saturating_add(start.fuel.saturating_sub(self.fuel));
        spent.time += start.time.map_or(Duration::ZERO, |time| time.elapsed());
    }

    /// Ends the run that the matching [`Meter::begin`] started, and lifts whatever stopped it.
    pub fn end(&mut self) {
        self.end_with(true);
    }

    /// The same, for an engine that has just seen whether the signal is raised.
    #[inline(always)]
    pub fn end_with(&mut self, is_raised: bool) {
        self.depth = self.depth.saturating_sub(1);
        if self.depth > 0 {
            return;
        }
        if let Some(alarm) = &mut self.alarm {
            alarm.cancel();
        }
        (self.fuel, self.checkpoint, self.reached) = (u64::MAX, u64::MAX, None);
        // The alarm may have rung since the engine looked.
        if is_raised || self.alarm.is_some() {
            self.signal.end_run();
        }
    }

    /// Accounts for a call or a turn of a loop.
    #[inline]
    pub fn step(&mut self) -> Result<(), Fault> {
        self.steps(1)
    }

    /// Accounts for several.
    #[inline]
    pub fn steps(&mut self, count: u32) -> Result<(), Fault> {
        self.work(count as usize * Limits::WORK_PER_STEP)?;
        self.poll()
    }

    /// How many more steps may be taken.
    #[inline(always)]
    pub fn steps_left(&self) -> u64 {
        self.fuel / Limits::WORK_PER_STEP as u64
    }

    /// Accounts for so many steps if they are left, and tells whether they were. It does not look at the signal.
    #[inline(always)]
    pub fn try_steps(&mut self, count: u64) -> bool {
        let left = count.checked_mul(Limits::WORK_PER_STEP as u64).and_then(|units| self.fuel.checked_sub(units));
        left.map(|left| self.fuel = left).is_some()
    }

    /// Gives back steps that are to be accounted for again.
    #[inline(always)]
    pub fn refund(&mut self, count: u32) {
        self.fuel = self.fuel.saturating_add(u64::from(count) * Limits::WORK_PER_STEP as u64);
    }

    /// Accounts for elements or bytes that a built-in handles.
    #[inline]
    pub fn work(&mut self, units: usize) -> Result<(), Fault> {
        match self.fuel.checked_sub(units as u64) {
            Some(fuel) => self.fuel = fuel,
            None => return self.out_of_fuel(units),
        }
        if self.fuel > self.checkpoint { Ok(()) } else { self.pass_checkpoint() }
    }

    /// Draws more from the pool if there is one. Otherwise the slice is over, or else the run.
    #[cold]
    fn out_of_fuel(&mut self, units: usize) -> Result<(), Fault> {
        // Taking a share of what is left wastes little on a thread that does not use it.
        let draw = |left: u64| left.checked_sub(units as u64 - self.fuel).map(|rest| rest - rest / 256);
        if let Some(Ok(before)) =
            self.pool.as_ref().map(|it| it.fetch_update(Ordering::Relaxed, Ordering::Relaxed, draw))
        {
            (self.fuel, self.checkpoint) = (self.fuel + (before - draw(before).unwrap_or(0)), u64::MAX);
            return self.work(units);
        }
        if self.held_back == 0 {
            return Err(self.reach(Limit::Steps));
        }
        (self.fuel, self.checkpoint) = (self.fuel.saturating_add(std::mem::take(&mut self.held_back)), u64::MAX);
        self.signal.raise(Request::Pause);
        self.work(units)
    }

    #[cold]
    fn pass_checkpoint(&mut self) -> Result<(), Fault> {
        self.poll()?;
        self.checkpoint = self.fuel.saturating_sub(WORK_PER_POLL);
        Ok(())
    }

    /// Fails if the run should stop.
    #[inline]
    pub fn poll(&mut self) -> Result<(), Fault> {
        match self.reached {
            Some(limit) => Err(limit.into()),
            None => self.signal.check(),
        }
    }

    /// Whether a limit has been reached in this run.
    #[inline]
    pub fn has_reached_limit(&self) -> bool {
        self.reached.is_some()
    }

    /// Notes that a limit was reached, so that it stays so, and gives the fault for the first that was.
    #[cold]
    pub fn reach(&mut self, limit: Limit) -> Fault {
        self.checkpoint = u64::MAX;
        (*self.reached.get_or_insert(limit)).into()
    }
}

#[cfg(feature = "workers")]
impl Meter {
    /// The units of work that are left for the whole run.
    pub fn fuel(&self) -> u64 {
        self.fuel.saturating_add(self.held_back)
    }

    /// Makes the run that has just begun take its fuel from a pool, if there is one.
    pub fn draw_from(&mut self, pool: Option<Arc<AtomicU64>>) {
        (self.fuel, self.pool) = (if pool.is_some() { 0 } else { self.fuel }, pool);
    }

    /// Puts back what it has drawn and not used.
    pub fn give_back(&mut self) {
        self.pool.as_ref().map(|pool| pool.fetch_add(std::mem::take(&mut self.fuel), Ordering::Relaxed));
    }
}

impl std::fmt::Debug for Meter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Meter")
            .field("steps_left", &self.steps_left())
            .field("reached", &self.reached)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::FaultKind;

    fn meter() -> Meter {
        Meter::new(SharedSignal::default())
    }

    fn stopped_by(result: Result<(), Fault>) -> Option<Limit> {
        if let FaultKind::Limit(limit) = result.err()?.kind { Some(limit) } else { None }
    }

    #[test]
    fn a_spent_budget_stays_spent_until_the_outermost_run_ends() {
        let (mut meter, limits) = (meter(), Limits { max_steps: Some(3), ..Limits::default() });
        meter.begin(&limits);
        assert_eq!(std::iter::from_fn(|| meter.step().ok()).count(), 3);
        meter.begin(&limits);
        meter.end();
        assert_eq!(stopped_by(meter.poll()), Some(Limit::Steps));
        meter.end();
        meter.begin(&limits);
        assert!(meter.work(3 * Limits::WORK_PER_STEP).is_ok());
    }

    #[test]
    fn a_timeout_stops_its_own_run_only() {
        let mut meter = meter();
        for _ in 0..2 {
            meter.begin(&Limits { timeout: Some(Duration::from_secs(1000)), ..Limits::default() });
            assert!(meter.poll().is_ok());
            meter.end();
            meter.begin(&Limits { timeout: Some(Duration::from_millis(1)), ..Limits::default() });
            while meter.poll().is_ok() {
                std::thread::yield_now();
            }
            assert_eq!(stopped_by(meter.work(WORK_PER_POLL as usize)), Some(Limit::Time));
            meter.end();
        }
    }

    #[test]
    fn an_unheeded_interrupt_stops_the_next_run_unless_it_is_stale() {
        let mut meter = meter();
        meter.begin(&Limits::default());
        meter.signal.raise(Request::Interrupt);
        meter.end();
        meter.signal.forget_interrupt_older_than(Duration::MAX);
        assert_eq!(stopped_by(meter.poll()), Some(Limit::Interrupt));
        meter.end();
        assert!(meter.poll().is_ok());

        meter.signal.raise(Request::Interrupt);
        std::thread::sleep(Duration::from_millis(3));
        meter.signal.forget_interrupt_older_than(Duration::ZERO);
        assert!(meter.poll().is_ok());
    }
}
