//! Stack bytecode: the opcode table, the compiler, the verifier, assembly text and the file formats.
//!
//! The machine has no registers. A function starts with its receiver (if it is a method) and its arguments on the
//! stack, and a local variable is just a position on that stack, counted from 0.

pub mod assembly;
mod compile;
pub mod file;
mod opcode;
mod operand;
mod pool;
#[cfg(test)]
mod tests;
mod verify;

pub use compile::compile;
pub use opcode::{Flow, OPCODES, Op, Opcode};
pub use operand::{ConstId, Operand, OperandKind, Slot, Target};
use pool::Pool;
pub use verify::{UNREACHABLE, Verified, VerifyError, verify};

use crate::library::Builtin;
use crate::source::{Source, Span};
use crate::tree::{Const, Global, Module, ModuleId, TextId, Texts};

/// Where a throw or an error lands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Catch {
    /// The first instruction that is covered.
    pub start: Target,
    /// The instruction after the last that is covered.
    pub end: Target,
    /// Where to go on. The stack is cut to `depth`, and then the thrown value is pushed.
    pub target: Target,
    /// How many values stay on the stack. No covered instruction may pop any of them.
    pub depth: u32,
}

/// The code of a function, or of a module's top level.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name; empty if it is anonymous.
    pub name: TextId,
    /// The file that it came from.
    pub module: ModuleId,
    /// Whether slot 0 holds a receiver, ahead of the parameters.
    pub method: bool,
    /// How many parameters it has.
    pub params: u32,
    /// Whether the last parameter takes all further arguments, as a chain of pairs.
    pub rest: bool,
    /// How many of the last parameters a call may leave out. They are then the unspecified value.
    pub optional: u32,
    /// How many values a closure of it holds.
    pub captures: u32,
    /// The instructions.
    pub code: Vec<Op>,
    /// The place of each instruction.
    pub spans: Vec<Span>,
    /// The first that covers an instruction applies, so inner ones come first.
    pub catches: Vec<Catch>,
}

impl Function {
    /// A function that takes and captures nothing, and has no code yet.
    fn new(name: TextId, module: ModuleId) -> Self {
        let (code, spans, catches) = Default::default();
        Self { name, module, method: false, params: 0, rest: false, optional: 0, captures: 0, code, spans, catches }
    }

    fn push(&mut self, op: Op, span: Span) {
        self.code.push(op);
        self.spans.push(span);
    }

    /// How many values are on its stack when it starts.
    pub fn arguments(&self) -> u32 {
        self.params + u32::from(self.method)
    }
}

/// A whole program, not yet verified.
#[derive(Clone, Debug, Default)]
pub struct Bytecode {
    /// By [`TextId`].
    pub texts: Texts,
    /// By [`ConstId`].
    pub constants: Vec<Const>,
    /// By [`GlobalId`](crate::tree::GlobalId).
    pub globals: Vec<Global>,
    /// By [`FunctionId`](crate::tree::FunctionId).
    pub functions: Vec<Function>,
    /// By [`ModuleId`]. Module 0 is the one that runs.
    pub modules: Vec<Module>,
}

impl Bytecode {
    /// About how many bytes it takes, with its sources and what the verifier adds.
    pub fn footprint(&self) -> usize {
        /// For the headers and the spare room of an item's tables.
        const OVERHEAD: usize = 64;
        let function = |it: &Function| {
            size_of::<Function>() + 3 * OVERHEAD + it.code.capacity() * (size_of::<(Op, Span)>() + size_of::<u32>())
        };
        let functions: usize = self.functions.iter().map(function).sum();
        let texts: usize = self.texts.iter().map(|text| OVERHEAD + text.len()).sum();
        let sources: usize = self.modules.iter().map(|it| size_of::<Source>() + OVERHEAD + it.source.text.len()).sum();
        let tables = size_of_val(&*self.constants) + size_of_val(&*self.globals) + 5 * OVERHEAD;
        size_of::<Self>() + functions + texts + sources + tables
    }
}

/// The built-in that files call `name`, such as `asharp.sqrt`.
fn builtin_named(name: &str) -> Option<Builtin> {
    let (set, name) = name.split_once('.')?;
    Builtin::find(set, name)
}
