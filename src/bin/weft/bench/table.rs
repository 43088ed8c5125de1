//! A report as Markdown, padded so that it also reads well in a terminal.

use super::baseline::{Comparison, Verdict};
use super::report::{Clock, Kind, Measurement, Report, WEFT};
use super::stats::{self, Ratio};
use super::summary;

/// What the terminal shows: the details, then the conclusions.
pub fn terminal(report: &Report) -> String {
    paragraphs([details(report), means(report), verdicts(report)])
}

/// The page that `--out` saves: the conclusions, then the details.
pub fn page(report: &Report) -> String {
    let heading = |title: &str, body: String| if body.is_empty() { body } else { format!("## {title}\n\n{body}") };
    paragraphs([
        "# Benchmark results\n".into(),
        verdicts(report),
        "A speed is the peer's time divided by Weft's: above 1, Weft is faster. Intervals are at 95% confidence.\n"
            .into(),
        heading("Geometric means", means(report)),
        heading("Weft's speed on each program", overview(report)),
        heading("Times and memory", details(report)),
        heading("Setting", setting(report)),
    ])
}

pub fn changes(comparison: &Comparison) -> String {
    let percent = |factor: f64| format!("{:+.1}%", (factor - 1.0) * 100.0);
    let rows = comparison.changes.iter().map(|change| {
        let verdict = match comparison.verdict(change) {
            Verdict::Faster => "faster",
            Verdict::Unclear => "",
            Verdict::Regression => "REGRESSION",
        };
        let (before, now) = (times(change.before.value()), times(change.now.value()));
        let [factor, interval] = estimate(Some(change.factor()), percent);
        vec![change.name.clone(), change.peer.clone(), before, now, factor, interval, verdict.into()]
    });
    let skipped = &comparison.skipped;
    paragraphs([
        table(&["Program", "Peer", "Baseline", "Now", "Change", "95% interval", "Verdict"], 2, rows),
        if skipped.is_empty() { String::new() } else { format!("Not comparable: {}.\n", skipped.join(", ")) },
    ])
}

/// How the times were taken, in a few words.
pub fn method(report: &Report) -> String {
    let clock = if report.clock == Clock::Wall { "wall-clock" } else { "processor" };
    format!("Whole process, {clock} time, median of {}", report.runs)
}

/// A ratio as it is always shown.
pub fn times(ratio: f64) -> String {
    format!("{ratio:.2}×")
}

fn details(report: &Report) -> String {
    let rows = report.entries().map(|(trial, entry)| {
        let is_weft = entry.interpreter == WEFT;
        let mut row = vec![if is_weft { trial.subject.name.clone() } else { String::new() }, entry.interpreter.clone()];
        match &entry.result {
            Measurement::Timed(samples) => {
                let median = stats::median(samples.times(report.clock));
                row.push(if median < 0.1 { format!("{:.2} ms", median * 1e3) } else { format!("{median:.3} s") });
                row.push(format!("{:.1} MB", samples.peak_bytes as f64 / 1e6));
                row.extend(estimate(report.ratio(trial, &entry.interpreter).filter(|_| !is_weft), times));
            }
            Measurement::Failed(failure) => row.push(failure.cause.to_string()),
        }
        row
    });
    table(&["Program", "Interpreter", "Median", "Peak memory", "Weft's speed", "95% interval"], 2, rows)
}

fn overview(report: &Report) -> String {
    let peers = || report.peers.iter().map(|peer| &*peer.name);
    let rows = report.trials.iter().filter(|trial| trial.entries.len() > 1).map(|trial| {
        let cells = peers().map(|peer| match report.ratio(trial, peer) {
            Some(ratio) => times(ratio.value()),
            None if trial.entry(peer).is_some() => "failed".into(),
            None => String::new(),
        });
        std::iter::once(trial.subject.name.clone()).chain(cells).collect()
    });
    table(&std::iter::once("Program").chain(peers()).collect::<Vec<_>>(), 1, rows)
}

