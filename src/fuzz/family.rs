//! The kinds of program, and the share that each has of a campaign.

use strum::{Display, EnumString, FromRepr};

use super::generate::generate;
use super::{Choices, Program, aim};
use crate::lang::Language;

/// A way to come by programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, FromRepr)]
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
}

/// A campaign goes round and round these.
const ROUNDS: [Family; 12] = {
    use Family::*;
    [General, Loops, General, General, Loops, General, General, General, Loops, General, General, Aimed]
};

impl Family {
    /// The family whose round this is, and how many turns through all the rounds came before.
    pub fn of_round(round: u64) -> (Self, u64) {
        (ROUNDS[(round % ROUNDS.len() as u64) as usize], round / ROUNDS.len() as u64)
    }

    /// Writes a program. A family that goes through a table takes the entry with this `number`.
    pub fn program(self, language: Language, number: u64, choices: &mut Choices<'_>) -> Program {
        match self {
            Self::General => generate(language, "program", choices),
            Self::Portable => generate(language, "portable", choices),
            Self::Loops => generate(language, "loops", choices),
            Self::Aimed => {
                aim(language, number as usize, choices).unwrap_or_else(|| generate(language, "program", choices))
            }
        }
    }
}
