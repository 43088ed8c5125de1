//! Imported modules, which the programs of one VM share.
//!
//! Each program holds a copy of every file that it imports. The first copy to be linked is the one that runs: later
//! programs get its module value in place of their own.

use std::path::PathBuf;

use crate::bytecode::Verified;
use crate::heap::{Code, Heap, Marker, Progress, Unit, Value};
use crate::library::Fault;
use crate::source::Identity;
use crate::tree::ModuleId;

/// The latest version of each file that has been imported, and its module.
#[derive(Default)]
pub struct Modules(foldhash::HashMap<PathBuf, (u64, Value)>);

impl Modules {
    /// Marks them all.
    pub fn trace(&self, marker: &mut Marker) {
        self.0.values().for_each(|&(_, module)| marker.mark(module));
    }

    fn find(&self, identity: &Identity) -> Option<Value> {
        let &(version, module) = self.0.get(&identity.path)?;
        (version == identity.version && Code::of_module(module).progress.get() != Progress::Stopped).then_some(module)
    }

    /// Gives a new unit the modules that earlier programs have, and keeps the rest for later ones.
    pub fn link(&mut self, heap: &mut Heap, unit: &Unit) -> Result<(), Fault> {
        for (module, id) in unit.bytecode().modules.iter().zip((0..).map(ModuleId)) {
            let Some(identity) = module.source.identity.get() else { continue };
            if let Some(earlier) = self.find(identity) {
                unit.replace_module(id, earlier);
            } else {
                self.0.insert(identity.path.clone(), (identity.version, unit.module(heap, id)?));
            }
        }
        Ok(())
    }

    /// Forgets a program's modules, so that they start afresh when it is next run.
    pub fn forget(&mut self, program: &Verified) {
        for identity in program.bytecode().modules.iter().filter_map(|module| module.source.identity.get()) {
            self.0.remove(&identity.path);
        }
    }
}
