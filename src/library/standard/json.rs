//! `std:json`.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::library::argument::{self, Outcome};
use crate::library::builtin::builtins;
use crate::library::display::{make_room, push_text};
use crate::library::{Engine, Fault, Integer, Style, Value, View, display, format_number, list, memory, sequence};
use crate::source::with_stack_room;

/// How deeply arrays and objects may nest.
const DEEPEST: usize = 1000;
/// A whole number with fewer digits than this fits 64 bits.
const LONG_NUMBER: usize = 19;
/// How many distinct keys are shared between the objects of a text.
const MOST_KEYS: usize = 4096;

builtins! {
    "parse" (1, 1) with Integers => parse,
    "stringify" (1, 2) => stringify,
}

/// `parse(text)`.
fn parse<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let text = argument::text("parse", &args[0])?.trim_start_matches('\u{feff}');
    engine.work(text.len())?;
    let (shortened, long_numbers) = take_long_numbers(text)?;
    let mut source = serde_json::Deserializer::from_str(&shortened);
    source.disable_recursion_limit();
    let (keys, elements) = Default::default();
    let mut reader = Reader { engine, long_numbers, numbers: 0, depth: 0, keys, elements, fault: None };
    let value = (&mut reader).deserialize(&mut source).and_then(|value| source.end().map(|()| value));
    value.map_err(|error| reader.fault.unwrap_or_else(|| refusal(text, &error)))
}

/// The whole numbers that are too long for `serde_json` to keep exact, each with its place among all the numbers.
type LongNumbers<'a> = Vec<(usize, &'a str)>;

/// Gives the text with a padded `0` in place of each long whole number, and those numbers, last first.
fn take_long_numbers(text: &str) -> Result<(Cow<'_, str>, LongNumbers<'_>), Fault> {
    let (bytes, mut shortened, mut numbers) = (text.as_bytes(), Cow::Borrowed(text), Vec::new());
    // A long run of digits covers one of these blocks.
    if !bytes.as_chunks::<{ LONG_NUMBER / 2 }>().0.iter().any(|block| block.iter().all(u8::is_ascii_digit)) {
        return Ok((shortened, numbers));
    }
    let (mut at, mut place) = (0, 0);
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        if byte == b'"' {
            while let Some(byte) = bytes.get(at).filter(|byte| **byte != b'"') {
                at += 1 + usize::from(*byte == b'\\');
            }
            at += 1;
        } else if byte == b'-' || byte.is_ascii_digit() {
            at += bytes[at..]
                .iter()
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-'))
                .count();
            let digits = &text[start + usize::from(byte == b'-')..at];
            if digits.len() >= LONG_NUMBER && !digits.starts_with('0') && digits.bytes().all(|it| it.is_ascii_digit()) {
                memory::reserve(&mut numbers, 1)
                    .and_then(|()| memory::probe(if numbers.is_empty() { text.len() } else { 0 }))?;
                numbers.push((place, &text[start..at]));
                shortened.to_mut().replace_range(start..at, &("0".to_owned() + &" ".repeat(at - start - 1)));
            }
            place += 1;
        }
    }
    numbers.reverse();
    Ok((shortened, numbers))
}

/// The error for a text that is not JSON.
#[cold]
fn refusal(text: &str, error: &serde_json::Error) -> Fault {
    let described = error.to_string();
    let cause =
        described.split(" at line ").next().unwrap_or_default().replace("EOF", "the text ends").replace('`', "'");
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let (before, rest) = line.split_at(line.floor_char_boundary(error.column().saturating_sub(1)));
    let column = before.chars().count() + 1;
    let fault = Fault::new(format!("Bad JSON at line {}, column {column}: {cause}.", error.line()));
    match rest.chars().next() {
        Some('\'' | '“' | '”') => fault.with_help("a string in JSON takes straight double quotes"),
        Some('/' | '#') => fault.with_help("JSON has no comments"),
        Some('{' | '[') if cause == "trailing characters" => {
            fault.with_help("for JSON lines, parse each of text.lines()")
        }
        _ => fault,
    }
}

/// Makes an engine's values of what `serde_json` reads.
struct Reader<'a, 'de, E: Engine> {
    engine: &'a mut E,
    long_numbers: LongNumbers<'a>,
    /// How many numbers have been read.
    numbers: usize,
    depth: usize,
    keys: foldhash::HashMap<&'de str, E::Value>,
    /// Those of the arrays that are open.
    elements: Vec<E::Value>,
    /// Why reading has stopped, if that is not the text's fault.
    fault: Option<Fault>,
}

