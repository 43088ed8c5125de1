//! A run of many programs: the jobs and their progress.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use weft::fuzz::Coverage;

use super::findings::{Case, Findings};
use super::series::Series;
use super::subject::{Finding, Subject, Verdict};
use super::summary::Summary;
use super::{Args, FOUND};
use crate::{Console, INTERRUPTED, Outcome};

/// How often progress is drawn on a terminal.
const DRAW_PERIOD: Duration = Duration::from_millis(200);
/// How often it is written anywhere else.
const LOG_PERIOD: Duration = Duration::from_secs(10);

static CTRL_C: AtomicBool = AtomicBool::new(false);

pub struct Campaign<'a> {
    args: &'a Args,
    series: Series,
    console: &'a Console,
    summary: Summary,
    next_case: AtomicU64,
    stopped: AtomicBool,
    findings: Mutex<Findings>,
    /// For each case that is being shrunk, its first size and its present one.
    shrinking: Mutex<BTreeMap<u64, (usize, usize)>>,
    bar: ProgressBar,
}

impl<'a> Campaign<'a> {
    pub fn new(args: &'a Args, series: Series, console: &'a Console) -> Self {
        let style = ProgressStyle::with_template("{bar:24} {wide_msg}").expect("the template is well formed");
        let bar = ProgressBar::new(1000).with_style(style);
        Self {
            args,
            series,
            console,
            summary: Summary::new(),
            next_case: 0.into(),
            stopped: false.into(),
            findings: Mutex::default(),
            shrinking: Mutex::default(),
            bar,
        }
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

        let (sender, results) = mpsc::channel();
        let coverage = std::thread::scope(|threads| {
            for sender in std::iter::repeat_n(sender, jobs) {
                threads.spawn(move || _ = sender.send(self.job()));
            }
            let outcome = self.watch(&results);
            self.stopped.store(true, Ordering::Relaxed);
            self.bar.finish_and_clear();
            outcome
        })?;
        let findings = lock(&self.findings);
        self.console.print(self.summary.closing(
            findings.count(),
            findings.repeats,
            &coverage,
            self.args.all_handlers,
        ))?;
        Ok(match (findings.count(), CTRL_C.load(Ordering::Relaxed)) {
            (1.., _) => FOUND,
            (0, true) => INTERRUPTED,
            (0, false) => 0,
        })
    }

    /// Shows progress until every job is done.
    fn watch(&self, results: &mpsc::Receiver<weft::Result<Coverage>>) -> weft::Result<Coverage> {
        let (mut coverage, mut logged) = (Coverage::default(), Instant::now());
        loop {
            match results.recv_timeout(DRAW_PERIOD) {
                Ok(result) => {
                    for (kind, handlers) in result? {
                        let merged = coverage.entry(kind).or_default();
                        handlers.into_iter().for_each(|(name, ran)| *merged.entry(name).or_default() |= ran);
                    }
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(coverage),
            }
            self.bar.set_position((1000.0 * self.share_done()) as u64);
            self.bar.set_message(self.progress());
            if self.bar.is_hidden() && logged.elapsed() >= LOG_PERIOD {
                self.console.note(self.bar.message() + "\n");
                logged = Instant::now();
            }
        }
    }

    fn progress(&self) -> String {
        let mut line = self.summary.progress(lock(&self.findings).count());
        if let Some((first, present)) = lock(&self.shrinking).values().next() {
            line += &format!("; shrinking one of {first} bytes, now {present}");
        }
        line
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

    fn job(&self) -> weft::Result<Coverage> {
        let mut subject = self.args.subject()?;
        let mut cases = self.take_cases(subject.batch_size());
        while !cases.is_empty() && self.goes_on() {
            let verdicts = subject.test_some(self.series, cases.clone(), self.args.timeout)?;
            for (verdict, number) in verdicts.into_iter().zip(&mut cases) {
                self.summary.count(&verdict);
                if let Verdict::Found(finding) = verdict {
                    self.follow_up(&mut *subject, number, finding)?;
                    subject.widen();
                }
            }
            if cases.is_empty() {
                cases = self.take_cases(subject.batch_size());
            }
        }
        Ok(subject.coverage())
    }

    /// Shrinks, reports and saves a finding, unless it repeats an earlier one.
    fn follow_up(&self, subject: &mut dyn Subject, number: u64, finding: Finding) -> weft::Result<()> {
        let (program, timeout) = (self.series.program(number), self.args.timeout);
        let finding = subject.narrow(&program, finding, timeout)?;
        if lock(&self.findings).has_message_of(&finding) {
            return Ok(());
        }
        if self.bar.is_hidden() && lock(&self.findings).count() == 0 {
            self.console.note(format!("Program {number} shows something. Shrinking it...\n"));
        }
        let (name, first_size) = (format!("{}-{}-{number}", program.language, self.series.seed), program.main.len());
        let case = Case::investigate(name, program, finding, (subject, timeout), |size| {
            lock(&self.shrinking).insert(number, (first_size, size));
            !self.is_stopped()
        });
        lock(&self.shrinking).remove(&number);
        let (mut findings, most) = (lock(&self.findings), self.args.max_findings.get());
        // Ctrl-C also ends the command of `--against`, which is no crash of its own.
        if (case.was_shrunk() || !self.is_stopped()) && findings.count() < most && findings.add(&case) {
            self.stopped.fetch_or(findings.count() == most, Ordering::Relaxed);
            self.bar.suspend(|| self.console.print(format!("\n{}", case.report(self.args))))?;
            case.save(self.args)?;
        }
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
