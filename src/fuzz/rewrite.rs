//! Rewrites a program's text in ways that must not change its output.
//!
//! Both engines share the front ends and the built-ins, so comparing them says nothing about those. But a rewritten program
//! takes other paths through both. Some rules also make a small program large, with wide frames, long jumps or deep calls.
//!
//! The rules are in `rewrites/`. Each starts a line with its kind and perhaps `[LANGUAGES]`, and goes on over indented lines.
//!
//! | Kind | Meaning |
//! |---|---|
//! | `replace PATTERN ==> TEMPLATE` | The parts that the holes match are rewritten too. |
//! | `expand PATTERN ==> TEMPLATE` | The whole result is rewritten again. |
//! | `grow LEAST MOST PATTERN ==> TEMPLATE` | Like `replace`, with a size. The pattern `start` is the start of the program. |
//! | `or PATTERN ==> TEMPLATE` | A further case of the rule above. |
//! | `keep PATTERN` | What this matches is never rewritten. |
//! | `define NAME TEXT` | Goes before a program that comes to mention the name. It may use earlier definitions. |
//! | `class NAME WORDS` | A class of tokens. |
//!
//! In a pattern, `$A` is a token or a bracket, `$A_class` is one of a class, and `$$A` is one or more, short of a `;` or `,`.
//! A leading `^` is the start of a statement. In a template, `$U` is a fresh number, `$N` is the size, and what stands
//! between `<<` and `>>` is written that many times, with `$I` counting.

use std::fmt::Write;
use std::sync::OnceLock;

use super::choices::{Choices, scramble};
use super::grammar::{for_language, is_blank_or_comment};
use super::program::Program;
use super::syntax::{Node, extent, is_number, is_value, is_word, nodes};
use crate::lang::Language;
use crate::source::descend;

/// How many times one program is expanded. Each expansion may nest it deeper.
const MAX_EXPANSIONS: u32 = 600;
/// The sizes of all the places where a program grows add up to about this.
const MAX_GROWTH: u32 = 3000;

/// The binary operators of the C-like languages, from the loosest to the tightest.
const LADDER: [&str; 10] = ["or ||", "and &&", "== !=", "< <= > >=", "|", "^", "&", "<< >> >>>", "+ -", "* / %"];

/// The program as the rules that `seed` picks rewrite it. Only if it `may_grow` is one of them a rule that makes it large.
pub fn rewrite(program: &Program, seed: u32, may_grow: bool) -> Program {
    let (book, mut choices) = (Book::of(program.language), Choices::for_case(seed.into(), 0));
    let growers = Vec::from_iter(book.rules.iter().filter(|rule| matches!(rule.kind, Kind::Grow(..))));
    let grower = (may_grow && choices.below(2) == 0).then(|| growers[choices.index(growers.len())]);
    let size =
        if let Some(&Rule { kind: Kind::Grow(least, most), .. }) = grower { choices.size(least, most) } else { 0 };
    let rarity = choices.between(1, 4);
    let is_picked = |rule: &&Rule| match rule.kind {
        Kind::Keep => true,
        Kind::Grow(..) => false,
        Kind::Replace | Kind::Expand => choices.below(rarity) == 0,
    };
    let picked = Vec::from_iter(book.rules.iter().filter(is_picked));
    let (keepers, others): (Vec<_>, Vec<_>) = picked.into_iter().partition(|rule| rule.kind == Kind::Keep);
    let mut rewriter = Rewriter {
        book,
        rules: keepers.into_iter().chain(grower).chain(others).collect(),
        drops_parentheses: !program.language.is_scheme() && choices.below(rarity) == 0,
        seed,
        size,
        growth: 0,
        expansions: 0,
        fresh: 0,
    };
    let start = grower.iter().flat_map(|rule| &rule.cases).filter(|case| case.pattern == "start");
    let mut main: String = start.map(|case| rewriter.fill(case.template, &[]) + "\n").collect();
    main += &rewriter.text(&program.main);
    for (name, definition) in book.definitions.iter().rev() {
        if main.contains(name) {
            main.insert_str(0, &format!("{definition}\n"));
        }
    }
    Program { main, rewrite: None, ..program.clone() }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Replace,
    Expand,
    Grow(u32, u32),
    Keep,
}

