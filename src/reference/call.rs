//! Entering and leaving functions and modules.

use std::rc::Rc;
use std::sync::Arc;

use super::control::Task;
use super::program::Program;
use super::value::{Kind, Object};
use super::{Interpreter, Value};
use crate::library::{Builtin, Control, Engine, Fault, Limit, Limits, Value as _, View};
use crate::source::{TraceFrame, with_stack_room};
use crate::tree::{ExprId, Function, FunctionId, ModuleId, Visibility};

/// The least that a call counts for against the stack limit. The default limit then allows about a million.
const CALL_BYTES: usize = 512;

/// A call that is under way.
#[derive(Clone)]
pub(super) struct Call {
    pub closure: Rc<Object>,
    pub program: Rc<Program>,
    pub function: FunctionId,
    /// Where its variables start among the interpreter's values.
    pub base: usize,
    /// How many tasks belong to its callers.
    pub outer_tasks: usize,
    /// The operation that it is performing.
    pub at: ExprId,
    /// Whether its dead variables, and so those of its callers, have been cleared since it last moved on.
    pub is_released: bool,
}

impl Call {
    /// A call of a closure that has just begun.
    pub fn of(closure: Rc<Object>, base: usize, outer_tasks: usize) -> Self {
        let Kind::Closure(program, function) = &closure.kind else { unreachable!("only closures are entered") };
        let (program, function) = (Rc::clone(program), *function);
        Self { closure, at: program.function(function).body, program, function, base, outer_tasks, is_released: false }
    }

    pub fn describe(&self) -> TraceFrame {
        let (tree, function) = (&self.program.tree, self.program.function(self.function));
        let module = &tree.modules[function.module.index()];
        let name = (module.body != self.function).then(|| tree.texts[function.name].to_owned());
        TraceFrame { function: name, source: Arc::clone(&module.source), span: tree[self.at].span }
    }
}

impl Interpreter {
    /// The running call.
    pub(super) fn running(&self) -> &Call {
        self.calls.last().expect("code runs within a call")
    }

    /// Starts a call, whose result will be left on the stack. With `tail`, it will be the running function's.
    pub(super) fn start_call(
        &mut self,
        callee: &Value,
        receiver: Option<Value>,
        args: Vec<Value>,
        tail: bool,
    ) -> Result<(), Fault> {
        let result = match (callee, callee.kind()) {
            (Value::Builtin(builtin), _) => {
                let args: Vec<_> = receiver.into_iter().chain(args).collect();
                let argument = |index: usize| args.get(index).cloned().unwrap_or(Value::Nil);
                builtin.check_arity(args.len())?;
                match builtin.control() {
                    Some(Control::Resume) => return self.resume(&args[0], argument(1)),
                    Some(Control::Yield) => return self.suspend(argument(0)),
                    Some(Control::Capture) => return self.capture(),
                    Some(Control::Reinstate) => return self.reinstate(&args[0], argument(1)),
                    Some(Control::Run) => return self.start_text([&args[0], &args[1]], tail),
                    _ => self.call_builtin(*builtin, &args)?,
                }
            }
            (Value::Object(closure), Some(Kind::Closure(..))) => {
                self.meter.step()?;
                return self.enter(closure, receiver, args, tail);
            }
            (Value::Object(bound), Some(Kind::Bound { .. })) => {
                return self.start_call(&bound.slot(1), Some(bound.slot(0)), args, tail);
            }
            (_, Some(Kind::Class(name, _))) => match self.instantiate(callee, name)? {
                (instance, Some(init)) => return self.start_call(&init, Some(instance), args, tail),
                (instance, None) if args.is_empty() => instance,
                _ => return Err(Fault::arity(0, Some(0), args.len())),
            },
            _ => return Err(Fault::not_callable(callee.view())),
        };
        if tail {
            self.leave();
        }
        self.values.push(result);
        Ok(())
    }

    pub(super) fn call_builtin(&mut self, builtin: Builtin, args: &[Value]) -> Result<Value, Fault> {
        builtin.check_arity(args.len())?;
        builtin.native::<Self>()(self, args)
    }

    /// Calls a value on behalf of a built-in, and waits for the result.
    pub(super) fn call_back(&mut self, callee: &Value, args: Vec<Value>) -> Result<Value, Fault> {
        if self.reentries >= Limits::MAX_REENTRY {
            return Err(Limit::Stack.into());
        }
        let floor = self.calls.len();
        self.reentries += 1;
        let result =
            with_stack_room(|| self.start_call(callee, None, args, false).and_then(|()| self.finish_calls(floor)));
        self.reentries -= 1;
        result?
    }

