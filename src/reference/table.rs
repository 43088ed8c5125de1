//! Keys and values in the order of insertion: the entries of a map, the fields of an instance, the methods of a class.

use std::cell::RefCell;
use std::hash::BuildHasher;

use hashbrown::HashTable;

use super::value::{Kind, Value};
use crate::library::{Value as _, View};

/// Stands where a key was removed. It equals nothing, so it is never a key itself.
const GAP: Value = Value::Float(f64::NAN);

/// Where each key is among its object's slots. Its value is in the slot after it.
#[derive(Default)]
pub(super) struct Table(RefCell<HashTable<usize>>);

impl Table {
    pub fn len(&self) -> usize {
        self.0.borrow().len()
    }
}

/// A table with the slots that it describes.
#[derive(Clone, Copy)]
pub(super) struct Entries<'a> {
    table: &'a Table,
    slots: &'a RefCell<Vec<Value>>,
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
}

impl Entries<'_> {
    pub fn get(self, key: &Value) -> Option<Value> {
        self.find(key).map(|at| self.slots.borrow()[at + 1].clone())
    }

    pub fn set(self, key: Value, value: Value) {
        let found = self.find(&key);
        let mut slots = self.slots.borrow_mut();
        match found {
            Some(at) => slots[at + 1] = value,
            None => {
                self.table.0.borrow_mut().insert_unique(hash(&key), slots.len(), |at| hash(&slots[*at]));
                slots.extend([key, value]);
            }
        }
    }

    pub fn remove(self, key: &Value) -> Option<Value> {
        let at = self.find(key)?;
        self.table.0.borrow_mut().find_entry(hash(key), |other| *other == at).ok()?.remove();
        self.slots.borrow_mut()[at] = GAP;
        let value = std::mem::replace(&mut self.slots.borrow_mut()[at + 1], Value::Nil);
        if self.slots.borrow().len() > 4 * self.table.len() {
            self.close_gaps();
        }
        Some(value)
    }

    pub fn all(self) -> Vec<(Value, Value)> {
        let slots = self.slots.borrow();
        let present = slots.as_chunks().0.iter().filter(|[key, _]| key.equals(key));
        present.map(|[key, value]| (key.clone(), value.clone())).collect()
    }

    fn find(self, key: &Value) -> Option<usize> {
        let slots = self.slots.borrow();
        self.table.0.borrow().find(hash(key), |at| slots[*at].equals(key)).copied()
    }

    fn close_gaps(self) {
        let all = self.all();
        self.table.0.take();
        self.slots.take();
        all.into_iter().for_each(|(key, value)| self.set(key, value));
    }
}

fn hash(key: &Value) -> u64 {
    let hasher = foldhash::quality::FixedState::default();
    match key.view() {
        View::Text(text) => hasher.hash_one(text),
        // Adding zero turns -0 into 0.
        View::Float(number) => hasher.hash_one((number + 0.0).to_bits()),
        View::Int(integer) => hasher.hash_one(integer),
        View::Char(character) => hasher.hash_one(character),
        _ => hasher.hash_one(key.identity()),
    }
}
