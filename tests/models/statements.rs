//! Scopes, assignments and control flow in the C-like languages, against an interpreter of a few dozen lines.

use weft::Language::{self, ASharp, Cvm, Decaf, Quartz};

use crate::data::{joined, many};
use crate::random::Random;
use crate::script::Script;
use crate::shapes::keywords;

/// How many variables there are. All start as parameters, and a block may hide one.
const VARIABLES: usize = 4;

enum Expression {
    Constant(i64),
    Variable(usize),
    Difference(Box<Expression>, Box<Expression>),
    /// By `=`, `+=` or `-=`.
    Assign(usize, &'static str, Box<Expression>),
    /// `++` or `--` by the sign, before the variable or after it.
    Step(usize, i64, bool),
}

/// Whether the first is less than the second.
struct Test(Expression, Expression);

enum Statement {
    Print(Expression),
    Evaluate(Expression),
    If(Test, Vec<Statement>, Vec<Statement>),
    /// A block in which a variable is hidden by a new one with a constant value.
    Hide(usize, i64, Vec<Statement>),
    /// A loop of so many turns, written with `for` or with `while`.
    Repeat(usize, bool, Vec<Statement>),
    Try(Vec<Statement>, Vec<Statement>),
    Leave(Exit),
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Break,
    Continue,
    Throw,
    Return(i64),
}

struct Generator<'a> {
    language: Language,
    random: &'a Random,
}

impl Generator<'_> {
    fn expression(&self, depth: usize) -> Expression {
        let (random, inner) = (self.random, || Box::new(self.expression(depth - 1)));
        let operators = if matches!(self.language, ASharp | Cvm) { "= += -=" } else { "=" };
        match random.below(if depth == 0 { 3 } else { 7 }) {
            0 => Expression::Constant(random.below(20) as i64),
            3 | 4 => Expression::Difference(inner(), inner()),
            5 => Expression::Assign(random.below(VARIABLES), random.word(operators), inner()),
            6 if self.language == Cvm => {
                Expression::Step(random.below(VARIABLES), random.pick(&[1, -1]), random.one_in(2))
            }
            _ => Expression::Variable(random.below(VARIABLES)),
        }
    }

    /// Some statements, which may leave by any of `exits`.
    fn block(&self, depth: usize, exits: &[Exit]) -> Vec<Statement> {
        let random = self.random;
        let inner = |more: &[Exit]| self.block(depth - 1, &[exits, more].concat());
        let jumps: &[Exit] = if matches!(self.language, ASharp | Cvm) { &[Exit::Break, Exit::Continue] } else { &[] };
        many(random.below(4), || match random.below(if depth == 0 { 5 } else { 13 }) {
            0 if random.one_in(2) => Statement::Leave(random.pick(exits)),
            0..3 => Statement::Print(self.expression(2)),
            5..8 => Statement::If(Test(self.expression(1), self.expression(0)), inner(&[]), inner(&[])),
            8 | 9 => Statement::Hide(random.below(VARIABLES), random.below(20) as i64, inner(&[])),
            10 | 11 => {
                let with_for = !matches!(self.language, Decaf | Quartz) && random.one_in(2);
                Statement::Repeat(random.below(4), with_for, inner(jumps))
            }
            12 if self.language == ASharp => Statement::Try(inner(&[Exit::Throw; 2]), inner(&[])),
            _ => Statement::Evaluate(Expression::Assign(random.below(VARIABLES), "=", self.expression(2).into())),
        })
    }

    fn source(&self, block: &[Statement]) -> String {
        let (_, declare) = keywords(self.language);
        joined(block, " ", |statement| match statement {
            Statement::Print(value) => format!("print({});", value.source()),
            Statement::Evaluate(value) => format!("{};", value.source()),
            Statement::If(Test(left, right), then, otherwise) => {
                let otherwise =
                    if otherwise.is_empty() { String::new() } else { format!("else {{ {} }}", self.source(otherwise)) };
                format!("if ({} < {}) {{ {} }} {otherwise}", left.source(), right.source(), self.source(then))
            }
            Statement::Hide(name, value, body) => format!("{{ {declare} v{name} = {value}; {} }}", self.source(body)),
            Statement::Repeat(turns, true, body) => {
                format!("for ({declare} i = 0; i < {turns}; i = i + 1) {{ {} }}", self.source(body))
            }
            Statement::Repeat(turns, false, body) => {
                format!("{{ {declare} i = 0; while (i < {turns}) {{ i = i + 1; {} }} }}", self.source(body))
            }
            Statement::Try(body, handler) => {
                format!("try {{ {} }} catch (e) {{ {} }}", self.source(body), self.source(handler))
            }
            Statement::Leave(Exit::Break) => "break;".into(),
            Statement::Leave(Exit::Continue) => "continue;".into(),
            Statement::Leave(Exit::Throw) => "throw 0;".into(),
            Statement::Leave(Exit::Return(value)) => format!("return {value};"),
        })
    }
}

