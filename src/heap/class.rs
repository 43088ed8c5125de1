//! Classes, instances, and the hidden classes, here called shapes, that say where an instance keeps each field.
//!
//! Instances of one class that gained the same fields in the same order share a shape. The first fields lie right
//! behind the instance's header, as many as its class expected; any more spill into a block.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use super::check::Memory;
use super::gc::Object;
use super::members::Members;
use super::object::Head;
use super::{Closure, Gc, Heap, Kind, Marker, SizeClass, Text, Value};
use crate::library::{Fault, STATIC_PREFIX};

/// The most fields that are kept behind a header.
const MOST_INLINE: usize = 126;

type Names = indexmap::IndexSet<Gc<Text>, foldhash::fast::RandomState>;

/// Which fields an instance has, and where. It lives as long as its class, and never moves.
pub struct Shape {
    /// The class of its instances.
    pub class: Gc<Class>,
    /// What it has answered to the sites that see several shapes.
    pub members: Members,
    count: u32,
    inline: u32,
    size: SizeClass,
    /// Which of the class's lists of names starts with this shape's fields. A chain of shapes shares one.
    names: u32,
}

/// The shapes of one class.
#[derive(Default)]
struct Shapes {
    /// Boxed one by one, since instances and caches point to them.
    all: Vec<NonNull<Shape>>,
    names: Vec<Names>,
    transitions: foldhash::HashMap<(NonNull<Shape>, Gc<Text>), NonNull<Shape>>,
}

impl Drop for Shapes {
    fn drop(&mut self) {
        // SAFETY: each came from a box in `add_shape`, and no live instance has it (invariant 7).
        self.all.drain(..).for_each(|shape| drop(unsafe { Box::from_raw(shape.as_ptr()) }));
    }
}

/// A class. Its methods never change, and their names are interned.
#[repr(C)]
pub struct Class {
    head: Head,
    /// Whether some loaded code makes instances of it with a shape of its own choosing.
    pub is_inlined: Cell<bool>,
    expected_fields: u32,
    /// The shape of a new instance.
    root: Cell<NonNull<Shape>>,
    /// The method `init`.
    pub initializer: Option<Gc<Closure>>,
    /// Its name.
    pub name: Gc<Text>,
    /// The class that it inherits from.
    pub parent: Option<Gc<Class>>,
    methods: foldhash::HashMap<Gc<Text>, Gc<Closure>>,
    shapes: RefCell<Shapes>,
}

impl Class {
    /// The method of this name.
    pub fn method(&self, name: Gc<Text>) -> Option<Gc<Closure>> {
        self.methods.get(&name).copied()
    }

    /// The static method of this name.
    pub fn static_method(&self, name: &str) -> Option<Gc<Closure>> {
        self.methods().find(|(own, _)| own.as_str().strip_prefix(STATIC_PREFIX) == Some(name)).map(|(_, method)| method)
    }

    /// How many fields its methods, and those that it inherits, were seen to set.
    pub fn expected_fields(&self) -> usize {
        self.expected_fields as usize
    }

    /// Its methods, in no order.
    pub fn methods(&self) -> impl Iterator<Item = (Gc<Text>, Gc<Closure>)> {
        self.methods.iter().map(|(name, method)| (*name, *method))
    }

    /// The shape of a new instance.
    #[inline(always)]
    pub fn root(&self) -> Gc<Shape> {
        // SAFETY: the shape is one of this class's own (invariant 7).
        unsafe { Gc::new(self.root.get()) }
    }

    /// Marks what it holds, and gives the bytes of native memory that it takes.
    pub(super) fn trace(&self, marker: &mut Marker) -> usize {
        marker.mark(self.name.into());
        self.parent.into_iter().for_each(|parent| marker.mark(parent.into()));
        for (name, method) in self.methods() {
            marker.mark(name.into());
            marker.mark(method.into());
        }
        let shapes = self.shapes.borrow();
        shapes.transitions.keys().for_each(|(_, name)| marker.mark((*name).into()));
        // SAFETY: the shapes are this class's own (invariant 7).
        let members: usize = shapes.all.iter().map(|shape| unsafe { shape.as_ref() }.members.bytes()).sum();
        let names: usize = shapes.names.iter().map(|names| names_bytes(names.len())).sum();
        self.methods.len() * METHOD_BYTES + shapes.all.len() * SHAPE_BYTES + members + names
    }
}

/// About how much native memory a method and a shape take.
const METHOD_BYTES: usize = 32;
const SHAPE_BYTES: usize = 160;

/// The same for a list of so many names. Each fork in the tree of shapes starts one, as a copy.
fn names_bytes(count: usize) -> usize {
    2 * size_of::<Names>() + count * 40
}

impl Gc<Class> {
    /// Gives instances that are made from now on room for `fields` behind their header, as far as that goes. Tells
    /// whether that is more than before.
    pub fn make_room(self, fields: usize) -> bool {
        let grows = fields.min(MOST_INLINE) > self.root().inline as usize;
        if grows {
            self.start_shapes(fields);
        }
        grows
    }

