//! The bodies of the libFuzzer targets in the top-level `fuzz/`. Each panics if its input shows a fault.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use arbitrary::Unstructured;

use super::compare::{CONFIGURATIONS, Comparer, Comparison, build};
use super::mutate::mutate;
use super::observe::Recorder;
use super::{Choices, Family, Program};
use crate::bytecode::Verified;
use crate::bytecode::file::{Format, wbc};
use crate::embed::{self, Compiler, Error, Input};
use crate::lang::Language;
use crate::library::Limits;
use crate::source::ErrorFormat;
use crate::vm::{Machine, Options};

/// Takes the bytes as the generator's choices, and compares the VM with the reference.
pub fn differential(bytes: &[u8]) {
    let program = any_program(&mut Choices::Bytes(Unstructured::new(bytes)));
    match with_scratch(|scratch| Comparer::new(scratch).compare(&program, CONFIGURATIONS)) {
        Comparison::Finished | Comparison::Failed | Comparison::Endless => {}
        Comparison::Refused(error) => panic!("the front end refused this program: {error}\n{program}"),
        Comparison::Differs { configuration, detail } => panic!("in {configuration}, {detail}\n{program}"),
    }
}

/// Gives the bytes to every front end, as a file and as a piece for a REPL. What one accepts must compile and verify.
pub fn front_ends(bytes: &[u8]) {
    let input = input(bytes);
    for language in Language::all() {
        let compiler = Compiler::new().language(language);
        let plain = compiler.clone().optimise(false);
        for syntax in
            [compiler.parse(input.clone()), plain.parse(input.clone()), plain.clone().parse_piece(input.clone())]
        {
            match syntax {
                Ok(syntax) => drop(syntax.compile().expect("the compiler's output passes the verifier")),
                Err(error) => render(&error),
            }
        }
    }
}

/// Gives the bytes to every bytecode reader and assembler. What one accepts must survive being saved, and run safely.
pub fn bytecode_readers(bytes: &[u8]) {
    // No mutation would get past the checksum, so the content also gets a header that fits it.
    let sealed = wbc::seal(bytes.get(wbc::seal(&[]).len()..).unwrap_or_default());
    let formats = [Format::Weft, Format::Assembly, Format::Zircon, Format::Decaf, Format::Scrop, Format::ScropAssembly];
    let as_given = formats.map(|format| (bytes, format));
    for (bytes, format) in as_given.into_iter().chain([(&*sealed, Format::Weft)]) {
        match embed::Program::load(input(bytes), format) {
            Ok(program) => {
                embed::Program::from_bytes(&program.to_bytes()).expect("a saved program loads");
                embed::Program::assemble(&program.disassemble().to_string()).expect("a listing assembles");
                run_within_limits(&program.verified, true, false);
            }
            Err(error) => render(&error),
        }
    }
}

/// Takes the first bytes as the seed of a program and the rest as changes to its bytecode, which must then run safely.
pub fn mutated_bytecode(bytes: &[u8]) {
    let mut choices = Choices::Bytes(Unstructured::new(bytes));
    let program = any_program(&mut Choices::for_case(0, choices.below(u32::MAX).into()));
    let [optimise, fuse, gc_stress] = [(); 3].map(|()| choices.below(2) == 0);
    let tree = with_scratch(|scratch| program.parse(&scratch)).expect("a generated program is well formed");
    let compiled = build(&tree, optimise).expect("the compiler's output passes the verifier");
    run_within_limits(&Arc::new(mutate(Arc::unwrap_or_clone(compiled), &mut choices)), fuse, gc_stress);
}

fn any_program(choices: &mut Choices<'_>) -> Program {
    let language = Language::all().nth(choices.index(Language::all().count())).unwrap_or_default();
    let (family, number) = Family::of_round(choices.below(1 << 16).into());
    // A large program is too slow for an instrumented build, and a mutant may be refused.
    let family = if matches!(family, Family::Large | Family::Mutants) { Family::General } else { family };
    family.program(language, number, choices)
}

/// Lends the path of a directory for a program's module, and clears up afterwards.
fn with_scratch<R>(borrower: impl FnOnce(PathBuf) -> R) -> R {
    let name = format!("weft-fuzz-{}-{:?}", std::process::id(), std::thread::current().id());
    let scratch = std::env::temp_dir().join(name);
    let result = borrower(scratch.clone());
    // Most programs have no module, so it was never made.
    let _ = std::fs::remove_dir_all(scratch);
    result
}

fn input(bytes: &[u8]) -> Input {
    Input::stream("<input>", bytes).expect("a fuzzer's input is far below the limit")
}

fn render(error: &Error) {
    for format in [ErrorFormat::Rich, ErrorFormat::Short, ErrorFormat::Json] {
        assert!(!error.render(format).is_empty());
    }
}

/// Runs under a step limit and then under a time limit, since the loader picks different handlers for each.
fn run_within_limits(program: &Arc<Verified>, fuse: bool, gc_stress: bool) {
    let memory = Limits { max_heap: Some(8 << 20), max_stack: 1 << 20, ..Limits::default() };
    let timeout = Some(Duration::from_millis(20));
    for limits in [Limits { max_steps: Some(2000), ..memory }, Limits { timeout, ..memory }] {
        let mut machine = Machine::new().expect("there is memory for a VM");
        machine.set_limits(limits);
        machine.set_options(Options { fuse, gc_stress, ..Options::default() });
        Recorder::attach(machine.host());
        if let Err(failure) = machine.run(program) {
            render(&Error::from_failure(failure));
        }
    }
}
