//! The collector: marks all that the roots reach, and lets the rest go.
//!
//! An object is white while its mark is clear, grey while it is marked and waits in the grey list, and black once it
//! has been taken from there and its values marked.

use std::cell::Cell;

use super::value::{INSTANCE, LIST, PAIR, TEXT};
use super::{
    Bound, Boxed, Class, Closure, Foreign, Gc, Heap, Instance, Keys, Kind, List, Map, Module, Pair, Record, Text, Value,
};
use super::{object, poison, space};
use crate::library::{Fault, Scale};

/// How many grey objects there is room for between collections.
const GREY_KEPT: usize = 1024;

/// What a collection found.
#[derive(Clone, Copy, Debug)]
pub struct Collection {
    /// Whether a class has died, and its shapes with it.
    pub class_died: bool,
    /// The bytes of the objects that are left, without the native memory that they own.
    pub live: usize,
}

/// The state of a collection.
pub struct Marker {
    grey: Vec<Value>,
    /// What is left of long lists. They are taken a piece at a time, which keeps the grey list short.
    unfinished: Vec<*const [Cell<Value>]>,
    piece: usize,
    /// The loops over maps that have been reached. They are traced together.
    loops: Vec<Gc<Keys>>,
    /// Whether the system has refused the memory for any of these, so that some object will not be traced.
    is_refused: bool,
    /// The native memory of the objects reached so far.
    native_bytes: usize,
    checked: bool,
    /// Every object that has been traced, if the heap is to check itself.
    traced: Option<Vec<Value>>,
}

/// Marks a value if it is a white object, and tells whether it was.
#[inline(always)]
fn set_mark(value: Value) -> bool {
    // SAFETY: the value is an object, so its payload is an allocation's address (invariant 2).
    value.is_object() && unsafe { space::mark(value.assume::<u8>().address()) }
}

impl Marker {
    /// Keeps a value alive, with all that it reaches.
    #[inline(always)]
    pub fn mark(&mut self, value: Value) {
        if set_mark(value) {
            self.push(value);
        }
    }

    #[inline(always)]
    fn push(&mut self, value: Value) {
        if self.grey.len() == self.grey.capacity() { self.grow_and_push(value) } else { self.grey.push(value) }
    }

    #[cold]
    #[inline(never)]
    fn grow_and_push(&mut self, value: Value) {
        self.is_refused = self.is_refused || self.grey.try_reserve(1).is_err();
        if !self.is_refused {
            self.grey.push(value);
        }
    }

    /// Counts native memory that a root holds as live.
    pub fn count(&mut self, bytes: usize) {
        self.native_bytes += bytes;
    }

    /// Marks the last piece of a list's elements, and leaves the rest for later.
    #[inline(never)]
    fn mark_piece(&mut self, values: &[Cell<Value>]) {
        let (rest, piece) = values.split_at(values.len().saturating_sub(self.piece));
        self.is_refused = self.is_refused || self.unfinished.try_reserve(1).is_err();
        if !rest.is_empty() && !self.is_refused {
            self.unfinished.push(rest);
        }
        // Long lists most often hold numbers alone, and this look has no branches.
        if piece.iter().fold(false, |found, value| found | value.get().is_object()) {
            self.mark_all(piece);
        }
    }

    #[cold]
    fn check(&mut self, value: Value) {
        // SAFETY: only objects are grey.
        assert!(!unsafe { poison::is_poisoned(value.assume::<u8>().address()) }, "reached a freed object");
        if let Some(traced) = &mut self.traced {
            traced.push(value);
        }
    }

    #[inline(always)]
    fn mark_all(&mut self, values: &[Cell<Value>]) {
        values.iter().for_each(|value| self.mark(value.get()));
    }

    #[inline(always)]
    pub(super) fn mark_block(&mut self, block: Option<usize>) {
        if let Some(block) = block {
            // SAFETY: a block is a whole allocation (invariant 4).
            unsafe { space::mark(block) };
        }
    }

    /// Traces all that the marked values reach.
    fn finish(&mut self) {
        loop {
            self.drain();
            if let Some(rest) = self.unfinished.pop() {
                // SAFETY: no list changes during a collection.
                self.mark_piece(unsafe { &*rest });
            } else if self.loops.is_empty() {
                return;
            } else {
                Keys::trace(&mut std::mem::take(&mut self.loops), self);
            }
        }
    }

    /// Traces until nothing is grey. The last part of an object is traced first: it was most often made just before the
    /// object itself, so the walk goes steadily down through memory.
    fn drain(&mut self) {
        let mut last_shape = None;
        while let Some(value) = self.grey.pop() {
            if self.checked {
                self.check(value);
            }
            // SAFETY: only objects are grey, and each arm takes the type that the tag gives (invariant 2).
            unsafe {
                match value.tag() {
                    INSTANCE => {
                        let instance = value.assume::<Instance>();
                        let [inline, spilt] = instance.fields();
                        if last_shape.replace(instance.shape()) != Some(instance.shape()) {
                            self.mark(instance.shape().class.into());
                        }
                        if !spilt.is_empty() {
                            self.mark_block(instance.block());
                            self.mark_all(spilt);
                        }
                        self.mark_all(inline);
                    }
                    LIST => {
                        let list = value.assume::<List>();
                        self.mark_block(list.block());
                        match list.elements() {
                            long if long.len() > self.piece => self.mark_piece(long),
                            short => self.mark_all(short),
                        }
                    }
                    PAIR => {
                        self.trace_pairs(value.assume());
                    }
                    TEXT => {
                        if let Some(buffer) = value.assume::<Text>().buffer() {
                            self.mark_block(Some(buffer.address()));
                            self.mark_block(buffer.index_block());
                        }
                    }
                    _ => self.trace_kinded(value, *value.assume::<Kind>()),
                }
            }
        }
    }

