//! `weft bench`: times Weft beside other interpreters, as whole processes.
//!
//! [`peer`] finds the interpreters and [`plan`] gives each its programs. [`measure`] runs them into a [`report`],
//! from which everything that is shown or saved is derived.

mod baseline;
mod chart;
mod json;
mod machine;
mod measure;
mod peer;
mod plan;
mod process;
mod report;
mod startup;
mod stats;
mod suite;
mod summary;
mod table;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use weft::{Error, ErrorKind};

use crate::{Console, Outcome};
use baseline::Comparison;
use machine::{Build, Machine};
use measure::Stopwatch;
use peer::Peer;
use plan::{Case, Planner};
use report::{Clock, Report, WEFT};
use suite::Size;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  weft bench --quick                          every peer, in under a minute
  weft bench --with luajit --filter nbody     one peer and one workload
  weft bench --with clox --peer ./mylox       your own Lox interpreter
  weft bench --with none --variant=-O0        what a flag costs
  weft bench sim.as --against 'node sim.js'   your own script
  weft bench --out new --baseline old/results.json")]
pub struct Args {
    /// A script of your own to time, in place of the suite
    #[arg(conflicts_with_all = ["filter", "with", "size"])]
    file: Option<PathBuf>,
    /// The script's arguments
    #[arg(last = true, requires = "file")]
    args: Vec<OsString>,
    /// A whole command to time beside FILE, which must print the same; may be repeated
    #[arg(long, value_name = "COMMAND", requires = "file", value_parser = Peer::parse_whole)]
    against: Vec<Peer>,
    /// Another interpreter, which is given the path of each program with this extension; no others run [default: lox]
    #[arg(long, value_name = "[EXT=]COMMAND", value_parser = Peer::parse)]
    peer: Vec<Peer>,
    /// Time this Weft with these flags too, as a peer; may be repeated
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true, value_parser = Peer::parse_variant)]
    variant: Vec<Peer>,
    /// The peers to look for on the PATH [default: all]
    #[arg(long, value_name = "PEERS", value_delimiter = ',', value_parser = peer::key_parser())]
    with: Vec<String>,
    /// Run only the programs whose names contain one of these
    #[arg(long, short, value_name = "TEXTS", value_delimiter = ',')]
    filter: Vec<String>,
    /// List the programs and the interpreters that would run them
    #[arg(long)]
    list: bool,
    /// Short for --size quick --runs 3
    #[arg(long)]
    quick: bool,
    /// How much work each workload does
    #[arg(long, default_value = "full", default_value_if("quick", "true", "quick"))]
    size: Size,
    /// Timed runs of each program, after one to warm up
    #[arg(long, value_name = "N", default_value = "5", default_value_if("quick", "true", "3"))]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Which time to compare
    #[arg(long, default_value = "wall")]
    clock: Clock,
    /// How long one run may take
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = crate::limits::parse_seconds)]
    timeout: Duration,
    /// Write results.json, results.md and results.svg here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Show the changes from a saved run, and fail on a significant regression
    #[arg(long, value_name = "FILE.json")]
    baseline: Option<PathBuf>,
    /// The loss of speed that --baseline allows
    #[arg(long, value_name = "PERCENT", default_value = "5", value_parser = clap::value_parser!(u8).range(..100))]
    tolerance: u8,
}

