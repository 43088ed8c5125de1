//! The operators, and what each means. Each engine has its own code for them, and both answer to these comments.

use crate::library::scheme::tower::Operation;
use crate::library::{IntegerOp, Overload};

/// The rules by which an arithmetic or ordering operator treats its operands.
///
/// Under all of them an ordering with NaN is false, and strings order by code point. Operands that a rule does not
/// mention are [`Fault::operands`](crate::library::Fault::operands), or `Fault::operand` for a prefix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Numbers {
    /// Doubles, by IEEE 754. An integer is converted. A remainder has the dividend's sign.
    Float,
    /// As `Float`, but `+` also joins two strings, and its error is `Fault::addends`.
    Joining,
    /// As `Float`, but `+` with a string on either side joins the printed forms (`Style::default()`), and otherwise its
    /// error is `Fault::addends`. Two strings can be ordered. Any other string operand, left first, is the number that
    /// it spells (`library::parse_number`) or `Fault::not_numeric`, provided that both operands are numbers or strings.
    ///
    /// Integers are exact at any size, by `library::on_integers`. `+` joins two lists or two tuples, and those are ordered
    /// by `library::order`. An instance may have an [`Overload`].
    Coercing,
    /// Integers wrap at 64 bits and `/` truncates; one double makes the result a double, and an ordering one of
    /// doubles. `%` on a double is `Fault::integers_only`; then a zero divisor of either type is
    /// `Fault::division_by_zero`. `+` with a string on either side joins the printed forms (`Style::WRAPPING`), a string
    /// times an integer (either way round) repeats it, and two strings can be ordered.
    Wrap64,
    /// Integers alone, cut to 32 bits before and after. `/` truncates. A zero divisor is `Fault::division_by_zero`.
    Wrap32,
    /// Scheme's numbers, by `library::scheme::tower`. Integers are exact at any size, and one double makes the result a
    /// double. `/` on integers gives an integer when it divides evenly, else a double. An integer zero as divisor is
    /// `Fault::division_by_zero`. Numbers are ordered by their exact values. `%` takes only doubles and 64-bit integers.
    Exact,
    /// As `Exact`, but `/` on integers gives a ratio in place of a double.
    Rational,
}

impl Numbers {
    /// The exact integers that fast paths give. They leave any other to the tower.
    pub const EXACT_RANGE: std::ops::Range<i64> = crate::library::EXACT_RANGE;

    /// Whether they are Scheme's.
    pub fn are_exact(self) -> bool {
        matches!(self, Self::Exact | Self::Rational)
    }

