//! The values of integers and strings. The lexer has already checked their form.

use std::borrow::Cow;

/// The low 64 bits of a decimal integer.
pub fn wrapping_integer(spelling: &str) -> u64 {
    digits(spelling).fold(0, |value, digit| value.wrapping_mul(10).wrapping_add(digit))
}

/// A decimal integer, if it fits in 64 bits.
pub fn integer(spelling: &str) -> Option<u64> {
    digits(spelling).try_fold(0_u64, |value, digit| value.checked_mul(10)?.checked_add(digit))
}

fn digits(spelling: &str) -> impl Iterator<Item = u64> {
    spelling.bytes().filter(u8::is_ascii_digit).map(|digit| u64::from(digit - b'0'))
}

/// What stands between a string's quotes, with `escapes` replaced. Any other backslash stays as typed.
pub fn text<'a>(spelling: &'a str, escapes: &[u8]) -> Cow<'a, str> {
    let mut rest = &spelling[1..spelling.len() - 1];
    if !rest.contains('\\') {
        return Cow::Borrowed(rest);
    }
    let mut text = String::with_capacity(rest.len());
    while let Some((before, after)) = rest.split_once('\\') {
        let (character, length) = escape(after, escapes).unwrap_or(('\\', 0));
        text.push_str(before);
        text.push(character);
        rest = &after[length..];
    }
    Cow::Owned(text + rest)
}

/// The character that an escape stands for, and how many bytes it takes after its backslash.
pub fn escape(after: &str, escapes: &[u8]) -> Option<(char, usize)> {
    let letter = after.bytes().next().filter(|letter| escapes.contains(letter))?;
    let character = match letter {
        b'n' => '\n',
        b't' => '\t',
        b'r' => '\r',
        b'0' => '\0',
        b'u' => return code_point(after),
        other => char::from(other),
    };
    Some((character, 1))
}

fn code_point(escape: &str) -> Option<(char, usize)> {
    let inside = escape.strip_prefix("u{")?;
    let (digits, rest) = inside.split_at(inside.bytes().take_while(u8::is_ascii_hexdigit).count());
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    rest.starts_with('}').then_some((character, "u{}".len() + digits.len()))
}
