//! The functions that reach outside the script.

use std::time::SystemTime;

use crate::library::argument::{self, Outcome};
use crate::library::builtin::builtins;
use crate::library::display::print;
use crate::library::{Engine, Fault, Style, Value, View, bytes, display, files, read_line, with_scratch};

builtins! {
    "%print" (1, 1) => |engine, args| print(engine, &args[0], Style::ASharp, "\n").map(|()| Value::NIL),
    "write" (1, _) => write,
    "print_error" (1, 1) => print_error,
    "input" (0, 1) => input,
    "getc" (0, 0) => |engine, _| Ok(Value::float(engine.host().read_raw_byte()?.map_or(-1.0, f64::from))),
    "clock" (0, 0) => clock,
    "read_file" (1, 1) => read_file,
    "write_file" (2, 2) => write_file,
    "args" (0, 0) => args,
    "exit" (0, 1) => exit,
}

/// `write(x, ...)` prints each value, with nothing between or after them. Bytes go out as they are.
fn write<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    args.iter().try_for_each(|value| match value.view() {
        View::Bytes(cells) => bytes::to_vec(engine, cells).and_then(|content| engine.host().write(&content)),
        _ => print(engine, value, Style::ASharp, ""),
    })?;
    Ok(Value::NIL)
}

/// `print_error(x)` prints a line on the stream for errors.
fn print_error<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    with_scratch(engine, |engine, text| {
        display(engine, &args[0], Style::ASharp, text)?;
        text.push('\n');
        engine.host().write_error(text.as_bytes())?;
        Ok(Value::NIL)
    })
}

/// `input(prompt = "")` gives the next line without its ending, or `nil` at the end of input.
fn input<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    write(engine, args)?;
    read_line(engine)?.map_or(Ok(Value::NIL), |line| engine.text(&line))
}

/// `clock()` gives the Unix time in seconds, with six decimals.
fn clock<E: Engine>(_: &mut E, _: &[E::Value]) -> Outcome<E> {
    Ok(Value::float(SystemTime::UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_micros() as f64 / 1e6)))
}

fn permit(allowed: bool, function: &str) -> Result<(), Fault> {
    if allowed { Ok(()) } else { Err(Fault::new(format!("{function}() is not allowed by the host."))) }
}

/// Fails unless the host allows files.
pub(in crate::library) fn permit_files<E: Engine>(engine: &mut E, function: &str) -> Result<(), Fault> {
    permit(engine.host().permissions.files, function)
}

/// `read_file(path)` gives a file's text, decoded as a program's is, with `\n` for every line end.
fn read_file<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    read_whole(engine, "read_file", &args[0]).and_then(|bytes| engine.text(&crate::source::decode(bytes)))
}

/// The content of a file, if the host and the limits allow it.
pub(in crate::library) fn read_whole<E: Engine>(
    engine: &mut E,
    function: &str,
    path: &E::Value,
) -> Result<Vec<u8>, Fault> {
    permit_files(engine, function)?;
    files::read(engine, argument::text(function, path)?)
}

/// `write_file(path, text)` makes or replaces a file, in UTF-8. It gives `nil`.
fn write_file<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    permit_files(engine, "write_file")?;
    argument::text("write_file", &args[0])?;
    write_whole(engine, "write_file", &args[0], argument::text("write_file", &args[1])?.as_bytes())
}

/// Makes or replaces a file, if the host allows it, and gives `nil`.
pub(in crate::library) fn write_whole<E: Engine>(
    engine: &mut E,
    function: &str,
    path: &E::Value,
    content: &[u8],
) -> Outcome<E> {
    permit_files(engine, function)?;
    let path = argument::text(function, path)?;
    engine.work(content.len())?;
    // The path may name the output itself.
    engine.host().flush()?;
    std::fs::write(path, content).map_err(|error| files::failed("write", path, &error))?;
    Ok(Value::NIL)
}

/// `args()` gives a new list of the words after the script's name.
fn args<E: Engine>(engine: &mut E, _: &[E::Value]) -> Outcome<E> {
    let words = engine.host().args.clone();
    let texts = words.iter().map(|word| engine.text(word)).collect::<Result<Vec<_>, _>>()?;
    engine.list(&texts)
}

/// `exit(status = 0)` ends the run with a status from 0 to 255. It cannot be caught.
fn exit<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    permit(engine.host().permissions.exit, "exit")?;
    let status = args.first().map_or(Ok(0), |status| argument::at_most("exit", status, u8::MAX))?;
    Err(Fault::exit(status))
}