    fn start_shapes(self, fields: usize) {
        let bytes = size_of::<Instance>() + fields.min(MOST_INLINE) * size_of::<Value>();
        let size = SizeClass::of(bytes).expect("an instance fits in a cell");
        let inline = ((size.bytes() - size_of::<Instance>()) / size_of::<Value>()) as u32;
        let shapes = &mut *self.shapes.borrow_mut();
        shapes.names.push(Names::default());
        let names = shapes.names.len() as u32 - 1;
        self.root
            .set(add_shape(shapes, Shape { class: self, members: Members::default(), count: 0, inline, size, names }));
    }
}

fn add_shape(shapes: &mut Shapes, shape: Shape) -> NonNull<Shape> {
    let shape = NonNull::from(Box::leak(Box::new(shape)));
    shapes.all.push(shape);
    shape
}

impl Shape {
    /// How many fields it has.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// How many fields fit behind the header.
    pub fn inline_room(&self) -> usize {
        self.inline as usize
    }

    /// The index of a field.
    pub fn find(&self, name: Gc<Text>) -> Option<usize> {
        let index = self.class.shapes.borrow().names[self.names as usize].get_index_of(&name)?;
        (index < self.count()).then_some(index)
    }

    /// The names of its fields, in order.
    pub fn names(&self) -> Vec<Gc<Text>> {
        self.class.shapes.borrow().names[self.names as usize].iter().take(self.count()).copied().collect()
    }

    /// The name of one of its fields.
    #[inline]
    pub fn name(&self, index: usize) -> Gc<Text> {
        self.class.shapes.borrow().names[self.names as usize][index]
    }

    /// The offset of a field from the start of an instance, if it is inline.
    pub fn offset(&self, index: usize) -> Option<usize> {
        (index < self.inline_room()).then_some(size_of::<Instance>() + index * size_of::<Value>())
    }
}

impl Gc<Shape> {
    /// The shape with one more field, which this one lacks.
    pub fn with(self, name: Gc<Text>) -> Self {
        let shapes = &mut *self.class.shapes.borrow_mut();
        let key = (NonNull::from(&*self), name);
        let next = shapes.transitions.get(&key).copied().unwrap_or_else(|| {
            let mut names = self.names as usize;
            if shapes.names[names].len() > self.count() {
                shapes.names.push(shapes.names[names].iter().take(self.count()).copied().collect());
                names = shapes.names.len() - 1;
            }
            shapes.names[names].insert(name);
            let next = add_shape(
                shapes,
                Shape { members: Members::default(), count: self.count + 1, names: names as u32, ..*self },
            );
            shapes.transitions.insert(key, next);
            next
        });
        // SAFETY: the shape is one of this class's own (invariant 7).
        unsafe { Gc::new(next) }
    }
}

/// An object with named fields.
#[repr(C)]
pub struct Instance {
    shape: Cell<Gc<Shape>>,
    /// The fields that are not inline. Meaningless if there are none.
    spill: Cell<*mut Value>,
}

impl Object for Instance {
    const TAG: u16 = super::value::INSTANCE;
}

impl Instance {
    /// Its shape.
    #[inline(always)]
    pub fn shape(&self) -> Gc<Shape> {
        self.shape.get()
    }

    /// # Safety
    ///
    /// `memory` must be a cell of the shape's size, and `fields` the shape's fields, all inline.
    #[inline(always)]
    unsafe fn place(memory: NonNull<u8>, shape: Gc<Shape>, fields: &[Value]) -> Gc<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            let instance = Gc::place(memory, Self { shape: shape.into(), spill: Cell::default() });
            instance.fill_tail(fields);
            instance
        }
    }
}

impl Gc<Instance> {
    /// The fields behind the header, and those that have spilt.
    #[inline(always)]
    pub fn fields(&self) -> [&[Cell<Value>]; 2] {
        let shape = self.shape();
        let inline = shape.count().min(shape.inline_room());
        // SAFETY: invariant 4.
        let slice = |start: *mut Value, count| unsafe { std::slice::from_raw_parts(start.cast_const().cast(), count) };
        let spilt = shape.count() - inline;
        [slice(self.tail(), inline), if spilt == 0 { &[] } else { slice(self.spill.get(), spilt) }]
    }

    /// A field, by its index in the shape.
    #[inline(always)]
    pub fn field(&self, index: usize) -> Option<&Cell<Value>> {
        let [inline, spilt] = self.fields();
        inline.get(index).or_else(|| spilt.get(index - inline.len()))
    }

    /// Reads an inline field.
    ///
    /// # Safety
    ///
    /// `offset` must be what [`Shape::offset`] gives for a field of its shape.
    #[inline(always)]
    pub unsafe fn read(self, offset: usize) -> Value {
        // SAFETY: the caller's promise.
        unsafe { self.as_ptr().byte_add(offset).cast::<Value>().read() }
    }

    /// Writes an inline field, and takes on a shape.
    ///
    /// # Safety
    ///
    /// `shape` must be its own, or that with this one field more; `offset` what that shape gives for the field.
    #[inline(always)]
    pub unsafe fn write(self, shape: Gc<Shape>, offset: usize, value: Value) {
        self.shape.set(shape);
        // SAFETY: the caller's promise.
        unsafe { self.as_ptr().byte_add(offset).cast::<Value>().write(value) };
    }

