//! The fast paths that built-ins may declare.

/// The plain case of a built-in, which an engine may do without calling it.
///
/// A built-in that declares one promises that, for the arguments that it describes, a call does just what it says,
/// cannot fail but for want of memory, and is no work for the limits. For any other arguments, the built-in is called.
///
/// Those from `Sqrt` to `Max` take doubles and give a double. They promise nothing if an argument or the result is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// [`f64::sqrt`].
    Sqrt,
    /// [`f64::floor`].
    Floor,
    /// [`f64::ceil`].
    Ceil,
    /// [`round`](super::round).
    Round,
    /// [`f64::round_ties_even`].
    RoundEven,
    /// [`f64::trunc`].
    Truncate,
    /// The same, but never -0, for a double whose whole part fits 64 bits.
    Whole,
    /// [`f64::abs`].
    Abs,
    /// [`f64::sin`].
    Sin,
    /// [`f64::cos`].
    Cos,
    /// [`f64::tan`].
    Tan,
    /// [`f64::asin`].
    Asin,
    /// [`f64::acos`].
    Acos,
    /// [`f64::atan`].
    Atan,
    /// [`f64::atan2`].
    Atan2,
    /// [`f64::exp`].
    Exp,
    /// [`f64::ln`].
    Log,
    /// [`f64::powf`].
    Pow,
    /// The lesser of two, where -0 is less than 0.
    Min,
    /// The greater of two, where 0 is greater than -0.
    Max,

    /// Divides an integer by one that is not 0, toward zero, if the result is within the exact range.
    Quotient,
    /// The remainder of an integer by one that is not 0. It has the sign of the first.
    Remainder,
    /// The remainder of an integer by one that is not 0. It has the sign of the second.
    Modulo,
    /// The bits that two integers both have.
    BitAnd,
    /// The bits that either of two integers has.
    BitOr,
    /// The bits that just one of two integers has.
    BitXor,
    /// Shifts an integer left by fewer than 64 places, or right if that is negative, if the result is within the exact range.
    Shift,
    /// A double itself, or an integer as a double.
    ToFloat,
    /// An integer itself, or the whole part of a double as an integer, if that is within the exact range.
    ToInt,
    /// The same, but only for a double that is whole.
    ToExact,
    /// The absolute value of a double, or of an integer if that is within the exact range.
    Magnitude,
    /// The first of two integers, or of two doubles that are not NaN, unless the second is less.
    Lesser,
    /// The same, unless the second is greater.
    Greater,
    /// Whether two booleans are both true.
    Both,
    /// Whether either of two booleans is true.
    Either,

    /// The next double from the host's generator.
    Random,

    /// A whole double of at most 2^53, as it is.
    Bound,
    /// The same, unless it is zero.
    Step,
    /// Whether any value is a list.
    IsList,
    /// Any value but a string, as it is.
    NotText,
    /// How many elements a list has, characters a string, or entries a map, as a double.
    Length,
    /// The code point of a string of one character, as a double.
    CodePoint,
    /// The length of a list, as a double.
    ArrayLength,
    /// The element of a list at an index in range, which is a whole double.
    Element,
    /// Sets the element of a list at an index in range, which is a whole double.
    SetElement,
    /// The value of a map for a string, or `nil`.
    Property,
    /// Sets the value of a map for a string.
    SetProperty,

    /// Makes a pair.
    Cons,
    /// The first half of a pair.
    Car,
    /// The second half of a pair.
    Cdr,
    /// Sets the first half of a pair.
    SetCar,
    /// Sets the second half of a pair.
    SetCdr,
    /// The length of a list, as an integer.
    VectorLength,
    /// The element of a list at an index in range, which is an integer.
    VectorRef,
    /// Sets the element of a list at an index in range, which is an integer.
    VectorSet,
    /// The character of a string record at an index in range, which is an integer.
    StringRef,
    /// The length of a string record that is no window, as an integer.
    StringLength,
    /// The code of a character, as an integer.
    CharCode,
    /// The byte at an index in range. Both are integers.
    ByteRef,
    /// Sets it.
    ByteSet,
    /// Whether any value is an integer.
    IsInteger,
    /// Whether any value is a character.
    IsChar,
    /// Whether any value is a string record.
    IsString,
    /// Whether any value is a pair.
    IsPair,
    /// Whether any value is an immutable string.
    IsSymbol,
    /// Whether any value but a tuple is an integer or a double.
    IsNumber,
    /// Whether any value is a record of a type that is itself a record.
    IsRecord,
    /// Takes a record, its type and an index in range, and gives that field.
    RecordRef,
    /// Takes a record, its type, an index in range and a value, and sets that field.
    RecordSet,

    /// A method: adds a value to the end of a list, and gives `nil`.
    Push,
    /// A method: takes the last element off a list that has one.
    Pop,
    /// A method: whether a map has a key.
    Has,
    /// A method: takes a key out of a map, and gives its value or `nil`.
    Remove,
    /// A method: a short part of a string, between two indices in range and in order, which are whole doubles.
    Slice,
}

