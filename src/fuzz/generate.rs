//! Writes a program by expanding a language's grammar.
//!
//! The grammars see to it that programs end and mostly succeed. This file keeps the books for them: which variables are
//! in scope, how often the present place will run, and when a phrase has grown large enough.

use std::fmt::Write;
use std::sync::OnceLock;

use super::choices::{Choices, scramble};
use super::grammar::{Access, Declaration, Flags, Grammar, Name, Piece, Rule, SortId};
use super::program::Program;
use crate::lang::Language;

/// Within this many phrases of its own sort, a phrase takes a shortest form.
const MAX_SELF_NESTING: u8 = 3;
/// So does a phrase within this many of any sort.
const MAX_NESTING: u32 = 16;
/// And so does every phrase after this many on its line,
const MAX_LINE_PHRASES: u32 = 18;
/// or this many in all.
const MAX_PHRASES: u32 = 900;
/// One of very many repeats may have this many.
const MAX_REPEAT_PHRASES: u32 = 24;
/// How many times loops may repeat one place.
const MAX_REPEATS: u32 = 72;
/// How many phrases one call may run, over all its repeats.
const MAX_CALL_COST: u32 = 2500;
/// How many rules are drawn in search of one that applies.
const DRAWS: u32 = 12;

/// Writes one program, as a phrase of the sort `start`.
pub fn generate(language: Language, start: &str, choices: &mut Choices<'_>) -> Program {
    let grammar = grammar_of(language);
    let mut writer = Writer {
        grammar,
        favourite_seed: choices.below(1 << 16).into(),
        choices,
        text: String::new(),
        variables: Vec::new(),
        place: Place { flags: 0, repeats: 1 },
        scopes: Vec::new(),
        self_nesting: vec![0; grammar.sorts.len()],
        nesting: 0,
        phrases: 0,
        line_start: 0,
        names: 0,
        index: 0,
        cost: 0,
        last_scope_cost: 0,
    };
    writer.phrase(grammar.sorts.get_index_of(start).expect("every grammar has the families' sorts"));
    Program::from_generated(language, &writer.text)
}

fn grammar_of(language: Language) -> &'static Grammar {
    macro_rules! grammar {
        ($($file:ident)+) => {{
            // The dialects of Scheme have the same files.
            static GRAMMARS: [OnceLock<Grammar>; 2] = [OnceLock::new(), OnceLock::new()];
            let read = || Grammar::read(language, &[$(include_str!(concat!("grammars/", stringify!($file), ".txt"))),+]);
            GRAMMARS[usize::from(language == Language::R7rs)].get_or_init(read)
        }};
    }
    match language {
        Language::ASharp => {
            grammar!(curly dynamic doubles lox asharp asharp_syntax asharp_library fibers kernels asharp_kernels loops shapes large)
        }
        Language::Lox => grammar!(curly dynamic doubles lox loops shapes large),
        Language::Cvm => grammar!(curly dynamic cvm kernels loops shapes large),
        Language::Decaf => grammar!(curly decaf kernels loops shapes large),
        Language::Quartz => grammar!(curly dynamic doubles quartz loops shapes large),
        Language::Scheme | Language::R7rs => {
            grammar!(scheme scheme_library scheme_control scheme_data scheme_kernels scheme_loops scheme_shapes scheme_large)
        }
    }
}

struct Variable {
    name: String,
    sort: SortId,
    assignable: bool,
    cost: u32,
}

/// What is known of the place being written.
#[derive(Clone, Copy)]
struct Place {
    flags: Flags,
    repeats: u32,
}

/// How things stood when a scope opened.
struct Scope {
    place: Place,
    variables: usize,
    cost: u32,
}

/// The names and sizes that a rule's labels stand for.
type Labels = Vec<(u8, String)>;

fn labelled_size(label: u8, labels: &Labels) -> u32 {
    let size = labels.iter().find(|(other, _)| *other == label).and_then(|(_, size)| size.parse().ok());
    size.expect("a rule picks a size before it uses it")
}

struct Writer<'a, 'bytes> {
    grammar: &'static Grammar,
    choices: &'a mut Choices<'bytes>,
    /// Picks this program's favourite rule of each sort. Many bugs need one feature several times over.
    favourite_seed: u64,
    text: String,
    variables: Vec<Variable>,
    place: Place,
    scopes: Vec<Scope>,
    self_nesting: Vec<u8>,
    nesting: u32,
    phrases: u32,
    /// How many phrases there were when this line began.
    line_start: u32,
    names: u32,
    /// How many repeats of an `each` have been written.
    index: u32,
    /// An estimate of how many phrases the program so far will run.
    cost: u32,
    last_scope_cost: u32,
}

impl Writer<'_, '_> {
    fn phrase(&mut self, sort: SortId) {
        let rule = self.choose_rule(sort);
        self.phrases += 1;
        self.cost += self.place.repeats;
        self.nesting += 1;
        self.self_nesting[sort] += 1;
        self.pieces(&rule.pieces, &mut Labels::new());
        self.self_nesting[sort] -= 1;
        self.nesting -= 1;
    }

