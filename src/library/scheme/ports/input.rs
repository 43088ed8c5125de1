//! Reading from ports.

use std::cell::Cell;

use super::{BINARY, FLAGS, FOLDS_CASE, INPUT, POSITION, Stream, TEXTUAL, content, field, set_field, stream};
use crate::library::builtin::builtins;
use crate::library::bytes::from_slice;
use crate::library::scheme::argument::{count, is, new_count, new_string, symbol, truth};
use crate::library::scheme::bytevectors::part_of;
use crate::library::scheme::dynamic::of_kind;
use crate::library::scheme::syntax::{Datum, Dialect, Input, Number, Reader, Shape};
use crate::library::scheme::{Outcome, tower};
use crate::library::{Engine, Fault, Value, View, memory, read_line};
use crate::source::{descend, recursive};

builtins! {
    "eof-object" (0, 0) => |_, _| Ok(Value::EOF),
    "eof-object?" (1, 1) => is!(View::Eof),
    "read" (0, 1) => |engine, args| read(engine, args, Dialect::Scheme),
    "read-char" (0, 1) => |engine, args| character(engine, args, true),
    "peek-char" (0, 1) => |engine, args| character(engine, args, false),
    "char-ready?" (0, 1) => |engine, args| is_ready(engine, args, TEXTUAL),
    "read-line" (0, 1) => line,
    "read-string" (1, 2) => read_string,
    "read-u8" (0, 1) => |engine, args| one_byte(engine, args, true),
    "peek-u8" (0, 1) => |engine, args| one_byte(engine, args, false),
    "u8-ready?" (0, 1) => |engine, args| is_ready(engine, args, BINARY),
    "read-bytevector" (1, 2) => read_bytevector,
    "read-bytevector!" (1, 4) => read_into,
    "%datum" (1, 1) => |engine, args| datum(engine, Reader::new(symbol(&args[0])?.chars(), Dialect::R7rs)),
}

/// The first character of some UTF-8.
#[inline(always)]
fn first_character(bytes: &[Cell<u8>]) -> Option<char> {
    let first = bytes.first()?.get();
    if first.is_ascii() {
        return Some(first.into());
    }
    let start: [u8; 4] = std::array::from_fn(|index| bytes.get(index).map_or(0, Cell::get));
    start.utf8_chunks().next()?.valid().chars().next()
}

impl<V: Value> Stream<V> {
    /// The next character, which is taken only if `advances`.
    #[inline(always)]
    fn character<E: Engine<Value = V>>(&self, engine: &mut E, advances: bool) -> Result<Option<char>, Fault> {
        let Self::Own(port) = self else {
            return if advances { engine.host().read_char() } else { engine.host().peek_char() };
        };
        let position = field(port, POSITION);
        let found = first_character(&content(port).bytes()[position..]);
        if let (Some(character), true) = (found, advances) {
            set_field(engine, port, POSITION, position + character.len_utf8());
        }
        Ok(found)
    }

    /// The same for a byte.
    fn byte<E: Engine<Value = V>>(&self, engine: &mut E, advances: bool) -> Result<Option<u8>, Fault> {
        let Self::Own(port) = self else {
            return if advances { engine.host().read_raw_byte() } else { engine.host().peek_raw_byte() };
        };
        let position = field(port, POSITION);
        let found = content(port).bytes().get(position).map(Cell::get);
        set_field(engine, port, POSITION, position + usize::from(advances && found.is_some()));
        Ok(found)
    }
}

fn character<E: Engine>(engine: &mut E, port: &[E::Value], advances: bool) -> Outcome<E> {
    Ok(stream(engine, port.first(), INPUT | TEXTUAL)?.character(engine, advances)?.map_or(Value::EOF, Value::char))
}

fn one_byte<E: Engine>(engine: &mut E, port: &[E::Value], advances: bool) -> Outcome<E> {
    let byte = stream(engine, port.first(), INPUT | BINARY)?.byte(engine, advances)?;
    byte.map_or(Ok(Value::EOF), |byte| engine.int(byte.into()))
}

fn is_ready<E: Engine>(engine: &mut E, port: &[E::Value], kind: usize) -> Outcome<E> {
    truth(matches!(stream(engine, port.first(), INPUT | kind)?, Stream::Own(_)) || engine.host().has_input())
}

