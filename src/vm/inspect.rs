//! What a VM tells its tools: statistics, samples, coverage and listings.

use std::collections::BTreeSet;
use std::sync::Arc;

use strum::VariantNames;

use super::choice::Steps;
use super::code::Loaded;
use super::listing::list;
use super::observe::{Sample, Statistics};
use super::{Core, handlers};
use crate::bytecode::Verified;
use crate::heap::Code;
use crate::library::Fault;
use crate::load::{Operation, Start};

/// Names of handlers and slow paths.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// Handlers for one action.
    pub handlers: BTreeSet<String>,
    /// Handlers for several actions in a row.
    pub fusions: BTreeSet<String>,
    /// Fallbacks and slow paths.
    pub slow_paths: BTreeSet<String>,
}

impl Coverage {
    /// All that there are in this build.
    pub fn all() -> Self {
        let mut all = Self::default();
        handlers::catalogue().for_each(|steps| all.add(&steps));
        all.slow_paths.extend(handlers::fallbacks().into_iter().map(|name| format!("then {name}")));
        let always_quick =
            ["Move", "Truth", "GetCapture", "CaptureOf", "GuardCode", "Return", "Jump", "Loop", "Refund", "Count"];
        let slow = Operation::VARIANTS.iter().filter(|name| !always_quick.contains(name));
        all.slow_paths.extend(slow.map(|name| format!("slow {name}")));
        all
    }

    fn add(&mut self, steps: &Steps) {
        let name = Vec::from_iter(steps.iter().map(ToString::to_string)).join(" ");
        if steps.len() > 1 { &mut self.fusions } else { &mut self.handlers }.insert(name);
    }
}

impl Core {
    /// What it has done since it was made.
    pub fn statistics(&self) -> Statistics {
        Statistics { allocated: self.heap.allocated() + self.observer.statistics.allocated, ..self.observer.statistics }
    }

    /// The samples that [`Request::Sample`](crate::library::Request) has asked for since this was last called.
    pub fn take_samples(&mut self) -> Vec<Sample> {
        self.observer.take_samples()
    }

    /// The handlers and slow paths that have run while [`Options::census`](super::Options::census) was set.
    pub fn coverage(&self) -> Coverage {
        let (observer, mut coverage) = (&self.observer, Coverage::default());
        observer.handlers.iter().for_each(|steps| coverage.add(steps));
        coverage.slow_paths.extend(observer.fallbacks.iter().map(|name| format!("then {name}")));
        coverage.slow_paths.extend(observer.slow_paths.iter().map(|name| format!("slow {name}")));
        coverage
    }

    /// The slow paths that a census has noted since this was last called.
    #[cfg(test)]
    pub fn take_slow_paths(&mut self) -> BTreeSet<&'static str> {
        std::mem::take(&mut self.observer.slow_paths)
    }

    /// Loads all of a program without running it, and lists it. Nothing has been defined then, so unlike in a real run
    /// no global of the program's own is folded and no function inlined.
    pub fn list_program(&mut self, program: &Arc<Verified>) -> Result<String, Fault> {
        let main = self.link(program)?;
        self.discard_stale_code();
        let mut out = String::new();
        for code in &Code::of(main).unit().codes {
            let mut piece = Some(Start::Entry);
            while let Some(start) = piece {
                let block = self.translate(code, start, None)?;
                list(code, &block, &mut out);
                piece = block.sites().iter().find_map(|site| match &site.action.operation {
                    Operation::LoadRest(outline, pc) => Some(Start::Piece(outline.clone(), *pc)),
                    _ => None,
                });
            }
        }
        Ok(out)
    }

    /// Lists the code that is loaded now, as it has run. After a census it shows how often each handler was entered.
    pub fn list_loaded(&self) -> String {
        let mut out = self.observer.listing.clone();
        self.for_each_code(|code| {
            if let Some(block) = &code.block() {
                list(code, block, &mut out);
            }
        });
        out
    }
}
