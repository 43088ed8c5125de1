//! The operators of the C-like languages: how they group, and what they give whether or not they are folded.

use weft::Language::{self, ASharp, Cvm, Decaf, Lox, Quartz};

use crate::data::joined;
use crate::random::Random;
use crate::script::Script;
use crate::{cvm, quartz, strings, value};

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Float(f64),
    Int(i64),
    Bool(bool),
}
use Value::{Bool, Float, Int};

/// An expression, with its value and the level of its loosest operator.
#[derive(Clone)]
struct Expression {
    source: String,
    value: Value,
    level: usize,
}

/// The level of what never needs brackets.
const TIGHTEST: usize = usize::MAX;

impl Expression {
    /// Its source as an operand, in brackets only if it binds more loosely than `level`.
    fn at(self, level: usize) -> String {
        if self.level < level { format!("({})", self.source) } else { self.source }
    }
}

/// A language's rules, as its page gives them.
struct Rules<'a> {
    language: Language,
    random: &'a Random,
}

impl Rules<'_> {
    /// The infix operators, from the loosest to the tightest.
    fn levels(&self) -> &'static [&'static str] {
        match self.language {
            ASharp => &["or", "and", "== !=", "< <= > >=", "|", "^", "&", "<< >> >>>", "+ -", "* / %"],
            Lox => &["or", "and", "== !=", "< <= > >=", "+ -", "* /"],
            Cvm => &["or", "and", "== !=", "< <= > >=", "+ -", "* / %"],
            Quartz => &["||", "&&", "== !=", "< <= > >=", "+ -", "* / %"],
            _ => &["== !=", "< <= > >=", "+ -", "* /"],
        }
    }

    fn printed(&self, value: Value) -> String {
        match (value, self.language) {
            (Float(x), Cvm) => cvm::float(x),
            (Float(x), Quartz) => quartz::number(x),
            (Float(x), _) => value::number(x),
            (Int(n), _) => n.to_string(),
            (Bool(truth), Quartz) => if truth { "True" } else { "False" }.into(),
            (Bool(truth), _) => truth.to_string(),
        }
    }

    fn boolean(&self, truth: bool) -> Value {
        if self.language == Decaf { Int(truth.into()) } else { Bool(truth) }
    }

    fn integer(&self, exact: i128) -> Value {
        Int(if self.language == Decaf { (exact as i32).into() } else { exact as i64 })
    }

    fn truth(&self, value: Value) -> Option<bool> {
        match (value, self.language) {
            (Bool(truth), _) => Some(truth),
            (_, Quartz) => None,
            (_, Cvm) => Some(value != Int(0) && value != Float(0.0)),
            _ => Some(true),
        }
    }

    /// What an infix operator gives, unless that is an error.
    fn apply(&self, operator: &str, left: Value, right: Value) -> Option<Value> {
        let is_nan = |value| matches!(value, Float(x) if x.is_nan());
        let equal = left == right || self.language == Quartz && is_nan(left) && is_nan(right);
        match operator {
            "==" | "!=" => return Some(self.boolean(equal == (operator == "=="))),
            "and" | "&&" => return Some(if self.truth(right).and(self.truth(left))? { right } else { left }),
            "or" | "||" => return Some(if self.truth(right).and(self.truth(left))? { left } else { right }),
            _ => {}
        }
        let (x, y) = (double(left)?, double(right)?);
        let integers = if let (Int(a), Int(b)) = (left, right) { Some((i128::from(a), i128::from(b))) } else { None };
        let order = integers.map_or(x.partial_cmp(&y), |(a, b)| Some(a.cmp(&b)));
        Some(match (operator, integers) {
            ("<", _) => self.boolean(order.is_some_and(|order| order.is_lt())),
            ("<=", _) => self.boolean(order.is_some_and(|order| order.is_le())),
            (">", _) => self.boolean(order.is_some_and(|order| order.is_gt())),
            (">=", _) => self.boolean(order.is_some_and(|order| order.is_ge())),
            ("+", Some((a, b))) => self.integer(a + b),
            ("-", Some((a, b))) => self.integer(a - b),
            ("*", Some((a, b))) => self.integer(a * b),
            ("/", Some((a, b))) => self.integer(a.checked_div(b)?),
            ("%", Some((a, b))) => self.integer(a.checked_rem(b)?),
            ("+", _) => Float(x + y),
            ("-", _) => Float(x - y),
            ("*", _) => Float(x * y),
            ("/", _) if self.language != Cvm || y != 0.0 => Float(x / y),
            ("%", _) if self.language != Cvm => Float(x % y),
            ("&", _) => Float((bits(x) & bits(y)).into()),
            ("|", _) => Float((bits(x) | bits(y)).into()),
            ("^", _) => Float((bits(x) ^ bits(y)).into()),
            ("<<", _) => Float((bits(x) << (bits(y) & 31)).into()),
            (">>", _) => Float((bits(x) >> (bits(y) & 31)).into()),
            (">>>", _) => Float((bits(x) as u32 >> (bits(y) & 31)).into()),
            _ => return None,
        })
    }

    /// A literal, which one time in `odds` only the run knows.
    fn leaf(&self, odds: usize) -> Expression {
        let (random, small) = (self.random, self.random.below(10));
        let whole = |bits| if random.one_in(2) { small as i64 } else { random.integer(bits) };
        let value = match self.language {
            Decaf => Int(whole(32)),
            _ if random.one_in(12) => Bool(random.one_in(2)),
            Cvm if !random.one_in(4) => Int(whole(64)),
            _ => Float(if random.one_in(2) { small as f64 } else { random.double() }),
        };
        let source = match value {
            Float(x) if self.language == Cvm => cvm::float_source(x),
            Float(x) => value::number_source(x),
            Int(n) => cvm::integer_source(n),
            Bool(truth) => truth.to_string(),
        };
        Expression {
            source: if random.one_in(odds) { format!("same({source})") } else { source },
            value,
            level: TIGHTEST,
        }
    }

    fn prefix(&self, operand: Expression) -> Option<Expression> {
        let (operator, value) = match (self.random.below(3), operand.value, self.language) {
            (0, Float(x), ASharp) => ("~", Float((!bits(x)).into())),
            (0 | 1, Float(x), _) => ("-", Float(-x)),
            (0 | 1, Int(n), _) => ("-", self.integer(-i128::from(n))),
            (_, _, Decaf) => return None,
            (_, value, language) => (if language == Cvm { "not" } else { "!" }, Bool(!self.truth(value)?)),
        };
        Some(Expression { source: format!("{operator} {}", operand.at(TIGHTEST)), value, level: TIGHTEST })
    }

    /// Joins two expressions by an operator of a level, which counts from 1, if one is found that takes them.
    fn infix(&self, level: usize, left: Expression, right: Expression) -> Expression {
        let operator = self.random.word(self.levels()[level - 1]);
        let Some(value) = self.apply(operator, left.value, right.value) else { return left };
        Expression { source: left.at(level) + &format!(" {operator} {}", right.at(level + 1)), value, level }
    }

    fn expression(&self, depth: usize, odds: usize) -> Expression {
        let (inner, levels) = (|| self.expression(depth - 1, odds), self.levels().len());
        match self.random.below(10) {
            _ if depth == 0 => self.leaf(odds),
            0 => self.prefix(inner()).unwrap_or_else(inner),
            1 if self.language == ASharp => {
                let (test, then, otherwise) = (inner(), inner(), inner());
                let value = if test.value == Bool(false) { otherwise.value } else { then.value };
                Expression {
                    source: format!("{} ? {} : {}", test.at(1), then.source, otherwise.source),
                    value,
                    level: 0,
                }
            }
            2..5 => self.infix(levels - self.random.below(2), inner(), inner()),
            _ => self.infix(self.random.within(1..levels + 1), inner(), inner()),
        }
    }
}

