//! What a map needs to know of a key.

use super::rows::{SEED, mix};
use super::{Gc, Text, Tuple, Value};
use crate::library::{Value as _, View};

/// Adding this moves a whole number to the low bits of a double. Taking it away again turns -0 into 0.
const SHIFT: f64 = (3u64 << 51) as f64;

/// How a key is told from others.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// A whole number. Its digest goes up by one when it does.
    Whole,
    /// A string of up to eight bytes, which is its own digest. Finding it reads no other string.
    Short,
    /// Anything else.
    Other,
}

/// A key in the one form that all equal keys share.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub value: Value,
    /// A word that equal keys share, which is what is hashed.
    pub digest: u64,
    pub form: Form,
}

impl Key {
    #[inline(always)]
    pub fn new(value: Value) -> Self {
        match value.to::<Text>() {
            Some(text) => Self::short(text).unwrap_or_else(|| Self { value, digest: text.digest(), form: Form::Other }),
            None => Self::whole(value).unwrap_or_else(|| Self::other(value)),
        }
    }

    /// What `then` gives for a key, unless it is an integer, a tuple, or a string that has yet to be hashed. Each
    /// form gets a copy of `then`, in which the form is a constant.
    #[inline(always)]
    pub fn if_ready<T>(value: Value, then: impl Fn(Self) -> Option<T>) -> Option<T> {
        let other = match value.to::<Text>() {
            Some(text) if let Some(key) = Self::short(text) => return then(key),
            Some(text) => Self { value, digest: text.ready_digest()?, form: Form::Other },
            None if let Some(key) = Self::whole(value) => return then(key),
            None if value.is_integer_or_tuple() => return None,
            None => Self { value, digest: value.to_bits(), form: Form::Other },
        };
        then(other)
    }

    #[inline(always)]
    fn short(text: Gc<Text>) -> Option<Self> {
        text.word().map(|digest| Self { value: text.into(), digest, form: Form::Short })
    }

    /// The key, if it is a whole number.
    #[inline(always)]
    pub fn whole(value: Value) -> Option<Self> {
        let shifted = value.float_or_nan() + SHIFT;
        (shifted - SHIFT == value.float_or_nan()).then(|| {
            // SAFETY: a double that equals something is not a NaN.
            let value = unsafe { Value::from_bits((shifted - SHIFT).to_bits()) };
            Self { value, digest: shifted.to_bits(), form: Form::Whole }
        })
    }

    #[inline(always)]
    fn other(value: Value) -> Self {
        let digest = if value.is_integer_or_tuple() { Self::digest_of_content(value) } else { value.to_bits() };
        Self { value, digest, form: Form::Other }
    }

    /// An integer shares the digest of the double that is nearest, since it may equal that.
    #[inline(never)]
    fn digest_of_content(value: Value) -> u64 {
        if let Some(tuple) = value.to::<Tuple>() {
            return tuple.digest().into();
        }
        let double = Self::nearest_double(value);
        match value.view() {
            _ if value.is_equivalent(double) => Self::new(double).digest,
            View::Big(big) => big.digits.iter().copied().fold(*SEED ^ u64::from(big.negative), mix),
            _ => value.as_int().unwrap_or(0) as u64,
        }
    }

    fn nearest_double(value: Value) -> Value {
        value.view().to_float().map_or(value, Value::float)
    }

    /// The form in which a dense map would have it, which holds doubles alone.
    #[inline(always)]
    pub fn for_dense(self) -> Self {
        match self.value.as_int().filter(|_| self.form == Form::Other) {
            Some(int) if int.unsigned_abs() <= 1 << 51 => Self::whole(Value::float(int as f64)).unwrap_or(self),
            _ => self,
        }
    }

    /// The whole number that it is. One beyond 2^51 gives some other number that is beyond that too.
    #[inline(always)]
    pub fn number(self) -> Option<i64> {
        (self.form == Form::Whole).then(|| self.digest.wrapping_sub(SHIFT.to_bits()) as i64)
    }

    /// Whether a map may have it.
    #[inline(always)]
    pub fn is_allowed(self) -> bool {
        self.form != Form::Other || self.value != Value::NIL && !self.value.as_float().is_some_and(f64::is_nan)
    }
}
