//! Long mutable strings that share their characters.
//!
//! A window covers a part of a list of characters. Appending to one that reaches an end of its list adds to the list, and
//! makes a wider window; a part of one is a narrower window. So building a string piece by piece, or taking it apart,
//! takes linear time overall. A window whose list has ever been shared copies its characters before it is changed.

use std::ops::Range;

use super::{Engine, Fault, RecordKind, Value, View, memory};

/// The fields of a [`RecordKind::Window`].
pub struct Window<V> {
    characters: V,
    /// A pair that all windows on the list have: how many characters have been put in front, and whether it is shared.
    state: V,
    /// Where it starts, counted from the character that was first when the list was made.
    start: V,
    len: V,
}

/// Every number in a window is a whole double.
#[inline(always)]
fn whole(value: &impl Value) -> isize {
    if let View::Float(number) = value.view() { number as isize } else { 0 }
}

fn number<V: Value>(number: isize) -> V {
    V::float(number as f64)
}

impl<V: Value> Window<V> {
    /// The window with these fields.
    #[inline(always)]
    pub fn from_fields([characters, state, start, len]: [V; 4]) -> Self {
        Self { characters, state, start, len }
    }

    /// The length from which a string is worth making a window.
    pub(super) fn least_length(engine: &impl Engine) -> usize {
        engine.scale().pick(256, 6)
    }

    /// The list that it is on.
    #[inline(always)]
    pub fn characters(&self) -> &V {
        &self.characters
    }

    /// How many characters it has.
    #[inline(always)]
    pub fn len(&self) -> usize {
        whole(&self.len) as usize
    }

    /// Where one of its characters is in the list.
    #[inline(always)]
    pub fn position(&self, index: usize) -> Option<usize> {
        (index < self.len()).then(|| self.offset() + index)
    }

    /// [`Value::copy_elements`].
    pub fn copy_elements(&self, range: Range<usize>, out: &mut Vec<V>) {
        self.characters.copy_elements(self.offset() + range.start..self.offset() + range.end, out);
    }

    #[inline(always)]
    fn prepended(&self) -> isize {
        self.state.element(0).map_or(0, |count| whole(&count))
    }

    #[inline(always)]
    fn offset(&self) -> usize {
        (whole(&self.start) + self.prepended()) as usize
    }

    fn fields_for<E: Engine<Value = V>>(engine: &mut E, characters: &[V]) -> Result<[V; 4], Fault> {
        Ok([
            engine.list(characters)?,
            engine.pair(number(0), V::bool(false))?,
            number(0),
            number(characters.len() as isize),
        ])
    }

    /// A window on a new list of these characters.
    pub(super) fn make<E: Engine<Value = V>>(engine: &mut E, characters: &[V]) -> Result<V, Fault> {
        let fields = Self::fields_for(engine, characters)?;
        engine.record(RecordKind::Window, &fields)
    }

    /// Another window on its list, which starts so many characters later.
    fn share<E: Engine<Value = V>>(self, engine: &mut E, later: isize, len: usize) -> Result<V, Fault> {
        engine.set_element(&self.state, 1, V::bool(true));
        let start = number(whole(&self.start) + later);
        engine.record(RecordKind::Window, &[self.characters, self.state, start, number(len as isize)])
    }

    /// A window on a part of it, unless that would keep too much else alive.
    pub(super) fn narrow<E: Engine<Value = V>>(self, engine: &mut E, part: Range<usize>) -> Option<Result<V, Fault>> {
        (part.len() >= self.characters.count() / 2).then(|| self.share(engine, part.start as isize, part.len()))
    }

    /// Whether it reaches those ends of its list at which something is to be added.
    pub(super) fn can_widen(&self, before: usize, after: usize) -> bool {
        (before == 0 || self.offset() == 0) && (after == 0 || self.offset() + self.len() == self.characters.count())
    }

    /// A window with more characters on either side, if [`Window::can_widen`] has allowed that.
    pub(super) fn widen<E: Engine<Value = V>>(self, engine: &mut E, before: &[V], after: &[V]) -> Result<V, Fault> {
        for character in before.iter().rev() {
            engine.work(1)?;
            engine.insert_element(&self.characters, 0, character.clone())?;
            engine.set_element(&self.state, 0, number(self.prepended() + 1));
        }
        for character in after {
            engine.work(1)?;
            engine.insert_element(&self.characters, self.characters.count(), character.clone())?;
        }
        let len = before.len() + self.len() + after.len();
        self.share(engine, -(before.len() as isize), len)
    }

    /// What to set the elements of, in order to change those of `sequence` and of nothing else.
    #[inline]
    pub(super) fn writable<E: Engine<Value = V>>(engine: &mut E, sequence: &V) -> Result<V, Fault> {
        let Some(window) = sequence.window() else { return Ok(sequence.clone()) };
        let is_shared = window.state.element(1).is_some_and(|shared| matches!(shared.view(), View::Bool(true)));
        if !is_shared && window.len() == window.characters.count() {
            return Ok(window.characters);
        }
        engine.work(window.len())?;
        let mut characters = memory::with_capacity(window.len())?;
        window.copy_elements(0..window.len(), &mut characters);
        let fields = Self::fields_for(engine, &characters)?;
        fields.iter().enumerate().for_each(|(index, field)| engine.set_element(sequence, index, field.clone()));
        Ok(fields[0].clone())
    }
}
