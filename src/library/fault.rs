//! Run-time errors. Every message that both engines give is worded here, so that the two cannot drift apart.

use std::io;

use super::{Builtin, Limit, RecordKind, View};
use crate::source::{NoStack, TraceFrame, did_you_mean};

/// How an operation failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// An error that a script catches as its message.
    Error,
    /// A `throw`. The engine holds the value; the message is filled in if nothing catches it.
    Thrown,
    /// A limit was reached.
    Limit(Limit),
    /// The script asked to end with this status.
    Exit(i32),
    /// A standard stream failed.
    Io(io::ErrorKind),
}

/// What a [`Fault`] says.
#[derive(Clone, Debug)]
pub struct Detail {
    /// How it failed.
    pub kind: FaultKind,
    /// One sentence. For Lox it is that of *Crafting Interpreters*.
    pub message: String,
    /// What was found, or what to do.
    pub help: Option<String>,
    /// What a report says in place of the message, where that is worded for Lox and the language is another.
    pub headline: Option<String>,
    topic: Topic,
    /// Its trace on another thread, and how many calls are missing from the middle of that.
    inner_calls: (Vec<TraceFrame>, usize),
}

/// What a fault is about, where a front end's [`Hints`](crate::source::Hints) may give better help.
#[derive(Clone, Debug)]
enum Topic {
    /// A name that has no value.
    Unbound,
    /// Values of the wrong types, which Scheme calls by these names.
    Types(Vec<&'static str>),
    /// A method that strings lack.
    StringMethod(String),
    /// A host function that has to wait.
    Wait,
    Other,
}

/// A failed operation. It is one word wide, so that results stay in registers.
#[derive(Clone, Debug)]
pub struct Fault(Box<Detail>);

impl std::ops::Deref for Fault {
    type Target = Detail;

    fn deref(&self) -> &Detail {
        &self.0
    }
}

/// A fault that ended a run, and the calls that were under way.
#[derive(Clone, Debug)]
pub struct Failure {
    /// What went wrong.
    pub fault: Fault,
    /// The calls, innermost first. Of a deep stack, only [`Failure::TRACE_ENDS`] at each end are kept.
    pub trace: Vec<TraceFrame>,
    /// How many calls are left out of the middle of `trace`.
    pub omitted: usize,
}

impl Failure {
    /// How many calls a trace keeps at each end.
    pub const TRACE_ENDS: usize = 10;

    /// Makes a failure from all the calls under way, innermost first. Only those that are kept are described.
    pub fn new<Call>(
        mut fault: Fault,
        mut calls: impl Iterator<Item = Call>,
        describe: impl Fn(Call) -> TraceFrame,
    ) -> Self {
        let mut trace: Vec<_> = calls.by_ref().take(Self::TRACE_ENDS).map(&describe).collect();
        let (mut outermost, mut omitted) = (std::collections::VecDeque::new(), 0);
        for call in calls {
            if outermost.len() == Self::TRACE_ENDS {
                outermost.pop_front();
                omitted += 1;
            }
            outermost.push_back(call);
        }
        trace.extend(outermost.into_iter().map(describe));
        let (inner, inner_omitted) = std::mem::take(&mut fault.0.inner_calls);
        trace.splice(..0, inner);
        let excess = trace.len().saturating_sub(2 * Self::TRACE_ENDS);
        omitted +=
            inner_omitted + if excess > 0 { trace.drain(Self::TRACE_ENDS..Self::TRACE_ENDS + excess).len() } else { 0 };
        // Code that a front end supplies has no place in the source, so it is reported where it was called.
        for caller in (1..trace.len()).rev() {
            if trace[caller - 1].span.line == 0 {
                trace[caller - 1].span = trace[caller].span;
            }
        }
        Self::with_trace(fault, trace, omitted)
    }

