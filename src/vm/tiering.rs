//! Takes a hot loop from plain code to typed code, and back when the typed code's guesses prove wrong.
//!
//! The word at the head of a loop counts its turns. When it is hot, its actions are watched for some turns, and it is
//! compiled. If an exit is then taken too often, the loop is watched again, beginning with the action that failed.
//! Should that show nothing new, less is guessed at that action.

use super::code::{Block, Ip};
use super::hot::{ExitTarget, HotLoop, HotLoops, Stage, Typed, Watch};
use super::layouts::{Jump, Layout, LoopHead};
use super::stack::{Frame, Position};
use super::typed::{InFrame, Services, TypedCode};
use super::{Core, slow};
use crate::load::typed::{self, Body, Cause, Exit, Observed, Refusal, Region, Types};
use crate::load::{Operation, Sink};

/// How often something must happen for a loop to go from one stage to another.
#[derive(Clone, Copy)]
pub struct Thresholds {
    /// Turns before it is watched. Compiling takes about as long as these.
    pub hot: u32,
    /// Turns for which it is watched.
    watched: u32,
    /// Times that an action is watched.
    samples: u32,
    /// Times that a guard may fail at first. Each invalidation doubles it.
    failures: u32,
    /// Times that an action may be left to plain code at first. Each invalidation multiplies it by four.
    unsupported: u32,
}

impl Thresholds {
    /// The usual ones, or the tiny ones.
    pub fn of(tiny: bool) -> Self {
        match tiny {
            true => Self { hot: 2, watched: 2, samples: 4, failures: 2, unsupported: 4 },
            false => Self { hot: 5000, watched: 150, samples: 300, failures: 8, unsupported: 1000 },
        }
    }
}

/// After so many invalidations, a loop stays plain.
const MOST_INVALIDATIONS: u32 = 10;

/// Goes on from the head of a loop whose count has run out. `watcher` is the handler that calls [`watch`].
#[inline(never)]
pub fn reach_hot_loop(core: &mut Core, position: Position, watcher: *const ()) -> Position {
    // Leaving typed code may box integers, at a place that is no safe point. So the next entry makes up for that.
    if core.heap.safe_point()
        && let Err(fault) = core.safe_point(position)
    {
        return slow::fail(core, position, fault);
    }
    let Some(typed) = LoopHead::read(position.ip).typed else {
        warm_up(core, position, watcher);
        return after(position);
    };
    // SAFETY: the word holds the address of a `Typed` only while its block holds that, and typed code does not drop
    // itself (invariant 13).
    let Typed { code, targets } = unsafe { typed.cast().as_ref() };
    let (number, outcome) = code.run(position.frame, &raw mut core.heap);
    let ExitTarget { distance, mirrored, ref budget } = targets[number];
    let resumed = Position { ip: position.ip.offset(distance), ..position };
    core.last = position.frame.get(mirrored);
    if budget.replace(budget.get().saturating_sub(1)) == 1 {
        let Exit { site, cause, culprit, .. } = code.program.exits[number];
        let (block, head) = position.ip.locate();
        invalidate(core, block, head, (culprit, cause), (site == head).then_some(position.frame), watcher);
    }
    match outcome {
        Err(fault) => slow::fail(core, resumed, fault),
        // The way out may have been a back edge of a loop around this one.
        Ok(()) if core.own_signal().is_raised() => core.pause(resumed),
        Ok(()) => resumed,
    }
}

#[cold]
fn warm_up(core: &mut Core, position: Position, watcher: *const ()) {
    let ((block, head), thresholds) = (position.ip.locate(), Thresholds::of(core.options.tiny));
    let mut loops = block.hot_loops().borrow_mut();
    let HotLoops { profile, watches, loops } = &mut *loops;
    let hot = loops.entry(head).or_insert_with(|| {
        let region = with_body(block, |body| Region::of(body, head));
        HotLoop {
            entry: vec![Types::default(); region.variables.len()],
            region,
            stage: Stage::Cooled,
            invalidations: 0,
            refusals: 0,
            suspect: None,
        }
    });
    note_entry(hot, position.frame);
    let outcome = match &mut hot.stage {
        _ if hot.region.is_too_long() => Err("it is too long".into()),
        Stage::Plain(refusal) if hot.invalidations > MOST_INVALIDATIONS => Err(std::mem::take(refusal)),
        Stage::Cooled | Stage::Plain(_) | Stage::Typed(_) => {
            if hot.refusals > 0 {
                aim_back_edges(block, &hot.region, 0);
                hot.region.sites.iter().for_each(|&site| profile[site].fade());
            }
            profile.resize(block.sites().len(), Observed::default());
            return start_watching(block, hot, watches, thresholds, watcher);
        }
        Stage::Watched(turns @ 2..) => return *turns -= 1,
        Stage::Watched(_) => {
            stop_watching(block, hot, watches);
            compile(core, block, hot, profile)
        }
    };
    match outcome {
        Ok(typed) => {
            hot.stage = Stage::Typed(typed);
            let Stage::Typed(typed) = &hot.stage else { return };
            position.ip.store(LoopHead { turns_left: 1, typed: Some(std::ptr::NonNull::from(&**typed).cast()) });
        }
        Err(refusal) => give_up(block, hot, refusal, thresholds),
    }
}

