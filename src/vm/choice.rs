//! Steps and handlers as plain data, which is all that threaded code needs to know of them.

use std::any::TypeId;
use std::fmt;

use smallvec::SmallVec;

/// Where a step finds an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// Nowhere: it has no such operand.
    None,
    /// In the slot that field `a` names.
    A,
    /// In the slot that field `b` names.
    B,
    /// In the slot that field `c` names.
    C,
    /// In the registers, which mirror the slot that field `a` names.
    TA,
    /// In the registers, which mirror the slot that field `b` names.
    TB,
    /// In the registers, which mirror the slot that field `c` names.
    TC,
    /// In field `k`.
    K,
    /// In field `k` of the second word.
    W,
}

impl Place {
    /// These places, and then none.
    pub const fn list(places: &[Self]) -> [Self; 3] {
        let mut all = [Self::None; 3];
        all.split_at_mut(places.len()).0.copy_from_slice(places);
        all
    }
}

/// A step, as data.
pub struct Variant {
    /// The address of the handler that runs it alone.
    pub handler: *const (),
    /// Its type.
    pub id: TypeId,
    /// Its name, and its operator's if it has one.
    pub name: [&'static str; 2],
    /// How many values go into the object that it makes, if it makes one.
    pub count: Option<usize>,
    /// Lists the names of the fallbacks that it may hand over to.
    pub fallbacks: fn(&mut Vec<&'static str>),
    /// Where it takes its operands from.
    pub places: [Place; 3],
    /// How many words it takes.
    pub words: i32,
}

// SAFETY: its one pointer is to a function.
unsafe impl Sync for Variant {}

/// Its name as a type, which is how `fusions.txt` spells it.
impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [name, operator] = self.name;
        let operator = self.count.map_or(operator.to_owned(), |count| format!("Make<{operator},{count}>"));
        let places = self.places.iter().filter(|place| **place != Place::None).map(|place| format!("{place:?}"));
        let parts: Vec<_> = std::iter::once(operator).chain(places).filter(|part| !part.is_empty()).collect();
        if parts.is_empty() { f.write_str(name) } else { write!(f, "{name}<{}>", parts.join(",")) }
    }
}

/// The steps that one handler runs.
pub type Steps = SmallVec<[&'static Variant; 4]>;

/// The handler that a word has been given: its own step's, or that of a fusion that starts with it.
#[derive(Clone, Copy)]
pub struct Choice {
    first: &'static Variant,
    handler: *const (),
    steps: usize,
}

impl From<&'static Variant> for Choice {
    fn from(first: &'static Variant) -> Self {
        Self { first, handler: first.handler, steps: 1 }
    }
}

impl Choice {
    /// The same step, as the first of so many that `handler` runs.
    pub fn fused(self, handler: *const (), steps: usize) -> Self {
        Self { handler, steps, ..self }
    }

    /// The handler's address.
    pub fn handler(self) -> *const () {
        self.handler
    }

    /// The word's own step.
    pub fn first(self) -> &'static Variant {
        self.first
    }

    /// How many steps the handler runs.
    pub fn steps(self) -> usize {
        self.steps
    }

    /// Whether the word has no quick form.
    pub fn is_slow(self) -> bool {
        self.first.name[0] == "Slow"
    }
}
