//! What built-in functions may ask of the VM.

use std::cell::Cell;
use std::ops::Range;

use super::{Core, Value};
use crate::heap::{Instance, List, Map, Text};
use crate::library::{
    Big, Engine, Fault, FaultKind, Host, Limits, Overload, RecordKind, Scale, Value as _, memory, merge_sort, says_less,
};
use crate::parallel::{Caller, map_here};

impl Engine for Core {
    type Value = Value;

    #[inline]
    fn host(&mut self) -> &mut Host {
        &mut self.host
    }

    #[inline]
    fn scale(&self) -> Scale {
        self.heap.scale()
    }

    #[inline]
    fn work(&mut self, units: usize) -> Result<(), Fault> {
        self.meter.work(units)
    }

    fn poll(&mut self) -> Result<(), Fault> {
        self.meter.poll()
    }

    #[inline]
    fn reserve(&mut self, bytes: usize) -> Result<(), Fault> {
        self.heap.reserve(bytes)
    }

    #[inline]
    fn int(&mut self, value: i64) -> Result<Value, Fault> {
        self.heap.int(value)
    }

    fn big(&mut self, value: Big<'_>) -> Result<Value, Fault> {
        self.heap.wide(value)
    }

    fn tuple(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        self.heap.tuple(elements)
    }

    fn bytes(&mut self, count: usize) -> Result<Value, Fault> {
        self.heap.bytes(count)
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<Value, Fault> {
        self.heap.text(text).map(Value::from)
    }

    #[inline]
    fn byte_offset(&mut self, text: &Value, index: usize) -> Result<usize, Fault> {
        text.to::<Text>().map_or(Ok(0), |text| self.heap.byte_offset(text, index))
    }

    #[inline]
    fn substring(&mut self, text: &Value, bytes: Range<usize>, chars: Range<usize>) -> Result<Value, Fault> {
        let Some(text) = text.to::<Text>() else { return Ok(Value::NIL) };
        let (part, copied) = self.heap.substring(text, bytes, chars)?;
        // A handler may make a short one, and where a step limit stops must not depend on whether it has.
        self.meter.work(if copied < Limits::WORK_PER_STEP { 0 } else { copied }).map(|()| part.into())
    }

    #[inline]
    fn pair(&mut self, first: Value, rest: Value) -> Result<Value, Fault> {
        self.heap.pair(first, rest)
    }

    fn list(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        self.heap.list(elements).map(Value::from)
    }

    fn filled_list(&mut self, count: usize, fill: Value) -> Result<Value, Fault> {
        self.heap.filled_list(count, fill, || self.meter.poll()).map(Value::from)
    }

    fn record(&mut self, kind: RecordKind, fields: &[Value]) -> Result<Value, Fault> {
        self.heap.record(kind, fields)
    }

    fn map(&mut self) -> Result<Value, Fault> {
        self.heap.map(0).map(Value::from)
    }

    fn fiber(&mut self, callee: &Value, args: &[Value]) -> Result<Value, Fault> {
        if !self.fibers.may_exist {
            return Err(Fault::new("Only a script that names fiber() can make a fiber. A host starts a task."));
        }
        self.stack.new_fiber(&mut self.heap, *callee, args, self.options.tiny).map(Value::from)
    }

    #[inline]
    fn set_element(&mut self, container: &Value, index: usize, value: Value) {
        container.with_element(index, |element| element.set(value));
    }

    fn insert_element(&mut self, list: &Value, index: usize, value: Value) -> Result<(), Fault> {
        list.to::<List>().filter(|list| index <= list.len()).map_or(Ok(()), |list| self.heap.insert(list, index, value))
    }

    fn remove_element(&mut self, list: &Value, index: usize) -> Option<Value> {
        self.heap.remove(list.to()?, index)
    }

    fn set_entry(&mut self, map: &Value, key: Value, value: Value) -> Result<(), Fault> {
        map.to::<Map>().map_or(Ok(()), |map| self.heap.set_entry(map, key, value))
    }

    fn remove_entry(&mut self, map: &Value, key: &Value) -> Option<Value> {
        self.heap.remove_entry(map.to()?, *key)
    }

    #[inline]
    fn dynamic_state(&mut self) -> &mut Value {
        &mut self.stack.dynamic_state
    }

    fn throw(&mut self, value: Value) -> Fault {
        self.thrown = value;
        Fault::of_kind(FaultKind::Thrown, String::new())
    }

    fn call(&mut self, callee: &Value, args: &[Value]) -> Result<Value, Fault> {
        if self.is_running() {
            self.meter.poll()?;
            return self.enter(*callee, args);
        }
        Core::call(self, *callee, args).map_err(|failure| failure.fault)
    }

    #[inline]
    fn holding<R>(&mut self, value: &Value, work: impl FnOnce(&mut Self) -> R) -> R {
        self.held.push(*value);
        let result = work(self);
        self.held.pop();
        result
    }

    #[inline]
    fn may_overload(&self, overload: Overload) -> bool {
        self.overloads.has(overload)
    }

    #[inline]
    fn overload(&mut self, value: &Value, overload: Overload) -> Result<Option<Value>, Fault> {
        let Some(instance) = value.to::<Instance>().filter(|_| self.overloads.has(overload)) else { return Ok(None) };
        let method = instance.shape().class.method(self.heap.intern(overload.name())?);
        method.map(|method| self.heap.bound(*value, method.into())).transpose()
    }

    fn parallel_map(&mut self, list: &Value, function: &Value) -> Result<Value, Fault> {
        let (caller, parcel) = Caller::new(self, list, function)?;
        #[cfg(feature = "workers")]
        if let threads @ 2.. = self.start_threads(parcel.count()) {
            return self.map_on_threads(&caller, parcel, threads);
        }
        map_here(self, &caller, &parcel)
    }

    fn sort_with(&mut self, list: &Value, less: &Value) -> Result<(), Fault> {
        let Some(list) = list.to::<List>() else { return Ok(()) };
        let mut elements = memory::collect(list.elements().iter().map(Cell::get))?;
        // The comparison may empty the list, so a copy keeps the elements alive (invariant 4).
        let copy = self.heap.list(&elements)?;
        let _root = self.root(copy.into());
        self.on_new_stack(|core| {
            merge_sort(&mut elements, |&a, &b| {
                core.meter.poll()?;
                let result = core.call_at_base(*less, &[a, b])?;
                Ok(result.as_bool().unwrap_or_else(|| says_less(result.view())))
            })
        })?;
        self.heap.assign(list, &elements)
    }
}
