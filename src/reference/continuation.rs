//! Continuations. Capturing one moves each call under way into an object of its own, which holds its caller's. A call
//! is copied back when it is returned to, so neither takes time in proportion to the depth.

use std::rc::Rc;

use super::call::Call;
use super::control::Task;
use super::value::{Kind, Object};
use super::{Interpreter, Value};
use crate::library::Fault;
use crate::tree::ExprId;

/// A call that has been captured. Its object's slots are its values, its closure, and its caller if it has one.
pub(super) struct Frozen {
    /// Their bases count from the call's own.
    tasks: Vec<Task>,
    at: ExprId,
    /// How many calls it and its callers are.
    depth: usize,
}

impl Object {
    fn frozen(&self) -> Option<&Frozen> {
        if let Kind::Frozen(frozen) = &self.kind { Some(frozen) } else { None }
    }

    fn slot_from_end(&self, index: usize) -> Option<Rc<Self>> {
        let slots = self.slots.borrow();
        if let Value::Object(object) = &slots[slots.len() - index] { Some(Rc::clone(object)) } else { None }
    }

    fn call(&self, base: usize, outer_tasks: usize) -> Call {
        let (closure, frozen) = self.slot_from_end(2).zip(self.frozen()).expect("it is a frozen call");
        Call { at: frozen.at, ..Call::of(closure, base, outer_tasks) }
    }
}

impl Interpreter {
    /// The frozen calls that wait below those under way, innermost first.
    fn frozen_calls(&self) -> impl Iterator<Item = Rc<Object>> + use<> {
        std::iter::successors(self.frozen.clone(), |object| object.slot_from_end(1))
    }

    /// The same, for a trace.
    pub(super) fn waiting_calls(&self) -> impl Iterator<Item = Call> + use<> {
        self.frozen_calls().map(|object| object.call(0, 0))
    }

    pub(super) fn frozen_depth(&self) -> usize {
        self.frozen.as_ref().and_then(|object| object.frozen()).map_or(0, |frozen| frozen.depth)
    }

    fn check_outermost(&self) -> Result<(), Fault> {
        if self.fibers.is_empty() && self.reentries == 0 { Ok(()) } else { Err(Fault::bad_continuation()) }
    }

    /// Leaves the continuation of the running call's operation on the stack.
    pub(super) fn capture(&mut self) -> Result<(), Fault> {
        self.check_outermost()?;
        let mut frozen = self.frozen.clone().map_or(Value::Nil, Value::Object);
        for (index, call) in self.calls.iter().enumerate() {
            let next = self.calls.get(index + 1);
            let (values, tasks) =
                next.map_or((self.values.len(), self.tasks.len()), |next| (next.base, next.outer_tasks));
            let tasks = self.tasks[call.outer_tasks..tasks]
                .iter()
                .map(|task| Task { base: task.base.wrapping_sub(call.base), ..*task });
            let kind = Kind::Frozen(
                Frozen { tasks: tasks.collect(), at: call.at, depth: self.frozen_depth() + index + 1 }.into(),
            );
            let slots = [&self.values[call.base..values], &[Value::Object(Rc::clone(&call.closure)), frozen]].concat();
            frozen = self.heap.allocate(kind, slots)?;
        }
        self.reinstate(&frozen, frozen.clone())?;
        self.check_stack(0)
    }

    /// Abandons the calls under way, and leaves a value on the stack for those of a continuation.
    pub(super) fn reinstate(&mut self, continuation: &Value, value: Value) -> Result<(), Fault> {
        self.check_outermost()?;
        let (Value::Object(object), Some(Kind::Frozen(_))) = (continuation, continuation.kind()) else {
            return Err(Fault::bad_continuation());
        };
        self.thaw(Rc::clone(object));
        self.values.push(value);
        Ok(())
    }

    /// Makes a copy of a frozen call the only one under way.
    pub(super) fn thaw(&mut self, object: Rc<Object>) {
        let slots = object.slots.borrow();
        self.values = slots.iter().take(slots.len() - 2).cloned().collect();
        self.tasks = object.frozen().map(|frozen| frozen.tasks.clone()).unwrap_or_default();
        (self.calls, self.frozen) = (vec![object.call(0, 0)], object.slot_from_end(1));
    }

    /// Thaws the innermost frozen call that has a task which passes a test, and says whether there is one.
    pub(super) fn thaw_where(&mut self, test: impl Fn(&Call, &Task) -> bool) -> bool {
        let has_task = |object: &Rc<Object>| {
            let call = object.call(0, 0);
            object.frozen().is_some_and(|frozen| frozen.tasks.iter().any(|task| test(&call, task)))
        };
        self.frozen_calls().find(has_task).map(|object| self.thaw(object)).is_some()
    }
}