    fn choose_rule(&mut self, id: SortId) -> &'static Rule {
        let sort = &self.grammar.sorts[id];
        let simplest = sort.simplest_rule();
        if sort.rules.len() == 1 || self.choices.is_exhausted() {
            return simplest;
        }
        let full = self.self_nesting[id] >= MAX_SELF_NESTING
            || self.nesting >= MAX_NESTING
            || self.phrases - self.line_start >= MAX_LINE_PHRASES
            || self.phrases >= MAX_PHRASES;
        for _ in 0..DRAWS {
            // The last fifth of the tickets go to the favourite.
            let mut ticket = self.choices.below(sort.weight + sort.weight / 4);
            if ticket >= sort.weight {
                ticket = (scramble(self.favourite_seed << 16 | id as u64) % u64::from(sort.weight)) as u32;
            }
            let rule = sort.rule_for(ticket);
            if (!full || rule.height <= simplest.height) && self.applies(rule) {
                return rule;
            }
        }
        simplest
    }

    fn applies(&self, rule: &Rule) -> bool {
        let Place { flags, repeats } = self.place;
        let possible = |piece: &Piece| match *piece {
            Piece::Variable(access, sort, _) => self.candidates(access, sort).next().is_some(),
            Piece::Times(times) => repeats * times <= MAX_REPEATS,
            _ => true,
        };
        flags & rule.required == rule.required && flags & rule.forbidden == 0 && rule.pieces.iter().all(possible)
    }

    /// The variables that will do, latest first.
    fn candidates(&self, access: Access, sort: SortId) -> impl Iterator<Item = &Variable> {
        let of_sort = self.variables.iter().rev().filter(move |variable| variable.sort == sort);
        of_sort
            .take(if access == Access::Last { 1 } else { usize::MAX })
            .filter(move |variable| variable.assignable || access != Access::Set)
            .filter(|variable| variable.cost.saturating_mul(self.place.repeats) <= MAX_CALL_COST)
    }

    fn pieces(&mut self, mut pieces: &[Piece], labels: &mut Labels) {
        while let Some(piece) = pieces.split_off_first() {
            let &Piece::Each(label) = piece else {
                self.piece(piece, labels);
                continue;
            };
            let length =
                pieces.iter().position(|piece| matches!(piece, Piece::End)).expect("every 'each' has an 'end'");
            let counts = (self.phrases, self.line_start);
            for index in 0..labelled_size(label, labels) {
                (self.index, self.phrases) = (index, MAX_PHRASES - MAX_REPEAT_PHRASES);
                self.line_start = self.phrases;
                self.pieces(&pieces[..length], labels);
            }
            (self.phrases, self.line_start) = counts;
            pieces = &pieces[length + 1..];
        }
    }

    fn piece(&mut self, piece: &Piece, labels: &mut Labels) {
        match *piece {
            Piece::Text(ref text) => self.write(text),
            Piece::One(ref words) => {
                let word = &words[self.choices.index(words.len())];
                self.pieces(word, labels);
            }
            Piece::Size(label, least, most) => labels.push((label, self.choices.size(least, most).to_string())),
            Piece::Turns(label, cost) => {
                let most = (cost / (self.last_scope_cost + 10)).max(8);
                labels.push((label, self.choices.size(most / 8, most).to_string()));
            }
            Piece::Below(label) => {
                let size = labelled_size(label, labels);
                let number = if self.choices.below(4) == 0 { size - 1 } else { self.choices.below(size) };
                _ = write!(self.text, "{number}");
            }
            Piece::Index(offset) => _ = write!(self.text, "{}", self.index + offset),
            Piece::Each(_) | Piece::End => panic!("an 'end' is out of place"),
            Piece::Int(least, most) => _ = write!(self.text, "{}", self.choices.between(least, most)),
            Piece::Phrases { sort, least, most, separator } => {
                for index in 0..if least == most { least } else { self.choices.between(least, most) } {
                    self.write(if index == 0 { "" } else { separator });
                    self.phrase(sort);
                }
            }
            Piece::Label(label) => {
                let name = self.labelled(label, labels);
                self.text.push_str(name);
            }
            Piece::Variable(access, sort, label) => {
                let name = self.choose_variable(access, sort);
                self.text.push_str(&name);
                labels.extend(label.map(|label| (label, name)));
            }
            Piece::Declare(declaration, ref name, sort) => {
                let name = match name {
                    Name::Label(label) => self.labelled(*label, labels).to_owned(),
                    Name::Fixed(name) => name.clone(),
                };
                let cost = if declaration == Declaration::Function { self.last_scope_cost } else { 0 };
                self.variables.push(Variable { name, sort, assignable: declaration == Declaration::Variable, cost });
            }
            Piece::Switch { on, off } => self.place.flags = self.place.flags & !off | on,
            Piece::Times(times) => self.place.repeats *= times,
            Piece::Open => {
                self.scopes.push(Scope { place: self.place, variables: self.variables.len(), cost: self.cost })
            }
            Piece::Close => {
                let scope = self.scopes.pop().expect("a rule closes only scopes that it opened");
                self.variables.truncate(scope.variables);
                self.place = scope.place;
                self.last_scope_cost = (self.cost - scope.cost) / self.place.repeats;
            }
        }
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        if text == "\n" {
            self.line_start = self.phrases;
        }
    }

    fn labelled<'l>(&mut self, label: u8, labels: &'l mut Labels) -> &'l str {
        let position = labels.iter().position(|(other, _)| *other == label).unwrap_or_else(|| {
            self.names += 1;
            labels.push((label, format!("{}{}", char::from(label.to_ascii_lowercase()), self.names)));
            labels.len() - 1
        });
        &labels[position].1
    }

    /// Leans to recent variables, so that a function uses its parameters and one variable meets itself in a phrase.
    fn choose_variable(&mut self, access: Access, sort: SortId) -> String {
        let count = self.candidates(access, sort).count();
        let position = self.choices.index(count).min(self.choices.index(count));
        let variable = self.candidates(access, sort).nth(position).expect("the rule applies");
        let (name, cost) = (variable.name.clone(), variable.cost);
        self.cost += cost * self.place.repeats;
        name
    }
}
