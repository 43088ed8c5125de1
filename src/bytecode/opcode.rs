//! The opcode table. The enum, the verifier's stack effects, the assembler, the file format and the reference page
//! all come from it.

use super::{ConstId, Operand, OperandKind, Slot, Target};
use crate::tree::{Arithmetic, BinaryOp, Bitwise, Equality, FunctionId, GlobalId, ModuleId, Numbers, Order};
use crate::tree::{TextId, UnaryOp};

/// One row of the table.
#[derive(Debug)]
pub struct Opcode {
    /// Its number in files, which never changes.
    pub number: u8,
    /// Its name in assembly text.
    pub mnemonic: &'static str,
    /// The name and kind of each operand.
    pub operands: &'static [(&'static str, OperandKind)],
    /// How many values it pops and pushes, in terms of the operands.
    pub effect: (&'static str, &'static str),
    /// What it does.
    pub meaning: &'static str,
}

/// A row reads: number, mnemonic, variant, operands, `[pops => pushes]`, meaning.
macro_rules! opcodes {
    ($($number:literal $mnemonic:literal $name:ident $(($($field:ident: $type:ty),+))?
        [$pops:expr => $pushes:expr] $meaning:literal;)*) => {
        /// An instruction.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Op {
            $(#[doc = $meaning] $name $(($($type),+))?,)*
        }

        /// Every opcode, in the order of their numbers.
        pub const OPCODES: &[Opcode] = &[$(Opcode {
            number: $number,
            mnemonic: $mnemonic,
            operands: &[$($((stringify!($field), <$type>::KIND)),+)?],
            effect: (stringify!($pops), stringify!($pushes)),
            meaning: $meaning,
        }),*];

        impl Op {
            /// Its row of the table.
            pub fn opcode(self) -> &'static Opcode {
                match self { $(Self::$name { .. } => &OPCODES[$number],)* }
            }

            /// Visits its operands in order.
            #[inline]
            pub fn for_each_operand(self, mut visit: impl FnMut(OperandKind, u32)) {
                match self {
                    $(Self::$name $(($($field),+))? => { $($(visit(<$type>::KIND, $field.encode());)+)? })*
                }
            }

            /// Builds an instruction from its opcode's number and its operands, if they fit.
            pub fn decode(number: u8, operands: &[u32]) -> Option<Self> {
                match (number, operands) {
                    $(($number, &[$($($field),+)?]) => Some(Self::$name $(($(<$type>::decode($field)?),+))?),)*
                    _ => None,
                }
            }

            /// How many values it pops, and how many it then pushes if it goes on to the next instruction.
            #[inline]
            pub fn effect(self) -> (u64, u64) {
                match self {$(
                    Self::$name $(($($field),+))? => {
                        $($(#[allow(unused_variables)] let $field = u64::from($field.encode());)+)?
                        ($pops, $pushes)
                    }
                )*}
            }
        }
    };
}

opcodes! {
    0 "const" Const(value: ConstId) [0 => 1] "Pushes a constant.";
    1 "pop" Pop(count: u32) [count => 0] "Drops values.";
    2 "slide" Slide(count: u32) [count + 1 => 1] "Drops values from under the top one.";
    3 "dup" Dup [1 => 2] "Pushes the top value again.";
    4 "swap" Swap [2 => 2] "Exchanges the top two values.";
    5 "get_local" GetLocal(slot: Slot) [0 => 1] "Pushes the value in a slot.";
    6 "set_local" SetLocal(slot: Slot) [1 => 0] "Pops a value into a slot below it.";
    7 "get_capture" GetCapture(index: u32) [0 => 1] "Pushes one of the values that the running closure holds.";
    8 "callee" Callee [0 => 1] "Pushes the running closure.";
    9 "new_box" NewBox [1 => 1] "Puts a value in a new box, so that closures can share a variable.";
    10 "get_box" GetBox [1 => 1] "Replaces a box with its content.";
    11 "set_box" SetBox [2 => 0] "Pops a box, and then the value to put in it.";
    12 "get_global" GetGlobal(global: GlobalId) [0 => 1] "Pushes a global, which must be defined.";
    13 "set_global" SetGlobal(global: GlobalId) [1 => 0] "Pops a value into a global, which must be defined.";
    14 "define_global" DefineGlobal(global: GlobalId) [1 => 0] "Pops a value into a global.";

    15 "add" Add(rules: Numbers) [2 => 1] "Adds, or under some rules joins strings.";
    16 "subtract" Subtract(rules: Numbers) [2 => 1] "Subtracts the top value from the one below.";
    17 "multiply" Multiply(rules: Numbers) [2 => 1] "Multiplies.";
    18 "divide" Divide(rules: Numbers) [2 => 1] "Divides by the top value.";
    19 "remainder" Remainder(rules: Numbers) [2 => 1] "Gives the remainder, with the dividend's sign.";
    20 "negate" Negate(rules: Numbers) [1 => 1] "Changes the sign.";
    21 "less" Less(rules: Numbers) [2 => 1] "Tests whether the lower value is less than the top one.";
    22 "less_or_equal" LessOrEqual(rules: Numbers) [2 => 1] "Tests whether the lower value is less or level.";
    23 "greater" Greater(rules: Numbers) [2 => 1] "Tests whether the lower value is greater.";
    24 "greater_or_equal" GreaterOrEqual(rules: Numbers) [2 => 1] "Tests whether the lower value is greater or level.";
    25 "level" Level(rules: Numbers) [2 => 1] "Tests whether two values that can be ordered are equal.";
    26 "equal" Equal(kind: Equality) [2 => 1] "Tests whether any two values are equal.";
    27 "bit_and" BitAnd [2 => 1] "Gives the bits that both have, of 32.";
    28 "bit_or" BitOr [2 => 1] "Gives the bits that either has, of 32.";
    29 "bit_xor" BitXor [2 => 1] "Gives the bits that just one has, of 32.";
    30 "shift_left" ShiftLeft [2 => 1] "Shifts 32 bits to the left.";
    31 "shift_right" ShiftRight [2 => 1] "Shifts 32 bits to the right, keeping the sign.";
    32 "shift_right_unsigned" ShiftRightUnsigned [2 => 1] "Shifts 32 bits to the right, bringing in zeros.";
    33 "complement" Complement [1 => 1] "Flips 32 bits.";
    34 "not" Not [1 => 1] "Tests whether a value is nil or false.";
    35 "non_zero" NonZero [1 => 1] "Tests whether a value is anything but nil, false, zero or the empty string.";
    36 "boolean" Boolean [1 => 1] "Fails unless the top value is a boolean.";

    37 "jump" Jump(target: Target) [0 => 0] "Jumps.";
    38 "jump_if_true" JumpIfTrue(target: Target) [1 => 0] "Pops a value, and jumps unless it is nil or false.";
    39 "jump_if_false" JumpIfFalse(target: Target) [1 => 0] "Pops a value, and jumps if it is nil or false.";
    40 "iterate" Iterate [1 => 2] "Replaces a list, map or string with the two values that `next` works on.";
    41 "next" Next(target: Target) [2 => 3] "Pushes the next element; if there is none, pushes nothing and jumps.";
    42 "throw" Throw [1 => 0] "Throws a value.";
    43 "return" Return [1 => 0] "Leaves the function with a value.";
    44 "halt" Halt [0 => 0] "Ends the program from any depth, with nil as its result.";

    45 "closure" Closure(function: FunctionId, count: u32) [count => 1] "Makes a closure that holds the top values.";
    46 "call" Call(count: u32) [count + 1 => 1] "Calls the value that lies under the arguments.";
    47 "tail_call" TailCall(count: u32) [count + 1 => 0] "Calls in place of the running function.";
    48 "apply" Apply [2 => 1] "Calls the lower value with the elements of a chain of pairs.";
    49 "tail_apply" TailApply [2 => 0] "Applies in place of the running function.";
    50 "call_builtin" CallBuiltin(builtin: ConstId, count: u32) [count => 1] "Calls a built-in function.";

    51 "class" Class(name: TextId, count: u32) [count => 1] "Makes a class whose methods are the top closures.";
    52 "subclass" Subclass(name: TextId, count: u32) [count + 1 => 1] "Likewise, with a superclass under the closures.";
    53 "get_field" GetField(name: TextId) [1 => 1] "Reads a property.";
    54 "set_field" SetField(name: TextId) [2 => 0] "Pops a value into a field of the instance below it.";
    55 "invoke" Invoke(name: TextId, count: u32) [count + 1 => 1] "Calls a property of the value under the arguments.";
    56 "get_super" GetSuper(name: TextId) [2 => 1] "Binds a method of the class on top to the value below it.";
    57 "invoke_super" InvokeSuper(name: TextId, count: u32) [count + 2 => 1]
        "Calls a method of the class on top, on the value under the arguments.";

    58 "list" List(count: u32) [count => 1] "Makes a list of the top values.";
    59 "map" Map(count: u32) [2 * count => 1] "Makes a map of the top keys and values.";
    60 "get_index" GetIndex [2 => 1] "Reads an element of a list, map or string.";
    61 "set_index" SetIndex [3 => 0] "Pops a value, an index and a list or map, and sets the element.";
    62 "import" Import(module: ModuleId) [0 => 1] "Runs a module unless it has been started, and pushes it. Fails if that run has failed.";
    63 "tuple" Tuple(count: u32) [count => 1] "Makes a tuple of the top values.";
    64 "unpack" Unpack(count: u32) [1 => count] "Replaces a tuple or a list with its elements, which must be so many.";
}

/// Where control goes after an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To the next instruction.
    Onward,
    /// To the next instruction or to the target.
    Branch(Target),
    /// To the target.
    Jump(Target),
    /// Out of the function, or to a catch.
    Leave,
}

