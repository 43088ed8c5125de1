//! Runs the [plan](crate::load::typed::strips) of a loop: finds how many turns are safe, and takes them strip by strip.

use std::cell::UnsafeCell;
use std::rc::Rc;

use super::code::Services;
use super::lanes::{Chunk, Lanes, Pass, WIDTH};
use super::operations::cell_at;
use super::rows::{Table, exact_sum, last_set, load, ordered_sum, store};
use crate::heap::{List, Value};
use crate::load::typed::strips::{Carried, Line, Plan, Row, Work};
use crate::load::typed::{Form, IntOp, Integers, Kind, Location};

/// The most lanes in a strip. The buffers of a plan should fit the processor's first cache.
const LONGEST: usize = 256;
/// The length of the first strip of a loop that may be left at any turn. Each after it is twice as long.
const CAUTIOUS: usize = 16;
/// The fewest turns that are worth a strip.
const FEWEST: usize = 8;
/// The most turns for which lines are checked at once.
const MOST_TURNS: i64 = 1 << 24;
/// The longest backoff after strips have come to nothing.
const LONGEST_BACKOFF: u32 = 63;
/// The greatest size of an integer in a lane. Any such can be boxed without memory.
const LIMIT: i64 = (1 << 47) - 1;

/// The lanes of one row, and one chunk more for a scan.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Buffer([f64; LONGEST + WIDTH]);

/// The buffers that all the strips of a VM share.
#[derive(Clone, Default)]
pub struct Buffers(Rc<UnsafeCell<Vec<Buffer>>>);

#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct Splat(Chunk);

/// A line's value in the first turn, and what each turn adds.
#[derive(Clone, Copy, Default)]
struct Slope {
    first: i64,
    step: i64,
}

impl Slope {
    /// For how many turns it is not negative.
    #[inline(always)]
    fn turns(self) -> i64 {
        match self.step {
            _ if self.first < 0 => 0,
            0.. => i64::MAX,
            -1 => self.first.wrapping_add(1),
            step => (self.first as u64 / step.unsigned_abs()).wrapping_add(1) as i64,
        }
    }

    #[inline(always)]
    fn at(self, turn: usize) -> i64 {
        self.first + self.step * turn as i64
    }
}

/// Where a stream is.
#[derive(Clone, Copy)]
struct Run {
    elements: *mut f64,
    index: Slope,
}

impl Run {
    #[inline(always)]
    fn place(self, turn: usize) -> *mut f64 {
        self.elements.wrapping_offset(self.index.at(turn) as isize)
    }

    /// Whether a place lies between those of the first and the last of so many turns.
    #[inline(always)]
    fn spans(self, turns: usize, place: *mut f64) -> bool {
        let (first, last) = (self.place(0), self.place(turns - 1));
        (first.min(last)..=first.max(last)).contains(&place)
    }
}

/// A plan, and what it needs to run.
pub struct Runner {
    plan: Plan,
    /// The cells of the results, and then of the inputs.
    locations: Vec<Location>,
    integers: Integers,
    limit: i64,
    services: Services,
    /// How long the first strip is, how long any is, and the fewest turns that are taken.
    lengths: [usize; 3],
    /// Whether it has ever taken enough turns to be worth the trouble.
    pub has_run: bool,
    /// Whether it has just found that it could begin a few turns later.
    is_early: bool,
    /// How many more entries skip the strips.
    skips_left: u32,
    /// About twice what that started from. It doubles each time that strips come to nothing.
    backoff: u32,
    /// The inputs, with the carried ones as they are after the turns so far.
    inputs: Table<u64>,
    /// The carried inputs after the strip that is under way.
    next: Table<u64>,
    slopes: Table<Slope>,
    runs: Vec<Run>,
    /// Where each home is.
    homes: Vec<*mut Value>,
    /// The lists that are written to.
    written: Vec<Value>,
    /// The turns that write an element which every turn reads, and the stream through which they do.
    watched: Vec<(usize, usize)>,
    rows: Table<Lanes>,
    /// Where in the buffers each row is made, in bytes.
    offsets: Table<usize>,
    splats: Vec<Splat>,
}