impl Args {
    /// Gives status 1 if a run failed or Weft has regressed.
    pub fn execute(self, console: &Console) -> Outcome {
        process::catch_interrupts();
        let saved = self.baseline.as_deref().map(json::open).transpose()?;
        let peers = self.peers(console)?;
        let mut names = std::collections::HashSet::from([WEFT]);
        if let Some(peer) = peers.iter().find(|peer| !names.insert(&peer.about.name)) {
            return console.misuse(&format!("'{}' is already among the interpreters", peer.about.name));
        }
        let folder = tempfile::Builder::new().prefix("weft-bench-").tempdir()?;
        let planner = Planner { peers: &peers, folder: folder.path(), size: self.size(), filters: &self.filter };
        let mut cases = match &self.file {
            Some(file) => {
                crate::script::read(file)?;
                vec![planner.script(file, &self.args)?]
            }
            None => planner.suite()?,
        };
        if cases.is_empty() {
            return console.misuse("no program's name matches the filter; --list shows the names");
        }
        cases.retain(|case| self.peer.is_empty() || self.peer.iter().any(|peer| case.includes(peer)));
        if cases.is_empty() {
            return console.misuse("none of the chosen programs has the extension that --peer runs");
        }
        if self.list {
            console.print(cases.iter().map(Case::describe).collect::<String>())?;
            return Ok(0);
        }
        // A folder that cannot be made should be found out before the runs.
        if let Some(out) = &self.out {
            fs::create_dir_all(out).map_err(|error| failed_to("create", out, &error))?;
        }
        let report = self.measure(&cases, peers)?;
        self.conclude(&report, saved.as_ref(), console)
    }

    /// The user's own script has only one size.
    fn size(&self) -> Size {
        if self.file.is_some() { Size::Full } else { self.size }
    }

    fn peers(&self, console: &Console) -> weft::Result<Vec<Peer>> {
        let (mut peers, missing) = if self.file.is_some() { Default::default() } else { peer::find(&self.with)? };
        for line in missing {
            console.note(format!("note: {line}\n"));
        }
        peers.retain(|found| self.peer.iter().all(|given| given.about.name != found.about.name));
        peers.extend(self.peer.iter().chain(&self.variant).chain(&self.against).cloned());
        Ok(peers)
    }

    fn measure(&self, cases: &[Case], peers: Vec<Peer>) -> weft::Result<Report> {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}");
        let progress = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
        progress.set_style(style.expect("the template is well formed"));
        let stopwatch = Stopwatch { runs: self.runs, timeout: self.timeout, progress };
        stopwatch.progress.set_length(cases.iter().map(|case| stopwatch.steps(case)).sum());
        Ok(Report {
            command: command_line(),
            machine: Machine::this()?,
            weft: Build::this(),
            peers: peers.into_iter().map(|peer| peer.about).collect(),
            size: self.size(),
            runs: self.runs,
            clock: self.clock,
            trials: cases.iter().map(|case| stopwatch.measure(case)).collect::<weft::Result<_>>()?,
        })
    }

    fn conclude(&self, report: &Report, saved: Option<&Report>, console: &Console) -> Outcome {
        let mut failed = report.entries().any(|(_, entry)| entry.failure().is_some());
        let mut text = table::terminal(report);
        if let Some(saved) = saved {
            let comparison = Comparison::new(saved, report, f64::from(self.tolerance) / 100.0);
            text += &format!("\n{}", table::changes(&comparison));
            if let Some(complaint) = comparison.complaint() {
                text += &format!("\n{complaint}\n");
                failed = true;
            }
        }
        // The runs were costly, so neither way of giving the results is lost to a fault in the other.
        let printed = console.print(text);
        self.out.iter().try_for_each(|out| save(report, out))?;
        if failed { Ok(1) } else { printed.map(|()| 0) }
    }
}

fn save(report: &Report, folder: &Path) -> weft::Result<()> {
    for (extension, text) in [("json", json::write(report)), ("md", table::page(report)), ("svg", chart::draw(report)?)]
    {
        let path = folder.join("results").with_extension(extension);
        fs::write(&path, text).map_err(|error| failed_to("write", &path, &error))?;
    }
    Ok(())
}

fn command_line() -> String {
    let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    words.fold(WEFT.into(), |line, word| format!("{line} {}", shlex::try_quote(&word).unwrap_or_default()))
}

fn failed_to(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io(error.kind()), format!("Cannot {verb} '{}': {error}.", path.display()))
}
