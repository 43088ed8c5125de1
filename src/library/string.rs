//! The methods of strings. Every index and length counts characters, that is, Unicode scalar values.

use super::argument::{self, Outcome, text};
use super::builtin::builtins;
use super::display::{make_room, push_text};
use super::{Engine, Fault, Scale, Value, with_scratch};

builtins! {
    "slice" (1, 3) as Slice => slice,
    "find" (2, 3) => find,
    "split" (1, 2) => split,
    "replace" (3, 3) => replace,
    "trim" (1, 1) => trim,
    "upper" (1, 1) => |engine, args| recase(engine, text("upper", &args[0])?, str::make_ascii_uppercase, str::to_uppercase),
    "lower" (1, 1) => |engine, args| recase(engine, text("lower", &args[0])?, str::make_ascii_lowercase, str::to_lowercase),
    "starts_with" (2, 2) => |engine, args| has_affix(engine, "starts_with", args, |text, affix| text.starts_with(affix)),
    "ends_with" (2, 2) => |engine, args| has_affix(engine, "ends_with", args, |text, affix| text.ends_with(affix)),
    "repeat" (2, 2) => repeat,
    "contains" (2, 2) => |engine, args| contains(engine, text("contains", &args[0])?, text("contains", &args[1])?).map(Value::bool),
    "lines" (1, 1) => |engine, args| text("lines", &args[0]).and_then(|whole| list_of(engine, whole, whole.lines())),
    "pad_left" (2, 3) => |engine, args| pad(engine, "pad_left", args, true),
    "pad_right" (2, 3) => |engine, args| pad(engine, "pad_right", args, false),
}

/// A string of one character.
#[inline]
pub(super) fn of_character<E: Engine>(engine: &mut E, character: char) -> Outcome<E> {
    engine.text(character.encode_utf8(&mut [0; 4]))
}

/// `slice(start = 0, end = length)` gives the characters from `start` up to `end`, with bounds as for a list.
fn slice<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let length = text("slice", &args[0]).map(|_| args[0].count())?;
    let chars = argument::range("slice", &args[1..], length)?;
    if chars.len() == length {
        return Ok(args[0].clone());
    }
    let bytes = engine.byte_offset(&args[0], chars.start)?..engine.byte_offset(&args[0], chars.end)?;
    engine.substring(&args[0], bytes, chars)
}

/// `find(part, start = 0)` gives the index of the first occurrence at or after `start`, or -1. A negative start
/// counts from the end. The empty string is found at once.
fn find<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (whole, part, length) = (text("find", &args[0])?, text("find", &args[1])?, args[0].count());
    let start = args.get(2).map_or(Ok(0), |start| argument::position("find", start, length))?;
    let ascii = length == whole.len();
    let rest = &whole[engine.byte_offset(&args[0], start)?..];
    let offset = search(rest.as_bytes(), part.as_bytes(), engine.scale());
    engine.work(offset.unwrap_or(rest.len()) + part.len())?;
    Ok(argument::found_at(offset.map(|offset| start + if ascii { offset } else { rest[..offset].chars().count() })))
}

/// The offset of the first occurrence, in linear time.
#[inline]
fn search(haystack: &[u8], needle: &[u8], scale: Scale) -> Option<usize> {
    let Some((&first, rest)) = needle.split_first() else { return Some(0) };
    let mut from = 0;
    // Most searches are over after fewer false starts than this, and sooner than a better method is set up.
    for _ in 0..scale.pick(8, 1) {
        from += memchr::memchr(first, &haystack[from..])? + 1;
        if rest.is_empty() || haystack[from..].starts_with(rest) {
            return Some(from - 1);
        }
    }
    Some(from + memchr::memmem::find(&haystack[from..], needle)?)
}

/// `split(separator)` gives the pieces between separators, empty ones too; with `""`, the characters. `split()`
/// gives the words between runs of white space.
fn split<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let whole = text("split", &args[0])?;
    match args.get(1).map(|separator| text("split", separator)).transpose()? {
        None => list_of(engine, whole, whole.split_whitespace()),
        Some("") => characters(engine, whole),
        Some(separator) => list_of(engine, whole, pieces(whole, separator, engine.scale())),
    }
}

/// A list of a string's characters.
pub(super) fn characters<E: Engine>(engine: &mut E, whole: &str) -> Outcome<E> {
    list_of(engine, whole, whole.split_inclusive(|_| true))
}

/// Whether a part occurs in a string.
pub(super) fn contains<E: Engine>(engine: &mut E, whole: &str, part: &str) -> Result<bool, Fault> {
    let offset = search(whole.as_bytes(), part.as_bytes(), engine.scale());
    engine.work(offset.unwrap_or(whole.len()) + part.len()).map(|()| offset.is_some())
}

/// `pad_left(width, fill = " ")` and `pad_right` add copies of one character until there are `width`.
fn pad<E: Engine>(engine: &mut E, method: &str, args: &[E::Value], is_left: bool) -> Outcome<E> {
    let (whole, width) = (text(method, &args[0])?, argument::whole(method, &args[1])?);
    let fill = args.get(2).map_or(Ok(" "), |fill| text(method, fill))?;
    if args.get(2).is_some_and(|fill| fill.count() != 1) {
        return Err(Fault::new(format!("{method}() expects one character to fill with.")));
    }
    let padding = repeat_text(engine, fill, (width.max(0) as usize).saturating_sub(args[0].count()))?;
    let padding = text(method, &padding)?;
    joined(engine, if is_left { [padding, whole] } else { [whole, padding] }.into_iter(), "")
}

