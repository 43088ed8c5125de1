//! Classes, instances and properties.

use super::cache::remember;
use super::hosted;
use crate::bytecode::{Op, Slot, UNREACHABLE};
use crate::heap::{Class, Closure, Code, CodeRef, Gc, Instance, Member, Module, Question, Shape, Text, Value};
use crate::library::{Builtin, Fault, Value as _};
use crate::vm::Core;
use crate::vm::code::Ip;
use crate::vm::layouts::{CacheKey, Layout};

/// The room for fields in an instance of a class whose methods set none.
const FIELDS_OF_A_BARE_CLASS: usize = 4;

/// What a name means to a value.
pub enum Property {
    /// A value of its own.
    Value(Value),
    /// A closure, a built-in or a host's function that takes it as the receiver.
    Method(Value),
}

/// A class, from its superclass if it has one, and its methods.
pub fn new_class(core: &mut Core, name: Gc<Text>, (parent, own): (&[Value], &[Value])) -> Result<Value, Fault> {
    let mut methods: Vec<_> = match parent {
        [parent] => as_class(*parent)?.methods().collect(),
        _ => Vec::new(),
    };
    for method in own {
        let closure = method.to::<Closure>().ok_or_else(|| Fault::new("A method must be a closure."))?;
        let code = Code::of(closure);
        methods.push((code.unit().text(&mut core.heap, code.function().name)?, closure));
    }
    let inherited = parent.iter().filter_map(|parent| parent.to::<Class>()).map(|parent| parent.expected_fields());
    let fields = inherited.sum::<usize>() + fields_set_by(own.iter().filter_map(|method| method.to()));
    let room = if fields == 0 { FIELDS_OF_A_BARE_CLASS } else { fields };
    core.heap
        .class(name, parent.first().and_then(|parent| parent.to()), methods.into_iter(), fields, room)
        .map(Value::from)
}

/// An instance with the class and the field names of `template`. Fills the cache of the word at `ip`.
pub fn new_instance(core: &mut Core, ip: Ip, template: Gc<Shape>, fields: &[Value]) -> Result<Value, Fault> {
    let CacheKey { key } = Layout::read(ip);
    if key != 0 {
        // SAFETY: the cache holds a shape that was put there below (invariant 6).
        return core.heap.instance(unsafe { Gc::at(key) }, fields).map(Value::from);
    }
    let instance = core.heap.instance(template.class.root(), &[])?;
    for (name, value) in template.names().into_iter().zip(fields) {
        core.heap.add_field(instance, name, *value)?;
    }
    if instance.shape().count() <= instance.shape().inline_room() {
        ip.store(CacheKey { key: instance.shape().address() });
    }
    Ok(instance.into())
}

pub fn property(core: &mut Core, holder: Value, name: Gc<Text>) -> Result<Property, Fault> {
    let spelling = name.as_str();
    if let Some(instance) = holder.to::<Instance>() {
        let shape = instance.shape();
        let member = member(shape, name);
        let names = || shape.names().into_iter().chain(shape.class.methods().map(|(name, _)| name));
        // SAFETY: the member is one of the instance's shape.
        return match (member, unsafe { member.read(instance) }) {
            (Member::Method(method, _), _) => Ok(Property::Method(method)),
            (_, field) => field.map(Property::Value).ok_or_else(|| lacking(name, names())),
        };
    }
    if let Some(module) = holder.to::<Module>() {
        return module.export(spelling).and_then(|global| global.get()).map(Property::Value).ok_or_else(|| {
            let exports = module.unit().exports().iter().filter(|((id, _), _)| id.0 == module.index);
            Fault::undefined_property(spelling).suggesting(spelling, exports.map(|(_, global)| &*global.name))
        });
    }
    if let Some(object) = holder.to() {
        return hosted::property(core, object, name);
    }
    if let Some(method) = holder.to::<Class>().and_then(|class| class.static_method(spelling)) {
        return Ok(Property::Method(method.into()));
    }
    let set = holder.view().method_set().ok_or_else(|| Fault::no_properties(holder.view()))?;
    let method = Builtin::find(set, spelling).ok_or_else(|| Fault::no_method(holder.view(), set, spelling))?;
    Ok(Property::Method(Value::builtin(method)))
}

