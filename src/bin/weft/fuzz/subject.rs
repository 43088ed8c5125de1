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

/// The kinds of thing that can be found. A program is shrunk only to one of the same kind.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Symptom {
    Difference,
    Crash,
    Hang,
    /// Weft's own front end refused the program.
    Refusal,
}

/// Something that should not happen.
#[derive(Clone, Serialize, Deserialize)]
pub struct Finding {
    pub symptom: Symptom,
    /// What was running, such as `the optimised VM`.
    pub culprit: String,
    pub detail: String,
}

impl Finding {
    pub fn refusal(error: &weft::Error) -> Self {
        Self { symptom: Symptom::Refusal, culprit: "the front end".into(), detail: error.to_string() }
    }

    pub fn hang(culprit: &str, timeout: Duration) -> Self {
        Self { symptom: Symptom::Hang, culprit: culprit.into(), detail: format!("still running after {timeout:?}") }
    }

    pub fn crash(culprit: &str, status: ExitStatus) -> Self {
        Self { symptom: Symptom::Crash, culprit: culprit.into(), detail: status.to_string() }
    }

    /// Adds the start of what a process wrote to its standard error.
    pub fn with_errors(mut self, path: &Path) -> Self {
        let mut bytes = Vec::new();
        // The finding stands without them.
        let _ = std::fs::File::open(path).and_then(|file| file.take(1 << 10).read_to_end(&mut bytes));
        for line in String::from_utf8_lossy(&bytes).lines().filter(|line| !line.is_empty()).take(4) {
            self.detail += &format!("\n  stderr: {line}");
        }
        self
    }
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
