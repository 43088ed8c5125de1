//! The functions on values and files that A# has and Lox lacks.

use super::system::{read_whole, write_whole};
use crate::library::argument::{self, Outcome};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Style, Value, View, bytes, display, literal, sequence, with_scratch};

/// How many characters of each side a failed `assert` shows.
const LONGEST_SIDE: usize = 400;

builtins! {
    "%is" (2, 2) => is,
    "%join" (2, 2) => join,
    "%compared" (2, 2) => compared,
    "assert" (1, 2) => assert,
    "parallel_map" (2, 2) => |engine, args| {
        let (function, items) = (argument::function("parallel_map", &args[1])?, sequence::listed(engine, &args[0])?);
        engine.holding(&items, |engine| engine.parallel_map(&items, function))
    },
    "repr" (1, 1) => |engine, args| with_scratch(engine, |engine, out| {
        literal(engine, &args[0], Style::ASharp, out).and_then(|()| engine.text(out))
    }),
    "read_bytes" (1, 1) => |engine, args| {
        read_whole(engine, "read_bytes", &args[0]).and_then(|content| bytes::from_slice(engine, &content))
    },
    "write_bytes" (2, 2) => |engine, args| {
        let content = bytes::to_vec(engine, argument::bytes("write_bytes", &args[1])?)?;
        write_whole(engine, "write_bytes", &args[0], &content)
    },
}

/// `value is class`.
fn is<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[1].view() {
        View::Class(_) => Ok(Value::bool(args[0].is_instance_of(&args[1]))),
        other => Err(Fault::new(format!("The right side of 'is' must be a class, not {}.", other.type_name()))
            .with_help("compare values with '==', and ask for a built-in type with type(x)")),
    }
}

/// `+` on a string and something whose printed form may take an `operator str`.
fn join<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    with_scratch(engine, |engine, out| {
        args.iter().try_for_each(|part| display(engine, part, Style::ASharp, out))?;
        engine.text(out)
    })
}

/// Notes the sides of an `==` that is false and is the test of an `assert`, and gives `false`.
fn compared<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut sides = [String::new(), String::new()];
    for (side, value) in sides.iter_mut().zip(args) {
        literal(engine, value, Style::ASharp, side)?;
        if let Some((end, _)) = side.char_indices().nth(LONGEST_SIDE) {
            side.replace_range(end.., "...");
        }
    }
    engine.host().compared = Some(sides.join(" != "));
    Ok(Value::bool(false))
}

/// `assert(test, message)` is an error unless the test is true.
fn assert<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let sides = engine.host().compared.take();
    if args[0].view().is_true() {
        return Ok(Value::NIL);
    }
    let mut message = String::from("Assertion failed");
    if let Some(own) = args.get(1) {
        message += ": ";
        display(engine, own, Style::ASharp, &mut message)?;
    }
    Err(Fault::new(match sides {
        Some(sides) => format!("{message}: {sides}"),
        None if args.len() == 1 => message + ".",
        None => message,
    }))
}
