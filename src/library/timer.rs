//! Timeouts. One thread serves all the engines of a process, and exists only while some deadline may lie ahead.
//!
//! A run only writes its deadline down, and withdraws it at its end. The thread keeps one appointment for each alarm, at
//! which it looks at whatever deadline is there by then. So runs in quick succession take no lock and wake nobody.

use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Request, SharedSignal};

/// Nanoseconds since the timer was first used.
type Time = u64;
const NEVER: Time = Time::MAX;

const STACK_BYTES: usize = 128 << 10;

static SCHEDULE: Mutex<Schedule> = Mutex::new(Schedule { appointments: BTreeMap::new(), waking: NEVER });
static EARLIER_DEADLINE: Condvar = Condvar::new();

struct Schedule {
    /// By time, and then by the alarm's address.
    appointments: BTreeMap<(Time, usize), Arc<State>>,
    /// When the thread will next look at them, or [`NEVER`] if there is no thread.
    waking: Time,
}

/// What an alarm shares with the thread.
struct State {
    signal: SharedSignal,
    request: Request,
    deadline: AtomicU64,
    /// It changes only while the schedule is locked.
    appointment: AtomicU64,
}

/// Raises a request on a signal at a deadline.
pub(super) struct Alarm {
    state: Arc<State>,
    is_set: bool,
}

impl Alarm {
    pub fn new(signal: SharedSignal, request: Request) -> Self {
        let state = State { signal, request, deadline: NEVER.into(), appointment: NEVER.into() };
        Self { state: Arc::new(state), is_set: false }
    }

    /// Sets the deadline. Fails if the thread is needed, and the system refuses it.
    pub fn set(&mut self, timeout: Duration) -> io::Result<()> {
        let deadline = now().saturating_add(timeout.as_nanos().try_into().unwrap_or(NEVER));
        self.is_set = true;
        // The thread clears the appointment and then reads the deadline, so one of the two sees what the other did.
        self.state.deadline.store(deadline, SeqCst);
        if self.state.appointment.load(SeqCst) <= deadline {
            return Ok(());
        }
        let mut schedule = lock();
        if schedule.waking == NEVER {
            std::thread::Builder::new().name("weft-timer".into()).stack_size(STACK_BYTES).spawn(serve)?;
        } else if deadline < schedule.waking {
            EARLIER_DEADLINE.notify_one();
        }
        schedule.waking = schedule.waking.min(deadline);
        schedule.book(&self.state, deadline);
        Ok(())
    }

    /// Withdraws the deadline. No request arrives once this has returned.
    pub fn cancel(&mut self) {
        if std::mem::take(&mut self.is_set) && self.state.deadline.swap(NEVER, SeqCst) == NEVER {
            // The thread has taken the deadline, and holds the lock until it has raised the request.
            drop(lock());
        }
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        lock().book(&self.state, NEVER);
    }
}

impl Schedule {
    /// Replaces an alarm's appointment.
    fn book(&mut self, alarm: &Arc<State>, time: Time) {
        let address = Arc::as_ptr(alarm).addr();
        self.appointments.remove(&(alarm.appointment.swap(time, SeqCst), address));
        if time != NEVER {
            self.appointments.insert((time, address), Arc::clone(alarm));
        }
    }

    /// Keeps the appointments that are due, and gives the time of the next.
    fn attend(&mut self, now: Time) -> Time {
        while let Some((&(time, _), alarm)) = self.appointments.first_key_value() {
            if time > now {
                return time;
            }
            let alarm = Arc::clone(alarm);
            self.book(&alarm, NEVER);
            match alarm.deadline.fetch_update(SeqCst, SeqCst, |deadline| (deadline <= now).then_some(NEVER)) {
                Ok(_) => alarm.signal.raise(alarm.request),
                Err(later) => self.book(&alarm, later),
            }
        }
        NEVER
    }
}

fn now() -> Time {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_nanos() as Time
}

fn lock() -> MutexGuard<'static, Schedule> {
    SCHEDULE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The thread's work. It sleeps on when an alarm is dropped, since a host that makes a VM for each run will soon be back.
fn serve() {
    let mut schedule = lock();
    loop {
        let now = now();
        if schedule.waking <= now {
            schedule.waking = schedule.attend(now);
        }
        if schedule.waking == NEVER {
            return;
        }
        let pause = Duration::from_nanos(schedule.waking - now);
        schedule = EARLIER_DEADLINE.wait_timeout(schedule, pause).unwrap_or_else(PoisonError::into_inner).0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG: Duration = Duration::from_secs(1000);

    fn await_ring(alarm: &Alarm) {
        while !alarm.state.signal.take(Request::Timeout) {
            std::thread::yield_now();
        }
    }

    #[test]
    fn each_alarm_keeps_its_own_latest_deadline() {
        let [mut postponed, mut hastened, mut cancelled] =
            [(); 3].map(|()| Alarm::new(SharedSignal::default(), Request::Timeout));
        for alarm in [&mut postponed, &mut cancelled] {
            alarm.set(Duration::from_millis(2)).unwrap();
            alarm.cancel();
            alarm.state.signal.take(Request::Timeout);
        }
        postponed.set(LONG).unwrap();
        hastened.set(LONG).unwrap();
        hastened.cancel();
        hastened.set(Duration::from_millis(5)).unwrap();
        await_ring(&hastened);
        assert!(!postponed.state.signal.is_raised() && !cancelled.state.signal.is_raised());
    }

    #[test]
    fn later_runs_share_the_appointment_of_the_first_and_a_drop_ends_it() {
        let mut alarm = Alarm::new(SharedSignal::default(), Request::Timeout);
        let mut run = || {
            alarm.set(LONG).unwrap();
            alarm.cancel();
            alarm.state.appointment.load(SeqCst)
        };
        assert_eq!(run(), run());
        let state = Arc::downgrade(&alarm.state);
        drop(alarm);
        assert_eq!(state.strong_count(), 0);
    }
}
