//! Ports, and the files behind them.
//!
//! A port is a record. That of a standard stream holds just the stream's number. Any other holds its flags, its bytes
//! and its position in them. A file is read whole when it is opened; one that is written has a handle in place of bytes.

pub(in crate::library) mod input;
pub(in crate::library) mod output;

use super::Outcome;
use super::argument::{expected, is, text, truth};
use super::bytevectors::{bytes, decode};
use super::dynamic::{of_kind, parameter};
use crate::library::builtin::builtins;
use crate::library::bytes::{from_slice, to_vec};
use crate::library::{Engine, Fault, RecordKind, Value, View, files};

builtins! {
    "current-input-port" (0, 1) => |engine, args| current(engine, args, STDIN),
    "current-output-port" (0, 1) => |engine, args| current(engine, args, STDOUT),
    "current-error-port" (0, 1) => |engine, args| current(engine, args, STDERR),
    "port?" (1, 1) => is!(View::Record(RecordKind::Port)),
    "input-port?" (1, 1) => |_, args| truth(has(&args[0], INPUT)),
    "output-port?" (1, 1) => |_, args| truth(has(&args[0], OUTPUT)),
    "textual-port?" (1, 1) => |_, args| truth(has(&args[0], TEXTUAL)),
    "binary-port?" (1, 1) => |_, args| truth(has(&args[0], BINARY) && !has(&args[0], TEXTUAL)),
    "input-port-open?" (1, 1) => |_, args| truth(has(any_port(&args[0])?, INPUT | OPEN)),
    "output-port-open?" (1, 1) => |_, args| truth(has(any_port(&args[0])?, OUTPUT | OPEN)),
    "close-port" (1, 1) => |engine, args| close(engine, &args[0], 0),
    "close-input-port" (1, 1) => |engine, args| close(engine, &args[0], INPUT),
    "close-output-port" (1, 1) => |engine, args| close(engine, &args[0], OUTPUT),
    "open-input-string" (1, 1) => |engine, args| text(engine, &args[0]).and_then(|it| reading(engine, it.as_bytes(), TEXTUAL)),
    "open-input-bytevector" (1, 1) => |engine, args| to_vec(engine, bytes(&args[0])?).and_then(|it| reading(engine, &it, BINARY)),
    "open-output-string" (0, 0) => |engine, _| engine.bytes(0).and_then(|it| open(engine, OUTPUT | TEXTUAL, it)),
    "open-output-bytevector" (0, 0) => |engine, _| engine.bytes(0).and_then(|it| open(engine, OUTPUT | BINARY, it)),
    "get-output-string" (1, 1) => |engine, args| get_output(engine, &args[0], TEXTUAL),
    "get-output-bytevector" (1, 1) => |engine, args| get_output(engine, &args[0], BINARY),
    "open-input-file" (1, 1) => |engine, args| on_file(engine, args, |engine, path| read_file(engine, path, TEXTUAL)),
    "open-binary-input-file" (1, 1) => |engine, args| on_file(engine, args, |engine, path| read_file(engine, path, BINARY)),
    "open-output-file" (1, 1) => |engine, args| on_file(engine, args, |engine, path| write_file(engine, path, TEXTUAL)),
    "open-binary-output-file" (1, 1) => |engine, args| on_file(engine, args, |engine, path| write_file(engine, path, BINARY)),
    "file-exists?" (1, 1) => |engine, args| on_file(engine, args, |_, path| truth(std::path::Path::new(path).exists())),
    "delete-file" (1, 1) => |engine, args| on_file(engine, args, |_, path| files::delete(path).map(|()| Value::UNSPECIFIED)),
}

const STDIN: i64 = 0;
const STDOUT: i64 = 1;
const STDERR: i64 = 2;

const INPUT: usize = 1;
const OUTPUT: usize = 2;
const TEXTUAL: usize = 4;
const BINARY: usize = 8;
const OPEN: usize = 16;
/// Whether `read` has met `#!fold-case`.
const FOLDS_CASE: usize = 32;

const FLAGS: usize = 0;
const CONTENT: usize = 1;
const POSITION: usize = 2;

/// What a procedure reads or writes.
enum Stream<V> {
    Standard(i64),
    Own(V),
}

/// One of a port's numbers, each of which is a double.
#[inline(always)]
fn field(port: &impl Value, index: usize) -> usize {
    let Some(field) = port.element(index) else { return 0 };
    if let View::Float(number) = field.view() { number as u32 as usize } else { 0 }
}

#[inline(always)]
fn set_field<E: Engine>(engine: &mut E, port: &E::Value, index: usize, number: usize) {
    engine.set_element(port, index, Value::float(number as f64));
}

#[inline(always)]
fn content<V: Value>(port: &V) -> V {
    port.element(CONTENT).unwrap_or(V::UNSPECIFIED)
}

#[inline(always)]
fn is_standard(port: &impl Value) -> bool {
    port.element(CONTENT).is_none()
}

