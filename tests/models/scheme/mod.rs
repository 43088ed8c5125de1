//! Scheme's procedures, reader and printer. Its derived forms are compared with Guile's, in `tests/guile`.

pub mod datum;
pub mod lists;
pub mod numbers;
pub mod sequences;
pub mod text;

use std::fmt::Display;

use crate::data::joined;

/// The procedures that are written in Scheme.
pub fn prelude_names() -> Vec<&'static str> {
    let definitions = include_str!("../../../src/lang/scheme/prelude.scm").split("\n(define (").skip(1);
    definitions.filter_map(|rest| rest.split([' ', ')']).next()).filter(|name| !name.starts_with('%')).collect()
}

fn boolean(truth: bool) -> &'static str {
    if truth { "#t" } else { "#f" }
}

fn or_false(value: Option<impl Display>) -> String {
    value.map_or("#f".into(), |value| value.to_string())
}

fn spaced(items: impl IntoIterator<Item = impl Display>) -> String {
    joined(items, " ", |item| item.to_string())
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("({})", spaced(items))
}

/// The five orderings, each with whether it holds between all the neighbours of a row.
fn orderings<T: PartialOrd>(row: &[T]) -> [(&'static str, &'static str); 5] {
    let holds = |test: fn(&T, &T) -> bool| boolean(row.is_sorted_by(test));
    [("=", holds(T::eq)), ("<", holds(T::lt)), ("<=", holds(T::le)), (">", holds(T::gt)), (">=", holds(T::ge))]
}