/// Pairs the instructions that apply an operator with that operator, in both directions.
macro_rules! operators {
    ($type:ident, $from:ident, $into:ident: $([$($op:tt)+] [$($operator:tt)+],)*) => {
        /// The instruction that applies an operator.
        pub fn $from(operator: $type) -> Self {
            match operator { $($type::$($operator)+ => Self::$($op)+,)* }
        }

        /// The operator that this instruction applies, if it is of that kind.
        pub fn $into(self) -> Option<$type> {
            match self { $(Self::$($op)+ => Some($type::$($operator)+),)* _ => None }
        }
    };
}

impl Op {
    /// No instruction has more operands than this.
    pub const MOST_OPERANDS: usize = 2;

    /// Where control goes after it.
    #[inline]
    pub fn flow(self) -> Flow {
        match self {
            Self::Jump(target) => Flow::Jump(target),
            Self::JumpIfTrue(target) | Self::JumpIfFalse(target) | Self::Next(target) => Flow::Branch(target),
            Self::Throw | Self::Return | Self::Halt | Self::TailCall(_) | Self::TailApply => Flow::Leave,
            _ => Flow::Onward,
        }
    }

    /// Where it may jump.
    pub fn target_mut(&mut self) -> Option<&mut Target> {
        match self {
            Self::Jump(target) | Self::JumpIfTrue(target) | Self::JumpIfFalse(target) | Self::Next(target) => {
                Some(target)
            }
            _ => None,
        }
    }

