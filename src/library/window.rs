//! Long mutable strings, which are packed and may share their characters.
//!
//! A window covers a part of a buffer that has one byte for each character, or four if some character needs more.
//! Appending to a window that reaches an end of what is used fills in more of the buffer, and makes a wider window; a part
//! of one is a narrower window. So building a string piece by piece, or taking it apart, takes linear time overall. A
//! window whose buffer has ever been shared copies its characters before it is changed.

use std::cell::Cell;
use std::ops::Range;

use super::{Engine, Fault, RecordKind, Value, View};

/// The fields of a [`RecordKind::Window`]. Every number in them is a whole double, and counts characters.
pub struct Window<V> {
    buffer: V,
    /// A record that all windows on the buffer have: where the used part starts and ends, and whether it is shared.
    state: V,
    start: V,
    len: V,
    /// The bytes for each character.
    width: V,
}

const LOW: usize = 0;
const HIGH: usize = 1;
const IS_SHARED: usize = 2;

/// A part of a string of either kind.
pub type Piece<'a, V> = (&'a V, Range<usize>);

#[inline(always)]
fn whole(value: &impl Value) -> usize {
    if let View::Float(number) = value.view() { number as u32 as usize } else { 0 }
}

fn number<V: Value>(number: usize) -> V {
    V::float(number as f64)
}

fn code(character: Option<impl Value>) -> u32 {
    character.map_or(0, |it| if let View::Char(character) = it.view() { character.into() } else { 0 })
}

fn width_of(code: u32) -> usize {
    if code < 0x100 { 1 } else { 4 }
}

/// The width that a piece needs.
fn width_for<V: Value>((string, part): &Piece<'_, V>) -> usize {
    let widest = || width_of(part.clone().map(|index| code(string.element(index))).max().unwrap_or(0));
    string.window().map_or_else(widest, |window| whole(&window.width))
}

