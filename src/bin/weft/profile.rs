//! `--profile`: the VM's samples as a flame graph and as tables.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use inferno::flamegraph;
use weft::Result;
use weft::tools::{Sample, TraceFrame};

use crate::console::cannot_write;

/// How many functions and lines are listed.
const ROWS: usize = 10;

const COLLECTOR: &str = "[collector]";

/// Writes the flame graph. Its unit is the microsecond.
pub fn save(samples: &[Sample], path: &Path) -> Result<()> {
    let fold = |sample| format!("{} {}", frames(sample).join(";"), sample.time.as_micros().max(1));
    let mut stacks: Vec<String> = samples.iter().map(fold).collect();
    if stacks.is_empty() {
        stacks.push("[too short to sample] 1".into());
    }
    let mut options = flamegraph::Options::default();
    options.title = "Where the time went".into();
    options.count_name = "microseconds".into();
    options.hash = true;
    let mut svg = Vec::new();
    flamegraph::from_lines(&mut options, stacks.iter().map(String::as_str), &mut svg)?;
    fs::write(path, svg).map_err(|error| cannot_write(path, &error))
}

/// Parses the flag's value. It must end in `.svg`, or `weft --profile script.as` would write over the script.
pub fn parse_destination(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    if is_svg { Ok(path) } else { Err("name the flame graph first, as in --profile out.svg script.as") }
}

/// Fails at once if the flame graph has no folder to go in, so that a long run is not wasted.
pub fn check_destination(path: &Path) -> Result<()> {
    path.with_file_name(".").metadata().map(drop).map_err(|error| cannot_write(path, &error))
}

/// The tables of the hottest functions and lines.
pub fn summary(samples: &[Sample]) -> String {
    let whole: Duration = samples.iter().map(|sample| sample.time).sum();
    if whole.is_zero() {
        return "The run was too short to sample.\n".into();
    }
    let (mut own, mut inclusive, mut lines) = (Tally::default(), Tally::default(), Tally::default());
    for sample in samples {
        let mut frames = frames(sample);
        own.add(frames.last().cloned(), sample.time);
        // A recursive function is on the stack several times, but the time passed only once.
        frames.sort_unstable();
        frames.dedup();
        inclusive.add(frames, sample.time);
        lines.add(sample.calls.first().map(line_of), sample.time);
    }
    let share = |time: Duration| format!("{:5.1}%", 100.0 * time.div_duration_f64(whole));
    let mut text = format!("Hottest functions, of {whole:.1?} sampled:\n    self   total\n");
    for (name, time) in own.hottest() {
        text += &format!("  {}  {}  {name}\n", share(time), share(inclusive.0[name]));
    }
    text += "Hottest lines:\n";
    for (line, time) in lines.hottest() {
        text += &format!("  {}  {line}\n", share(time));
    }
    text
}

/// Time by name.
#[derive(Default)]
struct Tally(BTreeMap<String, Duration>);

impl Tally {
    fn add(&mut self, names: impl IntoIterator<Item = String>, time: Duration) {
        names.into_iter().for_each(|name| *self.0.entry(name).or_default() += time);
    }

    fn hottest(&self) -> impl Iterator<Item = (&str, Duration)> {
        let mut rows: Vec<_> = self.0.iter().map(|(name, time)| (name.as_str(), *time)).collect();
        rows.sort_by_key(|(_, time)| std::cmp::Reverse(*time));
        rows.into_iter().take(ROWS)
    }
}

/// The names on a sample's stack, outermost first.
fn frames(sample: &Sample) -> Vec<String> {
    let cut = (sample.calls.len() == Sample::DEPTH).then(|| "[outer calls]".into());
    let collector = sample.collecting.then(|| COLLECTOR.into());
    cut.into_iter().chain(sample.calls.iter().rev().map(name_of)).chain(collector).collect()
}

/// A function and its file, without what would end a frame or a stack in inferno's input, or be no text in XML.
fn name_of(call: &TraceFrame) -> String {
    let function = call.function.as_deref().map_or("script", |name| if name.is_empty() { "<anonymous>" } else { name });
    let is_special = |char: char| char == ';' || char.is_control() || matches!(char, '\u{fffe}' | '\u{ffff}');
    format!("{function} ({})", call.source.name).replace(is_special, "\u{fffd}")
}

fn line_of(call: &TraceFrame) -> String {
    const WIDEST: usize = 80;
    let text = &call.source.text;
    let start = text.get(..call.span.start as usize).and_then(|before| before.rfind('\n')).map_or(0, |end| end + 1);
    let code = text[start..].trim_start_matches([' ', '\t']).chars().take(WIDEST).take_while(|char| *char != '\n');
    let code: String = code.map(|char| if char.is_control() { ' ' } else { char }).collect();
    format!("{}:{}  {code}", call.source.name, call.span.line)
}
