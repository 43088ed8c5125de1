//! Classes, instances, and the properties of everything that has some.

use std::rc::Rc;

use super::program::Program;
use super::table::Table;
use super::value::Kind;
use super::{Interpreter, Value};
use crate::library::{Builtin, Engine, Fault, Overload, STATIC_PREFIX, Value as _, View};
use crate::tree::{FunctionId, TextId};

/// The key under which an instance keeps its class. No field has it, since their names are strings.
const CLASS: Value = Value::Nil;

/// The key under which a class keeps its `init` a second time, to be found without making a string.
const INITIALISER: Value = Value::Nil;

/// The key under which a class keeps the one that it inherits from.
const SUPERCLASS: Value = Value::Bool(true);

/// The class of an instance, and those that it inherits from.
pub(super) fn classes_of(value: &Value) -> impl Iterator<Item = Value> {
    let own = matches!(value.kind(), Some(Kind::Instance(..))).then(|| member(value, &CLASS)).flatten();
    std::iter::successors(own, |class| member(class, &SUPERCLASS))
}

impl Interpreter {
    /// The method for an operator, if a value is an instance whose class has one.
    pub(super) fn operator_method(&mut self, value: &Value, overload: Overload) -> Result<Option<Value>, Fault> {
        let Some(class) = classes_of(value).next() else { return Ok(None) };
        Ok(member(&class, &self.text(overload.name())?))
    }

    pub(super) fn class(
        &mut self,
        program: &Rc<Program>,
        name: TextId,
        superclass: Option<&Value>,
        methods: &[FunctionId],
    ) -> Result<Value, Fault> {
        let mut own = Vec::new();
        for &method in methods {
            own.push((self.string(program, program.function(method).name)?, self.closure(program, method)?));
        }
        self.class_of(program.tree.texts[name].into(), superclass, own)
    }

    /// A class with these names and methods, besides those that it inherits.
    pub(super) fn class_of(
        &mut self,
        name: Rc<str>,
        superclass: Option<&Value>,
        methods: Vec<(Value, Value)>,
    ) -> Result<Value, Fault> {
        let mut entries = match superclass {
            Some(superclass) => members(checked_class(superclass)?)?,
            None => Vec::new(),
        };
        entries.extend(superclass.map(|superclass| (SUPERCLASS, superclass.clone())));
        for (name, closure) in methods {
            if spelling(&name) == "init" {
                entries.push((INITIALISER, closure.clone()));
            }
            entries.push((name, closure));
        }
        let class = self.heap.allocate(Kind::Class(name, Table::default()), Vec::new())?;
        entries.into_iter().try_for_each(|(name, method)| self.store(&class, name, method))?;
        Ok(class)
    }

    /// A class's superclass or `nil`, and the names and closures of its methods.
    pub(super) fn class_parts(class: &Value) -> Result<(Value, Vec<(Value, Value)>), Fault> {
        let methods = members(class)?.into_iter().filter(|(name, _)| name.text().is_some());
        Ok((member(class, &SUPERCLASS).unwrap_or(Value::Nil), methods.collect()))
    }

    /// A new instance of a class, and the method that should initialise it.
    pub(super) fn instantiate(&mut self, class: &Value, name: &Rc<str>) -> Result<(Value, Option<Value>), Fault> {
        let instance = self.heap.allocate(Kind::Instance(Rc::clone(name), Table::default()), Vec::new())?;
        self.store(&instance, CLASS, class.clone())?;
        Ok((instance, member(class, &INITIALISER)))
    }

    /// A property and, if it is a method, its receiver.
    pub(super) fn property(&mut self, holder: Value, key: &Value) -> Result<(Value, Option<Value>), Fault> {
        let name = spelling(key);
        let set = match holder.kind() {
            Some(Kind::Instance(..)) => return instance_property(holder, key),
            Some(Kind::Module { globals, .. }) => {
                let global = globals.get(name).and_then(|index| self.globals.get(*index));
                let missing = || Fault::undefined_property(name).suggesting(name, globals.keys().map(|name| &**name));
                return Ok((global.ok_or_else(missing)?, None));
            }
            Some(Kind::Class(..))
                if let Some(method) = member(&holder, &self.text(&[STATIC_PREFIX, name].concat())?) =>
            {
                return Ok((method, Some(holder)));
            }
            _ => holder.view().method_set().ok_or_else(|| Fault::no_properties(holder.view()))?,
        };
        let method = Builtin::find(set, name).ok_or_else(|| Fault::no_method(holder.view(), set, name))?;
        Ok((Value::Builtin(method), Some(holder)))
    }

    /// A method of a superclass.
    pub(super) fn inherited(class: &Value, key: &Value) -> Result<Value, Fault> {
        member(checked_class(class)?, key).ok_or_else(|| lacking(key, &[class]))
    }

    pub(super) fn bind(&mut self, method: Value, receiver: Value) -> Result<Value, Fault> {
        let kind = match method.view() {
            View::Function(name) => Kind::Bound { name: name.into(), native: false },
            View::Native(name) => Kind::Bound { name: name.into(), native: true },
            other => return Err(Fault::not_callable(other)),
        };
        self.heap.allocate(kind, vec![receiver, method])
    }

    pub(super) fn set_field(&mut self, holder: &Value, name: Value, value: Value) -> Result<(), Fault> {
        match holder.kind() {
            Some(Kind::Instance(..)) => self.store(holder, name, value),
            _ => Err(Fault::no_fields(holder.view())),
        }
    }
}

fn instance_property(instance: Value, key: &Value) -> Result<(Value, Option<Value>), Fault> {
    if let Some(field) = member(&instance, key) {
        return Ok((field, None));
    }
    let class = member(&instance, &CLASS).unwrap_or(Value::Nil);
    let method = member(&class, key).ok_or_else(|| lacking(key, &[&instance, &class]))?;
    Ok((method, Some(instance)))
}

fn checked_class(superclass: &Value) -> Result<&Value, Fault> {
    match superclass.view() {
        View::Class(_) => Ok(superclass),
        other => Err(Fault::bad_superclass(other)),
    }
}

fn member(holder: &Value, key: &Value) -> Option<Value> {
    holder.table()?.get(key)
}

fn members(holder: &Value) -> Result<Vec<(Value, Value)>, Fault> {
    holder.table().map_or(Ok(Vec::new()), |table| table.all())
}

fn spelling(key: &Value) -> &str {
    if let View::Text(name) = key.view() { name } else { "" }
}

/// The error for a property that none of these has, with the nearest that one does.
fn lacking(key: &Value, holders: &[&Value]) -> Fault {
    let known: Vec<_> = holders.iter().flat_map(|holder| members(holder).unwrap_or_default()).collect();
    Fault::undefined_property(spelling(key)).suggesting(spelling(key), known.iter().map(|(key, _)| spelling(key)))
}