/// What a built-in that has a [`Primitive`] gives whenever it succeeds, in the plain case or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    /// Any value.
    Value,
    /// A boolean, and it changes nothing.
    Boolean,
    /// Its last argument, which it has stored.
    LastArgument,
    /// The unspecified value, having stored its last argument.
    Unspecified,
}

impl Primitive {
    /// How many arguments it takes, a receiver included.
    pub fn arity(self) -> usize {
        use Primitive::*;
        match self {
            Random => 0,
            Sqrt | Floor | Ceil | Abs | Sin | Cos | Exp | Log | Length | CodePoint | ArrayLength => 1,
            Round | RoundEven | Truncate | Whole | Tan | Asin | Acos | Atan => 1,
            ToFloat | ToInt | ToExact | Magnitude | Bound | Step | IsList => 1,
            Atan2 | BitAnd | BitOr | BitXor | Shift | Lesser | Greater | Both | Either => 2,
            Car | Cdr | VectorLength | IsPair | IsSymbol | IsNumber | NotText | Pop => 1,
            Pow | Min | Max | Quotient | Remainder | Modulo | Element | Property | Cons | SetCar | SetCdr => 2,
            VectorRef | StringRef | IsRecord | Push | Has | Remove => 2,
            SetElement | SetProperty | VectorSet | RecordRef | Slice => 3,
            StringLength | CharCode | IsInteger | IsChar | IsString => 1,
            ByteRef => 2,
            ByteSet => 3,
            RecordSet => 4,
        }
    }

    /// What it gives.
    pub fn gives(self) -> Gives {
        match self {
            Self::IsPair | Self::IsSymbol | Self::IsNumber | Self::IsRecord | Self::Has => Gives::Boolean,
            Self::Both | Self::Either | Self::IsList | Self::IsInteger | Self::IsChar | Self::IsString => {
                Gives::Boolean
            }
            Self::SetElement | Self::SetProperty => Gives::LastArgument,
            Self::SetCar | Self::SetCdr | Self::VectorSet | Self::RecordSet | Self::ByteSet => Gives::Unspecified,
            _ => Gives::Value,
        }
    }

    /// Whether the built-in changes nothing, in the plain case or not.
    pub fn is_pure(self) -> bool {
        matches!(self.gives(), Gives::Value | Gives::Boolean)
            && !matches!(self, Self::Push | Self::Pop | Self::Remove | Self::Random)
    }

    /// Whether its result follows from its arguments alone, when they are numbers or booleans: all before `Random`.
    pub fn is_arithmetic(self) -> bool {
        (self as u8) < Self::Random as u8
    }

    /// Whether its third argument is the index of a field, which its handlers want as a plain number.
    pub fn takes_field_index(self) -> bool {
        matches!(self, Self::RecordRef | Self::RecordSet)
    }
}
