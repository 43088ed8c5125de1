//! Calls of the host's functions, and the properties of its objects.

use super::cache::remember_in;
use super::fail;
use super::property::{Property, lacking};
use crate::heap::{Foreign, Gc, HostObject, HostProperty, Member, Question, Text, Value};
use crate::library::Fault;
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

/// Fills the inline cache of the action at `ip` with the host function for a property, if there is one.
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
        match HostFunction::of(&accessor).run(self, &[object, value][..OPERANDS]) {
            Ok(value) => self.deliver(position, value),
            Err(fault) => fail(self, position, fault),
        }
    }

    #[inline(never)]
    pub(in crate::vm) fn perform_host(
        &mut self,
        position: Position,
        function: Gc<Foreign>,
        first: Frame,
        count: u32,
    ) -> Position {
        self.stack.waiting = Some(position);
        match call_host(self, function, first, count as usize) {
            Ok(value) => self.deliver(position, value),
            Err(fault) => fail(self, position, fault),
        }
    }
}
