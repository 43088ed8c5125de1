//! A program as it is linked into one VM: its functions, constants, globals and modules.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

use super::{Closure, Foreign, Gc, Global, Heap, Marker, Module, Payload, Routine, Text, Value};
use crate::bytecode::{Bytecode, ConstId, Function, Op, Verified};
use crate::library::Fault;
use crate::tree::{Const, FunctionId, ModuleId, TextId, Visibility};

/// What the heap knows of a function's threaded code.
pub trait Threaded: Any {
    /// Marks every value that it holds.
    fn trace(&self, marker: &mut Marker);
}

/// How far a module's top-level code has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// No import has reached it.
    Waiting,
    /// It is running, or has finished.
    Started,
    /// It ended in an error or a throw.
    Failed,
    /// It was cut short through no fault of its own, as by a limit.
    Stopped,
}

/// A function of a linked program.
#[repr(C)]
pub struct Code {
    routine: Routine,
    /// Where a call goes: to its threaded code, or to the word that loads that.
    pub entry: Cell<NonNull<()>>,
    /// How many arguments it takes, a rest parameter included.
    pub params: u32,
    /// Whether the last parameter takes all further arguments.
    pub rest: bool,
    /// Whether it is a module's top-level code, which runs at most once.
    pub is_top_level: bool,
    /// If so, how far it has come.
    pub progress: Cell<Progress>,
    stands_alone: OnceCell<bool>,
    /// Which function it is.
    pub id: FunctionId,
    /// Its threaded code, if that has been loaded.
    pub block: RefCell<Option<Rc<dyn Threaded>>>,
    unit: Cell<NonNull<Unit>>,
}

/// Points to a [`Code`] whose program is live: the holder's own, or one that the holder keeps a closure of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CodeRef(NonNull<Code>);

impl CodeRef {
    /// The code. It lives as long as its program, which outlasts any action or load that names it.
    #[inline(always)]
    pub fn get<'a>(self) -> &'a Code {
        // SAFETY: invariant 7.
        unsafe { self.0.as_ref() }
    }

    /// The form in which closures and words hold it.
    #[inline(always)]
    pub fn routine(self) -> NonNull<Routine> {
        self.0.cast()
    }
}

impl Code {
    /// The code of a closure.
    #[inline(always)]
    pub fn of<'a>(closure: Gc<Closure>) -> &'a Self {
        CodeRef(closure.routine.cast()).get()
    }

    /// The top-level code of a module value. Whoever holds that keeps the code alive.
    pub fn of_module<'a>(module: Value) -> &'a Self {
        let module = module.to::<Module>().expect("it is a module");
        module.unit().body(ModuleId(module.index)).to_ref().get()
    }

    /// Notes that a fault has ended a call of it, which matters if it is a module's top-level code.
    pub fn note_failure(&self, fault: &Fault) {
        self.progress.set(if fault.is_catchable() { Progress::Failed } else { Progress::Stopped });
    }

    /// A pointer to it.
    #[inline(always)]
    pub fn to_ref(&self) -> CodeRef {
        CodeRef(NonNull::from(self))
    }

    /// Its program.
    pub fn unit(&self) -> &Unit {
        // SAFETY: the unit owns this code, and is boxed, so it has not moved since linking (invariant 7).
        unsafe { self.unit.get().as_ref() }
    }

    /// The object that holds that.
    pub fn owner(&self) -> Gc<Foreign> {
        self.routine.owner.get().to().expect("linking gave the code its owner")
    }

    /// Its bytecode.
    pub fn function(&self) -> &Function {
        &self.unit().bytecode().functions[self.id.index()]
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.unit().bytecode().texts[self.function().name]
    }

    /// Whether it does the same whichever closure it is called through.
    pub fn stands_alone(&self) -> bool {
        let Function { captures, code, .. } = self.function();
        *self.stands_alone.get_or_init(|| *captures == 0 && !code.contains(&Op::Callee))
    }

    /// Whether a call with so many arguments needs nothing done to them.
    #[inline(always)]
    pub fn takes_exactly(&self, count: u32) -> bool {
        self.params == count && !self.rest
    }

