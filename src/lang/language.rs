//! The languages, and what people and files call them.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// A language that Weft runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// A#, a superset of Lox.
    #[default]
    ASharp,
    /// Lox, the language of *Crafting Interpreters*.
    Lox,
    /// CVM++.
    Cvm,
    /// Decaf.
    Decaf,
    /// Quartz.
    Quartz,
    /// Scheme as scrop and textbooks have it: R7RS-small with every name at hand, and floats in place of ratios.
    Scheme,
    /// R7RS-small to the letter.
    R7rs,
}

impl Language {
    /// Every language but [`Language::R7rs`]. An array cannot grow, so prefer [`Language::all`].
    pub const ALL: [Self; 6] = [Self::ASharp, Self::Lox, Self::Cvm, Self::Decaf, Self::Quartz, Self::Scheme];

    /// Every language.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.into_iter().chain([Self::R7rs])
    }

    /// Whether it is a dialect of Scheme.
    pub fn is_scheme(self) -> bool {
        matches!(self, Self::Scheme | Self::R7rs)
    }

    /// The word that selects it, such as `asharp`. [`Display`](fmt::Display) and [`FromStr`] use the same word.
    pub fn name(self) -> &'static str {
        self.words()[0]
    }

    /// What prose calls it, such as `A#`.
    pub fn title(self) -> &'static str {
        self.words()[1]
    }

    /// The extension of its source files, without the dot.
    pub fn extension(self) -> &'static str {
        self.words()[2]
    }

    /// What starts a comment that runs to the end of the line.
    pub fn line_comment(self) -> &'static str {
        self.words()[3]
    }

    /// The language that a file's extension stands for, in upper or lower case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        let usual = Self::all().find(|language| extension.eq_ignore_ascii_case(language.extension()));
        let mut others = [("scrop", Self::Scheme), ("sld", Self::R7rs)].into_iter();
        usual.or_else(|| others.find_map(|(other, language)| extension.eq_ignore_ascii_case(other).then_some(language)))
    }

    fn words(self) -> [&'static str; 4] {
        match self {
            Self::ASharp => ["asharp", "A#", "as", "//"],
            Self::Lox => ["lox", "Lox", "lox", "//"],
            Self::Cvm => ["cvm", "CVM++", "cvm", "#"],
            Self::Decaf => ["decaf", "Decaf", "decaf", "//"],
            Self::Quartz => ["quartz", "Quartz", "qz", "//"],
            Self::Scheme => ["scheme", "Scheme", "scm", ";"],
            Self::R7rs => ["r7rs", "R7RS", "sps", ";"],
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Language {
    type Err = UnknownLanguage;

    fn from_str(name: &str) -> Result<Self, UnknownLanguage> {
        let found = Self::all().find(|language| name.eq_ignore_ascii_case(language.name()));
        found.ok_or_else(|| UnknownLanguage(name.to_owned()))
    }
}

/// The error of parsing a word that is not the name of a [`Language`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownLanguage(String);

impl fmt::Display for UnknownLanguage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "unknown language '{}'; the languages are {}",
            self.0,
            Vec::from_iter(Language::all().map(Language::name)).join(", ")
        )
    }
}

impl std::error::Error for UnknownLanguage {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_extensions_lead_back_to_the_language() {
        for language in Language::all() {
            assert_eq!(language.to_string().parse(), Ok(language));
            assert_eq!(Language::from_path(format!("a.b/c.{}", language.extension().to_uppercase())), Some(language));
        }
        assert_eq!(Language::from_path("lox"), None);
        assert!("lua".parse::<Language>().unwrap_err().to_string().contains("asharp, lox"));
    }
}
