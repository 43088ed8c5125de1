//! From one of the originals' machines to Weft's bytecode.
//!
//! A format says what each instruction means, as [`Step`]s. What is done here is the same for both: local variables
//! move to the bottom of the stack, and functions become closures in hidden globals.

use std::sync::Arc;

use super::{Flaw, Instruction, Routine};
use crate::bytecode::{Bytecode, Flow, Function, Op, Pool, Slot, Target, builtin_named};
use crate::source::{Source, Span};
use crate::tree::{Const, FunctionId, Global, GlobalId, Module, ModuleId, Texts, Visibility};

/// Part of the meaning of an instruction.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// An instruction of Weft's. Its target, if it has one, is an index in the original code.
    Op(Op),
    /// Pushes a local variable.
    Get(u32),
    /// Pops into a local variable.
    Set(u32),
    /// Calls a function, with as many arguments as it takes.
    Call(u32),
    /// Returns the top value, or `nil` from an empty stack.
    ReturnAny,
}

/// An instruction, with its neighbours where nothing can jump in between.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The instruction before.
    pub before: Option<Instruction>,
    /// The instruction itself.
    pub this: Instruction,
    /// The instruction after.
    pub after: Option<Instruction>,
}

/// What one of the machines does.
pub trait Machine {
    /// The value of a local variable before it is set. If that is unspecified, to read it is an error.
    const UNSET: Const;
    /// What happens at the end of a function's code, if it may be reached.
    const END: Option<Step>;

    /// Whether an instruction's operand is a jump's target.
    fn jumps(opcode: u8) -> bool;
    /// The meaning of an instruction.
    fn steps(&self, place: Place, tables: &mut Tables) -> Result<Vec<Step>, Flaw>;
}

/// The tables of the program that is being made.
#[derive(Debug, Default)]
pub struct Tables {
    /// Its names and strings.
    pub texts: Texts,
    constants: Pool,
    globals: indexmap::IndexMap<String, Global, foldhash::fast::RandomState>,
}

impl Tables {
    /// The instruction that pushes a constant.
    pub fn constant(&mut self, value: Const) -> Op {
        Op::Const(self.constants.intern(value))
    }

    /// The instruction that calls a built-in.
    pub fn builtin(&mut self, name: &str, count: u32) -> Op {
        let builtin = builtin_named(name).expect("the library has the originals' operations");
        Op::CallBuiltin(self.constants.intern(Const::Builtin(builtin)), count)
    }

    /// One of the machine's numbered globals.
    pub fn global(&mut self, number: u32, initial: Option<Const>) -> GlobalId {
        self.hidden(format!("global{number}"), initial)
    }

    /// The program of a file that messages call `name`. The last function is its top-level code.
    pub fn finish(self, name: &str, functions: Vec<Function>) -> Bytecode {
        let (source, body) = (Arc::new(Source::new(name, "")), FunctionId(functions.len() as u32 - 1));
        let (constants, globals) = (self.constants.finish(), self.globals.into_values().collect());
        Bytecode { texts: self.texts, constants, globals, functions, modules: vec![Module { source, body }] }
    }

    fn function(&mut self, number: u32) -> GlobalId {
        self.hidden(format!("function{number}"), None)
    }

    fn hidden(&mut self, name: String, initial: Option<Const>) -> GlobalId {
        let global = Global { name: self.texts.intern(&name), visibility: Visibility::Hidden, initial };
        GlobalId(self.globals.insert_full(name, global).0 as u32)
    }
}

/// A file's functions, and what else is needed to translate them.
pub struct Lifter<'a, M> {
    /// What the instructions mean.
    pub machine: M,
    /// The tables so far.
    pub tables: Tables,
    /// The functions.
    pub routines: &'a [Routine],
    /// The function that runs. It is given no arguments, so its parameters start unset.
    pub entry: u32,
}

/// What holds whenever control reaches a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct State {
    /// The depth of the stack above the local variables.
    depth: u32,
    /// A bit for each of the first slots that is sure to have been set.
    set: u128,
}

