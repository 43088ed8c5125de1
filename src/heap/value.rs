//! NaN-boxed values.
//!
//! A double is stored as itself. Everything else hides among the NaNs that arithmetic never produces:
//!
//! ```text
//!  63            48 47                                            0
//! +----------------+-----------------------------------------------+
//! | up to FFF8     | a double                                      |
//! | FFF9           | nil, a boolean, a character, a built-in, ...  |
//! | FFFA           | address of an object that starts with a Kind  |
//! | FFFB           | address of a string                           |
//! | FFFC           | address of a pair                             |
//! | FFFD           | address of an instance                        |
//! | FFFE           | address of a list                             |
//! | FFFF           | an integer of 48 bits                         |
//! +----------------+-----------------------------------------------+
//! ```
//!
//! Since every value that is not a double is a NaN, arithmetic can compute first and check its result once.

use super::gc::Object;
use super::{BigInt, Gc, Kind, Text, Tuple, Wide};
use crate::library::{Builtin, is_equivalent};

pub(super) const SPECIAL: u16 = 0xFFF9;
pub(super) const KINDED: u16 = 0xFFFA;
pub(super) const TEXT: u16 = 0xFFFB;
pub(super) const PAIR: u16 = 0xFFFC;
pub(super) const INSTANCE: u16 = 0xFFFD;
pub(super) const LIST: u16 = 0xFFFE;
const INT: u16 = 0xFFFF;

const PAYLOAD: u64 = (1 << 48) - 1;
const SIGN: u64 = 1 << 63;
const NAN: u64 = 0x7FF8 << 48;
const CHAR: u64 = Value::tagged(SPECIAL, 1 << 32).0;
const BUILTIN: u64 = Value::tagged(SPECIAL, 2 << 32).0;
const GAP: u64 = Value::tagged(SPECIAL, 3 << 32).0;

/// Whether every address of a piece of memory fits in a value. Some systems hand out wider ones.
pub(super) fn can_point_to(start: usize, bytes: usize) -> bool {
    start.saturating_add(bytes) as u64 <= PAYLOAD
}

/// Any value, in one word. `==` compares the bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

impl Value {
    /// `nil`.
    pub const NIL: Self = Self::tagged(SPECIAL, 0);
    /// `false`.
    pub const FALSE: Self = Self::tagged(SPECIAL, 1);
    /// `true`.
    pub const TRUE: Self = Self::tagged(SPECIAL, 2);
    /// The end of a chain of pairs.
    pub const EMPTY: Self = Self::tagged(SPECIAL, 3);
    /// The result of something that has none.
    pub const UNSPECIFIED: Self = Self::tagged(SPECIAL, 4);
    /// The end of input.
    pub const EOF: Self = Self::tagged(SPECIAL, 5);
    /// Marks a place that holds nothing, such as an undefined global. No script sees it.
    pub const ABSENT: Self = Self::tagged(SPECIAL, 6);

    #[inline(always)]
    const fn tagged(tag: u16, payload: u64) -> Self {
        Self((tag as u64) << 48 | payload)
    }

    #[inline(always)]
    pub(super) fn tag(self) -> u16 {
        (self.0 >> 48) as u16
    }

    /// The word itself.
    #[inline(always)]
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The reverse of [`Value::to_bits`].
    ///
    /// # Safety
    ///
    /// The bits must be those of a value that is still valid (invariant 2).
    #[inline(always)]
    pub unsafe fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// A boolean.
    #[inline(always)]
    pub fn bool(value: bool) -> Self {
        Self(Self::FALSE.0 + u64::from(value))
    }

    /// A double. Every NaN becomes the same one (invariant 3).
    #[inline(always)]
    pub fn float(value: f64) -> Self {
        Self::number(value).unwrap_or(Self(NAN))
    }

    /// A double, unless it is a NaN.
    #[inline(always)]
    pub fn number(value: f64) -> Option<Self> {
        (!value.is_nan()).then_some(Self(value.to_bits()))
    }

    /// An integer, if it fits without a box.
    #[inline(always)]
    pub fn small_int(value: i64) -> Option<Self> {
        (value << 16 >> 16 == value).then_some(Self::from_scaled(value << 16))
    }

