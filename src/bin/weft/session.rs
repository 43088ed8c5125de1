//! An engine that is set up by the command's flags, and the way from a program's bytes to its run.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use weft::tools::{Input, Options, Reference, Runner, Sample, Syntax};
use weft::{Compiler, Error, ErrorKind, Language, Program, Result, Vm};

use crate::inspect::{self, InspectFlags};
use crate::limits::LimitFlags;
use crate::progress::Bar;
use crate::script::CompileFlags;
use crate::{Console, profile};

/// The flags of whatever runs scripts.
#[derive(Clone, Default, clap::Args)]
pub struct SessionFlags {
    #[command(flatten)]
    pub compile: CompileFlags,
    /// The fast VM, or the slow interpreter that it is checked against
    #[arg(long, value_enum, default_value_t)]
    engine: EngineName,
    /// Collect at every allocation, and poison what is freed
    #[arg(long)]
    gc_stress: bool,
    /// How many threads parallel_map uses [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    pub inspect: InspectFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
enum EngineName {
    #[default]
    Vm,
    Reference,
}

impl SessionFlags {
    /// What is wrong with them taken together, if anything.
    pub fn conflict(&self) -> Option<&'static str> {
        let needs_vm = self.inspect.trace || self.inspect.threaded || self.inspect.profile.is_some();
        (needs_vm && self.engine == EngineName::Reference)
            .then_some("--trace, --threaded and --profile need --engine vm")
    }

    fn options(&self) -> Options {
        let InspectFlags { trace, stats: count, threaded: census, .. } = self.inspect;
        Options { fuse: self.compile.optimise(), gc_stress: self.gc_stress, trace, count, census, tiny: false }
    }
}

enum Engine {
    Vm(Vm),
    Reference(Box<Reference>),
}

impl Engine {
    fn new(flags: &SessionFlags, language: Language, args: Vec<String>) -> Result<Self> {
        let builder = Vm::builder().language(language).limits(flags.limits.limits());
        let builder = builder.input(io::stdin()).args(args).allow_files(true).allow_exit(true);
        let builder = builder.workers(flags.jobs.map_or(0, usize::from));
        let mut engine = match flags.engine {
            EngineName::Vm => Self::Vm(builder.build()?),
            EngineName::Reference => Self::Reference(Box::new(Reference::new(builder))),
        };
        if io::stderr().is_terminal() {
            engine.runner().host().set_progress(Box::new(Bar::default()));
        }
        Ok(engine)
    }

    fn runner(&mut self) -> &mut dyn Runner {
        match self {
            Self::Vm(vm) => vm,
            Self::Reference(reference) => &mut **reference,
        }
    }
}

/// A program or a piece that has been read, and is ready to be compiled and run.
pub struct Job {
    code: Code,
    /// When the work on it began.
    started: Instant,
}

enum Code {
    Source(Syntax),
    Bytecode(Program),
}

/// One engine, and all that it remembers from one program or piece to the next.
pub struct Session<'a> {
    pub console: &'a Console,
    pub flags: SessionFlags,
    /// Whether a program's warnings are shown before it runs, if someone is there to read them.
    pub warns: bool,
    language: Language,
    /// For pieces, which know what was declared before them.
    compiler: Compiler,
    engine: Engine,
    samples: Vec<Sample>,
}

impl<'a> Session<'a> {
    pub fn new(console: &'a Console, flags: SessionFlags, language: Language, args: Vec<String>) -> Result<Self> {
        if let Some(path) = &flags.inspect.profile {
            profile::check_destination(path)?;
        }
        let (compiler, engine) = (flags.compile.compiler().language(language), Engine::new(&flags, language, args)?);
        Ok(Self { console, flags, warns: false, language, compiler, engine, samples: Vec::new() })
    }

    pub fn runner(&mut self) -> &mut dyn Runner {
        self.engine.runner()
    }

    /// Forgets all globals.
    pub fn clear(&mut self) -> Result<()> {
        let mut fresh = Engine::new(&self.flags, self.language, Vec::new())?;
        fresh.runner().inherit_input(self.runner());
        (self.compiler, self.engine) = (self.flags.compile.compiler().language(self.language), fresh);
        Ok(())
    }

