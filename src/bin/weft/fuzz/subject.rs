//! What is under test, and what can come of giving it a program.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::process::ExitStatus;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use weft::fuzz::{Coverage, Program};

use super::series::Series;

/// Something that is compared with the reference.
pub trait Subject {
    /// Runs a program on both. An error is a failure of the harness, not of the subject.
    fn test(&mut self, program: &Program, timeout: Duration) -> weft::Result<Verdict>;

    /// How many cases it is worth giving to [`Subject::test_some`] at once.
    fn batch_size(&self) -> u64 {
        1
    }

    /// Tests the first of some cases, and as many more as suits it, but none after a finding.
    fn test_some(&mut self, series: Series, cases: Range<u64>, timeout: Duration) -> weft::Result<Vec<Verdict>> {
        Ok(vec![self.test(&series.program(cases.start), timeout)?])
    }

    /// Learns what it can about a finding. Until [`Subject::widen`], tests may then leave out what cannot show it.
    fn narrow(&mut self, _program: &Program, finding: Finding, _timeout: Duration) -> weft::Result<Finding> {
        Ok(finding)
    }

    /// Goes back to testing everything.
    fn widen(&mut self) {}

    /// Which of its parts have run.
    fn coverage(&mut self) -> Coverage {
        Coverage::default()
    }
}

/// The result of one test.
#[derive(Serialize, Deserialize)]
pub enum Verdict {
    /// Both ran to the end alike.
    Finished,
    /// Both failed alike.
    Failed,
    /// There is no one right result to compare with.
    SetAside,
    Found(Finding),
}

/// The kinds of thing that can be found.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Symptom {
    Difference,
    Crash,
    Hang,
    /// Weft's own front end refused the program.
    Refusal,
}

/// What tells one failure from another with the same symptom.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cause {
    /// A wrong value is printed.
    Value,
    /// Something with this name, which many bugs may share.
    Kind(String),
    /// An error with this message, less its names and numbers, is wrongly raised or wrongly missed.
    Message(String),
}

/// Something that should not happen.
#[derive(Clone, Serialize, Deserialize)]
pub struct Finding {
    pub symptom: Symptom,
    pub cause: Cause,
    /// What was running, such as `the optimised VM`.
    pub culprit: String,
    pub detail: String,
    /// The error that the program is meant to end with, if it is known to have one.
    pub own_error: Option<String>,
}

impl Finding {
    /// A finding whose cause is the gist of its first line.
    pub fn new(symptom: Symptom, culprit: &str, detail: String) -> Self {
        let cause = Cause::Kind(gist(detail.lines().next().unwrap_or_default()));
        Self { symptom, cause, culprit: culprit.into(), detail, own_error: None }
    }

    pub fn refusal(error: &weft::Error) -> Self {
        Self::new(Symptom::Refusal, "the front end", error.to_string())
    }

    pub fn hang(culprit: &str, timeout: Duration) -> Self {
        Self::new(Symptom::Hang, culprit, format!("still running after {timeout:?}"))
    }

    pub fn crash(culprit: &str, status: ExitStatus) -> Self {
        Self::new(Symptom::Crash, culprit, status.to_string())
    }

    /// Adds the start of what a process wrote to its standard error. If `is_cause`, its message becomes the cause.
    pub fn with_errors(mut self, path: &Path, is_cause: bool) -> Self {
        let mut bytes = Vec::new();
        // The finding stands without them.
        let _ = std::fs::File::open(path).and_then(|file| file.take(64 << 10).read_to_end(&mut bytes));
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.lines().filter(|line| !line.is_empty());
        self.detail.extend(lines.clone().take(4).map(|line| format!("\n  stderr: {line:.200}")));
        let message = match lines.find(|line| !gist(line).is_empty()) {
            // Python's message comes last, and that of Rust's panic second.
            Some(first) if first.starts_with("Traceback") => lines.next_back(),
            Some(first) if first.contains("panicked at") => lines.next(),
            first => first,
        };
        if let Some(message) = message.filter(|_| is_cause) {
            self.cause = Cause::Message(gist(message));
        }
        self
    }

    /// Whether what a smaller program shows is still this failure. The program may lose an error, but not gain one.
    pub fn is_kept_by(&self, other: &Self) -> bool {
        let gains_error = other.own_error.is_some() && other.own_error != self.own_error;
        self.symptom == other.symptom && self.cause == other.cause && !gains_error
    }
}

/// A message without the words that vary from one program to the next: numbers, paths and what is quoted.
pub fn gist(message: &str) -> String {
    let varies = |c: char| c.is_ascii_digit() || matches!(c, '/' | '\'' | '"');
    Vec::from_iter(message.split_whitespace().filter(|word| !word.contains(varies))).join(" ")
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symptom = match self.symptom {
            Symptom::Difference => "A difference",
            Symptom::Crash => "A crash",
            Symptom::Hang => "A hang",
            Symptom::Refusal => "A refusal",
        };
        write!(f, "{symptom} in {}: {}", self.culprit, self.detail)
    }
}
