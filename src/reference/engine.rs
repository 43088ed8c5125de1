//! The interpreter as the built-in functions see it.

use std::ops::Range;

use super::heap::SLOT_BYTES;
use super::table::Table;
use super::text::Text;
use super::value::{Kind, Object};
use super::{Interpreter, Value};
use crate::library::{
    Big, Engine, Fault, FaultKind, Host, Overload, RecordKind, Value as _, effort, memory, merge_sort, says_less,
};
use crate::parallel::{Caller, map_here};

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
        table.set(key, value)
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

    fn poll(&mut self) -> Result<(), Fault> {
        self.meter.poll()
    }

    fn reserve(&mut self, bytes: usize) -> Result<(), Fault> {
        self.heap.reserve(bytes)
    }

    fn int(&mut self, value: i64) -> Result<Value, Fault> {
        Ok(Value::Int(value))
    }

    fn big(&mut self, Big { negative, digits }: Big<'_>) -> Result<Value, Fault> {
        self.heap.allocate(Kind::Big(negative, memory::collect(digits.iter().copied())?.into()), Vec::new())
    }

    fn tuple(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        self.heap.allocate(Kind::Tuple, elements.to_vec())
    }

    fn bytes(&mut self, count: usize) -> Result<Value, Fault> {
        self.reserve(count)?;
        self.heap.allocate(Kind::Bytes(memory::collect(std::iter::repeat_n(0.into(), count))?.into()), Vec::new())
    }

    fn text(&mut self, text: &str) -> Result<Value, Fault> {
        let mut copy = String::new();
        copy.try_reserve_exact(text.len()).map_err(|_| Fault::out_of_memory())?;
        self.heap.allocate(Kind::Text(Text::new(copy + text)), Vec::new())
    }

    fn byte_offset(&mut self, text: &Value, index: usize) -> Result<usize, Fault> {
        Ok(text.text().zip(text.object()).map_or(0, |(text, object)| text.byte_offset(&object.slots, index)))
    }

    fn substring(&mut self, text: &Value, bytes: Range<usize>, chars: Range<usize>) -> Result<Value, Fault> {
        let Some((text, object)) = text.text().zip(text.object()) else { return Ok(Value::Nil) };
        match text.share(&object.slots, bytes.clone(), chars) {
            Some(part) => self.heap.allocate(Kind::Text(part), Vec::new()),
            None => self.work(bytes.len()).and_then(|()| self.text(&text.as_str(&object.slots)[bytes])),
        }
    }

    fn pair(&mut self, first: Value, rest: Value) -> Result<Value, Fault> {
        self.heap.allocate(Kind::Pair, vec![first, rest])
    }

    fn list(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        self.heap.allocate(Kind::List, memory::collect(elements.iter().cloned())?)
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
        self.heap.allocate(Kind::Record(kind), memory::collect(fields.iter().cloned())?)
    }

    fn map(&mut self) -> Result<Value, Fault> {
        self.heap.allocate(Kind::Map(Table::default()), Vec::new())
    }

    fn fiber(&mut self, callee: &Value, args: &[Value]) -> Result<Value, Fault> {
        self.new_fiber(callee, args)
    }

    fn set_element(&mut self, container: &Value, index: usize, value: Value) {
        if let Some(object) = container.sequence().filter(|object| index < object.slots.borrow().len()) {
            object.slots.borrow_mut()[index] = value;
        }
    }

    fn insert_element(&mut self, list: &Value, index: usize, value: Value) -> Result<(), Fault> {
        let Some(object) = as_list(list).filter(|_| index <= list.count()) else { return Ok(()) };
        self.heap.check_size((list.count() + 1) * SLOT_BYTES)?;
        self.heap.charge(SLOT_BYTES)?;
        let mut elements = object.slots.borrow_mut();
        elements.try_reserve(1).map_err(|_| Fault::out_of_memory())?;
        effort::spend(index.min(elements.len() - index));
        elements.insert(index, value);
        Ok(())
    }

    fn remove_element(&mut self, list: &Value, index: usize) -> Option<Value> {
        let mut elements = as_list(list)?.slots.borrow_mut();
        let (removed, length) = (elements.remove(index)?, elements.len());
        effort::spend(index.min(length - index));
        if elements.capacity() > 8 * length + 16 {
            elements.shrink_to(2 * length);
        }
        Some(removed)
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

    fn dynamic_state(&mut self) -> &mut Value {
        &mut self.dynamic_state
    }

    fn throw(&mut self, value: Value) -> Fault {
        self.thrown = value;
        Fault::of_kind(FaultKind::Thrown, "")
    }

    fn call(&mut self, callee: &Value, args: &[Value]) -> Result<Value, Fault> {
        self.call_back(callee, args.to_vec())
    }

    fn holding<R>(&mut self, _: &Value, work: impl FnOnce(&mut Self) -> R) -> R {
        work(self)
    }

    fn may_overload(&self, _: Overload) -> bool {
        true
    }

    fn overload(&mut self, value: &Value, overload: Overload) -> Result<Option<Value>, Fault> {
        self.operator_method(value, overload)?.map(|method| self.bind(method, value.clone())).transpose()
    }

    fn parallel_map(&mut self, list: &Value, function: &Value) -> Result<Value, Fault> {
        let ((caller, parcel), globals) = (Caller::new(self, list, function)?, self.globals.count());
        let mapped = map_here(self, &caller, &parcel);
        self.globals.truncate(globals);
        mapped
    }

    fn sort_with(&mut self, list: &Value, less: &Value) -> Result<(), Fault> {
        let Some(object) = as_list(list) else { return Ok(()) };
        let mut items = memory::collect(object.slots.borrow().iter().cloned())?;
        merge_sort(&mut items, |a, b| {
            self.work(1)?;
            Ok(says_less(self.call_back(less, vec![a.clone(), b.clone()])?.view()))
        })?;
        object.slots.replace(items.into());
        Ok(())
    }
}