    /// Makes a failure from a finished trace. Any hint that a front end left for the place becomes the fault's help.
    pub fn with_trace(mut fault: Fault, trace: Vec<TraceFrame>, omitted: usize) -> Self {
        if let Some(help) = trace.first().and_then(|place| fault.hint_at(place)) {
            fault = fault.with_help(help);
        }
        let has_methods = |place: &TraceFrame| place.source.hints.get().is_some_and(|hints| hints.string_methods);
        if let (Topic::StringMethod(name), true) = (&fault.topic, trace.first().is_some_and(has_methods)) {
            fault.0.headline = Some(format!("A string has no method '{name}'."));
        }
        Self { fault, trace, omitted }
    }
}

impl From<Fault> for Failure {
    /// A failure outside any call.
    fn from(fault: Fault) -> Self {
        Self { fault, trace: Vec::new(), omitted: 0 }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::of_kind(FaultKind::Io(error.kind()), format!("Input or output failed: {error}."))
    }
}

impl From<NoStack> for Fault {
    fn from(_: NoStack) -> Self {
        Self::of_kind(FaultKind::Limit(Limit::Heap), "Out of memory: there is none left for the native stack.")
    }
}

impl From<Limit> for Fault {
    #[cold]
    fn from(limit: Limit) -> Self {
        let message = match limit {
            Limit::Time => "Time limit exceeded (timeout).",
            Limit::Steps => "Step limit exceeded (max-steps).",
            Limit::Heap => "Heap limit exceeded (max-heap).",
            Limit::Stack => "Stack overflow.",
            Limit::Interrupt => "Interrupted.",
        };
        let fault = Self::of_kind(FaultKind::Limit(limit), message);
        match limit {
            Limit::Stack => fault.with_help("look for recursion that never ends, or raise the stack limit (max-stack)"),
            _ => fault,
        }
    }
}

impl Fault {
    /// What a host function that has to wait fails with. Where the run can be suspended, that happens instead.
    pub fn must_wait() -> Self {
        let help = "run the script as a task or with call_async, and not within sort() or a host function";
        let mut fault = Self::new("Can't wait for an async function here.").with_help(help);
        fault.0.topic = Topic::Wait;
        fault
    }

    /// Whether it is [`Fault::must_wait`].
    pub fn is_wait(&self) -> bool {
        matches!(self.topic, Topic::Wait)
    }

    /// A fault of any kind.
    #[cold]
    pub fn of_kind(kind: FaultKind, message: impl Into<String>) -> Self {
        Self(Box::new(Detail {
            kind,
            message: message.into(),
            help: None,
            headline: None,
            topic: Topic::Other,
            inner_calls: Default::default(),
        }))
    }

    /// An error that a script may catch.
    pub fn new(message: impl Into<String>) -> Self {
        Self::of_kind(FaultKind::Error, message)
    }

    /// Attaches the trace from the worker's thread on which it was raised.
    #[cfg(feature = "workers")]
    pub fn raised_elsewhere(mut self, failure: Option<Failure>) -> Self {
        self.0.inner_calls = failure.map(|failure| (failure.trace, failure.omitted)).unwrap_or_default();
        self
    }

    /// Whether a script's `catch` gets it.
    pub fn is_catchable(&self) -> bool {
        matches!(self.kind, FaultKind::Error | FaultKind::Thrown)
    }

    /// Adds what was found, or what to do.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    fn about(mut self, topic: Topic) -> Self {
        self.0.topic = topic;
        self
    }

