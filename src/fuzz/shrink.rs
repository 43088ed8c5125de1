//! Cuts a program down while it still shows a fault.
//!
//! It works on the text, so it serves every language and any file. Most cuts give a program that is refused or never
//! ends; the caller's test turns those down like any other that does not show the fault.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::HashSet;
use foldhash::quality::FixedState;

use super::program::Program;
use super::syntax::{Node, descendants, extent, is_number, is_value, is_word, lay_out, nodes, statements};
use crate::lang::Language;
use crate::source::descend;

/// The longest run of tokens that is cut at once, apart from whole statements.
const MAX_RUN: usize = 4;

/// The words and operators that ask whether a value is true.
const TESTS: [&str; 13] = ["if", "while", "for", "and", "or", "not", "!", "&&", "||", "?", "when", "unless", "cond"];

/// Proposes edits among nodes that stand side by side.
type Pass = fn(&mut Proposals<'_>, &[Node]);

/// From coarse to fine.
const PASSES: [Pass; 10] = [
    cut_statements,
    lower_numbers,
    lift_bodies,
    unwrap_brackets,
    print_parts,
    inline_names,
    simplify_values,
    cut_tokens,
    cut_parameters,
    shorten_names,
];
/// The fine passes take time and memory by the square of the length, so a longer text gets only the first two.
const MAX_FINE_BYTES: usize = 16 << 10;

/// The simplest program found for which `shows_fault` holds, given one for which it does. It stops at a `None`.
pub fn shrink(mut program: Program, mut shows_fault: impl FnMut(&Program) -> Option<bool>) -> Program {
    let (language, hasher) = (program.language, FixedState::default());
    let mut tried = HashSet::default();
    let mut test = |candidate: Program| Some(tried.insert(hasher.hash_one(&candidate)) && shows_fault(&candidate)?);
    loop {
        let before = program.clone();
        for (rank, pass) in PASSES.into_iter().enumerate() {
            if rank >= 2 && program.main.len() > MAX_FINE_BYTES {
                break;
            }
            let rest = program.clone();
            let main = run(pass, language, &mut program.main, |main| test(Program { main, ..rest.clone() }));
            let rest = program.clone();
            let module = run(pass, language, &mut program.module, |module| test(Program { module, ..rest.clone() }));
            if main.and(module).is_none() {
                return program;
            }
        }
        if program == before {
            return program;
        }
    }
}

/// The operators, keywords and kinds of literal in a program, but for those that any program needs. Once programs are
/// shrunk, those that show one bug tend to share theirs.
pub fn features(program: &Program) -> BTreeSet<String> {
    let tree = nodes(&program.main, program.language);
    let feature = |spelling: &str| match spelling {
        "print" | "write" | "var" | "else" | ";" | "," | "=" => None,
        _ if TESTS.contains(&spelling) => Some("test".into()),
        "true" | "false" => Some("boolean".into()),
        _ if spelling.starts_with(['(', '{']) => None,
        _ if spelling.starts_with('[') => Some("list".into()),
        _ if spelling.starts_with('"') => Some("string".into()),
        _ if is_number(spelling) => spelling.contains('.').then(|| "fraction".into()),
        _ if is_word(spelling) && (spelling.len() == 1 || spelling.ends_with(|c: char| c.is_ascii_digit())) => None,
        _ => Some(spelling.into()),
    };
    descendants(&tree).filter_map(|node| feature(node.spelling(&program.main))).collect()
}

/// Tries each of a pass's edits. After one that works, it goes on from the same place in the new list.
fn run(pass: Pass, language: Language, text: &mut String, mut test: impl FnMut(String) -> Option<bool>) -> Option<()> {
    let mut next = 0;
    'shrunk: loop {
        let mut proposals = Proposals { text, language, edits: Vec::new() };
        proposals.run_pass(pass, &nodes(text, language));
        for (range, new) in proposals.edits.into_iter().skip(next) {
            let candidate = lay_out(&[&text[..range.start], &new, &text[range.end..]].concat());
            if size(&candidate) < size(text) && test(candidate.clone())? {
                *text = candidate;
                continue 'shrunk;
            }
            next += 1;
        }
        return Some(());
    }
}

