//! How built-in functions see a value.

use std::cell::Cell;
use std::ops::Range;

use super::value::{INSTANCE, KINDED, LIST, PAIR, SPECIAL, TEXT};
use super::{
    Bound, Bytes, Class, Closure, Foreign, Instance, Kind, List, Map, Module, Pair, Record, Text, Tuple, Value, Wide,
};
use crate::library::{self, Builtin, Fault, RecordKind, View, Window, memory};

impl Value {
    /// Gives a string that this value keeps alive the lifetime of the value.
    #[inline(always)]
    fn lend(&self, text: &str) -> &str {
        // SAFETY: objects do not move, and strings and names never change (invariants 2 and 6).
        unsafe { &*std::ptr::from_ref(text) }
    }

    fn view_special(&self) -> View<'static> {
        match *self {
            Self::EMPTY => View::Empty,
            Self::UNSPECIFIED => View::Unspecified,
            Self::EOF => View::Eof,
            _ if let Some(truth) = self.as_bool() => View::Bool(truth),
            _ if let Some(builtin) = self.as_builtin() => View::Native(builtin.name()),
            _ => View::Nil,
        }
    }

    /// # Safety
    ///
    /// It must be an object that starts with its kind.
    unsafe fn view_kinded(&self) -> View<'_> {
        // SAFETY: each arm takes the type that the kind gives; a routine's name lasts by invariant 7.
        unsafe {
            match *self.assume::<Kind>() {
                Kind::BigInt => View::Int(self.assume::<super::BigInt>().value),
                Kind::Wide => View::Big(self.assume::<Wide>().big()),
                Kind::Tuple => View::Tuple,
                Kind::Bytes => View::Bytes(self.assume::<Bytes>().cells()),
                Kind::Boxed => View::Box,
                Kind::Map => View::Map,
                Kind::Keys => View::Record(RecordKind::Values),
                Kind::Record => View::Record(self.assume::<Record>().purpose.as_viewed()),
                Kind::Closure => View::Function(self.assume::<Closure>().routine().name.as_ref()),
                Kind::Fiber => View::Fiber { is_done: self.assume::<super::Fiber>().is_done.get() },
                Kind::Class => View::Class(self.lend(self.assume::<Class>().name.as_str())),
                Kind::Module => View::Module(self.lend(self.assume::<Module>().name.as_str())),
                Kind::Foreign => View::Native(self.lend(self.assume::<Foreign>().payload.name())),
                Kind::HostObject => View::Instance(self.lend(&self.assume::<super::HostObject>().class().name)),
                Kind::Bound => library::Value::view(&(*self.assume::<Bound>().as_ptr()).method),
            }
        }
    }

    #[inline(always)]
    fn is_window(self) -> bool {
        self.to::<Record>().is_some_and(|record| record.purpose == RecordKind::Window)
    }

    /// A character of a Scheme string that is a [`Window`].
    #[inline(never)]
    pub(crate) fn character_of_window(self, index: usize) -> Option<Self> {
        library::Value::window(&self)?.get(index)
    }

    /// Applies `access` to an element of a list, or a field of a pair or record.
    #[inline(always)]
    pub fn with_element<R>(self, index: usize, access: impl FnOnce(&Cell<Self>) -> R) -> Option<R> {
        if let Some(list) = self.to::<List>() {
            list.elements().get(index).map(access)
        } else if let Some(pair) = self.to::<Pair>() {
            [&pair.first, &pair.rest].get(index).copied().map(access)
        } else {
            self.to::<Record>()?.fields().get(index).map(access)
        }
    }
}

impl library::Value for Value {
    const NIL: Self = Self::NIL;
    const EMPTY: Self = Self::EMPTY;
    const UNSPECIFIED: Self = Self::UNSPECIFIED;
    const EOF: Self = Self::EOF;

    #[inline(always)]
    fn bool(value: bool) -> Self {
        Self::bool(value)
    }

    #[inline(always)]
    fn float(value: f64) -> Self {
        Self::float(value)
    }

    #[inline(always)]
    fn char(value: char) -> Self {
        Self::char(value)
    }

    fn builtin(builtin: Builtin) -> Self {
        Self::builtin(builtin)
    }

