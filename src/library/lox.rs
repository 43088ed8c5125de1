//! What Lox needs beyond the functions that it shares with A#.

use super::argument::Outcome;
use super::builtin::builtins;
use super::{Engine, Fault, Value, View};

builtins! {
    "%receiver" (1, 1) as NotText => receiver,
}

/// Gives its argument, unless that is a string: in Lox, strings have no methods.
fn receiver<E: Engine>(_: &mut E, args: &[E::Value]) -> Outcome<E> {
    match args[0].view() {
        text @ View::Text(_) => Err(Fault::no_properties(text).with_help("found string, which has methods only in A#")),
        _ => Ok(args[0].clone()),
    }
}
