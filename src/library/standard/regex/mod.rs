//! `std:regex`.

mod pattern;

use std::ops::Range;

pub use pattern::Patterns;
use pattern::{Groups, Pattern};

use crate::library::argument::{self, Outcome};
use crate::library::builtin::builtins;
use crate::library::display::push_text;
use crate::library::{Engine, Fault, Value, View, sequence};

builtins! {
    "find" (2, 2) => find,
    "find_all" (2, 2) => find_all,
    "replace" (3, 3) => replace,
    "split" (2, 2) => split,
}

/// The pattern and the text, which are the first two arguments of each function.
fn operands<'a, E: Engine>(engine: &mut E, function: &str, args: &'a [E::Value]) -> Result<(Pattern, &'a str), Fault> {
    Ok((Pattern::compile(engine, argument::text(function, &args[0])?)?, argument::text(function, &args[1])?))
}

/// What each group has matched, with `nil` for one that took no part.
fn texts<E: Engine>(engine: &mut E, text: &str, groups: &Groups) -> Result<Vec<E::Value>, Fault> {
    let mut part = |span: Range<usize>| engine.work(span.len()).and_then(|()| engine.text(&text[span]));
    groups.iter().map(|span| span.clone().map_or(Ok(Value::NIL), &mut part)).collect()
}

/// `find(pattern, text)` gives a list of the first match and its groups, or `nil`.
fn find<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let ((pattern, text), mut found) = (operands(engine, "find", args)?, Value::NIL);
    pattern.search(engine, text, 1, &mut |engine, groups| {
        texts(engine, text, groups).and_then(|texts| engine.list(&texts)).map(|list| found = list)
    })?;
    Ok(found)
}

/// `find_all(pattern, text)` gives each match; or its group if there is one; or a tuple of them if there are several.
fn find_all<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let ((pattern, text), all) = (operands(engine, "find_all", args)?, engine.list(&[])?);
    pattern.search(engine, text, usize::MAX, &mut |engine, groups| {
        let found = match &texts(engine, text, &groups[usize::from(groups.len() > 1)..])?[..] {
            [only] => only.clone(),
            several => engine.tuple(several)?,
        };
        sequence::push(engine, &all, found)
    })?;
    Ok(all)
}

/// `split(pattern, text)` gives what lies between the matches, and between those pieces the groups.
fn split<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let ((pattern, text), pieces, mut end) = (operands(engine, "split", args)?, engine.list(&[])?, 0);
    let add = |engine: &mut E, spans: &Groups| {
        texts(engine, text, spans)?.into_iter().try_for_each(|piece| sequence::push(engine, &pieces, piece))
    };
    pattern.search(engine, text, usize::MAX, &mut |engine, groups| {
        let whole = groups[0].clone().unwrap_or_default();
        add(engine, &[Some(std::mem::replace(&mut end, whole.end)..whole.start)])?;
        add(engine, &groups[1..])
    })?;
    add(engine, &[Some(end..text.len())]).map(|()| pieces.clone())
}

/// `replace(pattern, text, replacement)` takes a string that may name groups, or a function of what `find` would give.
fn replace<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let ((pattern, text), mut out, mut end) = (operands(engine, "replace", args)?, String::new(), 0);
    let template = match args[2].view() {
        View::Text(template) => Some(engine.work(template.len()).and_then(|()| read_template(&pattern, template))?),
        View::Function(_) | View::Native(_) => None,
        other => return Err(argument::wrong_type("replace", "a string or a function", other)),
    };
    pattern.search(engine, text, usize::MAX, &mut |engine, groups| {
        let whole = groups[0].clone().unwrap_or_default();
        push_text(engine, &text[std::mem::replace(&mut end, whole.end)..whole.start], &mut out)?;
        let Some(template) = &template else {
            let found = texts(engine, text, groups).and_then(|texts| engine.list(&texts))?;
            return match engine.call(&args[2], &[found])?.view() {
                View::Text(replacement) => push_text(engine, replacement, &mut out),
                other => Err(Fault::new(format!("A replacement must be a string, not {}.", other.type_name()))),
            };
        };
        engine.work(template.len())?;
        template.iter().try_for_each(|(literal, group)| {
            push_text(engine, literal, &mut out)?;
            push_text(engine, &text[group.and_then(|group| groups[group].clone()).unwrap_or_default()], &mut out)
        })
    })?;
    push_text(engine, &text[end..], &mut out).and_then(|()| engine.text(&out))
}

/// Splits a replacement into texts, each with the group that follows it: `$1`, `\1` or `${name}`.
fn read_template<'a>(pattern: &Pattern, mut rest: &'a str) -> Result<Vec<(&'a str, Option<usize>)>, Fault> {
    let mut parts = Vec::new();
    while let Some(at) = rest.find(['$', '\\']) {
        crate::library::memory::reserve(&mut parts, 2)?;
        let (mark, after) = rest[at..].split_at(1);
        let (name, length) = match after.strip_prefix('{').filter(|_| mark == "$") {
            Some(inside) => inside.split_once('}').map_or((inside, after.len()), |(name, _)| (name, name.len() + 2)),
            None => {
                after.split(|it: char| !it.is_ascii_digit()).next().map_or(("", 0), |digits| (digits, digits.len()))
            }
        };
        if length == 0 {
            // The mark stands for itself, whether it is doubled or not.
            parts.push((&rest[..=at], None));
            rest = after.strip_prefix(mark).unwrap_or(after);
            continue;
        }
        let missing = || Fault::new(format!("The pattern has no group '{name}'.")).with_help("'$$' stands for a '$'");
        parts.push((&rest[..at], Some(pattern.group(name).ok_or_else(missing)?)));
        rest = &after[length..];
    }
    parts.push((rest, None));
    Ok(parts)
}
