//! From a [`Graph`] to an engine's values, as they are asked for. It does not recurse.
//!
//! An object that can change is made empty and filled later. Any other is made after its parts, which is the order in which
//! the original was made. So a cycle is no obstacle.

use super::graph::{Graph, Item, Kind};
use super::{Inside, Portable};
use crate::library::{Big, Fault, Value, View, memory};

/// The length from which a string that comes back is the caller's own, and no copy.
const LONG_TEXT: usize = 64;

/// Makes the objects of one graph, each once.
pub struct Unpacker<'a, E: Portable> {
    graph: &'a Graph,
    programs: Vec<E::Linked>,
    originals: &'a [E::Value],
    /// The object for each node, or `nil` until it is made.
    made: Vec<E::Value>,
    unfilled: Vec<usize>,
    /// The nodes that have been made since the caller last took them.
    pub fresh: Vec<usize>,
}

impl<'a, E: Portable> Unpacker<'a, E> {
    pub fn new(graph: &'a Graph, programs: Vec<E::Linked>, originals: &'a [E::Value]) -> Result<Self, Fault> {
        let made = memory::collect(std::iter::repeat_n(E::Value::NIL, graph.nodes.len()))?;
        Ok(Self { graph, programs, originals, made, unfilled: Vec::new(), fresh: Vec::new() })
    }

    /// The object that has been made for a node, and whether the one that it is a copy of could stand for it.
    pub fn made(&self, node: usize) -> (&E::Value, bool) {
        let is_constant = match &self.graph.nodes[node].kind {
            Kind::Text(range) => range.len() >= LONG_TEXT,
            kind => matches!(kind, Kind::Class | Kind::Closure(..) | Kind::Module(..)),
        };
        (&self.made[node], is_constant)
    }

    /// The value of an item, with all that it leads to.
    #[inline(always)]
    pub fn value(&mut self, engine: &mut E, item: Item) -> Result<E::Value, Fault> {
        if let Item::Float(number) = item { Ok(Value::float(number)) } else { self.other_value(engine, item) }
    }

    fn other_value(&mut self, engine: &mut E, item: Item) -> Result<E::Value, Fault> {
        let value = self.shallow_value(engine, item)?;
        while let Some(node) = self.unfilled.pop() {
            self.fill(engine, node)?;
        }
        Ok(value)
    }

    /// The value of an item, in which objects may not have been filled yet.
    fn shallow_value(&mut self, engine: &mut E, item: Item) -> Result<E::Value, Fault> {
        Ok(match item {
            Item::Nil => Value::NIL,
            Item::Bool(truth) => Value::bool(truth),
            Item::Float(number) => Value::float(number),
            Item::Int(integer) => engine.int(integer)?,
            Item::Char(character) => Value::char(character),
            Item::Empty => Value::EMPTY,
            Item::Unspecified => Value::UNSPECIFIED,
            Item::Eof => Value::EOF,
            Item::Builtin(builtin) => Value::builtin(builtin),
            Item::Original(node) => self.originals[node].clone(),
            Item::Node(node) => self.make_with_parts(engine, node).map(|()| self.made[node].clone())?,
        })
    }

    fn is_made(&self, node: usize) -> bool {
        !matches!(self.made[node].view(), View::Nil)
    }

    /// The parts that must exist before a node can.
    fn first_parts(&self, node: usize) -> &'a [Item] {
        let parts = self.graph.parts_of(node);
        match self.graph.nodes[node].kind {
            Kind::Tuple | Kind::Class | Kind::Closure(..) | Kind::Bound => parts,
            Kind::Instance => &parts[..1],
            _ => &[],
        }
    }

    fn make_with_parts(&mut self, engine: &mut E, node: usize) -> Result<(), Fault> {
        let mut wanted = smallvec::SmallVec::<[usize; 8]>::from_slice(&[node]);
        while let Some(&node) = wanted.last() {
            let (before, is_made) = (wanted.len(), self.is_made(node));
            wanted.extend(self.first_parts(node).iter().filter(|_| !is_made).filter_map(|part| match *part {
                Item::Node(part) if !self.is_made(part) => Some(part),
                _ => None,
            }));
            if wanted.len() == before {
                wanted.pop();
                if !is_made {
                    engine.work(1 + self.graph.parts_of(node).len())?;
                    self.made[node] = self.make(engine, node)?;
                    memory::reserve(&mut self.fresh, 1).and(memory::reserve(&mut self.unfilled, 1))?;
                    self.fresh.push(node);
                    self.unfilled.push(node);
                }
            }
        }
        Ok(())
    }

    /// Makes a node whose first parts exist.
    fn make(&mut self, engine: &mut E, node: usize) -> Result<E::Value, Fault> {
        let (graph, count) = (self.graph, self.graph.parts_of(node).len());
        let parts = self.first_parts(node).iter().map(|part| self.shallow_value(engine, *part));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        match &graph.nodes[node].kind {
            Kind::Text(range) => engine.work(range.len()).and_then(|()| engine.text(&graph.text[range.clone()])),
            Kind::Bytes(content) => crate::library::bytes_from(engine, content),
            Kind::Big(negative, digits) => engine.big(Big { negative: *negative, digits }),
            Kind::List => engine.filled_list(count, Value::NIL),
            Kind::Tuple => engine.tuple(&parts),
            Kind::Pair => engine.pair(Value::NIL, Value::NIL),
            Kind::Record(kind) => engine.record(*kind, &memory::collect(std::iter::repeat_n(Value::NIL, count))?),
            Kind::Map => engine.map(),
            Kind::Instance => engine.build(Inside::Instance(parts[0].clone())),
            Kind::Class => {
                let methods = parts[2..].as_chunks().0.iter().map(|[name, method]| (name.clone(), method.clone()));
                engine.build(Inside::Class(parts[0].clone(), parts[1].clone(), methods.collect()))
            }
            Kind::Closure(program, id) => engine.build(Inside::Closure(self.programs[*program].clone(), *id, parts)),
            Kind::Module(program, id) => engine.build(Inside::Module(self.programs[*program].clone(), *id)),
            Kind::Bound => engine.build(Inside::Bound(parts[0].clone(), parts[1].clone())),
            Kind::Variable | Kind::Pending => engine.build(Inside::Variable(Value::NIL)),
        }
    }

    fn fill(&mut self, engine: &mut E, node: usize) -> Result<(), Fault> {
        let (object, kind) = (self.made[node].clone(), &self.graph.nodes[node].kind);
        let parts = &self.graph.parts_of(node)[self.first_parts(node).len()..];
        if let Kind::Map | Kind::Instance = kind {
            return parts.as_chunks().0.iter().try_for_each(|&[key, value]| {
                let (key, value) = (self.shallow_value(engine, key)?, self.shallow_value(engine, value)?);
                if let Kind::Map = kind {
                    engine.set_entry(&object, key, value)
                } else {
                    engine.add_field(&object, key, value)
                }
            });
        }
        for (index, part) in parts.iter().enumerate() {
            let part =
                if let Item::Float(number) = *part { Value::float(number) } else { self.shallow_value(engine, *part)? };
            if let Kind::Variable = kind {
                engine.write_variable(&object, part)
            } else {
                engine.set_element(&object, index, part)
            }
        }
        Ok(())
    }
}
