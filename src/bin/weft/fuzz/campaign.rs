//! A run of many programs: the jobs, their progress, and what is done with a finding.

use std::collections::HashSet;
use std::num::NonZero;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use weft::fuzz::{Coverage, Program, shrink};

use super::series::Series;
use super::subject::{Finding, Subject, Symptom, Verdict};
use super::summary::Summary;
use super::{Args, FOUND};
use crate::{Console, Outcome};

/// How long one finding may be shrunk for.
const SHRINKING_TIME: Duration = Duration::from_secs(30);
/// While a hang is shrunk, each try gets this share of the timeout, since every good try uses all of it.
const HANG_TIMEOUT_SHARE: u32 = 20;
/// How often progress is drawn on a terminal.
const DRAW_PERIOD: Duration = Duration::from_millis(200);
/// How often it is written anywhere else.
const LOG_PERIOD: Duration = Duration::from_secs(10);
/// The exit status after Ctrl-C, unless something was found.
const INTERRUPTED: u8 = crate::INTERRUPTED;

static CTRL_C: AtomicBool = AtomicBool::new(false);

/// What a job tells the main thread.
enum Event {
    Found(Box<Case>),
    Done(weft::Result<Coverage>),
}

/// A program that showed something.
struct Case {
    number: u64,
    original: Program,
    shrunk: Program,
    finding: Finding,
}

pub struct Campaign<'a> {
    args: &'a Args,
    series: Series,
    console: &'a Console,
    summary: Summary,
    next_case: AtomicU64,
    stopped: AtomicBool,
    bar: ProgressBar,
}

impl<'a> Campaign<'a> {
    pub fn new(args: &'a Args, series: Series, console: &'a Console) -> Self {
        let style = ProgressStyle::with_template("{bar:24} {wide_msg}").expect("the template is well formed");
        let bar = ProgressBar::new(1000).with_style(style);
        Self { args, series, console, summary: Summary::new(), next_case: 0.into(), stopped: false.into(), bar }
    }

    pub fn run(&self) -> Outcome {
        // If there can be no handler, Ctrl-C still ends the process in the system's own way.
        let _ = ctrlc::set_handler(|| CTRL_C.store(true, Ordering::Relaxed));
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let jobs = self.args.jobs.map_or_else(cores, |jobs| jobs.get().into());
        let subject = self.args.against.as_ref().map_or("the VM".into(), |command| format!("'{}'", command.text));
        let languages = self.args.language().map_or("all languages", |language| language.title());
        self.console
            .note(format!("Comparing {subject} with the reference in {languages}, with --seed {}\n", self.series.seed));

        let (sender, events) = mpsc::channel();
        let (findings, coverage) = std::thread::scope(|threads| {
            for sender in std::iter::repeat_n(sender, jobs) {
                threads.spawn(move || _ = sender.send(Event::Done(self.job(&sender))));
            }
            let outcome = self.watch(&events);
            self.stopped.store(true, Ordering::Relaxed);
            self.bar.finish_and_clear();
            outcome
        })?;
        self.console.print(self.summary.closing(findings, &coverage, self.args.all_handlers))?;
        Ok(match (findings, CTRL_C.load(Ordering::Relaxed)) {
            (1.., _) => FOUND,
            (0, true) => INTERRUPTED,
            (0, false) => 0,
        })
    }

    /// Shows progress and saves findings until every job is done. Gives the number of findings.
    fn watch(&self, events: &mpsc::Receiver<Event>) -> weft::Result<(usize, Coverage)> {
        let (mut seen, mut coverage, mut logged) = (HashSet::new(), Coverage::default(), Instant::now());
        loop {
            match events.recv_timeout(DRAW_PERIOD) {
                Ok(Event::Found(case)) => {
                    if seen.len() < self.args.max_findings.get() && seen.insert(case.shrunk.clone()) {
                        self.bar.suspend(|| self.save(&case))?;
                    }
                    self.stopped.fetch_or(seen.len() == self.args.max_findings.get(), Ordering::Relaxed);
                }
                Ok(Event::Done(result)) => {
                    for (kind, handlers) in result? {
                        let merged = coverage.entry(kind).or_default();
                        handlers.into_iter().for_each(|(name, ran)| *merged.entry(name).or_default() |= ran);
                    }
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok((seen.len(), coverage)),
            }
            self.bar.set_position((1000.0 * self.share_done()) as u64);
            self.bar.set_message(self.summary.progress(seen.len()));
            if self.bar.is_hidden() && logged.elapsed() >= LOG_PERIOD {
                self.console.note(self.bar.message() + "\n");
                logged = Instant::now();
            }
        }
    }

    fn share_done(&self) -> f64 {
        match self.args.cases {
            Some(cases) => self.next_case.load(Ordering::Relaxed) as f64 / cases as f64,
            None => self.summary.elapsed().div_duration_f64(self.args.seconds),
        }
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed) || CTRL_C.load(Ordering::Relaxed)
    }

