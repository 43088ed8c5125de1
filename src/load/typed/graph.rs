//! A typed loop as a graph in static single assignment form.

use smallvec::SmallVec;

use crate::tree::{Bitwise, Numbers};

/// The number of a node, and of the value that it gives.
pub type Id = usize;

/// How a value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// As a boxed value.
    Any,
    /// As a double, which may be any NaN.
    Float,
    /// As an integer within the range of the loop's [`Integers`].
    Int,
    /// There is no value.
    None,
}

/// How a boxed value and an unboxed one correspond. To unbox a value of another form is to fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Any value, left boxed.
    Any,
    /// An object, left boxed.
    Object,
    /// A double. A NaN can be boxed but not unboxed.
    Float,
    /// A whole double other than -0, as an integer.
    Whole,
    /// An integer.
    Int,
}

/// The rules of a loop's integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integers {
    /// They stand for doubles. A result fails if it is -0, or might have been rounded.
    Whole,
    /// A result outside the exact range fails.
    Exact,
    /// Results wrap at 64 bits.
    Wrap64,
    /// Results wrap at 32 bits.
    Wrap32,
}

impl Integers {
    /// An integer is in range if it can be multiplied by this without overflow.
    pub const fn scale(self) -> i64 {
        match self {
            Self::Whole => 1 << 10,
            Self::Exact => i64::MIN / Numbers::EXACT_RANGE.start,
            Self::Wrap64 => 1,
            Self::Wrap32 => 1 << 32,
        }
    }
}

/// Where a boxed value is. The operands say whose it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// The operand itself.
    Value,
    /// An element of a list, so far past an index.
    Element(i32),
    /// A field of an instance with the shape at this address, at this offset.
    Field(usize, u32),
    /// The content of a box.
    Boxed,
    /// The first half of a pair.
    First,
    /// The second half of a pair.
    Rest,
    /// A value that a closure has captured.
    Capture(u32),
}

/// An operation on doubles. Those from `Min` on fail if an operand or the result is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, strum::VariantArray)]
pub enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Remainder,
    Min,
    Max,
    /// The first, unless the second is less.
    Lesser,
    /// The first, unless the second is greater.
    Greater,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    /// Drops the fraction, and fails unless what is left fits 64 bits.
    Truncate,
    Sin,
    Cos,
    Exp,
    Log,
    Pow,
    Round,
    RoundEven,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
}

impl FloatOp {
    /// Whether it takes a call of the maths library.
    pub fn is_call(self) -> bool {
        self >= Self::Sin || self == Self::Remainder
    }
}

/// An operation on two integers. The last four fail unless the divisor is positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::VariantArray)]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    Min,
    Max,
    And,
    Or,
    Xor,
    /// By fewer than 64 places.
    ShiftRight,
    /// Fails too if something is left over.
    Divide,
    Quotient,
    Remainder,
    Modulo,
}

/// A question about one or two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// `<` on two numbers of one kind.
    Less,
    /// `<=` on two numbers of one kind.
    LessOrEqual,
    /// `==` on two numbers of one kind, or whether two boxed values have the same bits.
    Equal,
    /// Whether two boxed values are equal. It fails if the kinds of equality might disagree.
    Equivalent,
    /// Whether a value counts as true.
    Truth,
    /// Whether a value is a boolean.
    IsBoolean,
    /// Whether a value is a pair.
    IsPair,
    /// Whether a value is a string.
    IsText,
    /// Whether a value is an instance with the shape at this address.
    HasShape(usize),
    /// Whether a value is a closure of the code at this address.
    HasCode(usize),
}

/// Why typed code is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// The loop is over, or has to pause.
    Done,
    /// Strips can begin only after one more turn.
    Delay,
    /// The action is one for plain code.
    Unsupported,
    /// The action had never been seen to run.
    Unseen,
    /// A guard has failed.
    Guard,
    /// A guard has failed where it was hoisted to.
    HoistedGuard,
}

/// What a node does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// These bits. It is in no block.
    Const(u64),
    /// The value of a variable on entry.
    Param(usize),
    /// The operand for the predecessor that control came from.
    Phi,
    /// Has been replaced by its operand.
    Alias,
    /// Reads and unboxes.
    Read(Place, Form),
    /// Boxes its last operand, and writes it. With the flag, it fails rather than overwrite an object.
    Write(Place, Form, bool),
    /// The length of a list.
    Length,
    /// Appends to a list.
    Push,
    /// Takes the last element off a list.
    Pop,
    /// The length of a string.
    TextLength,
    /// The character at an index of a string.
    Character,
    /// The code of a string of one ASCII character.
    CodePoint,
    /// The value of a map for a key, or `nil`.
    Entry,
    /// Whether a map has a key, as a boxed boolean.
    Has,
    /// Sets the value of a map for a key.
    SetEntry,
    /// Boxes a double.
    BoxFloat,
    /// Boxes an integer, and fails if that would take memory.
    BoxInt,
    /// The double that an integer stands for.
    Widen,
    /// The double that is nearest to an integer.
    ToFloat,
    /// The reverse of `Widen`.
    ToInt,
    /// A double without its fraction. Only the low 32 bits are used.
    Truncate,
    /// An integer plus a constant, which its users add for themselves.
    Offset(i32),
    Float(FloatOp),
    Int(IntOp),
    /// An operation on the low 32 bits of two integers.
    Bits(Bitwise),
    /// Decides the branch that ends its block.
    Test(Test),
    /// Fails unless a test comes out so.
    Check(Test, bool),
    /// Whether both of two booleans are true, or without the flag either.
    Logic(bool),
    /// The next random number.
    Random,
    /// Charges so many steps, or fails. A negative number is a refund.
    Charge(i32),
    /// Stands at the head of a loop, for the state in which a back edge may leave.
    Poll,
    /// Runs as many turns of the loop ahead as it can, by the plan with this number. It may leave instead.
    Strips(usize),
    /// One of the loop's variables after those turns.
    Result,
    /// Leaves.
    Exit(Cause),
}

