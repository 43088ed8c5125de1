//! Multiple values, continuations, `eval`, time, random numbers and the process.

use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

use super::Outcome;
use super::argument::{count, elements, exact_integer, expected, is, is_false, new_string, symbol, text};
use super::chain::build;
use super::print::print_source;
use crate::library::builtin::builtins;
use crate::library::{Engine, Fault, RecordKind, Value, View};

builtins! {
    "procedure?" (1, 1) => is!(View::Function(_) | View::Native(_) | View::Class(_)),
    "values" (0, _) => |engine, args| match args {
        [only] => Ok(only.clone()),
        _ => engine.record(RecordKind::Values, args),
    },
    "%values->list" (1, 1) => |engine, args| build(engine, results(&args[0]), Value::EMPTY),
    "%values->vector" (3, 3) => values_to_vector,
    "%capture" (0, 0) with Capture => |_, _| Err(Fault::switch_as_builtin()),
    "%reinstate" (2, 2) with Reinstate => |_, _| Err(Fault::switch_as_builtin()),
    "%run" (2, 2) with Run => |_, _| Err(Fault::switch_as_builtin()),
    "%source" (2, 2) => source,
    "get-environment-variable" (1, 1) => environment_variable,
    "get-environment-variables" (0, 0) => environment_variables,
    "%fail" (1, 1) => |_, args| Err(Fault::new(symbol(&args[0])?)),
    "exit" (0, 1) => exit,
    "emergency-exit" (0, 1) => exit,
    "command-line" (0, 0) => command_line,
    "current-second" (0, 0) => current_second,
    "current-jiffy" (0, 0) => |engine, _| engine.int(FIRST_JIFFY.elapsed().as_micros() as i64),
    "jiffies-per-second" (0, 0) => |engine, _| engine.int(1_000_000),
    "random" (1, 1) => random,
}

static FIRST_JIFFY: LazyLock<Instant> = LazyLock::new(Instant::now);

fn current_second<E: Engine>(_: &mut E, _: &[E::Value]) -> Outcome<E> {
    Ok(Value::float(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()))
}

/// What an expression gave, be it one value or several.
fn results<V: Value>(given: &V) -> Vec<V> {
    match given.view() {
        View::Record(RecordKind::Values) => elements(given).collect(),
        _ => vec![given.clone()],
    }
}

/// Fits values to a number of required names, and perhaps one more name for a list of the rest.
fn values_to_vector<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let (mut values, required, rest) = (results(&args[0]), count(&args[1])?, !is_false(&args[2]));
    if values.len() < required || values.len() > required && !rest {
        let at_least = if rest { "at least " } else { "" };
        return Err(Fault::new(format!("Expected {at_least}{required} values but got {}.", values.len())));
    }
    let surplus = build(engine, values.split_off(required), Value::EMPTY)?;
    values.push(surplus);
    engine.list(&values)
}

/// A pair of the text of two data, as a symbol, and a vector of what the first holds that has no written form.
fn source<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut text = String::new();
    let held = print_source(engine, &args[0], &mut text)?;
    text.push('\n');
    print_source(engine, &args[1], &mut text)?;
    let (text, held) = (engine.text(&text)?, engine.list(&held)?);
    engine.pair(text, held)
}

/// The environment may hold secrets, so a script that may not read files finds it empty.
fn environment<E: Engine>(engine: &mut E) -> impl Iterator<Item = [String; 2]> + use<E> {
    let variables = engine.host().permissions.files.then(std::env::vars_os).into_iter().flatten();
    variables.map(|(name, value)| [name, value].map(|text| text.to_string_lossy().into_owned()))
}

fn environment_variable<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let wanted = text(engine, &args[0])?;
    let found = environment(engine).find(|[name, _]| *name == wanted);
    found.map_or(Ok(Value::bool(false)), |[_, value]| new_string(engine, &value))
}

fn environment_variables<E: Engine>(engine: &mut E, _: &[E::Value]) -> Outcome<E> {
    let entries = environment(engine).map(|[name, value]| {
        let (name, value) = (new_string(engine, &name)?, new_string(engine, &value)?);
        engine.pair(name, value)
    });
    let entries = entries.collect::<Result<Vec<_>, _>>()?;
    build(engine, entries, Value::EMPTY)
}

fn exit<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    if !engine.host().permissions.exit {
        return Err(Fault::new("exit is not allowed by the host."));
    }
    let status = match args.first().map(|status| (status.view(), status)) {
        None => 0,
        Some((View::Bool(success), _)) => u8::from(!success),
        Some((_, status)) => {
            u8::try_from(exact_integer(status)?).map_err(|_| expected("a status from 0 to 255", status))?
        }
    };
    Err(Fault::exit(status))
}

fn command_line<E: Engine>(engine: &mut E, _: &[E::Value]) -> Outcome<E> {
    let words = [&["weft".to_owned()], &engine.host().args[..]].concat();
    let words = words.iter().map(|word| new_string(engine, word)).collect::<Result<Vec<_>, _>>()?;
    build(engine, words, Value::EMPTY)
}

/// A number from 0 up to, but not including, the argument, and as exact as it is.
fn random<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let fraction = engine.host().random.next();
    match args[0].view() {
        View::Int(limit @ 1..) => engine.int(((fraction * limit as f64) as i64).min(limit - 1)),
        View::Float(limit) if limit > 0.0 => Ok(Value::float(fraction * limit)),
        View::Big(big) if !big.negative => Err(expected("an integer of at most 64 bits", &args[0])),
        _ => Err(expected("a positive number", &args[0])),
    }
}
