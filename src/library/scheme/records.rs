//! What `define-record-type` is made of. A type holds its name and then the names of its fields. An instance holds its
//! type and then its fields, so both number them from 1. The prelude's own records have a plain symbol as their type,
//! which is then the same in every program that an engine runs.

use super::Outcome;
use super::argument::{expected, index, symbol, truth};
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, RecordKind, Value, View};

builtins! {
    "%record-type" (1, _) => |engine, args| engine.record(RecordKind::Type, args),
    "%record" (1, _) => |engine, args| engine.record(RecordKind::Instance, args),
    "%record?" (2, 2) as IsRecord => |_, args| truth(is_instance(&args[0], &args[1])),
    "%record-ref" (3, 3) as RecordRef => |_, args| Ok(args[0].element(field(args)?).unwrap_or(Value::UNSPECIFIED)),
    "%record-set!" (4, 4) as RecordSet => set,
}

fn is_instance<V: Value>(value: &V, record_type: &V) -> bool {
    matches!(value.view(), View::Record(RecordKind::Instance))
        && value.element(0).is_some_and(|found| found.equals(record_type))
}

/// The name of a type, without the angle brackets that it is usually given.
pub(super) fn type_name(record_type: &impl Value) -> String {
    let name = record_type.element(0).unwrap_or_else(|| record_type.clone());
    let name = symbol(&name).unwrap_or("record");
    name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name).to_owned()
}

/// Checks a record, a type and an index, and gives the index.
fn field<V: Value>(args: &[V]) -> Result<usize, Fault> {
    if !is_instance(&args[0], &args[1]) {
        return Err(expected(&format!("a record of type {}", type_name(&args[1])), &args[0]));
    }
    index(args[0].count(), &args[2])
}

fn set<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    engine.set_element(&args[0], field(args)?, args[3].clone());
    Ok(Value::UNSPECIFIED)
}
