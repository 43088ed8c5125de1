//! Characters, which are Unicode scalar values.

use std::cmp::Ordering;

use super::Outcome;
use super::argument::{chained, character, exact_integer, expected, is, truth};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Value, View};

builtins! {
    "char?" (1, 1) => is!(View::Char(_)),
    "char->integer" (1, 1) => |engine, args| engine.int(u32::from(character(&args[0])?).into()),
    "integer->char" (1, 1) => |_, args| from_code(&args[0]),
    "digit-value" (1, 1) => digit_value,
    "char-upcase" (1, 1) => |_, args| Ok(Value::char(upcase(character(&args[0])?))),
    "char-downcase" (1, 1) => |_, args| Ok(Value::char(downcase(character(&args[0])?))),
    "char-foldcase" (1, 1) => |_, args| Ok(Value::char(foldcase(character(&args[0])?))),
    "char-alphabetic?" (1, 1) => |_, args| truth(character(&args[0])?.is_alphabetic()),
    "char-numeric?" (1, 1) => |_, args| truth(character(&args[0])?.is_ascii_digit()),
    "char-whitespace?" (1, 1) => |_, args| truth(character(&args[0])?.is_whitespace()),
    "char-upper-case?" (1, 1) => |_, args| truth(character(&args[0])?.is_uppercase()),
    "char-lower-case?" (1, 1) => |_, args| truth(character(&args[0])?.is_lowercase()),
    "char=?" (1, _) => |_, args| chained(args, character, char::eq),
    "char<?" (1, _) => |_, args| chained(args, character, char::lt),
    "char<=?" (1, _) => |_, args| chained(args, character, char::le),
    "char>?" (1, _) => |_, args| chained(args, character, char::gt),
    "char>=?" (1, _) => |_, args| chained(args, character, char::ge),
    "char-ci=?" (1, _) => |_, args| ordered_without_case(args, Ordering::is_eq),
    "char-ci<?" (1, _) => |_, args| ordered_without_case(args, Ordering::is_lt),
    "char-ci<=?" (1, _) => |_, args| ordered_without_case(args, Ordering::is_le),
    "char-ci>?" (1, _) => |_, args| ordered_without_case(args, Ordering::is_gt),
    "char-ci>=?" (1, _) => |_, args| ordered_without_case(args, Ordering::is_ge),
}

fn from_code<V: Value>(code: &V) -> Result<V, Fault> {
    let found = u32::try_from(exact_integer(code)?).ok().and_then(char::from_u32);
    found.map(V::char).ok_or_else(|| expected("the code of a character", code))
}

fn digit_value<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    character(&args[0])?.to_digit(10).map_or(truth(false), |digit| engine.int(digit.into()))
}

/// A character whose other case is several characters, as with `ß`, stays as it is.
fn single(mut mapped: impl ExactSizeIterator<Item = char>, original: char) -> char {
    mapped.next().filter(|_| mapped.len() == 0).unwrap_or(original)
}

fn upcase(character: char) -> char {
    single(character.to_uppercase(), character)
}

fn downcase(character: char) -> char {
    single(character.to_lowercase(), character)
}

pub(super) fn foldcase(character: char) -> char {
    downcase(upcase(character))
}

fn ordered_without_case<V: Value>(args: &[V], wanted: fn(Ordering) -> bool) -> Result<V, Fault> {
    chained(args, |arg| character(arg).map(foldcase), |a, b| wanted(a.cmp(b)))
}
