//! Lists. A short one keeps its elements right behind its header; one that grows moves them to a block.
//!
//! ```text
//! | front room | its size | elements | back room |
//!                          ^ items
//! ```
//!
//! A block may have room at both ends, so a list is also a queue. The word before the elements tells how much room lies
//! before it, and so where the block starts.

use std::cell::Cell;
use std::ptr::NonNull;

use super::check::Memory;
use super::gc::Object;
use super::{Gc, Heap, SizeClass, Value, space};
use crate::library::{Fault, Limits, effort};

/// The room that an empty list starts with.
const FIRST_CAPACITY: usize = 4;
/// The most elements that are kept behind the header.
const MOST_INLINE: usize = 30;
/// The room that a list may keep however few elements it has.
const SLACK: usize = 256;
/// The most words in a block.
const MOST_WORDS: usize = Limits::MAX_OBJECT_BYTES / size_of::<Value>();

/// A growable sequence of values.
#[repr(C)]
pub struct List {
    len: Cell<u32>,
    /// The length and the back room.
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

    /// Its elements. They may move when the [`Heap`] changes its length, so the slice must not be held over that.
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

    /// Removes the last element, unless the list is so empty that it should give room back.
    #[inline(always)]
    pub fn pop(&self) -> Option<Value> {
        let last = self.elements().last()?.get();
        (!is_sparse(self.len(), self.capacity.get() as usize, SLACK)).then(|| {
            self.len.set(self.len.get() - 1);
            last
        })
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

/// Whether a list of `len` elements wastes too much of its `room`.
#[inline(always)]
fn is_sparse(len: usize, room: usize, slack: usize) -> bool {
    8 * len + slack < room
}

impl Gc<List> {
    /// Whether its elements are behind its header. A header's allocation always goes on past the header, so no block can
    /// lie where inline elements would.
    #[inline(always)]
    fn is_inline(self) -> bool {
        self.items.get() == self.tail()
    }

    /// How many elements could be put before the first.
    #[inline(always)]
    fn front_room(self) -> usize {
        // SAFETY: in a block, that number is in the word before the elements.
        if self.is_inline() { 0 } else { unsafe { self.items.get().cast::<usize>().sub(1).read() } }
    }

    fn back_room(self) -> usize {
        self.capacity.get() as usize - self.len()
    }

    /// The address of its block, unless its elements are inline.
    #[inline(always)]
    pub(super) fn block(self) -> Option<usize> {
        (!self.is_inline()).then(|| self.items.get().wrapping_sub(1 + self.front_room()).expose_provenance())
    }

    /// Records where in a block the elements are.
    ///
    /// # Safety
    ///
    /// The block must be its own, and have `front` words and one more before `items`, and `capacity` from there on.
    unsafe fn set_place(self, items: *mut Value, front: usize, capacity: usize) {
        // SAFETY: the caller's promise.
        unsafe { items.cast::<usize>().sub(1).write(front) };
        self.items.set(items);
        self.capacity.set(capacity as u32);
    }

    /// Moves its first `count` elements by one place, towards the front or away from it, and starts there.
    ///
    /// # Safety
    ///
    /// It must have a block, with front room if it is to use some, and more than `count` elements if it is to give some.
    unsafe fn shift_start(self, count: usize, step: isize) {
        let (items, front, capacity) = (self.items.get(), self.front_room(), self.capacity.get() as usize);
        // SAFETY: the caller's promise.
        unsafe {
            move_values(items, items.offset(step), count);
            self.set_place(items.offset(step), front.wrapping_add_signed(step), capacity.wrapping_add_signed(-step));
        }
    }

    /// Checks that it fits its memory.
    pub(super) fn check(self, memory: &mut Memory) {
        assert!(self.len <= self.capacity, "a list is longer than its room");
        let room = self.capacity.get() as usize * size_of::<Value>();
        memory.claim(self.address(), size_of::<List>() + if self.is_inline() { room } else { 1 });
        if let Some(block) = self.block() {
            memory.claim(block, (self.front_room() + 1) * size_of::<Value>() + room);
        }
    }
}

/// # Safety
///
/// As for [`std::ptr::copy`].
#[inline(always)]
unsafe fn move_values(from: *const Value, to: *mut Value, count: usize) {
    if count > 0 && from != to {
        effort::spend(count);
        // SAFETY: the caller's promise.
        unsafe { to.copy_from(from, count) };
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
        let capacity = if count <= self.scale().pick(MOST_INLINE, 4) { List::inline_capacity(count) } else { 2 };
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
        let piece = self.scale().pick(1 << 16, 3);
        let list = self.list_with_room(count)?;
        for start in (0..count).step_by(piece) {
            poll()?;
            // SAFETY: the list has room for `count` elements.
            (start..count.min(start + piece)).for_each(|index| unsafe { list.items.get().add(index).write(fill) });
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

    /// Inserts an element before `index`, which is at most the length. It moves the fewer of those on either side.
    pub fn insert(&mut self, list: Gc<List>, index: usize, value: Value) -> Result<(), Fault> {
        let len = list.len();
        assert!(index <= len);
        if index < len - index && (!list.is_inline() || list.back_room() == 0) {
            if list.front_room() == 0 {
                self.arrange(list, len / 2 + FIRST_CAPACITY, list.back_room().min(len / 4))?;
            }
            // SAFETY: the list has a block with front room.
            unsafe { list.shift_start(index, -1) };
        } else {
            if list.back_room() == 0 {
                // A list that has given up elements at the front is a queue, whose room comes round again.
                let front = list.front_room();
                self.arrange(list, front.min(len / 4), if front > 0 { len / 2 } else { len }.max(FIRST_CAPACITY))?;
            }
            // SAFETY: there is room for one more, and `index` is within the length.
            unsafe { move_values(list.items.get().add(index), list.items.get().add(index + 1), len - index) };
        }
        // SAFETY: this is the place that has just been opened.
        unsafe { list.items.get().add(index).write(value) };
        list.len.set(len as u32 + 1);
        Ok(())
    }

    /// Removes an element. It moves the fewer of those on either side, and gives back room that is mostly unused.
    pub fn remove(&mut self, list: Gc<List>, index: usize) -> Option<Value> {
        let (removed, len, items) = (list.get(index)?, list.len() - 1, list.items.get());
        // SAFETY: both ways move elements within the old length (invariant 4).
        unsafe {
            if index < len - index && !list.is_inline() {
                list.shift_start(index, 1);
            } else {
                move_values(items.add(index + 1), items.add(index), len - index);
            }
        }
        list.len.set(len as u32);
        let slack = self.scale().pick(SLACK, 8);
        if !list.is_inline() && is_sparse(len, list.front_room() + list.capacity.get() as usize, slack) {
            // Without the memory for a smaller block, it just keeps the one that it has.
            _ = self.move_to_new_block(list, 0, (2 * len + 1).max(slack));
        }
        Some(removed)
    }

    /// Gives a list room for `capacity` elements, and no more unless it has it already.
    fn make_room(&mut self, list: Gc<List>, capacity: usize) -> Result<(), Fault> {
        if capacity > list.capacity.get() as usize {
            self.move_to_new_block(list, 0, capacity.saturating_add(1))
        } else {
            Ok(())
        }
    }

    /// Puts the elements of a list in a block with about so much room on either side, and some wherever any is asked for.
    #[inline(never)]
    fn arrange(&mut self, list: Gc<List>, front: usize, back: usize) -> Result<(), Fault> {
        let (len, old_front) = (list.len(), list.front_room());
        let spare = (MOST_WORDS - 1).saturating_sub(len) / 2;
        let (front, back) = (front.min(spare.max(1)), back.min(spare.max(1)));
        let (needed, mut words) = (front + 1 + len + back, old_front + 1 + list.capacity.get() as usize);
        let rounded = (space::good_size(needed * size_of::<Value>()) / size_of::<Value>()).min(MOST_WORDS);
        let grown = rounded.max(needed - back / 2);
        let Some(block) = list.block() else { return self.move_to_new_block(list, front, grown) };
        let mut block = std::ptr::with_exposed_provenance_mut::<Value>(block);
        // SAFETY: the block belongs to this list alone (invariant 4), and has the words for the new arrangement before
        // the elements move within it.
        unsafe {
            if grown > words {
                (block, words) = (self.enlarge(block, old_front + 1 + len, grown * size_of::<Value>())?, grown);
            }
            move_values(block.add(old_front + 1), block.add(front + 1), len);
            list.set_place(block.add(front + 1), front, words - front - 1);
        }
        Ok(())
    }

    /// Moves the elements of a list to a new block of so many words, which hold them after `front` and one more.
    fn move_to_new_block(&mut self, list: Gc<List>, front: usize, words: usize) -> Result<(), Fault> {
        let (block, old) = (self.allocate(words.saturating_mul(size_of::<Value>()))?.cast::<Value>(), list.block());
        assert!(front + list.len() < words);
        // SAFETY: the new block has the room, and the old one belonged to this list alone (invariant 4).
        unsafe {
            move_values(list.items.get(), block.as_ptr().add(front + 1), list.len());
            list.set_place(block.as_ptr().add(front + 1), front, words - front - 1);
            old.into_iter().for_each(|old| self.space.release(old));
        }
        Ok(())
    }
}
