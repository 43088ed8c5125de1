//! Printed forms. A#'s are here, and stand in for whatever kinds of value CVM++ and Quartz have no form for.

use std::fmt::Write;

use super::number::{push_integer, push_number};
use super::scheme::{self, Notation};
use super::{Engine, Fault, Integer, Overload, RecordKind, Value, View, cvm, memory, quartz, sequence, with_scratch};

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

/// Appends a value as `print` shows it. In A#'s style, that may call an `operator str`.
#[inline]
pub fn display<E: Engine>(engine: &mut E, value: &E::Value, style: Style, out: &mut String) -> Result<(), Fault> {
    match (value.view(), style) {
        (View::Text(text), _) => return push_text(engine, text, out),
        (View::Int(integer), _) => push_integer(integer, out),
        (View::Float(number), Style::ASharp) => push_number(number, out),
        (_, Style::Scheme) => return scheme::print(engine, value, Notation::Display, out),
        (_, Style::ASharp) if engine.may_overload(Overload::Text) => {
            let held = engine.list(&[])?;
            return engine.holding(&held, |engine| Walk::run(engine, value, Instances::Overloaded(held.clone()), out));
        }
        _ => return walk(engine, value, style, Instances::Named, out),
    }
    Ok(())
}

/// Appends a value as a REPL shows it, with a string in quotes and an instance's fields. It runs no script code.
pub fn literal<E: Engine>(engine: &mut E, value: &E::Value, style: Style, out: &mut String) -> Result<(), Fault> {
    walk(engine, value, style, Instances::Whole, out)
}

/// The error for a thrown value that nothing has caught.
pub fn uncaught<E: Engine>(engine: &mut E, thrown: &E::Value) -> Fault {
    let (mut printed, show) = (String::new(), if let View::Text(_) = thrown.view() { display } else { literal });
    show(engine, thrown, Style::default(), &mut printed).err().unwrap_or(Fault::uncaught(&printed))
}

