//! Bytecode as files: Weft's own format, and those of the original Decaf, Zircon and scrop machines.
//!
//! Decaf's and Zircon's are alike: numbered functions, numbered variables apart from the stack, and no closures.
//! Each format's folder holds what is its own; [`lift`] and [`lower`] do the rest of the translation, in each direction.

mod cursor;
pub mod decaf;
mod lift;
mod lower;
pub mod scrop;
pub mod wbc;
pub mod zircon;

use std::path::Path;

use super::assembly;
use crate::source::decode;

/// A way of keeping bytecode in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `.wbc`, Weft's own, for every language.
    Weft,
    /// `.wa`, Weft's own as text.
    Assembly,
    /// `.zirc`, for Quartz and the original Zircon machine.
    Zircon,
    /// `.bc`, for Decaf and its original machine.
    Decaf,
    /// `.sbc`, for scrop's machine.
    Scrop,
    /// `.sasm`, the same as text.
    ScropAssembly,
}

impl Format {
    /// Its extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Weft => "wbc",
            Self::Assembly => "wa",
            Self::Zircon => "zirc",
            Self::Decaf => "bc",
            Self::Scrop => "sbc",
            Self::ScropAssembly => "sasm",
        }
    }

    /// The format that a file's extension stands for.
    pub fn from_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let all = [Self::Weft, Self::Assembly, Self::Zircon, Self::Decaf, Self::Scrop, Self::ScropAssembly];
        all.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    /// The format that a file's first bytes give away. No program in any of the languages starts like one of them.
    pub fn from_content(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(wbc::MAGIC) {
            return Some(Self::Weft);
        }
        // `ZRCN` could begin a name, but a version number is no part of a text.
        if bytes.strip_prefix(zircon::MAGIC).is_some_and(|rest| rest.iter().take(5).any(|&byte| byte < b'\t')) {
            return Some(Self::Zircon);
        }
        if scrop::is_start(bytes) {
            return Some(Self::Scrop);
        }
        let start = decode(bytes[..bytes.len().min(4096)].into());
        if decaf::is_start(&start) { Some(Self::Decaf) } else { assembly::is_start(&start).then_some(Self::Assembly) }
    }
}

/// What is wrong with a file, and where, as a clause.
pub type Flaw = String;

/// An instruction of one of the originals' machines. The operand of a jump is the index of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Instruction {
    opcode: u8,
    operand: u32,
    line: u32,
}

/// A function for one of the originals' machines.
#[derive(Debug, Default, PartialEq, Eq)]
struct Routine {
    name: String,
    arity: u32,
    /// How many local variables it has, its parameters included.
    locals: u32,
    code: Vec<Instruction>,
}
