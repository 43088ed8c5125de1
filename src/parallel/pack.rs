//! From an engine's values to a [`Graph`]. It goes breadth first, so any depth will do.

use std::cell::Cell;

use super::graph::{Graph, Item, Kind, Node};
use super::{Inside, Portable};
use crate::library::{Fault, Value, View, memory};
use crate::tree::{FunctionId, ModuleId};

/// Code that a packed object has. A program goes by its index in [`Packer::programs`].
pub enum Found {
    /// That of a closure.
    Function(usize, FunctionId),
    /// That of a method that is bound, and so can be called without being named.
    Bound(usize, FunctionId),
    Module(usize, ModuleId),
}

/// Why packing has stopped.
pub enum Stop {
    Fault(Fault),
    /// A node that cannot be copied, and a description of it.
    Opaque(usize, String),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// Adds values to a graph.
pub struct Packer<E: Portable> {
    pub graph: Graph,
    /// The programs that closures and modules belong to.
    pub programs: Vec<E::Linked>,
    /// The code that has been met, for the caller to take.
    pub found: Vec<Found>,
    /// The objects that stand for the caller's own, by identity.
    pub originals: foldhash::HashMap<usize, usize>,
    /// The value of each of the last nodes, since [`Packer::forget`].
    pub values: Vec<E::Value>,
    /// The node for each of those values, by identity.
    nodes: foldhash::HashMap<usize, usize>,
    /// How many of them have been packed.
    packed: usize,
}

impl<E: Portable> Packer<E> {
    pub fn new() -> Self {
        let (graph, programs, found, originals, values, nodes, packed) = Default::default();
        Self { graph, programs, found, originals, values, nodes, packed }
    }

    /// The index of a program, which is added if it is new.
    pub fn program(&mut self, linked: &E::Linked) -> usize {
        self.programs.iter().position(|known| E::program(known).1 == E::program(linked).1).unwrap_or_else(|| {
            self.programs.push(linked.clone());
            self.programs.len() - 1
        })
    }

    /// The item for a value. An object is not packed until [`Packer::finish`].
    #[inline(always)]
    pub fn item(&mut self, engine: &mut E, value: &E::Value) -> Result<Item, Fault> {
        if let View::Float(number) = value.view() { Ok(Item::Float(number)) } else { self.other_item(engine, value) }
    }

    fn other_item(&mut self, engine: &mut E, value: &E::Value) -> Result<Item, Fault> {
        Ok(match value.view() {
            View::Nil => Item::Nil,
            View::Bool(truth) => Item::Bool(truth),
            View::Int(integer) => Item::Int(integer),
            View::Char(character) => Item::Char(character),
            View::Empty => Item::Empty,
            View::Unspecified => Item::Unspecified,
            View::Eof => Item::Eof,
            View::Native(_) if let Inside::Builtin(builtin) = engine.inspect(value)? => Item::Builtin(builtin),
            _ if let Some(original) = self.originals.get(&value.identity()) => Item::Original(*original),
            _ => {
                memory::reserve(&mut self.graph.nodes, 1).and(memory::reserve(&mut self.values, 1))?;
                self.nodes.try_reserve(1).map_err(|_| Fault::out_of_memory())?;
                Item::Node(*self.nodes.entry(value.identity()).or_insert_with(|| {
                    self.values.push(value.clone());
                    self.graph.nodes.push(Node { kind: Kind::Pending, parts: 0..0 });
                    self.graph.nodes.len() - 1
                }))
            }
        })
    }

    /// Packs all the objects that the items so far lead to.
    pub fn finish(&mut self, engine: &mut E) -> Result<(), Stop> {
        while let Some(value) = self.values.get(self.packed).cloned() {
            let (node, start) = (self.graph.nodes.len() - self.values.len() + self.packed, self.graph.parts.len());
            self.packed += 1;
            let Some(kind) = self.pack(engine, &value)? else { return Err(Stop::Opaque(node, describe(value.view()))) };
            self.graph.nodes[node] = Node { kind, parts: start..self.graph.parts.len() };
            engine.work(1 + self.graph.parts.len() - start)?;
        }
        Ok(())
    }