impl<E: Engine> Reader<'_, '_, E> {
    #[inline]
    fn check<T, Error: de::Error>(&mut self, result: Result<T, Fault>) -> Result<T, Error> {
        result.map_err(|fault| {
            self.fault = Some(fault);
            Error::custom("")
        })
    }

    /// The next number, which is `whole` unless a long one has stood in its place.
    fn whole(&mut self, whole: i64) -> Outcome<E> {
        self.numbers += 1;
        let long = self.long_numbers.pop_if(|(place, _)| *place + 1 == self.numbers);
        let exact = match long {
            None if whole.unsigned_abs() <= 1 << 53 => return Ok(Value::float(whole as f64)),
            None => Integer::from(i128::from(whole)),
            Some((_, digits)) => Integer::parse(self.engine, digits)?.unwrap_or(0.into()),
        };
        let is_double = Integer::of(View::Float(exact.to_float())).is_some_and(|double| double.compare(&exact).is_eq());
        if is_double { Ok(Value::float(exact.to_float())) } else { exact.to_value(self.engine) }
    }

    /// Reads what is inside a pair of brackets.
    fn nested<T, Error: de::Error>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth == DEEPEST {
            return Err(Error::custom(format_args!("it nests more than {DEEPEST} deep")));
        }
        self.depth += 1;
        let result = if self.depth < 16 { Ok(read(self)) } else { with_stack_room(|| read(self)) };
        self.depth -= 1;
        self.check(result.map_err(Fault::from))?
    }
}

impl<'de, E: Engine> DeserializeSeed<'de> for &mut Reader<'_, 'de, E> {
    type Value = E::Value;

    fn deserialize<D: de::Deserializer<'de>>(self, source: D) -> Result<E::Value, D::Error> {
        let paid = self.engine.work(1);
        self.check(paid).and_then(|()| source.deserialize_any(self))
    }
}

impl<'de, E: Engine> Visitor<'de> for &mut Reader<'_, 'de, E> {
    type Value = E::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<Error>(self) -> Result<E::Value, Error> {
        Ok(Value::NIL)
    }

    fn visit_bool<Error>(self, truth: bool) -> Result<E::Value, Error> {
        Ok(Value::bool(truth))
    }

    fn visit_i64<Error: de::Error>(self, whole: i64) -> Result<E::Value, Error> {
        let value = self.whole(whole);
        self.check(value)
    }

    fn visit_u64<Error: de::Error>(self, whole: u64) -> Result<E::Value, Error> {
        self.visit_i64(whole as i64)
    }

    fn visit_f64<Error>(self, number: f64) -> Result<E::Value, Error> {
        self.numbers += 1;
        Ok(Value::float(number))
    }

    fn visit_str<Error: de::Error>(self, text: &str) -> Result<E::Value, Error> {
        let value = self.engine.text(text);
        self.check(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<E::Value, A::Error> {
        self.nested(|reader| {
            let start = reader.elements.len();
            while let Some(element) = array.next_element_seed(&mut *reader)? {
                let count = reader.elements.len();
                let room = reader.engine.reserve(8 * count).and_then(|()| memory::reserve(&mut reader.elements, 1));
                reader.check(room)?;
                reader.elements.push(element);
            }
            let list = reader.engine.list(&reader.elements[start..]);
            reader.elements.truncate(start);
            reader.check(list)
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<E::Value, A::Error> {
        self.nested(|reader| {
            let map = reader.engine.map();
            let map = reader.check(map)?;
            while let Some(key) = object.next_key_seed(Key(&mut *reader))? {
                let value = object.next_value_seed(&mut *reader)?;
                let stored = reader.engine.set_entry(&map, key, value);
                reader.check(stored)?;
            }
            Ok(map)
        })
    }
}

/// Reads a key, and gives the same string for it every time.
struct Key<'r, 'a, 'de, E: Engine>(&'r mut Reader<'a, 'de, E>);

impl<'de, E: Engine> DeserializeSeed<'de> for Key<'_, '_, 'de, E> {
    type Value = E::Value;

    fn deserialize<D: de::Deserializer<'de>>(self, source: D) -> Result<E::Value, D::Error> {
        source.deserialize_str(self)
    }
}

impl<'de, E: Engine> Visitor<'de> for Key<'_, '_, 'de, E> {
    type Value = E::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<Error: de::Error>(self, text: &str) -> Result<E::Value, Error> {
        self.0.visit_str(text)
    }

    fn visit_borrowed_str<Error: de::Error>(self, text: &'de str) -> Result<E::Value, Error> {
        if let Some(known) = self.0.keys.get(text) {
            return Ok(known.clone());
        }
        let key = (&mut *self.0).visit_str(text)?;
        if self.0.keys.len() < MOST_KEYS {
            self.0.keys.insert(text, key.clone());
        }
        Ok(key)
    }
}

/// `stringify(value, indent = 0)`.
fn stringify<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let indent = args.get(1).map_or(Ok(0), |indent| argument::at_most("stringify", indent, 100))?;
    let mut writer = Writer { engine, out: String::new(), indent: indent.into() };
    writer.value(&args[0], 0)?;
    writer.engine.text(&writer.out)
}

