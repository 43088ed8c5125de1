//! Expressions, by precedence climbing. One table serves all the languages, since each lexes only its own operators.

use super::{Grammar, Join, Kind, Name, Parsed, Parser, Token, literal};
use crate::library::parse_number;
use crate::source::Span;
use crate::tree::{Arithmetic, BinaryOp, Bitwise, Const, Expr, ExprId, Order, UnaryOp};

/// An expression that has been parsed, but whose node may depend on what is done with it.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    /// A finished node.
    Value(ExprId),
    /// Something that may yet be read, assigned to or called.
    Place(Place),
    /// A node that [`Grammar::finish_pending`] must finish, because it has a cheaper form for some [`Use`].
    Pending(ExprId),
}

/// Something that can be assigned to.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// `name`
    Variable(Name),
    /// `receiver.name`
    Field(ExprId, Name),
    /// `container[index]`
    Element(ExprId, ExprId, Span),
}

impl Place {
    /// The name of the variable, in a language that has no tokens for any other place.
    pub fn variable(self) -> Name {
        let Self::Variable(name) = self else { unreachable!("a field needs '.', and an element '['") };
        name
    }
}

/// What an expression is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// Its value.
    Value,
    /// Whether it is true by the language's rule, as a value that is true by the tree's.
    Test,
    /// Only its side effects.
    Effect,
}

/// What an infix operator does.
#[derive(Clone, Copy)]
enum Infix {
    Logic(Join),
    Equal,
    NotEqual,
    Order(Order),
    Bitwise(Bitwise),
    Arithmetic(Arithmetic),
    Builtin(&'static str),
}

/// An infix operator, and how tightly it binds. All of them group to the left.
fn infix(kind: Kind) -> Option<(u8, Infix)> {
    Some(match kind {
        Kind::Or | Kind::PipePipe => (1, Infix::Logic(Expr::Or)),
        Kind::And | Kind::AmpAmp => (2, Infix::Logic(Expr::And)),
        Kind::EqualEqual => (3, Infix::Equal),
        Kind::BangEqual => (3, Infix::NotEqual),
        Kind::Less => (4, Infix::Order(Order::Less)),
        Kind::LessEqual => (4, Infix::Order(Order::LessOrEqual)),
        Kind::Greater => (4, Infix::Order(Order::Greater)),
        Kind::GreaterEqual => (4, Infix::Order(Order::GreaterOrEqual)),
        Kind::Pipe => (5, Infix::Bitwise(Bitwise::Or)),
        Kind::Caret => (6, Infix::Bitwise(Bitwise::Xor)),
        Kind::Amp => (7, Infix::Bitwise(Bitwise::And)),
        Kind::ShiftLeft => (8, Infix::Bitwise(Bitwise::ShiftLeft)),
        Kind::ShiftRight => (8, Infix::Bitwise(Bitwise::ShiftRight)),
        Kind::ShiftRightUnsigned => (8, Infix::Bitwise(Bitwise::ShiftRightUnsigned)),
        Kind::Plus => (9, Infix::Arithmetic(Arithmetic::Add)),
        Kind::Minus => (9, Infix::Arithmetic(Arithmetic::Subtract)),
        Kind::Star => (10, Infix::Arithmetic(Arithmetic::Multiply)),
        Kind::Slash => (10, Infix::Arithmetic(Arithmetic::Divide)),
        Kind::Percent => (10, Infix::Arithmetic(Arithmetic::Remainder)),
        _ => return None,
    })
}

/// The infix operator that an assignment applies first.
fn update(kind: Kind) -> Option<Kind> {
    Some(match kind {
        Kind::PlusEqual | Kind::PlusPlus => Kind::Plus,
        Kind::MinusEqual | Kind::MinusMinus => Kind::Minus,
        Kind::StarEqual => Kind::Star,
        Kind::SlashEqual => Kind::Slash,
        Kind::PercentEqual => Kind::Percent,
        Kind::AmpEqual => Kind::Amp,
        Kind::PipeEqual => Kind::Pipe,
        Kind::CaretEqual => Kind::Caret,
        Kind::ShiftLeftEqual => Kind::ShiftLeft,
        Kind::ShiftRightEqual => Kind::ShiftRight,
        Kind::ShiftRightUnsignedEqual => Kind::ShiftRightUnsigned,
        _ => return None,
    })
}

impl<G: Grammar> Parser<'_, G> {
    /// Parses an expression for its value.
    pub fn expression(&mut self) -> Parsed<ExprId> {
        self.expression_for(Use::Value)
    }

    /// Parses an expression.
    pub fn expression_for(&mut self, purpose: Use) -> Parsed<ExprId> {
        let operand = self.assignment()?;
        Ok(self.finish(operand, purpose))
    }

