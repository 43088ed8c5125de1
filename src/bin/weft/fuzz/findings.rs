//! What is done with a finding: it is shrunk, told apart from the earlier ones, and saved.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use weft::fuzz::{Program, features, shrink};

use super::Args;
use super::subject::{Cause, Finding, Subject, Symptom, Verdict};

/// How long one finding may be shrunk for.
const SHRINKING_TIME: Duration = Duration::from_secs(30);
/// While a hang is shrunk, each try gets this share of the timeout, since every good try uses all of it.
const HANG_TIMEOUT_SHARE: u32 = 20;
/// How many times running a finding must show again to count as steady.
const STEADY_TRIES: usize = 3;
/// How many tries the replay of one that does not is given.
const UNSTEADY_TRIES: usize = 50;
/// How many lines of a program a report shows.
const LISTED_LINES: usize = 60;

/// A program that showed something.
pub struct Case {
    /// What its directory is called.
    name: String,
    original: Program,
    shrunk: Program,
    finding: Finding,
    is_steady: bool,
}

impl Case {
    /// A program that is small already.
    pub fn new(name: String, program: Program, finding: Finding) -> Self {
        Self { name, original: program.clone(), shrunk: program, finding, is_steady: true }
    }

    /// Shrinks a program to one with the same failure. `goes_on` hears of the size so far, and may end the search.
    pub fn investigate(
        name: String,
        original: Program,
        mut finding: Finding,
        (subject, timeout): (&mut dyn Subject, Duration),
        goes_on: impl Fn(usize) -> bool,
    ) -> Self {
        let is_hang = finding.symptom == Symptom::Hang;
        let (quick, checks) = if is_hang { (timeout / HANG_TIMEOUT_SHARE, 1) } else { (timeout, STEADY_TRIES) };
        let mut recurrence = |program: &Program, timeout| match subject.test(program, timeout) {
            Ok(Verdict::Found(again)) if finding.is_kept_by(&again) => Some(again),
            _ => None,
        };
        let (started, mut size) = (Instant::now(), original.main.len());
        // Nearly any cut of a refused program is refused as well, for some other reason.
        let is_worth_shrinking = finding.symptom != Symptom::Refusal;
        let shrunk = shrink(original.clone(), |program| {
            let may_try = is_worth_shrinking && started.elapsed() < SHRINKING_TIME && goes_on(size);
            let recurs = may_try.then(|| recurrence(program, quick).is_some())?;
            size = if recurs { program.main.len() } else { size };
            Some(recurs)
        });
        let seen = Vec::from_iter((0..checks).filter_map(|_| recurrence(&shrunk, timeout)));
        let is_steady = seen.len() == checks;
        // A slow program passes for a hang under the short timeout.
        let shrunk = if is_hang && !is_steady { original.clone() } else { shrunk };
        finding = seen.into_iter().next().unwrap_or(finding);
        Self { name, original, shrunk, finding, is_steady }
    }

    pub fn was_shrunk(&self) -> bool {
        self.shrunk != self.original
    }

    /// What is said of it, on the screen and in its directory.
    pub fn report(&self, args: &Args) -> String {
        let mut report = self.finding.to_string();
        if !self.is_steady {
            report += "\n  It does not happen every time.";
        }
        report += &format!("\n\n{}", listing(&self.shrunk));
        if let Some(rewritten) = self.shrunk.rewritten().filter(|_| self.finding.culprit.contains("rewritten")) {
            report += &format!("\nRewritten:\n\n{}", listing(&rewritten));
        }
        let replay = args.replay_command(&args.out.join(&self.name).join(self.shrunk.file_name()));
        let tries = if self.is_steady { String::new() } else { format!(" --tries {UNSTEADY_TRIES}") };
        report + &format!("\nReplay: {replay}{tries}\n")
    }

    pub fn save(&self, args: &Args) -> weft::Result<()> {
        let directory = args.out.join(&self.name);
        let save = || {
            self.shrunk.save(&directory)?;
            self.original.save(&directory.join("original"))?;
            self.shrunk.rewritten().map(|rewritten| rewritten.save(&directory.join("rewritten"))).transpose()?;
            std::fs::write(directory.join("report.txt"), self.report(args))
        };
        save().map_err(|error| {
            let message = format!("Cannot write to '{}': {error}.", directory.display());
            weft::Error::new(weft::ErrorKind::Io(error.kind()), message)
        })
    }
}

fn listing(program: &Program) -> String {
    let text = program.to_string();
    let mut lines = text.lines();
    let shown: String = lines.by_ref().take(LISTED_LINES).map(|line| format!("    {line:.200}\n")).collect();
    match lines.count() {
        0 => shown,
        more => format!("{shown}    ... and {more} more lines\n"),
    }
}

/// The findings so far, of which each stands for one bug as far as can be told.
#[derive(Default)]
pub struct Findings {
    known: Vec<(Cause, BTreeSet<String>)>,
    /// How many more programs showed one of them.
    pub repeats: u64,
}

impl Findings {
    pub fn count(&self) -> usize {
        self.known.len()
    }

    /// Counts a finding as a repeat if its message alone shows that it is one, so that it need not be shrunk.
    pub fn has_message_of(&mut self, finding: &Finding) -> bool {
        let is_known = matches!(finding.cause, Cause::Message(_)) && self.known.iter().any(|it| it.0 == finding.cause);
        self.repeats += u64::from(is_known);
        is_known
    }

    /// Counts a shrunk case, and says whether it is new. It is not if it has much the same features as an earlier one.
    pub fn add(&mut self, case: &Case) -> bool {
        if self.has_message_of(&case.finding) {
            return false;
        }
        let (cause, used) = (&case.finding.cause, features(&case.shrunk));
        let explains = |(known_cause, known): &(Cause, BTreeSet<String>)| {
            let (shared, all) = (known.intersection(&used).count(), known.union(&used).count());
            // One bug may have any symptom, so that counts only where the features say little.
            let is_alike = shared > 0 && (shared == known.len() || 2 * shared > all);
            is_alike || known_cause == cause && shared == known.len().min(used.len())
        };
        let is_new = !self.known.iter().any(explains);
        self.repeats += u64::from(!is_new);
        self.known.extend(is_new.then(|| (cause.clone(), used)));
        is_new
    }
}