impl Expression {
    fn source(&self) -> String {
        match self {
            Self::Constant(value) => value.to_string(),
            Self::Variable(name) => format!("v{name}"),
            Self::Difference(left, right) => format!("({} - {})", left.source(), right.source()),
            Self::Assign(name, operator, value) => format!("(v{name} {operator} {})", value.source()),
            Self::Step(name, sign, before) => {
                let operator = if *sign > 0 { "++" } else { "--" };
                if *before { format!("({operator}v{name})") } else { format!("(v{name}{operator})") }
            }
        }
    }
}

#[derive(Default)]
struct Machine {
    variables: [i64; VARIABLES],
    output: String,
    /// Whether a value has outgrown Decaf's integers, which the other languages would not wrap.
    overflowed: bool,
}

impl Machine {
    fn value(&mut self, expression: &Expression) -> i64 {
        let value = match *expression {
            Expression::Constant(value) => value,
            Expression::Variable(name) => self.variables[name],
            Expression::Difference(ref left, ref right) => self.value(left) - self.value(right),
            Expression::Assign(name, operator, ref value) => {
                let (old, value) = (self.variables[name], self.value(value));
                self.variables[name] = match operator {
                    "+=" => old + value,
                    "-=" => old - value,
                    _ => value,
                };
                self.variables[name]
            }
            Expression::Step(name, sign, before) => {
                self.variables[name] += sign;
                self.variables[name] - if before { 0 } else { sign }
            }
        };
        self.overflowed |= i32::try_from(value).is_err();
        (value as i32).into()
    }

    fn run(&mut self, block: &[Statement]) -> Result<(), Exit> {
        block.iter().try_for_each(|statement| self.perform(statement))
    }

    fn perform(&mut self, statement: &Statement) -> Result<(), Exit> {
        match statement {
            Statement::Print(value) => {
                let line = format!("{}\n", self.value(value));
                self.output += &line;
            }
            Statement::Evaluate(value) => drop(self.value(value)),
            Statement::If(Test(left, right), then, otherwise) => {
                let holds = self.value(left) < self.value(right);
                self.run(if holds { then } else { otherwise })?;
            }
            Statement::Hide(name, value, body) => {
                let hidden = std::mem::replace(&mut self.variables[*name], *value);
                let result = self.run(body);
                self.variables[*name] = hidden;
                result?;
            }
            Statement::Repeat(turns, _, body) => {
                for _ in 0..*turns {
                    match self.run(body) {
                        Err(Exit::Break) => break,
                        Err(Exit::Continue) => {}
                        other => other?,
                    }
                }
            }
            Statement::Try(body, handler) => match self.run(body) {
                Err(Exit::Throw) => self.run(handler)?,
                other => other?,
            },
            Statement::Leave(exit) => return Err(*exit),
        }
        Ok(())
    }
}

pub fn control_flow(script: &mut Script, random: &Random) {
    let generator = Generator { language: script.language, random };
    let (function, _) = keywords(script.language);
    for depth in [1, 2, 3, 4, 5].into_iter().flat_map(|depth| [depth; 30]) {
        let mut body: Vec<_> = (0..3).flat_map(|exit| generator.block(depth, &[Exit::Return(exit)])).collect();
        body.extend((0..VARIABLES).map(|name| Statement::Print(Expression::Variable(name))));
        let arguments = std::array::from_fn(|_| random.below(20) as i64);
        let mut machine = Machine { variables: arguments, ..Machine::default() };
        let result = if let Err(Exit::Return(value)) = machine.run(&body) { value } else { -1 };
        if !machine.overflowed {
            let parameters = joined(0..VARIABLES, ", ", |name| format!("v{name}"));
            let call = format!("print(f({}));", joined(arguments, ", ", |value| value.to_string()));
            let call = if script.language == Decaf { format!("fn main() {{ {call} return 0; }}") } else { call };
            let program = format!("{function} f({parameters}) {{ {} return -1; }} {call}", generator.source(&body));
            script.prints(program, format!("{}{result}\n", machine.output));
            script.run();
        }
    }
}
