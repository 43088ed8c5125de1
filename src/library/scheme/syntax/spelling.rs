//! Writes characters, strings and symbols so that they read back.

use std::fmt::{self, Write};

use super::Dialect;
use super::token::{CHARACTER_NAMES, ESCAPES, is_plain_symbol};

/// Writes a symbol, between bars if it needs them.
pub fn write_symbol(name: &str, dialect: Dialect, out: &mut impl Write) -> fmt::Result {
    if is_plain_symbol(name, dialect) { out.write_str(name) } else { write_quoted(name.chars(), '|', out) }
}

/// Writes a character as a literal.
pub fn write_character(character: char, out: &mut impl Write) -> fmt::Result {
    match CHARACTER_NAMES.iter().find(|(_, named)| *named == character) {
        Some((name, _)) => write!(out, "#\\{name}"),
        None if character.is_control() || character.is_whitespace() => write!(out, "#\\x{:x}", u32::from(character)),
        None => write!(out, "#\\{character}"),
    }
}

/// Writes a text between quotes, with escapes.
pub fn write_quoted(text: impl Iterator<Item = char>, quote: char, out: &mut impl Write) -> fmt::Result {
    out.write_char(quote)?;
    for character in text {
        match ESCAPES.iter().find(|(_, escaped)| *escaped == character) {
            Some((letter, _)) => write!(out, "\\{letter}"),
            None if character == quote || character == '\\' => write!(out, "\\{character}"),
            None if character.is_control() => write!(out, "\\x{:x};", u32::from(character)),
            None => out.write_char(character),
        }?;
    }
    out.write_char(quote)
}