    /// How many optional arguments a call with so many leaves out, if it has enough and not too many.
    pub fn missing(&self, count: u32) -> Option<u32> {
        self.params.checked_sub(count).filter(|missing| !self.rest && *missing <= self.function().optional)
    }

    /// Makes a closure of it.
    pub fn close(&self, heap: &mut Heap, captures: &[Value]) -> Result<Gc<Closure>, Fault> {
        assert_eq!(captures.len(), self.function().captures as usize);
        // SAFETY: its unit is live and owns it, and the count was just checked.
        unsafe { heap.closure(self.to_ref().routine(), captures) }
    }
}

/// A linked program. The heap owns it, and keeps it while any of its closures or modules can be reached.
pub struct Unit {
    /// The program.
    pub program: Arc<Verified>,
    /// By function.
    pub codes: Box<[Code]>,
    /// By the program's own numbers.
    pub globals: Box<[Rc<Global>]>,
    /// The strings, boxed integers and modules that have been needed so far.
    texts: Box<[Cell<Option<Gc<Text>>>]>,
    integers: RefCell<foldhash::HashMap<i64, Value>>,
    modules: Box<[Cell<Option<Value>>]>,
    /// About how much memory the program takes, once that has been asked.
    program_bytes: OnceCell<usize>,
    exports: OnceCell<foldhash::HashMap<(ModuleId, TextId), Rc<Global>>>,
    /// For each name of a method, the one function that has it; `None` if there are several.
    methods: OnceCell<foldhash::HashMap<TextId, Option<FunctionId>>>,
}

// SAFETY: all that a unit points to or shares belongs to its VM, and is reached only through that.
unsafe impl Send for Unit {}

impl Unit {
    /// The program's bytecode.
    pub fn bytecode(&self) -> &Bytecode {
        self.program.bytecode()
    }

    /// A module's top-level code.
    pub fn body(&self, module: ModuleId) -> &Code {
        &self.codes[self.bytecode().modules[module.index()].body.index()]
    }

    /// A name or a string literal, interned.
    pub fn text(&self, heap: &mut Heap, id: TextId) -> Result<Gc<Text>, Fault> {
        let text = self.texts[id.index()].get().map_or_else(|| heap.intern(&self.bytecode().texts[id]), Ok)?;
        self.texts[id.index()].set(Some(text));
        Ok(text)
    }

    /// A constant from the pool.
    pub fn constant(&self, heap: &mut Heap, id: ConstId) -> Result<Value, Fault> {
        self.value(heap, self.bytecode().constants[id.index()])
    }

    /// A constant as a value.
    pub fn value(&self, heap: &mut Heap, constant: Const) -> Result<Value, Fault> {
        Ok(match constant {
            Const::Nil => Value::NIL,
            Const::Bool(truth) => Value::bool(truth),
            Const::Float(number) => Value::float(number),
            Const::Int(number) if let Some(small) = Value::small_int(number) => small,
            Const::Int(number) => *self.integers.borrow_mut().entry(number).or_insert(heap.int(number)?),
            Const::Char(character) => Value::char(character),
            Const::Text(id) => self.text(heap, id)?.into(),
            Const::Empty => Value::EMPTY,
            Const::Unspecified => Value::UNSPECIFIED,
            Const::Builtin(builtin) => Value::builtin(builtin),
        })
    }

    /// A module as a value.
    pub fn module(&self, heap: &mut Heap, id: ModuleId) -> Result<Value, Fault> {
        let owner = self.body(id).owner();
        let name = &self.bytecode().modules[id.index()].source.name;
        let module = self.modules[id.index()].get().map_or_else(|| heap.module(owner, id.0, name), Ok)?;
        self.modules[id.index()].set(Some(module));
        Ok(module)
    }

    /// Replaces one of its modules, which has not been needed yet, with another program's.
    pub fn replace_module(&self, id: ModuleId, module: Value) {
        self.modules[id.index()].set(Some(module));
    }

    /// The globals of all imported modules.
    pub fn exports(&self) -> &foldhash::HashMap<(ModuleId, TextId), Rc<Global>> {
        self.exports.get_or_init(|| {
            let globals = self.bytecode().globals.iter().zip(&self.globals);
            let exports = globals.filter_map(|(declared, global)| match declared.visibility {
                Visibility::Module(module) => Some(((module, declared.name), global.clone())),
                _ => None,
            });
            exports.collect()
        })
    }