struct Rule {
    kind: Kind,
    cases: Vec<Case>,
}

struct Case {
    pattern: &'static str,
    nodes: Vec<Node>,
    starts_statement: bool,
    template: &'static str,
}

/// The rules for one language.
#[derive(Default)]
struct Book {
    language: Language,
    rules: Vec<Rule>,
    definitions: Vec<(&'static str, &'static str)>,
    classes: Vec<(&'static str, Vec<&'static str>)>,
}

/// What each hole has matched, by its letter.
type Bindings<'n> = Vec<(u8, &'n [Node])>;

impl Book {
    fn of(language: Language) -> &'static Self {
        static BOOKS: OnceLock<Vec<Book>> = OnceLock::new();
        let books = BOOKS.get_or_init(|| Language::all().map(Self::read).collect());
        books.iter().find(|book| book.language == language).expect("every language has a book")
    }

    /// The files are part of the source, so a mistake in one is a panic.
    fn read(language: Language) -> Self {
        let mut rest: &str = match language {
            Language::Scheme | Language::R7rs => include_str!("rewrites/scheme.txt"),
            _ => include_str!("rewrites/curly.txt"),
        };
        let mut book = Self { language, ..Self::default() };
        while !rest.is_empty() {
            let mut line_starts = rest.match_indices('\n').map(|(index, _)| index + 1);
            let entry;
            (entry, rest) = rest.split_at(line_starts.find(|at| !rest[*at..].starts_with(' ')).unwrap_or(rest.len()));
            if !is_blank_or_comment(entry) {
                let (kind, entry) = first_word(entry);
                for_language(entry, language).into_iter().for_each(|entry| book.add(kind, entry.trim()));
            }
        }
        book
    }

    fn add(&mut self, kind: &str, entry: &'static str) {
        let (word, rest) = first_word(entry);
        let (kind, entry) = match kind {
            "define" => return self.definitions.push((word, rest)),
            "class" => return self.classes.push((word, rest.split_whitespace().collect())),
            "or" => (None, entry),
            "keep" => (Some(Kind::Keep), entry),
            "replace" => (Some(Kind::Replace), entry),
            "expand" => (Some(Kind::Expand), entry),
            "grow" => {
                let (most, rest) = first_word(rest);
                let [least, most] = [word, most].map(|size| size.parse().expect("a size is a number"));
                (Some(Kind::Grow(least, most)), rest)
            }
            _ => panic!("unknown kind of rule '{kind}'"),
        };
        let (whole, template) = entry.split_once("==>").unwrap_or((entry, ""));
        let pattern = whole.trim_start_matches('^').trim();
        let (nodes, starts_statement) = (nodes(pattern, self.language), whole.starts_with('^'));
        self.rules.extend(kind.map(|kind| Rule { kind, cases: Vec::new() }));
        let rule = self.rules.last_mut().expect("'or' follows a rule");
        rule.cases.push(Case { pattern, nodes, starts_statement, template: template.trim() });
    }

    fn is_in_class(&self, spelling: &str, class: &str) -> bool {
        match class {
            "" => true,
            "value" => is_value(spelling),
            "name" => is_word(spelling),
            "number" => is_number(spelling),
            "whole" => spelling.bytes().all(|byte| byte.is_ascii_digit()),
            "decimal" => is_number(spelling) && spelling.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.')),
            "string" => spelling.starts_with('"'),
            "parens" => spelling.starts_with('('),
            "list" => spelling.starts_with('['),
            "block" => spelling.starts_with('{'),
            _ => self.classes.iter().find(|(name, _)| *name == class).expect("a known class").1.contains(&spelling),
        }
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

/// One attempt to match a pattern with a text.
struct Matcher<'a> {
    book: &'static Book,
    pattern: &'static str,
    text: &'a str,
    bindings: Bindings<'a>,
}

