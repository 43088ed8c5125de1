//! The kinds of operand that an instruction can have. Each is 32 bits wide.

use crate::tree::{Equality, FunctionId, GlobalId, ModuleId, Numbers, TextId, ids};

ids! {
    /// An entry in the program's constants.
    ConstId,
    /// A position on the running function's stack.
    Slot,
    /// The index of an instruction in the running function.
    Target,
}

/// What an operand refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandKind {
    /// A plain number.
    Count,
    /// A [`ConstId`].
    Const,
    /// A [`Slot`].
    Slot,
    /// A [`Target`].
    Target,
    /// A [`TextId`].
    Text,
    /// A [`GlobalId`].
    Global,
    /// A [`FunctionId`].
    Function,
    /// A [`ModuleId`].
    Module,
    /// One of these words, by position.
    Word(&'static [&'static str]),
}

impl OperandKind {
    /// What messages call the thing that it refers to.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Const => "constant",
            Self::Slot => "slot",
            Self::Target => "instruction",
            Self::Text => "name",
            Self::Global => "global",
            Self::Function => "function",
            Self::Module => "module",
            Self::Word(_) => "word",
        }
    }
}

/// A type that can be an operand.
pub trait Operand: Sized {
    /// What it refers to.
    const KIND: OperandKind;

    /// The number that stands for it in a file.
    fn encode(self) -> u32;

    /// The reverse of [`Operand::encode`].
    fn decode(raw: u32) -> Option<Self>;
}

impl Operand for u32 {
    const KIND: OperandKind = OperandKind::Count;

    fn encode(self) -> u32 {
        self
    }

    fn decode(raw: u32) -> Option<Self> {
        Some(raw)
    }
}

macro_rules! index_operands {
    ($($id:ident => $kind:ident,)*) => {$(
        impl Operand for $id {
            const KIND: OperandKind = OperandKind::$kind;

            fn encode(self) -> u32 {
                self.0
            }

            fn decode(raw: u32) -> Option<Self> {
                Some(Self(raw))
            }
        }
    )*};
}

index_operands! {
    ConstId => Const,
    Slot => Slot,
    Target => Target,
    TextId => Text,
    GlobalId => Global,
    FunctionId => Function,
    ModuleId => Module,
}

/// The numbers are in users' files: count up from 0, and add only at the end.
macro_rules! word_operand {
    ($name:ident: $($number:literal $word:literal $variant:ident),*) => {
        impl Operand for $name {
            const KIND: OperandKind = OperandKind::Word(&[$($word),*]);

            fn encode(self) -> u32 {
                match self { $(Self::$variant => $number),* }
            }

            fn decode(raw: u32) -> Option<Self> {
                match raw { $($number => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

word_operand!(Numbers:
    0 "float" Float, 1 "joining" Joining, 2 "coercing" Coercing, 3 "wrap64" Wrap64, 4 "wrap32" Wrap32, 5 "exact" Exact,
    6 "rational" Rational);
word_operand!(Equality: 0 "ieee" Ieee, 1 "reflexive" Reflexive, 2 "identical" Identical, 3 "numeric" Numeric);
