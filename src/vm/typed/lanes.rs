//! The passes over the lanes of a strip. They are written for four lanes at a time, which the compiler turns into vector
//! instructions.

use super::operations::{cell_at, hides_nan, on_floats, on_value, within_range};
use crate::heap::Value;
use crate::load::typed::strips::{Scan, Work};
use crate::load::typed::{FloatOp, IntOp, Place, Test};
use crate::tree::Bitwise;
use crate::vm::numbers::bitwise;

/// How many lanes are done at once. The length of a strip is a multiple of it.
pub const WIDTH: usize = 4;

/// The lanes that are done at once. They hold doubles, or other bits.
pub type Chunk = [f64; WIDTH];

/// Adding this to a whole number of up to 51 bits leaves that number in the low bits.
const SHIFTER: f64 = (3u64 << 51) as f64;

/// Where a row is.
#[derive(Clone, Copy)]
pub struct Lanes {
    pub start: *const Chunk,
    /// The distance in bytes from chunk to chunk. It is 0 if all lanes are the same.
    pub step: usize,
}

impl Lanes {
    /// Lanes that follow each other in memory.
    #[inline(always)]
    pub fn at(start: *const f64) -> Self {
        Self { start: start.cast(), step: size_of::<Chunk>() }
    }

    /// Takes the first chunk off.
    ///
    /// # Safety
    ///
    /// There must be one.
    #[inline(always)]
    pub unsafe fn take(&mut self) -> Chunk {
        // SAFETY: the caller's promise.
        let chunk = unsafe { self.start.read() };
        self.start = self.start.wrapping_byte_add(self.step);
        chunk
    }

    /// One lane.
    ///
    /// # Safety
    ///
    /// There must be such a one.
    #[inline(always)]
    pub unsafe fn get(self, lane: usize) -> f64 {
        // SAFETY: the caller's promise.
        unsafe { self.start.cast::<f64>().byte_add(lane * (self.step / WIDTH)).read() }
    }
}

/// Visits the first lane of each chunk, in a loop that the compiler leaves as it is.
#[inline(always)]
pub fn chunks(count: usize, mut visit: impl FnMut(usize)) {
    let mut lane = 0;
    while lane < count {
        visit(lane);
        lane = crate::heap::opaque((lane + WIDTH) as u64) as usize;
    }
}

/// One pass. It can be made only for rows that have `count` lanes, of which those of boxed values hold live ones.
#[derive(Clone, Copy)]
pub struct Pass {
    args: [Lanes; 3],
    to: *mut f64,
    count: usize,
    /// The greatest size of an integer.
    limit: f64,
}

#[inline(always)]
fn mask(is_set: bool) -> f64 {
    f64::from_bits(u64::from(is_set).wrapping_neg())
}

#[inline(always)]
fn is_set(mask: f64) -> bool {
    mask.is_sign_negative()
}

#[inline(always)]
fn to_bits(whole: f64) -> i64 {
    (whole + SHIFTER).to_bits().wrapping_sub(SHIFTER.to_bits()) as i64
}

#[inline(always)]
fn from_bits(int: i64) -> f64 {
    f64::from_bits(SHIFTER.to_bits().wrapping_add(int as u64)) - SHIFTER
}

#[inline(always)]
fn value(lane: f64) -> Value {
    // SAFETY: a pass takes a lane for a boxed value only in a row of such.
    unsafe { Value::from_bits(lane.to_bits()) }
}

/// Runs a pass with an operator as a constant, so that each gets a loop of its own. A variable would not do: whether a
/// closure's capture is folded before the loop is vectorised depends on the rest of the crate.
macro_rules! each {
    ($value:ident as $constant:ident: $sort:ident::{$($operator:ident),+} => $pass:expr $(, else $other:expr)?) => {
        match $value {
            $($sort::$operator => {
                const $constant: $sort = $sort::$operator;
                $pass
            })+
            $(_ => $other,)?
        }
    };
}

