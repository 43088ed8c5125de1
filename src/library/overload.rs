//! The operators that a class may define. Each is a method whose name no script can spell.

use strum::VariantArray;

/// What the name of a static method starts with.
pub const STATIC_PREFIX: &str = "static ";

/// An operator that a class may define.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub enum Overload {
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a * b`
    Multiply,
    /// `a / b`
    Divide,
    /// `a % b`
    Remainder,
    /// `a == b`, if both are instances, and `!=`.
    Equal,
    /// `a < b`, and so `b > a`, `!(a >= b)` and `!(b <= a)`.
    Less,
    /// `a[i]`
    Get,
    /// `a[i] = x`
    Set,
    /// `-a`
    Negate,
    /// The printed form.
    Text,
    /// What `for ... in` visits.
    Iterate,
}

impl Overload {
    /// The name of its method.
    pub fn name(self) -> &'static str {
        match self {
            Self::Add => "operator +",
            Self::Subtract => "operator -",
            Self::Multiply => "operator *",
            Self::Divide => "operator /",
            Self::Remainder => "operator %",
            Self::Equal => "operator ==",
            Self::Less => "operator <",
            Self::Get => "operator []",
            Self::Set => "operator []=",
            Self::Negate => "operator unary -",
            Self::Text => "operator str",
            Self::Iterate => "operator iter",
        }
    }

    /// The one whose method has this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::VARIANTS.iter().copied().find(|overload| overload.name() == name)
    }

    /// How many parameters its method has.
    pub fn params(self) -> u32 {
        match self {
            Self::Negate | Self::Text | Self::Iterate => 0,
            Self::Set => 2,
            _ => 1,
        }
    }
}

/// A set of [`Overload`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Overloads(u16);

impl Overloads {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// Whether it has this one.
    #[inline]
    pub fn has(self, overload: Overload) -> bool {
        self.0 >> overload as u8 & 1 != 0
    }

    /// Itself and this one.
    pub fn with(self, overload: Overload) -> Self {
        Self(self.0 | 1 << overload as u8)
    }
}