impl<'a> Matcher<'a> {
    /// Matches the first of `found`, or if `wholly` all of them, and gives those that are left.
    fn all(&mut self, wanted: &[Node], found: &'a [Node], wholly: bool) -> Option<&'a [Node]> {
        let Some((first, later)) = wanted.split_first() else { return (!wholly || found.is_empty()).then_some(found) };
        let Some(hole) = first.spelling(self.pattern).strip_prefix("$$") else {
            return if self.one(first, found.get(..1)?) { self.all(later, &found[1..], wholly) } else { None };
        };
        let longest = found.iter().take_while(|node| !matches!(node.spelling(self.text), ";" | ",")).count();
        let bound = self.bindings.len();
        (1..=longest).rev().find_map(|length| {
            self.bindings.truncate(bound);
            self.bindings.push((hole.as_bytes()[0], &found[..length]));
            self.all(later, &found[length..], wholly)
        })
    }

    fn one(&mut self, wanted: &Node, found: &'a [Node]) -> bool {
        let (spelling, other) = (wanted.spelling(self.pattern), found[0].spelling(self.text));
        match (&wanted.children, &found[0].children, spelling.strip_prefix('$')) {
            (None, _, Some(hole)) => {
                self.bindings.push((hole.as_bytes()[0], found));
                self.book.is_in_class(other, hole.get(2..).unwrap_or_default())
            }
            (Some(wanted), Some(found), _) => {
                opening(spelling) == opening(other) && self.all(wanted, found, true).is_some()
            }
            _ => spelling == other,
        }
    }
}

/// The opening bracket, with any marks before it.
fn opening(spelling: &str) -> &str {
    spelling.split_inclusive(['(', '[', '{']).next().unwrap_or_default()
}

struct Rewriter {
    book: &'static Book,
    rules: Vec<&'static Rule>,
    drops_parentheses: bool,
    seed: u32,
    size: u32,
    growth: u32,
    expansions: u32,
    fresh: u32,
}

impl Rewriter {
    fn text(&mut self, text: &str) -> String {
        self.run(text, &nodes(text, self.book.language), false) + "\n"
    }

    /// Rewrites nodes that stand side by side, and keeps the space between them.
    fn run(&mut self, text: &str, siblings: &[Node], in_parentheses: bool) -> String {
        let (mut written, mut index) = (String::new(), 0);
        while let Some(node) = siblings.get(index) {
            written +=
                &text[index.checked_sub(1).map_or(node.range.start, |last| siblings[last].range.end)..node.range.start];
            if in_parentheses && self.drops_parentheses && is_redundant(text, siblings, index) {
                written += &descend(|| self.run(text, node.children.as_deref().unwrap_or_default(), true));
            } else if let Some((replacement, length)) = descend(|| self.apply_rule(text, siblings, index)) {
                written += &replacement;
                index += length - 1;
            } else if let Some(children @ [_, ..]) = node.children.as_deref()
                && node.spelling(text).starts_with(['(', '[', '{'])
            {
                let inside = descend(|| self.run(text, children, node.spelling(text).starts_with('(')));
                let (outer, inner) = (&node.range, extent(children));
                written.extend([&text[outer.start..inner.start], &inside, &text[inner.end..outer.end]]);
            } else {
                written += node.spelling(text);
            }
            index += 1;
        }
        written
    }

    /// What the first rule that matches here makes of it, and how many nodes that stands for.
    fn apply_rule(&mut self, text: &str, siblings: &[Node], index: usize) -> Option<(String, usize)> {
        let (here, previous) = (&siblings[index..], index.checked_sub(1).map(|last| siblings[last].spelling(text)));
        if previous == Some(".") {
            return None;
        }
        let starts_statement = previous.is_none_or(|previous| previous.ends_with([';', '}']));
        let mut matcher = Matcher { book: self.book, pattern: "", text, bindings: Vec::new() };
        let usable = self.rules.iter().filter(|rule| self.may_use(rule.kind, here[0].range.start));
        let (kind, case, rest) =
            usable.flat_map(|rule| rule.cases.iter().map(|case| (rule.kind, case))).find_map(|(kind, case)| {
                matcher.pattern = case.pattern;
                matcher.bindings.clear();
                let rest = matcher.all(&case.nodes, here, false)?;
                (starts_statement || !case.starts_statement).then_some((kind, case, rest))
            })?;
        let matched = &here[..here.len() - rest.len()];
        self.growth += if matches!(kind, Kind::Grow(..)) { self.size } else { 0 };
        self.expansions += u32::from(kind == Kind::Expand);
        // A hole that takes the whole match would meet the same rule again, without end.
        let part = |(letter, nodes): (u8, &[Node])| match kind {
            Kind::Replace | Kind::Grow(..) if extent(nodes) != extent(matched) => {
                (letter, self.run(text, nodes, false))
            }
            _ => (letter, text[extent(nodes)].to_owned()),
        };
        let parts = Vec::from_iter(matcher.bindings.into_iter().map(part));
        let filled = self.fill(case.template, &parts);
        let replacement = match kind {
            Kind::Keep => text[extent(matched)].to_owned(),
            Kind::Expand => self.text(&filled).trim_end().to_owned(),
            Kind::Replace | Kind::Grow(..) => filled,
        };
        Some((replacement, matched.len()))
    }

