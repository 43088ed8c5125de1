//! The numbered programs of a campaign.

use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};
use weft::Language;
use weft::fuzz::{Choices, Family, Program, mutant};

/// The languages take turns in this order. A# has the most to try, so it has two.
const TURNS: [Language; 8] = {
    use Language::*;
    [ASharp, Lox, Cvm, Scheme, ASharp, Decaf, Quartz, R7rs]
};

/// The project's tests, from which mutants are made too.
static SCRIPTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/tests/scripts");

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

    /// A case's language and family, and its number within that.
    pub fn kind(self, case: u64) -> (Language, Family, u64) {
        let (round, turn) = match self.turn {
            Some(turn) => (case, turn),
            None => (case / TURNS.len() as u64, (case % TURNS.len() as u64) as usize),
        };
        let language = TURNS[turn];
        let (family, number) =
            self.family.and_then(Family::from_repr).map_or(Family::of_round(round), |it| (it, round));
        match (family, language) {
            // A second turn would only aim at the same entries again.
            (Family::Aimed, _) if self.family.is_none() && TURNS[..turn].contains(&language) => {
                (language, Family::General, number)
            }
            // Large programs are costly, so the languages with few kinds of object give up two turns in three.
            (Family::Large, Language::Cvm | Language::Decaf | Language::Quartz) if self.turn.is_none() => {
                ([language, Language::ASharp, Language::Scheme][(number % 3) as usize], family, number)
            }
            _ => (language, family, number),
        }
    }

    pub fn program(self, case: u64) -> Program {
        let ((language, family, number), mut choices) = (self.kind(case), Choices::for_case(self.seed, case));
        match family {
            Family::Mutants => mutant(language, &scripts(&SCRIPTS, language), &mut choices),
            _ => family.program(language, number, &mut choices),
        }
    }
}

fn scripts(directory: &Dir<'static>, language: Language) -> Vec<&'static str> {
    let own = directory.files().filter(|file| Language::from_path(file.path()) == Some(language));
    own.filter_map(|file| file.contents_utf8()).chain(directory.dirs().flat_map(|it| scripts(it, language))).collect()
}
