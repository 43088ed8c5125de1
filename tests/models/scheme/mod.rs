//! Scheme's procedures, reader and printer. Its derived forms are compared with Guile's, in `tests/guile`.

pub mod datum;
pub mod libraries;
pub mod lists;
pub mod numbers;
pub mod sequences;
pub mod text;

use std::fmt::Display;
use std::fs;

use crate::data::joined;

/// The procedures that are written in Scheme.
pub fn prelude_names() -> Vec<&'static str> {
    let files = [
        include_str!("../../../src/lang/scheme/prelude/control.scm"),
        include_str!("../../../src/lang/scheme/prelude/procedures.scm"),
        include_str!("../../../src/lang/scheme/prelude/srfi1.scm"),
        include_str!("../../../src/lang/scheme/prelude/srfi69.scm"),
    ];
    let definitions = files.into_iter().flat_map(|file| file.split("\n(define (").skip(1));
    definitions.filter_map(|rest| rest.split([' ', ')']).next()).filter(|name| !name.starts_with('%')).collect()
}

/// The words of the portable scripts, whose expected output Guile checks.
pub fn portable_words() -> Vec<String> {
    let folder = |dialect| format!("{}/tests/scripts/{dialect}/standard", env!("CARGO_MANIFEST_DIR"));
    let files = ["scheme", "r7rs"].into_iter().flat_map(|dialect| fs::read_dir(folder(dialect)).unwrap());
    let text: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    text.split(['(', ')', ' ', '\n']).map(String::from).collect()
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
