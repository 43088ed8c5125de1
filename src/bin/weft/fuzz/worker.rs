//! Weft's own VM as the subject. It runs in a worker: this same executable, which talks in lines of JSON.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;
use weft::fuzz::{CONFIGURATIONS, Comparer, Comparison, Coverage, Family, Program};

use super::series::Series;
use super::subject::{Finding, Subject, Symptom, Verdict};
use crate::Outcome;

/// A worker gets many cases at once, since on a busy machine each exchange takes far longer than a program does.
const BATCH_SIZE: u64 = 500;
/// It starts no more of them after this long, so that a campaign can end on time.
const BATCH_TIME: Duration = Duration::from_secs(1);
/// A large program gets this many times the timeout.
const LARGE_TIMEOUT_FACTOR: u32 = 6;
/// Where in the scratch directory its standard error goes.
const ERRORS_FILE: &str = "stderr";

#[derive(Serialize, Deserialize)]
enum Request {
    /// Answered with a [`Verdict`]. The configurations are positions in [`CONFIGURATIONS`].
    Test {
        language: String,
        main: String,
        module: String,
        family: u8,
        rewrite: Option<u32>,
        configurations: Range<usize>,
    },
    /// Answered as [`Subject::test_some`] is, with a line for each [`Verdict`] and then one for `None`.
    TestSome { series: Series, cases: Range<u64> },
    /// Answered with a [`Coverage`].
    Coverage,
}

/// The worker's side: answers requests until there are no more.
pub fn serve(scratch: PathBuf) -> Outcome {
    // Ctrl-C reaches all of a terminal's processes, and is for the campaign to act on.
    let _ = ctrlc::set_handler(|| {});
    let mut comparer = Comparer::new(scratch);
    let mut answers = io::stdout().lock();
    for line in io::stdin().lines() {
        match serde_json::from_str(&line?).map_err(io::Error::from)? {
            Request::Test { language, main, module, family, rewrite, configurations } => {
                let language = language.parse().map_err(io::Error::other)?;
                let family = Family::from_repr(family).ok_or_else(|| io::Error::other("unknown family"))?;
                let program = Program { language, main, module, family, rewrite };
                let comparison = comparer.compare(&program, CONFIGURATIONS.get(configurations).unwrap_or_default());
                send(&mut answers, &verdict(comparison))?;
            }
            Request::TestSome { series, cases } => {
                let started = Instant::now();
                for case in cases {
                    let verdict = verdict(comparer.compare(&series.program(case), CONFIGURATIONS));
                    send(&mut answers, &verdict)?;
                    if matches!(verdict, Verdict::Found(_)) || started.elapsed() >= BATCH_TIME {
                        break;
                    }
                }
                send(&mut answers, &None::<Verdict>)?;
            }
            Request::Coverage => send(&mut answers, &comparer.coverage())?,
        }
    }
    Ok(0)
}

fn verdict(comparison: Comparison) -> Verdict {
    match comparison {
        Comparison::Finished => Verdict::Finished,
        Comparison::Failed => Verdict::Failed,
        Comparison::Endless => Verdict::SetAside,
        Comparison::Refused(error) => Verdict::Found(Finding::refusal(&error)),
        Comparison::Differs { configuration, detail } => {
            Verdict::Found(Finding::new(Symptom::Difference, configuration, detail))
        }
    }
}

fn time_for(family: Family, timeout: Duration) -> Duration {
    timeout.saturating_mul(if family == Family::Large { LARGE_TIMEOUT_FACTOR } else { 1 })
}

fn send(stream: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    stream.write_all(&line)?;
    stream.flush()
}

/// The campaign's side. It starts a new process whenever the last has died.
pub struct Worker {
    process: Option<Process>,
    configurations: Range<usize>,
    scratch: TempDir,
}

impl Worker {
    pub fn new(scratch: TempDir) -> Self {
        Self { process: None, configurations: 0..CONFIGURATIONS.len(), scratch }
    }