    fn found(self, views: &[View<'_>]) -> Self {
        let names: Vec<_> = views.iter().map(|view| view.type_name()).collect();
        self.with_help(found(&names)).about(Topic::Types(views.iter().map(|view| view.scheme_type_name()).collect()))
    }

    /// The help that the front end left for this fault at this place.
    fn hint_at(&self, TraceFrame { source, span, .. }: &TraceFrame) -> Option<String> {
        let hints = source.hints.get()?;
        match &self.topic {
            Topic::Unbound => hints.unbound.get(source.text.get(span.start as usize..span.end as usize)?).cloned(),
            Topic::Types(names) => hints.scheme_types.then(|| found(names)),
            Topic::StringMethod(_) | Topic::Wait | Topic::Other => None,
        }
    }

    /// Names the candidate that is nearest to a misspelt name, if one is near.
    pub fn suggesting<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match did_you_mean(name, candidates) {
            Some(help) => self.with_help(help),
            None => self,
        }
    }

    /// A `throw` that nothing caught, given the printed form of its value.
    pub fn uncaught(printed: &str) -> Self {
        Self::of_kind(FaultKind::Thrown, format!("Uncaught exception: {printed}"))
    }

    /// The script's own request to end.
    pub fn exit(status: u8) -> Self {
        Self::of_kind(FaultKind::Exit(status.into()), format!("The script exited with status {status}."))
    }

    /// An allocation that is beyond [`Limits::MAX_OBJECT_BYTES`](super::Limits) or the machine's memory.
    pub fn out_of_memory() -> Self {
        Self::of_kind(FaultKind::Limit(Limit::Heap), "Out of memory: the allocation is too large for the heap.")
    }

    /// A prefix operator met the wrong type.
    pub fn operand(found: View<'_>) -> Self {
        Self::new("Operand must be a number.").found(&[found])
    }

    /// An infix operator met the wrong types.
    pub fn operands(left: View<'_>, right: View<'_>) -> Self {
        Self::new("Operands must be numbers.").found(&[left, right])
    }

    /// A `+` that can join strings met the wrong types.
    pub fn addends(left: View<'_>, right: View<'_>) -> Self {
        Self::new("Operands must be two numbers or two strings.").found(&[left, right])
    }

    /// An operator for integers met a double.
    pub fn integers_only() -> Self {
        Self::new("Operands of '%' must be integers.")
    }

    /// A string was used as a number, and does not spell one.
    pub fn not_numeric(text: &str) -> Self {
        Self::not_convertible(text, "a number")
    }

    /// A string does not spell what is `wanted`.
    pub(super) fn not_convertible(text: &str, wanted: &str) -> Self {
        let shown: String = text.chars().take(40).collect();
        let more = if shown.len() < text.len() { "..." } else { "" };
        Self::new(format!("Cannot convert \"{shown}{more}\" to {wanted}."))
    }

    /// Something else stood where only a boolean may.
    pub fn not_boolean(found: View<'_>) -> Self {
        Self::new(format!("Expected a boolean but got {}.", found.type_name()))
    }

    /// A division or remainder by zero, where that is an error.
    pub fn division_by_zero() -> Self {
        Self::new("Division by zero.")
    }

    /// A global was used before it was defined.
    pub fn undefined_variable(name: &str) -> Self {
        Self::new(format!("Undefined variable '{name}'.")).about(Topic::Unbound)
    }

    /// An instance, class, module, list or map lacks a property.
    pub fn undefined_property(name: &str) -> Self {
        Self::new(format!("Undefined property '{name}'."))
    }

    /// A property was read or called on a type that has none, or on a string that lacks it.
    pub fn no_properties(found: View<'_>) -> Self {
        let fault = Self::new("Only instances have properties.").found(&[found]);
        match found {
            View::Tuple | View::Record(RecordKind::Range) => {
                fault.with_help(format!("found {}; list(x) makes a list of it, which has methods", found.type_name()))
            }
            _ => fault,
        }
    }

