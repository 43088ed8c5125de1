//! A# and Lox. A# has more tokens and gives some operators more to do; the grammar is otherwise the same.
//!
//! The words that A# adds are not reserved. Each is a keyword only where Lox could not have it as a name.

mod build;
mod class;
mod formatted;
mod import;
pub(super) mod lint;
mod loops;
mod pattern;
mod standard;
mod throwing;

use std::mem;
use std::sync::Arc;

use super::syntax::{Dialect, Grammar, Kind, Kinds, Name, Operand, Parsed, Parser, Place, Use, Variable};
use super::{Context, Declared, Language};
use crate::library::Builtin;
use crate::source::{Diagnostic, Source};
use crate::tree::{Const, Equality, Expr, ExprId, Numbers, Tree};
use class::ClassKind;
use import::Imports;

const LOX: Dialect = Dialect {
    language: Language::Lox,
    tokens: {
        use Kind::*;
        Kinds::COMMON.with(&[Fraction, Dot, Bang, And, Or, Class, For, Fun, Nil, Super, This, Var])
    },
    block_comments: false,
    quotes: b"\"",
    escapes: b"",
    number_marks: b"",
    ends_at_line: false,
    constants: &[],
    word_operators: &[],
    max_arguments: 255,
    addition: Numbers::Joining,
    numbers: Numbers::Float,
    equality: Equality::Ieee,
    truth: None,
};

const ASHARP: Dialect = Dialect {
    language: Language::ASharp,
    tokens: {
        use Kind::*;
        LOX.tokens
            .with(&[LeftBracket, RightBracket, Colon, Question, Percent])
            .with(&[PlusEqual, MinusEqual, StarEqual, SlashEqual, PercentEqual])
            .with(&[Amp, Pipe, Caret, Tilde, ShiftLeft, ShiftRight, ShiftRightUnsigned])
            .with(&[AmpEqual, PipeEqual, CaretEqual, ShiftLeftEqual, ShiftRightEqual, ShiftRightUnsignedEqual])
            .with(&[Arrow, Exact])
    },
    block_comments: true,
    escapes: b"ntr0\\\"u",
    number_marks: b"ex_",
    addition: Numbers::Coercing,
    numbers: Numbers::Coercing,
    equality: Equality::Numeric,
    constants: &[("PI", std::f64::consts::PI), ("INF", f64::INFINITY)],
    word_operators: &[("in", "%in"), ("is", "%is")],
    ..LOX
};

fn dialect(language: Language) -> &'static Dialect {
    if language == Language::Lox { &LOX } else { &ASHARP }
}

/// Parses A# or Lox.
pub fn parse(language: Language, source: &Arc<Source>, context: Context<'_>) -> Result<Tree, Vec<Diagnostic>> {
    let grammar = ASharp::new(Imports::new(context.path, context.imports));
    Parser::program(grammar, dialect(language), source, context, |parser| parser.script())
}

/// What surrounds the place that the parser has reached.
#[derive(Default)]
struct ASharp {
    class: Option<ClassKind>,
    /// Whether the innermost function is a class's `init`.
    in_initializer: bool,
    /// Whether the innermost method is static.
    in_static: bool,
    imports: Imports,
    /// The items of each tuple that may yet turn out to be a pattern.
    groups: foldhash::HashMap<ExprId, Vec<Operand>>,
    /// The `catch` blocks that are open, innermost last.
    handlers: Vec<throwing::Handler>,
    ranges: loops::Ranges,
}

impl ASharp {
    fn new(imports: Imports) -> Self {
        Self { imports, ..Self::default() }
    }
}

impl Grammar for ASharp {
    fn declaration(parser: &mut Parser<'_, Self>) -> Parsed<ExprId> {
        match parser.current.kind {
            Kind::Var => parser.variable_declaration(),
            Kind::Class => parser.class_declaration(),
            Kind::Fun if !parser.is_asharp() || parser.peek().kind != Kind::LeftParen => {
                parser.advance();
                let name = parser.name("Expect function name.")?;
                parser.definition(name, |parser| parser.plain_function(name))
            }
            Kind::Name if parser.at_word("import") && parser.peek().kind == Kind::Text => parser.import_declaration(),
            _ => Self::statement(parser),
        }
    }

