//! Values, and the objects that they share.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

use super::program::Program;
use super::table::{Keys, Table};
use super::text::Text;
use crate::library::{self, Big, Builtin, Fault, RecordKind, View, Window, same_tuples};
use crate::tree::{FunctionId, ModuleId};

/// A value of the reference interpreter.
#[derive(Clone, Debug)]
pub enum Value {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Bool(bool),
    /// A double.
    Float(f64),
    /// A 64-bit integer.
    Int(i64),
    /// A character.
    Char(char),
    /// The end of a chain of pairs.
    Empty,
    /// The result of something that has none.
    Unspecified,
    /// The end of input.
    Eof,
    /// A built-in function.
    Builtin(Builtin),
    /// Anything else.
    Object(Rc<Object>),
}

/// The values that an object holds. A list may gain and lose them at either end.
pub(super) type Slots = VecDeque<Value>;

/// Something on the heap. All the values that it holds are in `slots`, so freeing needs to know nothing of kinds.
pub struct Object {
    pub(super) kind: Kind,
    pub(super) slots: RefCell<Slots>,
    /// For the collector: how many references to it come from outside the heap.
    pub(super) outside: Cell<usize>,
}

/// What an object is, and so what its slots mean.
pub(super) enum Kind {
    /// The two halves, until they are joined.
    Text(Text),
    /// The elements.
    List,
    /// The elements.
    Tuple,
    /// Nothing: it has these bytes.
    Bytes(Box<[Cell<u8>]>),
    /// Nothing: it is an integer with this sign and these digits.
    Big(bool, Box<[u64]>),
    /// The first and the rest.
    Pair,
    /// The fields.
    Record(RecordKind),
    /// Keys and values.
    Map(Table),
    /// The map that a loop goes through, and the keys that it has handed over.
    Keys(Keys),
    /// Names and methods, with its superclass under the key `true`.
    Class(Rc<str>, Table),
    /// Names and fields, with the class under the key `nil`. It bears the name of its class.
    Instance(Rc<str>, Table),
    /// The [`Kind::Variable`]s that it captured.
    Closure(Rc<Program>, FunctionId),
    /// The receiver and the method. It bears the method's name.
    Bound { name: Box<str>, native: bool },
    /// What its state says.
    Fiber(RefCell<super::fiber::State>),
    /// What [`Frozen`](super::continuation::Frozen) says.
    Frozen(Box<super::continuation::Frozen>),
    /// The value of a variable that a closure captures. Scripts never see one.
    Variable,
    /// Nothing: its globals are the interpreter's, at these indexes.
    Module { name: Box<str>, globals: Box<foldhash::HashMap<Box<str>, usize>>, home: (Weak<Program>, ModuleId) },
}

impl Object {
    pub(super) fn slot(&self, index: usize) -> Value {
        self.slots.borrow()[index].clone()
    }
}

impl Drop for Object {
    /// Takes apart, in a loop, all that only this object holds, since recursion would overflow on a long chain.
    fn drop(&mut self) {
        let mut orphans = std::mem::take(self.slots.get_mut());
        while let Some(value) = orphans.pop_back() {
            if let Value::Object(object) = value
                && let Some(mut object) = Rc::into_inner(object)
            {
                orphans.append(object.slots.get_mut());
            }
        }
    }
}

impl std::fmt::Debug for Object {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.view().fmt(f)
    }
}

impl Object {
    fn view(&self) -> View<'_> {
        match &self.kind {
            Kind::Text(text) => View::Text(text.as_str(&self.slots)),
            Kind::List => View::List,
            Kind::Tuple => View::Tuple,
            Kind::Bytes(bytes) => View::Bytes(bytes),
            Kind::Big(negative, digits) => View::Big(Big { negative: *negative, digits }),
            Kind::Pair => View::Pair,
            Kind::Record(kind) => View::Record(kind.as_viewed()),
            Kind::Map(_) => View::Map,
            Kind::Class(name, _) => View::Class(name),
            Kind::Instance(class, _) => View::Instance(class),
            Kind::Closure(program, function) => View::Function(&program.tree.texts[program.function(*function).name]),
            Kind::Bound { name, native: false } => View::Function(name),
            Kind::Bound { name, native: true } => View::Native(name),
            Kind::Fiber(state) => View::Fiber { is_done: matches!(*state.borrow(), super::fiber::State::Done) },
            Kind::Frozen(_) => View::Fiber { is_done: true },
            Kind::Variable | Kind::Keys(_) => View::Box,
            Kind::Module { name, .. } => View::Module(name),
        }
    }
}