/// A set of classes of memory. What is in one class is not changed by a write to another.
pub type Classes = u32;
const ELEMENTS: Classes = 1;
/// The elements that are objects.
const OBJECTS: Classes = 2;
const LENGTHS: Classes = 4;
const ENTRIES: Classes = 8;

impl Place {
    /// Its class of memory.
    pub fn class(self) -> Classes {
        match self {
            Self::Value | Self::Capture(_) => 0,
            Self::Element(_) => ELEMENTS,
            Self::Boxed => 16,
            Self::First => 32,
            Self::Rest => 64,
            Self::Field(_, offset) => 128 << (offset / 8 % 25),
        }
    }
}

impl Op {
    /// The class of memory on which its result depends, if any.
    pub fn reads(self) -> Classes {
        match self {
            Self::Read(Place::Element(_), Form::Object) => OBJECTS,
            Self::Read(place, _) => place.class(),
            Self::Length => LENGTHS,
            Self::Entry | Self::Has => ENTRIES,
            _ => 0,
        }
    }

    /// The classes of memory that it changes.
    pub fn writes(self) -> Classes {
        match self {
            Self::Write(Place::Element(_), _, false) | Self::Strips(_) => ELEMENTS | OBJECTS,
            Self::Write(place, ..) => place.class(),
            Self::Push => LENGTHS,
            Self::Pop => LENGTHS | ELEMENTS | OBJECTS,
            Self::SetEntry => ENTRIES,
            _ => 0,
        }
    }

    /// Whether it may be done elsewhere, or once for all, given the same operands and memory.
    pub fn can_move(self) -> bool {
        use Op::*;
        self.writes() == 0
            && !matches!(
                self,
                Const(_) | Param(_) | Phi | Alias | Test(_) | Charge(_) | Random | Poll | Result | Exit(_)
            )
    }

    /// Whether it may leave typed code.
    pub fn can_exit(self) -> bool {
        use Op::*;
        match self {
            Const(_) | Param(_) | Phi | Alias | BoxFloat | Widen | ToFloat | Offset(_) | Bits(_) => false,
            Result | Random => false,
            Float(op) => op >= FloatOp::Min,
            Test(test) => test == self::Test::Equivalent,
            _ => true,
        }
    }
}

/// One operation.
#[derive(Clone)]
pub struct Node {
    pub op: Op,
    pub kind: Kind,
    pub args: SmallVec<[Id; 3]>,
    pub block: usize,
    /// The number of the state in which plain code takes over if it fails.
    pub state: usize,
    /// The site that it was made from.
    pub site: usize,
    /// Whether it gives a double that has always been whole.
    pub is_whole: bool,
    /// Whether it has been moved out of a loop.
    pub is_hoisted: bool,
}

/// What plain code needs to go on at a site: the boxed value of each live variable that the loop writes.
pub struct State {
    pub site: usize,
    pub values: Vec<(usize, Id)>,
}

/// How a block ends.
#[derive(Clone, Copy)]
pub enum End {
    /// Its last node leaves.
    Exit,
    Jump(usize),
    /// Its last node is a test. Each successor has no other predecessor.
    Branch {
        yes: usize,
        no: usize,
        chance: f64,
    },
}

/// A basic block. The head of a loop has two predecessors: the preheader and then the latch.
pub struct Block {
    /// Its phis, and then its other nodes.
    pub nodes: Vec<Id>,
    pub predecessors: SmallVec<[usize; 2]>,
    pub end: End,
    /// The number of the state at its start, if it is a merge, a head or a preheader.
    pub state: usize,
    /// About how many cycles its actions take in plain code.
    pub plain_cost: f64,
}

impl Block {
    pub fn successors(&self) -> [Option<usize>; 2] {
        match self.end {
            End::Exit => [None, None],
            End::Jump(next) => [Some(next), None],
            End::Branch { yes, no, .. } => [Some(yes), Some(no)],
        }
    }
}

/// A place whose content a loop also keeps in a variable.
pub struct Promoted {
    /// The boxed content at the start of each turn.
    pub value: Id,
    /// The writes to it.
    pub writes: Vec<Id>,
}

