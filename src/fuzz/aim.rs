//! Writes programs that are aimed at superinstructions.
//!
//! A superinstruction runs only where its very steps stand side by side, and chance seldom brings that about for the
//! longer ones. So these programs go through the table in order. Each entry gets a function in which one statement makes
//! each step, and which is called a few times with values that are chosen at random.
//!
//! The statements come from a *phrase book* in `aims/`. Its lines are `name | text | value | value ...`, and a line that
//! starts with `|` goes on with the text above. A name is an operator's, with one value for each operand, or one of:
//!
//! | Name | Its text |
//! |---|---|
//! | `program` | The whole, around the `$functions` and their `$calls`. |
//! | `function`, `call` | Declares and calls function `$id`, which has `$parameters`, `$constants` and a `$body`. |
//! | `parameter`, `argument`, `shown`, `constant` | One of each, from its `$name` and `$value`. |
//! | `body`, `body OPERATOR` | Holds the `$steps`; the second if they end with that operator. |
//! | `start`, `end` | Come before and after the steps, and fuse with nothing. The first passes on `$0` as its result. |
//! | `If`, `Unless` | Jumps past the `$next` steps on a `$test`. |
//! | `Is` | Makes a `$test` its result. |
//! | `odd` | A value that an operand seldom has. |
//!
//! An operator's text has its operands `$0` to `$2`, the variable `$r` for its result, and the `$next` steps. In
//! a value, `$d` is a digit from 1 to 5, and `$want` is the value that the next step would like as the result. A value
//! for which a step has no operand is the function's `$extra`.
//!
//! No variable starts as a constant, since the loader would put off storing it, and so add steps of its own.

use std::sync::LazyLock;

use super::choices::Choices;
use super::program::Program;
use crate::lang::Language;
use crate::vm::fusion_table;

const FUNCTIONS_PER_PROGRAM: usize = 32;
const CALLS_PER_FUNCTION: usize = 4;
/// One argument in this many is odd.
const ODDS: u32 = 12;
const DIGIT: &str = "$d";

/// A superinstruction goes to the first of these that has all its operators.
const BOOKS: [(Language, &str); 3] = [
    (Language::ASharp, include_str!("aims/asharp.txt")),
    (Language::Decaf, include_str!("aims/decaf.txt")),
    (Language::Scheme, include_str!("aims/scheme.txt")),
];

static LIBRARY: LazyLock<[Book; 3]> = LazyLock::new(|| {
    let mut books = BOOKS.map(|(language, text)| Book::read(language, text));
    for fusion in fusion_table() {
        let mut steps: Vec<_> = fusion.iter().map(|name| Step::parse(name)).collect();
        // Whatever reads or sets a box fetches it from the closure by itself.
        steps.dedup_by(|step, before| {
            let is_one_phrase = before.operator == "Capture" && matches!(&*step.operator, "Unbox" | "SetBox");
            is_one_phrase.then(|| std::mem::swap(step, before)).is_some()
        });
        let book = books.iter_mut().find(|book| steps.iter().all(|step| book.phrases.contains_key(&*step.operator)));
        book.unwrap_or_else(|| panic!("no phrase book has the operators of {fusion:?}")).fusions.push(steps);
    }
    books
});

/// How many programs it takes to aim at all of a language's superinstructions.
pub fn aimed_programs(language: Language) -> usize {
    let book = LIBRARY.iter().find(|book| book.language == language);
    book.map_or(0, |book| book.fusions.len().div_ceil(FUNCTIONS_PER_PROGRAM))
}

/// The program with this number, among those that go round and round a language's superinstructions, if it has any.
pub fn aim(language: Language, number: usize, choices: &mut Choices<'_>) -> Option<Program> {
    let book = LIBRARY.iter().find(|book| book.language == language)?;
    let batch = book.fusions.chunks(FUNCTIONS_PER_PROGRAM).nth(number.checked_rem(aimed_programs(language))?)?;
    let (mut functions, mut calls) = (String::new(), String::new());
    for (id, steps) in batch.iter().enumerate() {
        let (function, id) = (Function::new(book, id, steps), &*id.to_string());
        let names: Vec<_> = steps.iter().map(|step| &*step.name).collect();
        functions += &format!("{} {}\n", language.line_comment(), names.join(" "));
        functions += &roll(&fill(&function.declaration(), &[("$id", id)]), choices);
        for _ in 0..CALLS_PER_FUNCTION {
            calls += &roll(&fill(&function.call(choices), &[("$id", id)]), choices);
        }
    }
    Some(Program::from_generated(language, &book.say("program", &[("$functions", &functions), ("$calls", &calls)])))
}

/// A step, such as `Get<Add,TB,K>`, taken apart.
struct Step {
    name: String,
    kind: String,
    /// The same as the kind, if it has none.
    operator: String,
    places: Vec<String>,
}

impl Step {
    fn parse(name: &str) -> Self {
        let (kind, inside) = name.strip_suffix('>').and_then(|name| name.split_once('<')).unwrap_or((name, ""));
        let is_place = |part: &&str| part.bytes().all(|byte| byte.is_ascii_uppercase());
        let (places, operator): (Vec<_>, Vec<_>) = inside.split_terminator(',').partition(is_place);
        let operator = if operator.is_empty() { kind.into() } else { operator.join(",") };
        Self { name: name.into(), kind: kind.into(), operator, places: places.into_iter().map(String::from).collect() }
    }