    /// Traces a pair, and goes straight on with the part that would be taken from the grey list next, while that is a pair.
    #[inline(always)]
    fn trace_pairs(&mut self, mut pair: Gc<Pair>) {
        loop {
            let (first, rest) = (pair.first.get(), pair.rest.get());
            let next = if set_mark(first) {
                self.mark(rest);
                first
            } else if set_mark(rest) {
                rest
            } else {
                return;
            };
            match next.to::<Pair>() {
                Some(next) if !self.checked => pair = next,
                _ => return self.push(next),
            }
        }
    }

    /// # Safety
    ///
    /// `value` must be an object of this kind.
    unsafe fn trace_kinded(&mut self, value: Value, kind: Kind) {
        // SAFETY: the caller's promise.
        unsafe {
            match kind {
                Kind::BigInt | Kind::Wide | Kind::Bytes => {}
                Kind::Tuple => value.assume::<super::Tuple>().elements().iter().for_each(|&element| self.mark(element)),
                Kind::Boxed => self.mark(value.assume::<Boxed>().value.get()),
                Kind::Record => self.mark_all(value.assume::<Record>().fields()),
                Kind::Fiber => self.native_bytes += value.assume::<super::Fiber>().trace(self),
                Kind::Class => self.native_bytes += value.assume::<Class>().trace(self),
                Kind::Foreign => self.native_bytes += value.assume::<Foreign>().payload.trace(self),
                Kind::HostObject => self.mark(value.assume::<super::HostObject>().owner),
                Kind::Closure => {
                    let closure = value.assume::<Closure>();
                    self.mark(closure.routine().owner.get());
                    closure.captures().iter().for_each(|&capture| self.mark(capture));
                }
                Kind::Map => {
                    let map = value.assume::<Map>();
                    self.mark_block(Some(map.block().entries.expose_provenance()));
                    for (key, value) in map.iter() {
                        self.mark(key);
                        self.mark(value);
                    }
                }
                Kind::Keys if self.loops.try_reserve(1).is_ok() => self.loops.push(value.assume()),
                Kind::Keys => self.is_refused = true,
                Kind::Bound => {
                    let bound = value.assume::<Bound>();
                    self.mark(bound.receiver);
                    self.mark(bound.method);
                }
                Kind::Module => {
                    let module = value.assume::<Module>();
                    self.mark(module.name.into());
                    self.mark(module.owner.into());
                }
            }
        }
    }
}

impl Heap {
    /// Frees all that `roots` does not reach. `roots` marks them and gives the bytes that it had to look through, which
    /// put off the next collection as live objects do. If the system has no memory for the marking, this fails and
    /// frees nothing.
    ///
    /// # Safety
    ///
    /// No value that the roots do not reach may be used again (invariant 2).
    pub unsafe fn collect(&mut self, roots: impl FnOnce(&mut Marker) -> usize) -> Result<Collection, Fault> {
        self.space.begin_collection();
        let traced = (self.scale() == Scale::Tiny).then(Vec::new);
        let mut marker = Marker {
            grey: std::mem::take(&mut self.grey),
            unfinished: Vec::new(),
            loops: Vec::new(),
            piece: self.scale().pick(GREY_KEPT / 2, 3),
            is_refused: false,
            native_bytes: 0,
            checked: self.space.is_checked() || traced.is_some(),
            traced,
        };
        let root_bytes = roots(&mut marker);
        self.strings.trace(&mut marker);
        marker.finish();
        if marker.grey.capacity() <= GREY_KEPT {
            self.grey = std::mem::take(&mut marker.grey);
        }
        if marker.is_refused {
            drop(marker);
            self.space.abandon_collection();
            return Err(Fault::out_of_memory());
        }

        self.strings.sweep();
        let mut class_died = false;
        // SAFETY: an owner is an allocation; one that is unmarked is not used again, by the caller's promise. Dropping
        // it does not unwind (invariant 8), so it leaves the list.
        self.owners.retain(|&owner| unsafe {
            space::is_marked(owner.assume::<u8>().address()) || {
                class_died |= owner.kind() == Some(Kind::Class);
                object::drop_owner(owner);
                false
            }
        });
        let (cells, large) = self.space.end_collection();
        self.live = cells + large + marker.native_bytes;
        if let Some(traced) = &marker.traced {
            self.check(traced, cells + large);
        }

        let growth = self.growth(cells + marker.native_bytes + root_bytes, large);
        self.space.trim(growth);
        self.at_collection = self.space.allocated();
        self.threshold = if self.has_outgrown_grace() { 0 } else { self.space.allocated() + growth };
        Ok(Collection { class_died, live: cells + large })
    }
}

#[cfg(test)]
impl Marker {
    /// Pretends that the system has refused the memory for this collection.
    pub(super) fn refuse(&mut self) {
        (self.grey, self.is_refused) = (Vec::new(), true);
    }
}
