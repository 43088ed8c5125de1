//! An engine that is set up by the command's flags, and the way from a program's bytes to its run.

use std::io;

use weft::tools::{Input, Reference, Runner, Syntax};
use weft::{Builder, Compiler, Language, Result};

use crate::inspect::InspectFlags;
use crate::limits::LimitFlags;
use crate::script::CompileFlags;
use crate::{Console, ctrl_c};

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

/// One engine, and all that it remembers from one program or piece to the next.
pub struct Session<'a> {
    pub console: &'a Console,
    pub flags: SessionFlags,
    pub language: Language,
    compiler: Compiler,
    engine: Reference,
}

impl<'a> Session<'a> {
    pub fn new(console: &'a Console, flags: SessionFlags, language: Language, args: Vec<String>) -> Result<Self> {
        let builder = Builder::default()
            .language(language)
            .optimise(flags.compile.optimise())
            .limits(flags.limits.limits())
            .input(io::stdin())
            .args(args)
            .allow_files(true)
            .allow_exit(true);
        let engine = Reference::new(builder);
        Ok(Self { console, compiler: flags.compile.compiler().language(language), flags, language, engine })
    }

    pub fn runner(&mut self) -> &mut dyn Runner {
        &mut self.engine
    }

    /// Runs a whole program.
    pub fn run(&mut self, input: Input) -> Result<()> {
        let syntax = self.compiler.parse(input)?;
        self.evaluate(syntax).map(drop)
    }

    /// Reads a piece that was typed.
    pub fn parse_piece(&mut self, text: &str) -> Result<Syntax> {
        self.compiler.parse_piece(Input::text("<repl>", text)?)
    }

    /// Forgets all globals.
    pub fn clear(&mut self) -> Result<()> {
        let mut fresh = Self::new(self.console, self.flags.clone(), self.language, Vec::new())?;
        fresh.runner().inherit_input(self.runner());
        *self = fresh;
        Ok(())
    }

    /// Runs what was read, and gives the value of a piece if there is one to show.
    pub fn evaluate(&mut self, syntax: Syntax) -> Result<Option<String>> {
        if self.flags.inspect.ast {
            self.console.note(syntax.to_string());
        }
        self.compiler.adopt(&syntax.declarations);
        ctrl_c::forward_to(self.runner().interrupt_handle());
        self.engine.run(&syntax)
    }

    /// Ends the session, and gives the process's status.
    pub fn finish(self, status: u8) -> u8 {
        // The system takes the memory back at once, which is quicker than freeing a large heap.
        std::mem::forget(self);
        status
    }
}
