//! The reference interpreter: a plain walk over the unoptimised tree, in safe Rust, on reference-counted values.
//!
//! It is the oracle that the VM is compared with, so it shares only the tree and the library with it: operators,
//! calls, closures and objects are all its own. It prefers the obvious way to the fast one, as long as time stays in
//! proportion to the work.
//!
//! What remains to be done is kept in a list of [`Task`]s and not on the native stack, where a million calls of a
//! recursive walker would take gigabytes. Every expression leaves exactly one value on [`Interpreter::values`].

mod call;
mod continuation;
mod control;
mod engine;
mod fiber;
mod heap;
mod liveness;
mod operation;
mod operator;
mod portable;
mod program;
mod property;
mod table;
mod text;
mod value;
mod variable;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use call::Call;
use control::Task;
use heap::Heap;
use program::Program;
pub use value::Value;
use variable::Globals;

use crate::lang::Evaluator;
use crate::library::{Control, Failure, Fault, FaultKind, Host, Limits, Meter, SharedSignal, uncaught};
use crate::source::recursive;
use crate::tree::{Const, Expr, ModuleId, Tree, Visibility};

/// An engine that walks trees. Its globals last from one run to the next.
pub struct Interpreter {
    host: Host,
    limits: Limits,
    signal: SharedSignal,
    meter: Meter,
    globals: Globals,
    /// The latest version of each file that has been imported.
    files: foldhash::HashMap<PathBuf, (Rc<Program>, ModuleId)>,
    /// The calls under way, innermost last.
    calls: Vec<Call>,
    /// What those calls have yet to do, next last.
    tasks: Vec<Task>,
    /// For each call, its variables and then the operands that wait for their operation.
    values: Vec<Value>,
    /// The fibers that those calls are in, innermost last.
    fibers: Vec<fiber::Resumed>,
    /// The call that waits for the outermost of those, if a continuation holds it.
    frozen: Option<Rc<value::Object>>,
    dynamic_state: Value,
    evaluator: Option<Evaluator>,
    /// What a fault of the kind [`FaultKind::Thrown`] carries.
    thrown: Value,
    /// How many built-ins are waiting for script code that they called.
    reentries: usize,
    /// What the heap had allocated when dead variables were last cleared.
    released_at: usize,
    /// Last, so that everything else has let go of its values when this frees the cycles.
    heap: Heap,
}

impl Default for Interpreter {
    fn default() -> Self {
        Self::new()
    }
}

impl Interpreter {
    /// An interpreter with no globals and the default limits.
    pub fn new() -> Self {
        let signal = SharedSignal::default();
        Self {
            host: Host::new(signal.clone()),
            limits: Limits::default(),
            meter: Meter::new(signal.clone()),
            signal,
            globals: Globals::default(),
            files: Default::default(),
            calls: Vec::new(),
            tasks: Vec::new(),
            values: Vec::new(),
            fibers: Vec::new(),
            frozen: None,
            dynamic_state: Value::Empty,
            evaluator: None,
            thrown: Value::Nil,
            reentries: 0,
            released_at: 0,
            heap: Heap::default(),
        }
    }

    /// Its streams and permissions.
    pub fn host(&mut self) -> &mut Host {
        &mut self.host
    }

    /// Sets the limits for later runs.
    pub fn set_limits(&mut self, limits: Limits) {
        self.heap.limit = limits.max_heap;
        self.host.limit_captures(limits.max_heap);
        self.limits = limits;
    }

    /// What another thread may interrupt it with.
    pub fn signal(&self) -> SharedSignal {
        self.signal.clone()
    }

    /// The shared globals that a program has given a value, in the order of their names.
    pub fn globals(&self) -> Vec<(String, Value)> {
        self.globals.assigned()
    }

    /// Runs a program, and gives its result. All output has been flushed by then.
    pub fn run(&mut self, tree: &Arc<Tree>) -> Result<Value, Failure> {
        let program = recursive(|| self.link(tree)).map_err(|refusal| self.failure(refusal.into()))?;
        self.meter.begin(&self.limits);
        let result = self.run_program(&program).map_err(|fault| self.failure(fault));
        self.meter.end();
        if result.as_ref().is_err_and(|failure| !failure.fault.is_catchable()) {
            self.forget_running_modules();
        }
        (self.calls, self.tasks, self.values, self.thrown) = (Vec::new(), Vec::new(), Vec::new(), Value::Nil);
        (self.frozen, self.dynamic_state) = (None, Value::Empty);
        let went_well = result.as_ref().err().is_none_or(|failure| matches!(failure.fault.kind, FaultKind::Exit(_)));
        match self.host.flush() {
            Err(fault) if went_well => Err(self.failure(fault)),
            _ => result,
        }
    }