    /// The node for an operand's value.
    pub fn value(&mut self, operand: Operand) -> ExprId {
        self.finish(operand, Use::Value)
    }

    /// The node for an operand as a condition.
    pub fn test(&mut self, operand: Operand) -> ExprId {
        self.finish(operand, Use::Test)
    }

    /// The node for an operand, for any use.
    pub fn finish(&mut self, operand: Operand, purpose: Use) -> ExprId {
        let value = match operand {
            Operand::Value(value) => value,
            Operand::Place(place) => G::load(self, place),
            Operand::Pending(pending) => return G::finish_pending(self, pending, purpose),
        };
        match self.dialect.truth {
            Some(truth) if purpose == Use::Test && !self.is_boolean(value) => {
                self.tree.add(Expr::Unary(truth, value), self.tree[value].span)
            }
            _ => value,
        }
    }

    /// Whether a node is sure to give `true` or `false`.
    pub fn is_boolean(&self, value: ExprId) -> bool {
        match self.tree[value].expr {
            Expr::Const(Const::Bool(_)) | Expr::Binary(BinaryOp::Order(..) | BinaryOp::Equal(_), ..) => true,
            Expr::Unary(operator, _) => matches!(operator, UnaryOp::Not | UnaryOp::NonZero | UnaryOp::Boolean),
            Expr::And(..) | Expr::Or(..) => self.dialect.truth == Some(UnaryOp::Boolean),
            _ => false,
        }
    }

    /// The kind of the current token, if it may continue the expression before it.
    fn operator(&self) -> Kind {
        let in_parentheses = || self.brackets.last().is_some_and(|opener| opener.kind == Kind::LeftParen);
        let cut_off = self.dialect.ends_at_line && self.current.starts_line && !in_parentheses();
        if cut_off { Kind::End } else { self.current.kind }
    }

    fn at_assignment(&self) -> bool {
        self.operator() == Kind::Equal || update(self.operator()).is_some()
    }

    /// The infix operator that is the current token, and how tightly it binds.
    #[inline]
    fn infix(&self) -> Option<(u8, Infix)> {
        if !self.at(Kind::Name) {
            return infix(self.operator());
        }
        let (_, builtin) = self.dialect.word_operators.iter().find(|(word, _)| *word == self.spelling(self.current))?;
        infix(Kind::Less).map(|(level, _)| (level, Infix::Builtin(builtin)))
    }

    /// Parses an expression whose use is not known yet.
    ///
    /// The two loosest operators, `=` and `?:`, group to the right: their left sides wait here for the last operand.
    pub fn assignment(&mut self) -> Parsed<Operand> {
        enum Waiting {
            Assignment(Operand),
            Choice { condition: ExprId, consequent: ExprId },
        }
        self.chain(|parser| {
            let mut waiting = Vec::new();
            let mut operand = parser.binary(0)?;
            while parser.at_assignment() || parser.at(Kind::Question) {
                parser.link()?;
                let token = parser.advance();
                let left = if token.kind == Kind::Question {
                    let (condition, consequent) = (parser.test(operand), parser.nested(Self::expression)?);
                    parser.expect(Kind::Colon, "Expect ':' after the first branch of '?'.")?;
                    Waiting::Choice { condition, consequent }
                } else {
                    parser.check_target(operand, token);
                    Waiting::Assignment(operand)
                };
                waiting.push((left, token));
                operand = parser.binary(0)?;
            }
            for (left, token) in waiting.into_iter().rev() {
                let right = parser.value(operand);
                operand = Operand::Value(match left {
                    Waiting::Assignment(target) => parser.assign(target, token, right),
                    Waiting::Choice { condition, consequent } => {
                        parser.tree.add(Expr::If(condition, consequent, Some(right)), token.span)
                    }
                });
            }
            Ok(operand)
        })
    }

    fn check_target(&mut self, target: Operand, operator: Token) {
        let is_pattern = G::HAS_PATTERNS && matches!(target, Operand::Pending(_)) && operator.kind == Kind::Equal;
        if !matches!(target, Operand::Place(_)) && !is_pattern {
            self.error(operator.span, "Invalid assignment target.");
        }
    }