impl Runner {
    pub fn new(plan: Plan, locations: Vec<Location>, integers: Integers, services: Services) -> Self {
        // SAFETY: invariant 13: no strip is running.
        let buffers = unsafe { &mut *services.buffers.0.get() };
        let needed = plan.buffers.iter().max().map_or(0, |last| last + 1);
        buffers.resize(buffers.len().max(needed), Buffer([0.0; _]));
        let may_stop = plan.steps.iter().any(|step| matches!(step.work, Work::StopIf(_)));
        Self {
            locations,
            integers,
            limit: LIMIT.min(i64::MAX / integers.scale()),
            lengths: match (services.tiny, may_stop) {
                (true, _) => [WIDTH, 2 * WIDTH, WIDTH],
                (false, true) => [CAUTIOUS, LONGEST, FEWEST],
                (false, false) => [LONGEST, LONGEST, FEWEST],
            },
            services,
            has_run: false,
            is_early: false,
            skips_left: 0,
            backoff: 0,
            inputs: Table::of(0, plan.inputs.len()),
            next: Table::of(0, plan.carried.len()),
            slopes: Table::of(Slope::default(), plan.lines.len()),
            runs: vec![Run { elements: std::ptr::null_mut(), index: Slope::default() }; plan.streams.len()],
            homes: vec![std::ptr::null_mut(); plan.homes.len()],
            written: Vec::new(),
            watched: Vec::new(),
            rows: Table::of(Lanes::at(std::ptr::null()), plan.buffers.len() + 1),
            offsets: Table(plan.buffers.iter().map(|buffer| buffer * size_of::<Buffer>()).collect()),
            splats: vec![Splat::default(); plan.splats.len()],
            plan,
        }
    }

    /// Takes as many turns as it can. If it gives `false`, it has changed nothing and wants to begin a turn later.
    ///
    /// # Safety
    ///
    /// `cells` must be those of its typed code, which is at its instruction.
    #[inline(never)]
    pub unsafe fn run(&mut self, cells: *mut u64) -> bool {
        let carried = self.plan.carried.len();
        for (input, &location) in self.inputs.0.iter_mut().zip(&self.locations[carried..]) {
            // SAFETY: the caller's promise.
            *input = unsafe { cells.add(location).read() };
        }
        if self.skips_left > 0 {
            self.skips_left -= 1;
        } else {
            let has_run = self.take_turns_by_widest();
            if std::mem::take(&mut self.is_early) && !has_run {
                return false;
            }
            self.backoff = if has_run || self.services.tiny { 0 } else { (2 * self.backoff + 1).min(LONGEST_BACKOFF) };
            self.skips_left = self.backoff / 2;
            self.has_run |= has_run;
        }
        for (&input, &location) in self.inputs.0.iter().zip(&self.locations[..carried]) {
            // SAFETY: the caller's promise.
            unsafe { cells.add(location).write(input) };
        }
        true
    }

    #[inline(always)]
    fn take_turns_by_widest(&mut self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been asked.
            return unsafe { self.take_turns_wide() };
        }
        self.take_turns_narrow()
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn take_turns_wide(&mut self) -> bool {
        self.take_turns()
    }

    #[inline(never)]
    fn take_turns_narrow(&mut self) -> bool {
        self.take_turns()
    }

