//! Printed forms. One walk without recursion serves every language; each supplies a [`Form`] for a single value.

use std::fmt::Write;

use super::number::{push_integer, push_number};
use super::scheme::{self, Notation};
use super::{Engine, Fault, RecordKind, Value, View, cvm, quartz, with_scratch};

/// Whose printed forms to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Style {
    /// A# and Lox.
    ASharp,
    /// CVM++ and Decaf.
    Cvm,
    /// Quartz.
    Quartz,
    /// Scheme.
    Scheme,
}

/// Appends a value as `print` shows it.
#[inline]
pub fn display<E: Engine>(engine: &mut E, value: &E::Value, style: Style, out: &mut String) -> Result<(), Fault> {
    match (value.view(), style) {
        (View::Text(text), _) => return push_text(engine, text, out),
        (View::Int(integer), _) => push_integer(integer, out),
        (View::Float(number), Style::ASharp) => push_number(number, out),
        (_, Style::Scheme) => return scheme::print(engine, value, Notation::Display, out),
        _ => return literal(engine, value, style, out),
    }
    Ok(())
}

/// Appends a value as a REPL shows it, with a string in quotes.
pub fn literal<E: Engine>(engine: &mut E, value: &E::Value, style: Style, out: &mut String) -> Result<(), Fault> {
    let form = match style {
        Style::ASharp => asharp_form,
        Style::Scheme => return scheme::print(engine, value, Notation::Write, out),
        Style::Cvm => cvm::form,
        Style::Quartz => quartz::form,
    };
    Walk::run(engine, form, value, out)
}

/// Appends a text, within the limits.
#[inline]
pub(super) fn push_text<E: Engine>(engine: &mut E, text: &str, out: &mut String) -> Result<(), Fault> {
    engine.work(text.len())?;
    make_room(engine, out, text.len())?;
    out.push_str(text);
    Ok(())
}

/// Makes room for `more` bytes, if the heap could hold the result.
#[inline]
pub(super) fn make_room<E: Engine>(engine: &mut E, out: &mut String, more: usize) -> Result<(), Fault> {
    if out.capacity() - out.len() < more {
        engine.reserve(out.len().saturating_add(more))?;
        out.try_reserve(more).map_err(|_| Fault::out_of_memory())?;
    }
    Ok(())
}

/// A value's printed form, as a string of the engine.
#[inline]
pub(super) fn to_text<E: Engine>(engine: &mut E, value: &E::Value, style: Style) -> Result<E::Value, Fault> {
    if let View::Text(_) = value.view() {
        return Ok(value.clone());
    }
    with_scratch(engine, |engine, text| {
        display(engine, value, style, text)?;
        engine.text(text)
    })
}

/// Writes a value's printed form to the output, and then `ending`.
pub(super) fn print<E: Engine>(engine: &mut E, value: &E::Value, style: Style, ending: &str) -> Result<(), Fault> {
    with_scratch(engine, |engine, text| {
        display(engine, value, style, text)?;
        text.push_str(ending);
        engine.host().write(text.as_bytes())
    })
}