    /// Inlined, so that a caller who asks for one type compiles to one test of the tag.
    #[inline(always)]
    fn view(&self) -> View<'_> {
        // SAFETY: each arm takes the type that the tag gives (invariant 2).
        unsafe {
            match self.tag() {
                ..SPECIAL => View::Float(self.float_or_nan()),
                SPECIAL if let Some(character) = self.as_char() => View::Char(character),
                SPECIAL => self.view_special(),
                KINDED if self.kind() == Some(Kind::Tuple) => View::Tuple,
                KINDED if let Some(record) = self.to::<Record>() => View::Record(record.purpose.as_viewed()),
                KINDED => self.view_kinded(),
                TEXT => View::Text(self.lend(self.assume::<Text>().as_str())),
                PAIR => View::Pair,
                INSTANCE => View::Instance(self.lend(self.assume::<Instance>().shape().class.name.as_str())),
                LIST => View::List,
                _ => View::Int(self.scaled() >> 16),
            }
        }
    }

    fn identity(&self) -> usize {
        self.to_bits() as usize
    }

    #[inline]
    fn count(&self) -> usize {
        if let Some(list) = self.to::<List>() {
            list.len()
        } else if let Some(text) = self.to::<Text>() {
            text.chars()
        } else if let Some(map) = self.to::<Map>() {
            map.len()
        } else if let Some(record) = self.to::<Record>() {
            self.window().map_or(record.fields().len(), |window| window.len())
        } else if let Some(tuple) = self.to::<Tuple>() {
            tuple.elements().len()
        } else if self.tag() == PAIR {
            2
        } else {
            0
        }
    }

    #[inline(always)]
    fn element(&self, index: usize) -> Option<Self> {
        if let Some(tuple) = self.to::<Tuple>() {
            return tuple.elements().get(index).copied();
        }
        if self.is_window() { self.character_of_window(index) } else { self.with_element(index, Cell::get) }
    }

    #[inline(always)]
    fn halves(&self) -> Option<(Self, Self)> {
        self.to::<Pair>().map(|pair| (pair.first.get(), pair.rest.get()))
    }

    #[inline(always)]
    fn bytes(&self) -> &[Cell<u8>] {
        self.to::<Bytes>().map_or(&[], |bytes| bytes.cells())
    }

    #[inline(always)]
    fn plainly_equals(&self, other: &Self) -> Option<bool> {
        self.quick_equals(*other)
    }

    #[inline(always)]
    fn window(&self) -> Option<Window<Self>> {
        let record = self.to::<Record>().filter(|record| record.purpose == RecordKind::Window)?;
        Some(Window::from_fields(record.fields().first_chunk()?.each_ref().map(Cell::get)))
    }

    fn copy_elements(&self, range: Range<usize>, out: &mut Vec<Self>) {
        let mut copy =
            |all: &[Cell<Self>]| out.extend(all.get(range.clone()).unwrap_or_default().iter().map(Cell::get));
        if let Some(list) = self.to::<List>() {
            copy(list.elements());
        } else if let Some(window) = self.window() {
            out.extend(range.map_while(|index| window.get(index)));
        } else if let Some(record) = self.to::<Record>() {
            copy(record.fields());
        }
    }

    #[inline]
    fn lookup(&self, key: &Self) -> Option<Self> {
        self.to::<Map>()?.get(*key)
    }

    fn entries(&self) -> Result<Vec<(Self, Self)>, Fault> {
        let mut entries = Vec::new();
        if let Some(map) = self.to::<Map>() {
            entries = memory::with_capacity(map.len())?;
            entries.extend(map.iter());
        }
        Ok(entries)
    }

    fn fields(&self) -> Result<Vec<(Self, Self)>, Fault> {
        let Some(instance) = self.to::<Instance>() else { return Ok(Vec::new()) };
        let names = instance.shape().names().into_iter().map(Self::from);
        memory::collect(names.zip(instance.fields().into_iter().flatten().map(Cell::get)))
    }

    fn is_instance_of(&self, class: &Self) -> bool {
        let own = self.to::<Instance>().map(|instance| instance.shape().class);
        std::iter::successors(own, |class| class.parent).any(|ancestor| Self::from(ancestor) == *class)
    }

    #[inline]
    fn equals(&self, other: &Self) -> bool {
        Self::equals(*self, *other)
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        library::Value::view(self).fmt(f)
    }
}
