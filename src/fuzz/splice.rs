//! Mutates a program's text and splices in parts of another, so that shapes arise which no rule wrote.

use std::ops::Range;

use foldhash::HashMap;

use super::syntax::{Node, descendants, extent, is_number, is_word, nodes, statements, without_comments};
use super::{Choices, Family, Program};
use crate::lang::Language;

/// A script that mentions one of these may not do the same twice, or needs files.
const UNREPEATABLE: [&str; 9] =
    ["clock", "random", "current-second", "current-jiffy", "runtime", "_file", "import", "exit", "no stress"];

/// Tokens that can take each other's places.
const KIN: [&str; 9] = [
    "+ - * / %",
    "< <= > >= == !=",
    "& | ^ << >> >>>",
    "= += -= *=",
    "and or",
    "&& ||",
    "true false nil",
    "break continue return",
    "if while",
];
const SCHEME_KIN: [&str; 9] = [
    "+ - * / quotient remainder modulo min max",
    "< <= > >= = eqv? equal?",
    "and or if when unless begin list vector",
    "let let* letrec letrec*",
    "car cdr pair? null? not",
    "cons list append",
    "define set!",
    "map for-each apply",
    "#t #f '()",
];
const NUMBERS: &str =
    "0 1 2 3 7 8 9 16 17 31 32 33 64 127 255 256 257 1000 65536 2147483647 4294967296 140737488355328";

/// Words that a splice does not rename.
const RESERVED: &str = "and or not if else while for in var let fun fn return break continue class this super init try catch \
    throw print true false nil define lambda set! begin cond case when unless do let* letrec quote show";

/// A changed copy of one of `scripts` or of a generated program. Often it fails early, and sometimes it is refused.
pub fn mutant(language: Language, scripts: &[&str], choices: &mut Choices<'_>) -> Program {
    let (mut host, donor) = (parent(language, scripts, choices), parent(language, scripts, choices));
    for _ in 0..choices.between(1, 4) {
        let (tree, other) = (nodes(&host.main, language), nodes(&donor.main, language));
        let (text, donor) = (Text::new(&host.main, &tree), Text::new(&donor.main, &other));
        if let Some((range, new)) = (Mutator { language, text, donor, choices }).edit() {
            host.main.replace_range(range, &new);
        }
    }
    Program { family: Family::Mutants, rewrite: None, ..host }
}

fn parent(language: Language, scripts: &[&str], choices: &mut Choices<'_>) -> Program {
    let family = [Family::General, Family::General, Family::Shapes][choices.index(3)];
    match scripts.get(choices.index(2 * scripts.len() + 1)) {
        Some(script) if !UNREPEATABLE.iter().any(|word| script.contains(word)) => {
            Program::new(language, &without_comments(script, language))
        }
        _ => family.program(language, 0, choices),
    }
}

/// A program, and the parts of it that can be picked.
struct Text<'a> {
    text: &'a str,
    nodes: Vec<&'a Node>,
    statements: Vec<&'a [Node]>,
}

impl<'a> Text<'a> {
    fn new(text: &'a str, top: &'a [Node]) -> Self {
        let nodes = Vec::from_iter(descendants(top));
        let has_statements = |node: &&&Node| node.spelling(text).starts_with('{') || node.spelling(text).contains('\n');
        let bodies = nodes.iter().filter(has_statements).filter_map(|node| node.children.as_deref());
        let statements = bodies.chain([top]).flat_map(|body| statements(text, body)).collect();
        Self { text, nodes, statements }
    }

    fn statement(&self, choices: &mut Choices<'_>) -> Option<Range<usize>> {
        pick(&self.statements, choices).map(extent)
    }

    /// A node that passes a test of its spelling.
    fn node(&self, choices: &mut Choices<'_>, test: impl Fn(&str) -> bool) -> Option<Range<usize>> {
        let fitting = Vec::from_iter(self.nodes.iter().filter(|node| test(node.spelling(self.text))));
        pick(&fitting, choices).map(|node| node.range.clone())
    }

    /// A name from shortly before a place, where it is likely to be in scope. One that starts like `like` is likely
    /// to have its type, too.
    fn name_near(&self, place: usize, like: &str, choices: &mut Choices<'_>) -> Option<&'a str> {
        let earlier = self.nodes.iter().rev().filter(|node| node.range.end <= place);
        let names = earlier.map(|node| node.spelling(self.text)).filter(|word| is_name(word));
        let alike = Vec::from_iter(names.clone().filter(|name| name.chars().next() == like.chars().next()).take(6));
        pick(&alike, choices).or_else(|| pick(&Vec::from_iter(names.take(12)), choices))
    }
}

fn pick<T: Copy>(items: &[T], choices: &mut Choices<'_>) -> Option<T> {
    (!items.is_empty()).then(|| items[choices.index(items.len())])
}

fn is_name(spelling: &str) -> bool {
    is_word(spelling) && !RESERVED.split_whitespace().any(|word| word == spelling)
}

/// Parentheses around an operation, rather than around parameters or arguments.
fn is_operation(spelling: &str) -> bool {
    spelling.starts_with('(') && spelling.contains(' ') && !spelling.contains([',', ';', '\n'])
}

struct Mutator<'a, 'bytes> {
    language: Language,
    text: Text<'a>,
    donor: Text<'a>,
    choices: &'a mut Choices<'bytes>,
}

/// A part of the text, and what is to take its place.
type Edit = Option<(Range<usize>, String)>;

impl Mutator<'_, '_> {
    fn edit(&mut self) -> Edit {
        match self.choices.below(12) {
            0 => Some((self.text.statement(self.choices)?, String::new())),
            1 => self.copy_statement(),
            2 | 3 => self.wrap_statement(),
            4 => self.splice_statement(),
            5 => self.splice_operation(),
            6 => self.append_donor(),
            7 => self.change_name(),
            8 => self.change_number(),
            _ => self.change_operator(),
        }
    }