fn compile(core: &mut Core, block: &Block, hot: &mut HotLoop, profile: &mut [Observed]) -> Result<Box<Typed>, Refusal> {
    if let Some((site, cause, known, entry)) = hot.suspect.take()
        && profile[site].has_same_types(&known)
        && hot.entry == entry
    {
        match cause {
            Cause::HoistedGuard => profile[site].is_pinned = true,
            _ => profile[site].strikes = profile[site].strikes.saturating_add(1),
        }
    }
    let tiny = core.options.tiny;
    let program = with_body(block, |body| typed::compile(body, &hot.region, profile, &hot.entry, tiny))?;
    let Thresholds { failures, unsupported, .. } = Thresholds::of(tiny);
    let (sites, head) = (block.sites(), hot.region.sites[0]);
    let targets = program.exits.iter().map(|exit| {
        // Plain code takes the turn that typed code would not.
        let is_head = matches!(sites[exit.site].action.operation, Operation::Loop);
        let site = exit.site + usize::from(is_head && (exit.site == head || exit.cause != Cause::Done));
        let budget = match exit.cause {
            Cause::Done | Cause::Delay => 0,
            Cause::Unsupported => unsupported << (2 * hot.invalidations),
            Cause::Unseen | Cause::Guard | Cause::HoistedGuard => failures << hot.invalidations,
        };
        let mirrored = sites[site.saturating_sub(1)].mirrored;
        ExitTarget { distance: sites[site].start - sites[head].start, mirrored, budget: budget.into() }
    });
    let targets = targets.collect();
    let (signal, buffers) = (std::ptr::from_ref(core.own_signal()), core.strip_buffers.clone());
    let services = Services {
        heap: &raw mut core.heap,
        host: &raw mut core.host,
        meter: &raw mut core.meter,
        signal,
        buffers,
        tiny,
    };
    let code = TypedCode::new(program, &hot.region.variables, &services).ok_or("it is too long")?;
    Ok(Box::new(Typed { code, targets }))
}

/// Drops a loop's typed code, which has been left too often for one cause. `at_head` is the frame if it is there.
#[cold]
fn invalidate(
    core: &mut Core,
    block: &Block,
    head: usize,
    (site, cause): (usize, Cause),
    at_head: Option<Frame>,
    watcher: *const (),
) {
    let mut loops = block.hot_loops().borrow_mut();
    let HotLoops { profile, watches, loops } = &mut *loops;
    let Some(hot) = loops.get_mut(&head) else { return };
    hot.suspect = Some((site, cause, profile[site], hot.entry.clone()));
    at_head.into_iter().for_each(|frame| note_entry(hot, frame));
    hot.invalidations += 1;
    if hot.invalidations > MOST_INVALIDATIONS {
        return give_up(block, hot, "its values keep changing".into(), Thresholds::of(core.options.tiny));
    }
    start_watching(block, hot, watches, Thresholds::of(core.options.tiny), watcher);
}

/// Performs an action that is being watched, notes what it handles, and tells where to go on.
#[inline(never)]
pub fn watch(core: &mut Core, position: Position) -> Position {
    let ((block, index), site) = (position.ip.locate(), position.ip.site());
    let (action, frame) = (&site.action, position.frame);
    {
        let mut loops = block.hot_loops().borrow_mut();
        if let Some(watch) = loops.watches.get_mut(&index) {
            watch.times_left = watch.times_left.saturating_sub(1);
            if watch.times_left == 0 {
                // A fused handler would run the next actions unwatched.
                set_handler(position.ip, site.choice.first().handler);
            }
        }
        let seen = &mut loops.profile[index];
        seen.count = seen.count.saturating_add(1);
        seen.args.iter_mut().zip(&action.args).for_each(|(types, &arg)| types.add(frame.read(arg)));
        if let Some(name) = action.operation.property() {
            seen.add_holder(frame.read(action.args[0]), name);
        }
    }
    if action.operation.is_call() {
        return core.perform(position);
    }
    let next = core.perform(position);
    let has_jumped = matches!(action.sink, Sink::Jump(_, label) if next.ip == position.ip.offset(label));
    if has_jumped || next.ip == position.ip.offset(site.length) {
        let seen = &mut block.hot_loops().borrow_mut().profile[index];
        seen.jumps = seen.jumps.saturating_add(has_jumped.into());
        let result = matches!(action.sink, Sink::Jump(when, _) if when == has_jumped);
        action.writes(result).into_iter().for_each(|slot| seen.result.add(next.frame.get(slot)));
    }
    next
}