impl Pass {
    /// # Safety
    ///
    /// The operands must have `count` lanes, a multiple of [`WIDTH`], and be of the kinds that the work takes. `to` must
    /// have room for one chunk more, apart from them.
    #[inline(always)]
    pub unsafe fn new(args: [Lanes; 3], to: *mut f64, count: usize, limit: f64) -> Self {
        Self { args, to, count, limit }
    }

    /// Does some work in each lane, and tells how many lanes come before the first chunk in which it fails. `written`
    /// are the lists that the strip writes to.
    #[inline(always)]
    pub fn run(self, work: Work, written: &[Value]) -> usize {
        const INT_TAG: u64 = 0xFFFF << 48;
        let is_int = |number: f64| number.abs() <= self.limit;
        let int = |number: f64| (number, is_int(number));
        let compare = |a: f64, b: f64, holds: bool| (mask(holds), !a.is_nan() & !b.is_nan());
        match work {
            Work::Float(op) if op.is_call() => self.one_by_one(|a, b| {
                Some(on_floats(op, a, b)).filter(|result| !(result.is_nan() || a.is_nan() || b.is_nan()))
            }),
            Work::Float(op) => {
                each!(op as OP: FloatOp::{Add, Subtract, Multiply, Divide, Negate, Min, Max, Lesser, Greater, Abs, Sqrt, Floor, Ceil, Truncate} => {
                self.map(|a, b, _| {
                    let result = on_floats(OP, a, b);
                    (result, if hides_nan(OP) { !a.is_nan() & !b.is_nan() } else { !result.is_nan() })
                })
            }, else 0)
            }
            Work::Int(IntOp::Add) => self.map(|a, b, _| int(a + b)),
            Work::Int(IntOp::Subtract) => self.map(|a, b, _| int(a - b)),
            Work::Int(IntOp::Multiply) => self.map(|a, b, _| int(a * b)),
            // Numbers of this size divide without rounding up to the next integer.
            Work::Int(IntOp::Divide) => self.map(|a, b, _| (a / b, ((a / b).floor() * b == a) & (b > 0.0))),
            Work::Int(IntOp::Quotient) => self.map(|a, b, _| ((a / b).floor(), (a >= 0.0) & (b > 0.0))),
            Work::Int(IntOp::Remainder | IntOp::Modulo) => {
                self.map(|a, b, _| ((a - (a / b).floor() * b).copysign(a), (a >= 0.0) & (b > 0.0)))
            }
            Work::Int(op) => each!(op as OP: IntOp::{Min, Max, And, Or, Xor, ShiftRight} => {
                self.map(|a, b, _| (from_bits(within_range(OP, to_bits(a), to_bits(b))), true))
            }, else 0),
            Work::Bits(op) => each!(op as OP: Bitwise::{And, Or, Xor, ShiftLeft, ShiftRight, ShiftRightUnsigned} => {
                self.map(|a, b, _| (from_bits(bitwise(OP, to_bits(a) as i32, to_bits(b) as i32)), true))
            }),
            Work::Truncate => self.map(|a, _, _| int(a.trunc())),
            Work::ToInt => self.map(|a, _, _| (a, is_int(a) & (a.trunc() == a))),
            Work::ToFloat => self.map(|a, _, _| (a + 0.0, true)),
            Work::BoxInt => self.map(|a, _, _| (f64::from_bits(to_bits(a) as u64 | INT_TAG), true)),
            Work::UnboxInt => self.map(|a, _, _| {
                let number = from_bits(((a.to_bits() & !INT_TAG) ^ 1 << 47) as i64 - (1 << 47));
                (number, (a.to_bits() & INT_TAG == INT_TAG) & is_int(number))
            }),
            Work::Test(Test::Less) => self.map(|a, b, _| compare(a, b, a < b)),
            Work::Test(Test::LessOrEqual) => self.map(|a, b, _| compare(a, b, a <= b)),
            Work::Test(Test::Equal) => self.map(|a, b, _| compare(a, b, a == b)),
            Work::Test(Test::Truth) => self.map(|a, _, _| (mask(value(a).is_true()), true)),
            Work::Test(test) => self.one_by_one(|a, _| Some(mask(on_value(test, value(a))))),
            Work::Same => self.map(|a, b, _| (mask(a.to_bits() == b.to_bits()), true)),
            Work::Select => self.map(|when, a, b| (if is_set(when) { a } else { b }, true)),
            Work::Copy => self.map(|a, _, _| (a, true)),
            Work::StopIf(when) => self.check(|a| is_set(a) != when),
            Work::CheckFloat => self.check(|a| !a.is_nan()),
            Work::CheckObject => self.check(|a| value(a).is_object()),
            Work::CheckNoObject => self.check(|a| !value(a).is_object()),
            Work::Gather(Place::Element(_)) => self.one_by_one(|list, index| {
                let element = cell_at(Place::Element(0), value(list), to_bits(index) as usize)?;
                written.iter().all(|other| *other != value(list)).then(|| element.get().float_or_nan())
            }),
            Work::Gather(place) => {
                self.one_by_one(|holder, _| Some(cell_at(place, value(holder), 0)?.get().float_or_nan()))
            }
            Work::Count(_) | Work::Scan(..) => 0,
        }
    }

