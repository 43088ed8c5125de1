//! The shape of a function's control flow: where jumps lead, what is in a loop, and where it may be cut.

use std::cell::OnceCell;

use smallvec::{SmallVec, smallvec};

use super::reads::{self, Reads};
use crate::bytecode::{Flow, Function, Op, Target, UNREACHABLE};
use crate::heap::Code;

/// A piece of top-level code ends at the first chance after this many instructions.
const PIECE_LENGTH: u32 = 2048;

/// What is known of one instruction.
#[derive(Clone, Copy, Default)]
pub struct Point {
    /// Whether a jump or a catch leads here.
    pub is_target: bool,
    /// Whether one leads here from this or a later instruction.
    pub is_loop_head: bool,
    /// Whether a catch leads here.
    pub is_landing: bool,
    /// Whether it may run more than once in one call.
    pub in_loop: bool,
    /// Whether a jump or a catch spans the gap before it, other than by leading just here from behind.
    is_spanned: bool,
}

/// The points of a function.
pub struct Outline {
    /// By instruction.
    pub points: Vec<Point>,
    reads: OnceCell<Vec<Reads>>,
    /// The slots that are assigned in a loop.
    varying: OnceCell<foldhash::HashSet<u32>>,
}

impl Outline {
    /// Surveys a function, in linear time.
    pub fn new(function: &Function) -> Self {
        let len = function.code.len();
        let mut points = vec![Point::default(); len];
        if function.catches.is_empty() && function.code.iter().all(|op| matches!(op.flow(), Flow::Onward | Flow::Leave))
        {
            return Self::of(points);
        }
        // How many loops, and how many spans, begin at each instruction, less those that have just ended.
        let mut changes: SmallVec<[(i32, i32); 32]> = smallvec![(0, 0); len + 1];
        let mut link = |first: usize, last: usize, target: Target| {
            let target = target.index();
            points[target].is_target = true;
            if target <= last {
                points[target].is_loop_head = true;
                changes[target].0 += 1;
                changes[last + 1].0 -= 1;
            }
            changes[first.min(target) + 1].1 += 1;
            changes[last.max(target) + 1].1 -= 1;
        };
        for (pc, op) in function.code.iter().enumerate() {
            if let Flow::Branch(target) | Flow::Jump(target) = op.flow() {
                link(pc, pc, target);
            }
        }
        let catches = function.catches.iter().filter(|catch| catch.start < catch.end);
        catches.clone().for_each(|catch| link(catch.start.index(), catch.end.index() - 1, catch.target));
        catches.for_each(|catch| points[catch.target.index()].is_landing = true);

        let (mut loops, mut spans) = (0, 0);
        for (point, change) in points.iter_mut().zip(&changes) {
            (loops, spans) = (loops + change.0, spans + change.1);
            (point.in_loop, point.is_spanned) = (loops > 0, spans > 0);
        }
        Self::of(points)
    }

    fn of(points: Vec<Point>) -> Self {
        Self { points, reads: OnceCell::new(), varying: OnceCell::new() }
    }

    /// What may be read from an instruction of its function on.
    pub fn reads(&self, code: &Code, pc: u32) -> Reads {
        self.reads.get_or_init(|| reads::analyse(code))[pc as usize]
    }

    /// Whether a loop of its function gives a slot a new value.
    pub fn varies(&self, code: &Code, slot: u32) -> bool {
        let assigned = |(pair, point): (&[Op], &Point)| match *pair {
            [value, Op::SetLocal(slot)] if point.in_loop && value != Op::GetLocal(slot) => Some(slot.0),
            _ => None,
        };
        let pairs = code.function().code.windows(2).zip(&self.points);
        self.varying.get_or_init(|| pairs.filter_map(assigned).collect()).contains(&slot)
    }

    /// The last place up to an instruction that nothing after it can get back past.
    pub fn last_cut(&self, pc: u32, depths: &[u32]) -> u32 {
        (0..=pc).rfind(|&pc| !self.points[pc as usize].is_spanned && depths[pc as usize] != UNREACHABLE).unwrap_or(0)
    }

    /// Where the piece of top-level code that starts at `start` ends: before the next statement with a loop in it, so
    /// that the loop is loaded when all that comes before it has run.
    pub fn end_of_piece(&self, start: u32, depths: &[u32]) -> u32 {
        let mut last_cut = start;
        for (pc, point) in (start..).zip(&self.points[start as usize..]) {
            if !point.is_spanned && depths[pc as usize] != UNREACHABLE {
                last_cut = pc;
            }
            if last_cut > start && (point.in_loop || pc - start >= PIECE_LENGTH) {
                return last_cut;
            }
        }
        self.points.len() as u32
    }
}

/// For each instruction, whether it runs at most once in one call.
pub fn once_only(function: &Function) -> Vec<bool> {
    Outline::new(function).points.iter().map(|point| !point.in_loop).collect()
}
