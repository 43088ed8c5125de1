//! Characters, which are Unicode scalar values.

use std::cmp::Ordering;

use super::Outcome;
use super::argument::{chained, character, exact_integer, expected, is, truth};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, Value, View};

builtins! {
    "char?" (1, 1) as IsChar => is!(View::Char(_)),
    "char->integer" (1, 1) as CharCode => |engine, args| engine.int(u32::from(character(&args[0])?).into()),
    "integer->char" (1, 1) => |_, args| from_code(&args[0]),
    "digit-value" (1, 1) => digit_value,
    "char-upcase" (1, 1) => |_, args| Ok(Value::char(upcase(character(&args[0])?))),
    "char-downcase" (1, 1) => |_, args| Ok(Value::char(downcase(character(&args[0])?))),
    "char-foldcase" (1, 1) => |_, args| Ok(Value::char(foldcase(character(&args[0])?))),
    "char-alphabetic?" (1, 1) => |_, args| truth(character(&args[0])?.is_alphabetic()),
    "char-numeric?" (1, 1) => |_, args| truth(digit(character(&args[0])?).is_some()),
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

/// The first of each run of ten decimal digits in Unicode 15.
const ZEROS: [u32; 68] = [
    0x30, 0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6, 0xe50, 0xed0,
    0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50, 0x1bb0, 0x1c40, 0x1c50, 0xa620,
    0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10, 0x104a0, 0x10d30, 0x11066, 0x110f0, 0x11136, 0x111d0,
    0x112f0, 0x11450, 0x114d0, 0x11650, 0x116c0, 0x11730, 0x118e0, 0x11950, 0x11c50, 0x11d50, 0x11da0, 0x11f50,
    0x16a60, 0x16ac0, 0x16b50, 0x1d7ce, 0x1d7d8, 0x1d7e2, 0x1d7ec, 0x1d7f6, 0x1e140, 0x1e2f0, 0x1e4f0, 0x1e950,
    0x1fbf0,
];

fn digit(character: char) -> Option<u32> {
    let zero = ZEROS[ZEROS.partition_point(|zero| *zero <= character.into()).checked_sub(1)?];
    Some(u32::from(character) - zero).filter(|digit| *digit < 10)
}

fn digit_value<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    digit(character(&args[0])?).map_or(truth(false), |digit| engine.int(digit.into()))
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

/// Most characters fold to the lower case of their upper case. The dotless i stays, and Cherokee folds to upper case.
fn foldcase(character: char) -> char {
    match upcase(character) {
        _ if character == 'ı' => character,
        cherokee @ 'Ꭰ'..='Ᏽ' => cherokee,
        upper => downcase(upper),
    }
}

/// In a string, a character may fold to several: `ß` is `ss`.
pub(super) fn full_fold(character: char) -> impl Iterator<Item = char> {
    let ascii = character.is_ascii().then(|| character.to_ascii_lowercase());
    let widen = |lower: char| lower.to_uppercase().map(move |upper| if lower == 'ı' { lower } else { foldcase(upper) });
    ascii.into_iter().chain(ascii.is_none().then(|| character.to_lowercase().flat_map(widen)).into_iter().flatten())
}

fn ordered_without_case<V: Value>(args: &[V], wanted: fn(Ordering) -> bool) -> Result<V, Fault> {
    chained(args, |arg| character(arg).map(foldcase), |a, b| wanted(a.cmp(b)))
}
