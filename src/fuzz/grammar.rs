//! Reads the grammars in `grammars/`, which say what programs to generate. `docs/fuzzing.md` gives their notation.
//!
//! They are part of the source, so a mistake in one is a panic, and the tests read them all.

use indexmap::{IndexMap, IndexSet};

use crate::lang::Language;

/// A kind of phrase, such as `statement` or `num`, by its position in [`Grammar::sorts`]. Variables have sorts too.
pub type SortId = usize;

/// Facts about a place in a program, such as that it is inside a loop; one bit each.
pub type Flags = u64;

/// A variable's name in a rule.
#[derive(Clone, Debug)]
pub enum Name {
    /// A capital letter, which stands for the same name throughout one use of the rule.
    Label(u8),
    /// This very name, such as `this`.
    Fixed(String),
}

/// Which of a sort's variables will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Any.
    Get,
    /// Any that may be assigned.
    Set,
    /// The one declared last.
    Last,
}

/// What a rule declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declaration {
    /// A variable that may be assigned.
    Variable,
    /// One that may not.
    Constant,
    /// A constant whose every use costs as much as running the scope that has just closed.
    Function,
}

/// One part of a rule.
#[derive(Clone, Debug)]
pub enum Piece {
    /// Text to copy.
    Text(String),
    /// One of these words.
    One(Vec<Vec<Piece>>),
    /// A whole number in this range.
    Int(u32, u32),
    /// From `least` to `most` phrases of a sort, with `separator` between them.
    Phrases { sort: SortId, least: u32, most: u32, separator: &'static str },
    /// The name that a label stands for; a fresh one at first.
    Label(u8),
    /// The name of a variable in scope, for which the label then stands.
    Variable(Access, SortId, Option<u8>),
    /// Brings a name into scope.
    Declare(Declaration, Name, SortId),
    /// Turns flags on and off until the scope closes.
    Switch { on: Flags, off: Flags },
    /// Says that the rest of the scope runs up to this many times.
    Times(u32),
    /// Makes a label stand for a size in this range.
    Size(u8, u32, u32),
    /// Makes a label stand for a number of times to run the scope that has just closed, at no more than this cost.
    Turns(u8, u32),
    /// A number below the size that a label stands for.
    Below(u8),
    /// Repeats all up to [`Piece::End`], as many times as a label says.
    Each(u8),
    /// Ends what is repeated.
    End,
    /// How many repeats have come before, plus this.
    Index(u32),
    /// Opens a scope.
    Open,
    /// Closes it.
    Close,
}

/// One way to write a phrase.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    /// How often it is chosen, relative to the others of its sort.
    pub weight: u32,
    /// The flags that must be on.
    pub required: Flags,
    /// The flags that must be off.
    pub forbidden: Flags,
    /// What it writes.
    pub pieces: Vec<Piece>,
    /// How many levels of rules its shortest expansion takes.
    pub height: u32,
}

impl Rule {
    fn always_applies(&self) -> bool {
        let conditional = |piece: &Piece| matches!(piece, Piece::Variable(..) | Piece::Times(_));
        self.required == 0 && self.forbidden == 0 && !self.pieces.iter().any(conditional)
    }

    fn holes(&self) -> impl Iterator<Item = SortId> {
        let words =
            self.pieces.iter().filter_map(|piece| if let Piece::One(words) = piece { Some(words) } else { None });
        self.pieces.iter().chain(words.flatten().flatten()).filter_map(|piece| match piece {
            Piece::Phrases { sort, .. } => Some(*sort),
            _ => None,
        })
    }
}

/// The ways to write one kind of phrase.
#[derive(Debug, Default)]
pub struct Sort {
    /// In the order of the files.
    pub rules: Vec<Rule>,
    /// The sum of their weights.
    pub weight: u32,
    /// The lowest rule that always applies. Only a sort that is just for variables has none.
    pub simplest: Option<usize>,
}

impl Sort {
    /// The rule that holds a ticket, when each holds as many as its weight.
    pub fn rule_for(&self, mut ticket: u32) -> &Rule {
        let mut holds = |rule: &&Rule| ticket.checked_sub(rule.weight).map(|rest| ticket = rest).is_none();
        self.rules.iter().find(&mut holds).expect("a ticket is below the total weight")
    }

    /// The rule to fall back on.
    pub fn simplest_rule(&self) -> &Rule {
        &self.rules[self.simplest.expect("checked when the grammar was read")]
    }

    fn height(&self) -> u32 {
        self.simplest.map_or(u32::MAX, |index| self.rules[index].height)
    }
}