/// Reads a property. Fills the cache of the word at `ip`, unless it is the host that asks.
pub fn get_property(core: &mut Core, ip: Option<Ip>, holder: Value, name: Gc<Text>) -> Result<Value, Fault> {
    match property(core, holder, name)? {
        Property::Value(value) => {
            if let Some((ip, shape)) = ip.zip(holder.to::<Instance>().map(|instance| instance.shape())) {
                remember(core, ip, shape, Question::Read(name), member(shape, name));
            } else if let Some((ip, object)) = ip.zip(holder.to()) {
                hosted::remember(core, ip, object, Question::Read(name));
            }
            Ok(value)
        }
        Property::Method(method) => core.heap.bound(holder, method),
    }
}

/// Sets a field, and likewise fills a cache.
pub fn set_field(core: &mut Core, ip: Option<Ip>, holder: Value, name: Gc<Text>, value: Value) -> Result<(), Fault> {
    let question = Question::Write(name);
    if let Some(object) = holder.to() {
        ip.into_iter().for_each(|ip| hosted::remember(core, ip, object, question));
        return hosted::set_field(core, object, name, value);
    }
    let instance = holder.to::<Instance>().ok_or_else(|| Fault::no_fields(holder.view()))?;
    let shape = instance.shape();
    let cache = |core: &mut Core, member| ip.into_iter().for_each(|ip| remember(core, ip, shape, question, member));
    if let Some(index) = shape.find(name) {
        let member = shape.offset(index).map_or(Member::Spilt(index as u32), |at| Member::Store(at as u32, shape));
        cache(core, member);
        if let Some(field) = instance.field(index) {
            field.set(value);
        }
        return Ok(());
    }
    core.heap.add_field(instance, name, value)?;
    match shape.offset(shape.count()) {
        Some(offset) => cache(core, Member::Store(offset as u32, instance.shape())),
        // This instance has spilt. Those that come after it get more room.
        None if shape.class.make_room(shape.count() + shape.count() / 4 + 1) && shape.class.is_inlined.get() => {
            core.caches_are_outgrown = true;
        }
        None => {}
    }
    Ok(())
}

/// What a name means to the instances of a shape.
pub fn member(shape: Gc<Shape>, name: Gc<Text>) -> Member {
    let method = || shape.class.method(name).map(|method| Member::Method(method.into(), Code::of(method).to_ref()));
    shape.find(name).map(|index| Member::field(shape, index)).or_else(method).unwrap_or(Member::Other)
}

/// Whether a value's method of this name has this code.
pub fn has_method(core: &mut Core, ip: Ip, receiver: Value, name: Gc<Text>, code: CodeRef) -> bool {
    let Some(shape) = receiver.to::<Instance>().map(|instance| instance.shape()) else { return false };
    let member = member(shape, name);
    let holds = matches!(member, Member::Method(_, own) if own == code);
    remember(core, ip, shape, Question::Inlined(code), if holds { member } else { Member::Other });
    holds
}

/// About how many fields these methods give their receiver.
fn fields_set_by(methods: impl Iterator<Item = Gc<Closure>>) -> usize {
    let mut names = foldhash::HashSet::default();
    for code in methods.map(Code::of) {
        let depths = code.unit().program.depths(code.id);
        // The positions that hold the receiver, going through the code without regard to jumps.
        let mut receivers = Vec::new();
        for (&op, &depth) in code.function().code.iter().zip(depths).filter(|(_, depth)| **depth != UNREACHABLE) {
            match op {
                Op::GetLocal(Slot(0)) => receivers.push(depth),
                Op::SetField(name) if receivers.contains(&(depth - 2)) => _ = names.insert(name),
                _ => {}
            }
            let kept = depth - op.effect().0 as u32 + u32::from(op == Op::GetLocal(Slot(0)));
            while receivers.pop_if(|position| *position >= kept).is_some() {}
        }
    }
    names.len()
}

fn as_class(value: Value) -> Result<Gc<Class>, Fault> {
    value.to().ok_or_else(|| Fault::bad_superclass(value.view()))
}

/// A method of a superclass.
pub fn inherited(class: Value, name: Gc<Text>) -> Result<Gc<Closure>, Fault> {
    let class = as_class(class)?;
    class.method(name).ok_or_else(|| lacking(name, class.methods().map(|(name, _)| name)))
}

pub fn lacking(name: Gc<Text>, candidates: impl Iterator<Item = Gc<Text>>) -> Fault {
    let candidates: Vec<_> = candidates.collect();
    Fault::undefined_property(name.as_str()).suggesting(name.as_str(), candidates.iter().map(|name| name.as_str()))
}
