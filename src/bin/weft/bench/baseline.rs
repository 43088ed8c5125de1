//! Compares a run with a saved one. Machines differ and drift, so what is compared is Weft's ratio to a peer.

use super::report::{Kind, Report, Trial};
use super::stats::Ratio;

/// How one ratio, or the mean of them all, has moved.
pub struct Change {
    pub name: String,
    /// Empty for the mean.
    pub peer: String,
    pub before: Ratio,
    pub now: Ratio,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Faster,
    /// The noise or the tolerance could explain it.
    Unclear,
    Regression,
}

pub struct Comparison {
    pub changes: Vec<Change>,
    /// The trials that the saved run lacks, ran at another size, or shares no peer with.
    pub skipped: Vec<String>,
    /// The fraction by which a ratio may move without counting.
    tolerance: f64,
}

impl Comparison {
    pub fn new(saved: &Report, report: &Report, tolerance: f64) -> Self {
        let (mut changes, mut skipped, mut pooled) = (Vec::new(), Vec::new(), Vec::new());
        for trial in &report.trials {
            let Some(change) = Change::of(trial, saved, report) else {
                skipped.push(trial.subject.name.clone());
                continue;
            };
            if trial.subject.kind == Kind::Workload {
                pooled.push((change.before, change.now));
            }
            changes.push(change);
        }
        // The mean can show a small loss all round that no one workload can.
        let (before, now): (Vec<_>, Vec<_>) = pooled.into_iter().unzip();
        if let (2.., Some(before), Some(now)) = (now.len(), Ratio::geometric_mean(&before), Ratio::geometric_mean(&now))
        {
            changes.push(Change { name: "geometric mean".into(), peer: String::new(), before, now });
        }
        Self { changes, skipped, tolerance }
    }

    /// A change counts only if its whole interval lies beyond the tolerance.
    pub fn verdict(&self, change: &Change) -> Verdict {
        match change.factor().interval() {
            Some((_, high)) if high < 1.0 - self.tolerance => Verdict::Regression,
            Some((low, _)) if low > 1.0 + self.tolerance => Verdict::Faster,
            _ => Verdict::Unclear,
        }
    }

    /// Why the run fails, if it does. A comparison that could not have found a regression is no pass.
    pub fn complaint(&self) -> Option<&'static str> {
        if self.changes.iter().all(|change| change.factor().interval().is_none()) {
            return Some(
                "Nothing could be judged: both runs need the same workload, size and peer, and --runs 2 or more.",
            );
        }
        let regressed = self.changes.iter().any(|change| self.verdict(change) == Verdict::Regression);
        regressed.then_some("Weft is significantly slower than in the baseline.")
    }
}

impl Change {
    fn of(trial: &Trial, saved: &Report, report: &Report) -> Option<Self> {
        let earlier = saved.trials.iter().find(|earlier| earlier.subject == trial.subject)?;
        report.rivals(trial).find_map(|peer| {
            let (before, now) = (saved.ratio(earlier, peer)?, report.ratio(trial, peer)?);
            Some(Self { name: trial.subject.name.clone(), peer: peer.into(), before, now })
        })
    }

    /// Above 1 if Weft has gained on the peer.
    pub fn factor(&self) -> Ratio {
        self.now.over(self.before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::json::tests::{fixture, samples};

    /// The verdict on the first workload, when the times of Weft and of its peer are scaled round by round.
    fn verdict(weft: [f64; 3], peer: [f64; 3]) -> Verdict {
        let mut report = fixture();
        for (entry, factors) in [weft, peer].into_iter().enumerate() {
            samples(&mut report, 0, entry).wall.iter_mut().zip(factors).for_each(|(time, factor)| *time *= factor);
        }
        let comparison = Comparison::new(&fixture(), &report, 0.05);
        let verdict = comparison.verdict(&comparison.changes[0]);
        assert_eq!(comparison.complaint().is_some(), verdict == Verdict::Regression);
        verdict
    }

    #[test]
    fn only_a_clear_change_in_the_ratio_counts() {
        assert_eq!(verdict([1.3; 3], [1.0; 3]), Verdict::Regression);
        assert_eq!(verdict([0.7; 3], [1.0; 3]), Verdict::Faster);
        assert_eq!(verdict([2.0; 3], [2.0; 3]), Verdict::Unclear, "a slower machine");
        assert_eq!(verdict([1.03; 3], [1.0; 3]), Verdict::Unclear, "within the tolerance");
        assert_eq!(verdict([0.9, 1.3, 1.8], [1.0; 3]), Verdict::Unclear, "within the noise");
    }

    #[test]
    fn runs_at_different_sizes_are_not_compared() {
        let mut report = fixture();
        report.trials.iter_mut().for_each(|trial| trial.subject.size = Some(1));
        let comparison = Comparison::new(&fixture(), &report, 0.05);
        assert_eq!(comparison.skipped.len(), 3);
        assert!(comparison.complaint().unwrap().starts_with("Nothing could be judged"));
    }
}