/// A typed loop. It is entered at block 0.
pub struct Graph {
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    pub states: Vec<State>,
    pub promoted: Vec<Promoted>,
    pub integers: Integers,
    constants: foldhash::HashMap<(u64, Kind), Id>,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl std::ops::IndexMut<Id> for Graph {
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id]
    }
}

impl Graph {
    pub fn new(integers: Integers) -> Self {
        let (nodes, blocks, states, promoted, constants) = Default::default();
        Self { nodes, blocks, states, promoted, integers, constants }
    }

    /// Adds a node, which is yet to be listed in its block.
    pub fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The same for a node with the block, the state and the site of another.
    pub fn add_like(&mut self, model: Id, op: Op, kind: Kind, args: &[Id]) -> Id {
        self.add(Node { op, kind, args: args.into(), is_whole: false, ..self[model] })
    }

    pub fn find_constant(&self, kind: Kind, bits: u64) -> Option<Id> {
        self.constants.get(&(bits, kind)).copied()
    }

    pub fn constant(&mut self, kind: Kind, bits: u64) -> Id {
        if let Some(known) = self.find_constant(kind, bits) {
            return known;
        }
        let is_whole = kind == Kind::Float && super::profile::is_whole(f64::from_bits(bits));
        let (op, args) = (Op::Const(bits), SmallVec::new());
        let id = self.add(Node { op, kind, args, block: 0, state: 0, site: 0, is_whole, is_hoisted: false });
        self.constants.insert((bits, kind), id);
        id
    }

    pub fn bits(&self, id: Id) -> Option<u64> {
        if let Op::Const(bits) = self[id].op { Some(bits) } else { None }
    }

    /// The operand of a node, if that does `op`.
    pub fn operand_of(&self, id: Id, op: Op) -> Option<Id> {
        (self[id].op == op).then(|| self[id].args[0])
    }

    /// Turns a node into `op` on one operand.
    pub fn rewrite(&mut self, id: Id, op: Op, operand: Id) {
        (self[id].op, self[id].args) = (op, [operand][..].into());
    }

    /// What stands for a node that may have been replaced.
    pub fn resolve(&self, mut id: Id) -> Id {
        while let Some(other) = self.operand_of(id, Op::Alias) {
            id = other;
        }
        id
    }

    /// The nodes that are in blocks.
    pub fn listed(&self) -> Vec<Id> {
        self.blocks.iter().flat_map(|block| block.nodes.iter().copied()).collect()
    }

    /// Whether it reads an element as an object, such as an inner list. Only then need a write spare objects.
    pub fn reads_objects(&self) -> bool {
        self.listed().into_iter().any(|id| matches!(self[id].op, Op::Read(_, Form::Object)))
    }

    pub fn phis(&self, block: usize) -> impl Iterator<Item = Id> {
        self.blocks[block].nodes.iter().copied().take_while(|&id| self[id].op == Op::Phi)
    }

    /// Removes the nodes that have been replaced, and puts phis first.
    pub fn tidy(&mut self) {
        let resolved: Vec<Id> = (0..self.nodes.len()).map(|id| self.resolve(id)).collect();
        let args = self.nodes.iter_mut().flat_map(|node| &mut node.args);
        let values = self.states.iter_mut().flat_map(|state| &mut state.values).map(|(_, value)| value);
        args.chain(values).for_each(|id| *id = resolved[*id]);
        for block in &mut self.blocks {
            block.nodes.retain(|&id| resolved[id] == id);
            block.nodes.sort_by_key(|&id| self.nodes[id].op != Op::Phi);
        }
    }

    /// What a boxed value can be made from without any instruction: a value, its form, and a constant to add.
    pub fn unboxed(&self, id: Id) -> (Id, Form, i32) {
        let (inner, form) = match self[id].op {
            Op::BoxInt => (self[id].args[0], Form::Int),
            Op::BoxFloat => {
                let float = self[id].args[0];
                self.operand_of(float, Op::Widen).map_or((float, Form::Float), |int| (int, Form::Whole))
            }
            _ => (id, Form::Any),
        };
        if let Op::Offset(offset) = self[inner].op { (self[inner].args[0], form, offset) } else { (inner, form, 0) }
    }

    /// The variables that a node must restore if it fails, with their boxed values.
    pub fn restored(&self, id: Id) -> impl Iterator<Item = (usize, Id)> {
        let values = if self[id].op.can_exit() { &self.states[self[id].state].values[..] } else { &[] };
        values.iter().copied().filter(|&(variable, value)| {
            // The frame still holds what a variable came in with.
            let value = self.unboxed(value);
            let is_unboxed = match self[value.0].op {
                Op::Read(Place::Value, form) => form == value.1 || form == Form::Object,
                _ => false,
            };
            let source = if is_unboxed && value.2 == 0 { self[value.0].args[0] } else { value.0 };
            self[source].op != Op::Param(variable)
        })
    }

    /// The values that a node needs: its operands, and what it restores from.
    pub fn uses(&self, id: Id) -> impl Iterator<Item = Id> {
        self[id].args.iter().copied().chain(self.restored(id).map(|(_, value)| self.unboxed(value).0))
    }
}