/// Writes JSON. It runs no script code.
struct Writer<'a, E> {
    engine: &'a mut E,
    out: String,
    indent: usize,
}

impl<E: Engine> Writer<'_, E> {
    fn value(&mut self, value: &E::Value, depth: usize) -> Result<(), Fault> {
        self.engine.work(1)?;
        make_room(self.engine, &mut self.out, 64)?;
        match value.view() {
            View::Nil => self.out.push_str("null"),
            View::Bool(truth) => self.out.push_str(if truth { "true" } else { "false" }),
            View::Float(number) if !number.is_finite() => {
                return Err(Fault::new(format!("JSON has no form for {}.", format_number(number))));
            }
            View::Float(_) | View::Int(_) | View::Big(_) => display(self.engine, value, Style::ASharp, &mut self.out)?,
            View::Text(text) => self.text(text)?,
            _ if depth == DEEPEST => {
                let message =
                    format!("Cannot write JSON: the value contains itself, or nests more than {DEEPEST} deep.");
                return Err(Fault::new(message));
            }
            _ if depth < 16 => self.container(value, depth)?,
            _ => with_stack_room(|| self.container(value, depth))??,
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), Fault> {
        self.engine.work(text.len())?;
        let escapes = text.bytes().filter(|byte| matches!(byte, ..b' ' | b'"' | b'\\')).count();
        make_room(self.engine, &mut self.out, text.len() + 5 * escapes + 4)?;
        if escapes == 0 {
            self.out.push('"');
            self.out.push_str(text);
            self.out.push('"');
            return Ok(());
        }
        memory::probe(2 * (text.len() + 5 * escapes))?;
        push_text(self.engine, &serde_json::to_string(text).unwrap_or_default(), &mut self.out)
    }

    fn container(&mut self, value: &E::Value, depth: usize) -> Result<(), Fault> {
        let entries = match value.view() {
            View::Map => value.entries()?,
            View::Instance(_) => value.fields()?,
            _ if sequence::length(value).is_some() => {
                let elements = sequence::listed(self.engine, value)?;
                return self
                    .bracket(['[', ']'], list::elements(&elements), depth, |it, each| it.value(&each, depth + 1));
            }
            other => return Err(Fault::new(format!("JSON has no form for a {}.", other.type_name()))),
        };
        self.bracket(['{', '}'], entries.into_iter(), depth, |writer, (key, value)| {
            match key.view() {
                View::Text(text) => writer.text(text)?,
                View::Float(_) | View::Int(_) | View::Big(_) | View::Bool(_) => {
                    writer.out.push('"');
                    writer.value(&key, depth)?;
                    writer.out.push('"');
                }
                other => return Err(Fault::new(format!("A key in JSON must be a string, not {}.", other.type_name()))),
            }
            writer.out.push_str(if writer.indent == 0 { ":" } else { ": " });
            writer.value(&value, depth + 1)
        })
    }

    fn bracket<T>(
        &mut self,
        [open, close]: [char; 2],
        parts: impl ExactSizeIterator<Item = T>,
        depth: usize,
        mut write: impl FnMut(&mut Self, T) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let count = parts.len();
        self.out.push(open);
        for (index, part) in parts.enumerate() {
            self.new_line(depth + 1)?;
            write(self, part)?;
            if index + 1 < count { self.out.push(',') } else { self.new_line(depth)? }
        }
        self.out.push(close);
        Ok(())
    }

    #[inline]
    fn new_line(&mut self, depth: usize) -> Result<(), Fault> {
        if self.indent > 0 {
            self.engine.work(depth * self.indent)?;
            make_room(self.engine, &mut self.out, depth * self.indent + 8)?;
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', depth * self.indent));
        }
        Ok(())
    }
}
