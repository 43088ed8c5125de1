//! The built-in functions and printed forms of CVM++.

use std::cmp::Ordering;

use super::argument::{self, Outcome};
use super::builtin::builtins;
use super::display::{print, to_text};
use super::number::push_fixed;
use super::{Engine, Fault, Style, Value, View, read_line, string};

builtins! {
    "%print" (0, _) => print_lines,
    "input" (0, 1) => input,
    "sqrt" (1, 1) as Sqrt => |_, args| Ok(Value::float(argument::number("sqrt", &args[0])?.sqrt())),
    "floor" (1, 1) as Floor => |_, args| Ok(Value::float(argument::number("floor", &args[0])?.floor())),
    "ceil" (1, 1) as Ceil => |_, args| Ok(Value::float(argument::number("ceil", &args[0])?.ceil())),
    "round" (1, 1) as Round => |_, args| Ok(Value::float(super::round(argument::number("round", &args[0])?))),
    "pow" (2, 2) as Pow => pow,
    "abs" (1, 1) as Magnitude => abs,
    "min" (2, 2) as Lesser => |engine, args| pick(engine, args, Ordering::Less),
    "max" (2, 2) as Greater => |engine, args| pick(engine, args, Ordering::Greater),
    "str" (1, 1) => |engine, args| to_text(engine, &args[0], Style::Cvm),
    "int" (1, 1) as ToInt => int,
    "float" (1, 1) as ToFloat => float,
    "bool" (1, 1) => bool,
    "len" (1, 1) => len,
    "type" (1, 1) => type_of,
    "chr" (1, 1) => |engine, args| string::of_character(engine, argument::character("chr", &args[0])?),
    "ord" (1, 1) => |engine, args| engine.int(u32::from(argument::first_character("ord", &args[0])?).into()),
}

/// A float has six decimals, with trailing zeros cut down to one.
pub(super) fn push_float(number: f64, out: &mut String) {
    push_fixed(number, 6, out);
    let zeros = out.bytes().rev().take(5).take_while(|digit| *digit == b'0').count();
    out.truncate(out.len() - zeros);
}

/// `print` writes a line for each value, or a blank line if there are none.
fn print_lines<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    if args.is_empty() {
        engine.host().write(b"\n")?;
    }
    args.iter().try_for_each(|value| print(engine, value, Style::Cvm, "\n"))?;
    Ok(Value::NIL)
}

/// `input(prompt = "")` reads a line, and makes it a number if it holds nothing else. At the end it gives `""`.
fn input<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    args.iter().try_for_each(|prompt| print(engine, prompt, Style::Cvm, ""))?;
    let line = read_line(engine)?.unwrap_or_default();
    let word = line.trim();
    match (word.parse(), leading_float(word).parse()) {
        (Ok(integer), _) => engine.int(integer),
        (_, Ok(number)) if leading_float(word) == word => Ok(Value::float(number)),
        _ => engine.text(&line),
    }
}

fn pow<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    Ok(Value::float(argument::number("pow", &args[0])?.powf(argument::number("pow", &args[1])?)))
}

/// `abs(x)` keeps the type. The smallest integer wraps round to itself.
fn abs<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[0].view() {
        View::Int(integer) => engine.int(integer.wrapping_abs()),
        _ => Ok(Value::float(argument::number("abs", &args[0])?.abs())),
    }
}

/// `min` and `max` take two numbers or two strings, and give one of them as it is: the first, unless the second is
/// strictly better, which NaN never is.
fn pick<E: Engine>(engine: &mut E, args: &[E::Value], better: Ordering) -> Outcome<E> {
    let function = if better == Ordering::Less { "min" } else { "max" };
    let order = match (args[0].view(), args[1].view()) {
        (View::Int(first), View::Int(second)) => Some(second.cmp(&first)),
        (View::Text(first), View::Text(second)) => {
            engine.work(first.len().min(second.len()))?;
            Some(second.cmp(first))
        }
        _ => {
            let first = argument::number(function, &args[0])?;
            argument::number(function, &args[1])?.partial_cmp(&first)
        }
    };
    Ok(args[usize::from(order == Some(better))].clone())
}

/// `int(x)` cuts a float toward zero, and reads a string's leading digits. What does not fit 64 bits is an error.
fn int<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let integer = match args[0].view() {
        View::Int(integer) => integer,
        View::Bool(truth) => truth.into(),
        View::Float(number) if (i64::MIN as f64..i64::MAX as f64).contains(&number) => number as i64,
        View::Float(number) => return Err(argument::wrong_number("int", "a number that fits 64 bits", number)),
        View::Text(text) => {
            engine.work(text.len())?;
            leading_integer(text.trim_start()).parse().map_err(|_| Fault::not_numeric(text))?
        }
        other => return Err(argument::wrong_type("int", "a number, string or boolean", other)),
    };
    engine.int(integer)
}

/// `float(x)` reads as much of a string as is a decimal number.
fn float<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    Ok(Value::float(match args[0].view() {
        View::Float(number) => number,
        View::Int(integer) => integer as f64,
        View::Bool(truth) => truth.into(),
        View::Text(text) => {
            engine.work(text.len())?;
            leading_float(text.trim_start()).parse().map_err(|_| Fault::not_numeric(text))?
        }
        other => return Err(argument::wrong_type("float", "a number, string or boolean", other)),
    }))
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// The sign and digits that a text starts with.
fn leading_integer(text: &str) -> &str {
    let sign = usize::from(text.starts_with(['-', '+']));
    &text[..sign + digits(&text[sign..])]
}

/// The sign, digits, fraction and exponent that a text starts with.
fn leading_float(text: &str) -> &str {
    let mut end = leading_integer(text).len();
    if let Some(fraction) = text[end..].strip_prefix('.') {
        end += 1 + digits(fraction);
    }
    match text[end..].strip_prefix(['e', 'E']).map(leading_integer) {
        Some(exponent) if exponent.ends_with(|last: char| last.is_ascii_digit()) => &text[..end + 1 + exponent.len()],
        _ => &text[..end],
    }
}

/// `bool(x)` is false for `nil`, `false`, a zero and `""`.
fn bool<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    let falsy =
        matches!(args[0].view(), View::Nil | View::Bool(false) | View::Int(0) | View::Float(0.0) | View::Text(""));
    Ok(Value::bool(!falsy))
}

/// `len(s)` counts characters.
fn len<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    argument::text("len", &args[0])?;
    engine.int(args[0].count() as i64)
}

fn type_of<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.text(match args[0].view() {
        View::Int(_) => "int",
        View::Float(_) => "float",
        View::Bool(_) => "bool",
        other => other.type_name(),
    })
}
