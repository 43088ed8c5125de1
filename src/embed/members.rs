//! What may follow a `.`, for a REPL to offer.

use std::collections::VecDeque;

use crate::library::{Builtin, Fault, STATIC_PREFIX, Value, View};
use crate::parallel::{Inside, Outline, Portable};
use crate::tree::{GlobalId, Visibility};

/// How many paths are worth listing before each prompt.
const MOST_PATHS: usize = 20_000;
/// How many dots a path may have.
const MOST_DOTS: usize = 3;

/// The paths such as `point.x` that lead on from these globals. It runs no script code.
pub(super) fn paths<E: Portable>(engine: &mut E, globals: Vec<(String, E::Value)>) -> Vec<String> {
    let (mut pending, mut paths) = (VecDeque::from(globals), Vec::new());
    while let Some((path, value)) =
        pending.pop_front().filter(|(path, _)| paths.len() < MOST_PATHS && path.matches('.').count() < MOST_DOTS)
    {
        for (name, member) in members(engine, &value).unwrap_or_default() {
            paths.push(format!("{path}.{name}"));
            pending.push_back((format!("{path}.{name}"), member));
        }
    }
    paths
}

/// The name of each property of a value, with its value unless it is a method.
fn members<E: Portable>(engine: &mut E, value: &E::Value) -> Result<Vec<(String, E::Value)>, Fault> {
    let spelling = |name: &E::Value| if let View::Text(name) = name.view() { name.to_owned() } else { String::new() };
    let methods = |engine: &mut E, class: &E::Value, prefix: &str| -> Result<Vec<_>, Fault> {
        let Inside::Class(_, _, methods) = engine.inspect(class)? else { return Ok(Vec::new()) };
        let names = methods.iter().filter_map(|(name, _)| Some(spelling(name).strip_prefix(prefix)?.to_owned()));
        Ok(names.filter(|name| !name.contains(' ') && name != "init").map(|name| (name, Value::NIL)).collect())
    };
    if let Some(set) = value.view().method_set() {
        return Ok(Builtin::in_set(set).map(|method| (method.name().into(), Value::NIL)).collect());
    }
    Ok(match engine.inspect(value)? {
        Inside::Class(..) => methods(engine, value, STATIC_PREFIX)?,
        Inside::Instance(class) => {
            let fields = value.fields()?.into_iter().map(|(name, field)| (spelling(&name), field));
            fields.chain(methods(engine, &class, "")?).collect()
        }
        Inside::Module(linked, module) => {
            let program = E::program(&linked).0;
            let own = program.globals().iter().zip((0..).map(GlobalId));
            let own = own.filter(|(it, _)| it.visibility == Visibility::Module(module) && it.initial.is_none());
            own.filter_map(|(it, id)| Some((program.texts()[it.name].into(), engine.read_global(&linked, id).0?)))
                .collect()
        }
        _ => Vec::new(),
    })
}
