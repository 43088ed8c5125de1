//! `write` and `display`, for data of any depth. A container that holds itself is labelled: `#0=(a . #0#)`.

use std::collections::hash_map::Entry;
use std::fmt::{self, Write};

use super::argument::{characters, is_false};
use super::records::type_name;
use super::syntax::{Dialect, write_character, write_quoted, write_symbol};
use super::tower::{self, is_number};
use crate::library::{Engine, Fault, RecordKind, Value, View, memory};

/// How strings, characters and symbols are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// As their bare text.
    Display,
    /// So that a dialect's `read` gives them back.
    Write(Dialect),
    /// The same, with a label for every container that occurs twice.
    Shared,
    /// For `eval`: what has no written form is held aside, and stands as its position.
    Source,
}

/// Appends the printed form of a value to `out`.
pub fn print<E: Engine>(engine: &mut E, value: &E::Value, notation: Notation, out: &mut String) -> Result<(), Fault> {
    print_all(engine, value, notation, out).map(drop)
}

/// Does so in [`Notation::Source`], and gives what it has held aside.
pub fn print_source<E: Engine>(engine: &mut E, value: &E::Value, out: &mut String) -> Result<Vec<E::Value>, Fault> {
    print_all(engine, value, Notation::Source, out)
}

fn print_all<E: Engine>(
    engine: &mut E,
    value: &E::Value,
    notation: Notation,
    out: &mut String,
) -> Result<Vec<E::Value>, Fault> {
    let labels = if is_container(value) { find_labels(engine, value, notation)? } else { Labels::default() };
    let (out, pending, held) = (&mut memory::Writer(out), Vec::new(), Vec::new());
    let mut printer = Printer { out, notation, labels, labelled: 0, pending, held };
    let mut next = Some(Task::Value(value.clone()));
    while let Some(task) = next {
        let before = printer.out.0.len();
        memory::reserve(&mut printer.pending, 2)?;
        match task {
            Task::Value(number) if is_number(&number) => tower::spell(engine, &number, 10, printer.out.0)?,
            Task::Value(ref value) if let View::Bytes(bytes) = value.view() => {
                engine.reserve(before + 2 * bytes.len())?;
                engine.work(bytes.len())?;
                write_atom(value, Dialect::R7rs, printer.out).map_err(|_| Fault::out_of_memory())?;
            }
            task => printer.perform(task).map_err(|_| Fault::out_of_memory())?,
        }
        engine.work(printer.out.0.len() - before)?;
        engine.reserve(printer.out.0.len())?;
        next = printer.pending.pop();
    }
    Ok(printer.held)
}

/// A few words for a value in an error message.
pub fn describe(value: &impl Value) -> String {
    const LONGEST: usize = 40;
    let mut out = String::new();
    match value.view() {
        View::Pair => "a pair".into(),
        View::List => "a vector".into(),
        View::Bytes(_) => "a bytevector".into(),
        _ if is_number(value) => tower::describe(value),
        View::Record(RecordKind::Instance) => format!("a record of type {}", instance_type_name(value)),
        View::Record(RecordKind::Values) => format!("{} values", value.count()),
        View::Record(RecordKind::String) if value.count() > LONGEST => "a string".into(),
        View::Text(_) if value.count() > LONGEST => "a symbol".into(),
        view => {
            out.push_str(if matches!(view, View::Text(_)) { "the symbol " } else { "" });
            write_atom(value, Dialect::Scheme, &mut out).ok();
            out
        }
    }
}

fn instance_type_name(instance: &impl Value) -> String {
    instance.element(0).map(|record_type| type_name(&record_type)).unwrap_or_default()
}

fn is_container(value: &impl Value) -> bool {
    matches!(value.view(), View::Pair | View::List | View::Record(RecordKind::Instance | RecordKind::Values))
}

fn has_written_form(value: &impl Value) -> bool {
    use View::*;
    matches!(value.view(), Bool(_) | Char(_) | Empty | Text(_) | List | Pair | Record(RecordKind::String))
}

/// The identities of the containers that need a label, with the label once it has been printed.
type Labels = foldhash::HashMap<usize, Option<usize>>;

/// A depth-first search for the containers that can be reached from inside themselves, or else at all twice.
fn find_labels<E: Engine>(engine: &mut E, root: &E::Value, notation: Notation) -> Result<Labels, Fault> {
    let mut labels = Labels::default();
    let mut is_open = foldhash::HashMap::from_iter([(root.identity(), true)]);
    let mut path = vec![(root.clone(), 0)];
    while let Some((container, position)) = path.last_mut() {
        engine.work(1)?;
        is_open.try_reserve(1).and(labels.try_reserve(1)).map_err(|_| Fault::out_of_memory())?;
        let Some(child) = container.element(*position) else {
            is_open.insert(container.identity(), notation == Notation::Shared);
            path.pop();
            continue;
        };
        *position += 1;
        if is_container(&child) {
            match is_open.entry(child.identity()) {
                Entry::Occupied(open) => labels.extend(open.get().then_some((child.identity(), None))),
                Entry::Vacant(unseen) => {
                    unseen.insert(true);
                    memory::reserve(&mut path, 1)?;
                    path.push((child, 0));
                }
            }
        }
    }
    Ok(labels)
}

