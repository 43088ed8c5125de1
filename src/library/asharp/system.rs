//! The functions that reach outside the script.

use std::io;
use std::time::SystemTime;

use crate::library::argument::{self, Outcome};
use crate::library::builtin::builtins;
use crate::library::display::print;
use crate::library::input::read_chunk;
use crate::library::{Engine, Fault, Style, Value, display, read_line, with_scratch};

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

/// `write(x, ...)` prints each value, with nothing between or after them.
fn write<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    args.iter().try_for_each(|value| print(engine, value, Style::ASharp, ""))?;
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

fn file_error(verb: &str, path: &str, error: &io::Error) -> Fault {
    let described = error.to_string();
    let cause = described.split(" (os error").next().unwrap_or_default().to_lowercase();
    Fault::new(format!("Cannot {verb} '{path}': {cause}."))
}

/// `read_file(path)` gives a file's text, decoded as a program's is, with `\n` for every line end.
fn read_file<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    permit(engine.host().permissions.files, "read_file")?;
    let path = argument::text("read_file", &args[0])?;
    let failed = |error| file_error("read", path, &error);
    let mut file = std::fs::File::open(path).map_err(failed)?;
    let mut bytes = Vec::new();
    loop {
        let chunk = read_chunk(&mut file).map_err(failed)?;
        if chunk.is_empty() {
            return engine.text(&crate::source::decode(bytes));
        }
        engine.work(chunk.len())?;
        engine.reserve(bytes.len() + chunk.len())?;
        bytes.try_reserve(chunk.len()).map_err(|_| Fault::out_of_memory())?;
        bytes.extend(chunk);
    }
}

/// `write_file(path, text)` makes or replaces a file, in UTF-8. It gives `nil`.
fn write_file<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    permit(engine.host().permissions.files, "write_file")?;
    let (path, text) = (argument::text("write_file", &args[0])?, argument::text("write_file", &args[1])?);
    engine.work(text.len())?;
    // The path may name the output itself.
    engine.host().flush()?;
    std::fs::write(path, text).map_err(|error| file_error("write", path, &error))?;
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
