//! The two sides of a call of `parallel_map`.

use std::ops::Range;

use super::graph::{Graph, Item};
use super::pack::Packer;
use super::unpack::Unpacker;
use super::{Imported, Outline, Parcel, Portable};
use crate::library::{Fault, FaultKind, Value, memory};
use crate::source::descend;

/// The size from which a batch is sent without waiting for more results.
const FULL_BATCH: usize = 1 << 20;

/// The results of some items in a row.
pub struct Batch {
    /// The position of the first.
    pub start: usize,
    /// How the next item failed, if it did.
    pub fault: Option<Fault>,
    results: Vec<Item>,
    thrown: Item,
    graph: Graph,
}

impl Batch {
    /// A batch of no results, for a worker that could not begin.
    #[cfg(feature = "workers")]
    pub fn failed(fault: Fault) -> Self {
        Self { start: 0, fault: Some(fault), results: Vec::new(), thrown: Item::Nil, graph: Graph::default() }
    }

    /// The position after its last result.
    pub fn end(&self) -> usize {
        self.start + self.results.len()
    }
}

/// What the caller keeps: the objects and programs that the parcel has copies of.
pub struct Caller<E: Portable> {
    originals: Vec<E::Value>,
    programs: Vec<E::Linked>,
    /// The list that is being filled.
    pub results: E::Value,
}

impl<E: Portable> Caller<E> {
    /// Packs a list and a function. The list must stay alive while the results come in.
    pub fn new(engine: &mut E, list: &E::Value, function: &E::Value) -> Result<(Self, Parcel<E::Program>), Fault> {
        let (parcel, Packer { values, programs, .. }) = Parcel::new(engine, function, list)?;
        Ok((Self { originals: values, programs, results: engine.filled_list(list.count(), Value::NIL)? }, parcel))
    }

    /// Stores a batch's results, and gives its end. If it has a fault, fails with that.
    pub fn receive(&self, engine: &mut E, batch: Batch) -> Result<usize, Fault> {
        let mut unpacker = Unpacker::new(&batch.graph, self.programs.clone(), &self.originals)?;
        if let Some(fault) = &batch.fault {
            if fault.kind == FaultKind::Thrown {
                *engine.thrown() = unpacker.value(engine, batch.thrown)?;
            }
            return Err(fault.clone());
        }
        for (index, item) in (batch.start..).zip(&batch.results) {
            let result = unpacker.value(engine, *item)?;
            engine.set_element(&self.results, index, result);
        }
        Ok(batch.end())
    }
}

/// A copy of a parcel's function, which it calls on copies of the items.
pub struct Worker<'a, E: Portable> {
    parcel: &'a Parcel<E::Program>,
    unpacker: Unpacker<'a, E>,
    packer: Packer<E>,
    /// A list of all that has been unpacked, since a later item may lead to any of it.
    kept: &'a E::Value,
    function: E::Value,
}

impl<'a, E: Portable> Worker<'a, E> {
    /// Unpacks all but the items. `kept` is a list that the engine is [holding](crate::library::Engine::holding).
    pub fn new(engine: &mut E, parcel: &'a Parcel<E::Program>, kept: &'a E::Value) -> Result<Self, Fault> {
        let globals: Vec<_> = parcel.globals.iter().map(|it| engine.new_global(&it.name, it.is_written)).collect();
        let mut linker = Linker { parcel, unreached: engine.new_global("", true), globals, kept, linked: Vec::new() };
        linker.linked.resize(parcel.programs.len(), None);
        let mut packer = Packer::new();
        packer.programs = (0..parcel.programs.len()).map(|it| linker.link(engine, it)).collect::<Result<_, _>>()?;
        let unpacker = Unpacker::new(&parcel.graph, packer.programs.clone(), &[])?;
        let mut worker = Self { parcel, unpacker, packer, kept, function: Value::NIL };
        for (global, item) in linker.globals.iter().zip(&parcel.globals).filter_map(|(own, it)| Some((own, it.value?)))
        {
            let value = worker.unpack(engine, item)?;
            engine.write_global(global, value);
        }
        worker.function = worker.unpack(engine, parcel.function)?;
        Ok(worker)
    }

