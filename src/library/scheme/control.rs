//! Multiple values, errors, time and chance.

use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

use super::Outcome;
use super::argument::{count, elements, exact_integer, expected, is, is_false, new_integer, new_string, number};
use super::argument::{string, symbol};
use super::chain::build;
use super::syntax::Number;
use super::{Notation, print};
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
    "error" (1, _) => error,
    "%fail" (1, 1) => |_, args| Err(Fault::new(symbol(&args[0])?)),
    "exit" (0, 1) => exit,
    "emergency-exit" (0, 1) => exit,
    "command-line" (0, 0) => command_line,
    "current-second" (0, 0) => current_second,
    "current-jiffy" (0, 0) => |engine, _| new_integer(engine, FIRST_JIFFY.elapsed().as_micros().try_into().ok()),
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

/// Displays the message and writes the irritants. As in R6RS, the message may follow a procedure's name or `#f`.
fn error<E: Engine>(engine: &mut E, args: &[E::Value]) -> Outcome<E> {
    let mut message = String::new();
    let args = match args {
        [who, rest @ ..] if is_false(who) && !rest.is_empty() => rest,
        [who, rest @ ..] if symbol(who).is_ok() && rest.first().is_some_and(|next| string(next).is_ok()) => {
            message = format!("{}: ", symbol(who)?);
            rest
        }
        _ => args,
    };
    print(engine, &args[0], Notation::Display, &mut message)?;
    for irritant in &args[1..] {
        message.push(' ');
        print(engine, irritant, Notation::Write, &mut message)?;
    }
    Err(Fault::new(message))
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
    match number(&args[0])? {
        Number::Int(limit @ 1..) => engine.int(((fraction * limit as f64) as i64).min(limit - 1)),
        Number::Float(limit) if limit > 0.0 => Ok(Value::float(fraction * limit)),
        _ => Err(expected("a positive number", &args[0])),
    }
}
