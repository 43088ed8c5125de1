//! Threaded code in memory.
//!
//! A block is one allocation: a pointer to its owner, the words that handlers run through, and a [`Site`] for each
//! action. A word knows the distance to its site, so a slow path finds all that it needs with one load.

use std::alloc::Layout;
use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;

use super::choice::Choice;
use super::hot::HotLoops;
use crate::heap::{Code, Marker, Threaded, Value};
use crate::load::{Action, Liveness, Offset, lowest_slot};

/// The unit of threaded code. An action takes one, or two if it needs more room.
///
/// The [layouts](super::layouts) say what its fields mean to each kind of action.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Word {
    /// In an action's first word, its handler. In a second word, more room.
    pub handler: *const (),
    /// The distance in bytes to the action's site.
    pub site: i32,
    /// Usually the sink: the slot for the result, or the distance of the jump.
    pub a: i32,
    /// Usually the slot of the first operand.
    pub b: i32,
    /// Usually the slot of the second operand.
    pub c: i32,
    /// Usually a constant operand, or an inline cache.
    pub k: u64,
}

// SAFETY: the only words that threads share are the few static ones, and nothing writes to those.
unsafe impl Sync for Word {}

/// The size of a word.
pub const WORD: i32 = size_of::<Word>() as i32;
/// How many slot offsets a second word can hold instead of its fields.
pub const PACKED_SLOTS: usize = size_of::<Word>() / size_of::<Offset>();
const _: () = assert!(PACKED_SLOTS == crate::load::MOST_PARTS);

impl Word {
    /// A word with no operands.
    pub const fn new(handler: *const ()) -> Self {
        Self { handler, site: 0, a: 0, b: 0, c: 0, k: 0 }
    }

    /// A second word that is all slot offsets.
    pub fn packed(slots: [Offset; PACKED_SLOTS]) -> Self {
        // SAFETY: the sizes are equal, and any bits make a word.
        unsafe { std::mem::transmute::<[Offset; PACKED_SLOTS], Self>(slots) }
    }
}

/// Points to a word of live code (invariant 7).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Ip(NonNull<Word>);

impl Ip {
    /// Points to a static word.
    #[inline(always)]
    pub fn of(words: &'static [Word]) -> Self {
        Self(NonNull::from(words).cast())
    }

    /// The form in which a [`Code`] holds it.
    #[inline(always)]
    pub fn erase(self) -> NonNull<()> {
        self.0.cast()
    }

    /// The form in which a word's `k` holds it.
    #[inline(always)]
    pub fn to_bits(self) -> u64 {
        self.0.as_ptr().expose_provenance() as u64
    }

    /// The reverse of [`Ip::to_bits`], if that gave these bits.
    #[inline(always)]
    pub fn from_bits(bits: u64) -> Option<Self> {
        NonNull::new(std::ptr::with_exposed_provenance_mut(bits as usize)).map(Self)
    }

    /// The word at a distance in bytes.
    #[inline(always)]
    pub fn offset(self, bytes: i32) -> Self {
        // SAFETY: invariant 1.
        Self(unsafe { self.0.byte_offset(bytes as isize) })
    }

    /// The next word.
    #[inline(always)]
    pub fn second(self) -> Self {
        self.offset(WORD)
    }

    /// The word itself.
    #[inline(always)]
    pub fn word(self) -> Word {
        // SAFETY: invariant 7.
        unsafe { self.0.read() }
    }

    /// Changes so many words of the action here.
    #[inline(always)]
    pub fn update(self, count: usize, change: impl FnOnce(&mut [Word])) {
        // SAFETY: invariants 1 and 7. No reference to a word lasts longer than this.
        change(unsafe { std::slice::from_raw_parts_mut(self.0.as_ptr(), count) });
    }

    /// The constant in `k`.
    #[inline(always)]
    pub fn constant(self) -> Value {
        // SAFETY: invariant 1: this word is of a kind that holds a value, which its block or a class keeps alive.
        unsafe { Value::from_bits(self.word().k) }
    }

    /// One of the offsets in a second word that is [packed](Word::packed).
    #[inline(always)]
    pub fn packed_slot(self, index: usize) -> Offset {
        debug_assert!(index < PACKED_SLOTS);
        // SAFETY: invariant 1.
        unsafe { self.second().0.cast::<Offset>().add(index).read() }
    }

    /// The site of this word, which is not a static one.
    #[inline(always)]
    pub fn site<'a>(self) -> &'a Site {
        // SAFETY: invariants 1 and 7.
        unsafe { self.0.byte_offset(self.word().site as isize).cast().as_ref() }
    }

    /// The block of this word, which is the first of its site, and the index of that site.
    #[inline]
    pub fn locate<'a>(self) -> (&'a Block, usize) {
        // SAFETY: invariant 7. `Block::new` put the pointer ahead of the first word.
        let block = unsafe { &*self.offset(-self.site().start - WORD).0.cast::<*const Block>().read() };
        (block, block.index_of(self.site()))
    }
}

/// All that is known of one action.
pub struct Site {
    /// The action, with its labels turned into distances from its first word.
    pub action: Action,
    /// The distance from its first word to the next action's.
    pub length: i32,
    /// The slot that the `last` register mirrors after it, or any slot if none (invariant 5).
    pub mirrored: Offset,
    /// Its handler.
    pub choice: Choice,
    /// How often its handler has been dispatched to, if a census is taken.
    pub hits: Cell<u64>,
    /// The distance from the start of the block to its first word.
    pub start: i32,
}

