//! Counts the elements and bytes that the engines' data structures move or pass over, so that tests can tell how a cost
//! grows without a clock. Outside the tests it does nothing.

#[cfg(test)]
thread_local! {
    static SPENT: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Counts so many elements or bytes.
#[inline(always)]
#[cfg_attr(not(test), expect(unused_variables))]
pub fn spend(units: usize) {
    #[cfg(test)]
    SPENT.set(SPENT.get() + units);
}

/// What `work` spends.
#[cfg(test)]
pub fn of(work: impl FnOnce()) -> usize {
    let before = SPENT.get();
    work();
    SPENT.get() - before
}