/// Whether a value is a port that has all these flags.
#[inline(always)]
fn has(value: &impl Value, wanted: usize) -> bool {
    let flags = match value.view() {
        View::Record(RecordKind::Port) if !is_standard(value) => field(value, FLAGS),
        View::Record(RecordKind::Port) => TEXTUAL | BINARY | OPEN | if field(value, 0) == 0 { INPUT } else { OUTPUT },
        _ => return false,
    };
    flags & wanted == wanted
}

fn any_port<V: Value>(value: &V) -> Result<&V, Fault> {
    has(value, 0).then_some(value).ok_or_else(|| expected("a port", value))
}

#[cold]
fn unsuitable(value: &impl Value, wanted: usize) -> Fault {
    match wanted {
        _ if !has(value, wanted & INPUT) && wanted & INPUT != 0 => expected("an input port", value),
        _ if !has(value, wanted & OUTPUT) && wanted & OUTPUT != 0 => expected("an output port", value),
        _ if !has(value, 0) => expected("a port", value),
        _ if has(value, wanted & !OPEN) => Fault::new("The port is closed."),
        _ if wanted & BINARY != 0 => Fault::new("Expected a binary port but got a textual one."),
        _ => Fault::new("Expected a textual port but got a binary one."),
    }
}

/// The port that is given, or else the current one. It has to be open, and to have these flags.
#[inline(always)]
fn stream<E: Engine>(engine: &mut E, port: Option<&E::Value>, wanted: usize) -> Result<Stream<E::Value>, Fault> {
    let standard = if wanted & INPUT == 0 { STDOUT } else { STDIN };
    let port = match port {
        Some(port) => port.clone(),
        None if let Some(port) = parameter(engine, &Value::float(standard as f64))? => port,
        None => return Ok(Stream::Standard(standard)),
    };
    if !has(&port, wanted | OPEN) {
        return Err(unsuitable(&port, wanted | OPEN));
    }
    Ok(if is_standard(&port) { Stream::Standard(field(&port, 0) as i64) } else { Stream::Own(port) })
}

/// A parameter, whose key is the stream's number. Given an argument, a parameter tells `parameterize` its key.
fn current<E: Engine>(engine: &mut E, args: &[E::Value], stream: i64) -> Outcome<E> {
    let key = Value::float(stream as f64);
    match args {
        [] => parameter(engine, &key)?.map_or_else(|| engine.record(RecordKind::Port, &[key]), Ok),
        [request] if matches!(request.view(), View::Text("%parameter")) => {
            engine.record(RecordKind::Instance, &[request.clone(), key, Value::bool(false)])
        }
        _ => Err(Fault::arity(0, Some(0), args.len())),
    }
}

fn open<E: Engine>(engine: &mut E, flags: usize, content: E::Value) -> Outcome<E> {
    engine.record(RecordKind::Port, &[Value::float((flags | OPEN) as f64), content, Value::float(0.0)])
}

fn reading<E: Engine>(engine: &mut E, content: &[u8], kind: usize) -> Outcome<E> {
    from_slice(engine, content).and_then(|content| open(engine, INPUT | kind, content))
}

/// A standard stream stays open.
fn close<E: Engine>(engine: &mut E, port: &E::Value, direction: usize) -> Outcome<E> {
    if !has(port, direction) {
        return Err(unsuitable(port, direction));
    }
    if !is_standard(port) && has(port, OPEN) {
        set_field(engine, port, FLAGS, field(port, FLAGS) & !OPEN);
        if let View::Float(handle) = content(port).view() {
            engine.host().files.close(handle as usize).map_err(|fault| of_kind(engine, "file", fault))?;
        }
    }
    Ok(Value::UNSPECIFIED)
}

/// What has been written to a port in memory.
fn get_output<E: Engine>(engine: &mut E, port: &E::Value, kind: usize) -> Outcome<E> {
    let content = content(port);
    if !has(port, OUTPUT | kind) || !matches!(content.view(), View::Bytes(_)) {
        return Err(expected(if kind == TEXTUAL { "a string port" } else { "a bytevector port" }, port));
    }
    let written = &content.bytes()[..field(port, POSITION)];
    if kind == TEXTUAL {
        decode(engine, written)
    } else {
        to_vec(engine, written).and_then(|it| from_slice(engine, &it))
    }
}

/// Does something with the file that the argument names, if the host allows that. What fails is a file error.
fn on_file<E: Engine>(engine: &mut E, args: &[E::Value], act: fn(&mut E, &str) -> Outcome<E>) -> Outcome<E> {
    let path = text(engine, &args[0])?;
    let outcome = match engine.host().permissions.files {
        true => engine.host().flush().and_then(|()| act(engine, &path)),
        false => Err(Fault::new("Files are not allowed by the host.")),
    };
    outcome.map_err(|fault| of_kind(engine, "file", fault))
}

fn read_file<E: Engine>(engine: &mut E, path: &str, kind: usize) -> Outcome<E> {
    let content = files::read(engine, path)?;
    reading(engine, &if kind == TEXTUAL { crate::source::decode(content).into_bytes() } else { content }, kind)
}

fn write_file<E: Engine>(engine: &mut E, path: &str, kind: usize) -> Outcome<E> {
    let handle = engine.host().files.create(path)?;
    open(engine, OUTPUT | kind, Value::float(handle as f64))
}