fn bit(slot: u32) -> u128 {
    1_u128.checked_shl(slot).unwrap_or(0)
}

/// One function as steps, whose targets are steps and whose variables are slots.
struct Plan {
    /// Each step, with the index of its instruction.
    steps: Vec<(Step, usize)>,
    slots: u32,
}

impl<M: Machine> Lifter<'_, M> {
    /// Translates a file of `size` bytes that messages call `name`.
    pub fn lift(mut self, name: &str, size: usize) -> Result<Bytecode, Flaw> {
        let Some(entry) = self.routines.get(self.entry as usize) else {
            return Err(format!("there is no function {} to start with", self.entry));
        };
        // Each argument becomes an instruction at every call but takes no room in the file, so their total is capped.
        let mut allowance = 4 * size + (1 << 16);
        let mut body = Function::new(self.tables.texts.intern(""), ModuleId(0));
        let mut functions = Vec::new();
        for (routine, number) in self.routines.iter().zip(0..) {
            functions.push(
                self.function(routine, number, &mut allowance)
                    .map_err(|flaw| format!("{flaw} of function {number}"))?,
            );
            body.push(Op::Closure(FunctionId(number), 0), Span::default());
            body.push(Op::DefineGlobal(self.tables.function(number)), Span::default());
        }
        let start = Span::at_line(entry.code.first().map_or(0, |first| first.line));
        body.push(Op::GetGlobal(self.tables.function(self.entry)), start);
        (0..entry.arity).for_each(|_| body.push(self.tables.constant(M::UNSET), start));
        [Op::Call(entry.arity), Op::Halt].into_iter().for_each(|op| body.push(op, start));

        functions.push(body);
        Ok(self.tables.finish(name, functions))
    }

    fn function(&mut self, routine: &Routine, number: u32, allowance: &mut usize) -> Result<Function, Flaw> {
        let mut spend = |arguments: u32| {
            *allowance = allowance.checked_sub(arguments as usize)?;
            Some(())
        };
        spend(routine.arity).ok_or("there are too many parameters for a file of this size, in the heading")?;
        let plan = self.plan(routine)?;
        let given = if number == self.entry { 0 } else { routine.arity };
        let states = self.follow(&plan, State { depth: 0, set: bit(given).wrapping_sub(1) })?;

        let span = |index: usize| Span::at_line(routine.code.get(index).map_or(0, |instruction| instruction.line));
        let name = self.tables.texts.intern(&routine.name);
        let mut function = Function { params: routine.arity, ..Function::new(name, ModuleId(0)) };
        (routine.arity..plan.slots).for_each(|_| function.push(self.tables.constant(M::UNSET), span(0)));
        let mut positions = Vec::with_capacity(plan.steps.len());
        for (&(step, index), state) in plan.steps.iter().zip(states) {
            positions.push(Target(function.code.len() as u32));
            let Some(state) = state else { continue };
            if let Step::Call(callee) = step {
                spend(self.routines[callee as usize].arity)
                    .ok_or_else(|| at("there are too many arguments for a file of this size", index))?;
            }
            self.emit(step, state, plan.slots, |op| function.push(op, span(index)));
        }
        function.code.iter_mut().filter_map(Op::target_mut).for_each(|target| *target = positions[target.index()]);
        Ok(function)
    }

    fn plan(&mut self, routine: &Routine) -> Result<Plan, Flaw> {
        let code = &routine.code;
        let mut is_target = vec![false; code.len() + 1];
        code.iter().filter(|it| M::jumps(it.opcode)).for_each(|jump| is_target[jump.operand as usize] = true);

        let (mut steps, mut starts) = (Vec::new(), Vec::with_capacity(code.len() + 1));
        for (index, &this) in code.iter().enumerate() {
            let before = code[..index].last().copied().filter(|_| !is_target[index]);
            let after = code.get(index + 1).copied().filter(|_| !is_target[index + 1]);
            let meaning = self.machine.steps(Place { before, this, after }, &mut self.tables);
            starts.push(Target(steps.len() as u32));
            steps.extend(meaning.map_err(|flaw| at(flaw, index))?.into_iter().map(|step| (step, index)));
        }
        starts.push(Target(steps.len() as u32));
        steps.extend(M::END.map(|step| (step, code.len())));

        // Only the variables that are mentioned get a slot, whatever their numbers.
        let mut others = indexmap::IndexSet::<u32, foldhash::fast::RandomState>::default();
        for (step, index) in &mut steps {
            match step {
                Step::Get(local) | Step::Set(local) if *local >= routine.locals => {
                    return Err(at(format_args!("there is no local variable {local}"), *index));
                }
                Step::Get(local) | Step::Set(local) if *local >= routine.arity => {
                    *local = routine.arity + others.insert_full(*local).0 as u32;
                }
                Step::Call(callee) if *callee as usize >= self.routines.len() => {
                    return Err(at(format_args!("there is no function {callee}"), *index));
                }
                Step::Op(op) => op.target_mut().into_iter().for_each(|target| *target = starts[target.index()]),
                _ => {}
            }
        }
        Ok(Plan { steps, slots: routine.arity + others.len() as u32 })
    }

    /// Finds the state before each step that can be reached.
    fn follow(&self, plan: &Plan, start: State) -> Result<Vec<Option<State>>, Flaw> {
        let mut states: Vec<Option<State>> = vec![None; plan.steps.len()];
        let mut pending = vec![(0, start)];
        while let Some((position, mut state)) = pending.pop() {
            let Some(&(step, index)) = plan.steps.get(position) else {
                return Err("control runs off the end".into());
            };
            if let Some(known) = states[position] {
                if known.depth != state.depth {
                    let depths = format_args!("{} on one and {} on another", known.depth, state.depth);
                    return Err(at(format_args!("the stack depth differs between paths, being {depths}"), index));
                }
                state.set &= known.set;
            }
            if states[position].replace(state) == Some(state) {
                continue;
            }
            let ((pops, pushes), flow) = match step {
                Step::Op(op) => (op.effect(), op.flow()),
                Step::Get(_) => ((0, 1), Flow::Onward),
                Step::Set(slot) => {
                    state.set |= bit(slot);
                    ((1, 0), Flow::Onward)
                }
                Step::Call(callee) => ((self.routines[callee as usize].arity.into(), 1), Flow::Onward),
                Step::ReturnAny => ((0, 0), Flow::Leave),
            };
            let kept = u64::from(state.depth).checked_sub(pops).ok_or_else(|| at("the stack underflows", index))?;
            state.depth = (kept + pushes) as u32;
            if let Flow::Jump(target) | Flow::Branch(target) = flow {
                pending.push((target.index(), state));
            }
            if let Flow::Onward | Flow::Branch(_) = flow {
                pending.push((position + 1, state));
            }
        }
        Ok(states)
    }

    fn emit(&mut self, step: Step, state: State, slots: u32, mut push: impl FnMut(Op)) {
        match step {
            Step::Op(op) => push(op),
            Step::Get(slot) => {
                push(Op::GetLocal(Slot(slot)));
                if M::UNSET == Const::Unspecified && state.set & bit(slot) == 0 {
                    push(self.tables.builtin("quartz.%check_set", 1));
                }
            }
            Step::Set(slot) => push(Op::SetLocal(Slot(slot))),
            Step::Call(callee) => {
                // The function has to lie under its arguments, so they are pushed again above it.
                let (count, top) = (self.routines[callee as usize].arity, slots + state.depth);
                push(Op::GetGlobal(self.tables.function(callee)));
                (top - count..top).for_each(|slot| push(Op::GetLocal(Slot(slot))));
                push(Op::Call(count));
                if count > 0 {
                    push(Op::Slide(count));
                }
            }
            Step::ReturnAny => {
                if state.depth == 0 {
                    push(self.tables.constant(Const::Nil));
                }
                push(Op::Return);
            }
        }
    }
}

/// A flaw in an instruction.
pub fn at(cause: impl std::fmt::Display, instruction: usize) -> Flaw {
    format!("{cause}, at instruction {instruction}")
}
