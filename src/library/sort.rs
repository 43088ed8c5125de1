//! Sorting with a comparison that is costly, may fail, and need not be consistent.

use super::Fault;

/// The longest stretch that is sorted by insertion.
const SHORT: usize = 16;

/// Sorts stably by `less`, with close to the fewest comparisons possible. Whatever `less` answers, the items end up
/// in some order with none lost; but if it fails, they are only fit to be dropped.
pub fn merge_sort<V: Clone>(items: &mut [V], mut less: impl FnMut(&V, &V) -> Result<bool, Fault>) -> Result<(), Fault> {
    sort(items, &mut Vec::new(), &mut less)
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