/// Every step makes this smaller, so shrinking ends.
fn size(text: &str) -> (usize, usize, &str) {
    (text.bytes().filter(|byte| !byte.is_ascii_whitespace()).count(), text.lines().count(), text)
}

/// Changes that may make a text simpler, each to be tried alone.
struct Proposals<'a> {
    text: &'a str,
    language: Language,
    edits: Vec<(Range<usize>, Cow<'a, str>)>,
}

impl<'a> Proposals<'a> {
    fn run_pass(&mut self, pass: Pass, siblings: &[Node]) {
        pass(self, siblings);
        for children in siblings.iter().filter_map(|node| node.children.as_ref()) {
            descend(|| self.run_pass(pass, children));
        }
    }

    fn replace(&mut self, range: Range<usize>, replacement: impl Into<Cow<'a, str>>) {
        self.edits.push((range, replacement.into()));
    }

    /// Proposes one edit that puts the same text in place of several nodes, which are in order and apart.
    fn replace_each<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>, replacement: &str) {
        let (mut edited, mut copied) = (String::new(), 0);
        for node in nodes {
            edited.extend([&self.text[copied..node.range.start], replacement]);
            copied = node.range.end;
        }
        self.replace(0..copied, edited);
    }

    /// Whether these nodes are the whole text.
    fn is_whole(&self, siblings: &[Node]) -> bool {
        siblings.first().is_some_and(|first| self.text[..first.range.start].trim().is_empty())
    }

    fn spelling(&self, node: &Node) -> &'a str {
        node.spelling(self.text)
    }
}

/// Cuts all the statements, then halves of them, and so on; from the end, since later ones use earlier ones.
fn cut_statements(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    let statements = statements(proposals.text, siblings);
    for count in std::iter::successors(Some(statements.len()), |count| Some(count / 2)).take_while(|count| *count > 0) {
        for run in statements.rchunks(count) {
            proposals.replace(extent(run[0]).start..extent(run[run.len() - 1]).end, "");
        }
    }
}

/// Makes a number that may be a size or a count smaller, and so the later tries quicker.
fn lower_numbers(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    for node in siblings {
        if let Ok(number @ 10..) = proposals.spelling(node).parse::<u32>() {
            [number / 10, number / 2]
                .into_iter()
                .for_each(|less| proposals.replace(node.range.clone(), less.to_string()));
        }
    }
}

/// Puts the body of a function or a method in place of its declaration and all after that, which may only have called it.
fn lift_bodies(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    for statement in statements(proposals.text, siblings) {
        for node in descendants(statement) {
            if let (Some(body @ [_, ..]), true) = (node.children.as_deref(), proposals.spelling(node).starts_with('{'))
            {
                let (place, body) = (extent(statement).start..extent(siblings).end, &proposals.text[extent(body)]);
                proposals.replace(place.clone(), body);
                if body.contains("return ") {
                    proposals.replace(place, body.replace("return ", "print "));
                }
            }
        }
    }
}

/// Puts what is in brackets, or one part of it, in place of the brackets, their call or their whole statement.
fn unwrap_brackets(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    for statement in statements(proposals.text, siblings) {
        for (index, node) in statement.iter().enumerate() {
            let Some(children) = node.children.as_deref().filter(|children| !children.is_empty()) else { continue };
            let mut parts = vec![&proposals.text[extent(children)]];
            proposals.replace(extent(statement), parts[0]);
            parts.extend(
                children
                    .iter()
                    .filter(|child| is_value(proposals.spelling(child)))
                    .map(|child| proposals.spelling(child)),
            );
            for part in parts {
                proposals.replace(extent(&statement[index.saturating_sub(1)..=index]), part);
                proposals.replace(node.range.clone(), part);
            }
        }
    }
}

/// Prints an expression in place of its statement and those after it, which may only have carried its value along.
fn print_parts(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    let [before, after] = if proposals.language.is_scheme() { ["(write ", ")"] } else { ["print(", ");"] };
    for statement in statements(proposals.text, siblings) {
        for node in descendants(statement).filter(|node| node.children.is_some()) {
            let part = proposals.spelling(node);
            proposals.replace(extent(statement).start..extent(siblings).end, [before, part, after].concat());
        }
    }
}