fn walk<E: Engine>(
    engine: &mut E,
    value: &E::Value,
    style: Style,
    instances: Instances<E::Value>,
    out: &mut String,
) -> Result<(), Fault> {
    match (value.view(), style) {
        (_, Style::Scheme) => {
            return scheme::print(engine, value, Notation::Write(scheme::syntax::Dialect::Scheme), out);
        }
        (View::Float(number), Style::Cvm) => cvm::push_float(number, out),
        (_, Style::Quartz) if quartz::push_form(value, out) => {}
        _ => return Walk::run(engine, value, instances, out),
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

/// How instances are shown.
enum Instances<V> {
    /// By the name of their class.
    Named,
    /// The same, unless they have an `operator str`. That may change anything, so all that a task has is kept in this list.
    Overloaded(V),
    /// With their fields.
    Whole,
}

/// Something that is still to be written.
enum Task<V> {
    /// Punctuation.
    Text(&'static str),
    Value(V),
    /// The name of a field.
    Name(V),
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
    instances: Instances<V>,
}

impl<V: Value> Walk<'_, V> {
    /// Appends a value, charging for the work and the memory as the text grows.
    fn run<E: Engine<Value = V>>(
        engine: &mut E,
        value: &V,
        instances: Instances<V>,
        out: &mut String,
    ) -> Result<(), Fault> {
        /// Enough for any number, so that the text only grows where a failed allocation is an error and not an abort.
        const HEADROOM: usize = 512;
        let mut walk = Walk { out, tasks: Vec::new(), open: Default::default(), instances };
        let mut next = Some(Task::Value(value.clone()));
        while let Some(task) = next {
            let before = walk.out.len();
            memory::reserve(&mut walk.tasks, 3)?;
            walk.open.try_reserve(1).map_err(|_| Fault::out_of_memory())?;
            walk.perform(engine, task)?;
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

    fn perform<E: Engine<Value = V>>(&mut self, engine: &mut E, task: Task<V>) -> Result<(), Fault> {
        match task {
            Task::Text(text) => self.out.push_str(text),
            Task::Value(value) => self.begin(engine, &value)?,
            Task::Name(name) => display(engine, &name, Style::ASharp, self.out)?,
            Task::Elements { of, next, separator } => {
                let Some(element) = sequence::nth(engine, &of, next)? else { return Ok(()) };
                self.out.push_str(if next == 0 { "" } else { separator });
                self.tasks.push(Task::Elements { of, next: next + 1, separator });
                self.begin(engine, &element)?;
            }
            Task::Close(identity, bracket) => {
                self.open.remove(&identity);
                self.out.push_str(bracket);
            }
        }
        Ok(())
    }

    /// Writes the start of a value, and leaves its parts as tasks.
    fn begin<E: Engine<Value = V>>(&mut self, engine: &mut E, value: &V) -> Result<(), Fault> {
        if let Instances::Overloaded(_) = self.instances
            && let Some(method) = engine.overload(value, Overload::Text)?
        {
            return match engine.call(&method, &[])?.view() {
                View::Text(text) => push_text(engine, text, self.out),
                other => Err(Fault::new(format!("operator str() must give a string, not {}.", other.type_name()))),
            };
        }
        self.root(engine, value)?;
        let out = &mut *self.out;
        match value.view() {
            View::Nil => out.push_str("nil"),
            View::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
            View::Float(number) => push_number(number, out),
            View::Int(integer) => push_integer(integer, out),
            View::Big(big) => {
                out.push_str(if big.negative { "-" } else { "" });
                Integer::of(value.view()).map_or(Ok(()), |integer| integer.push_magnitude(engine, 10, out))?;
            }
            View::Char(character) => out.push(character),
            View::Text(text) => {
                let escapes = text.bytes().filter(|byte| byte.is_ascii_control() || b"\"\\\xC2".contains(byte)).count();
                out.try_reserve(text.len() + 8 * escapes + 2).map_err(|_| Fault::out_of_memory())?;
                push_quoted(text, out);
            }
            View::Class(name) => out.push_str(name),
            View::Instance(class) if matches!(self.instances, Instances::Whole) => {
                out.push_str(class);
                self.entries(engine, value, ["(", ")"], V::fields, |name, field| {
                    [Task::Value(field), Task::Text(": "), Task::Name(name)]
                })?;
            }
            View::Instance(class) => out.extend([class, " instance"]),
            View::Function("") => out.push_str("<fn>"),
            View::Function(name) => out.extend(["<fn ", name, ">"]),
            View::Native(_) => out.push_str("<native fn>"),
            View::Module(name) => out.extend(["<module ", name, ">"]),
            View::List => self.sequence(value, "[", ", ", "]"),
            View::Pair => self.sequence(value, "(", " . ", ")"),
            View::Record(RecordKind::String) => self.sequence(value, "\"", "", "\""),
            View::Tuple => self.sequence(value, "(", ", ", if value.count() == 1 { ",)" } else { ")" }),
            View::Bytes(_) => self.sequence(value, "bytes([", ", ", "])"),
            View::Map => {
                self.entries(engine, value, ["{", "}"], V::entries, |key, value| {
                    [Task::Value(value), Task::Text(": "), Task::Value(key)]
                })?;
            }
            View::Record(RecordKind::Set) if sequence::length(value) == Some(0) => out.push_str("set()"),
            View::Record(RecordKind::Set) => {
                self.entries(engine, &sequence::contents(value), ["{", "}"], V::entries, |key, _| [Task::Value(key)])?;
            }
            View::Record(RecordKind::Range) => {
                let has_step = value.element(2).is_some_and(|step| step.view().to_float() != Some(1.0));
                let bounds: Vec<_> = (0..2 + usize::from(has_step)).filter_map(|index| value.element(index)).collect();
                out.push_str("range");
                self.tasks.push(Task::Value(engine.tuple(&bounds)?));
            }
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

    /// Keeps a value from the collector for the rest of the walk, if script code may run.
    fn root<E: Engine<Value = V>>(&self, engine: &mut E, value: &V) -> Result<(), Fault> {
        if let Instances::Overloaded(held) = &self.instances {
            sequence::push(engine, held, value.clone())
        } else {
            Ok(())
        }
    }

    /// Begins a container of pairs. `tasks` gives those for one, last first.
    fn entries<E: Engine<Value = V>, const N: usize>(
        &mut self,
        engine: &mut E,
        container: &V,
        [open, close]: [&'static str; 2],
        pairs: impl FnOnce(&V) -> Result<Vec<(V, V)>, Fault>,
        tasks: impl Fn(V, V) -> [Task<V>; N],
    ) -> Result<(), Fault> {
        if self.enter(container, open, close) {
            let pairs = pairs(container)?;
            memory::reserve(&mut self.tasks, (N + 1) * pairs.len())?;
            for (index, (key, value)) in pairs.into_iter().enumerate().rev() {
                self.root(engine, &key).and_then(|()| self.root(engine, &value))?;
                self.tasks.extend(tasks(key, value));
                self.tasks.push(Task::Text(if index == 0 { "" } else { ", " }));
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