    /// Tells whether it has taken enough turns to be worth the trouble.
    #[inline(always)]
    fn take_turns(&mut self) -> bool {
        let mut has_run = false;
        while let Some((total, longest)) = self.prepare() {
            let (mut done, mut length) = (0, self.lengths[0].min(longest));
            while done < total {
                let wanted = length.min(total - done);
                let taken = self.strip(done, wanted).unwrap_or(0);
                (done, length) = (done + taken, longest.min(2 * length));
                // SAFETY: invariant 10.
                if taken < wanted || unsafe { &*self.services.signal }.is_raised() {
                    break;
                }
            }
            for (input, carried) in self.inputs.0.iter_mut().zip(&self.plan.carried) {
                if let Carried::Line(line) = *carried {
                    *input = self.slopes[line].at(done) as u64;
                }
            }
            for (home, place) in self.plan.homes.iter().zip(&self.homes).filter(|_| done > 0) {
                let bits = self.inputs[home.carried];
                let value = match home.form {
                    Form::Int => Value::from_scaled((bits << 16) as i64),
                    Form::Whole => Value::float(bits as i64 as f64),
                    _ => Value::float(f64::from_bits(bits)),
                };
                // SAFETY: `prepare` has found the place, and nothing has moved since.
                unsafe { place.write(value) };
            }
            has_run |= done >= FEWEST;
            if done < MOST_TURNS as usize {
                break;
            }
        }
        has_run
    }

    /// Finds where everything is. Gives how many turns may be taken and how many at once, unless that is too few.
    #[inline(always)]
    fn prepare(&mut self) -> Option<(usize, usize)> {
        let Self { plan, inputs, slopes, limit, .. } = self;
        // The limits are all ones, so the bits of all the sizes can be checked together.
        let (mut total, mut sizes) = (MOST_TURNS, (0, 0));
        for (index, line) in plan.lines.iter().enumerate() {
            let (first, step) = match *line {
                Line::Input(input) => (inputs[input] as i64, 0),
                Line::Counter(input, IntOp::Add, by) => (inputs[input] as i64, slopes[by].first),
                Line::Counter(input, _, by) => (inputs[input] as i64, slopes[by].first.wrapping_neg()),
                Line::Int(op, a, b) => match (op, slopes[a], slopes[b]) {
                    (IntOp::Add, a, b) => (a.first.wrapping_add(b.first), a.step.wrapping_add(b.step)),
                    (IntOp::Subtract, a, b) => (a.first.wrapping_sub(b.first), a.step.wrapping_sub(b.step)),
                    (_, a, b) => {
                        // With a negative factor, a product might be -0.
                        if self.integers == Integers::Whole {
                            total = total.min(a.turns()).min(b.turns());
                        }
                        (
                            a.first.checked_mul(b.first)?,
                            a.step.checked_mul(b.first)?.checked_add(b.step.checked_mul(a.first)?)?,
                        )
                    }
                },
            };
            sizes = (sizes.0 | first.unsigned_abs(), sizes.1 | step.unsigned_abs());
            slopes[index] = Slope { first, step };
        }
        if sizes.0 > *limit as u64 || sizes.1 > u32::MAX.into() {
            return None;
        }
        for bound in &plan.bounds {
            let (low, high) = (slopes[bound.low], slopes[bound.high]);
            let (first, step) = (high.first - low.first, high.step - low.step);
            let (side, gap) = bound.gap.map_or((first.signum(), 1), |gap| (1, gap));
            total = total.min(Slope { first: side * first - gap, step: side * step }.turns());
        }
        if let Some(charged) = std::num::NonZero::new(plan.most_charged) {
            // SAFETY: invariants 10 and 13.
            total = (total as u64).min(unsafe { &*self.services.meter }.steps_left() / charged) as i64;
        }
        if total < self.lengths[2] as i64 {
            return None;
        }
        self.written.clear();
        for (stream, run) in plan.streams.iter().zip(&mut self.runs) {
            // SAFETY: invariant 12.
            let value = unsafe { Value::from_bits(inputs[stream.list]) };
            let (list, index) = (value.to::<List>()?, slopes[stream.index]);
            let room = Slope { first: list.len() as i64 - 1 - index.first, step: -index.step };
            if index.first < 0 || room.first < 0 {
                // An `if` may keep the first turns of a long loop from an element beyond the edge.
                self.is_early = total >= 8 * self.lengths[2] as i64 && index.at(WIDTH) >= 0 && room.at(WIDTH) >= 0;
                return None;
            }
            total = total.min(index.turns()).min(room.turns());
            *run = Run { elements: list.elements().as_ptr().cast_mut().cast(), index };
            if stream.new.is_some() {
                self.written.push(value);
            }
        }
        let total = total as usize / WIDTH * WIDTH;
        if total < self.lengths[2] || sizes.0 + sizes.1 * total as u64 > *limit as u64 {
            return None;
        }
        for (home, place) in plan.homes.iter().zip(&mut self.homes) {
            if home.form == Form::Int {
                // It is boxed without memory, even if no turn changes it.
                to_lane(Kind::Int, inputs[home.carried], *limit)?;
            }
            // SAFETY: invariant 12.
            let holder = unsafe { Value::from_bits(inputs[home.holder]) };
            *place = cell_at(home.place, holder, inputs[home.index] as usize)?.as_ptr();
            self.runs.iter().all(|run| !run.spans(total, place.cast())).then_some(())?;
            self.written.push(holder);
        }
        for (&(input, row), splat) in plan.splats.iter().zip(&mut self.splats) {
            *splat = Splat([to_lane(plan.inputs[input], inputs[input], *limit)?; WIDTH]);
            self.rows[row] = Lanes { start: &splat.0, step: 0 };
        }
        Some((total, if self.written.is_empty() { self.lengths[1] } else { self.longest_without_overlap(total)? }))
    }

