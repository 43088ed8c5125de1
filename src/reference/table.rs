//! Keys and values in the order of insertion: the entries of a map, the fields of an instance, the methods of a class.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::rc::{Rc, Weak};

use hashbrown::HashTable;

use super::Interpreter;
use super::value::{Kind, Object, Slots, Value};
use crate::library::{Fault, Value as _, View, effort, is_equivalent, memory};

/// Stands where a key was removed. It equals nothing, so it is never a key itself. The slot after it says where to look
/// for the next key.
const GAP: Value = Value::Float(f64::NAN);

/// Where each key is among its object's slots. Its value is in the slot after it.
#[derive(Default)]
pub(super) struct Table {
    index: RefCell<HashTable<usize>>,
    hasher: foldhash::quality::RandomState,
    /// The [`Keys`] of the loops over it.
    loops: RefCell<Vec<Weak<Object>>>,
}

impl Table {
    pub fn len(&self) -> usize {
        self.index.borrow().len()
    }

    fn hash(&self, key: &Value) -> u64 {
        self.hash_within(key, 3)
    }

    /// Of tuples within tuples, only so many levels count.
    fn hash_within(&self, key: &Value, levels: u32) -> u64 {
        match key.view() {
            View::Text(text) => self.hasher.hash_one(text),
            View::Tuple if levels == 0 => 0,
            View::Tuple => (0..key.count().min(32))
                .filter_map(|index| key.element(index))
                .fold(0, |hash, element| self.hasher.hash_one((hash, self.hash_within(&element, levels - 1)))),
            // Adding zero turns -0 into 0. An integer may equal its double.
            view if let Some(number) = view.to_float() => {
                self.hasher.hash_one(Some((number + 0.0).to_bits()).filter(|_| !number.is_nan()))
            }
            View::Char(character) => self.hasher.hash_one(character),
            _ => self.hasher.hash_one(key.identity()),
        }
    }
}

/// The keys that a map had when a loop over it began. They are read from the map, which hands over any that the loop has
/// yet to visit before it removes or moves them.
pub(super) struct Keys {
    /// The slots of the map that are still to be read.
    next: Cell<usize>,
    end: Cell<usize>,
    /// For each key that was handed over, its slot in the map and its slot here.
    handed_over: RefCell<BTreeMap<usize, usize>>,
}

/// A table with the slots that it describes.
#[derive(Clone, Copy)]
pub(super) struct Entries<'a> {
    table: &'a Table,
    slots: &'a RefCell<Slots>,
}

impl Value {
    /// The entries of a map, an instance or a class.
    pub(super) fn table(&self) -> Option<Entries<'_>> {
        let object = self.object()?;
        match &object.kind {
            Kind::Map(table) | Kind::Class(_, table) | Kind::Instance(_, table) => {
                Some(Entries { table, slots: &object.slots })
            }
            _ => None,
        }
    }

    pub(super) fn as_map(&self) -> Option<Entries<'_>> {
        self.table().filter(|_| matches!(self.kind(), Some(Kind::Map(_))))
    }

    /// The next key, if this is what a loop over a map goes through.
    pub(super) fn next_key(&self) -> Option<Self> {
        let object = self.object()?;
        let Kind::Keys(keys) = &object.kind else { return None };
        let holder = object.slot(0);
        let (map, mut handed_over) = (holder.as_map()?, keys.handed_over.borrow_mut());
        let in_map = Some(map.skip_gaps(keys.next.get())).filter(|at| *at < keys.end.get());
        match handed_over.first_entry() {
            Some(first) if in_map.is_none_or(|at| *first.key() < at) => Some(object.slot(first.remove())),
            _ => in_map.map(|at| {
                keys.next.set(at + 2);
                map.slots.borrow()[at].clone()
            }),
        }
    }
}

impl Interpreter {
    /// What a loop over a map goes through.
    pub(super) fn keys(&mut self, holder: &Value) -> Result<Value, Fault> {
        let Some(map) = holder.as_map() else { return Ok(Value::Nil) };
        let keys = Keys { next: 0.into(), end: map.slots.borrow().len().into(), handed_over: RefCell::default() };
        let keys = self.heap.allocate(Kind::Keys(keys), vec![holder.clone()])?;
        if let Value::Object(object) = &keys {
            let mut loops = map.table.loops.borrow_mut();
            while loops.pop_if(|last| last.strong_count() == 0).is_some() {}
            loops.push(Rc::downgrade(object));
        }
        Ok(keys)
    }
}