/// Drops a declaration whose value is one node, and writes that wherever the name stands after it.
fn inline_names(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    for statement in statements(proposals.text, siblings) {
        let (name, value) = match statement {
            [_, name, sign, value] | [_, name, sign, value, _] if proposals.spelling(sign) == "=" => (name, value),
            [Node { children: Some(parts), .. }] if parts.len() == 3 && proposals.spelling(&parts[0]) == "define" => {
                (&parts[1], &parts[2])
            }
            _ => continue,
        };
        let Range { start, end: mut copied } = extent(statement);
        let mut rest = String::new();
        for node in descendants(siblings).filter(|node| proposals.spelling(node) == proposals.spelling(name)) {
            if node.range.start >= copied {
                rest.extend([&proposals.text[copied..node.range.start], proposals.spelling(value)]);
                copied = node.range.end;
            }
        }
        proposals.replace(start..copied, rest);
    }
}

/// Puts a small literal in place of a name, a literal, a bracket or a call.
fn simplify_values(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    for (index, node) in siblings.iter().enumerate() {
        let spelling = proposals.spelling(node);
        if spelling.starts_with('"') {
            proposals.replace(node.range.clone(), "\"a\"");
            proposals
                .replace(node.range.start + spelling.floor_char_boundary(spelling.len() / 2)..node.range.end, "\"");
        }
        let first = if node.children.is_some() { index.saturating_sub(MAX_RUN - 1) } else { index };
        for run in (first..=index).map(|first| &siblings[first..=index]) {
            if is_value(proposals.spelling(&run[0])) {
                ["0", "1"].into_iter().for_each(|literal| proposals.replace(extent(run), literal));
            }
        }
    }
}

/// Cuts short runs of tokens, such as an operator and its operand, and joins lines that break a statement.
fn cut_tokens(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    let text = proposals.text;
    for statement in statements(proposals.text, siblings) {
        for Range { start, end } in (1..=MAX_RUN).rev().flat_map(|length| statement.windows(length)).map(extent) {
            let needs_no_space = text[end..].starts_with([';', ',', ')']);
            proposals.replace(if needs_no_space { text[..start].trim_end_matches(' ').len() } else { start }..end, "");
        }
    }
    for gap in siblings.windows(2).map(|pair| pair[0].range.end..pair[1].range.start) {
        if !text[..gap.start].ends_with([';', ',', ')', '}']) && text[gap.clone()].contains('\n') {
            proposals.replace(gap, " ");
        }
    }
}

/// Empties all the lists of parameters and arguments of one length, since one alone would not match the others.
fn cut_parameters(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    if proposals.language.is_scheme() || !proposals.is_whole(siblings) {
        return;
    }
    let (text, mut by_length) = (proposals.text, BTreeMap::<usize, Vec<&Node>>::new());
    for node in descendants(siblings).filter(|node| node.spelling(text).starts_with('(')) {
        let callee = text[..node.range.start].rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
        let items = node.children.as_deref().unwrap_or_default();
        if callee.is_some_and(|name| !name.is_empty() && name != "print") && !items.is_empty() {
            let lists = by_length.entry(statements(text, items).len()).or_default();
            lists.extend(lists.last().is_none_or(|outer| outer.range.end <= node.range.start).then_some(node));
        }
    }
    by_length.into_values().for_each(|lists| proposals.replace_each(lists, "()"));
}

/// Gives each name that does not matter a single letter, so that those that do stand out.
fn shorten_names(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    if !proposals.is_whole(siblings) {
        return;
    }
    let mut uses = BTreeMap::<&str, Vec<&Node>>::new();
    for node in descendants(siblings).filter(|node| is_word(proposals.spelling(node))) {
        uses.entry(proposals.spelling(node)).or_default().push(node);
    }
    for (name, nodes) in &uses {
        let mut letters = name.chars().take(1).chain('a'..='z').map(String::from);
        if let Some(letter) = letters.find(|letter| !uses.contains_key(&**letter)) {
            proposals.replace_each(nodes.iter().copied(), &letter);
        }
    }
}
