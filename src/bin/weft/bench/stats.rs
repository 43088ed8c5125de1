//! Medians, and ratios with confidence intervals.

use std::f64::consts::FRAC_PI_2;

/// The middle of some values, of which there is at least one.
pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2].midpoint(sorted[(sorted.len() - 1) / 2])
}

/// How much times vary, as a fraction of their size: the standard deviation of their logarithms.
pub fn spread(times: &[f64]) -> f64 {
    variance(&times.iter().map(|time| time.ln()).collect::<Vec<_>>()).sqrt()
}

/// The sample variance, or zero for a single value.
fn variance(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0)
}

/// An estimated ratio and its uncertainty. Both are kept as logarithms, in which noise is roughly symmetric.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    log: f64,
    variance: f64,
    /// The degrees of freedom behind `variance`; zero if it rests on a single run.
    freedom: f64,
}

impl Ratio {
    /// The ratio of the medians of two series that were timed in the same rounds. Its error comes from the ratios
    /// within each round, so a slow spell that hits both series does not widen it.
    pub fn of_medians(above: &[f64], below: &[f64]) -> Self {
        let rounds: Vec<f64> = above.iter().zip(below).map(|(above, below)| (above / below).ln()).collect();
        let count = rounds.len() as f64;
        // A median varies up to π/2 times as much as a mean does.
        let variance = FRAC_PI_2 * variance(&rounds) / count;
        Self { log: (median(above) / median(below)).ln(), variance, freedom: count - 1.0 }
    }

    /// The geometric mean of independent ratios, if there are any.
    pub fn geometric_mean(ratios: &[Self]) -> Option<Self> {
        let (product, count) = (Self::product(ratios), ratios.len() as f64);
        (count > 0.0).then(|| Self { log: product.log / count, variance: product.variance / count.powi(2), ..product })
    }

    /// This ratio divided by an independent one.
    pub fn over(self, other: Self) -> Self {
        Self::product(&[self, Self { log: -other.log, ..other }])
    }

    /// The best estimate.
    pub fn value(self) -> f64 {
        self.log.exp()
    }

    /// The bounds of the 95% confidence interval. A single run gives none.
    pub fn interval(self) -> Option<(f64, f64)> {
        (self.freedom > 0.0).then(|| {
            let margin = student_t(self.freedom) * self.variance.sqrt();
            ((self.log - margin).exp(), (self.log + margin).exp())
        })
    }

    /// Pools the degrees of freedom by the Welch–Satterthwaite equation.
    fn product(ratios: &[Self]) -> Self {
        let sum = |term: fn(&Self) -> f64| ratios.iter().map(term).sum::<f64>();
        let variance = sum(|ratio| ratio.variance);
        let least = ratios.iter().map(|ratio| ratio.freedom).fold(f64::INFINITY, f64::min);
        let freedom = if least == 0.0 || variance == 0.0 {
            least
        } else {
            variance.powi(2) / sum(|ratio| ratio.variance.powi(2) / ratio.freedom)
        };
        Self { log: sum(|ratio| ratio.log), variance, freedom }
    }
}

/// The 97.5th percentile of Student's t distribution. A table serves where the series expansion is poor.
fn student_t(freedom: f64) -> f64 {
    match freedom {
        ..2.0 => 12.706,
        ..3.0 => 4.303,
        ..4.0 => 3.182,
        _ => 1.96 + 2.372 / freedom + 2.823 / freedom.powi(2) + 2.556 / freedom.powi(3) + 1.589 / freedom.powi(4),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::Rng;
    use proptest::test_runner::{RngAlgorithm, TestRng};

    use super::*;

    #[track_caller]
    fn assert_near(actual: f64, expected: f64) {
        assert!((actual - expected).abs() < 2e-3, "{actual} is not {expected}");
    }

    #[test]
    fn the_median_ignores_an_outlier() {
        assert_eq!(median(&[3.0, 900.0, 1.0]), 3.0);
        assert_eq!(median(&[4.0, 1.0, 900.0, 2.0]), 3.0);
    }

    #[test]
    fn percentiles_match_the_published_table() {
        for (freedom, t) in [(1.0, 12.706), (4.0, 2.776), (9.0, 2.262), (30.0, 2.042), (120.0, 1.980)] {
            assert_near(student_t(freedom), t);
        }
    }

    #[test]
    fn a_slow_round_that_hits_both_leaves_the_interval_narrow() {
        let (low, high) = Ratio::of_medians(&[2.0, 6.0, 2.2], &[1.0, 3.0, 1.1]).interval().unwrap();
        assert_near(low, 2.0);
        assert_near(high, 2.0);
    }

    #[test]
    fn one_run_gives_no_interval_to_anything_that_rests_on_it() {
        let (once, twice) = (Ratio::of_medians(&[8.0], &[1.0]), Ratio::of_medians(&[0.4, 0.6], &[1.0, 1.0]));
        let mean = Ratio::geometric_mean(&[once, twice]).unwrap();
        assert_near(mean.value(), 2.0);
        assert_near(once.over(twice).value(), 16.0);
        assert_eq!((once.interval(), mean.interval(), twice.over(once).interval()), (None, None, None));
    }

    #[test]
    fn intervals_cover_the_truth_about_95_times_in_100() {
        let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
        let mut series = |time: f64| -> Vec<f64> {
            // Interference only ever adds time, and now and then a lot.
            (0..5).map(|_| time * (1.0 - 0.05 * (1.0 - f64::from(random.next_u32()) / 2f64.powi(32)).ln())).collect()
        };
        let ratios: Vec<Ratio> = (0..4000).map(|_| Ratio::of_medians(&series(1.5), &series(1.0))).collect();
        let means: Vec<Ratio> = ratios.chunks(8).filter_map(Ratio::geometric_mean).collect();
        for estimates in [ratios, means] {
            let intervals = estimates.iter().filter_map(|ratio| ratio.interval());
            let covered = intervals.filter(|(low, high)| (*low..*high).contains(&1.5)).count();
            let share = covered as f64 / estimates.len() as f64;
            assert!((0.93..0.995).contains(&share), "{share}");
        }
    }
}