    /// Checks that it fits its memory.
    pub(super) fn check(self, memory: &mut Memory) {
        let (shape, [_, spilt]) = (self.shape(), self.fields());
        memory.claim(self.address(), size_of::<Instance>() + shape.inline_room() * size_of::<Value>());
        memory.holds(shape.class.address(), size_of::<Class>());
        if let Some(block) = self.block() {
            memory.claim(block, spilt.len().next_power_of_two().max(4) * size_of::<Value>());
        }
    }

    pub(super) fn block(self) -> Option<usize> {
        (self.shape().count > self.shape().inline).then(|| self.spill.get().expose_provenance())
    }
}

impl Heap {
    /// A class whose methods set `fields` fields, and whose instances have `room` for so many behind their header.
    /// Of two methods with one name, the later counts.
    pub fn class(
        &mut self,
        name: Gc<Text>,
        parent: Option<Gc<Class>>,
        methods: impl Iterator<Item = (Gc<Text>, Gc<Closure>)>,
        fields: usize,
        room: usize,
    ) -> Result<Gc<Class>, Fault> {
        let methods: foldhash::HashMap<_, _> = methods.collect();
        let (bytes, room) = (methods.len() * METHOD_BYTES + SHAPE_BYTES, self.scale().pick(room, room.min(2)));
        let initializer = methods.get(&self.intern("init")?).copied();
        let (root, is_inlined, shapes) = (NonNull::dangling().into(), false.into(), RefCell::default());
        let (head, expected_fields) = (Kind::Class.into(), fields.min(MOST_INLINE) as u32);
        self.prepare_to_adopt(bytes)?;
        let class =
            self.make(Class { head, is_inlined, expected_fields, root, initializer, name, parent, methods, shapes })?;
        class.start_shapes(room);
        self.adopt(class.into(), bytes);
        Ok(class)
    }

    /// An instance of a shape whose fields are all inline.
    pub fn instance(&mut self, shape: Gc<Shape>, fields: &[Value]) -> Result<Gc<Instance>, Fault> {
        assert!(fields.len() == shape.count() && shape.count() <= shape.inline_room());
        let memory = self.allocate(shape.size.bytes())?;
        // SAFETY: the cell has the shape's size, and the fields were just checked.
        Ok(unsafe { Instance::place(memory, shape, fields) })
    }

    /// An instance, if a cell is at hand.
    ///
    /// # Safety
    ///
    /// `fields` must be as many as the shape has, and all of them inline.
    #[inline(always)]
    pub unsafe fn try_instance(&mut self, shape: Gc<Shape>, fields: &[Value]) -> Option<Gc<Instance>> {
        let memory = self.space.take(shape.size)?;
        // SAFETY: the caller's promise.
        Some(unsafe { Instance::place(memory, shape, fields) })
    }

    /// Gives an instance a field that it lacks.
    pub fn add_field(&mut self, instance: Gc<Instance>, name: Gc<Text>, value: Value) -> Result<(), Fault> {
        let shape = instance.shape();
        self.prepare_for_shape(shape, name).ok_or_else(Fault::out_of_memory)?;
        let place = match shape.count().checked_sub(shape.inline_room()) {
            None => instance.tail::<Value>().wrapping_add(shape.count()),
            Some(spilt) => self.spill_room(instance, spilt)?.wrapping_add(spilt),
        };
        // SAFETY: the place is inline, or within a block that has room for one more.
        unsafe { place.write(value) };
        instance.shape.set(shape.with(name));
        Ok(())
    }

    /// Counts the memory that [`Gc::with`] will take, and makes sure that the system has it.
    fn prepare_for_shape(&mut self, shape: Gc<Shape>, name: Gc<Text>) -> Option<()> {
        let shapes = &mut *shape.class.shapes.borrow_mut();
        if shapes.transitions.contains_key(&(NonNull::from(&*shape), name)) {
            return Some(());
        }
        shapes.all.try_reserve(1).and(shapes.names.try_reserve(1)).and(shapes.transitions.try_reserve(1)).ok()?;
        let forks = shapes.names[shape.names as usize].len() > shape.count();
        self.space.count(SHAPE_BYTES + if forks { names_bytes(shape.count()) } else { 0 });
        self.space.keep_headroom(SHAPE_BYTES + names_bytes(shape.count()))
    }

    /// The block of an instance, with room for one more than the `spilt` fields that it has. The room is not recorded:
    /// it is always the next power of two, and at least 4.
    fn spill_room(&mut self, instance: Gc<Instance>, spilt: usize) -> Result<*mut Value, Fault> {
        if spilt == 0 || spilt >= 4 && spilt.is_power_of_two() {
            let block = self.allocate((2 * spilt).max(4) * size_of::<Value>())?.as_ptr().cast::<Value>();
            // SAFETY: the new block is the larger.
            unsafe { block.copy_from_nonoverlapping(instance.spill.replace(block), spilt) };
        }
        Ok(instance.spill.get())
    }
}
