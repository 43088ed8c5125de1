//! Objects that are a header and a row of one thing: tuples, bytes, and the digits of large integers.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ptr::NonNull;
use std::sync::LazyLock;

use super::key::Key;
use super::object::Head;
use super::{Gc, Heap, Kind, SizeClass, Value};
use crate::library::{Big, Fault, same_tuples};

/// What a digest of several words starts from, so that a script cannot foresee collisions.
pub(super) static SEED: LazyLock<u64> = LazyLock::new(|| foldhash::fast::RandomState::default().hash_one(0));

/// Values that never change, and are compared by content.
#[repr(C, align(8))]
pub struct Tuple {
    kind: Kind,
    /// With the fields on either side, this stands for a [`Head`].
    zero: u8,
    count: u16,
    /// Zero until it is needed.
    digest: Cell<u32>,
}

/// An integer that needs more than 64 bits. Its digits follow it.
#[repr(C, align(8))]
pub struct Wide {
    kind: Kind,
    negative: bool,
    /// With the two fields above, this stands for a [`Head`].
    zero: u16,
    count: u32,
}

/// Bytes, which follow it.
#[repr(C, align(8))]
pub struct Bytes {
    head: Head,
    count: u32,
}

/// Stirs a word into a digest.
#[inline(always)]
pub(super) fn mix(digest: u64, word: u64) -> u64 {
    let product = u128::from(digest ^ word) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

impl Gc<Tuple> {
    /// Its elements.
    #[inline(always)]
    pub fn elements(&self) -> &[Value] {
        // SAFETY: invariant 4.
        unsafe { std::slice::from_raw_parts(self.tail(), self.count.into()) }
    }

    /// A number that all equal tuples share.
    #[inline]
    pub(super) fn digest(self) -> u32 {
        if self.digest.get() == 0 {
            self.set_digest();
        }
        self.digest.get()
    }

    /// Works out its digest from those of its elements. It does not recurse, so any depth will do.
    fn set_digest(self) {
        let start = |tuple: Self| (tuple, 0, mix(*SEED, tuple.count.into()));
        let ((mut tuple, mut next, mut digest), mut outer) = (start(self), Vec::new());
        loop {
            let Some(&element) = tuple.elements().get(next) else {
                tuple.digest.set(digest as u32 | 1);
                let Some(resumed) = outer.pop() else { return };
                (tuple, next, digest) = resumed;
                continue;
            };
            if let Some(inner) = element.to::<Tuple>().filter(|inner| inner.digest.get() == 0) {
                outer.push((tuple, next, digest));
                (tuple, next, digest) = start(inner);
            } else {
                (next, digest) = (next + 1, mix(digest, Key::new(element).digest));
            }
        }
    }

    pub(super) fn equals(self, other: Self) -> bool {
        let digests = (self.digest.get(), other.digest.get());
        let may_be_equal = digests.0 == digests.1 || digests.0 == 0 || digests.1 == 0;
        let has_same_bits =
            || self.count == other.count && self.elements().iter().zip(other.elements()).all(|(a, b)| a == b);
        may_be_equal && (has_same_bits() || same_tuples(&Value::from(self), &other.into()))
    }
}

impl Gc<Wide> {
    /// Its sign and digits. They last as long as it does.
    #[inline(always)]
    pub fn big<'a>(self) -> Big<'a> {
        // SAFETY: invariants 2 and 4.
        Big { negative: self.negative, digits: unsafe { std::slice::from_raw_parts(self.tail(), self.count as usize) } }
    }
}

impl Value {
    /// A boxed integer that is not negative, if it fits. As in [`Heap::try_natural`], nothing branches on the top bit.
    #[inline(always)]
    pub fn as_boxed_natural(self) -> Option<u128> {
        let kind = self.kind().filter(|kind| matches!(kind, Kind::BigInt | Kind::Wide))?;
        // SAFETY: the two kinds are laid out alike.
        let Big { negative, digits } = unsafe { self.assume::<Wide>() }.big();
        match *digits {
            [low] if !(negative | (kind == Kind::BigInt) & (low >> 63 != 0)) => Some(low.into()),
            [low, high] if !negative => Some(u128::from(high) << 64 | u128::from(low)),
            _ => None,
        }
    }
}

impl Gc<Bytes> {
    /// Its bytes. They last as long as it does.
    #[inline(always)]
    pub fn cells<'a>(self) -> &'a [Cell<u8>] {
        // SAFETY: invariants 2 and 4.
        unsafe { std::slice::from_raw_parts(self.tail(), self.count as usize) }
    }
}

/// # Safety
///
/// `memory` must have room for the tuple and its elements, which must be few enough for one.
#[inline(always)]
unsafe fn place_tuple(memory: NonNull<u8>, elements: &[Value]) -> Value {
    // SAFETY: the caller's promise.
    unsafe {
        let tuple =
            Gc::place(memory, Tuple { kind: Kind::Tuple, zero: 0, count: elements.len() as u16, digest: 0.into() });
        tuple.fill_tail(elements);
        tuple.into()
    }
}

/// # Safety
///
/// `memory` must have room for the integer and its digits.
#[inline(always)]
unsafe fn place_wide(memory: NonNull<u8>, Big { negative, digits }: Big<'_>) -> Value {
    // SAFETY: the caller's promise. No object is so large that its count would not fit.
    unsafe {
        let wide = Gc::place(memory, Wide { kind: Kind::Wide, negative, zero: 0, count: digits.len() as u32 });
        wide.tail::<u64>().copy_from_nonoverlapping(digits.as_ptr(), digits.len());
        wide.into()
    }
}

impl Heap {
    /// A tuple.
    pub fn tuple(&mut self, elements: &[Value]) -> Result<Value, Fault> {
        u16::try_from(elements.len()).map_err(|_| Fault::out_of_memory())?;
        let memory = self.allocate(size_of::<Tuple>() + size_of_val(elements))?;
        // SAFETY: the size was just asked for, and the count checked.
        Ok(unsafe { place_tuple(memory, elements) })
    }

    /// A tuple, if a cell is at hand.
    #[inline(always)]
    pub fn try_tuple<const N: usize>(&mut self, elements: [Value; N]) -> Option<Value> {
        let memory = self.space.take(SizeClass::of(size_of::<Tuple>() + size_of_val(&elements))?)?;
        // SAFETY: the size was just asked for, and what fits a cell is few enough.
        Some(unsafe { place_tuple(memory, &elements) })
    }

    /// An integer that needs more than 64 bits.
    pub fn wide(&mut self, big: Big<'_>) -> Result<Value, Fault> {
        let memory = self.allocate(size_of::<Wide>() + size_of_val(big.digits))?;
        // SAFETY: the size was just asked for.
        Ok(unsafe { place_wide(memory, big) })
    }

    /// An integer that is not negative, if it needs no box or a cell is at hand.
    #[inline(always)]
    pub fn try_natural(&mut self, value: u128) -> Option<Value> {
        let (low, high) = (value as u64, (value >> 64) as u64);
        if let (0, Some(small)) = (high | low >> 63, Value::small_int(low as i64)) {
            return Some(small);
        }
        let class = SizeClass::of(size_of::<Wide>() + if high == 0 { 8 } else { 16 })?;
        let (memory, count) = (self.space.take(class)?, 1 + u32::from(high != 0));
        // The top bit of a hash is no better than chance, so nothing branches on it.
        let kind = std::hint::select_unpredictable(high | low >> 63 == 0, Kind::BigInt, Kind::Wide);
        // SAFETY: the size was just asked for, and the two kinds are laid out alike.
        unsafe {
            let wide = Gc::place(memory, Wide { kind, negative: false, zero: 0, count });
            wide.tail::<u64>().add(count as usize - 1).write(high);
            wide.tail::<u64>().write(low);
            Some(wide.into())
        }
    }

    /// So many bytes, all zero.
    pub fn bytes(&mut self, count: usize) -> Result<Value, Fault> {
        let header = Bytes { head: Kind::Bytes.into(), count: count.try_into().map_err(|_| Fault::out_of_memory())? };
        let memory = self.allocate((size_of::<Bytes>() + count).next_multiple_of(size_of::<Value>()))?;
        // SAFETY: the size was just asked for, and the bytes are written at once.
        unsafe {
            let bytes = Gc::place(memory, header);
            bytes.tail::<u8>().write_bytes(0, count);
            Ok(bytes.into())
        }
    }
}