fn double(value: Value) -> Option<f64> {
    match value {
        Float(x) => Some(x),
        Int(n) => Some(n as f64),
        Bool(_) => None,
    }
}

/// JavaScript's `ToInt32`. A double that is too large for the cast has no bits this low.
fn bits(x: f64) -> i32 {
    if x.abs() < 1e38 { x as i128 as i32 } else { 0 }
}

pub fn precedence(script: &mut Script, random: &Random) {
    let rules = Rules { language: script.language, random };
    for (depth, count) in [(1, 900), (2, 400), (3, 100), (5, 20)] {
        for _ in 0..count {
            let expression = rules.expression(depth, random.pick(&[1, 2, usize::MAX, usize::MAX]));
            script.check(&expression.source, rules.printed(expression.value));
        }
        script.run();
    }
}

/// Long rows of operators, and deep nests of them.
pub fn chains(script: &mut Script, random: &Random) {
    let rules = Rules { language: script.language, random };
    let levels = rules.levels().len();
    for size in random.sizes(1500) {
        // The terms are small, so that each one counts.
        let term = |odds| loop {
            let leaf = rules.leaf(odds);
            if double(leaf.value).is_some_and(|x| (0.001..1e6).contains(&x.abs())) {
                break leaf;
            }
        };
        let odds = random.pick(&[2, size + 1, usize::MAX]);
        let row = (0..size).fold(term(odds), |row, _| rules.infix(levels - 1, row, term(odds)));
        let nest = (0..size.min(1000)).fold(term(odds), |nest, _| rules.infix(levels - 1, term(odds), nest));
        for expression in [row, nest] {
            script.check(&expression.source, rules.printed(expression.value));
        }
        if script.language != Decaf {
            // One operand decides, and none after it is evaluated.
            let (level, decider) = (random.below(2), random.place(size));
            let operand = |index| match index {
                _ if index > decider => "same(-nil)".into(),
                _ if random.one_in(odds) => format!("same({})", (index == decider) == (level == 0)),
                _ => ((index == decider) == (level == 0)).to_string(),
            };
            let row = joined(0..=size, &format!(" {} ", rules.levels()[level]), operand);
            script.check(row, rules.printed(Bool(level == 0)));
        }
        if matches!(script.language, ASharp | Lox | Cvm) {
            let pieces: Vec<_> = (0..=size).map(|_| strings::tame(&random.text(random.below(6)))).collect();
            let piece = |text| if random.one_in(odds) { format!("same(\"{text}\")") } else { format!("\"{text}\"") };
            script.check(joined(&pieces, " + ", piece), pieces.concat());
        }
        script.run();
    }
}