    /// How many turns can be taken at once without one's missing what another has written.
    #[inline(always)]
    fn longest_without_overlap(&mut self, total: usize) -> Option<usize> {
        let mut longest = self.lengths[1];
        self.watched.clear();
        let streams = || self.plan.streams.iter().zip(&self.runs).enumerate();
        for (number, (_, write)) in streams().filter(|(_, (stream, _))| stream.new.is_some()) {
            let step = Some(write.index.step).filter(|step| *step != 0)?;
            for (_, (other, run)) in streams().filter(|(it, (_, run))| *it != number && run.elements == write.elements)
            {
                // How many turns after the first the write comes to where the other stream starts.
                let apart = run.index.first - write.index.first;
                let lead = if step.abs() == 1 { Some(apart * step) } else { (apart % step == 0).then(|| apart / step) };
                let is_only_read_first = other.new.is_none() && !other.is_read_late;
                match lead {
                    None if run.index.step == step || run.index.step == 0 => {}
                    Some(lead) if run.index.step == step => {
                        let is_harmless = other.new.is_none() && lead > 0 || is_only_read_first && lead == 0;
                        longest = longest.min(if is_harmless {
                            longest
                        } else {
                            lead.unsigned_abs() as usize / WIDTH * WIDTH
                        });
                    }
                    Some(lead) if run.index.step == 0 && is_only_read_first => {
                        self.watched.extend(usize::try_from(lead).ok().map(|turn| (turn, number)));
                    }
                    _ if [(write, run), (run, write)].iter().any(|(one, other)| {
                        one.spans(total, other.place(0)) || one.spans(total, other.place(total - 1))
                    }) =>
                    {
                        return None;
                    }
                    _ => {}
                }
            }
        }
        (longest > 0).then_some(longest)
    }

    /// Takes up to `count` turns after the first `done`, and tells how many.
    #[inline(always)]
    fn strip(&mut self, done: usize, mut count: usize) -> Option<usize> {
        let Self { plan, rows, inputs, limit, .. } = self;
        // SAFETY: invariant 13: no other strip is running.
        let buffers = unsafe { (*self.services.buffers.0.get()).as_mut_ptr() };
        let buffer = |row: Row| buffers.wrapping_byte_add(self.offsets[row]).cast::<f64>();
        for (stream, run) in plan.streams.iter().zip(&self.runs) {
            if let Some(row) = stream.old {
                // SAFETY: `prepare` has bounded the turns by the list, and `new` has made the buffers.
                rows[row] = unsafe { load(run.place(done), run.index.step as isize, buffer(row), count) };
            }
        }
        for step in &plan.steps {
            let (args, to) = ([rows[step.args[0]], rows[step.args[1]], rows[step.args[2]]], buffer(step.to));
            // SAFETY: each row has been made for at least so many lanes, in a buffer that it has while it is used.
            let pass = |limit| unsafe { Pass::new(args, to, count, limit) };
            count = match step.work {
                Work::Count(line) => pass(0.0).count(self.slopes[line].at(done) as f64, self.slopes[line].step as f64),
                Work::Scan(input, scan) => {
                    let kind = plan.inputs[input];
                    pass(if kind == Kind::Int { *limit as f64 } else { f64::INFINITY })
                        .scan(scan, to_lane(kind, inputs[input], *limit)?)
                }
                work => pass(*limit as f64).run(work, &self.written),
            };
            rows[step.to] = Lanes::at(to);
        }
        for &(turn, stream) in self.watched.iter().filter(|(turn, _)| *turn >= done) {
            // SAFETY: the lane has been computed, and its element is in the list.
            let is_changed = || unsafe {
                let new = plan.streams[stream].new.map(|row| rows[row].get(turn - done).to_bits());
                new != Some(self.runs[stream].place(turn).read().to_bits())
            };
            if turn - done < count && is_changed() {
                count = (turn - done) / WIDTH * WIDTH;
            }
        }
        if count == 0 {
            return None;
        }
        // SAFETY: all rows have `count` lanes.
        unsafe { self.commit(done, count) }.map(|()| count)
    }