/// Forgets the shapes that a block's loops have seen, and the typed code that rests on them (invariant 6).
pub fn forget_shapes(block: &Block, tiny: bool) {
    let Some(loops) = block.hot_loops_if_any() else { return };
    let HotLoops { profile, loops, .. } = &mut *loops.borrow_mut();
    for (&head, hot) in loops.iter_mut().filter(|(_, hot)| matches!(hot.stage, Stage::Typed(_))) {
        if hot.region.sites.iter().any(|&site| block.sites()[site].action.operation.property().is_some()) {
            block.ip(&block.sites()[head]).store(LoopHead { turns_left: Thresholds::of(tiny).hot, typed: None });
            hot.stage = Stage::Cooled;
        }
    }
    profile.iter_mut().filter(|seen| seen.shape.is_some()).for_each(|seen| *seen = Observed::default());
}

fn after(position: Position) -> Position {
    Position { ip: position.ip.offset(position.ip.site().length), ..position }
}

fn with_body<T>(block: &Block, work: impl FnOnce(&Body) -> T) -> T {
    let actions = block.sites().iter().map(|site| &site.action).collect();
    work(&Body { actions, target: &|index, label| block.target(index, label), liveness: block.liveness() })
}

fn note_entry(hot: &mut HotLoop, frame: Frame) {
    hot.entry.iter_mut().zip(&hot.region.variables).for_each(|(types, variable)| types.add(variable.get(frame)));
}

fn set_handler(ip: Ip, handler: *const ()) {
    ip.update(1, |words| words[0].handler = handler);
}

/// The sites of a loop that are watched, and their words.
fn watched<'a>(block: &'a Block, region: &'a Region) -> impl Iterator<Item = (usize, Ip)> {
    let sites = region.sites.iter().map(|&index| (index, &block.sites()[index]));
    let sites = sites.filter(|(_, site)| !matches!(site.action.operation, Operation::Loop | Operation::Jump));
    sites.map(|(index, site)| (index, block.ip(site)))
}

fn start_watching(
    block: &Block,
    hot: &mut HotLoop,
    watches: &mut foldhash::HashMap<usize, Watch>,
    thresholds: Thresholds,
    watcher: *const (),
) {
    block.ip(&block.sites()[hot.region.sites[0]]).store(LoopHead { turns_left: 1, typed: None });
    hot.stage = Stage::Watched(thresholds.watched);
    for (index, ip) in watched(block, &hot.region) {
        let watch = watches.entry(index).or_insert(Watch { loops: 0, times_left: 0, handler: ip.word().handler });
        (watch.loops, watch.times_left) = (watch.loops + 1, thresholds.samples);
        set_handler(ip, watcher);
    }
}

fn stop_watching(block: &Block, hot: &HotLoop, watches: &mut foldhash::HashMap<usize, Watch>) {
    for (index, ip) in watched(block, &hot.region) {
        let Some(watch) = watches.get_mut(&index) else { continue };
        watch.loops -= 1;
        if watch.loops == 0 {
            set_handler(ip, watch.handler);
            watches.remove(&index);
        }
    }
}

/// Leaves a loop plain. Its back edges skip the count, which is then of entries.
fn give_up(block: &Block, hot: &mut HotLoop, refusal: Refusal, thresholds: Thresholds) {
    let head = &block.sites()[hot.region.sites[0]];
    (hot.stage, hot.refusals) = (Stage::Plain(refusal), hot.refusals.saturating_add(1));
    let turns_left = thresholds.hot.saturating_mul(4u32.saturating_pow(hot.refusals));
    block.ip(head).store(LoopHead { turns_left, typed: None });
    aim_back_edges(block, &hot.region, head.length);
}

/// Points a loop's back edges so many bytes past its head.
fn aim_back_edges(block: &Block, region: &Region, past: i32) {
    let head = &block.sites()[region.sites[0]];
    for site in region.sites.iter().map(|&index| &block.sites()[index]) {
        if let Sink::Jump(_, label) = site.action.sink
            && site.start + label == head.start
        {
            block.ip(site).store(Jump { distance: label + past });
        }
    }
}