    /// Takes up to `count` cases that no job has had, if any are left.
    fn take_cases(&self, count: u64) -> Range<u64> {
        let first = self.next_case.fetch_add(count, Ordering::Relaxed);
        first..(first + count).min(self.args.cases.unwrap_or(u64::MAX))
    }

    fn goes_on(&self) -> bool {
        !self.is_stopped() && (self.args.cases.is_some() || self.summary.elapsed() < self.args.seconds)
    }

    fn job(&self, events: &Sender<Event>) -> weft::Result<Coverage> {
        let mut subject = self.args.subject()?;
        let mut cases = self.take_cases(subject.batch_size());
        while !cases.is_empty() && self.goes_on() {
            let verdicts = subject.test_some(self.series, cases.clone(), self.args.timeout)?;
            for (verdict, number) in verdicts.into_iter().zip(&mut cases) {
                self.summary.count(&verdict);
                let Verdict::Found(finding) = verdict else { continue };
                let case = self.investigate(&mut *subject, number, self.series.program(number), finding)?;
                // Ctrl-C also ends the command of `--against`, which is no crash of its own.
                if case.shrunk != case.original || !self.is_stopped() {
                    _ = events.send(Event::Found(Box::new(case)));
                }
            }
            if cases.is_empty() {
                cases = self.take_cases(subject.batch_size());
            }
        }
        Ok(subject.coverage())
    }

    fn investigate(
        &self,
        subject: &mut dyn Subject,
        number: u64,
        original: Program,
        finding: Finding,
    ) -> weft::Result<Case> {
        let timeout = self.args.timeout;
        let finding = subject.narrow(&original, finding, timeout)?;
        let quick = if finding.symptom == Symptom::Hang { timeout / HANG_TIMEOUT_SHARE } else { timeout };
        let mut recurrence = |program: &Program, timeout| match subject.test(program, timeout) {
            Ok(Verdict::Found(again)) if again.symptom == finding.symptom => Some(again),
            _ => None,
        };
        let started = Instant::now();
        // Nearly any cut of a refused program is refused as well, for some other reason.
        let is_worth_shrinking = finding.symptom != Symptom::Refusal && recurrence(&original, quick).is_some();
        let may_shrink = || is_worth_shrinking && started.elapsed() < SHRINKING_TIME && !self.is_stopped();
        let shrunk = shrink(original.clone(), |program| may_shrink() && recurrence(program, quick).is_some());
        let (shrunk, finding) = match recurrence(&shrunk, timeout) {
            Some(finding) => (shrunk, finding),
            None => {
                (original.clone(), Finding { detail: finding.detail + "\n  It does not happen every time.", ..finding })
            }
        };
        subject.widen();
        Ok(Case { number, original, shrunk, finding })
    }

    fn save(&self, case: &Case) -> weft::Result<()> {
        let directory = self.args.out.join(format!("{}-{}-{}", case.original.language, self.series.seed, case.number));
        let path = directory.join(case.shrunk.file_name());
        let listing: String = case.shrunk.to_string().lines().map(|line| format!("    {line}\n")).collect();
        let report = format!("{}\n\n{listing}\nReplay: {}\n", case.finding, self.args.replay_command(&path));
        self.console.print(format!("\n{report}"))?;
        let saved = case.shrunk.save(&directory).and_then(|_| case.original.save(&directory.join("original")));
        saved.and_then(|_| std::fs::write(directory.join("report.txt"), report)).map_err(|error| {
            weft::Error::new(
                weft::ErrorKind::Io(error.kind()),
                format!("Cannot write to '{}': {error}.", directory.display()),
            )
        })
    }
}
