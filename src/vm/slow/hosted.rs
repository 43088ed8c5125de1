//! Calls of the host's functions, and the properties of its objects.

use super::cache::remember_in;
use super::call::{Outcome, call_from};
use super::fail;
use super::property::{Property, lacking};
use crate::heap::{Foreign, Gc, HostObject, HostProperty, Member, Question, Text, Value};
use crate::library::Fault;
use crate::load::Window;
use crate::vm::Core;
use crate::vm::code::Ip;
use crate::vm::host::HostFunction;
use crate::vm::stack::{Frame, Position};

/// Calls a host's function with the `count` arguments from `first` on.
#[inline(always)]
pub fn call_host(core: &mut Core, function: Gc<Foreign>, first: Frame, count: usize) -> Result<Value, Fault> {
    core.stack.top = first.above(count);
    HostFunction::of(&function).call(core, first.slots(count))
}

fn find(object: Gc<HostObject>, name: Gc<Text>) -> Result<HostProperty, Fault> {
    let properties = &object.class().properties;
    properties.get(&name).copied().ok_or_else(|| lacking(name, properties.keys().copied()))
}

/// What a name means to an object. An accessor cannot reach into the VM, so its arguments need not be on the stack.
pub fn property(core: &mut Core, object: Gc<HostObject>, name: Gc<Text>) -> Result<Property, Fault> {
    match find(object, name)? {
        HostProperty::Field(getter, _) => HostFunction::of(&getter).run(core, &[object.into()]).map(Property::Value),
        HostProperty::Method(method) => Ok(Property::Method(method.into())),
    }
}

pub fn set_field(core: &mut Core, object: Gc<HostObject>, name: Gc<Text>, value: Value) -> Result<(), Fault> {
    let HostProperty::Field(_, Some(setter)) = find(object, name)? else {
        return Err(Fault::new(format!("Property '{}' of {} is read-only.", name.as_str(), object.class().name)));
    };
    HostFunction::of(&setter).run(core, &[object.into(), value]).map(drop)
}

/// Has the action at `ip` find the function that answers its question without a name from now on.
pub fn remember(core: &mut Core, ip: Ip, object: Gc<HostObject>, question: Question) {
    let (Question::Read(name) | Question::Write(name) | Question::Call(name, _)) = question else { return };
    let function = match (question, object.class().properties.get(&name)) {
        (Question::Read(_), Some(HostProperty::Field(function, _)))
        | (Question::Write(_), Some(HostProperty::Field(_, Some(function))))
        | (Question::Call(..), Some(HostProperty::Method(function))) => *function,
        _ => return,
    };
    remember_in(core, ip, &object.class().members, question, Member::Host(function));
}

/// These do the action at `position` once a handler has found its function, and tell where to go on.
impl Core {
    #[inline(never)]
    pub(in crate::vm) fn perform_accessor<const OPERANDS: usize>(
        &mut self,
        position: Position,
        accessor: Gc<Foreign>,
        object: Value,
        value: Value,
    ) -> Position {
        let result = HostFunction::of(&accessor).run(self, &[object, value][..OPERANDS]);
        self.go_on(position, result.map(Outcome::Result))
    }

    /// The receiver is in the window already.
    #[inline(never)]
    pub(in crate::vm) fn perform_host_method(
        &mut self,
        position: Position,
        method: Gc<Foreign>,
        window: Window,
    ) -> Position {
        self.stack.waiting = Some(position);
        let result = call_host(self, method, position.frame.at(window.base), 1 + window.count as usize);
        self.go_on(position, result.map(Outcome::Result))
    }

    #[inline(never)]
    pub(in crate::vm) fn perform_call(&mut self, position: Position, callee: Value, window: Window) -> Position {
        let outcome = call_from(self, position, callee, window, false);
        self.go_on(position, outcome)
    }

    #[inline(always)]
    pub(super) fn go_on(&mut self, position: Position, outcome: Result<Outcome, Fault>) -> Position {
        match outcome {
            Ok(Outcome::Result(value)) => self.deliver(position, value),
            Ok(Outcome::Moved(next)) => next,
            Err(fault) => fail(self, position, fault),
        }
    }
}