    /// An integer of 32 bits, which always fits.
    #[inline(always)]
    pub fn int32(value: i32) -> Self {
        Self::from_scaled(i64::from(value) << 16)
    }

    /// The reverse of [`Value::scaled`].
    #[inline(always)]
    pub fn from_scaled(scaled: i64) -> Self {
        Self::tagged(INT, scaled as u64 >> 16)
    }

    /// A character.
    #[inline(always)]
    pub fn char(value: char) -> Self {
        Self(CHAR | value as u64)
    }

    /// A built-in function.
    pub fn builtin(builtin: Builtin) -> Self {
        Self(BUILTIN | u64::from(u16::from_le_bytes(builtin.to_bytes())))
    }

    /// Stands where a map had a key, with a note for the loops over it. No script sees it.
    #[inline(always)]
    pub(super) fn gap(note: u32) -> Self {
        Self(GAP | u64::from(note))
    }

    /// The note, if it is a gap.
    #[inline(always)]
    pub(super) fn as_gap(self) -> Option<u32> {
        (self.0 >> 32 == GAP >> 32).then_some(self.0 as u32)
    }

    /// Whether it is anything but `nil` and `false`.
    #[inline(always)]
    pub fn is_true(self) -> bool {
        self.0.wrapping_sub(Self::NIL.0) > 1
    }