    /// Fills the lanes with a line.
    #[inline(always)]
    pub fn count(self, first: f64, step: f64) -> usize {
        let mut chunk: Chunk = std::array::from_fn(|lane| first + step * lane as f64);
        for index in 0..self.count / WIDTH {
            // SAFETY: the promise of `new`.
            unsafe { self.to.cast::<Chunk>().add(index).write(chunk) };
            chunk = chunk.map(|lane| lane + step * WIDTH as f64);
        }
        self.count
    }

    /// Fills the lanes, and one more, with a carried variable. It fails where a sum or a product passes the limit.
    #[inline(always)]
    pub fn scan(self, scan: Scan, first: f64) -> usize {
        let checked = |number: f64| (number, number.abs() <= self.limit);
        match scan {
            Scan::Sum(1) => self.carry(first, |sum, [a, ..]| checked(sum + a)),
            Scan::Sum(2) => {
                self.carry(first, |sum, [a, b, _]| (sum + a + b, checked(sum + a).1 & checked(sum + a + b).1))
            }
            Scan::Sum(_) => self.carry(first, |sum, addends| {
                addends
                    .iter()
                    .fold((sum, true), |(sum, is_good), addend| (sum + addend, is_good & checked(sum + addend).1))
            }),
            Scan::Float(FloatOp::Multiply) => self.carry(first, |product, [a, ..]| checked(product * a)),
            Scan::Float(FloatOp::Min) => {
                self.extreme(first, |own, a| own < a, |own, a| on_floats(FloatOp::Min, own, a))
            }
            Scan::Float(_) => self.extreme(first, |own, a| own > a, |own, a| on_floats(FloatOp::Max, own, a)),
            Scan::Beyond(false) => self.extreme(first, |own, a| own <= a, |own, a| if a < own { a } else { own }),
            Scan::Beyond(true) => self.extreme(first, |own, a| own >= a, |own, a| if a > own { a } else { own }),
            Scan::AtOrBeyond(false) => self.extreme(first, |own, a| own < a, |own, a| if own < a { own } else { a }),
            Scan::AtOrBeyond(true) => self.extreme(first, |own, a| own > a, |own, a| if own > a { own } else { a }),
            Scan::Hold => self.carry(first, |own, [when, a, _]| (if is_set(when) { a } else { own }, true)),
            Scan::Previous => {
                // SAFETY: the promise of `new`.
                unsafe { self.to.write(first) };
                Self { to: self.to.wrapping_add(1), ..self }.map(|a, _, _| (a, true))
            }
        }
    }

