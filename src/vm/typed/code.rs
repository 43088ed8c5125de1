//! Typed code in memory, and the ways into and out of it.

use std::cell::UnsafeCell;
use std::mem::MaybeUninit;

use super::machine::{self, Word};
use super::select::{fuse, select};
use super::strips::{Buffers, Runner};
use crate::heap::{Heap, Value};
use crate::library::{Fault, Host, Meter, Signal};
use crate::load::typed::{Form, Location, Op, Opcode, Place, Program, Test, Variable};
use crate::vm::stack::Frame;

/// The parts of a VM that its typed code works on. They stay where they are (invariant 10).
#[derive(Clone)]
pub struct Services {
    pub heap: *mut Heap,
    pub host: *mut Host,
    pub meter: *mut Meter,
    pub signal: *const Signal,
    pub buffers: Buffers,
    /// Whether strips are a few lanes long.
    pub tiny: bool,
}

/// A slot or a global, and the cell that its value comes to or from.
struct Transfer {
    /// All ones for a slot, whose address is from the frame's on.
    in_frame: usize,
    address: usize,
    location: Location,
    form: Form,
    /// What to add to an integer.
    offset: i32,
}

impl Transfer {
    fn new(variable: &Variable, location: Location, form: Form, offset: i32) -> Option<Self> {
        let (in_frame, address) = match variable {
            Variable::Slot(slot) => (usize::MAX, *slot as usize),
            Variable::Global(global) => (0, global.place().expose_provenance()),
            Variable::Capture(_) => return None,
        };
        Some(Self { in_frame, address, location, form, offset })
    }

    #[inline(always)]
    fn place(&self, frame: Frame) -> *mut Value {
        let frame = frame.pointer(0).expose_provenance();
        std::ptr::with_exposed_provenance_mut((frame & self.in_frame).wrapping_add(self.address))
    }
}

/// A typed loop that can run.
pub struct TypedCode {
    /// What it was made from.
    pub program: Program,
    params: Box<[Transfer]>,
    /// The captured values that it needs on entry, and their cells.
    captures: Box<[(usize, Location)]>,
    /// The number of each word's exit, and what that restores.
    exits: Box<[(usize, Box<[Transfer]>)]>,
    /// The words, and then the cells.
    memory: Box<[UnsafeCell<MaybeUninit<Word>>]>,
    runners: Box<[UnsafeCell<Runner>]>,
}

impl TypedCode {
    /// Encodes a program for a loop with these variables, unless it is too long.
    pub fn new(program: Program, variables: &[Variable], services: &Services) -> Option<Self> {
        const WORD: usize = size_of::<Word>();
        let count = program.instructions.len();
        let size = count * WORD + size_of_val(&program.cells[..]);
        i16::try_from(size).ok()?;
        let runners = program.plans.iter().enumerate().map(|(number, plan)| {
            let is_it = |opcode| matches!(opcode, Opcode::Do(Op::Strips(it), _) if it == number);
            let locations = &program.instructions.iter().find(|it| is_it(it.opcode))?.locations;
            Some(Runner::new(plan.clone(), locations.to_vec(), program.integers, services.clone()).into())
        });
        let runners = runners.collect::<Option<_>>()?;
        let memory = (0..size.div_ceil(WORD)).map(|_| MaybeUninit::uninit().into()).collect();
        let params = program.params.iter().filter_map(|&(it, cell)| Transfer::new(&variables[it], cell, Form::Any, 0));
        let captures = program.params.iter().filter_map(|&(variable, cell)| match variables[variable] {
            Variable::Capture(index) => Some((index as usize, cell)),
            _ => None,
        });
        let exits = program.instructions.iter().map(|instruction| {
            let restores = instruction.exit.iter().flat_map(|&exit| &program.exits[exit].restores);
            let restores =
                restores.filter_map(|it| Transfer::new(&variables[it.variable], it.location, it.form, it.offset));
            (instruction.exit.unwrap_or(usize::MAX), restores.collect())
        });
        let (params, captures, exits) = (params.collect(), captures.collect(), exits.collect());
        let code = Self { program, params, captures, exits, memory, runners };
        for (index, instruction) in code.program.instructions.iter().enumerate() {
            let (handler, locations) = select(instruction);
            let next = code.program.instructions.get(index + 1);
            let handler = next.and_then(|next| fuse(instruction, next)).unwrap_or(handler);
            let distance = |location: usize| ((count - index) * WORD + location * size_of::<u64>()) as i16;
            let (k, scale) = (services.heap.expose_provenance() as u64, code.program.integers.scale());
            let mut word = Word { handler, fields: locations.map(distance), cells: distance(0), k, scale };
            if let Some((target, _)) = instruction.target {
                word.fields[0] = (target as i16 - index as i16) * WORD as i16;
                word.k = services.signal.expose_provenance() as u64;
            }
            match instruction.opcode {
                Opcode::Do(Op::Read(Place::Element(offset), _) | Op::Write(Place::Element(offset), ..), _) => {
                    word.k = i64::from(offset) as u64;
                }
                Opcode::Do(
                    Op::Read(Place::Field(shape, offset), _) | Op::Write(Place::Field(shape, offset), ..),
                    _,
                ) => {
                    (word.k, word.fields[2]) = (shape as u64, i16::try_from(offset).ok()?);
                }
                Opcode::Do(Op::Read(Place::Capture(index), _), _) => word.k = index.into(),
                Opcode::Do(Op::Check(test, holds), _) => {
                    word.fields[0] = holds.into();
                    if let Test::HasShape(address) | Test::HasCode(address) = test {
                        word.k = address as u64;
                    }
                }
                Opcode::Do(Op::Random, _) => word.k = services.host.expose_provenance() as u64,
                Opcode::Do(Op::Charge(steps), _) => {
                    (word.k, word.scale) = (services.meter.expose_provenance() as u64, steps.unsigned_abs().into());
                }
                Opcode::Do(Op::Strips(number), _) => word.k = code.runners[number].get().expose_provenance() as u64,
                _ => {}
            }
            // SAFETY: the memory has room for the words, and nothing runs them yet.
            unsafe { code.words().add(index).write(word) };
        }
        // SAFETY: the same for the cells.
        unsafe { code.cells().copy_from_nonoverlapping(code.program.cells.as_ptr(), code.program.cells.len()) };
        Some(code)
    }

