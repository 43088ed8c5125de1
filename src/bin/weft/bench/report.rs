//! Everything that a run of the harness saw, in the shape in which it is saved.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::machine::{Build, Machine};
use super::stats::Ratio;
use super::suite::Size;

/// The name under which Weft itself is entered.
pub const WEFT: &str = "weft";

#[derive(Serialize, Deserialize)]
pub struct Report {
    /// The command line that made it.
    pub command: String,
    pub machine: Machine,
    pub weft: Build,
    pub peers: Vec<Interpreter>,
    pub size: Size,
    pub runs: u32,
    pub clock: Clock,
    pub trials: Vec<Trial>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Interpreter {
    pub name: String,
    pub version: Option<String>,
    /// Whether it compiles to machine code, which keeps it out of headlines and baselines.
    pub jit: bool,
}

/// Which time is compared.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Clock {
    /// From the start of the process to its end
    Wall,
    /// User and system time, which a busy machine disturbs less
    Cpu,
}

/// The results of one case.
#[derive(Serialize, Deserialize)]
pub struct Trial {
    #[serde(flatten)]
    pub subject: Subject,
    pub entries: Vec<Entry>,
}

/// What a case runs. Times can be compared only where all of this is the same.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subject {
    pub name: String,
    pub kind: Kind,
    pub size: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// One of the suite. Only these count towards means.
    Workload,
    /// A script that times starting up.
    Start,
    /// The user's own.
    Script,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub interpreter: String,
    #[serde(flatten)]
    pub result: Measurement,
}

/// One failed run discards every time of its entry.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measurement {
    Timed(Samples),
    Failed(Failure),
}

/// The times of each round, in seconds.
#[derive(Default, Serialize, Deserialize)]
pub struct Samples {
    pub wall: Vec<f64>,
    pub cpu: Vec<f64>,
    pub peak_bytes: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Failure {
    pub cause: Cause,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    WrongOutput,
    Crash,
    Timeout,
}

impl Report {
    /// How many times as fast as a peer Weft was, if both ran the trial without fault.
    pub fn ratio(&self, trial: &Trial, peer: &str) -> Option<Ratio> {
        let times = |name| Some(trial.entry(name)?.samples()?.times(self.clock));
        Some(Ratio::of_medians(times(peer)?, times(WEFT)?))
    }

    /// The peers without a JIT that were entered for a trial. The first is its yardstick.
    pub fn rivals<'a>(&'a self, trial: &'a Trial) -> impl Iterator<Item = &'a str> {
        self.peers.iter().filter(|peer| !peer.jit && trial.entry(&peer.name).is_some()).map(|peer| &*peer.name)
    }

    /// Each entry, with the trial that it belongs to.
    pub fn entries(&self) -> impl Iterator<Item = (&Trial, &Entry)> {
        self.trials.iter().flat_map(|trial| trial.entries.iter().map(move |entry| (trial, entry)))
    }
}

impl Trial {
    pub fn entry(&self, interpreter: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.interpreter == interpreter)
    }
}

impl Entry {
    pub fn samples(&self) -> Option<&Samples> {
        if let Measurement::Timed(samples) = &self.result { Some(samples) } else { None }
    }

    pub fn failure(&self) -> Option<&Failure> {
        if let Measurement::Failed(failure) = &self.result { Some(failure) } else { None }
    }
}

impl Samples {
    pub fn record(&mut self, wall: Duration, cpu: Duration) {
        // A kernel may charge a very short run nothing, and a ratio needs more than that.
        let seconds = |time: Duration| time.as_micros().max(1) as f64 / 1e6;
        self.wall.push(seconds(wall));
        self.cpu.push(seconds(cpu));
    }

    pub fn times(&self, clock: Clock) -> &[f64] {
        match clock {
            Clock::Wall => &self.wall,
            Clock::Cpu => &self.cpu,
        }
    }
}

impl Failure {
    pub fn new(cause: Cause, detail: String) -> Self {
        Self { cause, detail }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WrongOutput => "wrong output",
            Self::Crash => "crashed",
            Self::Timeout => "timed out",
        })
    }
}
