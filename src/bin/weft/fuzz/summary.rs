//! The figures of a campaign.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::HumanCount;
use weft::fuzz::Coverage;

use super::subject::Verdict;

/// The width that the list of handlers is wrapped to.
const LINE_WIDTH: usize = 100;
/// A list this long would push the findings off the screen.
const MAX_LISTED: usize = 60;

/// Counts that every job adds to.
pub struct Summary {
    started: Instant,
    programs: AtomicU64,
    finished: AtomicU64,
    failed: AtomicU64,
    set_aside: AtomicU64,
}

impl Summary {
    pub fn new() -> Self {
        Self { started: Instant::now(), programs: 0.into(), finished: 0.into(), failed: 0.into(), set_aside: 0.into() }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn count(&self, verdict: &Verdict) {
        self.programs.fetch_add(1, Ordering::Relaxed);
        let counter = match verdict {
            Verdict::Finished => &self.finished,
            Verdict::Failed => &self.failed,
            Verdict::SetAside => &self.set_aside,
            Verdict::Found(_) => return,
        };
        counter.fetch_add(1, Ordering::Relaxed);
    }

    /// One line on how it is going.
    pub fn progress(&self, findings: usize) -> String {
        format!("{}, {} finished, {findings} found", self.pace(), self.share(&self.finished))
    }

    /// The report that ends a campaign.
    pub fn closing(&self, findings: usize, repeats: u64, coverage: &Coverage, all_handlers: bool) -> String {
        let [finished, failed, set_aside] =
            [&self.finished, &self.failed, &self.set_aside].map(|count| self.share(count));
        let found = match findings {
            0 => "Nothing found.".into(),
            1 => "1 finding.".into(),
            _ => format!("{findings} findings."),
        };
        let found = match repeats {
            0 => found,
            1 => format!("{found} 1 more program seems to show the same."),
            _ => format!("{found} {repeats} more programs seem to show the same."),
        };
        let handlers: String = coverage.iter().map(|(kind, names)| describe(kind, names, all_handlers)).collect();
        let pace = self.pace();
        format!(
            "\nRan {pace}.\n{finished} finished, {failed} failed as they should, {set_aside} set aside.\n{handlers}{found}\n"
        )
    }

    fn pace(&self) -> String {
        let (programs, seconds) = (self.programs.load(Ordering::Relaxed), self.elapsed().as_secs_f64());
        let (rate, plural) = (HumanCount((programs as f64 / seconds) as u64), if programs == 1 { "" } else { "s" });
        format!("{} program{plural} in {seconds:.1} s ({rate} a second)", HumanCount(programs))
    }

    fn share(&self, count: &AtomicU64) -> String {
        let programs = self.programs.load(Ordering::Relaxed).max(1);
        format!("{:.1}%", 100.0 * count.load(Ordering::Relaxed) as f64 / programs as f64)
    }
}

/// Says which handlers of one kind never ran.
fn describe(kind: &str, handlers: &BTreeMap<String, bool>, in_full: bool) -> String {
    let idle: Vec<&String> = handlers.iter().filter(|(_, ran)| !**ran).map(|(name, _)| name).collect();
    let (all, count) = (HumanCount(handlers.len() as u64), HumanCount(idle.len() as u64));
    let mut text = match idle.len() {
        0 => return format!("All {all} {kind} ran.\n"),
        MAX_LISTED.. if !in_full => return format!("Of {all} {kind}, {count} never ran; --all-handlers lists them.\n"),
        _ => format!("Of {all} {kind}, {count} never ran:"),
    };
    let mut column = LINE_WIDTH;
    for name in idle {
        if column + name.len() + 2 > LINE_WIDTH {
            text.push('\n');
            column = 0;
        }
        text += &format!("  {name}");
        column += name.len() + 2;
    }
    text + "\n"
}