    /// The answer to a request, or else how the worker failed to give one.
    fn ask<T: DeserializeOwned>(&mut self, request: &Request, timeout: Duration) -> io::Result<Result<T, Finding>> {
        let process = match &mut self.process {
            Some(process) => process,
            vacant => vacant.insert(Process::start(&self.scratch)?),
        };
        // If it has died, the missing answer says so.
        let _ = send(&mut process.requests, request);
        self.answer(timeout)
    }

    /// The next answer from a worker that has been asked something.
    fn answer<T: DeserializeOwned>(&mut self, timeout: Duration) -> io::Result<Result<T, Finding>> {
        let mut process = self.process.take().ok_or(io::ErrorKind::NotConnected)?;
        let culprit = match CONFIGURATIONS[self.configurations.clone()] {
            [] => "the front end or the reference",
            [ref only] => only.name,
            _ => "a worker",
        };
        Ok(match process.answers.recv_timeout(timeout) {
            Ok(line) => {
                self.process = Some(process);
                Ok(serde_json::from_str(&line)?)
            }
            Err(RecvTimeoutError::Timeout) => Err(Finding::hang(culprit, timeout)),
            Err(RecvTimeoutError::Disconnected) => Err(Finding::crash(culprit, process.child.wait()?)
                .with_errors(&self.scratch.path().join(ERRORS_FILE), true)),
        })
    }
}

impl Subject for Worker {
    fn test(&mut self, program: &Program, timeout: Duration) -> weft::Result<Verdict> {
        let Program { language, main, module, family, rewrite } = program.clone();
        let configurations = self.configurations.clone();
        let request = Request::Test {
            language: language.to_string(),
            main,
            module,
            family: family as u8,
            rewrite,
            configurations,
        };
        Ok(self.ask(&request, time_for(family, timeout))?.unwrap_or_else(Verdict::Found))
    }

    fn batch_size(&self) -> u64 {
        BATCH_SIZE
    }

    fn test_some(&mut self, series: Series, cases: Range<u64>, timeout: Duration) -> weft::Result<Vec<Verdict>> {
        let mut verdicts = Vec::new();
        let time = |done: usize| time_for(series.kind(cases.start + done as u64).1, timeout);
        let mut answer = self.ask(&Request::TestSome { series, cases: cases.clone() }, time(0))?;
        while let Ok(Some(verdict)) = answer {
            verdicts.push(verdict);
            answer = self.answer(time(verdicts.len()))?;
        }
        verdicts.extend(answer.err().map(Verdict::Found));
        Ok(verdicts)
    }

    /// Tries no configuration, and then each alone.
    fn narrow(&mut self, program: &Program, finding: Finding, timeout: Duration) -> weft::Result<Finding> {
        for end in 0..=CONFIGURATIONS.len() {
            self.configurations = end.saturating_sub(1)..end;
            if let Verdict::Found(finding) = self.test(program, timeout)? {
                return Ok(finding);
            }
        }
        self.widen();
        Ok(finding)
    }

    fn widen(&mut self) {
        self.configurations = 0..CONFIGURATIONS.len();
    }

    fn coverage(&mut self) -> Coverage {
        self.ask(&Request::Coverage, Duration::from_secs(5)).ok().and_then(Result::ok).unwrap_or_default()
    }
}

/// A running worker, which is ended when this is dropped.
struct Process {
    child: Child,
    requests: ChildStdin,
    answers: Receiver<String>,
}

impl Process {
    fn start(scratch: &TempDir) -> io::Result<Self> {
        let errors = File::create(scratch.path().join(ERRORS_FILE))?;
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["fuzz", "--worker"]).arg(scratch.path());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors).spawn()?;
        let (requests, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        // A read cannot time out, but a wait for a thread that reads can.
        let (sender, answers) = mpsc::channel();
        let process = Self { child, requests, answers };
        let relay = move || BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        std::thread::Builder::new().spawn(relay)?;
        Ok(process)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Either fails only if it has gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
