//! What the loader makes of bytecode: actions on the slots of a frame.
//!
//! An action is an operation, its operands, and a sink for its result. It says everything, so the slow path works from
//! it alone; the word that a handler reads is just its quick form.

use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{CLOSURE, FrameState, Offset, Outline, SLOT};
use crate::bytecode::Op;
use crate::heap::{CodeRef, Gc, Global, Map, Shape, Text, Value};
use crate::library::Builtin;
use crate::source::TraceFrame;
use crate::tree::{BinaryOp, ModuleId, UnaryOp};

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arg {
    /// A slot of the frame.
    Slot(Offset),
    /// A value that was known when the code was loaded.
    Const(Value),
}

impl Arg {
    /// Its slot, unless it is a constant.
    pub fn slot(self) -> Option<Offset> {
        match self {
            Self::Slot(slot) => Some(slot),
            Self::Const(_) => None,
        }
    }

    /// Its value, if that is known.
    pub fn constant(self) -> Option<Value> {
        match self {
            Self::Slot(_) => None,
            Self::Const(value) => Some(value),
        }
    }
}

/// The most parts that a list, an instance or a closure is made from by a handler.
pub const MOST_PARTS: usize = 8;

/// The operands of an action.
pub type Args = SmallVec<[Arg; 3]>;

/// A place in the code: while loading, the number of a label; afterwards, a distance in bytes from the action's word.
pub type Label = i32;

/// Where a result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sink {
    /// Nowhere.
    None,
    /// To a slot.
    Slot(Offset),
    /// The result is a boolean, and its opposite goes to a slot.
    Opposite(Offset),
    /// The result is a boolean, and if it is this one, control goes to the label.
    Jump(bool, Label),
}

/// The slots of a call: the callee or receiver, and then the arguments.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// The first slot. The loader may leave it unwritten, and give its value as the action's first operand.
    pub base: Offset,
    /// How many arguments follow.
    pub count: u32,
}

/// How a global is written.
#[derive(Clone, Copy, Debug)]
pub struct Write {
    /// Whether it may be undefined before.
    pub defines: bool,
    /// Whether this is one of the writes that happen at most once, and that [`Global`] counts.
    pub once: bool,
}

/// What an action does. Those that share a name with an opcode do as it does.
#[derive(Clone, strum::IntoStaticStr, strum::VariantNames)]
pub enum Operation {
    /// Gives its operand.
    Move,
    /// Tests whether its operand counts as true.
    Truth,
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// A built-in that has handlers of its own.
    Intrinsic(Builtin),
    GetCapture(u32),
    /// Gives a captured value of its operand, a closure whose code has been inlined.
    CaptureOf(u32),
    NewBox,
    GetBox,
    SetBox,
    GetGlobal(Rc<Global>),
    SetGlobal(Rc<Global>, Write),

    Closure(CodeRef),
    /// The operands are the superclass, if the flag is set, and then the methods.
    Class(Gc<Text>, bool),
    /// Makes an instance with the class and the fields of this shape. The operands are their values.
    New(Gc<Shape>),
    List,
    Tuple,
    /// Gives the element at this index of a tuple or a list, which must have so many.
    Part(u16, u16),
    Map,
    /// Makes a map with the keys of this one. The operands are their values.
    MapLike(Gc<Map>),
    GetField(Gc<Text>),
    SetField(Gc<Text>),
    GetSuper(Gc<Text>),
    GetIndex,
    SetIndex,
    /// Tests whether its first operand is of the type that has this built-in method. If so, calls that, and puts the
    /// result in this slot.
    Method(Builtin, Offset),
    /// Tests whether its operand's method of this name has this code, which has been inlined.
    Guard(Gc<Text>, CodeRef),
    /// Tests whether its operand is a closure of this code, which has been inlined.
    GuardCode(CodeRef),
    /// Tests whether its operand is anything but an instance with a method of this name.
    Lacks(Gc<Text>),
    /// Tests whether its operand is an instance.
    IsInstance,
    /// Tests whether `+` on its operands is sure to need no object's printed form.
    PrintsNothing,
    /// Gives the list or string that a loop over its operand goes through.
    Iterate,
    /// Tests whether a sequence goes on past a position. If so, steps it, and moves the element to this slot.
    Next(Offset),

    /// Calls a built-in with the arguments in these slots.
    Native(Builtin, Window),
    Call(Window),
    /// Calls a method that is known to fit. Its receiver is in the window already.
    CallMethod(Window),
    /// If the callee is not a closure, this is a plain call, and the action after it returns.
    TailCall(Window),
    /// The operands are the callee and the list; the flag says whether it is a tail call.
    Apply(Offset, bool),
    Invoke(Gc<Text>, Window),
    /// The operands are the receiver and the class.
    InvokeSuper(Gc<Text>, Window),
    /// Runs a module's code in a frame at this slot, unless it has been started.
    Import(ModuleId, Offset),
    Return,
    Throw,
    Halt,
    /// Gives `true`, for its sink to jump on.
    Jump,
    /// Does nothing. It heads a loop: every back edge leads to it, and the loop has no other entry.
    Loop,
    /// Loads the next piece of top-level code, from this instruction on.
    LoadRest(Rc<Outline>, u32),

    /// Suspends the run if its slice is over.
    Preempt,
    /// Charges so many steps to the budget.
    Step(u32),
    /// Gives back so many steps, which are then owed.
    Refund(u32),
    /// Counts so many instructions, and if the flag is set a call.
    Count(u32, bool),
    /// Prints the instruction that comes next. The operands are the top of the stack.
    Trace,
}