    /// A list, map or string, whose methods are the built-ins of `set`, has none of this name.
    pub fn no_method(holder: View<'_>, set: &str, name: &str) -> Self {
        let methods: Vec<_> = Builtin::in_set(set).map(Builtin::name).collect();
        let listing = format!("a {set} has the methods {}", methods.join(", "));
        let help = match (name, holder) {
            ("len" | "length" | "size" | "count", _) => format!("len(x) gives the length of a {set}"),
            ("message", View::Text(_)) => "a caught error is its message already, as a string".into(),
            (_, View::Map) => format!("a key is read as m[\"{name}\"]; {listing}"),
            _ => listing,
        };
        let fault = match holder {
            View::Text(_) => Self::no_properties(holder).about(Topic::StringMethod(name.into())),
            _ => Self::undefined_property(name),
        };
        fault.with_help(help).suggesting(name, methods.iter().copied())
    }

    /// A field was set on something that is not an instance.
    pub fn no_fields(found: View<'_>) -> Self {
        Self::new("Only instances have fields.").found(&[found])
    }

    /// A module was imported whose top-level code has failed.
    pub fn failed_module(name: &str) -> Self {
        Self::new(format!("Module '{name}' failed when it was first imported."))
    }

    /// Something that is not a class was inherited from.
    pub fn bad_superclass(found: View<'_>) -> Self {
        Self::new("Superclass must be a class.").found(&[found])
    }

    /// Something that is not a function was called.
    pub fn not_callable(found: View<'_>) -> Self {
        let fault = Self::new("Can only call functions and classes.").found(&[found]);
        // In CVM++, an unknown name reads as nil.
        if matches!(found, View::Nil) { fault.about(Topic::Unbound) } else { fault }
    }

    /// A call had `got` arguments where from `least` to `most` are taken. A receiver does not count.
    pub fn arity(least: usize, most: Option<usize>, got: usize) -> Self {
        let expected = match most {
            Some(most) if most == least => least.to_string(),
            Some(most) => format!("{least} to {most}"),
            None => format!("at least {least}"),
        };
        Self::new(format!("Expected {expected} arguments but got {got}."))
    }

    /// The arguments for `apply` do not end in the empty list.
    pub fn improper_arguments() -> Self {
        Self::new("The last argument of apply must be a list.")
    }

    /// Something other than a list, map or string was indexed.
    pub fn not_indexable(found: View<'_>) -> Self {
        Self::new("Can only index lists, maps and strings.").found(&[found])
    }

    /// An element was assigned in something other than a list or map.
    pub fn not_assignable(found: View<'_>) -> Self {
        let fault = Self::new("Can only assign to elements of lists and maps.").found(&[found]);
        if let View::Tuple = found { fault.with_help("a tuple cannot be changed; make a new one") } else { fault }
    }

    /// An index is not a whole number below `length`.
    pub fn bad_index(index: View<'_>, length: usize) -> Self {
        let (shown, whole) = match index {
            View::Float(number) => (super::format_number(number), number.fract() == 0.0),
            View::Int(number) => (number.to_string(), true),
            View::Big(_) => (super::format_number(index.to_float().unwrap_or(f64::NAN)), true),
            other => return Self::new(format!("Index must be a number, not {}.", other.type_name())),
        };
        let problem = if whole { "out of range" } else { "not a whole number" };
        let fault = Self::new(format!("Index {shown} is {problem} (length {length})."));
        match (index, shown.strip_prefix('-')) {
            (View::Float(_), Some(back)) if whole => {
                fault.with_help(format!("to count from the end, write xs[len(xs) - {back}]"))
            }
            (View::Float(number), _) if number.is_finite() && !whole => {
                fault.with_help("'/' keeps the fraction; div(a, b) rounds down")
            }
            _ => fault,
        }
    }

    /// `nil` or NaN was stored as a key.
    pub fn bad_key() -> Self {
        Self::new("A map key cannot be nil or nan.")
    }

    /// A `for ... in` met something other than a list, map or string.
    pub fn not_iterable(found: View<'_>) -> Self {
        Self::new("Can only loop over lists, maps and strings.").found(&[found])
    }
}

fn found(type_names: &[&str]) -> String {
    format!("found {}", type_names.join(" and "))
}
