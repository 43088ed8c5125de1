//! Reads the table of superinstructions, for `build.rs` and for the fuzzer.

use std::collections::{BTreeMap, BTreeSet};

/// Every sequence of steps that the table stands for, whatever this build has. Its own first lines give its syntax.
pub fn fusion_table() -> BTreeSet<Vec<String>> {
    let mut sets: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    let mut fusions = BTreeSet::new();
    let lines = include_str!("fusions.txt").lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    for line in lines.filter(|line| !line.is_empty()) {
        let members = |word: &str| members(word, &sets);
        if let Some((name, words)) = line.split_once(" = ") {
            let steps = words.split_whitespace().flat_map(members).collect();
            sets.insert(name, steps);
        } else {
            fusions.extend(line.split_whitespace().map(members).fold(vec![Vec::new()], |starts, steps| {
                let longer =
                    |start: &Vec<String>, step: &String| [start.as_slice(), std::slice::from_ref(step)].concat();
                starts.iter().flat_map(|start| steps.iter().map(move |step| longer(start, step))).collect()
            }));
        }
    }
    fusions
}

/// The steps that a word stands for: a set's, or its own with each `{a|b}` expanded, innermost first.
fn members(word: &str, sets: &BTreeMap<&str, Vec<String>>) -> Vec<String> {
    let Some((before, (choices, after))) = word.rsplit_once('{').and_then(|(a, b)| Some((a, b.split_once('}')?)))
    else {
        return sets.get(word).cloned().unwrap_or_else(|| vec![word.to_owned()]);
    };
    choices.split('|').flat_map(|choice| members(&format!("{before}{choice}{after}"), sets)).collect()
}