    #[inline(always)]
    fn take(&mut self) -> [Chunk; 3] {
        let [a, b, c] = &mut self.args;
        // SAFETY: the promise of `new`, since no pass takes more than its count.
        unsafe { [a.take(), b.take(), c.take()] }
    }

    #[inline(always)]
    fn map(self, work: impl Fn(f64, f64, f64) -> (f64, bool)) -> usize {
        self.over_chunks::<true>(work)
    }

    #[inline(always)]
    fn check(self, holds: impl Fn(f64) -> bool) -> usize {
        self.over_chunks::<false>(|a, _, _| (a, holds(a)))
    }

    /// Does all lanes, and looks for the one that has failed only if one has.
    #[inline(always)]
    fn over_chunks<const STORES: bool>(self, work: impl Fn(f64, f64, f64) -> (f64, bool)) -> usize {
        let (mut rest, mut failures) = (self, [0u64; WIDTH]);
        let mut done = 0;
        while done < self.count {
            let ([a, b, c], mut results) = (rest.take(), [0.0; WIDTH]);
            for lane in 0..WIDTH {
                let (result, is_good) = work(a[lane], b[lane], c[lane]);
                (results[lane], failures[lane]) = (result, failures[lane] | mask(!is_good).to_bits());
            }
            if STORES {
                // SAFETY: the promise of `new`.
                unsafe { self.to.add(done).cast::<Chunk>().write(results) };
            }
            done = crate::heap::opaque((done + WIDTH) as u64) as usize;
        }
        if failures.iter().fold(0, |all, lane| all | lane) == 0 {
            return self.count;
        }
        std::hint::cold_path();
        let [a, b, c] = self.args;
        // SAFETY: the same.
        (0..self.count).take_while(|&lane| unsafe { work(a.get(lane), b.get(lane), c.get(lane)).1 }).count() / WIDTH
            * WIDTH
    }

    #[inline(always)]
    fn one_by_one(self, work: impl Fn(f64, f64) -> Option<f64>) -> usize {
        for lane in 0..self.count {
            // SAFETY: the promise of `new`.
            unsafe {
                let Some(result) = work(self.args[0].get(lane), self.args[1].get(lane)) else {
                    return lane / WIDTH * WIDTH;
                };
                self.to.add(lane).write(result);
            }
        }
        self.count
    }

    #[inline(always)]
    fn carry(self, mut carried: f64, next: impl Fn(f64, [f64; 3]) -> (f64, bool)) -> usize {
        for lane in 0..self.count {
            // SAFETY: the promise of `new`.
            let (after, is_good) = unsafe {
                self.to.add(lane).write(carried);
                next(carried, [self.args[0].get(lane), self.args[1].get(lane), self.args[2].get(lane)])
            };
            if !is_good {
                return lane / WIDTH * WIDTH;
            }
            carried = after;
        }
        // SAFETY: the same.
        unsafe { self.to.add(self.count).write(carried) };
        self.count
    }

    /// Carries an extreme. Far into a long row it seldom changes, so a whole chunk is first asked whether it `stays`.
    #[inline(always)]
    fn extreme(mut self, mut carried: f64, stays: impl Fn(f64, f64) -> bool, next: impl Fn(f64, f64) -> f64) -> usize {
        let mut done = 0;
        while done < self.count {
            let ([chunk, ..], to) = (self.take(), self.to.wrapping_add(done));
            if self.count > 64 && chunk.iter().fold(true, |all, &lane| all & stays(carried, lane)) {
                // SAFETY: the promise of `new`.
                unsafe { to.cast::<Chunk>().write([carried; WIDTH]) };
            } else if chunk.iter().fold(false, |any, lane| any | lane.is_nan()) {
                break;
            } else {
                let before = chunk.map(|lane| {
                    let after = next(carried, lane);
                    std::mem::replace(&mut carried, after)
                });
                // SAFETY: the same.
                unsafe { to.cast::<Chunk>().write(before) };
            }
            done += WIDTH;
        }
        // SAFETY: the same.
        unsafe { self.to.add(done).write(carried) };
        done
    }
}
