//! Keeps the heap within its limit, and frees the cycles that counting references cannot.
//!
//! It needs no list of roots. An object that has more references than other objects account for is held from
//! outside, and whatever cannot be reached from such an object is garbage.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::fiber::{FIBER_BYTES, State};
use super::value::{Kind, Object, Value};
use crate::library::{Fault, Limit, Limits, effort, memory};

/// What a slot and an object count for. They are about what the VM takes, so that one limit suits both engines.
pub(super) const SLOT_BYTES: usize = 8;
const OBJECT_BYTES: usize = 24;

/// The least that is allocated between collections, unless the limit is near.
const LEAST_GROWTH: usize = 256 << 10;

/// Every object of one interpreter.
#[derive(Default)]
pub(super) struct Heap {
    pub limit: Option<usize>,
    /// The bytes that were allocated since the last collection.
    pub allocated: Rc<Cell<usize>>,
    /// The bytes that survived it.
    live: usize,
    /// The bytes that were counted since the system was last asked what it has left.
    unprobed: usize,
    objects: Vec<Weak<Object>>,
}

impl Heap {
    pub fn allocate(&mut self, kind: Kind, slots: Vec<Value>) -> Result<Value, Fault> {
        let object = Rc::new(Object { kind, slots: RefCell::new(slots.into()), outside: Cell::new(0) });
        // A slice that shares its buffer takes no memory for its characters.
        let is_shared = matches!(&object.kind, Kind::Text(text) if text.is_shared());
        self.charge(if is_shared { OBJECT_BYTES } else { size(&object) })?;
        memory::reserve(&mut self.objects, 1)?;
        self.objects.push(Rc::downgrade(&object));
        Ok(Value::Object(object))
    }

    /// Accounts for memory that is about to be taken.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Fault> {
        self.reserve(bytes)?;
        self.allocated.update(|sum| sum + bytes);
        Ok(())
    }

    /// Fails unless there is room for so many more bytes.
    pub fn reserve(&mut self, bytes: usize) -> Result<(), Fault> {
        // An object takes several times what it counts for, and aborts if that is refused. So does a collection.
        self.unprobed = self.unprobed.saturating_add(bytes);
        if self.unprobed > LEAST_GROWTH {
            self.check_size(bytes)?;
            memory::probe(16 * LEAST_GROWTH + 4 * size_of::<usize>() * self.objects.len())?;
            self.unprobed = 0;
        }
        let (limit, allocated) = (self.limit.unwrap_or(usize::MAX), self.allocated.get());
        // Overshooting the limit a little saves a nearly full heap from being collected at every turn.
        let tolerated = if self.live.saturating_add(bytes) > limit { 0 } else { limit.saturating_add(limit / 16) };
        if allocated > self.live.max(LEAST_GROWTH) || (self.live + allocated).saturating_add(bytes) > tolerated {
            self.collect();
        }
        if self.live.saturating_add(bytes) > limit { Err(Limit::Heap.into()) } else { self.check_size(bytes) }
    }

    /// Fails if one object of this size could never fit.
    pub fn check_size(&self, bytes: usize) -> Result<(), Fault> {
        match bytes {
            _ if self.limit.is_some_and(|limit| bytes > limit) => Err(Limit::Heap.into()),
            0..=Limits::MAX_OBJECT_BYTES => Ok(()),
            _ => Err(Fault::out_of_memory()),
        }
    }

    fn collect(&mut self) {
        let objects: Vec<Rc<Object>> = self.objects.drain(..).filter_map(|object| object.upgrade()).collect();
        effort::spend(objects.len());
        objects.iter().for_each(|object| object.outside.set(Rc::strong_count(object) - 1));
        for object in &objects {
            for_each_held(object, |held| held.outside.update(|count| count.saturating_sub(1)));
        }
        let mut reached: Vec<_> = objects.iter().filter(|object| object.outside.get() > 0).cloned().collect();
        while let Some(object) = reached.pop() {
            for_each_held(&object, |held| {
                if held.outside.replace(1) == 0 {
                    reached.push(Rc::clone(held));
                }
            });
        }
        self.live = 0;
        self.allocated.set(0);
        for object in objects {
            if object.outside.get() == 0 {
                object.slots.take();
            } else {
                self.live += size(&object);
                self.objects.push(Rc::downgrade(&object));
            }
        }
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.collect();
    }
}

fn for_each_held(object: &Object, mut visit: impl FnMut(&Rc<Object>)) {
    for slot in object.slots.borrow().iter() {
        if let Value::Object(held) = slot {
            visit(held);
        }
    }
}

fn size(object: &Object) -> usize {
    let own = match &object.kind {
        Kind::Text(text) => text.size(),
        Kind::Bytes(bytes) => bytes.len(),
        Kind::Big(_, digits) => size_of_val(&**digits),
        Kind::Fiber(state) if !matches!(*state.borrow(), State::Done) => FIBER_BYTES,
        _ => 0,
    };
    OBJECT_BYTES + SLOT_BYTES * object.slots.borrow().len() + own
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A list that holds itself and `other`, and a way to see whether it has been freed.
    fn cycle(heap: &mut Heap, other: Value) -> (Value, Weak<Object>) {
        let list = heap.allocate(Kind::List, vec![other]).unwrap();
        list.object().unwrap().slots.borrow_mut().push_back(list.clone());
        (list, heap.objects.last().unwrap().clone())
    }

    #[test]
    fn a_cycle_lives_just_as_long_as_it_can_be_reached() {
        let mut heap = Heap::default();
        let (inner, inner_watch) = cycle(&mut heap, Value::Nil);
        let (outer, outer_watch) = cycle(&mut heap, inner);
        heap.collect();
        assert_eq!(inner_watch.upgrade().unwrap().slots.borrow().len(), 2);
        drop(outer);
        drop(heap);
        assert_eq!((inner_watch.strong_count(), outer_watch.strong_count()), (0, 0));
    }

    #[test]
    fn only_what_is_kept_counts_towards_the_limit() {
        let mut heap = Heap::default();
        heap.limit = Some(10_000);
        (0..10_000).for_each(|_| drop(cycle(&mut heap, Value::Nil)));
        let kept: Vec<_> = std::iter::from_fn(|| heap.allocate(Kind::List, Vec::new()).ok()).collect();
        assert!((10_000..11_500).contains(&((kept.len() + 1) * OBJECT_BYTES)), "{}", kept.len());
        drop(kept);
        assert!(heap.reserve(9_000).is_ok());
    }

    #[test]
    fn a_long_chain_is_freed_without_recursion() {
        let mut heap = Heap::default();
        let end = heap.allocate(Kind::List, Vec::new()).unwrap();
        let watch = heap.objects[0].clone();
        drop((0..100_000).fold(end, |rest, _| heap.allocate(Kind::Pair, vec![Value::Nil, rest]).unwrap()));
        assert_eq!(watch.strong_count(), 0);
    }
}
