//! The operations and printed forms of Quartz and Zircon. An array is a list, and an object is a map.

use super::argument::Outcome;
use super::builtin::builtins;
use super::display::print;
use super::number::Layout;
use super::{Engine, Fault, Style, Value, View, format_number, list};

builtins! {
    "%print" (1, 1) => |engine, args| print(engine, &args[0], Style::Quartz, "\n").map(|()| Value::NIL),
    "%array" (1, 1) => new_array,
    "%length" (1, 1) as ArrayLength => |_, args| Ok(Value::float(length(&args[0])? as f64)),
    "%get_element" (2, 2) as Element => |_, args| Ok(args[0].element(index(&args[0], &args[1])?).unwrap_or(Value::NIL)),
    "%set_element" (3, 3) as SetElement => set_element,
    "%get_property" (2, 2) as Property => |_, args| Ok(object(&args[0])?.lookup(&args[1]).unwrap_or(Value::NIL)),
    "%set_property" (3, 3) as SetProperty => set_property,
    "%and" (2, 2) as Both => |_, args| Ok(Value::bool(boolean(&args[0])? & boolean(&args[1])?)),
    "%or" (2, 2) as Either => |_, args| Ok(Value::bool(boolean(&args[0])? | boolean(&args[1])?)),
    "%check_set" (1, 1) => check_set,
}

const DOT_NET: Layout =
    Layout { nan: "NaN", infinity: "Infinity", plain: -4..17, exponent_mark: 'E', exponent_width: 2 };

/// Appends a value if Quartz has a form of its own for it, and says whether it has.
pub(super) fn push_form(value: &impl Value, out: &mut String) -> bool {
    match value.view() {
        View::Bool(truth) => out.push_str(if truth { "True" } else { "False" }),
        View::Float(number) => DOT_NET.push(number, out),
        View::List => out.extend(["<array[", itoa::Buffer::new().format(value.count()), "]>"]),
        View::Map => out.push_str("<object>"),
        _ => return false,
    }
    true
}

#[cold]
fn expected(wanted: &str, found: View<'_>) -> Fault {
    let found = match found {
        View::List => "array",
        View::Map => "object",
        other => other.type_name(),
    };
    Fault::new(format!("Expected {wanted} but got {found}."))
}

fn boolean(value: &impl Value) -> Result<bool, Fault> {
    match value.view() {
        View::Bool(truth) => Ok(truth),
        other => Err(Fault::not_boolean(other)),
    }
}

#[inline]
fn object<V: Value>(value: &V) -> Result<&V, Fault> {
    match value.view() {
        View::Map => Ok(value),
        other => Err(expected("an object", other)),
    }
}

#[inline]
fn length(array: &impl Value) -> Result<usize, Fault> {
    match array.view() {
        View::List => Ok(array.count()),
        other => Err(expected("an array", other)),
    }
}

/// An index is cut toward zero, so -0.5 is 0.
#[inline]
fn index<V: Value>(array: &V, index: &V) -> Result<usize, Fault> {
    let length = length(array)?;
    match index.view() {
        View::Float(number) if number > -1.0 && (number as usize) < length => Ok(number as usize),
        View::Float(number) => Err(Fault::bad_index(View::Float(number.trunc()), length)),
        other => Err(expected("a number as an index", other)),
    }
}

/// An array of nils, whose size is cut toward zero.
fn new_array<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[0].view() {
        View::Float(size) if size > -1.0 => list::filled(engine, size as usize, Value::NIL),
        View::Float(size) => Err(Fault::new(format!("An array cannot have size {}.", format_number(size)))),
        other => Err(expected("a number as a size", other)),
    }
}

fn set_element<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.set_element(&args[0], index(&args[0], &args[1])?, args[2].clone());
    Ok(args[2].clone())
}

fn set_property<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.set_entry(object(&args[0])?, args[1].clone(), args[2].clone())?;
    Ok(args[2].clone())
}

/// Gives a variable's value, unless that is the mark of one that has not been set.
fn check_set<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[0].view() {
        View::Unspecified => Err(Fault::new("A variable was read before it was set.")),
        _ => Ok(args[0].clone()),
    }
}