    /// Runs a whole program, in any format.
    pub fn run(&mut self, input: Input) -> Result<()> {
        let started = Instant::now();
        let code = match input.format() {
            Some(format) => Code::Bytecode(Program::load(input, format)?),
            None => {
                let language = self.flags.compile.lang.or(input.language()).unwrap_or(self.language);
                let syntax = self.flags.compile.compiler().language(language).parse(input)?;
                if self.warns && io::stderr().is_terminal() {
                    self.console.note(syntax.warnings(self.console.error_format())?.concat());
                }
                self.compiler.adopt(&syntax.declarations);
                Code::Source(syntax)
            }
        };
        self.execute(Job { code, started }).map(drop)
    }

    /// Reads a piece that was typed.
    pub fn parse_piece(&mut self, text: &str) -> Result<Job> {
        let started = Instant::now();
        Ok(Job { code: Code::Source(self.compiler.parse_piece(Input::text("<repl>", text)?)?), started })
    }

    /// Whether a text is the start of a piece, and needs more.
    pub fn stops_short(&mut self, text: &str) -> bool {
        self.parse_piece(text).is_err_and(|error| error.is_unfinished())
    }

    /// Runs a job, and gives the value of a piece if there is one to show.
    pub fn execute(&mut self, Job { code, started }: Job) -> Result<Option<String>> {
        let (console, inspect) = (self.console, &self.flags.inspect);
        let is_piece = matches!(&code, Code::Source(syntax) if syntax.piece);
        let mut compiling = started.elapsed();
        if let Code::Source(syntax) = &code {
            show_source(syntax, inspect, console)?;
        }
        let interrupt = self.engine.runner().interrupt_handle();
        let (result, running, counts) = match (&mut self.engine, code) {
            (Engine::Reference(_), Code::Bytecode(_)) => {
                let message = "The reference interpreter runs only source; bytecode needs --engine vm.";
                return Err(Error::new(ErrorKind::Compile, message));
            }
            (Engine::Reference(reference), Code::Source(syntax)) => {
                interrupt.answer_ctrl_c();
                let mut running = Duration::ZERO;
                (timed(&mut running, || reference.run(&syntax)), running, None)
            }
            (Engine::Vm(vm), code) => {
                let program = match code {
                    Code::Source(syntax) => timed(&mut compiling, || syntax.compile())?,
                    Code::Bytecode(program) => program,
                };
                vm.set_options(self.flags.options());
                interrupt.answer_ctrl_c();
                let (before, mut running) = (vm.statistics(), Duration::ZERO);
                let run = |vm: &mut Vm| if is_piece { vm.show(&program) } else { vm.load(&program).map(|()| None) };
                let result = timed(&mut running, || match inspect.profile {
                    Some(_) => vm.sample(&mut self.samples, run),
                    None => run(vm),
                });
                if inspect.threaded {
                    console.note(vm.list_loaded());
                }
                (result, running, Some((before, vm.statistics())))
            }
        };
        if inspect.stats {
            let counts = counts.map(|(before, after)| inspect::counts(before, after)).unwrap_or_default();
            console.note(inspect::times(compiling, running) + &counts);
        }
        result
    }

    /// Ends the session: shows the error that ended it, if any, and the profile. Gives the process's status.
    pub fn finish(self, result: Result<()>) -> u8 {
        let was_refused = result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Compile);
        let mut status = self.console.conclude(result.map(|()| 0));
        if let Some(path) = self.flags.inspect.profile.as_ref().filter(|_| !was_refused) {
            self.console.note(profile::summary(&self.samples));
            status = self.console.conclude(profile::save(&self.samples, path).map(|()| status));
        }
        // The system takes the memory back at once, which is quicker than freeing a large heap.
        std::mem::forget(self);
        status
    }
}

/// Does what `--ast` and `--bytecode` ask.
fn show_source(syntax: &Syntax, inspect: &InspectFlags, console: &Console) -> Result<()> {
    if inspect.ast {
        console.note(syntax.to_string());
    }
    if inspect.bytecode {
        console.note(syntax.clone().compile()?.disassemble().to_string());
    }
    Ok(())
}

/// Does some work, and adds the time that it took to `total`.
fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *total += started.elapsed();
    result
}