    /// The depth of the stack after it has jumped, given the depth before it.
    pub fn depth_at_target(self, depth: u32) -> u32 {
        depth - u32::from(matches!(self, Self::JumpIfTrue(_) | Self::JumpIfFalse(_)))
    }

    operators! { BinaryOp, binary, as_binary:
        [Add(rules)] [Arithmetic(Arithmetic::Add, rules)],
        [Subtract(rules)] [Arithmetic(Arithmetic::Subtract, rules)],
        [Multiply(rules)] [Arithmetic(Arithmetic::Multiply, rules)],
        [Divide(rules)] [Arithmetic(Arithmetic::Divide, rules)],
        [Remainder(rules)] [Arithmetic(Arithmetic::Remainder, rules)],
        [Less(rules)] [Order(Order::Less, rules)],
        [LessOrEqual(rules)] [Order(Order::LessOrEqual, rules)],
        [Greater(rules)] [Order(Order::Greater, rules)],
        [GreaterOrEqual(rules)] [Order(Order::GreaterOrEqual, rules)],
        [Level(rules)] [Order(Order::Level, rules)],
        [Equal(kind)] [Equal(kind)],
        [BitAnd] [Bitwise(Bitwise::And)],
        [BitOr] [Bitwise(Bitwise::Or)],
        [BitXor] [Bitwise(Bitwise::Xor)],
        [ShiftLeft] [Bitwise(Bitwise::ShiftLeft)],
        [ShiftRight] [Bitwise(Bitwise::ShiftRight)],
        [ShiftRightUnsigned] [Bitwise(Bitwise::ShiftRightUnsigned)],
    }

    operators! { UnaryOp, unary, as_unary:
        [Negate(rules)] [Negate(rules)],
        [Complement] [Complement],
        [Not] [Not],
        [NonZero] [NonZero],
        [Boolean] [Boolean],
    }
}