impl Value {
    pub(super) fn is_true(&self) -> bool {
        !matches!(self, Self::Nil | Self::Bool(false))
    }

    pub(super) fn object(&self) -> Option<&Object> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }

    pub(super) fn kind(&self) -> Option<&Kind> {
        self.object().map(|object| &object.kind)
    }

    /// The object, if it is one whose slots are its elements.
    pub(super) fn sequence(&self) -> Option<&Object> {
        self.object().filter(|object| matches!(object.kind, Kind::List | Kind::Tuple | Kind::Pair | Kind::Record(_)))
    }

    /// The string, if it is one. Unlike a view, this does not make it join its halves.
    pub(super) fn text(&self) -> Option<&Text> {
        if let Some(Kind::Text(text)) = self.kind() { Some(text) } else { None }
    }
}

impl library::Value for Value {
    const NIL: Self = Self::Nil;
    const EMPTY: Self = Self::Empty;
    const UNSPECIFIED: Self = Self::Unspecified;
    const EOF: Self = Self::Eof;

    fn bool(value: bool) -> Self {
        Self::Bool(value)
    }

    fn float(value: f64) -> Self {
        Self::Float(value)
    }

    fn char(value: char) -> Self {
        Self::Char(value)
    }

    fn builtin(builtin: Builtin) -> Self {
        Self::Builtin(builtin)
    }

    fn view(&self) -> View<'_> {
        match self {
            Self::Nil => View::Nil,
            Self::Bool(truth) => View::Bool(*truth),
            Self::Float(number) => View::Float(*number),
            Self::Int(integer) => View::Int(*integer),
            Self::Char(character) => View::Char(*character),
            Self::Empty => View::Empty,
            Self::Unspecified => View::Unspecified,
            Self::Eof => View::Eof,
            Self::Builtin(builtin) => View::Native(builtin.name()),
            Self::Object(object) => object.view(),
        }
    }

    fn identity(&self) -> usize {
        self.object().map_or(0, |object| std::ptr::from_ref(object).addr())
    }

    fn count(&self) -> usize {
        match self.kind() {
            Some(Kind::Text(text)) => text.characters,
            Some(Kind::Map(table)) => table.len(),
            _ if let Some(window) = self.window() => window.len(),
            _ => self.sequence().map_or(0, |object| object.slots.borrow().len()),
        }
    }

    fn element(&self, index: usize) -> Option<Self> {
        match self.window() {
            Some(window) => window.get(index),
            None => self.sequence()?.slots.borrow().get(index).cloned(),
        }
    }

    fn window(&self) -> Option<Window<Self>> {
        let record = self.object().filter(|object| matches!(object.kind, Kind::Record(RecordKind::Window)))?;
        Some(Window::from_fields(std::array::from_fn(|index| record.slot(index))))
    }

    fn lookup(&self, key: &Self) -> Option<Self> {
        self.as_map()?.get(key)
    }

    fn entries(&self) -> Result<Vec<(Self, Self)>, Fault> {
        self.as_map().map_or(Ok(Vec::new()), |map| map.all())
    }

    fn fields(&self) -> Result<Vec<(Self, Self)>, Fault> {
        let all = self.table().filter(|_| matches!(self.kind(), Some(Kind::Instance(..)))).map(|table| table.all());
        Ok(all.transpose()?.into_iter().flatten().filter(|(name, _)| name.text().is_some()).collect())
    }

    fn is_instance_of(&self, class: &Self) -> bool {
        super::property::classes_of(self).any(|ancestor| ancestor.equals(class))
    }

    fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Char(a), Self::Char(b)) => a == b,
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            (Self::Object(a), Self::Object(b)) => match (&a.kind, &b.kind) {
                _ if Rc::ptr_eq(a, b) => true,
                (Kind::Text(x), Kind::Text(y)) => x.bytes == y.bytes && x.as_str(&a.slots) == y.as_str(&b.slots),
                (Kind::Big(a, x), Kind::Big(b, y)) => (a, x) == (b, y),
                (Kind::Tuple, Kind::Tuple) => same_tuples(self, other),
                _ => false,
            },
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
