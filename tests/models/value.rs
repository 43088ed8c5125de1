//! A#'s values, as they are written and printed.

use std::fmt::{self, Display};

use crate::data::{joined, many};
use crate::random::Random;

/// A value. Its `Display` is the form that `print` gives.
#[derive(Clone, PartialEq)]
pub enum Value {
    Nil,
    Bool(bool),
    Number(f64),
    Text(String),
    List(Vec<Value>),
    Map(Vec<(Value, Value)>),
}

impl Value {
    /// Any value but a container, and mostly a small number.
    pub fn atom(random: &Random) -> Self {
        match random.below(32) {
            0 => random.pick(&[Self::Nil, Self::Bool(true), Self::Bool(false)]),
            1 => Self::Number(random.double()),
            2 | 3 => Self::Text(random.text(random.below(12))),
            _ => Self::Number(random.below(100_000) as f64),
        }
    }

    /// A value with containers up to `depth` deep.
    pub fn nested(random: &Random, depth: usize) -> Self {
        let inner = || Self::nested(random, depth - 1);
        match random.below(3) {
            0 if depth > 0 => Self::List(many(random.below(6), inner)),
            1 if depth > 0 => Self::Map((0..random.below(6)).map(|key| (format!("k{key}").into(), inner())).collect()),
            _ => Self::atom(random),
        }
    }

    /// An expression that gives it.
    pub fn source(&self) -> String {
        self.form(number_source)
    }

    /// Its printed form inside a container.
    pub fn quoted(&self) -> String {
        self.form(number)
    }

    fn form(&self, number: fn(f64) -> String) -> String {
        match self {
            Self::Nil => "nil".into(),
            Self::Bool(truth) => truth.to_string(),
            Self::Number(value) => number(*value),
            Self::Text(text) => quote(text),
            Self::List(items) => format!("[{}]", joined(items, ", ", |item| item.form(number))),
            Self::Map(entries) => {
                let entry = |(key, value): &(Self, Self)| format!("{}: {}", key.form(number), value.form(number));
                format!("{{{}}}", joined(entries, ", ", entry))
            }
        }
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Text(text) = self { f.write_str(text) } else { f.write_str(&self.quoted()) }
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

/// A list of things that are values.
pub fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
    Value::List(items.into_iter().map(Into::into).collect())
}

/// A string as A# writes it.
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\t' | '\r' | '\0' => quoted.extend(character.escape_debug()),
            _ if character.is_control() => quoted.extend(character.escape_unicode()),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// An expression for a double in A#, Lox or Quartz.
pub fn number_source(value: f64) -> String {
    match value {
        _ if value.is_nan() => "(0 / 0)".into(),
        _ if value.is_infinite() => format!("({} / 0)", value.signum()),
        _ => value.to_string(),
    }
}

/// A double as A# prints it.
pub fn number(value: f64) -> String {
    match value {
        _ if !value.is_finite() => value.to_string().to_lowercase(),
        _ if value.fract() == 0.0 && value.abs() < 1e15 => value.to_string(),
        _ => shortest(value, -6..21, |mantissa, exponent| format!("{mantissa}e{exponent:+}")),
    }
}

/// The fewest digits that identify a finite double, and of those the nearest, with ties to even. They are laid out by
/// `scientific` unless the power of ten is among the `plain` ones.
pub fn shortest(value: f64, plain: std::ops::Range<i32>, scientific: fn(&str, i32) -> String) -> String {
    let enough = format!("{value:e}");
    let decimals = enough.split('e').next().unwrap().matches(char::is_numeric).count() - 1;
    let nearest = format!("{value:.decimals$e}");
    let (mantissa, exponent) = if nearest.parse() == Ok(value) { &nearest } else { &enough }.split_once('e').unwrap();
    let exponent: i32 = exponent.parse().unwrap();
    if !plain.contains(&exponent) {
        return scientific(mantissa, exponent);
    }
    let zeros = "0".repeat(30);
    let padded = format!("{zeros}{}{zeros}", mantissa.replace(['-', '.'], ""));
    let (whole, fraction) = padded.split_at((31 + exponent) as usize);
    let sign = if value.is_sign_negative() { "-" } else { "" };
    format!("{sign}{:0>1}.{}", whole.trim_start_matches('0'), fraction.trim_end_matches('0'))
        .trim_end_matches('.')
        .into()
}

/// A bound of a slice for a place in a sequence: from the start, from the end, or past the end that it stands for.
pub fn bound(random: &Random, place: usize, length: usize) -> i64 {
    let (place, length, beyond) = (place as i64, length as i64, random.integer(50).abs());
    match random.below(3) {
        0 if place < length => place - length,
        1 if place == 0 => -length - beyond,
        1 if place == length => length + beyond,
        _ => place,
    }
}

/// An index as `find` and `index_of` give it.
pub fn found(index: Option<usize>) -> i64 {
    index.map_or(-1, |index| index as i64)
}