fn line<E: Engine>(engine: &mut E, port: &[E::Value]) -> Outcome<E> {
    let Stream::Own(port) = stream(engine, port.first(), INPUT | TEXTUAL)? else {
        return read_line(engine)?.map_or(Ok(Value::EOF), |line| new_string(engine, &line));
    };
    let (content, start) = (content(&port), field(&port, POSITION));
    let rest = &content.bytes()[start..];
    let length = rest.iter().position(|byte| matches!(byte.get(), b'\n' | b'\r')).unwrap_or(rest.len());
    let ending = match &rest[length..] {
        [] if length == 0 => return Ok(Value::EOF),
        [first, second, ..] if [first.get(), second.get()] == *b"\r\n" => 2,
        ending => ending.len().min(1),
    };
    set_field(engine, &port, POSITION, start + length + ending);
    crate::library::scheme::bytevectors::decode(engine, &rest[..length])
}

/// Up to so many bytes.
fn bytes<E: Engine>(engine: &mut E, port: Option<&E::Value>, wanted: usize) -> Result<Vec<u8>, Fault> {
    let (stream, mut bytes) = (stream(engine, port, INPUT | BINARY)?, Vec::new());
    while bytes.len() < wanted
        && let Some(byte) = stream.byte(engine, true)?
    {
        engine.work(1)?;
        engine.reserve(bytes.len())?;
        memory::reserve(&mut bytes, 1)?;
        bytes.push(byte);
    }
    Ok(bytes)
}

fn read_bytevector<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let wanted = count(&args[0])?;
    let bytes = bytes(engine, args.get(1), wanted)?;
    if bytes.is_empty() && wanted > 0 { Ok(Value::EOF) } else { from_slice(engine, &bytes) }
}

fn read_into<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let room = part_of(&args[0], args.get(2..).unwrap_or_default())?;
    let bytes = bytes(engine, args.get(1), room.len())?;
    room.iter().zip(&bytes).for_each(|(cell, byte)| cell.set(*byte));
    if bytes.is_empty() && !room.is_empty() { Ok(Value::EOF) } else { new_count(engine, bytes.len()) }
}

/// The characters of a port, within the engine's limits. They end early at a fault, which is kept.
struct Characters<'a, E: Engine> {
    engine: &'a mut E,
    stream: Stream<E::Value>,
    /// The next one, once it has been looked at.
    next: Option<char>,
    taken: usize,
    fault: Option<Fault>,
}

impl<'a, E: Engine> Characters<'a, E> {
    fn new(engine: &'a mut E, port: &[E::Value]) -> Result<Self, Fault> {
        Ok(Self { stream: stream(engine, port.first(), INPUT | TEXTUAL)?, engine, next: None, taken: 0, fault: None })
    }

    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result<Option<char>, Fault>) -> Option<char> {
        if self.fault.is_some() {
            return None;
        }
        step(self).map_err(|fault| self.fault = Some(fault)).ok()?
    }
}

impl<E: Engine> Input for &mut Characters<'_, E> {
    fn peek(&mut self) -> Option<char> {
        self.next = self.next.or_else(|| self.attempt(|this| this.stream.character(this.engine, false)));
        self.next
    }

    fn take(&mut self) -> Option<char> {
        (self.next, self.taken) = (None, self.taken + 1);
        self.attempt(|this| {
            this.engine.work(1)?;
            this.engine.reserve(this.taken.saturating_mul(size_of::<E::Value>()))?;
            this.stream.character(this.engine, true)
        })
    }
}

fn read_string<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (wanted, mut characters) = (count(&args[0])?, Characters::new(engine, &args[1..])?);
    let text: String = (0..wanted).map_while(|_| Input::take(&mut &mut characters)).collect();
    characters.fault.map_or(Ok(()), Err)?;
    if text.is_empty() && wanted > 0 { Ok(Value::EOF) } else { new_string(engine, &text) }
}

