//! Runs a program on the reference, and on the VM in each configuration.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::choices::Choices;
use super::family::Family;
use super::observe::{Observation, Recorder};
use super::program::Program;
use crate::bytecode::assembly::{assemble, disassemble};
use crate::bytecode::file::{Flaw, decaf, wbc, zircon};
use crate::bytecode::{Bytecode, Verified, compile, verify};
use crate::embed::Error;
use crate::lang::Language;
use crate::library::{Failure, Limits, Slice};
use crate::source::Source;
use crate::tree::{Tree, optimise};
use crate::vm::{self, Machine, Options, Stop, Terms};

/// How many more bytes than `-O0` the optimised VM may keep alive. It is less than one object of a memory program.
const MEMORY_SLACK: usize = 24 << 10;

/// One way to run a program on the VM.
#[derive(Clone, Copy, Debug)]
pub struct Configuration {
    /// What a report calls it.
    pub name: &'static str,
    code: Code,
    fuse: bool,
    gc_stress: bool,
    tiny: bool,
    /// The loader picks other handlers when it has to count instructions.
    count: bool,
    /// A census puts a step between every two handlers, so the runs that matter most are left without one.
    census: bool,
    max_steps: Option<u64>,
    /// Whether it runs as a host's task, which is paused every few steps.
    sliced: bool,
    /// How many threads `parallel_map` may use.
    workers: usize,
    check: Check,
}

/// What a run is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Check {
    /// The reference's output, error and final globals.
    Results,
    /// The reference's output, though the code has lost its names and lines.
    Output,
    /// The reference's output, though what runs is the program as rewritten.
    Rewrite,
    /// The live memory of `-O0`.
    Memory,
    /// What the same bytecode does without the loader's optimisations, when a step limit stops both.
    Steps,
}

impl Configuration {
    fn suits(&self, program: &Program) -> bool {
        // A file keeps no macros for `eval`. The grammars allow for that, but a mutant may not.
        let needs_source =
            program.family == Family::Mutants && program.language.is_scheme() && program.main.contains("eval");
        match self.check {
            Check::Results if needs_source && matches!(self.code, Code::Reloaded | Code::Assembled) => false,
            Check::Results if matches!(self.code, Code::Assembled) => {
                matches!(program.family, Family::General | Family::Mutants)
            }
            Check::Results => !(self.gc_stress && program.family == Family::Large),
            Check::Output => matches!(program.language, Language::Decaf | Language::Quartz),
            Check::Rewrite => program.rewrite.is_some(),
            Check::Memory => program.family == Family::Memory,
            Check::Steps => matches!(program.family, Family::General | Family::Shapes | Family::Loops),
        }
    }
}

/// How the bytecode is made.
#[derive(Clone, Copy, Debug)]
enum Code {
    Plain,
    Optimised,
    Reloaded,
    Assembled,
    Exported,
}

const OPTIMISED: Configuration = Configuration {
    name: "the optimised VM",
    code: Code::Optimised,
    fuse: true,
    gc_stress: false,
    tiny: false,
    count: false,
    census: false,
    max_steps: None,
    sliced: false,
    workers: 1,
    check: Check::Results,
};
const PLAIN: Configuration = Configuration { name: "the VM at -O0", code: Code::Plain, fuse: false, ..OPTIMISED };

/// From the plainest on, so that the first to differ tells most about the cause.
pub const CONFIGURATIONS: &[Configuration] = &[
    PLAIN,
    OPTIMISED,
    Configuration { name: "the VM with tiny thresholds", tiny: true, ..OPTIMISED },
    Configuration { name: "the VM with --gc-stress", gc_stress: true, census: true, ..OPTIMISED },
    Configuration {
        name: "the VM after a trip through .wbc, with three workers",
        code: Code::Reloaded,
        census: true,
        workers: 3,
        ..OPTIMISED
    },
    Configuration { name: "the VM after a trip through .wa", code: Code::Assembled, ..OPTIMISED },
    Configuration {
        name: "the VM after a trip through .zirc or .bc",
        code: Code::Exported,
        check: Check::Output,
        ..OPTIMISED
    },
    // The optimiser turns many variables into constants, which this leaves for the loader.
    Configuration { name: "the VM on unoptimised bytecode", code: Code::Plain, census: true, ..OPTIMISED },
    Configuration {
        name: "the VM on unoptimised bytecode, with tiny thresholds and --gc-stress",
        code: Code::Plain,
        tiny: true,
        gc_stress: true,
        ..OPTIMISED
    },
    // Its limit is well above the reference's.
    Configuration {
        name: "the VM with --max-steps and --stats",
        max_steps: Some(20_000_000),
        count: true,
        census: true,
        ..OPTIMISED
    },
    Configuration {
        name: "the VM as a task that is often paused",
        sliced: true,
        tiny: true,
        census: true,
        ..OPTIMISED
    },
    Configuration { name: "the VM when --max-steps stops it", check: Check::Steps, tiny: true, ..OPTIMISED },
    Configuration { name: "the rewritten program", check: Check::Rewrite, ..OPTIMISED },
    Configuration { name: "the optimised VM's memory", check: Check::Memory, gc_stress: true, ..OPTIMISED },
];

