//! `weft fuzz`.
//!
//! Each job generates programs and hands them to a [`Subject`], which runs them in another process, so that a crash or
//! a hang is a result like any other.

mod campaign;
mod findings;
mod other;
mod probe;
mod series;
mod subject;
mod summary;
mod worker;

use std::hash::{BuildHasher, RandomState};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use weft::Language;
use weft::fuzz::{Family, Program};

use crate::limits::parse_seconds;
use crate::script::language_parser;
use crate::{Console, Outcome};
use campaign::Campaign;
use other::Other;
use series::Series;
use subject::{Subject, Verdict};
use worker::Worker;

/// The exit status when something was found.
const FOUND: u8 = 1;
/// How many times a replay tries another implementation, which may not do the same twice.
const OTHER_TRIES: u32 = 10;

const EXAMPLES: &str = "Examples:
  weft fuzz                                  Test Weft's VM against its reference for a minute
  weft fuzz --lang scheme --cases 5000       The same, with 5,000 Scheme programs
  weft fuzz --against ./clox                 Test your own Lox interpreter
  weft fuzz --seed 7 --cases 1 --print       Look at a generated program

Exit status: 0 if nothing was found, 1 if something was.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The language of the programs [default: all, or lox with --against]
    #[arg(long, value_parser = language_parser(), ignore_case = true)]
    lang: Option<Language>,
    /// The kind of program: general, shapes, loops, large, memory, mutants, aimed or portable [default: all in turn, or portable with --against]
    #[arg(long, value_name = "NAME")]
    family: Option<Family>,
    /// How long to go on
    #[arg(long, value_name = "N", value_parser = parse_seconds, default_value = "60")]
    seconds: Duration,
    /// How many programs to run, in place of a time
    #[arg(long, value_name = "N", conflicts_with = "seconds")]
    cases: Option<u64>,
    /// Fixes the programs [default: a random one, which is shown]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// How many programs run at once [default: one for each core]
    #[arg(long, short, value_name = "J")]
    jobs: Option<NonZero<u16>>,
    /// Test this command instead of Weft's VM; it gets a program's path as its last argument
    #[arg(long, value_name = "COMMAND", value_parser = other::parse_command)]
    against: Option<other::CommandLine>,
    /// How long one program may run before that counts as a hang
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "5")]
    timeout: Duration,
    /// Where findings are saved
    #[arg(long, value_name = "DIR", default_value = "weft-findings", value_hint = clap::ValueHint::DirPath)]
    out: PathBuf,
    /// Stop after this many findings
    #[arg(long, value_name = "N", default_value = "5")]
    max_findings: NonZero<usize>,
    /// List every handler that never ran, however many there are
    #[arg(long)]
    all_handlers: bool,
    /// Test this one file, such as a saved finding
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seconds", "cases", "seed", "print"])]
    replay: Option<PathBuf>,
    /// With --replay, how many times to try for a finding that does not happen every time [default: 1, or 10 with --against]
    #[arg(long, value_name = "N", requires = "replay")]
    tries: Option<NonZero<u32>>,
    /// Print the programs and run nothing
    #[arg(long, requires = "cases")]
    print: bool,
    /// Serve a campaign over the standard streams, with this directory for scratch files
    #[arg(long, hide = true, exclusive = true)]
    worker: Option<PathBuf>,
}

impl Args {
    pub fn execute(self, console: &Console) -> Outcome {
        if let Some(scratch) = self.worker {
            return worker::serve(scratch);
        }
        if let Some(path) = &self.replay {
            return self.replay(path, console);
        }
        let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(0) % 1_000_000_000);
        let series =
            Series::new(seed, self.language(), self.family.or(self.against.is_some().then_some(Family::Portable)));
        if !self.print {
            if !self.keeps_conventions(console)? {
                return Ok(FOUND);
            }
            return Campaign::new(&self, series, console).run();
        }
        for case in 0..self.cases.unwrap_or_default() {
            let program = series.program(case);
            let comment = program.language.line_comment();
            console.print(format!("{comment} seed {seed}, case {case}\n{program}\n"))?;
        }
        Ok(0)
    }

    /// Probes another implementation, and reports and saves each convention that it breaks.
    fn keeps_conventions(&self, console: &Console) -> weft::Result<bool> {
        let (Some(command), Some(language)) = (&self.against, self.language()) else { return Ok(true) };
        let broken = probe::broken_conventions(&mut *self.subject()?, language, self.timeout)?;
        for (convention, case) in &broken {
            let name = &command.text;
            console.print(format!("'{name}' breaks a convention: it must {convention}.\n{}\n", case.report(self)))?;
            case.save(self)?;
        }
        if !broken.is_empty() {
            console.print("Nearly every program would show the same, so no more were run.\n")?;
        }
        Ok(broken.is_empty())
    }

    /// The one language to generate, if there is just one.
    fn language(&self) -> Option<Language> {
        self.lang.or(self.against.is_some().then_some(Language::Lox))
    }

    fn subject(&self) -> weft::Result<Box<dyn Subject>> {
        let scratch = tempfile::Builder::new().prefix("weft-fuzz-").tempdir()?;
        Ok(match &self.against {
            Some(command) => Box::new(Other::new(command.clone(), scratch)),
            None => Box::new(Worker::new(scratch)),
        })
    }

    /// The command that tests a saved program again.
    fn replay_command(&self, path: &Path) -> String {
        let quote = |word: &str| shlex::try_quote(word).map_or_else(|_| word.into(), String::from);
        let against = self.against.as_ref().map(|command| format!(" --against {}", quote(&command.text)));
        format!("weft fuzz{} --replay {}", against.unwrap_or_default(), quote(&path.to_string_lossy()))
    }

    fn replay(&self, path: &Path, console: &Console) -> Outcome {
        let language = self.lang.or(Language::from_path(path)).or(self.language()).unwrap_or_default();
        let program = Program::load(path, language)?;
        let mut subject = self.subject()?;
        let (mut verdict, mut tries) = (subject.test(&program, self.timeout)?, 1);
        let most = self.tries.map_or(if self.against.is_some() { OTHER_TRIES } else { 1 }, NonZero::get);
        while matches!(verdict, Verdict::Finished | Verdict::Failed) && tries < most {
            (verdict, tries) = (subject.test(&program, self.timeout)?, tries + 1);
        }
        let (report, status) = match verdict {
            Verdict::Finished => ("No difference: both run it to its end.".into(), 0),
            Verdict::Failed => ("No difference: both stop with an error.".into(), 0),
            Verdict::SetAside => {
                ("Not compared: it runs too long, or correct implementations may differ on it.".into(), 0)
            }
            Verdict::Found(finding) => (subject.narrow(&program, finding, self.timeout)?.to_string(), FOUND),
        };
        let tries = if tries > 1 { format!("It was tried {tries} times.\n") } else { String::new() };
        console.print(format!("{report}\n{tries}"))?;
        Ok(status)
    }
}