    #[inline(always)]
    fn unpack(&mut self, engine: &mut E, item: Item) -> Result<E::Value, Fault> {
        let value = self.unpacker.value(engine, item)?;
        while let Some(node) = self.unpacker.fresh.pop() {
            let (object, is_constant) = self.unpacker.made(node);
            self.packer.originals.extend(is_constant.then(|| (object.identity(), node)));
            engine.insert_element(self.kept, self.kept.count(), object.clone())?;
        }
        Ok(value)
    }

    /// Packs a value by itself, so that what it shares does not depend on which worker has made it.
    #[inline(always)]
    fn pack(&mut self, engine: &mut E, value: &E::Value, name: &str) -> Result<Item, Fault> {
        let item = self.packer.item(engine, value)?;
        if let Item::Node(_) = item {
            let packed = self.packer.finish(engine).map_err(|stop| self.packer.explain(engine, stop, |_| name.into()));
            self.packer.forget();
            packed.and_then(|()| engine.reserve(self.packer.graph.footprint()))?;
        }
        Ok(item)
    }

    /// Maps one of these items or more, for as long as `may_go_on` says. Call it within [`Portable::repeatedly`].
    pub fn run(&mut self, engine: &mut E, items: Range<usize>, may_go_on: impl Fn() -> bool) -> Batch {
        let (start, mut results, mut thrown) = (items.start, Vec::new(), Item::Nil);
        let map = || {
            results = memory::with_capacity(items.len())?;
            for index in items {
                let item = self.unpack(engine, self.parcel.items[index])?;
                engine.host().random.seed_for_item(self.parcel.seed, index);
                let result = engine.call_again(&self.function, item)?;
                results.push(self.pack(engine, &result, "result")?);
                if !may_go_on() || self.packer.graph.footprint() > FULL_BATCH {
                    break;
                }
            }
            Ok(())
        };
        let mut fault: Option<Fault> = map().err();
        if fault.as_ref().is_some_and(|fault| fault.kind == FaultKind::Thrown) {
            let value = std::mem::replace(engine.thrown(), Value::NIL);
            match self.pack(engine, &value, "thrown") {
                Ok(item) => thrown = item,
                Err(refusal) => fault = Some(refusal),
            }
        }
        Batch { start, fault, results, thrown, graph: std::mem::take(&mut self.packer.graph) }
    }
}

/// Links a parcel's programs, each after those that have its modules.
struct Linker<'a, E: Portable> {
    parcel: &'a Parcel<E::Program>,
    globals: Vec<E::Global>,
    /// What stands for every other global.
    unreached: E::Global,
    kept: &'a E::Value,
    linked: Vec<Option<E::Linked>>,
}

impl<E: Portable> Linker<'_, E> {
    fn link(&mut self, engine: &mut E, index: usize) -> Result<E::Linked, Fault> {
        if let Some(linked) = &self.linked[index] {
            return Ok(linked.clone());
        }
        let linking = &self.parcel.programs[index];
        let modules = linking.modules.iter().map(|module| module.map_home(|home| descend(|| self.link(engine, home))));
        let modules = modules.collect::<Result<Vec<Imported<_>>, _>>()?;
        let mut globals = vec![self.unreached.clone(); linking.program.globals().len()];
        linking.globals.iter().for_each(|(id, global)| globals[id.index()] = self.globals[*global].clone());
        let (linked, anchor) = engine.link_copy(&linking.program, globals, modules)?;
        engine.insert_element(self.kept, self.kept.count(), anchor)?;
        Ok(self.linked[index].insert(linked).clone())
    }
}
