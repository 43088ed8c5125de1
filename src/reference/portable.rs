//! Takes closures, classes and instances apart for [`parallel`](crate::parallel), and makes them again.

use std::rc::Rc;
use std::sync::Arc;

use super::program::Program;
use super::property::classes_of;
use super::value::Kind;
use super::{Interpreter, Value};
use crate::library::{Engine, Fault, Value as _, View};
use crate::parallel::{Imported, Inside, Mention, Outline, Portable};
use crate::source::recursive;
use crate::tree::{Expr, FunctionId, Global, GlobalId, Module, ModuleId, TextId, Texts, Tree};

impl Outline for Tree {
    fn texts(&self) -> &Texts {
        &self.texts
    }

    fn globals(&self) -> &[Global] {
        &self.globals
    }

    fn modules(&self) -> &[Module] {
        &self.modules
    }

    fn method_name(&self, function: FunctionId) -> Option<TextId> {
        let function = &self.functions[function.index()];
        function.receiver.map(|_| function.name)
    }

    fn mentions(&self, function: FunctionId) -> Vec<Mention> {
        let (mut mentions, mut pending) = (Vec::new(), vec![self.functions[function.index()].body]);
        while let Some(expr) = pending.pop().map(|node| &self[node].expr) {
            expr.for_each_child(|child| pending.push(child));
            mentions.extend(expr.functions().iter().copied().map(Mention::Function));
            mentions.extend(match *expr {
                Expr::Global(global) => Some(Mention::Read(global)),
                Expr::SetGlobal(global, _) | Expr::DefineGlobal(global, _) => Some(Mention::Write(global)),
                Expr::GetField(_, name) | Expr::GetSuper { name, .. } => Some(Mention::Property(name)),
                Expr::Invoke { name, .. } | Expr::InvokeSuper { name, .. } => Some(Mention::Property(name)),
                Expr::Import(module) => Some(Mention::Import(module)),
                _ => None,
            });
        }
        mentions
    }
}

impl Portable for Interpreter {
    type Program = Tree;
    type Linked = Rc<Program>;
    type Global = usize;

    fn program(linked: &Rc<Program>) -> (&Arc<Tree>, usize) {
        (&linked.tree, Rc::as_ptr(linked).addr())
    }

    fn read_global(&self, linked: &Rc<Program>, id: GlobalId) -> (Option<Value>, usize) {
        (self.globals.get(linked.globals[id.index()]), linked.globals[id.index()])
    }

    fn imported(&mut self, linked: &Rc<Program>, id: ModuleId) -> Result<Imported<Rc<Program>>, Fault> {
        Ok(match &linked.earlier[id.index()] {
            Some((home, id)) => Imported::Elsewhere(Rc::clone(home), *id),
            None if linked.finished[id.index()].get() => Imported::Ran,
            None if linked.modules[id.index()].get().is_some() => Imported::Failed,
            None => Imported::Waiting,
        })
    }

    fn inspect(&mut self, value: &Value) -> Result<Inside<Rc<Program>, Value>, Fault> {
        let Some(object) = value.object() else {
            return Ok(if let Value::Builtin(builtin) = value { Inside::Builtin(*builtin) } else { Inside::Opaque });
        };
        Ok(match &object.kind {
            Kind::Closure(program, id) => {
                Inside::Closure(Rc::clone(program), *id, object.slots.borrow().clone().into())
            }
            Kind::Variable => Inside::Variable(object.slot(0)),
            Kind::Bound { .. } => Inside::Bound(object.slot(0), object.slot(1)),
            Kind::Class(name, _) => {
                let (parent, methods) = Self::class_parts(value)?;
                Inside::Class(self.text(name)?, parent, methods)
            }
            Kind::Instance(..) => Inside::Instance(classes_of(value).next().unwrap_or(Value::Nil)),
            Kind::Module { home: (program, id), .. } => {
                program.upgrade().map_or(Inside::Opaque, |it| Inside::Module(it, *id))
            }
            _ => Inside::Opaque,
        })
    }

    fn new_global(&mut self, _: &str, _: bool) -> usize {
        self.globals.add()
    }

    fn write_global(&mut self, global: &usize, value: Value) {
        self.globals.set(*global, value);
    }

    fn link_copy(
        &mut self,
        tree: &Arc<Tree>,
        globals: Vec<usize>,
        modules: Vec<Imported<Rc<Program>>>,
    ) -> Result<(Rc<Program>, Value), Fault> {
        let earlier = modules
            .iter()
            .map(|it| if let Imported::Elsewhere(home, id) = it { Some((Rc::clone(home), *id)) } else { None });
        let program = Rc::new(recursive(|| Program::new(Arc::clone(tree), globals, earlier.collect()))?);
        for (module, id) in modules.iter().zip((0..).map(ModuleId)) {
            program.finished[id.index()].set(matches!(module, Imported::Ran));
            if let Imported::Failed = module {
                self.module(&program, id)?;
            }
        }
        Ok((program, Value::Nil))
    }

    fn build(&mut self, inside: Inside<Rc<Program>, Value>) -> Result<Value, Fault> {
        let name_of = |value: &Value| {
            if let View::Text(name) | View::Class(name) = value.view() { name.into() } else { Rc::from("") }
        };
        match inside {
            Inside::Closure(program, id, captures) => self.heap.allocate(Kind::Closure(program, id), captures),
            Inside::Variable(value) => self.heap.allocate(Kind::Variable, vec![value]),
            Inside::Bound(receiver, method) => self.bind(method, receiver),
            Inside::Class(name, parent, methods) => {
                self.class_of(name_of(&name), Some(&parent).filter(|it| it.is_true()), methods)
            }
            Inside::Instance(class) => self.instantiate(&class, &name_of(&class)).map(|(instance, _)| instance),
            Inside::Module(program, id) => self.module(&program, id),
            Inside::Builtin(builtin) => Ok(Value::Builtin(builtin)),
            Inside::Opaque => Ok(Value::Nil),
        }
    }

    fn write_variable(&mut self, variable: &Value, value: Value) {
        variable.object().inspect(|variable| variable.slots.borrow_mut()[0] = value);
    }

    fn add_field(&mut self, instance: &Value, name: Value, value: Value) -> Result<(), Fault> {
        self.set_field(instance, name, value)
    }

    fn thrown(&mut self) -> &mut Value {
        &mut self.thrown
    }
}