pub(in crate::library::scheme) fn read<E: Engine>(engine: &mut E, args: &[E::Value], dialect: Dialect) -> Outcome<E> {
    let mut characters = Characters::new(engine, args)?;
    let flags = if let Stream::Own(port) = &characters.stream { field(port, FLAGS) } else { 0 };
    let mut reader = Reader::new(&mut characters, dialect);
    *reader.folds_case() = flags & FOLDS_CASE != 0;
    let datum = recursive(|| reader.read())?;
    let (folds_case, flaws) = (*reader.folds_case(), reader.into_flaws());
    let Characters { stream, fault, .. } = characters;
    fault.map_or(Ok(()), Err)?;
    if let Stream::Own(port) = stream {
        set_field(engine, &port, FLAGS, flags & !FOLDS_CASE | if folds_case { FOLDS_CASE } else { 0 });
    }
    match (datum, flaws.first()) {
        (_, Some(flaw)) => Err(of_kind(engine, "read", Fault::new(format!("Cannot read the input: {}", flaw.message)))),
        (Some(datum), None) => Builder::build(engine, &datum, dialect),
        (None, None) => Ok(Value::EOF),
    }
}

/// The value of a literal that the front end leaves to the run.
fn datum<E: Engine>(engine: &mut E, mut reader: Reader<std::str::Chars<'_>>) -> Outcome<E> {
    match (recursive(|| reader.read())?, reader.into_flaws().first()) {
        (Some(datum), None) => Builder::build(engine, &datum, Dialect::R7rs),
        _ => Err(unlabelled()),
    }
}

fn unlabelled() -> Fault {
    Fault::new("A label in a datum refers to nothing.")
}

/// Makes a value of a datum. A container is made before its parts, since they may refer to it.
struct Builder<'a, E: Engine> {
    engine: &'a mut E,
    dialect: Dialect,
    labelled: foldhash::HashMap<u32, E::Value>,
    /// The labels of the very next value.
    pending: Vec<u32>,
}

impl<'a, E: Engine> Builder<'a, E> {
    fn build(engine: &'a mut E, datum: &Datum, dialect: Dialect) -> Outcome<E> {
        recursive(|| Self { engine, dialect, labelled: Default::default(), pending: Vec::new() }.value(datum))?
    }

    fn value(&mut self, datum: &Datum) -> Outcome<E> {
        let engine = &mut *self.engine;
        let value = match &datum.shape {
            Shape::Bool(value) => Value::bool(*value),
            Shape::Number(Number::Int(number)) => engine.int(*number)?,
            Shape::Number(Number::Float(number)) => Value::float(*number),
            Shape::Numeral(text) => tower::parse(engine, text, 10, self.dialect)?.unwrap_or(Value::UNSPECIFIED),
            Shape::Char(character) => Value::char(*character),
            Shape::String(text) => new_string(engine, text)?,
            Shape::Symbol(symbol) => engine.text(&symbol.name)?,
            Shape::Bytes(bytes) => from_slice(engine, bytes)?,
            Shape::Vector(items) => engine.filled_list(items.len(), Value::UNSPECIFIED)?,
            Shape::List(items) if items.is_empty() => Value::EMPTY,
            Shape::List(_) | Shape::Dotted(_) => engine.pair(Value::UNSPECIFIED, Value::EMPTY)?,
            Shape::Reference(label) | Shape::Held(label) => self.labelled.get(label).cloned().ok_or_else(unlabelled)?,
            Shape::Labelled(label, inner) => {
                self.pending.push(*label);
                return descend(|| self.value(&inner[0]));
            }
        };
        self.labelled.extend(self.pending.drain(..).map(|label| (label, value.clone())));
        descend(|| self.fill(datum, value.clone())).map(|()| value)
    }

    fn fill(&mut self, datum: &Datum, mut container: E::Value) -> Result<(), Fault> {
        let (items, tail) = datum.chain().unwrap_or((datum.parts(), None));
        let is_vector = matches!(datum.shape, Shape::Vector(_));
        for (index, item) in items.iter().enumerate() {
            if index > 0 && !is_vector {
                let next = self.engine.pair(Value::UNSPECIFIED, Value::EMPTY)?;
                self.engine.set_element(&std::mem::replace(&mut container, next.clone()), 1, next);
            }
            let element = self.value(item)?;
            self.engine.set_element(&container, if is_vector { index } else { 0 }, element);
        }
        if let Some(tail) = tail {
            let tail = self.value(tail)?;
            self.engine.set_element(&container, 1, tail);
        }
        Ok(())
    }
}