impl Entries<'_> {
    pub fn get(self, key: &Value) -> Option<Value> {
        self.find(key).map(|at| self.slots.borrow()[at + 1].clone())
    }

    pub fn set(self, key: Value, value: Value) -> Result<(), Fault> {
        let found = self.find(&key);
        let (mut slots, mut index) = (self.slots.borrow_mut(), self.table.index.borrow_mut());
        if let Some(at) = found {
            slots[at + 1] = value;
            return Ok(());
        }
        slots.try_reserve(2).map_err(|_| Fault::out_of_memory())?;
        index.try_reserve(1, |at| self.table.hash(&slots[*at])).map_err(|_| Fault::out_of_memory())?;
        index.insert_unique(self.table.hash(&key), slots.len(), |at| self.table.hash(&slots[*at]));
        slots.extend([key, value]);
        Ok(())
    }

    pub fn remove(self, key: &Value) -> Option<Value> {
        let at = self.find(key)?;
        self.for_each_loop(|object, keys| self.hand_over(at, object, keys));
        self.table.index.borrow_mut().find_entry(self.table.hash(key), |other| *other == at).ok()?.remove();
        self.slots.borrow_mut()[at] = GAP;
        let value = std::mem::replace(&mut self.slots.borrow_mut()[at + 1], Value::Int(at as i64 + 2));
        if self.slots.borrow().len() > 4 * self.table.len() {
            // Without the memory for that, the gaps just stay.
            _ = self.close_gaps();
        }
        Some(value)
    }

    pub fn all(self) -> Result<Vec<(Value, Value)>, Fault> {
        let slots = self.slots.borrow();
        effort::spend(slots.len());
        let present = (0..slots.len()).step_by(2).filter(|&at| slots[at].equals(&slots[at]));
        memory::collect(present.map(|at| (slots[at].clone(), slots[at + 1].clone())))
    }

    fn find(self, key: &Value) -> Option<usize> {
        let slots = self.slots.borrow();
        self.table.index.borrow().find(self.table.hash(key), |at| is_equivalent(&slots[*at], key)).copied()
    }

    /// The first slot from `from` on that is not a gap. The next search from there goes straight to it.
    fn skip_gaps(self, from: usize) -> usize {
        let (mut slots, mut at) = (self.slots.borrow_mut(), from);
        while let Some(&Value::Int(next)) = slots.get(at + 1).filter(|_| !slots[at].equals(&slots[at])) {
            effort::spend(1);
            at = next as usize;
        }
        if at > from {
            slots[from + 1] = Value::Int(at as i64);
        }
        at
    }

    fn for_each_loop(self, visit: impl Fn(&Object, &Keys)) {
        for object in self.table.loops.borrow().iter().filter_map(Weak::upgrade) {
            if let Kind::Keys(keys) = &object.kind {
                visit(&object, keys);
            }
        }
    }

    /// Gives a loop the key in a slot, if there is one that it has yet to visit.
    fn hand_over(self, at: usize, object: &Object, keys: &Keys) {
        let key = self.slots.borrow()[at].clone();
        if (keys.next.get()..keys.end.get()).contains(&at) && key.equals(&key) {
            keys.handed_over.borrow_mut().insert(at, object.slots.borrow().len());
            object.slots.borrow_mut().push_back(key);
        }
    }

    fn close_gaps(self) -> Result<(), Fault> {
        let all = self.all()?;
        memory::probe(2 * size_of_val(&*all))?;
        self.for_each_loop(|object, keys| {
            (keys.next.get()..keys.end.get()).step_by(2).for_each(|at| self.hand_over(at, object, keys));
            keys.end.set(0);
        });
        self.table.loops.take();
        self.table.index.take();
        self.slots.take();
        all.into_iter().try_for_each(|(key, value)| self.set(key, value))
    }
}