    fn has_result(&self) -> bool {
        matches!(&*self.kind, "Get" | "Is")
    }
}

struct Phrase {
    text: String,
    values: Vec<&'static str>,
}

/// How a language says each step, and the superinstructions that it is to bring about.
struct Book {
    language: Language,
    phrases: foldhash::HashMap<&'static str, Phrase>,
    fusions: Vec<Vec<Step>>,
}

impl Book {
    fn read(language: Language, text: &'static str) -> Self {
        let mut phrases: Vec<(&str, Phrase)> = Vec::new();
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some((more, (_, phrase))) = line.strip_prefix("| ").zip(phrases.last_mut()) {
                phrase.text.extend(["\n", more]);
                continue;
            }
            let mut cells = line.split(" | ").map(str::trim);
            let (name, text) = (cells.next().unwrap_or_default(), cells.next().unwrap_or_default().into());
            phrases.push((name, Phrase { text, values: cells.collect() }));
        }
        Self { language, phrases: phrases.into_iter().collect(), fusions: Vec::new() }
    }

    fn say(&self, name: &str, blanks: &[(&str, &str)]) -> String {
        fill(&self.phrases[name].text, blanks)
    }

    /// Says a phrase once for each variable.
    fn list(&self, name: &str, variables: &[Variable], separator: &str) -> String {
        let say = |(variable, value): &Variable| self.say(name, &[("$name", variable), ("$value", value)]) + separator;
        variables.iter().map(say).collect()
    }
}

/// A name and its value.
type Variable = (String, String);

/// The function for one superinstruction.
struct Function<'a> {
    book: &'a Book,
    parameters: Vec<Variable>,
    constants: Vec<Variable>,
    extra: String,
    body: String,
}

impl<'a> Function<'a> {
    /// Goes from the last step to the first, so that each knows what its result is wanted for.
    fn new(book: &'a Book, id: usize, steps: &[Step]) -> Self {
        let (parameters, constants, body) = Default::default();
        let mut function = Self { book, parameters, constants, extra: DIGIT.into(), body };
        let (mut rest, mut want) = (book.say("end", &[]), None::<String>);
        for (index, step) in steps.iter().enumerate().rev() {
            let phrase = &book.phrases[&*step.operator];
            let earlier = steps[..index].iter().filter(|step| step.has_result()).count();
            let own_want = want.take_if(|_| step.kind == "Get").unwrap_or(DIGIT.into());
            let result = format!("r{}", earlier + 1);
            let mut text = fill(&phrase.text, &[("$r", &result)]);
            for (operand, value) in phrase.values.iter().enumerate() {
                let (blank, value) = (format!("${operand}"), fill(value, &[("$want", &own_want)]));
                let name = match step.places.get(operand).filter(|_| text.contains(&blank)).map(|place| &**place) {
                    Some("TA" | "TB" | "TC") => {
                        want.get_or_insert(value);
                        format!("r{earlier}")
                    }
                    Some("K" | "W") => add(&mut function.constants, &format!("K{id}_"), value),
                    Some(_) => add(&mut function.parameters, "p", value),
                    None => {
                        function.extra = value;
                        continue;
                    }
                };
                text = fill(&text, &[(&blank, &name)]);
            }
            let is_test = matches!(&*step.kind, "If" | "Unless" | "Is") && !text.is_empty() && !text.contains("$next");
            let text = if is_test { book.say(&step.kind, &[("$r", &result), ("$test", &text)]) } else { text };
            rest = fill(&text, &[("$next", &rest)]);
        }
        let first = add(&mut function.parameters, "p", want.unwrap_or(DIGIT.into()));
        let special = steps.last().map(|last| format!("body {}", last.operator));
        let name = special.as_deref().filter(|name| book.phrases.contains_key(name)).unwrap_or("body");
        function.body = book.say(name, &[("$steps", &book.say("start", &[("$0", &first), ("$next", &rest)]))]);
        function
    }

    fn declaration(&self) -> String {
        let book = self.book;
        let blanks = [
            ("$body", &*self.body),
            ("$parameters", &book.list("parameter", &self.parameters, " ")),
            ("$shown", &book.list("shown", &self.parameters, " ")),
            ("$constants", &book.list("constant", &self.constants, "\n")),
            ("$extra", &self.extra),
        ];
        book.say("function", &blanks) + "\n"
    }

    fn call(&self, choices: &mut Choices<'_>) -> String {
        let (book, mut arguments) = (self.book, self.parameters.clone());
        for (_, value) in arguments.iter_mut().filter(|_| choices.below(ODDS) == ODDS - 1) {
            *value = book.say("odd", &[("$value", value)]);
        }
        book.say("call", &[("$arguments", &book.list("argument", &arguments, " "))]) + "\n"
    }
}

/// Adds a variable, and gives its name.
fn add(variables: &mut Vec<Variable>, prefix: &str, value: String) -> String {
    let name = format!("{prefix}{}", variables.len());
    variables.push((name.clone(), value));
    name
}

/// Fills in each kind of blank in turn.
fn fill(text: &str, blanks: &[(&str, &str)]) -> String {
    blanks.iter().fold(text.into(), |text, (blank, filling)| text.replace(blank, filling))
}

/// Chooses each digit.
fn roll(text: &str, choices: &mut Choices<'_>) -> String {
    let mut parts = text.split(DIGIT);
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| text + &choices.between(1, 5).to_string() + part)
}
