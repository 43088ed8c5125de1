//! Moves the rows of a strip to and from lists, and folds them into single values.

use super::lanes::{Chunk, Lanes, WIDTH, chunks};
use crate::load::typed::strips::Row;

/// Values that a plan names by their numbers. A short loop would spend a fifth of its time on checking those.
pub struct Table<T>(pub Box<[T]>);

impl<T: Clone> Table<T> {
    pub fn of(value: T, count: usize) -> Self {
        Self(vec![value; count].into())
    }
}

impl<T> std::ops::Index<usize> for Table<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, number: usize) -> &T {
        // SAFETY: invariant 12: a plan names only what it has, and the table was made with room for all of that.
        unsafe { self.0.get_unchecked(number) }
    }
}

impl<T> std::ops::IndexMut<usize> for Table<T> {
    #[inline(always)]
    fn index_mut(&mut self, number: usize) -> &mut T {
        // SAFETY: the same.
        unsafe { self.0.get_unchecked_mut(number) }
    }
}

/// The row of `count` elements that are `step` apart. Those that follow each other are left where they are.
///
/// # Safety
///
/// There must be so many elements, and a buffer for them.
#[inline(always)]
pub unsafe fn load(first: *const f64, step: isize, buffer: *mut f64, count: usize) -> Lanes {
    // SAFETY: the caller's promise.
    unsafe {
        match step {
            1 => return Lanes::at(first),
            0 => {
                buffer.cast::<Chunk>().write([first.read(); WIDTH]);
                return Lanes { step: 0, ..Lanes::at(buffer) };
            }
            -1 => chunks(count, |lane| {
                buffer.add(lane).cast::<Chunk>().write(reversed(first.sub(lane + WIDTH - 1).cast::<Chunk>().read()))
            }),
            _ => chunks(count, |lane| {
                let at = |offset: usize| first.offset((lane + offset) as isize * step).read();
                buffer.add(lane).cast::<Chunk>().write([at(0), at(1), at(2), at(3)]);
            }),
        }
    }
    Lanes::at(buffer)
}

/// Writes a row to `count` elements that are `step` apart.
///
/// # Safety
///
/// There must be so many lanes and elements.
#[inline(always)]
pub unsafe fn store(mut row: Lanes, first: *mut f64, step: isize, count: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        match step {
            1 => chunks(count, |lane| first.add(lane).cast::<Chunk>().write(row.take())),
            -1 => chunks(count, |lane| first.sub(lane + WIDTH - 1).cast::<Chunk>().write(reversed(row.take()))),
            _ => chunks(count, |lane| {
                row.take()
                    .into_iter()
                    .enumerate()
                    .for_each(|(offset, it)| first.offset((lane + offset) as isize * step).write(it));
            }),
        }
    }
}

#[inline(always)]
fn reversed([a, b, c, d]: Chunk) -> Chunk {
    [d, c, b, a]
}

/// The last lane of a test that is set.
///
/// # Safety
///
/// There must be so many lanes.
#[inline(always)]
pub unsafe fn last_set(mask: Lanes, count: usize) -> Option<usize> {
    // Without branches, since where the lane is cannot be foreseen.
    let mut end = count;
    while end > 0 {
        let (start, mut bits) = (end.saturating_sub(64), 0u64);
        let mut lanes = Lanes { start: mask.start.wrapping_byte_add(start / WIDTH * mask.step), ..mask };
        chunks(end - start, |lane| {
            // SAFETY: the caller's promise.
            let [a, b, c, d] = unsafe { lanes.take() }.map(|it| it.to_bits() >> 63);
            bits |= (a | b << 1 | c << 2 | d << 3) << lane;
        });
        if let Some(last) = bits.checked_ilog2() {
            return Some(start + last as usize);
        }
        end = start;
    }
    None
}

/// Adds rows to a number in the order of the turns.
///
/// # Safety
///
/// There must be so many lanes.
#[inline(always)]
pub unsafe fn ordered_sum(mut sum: f64, addends: &[Row], rows: &Table<Lanes>, count: usize) -> f64 {
    // SAFETY: the caller's promise.
    unsafe {
        if let &[row] = addends {
            let mut lanes = rows[row];
            chunks(count, |_| sum = lanes.take().iter().fold(sum, |sum, lane| sum + lane));
        } else {
            (0..count).for_each(|lane| addends.iter().for_each(|&row| sum += rows[row].get(lane)));
        }
    }
    sum
}

/// Adds rows of whole numbers in any order, if `first` is whole too and no order could pass the limit.
///
/// # Safety
///
/// There must be so many lanes.
#[inline(always)]
pub unsafe fn exact_sum(first: f64, addends: &[Row], rows: &Table<Lanes>, count: usize, limit: f64) -> Option<f64> {
    let (mut sums, mut sizes) = ([-0.0; WIDTH], [0.0; WIDTH]);
    for &row in addends {
        let mut lanes = rows[row];
        chunks(count, |_| {
            // SAFETY: the caller's promise.
            let chunk = unsafe { lanes.take() };
            (0..WIDTH).for_each(|lane| {
                (sums[lane], sizes[lane]) = (sums[lane] + chunk[lane], sizes[lane] + chunk[lane].abs())
            });
        });
    }
    let total = |[a, b, c, d]: Chunk| (a + c) + (b + d);
    (first.trunc() == first && first.abs() + total(sizes) <= limit).then(|| first + total(sums))
}
