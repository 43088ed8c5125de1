//! Input and output on the three standard streams. A port is a record that holds the stream's number.

use super::Outcome;
use super::argument::{character, count, exact_integer, expected, is, new_integer, new_number};
use super::argument::{new_string, range, string, truth};
use super::chain::build;
use super::syntax::{Datum, Input, Reader, Shape};
use super::{Notation, print};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, RecordKind, Value, View, memory, read_line, with_scratch};
use crate::source::{descend, recursive};

builtins! {
    "current-input-port" (0, 0) => |engine, _| port(engine, INPUT),
    "current-output-port" (0, 0) => |engine, _| port(engine, OUTPUT),
    "current-error-port" (0, 0) => |engine, _| port(engine, ERRORS),
    "port?" (1, 1) => is!(View::Record(RecordKind::Port)),
    "textual-port?" (1, 1) => is!(View::Record(RecordKind::Port)),
    "input-port?" (1, 1) => |_, args| truth(stream(&args[0]) == Some(INPUT)),
    "output-port?" (1, 1) => |_, args| truth(matches!(stream(&args[0]), Some(OUTPUT | ERRORS))),
    "eof-object" (0, 0) => |_, _| Ok(Value::EOF),
    "eof-object?" (1, 1) => is!(View::Eof),
    "display" (1, 2) => |engine, args| show(engine, args, Notation::Display),
    "write" (1, 2) => |engine, args| show(engine, args, Notation::Write),
    "write-simple" (1, 2) => |engine, args| show(engine, args, Notation::Write),
    "write-char" (1, 2) => |engine, args| emit(engine, character(&args[0])?.encode_utf8(&mut [0; 4]), args.get(1)),
    "write-string" (1, 4) => write_string,
    "newline" (0, 1) => |engine, args| emit(engine, "\n", args.first()),
    "flush-output-port" (0, 1) => flush,
    "flush-output" (0, 1) => flush,
    "read" (0, 1) => read,
    "read-char" (0, 1) => |engine, args| Ok(input(engine, args)?.host().read_char()?.map_or(Value::EOF, Value::char)),
    "peek-char" (0, 1) => |engine, args| Ok(input(engine, args)?.host().peek_char()?.map_or(Value::EOF, Value::char)),
    "read-line" (0, 1) => |engine, args| match read_line(input(engine, args)?)? {
        Some(line) => new_string(engine, &line),
        None => Ok(Value::EOF),
    },
    "read-string" (1, 2) => read_string,
    "%written" (0, 0) => written,
    "%finish" (2, 2) => finish,
}

const INPUT: i64 = 0;
const OUTPUT: i64 = 1;
const ERRORS: i64 = 2;

fn port<E: Engine>(engine: &mut E, stream: i64) -> Outcome<E> {
    let number = engine.int(stream)?;
    engine.record(RecordKind::Port, &[number])
}

fn stream(port: &impl Value) -> Option<i64> {
    let number = matches!(port.view(), View::Record(RecordKind::Port)).then(|| port.element(0))??;
    exact_integer(&number).ok()
}

fn emit<E: Engine>(engine: &mut E, text: &str, port: Option<&E::Value>) -> Outcome<E> {
    match port.map(|port| (stream(port), port)) {
        None | Some((Some(OUTPUT), _)) => engine.host().write(text.as_bytes())?,
        Some((Some(ERRORS), _)) => engine.host().write_error(text.as_bytes())?,
        Some((_, port)) => return Err(expected("an output port", port)),
    }
    Ok(Value::UNSPECIFIED)
}

fn show<E: Engine>(engine: &mut E, args: &[E::Value], notation: Notation) -> Outcome<E> {
    with_scratch(engine, |engine, text| {
        print(engine, &args[0], notation, text)?;
        emit(engine, text, args.get(1))
    })
}

fn write_string<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let part = range(string(&args[0])?, args.get(2..).unwrap_or_default())?;
    engine.work(part.len())?;
    let text = memory::text(part.filter_map(|index| character(&args[0].element(index)?).ok()))?;
    emit(engine, &text, args.get(1))
}

