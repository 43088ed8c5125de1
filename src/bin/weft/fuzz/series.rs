//! The numbered programs of a campaign.

use serde::{Deserialize, Serialize};
use weft::Language;
use weft::fuzz::{Choices, Program, Reach, aim, generate};

/// The languages take turns in this order. A# has the most to try, so it has two.
const TURNS: [Language; 7] = {
    use Language::*;
    [ASharp, Lox, Cvm, Scheme, ASharp, Decaf, Quartz]
};

/// One round of turns in this many is aimed at superinstructions, in the languages that can be.
const AIMED: u64 = 12;

/// All that fixes the programs, so that a worker can write them for itself.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Series {
    pub seed: u64,
    /// The turn that every program takes, if they are all in one language.
    turn: Option<usize>,
    portable: bool,
}

impl Series {
    pub fn new(seed: u64, language: Option<Language>, portable: bool) -> Self {
        Self { seed, turn: TURNS.iter().position(|turn| Some(*turn) == language), portable }
    }

    pub fn program(self, case: u64) -> Program {
        let (round, turn) = match self.turn {
            Some(turn) => (case, turn),
            None => (case / TURNS.len() as u64, (case % TURNS.len() as u64) as usize),
        };
        let (language, choices) = (TURNS[turn], &mut Choices::for_case(self.seed, case));
        let is_first_turn = !TURNS[..turn].contains(&language);
        let aimed = (round % AIMED == AIMED - 1 && is_first_turn && !self.portable)
            .then(|| aim(language, (round / AIMED) as usize, choices));
        let reach = if self.portable { Reach::Portable } else { Reach::Weft };
        aimed.flatten().unwrap_or_else(|| generate(language, reach, choices))
    }
}