    fn statement(parser: &mut Parser<'_, Self>) -> Parsed<ExprId> {
        match parser.current.kind {
            Kind::Return => parser.checked_return(),
            Kind::For if parser.at_for_in() => parser.for_in_statement(),
            Kind::Name if parser.is_asharp() => match parser.spelling(parser.current) {
                "break" if parser.at_added_keyword() => parser.loop_exit(|label| Expr::Break(label, None)),
                "continue" if parser.at_added_keyword() => parser.loop_exit(Expr::Continue),
                "throw" if parser.at_added_keyword() => parser.throw_statement(),
                "try" if parser.peek().kind == Kind::LeftBrace => parser.try_statement(),
                _ => parser.expression_statement(),
            },
            _ => parser.common_statement(),
        }
    }

    fn primary(parser: &mut Parser<'_, Self>) -> Parsed<Operand> {
        match parser.current.kind {
            Kind::This => Ok(Operand::Value(parser.this_expression())),
            Kind::Super => parser.super_expression().map(Operand::Value),
            Kind::LeftParen if parser.is_asharp() => parser.parenthesised(),
            Kind::Exact => Ok(Operand::Value(parser.integer())),
            Kind::Name if parser.at_formatted() => parser.formatted().map(Operand::Value),
            Kind::LeftBrace if parser.is_asharp() => parser.map(Parser::expression),
            Kind::Fun if parser.is_asharp() && parser.peek().kind == Kind::LeftParen => {
                let name = Name { text: parser.tree.texts.intern(""), span: parser.advance().span };
                parser.plain_function(name).map(Operand::Value)
            }
            _ => parser.primary(),
        }
    }

    fn call(parser: &mut Parser<'_, Self>, callee: Operand) -> Parsed<ExprId> {
        let Operand::Place(Place::Field(receiver, name)) = callee else {
            return parser.call_value(callee).inspect(|&call| parser.explain_assertion(call));
        };
        let (receiver, args) = (parser.receiver(receiver, name), parser.arguments()?);
        let as_loop = parser.is_asharp().then(|| parser.method_as_loop(receiver, name, &args)).flatten();
        Ok(as_loop.unwrap_or_else(|| parser.tree.add(Expr::Invoke { receiver, name: name.text, args }, name.span)))
    }

    const HAS_PATTERNS: bool = true;

    fn unpack(parser: &mut Parser<'_, Self>, pattern: ExprId, value: ExprId) -> ExprId {
        parser.assign_group(pattern, value)
    }

    fn finish_pending(parser: &mut Parser<'_, Self>, group: ExprId, _: Use) -> ExprId {
        parser.tuple(group)
    }

    fn finish_file(parser: &mut Parser<'_, Self>) {
        parser.count_ranges();
    }

    fn load(parser: &mut Parser<'_, Self>, place: Place) -> ExprId {
        let (read, span) = match place {
            Place::Variable(name) => (parser.resolve(name).read(), name.span),
            Place::Field(receiver, name) => (Expr::GetField(parser.receiver(receiver, name), name.text), name.span),
            Place::Element(container, index, span) => (Expr::GetIndex(container, index), span),
        };
        parser.tree.add(read, span)
    }

    fn store(parser: &mut Parser<'_, Self>, place: Place, value: ExprId) -> ExprId {
        let (write, span) = match place {
            Place::Variable(name) => {
                parser.grammar.ranges.is_assigned |= &parser.tree.texts[name.text] == "range";
                (parser.resolve(name).write(value), name.span)
            }
            Place::Field(receiver, name) => (Expr::SetField(receiver, name.text, value), name.span),
            Place::Element(container, index, span) => (Expr::SetIndex(container, index, value), span),
        };
        parser.tree.add(write, span)
    }
}

