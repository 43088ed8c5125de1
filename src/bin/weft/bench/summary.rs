//! What follows from a report: geometric means, the headline, and reasons for doubt.

use super::report::{Clock, Interpreter, Kind, Report, Subject, Trial};
use super::stats::{self, Ratio};
use super::suite::Size;

/// The sets of workloads that have a mean, with the folder and the extensions of their programs. The first gives the
/// headline. A peer has a mean only where it ran a program with the first extension, so Lox alone does not pass for A#.
const GROUPS: [(&str, &str, &[&str]); 9] = [
    ("A#", "asharp/", &[".as", ".lox"]),
    ("Lox", "asharp/", &[".lox"]),
    ("A# numeric", "numeric/", &[".as"]),
    ("A# cliff", "cliffs/", &[".as"]),
    ("A# library", "library/", &[".as"]),
    ("CVM++", "cvm/", &[".cvm"]),
    ("Decaf", "decaf/", &[".decaf"]),
    ("Quartz", "quartz/", &[".qz"]),
    ("Scheme", "scheme/", &[".scm"]),
];

/// The [`stats::spread`] above which a series is noisy.
const NOISY_SPREAD: f64 = 0.05;
/// The share of its time on a processor below which a workload was kept waiting.
const STARVED_SHARE: f64 = 0.9;

/// Weft against one peer, over those workloads of one group that the peer can run.
pub struct Mean<'a> {
    pub group: &'static str,
    pub peer: &'a Interpreter,
    pub workloads: usize,
    /// How many of them Weft was slower on.
    pub losses: usize,
    /// There is none if any of them failed, since the mean of the rest could flatter.
    pub ratio: Option<Ratio>,
}

pub fn means(report: &Report) -> Vec<Mean<'_>> {
    let mut means = Vec::new();
    for (group, folder, extensions) in GROUPS {
        let is_member = |trial: &&Trial| {
            let Subject { name, kind, .. } = &trial.subject;
            *kind == Kind::Workload && name.starts_with(folder) && extensions.iter().any(|end| name.ends_with(end))
        };
        for peer in &report.peers {
            let trials = report.trials.iter().filter(is_member).filter(|trial| trial.entry(&peer.name).is_some());
            if !trials.clone().any(|trial| trial.subject.name.ends_with(extensions[0])) {
                continue;
            }
            let ratios: Vec<_> = trials.map(|trial| report.ratio(trial, &peer.name)).collect();
            let (workloads, losses) = (ratios.len(), ratios.iter().flatten().filter(|r| r.value() < 1.0).count());
            let ratio = ratios.into_iter().collect::<Option<Vec<_>>>().and_then(|all| Ratio::geometric_mean(&all));
            means.push(Mean { group, peer, workloads, losses, ratio });
        }
    }
    means
}

/// One sentence on the first mean that is not against a JIT.
pub fn headline(report: &Report) -> Option<String> {
    let Mean { group, peer, workloads, losses, ratio } = means(report).into_iter().find(|mean| !mean.peer.jit)?;
    let (value, plural) = (ratio?.value(), if workloads == 1 { "" } else { "s" });
    let losses = if losses == 0 { "none".into() } else { losses.to_string() };
    Some(format!(
        "Weft runs at {value:.2} times the speed of {} over {workloads} {group} workload{plural}, and is slower on {losses}.",
        peer.name
    ))
}

/// The reasons not to trust the figures.
pub fn warnings(report: &Report) -> Vec<String> {
    let (mut series, mut noisy, mut starved) = (0, 0, 0);
    for (trial, entry) in report.entries().filter(|(trial, _)| trial.subject.kind != Kind::Start) {
        let Some(samples) = entry.samples() else { continue };
        series += 1;
        noisy += usize::from(stats::spread(samples.times(report.clock)) > NOISY_SPREAD);
        // The user's own script may have reason to wait.
        let waited = stats::median(&samples.cpu) < STARVED_SHARE * stats::median(&samples.wall);
        starved += usize::from(waited && trial.subject.kind == Kind::Workload && report.clock == Clock::Wall);
    }
    // A few bad series are to be expected among many, and their own intervals show it.
    let is_common = |count: usize| count * 5 > series;
    let percent = NOISY_SPREAD * 100.0;
    let warnings = [
        (report.weft.debug, "This is a debug build of Weft, many times slower than a release build.".into()),
        (report.size != Size::Full, "The workloads were cut short, so start-up weighs on these figures.".into()),
        (report.runs == 1, "One run gives no interval, and cannot show noise.".into()),
        (is_common(noisy), format!("The machine was noisy: {noisy} of {series} times varied by over {percent}%.")),
        (
            is_common(starved),
            format!("The machine was busy: {starved} of {series} times include waits for a processor."),
        ),
    ];
    warnings.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::json::tests::{fixture, samples};

    #[test]
    fn means_leave_out_start_up_and_are_withheld_after_a_failure() {
        let report = fixture();
        let show = |mean: &Mean| format!("{} {} {:.2?}", mean.group, mean.peer.name, mean.ratio.map(Ratio::value));
        let shown: Vec<_> = means(&report).iter().map(show).collect();
        let expected = [
            "A# luajit -joff Some(2.00)",
            "Lox luajit -joff Some(8.00)",
            "Lox clox None",
            "Lox luajit (JIT) Some(0.25)",
        ];
        assert_eq!(shown, expected);
    }

    #[test]
    fn a_workload_counts_only_in_the_groups_of_its_folder() {
        for (name, group) in [("numeric/heat.as", "A# numeric"), ("cliffs/sort_comparator.as", "A# cliff")] {
            let mut report = fixture();
            report.trials[1].subject.name = name.into();
            let means = means(&report);
            let against_luajit = means.iter().filter(|mean| mean.peer.name == "luajit -joff");
            let counts: Vec<_> = against_luajit.map(|mean| (mean.group, mean.workloads)).collect();
            assert_eq!(counts, [("Lox", 1), (group, 1)]);
        }
    }

    #[test]
    fn the_headline_counts_losses_and_ignores_a_jit() {
        let mut report = fixture();
        report.peers.rotate_right(1);
        let expected = "Weft runs at 2.00 times the speed of luajit -joff over 2 A# workloads, and is slower on 1.";
        assert_eq!(headline(&report).unwrap(), expected);
    }

    #[test]
    fn noise_and_waiting_are_warned_of() {
        let mut report = fixture();
        assert_eq!(warnings(&report), [""; 0]);
        for trial in 0..2 {
            samples(&mut report, trial, 0).wall = vec![3.0, 4.0, 5.0];
        }
        let expected = [
            "The machine was noisy: 2 of 5 times varied by over 5%.",
            "The machine was busy: 2 of 5 times include waits for a processor.",
        ];
        assert_eq!(warnings(&report), expected);
    }
}
