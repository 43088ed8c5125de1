//! Takes closures, classes and instances apart for [`parallel`](crate::parallel), and makes them again.

use std::rc::Rc;
use std::sync::Arc;

use super::{Core, Value, handlers, slow};
use crate::bytecode::{Op, Verified};
use crate::heap::{Bound, Boxed, Class, Closure, Code, Foreign, Gc, Global, Instance, Module, Progress, Text, Unit};
use crate::library::Fault;
use crate::parallel::{Imported, Inside, Mention, Outline, Portable};
use crate::tree::{self, FunctionId, GlobalId, ModuleId, TextId, Texts};

impl Outline for Verified {
    fn texts(&self) -> &Texts {
        &self.bytecode().texts
    }

    fn globals(&self) -> &[tree::Global] {
        &self.bytecode().globals
    }

    fn modules(&self) -> &[tree::Module] {
        &self.bytecode().modules
    }

    fn method_name(&self, function: FunctionId) -> Option<TextId> {
        let function = &self.bytecode().functions[function.index()];
        function.method.then_some(function.name)
    }

    fn mentions(&self, function: FunctionId) -> Vec<Mention> {
        let mention = |op: &Op| match *op {
            Op::GetGlobal(global) => Some(Mention::Read(global)),
            Op::SetGlobal(global) | Op::DefineGlobal(global) => Some(Mention::Write(global)),
            Op::Closure(function, _) => Some(Mention::Function(function)),
            Op::GetField(name) | Op::GetSuper(name) => Some(Mention::Property(name)),
            Op::Invoke(name, _) | Op::InvokeSuper(name, _) => Some(Mention::Property(name)),
            Op::Import(module) => Some(Mention::Import(module)),
            _ => None,
        };
        self.bytecode().functions[function.index()].code.iter().filter_map(mention).collect()
    }
}

fn unit(owner: &Gc<Foreign>) -> &Unit {
    owner.payload().expect("a linked program is a unit")
}

impl Core {
    fn interned(&mut self, name: Value) -> Result<Gc<Text>, Fault> {
        self.heap.intern(name.to::<Text>().expect("a name is packed as a string").as_str())
    }
}

impl Portable for Core {
    type Program = Verified;
    type Linked = Gc<Foreign>;
    type Global = Rc<Global>;

    fn program(linked: &Gc<Foreign>) -> (&Arc<Verified>, usize) {
        (&unit(linked).program, linked.address())
    }

    fn read_global(&self, linked: &Gc<Foreign>, id: GlobalId) -> (Option<Value>, usize) {
        let global = &unit(linked).globals[id.index()];
        (global.get(), Rc::as_ptr(global).addr())
    }

    fn imported(&mut self, linked: &Gc<Foreign>, id: ModuleId) -> Result<Imported<Gc<Foreign>>, Fault> {
        let home = unit(linked).module(&mut self.heap, id)?.to::<Module>();
        Ok(match (home.filter(|home| home.owner != *linked), unit(linked).body(id).progress.get()) {
            (Some(home), _) => Imported::Elsewhere(home.owner, ModuleId(home.index)),
            (_, Progress::Waiting) => Imported::Waiting,
            (_, Progress::Started) => Imported::Ran,
            (_, Progress::Failed | Progress::Stopped) => Imported::Failed,
        })
    }

    fn inspect(&mut self, value: &Value) -> Result<Inside<Gc<Foreign>, Value>, Fault> {
        Ok(if let Some(instance) = value.to::<Instance>() {
            Inside::Instance(instance.shape().class.into())
        } else if let Some(closure) = value.to::<Closure>() {
            Inside::Closure(Code::of(closure).owner(), Code::of(closure).id, closure.captures().to_vec())
        } else if let Some(variable) = value.to::<Boxed>() {
            Inside::Variable(variable.value.get())
        } else if let Some(bound) = value.to::<Bound>() {
            Inside::Bound(bound.receiver, bound.method)
        } else if let Some(class) = value.to::<Class>() {
            let methods = class.methods().map(|(name, method)| (name.into(), method.into())).collect();
            Inside::Class(class.name.into(), class.parent.map_or(Value::NIL, Value::from), methods)
        } else if let Some(module) = value.to::<Module>() {
            Inside::Module(module.owner, ModuleId(module.index))
        } else {
            value.as_builtin().map_or(Inside::Opaque, Inside::Builtin)
        })
    }

    fn new_global(&mut self, name: &str, is_written: bool) -> Rc<Global> {
        let global = Global::new(name.into());
        _ = is_written && global.expect_write(false);
        global
    }

    fn write_global(&mut self, global: &Rc<Global>, value: Value) {
        global.set(value);
    }

    fn link_copy(
        &mut self,
        program: &Arc<Verified>,
        globals: Vec<Rc<Global>>,
        modules: Vec<Imported<Gc<Foreign>>>,
    ) -> Result<(Gc<Foreign>, Value), Fault> {
        let owner = self.heap.unit(program, globals.into(), handlers::load_first().erase())?;
        for (module, id) in modules.into_iter().zip((0..).map(ModuleId)) {
            match module {
                Imported::Waiting => {}
                Imported::Ran => unit(&owner).body(id).progress.set(Progress::Started),
                Imported::Failed => unit(&owner).body(id).progress.set(Progress::Failed),
                Imported::Elsewhere(home, own) => {
                    unit(&owner).replace_module(id, unit(&home).module(&mut self.heap, own)?)
                }
            }
        }
        Ok((owner, owner.into()))
    }

    fn build(&mut self, inside: Inside<Gc<Foreign>, Value>) -> Result<Value, Fault> {
        match inside {
            Inside::Closure(owner, id, captures) => {
                unit(&owner).codes[id.index()].close(&mut self.heap, &captures).map(Value::from)
            }
            Inside::Variable(value) => self.heap.boxed(value),
            Inside::Bound(receiver, method) => self.heap.bound(receiver, method),
            Inside::Class(name, parent, methods) => {
                let parent = parent.to::<Class>();
                let is_inherited =
                    |method: &Value| parent.is_some_and(|it| it.methods().any(|(_, own)| Value::from(own) == *method));
                let own: Vec<_> =
                    methods.into_iter().map(|(_, method)| method).filter(|it| !is_inherited(it)).collect();
                let name = self.interned(name)?;
                slow::new_class(self, name, (parent.map(Value::from).as_slice(), &own))
            }
            Inside::Instance(class) => {
                let shape = class.to::<Class>().expect("an instance is packed with its class").root();
                self.heap.instance(shape, &[]).map(Value::from)
            }
            Inside::Module(owner, id) => unit(&owner).module(&mut self.heap, id),
            Inside::Builtin(builtin) => Ok(Value::builtin(builtin)),
            Inside::Opaque => Ok(Value::NIL),
        }
    }

    fn write_variable(&mut self, variable: &Value, value: Value) {
        variable.to::<Boxed>().inspect(|variable| variable.value.set(value));
    }

    fn add_field(&mut self, instance: &Value, name: Value, value: Value) -> Result<(), Fault> {
        let name = self.interned(name)?;
        slow::set_field(self, None, *instance, name, value)
    }

    fn thrown(&mut self) -> &mut Value {
        &mut self.thrown
    }

    fn repeatedly<R>(&mut self, work: impl FnOnce(&mut Self) -> Result<R, Fault>) -> Result<R, Fault> {
        self.on_new_stack(work)
    }

    #[inline(always)]
    fn call_again(&mut self, callee: &Value, argument: Value) -> Result<Value, Fault> {
        self.poll()?;
        self.call_at_base(*callee, &[argument])
    }
}