enum Task<V> {
    Value(V),
    /// What follows an element of a list.
    Rest(V),
    /// The elements of a vector, record or group of values, from an index on.
    Elements(V, usize),
}

struct Printer<'a, 'b, V> {
    out: &'a mut memory::Writer<'b>,
    notation: Notation,
    labels: Labels,
    labelled: usize,
    /// What remains to be done, last first.
    pending: Vec<Task<V>>,
    held: Vec<V>,
}

impl<V: Value> Printer<'_, '_, V> {
    fn perform(&mut self, task: Task<V>) -> fmt::Result {
        match task {
            Task::Value(value) if self.notation == Notation::Source && !has_written_form(&value) => {
                self.held.push(value);
                write!(self.out, "#%{}", self.held.len() - 1)
            }
            Task::Value(value) if is_container(&value) => self.container(value),
            Task::Value(value) => match self.notation {
                Notation::Display => display_atom(&value, self.out),
                Notation::Write(dialect) => write_atom(&value, dialect, self.out),
                Notation::Shared | Notation::Source => write_atom(&value, Dialect::R7rs, self.out),
            },
            Task::Rest(rest) => self.rest(rest),
            Task::Elements(container, index) => self.element(container, index),
        }
    }

    fn container(&mut self, value: V) -> fmt::Result {
        match self.labels.get_mut(&value.identity()) {
            Some(Some(label)) => return write!(self.out, "#{label}#"),
            Some(unused) => {
                write!(self.out, "#{}=", unused.insert(self.labelled))?;
                self.labelled += 1;
            }
            None => {}
        }
        if let Some((first, rest)) = value.halves() {
            self.pending.extend([Task::Rest(rest), Task::Value(first)]);
            return self.out.write_char('(');
        }
        let is_instance = matches!(value.view(), View::Record(RecordKind::Instance));
        match value.view() {
            View::List => self.out.write_str("#(")?,
            _ if is_instance => write!(self.out, "#<{}", instance_type_name(&value))?,
            _ => {}
        }
        self.pending.push(Task::Elements(value, is_instance.into()));
        Ok(())
    }

    fn rest(&mut self, rest: V) -> fmt::Result {
        if matches!(rest.view(), View::Empty) {
            return self.out.write_char(')');
        }
        let unlabelled = rest.halves().filter(|_| !self.labels.contains_key(&rest.identity()));
        self.out.write_str(if unlabelled.is_some() { " " } else { " . " })?;
        let (next, rest) = unlabelled.unwrap_or((rest, V::EMPTY));
        self.pending.extend([Task::Rest(rest), Task::Value(next)]);
        Ok(())
    }

    fn element(&mut self, container: V, index: usize) -> fmt::Result {
        let is_instance = matches!(container.view(), View::Record(RecordKind::Instance));
        let Some(element) = container.element(index) else {
            return match container.view() {
                View::List => self.out.write_char(')'),
                _ if is_instance => self.out.write_char('>'),
                _ => Ok(()),
            };
        };
        if index > 0 {
            self.out.write_char(' ')?;
        }
        if is_instance && let Some(name) = container.element(0).and_then(|record_type| record_type.element(index)) {
            display_atom(&name, self.out)?;
            self.out.write_str(": ")?;
        }
        self.pending.extend([Task::Elements(container, index + 1), Task::Value(element)]);
        Ok(())
    }
}

fn display_atom(value: &impl Value, out: &mut impl Write) -> fmt::Result {
    match value.view() {
        View::Char(character) => out.write_char(character),
        View::Text(name) => out.write_str(name),
        View::Record(RecordKind::String) => characters(value).try_for_each(|character| out.write_char(character)),
        _ => write_atom(value, Dialect::Scheme, out),
    }
}

/// Writes anything but a container or a number.
fn write_atom(value: &impl Value, dialect: Dialect, out: &mut impl Write) -> fmt::Result {
    match value.view() {
        View::Bool(_) => out.write_str(if is_false(value) { "#f" } else { "#t" }),
        View::Bytes(bytes) => {
            out.write_str("#u8(")?;
            let gaps = std::iter::once("").chain(std::iter::repeat(" "));
            bytes.iter().zip(gaps).try_for_each(|(byte, gap)| write!(out, "{gap}{}", byte.get()))?;
            out.write_char(')')
        }
        View::Char(character) => write_character(character, out),
        View::Text(name) => write_symbol(name, dialect, out),
        View::Record(RecordKind::String) => write_quoted(characters(value), '"', out),
        View::Empty => out.write_str("()"),
        View::Eof => out.write_str("#<eof>"),
        View::Function("") => out.write_str("#<procedure>"),
        View::Function(name) | View::Native(name) => write!(out, "#<procedure {name}>"),
        View::Record(RecordKind::Type) => write!(out, "#<record-type {}>", type_name(value)),
        View::Record(RecordKind::Port) => out.write_str("#<port>"),
        other => write!(out, "#<{}>", other.type_name()),
    }
}