/// All the rules for one language.
#[derive(Debug, Default)]
pub struct Grammar {
    /// By name and by [`SortId`].
    pub sorts: IndexMap<String, Sort>,
    flags: IndexSet<String>,
    language: Language,
}

impl Grammar {
    /// Reads files as one: the rules of a sort add up.
    pub fn read(language: Language, files: &[&str]) -> Self {
        let mut grammar = Self { language, ..Self::default() };
        let mut lines = files.iter().flat_map(|file| file.lines()).filter(|line| !is_blank_or_comment(line)).peekable();
        while let Some(header) = lines.next() {
            let body: Vec<&str> = std::iter::from_fn(|| lines.next_if(|line| line.starts_with(' '))).collect();
            grammar.read_section(header, &body.join("\n"));
        }
        while grammar.lower_heights() {}
        for hole in grammar.sorts.values().flat_map(|sort| &sort.rules).flat_map(Rule::holes) {
            let (name, sort) = grammar.sorts.get_index(hole).expect("ids come from this table");
            assert!(sort.simplest.is_some(), "the sort '{name}' needs a rule that always applies and ends");
        }
        grammar
    }

    /// Reads `SORT:` or `SORT: for WORD in A B C`, and the rules under it.
    fn read_section(&mut self, header: &str, body: &str) {
        let (name, rest) = header.split_once(':').unwrap_or_else(|| panic!("bad header '{header}'"));
        let Some(rest) = for_language(rest.trim_start(), self.language) else { return };
        match rest.split_whitespace().collect::<Vec<_>>()[..] {
            [] => self.read_rules(name, body),
            ["for", word, "in", ref values @ ..] => {
                values.iter().for_each(|value| self.read_rules(&name.replace(word, value), &body.replace(word, value)));
            }
            _ => panic!("bad header '{header}'"),
        }
    }

