//! The interpreter as the built-in functions see it.

use super::heap::SLOT_BYTES;
use super::table::Table;
use super::text::Text;
use super::value::{Kind, Object};
use super::{Interpreter, Value};
use crate::library::{Engine, Fault, Host, RecordKind, Value as _, merge_sort};

fn as_list(value: &Value) -> Option<&Object> {
    value.object().filter(|object| matches!(object.kind, Kind::List))
}

impl Interpreter {
    /// Sets an entry of a map, an instance or a class.
    pub(super) fn store(&mut self, holder: &Value, key: Value, value: Value) -> Result<(), Fault> {
        let Some(table) = holder.table() else { return Ok(()) };
        if table.get(&key).is_none() {
            self.heap.charge(2 * SLOT_BYTES)?;
        }
        table.set(key, value);
        Ok(())
    }
}

impl Engine for Interpreter {
    type Value = Value;

    fn host(&mut self) -> &mut Host {
        &mut self.host
    }

    fn work(&mut self, units: usize) -> Result<(), Fault> {
        self.meter.work(units)
    }

    fn reserve(&mut self, bytes: usize) -> Result<(), Fault> {
        self.heap.reserve(bytes)
    }

    fn int(&mut self, value: i64) -> Result<Value, Fault> {
        Ok(Value::Int(value))
    }

    fn text(&mut self, text: &str) -> Result<Value, Fault> {
        self.heap.allocate(Kind::Text(Text::new(text.to_owned())), Vec::new())
    }

    fn pair(&mut self, first: Value, rest: Value) -> Result<Value, Fault> {
        self.heap.allocate(Kind::Pair, vec![first, rest])
    }

    fn list(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        self.heap.allocate(Kind::List, elements.to_vec())
    }

    fn filled_list(&mut self, count: usize, fill: Value) -> Result<Value, Fault> {
        self.reserve(count.saturating_mul(SLOT_BYTES))?;
        let mut elements = Vec::new();
        elements.try_reserve_exact(count).map_err(|_| Fault::out_of_memory())?;
        while elements.len() < count {
            self.meter.poll()?;
            elements.resize(count.min(elements.len() + (1 << 20)), fill.clone());
        }
        self.heap.allocate(Kind::List, elements)
    }

    fn record(&mut self, kind: RecordKind, fields: &[Value]) -> Result<Value, Fault> {
        self.heap.allocate(Kind::Record(kind), fields.to_vec())
    }

    fn map(&mut self) -> Result<Value, Fault> {
        self.heap.allocate(Kind::Map(Table::default()), Vec::new())
    }

    fn set_element(&mut self, container: &Value, index: usize, value: Value) {
        if let Some(object) = container.sequence().filter(|_| index < container.count()) {
            object.slots.borrow_mut()[index] = value;
        }
    }

    fn insert_element(&mut self, list: &Value, index: usize, value: Value) -> Result<(), Fault> {
        let Some(object) = as_list(list).filter(|_| index <= list.count()) else { return Ok(()) };
        self.heap.check_size((list.count() + 1) * SLOT_BYTES)?;
        self.heap.charge(SLOT_BYTES)?;
        let mut elements = object.slots.borrow_mut();
        elements.try_reserve(1).map_err(|_| Fault::out_of_memory())?;
        elements.insert(index, value);
        Ok(())
    }

    fn remove_element(&mut self, list: &Value, index: usize) -> Option<Value> {
        as_list(list).filter(|_| index < list.count()).map(|object| object.slots.borrow_mut().remove(index))
    }

    fn set_entry(&mut self, map: &Value, key: Value, value: Value) -> Result<(), Fault> {
        match key {
            _ if map.as_map().is_none() => Ok(()),
            Value::Nil => Err(Fault::bad_key()),
            Value::Float(number) if number.is_nan() => Err(Fault::bad_key()),
            Value::Float(0.0) => self.store(map, Value::Float(0.0), value),
            key => self.store(map, key, value),
        }
    }

    fn remove_entry(&mut self, map: &Value, key: &Value) -> Option<Value> {
        map.as_map()?.remove(key)
    }

    fn sort_with(&mut self, list: &Value, less: &Value) -> Result<(), Fault> {
        let Some(object) = as_list(list) else { return Ok(()) };
        let mut items = object.slots.borrow().clone();
        merge_sort(&mut items, |a, b| {
            self.work(1)?;
            Ok(self.call_back(less, vec![a.clone(), b.clone()])?.is_true())
        })?;
        object.slots.replace(items);
        Ok(())
    }
}