    /// What the tower does for an operator, if these rules leave that to it.
    #[inline]
    pub fn in_tower(self, operator: Arithmetic) -> Option<Operation> {
        Some(match (self, operator) {
            _ if !self.are_exact() => return None,
            (_, Arithmetic::Add) => Operation::Add,
            (_, Arithmetic::Subtract) => Operation::Subtract,
            (_, Arithmetic::Multiply) => Operation::Multiply,
            (Self::Exact, Arithmetic::Divide) => Operation::DivideInexactly,
            (_, Arithmetic::Divide) => Operation::Divide,
            (_, Arithmetic::Remainder) => return None,
        })
    }
}

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`, with the dividend's sign.
    Remainder,
}

/// An ordering operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
    /// Neither less nor greater. Unlike an [`Equality`], it refuses what cannot be ordered.
    Level,
}

/// A kind of equality. Strings and tuples are compared by content, integers by value, and other objects by identity.
/// Except for the numeric kind, none fails or coerces: an integer never equals a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Equality {
    /// NaN differs from itself, and `0` equals `-0`.
    Ieee,
    /// NaN equals NaN, and `0` equals `-0`.
    Reflexive,
    /// NaN equals NaN, and `0` differs from `-0`.
    Identical,
    /// As `Ieee`, but an integer equals its double, and two instances may have an [`Overload`].
    Numeric,
}

/// An operator on 32 bits, as in JavaScript. Operands are taken as by [`Numbers::Coercing`]; the result is a double.
/// Integers have no width, as `library::on_integers` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::VariantArray)]
pub enum Bitwise {
    /// `&`
    And,
    /// `|`
    Or,
    /// `^`
    Xor,
    /// `<<`
    ShiftLeft,
    /// `>>`
    ShiftRight,
    /// `>>>`
    ShiftRightUnsigned,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// Gives a number, or under some rules a string.
    Arithmetic(Arithmetic, Numbers),
    /// Gives a boolean.
    Order(Order, Numbers),
    /// Gives a boolean.
    Equal(Equality),
    /// Gives a double, or for integers an integer.
    Bitwise(Bitwise),
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// `-`
    Negate(Numbers),
    /// `~`, by the rules of [`Bitwise`].
    Complement,
    /// Whether the operand is `nil` or `false`.
    Not,
    /// Whether the operand is anything but `nil`, `false`, a zero of either type, or the empty string.
    NonZero,
    /// The operand if it is a boolean, else `Fault::not_boolean`.
    Boolean,
}

impl BinaryOp {
    /// What it does to integers of any size, if its rules have those.
    #[inline(always)]
    pub fn on_integers(self) -> Option<IntegerOp> {
        Some(match self {
            Self::Arithmetic(Arithmetic::Add, Numbers::Coercing) => IntegerOp::Add,
            Self::Arithmetic(Arithmetic::Subtract, Numbers::Coercing) => IntegerOp::Subtract,
            Self::Arithmetic(Arithmetic::Multiply, Numbers::Coercing) => IntegerOp::Multiply,
            Self::Arithmetic(Arithmetic::Divide, Numbers::Coercing) => IntegerOp::Divide,
            Self::Arithmetic(Arithmetic::Remainder, Numbers::Coercing) => IntegerOp::Remainder,
            Self::Bitwise(Bitwise::And) => IntegerOp::And,
            Self::Bitwise(Bitwise::Or) => IntegerOp::Or,
            Self::Bitwise(Bitwise::Xor) => IntegerOp::Xor,
            Self::Bitwise(Bitwise::ShiftLeft) => IntegerOp::ShiftLeft,
            Self::Bitwise(Bitwise::ShiftRight) => IntegerOp::ShiftRight,
            Self::Bitwise(Bitwise::ShiftRightUnsigned) => IntegerOp::ShiftRightUnsigned,
            _ => return None,
        })
    }

    /// The method that stands for it, if a class may have one.
    pub fn overload(self) -> Option<Overload> {
        Some(match self {
            Self::Arithmetic(Arithmetic::Add, Numbers::Coercing) => Overload::Add,
            Self::Arithmetic(Arithmetic::Subtract, Numbers::Coercing) => Overload::Subtract,
            Self::Arithmetic(Arithmetic::Multiply, Numbers::Coercing) => Overload::Multiply,
            Self::Arithmetic(Arithmetic::Divide, Numbers::Coercing) => Overload::Divide,
            Self::Arithmetic(Arithmetic::Remainder, Numbers::Coercing) => Overload::Remainder,
            Self::Order(order, Numbers::Coercing) if order != Order::Level => Overload::Less,
            Self::Equal(Equality::Numeric) => Overload::Equal,
            _ => return None,
        })
    }

    /// Whether its right operand is the receiver of that method.
    pub fn swaps_operands(self) -> bool {
        matches!(self, Self::Order(Order::Greater | Order::LessOrEqual, _))
    }

    /// If it gives a boolean, the truth of that method's result for which it gives `true`.
    pub fn holds_if(self) -> Option<bool> {
        match self {
            Self::Order(order, _) => Some(matches!(order, Order::Less | Order::Greater)),
            Self::Equal(_) => Some(true),
            _ => None,
        }
    }
}

impl UnaryOp {
    /// The method that stands for it, if a class may have one.
    pub fn overload(self) -> Option<Overload> {
        (self == Self::Negate(Numbers::Coercing)).then_some(Overload::Negate)
    }
}
