//! Cuts a program down while it still shows a fault.
//!
//! It works on the text, so it serves every language and any file. Most cuts give a program that is refused or never
//! ends; the caller's test turns those down like any other that does not show the fault.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashSet;

use super::program::Program;
use super::syntax::{Node, lay_out, nodes};
use crate::lang::Language;
use crate::source::descend;

/// The longest run of tokens that is cut at once, apart from whole statements.
const MAX_RUN: usize = 4;

/// Proposes edits among nodes that stand side by side.
type Pass = fn(&mut Proposals<'_>, &[Node]);

/// From coarse to fine.
const PASSES: [Pass; 6] = [cut_statements, unwrap_brackets, print_parts, inline_names, simplify_values, cut_tokens];

/// The simplest program found for which `shows_fault` holds, given one for which it does.
pub fn shrink(mut program: Program, mut shows_fault: impl FnMut(&Program) -> bool) -> Program {
    let language = program.language;
    let mut tried = HashSet::default();
    let mut test = |main: &str, module: &str| {
        let candidate = Program { language, main: main.into(), module: module.into() };
        tried.insert(candidate.clone()) && shows_fault(&candidate)
    };
    loop {
        let before = program.clone();
        for pass in PASSES {
            program.main = run(pass, language, program.main, |main| test(main, &program.module));
            program.module = run(pass, language, program.module, |module| test(&program.main, module));
        }
        if program == before {
            return program;
        }
    }
}

/// Tries each of a pass's edits. After one that works, it goes on from the same place in the new list.
fn run(pass: Pass, language: Language, mut text: String, mut test: impl FnMut(&str) -> bool) -> String {
    let mut next = 0;
    loop {
        let mut proposals = Proposals { text: &text, language, edits: Vec::new() };
        proposals.gather(pass, &nodes(&text));
        let apply = |(range, new): (Range<usize>, Cow<str>)| {
            lay_out(&[&text[..range.start], &new, &text[range.end..]].concat())
        };
        let works = |(_, candidate): &(usize, String)| size(candidate) < size(&text) && test(candidate);
        let found = (next..).zip(proposals.edits.into_iter().skip(next).map(apply)).find(works);
        let Some(found) = found else { return text };
        (next, text) = found;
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
    fn gather(&mut self, pass: Pass, siblings: &[Node]) {
        pass(self, siblings);
        for children in siblings.iter().filter_map(|node| node.children.as_ref()) {
            descend(|| self.gather(pass, children));
        }
    }

    fn replace(&mut self, range: Range<usize>, replacement: impl Into<Cow<'a, str>>) {
        self.edits.push((range, replacement.into()));
    }

    fn spelling(&self, node: &Node) -> &'a str {
        &self.text[node.range.clone()]
    }

    fn is_value(&self, node: &Node) -> bool {
        self.spelling(node).starts_with(|c: char| c.is_alphanumeric() || matches!(c, '"' | '(' | '['))
    }

    /// Splits nodes after each `;` and `,` and at each line break.
    fn statements<'n>(&self, siblings: &'n [Node]) -> Vec<&'n [Node]> {
        let ends = |left: &Node, right: &Node| {
            matches!(self.spelling(left), ";" | ",") || self.text[left.range.end..right.range.start].contains('\n')
        };
        siblings.chunk_by(|left, right| !ends(left, right)).collect()
    }
}

fn extent(nodes: &[Node]) -> Range<usize> {
    nodes[0].range.start..nodes[nodes.len() - 1].range.end
}

/// The nodes and all within them, in the order of the text.
fn descendants(siblings: &[Node]) -> impl Iterator<Item = &Node> {
    let mut pending: Vec<&Node> = siblings.iter().rev().collect();
    std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children.iter().flatten().rev())))
}

/// Cuts all the statements, then halves of them, and so on; from the end, since later ones use earlier ones.
fn cut_statements(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    let statements = proposals.statements(siblings);
    for count in std::iter::successors(Some(statements.len()), |count| Some(count / 2)).take_while(|count| *count > 0) {
        for run in statements.rchunks(count) {
            proposals.replace(extent(run[0]).start..extent(run[run.len() - 1]).end, "");
        }
    }
}

/// Puts what is in brackets, or one part of it, in place of the brackets, their call or their whole statement.
fn unwrap_brackets(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    for statement in proposals.statements(siblings) {
        for (index, node) in statement.iter().enumerate() {
            let Some(children) = node.children.as_deref().filter(|children| !children.is_empty()) else { continue };
            let mut parts = vec![&proposals.text[extent(children)]];
            proposals.replace(extent(statement), parts[0]);
            parts.extend(
                children.iter().filter(|child| proposals.is_value(child)).map(|child| proposals.spelling(child)),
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
    let [before, after] = if proposals.language == Language::Scheme { ["(write ", ")"] } else { ["print(", ");"] };
    for statement in proposals.statements(siblings) {
        for node in descendants(statement).filter(|node| node.children.is_some()) {
            let part = proposals.spelling(node);
            proposals.replace(extent(statement).start..extent(siblings).end, [before, part, after].concat());
        }
    }
}

/// Drops a declaration whose value is one node, and writes that wherever the name stands after it.
fn inline_names(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    for statement in proposals.statements(siblings) {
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
            if proposals.is_value(&run[0]) {
                ["0", "1"].into_iter().for_each(|literal| proposals.replace(extent(run), literal));
            }
        }
    }
}

/// Cuts short runs of tokens, such as an operator and its operand, and joins lines that were broken after an operator.
fn cut_tokens(proposals: &mut Proposals<'_>, siblings: &[Node]) {
    let text = proposals.text;
    for statement in proposals.statements(siblings) {
        for Range { start, end } in (1..=MAX_RUN).rev().flat_map(|length| statement.windows(length)).map(extent) {
            let needs_no_space = text[end..].starts_with([';', ',', ')']);
            proposals.replace(if needs_no_space { text[..start].trim_end_matches(' ').len() } else { start }..end, "");
        }
    }
    for gap in siblings.windows(2).map(|pair| pair[0].range.end..pair[1].range.start) {
        if text[..gap.start].ends_with(['+', '-', '*', '<', '>', '=']) && text[gap.clone()].contains('\n') {
            proposals.replace(gap, " ");
        }
    }
}
