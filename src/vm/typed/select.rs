//! Picks the handler for an instruction.

use super::machine::{Cells, Floats, Handler, Ints, Leave, choose};
use super::operations::*;
use crate::load::typed::{FloatOp, Form, Instruction, IntOp, Kind, Location, Op, Opcode, Place, REGISTERS, Test};
use crate::tree::Bitwise;

/// Stands in a field that is for no operand.
const UNUSED: Location = REGISTERS;

type Chooser = fn([Location; 3]) -> Handler;

/// The handler for an instruction, and the locations that its fields are for.
pub fn select(instruction: &Instruction) -> (Handler, [Location; 3]) {
    let at = |index: usize| instruction.locations.get(index).copied().unwrap_or(UNUSED);
    let is_back = instruction.target.is_some_and(|(_, is_back)| is_back);
    let (in_order, as_operands) = ([at(0), at(1), at(2)], [UNUSED, at(0), at(1)]);
    let (chooser, fields): (Chooser, _) = match instruction.opcode {
        Opcode::Move(Kind::Float) => (choose::<Move<Floats>>, in_order),
        Opcode::Move(_) => (choose::<Move<Ints>>, in_order),
        Opcode::Jump => (if is_back { choose::<Jump<true>> } else { choose::<Jump<false>> }, in_order),
        // Integers have a total order.
        Opcode::Branch(Test::LessOrEqual, Kind::Int, when) => {
            (branch::<IntLess>(!when, is_back), [UNUSED, at(1), at(0)])
        }
        Opcode::Branch(test, kind, when) => {
            let chooser = match (test, kind) {
                (Test::Less, Kind::Int) => branch::<IntLess>,
                (Test::Less, _) => branch::<FloatLess>,
                (Test::LessOrEqual, _) => branch::<FloatLessOrEqual>,
                (Test::Equal, Kind::Float) => branch::<FloatEqual>,
                (Test::Equal, _) => branch::<SameBits>,
                (Test::Equivalent, _) => branch::<Equivalent>,
                (Test::Truth, _) => branch::<Truth>,
                (Test::IsPair, _) => branch::<IsPair>,
                (Test::IsBoolean | Test::IsText | Test::HasShape(_) | Test::HasCode(_), _) => {
                    unreachable!("these are only checked")
                }
            };
            (chooser(when, is_back), as_operands)
        }
        Opcode::Do(op, kind) => match op {
            Op::Write(Place::Element(_), form, true) => (write::<AtElement, true>(form), [at(2), at(0), at(1)]),
            Op::Write(Place::Element(_), form, false) => (write::<AtElement, false>(form), [at(2), at(0), at(1)]),
            Op::Write(place, form, _) => {
                let chooser = match place {
                    Place::Boxed => write::<AtBox, false>,
                    Place::First => write::<AtFirst, false>,
                    Place::Rest => write::<AtRest, false>,
                    _ => write::<AtField, false>,
                };
                (chooser(form), [at(1), at(0), UNUSED])
            }
            Op::SetEntry => (choose::<SetEntry>, [at(2), at(0), at(1)]),
            Op::BoxFloat => (choose::<Rebox<AsFloat>>, [at(1), at(0), UNUSED]),
            Op::BoxInt => (choose::<Rebox<AsInt>>, [at(1), at(0), UNUSED]),
            Op::Push => (choose::<Push>, as_operands),
            Op::Check(Test::IsBoolean, _) => (choose::<Check<IsBoolean>>, as_operands),
            Op::Check(Test::IsText, _) => (choose::<Check<IsText>>, as_operands),
            Op::Check(Test::HasShape(_), _) => (choose::<Check<HasShape>>, as_operands),
            Op::Check(Test::HasCode(_), _) => (choose::<Check<HasCode>>, as_operands),
            Op::Check(Test::Less, _) if kind == Kind::Int => (choose::<Check<IntLess>>, as_operands),
            Op::Check(Test::Less, _) => (choose::<Check<FloatLess>>, as_operands),
            Op::Check(..) => (choose::<Check<FloatEqual>>, as_operands),
            Op::Strips(_) => (choose::<Strips>, [UNUSED; 3]),
            op => (with_result(op), in_order),
        },
    };
    (chooser(fields), fields)
}

/// One handler for two instructions, if they step a counter toward its end and go back.
pub fn fuse(step: &Instruction, branch: &Instruction) -> Option<Handler> {
    const ADD: usize = IntOp::Add as usize;
    const SUBTRACT: usize = IntOp::Subtract as usize;
    let (Opcode::Do(Op::Int(op), _), &[counter, from, by]) = (step.opcode, &step.locations[..]) else { return None };
    branch.target.filter(|&(_, is_back)| is_back && from == counter && by >= REGISTERS)?;
    let (test, when) = match branch.opcode {
        Opcode::Jump if op == IntOp::Add => return Some(choose::<CountAndJump>([counter, UNUSED, by])),
        Opcode::Branch(test @ (Test::Less | Test::LessOrEqual), Kind::Int, when) => (test, when),
        _ => return None,
    };
    let ([_, low, high], is_less) = (select(branch).1, when == (test == Test::Less));
    let chooser = match (op, is_less, low == counter) {
        _ if low != counter && high != counter => return None,
        (IntOp::Add, true, true) => choose::<Count<ADD, true, false>>,
        (IntOp::Add, false, false) => choose::<Count<ADD, false, true>>,
        (IntOp::Subtract, true, false) => choose::<Count<SUBTRACT, true, true>>,
        (IntOp::Subtract, false, true) => choose::<Count<SUBTRACT, false, false>>,
        _ => return None,
    };
    Some(chooser([counter, if low == counter { high } else { low }, by]))
}