    /// Assigns to `target` by `=`, or by an operator such as `+=`, which evaluates the parts of the place only once.
    fn assign(&mut self, target: Operand, operator: Token, right: ExprId) -> ExprId {
        let place = match target {
            Operand::Place(place) => place,
            Operand::Pending(pattern) => return G::unpack(self, pattern, right),
            Operand::Value(_) => return right,
        };
        let operation = match update(operator.kind).and_then(infix) {
            Some((_, Infix::Arithmetic(arithmetic))) => self.arithmetic(arithmetic),
            Some((_, Infix::Bitwise(bitwise))) => BinaryOp::Bitwise(bitwise),
            _ => return G::store(self, place, right),
        };
        let mut steps = Vec::new();
        let (read, written) = match place {
            Place::Variable(_) => (place, place),
            Place::Field(receiver, name) => {
                let [first, second] = self.hold(receiver, &mut steps);
                (Place::Field(first, name), Place::Field(second, name))
            }
            Place::Element(container, index, span) => {
                let (container, index) = (self.hold::<2>(container, &mut steps), self.hold::<2>(index, &mut steps));
                (Place::Element(container[0], index[0], span), Place::Element(container[1], index[1], span))
            }
        };
        let old = G::load(self, read);
        let new = self.tree.add(Expr::Binary(operation, old, right), operator.span);
        let assignment = G::store(self, written, new);
        self.after(steps, assignment)
    }

    /// Keeps a value in a temporary, whose declaration is added to `steps`, and gives `N` nodes that read it.
    pub fn hold<const N: usize>(&mut self, value: ExprId, steps: &mut Vec<ExprId>) -> [ExprId; N] {
        let (variable, span) = (self.temporary(), self.tree[value].span);
        steps.push(self.tree.add(Expr::Let(variable, value), span));
        std::array::from_fn(|_| self.tree.add(Expr::Local(variable), span))
    }

    /// The node that runs `steps`, if there are any, and then gives `last`.
    pub fn after(&mut self, mut steps: Vec<ExprId>, last: ExprId) -> ExprId {
        if steps.is_empty() {
            return last;
        }
        steps.push(last);
        self.tree.add(Expr::Block(steps.into()), self.tree[last].span)
    }

    fn arithmetic(&self, operator: Arithmetic) -> BinaryOp {
        let rules = if operator == Arithmetic::Add { self.dialect.addition } else { self.dialect.numbers };
        BinaryOp::Arithmetic(operator, rules)
    }