/// What came of a program.
#[derive(Debug)]
pub enum Comparison {
    /// Every run reached the end alike.
    Finished,
    /// Every run failed alike.
    Failed,
    /// The reference reached a limit, or a mutant is not a program, so there is nothing to compare with.
    Endless,
    /// The front end refused it.
    Refused(Error),
    /// A run was not like the reference's.
    Differs {
        /// The name of the first configuration that differs.
        configuration: &'static str,
        /// How it does.
        detail: String,
    },
}

/// For each kind of handler, the name of each and whether it has run.
pub type Coverage = BTreeMap<String, BTreeMap<String, bool>>;

/// Compares programs, and remembers which parts of the VM they have used.
#[derive(Debug)]
pub struct Comparer {
    scratch: PathBuf,
    ran: BTreeSet<String>,
}

impl Comparer {
    /// A comparer that may make a directory at `scratch`, for modules.
    pub fn new(scratch: PathBuf) -> Self {
        Self { scratch, ran: BTreeSet::new() }
    }

    /// Runs a program in each of the configurations that suit it.
    pub fn compare(&mut self, program: &Program, configurations: &[Configuration]) -> Comparison {
        let tree = match program.parse(&self.scratch) {
            Ok(tree) => tree,
            Err(_) if program.family == Family::Mutants => return Comparison::Endless,
            Err(error) => return Comparison::Refused(error),
        };
        let expected = Observation::of_reference(&tree, program);
        if expected.was_stopped {
            return Comparison::Endless;
        }
        let (plain, optimised) = (LazyCell::new(|| build(&tree, false)), LazyCell::new(|| build(&tree, true)));
        for configuration in configurations.iter().filter(|configuration| configuration.suits(program)) {
            let mut run = |configuration: &Configuration| {
                let code = match configuration.code {
                    Code::Plain => plain.clone()?,
                    Code::Optimised => optimised.clone()?,
                    Code::Reloaded => reload(&*optimised.clone()?)?,
                    Code::Assembled => reassemble(&*optimised.clone()?)?,
                    Code::Exported => export(&tree, program.language).unwrap_or_else(|| plain.clone())?,
                };
                self.run(&code, configuration, &tree, program)
            };
            let difference = match configuration.check {
                Check::Results => run(configuration).map(|found| expected.difference(&found)),
                Check::Output => run(configuration).map(|found| expected.difference_of_output(&found)),
                Check::Steps => check_steps(program, &expected, configuration, run),
                Check::Rewrite => self.check_rewrite(program, &expected),
                Check::Memory => run(&Configuration { gc_stress: true, ..PLAIN })
                    .and_then(|plain| Ok(excess_memory(&plain, &run(configuration)?))),
            };
            if let Some(detail) = difference.unwrap_or_else(Some) {
                return Comparison::Differs { configuration: configuration.name, detail };
            }
        }
        if expected.error.is_some() { Comparison::Failed } else { Comparison::Finished }
    }

    /// Says how the rewritten program's run differs from what is `expected` of the program, if it does.
    fn check_rewrite(&mut self, program: &Program, expected: &Observation) -> Result<Option<String>, String> {
        let Some(program) = program.rewritten() else { return Ok(None) };
        let tree = program.parse(&self.scratch).map_err(|error| format!("it is refused: {error}"))?;
        let found = self.run(&build(&tree, true)?, &OPTIMISED, &tree, &program)?;
        Ok(expected.difference_of_output(&found))
    }

    /// What has run in all the comparisons so far.
    pub fn coverage(&self) -> Coverage {
        let mark = |name: String| (name.clone(), self.ran.contains(&name));
        by_kind(vm::Coverage::all()).map(|(kind, names)| (kind.into(), names.into_iter().map(mark).collect())).into()
    }