fn length<V>(pieces: &[Piece<'_, V>]) -> usize {
    pieces.iter().map(|(_, part)| part.len()).sum()
}

impl<V: Value> Window<V> {
    /// The window with these fields.
    #[inline(always)]
    pub fn from_fields([buffer, state, start, len, width]: [V; 5]) -> Self {
        Self { buffer, state, start, len, width }
    }

    fn into_fields(self) -> [V; 5] {
        [self.buffer, self.state, self.start, self.len, self.width]
    }

    /// The length from which a string is worth making a window.
    pub(super) fn least_length(engine: &impl Engine) -> usize {
        engine.scale().pick(256, 6)
    }

    /// How many characters it has.
    #[inline(always)]
    pub fn len(&self) -> usize {
        whole(&self.len)
    }

    /// The bytes of so many characters from a position in the buffer.
    #[inline(always)]
    fn cells(&self, position: usize, count: usize) -> &[Cell<u8>] {
        let width = whole(&self.width);
        self.buffer.bytes().get(width * position..width * (position + count)).unwrap_or_default()
    }

    /// One of its characters.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<V> {
        match self.cells(whole(&self.start) + index, usize::from(index < self.len())) {
            [only] => Some(V::char(only.get().into())),
            [a, b, c, d] => char::from_u32(u32::from_le_bytes([a.get(), b.get(), c.get(), d.get()])).map(V::char),
            _ => None,
        }
    }

    fn put(&self, position: usize, code: u32) {
        self.cells(position, 1).iter().zip(code.to_le_bytes()).for_each(|(cell, byte)| cell.set(byte));
    }

    /// Copies pieces to a position in the buffer.
    fn write<E: Engine<Value = V>>(
        &self,
        engine: &mut E,
        mut position: usize,
        pieces: &[Piece<'_, V>],
    ) -> Result<(), Fault> {
        for (string, part) in pieces {
            engine.work(part.len())?;
            match string.window().filter(|other| other.width.equals(&self.width)) {
                Some(other) => {
                    let (to, from) =
                        (self.cells(position, part.len()), other.cells(whole(&other.start) + part.start, part.len()));
                    to.iter().zip(from).for_each(|(to, from)| to.set(from.get()));
                }
                None => part.clone().zip(position..).for_each(|(index, to)| self.put(to, code(string.element(index)))),
            }
            position += part.len();
        }
        Ok(())
    }

    /// The pieces in a new buffer of at least this width, with room for so many more characters before and after them.
    fn pack<E: Engine<Value = V>>(
        engine: &mut E,
        pieces: &[Piece<'_, V>],
        width: usize,
        [before, after]: [usize; 2],
    ) -> Result<Self, Fault> {
        let (len, width) = (length(pieces), pieces.iter().map(width_for).fold(width, usize::max));
        let size = width.saturating_mul(before + len + after);
        engine.reserve(size)?;
        let state = engine.record(RecordKind::Values, &[number(before), number(before + len), V::bool(false)])?;
        let window =
            Self { buffer: engine.bytes(size)?, state, start: number(before), len: number(len), width: number(width) };
        window.write(engine, before, pieces).map(|()| window)
    }

    /// A string of these pieces, one after another.
    pub(super) fn join<E: Engine<Value = V>>(engine: &mut E, pieces: &[Piece<'_, V>]) -> Result<V, Fault> {
        let window = Self::pack(engine, pieces, 1, [0, 0])?;
        engine.record(RecordKind::Window, &window.into_fields())
    }

    /// Another window on its buffer.
    fn share<E: Engine<Value = V>>(self, engine: &mut E, start: usize, len: usize) -> Result<V, Fault> {
        engine.set_element(&self.state, IS_SHARED, V::bool(true));
        engine.record(RecordKind::Window, &Self { start: number(start), len: number(len), ..self }.into_fields())
    }

    /// The part of the buffer that some window has covered.
    fn used(&self) -> [usize; 2] {
        [LOW, HIGH].map(|index| self.state.element(index).map_or(0, |end| whole(&end)))
    }

    /// A window on a part of it, unless that would keep too much else alive.
    pub(super) fn narrow<E: Engine<Value = V>>(self, engine: &mut E, part: Range<usize>) -> Option<Result<V, Fault>> {
        let ([low, high], start) = (self.used(), whole(&self.start) + part.start);
        (part.len() >= (high - low) / 2).then(|| self.share(engine, start, part.len()))
    }

    /// A string of these pieces, of which it is the one at `own`. The next such string is likely to follow, so if its
    /// buffer has no room for them, the new one has.
    pub(super) fn widen<E: Engine<Value = V>>(
        self,
        engine: &mut E,
        pieces: &[Piece<'_, V>],
        own: usize,
    ) -> Result<V, Fault> {
        let (front, back) = (&pieces[..own], &pieces[own + 1..]);
        let (before, after, [low, high]) = (length(front), length(back), self.used());
        let (start, end) = (whole(&self.start), whole(&self.start) + self.len());
        if before > 0 && start != low || after > 0 && end != high {
            return Self::join(engine, pieces);
        }
        let is_too_wide = front.iter().chain(back).any(|piece| width_for(piece) > whole(&self.width));
        if is_too_wide || before > start || self.cells(end, after).len() < after {
            // An end that has had room before is likely to need it again.
            let has_room = [before > 0 || low > 0, after > 0 || !self.cells(high, 1).is_empty()];
            let wider = Self::pack(engine, pieces, 1, has_room.map(|has_room| usize::from(has_room) * self.len() / 2))?;
            return engine.record(RecordKind::Window, &wider.into_fields());
        }
        self.write(engine, start - before, front)?;
        self.write(engine, end, back)?;
        engine.set_element(&self.state, LOW, number(low - before));
        engine.set_element(&self.state, HIGH, number(high + after));
        self.share(engine, start - before, end + after + before - start)
    }

    /// Sets an element of a vector or a string. A window is copied first if it is shared, or too narrow.
    #[inline]
    pub(super) fn store<E: Engine<Value = V>>(
        engine: &mut E,
        sequence: &V,
        index: usize,
        element: V,
    ) -> Result<(), Fault> {
        let Some(mut window) = sequence.window() else {
            engine.set_element(sequence, index, element);
            return Ok(());
        };
        let (code, is_shared) =
            (code(Some(element)), window.state.element(IS_SHARED).is_some_and(|it| it.view().is_true()));
        if is_shared || width_of(code) > whole(&window.width) {
            let fields = Self::pack(engine, &[(sequence, 0..window.len())], width_of(code), [0, 0])?.into_fields();
            fields.iter().enumerate().for_each(|(index, field)| engine.set_element(sequence, index, field.clone()));
            window = Self::from_fields(fields);
        }
        window.put(whole(&window.start) + index, code);
        Ok(())
    }
}