    /// Joins a program to the globals and the modules of those before it.
    fn link(&mut self, tree: &Arc<Tree>) -> Rc<Program> {
        let reads_trace =
            |expr: &Expr| matches!(expr, Expr::CallBuiltin(it, _) if it.control() == Some(Control::Traces));
        self.host.traces.are_wanted |= tree.nodes.iter().any(|node| reads_trace(&node.expr));
        let runs = |expr: &Expr| matches!(expr, Expr::Const(Const::Builtin(it)) if it.control() == Some(Control::Run));
        if self.evaluator.is_some() || tree.nodes.iter().any(|node| runs(&node.expr)) {
            let written = tree.nodes.iter().filter_map(|node| match node.expr {
                Expr::DefineGlobal(id, _) | Expr::SetGlobal(id, _) => Some(tree.globals[id.index()]),
                _ => None,
            });
            let shared = written.filter(|it| it.visibility == Visibility::Shared).map(|it| &tree.texts[it.name]);
            self.evaluator.get_or_insert_default().adopt(&tree.modules[0].source, shared);
        }
        let earlier = tree.modules.iter().map(|module| {
            let identity = module.source.identity.get()?;
            self.files.get(&identity.path).filter(|(program, id)| program.identity(*id) == Some(identity)).cloned()
        });
        let program = Rc::new(Program::new(Arc::clone(tree), self.globals.link(tree), earlier.collect()));
        for id in (0..tree.modules.len() as u32).map(ModuleId).filter(|id| program.earlier[id.index()].is_none()) {
            self.files.extend(program.identity(id).map(|identity| (identity.path.clone(), (Rc::clone(&program), id))));
        }
        program
    }

    /// Lets a later program try again with the modules that have been cut short.
    fn forget_running_modules(&mut self) {
        for Call { program, function, .. } in &self.calls {
            let id = program.function(*function).module;
            if let Some(identity) = program.identity(id).filter(|_| program.tree.modules[id.index()].body == *function)
            {
                self.files.remove(&identity.path);
            }
        }
    }

    fn run_program(&mut self, program: &Rc<Program>) -> Result<Value, Fault> {
        self.meter.poll()?;
        self.initialise_globals(program)?;
        self.start_module(program, ModuleId(0))?;
        self.finish_calls(0)
    }

    /// Starts a text as a piece of the program. With `tail`, its value will be the running function's.
    fn start_text(&mut self, args: [&Value; 2], tail: bool) -> Result<(), Fault> {
        let mut evaluator = self.evaluator.take().unwrap_or_default();
        let tree = evaluator.parse(self, args);
        self.evaluator = Some(evaluator);
        let tree = Arc::new(tree?);
        let program = recursive(|| self.link(&tree))?;
        self.initialise_globals(&program)?;
        if tail {
            self.leave();
        }
        self.start_module(&program, ModuleId(0))
    }

    /// Words a fault that nothing caught, with the calls that were under way.
    fn failure(&mut self, mut fault: Fault) -> Failure {
        if fault.kind == FaultKind::Thrown {
            let thrown = self.thrown.clone();
            fault = uncaught(self, &thrown);
        }
        self.trace(fault)
    }

    /// Joins a fault to the calls that are under way, or to those of its first throw.
    fn trace(&mut self, fault: Fault) -> Failure {
        match self.host.traces.next.take() {
            Some(first) => Failure::with_trace(fault, first.trace, first.omitted),
            None => {
                Failure::new(fault, self.calls.iter().rev().cloned().chain(self.waiting_calls()), |it| it.describe())
            }
        }
    }

    fn pop(&mut self) -> Value {
        self.values.pop().expect("every expression leaves a value")
    }
}

impl std::fmt::Debug for Interpreter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Interpreter").field("limits", &self.limits).finish_non_exhaustive()
    }
}