    fn run(
        &mut self,
        code: &Arc<Verified>,
        configuration: &Configuration,
        tree: &Tree,
        program: &Program,
    ) -> Result<Observation, String> {
        let &Configuration { fuse, gc_stress, tiny, count, census, max_steps, .. } = configuration;
        let mut machine = Machine::new().map_err(|fault| fault.message.clone())?;
        machine.set_options(Options { fuse, gc_stress, tiny, count, census, ..Options::default() });
        // The heap's limit only keeps a VM that has gone wrong from taking the machine.
        machine.set_limits(Limits { max_steps, max_heap: Some(256 << 20), ..Limits::default() });
        machine.host().workers = configuration.workers;
        let recorder = Recorder::attach(machine.host());
        let failure = if configuration.sliced { run_in_slices(&mut machine, code) } else { machine.run(code) }.err();
        self.ran.extend(by_kind(machine.coverage()).into_iter().flat_map(|(_, names)| names));
        let globals = machine.globals();
        let peak_live = machine.statistics().peak_live;
        Ok(Observation { peak_live, ..recorder.finish(&mut *machine, failure, globals, tree, program.language) })
    }
}

/// Runs a program as a task. Its slices grow, and its loaded code is thrown away during some of the first pauses.
fn run_in_slices(machine: &mut Machine, code: &Arc<Verified>) -> Result<vm::Value, Failure> {
    let task = machine.new_program_task(code).map_err(|fault| Failure::with_trace(fault, Vec::new(), 0))?;
    let (_root, mut terms, mut pauses) = (machine.root(task), Terms::default(), 0);
    loop {
        terms.slice = Some(Slice::Steps(1 + pauses * pauses / 64));
        if let (Stop::Done, result) = machine.resume_task(task, Ok(vm::Value::NIL), &mut terms)? {
            return Ok(result);
        }
        pauses += 1;
        if pauses < 60 && pauses % 7 == 3 {
            machine.reload();
        }
    }
}

/// Runs a program under a low step limit, with and without the loader's optimisations. No program may tell when steps are
/// charged, so the two must stop at the same place, if they stop at all.
fn check_steps(
    program: &Program,
    expected: &Observation,
    configuration: &Configuration,
    mut run: impl FnMut(&Configuration) -> Result<Observation, String>,
) -> Result<Option<String>, String> {
    let most = if program.family == Family::Loops { 4000 } else { 100 };
    let limit = Choices::for_case(0, program.main.len() as u64).size(most / 50, most);
    let limited = Configuration { max_steps: Some(limit.into()), ..*configuration };
    let found = run(&limited)?;
    let plain = run(&Configuration { fuse: false, ..limited })?;
    let difference = match (plain.was_stopped, found.was_stopped) {
        (false, false) => expected.difference(&found),
        // The call or turn that is blamed may be any of those that were charged together.
        (true, true) => plain.difference(&Observation { error: plain.error.clone(), ..found }),
        _ => plain.difference(&found),
    };
    Ok(difference.map(|difference| format!("{difference}\n  limit:    {limit} steps")))
}

fn excess_memory(plain: &Observation, optimised: &Observation) -> Option<String> {
    let (plain, optimised) = (plain.peak_live, optimised.peak_live);
    (optimised > plain + MEMORY_SLACK).then(|| format!("too much is live: {optimised} bytes, against {plain} at -O0"))
}

fn by_kind(coverage: vm::Coverage) -> [(&'static str, BTreeSet<String>); 3] {
    [("handlers", coverage.handlers), ("slow paths", coverage.slow_paths), ("superinstructions", coverage.fusions)]
}

/// Compiles and verifies.
pub(super) fn build(tree: &Tree, optimised: bool) -> Result<Arc<Verified>, String> {
    let mut tree = tree.clone();
    if optimised {
        optimise(&mut tree);
    }
    verify(compile(tree)).map(Arc::new).map_err(|error| format!("the compiler's output is refused: {error}"))
}

fn reload(code: &Verified) -> Result<Arc<Verified>, String> {
    accept(wbc::read(&wbc::write(code)))
}

fn reassemble(code: &Verified) -> Result<Arc<Verified>, String> {
    let listing = Arc::new(Source::new("program.wa", disassemble(code).to_string()));
    let refusal = |diagnostics| format!("the listing is refused: {}", Error::from_diagnostics(diagnostics));
    assemble(&listing).map(Arc::new).map_err(refusal)
}

/// Writes and reads the format of the language's original machine, unless that cannot express the program.
fn export(tree: &Tree, language: Language) -> Option<Result<Arc<Verified>, String>> {
    Some(accept(match language {
        Language::Decaf => decaf::read("program.bc", &decaf::write(tree).ok()?),
        _ => zircon::read("program.zirc", &zircon::write(tree).ok()?),
    }))
}

/// Verifies what has been read from a file.
fn accept(read: Result<Bytecode, Flaw>) -> Result<Arc<Verified>, String> {
    let bytecode = read.map_err(|flaw| format!("the file is refused: {flaw}"))?;
    verify(bytecode).map(Arc::new).map_err(|error| format!("the file's code is refused: {error}"))
}
