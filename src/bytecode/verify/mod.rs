//! The verifier. The VM's handlers check types and nothing else, so its soundness rests on what [`Verified`] promises.

mod flow;
mod tables;

use std::fmt;

use super::{Bytecode, Catch, Target};
use crate::tree::{Const, FunctionId};

/// The depth given for an instruction that nothing can reach.
pub const UNREACHABLE: u32 = u32::MAX;

/// The most values that one function may have on its stack, or hold in its closure.
pub const MAX_DEPTH: u32 = 1 << 24;

/// A program for which all of this holds, wherever it came from:
///
/// 1. Every id, in an instruction or a table, is in range. There is a module 0. No two globals share a name and a
///    visibility. Every instruction has a span. Every NaN is [`f64::NAN`].
/// 2. The constant of `call_builtin` is a built-in. `closure` supplies as many values as its function captures, and
///    `get_capture` stays among them. A function with `rest` has a parameter.
/// 3. Each module has a body of its own, which takes and captures nothing, is named by no `closure`, and has no
///    `callee` or tail call. No `import` names module 0.
/// 4. Each reachable instruction has one stack depth, of at most [`MAX_DEPTH`], which covers what it pops and the slot
///    that it names. Control never runs off the end.
/// 5. Catches are disjoint or nested, the inner first and keeping no fewer values. Each is the first to cover some
///    reachable instruction, so its target is reachable, at its depth plus one. No reachable instruction that it covers
///    is a tail call, or pops a value that it keeps.
///
/// Nothing is promised about types: any slot may hold any value, those that `next` works on included.
#[derive(Clone, Debug)]
pub struct Verified {
    bytecode: Bytecode,
    stacks: Vec<Stack>,
}

/// What is known of one function's stack.
#[derive(Clone, Debug)]
struct Stack {
    depths: Vec<u32>,
    /// The innermost catch for each instruction; empty if the function has none.
    catches: Vec<Option<Catch>>,
}

impl Verified {
    /// The program.
    pub fn bytecode(&self) -> &Bytecode {
        &self.bytecode
    }

    /// The depth of the stack before each instruction of a function, or [`UNREACHABLE`].
    pub fn depths(&self, function: FunctionId) -> &[u32] {
        &self.stacks[function.index()].depths
    }

    /// The catch that applies to a reachable instruction of a function.
    pub fn catch(&self, function: FunctionId, instruction: usize) -> Option<Catch> {
        *self.stacks[function.index()].catches.get(instruction)?
    }
}

/// Why a program was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    /// The function at fault, if it is one.
    pub function: Option<FunctionId>,
    /// That function's name, which may be empty.
    pub name: String,
    /// The instruction at fault, if it is one.
    pub instruction: Option<Target>,
    /// The rule that is broken, as a clause.
    pub cause: String,
}

impl VerifyError {
    #[cold]
    fn new(cause: impl Into<String>) -> Self {
        Self { function: None, name: String::new(), instruction: None, cause: cause.into() }
    }

    fn at(self, instruction: usize) -> Self {
        Self { instruction: Some(Target(instruction as u32)), ..self }
    }

    fn within(self, function: usize, bytecode: &Bytecode) -> Self {
        let name = bytecode.functions[function].name;
        let name = if name.index() < bytecode.texts.iter().len() { &bytecode.texts[name] } else { "" };
        Self { function: Some(FunctionId(function as u32)), name: name.into(), ..self }
    }

    /// The rule that is broken and where, as a clause.
    pub fn clause(&self) -> String {
        let mut clause = self.cause.clone();
        if let Some(instruction) = self.instruction {
            clause += &format!(", at instruction {}", instruction.0);
        }
        if let Some(function) = self.function {
            clause += &format!("{} function {}", if self.instruction.is_some() { " of" } else { ", in" }, function.0);
        }
        if !self.name.is_empty() {
            clause += &format!(" ({:.40})", self.name.escape_debug().to_string());
        }
        clause
    }
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Invalid bytecode: {}.", self.clause())
    }
}

impl std::error::Error for VerifyError {}

/// Refuses the program unless a condition holds.
macro_rules! require {
    ($condition:expr, $($cause:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(VerifyError::new(format!($($cause)+)));
        }
    }};
}
use require;

/// Checks a program, in time and memory proportional to its size. Catches that can never apply are dropped.
pub fn verify(mut bytecode: Bytecode) -> Result<Verified, VerifyError> {
    let is_body = tables::check_program(&bytecode)?;
    let mut stacks = Vec::with_capacity(bytecode.functions.len());
    for id in 0..bytecode.functions.len() {
        let stack = tables::check_function(&bytecode, id, &is_body)
            .and_then(|()| flow::follow(&mut bytecode.functions[id]))
            .map_err(|error| error.within(id, &bytecode))?;
        stacks.push(stack);
    }
    // The VM keeps other values in the spare bits of a NaN.
    let initial_values = bytecode.globals.iter_mut().filter_map(|global| global.initial.as_mut());
    for constant in bytecode.constants.iter_mut().chain(initial_values) {
        if matches!(constant, Const::Float(value) if value.is_nan()) {
            *constant = Const::Float(f64::NAN);
        }
    }
    Ok(Verified { bytecode, stacks })
}