/// The pieces between the occurrences of a separator that is not empty.
fn pieces<'a>(whole: &'a str, separator: &'a str, scale: Scale) -> impl Iterator<Item = &'a str> {
    let mut remainder = Some(whole);
    std::iter::from_fn(move || {
        let rest = remainder.take()?;
        let Some(end) = search(rest.as_bytes(), separator.as_bytes(), scale) else { return Some(rest) };
        remainder = Some(&rest[end + separator.len()..]);
        Some(&rest[..end])
    })
}

fn list_of<'a, E: Engine>(engine: &mut E, whole: &str, pieces: impl Iterator<Item = &'a str>) -> Outcome<E> {
    engine.work(whole.len())?;
    let list = engine.list(&[])?;
    for (index, piece) in pieces.enumerate() {
        engine.work(1)?;
        let piece = engine.text(piece)?;
        engine.insert_element(&list, index, piece)?;
    }
    Ok(list)
}

/// `replace(old, new)` replaces every occurrence, from the left. The empty string occurs around every character.
fn replace<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (whole, old, new) = (text("replace", &args[0])?, text("replace", &args[1])?, text("replace", &args[2])?);
    engine.work(whole.len() + old.len())?;
    if old.is_empty() {
        joined(engine, whole.split(""), new)
    } else {
        joined(engine, pieces(whole, old, engine.scale()), new)
    }
}

fn joined<'a, E: Engine>(engine: &mut E, pieces: impl Iterator<Item = &'a str>, separator: &str) -> Outcome<E> {
    with_scratch(engine, |engine, out| {
        for (index, piece) in pieces.enumerate() {
            if index > 0 {
                push_text(engine, separator, out)?;
            }
            push_text(engine, piece, out)?;
        }
        engine.text(out)
    })
}

/// `trim()` drops Unicode's white space from both ends.
fn trim<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let whole = text("trim", &args[0])?;
    let end = whole.trim_end().len();
    let bytes = end - whole[..end].trim_start().len()..end;
    if bytes.len() == whole.len() {
        return Ok(args[0].clone());
    }
    engine.work(whole.len() - bytes.len())?;
    let chars = whole[..bytes.start].chars().count()..args[0].count() - whole[end..].chars().count();
    engine.substring(&args[0], bytes, chars)
}

/// `upper()` and `lower()` follow Unicode, so the length may change: `ß` becomes `SS`.
fn recase<E: Engine>(engine: &mut E, whole: &str, ascii: fn(&mut str), unicode: fn(&str) -> String) -> Outcome<E> {
    let piece_bytes = engine.scale().pick(1 << 16, 4);
    with_scratch(engine, |engine, out| {
        if whole.is_ascii() {
            push_text(engine, whole, out)?;
            ascii(out);
            return engine.text(out);
        }
        if whole.len() <= piece_bytes {
            push_text(engine, &unicode(whole), out)?;
            return engine.text(out);
        }
        // A limit can stop it between pieces. Each is converted between its neighbours, on which a sigma depends.
        let (mut rest, mut before) = (whole, ' ');
        while !rest.is_empty() {
            let piece;
            (piece, rest) = rest.split_at(rest.floor_char_boundary(piece_bytes));
            let last = first_significant(engine, piece.chars().rev())?;
            let after = if last == Some('Σ') { first_significant(engine, rest.chars())? } else { None }.unwrap_or(' ');
            let converted = unicode(&format!("{before}{piece}{after}"));
            let [start, excess] = [before, after].map(|neighbour| unicode(&neighbour.to_string()).len());
            push_text(engine, &converted[start..converted.len() - excess], out)?;
            before = last.unwrap_or(before);
        }
        engine.text(out)
    })
}

/// The first character that is not case-ignorable, as accents and apostrophes are. The standard library shows that
/// property only in how it lowers a sigma, which looks past such a character to the next.
fn first_significant<E: Engine>(engine: &mut E, characters: impl Iterator<Item = char>) -> Result<Option<char>, Fault> {
    for character in characters {
        engine.work(1)?;
        let is_final = |next| format!("aΣ{character}{next}").to_lowercase().starts_with("aς");
        if is_final('a') == is_final(' ') {
            return Ok(Some(character));
        }
    }
    Ok(None)
}

/// `starts_with(affix)` and `ends_with(affix)`. Every string has the empty one.
fn has_affix<E: Engine>(engine: &mut E, method: &str, args: &[E::Value], test: fn(&str, &str) -> bool) -> Outcome<E> {
    let (whole, affix) = (text(method, &args[0])?, text(method, &args[1])?);
    engine.work(affix.len())?;
    Ok(Value::bool(test(whole, affix)))
}

/// `repeat(count)` takes a whole count of 0 or more.
fn repeat<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    repeat_text(engine, text("repeat", &args[0])?, argument::count("repeat", &args[1])?)
}

/// A string that holds `unit` `count` times, if the limits allow it.
pub fn repeat_text<E: Engine>(engine: &mut E, unit: &str, count: usize) -> Outcome<E> {
    let bytes = unit.len().saturating_mul(count);
    with_scratch(engine, |engine, out| {
        make_room(engine, out, bytes)?;
        if bytes > 0 {
            push_text(engine, unit, out)?;
        }
        while out.len() < bytes {
            let more = out.len().min(bytes - out.len());
            engine.work(more)?;
            out.extend_from_within(..more);
        }
        engine.text(out)
    })
}
