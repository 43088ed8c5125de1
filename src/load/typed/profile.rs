//! What has been seen of the values that actions handle.

use crate::heap::{Instance, List, Map, Text, Value};

/// A set of types. It only ever grows, so a loop is compiled again only so often.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Types(u16);

impl Types {
    /// Doubles that are integers of at most 53 bits, and not -0.
    pub const WHOLE: Self = Self(1);
    /// All doubles but NaN.
    pub const FLOAT: Self = Self(1 | 2);
    /// Integers that need no box.
    pub const SMALL_INT: Self = Self(4);
    /// All integers.
    pub const INT: Self = Self(4 | 8);
    /// Lists.
    pub const LIST: Self = Self(16);
    /// Strings.
    pub const TEXT: Self = Self(32);
    /// Maps.
    pub const MAP: Self = Self(64);
    /// All that is on the heap, but integers.
    pub const OBJECT: Self = Self(16 | 32 | 64 | 128);
    /// `true` and `false`.
    pub const BOOLEAN: Self = Self(256);

    /// Adds the type of a value.
    pub fn add(&mut self, value: Value) {
        let number = value.float_or_nan();
        self.0 |= match () {
            () if is_whole(number) => 1,
            () if !number.is_nan() => 2,
            () if value.as_small_int().is_some() => 4,
            () if value.as_int().is_some() => 8,
            () if value.to::<List>().is_some() => 16,
            () if value.to::<Text>().is_some() => 32,
            () if value.to::<Map>().is_some() => 64,
            () if value.is_object() => 128,
            () if value.as_bool().is_some() => 256,
            () => 512,
        };
    }

    /// Whether it has some types, and all are among these.
    pub fn is(self, other: Self) -> bool {
        self.0 != 0 && self.0 & !other.0 == 0
    }

    /// Whether it has any of these.
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// Whether a double is among [`Types::WHOLE`].
pub fn is_whole(number: f64) -> bool {
    number.abs() < (1u64 << 53) as f64 && (number as i64 as f64).to_bits() == number.to_bits()
}

/// What has been seen at one action.
#[derive(Clone, Copy, Debug, Default)]
pub struct Observed {
    /// How often it was watched.
    pub count: u32,
    /// How often it then jumped.
    pub jumps: u32,
    /// The types of its first operands.
    pub args: [Types; 3],
    /// The types of its results.
    pub result: Types,
    /// The address of the shape of its first operand, and where that has the action's property if it is an inline field.
    pub shape: Option<(usize, Option<u32>)>,
    /// Whether it has seen several shapes, or a value with none.
    pub is_polymorphic: bool,
    /// How often its guards have had a loop compiled again. Each time, less is guessed.
    pub strikes: u8,
    /// Whether its guards have failed where they were hoisted to.
    pub is_pinned: bool,
}

impl Observed {
    /// Whether it tells no more of the action than another does.
    pub fn has_same_types(&self, other: &Self) -> bool {
        let known = |it: &Self| (it.count > 0, it.args, it.result, it.is_polymorphic);
        known(self) == known(other)
    }

    /// Lets what is seen from now on outweigh the counts so far.
    pub fn fade(&mut self) {
        let scale = self.count.div_ceil(32).max(1);
        (self.count, self.jumps) = (self.count.div_ceil(scale), self.jumps.div_ceil(scale));
    }

    /// Notes the holder of a property.
    pub fn add_holder(&mut self, holder: Value, name: crate::heap::Gc<Text>) {
        let shape = holder.to::<Instance>().map(|instance| instance.shape());
        let seen = shape.map(|it| (it.address(), it.find(name).and_then(|index| it.offset(index)).map(|at| at as u32)));
        self.is_polymorphic |= seen.is_none() || self.shape.is_some_and(|known| Some(known) != seen);
        self.shape = seen;
    }
}

/// What has been seen at each action of a function.
pub type Profile = [Observed];