fn means(report: &Report) -> String {
    let rows = summary::means(report).into_iter().map(|mean| {
        let [value, interval] = estimate(mean.ratio, times);
        let value = if mean.ratio.is_some() { value } else { "failed".into() };
        vec![
            mean.group.into(),
            mean.peer.name.clone(),
            mean.workloads.to_string(),
            mean.losses.to_string(),
            value,
            interval,
        ]
    });
    table(&["Group", "Peer", "Workloads", "Losses", "Geometric mean", "95% interval"], 2, rows)
}

/// The headline, the failures and the warnings.
fn verdicts(report: &Report) -> String {
    let failures = report.entries().filter_map(|(trial, entry)| {
        let failure = entry.failure()?;
        Some(format!(
            "- FAILED: {} on {}: {}: {}\n",
            trial.subject.name, entry.interpreter, failure.cause, failure.detail
        ))
    });
    let warnings = summary::warnings(report).into_iter().map(|warning| format!("- Warning: {warning}\n"));
    paragraphs([
        summary::headline(report).map_or(String::new(), |line| line + "\n"),
        failures.chain(warnings).collect(),
    ])
}

fn setting(report: &Report) -> String {
    let known = |fact: &Option<String>| fact.clone().unwrap_or_else(|| "unknown".into());
    let (machine, weft) = (&report.machine, &report.weft);
    let processor = known(&machine.processor);
    let mut lines = vec![
        format!("Command: `{}`", report.command),
        format!("Method: {}", method(report).to_lowercase()),
        format!("Machine: {processor}, {}, {} threads, {}", machine.architecture, machine.threads, machine.system),
        format!("Weft: {}, commit {}, compiled by {}", weft.version, known(&weft.commit), known(&weft.compiler)),
    ];
    lines.extend(report.peers.iter().map(|peer| format!("Version of `{}`: {}", peer.name, known(&peer.version))));
    if report.trials.iter().any(|trial| trial.subject.kind == Kind::Start) {
        lines.push("The `start` programs count towards no mean.".into());
    }
    lines.iter().map(|line| format!("- {line}\n")).collect()
}

/// The cells for a ratio and its interval.
fn estimate(ratio: Option<Ratio>, show: impl Fn(f64) -> String) -> [String; 2] {
    let interval = ratio.and_then(Ratio::interval).map(|(low, high)| format!("{} to {}", show(low), show(high)));
    [ratio.map(|ratio| show(ratio.value())), interval].map(Option::unwrap_or_default)
}

fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

/// A table whose first `labels` columns are set to the left and the rest to the right; nothing if it has no rows.
fn table(headings: &[&str], labels: usize, rows: impl Iterator<Item = Vec<String>>) -> String {
    let escape = |cell: &str| cell.replace('|', "\\|").replace('\n', " ");
    let mut lines = vec![headings.iter().map(|heading| escape(heading)).collect::<Vec<_>>()];
    lines.extend(rows.map(|row| (0..headings.len()).map(|at| escape(row.get(at).map_or("", |cell| cell))).collect()));
    if lines.len() == 1 {
        return String::new();
    }
    let width = |at: usize| lines.iter().map(|line| line[at].chars().count()).fold(3, usize::max);
    let widths: Vec<usize> = (0..headings.len()).map(width).collect();
    let rule = widths.iter().enumerate().map(|(at, width)| "-".repeat(width - 1) + if at < labels { "-" } else { ":" });
    lines.insert(1, rule.collect());
    let pad = |(at, cell): (usize, &String)| {
        let fill = " ".repeat(widths[at] - cell.chars().count());
        if at < labels { format!("| {cell}{fill} ") } else { format!("| {fill}{cell} ") }
    };
    lines.iter().map(|line| line.iter().enumerate().map(pad).collect::<String>() + "|\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::json::tests::fixture;

    #[test]
    fn the_overview_shows_losses_and_failures() {
        let expected = "\
| Program         | luajit -joff |   clox | luajit (JIT) |
| --------------- | -----------: | -----: | -----------: |
| asharp/fib.lox  |        8.00× | failed |        0.25× |
| asharp/nbody.as |        0.50× |        |              |
| start/empty.as  |        0.50× |        |              |
";
        assert_eq!(overview(&fixture()), expected);
    }

    #[test]
    fn a_pipe_in_a_command_does_not_end_its_cell() {
        assert!(table(&["Peer"], 1, [vec!["a | b".into()]].into_iter()).ends_with("| a \\| b |\n"));
    }
}