/// Operands that are not what they seem: strings for numbers in A#, and integers with `_` or too many digits.
pub fn conversions(script: &mut Script, random: &Random) {
    let rules = Rules { language: script.language, random };
    for _ in 0..300 {
        let digits = random.integer(64).unsigned_abs() >> 1;
        let (x, y) = (random.double(), random.double());
        match script.language {
            Decaf => script.check(format!("{digits}0"), (i128::from(digits) * 10) as i32),
            Cvm => script.check(joined(digits.to_string().chars(), random.pick(&["", "_"]), String::from), digits),
            _ if x.is_finite() && y.is_finite() => {
                let operator = random.word("- * / % < <= > >= & | ^ << >> >>>");
                let result = rules.printed(rules.apply(operator, Float(x), Float(y)).unwrap());
                script.check(format!("\"{x:e}\" {operator} {y:e}"), &result);
                script.check(format!("{x:e} {operator} same(\"{y}\")"), &result);
                // A compound assignment evaluates its target once.
                let operator = random.word("+ - * / %");
                let result = rules.printed(rules.apply(operator, Float(x), Float(y)).unwrap());
                script.add(format!("var xs = [0, {x:e}]; var i = 0; xs[i += 1] {operator}= {y:e};"));
                script.check("[i, xs]", format!("[1, [0, {result}]]"));
            }
            _ => {}
        }
    }
}