/// Writes the start of a value to [`Walk::out`], and leaves its parts to the walk as [`Task`]s.
pub(super) type Form<V> = fn(&mut Walk<'_, V>, &V);

/// Something that is still to be written.
pub(super) enum Task<V> {
    /// Punctuation.
    Text(&'static str),
    /// A value, in a form.
    Value(V, Form<V>),
    /// The elements or fields of a container from `next` on, each in a form, with a separator between them.
    Elements { of: V, next: usize, form: Form<V>, separator: &'static str },
    /// The end of the container that has this identity.
    Leave(usize),
}

/// A printing that is under way.
pub(super) struct Walk<'a, V> {
    /// The text so far.
    pub out: &'a mut String,
    /// What remains, last first.
    tasks: Vec<Task<V>>,
    /// The containers that have been begun and not finished.
    open: foldhash::HashSet<usize>,
}

impl<V: Value> Walk<'_, V> {
    /// Appends a value in a form, charging for the work and the memory as the text grows.
    pub fn run<E: Engine<Value = V>>(engine: &mut E, form: Form<V>, value: &V, out: &mut String) -> Result<(), Fault> {
        /// Enough for any number, so that the text grows where that can fail gently.
        const HEADROOM: usize = 512;
        let mut walk = Walk { out, tasks: Vec::new(), open: Default::default() };
        let mut next = Some(Task::Value(value.clone(), form));
        while let Some(task) = next {
            let before = walk.out.len();
            walk.perform(task);
            engine.work(walk.out.len().saturating_sub(before))?;
            if walk.out.len() > HEADROOM {
                make_room(engine, walk.out, HEADROOM)?;
            }
            next = walk.tasks.pop();
        }
        Ok(())
    }

    /// Begins a container, which lasts until the tasks added after this are done. Gives `false` if the walk is
    /// inside it already, and so has come round a cycle.
    pub fn enter(&mut self, container: &V) -> bool {
        let fresh = self.open.insert(container.identity());
        if fresh {
            self.tasks.push(Task::Leave(container.identity()));
        }
        fresh
    }

    /// Adds tasks, to be done in this order and before all that were added earlier.
    pub fn then<const N: usize>(&mut self, tasks: [Task<V>; N]) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    /// Writes a container's elements between brackets, or `...` there if the walk is inside it already.
    pub fn sequence(&mut self, container: &V, [open, separator, close]: [&'static str; 3], form: Form<V>) {
        if self.bracket(container, open, close) {
            self.then([Task::Elements { of: container.clone(), next: 0, form, separator }]);
        }
    }

    fn bracket(&mut self, container: &V, open: &str, close: &'static str) -> bool {
        self.out.push_str(open);
        let fresh = self.enter(container);
        self.then([Task::Text(if fresh { "" } else { "..." }), Task::Text(close)]);
        fresh
    }

    fn perform(&mut self, task: Task<V>) {
        match task {
            Task::Text(text) => self.out.push_str(text),
            Task::Value(value, form) => form(self, &value),
            Task::Elements { of, next, form, separator } => {
                let Some(element) = of.element(next) else { return };
                if next + 1 < of.count() {
                    self.then([Task::Text(separator), Task::Elements { of, next: next + 1, form, separator }]);
                }
                form(self, &element);
            }
            Task::Leave(identity) => {
                self.open.remove(&identity);
            }
        }
    }
}

/// A value as an A# literal. The other styles fall back on it for whatever their languages lack.
pub(super) fn asharp_form<V: Value>(walk: &mut Walk<'_, V>, value: &V) {
    let out = &mut *walk.out;
    match value.view() {
        View::Nil => out.push_str("nil"),
        View::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
        View::Float(number) => push_number(number, out),
        View::Int(integer) => push_integer(integer, out),
        View::Char(character) => out.push(character),
        View::Text(text) => push_quoted(text, out),
        View::Class(name) => out.push_str(name),
        View::Instance(class) => out.extend([class, " instance"]),
        View::Function("") => out.push_str("<fn>"),
        View::Function(name) => out.extend(["<fn ", name, ">"]),
        View::Native(_) => out.push_str("<native fn>"),
        // Without its folder, a module prints the same wherever the program was compiled.
        View::Module(path) => {
            out.extend(["<module ", path.rsplit(std::path::is_separator).next().unwrap_or(path), ">"])
        }
        View::List => walk.sequence(value, ["[", ", ", "]"], asharp_form),
        View::Pair => walk.sequence(value, ["(", " . ", ")"], asharp_form),
        View::Record(RecordKind::String) => walk.sequence(value, ["\"", "", "\""], asharp_form),
        View::Map => map_form(walk, value),
        View::Empty => out.push_str("()"),
        other => out.extend(["<", other.type_name(), ">"]),
    }
}

fn map_form<V: Value>(walk: &mut Walk<'_, V>, map: &V) {
    if walk.bracket(map, "{", "}") {
        for (index, (key, value)) in map.entries().into_iter().enumerate().rev() {
            let separator = Task::Text(if index == 0 { "" } else { ", " });
            walk.then([separator, Task::Value(key, asharp_form), Task::Text(": "), Task::Value(value, asharp_form)]);
        }
    }
}

fn push_quoted(text: &str, out: &mut String) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            '\0' => out.push_str("\\0"),
            _ if character.is_control() => {
                let _ = write!(out, "{}", character.escape_unicode());
            }
            _ => out.push(character),
        }
    }
    out.push('"');
}
