//! The standard libraries, and the features that `cond-expand` knows.

use super::standard::{SRFI_1, SRFI_69, Standard, definitions};
use crate::library::is_public_name;
use crate::library::scheme::syntax::Dialect;

/// A paragraph for each library: its name, and then what it exports.
const LIBRARIES: &str = include_str!("libraries.txt");

fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    LIBRARIES.split("\n\n").filter_map(|paragraph| paragraph.split_once('\n'))
}

/// The names that a standard library exports. A word such as `else` is among them, though it stands for nothing.
pub fn exports(library: &str) -> Option<Vec<&'static str>> {
    let (_, names) = all().find(|(name, _)| *name == library)?;
    let mut names: Vec<_> = names.split_whitespace().collect();
    match library {
        "(srfi 1)" => names.extend(definitions(SRFI_1).map(|(name, _)| name)),
        "(srfi 69)" => names.extend(definitions(SRFI_69).map(|(name, _)| name)),
        "(weft)" => names.extend(Standard::names()),
        _ => {}
    }
    names.retain(|name| is_public_name(name));
    Some(names)
}

/// The first library that exports a standard name.
pub fn home_of(name: &str) -> Option<&'static str> {
    all().map(|(library, _)| library).find(|library| exports(library).is_some_and(|names| names.contains(&name)))
}

pub fn features(dialect: Dialect) -> impl Iterator<Item = String> {
    let ratios = if dialect == Dialect::R7rs { &["ratios", "exact-closed"][..] } else { &[] };
    let own = ["r7rs", "weft", "exact-complex", "ieee-float", "full-unicode"].iter().chain(ratios);
    let srfis = all().filter_map(|(library, _)| library.strip_prefix("(srfi ")?.strip_suffix(')'));
    own.map(|feature| feature.to_string()).chain(srfis.map(|number| format!("srfi-{number}")))
}
