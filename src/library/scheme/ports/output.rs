//! Writing to ports.

use super::{BINARY, CONTENT, OUTPUT, POSITION, STDOUT, Stream, TEXTUAL, content, field, set_field, stream};
use crate::library::builtin::builtins;
use crate::library::bytes::to_vec;
use crate::library::scheme::argument::character;
use crate::library::scheme::bytevectors::{byte, part_of, text_of};
use crate::library::scheme::dynamic::of_kind;
use crate::library::scheme::syntax::Dialect;
use crate::library::scheme::{Notation, Outcome, print};
use crate::library::{Engine, RecordKind, Value, View, with_scratch};

builtins! {
    "display" (1, 2) => |engine, args| show(engine, args, Notation::Display),
    "write" (1, 2) => |engine, args| show(engine, args, Notation::Write(Dialect::Scheme)),
    "write-simple" (1, 2) => |engine, args| show(engine, args, Notation::Write(Dialect::Scheme)),
    "write-shared" (1, 2) => |engine, args| show(engine, args, Notation::Shared),
    "write-char" (1, 2) => |engine, args| emit_text(engine, character(&args[0])?.encode_utf8(&mut [0; 4]), args.get(1)),
    "write-string" (1, 4) => write_string,
    "newline" (0, 1) => |engine, args| emit_text(engine, "\n", args.first()),
    "write-u8" (1, 2) => |engine, args| emit(engine, &[byte(&args[0])?], args.get(1), BINARY),
    "write-bytevector" (1, 4) => write_bytevector,
    "flush-output-port" (0, 1) => flush,
    "flush-output" (0, 1) => flush,
    "%written" (0, 0) => written,
    "%finish" (2, 2) => finish,
}

fn emit_text<E: Engine>(engine: &mut E, text: &str, port: Option<&E::Value>) -> Outcome<E> {
    emit(engine, text.as_bytes(), port, TEXTUAL)
}

fn emit<E: Engine>(engine: &mut E, bytes: &[u8], port: Option<&E::Value>, kind: usize) -> Outcome<E> {
    match stream(engine, port, OUTPUT | kind)? {
        Stream::Standard(STDOUT) => engine.host().write(bytes)?,
        Stream::Standard(_) => engine.host().write_error(bytes)?,
        Stream::Own(port) if let View::Float(handle) = content(&port).view() => {
            engine.host().files.write(handle as usize, bytes).map_err(|fault| of_kind(engine, "file", fault))?;
        }
        Stream::Own(port) => {
            let (mut buffer, start) = (content(&port), field(&port, POSITION));
            if start + bytes.len() > buffer.bytes().len() {
                let larger = engine.bytes((start + bytes.len()).max(2 * start).max(64))?;
                larger.bytes().iter().zip(buffer.bytes()).for_each(|(cell, byte)| cell.set(byte.get()));
                engine.set_element(&port, CONTENT, larger.clone());
                buffer = larger;
            }
            buffer.bytes()[start..].iter().zip(bytes).for_each(|(cell, byte)| cell.set(*byte));
            set_field(engine, &port, POSITION, start + bytes.len());
        }
    }
    Ok(Value::UNSPECIFIED)
}

pub(in crate::library::scheme) fn show<E: Engine>(engine: &mut E, args: &[E::Value], notation: Notation) -> Outcome<E> {
    with_scratch(engine, |engine, text| {
        print(engine, &args[0], notation, text)?;
        emit_text(engine, text, args.get(1))
    })
}

fn write_string<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let text = text_of(engine, &args[0], args.get(2..).unwrap_or_default())?;
    emit_text(engine, &text, args.get(1))
}

fn write_bytevector<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let bytes = to_vec(engine, part_of(&args[0], args.get(2..).unwrap_or_default())?)?;
    emit(engine, &bytes, args.get(1), BINARY)
}

fn flush<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.host().flush()?;
    stream(engine, args.first(), OUTPUT).map(|_| Value::UNSPECIFIED)
}

fn written<E: Engine>(engine: &mut E, _: &[E::Value]) -> Outcome<E> {
    let bytes = engine.host().written();
    engine.int(bytes as i64)
}

/// Writes a program's last value, given what `%written` gave when the program began.
fn finish<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let is_nothing = match args[0].view() {
        View::Record(RecordKind::Values) => args[0].count() == 0,
        view => matches!(view, View::Unspecified),
    };
    if !is_nothing {
        show(engine, &args[..1], Notation::Write(Dialect::Scheme))?;
    }
    if !is_nothing || written(engine, &[])?.equals(&args[1]) {
        emit_text(engine, "\n", None)?;
    }
    Ok(args[0].clone())
}
