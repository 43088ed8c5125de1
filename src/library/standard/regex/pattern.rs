//! Compiled patterns, and searches that answer to the limits.
//!
//! A search takes at most the length of the text times the *weight* of the pattern, and cannot be interrupted. So one that
//! might be long runs on a thread of its own, which a limit can leave behind.

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use regex_automata::meta::Regex;
use regex_automata::{Input, PatternID};
use regex_syntax::hir::{Hir, HirKind};

use crate::library::{Engine, Fault, memory};

/// The most bytes in a pattern.
const LONGEST: usize = 64 << 10;
/// The most groups. A slow search keeps all of them for each of its states.
const MOST_GROUPS: usize = 200;
/// The most bytes that one may take when it is compiled, and that all those in a cache may.
const LARGEST: usize = 8 << 20;
/// How many a cache holds.
const MOST_CACHED: usize = 64;
/// The largest product of length and weight that is sure to be over within a moment.
const QUICK: usize = 1 << 24;

/// Where a match is, and each of its groups.
pub type Groups = [Option<Range<usize>>];

/// What is done with each match.
pub type Visit<'a, E> = dyn FnMut(&mut E, &Groups) -> Result<(), Fault> + 'a;

/// The patterns that an engine has compiled lately.
#[derive(Default)]
pub struct Patterns(foldhash::HashMap<Box<str>, Pattern>);

/// A compiled pattern.
#[derive(Clone)]
pub struct Pattern {
    regex: Arc<Regex>,
    /// At how many places in itself it can be at once.
    weight: usize,
}

impl Pattern {
    pub fn compile<E: Engine>(engine: &mut E, text: &str) -> Result<Self, Fault> {
        engine.work(text.len())?;
        if let Some(known) = engine.host().patterns.0.get(text) {
            return Ok(known.clone());
        }
        let pattern = Self::new(text)?;
        engine.work(pattern.regex.memory_usage())?;
        let cache = &mut engine.host().patterns.0;
        if cache.len() == MOST_CACHED || cache.values().map(|it| it.regex.memory_usage()).sum::<usize>() > LARGEST {
            cache.clear();
        }
        cache.insert(text.into(), pattern.clone());
        Ok(pattern)
    }

    fn new(text: &str) -> Result<Self, Fault> {
        let too_large = || Fault::new("Bad pattern: it is too large.").with_help("lower the counts in its {n,m}");
        if text.len() > LONGEST {
            return Err(Fault::new(format!("Bad pattern: it is longer than {LONGEST} bytes.")));
        }
        memory::probe(memory::HEADROOM)?;
        let tree = regex_syntax::ParserBuilder::new().nest_limit(100).build().parse(text).map_err(|error| {
            let (offset, cause) = match &error {
                regex_syntax::Error::Parse(error) => (error.span().start.offset, error.kind().to_string()),
                regex_syntax::Error::Translate(error) => (error.span().start.offset, error.kind().to_string()),
                other => (0, other.to_string()),
            };
            Fault::new(format!("Bad pattern at character {}: {cause}.", text[..offset].chars().count() + 1))
        })?;
        if tree.properties().explicit_captures_len() > MOST_GROUPS {
            return Err(Fault::new(format!("Bad pattern: it has more than {MOST_GROUPS} groups.")));
        }
        let settings = Regex::config().nfa_size_limit(Some(LARGEST));
        let build = || Regex::builder().configure(settings).build_from_hir(&tree).map_err(|_| too_large());
        Ok(Self { regex: Arc::new(crate::source::with_stack_room(build)??), weight: weight(&tree) })
    }

    /// The index of the group that has this name or number.
    pub fn group(&self, name: &str) -> Option<usize> {
        let numbered = name.parse().ok().filter(|index| *index < self.regex.captures_len());
        numbered.or_else(|| self.regex.group_info().to_index(PatternID::ZERO, name))
    }

    /// Hands `each` the groups of each match, for as long as it gives `true`.
    fn scan(&self, text: &str, most: usize, mut each: impl FnMut(&Groups) -> bool) {
        let (mut searcher, mut captures) =
            (regex_automata::util::iter::Searcher::new(Input::new(text)), self.regex.create_captures());
        let mut groups = Vec::new();
        for _ in 0..most {
            let found = searcher.advance(|input| {
                self.regex.search_captures(input, &mut captures);
                Ok(captures.get_match())
            });
            groups.clear();
            groups.extend(captures.iter().map(|span| Some(span?.range())));
            if found.is_none() || !each(&groups) {
                break;
            }
        }
    }

    /// Visits the first `most` matches.
    pub fn search<E: Engine>(
        &self,
        engine: &mut E,
        text: &str,
        most: usize,
        visit: &mut Visit<'_, E>,
    ) -> Result<(), Fault> {
        let bound = text.len().saturating_mul(self.weight);
        engine.work(text.len() + bound / 64)?;
        let mut visit = |engine: &mut E, groups: &Groups| {
            engine.work(groups.len()).and_then(|()| engine.poll()).and_then(|()| visit(engine, groups))
        };
        if bound <= engine.scale().pick(QUICK, 256) {
            let mut result = Ok(());
            self.scan(text, most, |groups| visit(engine, groups).map_err(|fault| result = Err(fault)).is_ok());
            return result;
        }
        memory::probe(text.len())?;
        let ((sender, batches), pattern, text) = (mpsc::sync_channel(2), self.clone(), text.to_owned());
        let search = move || {
            let (mut batch, mut sent) = (Vec::new(), std::time::Instant::now());
            pattern.scan(&text, most, |groups| {
                batch.extend_from_slice(groups);
                // Only by sending does it learn that nobody waits any more.
                if batch.len() < 4096 && sent.elapsed() < Duration::from_millis(5) {
                    return true;
                }
                sent = std::time::Instant::now();
                sender.send(std::mem::take(&mut batch)).is_ok()
            });
            _ = sender.send(batch);
        };
        std::thread::Builder::new().name("weft-regex".into()).spawn(search).map_err(|_| Fault::out_of_memory())?;
        loop {
            match batches.recv_timeout(Duration::from_millis(5)) {
                Ok(batch) => batch.chunks(self.regex.captures_len()).try_for_each(|groups| visit(engine, groups))?,
                Err(RecvTimeoutError::Timeout) => engine.poll()?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }
}

fn weight(tree: &Hir) -> usize {
    let inner = tree.kind().subs().iter().map(weight).fold(1, usize::saturating_add);
    match tree.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(it) => inner.saturating_mul(it.max.unwrap_or(it.min).max(1) as usize),
        _ => inner,
    }
}