    /// The elements of a chain of pairs, as arguments.
    pub(super) fn spread(&mut self, mut chain: Value) -> Result<Vec<Value>, Fault> {
        let mut args = Vec::new();
        while let Some(pair) = chain.object().filter(|object| matches!(object.kind, Kind::Pair)) {
            self.work(1)?;
            self.check_stack(args.len())?;
            args.push(pair.slot(0));
            chain = pair.slot(1);
        }
        if matches!(chain.view(), View::Empty) { Ok(args) } else { Err(Fault::improper_arguments()) }
    }

    fn enter(
        &mut self,
        closure: &Rc<Object>,
        receiver: Option<Value>,
        args: Vec<Value>,
        tail: bool,
    ) -> Result<(), Fault> {
        let Kind::Closure(program, id) = &closure.kind else { unreachable!("only closures are entered") };
        let (function, size) = (program.function(*id), program.layouts[id.index()].own.len());
        let args = self.match_parameters(args, function)?;
        self.check_stack(size)?;
        if tail {
            self.leave();
        }
        let (base, outer_tasks) = (self.values.len(), self.tasks.len());
        self.calls.push(Call::of(Rc::clone(closure), base, outer_tasks));
        self.values.resize(base + size, Value::Nil);
        self.evaluate(function.body);
        let bindings = function.params.iter().copied().zip(args).chain(function.receiver.zip(receiver));
        bindings.into_iter().try_for_each(|(variable, value)| self.declare(variable, value))
    }

    /// Checks the number of arguments, and gives one value for each parameter.
    fn match_parameters(&mut self, mut args: Vec<Value>, function: &Function) -> Result<Vec<Value>, Fault> {
        let (rest, required) = (function.rest, function.params.len() - usize::from(function.rest));
        let least = required - function.optional as usize;
        if args.len() < least || (args.len() > required && !rest) {
            return Err(Fault::arity(least, (!rest).then_some(required), args.len()));
        }
        args.resize(args.len().max(required), Value::Unspecified);
        if rest {
            let chain = args.drain(required..).try_rfold(Value::Empty, |chain, arg| self.pair(arg, chain))?;
            args.push(chain);
        }
        Ok(args)
    }

    /// Fails unless the stack has room for another call, with so many values.
    pub(super) fn check_stack(&self, more: usize) -> Result<(), Fault> {
        let held = (self.values.len() + more) * size_of::<Value>() + self.tasks.len() * size_of::<Task>();
        let least = (self.calls.len() + self.fibers.len() + self.frozen_depth()) * CALL_BYTES;
        if held.max(least) > self.limits.max_stack { Err(Limit::Stack.into()) } else { Ok(()) }
    }

    /// Abandons the running call, with all that it had yet to do.
    pub(super) fn leave(&mut self) {
        let call = self.calls.pop().expect("code runs within a call");
        self.tasks.truncate(call.outer_tasks);
        self.values.truncate(call.base);
    }

    /// Starts a module's top-level code.
    pub(super) fn start_module(&mut self, program: &Rc<Program>, id: ModuleId) -> Result<(), Fault> {
        let body = Kind::Closure(Rc::clone(program), program.tree.modules[id.index()].body);
        let Value::Object(closure) = self.heap.allocate(body, Vec::new())? else { unreachable!("it was allocated") };
        self.enter(&closure, None, Vec::new(), false)
    }

    /// The value that stands for a module. The first call for each makes it.
    pub(super) fn module(&mut self, program: &Rc<Program>, id: ModuleId) -> Result<Value, Fault> {
        if let Some(module) = program.modules[id.index()].get() {
            return Ok(module.clone());
        }
        let tree = &program.tree;
        let all = tree.globals.iter().zip(&program.globals);
        let own = all.filter(|(global, _)| global.visibility == Visibility::Module(id));
        let globals = Box::new(own.map(|(global, index)| (tree.texts[global.name].into(), *index)).collect());
        let name = tree.modules[id.index()].source.name.as_str().into();
        let module =
            self.heap.allocate(Kind::Module { name, globals, home: (Rc::downgrade(program), id) }, Vec::new())?;
        Ok(program.modules[id.index()].get_or_init(|| module).clone())
    }
}
