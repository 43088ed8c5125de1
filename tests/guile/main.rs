//! Guile as an oracle for Scheme. It must print what the portable scripts expect, and what Weft prints for generated
//! programs. Without Guile, the tests are reported as ignored.

mod forms;
mod generator;
mod large;
#[path = "../models/random.rs"]
mod random;

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};
use weft::tools::{Input, Reference};
use weft::{Capture, Compiler, Language, Limits, Vm};

use generator::Generator;
use random::Random;

fn main() {
    let missing =
        Command::new("guile").arg("--version").output().is_err_and(|error| error.kind() == ErrorKind::NotFound);
    let trials = [
        Trial::test("guile_agrees_with_the_portable_scripts", portable_scripts),
        Trial::test("weft_agrees_with_guile_on_small_programs", || compare("small", small_programs)),
        Trial::test("weft_agrees_with_guile_on_large_forms", || compare("large", large::programs)),
    ];
    if missing {
        eprintln!("skipped: guile is not on the PATH");
    }
    let mut trials = Vec::from(trials.map(|trial| trial.with_ignored_flag(missing)));
    trials.push(Trial::test("a_missing_oracle_is_reported_as_skipped", missing_oracles));
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

fn missing_oracles() -> Result<(), Failed> {
    let without_guile = Command::new(std::env::current_exe()?).arg("agrees").env("PATH", "").output()?;
    assert!(String::from_utf8(without_guile.stdout)?.contains("0 passed; 0 failed; 3 ignored"));
    assert!(String::from_utf8(without_guile.stderr)?.contains("skipped: guile"));

    if cfg!(unix) {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/conformance");
        let without_suites = Command::new(script).args(["weft", "nowhere"]).output()?;
        assert_eq!(without_suites.stdout, b"\n== skipped: there are no conformance suites in nowhere\n");
    }
    Ok(())
}

/// What Guile writes to its output and to its error stream when it runs a file.
fn guile(path: &Path, input: &str) -> [String; 2] {
    let mut command = Command::new("guile");
    command
        .args(["--no-auto-compile", "--r7rs"])
        .arg(path)
        .env("LC_ALL", "C.UTF-8")
        .current_dir(env!("CARGO_TARGET_TMPDIR"));
    let mut guile = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    guile.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = guile.wait_with_output().unwrap();
    [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
}

/// What follows `mark` on each line that has it.
fn marked(script: &str, mark: &str) -> String {
    script.lines().filter_map(|line| line.split_once(mark)).map(|(_, text)| format!("{text}\n")).collect()
}

fn portable_scripts() -> Result<(), Failed> {
    let folder = |dialect| fs::read_dir(format!("{}/tests/scripts/{dialect}/standard", env!("CARGO_MANIFEST_DIR")));
    for entry in folder("scheme")?.chain(folder("r7rs")?) {
        let path = entry?.path();
        let script = fs::read_to_string(&path)?;
        let [printed, errors] = guile(&path, &marked(&script, "; input: "));
        assert_eq!(printed, marked(&script, "; expect: "), "{}\n{errors}", path.display());
    }
    Ok(())
}

fn small_programs(generator: &mut Generator) -> Vec<String> {
    (0..300).map(|index| generator.program(2 + index / 100)).collect()
}

/// What every generated program starts with.
const PREAMBLE: &str = include_str!("preamble.scm");

/// Weft evaluates operands from left to right, which Guile does not promise. A call that depends on that starts with the
/// comment `#|in-order|#`, and for Guile it becomes a use of this macro.
const IN_ORDER: &str = "
(define-syntax in-order (syntax-rules () ((_ f operand ...) (gather (f) operand ...))))
(define-syntax gather
  (syntax-rules ()
    ((_ call) call)
    ((_ (done ...) next rest ...) (let ((value next)) (gather (done ... value) rest ...)))))
";

/// Runs all the programs in one Guile, and each alone on both of Weft's engines.
fn compare(name: &str, programs: fn(&mut Generator) -> Vec<String>) -> Result<(), Failed> {
    const SEPARATOR: &str = "=====";
    let programs = programs(&mut Generator::new(&Random::new(name)));
    let mut file = tempfile::NamedTempFile::new()?;
    write!(file, "{PREAMBLE}{IN_ORDER}")?;
    for program in &programs {
        writeln!(file, "{}\n(display \"{SEPARATOR}\")", program.replace("#|in-order|#", "in-order "))?;
    }
    let [printed, errors] = guile(file.path(), "");
    let outputs: Vec<_> = printed.split(SEPARATOR).collect();
    if let Some(program) = programs.get(outputs.len() - 1) {
        return Err(format!("Guile stopped in {}\n{errors}", keep(name, program)?).into());
    }
    for (program, expected) in programs.iter().zip(outputs) {
        for (engine, found) in weft(&format!("{PREAMBLE}{program}")) {
            if found != expected {
                let path = keep(name, program)?;
                return Err(
                    format!("the {engine} differs from Guile on {path}\nGuile:\n{expected}\nWeft:\n{found}").into()
                );
            }
        }
    }
    Ok(())
}

/// Saves a program that failed, and gives its path.
fn keep(name: &str, program: &str) -> Result<String, Failed> {
    let path = format!("{}/guile-{name}.scm", env!("CARGO_TARGET_TMPDIR"));
    fs::write(&path, format!("{PREAMBLE}{program}\n"))?;
    Ok(path)
}

/// What each engine prints, followed by its error if there is one.
fn weft(source: &str) -> Vec<(&'static str, String)> {
    let syntax = match Input::text("program", source)
        .and_then(|input| Compiler::new().language(Language::Scheme).parse(input))
    {
        Ok(syntax) => syntax,
        Err(error) => return vec![("front end", error.to_string())],
    };
    let output = Capture::new();
    let mut limits = Limits::default();
    limits.max_steps = Some(1_000_000);
    let builder = || Vm::builder().language(Language::Scheme).limits(limits).output(output.clone());
    let printed =
        |error: Option<weft::Error>| output.take() + &error.map(|error| error.to_string()).unwrap_or_default();
    let reference = printed(Reference::new(builder()).run(&syntax).err());
    let vm = printed(syntax.compile().and_then(|program| builder().build()?.run(&program)).err());
    vec![("reference", reference), ("VM", vm)]
}
