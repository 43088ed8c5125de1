//! What a block knows of its hot loops.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt::Write;

use super::typed::TypedCode;
use crate::load::Offset;
use crate::load::typed::{Cause, Observed, Refusal, Region, Types};

/// Where an exit leads.
pub struct ExitTarget {
    /// The distance from the head of the loop to the word at which plain code goes on.
    pub distance: i32,
    /// The slot that the registers mirror there (invariant 5).
    pub mirrored: Offset,
    /// How many more times it may be taken before the loop is watched again, or 0 for no limit.
    pub budget: Cell<u32>,
}

/// A typed loop, and where each of its exits leads.
pub struct Typed {
    pub code: TypedCode,
    pub targets: Box<[ExitTarget]>,
}

/// How a hot loop runs.
pub enum Stage {
    /// As plain code, until it has turned often enough once more.
    Cooled,
    /// As plain code that is watched for so many more turns.
    Watched(u32),
    Typed(Box<Typed>),
    /// As plain code. It is tried again if it is entered often enough, since it may take more turns by then.
    Plain(Refusal),
}

/// A loop that has been found hot.
pub struct HotLoop {
    pub region: Region,
    /// The types of its variables at its head.
    pub entry: Vec<Types>,
    pub stage: Stage,
    /// How often its typed code has been dropped because a guess proved wrong.
    pub invalidations: u32,
    /// How often it has been refused.
    pub refusals: u32,
    /// The site that caused the last invalidation and how, and what was known of it and of the entry then.
    pub suspect: Option<(usize, Cause, Observed, Vec<Types>)>,
}

/// How a site is being watched.
#[derive(Clone, Copy)]
pub struct Watch {
    /// How many loops want it watched.
    pub loops: u32,
    /// How many more times it is.
    pub times_left: u32,
    /// The handler that its word has otherwise.
    pub handler: *const (),
}

/// The hot loops of a block.
#[derive(Default)]
pub struct HotLoops {
    /// What has been seen at each site.
    pub profile: Vec<Observed>,
    pub watches: foldhash::HashMap<usize, Watch>,
    /// The loops by the sites of their heads.
    pub loops: BTreeMap<usize, HotLoop>,
}

impl HotLoops {
    /// Says how the loop at a site has run.
    pub fn describe(&self, head: usize) -> String {
        let around = self.loops.values().filter(|it| it.region.sites.contains(&head));
        let codes = around.filter_map(|it| if let Stage::Typed(typed) = &it.stage { Some(&typed.code) } else { None });
        let outcomes = codes.map(|code| match code.program.strips.iter().find(|(site, _)| *site == head) {
            Some((_, Ok(number))) if code.has_run_strips(*number) => (true, "typed, in strips".into()),
            Some((_, Ok(_))) => (false, "typed, but not in strips because too few turns in a row were safe".into()),
            Some((_, Err(refusal))) => (false, format!("typed, but not in strips because {refusal}")),
            None => (false, "typed".into()),
        });
        match (outcomes.max(), self.loops.get(&head).map(|it| &it.stage)) {
            (Some((_, outcome)), _) => outcome,
            (None, Some(Stage::Plain(refusal))) => format!("not typed because {refusal}"),
            (None, Some(Stage::Watched(_))) => "not typed because it ended while it was being watched".into(),
            _ => "not typed because it is not hot".into(),
        }
    }

    /// Lists the typed code. `name` gives what a listing calls a site.
    pub fn list(&self, name: impl Fn(usize) -> String, out: &mut String) {
        for (&head, hot) in &self.loops {
            if let Stage::Typed(typed) = &hot.stage {
                let _ = write!(out, "-- typed from {} --\n{}", name(head), typed.code.program);
            }
        }
    }
}