    fn read_rules(&mut self, name: &str, body: &str) {
        let sort = self.sort_id(name);
        let mut lines = body.lines().map(str::trim).peekable();
        while let Some(line) = lines.next() {
            let digits = line.find(|c: char| !c.is_ascii_digit()).unwrap_or(line.len());
            let mut rule = Rule { weight: number(&line[..digits]), height: u32::MAX, ..Rule::default() };
            let Some(mut template) = for_language(&line[digits..], self.language) else {
                while lines.next_if(|line| line.starts_with('|')).is_some() {}
                continue;
            };
            if let Some((guard, rest)) = template.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
                (rule.required, rule.forbidden) = self.read_flags(guard, '!');
                template = rest;
            }
            self.read_template(template.trim_start(), &mut rule.pieces);
            while let Some(more) = lines.next_if(|line| line.starts_with('|')) {
                rule.pieces.push(Piece::Text("\n".into()));
                self.read_template(&more[1..], &mut rule.pieces);
            }
            self.sorts[sort].weight += rule.weight;
            self.sorts[sort].rules.push(rule);
        }
    }

    /// The flags among `words` that lack the mark, and those that have it.
    fn read_flags(&mut self, words: &str, mark: char) -> (Flags, Flags) {
        let (mut plain, mut marked) = (0, 0);
        for word in words.split_whitespace() {
            let bit = 1 << self.flags.insert_full(word.trim_start_matches([mark, '+']).into()).0;
            *(if word.starts_with(mark) { &mut marked } else { &mut plain }) |= bit;
        }
        (plain, marked)
    }

    fn read_template(&mut self, mut template: &str, pieces: &mut Vec<Piece>) {
        while let Some((text, rest)) = template.split_once('$') {
            pieces.extend((!text.is_empty()).then(|| Piece::Text(text.into())));
            let (piece, length) = match rest.as_bytes()[0] {
                b'[' => (Piece::Open, 1),
                b']' => (Piece::Close, 1),
                b'/' => (Piece::Text("\n".into()), 1),
                b'$' => (Piece::Text("$".into()), 1),
                b'#' => (Piece::Index(0), 1),
                b'+' => (Piece::Index(1), 1),
                label @ b'A'..=b'Z' => (Piece::Label(label), 1),
                b'{' => {
                    let end = rest.find('}').unwrap_or_else(|| panic!("unclosed directive in '{template}'"));
                    (self.read_directive(&rest[1..end]), end + 1)
                }
                _ => {
                    let end = rest.find(|c| !matches!(c, 'a'..='z' | '0'..='9' | '_')).unwrap_or(rest.len());
                    (self.phrases("1", "1", &rest[..end], ""), end)
                }
            };
            pieces.push(piece);
            template = &rest[length..];
        }
        pieces.extend((!template.is_empty()).then(|| Piece::Text(template.into())));
    }

    fn read_directive(&mut self, directive: &str) -> Piece {
        match directive.split_whitespace().collect::<Vec<_>>()[..] {
            ["one", ref words @ ..] => Piece::One(words.iter().map(|word| self.read_word(word)).collect()),
            ["size", label, least, most] => Piece::Size(label.as_bytes()[0], number(least), number(most)),
            ["turns", label, cost] => Piece::Turns(label.as_bytes()[0], number(cost)),
            ["below", label] => Piece::Below(label.as_bytes()[0]),
            ["each", label] => Piece::Each(label.as_bytes()[0]),
            ["end"] => Piece::End,
            ["int", least, most] => Piece::Int(number(least), number(most)),
            ["lines", least, most, sort] => self.phrases(least, most, sort, "\n"),
            ["commas", least, most, sort] => self.phrases(least, most, sort, ", "),
            ["spaced", least, most, sort] => self.phrases(least, most, sort, " "),
            ["get", sort, ref label @ ..] => self.variable(Access::Get, sort, label),
            ["set", sort, ref label @ ..] => self.variable(Access::Set, sort, label),
            ["last", sort, ref label @ ..] => self.variable(Access::Last, sort, label),
            ["let", name, sort] => self.declare(Declaration::Variable, name, sort),
            ["const", name, sort] => self.declare(Declaration::Constant, name, sort),
            ["fun", name, sort] => self.declare(Declaration::Function, name, sort),
            ["times", count] => Piece::Times(number(count)),
            _ if directive.starts_with(['+', '-']) => {
                let (on, off) = self.read_flags(directive, '-');
                Piece::Switch { on, off }
            }
            _ => panic!("unknown directive '{directive}'"),
        }
    }

    fn read_word(&mut self, word: &str) -> Vec<Piece> {
        let mut pieces = Vec::new();
        self.read_template(&word.replace('·', " "), &mut pieces);
        pieces
    }

    fn phrases(&mut self, least: &str, most: &str, sort: &str, separator: &'static str) -> Piece {
        Piece::Phrases { sort: self.sort_id(sort), least: number(least), most: number(most), separator }
    }

    fn variable(&mut self, access: Access, sort: &str, label: &[&str]) -> Piece {
        Piece::Variable(access, self.sort_id(sort), label.first().map(|label| label.as_bytes()[0]))
    }

    fn declare(&mut self, declaration: Declaration, name: &str, sort: &str) -> Piece {
        let name = match name.as_bytes() {
            &[label @ b'A'..=b'Z'] => Name::Label(label),
            _ => Name::Fixed(name.into()),
        };
        Piece::Declare(declaration, name, self.sort_id(sort))
    }

    fn sort_id(&mut self, name: &str) -> SortId {
        let entry = self.sorts.entry(name.into());
        let id = entry.index();
        entry.or_default();
        id
    }

    /// One round of the search for each rule's height. Tells whether it found a lower one.
    fn lower_heights(&mut self) -> bool {
        let heights: Vec<u32> = self.sorts.values().map(Sort::height).collect();
        let mut lowered = false;
        for sort in self.sorts.values_mut() {
            for rule in &mut sort.rules {
                let height = rule.holes().map(|hole| heights[hole]).max().unwrap_or(0).saturating_add(1);
                lowered |= height < std::mem::replace(&mut rule.height, height);
            }
            let usable =
                sort.rules.iter().enumerate().filter(|(_, rule)| rule.height < u32::MAX && rule.always_applies());
            sort.simplest = usable.min_by_key(|(_, rule)| rule.height).map(|(index, _)| index);
        }
        lowered
    }
}

/// What follows a leading `[LANGUAGES]`, if there is none or `language` is among them.
pub fn for_language(text: &str, language: Language) -> Option<&str> {
    let Some((names, rest)) = text.strip_prefix('[').and_then(|rest| rest.split_once(']')) else {
        return Some(text);
    };
    let named = |name: &str| name.parse().unwrap_or_else(|_| panic!("'{name}' is not a language"));
    names.split_whitespace().map(named).any(|other: Language| other == language).then_some(rest)
}

/// Whether a line is blank or a comment.
pub fn is_blank_or_comment(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with('#')
}

fn number(digits: &str) -> u32 {
    digits.parse().unwrap_or_else(|_| panic!("'{digits}' is not a number"))
}
