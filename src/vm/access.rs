//! The fields and elements of values, as the host reads and sets them, and the instances that stand for its structs.

use super::roots::Root;
use super::{Core, Value, slow};
use crate::heap::{Gc, Instance, Shape};
use crate::library::Fault;

/// The shape that the instances for a struct with these fields have.
pub(super) struct StructShape {
    names: Box<[&'static str]>,
    shape: Gc<Shape>,
    _class: Root,
}

impl Core {
    /// What `holder.name` gives.
    pub fn property(&mut self, holder: Value, name: &str) -> Result<Value, Fault> {
        let name = self.heap.intern(name)?;
        slow::get_property(self, None, holder, name)
    }

    /// Does `holder.name = value`.
    pub fn set_field(&mut self, holder: Value, name: &str, value: Value) -> Result<(), Fault> {
        let name = self.heap.intern(name)?;
        slow::set_field(self, None, holder, name, value)
    }

    /// What `container[index]` gives.
    pub fn index(&mut self, container: Value, index: Value) -> Result<Value, Fault> {
        slow::get_index(self, container, index)
    }

    /// Does `container[index] = value`.
    pub fn set_index(&mut self, container: Value, index: Value, value: Value) -> Result<(), Fault> {
        slow::set_index(self, container, index, value)
    }

    /// The one string with this content that names and literals share.
    pub fn name(&mut self, name: &str) -> Result<Value, Fault> {
        self.heap.intern(name).map(Value::from)
    }

    /// The names and values of an instance's fields, in the order in which it gained them.
    pub fn fields_of(instance: Value) -> Option<impl ExactSizeIterator<Item = (Value, Value)>> {
        let instance = instance.to::<Instance>()?;
        let shape = instance.shape();
        let field = move |index| instance.field(index).map_or(Value::NIL, |field| field.get());
        Some((0..shape.count()).map(move |index| (shape.name(index).into(), field(index))))
    }

    /// An instance with these fields, of a class that has this name and no methods. Of two fields with one name, the
    /// later counts.
    pub fn new_struct(&mut self, name: &'static str, names: &[&'static str], values: &[Value]) -> Result<Value, Fault> {
        let is_same = |(a, b): (&&str, &&str)| std::ptr::eq(*a, *b) || a == b;
        let fits =
            |known: &&StructShape| known.names.len() == names.len() && known.names.iter().zip(names).all(is_same);
        let known = self.hosted.structs.get(name).and_then(|shapes| shapes.iter().find(fits)).map(|known| known.shape);
        let class = match known {
            Some(shape) if shape.count() == values.len() && shape.count() <= shape.inline_room() => {
                return self.heap.instance(shape, values).map(Value::from);
            }
            Some(shape) => shape.class,
            None => {
                let name = self.heap.intern(name)?;
                self.heap.class(name, None, std::iter::empty(), names.len(), names.len())?
            }
        };
        let instance = self.heap.instance(class.root(), &[])?;
        names.iter().zip(values).try_for_each(|(name, &value)| self.set_field(instance.into(), name, value))?;
        if known.is_none() {
            let shape = StructShape { names: names.into(), shape: instance.shape(), _class: self.root(class.into()) };
            let shapes = self.hosted.structs.entry(name).or_default();
            // A struct that leaves out fields has a shape for each combination of them.
            if shapes.len() == MOST_SHAPES {
                shapes.remove(0);
            }
            shapes.push(shape);
        }
        Ok(instance.into())
    }
}

/// How many shapes are remembered for the structs of one name.
const MOST_SHAPES: usize = 32;