fn flush<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.host().flush()?;
    emit(engine, "", args.first())
}

fn written<E: Engine>(engine: &mut E, _: &[E::Value]) -> Outcome<E> {
    let bytes = engine.host().written();
    new_integer(engine, bytes.try_into().ok())
}

/// Writes a program's last value, given what `%written` gave when the program began.
fn finish<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let is_nothing = match args[0].view() {
        View::Record(RecordKind::Values) => args[0].count() == 0,
        view => matches!(view, View::Unspecified),
    };
    if !is_nothing {
        show(engine, &args[..1], Notation::Write)?;
    }
    if !is_nothing || written(engine, &[])?.equals(&args[1]) {
        emit(engine, "\n", None)?;
    }
    Ok(args[0].clone())
}

/// Checks that an optional port is the input.
fn input<'a, E: Engine>(engine: &'a mut E, port: &[E::Value]) -> Result<&'a mut E, Fault> {
    match port.first() {
        Some(port) if stream(port) != Some(INPUT) => Err(expected("an input port", port)),
        _ => Ok(engine),
    }
}

/// The input, within the engine's limits. It ends early at a fault, which is kept.
struct Stream<'a, E> {
    engine: &'a mut E,
    taken: usize,
    fault: Option<Fault>,
}

impl<'a, E: Engine> Stream<'a, E> {
    fn new(engine: &'a mut E, port: &[E::Value]) -> Result<Self, Fault> {
        Ok(Self { engine: input(engine, port)?, taken: 0, fault: None })
    }

    fn attempt(&mut self, step: impl FnOnce(&mut E) -> Result<Option<char>, Fault>) -> Option<char> {
        if self.fault.is_some() {
            return None;
        }
        step(self.engine).map_err(|fault| self.fault = Some(fault)).ok()?
    }
}

impl<E: Engine> Input for &mut Stream<'_, E> {
    fn peek(&mut self) -> Option<char> {
        self.attempt(|engine| engine.host().peek_char())
    }

    fn take(&mut self) -> Option<char> {
        self.taken += 1;
        let bytes = self.taken.saturating_mul(size_of::<E::Value>());
        self.attempt(|engine| {
            engine.work(1)?;
            engine.reserve(bytes)?;
            engine.host().read_char()
        })
    }
}

fn read_string<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (wanted, mut stream) = (count(&args[0])?, Stream::new(engine, &args[1..])?);
    let text: String = (0..wanted).map_while(|_| Input::take(&mut &mut stream)).collect();
    stream.fault.map_or(Ok(()), Err)?;
    if text.is_empty() && wanted > 0 { Ok(Value::EOF) } else { new_string(engine, &text) }
}

fn read<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut stream = Stream::new(engine, args)?;
    let mut reader = Reader::new(&mut stream);
    let (datum, flaws) = (recursive(|| reader.read())?, reader.into_flaws());
    stream.fault.map_or(Ok(()), Err)?;
    match (datum, flaws.first()) {
        (_, Some(flaw)) => Err(Fault::new(format!("Cannot read the input: {}", flaw.message))),
        (Some(datum), None) => recursive(|| to_value(engine, &datum))?,
        (None, None) => Ok(Value::EOF),
    }
}

fn to_value<E: Engine>(engine: &mut E, datum: &Datum) -> Outcome<E> {
    let parts = datum.parts().iter().map(|part| descend(|| to_value(engine, part)));
    let mut parts = parts.collect::<Result<Vec<_>, _>>()?;
    match &datum.shape {
        Shape::Bool(value) => truth(*value),
        Shape::Number(number) => new_number(engine, *number),
        Shape::Char(character) => Ok(Value::char(*character)),
        Shape::String(text) => new_string(engine, text),
        Shape::Symbol(name) => engine.text(name),
        Shape::Vector(_) => engine.list(&parts),
        Shape::List(_) => build(engine, parts, Value::EMPTY),
        Shape::Dotted(_) => {
            let tail = parts.pop().unwrap_or(Value::EMPTY);
            build(engine, parts, tail)
        }
    }
}
