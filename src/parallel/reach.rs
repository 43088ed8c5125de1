//! Packs a function and its items with the globals that their code can reach, and no others.
//!
//! Code reaches the globals that it names. It reaches a method, or a global of a module, only if some code that is reached has a
//! property of that name.

use std::sync::Arc;

use super::graph::{Graph, Item};
use super::pack::{Found, Packer, Stop};
use super::{Imported, Mention, Outline, Portable};
use crate::library::{Fault, Overload, STATIC_PREFIX, Value, memory};
use crate::tree::{FunctionId, GlobalId, ModuleId, Visibility};

/// All that a worker needs.
pub struct Parcel<Program> {
    pub(super) graph: Graph,
    pub(super) programs: Vec<Linking<Program>>,
    pub(super) globals: Vec<Global>,
    pub(super) function: Item,
    pub(super) items: Vec<Item>,
    /// What the items' random numbers start from.
    pub(super) seed: u64,
}

/// A program, and how it is linked.
pub(super) struct Linking<Program> {
    pub program: Arc<Program>,
    /// Those of its globals that are reached, each with its index in the parcel.
    pub globals: foldhash::HashMap<GlobalId, usize>,
    pub modules: Vec<Imported<usize>>,
}

pub(super) struct Global {
    pub name: Box<str>,
    pub value: Option<Item>,
    pub is_written: bool,
}

/// A part of a program that is reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Function(FunctionId),
    Global { id: GlobalId, is_written: bool },
    Module(ModuleId),
}

/// The search. A program goes by its index.
struct Reach<'a, E: Portable> {
    engine: &'a mut E,
    packer: Packer<E>,
    programs: Vec<Linking<E::Program>>,
    globals: Vec<Global>,
    /// The index of each global by its identity, since programs share them.
    indexes: foldhash::HashMap<usize, usize>,
    pending: Vec<(usize, Part)>,
    visited: foldhash::HashSet<(usize, Part)>,
    /// For the name of a property, what it would reach; `None` once some code has it.
    by_name: foldhash::HashMap<Box<str>, Option<Vec<(usize, Part)>>>,
}

impl<Program: Outline> Parcel<Program> {
    /// Packs a function and a list. Also gives the packer, which knows what the nodes and the programs stand for.
    pub(super) fn new<E>(engine: &mut E, function: &E::Value, list: &E::Value) -> Result<(Self, Packer<E>), Fault>
    where
        E: Portable<Program = Program>,
    {
        engine.work(list.count())?;
        let (mut packer, mut items) = (Packer::new(), memory::with_capacity(list.count())?);
        let function = packer.item(engine, function)?;
        for element in (0..list.count()).filter_map(|index| list.element(index)) {
            items.push(packer.item(engine, &element)?);
        }
        let (programs, globals, indexes, pending, visited, by_name) = Default::default();
        let mut reach = Reach { engine, packer, programs, globals, indexes, pending, visited, by_name };
        let searched = reach.search();
        let Reach { engine, mut packer, programs, globals, .. } = reach;
        let name = |root| match items.iter().position(|item| *item == root) {
            _ if root == function => "f".into(),
            Some(index) => format!("items[{index}]"),
            None => globals.iter().find(|it| it.value == Some(root)).map_or_else(String::new, |it| it.name.to_string()),
        };
        searched.map_err(|stop| packer.explain(engine, stop, name))?;
        let (graph, seed) = (std::mem::take(&mut packer.graph), engine.host().random.next().to_bits());
        Ok((Self { graph, programs, globals, function, items, seed }, packer))
    }

    /// How many items it has.
    #[cfg(feature = "workers")]
    pub fn count(&self) -> usize {
        self.items.len()
    }
}

impl<E: Portable> Reach<'_, E> {
    fn search(&mut self) -> Result<(), Stop> {
        loop {
            self.packer.finish(self.engine)?;
            self.note_programs()?;
            for found in std::mem::take(&mut self.packer.found) {
                match found {
                    Found::Function(program, function) => self.meet_function(program, function),
                    Found::Bound(program, function) => self.pending.push((program, Part::Function(function))),
                    Found::Module(program, module) => self.pending.push((program, Part::Module(module))),
                }
            }
            let Some((program, part)) = self.pending.pop() else { return Ok(()) };
            if self.visited.insert((program, part)) {
                self.visit(program, part)?;
            }
        }
    }

    /// Describes the programs that the packer has newly met, and those that have their modules.
    fn note_programs(&mut self) -> Result<(), Fault> {
        while let Some(linked) = self.packer.programs.get(self.programs.len()).cloned() {
            let program = Arc::clone(E::program(&linked).0);
            let modules = (0..program.modules().len() as u32)
                .map(|id| self.engine.imported(&linked, ModuleId(id))?.map_home(|home| Ok(self.packer.program(&home))));
            let modules = modules.collect::<Result<_, Fault>>()?;
            self.programs.push(Linking { program, globals: Default::default(), modules });
        }
        Ok(())
    }

    fn meet_function(&mut self, index: usize, function: FunctionId) {
        let program = Arc::clone(&self.programs[index].program);
        let name = program.method_name(function).map(|name| &program.texts()[name]);
        match name.filter(|name| *name != "init" && Overload::named(name).is_none()) {
            Some(name) => self.once_named(name.trim_start_matches(STATIC_PREFIX), index, Part::Function(function)),
            None => self.pending.push((index, Part::Function(function))),
        }
    }

    fn once_named(&mut self, name: &str, program: usize, part: Part) {
        let waiting = self.by_name.entry(name.into()).or_insert(Some(Vec::new()));
        waiting.as_mut().unwrap_or(&mut self.pending).push((program, part));
    }

    fn visit(&mut self, index: usize, part: Part) -> Result<(), Fault> {
        let program = Arc::clone(&self.programs[index].program);
        match part {
            Part::Function(function) => {
                for mention in program.mentions(function) {
                    match mention {
                        Mention::Read(id) => self.pending.push((index, Part::Global { id, is_written: false })),
                        Mention::Write(id) => self.pending.push((index, Part::Global { id, is_written: true })),
                        Mention::Import(module) => self.pending.push((index, Part::Module(module))),
                        Mention::Function(inner) => self.meet_function(index, inner),
                        Mention::Property(name) => {
                            let waiting = self.by_name.insert(program.texts()[name].into(), None);
                            self.pending.extend(waiting.flatten().unwrap_or_default());
                        }
                    }
                }
            }
            Part::Global { id, is_written } => {
                let (value, identity) = self.engine.read_global(&self.packer.programs[index], id);
                let global = *self.indexes.entry(identity).or_insert(self.globals.len());
                if global == self.globals.len() {
                    let name = program.texts()[program.globals()[id.index()].name].into();
                    let value = value.map(|value| self.packer.item(self.engine, &value)).transpose()?;
                    self.globals.push(Global { name, value, is_written });
                }
                self.globals[global].is_written |= is_written;
                self.programs[index].globals.insert(id, global);
            }
            Part::Module(module) => {
                match self.programs[index].modules[module.index()] {
                    Imported::Elsewhere(home, module) => self.pending.push((home, Part::Module(module))),
                    Imported::Waiting => {
                        self.pending.push((index, Part::Function(program.modules()[module.index()].body)))
                    }
                    Imported::Ran | Imported::Failed => {}
                }
                for (global, id) in program.globals().iter().zip((0..).map(GlobalId)) {
                    if global.visibility == Visibility::Module(module) {
                        self.once_named(&program.texts()[global.name], index, Part::Global { id, is_written: false });
                    }
                }
            }
        }
        Ok(())
    }
}