/// For an operation whose fields are for its result and its operands, in order.
fn with_result(op: Op) -> Chooser {
    macro_rules! by_operator {
        ($op:ident, $sort:ident, $name:ident: $($($operator:ident)|+ => $classes:tt),+) => {
            match $op { $($($sort::$operator => by_operator!(@one $name, $sort::$operator, $classes),)+)+ }
        };
        (@one $name:ident, $operator:expr, ($($class:ty),+)) => { choose::<$name<{ $operator as usize }, $($class),+>> };
    }
    match op {
        Op::Read(Place::Value, Form::Float) => choose::<Unbox<AsFloat>>,
        Op::Read(Place::Value, Form::Whole) => choose::<Unbox<AsWhole>>,
        Op::Read(Place::Value, Form::Int) => choose::<Unbox<AsInt>>,
        Op::Read(Place::Value, _) => choose::<Move<Ints>>,
        Op::Read(Place::Element(_), form) => read::<AtElement>(form),
        Op::Read(Place::Field(..), form) => read::<AtField>(form),
        Op::Read(Place::Boxed, form) => read::<AtBox>(form),
        Op::Read(Place::First, form) => read::<AtFirst>(form),
        Op::Read(Place::Rest, form) => read::<AtRest>(form),
        Op::Read(Place::Capture(_), form) => read::<AtCapture>(form),
        Op::Logic(true) => choose::<Logic<true>>,
        Op::Logic(false) => choose::<Logic<false>>,
        Op::Random => choose::<Random>,
        Op::Length => choose::<Length>,
        Op::Pop => choose::<Pop>,
        Op::TextLength => choose::<TextLength>,
        Op::Character => choose::<Character>,
        Op::CodePoint => choose::<CodePoint>,
        Op::Entry => choose::<Entry<false>>,
        Op::Has => choose::<Entry<true>>,
        Op::Widen | Op::ToFloat => choose::<ToFloat>,
        Op::ToInt => choose::<ToInt>,
        Op::Truncate => choose::<Truncate>,
        Op::Float(op) => by_operator!(op, FloatOp, Float:
            Add | Subtract | Multiply | Divide => (Floats, Floats),
            Negate | Min | Max | Lesser | Greater | Abs | Sqrt | Floor | Ceil | Truncate => (Floats, Cells),
            Remainder | Sin | Cos | Exp | Log | Pow | Round | RoundEven | Tan | Asin | Acos | Atan | Atan2 => (Cells, Cells)),
        Op::Int(op) => {
            by_operator!(op, IntOp, Int: Add | Subtract | Multiply => (Ints),
 Min | Max | And | Or | Xor | ShiftRight | Divide | Quotient | Remainder | Modulo => (Cells))
        }
        Op::Bits(op) => {
            by_operator!(op, Bitwise, Bits: And | Or | Xor => (Ints), ShiftLeft | ShiftRight | ShiftRightUnsigned => (Cells))
        }
        Op::Charge(..0) => choose::<Charge<true>>,
        Op::Charge(_) => choose::<Charge<false>>,
        Op::Exit(_) => choose::<Leave>,
        _ => unreachable!("{op:?} is no instruction"),
    }
}

fn branch<Q: Question>(when: bool, is_back: bool) -> Chooser {
    match (when, is_back) {
        (true, true) => choose::<Branch<Q, true, true>>,
        (true, false) => choose::<Branch<Q, true, false>>,
        (false, true) => choose::<Branch<Q, false, true>>,
        (false, false) => choose::<Branch<Q, false, false>>,
    }
}

fn read<P: At>(form: Form) -> Chooser {
    match form {
        Form::Any => choose::<Read<P, AsAny>>,
        Form::Object => choose::<Read<P, AsObject>>,
        Form::Float => choose::<Read<P, AsFloat>>,
        Form::Whole => choose::<Read<P, AsWhole>>,
        Form::Int => choose::<Read<P, AsInt>>,
    }
}

fn write<P: At, const SPARES_OBJECTS: bool>(form: Form) -> Chooser {
    match form {
        Form::Any | Form::Object => choose::<Write<P, AsAny, SPARES_OBJECTS>>,
        Form::Float => choose::<Write<P, AsFloat, SPARES_OBJECTS>>,
        Form::Whole => choose::<Write<P, AsWhole, SPARES_OBJECTS>>,
        Form::Int => choose::<Write<P, AsInt, SPARES_OBJECTS>>,
    }
}
