//! Turns compiled programs into bytecode that no compiler would write, but that the verifier accepts.

use super::choices::Choices;
use crate::bytecode::{Bytecode, Catch, Function, OPCODES, Op, OperandKind, Target, Verified, verify};
use crate::library::Builtin;
use crate::tree::Const;

/// How many changes are tried. Most upset the stack, and are taken back.
const TRIES: usize = 32;

/// Makes changes one at a time, and keeps those after which the program still passes the verifier.
pub fn mutate(mut program: Verified, choices: &mut Choices<'_>) -> Verified {
    for _ in 0..TRIES {
        if choices.is_exhausted() {
            break;
        }
        let mut bytecode = program.bytecode().clone();
        let function = choices.index(bytecode.functions.len());
        let at = choices.index(bytecode.functions[function].code.len());
        Mutator { bytecode: &mut bytecode, function, at, choices }.change();
        program = verify(bytecode).unwrap_or(program);
    }
    program
}

struct Mutator<'a, 'bytes> {
    bytecode: &'a mut Bytecode,
    function: usize,
    /// The instruction at which the change is made.
    at: usize,
    choices: &'a mut Choices<'bytes>,
}

impl Mutator<'_, '_> {
    fn change(&mut self) {
        let at = self.at;
        let old = self.function().code[at];
        let balance = |op: Op| op.effect().1.wrapping_sub(op.effect().0);
        match self.choices.below(8) {
            0 | 1 => self.function().code[at] = self.instruction(old.opcode().number),
            2 | 3 => self.function().code[at] = self.instruction_with(|op| balance(op) == balance(old)),
            4 => {
                let first = self.instruction_with(|_| true);
                let second = self.instruction_with(|op| balance(op).wrapping_add(balance(first)) == 0);
                self.insert(&[first, second]);
            }
            5 => {
                let other = self.operand(OperandKind::Target) as usize;
                self.function().code.swap(at, other);
            }
            6 => {
                let (end, target) =
                    (Target(at as u32 + self.choices.between(1, 8)), Target(self.operand(OperandKind::Target)));
                let catch = Catch { start: Target(at as u32), end, target, depth: self.operand(OperandKind::Slot) };
                self.function().catches.insert(0, catch);
            }
            _ => {
                let (index, constant) = (self.operand(OperandKind::Const) as usize, self.constant());
                self.bytecode.constants.get_mut(index).into_iter().for_each(|old| *old = constant);
            }
        }
    }

    fn function(&mut self) -> &mut Function {
        &mut self.bytecode.functions[self.function]
    }

    /// Inserts instructions, and moves the jumps and catches that point past them.
    fn insert(&mut self, ops: &[Op]) {
        let at = self.at;
        let moved = |target: u32| if target as usize > at { target + ops.len() as u32 } else { target };
        let function = self.function();
        for op in &mut function.code {
            if let Op::Jump(target) | Op::JumpIfTrue(target) | Op::JumpIfFalse(target) | Op::Next(target) = op {
                target.0 = moved(target.0);
            }
        }
        for Catch { start, end, target, .. } in &mut function.catches {
            [start, end, target].into_iter().for_each(|place| place.0 = moved(place.0));
        }
        function.code.splice(at..at, ops.iter().copied());
        function.spans.splice(at..at, vec![function.spans[at]; ops.len()]);
    }

    /// An instruction that suits, if one turns up before every opcode has had a turn.
    fn instruction_with(&mut self, suits: impl Fn(Op) -> bool) -> Op {
        let first = self.choices.index(OPCODES.len());
        let numbers = OPCODES.iter().cycle().skip(first).take(OPCODES.len()).map(|opcode| opcode.number);
        numbers.map(|number| self.instruction(number)).find(|op| suits(*op)).unwrap_or(Op::Dup)
    }

    fn instruction(&mut self, number: u8) -> Op {
        let operands: Vec<u32> =
            OPCODES[usize::from(number)].operands.iter().map(|(_, kind)| self.operand(*kind)).collect();
        Op::decode(number, &operands).expect("each operand is of its kind")
    }

    fn operand(&mut self, kind: OperandKind) -> u32 {
        let count = match kind {
            OperandKind::Count => 4,
            OperandKind::Slot => 8,
            OperandKind::Const => self.bytecode.constants.len(),
            OperandKind::Target => self.function().code.len(),
            OperandKind::Text => self.bytecode.texts.iter().len(),
            OperandKind::Global => self.bytecode.globals.len(),
            OperandKind::Function => self.bytecode.functions.len(),
            OperandKind::Module => self.bytecode.modules.len(),
            OperandKind::Word(words) => words.len(),
        };
        self.choices.below(count.max(1) as u32)
    }

    fn constant(&mut self) -> Const {
        use Const::{Bool, Char, Empty, Float, Int, Nil, Unspecified};
        // The last NaN has the bits of a pointer.
        let floats = [-0.0, 1e300, f64::NAN, f64::from_bits(0xfffe_0000_0000_1000)].map(Float);
        let others = [Nil, Bool(true), Char('é'), Empty, Unspecified, Int(-1), Int(1 << 47), Int(i64::MIN)];
        let sets = ["asharp", "lox", "list", "map", "string", "fiber", "cvm", "decaf", "quartz", "scheme"];
        let pool: Vec<Const> = match sets.get(self.choices.index(2 * sets.len())) {
            Some(set) => Builtin::in_set(set).map(Const::Builtin).collect(),
            None => floats.into_iter().chain(others).collect(),
        };
        pool[self.choices.index(pool.len())]
    }
}
