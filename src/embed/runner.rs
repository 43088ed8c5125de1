//! What the command needs of either engine.

use std::io::{Read, Write};
use std::ops::RangeInclusive;

use super::{Error, InterruptHandle, Result};
use crate::lang::Language;
use crate::library::{Builtin, Host, STANDARD_MODULES, Sink, Style, Value, View, is_public_name};

/// The VM or the reference interpreter, as the command and its REPL drive it.
pub trait Runner {
    /// Its streams.
    fn host(&mut self) -> &mut Host;

    /// A way to stop it.
    fn interrupt_handle(&self) -> InterruptHandle;

    /// The names of the globals that scripts have defined, in order.
    fn global_names(&mut self) -> Vec<String>;

    /// The paths that lead on from them, such as `point.x`.
    fn member_paths(&mut self) -> Vec<String>;

    /// The same globals, each with its value as a literal.
    fn globals(&mut self) -> Result<Vec<(String, String)>>;

    /// Replaces the input and the output with those of a terminal, where each write shows at once.
    fn set_terminal(&mut self, input: Box<dyn Read + Send>, output: Box<dyn Write + Send>) {
        self.host().set_input(input);
        self.host().set_output(Sink::Stream(output));
        self.host().set_terminal(true);
    }

    /// The next line of the input that scripts also read.
    fn read_line(&mut self) -> Result<Option<String>> {
        self.host().read_line().map_err(Error::from_fault)
    }

    /// The start of that line, which stays unread. It waits for more only while `is_ready` says that there is some.
    fn peek_line(&mut self, is_ready: fn() -> bool) -> Result<String> {
        self.host().peek_line(is_ready).map_err(Error::from_fault)
    }

    /// Takes over another's input, with whatever of it has arrived and is still unread.
    fn inherit_input(&mut self, other: &mut dyn Runner) {
        self.host().swap_input(other.host());
    }
}

/// The types that have built-in methods.
const METHOD_SETS: [&str; 7] = ["list", "map", "string", "fiber", "set", "heap", "bytes"];

/// The set and the name of each of A#'s built-ins, and how many arguments it takes besides a receiver.
pub fn signatures() -> impl Iterator<Item = (&'static str, &'static str, RangeInclusive<usize>)> {
    let all = ["asharp"].into_iter().chain(METHOD_SETS).chain(STANDARD_MODULES).flat_map(Builtin::in_set);
    all.filter(|builtin| is_public_name(builtin.name())).map(|builtin| {
        let ((least, most), receiver) = (builtin.arity(), usize::from(builtin.is_method()));
        (builtin.set(), builtin.name(), least - receiver..=most.map_or(usize::MAX, |most| most - receiver))
    })
}

/// The names that a language offers before a script has defined any: its built-in functions and methods.
pub fn builtin_names(language: Language) -> impl Iterator<Item = &'static str> {
    let methods: &[&str] = if language == Language::ASharp { &METHOD_SETS } else { &[] };
    let sets =
        [if language.is_scheme() { "scheme" } else { language.name() }].into_iter().chain(methods.iter().copied());
    sets.flat_map(Builtin::in_set).map(Builtin::name).filter(|name| is_public_name(name))
}

/// How a language prints its values.
pub(super) fn style(language: Language) -> Style {
    match language {
        Language::ASharp | Language::Lox => Style::ASharp,
        Language::Cvm | Language::Decaf => Style::Cvm,
        Language::Quartz => Style::Quartz,
        Language::Scheme | Language::R7rs => Style::Scheme,
    }
}

/// Whether a value is what a statement gives, which a REPL does not show.
pub(super) fn is_silent(value: &impl Value) -> bool {
    matches!(value.view(), View::Nil | View::Unspecified)
}