    /// Whether the strips with this number have come to anything.
    pub fn has_run_strips(&self, number: usize) -> bool {
        // SAFETY: invariant 13: they are not running.
        unsafe { (*self.runners[number].get()).has_run }
    }

    fn words(&self) -> *mut Word {
        UnsafeCell::raw_get(self.memory.as_ptr()).cast()
    }

    fn cells(&self) -> *mut u64 {
        self.words().wrapping_add(self.program.instructions.len()).cast()
    }

    /// Runs it from the head of its loop in `frame`. Gives the number of the exit that it has taken, and whether there
    /// was memory to give the variables their values.
    #[inline(always)]
    pub fn run(&self, frame: Frame, heap: *mut Heap) -> (usize, Result<(), Fault>) {
        let (words, cells, mut outcome) = (self.words(), self.cells(), Ok(()));
        // SAFETY: invariants 9, 12 and 13. The parameters are written first, and it stops at one of its words.
        unsafe {
            self.params.iter().for_each(|param| cells.add(param.location).write(param.place(frame).read().to_bits()));
            self.captures
                .iter()
                .for_each(|&(index, cell)| cells.add(cell).write(frame.closure().captures()[index].to_bits()));
            let (exit, restores) = &self.exits[machine::run(words).offset_from_unsigned(words)];
            for restore in restores {
                let bits = cells.add(restore.location).read();
                let int = (bits as i64).wrapping_add(restore.offset.into());
                restore.place(frame).write(match restore.form {
                    Form::Whole => Value::from_bits((int as f64).to_bits()),
                    Form::Float => Value::float(f64::from_bits(bits)),
                    Form::Any | Form::Object => Value::from_bits(bits),
                    Form::Int => Value::small_int(int).unwrap_or_else(|| box_int(&mut *heap, int, &mut outcome)),
                });
            }
            (*exit, outcome)
        }
    }
}

#[cold]
fn box_int(heap: &mut Heap, int: i64, outcome: &mut Result<(), Fault>) -> Value {
    heap.int(int).unwrap_or_else(|fault| {
        *outcome = Err(fault);
        Value::NIL
    })
}

/// A variable as a frame sees it.
pub trait InFrame {
    /// Its value.
    fn get(&self, frame: Frame) -> Value;
}

impl InFrame for Variable {
    #[inline(always)]
    fn get(&self, frame: Frame) -> Value {
        match self {
            Self::Slot(slot) => frame.get(*slot),
            Self::Global(global) => global.get().unwrap_or(Value::NIL),
            Self::Capture(index) => frame.closure().captures()[*index as usize],
        }
    }
}