    /// The boolean, if it is one.
    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        let offset = self.0.wrapping_sub(Self::FALSE.0);
        (offset < 2).then_some(offset == 1)
    }

    /// The double, if it is one.
    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        (self.tag() < SPECIAL).then_some(self.float_or_nan())
    }

    /// The double if it is one, and otherwise a NaN.
    #[inline(always)]
    pub fn float_or_nan(self) -> f64 {
        f64::from_bits(self.0)
    }

    /// The integer, if it is one that needs no box.
    #[inline(always)]
    pub fn as_small_int(self) -> Option<i64> {
        (self.tag() == INT).then_some(self.scaled() >> 16)
    }

    /// Whether both are integers that need no box.
    #[inline(always)]
    pub fn are_small_ints(self, other: Self) -> bool {
        Self(self.0 & other.0).tag() == INT
    }

    /// A small integer times 2^16. At that scale the processor's overflow flag tells whether a result needs a box.
    #[inline(always)]
    pub fn scaled(self) -> i64 {
        (self.0 << 16) as i64
    }

    /// The integer, if it is one.
    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        self.as_small_int().or_else(|| Some(self.to::<BigInt>()?.value))
    }

    /// The character, if it is one.
    pub fn as_char(self) -> Option<char> {
        if self.0 >> 32 == CHAR >> 32 { char::from_u32(self.0 as u32) } else { None }
    }

    /// The built-in function, if it is one.
    #[inline]
    pub fn as_builtin(self) -> Option<Builtin> {
        (self.0 >> 32 == BUILTIN >> 32).then(|| Builtin::from_bytes((self.0 as u16).to_le_bytes()))
    }

    /// The object, if it is a `T`.
    #[inline(always)]
    pub fn to<T: Object>(self) -> Option<Gc<T>> {
        // SAFETY: the tag and kind say that it is a `T`, and it is live by invariant 2. Every object whose tag is not its
        // type's own starts with its kind.
        unsafe { self.object_if(T::TAG, |address| T::KIND.is_none_or(|kind| *Gc::<Kind>::at(address) == kind)) }
    }

    /// The object, if it has this tag and its address passes a test. Rotating the tag to the bottom takes no constant
    /// of 64 bits, and so fewer instructions and registers than a mask does.
    ///
    /// # Safety
    ///
    /// The tag must be that of objects, and the test may pass only a `T`.
    #[inline(always)]
    pub(super) unsafe fn object_if<T>(self, tag: u16, test: impl FnOnce(usize) -> bool) -> Option<Gc<T>> {
        let rotated = opaque(self.0.rotate_left(16));
        let address = (rotated >> 16) as usize;
        if rotated as u16 != tag || !test(address) {
            return None;
        }
        keep_branch();
        // SAFETY: the caller's promise; an object's address is not null.
        unsafe {
            std::hint::assert_unchecked(address != 0);
            Some(Gc::at(address))
        }
    }

    /// The object, without a check.
    ///
    /// # Safety
    ///
    /// It must be a live object that is a `T`, or starts with one.
    #[inline(always)]
    pub unsafe fn assume<T>(self) -> Gc<T> {
        // SAFETY: the caller's promise.
        unsafe { Gc::at((self.0 & PAYLOAD) as usize) }
    }

    /// The kind of an object that has no tag of its own.
    #[inline(always)]
    pub fn kind(self) -> Option<Kind> {
        // SAFETY: every object with this tag starts with its kind, and is live by invariant 2.
        (self.tag() == KINDED).then(|| *unsafe { self.assume::<Kind>() })
    }

    /// Whether it points into the heap.
    #[inline(always)]
    pub fn is_object(self) -> bool {
        (KINDED..=LIST).contains(&self.tag())
    }

    /// Whether it is a boxed integer or a tuple, which other objects may equal.
    #[inline(always)]
    fn is_boxed_integer_or_tuple(self) -> bool {
        matches!(self.kind(), Some(Kind::BigInt | Kind::Wide | Kind::Tuple))
    }

    /// Whether it is an integer or a tuple, which as a key may equal a value of other bits.
    #[inline(always)]
    pub fn is_integer_or_tuple(self) -> bool {
        self.tag() == INT || self.is_boxed_integer_or_tuple()
    }

    /// Whether it equals only values with the very same bits, under every kind of equality that tells an integer from its
    /// double.
    pub fn is_equal_by_bits(self) -> bool {
        match self.as_float() {
            Some(number) => number != 0.0 && !number.is_nan(),
            None => self.tag() != TEXT && !self.is_boxed_integer_or_tuple(),
        }
    }

    /// Whether the two are equal, if that is quick to tell and every kind of equality but the numeric one agrees.
    #[inline(always)]
    pub fn quick_equals(self, other: Self) -> Option<bool> {
        // Among doubles, the kinds differ only over a NaN, and over two zeros of opposite sign.
        if self == other {
            return (self.0 & !SIGN != NAN).then_some(true);
        }
        match self.tag() {
            TEXT => match other.to::<Text>() {
                // SAFETY: the tag was just matched.
                Some(other) => unsafe { self.assume::<Text>() }.quick_equals(other),
                None => Some(false),
            },
            KINDED => (!self.is_boxed_integer_or_tuple()).then_some(false),
            _ => (self.0 ^ other.0 != SIGN).then_some(false),
        }
    }

    /// Whether the two are equal: doubles by IEEE 754, strings, integers and tuples by content, all else by identity.
    #[inline(always)]
    pub fn equals(self, other: Self) -> bool {
        if let Some(number) = self.as_float() {
            return number == other.float_or_nan();
        }
        self == other
            || match (self.to::<Text>(), other.to::<Text>()) {
                (Some(left), Some(right)) => left.equals(right),
                _ => self.is_boxed_integer_or_tuple() && self.has_same_content(other),
            }
    }

    #[inline(never)]
    fn has_same_content(self, other: Self) -> bool {
        match (self.to::<Tuple>().zip(other.to()), self.to::<Wide>().zip(other.to::<Wide>())) {
            (Some((left, right)), _) => left.equals(right),
            (_, Some((left, right))) => left.big() == right.big(),
            _ => self.to::<BigInt>().is_some_and(|left| other.as_int() == Some(left.value)),
        }
    }

    /// The same, but that an integer also equals its double.
    #[inline(never)]
    pub fn is_equivalent(self, other: Self) -> bool {
        if self.as_float().is_some() == other.as_float().is_some() {
            self.equals(other)
        } else {
            is_equivalent(&self, &other)
        }
    }
}

/// Keeps the optimiser from merging the path that this is on with another, only to tell them apart again.
#[inline(always)]
fn keep_branch() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// Hides a number from the optimiser at no cost, so that it does not rewrite what is done with it.
#[inline(always)]
pub fn opaque(mut number: u64) -> u64 {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) number, options(pure, nomem, nostack, preserves_flags));
    }
    number
}

impl<T: Object> From<Gc<T>> for Value {
    #[inline(always)]
    fn from(object: Gc<T>) -> Self {
        Self::tagged(T::TAG, object.address() as u64)
    }
}