    /// Parses the infix operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Parsed<Operand> {
        self.chain(|parser| {
            let mut left = parser.unary()?;
            while let Some((level, operator)) = parser.infix().filter(|(level, _)| *level > floor) {
                left = parser.right_side(left, operator, level)?;
                parser.link()?;
            }
            Ok(left)
        })
    }

    fn right_side(&mut self, left: Operand, operator: Infix, level: u8) -> Parsed<Operand> {
        let token = self.advance();
        let operation = match operator {
            Infix::Logic(join) => return self.binary(level).map(|right| G::logic(self, join, left, right, token)),
            Infix::Builtin(name) => {
                let (left, right) = (self.value(left), self.binary(level).map(|right| self.value(right))?);
                return Ok(Operand::Value(self.intrinsic(name, [left, right], token.span)));
            }
            Infix::Equal | Infix::NotEqual => BinaryOp::Equal(self.dialect.equality),
            Infix::Order(order) => BinaryOp::Order(order, self.dialect.numbers),
            Infix::Bitwise(bitwise) => BinaryOp::Bitwise(bitwise),
            Infix::Arithmetic(arithmetic) => self.arithmetic(arithmetic),
        };
        let left = self.value(left);
        let right = self.binary(level).map(|right| self.value(right))?;
        let node = self.tree.add(Expr::Binary(operation, left, right), token.span);
        Ok(match operator {
            Infix::NotEqual => G::comparison(self.tree.add(Expr::Unary(UnaryOp::Not, node), token.span)),
            Infix::Equal | Infix::Order(_) => G::comparison(node),
            _ => Operand::Value(node),
        })
    }

    fn unary(&mut self) -> Parsed<Operand> {
        let (operator, purpose) = match self.current.kind {
            Kind::Minus => (UnaryOp::Negate(self.dialect.numbers), Use::Value),
            Kind::Tilde => (UnaryOp::Complement, Use::Value),
            Kind::Bang | Kind::Not => (UnaryOp::Not, Use::Test),
            Kind::PlusPlus | Kind::MinusMinus => {
                let (token, target) = (self.advance(), self.nested(Self::unary)?);
                return Ok(Operand::Value(self.step(target, token)));
            }
            _ => return self.postfix(),
        };
        let (token, operand) = (self.advance(), self.nested(Self::unary)?);
        let operand = self.finish(operand, purpose);
        Ok(Operand::Value(self.tree.add(Expr::Unary(operator, operand), token.span)))
    }

    /// The assignment that `++` or `--` makes.
    fn step(&mut self, target: Operand, operator: Token) -> ExprId {
        self.check_target(target, operator);
        let one = self.constant(Const::Int(1), operator.span);
        self.assign(target, operator, one)
    }

    fn postfix(&mut self) -> Parsed<Operand> {
        let mut operand = G::primary(self)?;
        loop {
            operand = match self.operator() {
                Kind::LeftParen => Operand::Value(G::call(self, operand)?),
                Kind::Dot => {
                    let receiver = self.value(operand);
                    self.advance();
                    Operand::Place(Place::Field(receiver, self.name("Expect property name after '.'.")?))
                }
                Kind::LeftBracket => {
                    let (container, opener) = (self.value(operand), self.current.span);
                    let index = self.bracketed(Kind::RightBracket, "Expect ']' after index.", Self::expression)?;
                    Operand::Place(Place::Element(container, index, Span { end: self.previous.span.end, ..opener }))
                }
                // The old value is put back in only if somebody wants it.
                Kind::PlusPlus | Kind::MinusMinus => {
                    let token = self.advance();
                    Operand::Pending(self.step(operand, token))
                }
                _ => return Ok(operand),
            };
            self.link()?;
        }
    }

    /// Parses a name, a parenthesised expression, a list, or a literal whose numbers are doubles.
    pub fn primary(&mut self) -> Parsed<Operand> {
        let token = self.current;
        let value = match token.kind {
            Kind::Name => return Ok(Operand::Place(Place::Variable(self.name("Expect expression.")?))),
            Kind::LeftParen => {
                let inside = self.bracketed(Kind::RightParen, "Expect ')' after expression.", Self::assignment)?;
                return Ok(if let Operand::Place(place) = inside {
                    Operand::Value(G::load(self, place))
                } else {
                    inside
                });
            }
            Kind::LeftBracket => {
                let items = self.sequence(Kind::RightBracket, "Expect ']' after list elements.", |parser| {
                    parser.expression().map(|item| parser.push(item))
                })?;
                return Ok(Operand::Value(self.tree.add(Expr::List(items), token.span)));
            }
            Kind::Integer | Kind::Fraction => Const::Float(parse_number(self.spelling(token)).unwrap_or(f64::NAN)),
            Kind::Text => {
                Const::Text(self.tree.texts.intern(&literal::text(self.spelling(token), self.dialect.escapes)))
            }
            Kind::True => Const::Bool(true),
            Kind::False => Const::Bool(false),
            Kind::Nil => Const::Nil,
            _ => return Err(self.unexpected("Expect expression.")),
        };
        Ok(self.literal(value))
    }

    /// Takes the current token, which stands for `value`.
    pub fn literal(&mut self, value: Const) -> Operand {
        let span = self.advance().span;
        Operand::Value(self.constant(value, span))
    }

    /// Parses `{key: value, ...}`.
    pub fn map(&mut self, key: impl Fn(&mut Self) -> Parsed<ExprId>) -> Parsed<Operand> {
        let span = self.current.span;
        let entries = self.sequence(Kind::RightBrace, "Expect '}' after entries.", |parser| {
            key(parser).map(|key| parser.push(key))?;
            parser.expect(Kind::Colon, "Expect ':' after key.")?;
            parser.expression().map(|value| parser.push(value))
        })?;
        Ok(Operand::Value(self.tree.add(Expr::Map(entries), span)))
    }

    /// Parses items in brackets, between commas. A comma may follow the last.
    fn sequence(
        &mut self,
        closer: Kind,
        message: &str,
        item: impl Fn(&mut Self) -> Parsed<()>,
    ) -> Parsed<Box<[ExprId]>> {
        self.collect(|parser| {
            parser.bracketed(closer, message, |parser| {
                while !parser.at(closer) {
                    item(parser)?;
                    if !parser.accept(Kind::Comma) {
                        break;
                    }
                }
                Ok(())
            })
        })
    }

    /// Parses the arguments of a call, from the `(`.
    pub fn arguments(&mut self) -> Parsed<Box<[ExprId]>> {
        self.collect(|parser| {
            parser.parenthesised_list("arguments", "Expect ')' after arguments.", |parser| {
                parser.expression().map(|argument| parser.push(argument))
            })
        })
    }

    /// Parses arguments or parameters, from the `(`.
    pub(super) fn parenthesised_list(
        &mut self,
        what: &str,
        message: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        self.bracketed(Kind::RightParen, message, |parser| {
            let mut count = 0;
            while if count == 0 { !parser.at(Kind::RightParen) } else { parser.accept(Kind::Comma) } {
                if count == parser.dialect.max_arguments {
                    parser.error(parser.current.span, format!("Can't have more than {count} {what}."));
                }
                item(parser)?;
                count += 1;
            }
            Ok(())
        })
    }

    /// Parses a call of whatever value `callee` has.
    pub fn call_value(&mut self, callee: Operand) -> Parsed<ExprId> {
        let span = if let Operand::Place(Place::Variable(name)) = callee { name.span } else { self.current.span };
        let (callee, args) = (self.value(callee), self.arguments()?);
        Ok(self.tree.add(Expr::Call { callee, args, tail: false }, span))
    }
}
