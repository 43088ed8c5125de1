//! Links a program into a VM: binds its globals, and counts the writes to each.

use std::rc::Rc;
use std::sync::Arc;

use super::{Core, Value, handlers};
use crate::bytecode::{Bytecode, Op, Verified, compile, verify};
use crate::heap::{Closure, Gc, Global, Unit};
use crate::library::{Control, Fault, Overload, Overloads};
use crate::load::once_only;
use crate::source::recursive;
use crate::tree::{Const, ModuleId, Visibility, optimise};

impl Core {
    /// Links a program, and gives a closure of its top-level code.
    pub(super) fn link(&mut self, program: &Arc<Verified>) -> Result<Gc<Closure>, Fault> {
        let bytecode = program.bytecode();
        self.note_features(bytecode);
        let globals = self.link_globals(bytecode);
        let owner = self.heap.unit(program, globals, handlers::load_first().erase())?;
        let unit = owner.payload::<Unit>().expect("it was just put there");
        for (declared, global) in bytecode.globals.iter().zip(&unit.globals) {
            if let Some(initial) = declared.initial {
                self.code_is_stale |= global.initialise(unit.value(&mut self.heap, initial)?);
            }
        }
        self.modules.link(&mut self.heap, unit)?;
        unit.body(ModuleId(0)).close(&mut self.heap, &[])
    }

    /// Compiles and links a text for `eval`, while the running stack waits.
    #[cold]
    pub(super) fn link_text(&mut self, args: [&Value; 2]) -> Result<Gc<Closure>, Fault> {
        let mut evaluator =
            self.evaluator.take().ok_or_else(|| Fault::new("Only a script that names eval can use it."))?;
        let tree = evaluator.parse(self, args);
        self.evaluator = Some(evaluator);
        let mut tree = tree?;
        let program = recursive(|| {
            optimise(&mut tree);
            verify(compile(tree))
        });
        let program = Arc::new(program?.map_err(|error| Fault::new(error.to_string()))?);
        let was_stale = std::mem::take(&mut self.code_is_stale);
        let main = self.link(&program);
        if std::mem::replace(&mut self.code_is_stale, was_stale) {
            self.discard_code(self.stack.waiting);
        }
        main
    }

    /// Notes what a program may use that code has to be loaded for. Until one does, no code pays for it.
    fn note_features(&mut self, bytecode: &Bytecode) {
        let before = (self.fibers.may_exist, self.has_integers, self.overloads);
        for constant in bytecode.globals.iter().filter_map(|global| global.initial.as_ref()).chain(&bytecode.constants)
        {
            match constant {
                Const::Int(_) => self.has_integers = true,
                Const::Builtin(builtin) => {
                    self.fibers.may_continue |= matches!(builtin.control(), Some(Control::Capture | Control::Run));
                    self.fibers.may_exist |= builtin.control() == Some(Control::Create) || self.fibers.may_continue;
                    if builtin.control() == Some(Control::Run) {
                        self.evaluator.get_or_insert_default();
                    }
                    self.host.traces.are_wanted |= builtin.control() == Some(Control::Traces);
                    self.has_integers |= builtin.may_give_integers();
                }
                _ => {}
            }
        }
        let methods = bytecode.functions.iter().filter(|function| function.method);
        let overloads = methods.filter_map(|method| Overload::named(&bytecode.texts[method.name]));
        self.overloads = overloads.fold(self.overloads, Overloads::with);
        self.code_is_stale |= before != (self.fibers.may_exist, self.has_integers, self.overloads);
    }

    /// Finds or makes a program's globals, and announces its writes to them.
    fn link_globals(&mut self, bytecode: &Bytecode) -> Box<[Rc<Global>]> {
        let mut writes = Vec::new();
        let mut is_written = vec![false; bytecode.globals.len()];
        for (index, function) in bytecode.functions.iter().enumerate() {
            let is_top_level = bytecode.modules[function.module.index()].body.index() == index;
            let once = if is_top_level { once_only(function) } else { Vec::new() };
            for (pc, op) in function.code.iter().enumerate() {
                if let Op::SetGlobal(id) | Op::DefineGlobal(id) = op {
                    is_written[id.index()] = true;
                    writes.push((id.index(), once.get(pc) == Some(&true)));
                }
            }
        }
        if let Some(evaluator) = &mut self.evaluator {
            let written =
                bytecode.globals.iter().zip(&is_written).filter(|(it, is)| **is && it.visibility == Visibility::Shared);
            evaluator.adopt(&bytecode.modules[0].source, written.map(|(it, _)| &bytecode.texts[it.name]));
        }
        let globals = bytecode.globals.iter().zip(is_written).map(|(declared, is_written)| {
            let name = &bytecode.texts[declared.name];
            let from_host = || self.globals.find(name).filter(|global| global.from_host.get() && !is_written).cloned();
            match declared.visibility {
                Visibility::Shared => self.globals.named(name),
                Visibility::Module(_) => from_host().unwrap_or_else(|| Global::new(name.into())),
                Visibility::Hidden => Global::new(name.into()),
            }
        });
        let globals: Box<[_]> = globals.collect();
        writes.into_iter().for_each(|(index, once)| self.code_is_stale |= globals[index].expect_write(once));
        globals
    }
}