/// Owns the threaded code of one function, or of one piece of top-level code.
pub struct Block {
    memory: NonNull<Word>,
    layout: Layout,
    sites: NonNull<[Site]>,
    /// The objects that its actions hold.
    pub constants: Vec<Value>,
    /// The bytes that its frame takes, from the header on.
    pub frame_size: usize,
    /// The lowest slot of its frame.
    pub lowest_slot: Offset,
    liveness: OnceCell<Liveness>,
    hot_loops: OnceCell<Box<RefCell<HotLoops>>>,
    /// A closure of its function that has captured nothing but `nil`, for a frame that needs its own no more.
    pub stand_in: Cell<Option<Value>>,
}

impl Block {
    /// Joins words to their sites, which are in the same order. `None` if it is too large for that.
    pub fn new(
        root: &Code,
        words: &[Word],
        sites: Vec<Site>,
        constants: Vec<Value>,
        frame_size: usize,
    ) -> Option<Rc<Self>> {
        let (layout, sites_at) =
            Layout::array::<Word>(1 + words.len()).ok()?.extend(Layout::for_value(&*sites)).ok()?;
        let layout = layout.align_to(size_of::<Word>()).ok().filter(|it| (1..1 << 31).contains(&it.size()))?;
        // SAFETY: the layout is not empty, and has room for one word, the words, and then the sites.
        unsafe {
            let memory = NonNull::new(std::alloc::alloc(layout))?.cast::<Word>();
            memory.add(1).as_ptr().copy_from_nonoverlapping(words.as_ptr(), words.len());
            let first = memory.byte_add(sites_at).cast::<Site>();
            let block = Self {
                memory,
                layout,
                sites: NonNull::slice_from_raw_parts(first, sites.len()),
                constants,
                frame_size,
                lowest_slot: lowest_slot(root),
                liveness: OnceCell::new(),
                hot_loops: OnceCell::new(),
                stand_in: Cell::new(None),
            };
            let block = Rc::new(block);
            memory.cast::<*const Self>().write(Rc::as_ptr(&block));
            for (index, site) in sites.into_iter().enumerate() {
                let (ip, distance) =
                    (block.ip(&site), (sites_at + index * size_of::<Site>()) as i32 - WORD - site.start);
                ip.update(1, |words| words[0].site = distance);
                // A return address leads back to the second word of a call.
                if site.action.operation.is_call() {
                    ip.update(2, |words| words[1].site = distance - WORD);
                }
                first.add(index).write(site);
            }
            Some(block)
        }
    }

    /// Its first word.
    pub fn entry(&self) -> Ip {
        Ip(self.memory).second()
    }

    /// The first word of one of its sites.
    pub fn ip(&self, site: &Site) -> Ip {
        self.entry().offset(site.start)
    }

    /// Its sites, in order.
    pub fn sites(&self) -> &[Site] {
        // SAFETY: `new` wrote them all.
        unsafe { self.sites.as_ref() }
    }

    /// The index of one of its sites.
    #[inline]
    pub fn index_of(&self, site: &Site) -> usize {
        (std::ptr::from_ref(site).addr() - self.sites.addr().get()) / size_of::<Site>()
    }

    /// The index of the site that a label of the site at `index` leads to.
    pub fn target(&self, index: usize, label: i32) -> usize {
        let site = &self.sites()[index];
        self.index_of(self.ip(site).offset(label).site())
    }

    /// What it knows of its hot loops.
    pub fn hot_loops(&self) -> &RefCell<HotLoops> {
        self.hot_loops.get_or_init(Box::default)
    }

    /// The same, unless none has been hot.
    pub fn hot_loops_if_any(&self) -> Option<&RefCell<HotLoops>> {
        self.hot_loops.get().map(|loops| &**loops)
    }

    /// Which slots are live at each site. It is worked out when first asked for.
    pub fn liveness(&self) -> &Liveness {
        self.liveness.get_or_init(|| {
            let actions: Vec<_> = self.sites().iter().map(|site| &site.action).collect();
            let slots = self.lowest_slot..self.frame_size as Offset;
            Liveness::new(&actions, slots, |index, label| self.target(index, label))
        })
    }
}

impl Threaded for Block {
    fn trace(&self, marker: &mut Marker) {
        self.constants.iter().copied().chain(self.stand_in.get()).for_each(|value| marker.mark(value));
    }
}

/// A function's threaded code, whose type the heap does not know.
pub trait Loaded {
    /// Where a call goes: to its threaded code, or to the word that loads that.
    fn entry(&self) -> Ip;
    /// Sets where a call goes.
    fn set_entry(&self, entry: Ip);
    /// Its threaded code, if that has been loaded.
    fn block(&self) -> Option<Rc<Block>>;
    /// Gives it other threaded code, and gives back what it had.
    fn replace_block(&self, block: Option<Rc<Block>>) -> Option<Rc<Block>>;
}

impl Loaded for Code {
    #[inline(always)]
    fn entry(&self) -> Ip {
        Ip(self.entry.get().cast())
    }

    fn set_entry(&self, entry: Ip) {
        self.entry.set(entry.erase());
    }

    fn block(&self) -> Option<Rc<Block>> {
        (self.block.borrow().clone()? as Rc<dyn Any>).downcast().ok()
    }

    fn replace_block(&self, block: Option<Rc<Block>>) -> Option<Rc<Block>> {
        (self.block.replace(block.map(|block| block as _))? as Rc<dyn Any>).downcast().ok()
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: `new` allocated the memory with this layout, and wrote the sites.
        unsafe {
            self.sites.drop_in_place();
            std::alloc::dealloc(self.memory.as_ptr().cast(), self.layout);
        }
    }
}
