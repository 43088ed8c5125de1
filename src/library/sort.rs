//! Sorting with a comparison that is costly, may fail, and need not be consistent.

use super::{Fault, memory};

/// The longest stretch that is sorted by insertion. A script sees the comparisons, so it is the same at every scale.
const SHORT: usize = 16;

/// Sorts stably by `less`, with close to the fewest comparisons possible. Whatever `less` answers, the items end up
/// in some order with none lost; but if it fails, they are only fit to be dropped.
pub fn merge_sort<V: Clone>(items: &mut [V], mut less: impl FnMut(&V, &V) -> Result<bool, Fault>) -> Result<(), Fault> {
    let mut spare = memory::with_capacity(if items.len() > SHORT { items.len() / 2 } else { 0 })?;
    sort(items, &mut spare, &mut less)
}

fn sort<V: Clone>(
    items: &mut [V],
    spare: &mut Vec<V>,
    less: &mut impl FnMut(&V, &V) -> Result<bool, Fault>,
) -> Result<(), Fault> {
    if items.len() <= SHORT {
        return insertion_sort(items, less);
    }
    let middle = items.len() / 2;
    sort(&mut items[..middle], spare, less)?;
    sort(&mut items[middle..], spare, less)?;
    if !less(&items[middle], &items[middle - 1])? {
        return Ok(());
    }
    spare.clear();
    spare.extend_from_slice(&items[..middle]);
    let (mut left, mut right) = (0, middle);
    while left < middle && right < items.len() {
        let to = left + right - middle;
        if less(&items[right], &spare[left])? {
            items.swap(to, right);
            right += 1;
        } else {
            items[to] = spare[left].clone();
            left += 1;
        }
    }
    items[left + right - middle..right].clone_from_slice(&spare[left..]);
    Ok(())
}

fn insertion_sort<V>(items: &mut [V], less: &mut impl FnMut(&V, &V) -> Result<bool, Fault>) -> Result<(), Fault> {
    // While the items have been in order, one comparison with the last is likely to be enough.
    let mut in_order = true;
    for next in 1..items.len() {
        let (mut low, mut high) = (0, next);
        while low < high {
            let probe = if in_order { next - 1 } else { low.midpoint(high) };
            if less(&items[next], &items[probe])? {
                (high, in_order) = (probe, false);
            } else {
                low = probe + 1;
            }
        }
        items[low..=next].rotate_right(1);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Sorts by the first field, and counts the comparisons.
    fn sort_counting(items: &mut [(u8, usize)]) -> usize {
        let mut comparisons = 0;
        let less = |a: &(u8, usize), b: &(u8, usize)| {
            comparisons += 1;
            Ok(a.0 < b.0)
        };
        merge_sort(items, less).unwrap();
        comparisons
    }

    #[test]
    fn sorted_items_cost_one_comparison_each() {
        let mut items: Vec<_> = (0..=255).zip(0..).collect();
        assert_eq!(sort_counting(&mut items), 255);
    }

    #[test]
    fn the_first_failure_ends_the_sort() {
        let mut calls = 0;
        let result = merge_sort(&mut [0; 100], |_, _| {
            calls += 1;
            Err(Fault::new("no"))
        });
        assert_eq!((result.unwrap_err().message.as_str(), calls), ("no", 1));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn it_is_stable_and_frugal(keys in vec(0..40u8, 0..300)) {
            let mut items: Vec<_> = keys.into_iter().zip(0..).collect();
            let mut expected = items.clone();
            expected.sort();
            let bound = items.len() * items.len().next_power_of_two().ilog2() as usize;
            prop_assert!(sort_counting(&mut items) <= bound);
            prop_assert_eq!(items, expected);
        }

        #[test]
        fn no_answers_can_make_it_lose_an_item(length in 0..300usize, answers in vec(any::<bool>(), 1..50)) {
            let mut items: Vec<_> = (0..length).collect();
            let mut answers = answers.into_iter().cycle();
            merge_sort(&mut items, |_, _| Ok(answers.next() == Some(true))).unwrap();
            items.sort();
            prop_assert!(items.into_iter().eq(0..length));
        }
    }
}
