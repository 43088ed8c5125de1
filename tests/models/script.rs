//! A program under construction, with the output that a model expects of it.

use std::fmt::Display;
use std::io::Cursor;

use weft::tools::{Input, Reference};
use weft::{Capture, Compiler, ErrorKind, Language, Limits, Vm};

use crate::data::joined;
use crate::random::Random;

/// Statements, each with what it must print. [`Script::run`] tries them on both engines.
pub struct Script {
    pub language: Language,
    /// What the program will find on its input.
    pub input: String,
    /// The built-ins that the model claims to test, and that no statement has mentioned yet.
    unmentioned: Vec<&'static str>,
    statements: Vec<(String, String)>,
    forms: Random,
}

impl Script {
    pub fn new(language: Language, builtins: impl Iterator<Item = &'static str>) -> Self {
        let (unmentioned, forms) = (builtins.collect(), Random::new("forms"));
        Self { language, input: String::new(), unmentioned, statements: Vec::new(), forms }
    }

    /// Adds a statement that prints nothing.
    pub fn add(&mut self, statement: impl Into<String>) {
        self.prints(statement, "");
    }

    /// Adds a statement that prints exactly `output`.
    pub fn prints(&mut self, statement: impl Into<String>, output: impl Into<String>) {
        self.statements.push((statement.into(), output.into()));
    }

    /// Adds an expression, with the printed form of its value.
    pub fn check(&mut self, expression: impl Display, value: impl Display) {
        self.prints(self.print(expression), format!("{value}\n"));
    }

    /// Checks a call, where no value stands for a run-time error. The call is written in one of three ways: with
    /// constants, which may be folded; with arguments that only the run knows; or of a function that only the run knows.
    pub fn call(&mut self, function: &str, arguments: &[String], value: Option<impl Display>) {
        let scheme = self.language == Language::Scheme;
        let hide = |text: &str| if scheme { format!("(same {text})") } else { format!("same({text})") };
        let form = self.forms.below(3);
        let function = if form == 2 { hide(function) } else { function.into() };
        let separator = if scheme { " " } else { ", " };
        let arguments = joined(arguments, separator, |text| if form == 1 { hide(text) } else { text.clone() });
        let call = if scheme { format!("({function} {arguments})") } else { format!("{function}({arguments})") };
        match value {
            Some(value) => self.check(call, value),
            None => self.fails(call),
        }
    }

    /// Checks that an expression is a run-time error. Only in A# may it use the script's variables.
    pub fn fails(&mut self, expression: impl Display) {
        let statement = self.print(expression);
        if self.language == Language::ASharp {
            return self.prints(format!("try {{ {statement} }} catch (e) {{ print \"error\"; }}"), "error\n");
        }
        for (engine, output, result) in self.outcomes(&statement) {
            let kind = result.map_err(|error| error.kind());
            assert_eq!(kind, Err(ErrorKind::Runtime), "on the {engine}, {} gave {output}", excerpt(&statement, 0));
        }
    }

    /// The statement that prints a value on a line.
    pub fn print(&self, expression: impl Display) -> String {
        match self.language {
            Language::Scheme => format!("(show {expression})"),
            _ => format!("print({expression});"),
        }
    }

    /// Runs what has been added, and starts afresh.
    pub fn run(&mut self) {
        let statements = std::mem::take(&mut self.statements);
        let source = joined(&statements, "\n", |(statement, _)| statement.clone());
        for (engine, output, result) in self.outcomes(&source) {
            let error = result.err().map(|error| excerpt(&error.to_string(), 0));
            let mut rest = output.as_str();
            for (statement, expected) in &statements {
                rest = rest.strip_prefix(expected.as_str()).unwrap_or_else(|| {
                    let same = expected.chars().zip(rest.chars()).take_while(|(a, b)| a == b).count();
                    let [expected, printed] = [expected, rest].map(|text| excerpt(text, same.saturating_sub(40)));
                    let (statement, start) = (excerpt(statement, 0), excerpt(&source, 0));
                    panic!(
                        "the {engine} differs from the model at character {same} of the output of\n{statement}\n\
                         model: {expected:?}\nfound: {printed:?}\nerror: {error:?}\n\
                         The program has {} bytes, and starts:\n{start}",
                        source.len()
                    )
                });
            }
            assert_eq!((excerpt(rest, 0).as_str(), error), ("", None), "at the end, on the {engine}");
        }
        self.input.clear();
    }

    /// Runs what is left, and checks that the model has used each built-in that it claims.
    pub fn finish(mut self) {
        if !self.statements.is_empty() {
            self.run();
        }
        assert!(self.unmentioned.is_empty(), "the model never uses {:?}", self.unmentioned);
    }

    fn outcomes(&mut self, body: &str) -> [(&'static str, String, weft::Result<()>); 2] {
        self.unmentioned.retain(|name| !["(", " ", ")"].iter().any(|end| body.contains(&format!("{name}{end}"))));
        let source = match self.language {
            Language::Cvm => format!("fn same(x) {{ return x; }} {body}"),
            Language::Quartz => format!("same(x) {{ return x; }} {body}"),
            Language::Decaf if body.contains("fn main(") => body.into(),
            Language::Decaf => format!("fn same(x) {{ return x; }} fn main() {{ {body}\nreturn 0; }}"),
            Language::Scheme => {
                format!("(define (same x) x) (define (show x) (write x) (newline)) {body}\n(flush-output)")
            }
            _ => format!("fun same(x) {{ return x; }} {body}"),
        };
        let parsed = Compiler::new().language(self.language).parse(Input::text("model", &source).unwrap());
        let syntax = parsed.unwrap_or_else(|error| {
            let line = source.lines().nth(error.line().map_or(0, |line| line as usize - 1)).unwrap_or_default();
            panic!("{}\n{}", excerpt(&error.to_string(), 0), excerpt(line, 0))
        });
        let (output, mut limits) = (Capture::new(), Limits::default());
        // A bug that makes a program endless should fail the test, and not hang it.
        limits.max_steps = Some(20_000_000);
        let builder = || {
            let builder = Vm::builder().language(self.language).output(output.clone()).allow_files(true);
            builder.limits(limits).input(Cursor::new(self.input.clone()))
        };
        let result = Reference::new(builder()).run(&syntax).map(drop);
        let reference = ("reference", output.take(), result);
        let result = builder().build().unwrap().run(&syntax.compile().unwrap());
        [reference, ("VM", output.take(), result)]
    }
}

/// As much of a text as a message has room for.
fn excerpt(text: &str, start: usize) -> String {
    text.chars().skip(start).take(300).collect()
}
