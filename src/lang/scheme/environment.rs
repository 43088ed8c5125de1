//! What each name means: in the local scopes, and at the top level of the program, a library or the prelude.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::rules::Macro;
use super::standard::Standard;
use crate::library::scheme::syntax::{Dialect, Place, Symbol};
use crate::tree::{VarId, Visibility};

/// The top level of the prelude, which has every standard name and nothing of the program's.
pub const PRELUDE: usize = 0;
/// That of the program.
pub const PROGRAM: usize = 1;

/// What a name means.
#[derive(Clone, Debug)]
pub enum Binding {
    Local(VarId, Option<Member>),
    /// A global, and what it stands for unless the program gives it a value.
    Global(Arc<str>, Visibility, Option<Standard>),
    Macro(Arc<Macro>),
    /// Standard syntax, or any name as the prelude sees it.
    Standard(Standard),
}

/// Which item of which open body defines a variable.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub body: usize,
    pub item: usize,
}

impl Binding {
    pub fn is_syntax(&self) -> bool {
        matches!(self, Self::Macro(_)) || matches!(self, Self::Standard(standard) if standard.is_syntax())
    }

    /// Whether the two are one binding.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Local(a, _), Self::Local(b, _)) => a == b,
            (Self::Macro(a), Self::Macro(b)) => Arc::ptr_eq(a, b),
            (Self::Global(.., Some(a)) | Self::Standard(a), Self::Global(.., Some(b)) | Self::Standard(b)) => {
                a.name == b.name
            }
            (Self::Global(a, ..), Self::Global(b, ..)) => a == b,
            _ => false,
        }
    }
}

/// The names of one top level.
#[derive(Clone, Debug, Default)]
pub struct Top {
    pub bindings: HashMap<Symbol, Binding>,
    /// Whether it has only the standard names that it imports.
    pub is_closed: bool,
    /// What follows the name of each of its globals, to tell them from those of other top levels.
    pub suffix: String,
}

impl Top {
    /// What a standard name, or any other, is bound to when this top level has it as `name`.
    pub fn binding(&self, name: &Arc<str>, standard: Option<Standard>) -> Binding {
        match standard {
            Some(standard) if standard.is_syntax() => Binding::Standard(standard),
            _ if self.suffix.is_empty() => Binding::Global(Arc::clone(name), Visibility::Shared, standard),
            _ => Binding::Global([name, &*self.suffix].concat().into(), Visibility::Shared, standard),
        }
    }
}

/// What a library exports.
pub type Exports = Arc<[(Arc<str>, Binding)]>;

/// The macros, libraries and imports that last from one text to the next.
#[derive(Clone, Debug)]
pub struct Environment {
    pub(super) tops: Vec<Top>,
    pub(super) libraries: HashMap<String, Exports>,
    /// The standard names that have been given other values.
    pub(super) changed: HashSet<String>,
    /// How many names have been made up for the globals that macros define.
    pub(super) made_up: usize,
}

impl Default for Environment {
    fn default() -> Self {
        let (libraries, changed, made_up) = Default::default();
        Self { tops: vec![Top::default(), Top::default()], libraries, changed, made_up }
    }
}

impl Environment {
    pub(super) fn note_changed(&mut self, names: &[String]) {
        let is_standard =
            |name: &&String| Standard::find(name.split(' ').next().unwrap_or_default(), Dialect::Scheme).is_some();
        self.changed.extend(names.iter().filter(is_standard).cloned());
    }

    /// What later texts need of it, if anything. They have every standard name again.
    pub(super) fn into_lasting(mut self) -> Option<Arc<Self>> {
        let program = &mut self.tops[PROGRAM];
        program.is_closed = false;
        program.bindings.retain(|symbol, binding| match binding {
            Binding::Global(name, _, standard) => {
                let is_as_usual = |own: &Standard| own.name == &**name;
                *name != symbol.name || standard.as_ref().is_some_and(|own| !is_as_usual(own))
            }
            Binding::Standard(standard) => standard.name != &*symbol.name,
            _ => true,
        });
        let is_needed = !program.bindings.is_empty() || !self.libraries.is_empty() || !self.changed.is_empty();
        is_needed.then(|| Arc::new(self))
    }
}

/// The local scopes that are open.
#[derive(Default)]
pub struct Scopes {
    /// For each name, its bindings with their depths, innermost last.
    bindings: HashMap<Symbol, SmallVec<[(usize, Binding); 1]>>,
    /// The same names, in the order of their declarations.
    declared: Vec<(usize, Symbol)>,
    pub depth: usize,
}

impl Scopes {
    pub fn open(&mut self) {
        self.depth += 1;
    }

    pub fn close(&mut self) {
        while let Some((_, symbol)) = self.declared.pop_if(|(depth, _)| *depth == self.depth) {
            self.bindings.get_mut(&symbol).and_then(SmallVec::pop);
        }
        self.depth -= 1;
    }

    /// Binds a name in the innermost scope, and says whether that scope had no such name before.
    pub fn declare(&mut self, symbol: &Symbol, binding: Binding) -> bool {
        let bindings = self.bindings.entry(symbol.clone()).or_default();
        let is_new = bindings.last().is_none_or(|(depth, _)| *depth < self.depth);
        bindings.push((self.depth, binding));
        self.declared.push((self.depth, symbol.clone()));
        is_new
    }

    /// The latest names in scope: few enough to be searched for every global that a program mentions.
    pub fn recent_names(&self) -> impl Iterator<Item = &str> {
        self.declared.iter().rev().take(64).map(|(_, symbol)| &*symbol.name)
    }

    /// What a symbol is bound to at a place. If to nothing, gives the top level at which it is free.
    pub fn find<'a>(&'a self, tops: &'a [Top], mut symbol: &Symbol, mut place: Place) -> Result<&'a Binding, usize> {
        loop {
            let local = self.bindings.get(symbol).and_then(|all| {
                all[..all.partition_point(|(depth, _)| *depth <= place.depth)].last().map(|(_, binding)| binding)
            });
            match (local.or_else(|| tops[place.top].bindings.get(symbol)), &symbol.renaming) {
                (Some(binding), _) => return Ok(binding),
                (None, Some(renaming)) => (symbol, place) = (&renaming.original, renaming.place),
                (None, None) => return Err(place.top),
            }
        }
    }
}
