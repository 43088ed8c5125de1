//! The collector: marks all that the roots reach, and lets the rest go.
//!
//! An object is white while its mark is clear, grey while it is marked and waits in the grey list, and black once it
//! has been taken from there and its values marked.

use std::cell::Cell;

use super::value::{INSTANCE, LIST, PAIR, TEXT};
use super::{
    Bound, Boxed, Class, Closure, Foreign, Heap, Instance, Kind, List, Map, Module, Pair, Record, Text, Value,
};
use super::{object, poison, space};

/// The state of a collection.
pub struct Marker {
    grey: Vec<Value>,
    /// The native memory of the objects reached so far.
    native_bytes: usize,
    checked: bool,
}

impl Marker {
    /// Keeps a value alive, with all that it reaches.
    #[inline(always)]
    pub fn mark(&mut self, value: Value) {
        // SAFETY: the value is an object, so its payload is an allocation's address (invariant 2).
        if value.is_object() && unsafe { space::mark(value.assume::<u8>().address()) } {
            self.grey.push(value);
        }
    }

    /// Counts native memory that a root holds as live.
    pub fn count(&mut self, bytes: usize) {
        self.native_bytes += bytes;
    }

    #[inline(always)]
    fn mark_all(&mut self, values: &[Cell<Value>]) {
        values.iter().for_each(|value| self.mark(value.get()));
    }

    #[inline(always)]
    fn mark_block(&mut self, block: Option<usize>) {
        if let Some(block) = block {
            // SAFETY: a block is a whole allocation (invariant 4).
            unsafe { space::mark(block) };
        }
    }

    /// Traces until nothing is grey. The last part of an object is traced first: it was most often made just before the
    /// object itself, so the walk goes steadily down through memory.
    fn drain(&mut self) {
        let mut last_shape = None;
        while let Some(value) = self.grey.pop() {
            // SAFETY: only objects are grey, and each arm takes the type that the tag gives (invariant 2).
            unsafe {
                assert!(!(self.checked && poison::is_spoilt(value.assume::<u8>().address())), "reached a freed object");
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
                        self.mark_all(list.elements());
                    }
                    PAIR => {
                        let pair = value.assume::<Pair>();
                        self.mark(pair.rest.get());
                        self.mark(pair.first.get());
                    }
                    TEXT => self.mark_block(value.assume::<Text>().block()),
                    _ => self.trace_kinded(value, *value.assume::<Kind>()),
                }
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
                Kind::BigInt => {}
                Kind::Boxed => self.mark(value.assume::<Boxed>().value.get()),
                Kind::Record => self.mark_all(value.assume::<Record>().fields()),
                Kind::Class => self.native_bytes += value.assume::<Class>().trace(self),
                Kind::Foreign => self.native_bytes += value.assume::<Foreign>().payload.trace(self),
                Kind::Closure => {
                    let closure = value.assume::<Closure>();
                    self.mark(closure.routine().owner.get());
                    closure.captures().iter().for_each(|&capture| self.mark(capture));
                }
                Kind::Map => {
                    let map = value.assume::<Map>();
                    self.mark_block(Some(map.block()));
                    for (key, value) in map.iter() {
                        self.mark(key);
                        self.mark(value);
                    }
                }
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
    /// put off the next collection as live objects do. Tells whether a class has died, and its shapes with it.
    ///
    /// # Safety
    ///
    /// No value that the roots do not reach may be used again (invariant 2).
    pub unsafe fn collect(&mut self, roots: impl FnOnce(&mut Marker) -> usize) -> bool {
        self.space.begin_collection();
        let mut marker =
            Marker { grey: std::mem::take(&mut self.grey), native_bytes: 0, checked: self.space.is_checked() };
        let root_bytes = roots(&mut marker);
        self.strings.trace(&mut marker);
        marker.drain();
        self.grey = marker.grey;

        self.strings.sweep();
        let mut class_died = false;
        // SAFETY: an owner is an allocation; one that is unmarked is not used again, by the caller's promise.
        self.owners.retain(|&owner| unsafe {
            space::is_marked(owner.assume::<u8>().address()) || {
                class_died |= owner.kind() == Some(Kind::Class);
                object::drop_owner(owner);
                false
            }
        });
        let (cells, large) = self.space.end_collection();
        self.live = cells + large + marker.native_bytes;

        let growth = self.growth(cells + marker.native_bytes + root_bytes, large);
        self.space.trim(growth);
        self.threshold = self.space.allocated() + growth;
        class_died
    }
}
