//! Lists. A short one keeps its elements right behind its header; one that grows moves them to a block.

use std::cell::Cell;
use std::ptr::NonNull;

use super::gc::Object;
use super::{Gc, Heap, SizeClass, Value, space};
use crate::library::{Fault, Limits};

/// The room that an empty list starts with.
const FIRST_CAPACITY: usize = 4;
/// The most elements that are kept behind the header.
const MOST_INLINE: usize = 30;

/// A growable sequence of values.
#[repr(C)]
pub struct List {
    len: Cell<u32>,
    capacity: Cell<u32>,
    items: Cell<*mut Value>,
}

impl Object for List {
    const TAG: u16 = super::value::LIST;
}

impl List {
    /// How many elements it has.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len.get() as usize
    }

    /// Its elements. They may move when it grows, so the slice must not be held over a change to the list.
    #[inline(always)]
    pub fn elements(&self) -> &[Cell<Value>] {
        // SAFETY: invariant 4.
        unsafe { std::slice::from_raw_parts(self.items.get().cast(), self.len()) }
    }

    /// An element.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<Value> {
        self.elements().get(index).map(Cell::get)
    }

    /// Replaces an element.
    #[inline(always)]
    pub fn set(&self, index: usize, value: Value) -> Option<()> {
        self.elements().get(index).map(|element| element.set(value))
    }

    /// Appends an element, if there is room.
    #[inline(always)]
    pub fn try_push(&self, value: Value) -> Option<()> {
        let len = self.len.get();
        (len < self.capacity.get()).then(|| {
            // SAFETY: the capacity covers this place (invariant 4).
            unsafe { self.items.get().add(len as usize).write(value) };
            self.len.set(len + 1);
        })
    }

    /// Removes the last element.
    #[inline(always)]
    pub fn pop(&self) -> Option<Value> {
        let last = self.elements().last()?.get();
        self.len.set(self.len.get() - 1);
        Some(last)
    }

    /// Removes an element.
    pub fn remove(&self, index: usize) -> Option<Value> {
        let removed = self.get(index)?;
        self.len.set(self.len.get() - 1);
        // SAFETY: both ranges lie within the old length (invariant 4).
        unsafe { self.items.get().add(index).copy_from(self.items.get().add(index + 1), self.len() - index) };
        Some(removed)
    }

    /// The room for `count` elements behind a header, such that the whole fills its cell.
    #[inline(always)]
    fn inline_capacity(count: usize) -> usize {
        if count == 0 { FIRST_CAPACITY } else { count.next_multiple_of(2) }
    }

    /// # Safety
    ///
    /// `memory` must have room for the header and `capacity` elements, and the caller must fill in `len` of them.
    #[inline(always)]
    unsafe fn place(memory: NonNull<u8>, len: usize, capacity: usize) -> Gc<Self> {
        let items = memory.as_ptr().wrapping_add(size_of::<Self>()).cast();
        let list = Self { len: (len as u32).into(), capacity: (capacity as u32).into(), items: Cell::new(items) };
        // SAFETY: the caller's promise.
        unsafe { Gc::place(memory, list) }
    }
}

impl Gc<List> {
    /// The address of its block, unless its elements are inline. A header's cell always goes on past the header, so no
    /// block can lie where inline elements would.
    pub(super) fn block(self) -> Option<usize> {
        let items = self.items.get();
        (items != self.tail()).then(|| items.expose_provenance())
    }
}

impl Heap {
    /// A short list, if a cell is at hand.
    #[inline(always)]
    pub fn try_list<const N: usize>(&mut self, elements: [Value; N]) -> Option<Gc<List>> {
        if elements.len() > MOST_INLINE {
            return None;
        }
        let capacity = List::inline_capacity(elements.len());
        let memory = self.space.take(SizeClass::of(size_of::<List>() + capacity * size_of::<Value>())?)?;
        // SAFETY: the cell has room for `capacity` elements, and these are filled in at once.
        unsafe {
            let list = List::place(memory, elements.len(), capacity);
            list.fill_tail(&elements);
            Some(list)
        }
    }

    /// An empty list with room for `count` elements.
    fn list_with_room(&mut self, count: usize) -> Result<Gc<List>, Fault> {
        let capacity = if count <= MOST_INLINE { List::inline_capacity(count) } else { 2 };
        let memory = self.allocate(size_of::<List>() + capacity * size_of::<Value>())?;
        // SAFETY: the memory has room for `capacity` elements, and none is claimed.
        let list = unsafe { List::place(memory, 0, capacity) };
        self.make_room(list, count)?;
        Ok(list)
    }

    /// A list of these elements.
    pub fn list(&mut self, elements: &[Value]) -> Result<Gc<List>, Fault> {
        let list = self.list_with_room(elements.len())?;
        self.assign(list, elements)?;
        Ok(list)
    }

    /// A list that holds `fill` `count` times. `poll` is asked between pieces, so that a long fill can be stopped.
    pub fn filled_list(
        &mut self,
        count: usize,
        fill: Value,
        mut poll: impl FnMut() -> Result<(), Fault>,
    ) -> Result<Gc<List>, Fault> {
        const PIECE: usize = 1 << 16;
        let list = self.list_with_room(count)?;
        for start in (0..count).step_by(PIECE) {
            poll()?;
            // SAFETY: the list has room for `count` elements.
            (start..count.min(start + PIECE)).for_each(|index| unsafe { list.items.get().add(index).write(fill) });
        }
        list.len.set(count as u32);
        Ok(list)
    }

    /// Replaces all that a list holds. `elements` is not part of it.
    pub fn assign(&mut self, list: Gc<List>, elements: &[Value]) -> Result<(), Fault> {
        self.make_room(list, elements.len())?;
        // SAFETY: the list has room for them.
        unsafe { list.items.get().copy_from(elements.as_ptr(), elements.len()) };
        list.len.set(elements.len() as u32);
        Ok(())
    }

    /// Inserts an element before `index`, which is at most the length.
    pub fn insert(&mut self, list: Gc<List>, index: usize, value: Value) -> Result<(), Fault> {
        let len = list.len();
        assert!(index <= len);
        if len == list.capacity.get() as usize {
            let most = Limits::MAX_OBJECT_BYTES / size_of::<Value>();
            let doubled = (2 * len).clamp(2 * FIRST_CAPACITY, most) * size_of::<Value>();
            self.make_room(list, (space::good_size(doubled) / size_of::<Value>()).max(len + 1))?;
        }
        // SAFETY: there is room for one more, and `index` is within the length.
        unsafe {
            let place = list.items.get().add(index);
            place.copy_to(place.add(1), len - index);
            place.write(value);
        }
        list.len.set(len as u32 + 1);
        Ok(())
    }

    fn make_room(&mut self, list: Gc<List>, capacity: usize) -> Result<(), Fault> {
        if capacity > list.capacity.get() as usize {
            let bytes = capacity.saturating_mul(size_of::<Value>());
            // SAFETY: the elements are inline, or in a block that belongs to this list alone (invariant 4).
            list.items.set(unsafe { self.enlarge(list.items.get(), list.len(), bytes) }?);
            list.capacity.set(capacity as u32);
        }
        Ok(())
    }
}
