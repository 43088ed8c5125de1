//! Runs a program on the reference, and on the VM in each configuration.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::observe::{MAX_STEPS, Observation, Recorder};
use super::program::Program;
use crate::bytecode::file::wbc;
use crate::bytecode::{Verified, compile, verify};
use crate::embed::Error;
use crate::lang::Language;
use crate::library::Limits;
use crate::tree::{Tree, optimise};
use crate::vm::{self, Machine, Options};

/// One way to run a program on the VM.
#[derive(Debug)]
pub struct Configuration {
    /// What a report calls it.
    pub name: &'static str,
    code: Code,
    fuse: bool,
    gc_stress: bool,
    tiny: bool,
    /// The loader picks other handlers when it has to count steps and instructions.
    metered: bool,
    /// A census puts a step between every two handlers, so the runs that matter most are left without one.
    census: bool,
}

/// How the bytecode is made.
#[derive(Clone, Copy, Debug)]
enum Code {
    Plain,
    Optimised,
    Reloaded,
}

const OPTIMISED: Configuration = Configuration {
    name: "the optimised VM",
    code: Code::Optimised,
    fuse: true,
    gc_stress: false,
    tiny: false,
    metered: false,
    census: false,
};

/// From the plainest on, so that the first to differ tells most about the cause.
pub const CONFIGURATIONS: &[Configuration] = &[
    Configuration { name: "the VM at -O0", code: Code::Plain, fuse: false, ..OPTIMISED },
    OPTIMISED,
    Configuration { name: "the VM with tiny thresholds", tiny: true, ..OPTIMISED },
    Configuration { name: "the VM with --gc-stress", gc_stress: true, census: true, ..OPTIMISED },
    Configuration { name: "the VM after a trip through .wbc", code: Code::Reloaded, census: true, ..OPTIMISED },
    // The optimiser turns many variables into constants, which this leaves for the loader.
    Configuration { name: "the VM on unoptimised bytecode", code: Code::Plain, census: true, ..OPTIMISED },
    Configuration {
        name: "the VM on unoptimised bytecode, with tiny thresholds and --gc-stress",
        code: Code::Plain,
        tiny: true,
        gc_stress: true,
        census: true,
        ..OPTIMISED
    },
    Configuration { name: "the VM with --max-steps and --stats", metered: true, census: true, ..OPTIMISED },
];

/// What came of a program.
#[derive(Debug)]
pub enum Comparison {
    /// Every run reached the end alike.
    Finished,
    /// Every run failed alike.
    Failed,
    /// The reference reached a limit, so there is nothing to compare with.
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

    /// Compares output, error and final globals.
    pub fn compare(&mut self, program: &Program, configurations: &[Configuration]) -> Comparison {
        let tree = match program.parse(&self.scratch) {
            Ok(tree) => tree,
            Err(error) => return Comparison::Refused(error),
        };
        let expected = Observation::of_reference(&tree, program.language);
        if expected.was_stopped {
            return Comparison::Endless;
        }
        let (plain, optimised) = (LazyCell::new(|| build(&tree, false)), LazyCell::new(|| build(&tree, true)));
        for configuration in configurations {
            let code = match configuration.code {
                Code::Plain => plain.clone(),
                Code::Optimised => optimised.clone(),
                Code::Reloaded => optimised.clone().and_then(|code| reload(&code)),
            };
            let found = code.and_then(|code| self.run(&code, configuration, &tree, program.language));
            if let Some(detail) = found.map_or_else(Some, |found| expected.difference(&found)) {
                return Comparison::Differs { configuration: configuration.name, detail };
            }
        }
        if expected.error.is_some() { Comparison::Failed } else { Comparison::Finished }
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
        language: Language,
    ) -> Result<Observation, String> {
        let &Configuration { fuse, gc_stress, tiny, metered, census, .. } = configuration;
        let mut machine = Machine::new().map_err(|fault| fault.message.clone())?;
        machine.set_options(Options { fuse, gc_stress, tiny, count: metered, census, ..Options::default() });
        // These are well above the reference's, and only keep a VM that has gone wrong from taking the machine.
        let max_steps = metered.then_some(10 * MAX_STEPS);
        machine.set_limits(Limits { max_steps, max_heap: Some(256 << 20), ..Limits::default() });
        let recorder = Recorder::attach(machine.host());
        let failure = machine.run(code).err();
        self.ran.extend(by_kind(machine.coverage()).into_iter().flat_map(|(_, names)| names));
        let globals = machine.globals();
        Ok(recorder.finish(&mut *machine, failure, globals, tree, language))
    }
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
    let bytecode = wbc::read(&wbc::write(code)).map_err(|flaw| format!("the file is refused: {flaw}"))?;
    verify(bytecode).map(Arc::new).map_err(|error| format!("the file's code is refused: {error}"))
}
