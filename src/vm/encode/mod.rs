//! Writes the words of a block: follows what the registers hold, fuses steps, and turns labels into distances.

mod select;

use std::rc::Rc;

use select::select;

use crate::heap::Code;
use crate::load::{Action, Arg, Item, Layout, Operation, Sink};
use crate::vm::Options;
use crate::vm::code::{Block, Site, WORD, Word};
use crate::vm::handlers::{self, Choice};
use crate::vm::layouts::{Jump, Layout as _, LoopHead};
use crate::vm::stack::{CLOSURE, Offset};
use crate::vm::tiering::Thresholds;

#[derive(Clone, Copy, Default)]
struct Target {
    /// Its distance from the start of the block.
    start: i32,
    /// Whether control can come here with the registers holding anything at all.
    is_open: bool,
    /// The slot that the registers mirror here, which a jump from out of line must then load.
    last: Option<Offset>,
}

/// Makes the block for `root`'s code, unless it is too large.
pub fn encode(layout: Layout, root: &Code, Options { census, tiny, .. }: Options) -> Option<Rc<Block>> {
    let mut targets = open_targets(&layout);
    let mut words: Vec<Word> = Vec::with_capacity(layout.items.len() * 3 / 2);
    let mut sites: Vec<Site> = Vec::with_capacity(layout.items.len());
    let mut last = None;
    for (index, item) in layout.items.into_iter().enumerate() {
        let start = i32::try_from(words.len()).ok()?.checked_mul(WORD)?;
        match item {
            Item::Label(label) => {
                let target = &mut targets[label as usize];
                last = last.filter(|_| !target.is_open);
                (target.start, target.last) = (start, last);
            }
            Item::Action(mut action) => {
                if let Some(label) = rejoins(&action).filter(|_| index >= layout.cold) {
                    action.args.extend(targets[label].last.map(Arg::Slot));
                }
                let selection = select(&action, root, last);
                words.extend(&selection.words[..selection.len]);
                last = mirrored_after(&action, last);
                let (length, mirrored) = (selection.len as i32 * WORD, last.unwrap_or(CLOSURE));
                sites.push(Site { action, length, mirrored, choice: selection.variant.into(), hits: 0.into(), start });
            }
        }
    }

    let mut choices: Vec<Choice> = sites.iter().map(|site| site.choice).collect();
    if layout.is_optimised {
        choices.chunks_mut(handlers::LONGEST_UNPOLLED).for_each(handlers::fuse);
    }
    for (index, (site, choice)) in sites.iter_mut().zip(choices).enumerate() {
        let words = &mut words[(site.start / WORD) as usize..];
        (site.choice, words[0].handler) = (choice, if census { handlers::CENSUS } else { choice.handler() });
        if index > 0 && index.is_multiple_of(handlers::LONGEST_UNPOLLED) {
            words[0].handler = handlers::CHECKPOINT;
        }
        if let Sink::Jump(_, label) = &mut site.action.sink {
            *label = targets[*label as usize].start - site.start;
            Jump { distance: *label }.write(words);
        }
        if let Operation::Loop = site.action.operation {
            LoopHead { turns_left: Thresholds::of(tiny).hot, typed: None }.write(words);
        }
        if let Some(landing) = &mut site.action.landing {
            landing.label = targets[landing.label as usize].start - site.start;
        }
    }
    Block::new(root, &words, sites, layout.constants, layout.frame_size)
}

/// The label of an action that is a plain jump. From out of line, that is the way back.
fn rejoins(action: &Action) -> Option<usize> {
    match (&action.operation, action.sink) {
        (Operation::Jump, Sink::Jump(_, label)) => Some(label as usize),
        _ => None,
    }
}

fn open_targets(layout: &Layout) -> Vec<Target> {
    let mut targets = vec![Target::default(); layout.labels];
    for (index, item) in layout.items.iter().enumerate() {
        let Item::Action(action) = item else { continue };
        if let Sink::Jump(_, label) = action.sink {
            targets[label as usize].is_open |= index < layout.cold || rejoins(action).is_none();
        }
        if let Some(landing) = action.landing {
            targets[landing.label as usize].is_open = true;
        }
    }
    targets
}

/// The slot that the registers mirror when control falls through an action (invariant 5).
fn mirrored_after(action: &Action, before: Option<Offset>) -> Option<Offset> {
    match (action.sink, &action.operation) {
        (Sink::Slot(slot) | Sink::Opposite(slot), _) => Some(slot),
        // These write a slot by other means, or do not fall through.
        (Sink::None, _) | (_, Operation::Next(_) | Operation::Method(..) | Operation::Jump) => None,
        (Sink::Jump(..), _) => before,
    }
}
