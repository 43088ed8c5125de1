//! The functions that inspect, convert and make values.

use crate::library::argument::{self, Outcome};
use crate::library::builtin::builtins;
use crate::library::display::to_text;
use crate::library::{Engine, Fault, Style, Value, View, parse_number, sequence, string};

builtins! {
    "len" (1, 1) as Length => len,
    "type" (1, 1) => |engine, args| engine.text(args[0].view().type_name()),
    "str" (1, 1) => |engine, args| to_text(engine, &args[0], Style::ASharp),
    "int" (1, 1) as Whole => int,
    "float" (1, 1) as ToFloat => |engine, args| convert(engine, "float", &args[0]).map(Value::float),
    "bool" (1, 1) => |_, args| Ok(Value::bool(args[0].view().is_true())),
    "chr" (1, 1) => |engine, args| string::of_character(engine, argument::character("chr", &args[0])?),
    "ord" (1, 1) as CodePoint => ord,
    "list" (1, 2) => list,
}

/// `len(x)` counts the characters of a string, the keys of a map, or the elements of any other container.
fn len<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    let length = sequence::length(&args[0]).map(|length| Value::float(length as f64));
    length.ok_or_else(|| argument::wrong_type("len", "a string, list or map", args[0].view()))
}

/// What `float(x)` gives: a number itself, 1 or 0 for a boolean, or what a string spells. It reads back all that
/// `str` gives for a number, so also `nan`, `inf` and `-inf`.
fn convert<E: Engine>(engine: &mut E, function: &str, value: &E::Value) -> Result<f64, Fault> {
    match value.view() {
        View::Float(number) => Ok(number),
        exact @ (View::Int(_) | View::Big(_)) => Ok(exact.to_float().unwrap_or(f64::NAN)),
        View::Bool(truth) => Ok(f64::from(truth)),
        View::Text("nan") => Ok(f64::NAN),
        View::Text("inf") => Ok(f64::INFINITY),
        View::Text("-inf") => Ok(f64::NEG_INFINITY),
        View::Text(text) => {
            engine.work(text.len())?;
            parse_number(text).ok_or_else(|| Fault::not_numeric(text))
        }
        other => Err(argument::wrong_type(function, "a number, string or boolean", other)),
    }
}

/// `int(x)` is `float(x)` cut toward zero. It never gives -0, and NaN and the infinities are errors.
fn int<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match convert(engine, "int", &args[0])? {
        number if number.abs() < i64::MAX as f64 => Ok(Value::float(number as i64 as f64)),
        number if number.is_finite() => Ok(Value::float(number)),
        number => Err(argument::wrong_number("int", "a finite number", number)),
    }
}

/// `ord(s)` gives the code point of the first character. The empty string is an error.
fn ord<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    Ok(Value::float(u32::from(argument::first_character("ord", &args[0])?).into()))
}

/// `list(count, fill = nil)` holds the same value so many times: a list given as `fill` is shared, not copied.
/// `list(container)` is a new list of its elements.
fn list<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    if let [only] = args
        && (sequence::length(only).is_some() || matches!(only.view(), View::Instance(_) | View::Fiber { .. }))
    {
        let elements = sequence::listed(engine, only)?;
        return crate::library::list::collect(engine, crate::library::list::elements(&elements));
    }
    let count = argument::count("list", &args[0])?;
    crate::library::list::filled(engine, count, args.get(1).cloned().unwrap_or(Value::NIL))
}
