//! Printed forms. A#'s are here, and stand in for whatever kinds of value CVM++ and Quartz have no form for.

use std::fmt::Write;

use super::number::{push_integer, push_number};
use super::scheme::{self, Notation};
use super::{Engine, Fault, RecordKind, Value, View, cvm, memory, quartz, with_scratch};

/// Whose printed forms to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Style {
    /// A# and Lox, and the engines' own messages.
    #[default]
    ASharp,
    /// CVM++ and Decaf.
    Cvm,
    /// Quartz.
    Quartz,
    /// Scheme.
    Scheme,
}

impl Style {
    /// The forms that go with integers that wrap.
    pub const WRAPPING: Self = Self::Cvm;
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
    match (value.view(), style) {
        (_, Style::Scheme) => return scheme::print(engine, value, Notation::Write, out),
        (View::Float(number), Style::Cvm) => cvm::push_float(number, out),
        (_, Style::Quartz) if quartz::push_form(value, out) => {}
        _ => return Walk::run(engine, value, out),
    }
    Ok(())
}

/// Appends a text, within the limits.
#[inline(always)]
pub(super) fn push_text<E: Engine>(engine: &mut E, text: &str, out: &mut String) -> Result<(), Fault> {
    engine.work(text.len())?;
    make_room(engine, out, text.len())?;
    // Separators and characters are too short to be worth a call of `memcpy`.
    match *text.as_bytes() {
        [ascii @ 0..0x80] => out.push(ascii.into()),
        _ => out.push_str(text),
    }
    Ok(())
}

/// Makes room for `more` bytes, if the heap could hold the result.
#[inline]
pub(super) fn make_room<E: Engine>(engine: &mut E, out: &mut String, more: usize) -> Result<(), Fault> {
    #[cold]
    fn grow<E: Engine>(engine: &mut E, out: &mut String, more: usize) -> Result<(), Fault> {
        engine.reserve(out.len().saturating_add(more))?;
        out.try_reserve(more).map_err(|_| Fault::out_of_memory())
    }
    if out.capacity() - out.len() < more { grow(engine, out, more) } else { Ok(()) }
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
        text.try_reserve_exact(ending.len()).map_err(|_| Fault::out_of_memory())?;
        text.push_str(ending);
        engine.host().write(text.as_bytes())
    })
}

/// Something that is still to be written.
enum Task<V> {
    /// Punctuation.
    Text(&'static str),
    Value(V),
    /// The elements or fields of a container from `next` on, with a separator between them.
    Elements {
        of: V,
        next: usize,
        separator: &'static str,
    },
    /// The end of the container that has this identity.
    Close(usize, &'static str),
}

/// The writing of an A# literal. It does not recurse, so any depth will do.
struct Walk<'a, V> {
    out: &'a mut String,
    /// What remains, last first.
    tasks: Vec<Task<V>>,
    /// The containers that have been begun and not finished.
    open: foldhash::HashSet<usize>,
}

impl<V: Value> Walk<'_, V> {
    /// Appends a value, charging for the work and the memory as the text grows.
    fn run<E: Engine<Value = V>>(engine: &mut E, value: &V, out: &mut String) -> Result<(), Fault> {
        /// Enough for any number, so that the text grows where that can fail gently.
        const HEADROOM: usize = 512;
        let mut walk = Walk { out, tasks: Vec::new(), open: Default::default() };
        let mut next = Some(Task::Value(value.clone()));
        while let Some(task) = next {
            let before = walk.out.len();
            memory::reserve(&mut walk.tasks, 3)?;
            walk.open.try_reserve(1).map_err(|_| Fault::out_of_memory())?;
            walk.perform(task)?;
            engine.work(walk.out.len() - before)?;
            if walk.out.len() > HEADROOM {
                // A long string grows the text by itself, and then `make_room` may find nothing to ask for.
                engine.reserve(walk.out.len())?;
                make_room(engine, walk.out, HEADROOM)?;
            }
            next = walk.tasks.pop();
        }
        Ok(())
    }

    fn perform(&mut self, task: Task<V>) -> Result<(), Fault> {
        match task {
            Task::Text(text) => self.out.push_str(text),
            Task::Value(value) => self.begin(&value)?,
            Task::Elements { of, next, separator } => {
                let Some(element) = of.element(next) else { return Ok(()) };
                self.out.push_str(if next == 0 { "" } else { separator });
                self.tasks.push(Task::Elements { of, next: next + 1, separator });
                self.begin(&element)?;
            }
            Task::Close(identity, bracket) => {
                self.open.remove(&identity);
                self.out.push_str(bracket);
            }
        }
        Ok(())
    }

    /// Writes the start of a value, and leaves its parts as tasks.
    fn begin(&mut self, value: &V) -> Result<(), Fault> {
        let out = &mut *self.out;
        match value.view() {
            View::Nil => out.push_str("nil"),
            View::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
            View::Float(number) => push_number(number, out),
            View::Int(integer) => push_integer(integer, out),
            View::Char(character) => out.push(character),
            View::Text(text) => {
                let escapes = text.bytes().filter(|byte| byte.is_ascii_control() || b"\"\\\xC2".contains(byte)).count();
                out.try_reserve(text.len() + 8 * escapes + 2).map_err(|_| Fault::out_of_memory())?;
                push_quoted(text, out);
            }
            View::Class(name) => out.push_str(name),
            View::Instance(class) => out.extend([class, " instance"]),
            View::Function("") => out.push_str("<fn>"),
            View::Function(name) => out.extend(["<fn ", name, ">"]),
            View::Native(_) => out.push_str("<native fn>"),
            View::Module(name) => out.extend(["<module ", name, ">"]),
            View::List => self.sequence(value, "[", ", ", "]"),
            View::Pair => self.sequence(value, "(", " . ", ")"),
            View::Record(RecordKind::String) => self.sequence(value, "\"", "", "\""),
            View::Map => self.map(value)?,
            View::Empty => out.push_str("()"),
            other => out.extend(["<", other.type_name(), ">"]),
        }
        Ok(())
    }

    fn sequence(&mut self, container: &V, open: &str, separator: &'static str, close: &'static str) {
        if self.enter(container, open, close) {
            self.tasks.push(Task::Elements { of: container.clone(), next: 0, separator });
        }
    }

    fn map(&mut self, map: &V) -> Result<(), Fault> {
        if self.enter(map, "{", "}") {
            memory::reserve(&mut self.tasks, 4 * map.count())?;
            for (index, (key, value)) in map.entries()?.into_iter().enumerate().rev() {
                let separator = Task::Text(if index == 0 { "" } else { ", " });
                self.tasks.extend([Task::Value(value), Task::Text(": "), Task::Value(key), separator]);
            }
        }
        Ok(())
    }

    /// Opens a container, and says whether its contents should follow. They do not if the walk is inside it already.
    fn enter(&mut self, container: &V, open: &str, close: &'static str) -> bool {
        let fresh = self.open.insert(container.identity());
        if fresh {
            self.out.push_str(open);
            self.tasks.push(Task::Close(container.identity(), close));
        } else {
            self.out.extend([open, "...", close]);
        }
        fresh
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
