//! What can be seen of a run, and the first way in which two runs differ.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Family, Program};
use crate::lang::Language;
use crate::library::{Engine, Failure, FaultKind, Host, Limits, Sink, Style, Value, View, literal};
use crate::reference::Interpreter;
use crate::tree::{Const, Tree, Visibility};

/// What every program finds on its standard input.
const INPUT: &str = "12\n2.5\n(a \"é\")\n";
/// A program that prints more is stopped.
pub const MAX_OUTPUT_BYTES: usize = 4 << 20;
/// A program that takes more steps on the reference is set aside. The grammars keep well below it; the shrinker's
/// guesses need not.
const MAX_STEPS: u64 = 100_000;
/// The same for a [large](Family::Large) program.
const MAX_LARGE_STEPS: u64 = 1_500_000;
/// How much of a line a report quotes.
const QUOTED_CHARACTERS: usize = 120;

/// What a program may use on the reference.
pub fn limits(family: Family) -> Limits {
    let (steps, bytes) = if family == Family::Large { (MAX_LARGE_STEPS, 64 << 20) } else { (MAX_STEPS, 8 << 20) };
    Limits { max_steps: Some(steps), max_heap: Some(bytes), max_stack: bytes, ..Limits::default() }
}

/// The results of a run.
#[derive(Clone, Debug, Default)]
pub struct Observation {
    /// Both output streams, in the order written.
    pub output: String,
    /// A line for each global that was given a value.
    pub globals: String,
    /// The message and the calls under way, if it failed.
    pub error: Option<String>,
    /// Whether a limit stopped it.
    pub was_stopped: bool,
    /// On the VM, the most bytes that survived a collection.
    pub peak_live: usize,
}

impl Observation {
    /// Runs a program on the reference.
    pub fn of_reference(tree: &Arc<Tree>, program: &Program) -> Self {
        let mut interpreter = Interpreter::new();
        interpreter.set_limits(limits(program.family));
        let recorder = Recorder::attach(interpreter.host());
        let failure = interpreter.run(tree).err();
        let globals = interpreter.globals();
        let seen = recorder.finish(&mut interpreter, failure, globals, tree, program.language);
        // The optimiser may drop the only code that reaches what cannot be copied, and then the VM does not refuse it.
        Self { was_stopped: seen.was_stopped || interpreter.host().has_refused_copy, ..seen }
    }

    /// Says how the run of a rewritten or translated program differs from this run of the reference, if it does. It may
    /// have other globals, and fail in other words and a little earlier or later.
    pub fn difference_of_output(&self, other: &Self) -> Option<String> {
        match (&self.error, &other.error) {
            (Some(_), Some(_)) if self.output.starts_with(&other.output) || other.output.starts_with(&self.output) => {
                None
            }
            _ => self.difference(&Self { globals: self.globals.clone(), ..other.clone() }),
        }
    }

    /// Says how `other` differs from this run of the reference, if it does.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let ending = |run: &Self| run.error.clone().unwrap_or_else(|| "no error".into()) + "\n";
        let output = || first_difference("output", &self.output, &other.output, str::eq);
        let error = || first_difference("error", &ending(self), &ending(other), str::eq);
        // A wrong error also cuts the output short, and says more about the cause.
        let first = if other.error.is_some() && self.output.starts_with(&other.output) { error() } else { None };
        first
            .or_else(output)
            .or_else(error)
            .or_else(|| first_difference("globals", &self.globals, &other.globals, str::eq))
    }
}

