//! Fibers: calls that can stop halfway, and go on later. Each engine makes the switches between them itself.

use super::{Engine, Fault, Value, View};

/// The methods of a fiber.
pub(super) mod methods {
    use super::{Fault, Value, View};

    crate::library::builtin::builtins! {
        "resume" (1, 2) with Resume => |_, _| Err(Fault::switch_as_builtin()),
        "done" (1, 1) => |_, args| Ok(Value::bool(matches!(args[0].view(), View::Fiber { is_done: true }))),
    }
}

/// The functions that make one and stop one.
pub(super) mod functions {
    use super::Fault;

    crate::library::builtin::builtins! {
        "fiber" (1, _) with Create => super::create,
        "yield" (0, 1) with Yield => |_, _| Err(Fault::switch_as_builtin()),
    }
}

/// `fiber(f, args...)` makes a fiber whose first `resume` calls `f(args...)`.
fn create<E: Engine>(engine: &mut E, args: &[E::Value]) -> Result<E::Value, Fault> {
    engine.fiber(super::argument::function("fiber", &args[0])?, &args[1..])
}

impl Fault {
    /// For a `resume` of a value that is not a fiber at rest.
    #[cold]
    pub fn not_resumable(found: View<'_>) -> Self {
        match found {
            View::Fiber { is_done: true } => {
                Self::new("Can't resume a fiber that is done.").with_help("ask done() first")
            }
            View::Fiber { is_done: false } => Self::new("Can't resume a fiber that is running."),
            other => super::argument::wrong_type("resume", "a fiber", other),
        }
    }

    /// For a `yield` that has no fiber to stop, or has native code between it and its fiber.
    #[cold]
    pub fn cannot_yield(is_in_fiber: bool) -> Self {
        match is_in_fiber {
            true => Self::new("Can't yield across a built-in or a host function.")
                .with_help("a function that sort() or the host calls back must return before its fiber yields"),
            false => Self::new("Can't yield outside a fiber.").with_help("run the function with fiber(f).resume()"),
        }
    }

    /// Only hand-written bytecode can call a switch by `call_builtin`, which has no place to come back to.
    pub(super) fn switch_as_builtin() -> Self {
        Self::new("A built-in that passes control needs an ordinary call.")
    }

    /// For what is not a continuation, or has no place to be captured or reinstated.
    #[cold]
    pub fn bad_continuation() -> Self {
        Self::new("Can't use a continuation here.")
    }
}