    /// Copies a statement to a place a little further on.
    fn copy_statement(&mut self) -> Edit {
        let source = self.text.statement(self.choices)?;
        let later = self.text.statements.iter().map(|nodes| extent(nodes).start).filter(|start| *start >= source.end);
        let place = pick(&Vec::from_iter(later.take(4)), self.choices).unwrap_or(source.start);
        Some((place..place, format!("{}\n", &self.text.text[source])))
    }

    fn wrap_statement(&mut self) -> Edit {
        let wrappers: &[&str] = match self.language {
            Language::ASharp => &[
                "try { @ } catch (caught) { print caught; }",
                "for (var turn = 0; turn < 40; turn += 1) try { @ } catch (caught) {}",
                "(fun () { @ })();",
                "for (var turn in [1, 2, 3]) { @ }",
            ],
            Language::Lox => &["for (var turn = 0; turn < 40; turn = turn + 1) { @ }", "{ fun now() { @ } now(); }"],
            Language::Cvm => &["for (let turn = 0; turn < 40; turn++) { @ }"],
            Language::Decaf | Language::Quartz => &["{ var turn = 0; while (turn < 40) { turn = turn + 1; @ } }"],
            Language::Scheme | Language::R7rs => {
                &["(do ((turn 0 (+ turn 1))) ((= turn 40)) @)", "((car (list (lambda () @))))"]
            }
        };
        let declares =
            |text: &str| ["var ", "let ", "fun ", "fn ", "class ", "(define"].iter().any(|it| text.starts_with(it));
        let range = (0..4)
            .filter_map(|_| self.text.statement(self.choices))
            .find(|it| !declares(&self.text.text[it.clone()]))?;
        Some((range.clone(), pick(wrappers, self.choices)?.replace('@', &self.text.text[range])))
    }

    fn splice_statement(&mut self) -> Edit {
        let (place, source) = (self.text.statement(self.choices)?.start, self.donor.statement(self.choices)?);
        Some((place..place, self.adapt(source, place) + "\n"))
    }

    fn splice_operation(&mut self) -> Edit {
        let (range, source) =
            (self.text.node(self.choices, is_operation)?, self.donor.node(self.choices, is_operation)?);
        Some((range.clone(), self.adapt(source, range.start)))
    }

    /// Runs both programs in turn, where names may be declared twice.
    fn append_donor(&mut self) -> Edit {
        let fits = !matches!(self.language, Language::Decaf | Language::Quartz) && !self.donor.text.contains("import");
        let end = self.text.text.len();
        fits.then(|| (end..end, format!("\n{}", self.donor.text)))
    }

    /// A part of the donor, with names from around `place` for the variables that it had around it.
    fn adapt(&mut self, source: Range<usize>, place: usize) -> String {
        let (donor, mut renamed) = (self.donor.text, HashMap::default());
        let (mut adapted, mut copied) = (String::new(), source.start);
        for node in self.donor.nodes.iter().filter(|node| source.contains(&node.range.start)) {
            let (name, before) = (node.spelling(donor), &donor[..node.range.start]);
            let is_operator = before.ends_with('.') || self.language.is_scheme() && before.ends_with('(');
            let is_variable = name.len() == 1 || name.ends_with(|c: char| c.is_ascii_digit()) || !is_operator;
            let is_outer = |other: &&Node| other.range.end <= source.start && other.spelling(donor) == name;
            if is_name(name) && is_variable && !before.ends_with('.') && self.donor.nodes.iter().any(is_outer) {
                let new = *renamed.entry(name).or_insert_with(|| self.text.name_near(place, name, self.choices));
                adapted.extend([&donor[copied..node.range.start], new.unwrap_or(name)]);
                copied = node.range.end;
            }
        }
        adapted + &donor[copied..source.end]
    }

    fn change_name(&mut self) -> Edit {
        let range = self.text.node(self.choices, is_name)?;
        let new = self.text.name_near(range.start, &self.text.text[range.clone()], self.choices)?;
        Some((range, new.into()))
    }

    fn change_number(&mut self) -> Edit {
        let range = self.text.node(self.choices, is_number)?;
        Some((range, pick(&Vec::from_iter(NUMBERS.split(' ')), self.choices)?.into()))
    }

    fn change_operator(&mut self) -> Edit {
        let table = if self.language.is_scheme() { SCHEME_KIN } else { KIN };
        let kin = |spelling: &str| table.into_iter().find(|kin| kin.split(' ').any(|word| word == spelling));
        let range = self.text.node(self.choices, |spelling| spelling != "=" && kin(spelling).is_some())?;
        let new = pick(&Vec::from_iter(kin(&self.text.text[range.clone()])?.split(' ')), self.choices)?;
        Some((range, new.into()))
    }
}