/// The number of the first pair of lines that do not agree, and those of them that are there.
pub fn first_mismatch<'t>(
    expected: &'t str,
    found: &'t str,
    agree: impl Fn(&str, &str) -> bool,
) -> Option<(usize, [Option<&'t str>; 2])> {
    if expected == found {
        return None;
    }
    let [mut expected, mut found] = [expected, found].map(|text| text.split_inclusive('\n'));
    let pairs = std::iter::repeat_with(|| [expected.next(), found.next()]).take_while(|pair| *pair != [None, None]);
    let agrees = |a: &str, b: &str| match (a.strip_suffix('\n'), b.strip_suffix('\n')) {
        (Some(a), Some(b)) => agree(a, b),
        _ => a == b,
    };
    (1..).zip(pairs).find(|(_, [expected, found])| !expected.zip(*found).is_some_and(|(a, b)| agrees(a, b)))
}

/// Describes the first pair of lines that do not agree.
pub fn first_difference(what: &str, expected: &str, found: &str, agree: impl Fn(&str, &str) -> bool) -> Option<String> {
    let (number, lines) = first_mismatch(expected, found, agree)?;
    let [ours, theirs] = lines.map(Option::unwrap_or_default);
    let shared = ours.chars().zip(theirs.chars()).take_while(|(a, b)| a == b).count();
    let skipped = if shared < QUOTED_CHARACTERS { 0 } else { shared - QUOTED_CHARACTERS / 2 };
    let [expected, found] = lines.map(|line| match line {
        None if number == 1 => "(no output)".into(),
        None => "(no more output)".into(),
        Some("\n") => "(an empty line)".into(),
        Some(line) => {
            let mut rest = line.trim_end_matches('\n').chars().skip(skipped);
            let quoted = String::from_iter(rest.by_ref().take(QUOTED_CHARACTERS));
            let lacks_end = !line.ends_with('\n') && ours.ends_with('\n') != theirs.ends_with('\n');
            let end = if rest.next().is_some() {
                "..."
            } else if lacks_end {
                " (with no line break)"
            } else {
                ""
            };
            format!("{}{quoted}{end}", if skipped > 0 { "..." } else { "" })
        }
    });
    Some(format!("line {number} of the {what} differs\n  expected: {expected}\n  found:    {found}"))
}

/// Stands in for an engine's streams.
#[derive(Clone, Default)]
pub struct Recorder(Arc<Mutex<Vec<u8>>>);

impl Recorder {
    /// Gives a host its input, and starts to record its output.
    pub fn attach(host: &mut Host) -> Self {
        let recorder = Self::default();
        // A mutant may have lost its call of `seed_random`.
        host.random.seed(0);
        host.set_input(INPUT.as_bytes());
        host.set_output(Sink::new(recorder.clone()));
        host.set_error(Sink::new(recorder.clone()));
        recorder
    }

    /// Puts together what a run has left behind.
    pub fn finish<E: Engine>(
        self,
        engine: &mut E,
        failure: Option<Failure>,
        globals: Vec<(String, E::Value)>,
        tree: &Tree,
        language: Language,
    ) -> Observation {
        let output = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut seen = Observation { output: String::from_utf8_lossy(&output).into(), ..Observation::default() };
        if let Some(failure) = failure {
            seen.was_stopped = matches!(failure.fault.kind, FaultKind::Limit(_) | FaultKind::Io(_));
            seen.error = Some(describe(&failure));
        }
        // Only Scheme's style both tells an integer from a double and shows every digit.
        let style = if matches!(language, Language::Scheme | Language::R7rs | Language::Cvm) {
            Style::Scheme
        } else {
            Style::ASharp
        };
        for (name, value) in globals.into_iter().filter(|(name, value)| !is_initial(tree, name, value.view())) {
            _ = write!(seen.globals, "{name} = ");
            seen.was_stopped = seen.was_stopped || literal(engine, &value, style, &mut seen.globals).is_err();
            seen.globals.push('\n');
        }
        seen
    }
}

impl Write for Recorder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut output = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if output.len() + bytes.len() > MAX_OUTPUT_BYTES {
            return Err(io::Error::other("there is too much output"));
        }
        output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether a global has the value that it started with. The VM cannot tell if that was stored again.
fn is_initial(tree: &Tree, name: &str, value: View<'_>) -> bool {
    let name = tree.texts.find(name);
    let global =
        tree.globals.iter().find(|global| Some(global.name) == name && global.visibility == Visibility::Shared);
    match (global.and_then(|global| global.initial), value) {
        (Some(Const::Nil), View::Nil) | (Some(Const::Unspecified), View::Unspecified) => true,
        (Some(Const::Int(initial)), View::Int(value)) => initial == value,
        (Some(Const::Builtin(initial)), View::Native(name)) => initial.name() == name,
        _ => false,
    }
}

fn describe(failure: &Failure) -> String {
    let mut text = failure.fault.message.clone();
    for call in &failure.trace {
        _ = write!(text, "\n[line {}] in {}", call.span.line, call.function.as_deref().unwrap_or("script"));
    }
    text
}
