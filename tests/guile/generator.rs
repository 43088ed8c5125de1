//! Writes portable Scheme from the templates in [`forms`](crate::forms).
//!
//! Every program ends. It depends on the order of a call's operands only where it says so: any other operand assigns
//! only to variables that were made inside it.

use crate::forms::{RULES, TOP_LEVEL};
use crate::random::Random;

/// The number of phrases that one call of a generated procedure may evaluate, times the turns of the loops around it.
const DEAREST_CALL: usize = 1000;

#[derive(Clone)]
struct Variable {
    name: String,
    /// `int`, `list`, `count` (an integer that is never assigned), `pure` (a procedure of one integer), or `effect` (one that
    /// may assign).
    sort: String,
    /// For a procedure, the phrases that a call evaluates.
    cost: usize,
}

/// The state of the program being written.
pub struct Generator<'a> {
    pub random: &'a Random,
    scope: Vec<Variable>,
    /// Where in the scope the variables start that may be assigned here.
    assignable: usize,
    /// How often the present phrase may run.
    times: usize,
    /// How many phrases may have run.
    spent: usize,
    names: usize,
}

impl<'a> Generator<'a> {
    pub fn new(random: &'a Random) -> Self {
        Self { random, scope: Vec::new(), assignable: 0, times: 1, spent: 0, names: 0 }
    }

    /// A program whose forms nest so deep.
    pub fn program(&mut self, depth: usize) -> String {
        self.fill(TOP_LEVEL, depth)
    }

    /// Fills in a whole program's template.
    pub fn fill(&mut self, template: &str, depth: usize) -> String {
        self.scope.clear();
        self.expand(template, depth).expect("a program needs no variables")
    }

    /// A phrase of a sort. At depth 0, only the rules before the sort's `-` are used.
    fn phrase(&mut self, sort: &str, depth: usize) -> String {
        let (_, rules) = RULES.iter().find(|(name, _)| *name == sort).unwrap_or_else(|| panic!("no sort {sort}"));
        let leaves = rules.iter().position(|rule| *rule == "-").unwrap_or(rules.len());
        let is_leaf = depth == 0 || self.times > 100 || leaves == rules.len() || self.random.one_in(4);
        self.spent += self.times;
        loop {
            let rule = self.random.pick(if is_leaf { &rules[..leaves] } else { &rules[leaves + 1..] });
            let before = (self.scope.len(), self.assignable, self.times);
            match self.expand(rule, depth.saturating_sub(1)) {
                Some(text) => return text,
                None => self.restore(before),
            }
        }
    }

    fn restore(&mut self, (length, assignable, times): (usize, usize, usize)) {
        self.scope.truncate(length);
        (self.assignable, self.times) = (assignable, times);
    }

    /// Fills in a template, unless it wants a variable that there is not.
    fn expand(&mut self, template: &str, depth: usize) -> Option<String> {
        let (mut text, mut names, mut open, mut cost) = (String::new(), Vec::new(), Vec::new(), 0);
        for (index, piece) in template.split(['{', '}']).enumerate() {
            if index % 2 == 0 {
                text += piece;
                continue;
            }
            match piece.split(' ').collect::<Vec<_>>()[..] {
                ["["] => open.push(((self.scope.len(), self.assignable, self.times), self.spent)),
                ["]"] => {
                    let (before, spent) = open.pop().expect("brackets match");
                    self.restore(before);
                    cost = (self.spent - spent) / self.times;
                }
                ["uses"] => text += &self.uses(open.last().expect("a scope is open").0.0),
                ["pure"] => self.assignable = self.scope.len(),
                ["times", count] => self.times *= count.parse::<usize>().unwrap(),
                ["below", end] => text += &self.random.below(end.parse().unwrap()).to_string(),
                ["one", ref words @ ..] => text += self.random.pick(words),
                ["get", sort] => text += &self.variable(sort, 0)?,
                ["set", sort] => text += &self.variable(sort, self.assignable)?,
                ["shadow", label] => {
                    let name = self.variable("int", 0).filter(|name| names.iter().all(|(_, other)| other != name));
                    names.extend(name.filter(|_| self.random.one_in(2)).map(|name| (label, name)));
                }
                ["let", label, sort] => {
                    let name = self.name(&mut names, label);
                    self.scope.push(Variable {
                        name,
                        sort: sort.into(),
                        cost: if sort == "pure" || sort == "effect" { cost } else { 0 },
                    });
                }
                ["some", most, sort] => {
                    for _ in 0..self.random.below(most.parse::<usize>().unwrap() + 1) {
                        text += &(self.hole(sort, depth) + " ");
                    }
                }
                [label] if label.starts_with(char::is_uppercase) => text += &self.name(&mut names, label),
                [sort] => text += &self.hole(sort, depth),
                _ => panic!("no directive {piece}"),
            }
        }
        Some(text)
    }

    /// Statements that show most of the variables from `start` on in the scope, which might otherwise go unused.
    fn uses(&mut self, start: usize) -> String {
        let mut text = String::new();
        for Variable { name, sort, cost } in &self.scope[start..] {
            if cost * self.times <= DEAREST_CALL && !self.random.one_in(4) {
                self.spent += cost * self.times;
                text += &match sort.as_str() {
                    "int" => format!("(tick! (mix {name} 0) 0) "),
                    "list" => format!("(tick! (digest {name}) 0) "),
                    _ => format!("(tick! (mix ({name} {}) 0) 0) ", self.random.below(10)),
                };
            }
        }
        text
    }

    /// A phrase, which is an operand unless its sort has a `!` before it.
    fn hole(&mut self, sort: &str, depth: usize) -> String {
        let assignable = self.assignable;
        if !sort.starts_with('!') {
            self.assignable = self.scope.len();
        }
        let text = self.phrase(sort.trim_start_matches('!'), depth);
        self.assignable = assignable;
        text
    }

    /// The name that a label has in a template, which is a new one at first.
    fn name<'t>(&mut self, names: &mut Vec<(&'t str, String)>, label: &'t str) -> String {
        if let Some((_, name)) = names.iter().find(|(other, _)| *other == label) {
            return name.clone();
        }
        self.names += 1;
        names.push((label, format!("{}-{}", label.to_lowercase(), self.names)));
        self.name(names, label)
    }

    /// A variable of a sort, from `start` on in the scope, that no later one hides. It is often one of the latest.
    fn variable(&mut self, sort: &str, start: usize) -> Option<String> {
        let fits = |index: &usize| {
            let variable = &self.scope[*index];
            variable.sort == sort
                && variable.cost * self.times <= DEAREST_CALL
                && self.scope[index + 1..].iter().all(|later| later.name != variable.name)
        };
        let found: Vec<_> = (start..self.scope.len()).rev().filter(fits).take(self.random.pick(&[2, 20])).collect();
        let variable = &self.scope[(!found.is_empty()).then(|| self.random.pick(&found))?];
        self.spent += variable.cost * self.times;
        Some(variable.name.clone())
    }
}
