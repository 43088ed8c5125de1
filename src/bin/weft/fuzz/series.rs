//! The numbered programs of a campaign.

use serde::{Deserialize, Serialize};
use weft::Language;
use weft::fuzz::{Choices, Family, Program};

/// The languages take turns in this order. A# has the most to try, so it has two.
const TURNS: [Language; 7] = {
    use Language::*;
    [ASharp, Lox, Cvm, Scheme, ASharp, Decaf, Quartz]
};

/// All that fixes the programs, so that a worker can write them for itself.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Series {
    pub seed: u64,
    /// The turn that every program takes, if they are all in one language.
    turn: Option<usize>,
    /// The [`Family`] of every program, if they are all of one.
    family: Option<u8>,
}

impl Series {
    pub fn new(seed: u64, language: Option<Language>, family: Option<Family>) -> Self {
        let turn = TURNS.iter().position(|turn| Some(*turn) == language);
        Self { seed, turn, family: family.map(|family| family as u8) }
    }

    pub fn program(self, case: u64) -> Program {
        let (round, turn) = match self.turn {
            Some(turn) => (case, turn),
            None => (case / TURNS.len() as u64, (case % TURNS.len() as u64) as usize),
        };
        let language = TURNS[turn];
        let (family, number) = match (self.family.and_then(Family::from_repr), Family::of_round(round)) {
            (Some(family), _) => (family, round),
            // A second turn would only aim at the same entries again.
            (None, (Family::Aimed, number)) if TURNS[..turn].contains(&language) => (Family::General, number),
            (None, scheduled) => scheduled,
        };
        family.program(language, number, &mut Choices::for_case(self.seed, case))
    }
}