    /// The method of this name, if the program has exactly one.
    pub fn sole_method(&self, name: TextId) -> Option<&Code> {
        let methods = self.methods.get_or_init(|| {
            let mut methods = foldhash::HashMap::default();
            for code in self.codes.iter().filter(|code| code.function().method) {
                methods.entry(code.function().name).and_modify(|sole| *sole = None).or_insert(Some(code.id));
            }
            methods
        });
        Some(&self.codes[(*methods.get(&name)?)?.index()])
    }
}

impl Payload for Unit {
    fn trace(&self, marker: &mut Marker) -> usize {
        self.globals.iter().for_each(|global| global.trace(marker));
        self.texts.iter().filter_map(Cell::get).for_each(|text| marker.mark(text.into()));
        self.modules.iter().filter_map(Cell::get).for_each(|module| marker.mark(module));
        self.integers.borrow().values().for_each(|&integer| marker.mark(integer));
        for code in &self.codes {
            code.block.borrow().iter().for_each(|block| block.trace(marker));
        }
        let tables = size_of_val(&*self.globals) + size_of_val(&*self.texts) + size_of_val(&*self.codes);
        // A program is the host's memory for as long as the host holds it too.
        if Arc::strong_count(&self.program) > 1 {
            return tables;
        }
        size_of::<Self>() + tables + self.program_bytes.get_or_init(|| self.bytecode().footprint())
    }
}

impl Module {
    /// Its program.
    pub fn unit(&self) -> &Unit {
        self.owner.payload().expect("a module belongs to a unit")
    }

    /// Its global of this name.
    pub fn export(&self, name: &str) -> Option<&Rc<Global>> {
        let unit = self.unit();
        unit.exports().get(&(ModuleId(self.index), unit.bytecode().texts.find(name)?))
    }
}

impl Heap {
    /// Makes an object that holds the [`Unit`] of a program with these globals. Every function starts at `entry`.
    pub fn unit(
        &mut self,
        program: &Arc<Verified>,
        globals: Box<[Rc<Global>]>,
        entry: NonNull<()>,
    ) -> Result<Gc<Foreign>, Fault> {
        let bytecode = program.bytecode();
        let mut codes: Box<[Code]> =
            (0..bytecode.functions.len() as u32).map(|id| new_code(bytecode, id, entry)).collect();
        bytecode.modules.iter().for_each(|module| codes[module.body.index()].is_top_level = true);
        let unit = Unit {
            globals,
            codes,
            texts: bytecode.texts.iter().map(|_| Cell::default()).collect(),
            modules: bytecode.modules.iter().map(|_| Cell::default()).collect(),
            program_bytes: OnceCell::new(),
            integers: Default::default(),
            exports: OnceCell::new(),
            methods: OnceCell::new(),
            program: program.clone(),
        };
        // Counting the bytecode too has a host that evaluates many texts collect them in good time.
        let code: usize = bytecode.functions.iter().map(|it| size_of::<Code>() + size_of_val(&*it.code)).sum();
        let names: usize = unit.globals.iter().map(|global| global.footprint()).sum();
        let bytes = size_of::<Unit>() + code + names + bytecode.texts.iter().map(str::len).sum::<usize>();
        let owner = self.foreign(Box::new(unit), bytes)?;
        let unit = owner.payload::<Unit>().expect("it was just put there");
        for code in &unit.codes {
            code.unit.set(unit.into());
            code.routine.owner.set(owner.into());
        }
        Ok(owner)
    }
}

fn new_code(bytecode: &Bytecode, id: u32, entry: NonNull<()>) -> Code {
    let Function { name, method, params, rest, captures, .. } = bytecode.functions[id as usize];
    let header = Closure::header((!rest && !method).then_some(params), captures);
    Code {
        routine: Routine { owner: Value::NIL.into(), name: NonNull::from(&bytecode.texts[name]), header },
        entry: entry.into(),
        params,
        rest,
        is_top_level: false,
        progress: Progress::Waiting.into(),
        stands_alone: OnceCell::new(),
        id: FunctionId(id),
        block: None.into(),
        unit: NonNull::dangling().into(),
    }
}