    /// Lets the first `count` lanes take effect, unless a carried variable cannot hold its result.
    ///
    /// # Safety
    ///
    /// The strip must have computed that many.
    #[inline(always)]
    unsafe fn commit(&mut self, done: usize, count: usize) -> Option<()> {
        let Self { plan, rows, inputs, next, limit, .. } = self;
        for (index, carried) in plan.carried.iter().enumerate() {
            let kind = plan.inputs[index];
            next[index] = inputs[index];
            // SAFETY: the caller's promise. A scan has one lane more.
            let lane = unsafe {
                match *carried {
                    Carried::Line(_) => continue,
                    Carried::Scanned(row) => rows[row].get(count),
                    Carried::Last(row, None) => rows[row].get(count - 1),
                    Carried::Last(row, Some(mask)) => {
                        let Some(last) = last_set(rows[mask], count) else { continue };
                        rows[row].get(last)
                    }
                    Carried::Sum(ref addends, is_whole) => {
                        let first = to_lane(kind, inputs[index], *limit)?;
                        let exact = if is_whole { exact_sum(first, addends, rows, count, *limit as f64) } else { None };
                        if kind == Kind::Int {
                            exact?
                        } else {
                            exact.unwrap_or_else(|| ordered_sum(first, addends, rows, count))
                        }
                    }
                }
            };
            next[index] = match kind {
                Kind::Int if self.integers == Integers::Whole && lane.to_bits() == (-0.0f64).to_bits() => return None,
                Kind::Int => crate::vm::numbers::truncate(lane) as u64,
                _ => lane.to_bits(),
            };
        }
        inputs.0.iter_mut().zip(&next.0).for_each(|(input, next)| *input = *next);
        // SAFETY: the caller's promise, and invariants 10 and 13. `prepare` has bounded the turns by the lists and the
        // steps that are left. Each lane that is stored holds a valid value, since no pass lets a NaN through.
        unsafe {
            for (stream, run) in plan.streams.iter().zip(&self.runs) {
                if let Some(row) = stream.new {
                    store(rows[row], run.place(done), run.index.step as isize, count);
                }
            }
            if plan.most_charged > 0 {
                let masked = (!plan.charges.is_empty()).then(|| exact_sum(0.0, &plan.charges, rows, count, f64::MAX));
                (*self.services.meter)
                    .try_steps(masked.flatten().map_or(plan.most_charged * count as u64, |sum| sum as u64));
            }
        }
        Some(())
    }
}

/// An input as a lane holds it, if one can.
#[inline(always)]
fn to_lane(kind: Kind, bits: u64, limit: i64) -> Option<f64> {
    match kind {
        Kind::Int => ((bits as i64).unsigned_abs() <= limit as u64).then_some(bits as i64 as f64),
        Kind::Float => Some(f64::from_bits(bits)).filter(|number| !number.is_nan()),
        Kind::Any | Kind::None => Some(f64::from_bits(bits)),
    }
}
