//! What Tab offers.

use std::collections::BTreeSet;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper};
use weft::Language;

use super::COMMANDS;

/// The names that are worth completing.
pub struct Names {
    language: Language,
    /// The globals that are defined now.
    pub globals: Vec<String>,
    /// The paths that lead on from them, such as `point.x`.
    pub members: Vec<String>,
    /// The language's own names, and the properties that entries have mentioned.
    known: BTreeSet<String>,
}

impl Names {
    pub fn new(language: Language) -> Self {
        let known = weft::tools::builtin_names(language).map(Into::into).collect();
        Self { language, globals: Vec::new(), members: Vec::new(), known }
    }

    /// Notes the names in an entry, since fields, methods and keywords are not among the globals.
    pub fn learn(&mut self, entry: &str) {
        let language = self.language;
        let words = entry.split(|char| !is_name_char(char, language));
        self.known.extend(words.filter(|word| word.len() > 2 && word.starts_with(char::is_alphabetic)).map(Into::into));
    }

    /// Where the name at the end of `typed` starts, and the names that it is the start of.
    fn matches(&self, typed: &str) -> (usize, BTreeSet<&str>) {
        if typed.starts_with(':') && !typed.starts_with(":help ") {
            return (0, COMMANDS.iter().map(|(name, ..)| *name).filter(|name| name.starts_with(typed)).collect());
        }
        let start = typed.trim_end_matches(|char| is_name_char(char, self.language)).len();
        let holder =
            &typed[typed.trim_end_matches(|char| char == '.' || is_name_char(char, self.language)).len()..start];
        let members = self.members.iter().filter_map(|path| path.strip_prefix(holder));
        let mut names: Vec<_> = members.filter(|name| !name.contains('.')).collect();
        if names.is_empty() {
            names.extend(self.globals.iter().chain(&self.known).map(String::as_str));
        }
        (start, names.into_iter().filter(|name| name.starts_with(&typed[start..])).collect())
    }
}

fn is_name_char(char: char, language: Language) -> bool {
    char.is_alphanumeric() || char == '_' || language.is_scheme() && "!$%&*+-./:<=>?^~".contains(char)
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let pair = |text: &str| Pair { display: text.into(), replacement: text.into() };
        let typed = &line[..cursor];
        if typed.starts_with(":load ") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        if typed.trim().is_empty() {
            return Ok((cursor, vec![pair("    ")]));
        }
        let (start, names) = self.matches(typed);
        Ok((start, names.into_iter().map(pair).collect()))
    }
}

impl Helper for Names {}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offers_built_ins_globals_fields_and_commands() {
        let mut names = Names::new(Language::ASharp);
        names.globals = vec!["square".into()];
        names.learn("point.velocity = 3;");
        assert_eq!(names.matches("1 + sq"), (4, ["sqrt", "square"].into()));
        assert_eq!(names.matches("é.vel"), (3, ["velocity"].into()));
        assert_eq!(names.matches(":g"), (0, [":globals"].into()));
        names.members = ["p.at", "p.step", "p.at.x", "q.size"].map(Into::into).into();
        assert_eq!(names.matches("f(p."), (4, ["at", "step"].into()));
        assert_eq!(names.matches("p.s"), (2, ["step"].into()));
        assert_eq!(names.matches("p.at."), (5, ["x"].into()));
    }
}
