//! The names that a program starts with. The prelude defines, in Scheme, the procedures that call other procedures.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::keywords::Keyword;
use crate::library::scheme::syntax::Dialect;
use crate::library::{Builtin, is_public_name};
use crate::tree::Const;

pub const SRFI_1: &str = include_str!("prelude/srfi1.scm");
pub const SRFI_69: &str = include_str!("prelude/srfi69.scm");
const PROCEDURES: &str = include_str!("prelude/procedures.scm");
const CONTROL: &str = include_str!("prelude/control.scm");

/// The names that textbooks take for granted.
const CONSTANTS: [(&str, Const); 4] = [
    ("true", Const::Bool(true)),
    ("false", Const::Bool(false)),
    ("nil", Const::Empty),
    ("the-empty-stream", Const::Empty),
];

/// The [weak](Standard::is_weak) names, besides those of the two SRFIs' files.
const WEAK: &str = "hash hash-by-identity string-hash string-ci-hash char-ready? get-environment-variable \
    get-environment-variables features null-environment add1 sub1 call-with-input-string receive";

/// A name that a program starts with.
#[derive(Clone, Copy, Debug)]
pub struct Standard {
    pub name: &'static str,
    pub meaning: Meaning,
    /// Whether any global of this name overrides it, like a weak symbol, even one that a host or another program
    /// defines after this one is compiled. Syntax cannot be overridden so late, so programs do not see weak syntax.
    /// No name is weak in R7RS.
    pub is_weak: bool,
}

/// What a standard name stands for.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Keyword(Keyword),
    /// A macro of the prelude, with the text from its definition on.
    Macro(&'static str),
    /// The same for a procedure.
    Procedure(&'static str),
    Builtin(Builtin),
    Constant(Const),
}

/// The names that a file of the prelude defines, each with the text from its definition on. Finding where they start is
/// much quicker than reading them all.
pub fn definitions(file: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    memchr::memmem::find_iter(file.as_bytes(), b"\n(define").filter_map(move |start| {
        let (_, rest) = file[start..].split_once(' ')?;
        Some((rest.trim_start_matches('(').split([' ', ')', '\n']).next()?, &file[start + 1..]))
    })
}

static STANDARD: LazyLock<HashMap<&str, Standard>> = LazyLock::new(|| {
    let mut names = HashMap::with_capacity_and_hasher(800, Default::default());
    let own = Builtin::in_set("scheme").map(|builtin| (builtin.name(), Meaning::Builtin(builtin)));
    let own = own.chain(Keyword::ALL.iter().map(|keyword| (keyword.name(), Meaning::Keyword(*keyword))));
    let own = own.chain(CONSTANTS.map(|(name, value)| (name, Meaning::Constant(value))));
    names.extend(own.map(|(name, meaning)| (name, Standard { name, meaning, is_weak: false })));
    for (file, is_weak) in [(PROCEDURES, false), (CONTROL, false), (SRFI_1, true), (SRFI_69, true)] {
        for (name, text) in definitions(file) {
            let standard = match text.split_once(' ') {
                Some(("(define-syntax", _)) => Standard { name, meaning: Meaning::Macro(text), is_weak },
                Some((_, rest)) if !rest.starts_with('(') => {
                    let original = rest[name.len()..].split(')').next().unwrap_or_default().trim();
                    Standard { is_weak, ..names[original] }
                }
                _ => Standard { name, meaning: Meaning::Procedure(text), is_weak },
            };
            names.insert(name, standard);
        }
    }
    for name in WEAK.split_whitespace() {
        names.entry(name).and_modify(|standard| standard.is_weak = true);
    }
    names
});

impl Standard {
    /// What a name stands for, even one that starts with `%`, which only the front end and the prelude may use.
    pub fn find(name: &str, dialect: Dialect) -> Option<Self> {
        let standard = *STANDARD.get(name)?;
        if dialect == Dialect::Scheme {
            return Some(standard);
        }
        let meaning = Builtin::find(dialect.name(), name).map_or(standard.meaning, Meaning::Builtin);
        Some(Self { meaning, is_weak: false, ..standard })
    }

    /// What a name stands for in a program.
    pub fn find_public(name: &str, dialect: Dialect) -> Option<Self> {
        Self::find(name, dialect).filter(|standard| is_public_name(name) && !(standard.is_weak && standard.is_syntax()))
    }

    /// The names that a program may use.
    pub fn names() -> impl Iterator<Item = &'static str> {
        STANDARD.keys().copied().filter(|name| is_public_name(name))
    }

    pub fn is_syntax(self) -> bool {
        matches!(self.meaning, Meaning::Keyword(_) | Meaning::Macro(_))
    }

    /// Its value, if that needs no code to make it.
    pub fn constant(self) -> Option<Const> {
        match self.meaning {
            Meaning::Builtin(builtin) => Some(Const::Builtin(builtin)),
            Meaning::Constant(value) => Some(value),
            _ => None,
        }
    }
}