impl Parser<'_, ASharp> {
    fn is_asharp(&self) -> bool {
        self.dialect.language == Language::ASharp
    }

    /// Whether this is A#, and the current token is a word that it adds.
    fn at_word(&self, word: &str) -> bool {
        self.is_asharp() && self.spelling(self.current) == word
    }

    fn expect_word(&mut self, word: &str, message: &str) -> Parsed<()> {
        if self.at_word(word) { self.expect(Kind::Name, message).map(drop) } else { Err(self.unexpected(message)) }
    }

    /// Whether the `break`, `continue` or `throw` that starts this statement is meant as a keyword. Where both
    /// readings are possible, as in `throw (e);`, it is a name only if the program has declared it.
    fn at_added_keyword(&mut self) -> bool {
        use Kind::*;
        match self.peek().kind {
            Name | Integer | Exact | Fraction | Text | True | False | Nil | This | Super | Fun | Bang | Tilde
            | LeftBrace => true,
            Semicolon | LeftParen | LeftBracket | Minus | RightBrace | End | OpenText => {
                let name = self.tree.texts.intern(self.spelling(self.current));
                self.scopes.find(name).is_none() && self.declaration_of(name).is_none()
            }
            _ => false,
        }
    }

    fn resolve(&mut self, name: Name) -> Variable {
        let Some(local) = self.scopes.find(name.text) else { return Variable::Global(self.late_global(name.text)) };
        local.info.mentioned = true;
        let variable = local.variable;
        if local.info.initialising && local.info.function_depth == self.function_depth {
            self.error(name.span, "Can't read local variable in its own initializer.");
        }
        Variable::Local(variable)
    }

    /// Lox's strings have no methods, but the tree's do: a guard goes where the name is one of theirs.
    fn receiver(&mut self, receiver: ExprId, name: Name) -> ExprId {
        if self.is_asharp() || Builtin::find("string", &self.tree.texts[name.text]).is_none() {
            return receiver;
        }
        self.intrinsic("%receiver", [receiver], name.span)
    }

    /// Declares `name`, and gives it the value that `value` parses. Functions within that may mention the name.
    fn definition(&mut self, name: Name, value: impl FnOnce(&mut Self) -> Parsed<ExprId>) -> Parsed<ExprId> {
        self.refuse_duplicate(name);
        let variable = self.declare(name.text, Declared::Variable, None);
        self.set_initialising(name, true);
        let value = value(self);
        let mentioned = self.set_initialising(name, false);
        let value = value?;
        if !mentioned || matches!(self.tree[value].expr, Expr::Function(_)) {
            return Ok(self.tree.add(variable.define(value), name.span));
        }
        // The variable must exist before the closures that capture it.
        let nil = self.constant(Const::Nil, name.span);
        let declaration = self.tree.add(variable.define(nil), name.span);
        self.push(declaration);
        Ok(self.tree.add(variable.write(value), name.span))
    }

    /// Marks a variable that was just declared, if it is local, and gives whether it has been mentioned.
    fn set_initialising(&mut self, name: Name, initialising: bool) -> bool {
        self.scopes.find(name.text).is_some_and(|local| {
            local.info.initialising = initialising;
            local.info.mentioned
        })
    }

    fn variable_declaration(&mut self) -> Parsed<ExprId> {
        self.advance();
        loop {
            let definition = if self.is_asharp() && self.at(Kind::LeftParen) {
                self.pattern_definition()?
            } else {
                self.variable_definition()?
            };
            if !self.is_asharp() || !self.accept(Kind::Comma) {
                return self.end_statement("Expect ';' after variable declaration.").map(|()| definition);
            }
            self.push(definition);
        }
    }

    fn variable_definition(&mut self) -> Parsed<ExprId> {
        let name = self.name("Expect variable name.")?;
        self.definition(name, |parser| {
            if parser.accept(Kind::Equal) { parser.expression() } else { Ok(parser.constant(Const::Nil, name.span)) }
        })
    }

    /// Takes a literal such as `12n`. One that is beyond 64 bits is read when it is loaded.
    fn integer(&mut self) -> ExprId {
        let token = self.advance();
        let digits = self.spelling(token).trim_end_matches('n').replace('_', "").to_ascii_lowercase();
        match digits.strip_prefix("0x").map_or_else(|| digits.parse(), |digits| i64::from_str_radix(digits, 16)) {
            Ok(small) => self.constant(Const::Int(small), token.span),
            Err(_) => {
                let digits = self.text(&digits, token.span);
                self.intrinsic("%integer", [digits], token.span)
            }
        }
    }

    fn plain_function(&mut self, name: Name) -> Parsed<ExprId> {
        self.within_function(false, |parser| parser.closure(name, Const::Nil))
    }

    fn within_function<T>(&mut self, is_initializer: bool, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.grammar.in_initializer, is_initializer);
        let parsed = parse(self);
        self.grammar.in_initializer = outer;
        parsed
    }

    fn checked_return(&mut self) -> Parsed<ExprId> {
        let span = self.current.span;
        if self.function_depth == 0 {
            self.error(span, "Can't return from top-level code.");
        } else if self.grammar.in_initializer && self.peek().kind != Kind::Semicolon {
            self.error(span, "Can't return a value from an initializer.");
        } else if self.grammar.in_initializer {
            self.advance();
            self.advance();
            let instance = self.implicit("this", span);
            return Ok(self.tree.add(Expr::Return(instance), span));
        }
        self.return_statement()
    }
}