    /// Shares nothing more with what has been packed, whose values may then die.
    pub fn forget(&mut self) {
        self.nodes.clear();
        self.nodes.shrink_to(64);
        self.values.clear();
        self.found.clear();
        self.packed = 0;
    }

    fn add_parts(&mut self, engine: &mut E, parts: impl IntoIterator<Item = E::Value>) -> Result<(), Fault> {
        parts.into_iter().try_for_each(|part| {
            let item = self.item(engine, &part)?;
            memory::reserve(&mut self.graph.parts, 1).map(|()| self.graph.parts.push(item))
        })
    }

    /// Adds an object's parts, and gives its kind if it can be copied.
    fn pack(&mut self, engine: &mut E, value: &E::Value) -> Result<Option<Kind>, Fault> {
        let in_turn = |pairs: Vec<(E::Value, E::Value)>| pairs.into_iter().flat_map(<[_; 2]>::from);
        let kind = match value.view() {
            View::Text(text) => {
                let (start, all) = (self.graph.text.len(), &mut self.graph.text);
                engine.work(text.len())?;
                all.try_reserve(text.len()).map(|()| all.push_str(text)).map_err(|_| Fault::out_of_memory())?;
                return Ok(Some(Kind::Text(start..all.len())));
            }
            View::Bytes(bytes) => {
                engine.work(bytes.len())?;
                return Ok(Some(Kind::Bytes(memory::collect(bytes.iter().map(Cell::get))?.into())));
            }
            View::Big(big) => {
                engine.work(big.digits.len())?;
                return Ok(Some(Kind::Big(big.negative, memory::collect(big.digits.iter().copied())?.into())));
            }
            View::Map => return self.add_parts(engine, in_turn(value.entries()?)).map(|()| Some(Kind::Map)),
            View::List => Kind::List,
            View::Tuple => Kind::Tuple,
            View::Pair => Kind::Pair,
            View::Record(kind) => Kind::Record(kind),
            _ => {
                let (kind, first, pairs) = match engine.inspect(value)? {
                    Inside::Closure(linked, function, captures) => {
                        let program = self.program(&linked);
                        self.found.push(Found::Function(program, function));
                        (Kind::Closure(program, function), captures, Vec::new())
                    }
                    Inside::Module(linked, module) => {
                        let program = self.program(&linked);
                        self.found.push(Found::Module(program, module));
                        (Kind::Module(program, module), Vec::new(), Vec::new())
                    }
                    Inside::Bound(receiver, method) => {
                        if let Inside::Closure(linked, function, _) = engine.inspect(&method)? {
                            let program = self.program(&linked);
                            self.found.push(Found::Bound(program, function));
                        }
                        (Kind::Bound, vec![receiver, method], Vec::new())
                    }
                    Inside::Variable(held) => (Kind::Variable, vec![held], Vec::new()),
                    Inside::Class(name, parent, methods) => (Kind::Class, vec![name, parent], methods),
                    Inside::Instance(class) => (Kind::Instance, vec![class], value.fields()?),
                    Inside::Builtin(_) | Inside::Opaque => return Ok(None),
                };
                return self.add_parts(engine, first.into_iter().chain(in_turn(pairs))).map(|()| Some(kind));
            }
        };
        memory::reserve(&mut self.graph.parts, value.count())?;
        self.add_parts(engine, (0..value.count()).filter_map(|index| value.element(index))).map(|()| Some(kind))
    }

    /// The fault for a stop. `root` names the item from which an object was reached.
    #[cold]
    pub fn explain(&self, engine: &mut E, stop: Stop, root: impl FnOnce(Item) -> String) -> Fault {
        let (node, what) = match stop {
            Stop::Fault(fault) => return fault,
            Stop::Opaque(node, what) => (node, what),
        };
        let (first, path) = self.graph.path_to(node);
        engine.host().has_refused_copy = true;
        let fault = Fault::new(format!("parallel_map() can't copy {what}, at {}{path}.", root(first)));
        fault.with_help("a worker gets a copy of all that the function can reach, and sends back a copy of each result")
    }
}

fn describe(opaque: View<'_>) -> String {
    match opaque {
        View::Native(name) => format!("the host's function '{name}'"),
        View::Instance(class) => format!("the host's {class}"),
        other => format!("a {}", other.type_name()),
    }
}
