//! The kinds of program, and the share that each has of a campaign.

use strum::{Display, EnumString, FromRepr};

use super::generate::generate;
use super::splice::mutant;
use super::{Choices, Program, aim};
use crate::lang::Language;

/// A way to come by programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, FromRepr)]
#[strum(serialize_all = "lowercase")]
#[repr(u8)]
pub enum Family {
    /// Small programs that use the whole language.
    General,
    /// The same, with only what other implementations can be expected to have.
    Portable,
    /// Numeric loops that run long enough to be hot, and then meet odd values.
    Loops,
    /// Programs that go through the table of superinstructions.
    Aimed,
    /// Tiny functions with tangled control.
    Shapes,
    /// The same with large objects for values, which the optimised VM must not keep for longer than `-O0` does.
    Memory,
    /// Programs that are large, deep or long-running.
    Large,
    /// Changed and spliced copies of other programs. The front end may refuse one.
    Mutants,
}

/// A campaign goes round and round these.
const ROUNDS: [Family; 16] = {
    use Family::*;
    [
        General, Shapes, Mutants, Loops, General, Shapes, Large, General, Mutants, Shapes, Memory, General, Loops,
        Shapes, Mutants, Aimed,
    ]
};

impl Family {
    /// The family whose round this is, and how many turns through all the rounds came before.
    pub fn of_round(round: u64) -> (Self, u64) {
        (ROUNDS[(round % ROUNDS.len() as u64) as usize], round / ROUNDS.len() as u64)
    }

    /// Writes a program. A family that goes through a table takes the entry with this `number`. One that has nothing in
    /// the language gives a program of another family.
    pub fn program(self, language: Language, number: u64, choices: &mut Choices<'_>) -> Program {
        let program = match self {
            Self::General => Some(generate(language, "program", choices)),
            Self::Aimed => aim(language, number as usize, choices),
            Self::Memory if !matches!(language, Language::ASharp | Language::Scheme | Language::R7rs) => None,
            Self::Mutants => Some(mutant(language, &[], choices)),
            _ => Some(generate(language, &self.to_string(), choices)),
        };
        let Some(program) = program else { return Self::General.program(language, number, choices) };
        let is_rewritten = match self {
            Self::General | Self::Large => true,
            Self::Shapes | Self::Loops => choices.below(4) == 0,
            Self::Portable | Self::Aimed | Self::Memory | Self::Mutants => false,
        };
        Program { family: self, rewrite: is_rewritten.then(|| choices.below(1_000_000)), ..program }
    }
}