impl Operation {
    /// Whether it has the two words of a call, and may run script code.
    pub fn is_call(&self) -> bool {
        use Operation::{Apply, Call, CallMethod, Import, Invoke, InvokeSuper, TailCall};
        matches!(self, Call(_) | CallMethod(_) | TailCall(_) | Apply(..) | Invoke(..) | InvokeSuper(..) | Import(..))
    }

    /// The slot from which a call lays out its callee and arguments, and may use all that is above.
    pub fn window_base(&self) -> Option<Offset> {
        use Operation::{Apply, Call, CallMethod, Import, Invoke, InvokeSuper, Native, TailCall};
        match *self {
            Native(_, window) | Call(window) | CallMethod(window) | TailCall(window) => Some(window.base),
            Invoke(_, window) | InvokeSuper(_, window) => Some(window.base),
            Apply(base, _) | Import(_, base) => Some(base),
            _ => None,
        }
    }

    /// Whether control may go on to the action that is laid out after it.
    pub fn may_fall_through(&self) -> bool {
        match self {
            Self::Return | Self::Throw | Self::Halt | Self::Jump | Self::LoadRest(..) => false,
            // Only a call of a known closure has its arguments in the frame's own.
            Self::TailCall(window) => window.base >= 0,
            _ => true,
        }
    }

    /// Whether its word holds an inline cache.
    pub fn has_cache(&self) -> bool {
        use Operation::{GetField, Guard, Invoke, InvokeSuper, New, SetField};
        matches!(self, GetField(_) | SetField(_) | Guard(..) | New(_) | Invoke(..) | InvokeSuper(..))
    }

    /// The name of the property that it is about.
    #[inline(always)]
    pub fn property(&self) -> Option<Gc<Text>> {
        use Operation::{GetField, GetSuper, Guard, Invoke, InvokeSuper, SetField};
        match *self {
            GetField(name) | SetField(name) | GetSuper(name) => Some(name),
            Guard(name, _) | Invoke(name, _) | InvokeSuper(name, _) => Some(name),
            _ => None,
        }
    }
}

/// An instruction of the bytecode, and the calls that were inlined on the way to it.
#[derive(Clone)]
pub struct Origin {
    /// Its function.
    pub code: CodeRef,
    /// Its index there.
    pub pc: u32,
    /// The call of that function, if it was inlined.
    pub caller: Option<Rc<Origin>>,
}

impl Origin {
    /// Whether the instruction is a tail call.
    pub fn is_tail_call(&self) -> bool {
        matches!(self.code.get().function().code[self.pc as usize], Op::TailCall(_) | Op::TailApply)
    }

    /// How a stack trace shows it.
    pub fn describe(&self) -> TraceFrame {
        let code = self.code.get();
        let source = Arc::clone(&code.unit().bytecode().modules[code.function().module.index()].source);
        let function = (!code.is_top_level).then(|| code.name().to_owned());
        TraceFrame { function, source, span: code.function().spans[self.pc as usize] }
    }

    /// This instruction and the inlined calls, innermost first.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |origin| origin.caller.as_deref())
    }
}

/// Where a throw from an action lands.
#[derive(Clone, Copy, Debug)]
pub struct Landing {
    /// Where to go on.
    pub label: Label,
    /// The slot for the thrown value.
    pub slot: Offset,
}

/// The unit of loaded code.
#[derive(Clone)]
pub struct Action {
    /// What it does.
    pub operation: Operation,
    /// What it does it to.
    pub args: Args,
    /// Where the result goes.
    pub sink: Sink,
    /// The end of the slots that are in use during it.
    pub top: Offset,
    /// Where a throw from it lands, if in this frame.
    pub landing: Option<Landing>,
    /// What it was made from.
    pub origin: Origin,
    /// How many steps have been taken before it, and not charged yet. If it fails, they are charged first.
    pub steps_owed: u8,
    /// What new code would need to go on from here, if its code may be thrown away while it waits.
    pub state: Option<Rc<FrameState>>,
}

impl Action {
    /// The slots that it reads: its operands, and the arguments of a call.
    pub fn reads(&self) -> impl Iterator<Item = Offset> {
        use Operation::{Call, CallMethod, GetCapture, Invoke, InvokeSuper, Jump, Native, TailCall};
        let (first, count) = match self.operation {
            Native(_, Window { base, count }) => (base, count),
            CallMethod(Window { base, count }) => (base, 1 + count),
            Call(window) | TailCall(window) | Invoke(_, window) | InvokeSuper(_, window) => {
                (window.base + SLOT, window.count)
            }
            GetCapture(_) => (CLOSURE, 1),
            _ => (0, 0),
        };
        // The operand of a jump only refills the registers, for whichever action may then read it.
        let operands = self.args.iter().filter(|_| !matches!(self.operation, Jump)).filter_map(|arg| arg.slot());
        operands.chain((0..count as Offset).map(move |index| first + index * SLOT))
    }

    /// The slot that it writes without reading it, when it succeeds. A test may write one only if its `result` is true.
    pub fn writes(&self, result: bool) -> Option<Offset> {
        match (&self.operation, self.sink) {
            (_, Sink::Slot(slot) | Sink::Opposite(slot)) => Some(slot),
            (Operation::Method(_, slot) | Operation::Next(slot), _) if result => Some(*slot),
            _ => None,
        }
    }
}
