//! The narrow, safe interface that built-in functions see, and that both engines implement.
//!
//! Nothing is collected while a built-in runs, so it may hold values freely, unless it [calls](Engine::call) script code.
//! Across that, only its arguments and what it is [holding](Engine::holding) stay valid, with what those still reach.

use std::cell::Cell;
use std::ops::Range;

use super::{Big, Builtin, Fault, Host, Overload, Scale, Window};

/// What a fixed-length record stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordKind {
    /// A mutable string: each field is a character.
    String,
    /// An instance of a record type. Field 0 is the type.
    Instance,
    /// A record type. Field 0 is its name.
    Type,
    /// Several results at once.
    Values,
    /// A standard stream. Field 0 is its number.
    Port,
    /// A long mutable string that is a [`Window`]. Its view, count and elements are those of a [`RecordKind::String`].
    Window,
    /// A#'s set.
    Set,
    /// A#'s heap.
    Heap,
    /// A#'s range.
    Range,
}

impl RecordKind {
    /// What a [`View`] says of a record of this kind.
    #[inline(always)]
    pub fn as_viewed(self) -> Self {
        if self == Self::Window { Self::String } else { self }
    }
}

/// What a value is, with whatever can be read of it without the engine.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Bool(bool),
    /// A double.
    Float(f64),
    /// A 64-bit integer.
    Int(i64),
    /// An integer that is larger.
    Big(Big<'a>),
    /// A character.
    Char(char),
    /// The end of a chain of pairs.
    Empty,
    /// The result of something that has none.
    Unspecified,
    /// The end of input.
    Eof,
    /// An immutable string.
    Text(&'a str),
    /// A list, vector or array.
    List,
    /// A tuple.
    Tuple,
    /// Bytes.
    Bytes(&'a [Cell<u8>]),
    /// A map.
    Map,
    /// A pair.
    Pair,
    /// A record.
    Record(RecordKind),
    /// A closure or a bound method, with its name, which is empty if it is anonymous.
    Function(&'a str),
    /// A built-in function or method, bound or not, or a function of the host, with its name.
    Native(&'a str),
    /// A class, with its name.
    Class(&'a str),
    /// An instance, with the name of its class.
    Instance(&'a str),
    /// A module, with its name.
    Module(&'a str),
    /// A fiber.
    Fiber {
        /// Whether its function has returned or failed.
        is_done: bool,
    },
    /// A captured variable's box, which only hand-written bytecode can get hold of.
    Box,
}

impl View<'_> {
    /// Whether it is anything but `nil` and `false`.
    #[inline]
    pub fn is_true(self) -> bool {
        !matches!(self, Self::Nil | Self::Bool(false))
    }

    /// The set of built-ins that are its methods.
    #[inline]
    pub fn method_set(self) -> Option<&'static str> {
        match self {
            Self::List | Self::Map | Self::Text(_) | Self::Fiber { .. } | Self::Bytes(_) => Some(self.type_name()),
            Self::Record(RecordKind::Set | RecordKind::Heap) => Some(self.type_name()),
            _ => None,
        }
    }

    /// The name of the type, for error messages.
    pub fn type_name(self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Bool(_) => "boolean",
            Self::Float(_) => "number",
            Self::Int(_) | Self::Big(_) => "integer",
            Self::Char(_) => "character",
            Self::Empty => "empty list",
            Self::Unspecified => "unspecified",
            Self::Eof => "end of file",
            Self::Text(_) | Self::Record(RecordKind::String) => "string",
            Self::List => "list",
            Self::Map => "map",
            Self::Pair => "pair",
            Self::Tuple => "tuple",
            Self::Bytes(_) => "bytes",
            Self::Record(RecordKind::Set) => "set",
            Self::Record(RecordKind::Heap) => "heap",
            Self::Record(RecordKind::Range) => "range",
            Self::Record(_) => "record",
            Self::Function(_) | Self::Native(_) => "function",
            Self::Class(_) => "class",
            Self::Instance(_) => "instance",
            Self::Module(_) => "module",
            Self::Fiber { .. } => "fiber",
            Self::Box => "box",
        }
    }

    /// The name of the type in Scheme.
    pub fn scheme_type_name(self) -> &'static str {
        match self {
            Self::Text(_) => "symbol",
            Self::List => "vector",
            Self::Bytes(_) => "bytevector",
            Self::Tuple => "number",
            Self::Function(_) | Self::Native(_) => "procedure",
            Self::Record(RecordKind::Values) => "multiple values",
            Self::Record(RecordKind::Port) => "port",
            _ => self.type_name(),
        }
    }
}

/// An engine's value. A method that does not apply to the value's type finds nothing in it.
pub trait Value: Clone {
    /// `nil`.
    const NIL: Self;
    /// The end of a chain of pairs.
    const EMPTY: Self;
    /// The result of something that has none.
    const UNSPECIFIED: Self;
    /// The end of input.
    const EOF: Self;

    /// A boolean.
    fn bool(value: bool) -> Self;
    /// A double.
    fn float(value: f64) -> Self;
    /// A character.
    fn char(value: char) -> Self;
    /// A built-in function.
    fn builtin(builtin: Builtin) -> Self;

    /// What this is.
    fn view(&self) -> View<'_>;
    /// A number that no other live list, tuple, map, pair, record, closure or instance has.
    fn identity(&self) -> usize;
    /// How many characters, elements, entries or fields it has, in constant time. A pair has two.
    fn count(&self) -> usize;
    /// An element of a list or tuple, or a field of a record or pair.
    fn element(&self, index: usize) -> Option<Self>;
    /// The two halves of a pair.
    fn halves(&self) -> Option<(Self, Self)> {
        matches!(self.view(), View::Pair).then(|| self.element(0).zip(self.element(1)))?
    }
    /// What [`View::Bytes`] has, or else nothing.
    fn bytes(&self) -> &[Cell<u8>] {
        if let View::Bytes(cells) = self.view() { cells } else { &[] }
    }
    /// Adds to `out` the elements of a list, or the fields of a record, in `range`, which it must have.
    fn copy_elements(&self, range: Range<usize>, out: &mut Vec<Self>) {
        out.extend(range.map_while(|index| self.element(index)));
    }
    /// The fields of a [`RecordKind::Window`].
    fn window(&self) -> Option<Window<Self>>;
    /// A map's value for a key.
    fn lookup(&self, key: &Self) -> Option<Self>;
    /// A map's keys and values, in the order of insertion.
    fn entries(&self) -> Result<Vec<(Self, Self)>, Fault>;
    /// An instance's names and fields, in the order in which it gained them.
    fn fields(&self) -> Result<Vec<(Self, Self)>, Fault>;
    /// Whether it is an instance of a class, or of one that inherits from that.
    fn is_instance_of(&self, class: &Self) -> bool;
    /// Whether the two are the same object, or equal strings, integers, tuples or other plain values. NaN differs from itself
    /// and `0` equals `-0`.
    fn equals(&self, other: &Self) -> bool;
    /// A fast path for `equals`. It gives `None` if that takes work, or depends on NaN or the sign of a zero.
    fn plainly_equals(&self, _other: &Self) -> Option<bool> {
        None
    }
}

/// What built-in functions may ask of an engine. Whatever allocates fails at the heap limit. A change to a value of
/// the wrong type, or at an index out of range, does nothing: the caller checks first and words the error.
pub trait Engine {
    /// The engine's values.
    type Value: Value;

    /// Input, output and permissions.
    fn host(&mut self) -> &mut Host;
    /// Where built-ins set their thresholds.
    fn scale(&self) -> Scale {
        Scale::Usual
    }
    /// Accounts for `units` of work, each about one element or byte. Fails if the run should stop.
    fn work(&mut self, units: usize) -> Result<(), Fault>;
    /// Fails if the run should stop.
    fn poll(&mut self) -> Result<(), Fault>;
    /// Fails unless the heap limit has room for something of this size. Ask before building it in native memory.
    fn reserve(&mut self, bytes: usize) -> Result<(), Fault>;

    /// An integer.
    fn int(&mut self, value: i64) -> Result<Self::Value, Fault>;
    /// An integer that is too large for that.
    fn big(&mut self, value: Big<'_>) -> Result<Self::Value, Fault>;
    /// A tuple of at most [`LONGEST_TUPLE`](super::sequence::LONGEST_TUPLE) elements.
    fn tuple(&mut self, elements: &[Self::Value]) -> Result<Self::Value, Fault>;
    /// So many bytes, all zero.
    fn bytes(&mut self, count: usize) -> Result<Self::Value, Fault>;
    /// A string.
    fn text(&mut self, text: &str) -> Result<Self::Value, Fault>;
    /// The byte offset of a string's character, or its length for `index >= count()`; in amortised constant time.
    fn byte_offset(&mut self, text: &Self::Value, index: usize) -> Result<usize, Fault>;
    /// A part of a string, given both in bytes and in characters. One that is most of a long string shares its memory;
    /// any other is copied, and accounted for as work.
    fn substring(&mut self, text: &Self::Value, bytes: Range<usize>, chars: Range<usize>)
    -> Result<Self::Value, Fault>;
    /// A pair.
    fn pair(&mut self, first: Self::Value, rest: Self::Value) -> Result<Self::Value, Fault>;
    /// A list of these elements.
    fn list(&mut self, elements: &[Self::Value]) -> Result<Self::Value, Fault>;
    /// A list that holds `fill` `count` times.
    fn filled_list(&mut self, count: usize, fill: Self::Value) -> Result<Self::Value, Fault>;
    /// A record with these fields.
    fn record(&mut self, kind: RecordKind, fields: &[Self::Value]) -> Result<Self::Value, Fault>;
    /// An empty map.
    fn map(&mut self) -> Result<Self::Value, Fault>;
    /// A fiber that will make this call.
    fn fiber(&mut self, callee: &Self::Value, args: &[Self::Value]) -> Result<Self::Value, Fault>;

    /// Replaces an element of a list or a field of a record or pair.
    fn set_element(&mut self, container: &Self::Value, index: usize, value: Self::Value);
    /// Inserts into a list before `index`, which may be its length. This and removal take time in proportion to the
    /// distance from the nearer end, amortised.
    fn insert_element(&mut self, list: &Self::Value, index: usize, value: Self::Value) -> Result<(), Fault>;
    /// Removes an element from a list, and gives it.
    fn remove_element(&mut self, list: &Self::Value, index: usize) -> Option<Self::Value>;
    /// Sets a map's value for a key. `nil` and NaN are [`Fault::bad_key`].
    fn set_entry(&mut self, map: &Self::Value, key: Self::Value, value: Self::Value) -> Result<(), Fault>;
    /// Removes a key from a map, and gives its value.
    fn remove_entry(&mut self, map: &Self::Value, key: &Self::Value) -> Option<Self::Value>;

    /// A value that belongs to the running fiber or call from the host, and that starts as [`Value::EMPTY`].
    fn dynamic_state(&mut self) -> &mut Self::Value;
    /// The fault with which to throw a value.
    fn throw(&mut self, value: Self::Value) -> Fault;
    /// Calls a value, and waits for the result. A built-in that has a [`Primitive`](super::Primitive) may not.
    fn call(&mut self, callee: &Self::Value, args: &[Self::Value]) -> Result<Self::Value, Fault>;
    /// Does `work`, throughout which a value stays valid.
    fn holding<R>(&mut self, value: &Self::Value, work: impl FnOnce(&mut Self) -> R) -> R;
    /// Whether any class may define this operator.
    fn may_overload(&self, overload: Overload) -> bool;
    /// The method for an operator, bound to a value, if that is an instance whose class has one.
    fn overload(&mut self, value: &Self::Value, overload: Overload) -> Result<Option<Self::Value>, Fault>;
    /// Maps a list as [`parallel`](crate::parallel) describes. Script code runs meanwhile, so the caller must hold both.
    fn parallel_map(&mut self, list: &Self::Value, function: &Self::Value) -> Result<Self::Value, Fault>;
    /// Sorts a copy of a list by `merge_sort` with calls of `less`, whose results `says_less` reads, and then makes that
    /// the list's content. Script code runs meanwhile, so only the built-in's arguments may be used afterwards.
    fn sort_with(&mut self, list: &Self::Value, less: &Self::Value) -> Result<(), Fault>;
}