    /// The larger the size, the fewer places grow.
    fn may_use(&self, kind: Kind, place: usize) -> bool {
        let rarity = u64::from(self.size * 16 / MAX_GROWTH).clamp(1, 4);
        match kind {
            Kind::Expand => self.expansions < MAX_EXPANSIONS,
            Kind::Grow(..) => {
                self.growth < MAX_GROWTH && scramble(u64::from(self.seed) << 32 | place as u64).is_multiple_of(rarity)
            }
            Kind::Replace | Kind::Keep => true,
        }
    }

    fn fill(&mut self, template: &str, parts: &[(u8, String)]) -> String {
        self.fresh += 1;
        let mut filled = String::new();
        let sections = template.split("<<").flat_map(|section| section.split(">>"));
        for (section, times) in sections.zip([1, self.size].into_iter().cycle()) {
            for index in 0..times {
                let mut pieces = section.split('$');
                filled.extend(pieces.next());
                for piece in pieces.filter(|piece| !piece.is_empty()) {
                    match piece.as_bytes()[0] {
                        b'I' => _ = write!(filled, "{index}"),
                        b'N' => _ = write!(filled, "{}", self.size),
                        b'U' => _ = write!(filled, "{}", self.fresh),
                        hole => filled += &parts.iter().find(|(letter, _)| *letter == hole).expect("a known hole").1,
                    }
                    filled += &piece[1..];
                }
            }
        }
        filled
    }
}

/// Whether a node is a pair of parentheses that says only what precedence does.
fn is_redundant(text: &str, siblings: &[Node], index: usize) -> bool {
    let level = |node: &Node| LADDER.iter().position(|rung| rung.split(' ').any(|it| it == node.spelling(text)));
    let is_operand = |node: &Node| level(node).is_none() && is_value(node.spelling(text));
    let node = &siblings[index];
    let Some(inside) = node.children.as_ref().filter(|_| node.spelling(text).starts_with('(')) else { return false };
    let Some(own) = inside.iter().filter_map(level).min() else { return false };
    let fits_before = match &siblings[..index] {
        [] => true,
        [.., operand, operator] => is_operand(operand) && level(operator).is_some_and(|level| level < own),
        [_] => false,
    };
    let fits_after = siblings.get(index + 1).is_none_or(|operator| level(operator).is_some_and(|level| level <= own));
    let is_plain = |node: &Node| level(node).is_some() || is_operand(node) || node.spelling(text) == ".";
    fits_before && fits_after && inside.iter().all(is_plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether some seed rewrites a text to one that ends so.
    fn may_become(language: Language, text: &str, ending: &str) -> bool {
        (0..300).any(|seed| rewrite(&Program::new(language, text), seed, false).main.trim_end().ends_with(ending))
    }

    #[test]
    fn only_spare_parentheses_are_dropped() {
        assert!(may_become(Language::Lox, "f(((a * b) - c) < (d - (e - f)));", "f(a * b - c < d - (e - f));"));
        assert!(!may_become(Language::Lox, "f(-(a * b));", "f(-a * b);"));
    }

    #[test]
    fn an_expansion_goes_on_in_its_result_but_not_in_quoted_data() {
        assert!(may_become(Language::Scheme, "(and a b '(and c d))", "(if a (if b '(and c d) #f) #f)"));
    }

    #[test]
    fn a_lone_token_is_rewritten_once() {
        assert!(may_become(Language::Decaf, "f(7);", "f(fuzz_same(7));"));
    }

    #[test]
    fn a_field_is_not_taken_for_a_variable() {
        assert!(may_become(Language::ASharp, "x += a; p.o.x += b;", "x = x + (a); p.o.x += b;"));
    }
}
