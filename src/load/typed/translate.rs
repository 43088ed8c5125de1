//! The typed form of each action, given what it has been seen to handle.

use smallvec::SmallVec;

use super::build::Builder;
use super::graph::{FloatOp, Form, Id, IntOp, Integers, Kind, Op, Place, Test};
use super::region::{integers_of, takes_any_integers};
use super::{Observed, Types, Variable};
use crate::heap::Value;
use crate::library::{EXACT_RANGE, LARGEST_BOUND, Primitive};
use crate::load::{Action, Arg, Offset, Operation, Sink};
use crate::tree::{Arithmetic, BinaryOp, Bitwise, Equality, Numbers, Order, UnaryOp};

/// What an action hands to its sink.
pub enum Outcome {
    /// A boxed value.
    Value(Id),
    /// The result of a test that can come out only one way.
    Known(bool),
    /// The result of a test, or with the flag its opposite.
    Test(Test, SmallVec<[Id; 2]>, bool),
}

/// A boxed value, and the types that it has had.
type Operand = (Id, Types);

fn test(test: Test, args: &[Id]) -> Outcome {
    Outcome::Test(test, args.into(), false)
}

fn ordered(order: Order, [left, right]: [Id; 2]) -> Outcome {
    match order {
        Order::Less => test(Test::Less, &[left, right]),
        Order::LessOrEqual => test(Test::LessOrEqual, &[left, right]),
        Order::Greater => test(Test::Less, &[right, left]),
        Order::GreaterOrEqual => test(Test::LessOrEqual, &[right, left]),
        Order::Level => test(Test::Equal, &[left, right]),
    }
}

/// About how many cycles plain code takes for an action, besides the work that typed code has too.
pub fn plain_cost(action: &Action, seen: Observed) -> f64 {
    match action.operation {
        Operation::Move | Operation::Jump | Operation::Truth | Operation::Preempt | Operation::Step(_) => 1.5,
        Operation::Binary(BinaryOp::Bitwise(_) | BinaryOp::Arithmetic(Arithmetic::Remainder, _)) => 5.0,
        Operation::GetIndex | Operation::SetIndex | Operation::Intrinsic(_) | Operation::Next(_) => 4.0,
        _ if seen.args[0].is(Types::INT) => {
            if takes_any_integers(action) {
                12.0
            } else {
                3.5
            }
        }
        _ => 3.0,
    }
}

impl Builder<'_> {
    /// Adds the nodes for an action, unless it has no typed form. Then it has added only guards.
    pub fn translate(&mut self, action: &Action) -> Option<Outcome> {
        // The end of a slice stops typed code at a back edge, as any signal does.
        if matches!(action.operation, Operation::Jump | Operation::Preempt) {
            return Some(Outcome::Known(true));
        }
        if self.body.liveness.is_dead_copy(action, self.site) {
            return Some(Outcome::Known(true));
        }
        let seen = self.seen();
        let mut args: SmallVec<[Operand; 3]> = SmallVec::new();
        for (index, arg) in action.args.iter().enumerate() {
            let value = match *arg {
                Arg::Slot(slot) => self.get(&Variable::Slot(slot))?,
                Arg::Const(value) => self.constant(value),
            };
            args.push((value, *seen.args.get(index)?));
        }
        let has_own_integers = integers_of(action) == Some(self.region.integers);
        let value = match action.operation {
            Operation::Binary(operator)
                if takes_any_integers(action) && args.iter().any(|(_, types)| types.meets(Types::INT)) =>
            {
                return self.on_any_integers(operator, [args[0], args[1]]);
            }
            Operation::Lacks(_) | Operation::PrintsNothing => {
                let number = args.iter().find_map(|&operand| self.float(operand).or_else(|| self.int(operand)));
                let lacks = matches!(action.operation, Operation::Lacks(_));
                return number.or_else(|| self.length(args[0]).filter(|_| lacks)).map(|_| Outcome::Known(true));
            }
            Operation::Move => args[0].0,
            Operation::Truth => return Some(test(Test::Truth, &[args[0].0])),
            Operation::Unary(operator) => return self.unary(operator, args[0], has_own_integers),
            Operation::Binary(BinaryOp::Arithmetic(operator, rules)) => match self.ints(&args, has_own_integers) {
                Some(ints) => self.on_ints(operator, rules, ints)?,
                None => self.on_floats(operator, rules, [args[0], args[1]])?,
            },
            Operation::Binary(BinaryOp::Order(order, rules)) => {
                let [left, right] = self.ints(&args, has_own_integers).or_else(|| self.comparable(&args, rules))?;
                return Some(ordered(order, [left, right]));
            }
            Operation::Binary(BinaryOp::Equal(kind)) => return self.equality(action, kind, &args),
            Operation::Binary(BinaryOp::Bitwise(operator)) => {
                let operands = [self.truncated(args[0])?, self.truncated(args[1])?];
                self.widened(Op::Bits(operator), &operands)
            }
            Operation::Intrinsic(builtin) => {
                let primitive = builtin.primitive(args.len())?;
                match primitive {
                    Primitive::IsPair => return Some(test(Test::IsPair, &[args[0].0])),
                    Primitive::IsNumber => {
                        return self.int(args[0]).or_else(|| self.float(args[0])).map(|_| Outcome::Known(true));
                    }
                    Primitive::IsList => return self.length(args[0]).map(|_| Outcome::Known(true)),
                    Primitive::Both | Primitive::Either => {
                        let result =
                            self.add(Op::Logic(primitive == Primitive::Both), Kind::Any, &[args[0].0, args[1].0]);
                        return Some(test(Test::Truth, &[result]));
                    }
                    Primitive::Random => {
                        let number = self.add(Op::Random, Kind::Float, &[]);
                        self.boxed(number)
                    }
                    _ if primitive.is_arithmetic() => self.arithmetic(primitive, &args, has_own_integers)?,
                    _ => self.primitive(primitive, &args)?,
                }
            }
            Operation::GetCapture(index) => self.get(&Variable::Capture(index))?,
            Operation::GetGlobal(ref global) => self.get(&Variable::Global(global.clone()))?,
            Operation::SetGlobal(ref global, write) if !write.once => {
                self.set(&Variable::Global(global.clone()), args[0].0)?;
                args[0].0
            }
            Operation::GetBox => self.read(Place::Boxed, &[args[0].0], seen.result),
            Operation::SetBox => self.write(Place::Boxed, &[args[1].0], args[0]),
            Operation::GetField(_) => self.read(self.field()?, &[args[0].0], seen.result),
            Operation::SetField(_) => self.write(self.field()?, &[args[0].0], args[1]),
            Operation::GetIndex if args[0].1.is(Types::MAP) => {
                let value = self.add(Op::Entry, Kind::Any, &[args[0].0, args[1].0]);
                self.read(Place::Value, &[value], seen.result)
            }
            Operation::GetIndex if args[0].1.is(Types::TEXT) => {
                let index = self.index(args[1])?;
                self.add(Op::Character, Kind::Any, &[args[0].0, index])
            }
            Operation::SetIndex if args[0].1.is(Types::MAP) => {
                self.add(Op::SetEntry, Kind::None, &[args[0].0, args[1].0, args[2].0]);
                args[2].0
            }
            Operation::GetIndex | Operation::SetIndex => self.element(&args)?,
            Operation::Method(builtin, slot) => return self.method(builtin.primitive(args.len())?, &args, slot),
            Operation::Guard(..) => {
                let (shape, _) = seen.shape.filter(|_| !seen.is_polymorphic)?;
                self.add(Op::Check(Test::HasShape(shape), true), Kind::None, &[args[0].0]);
                return self.only_result(action).map(Outcome::Known);
            }
            Operation::GuardCode(code) => {
                let holds = self.only_result(action)?;
                self.add(Op::Check(Test::HasCode(code.routine().addr().get()), holds), Kind::None, &[args[0].0]);
                return Some(Outcome::Known(holds));
            }
            Operation::CaptureOf(index) => self.read(Place::Capture(index), &[args[0].0], seen.result),
            Operation::Iterate => self.length(args[0]).map(|_| args[0].0)?,
            Operation::Next(_) => {
                action.args[1].slot()?;
                let operands = [self.int(args[1])?, self.length(args[0])?];
                return Some(test(Test::Less, &operands));
            }
            Operation::Step(count) => self.add(Op::Charge(count.try_into().ok()?), Kind::None, &[]),
            Operation::Refund(count) => self.add(Op::Charge(-i32::try_from(count).ok()?), Kind::None, &[]),
            _ => return None,
        };
        Some(Outcome::Value(value))
    }

    /// The rest of a `Next` whose sequence goes on past `cursor`.
    pub fn take_turn(&mut self, action: &Action, variable: Offset, cursor: Id) -> Option<()> {
        let sequence = match action.args[0] {
            Arg::Slot(slot) => self.get(&Variable::Slot(slot))?,
            Arg::Const(value) => self.constant(value),
        };
        let element = self.read(Place::Element(0), &[sequence, cursor], self.seen().result);
        let one = self.graph.constant(Kind::Int, 1);
        let next = self.int_op(IntOp::Add, [cursor, one]);
        self.set(&Variable::Slot(action.args[1].slot()?), next)?;
        self.set(&Variable::Slot(variable), element)
    }

    fn float(&mut self, (value, types): Operand) -> Option<Id> {
        types.is(Types::FLOAT).then(|| self.add_float(Op::Read(Place::Value, Form::Float), &[value], types))
    }

    fn int(&mut self, (value, types): Operand) -> Option<Id> {
        types.is(Types::INT).then(|| self.add(Op::Read(Place::Value, Form::Int), Kind::Int, &[value]))
    }

    /// Two operands as integers, if they are such and that is `allowed`.
    fn ints(&mut self, args: &[Operand], allowed: bool) -> Option<[Id; 2]> {
        let both = allowed && args.iter().all(|(_, types)| types.is(Types::INT));
        both.then(|| Some([self.int(args[0])?, self.int(args[1])?]))?
    }

    /// Two numbers as doubles, if the rules take them so.
    fn floats(&mut self, args: &[Operand], rules: Numbers) -> Option<[Id; 2]> {
        if rules == Numbers::Wrap32 || args.iter().all(|(_, types)| types.is(Types::INT)) {
            return None;
        }
        let mut convert = |operand: Operand| match self.int(operand) {
            Some(int) => Some(self.add(Op::ToFloat, Kind::Float, &[int])),
            None => self.float(operand),
        };
        Some([convert(args[0])?, convert(args[1])?])
    }

    /// The same for an order. Exact rules compare an integer without rounding it, so it must be a small constant.
    fn comparable(&mut self, args: &[Operand], rules: Numbers) -> Option<[Id; 2]> {
        let is_exact = |&(value, types): &Operand| {
            types.is(Types::FLOAT) || self.constant_int(value).and_then(Value::small_int).is_some()
        };
        (!rules.are_exact() || args.iter().all(is_exact)).then(|| self.floats(args, rules))?
    }

    /// The integer that a boxed value is known to be. The profile may have seen only other paths, so it is not asked.
    fn constant_int(&self, value: Id) -> Option<i64> {
        let (constant, Form::Int, 0) = self.graph.unboxed(value) else { return None };
        self.graph.bits(constant).map(|bits| bits as i64)
    }

    fn int_op(&mut self, op: IntOp, operands: [Id; 2]) -> Id {
        let result = self.add(Op::Int(op), Kind::Int, &operands);
        self.boxed(result)
    }

    fn float_op(&mut self, op: FloatOp, operands: &[Id]) -> Id {
        let result = self.add_float(Op::Float(op), operands, self.seen().result);
        self.boxed(result)
    }

    /// Adds a node that gives an integer, and boxes that as a double.
    fn widened(&mut self, op: Op, operands: &[Id]) -> Id {
        let int = self.add(op, Kind::Int, operands);
        let float = self.add(Op::Widen, Kind::Float, &[int]);
        self.boxed(float)
    }

    fn truncated(&mut self, operand: Operand) -> Option<Id> {
        let float = self.float(operand)?;
        Some(self.add(Op::Truncate, Kind::Int, &[float]))
    }

    fn on_ints(&mut self, operator: Arithmetic, rules: Numbers, operands: [Id; 2]) -> Option<Id> {
        let op = match operator {
            Arithmetic::Add => IntOp::Add,
            Arithmetic::Subtract => IntOp::Subtract,
            Arithmetic::Multiply => IntOp::Multiply,
            Arithmetic::Divide if rules.are_exact() => self.seen().result.is(Types::INT).then_some(IntOp::Divide)?,
            Arithmetic::Divide => IntOp::Quotient,
            Arithmetic::Remainder => IntOp::Remainder,
        };
        Some(self.int_op(op, operands))
    }

    /// An operator of which [`takes_any_integers`] holds, on operands that have been integers.
    fn on_any_integers(&mut self, operator: BinaryOp, args: [Operand; 2]) -> Option<Outcome> {
        let is_exact = |(_, types): &Operand| types.is(Types::INT) || types.is(Types::WHOLE);
        if self.region.integers != Integers::Exact || !args.iter().all(is_exact) {
            return None;
        }
        let operands = [self.index(args[0])?, self.index(args[1])?];
        let op = match operator {
            BinaryOp::Arithmetic(operator, rules) => {
                return self.on_ints(operator, rules, operands).map(Outcome::Value);
            }
            BinaryOp::Order(order, _) => return Some(ordered(order, operands)),
            BinaryOp::Equal(_) => return Some(test(Test::Equal, &operands)),
            BinaryOp::Bitwise(Bitwise::And) => IntOp::And,
            BinaryOp::Bitwise(Bitwise::Or) => IntOp::Or,
            BinaryOp::Bitwise(Bitwise::Xor) => IntOp::Xor,
            BinaryOp::Bitwise(shift) => {
                let (op, operand) = match (
                    shift,
                    self.graph.bits(operands[1]).filter(|_| self.graph[operands[1]].kind == Kind::Int)?,
                ) {
                    (Bitwise::ShiftLeft, places @ 0..60) => (IntOp::Multiply, 1 << places),
                    (Bitwise::ShiftRight, places @ 1..64) => (IntOp::ShiftRight, places),
                    _ => return None,
                };
                let operand = self.graph.constant(Kind::Int, operand);
                return Some(Outcome::Value(self.int_op(op, [operands[0], operand])));
            }
        };
        Some(Outcome::Value(self.int_op(op, operands)))
    }

    fn on_floats(&mut self, operator: Arithmetic, rules: Numbers, args: [Operand; 2]) -> Option<Id> {
        let operands = self.floats(&args, rules)?;
        let op = match operator {
            Arithmetic::Add => FloatOp::Add,
            Arithmetic::Subtract => FloatOp::Subtract,
            Arithmetic::Multiply => FloatOp::Multiply,
            Arithmetic::Divide => FloatOp::Divide,
            Arithmetic::Remainder if rules == Numbers::Wrap64 => return None,
            Arithmetic::Remainder => FloatOp::Remainder,
        };
        let minds_zero = rules == Numbers::Wrap64 || rules.are_exact() && args[1].1.is(Types::INT);
        if minds_zero && matches!(op, FloatOp::Divide | FloatOp::Remainder) {
            let zero = self.graph.constant(Kind::Float, 0);
            self.add(Op::Check(Test::Equal, false), Kind::None, &[operands[1], zero]);
        }
        Some(self.float_op(op, &operands))
    }

    fn unary(&mut self, operator: UnaryOp, operand: Operand, has_own_integers: bool) -> Option<Outcome> {
        Some(match operator {
            UnaryOp::Negate(_) if has_own_integers && operand.1.is(Types::INT) => {
                let operands = [self.graph.constant(Kind::Int, 0), self.int(operand)?];
                Outcome::Value(self.int_op(IntOp::Subtract, operands))
            }
            UnaryOp::Negate(Numbers::Wrap32) => return None,
            UnaryOp::Negate(_) => {
                let float = self.float(operand)?;
                Outcome::Value(self.float_op(FloatOp::Negate, &[float]))
            }
            UnaryOp::Complement => {
                let operands = [self.truncated(operand)?, self.graph.constant(Kind::Int, u64::MAX)];
                Outcome::Value(self.widened(Op::Bits(Bitwise::Xor), &operands))
            }
            UnaryOp::Not => Outcome::Test(Test::Truth, [operand.0][..].into(), true),
            UnaryOp::NonZero | UnaryOp::Boolean if operand.1.is(Types::BOOLEAN) => {
                self.add(Op::Check(Test::IsBoolean, true), Kind::None, &[operand.0]);
                test(Test::Truth, &[operand.0])
            }
            UnaryOp::NonZero => {
                let number = self.int(operand).or_else(|| self.float(operand))?;
                Outcome::Test(Test::Equal, [number, self.graph.constant(self.graph[number].kind, 0)].into(), true)
            }
            UnaryOp::Boolean => return None,
        })
    }

    fn equality(&mut self, action: &Action, kind: Equality, args: &[Operand]) -> Option<Outcome> {
        if let Some(ints) = self.ints(args, true) {
            return Some(test(Test::Equal, &ints));
        }
        for (int, float) in [(args[0], args[1]), (args[1], args[0])] {
            if int.1.is(Types::INT) && float.1.is(Types::FLOAT) {
                return self.int(int).and(self.float(float)).map(|_| Outcome::Known(false));
            }
        }
        if kind != Equality::Identical && args.iter().all(|(_, types)| types.is(Types::FLOAT)) {
            let [left, right] = [self.float(args[0])?, self.float(args[1])?];
            if kind == Equality::Reflexive {
                // If one is no NaN, it does not matter whether a NaN equals itself.
                self.add(Op::Check(Test::Equal, true), Kind::None, &[right, right]);
            }
            return Some(test(Test::Equal, &[left, right]));
        }
        if kind == Equality::Numeric {
            return None;
        }
        let is_by_bits = action.args.iter().filter_map(|arg| arg.constant()).any(Value::is_equal_by_bits);
        Some(test(if is_by_bits { Test::Equal } else { Test::Equivalent }, &[args[0].0, args[1].0]))
    }

    /// The one result that the site's test has had.
    fn only_result(&self, action: &Action) -> Option<bool> {
        let (Sink::Jump(when, _), Observed { count, jumps, .. }) = (action.sink, self.seen()) else { return None };
        (jumps == 0 || jumps == count).then_some((jumps > 0) == when)
    }

    fn arithmetic(&mut self, primitive: Primitive, args: &[Operand], has_own_integers: bool) -> Option<Id> {
        use Primitive as P;
        let (first, types) = args[0];
        if types.is(Types::INT) {
            return self.arithmetic_on_ints(primitive, args, has_own_integers);
        }
        let operands: SmallVec<[Id; 2]> = args.iter().map(|&operand| self.float(operand)).collect::<Option<_>>()?;
        let op = match primitive {
            P::Sqrt => FloatOp::Sqrt,
            P::Floor => FloatOp::Floor,
            P::Ceil => FloatOp::Ceil,
            P::Abs | P::Magnitude => FloatOp::Abs,
            P::Sin => FloatOp::Sin,
            P::Cos => FloatOp::Cos,
            P::Exp => FloatOp::Exp,
            P::Log => FloatOp::Log,
            P::Pow => FloatOp::Pow,
            P::Min => FloatOp::Min,
            P::Max => FloatOp::Max,
            P::Lesser => FloatOp::Lesser,
            P::Greater => FloatOp::Greater,
            P::Round => FloatOp::Round,
            P::RoundEven => FloatOp::RoundEven,
            P::Truncate => FloatOp::Truncate,
            P::Tan => FloatOp::Tan,
            P::Asin => FloatOp::Asin,
            P::Acos => FloatOp::Acos,
            P::Atan => FloatOp::Atan,
            P::Atan2 => FloatOp::Atan2,
            P::ToFloat => return Some(first),
            P::Whole => return Some(self.whole_part(operands[0])).map(|whole| self.boxed(whole)),
            P::ToInt | P::ToExact => {
                let whole = if primitive == P::ToInt { self.whole_part(operands[0]) } else { operands[0] };
                let size = self.add(Op::Float(FloatOp::Abs), Kind::Float, &[whole]);
                let limit = self.graph.constant(Kind::Float, (EXACT_RANGE.end as f64).to_bits());
                self.add(Op::Check(Test::Less, true), Kind::None, &[size, limit]);
                let int = self.add(Op::ToInt, Kind::Int, &[whole]);
                return Some(self.boxed(int));
            }
            _ => return None,
        };
        Some(self.float_op(op, &operands))
    }

    /// A double without its fraction, and never -0.
    fn whole_part(&mut self, number: Id) -> Id {
        let operands =
            [self.add(Op::Float(FloatOp::Truncate), Kind::Float, &[number]), self.graph.constant(Kind::Float, 0)];
        self.add_float(Op::Float(FloatOp::Add), &operands, self.seen().result)
    }

    fn arithmetic_on_ints(&mut self, primitive: Primitive, args: &[Operand], has_own_integers: bool) -> Option<Id> {
        use Primitive as P;
        let first = self.int(args[0])?;
        let op = match primitive {
            P::Quotient if has_own_integers => IntOp::Quotient,
            P::Remainder if has_own_integers => IntOp::Remainder,
            P::Modulo if has_own_integers => IntOp::Modulo,
            P::BitAnd => IntOp::And,
            P::BitOr => IntOp::Or,
            P::BitXor => IntOp::Xor,
            P::Lesser => IntOp::Min,
            P::Greater => IntOp::Max,
            P::ToInt | P::ToExact => return Some(args[0].0),
            P::ToFloat => return Some(self.add(Op::ToFloat, Kind::Float, &[first])).map(|float| self.boxed(float)),
            P::Magnitude if self.region.integers != Integers::Wrap32 && args[0].1.is(Types::SMALL_INT) => {
                // The least integer has no opposite, so this must not wrap.
                let (zero, least) =
                    (self.graph.constant(Kind::Int, 0), self.graph.constant(Kind::Int, (-1i64 << 48) as u64));
                self.add(Op::Check(Test::Less, true), Kind::None, &[least, first]);
                let opposite = self.add(Op::Int(IntOp::Subtract), Kind::Int, &[zero, first]);
                return Some(self.int_op(IntOp::Max, [first, opposite]));
            }
            P::Shift if has_own_integers => {
                let (op, operand) = match self.constant_int(args[1].0)? {
                    places @ 0..60 => (IntOp::Multiply, 1 << places),
                    places @ -63..0 => (IntOp::ShiftRight, places.unsigned_abs()),
                    _ => return None,
                };
                let operand = self.graph.constant(Kind::Int, operand);
                return Some(self.int_op(op, [first, operand]));
            }
            _ => return None,
        };
        let second = self.int(args[1])?;
        Some(self.int_op(op, [first, second]))
    }

    fn primitive(&mut self, primitive: Primitive, args: &[Operand]) -> Option<Id> {
        use Primitive as P;
        let (first, types) = args[0];
        match primitive {
            P::NotText => {
                self.add(Op::Check(Test::IsText, false), Kind::None, &[first]);
                Some(first)
            }
            P::Bound | P::Step => {
                let number = self.float(args[0])?;
                let [whole, size] =
                    [FloatOp::Truncate, FloatOp::Abs].map(|op| self.add(Op::Float(op), Kind::Float, &[number]));
                let [zero, most] = [0.0, LARGEST_BOUND].map(|it: f64| self.graph.constant(Kind::Float, it.to_bits()));
                self.add(Op::Check(Test::Equal, true), Kind::None, &[whole, number]);
                self.add(Op::Check(Test::LessOrEqual, true), Kind::None, &[size, most]);
                if primitive == P::Step {
                    self.add(Op::Check(Test::Equal, false), Kind::None, &[number, zero]);
                }
                Some(first)
            }
            P::Length if types.is(Types::TEXT) => Some(self.widened(Op::TextLength, &[first])),
            P::Length | P::ArrayLength => types.is(Types::LIST).then(|| self.widened(Op::Length, &[first])),
            P::CodePoint => Some(self.widened(Op::CodePoint, &[first])),
            P::VectorLength => self.length(args[0]).map(|length| self.boxed(length)),
            P::Element | P::SetElement => args[1].1.is(Types::FLOAT).then(|| self.element(args))?,
            P::VectorRef | P::VectorSet => args[1].1.is(Types::INT).then(|| self.element(args))?,
            P::Car => Some(self.read(Place::First, &[first], self.seen().result)),
            P::Cdr => Some(self.read(Place::Rest, &[first], self.seen().result)),
            P::SetCar => Some(self.write(Place::First, &[first], args[1])),
            P::SetCdr => Some(self.write(Place::Rest, &[first], args[1])),
            _ => None,
        }
    }

    fn method(&mut self, primitive: Primitive, args: &[Operand], slot: Offset) -> Option<Outcome> {
        let (receiver, types) = args[0];
        let result = match primitive {
            Primitive::Push if types.is(Types::LIST) => {
                self.add(Op::Push, Kind::None, &[receiver, args[1].0]);
                self.constant(Value::NIL)
            }
            Primitive::Pop if types.is(Types::LIST) => self.add(Op::Pop, Kind::Any, &[receiver]),
            Primitive::Has if types.is(Types::MAP) => self.add(Op::Has, Kind::Any, &[receiver, args[1].0]),
            _ => return None,
        };
        self.set(&Variable::Slot(slot), result)?;
        Some(Outcome::Known(true))
    }

    fn length(&mut self, (list, types): Operand) -> Option<Id> {
        types.is(Types::LIST).then(|| self.add(Op::Length, Kind::Int, &[list]))
    }

    fn index(&mut self, index: Operand) -> Option<Id> {
        self.int(index).or_else(|| {
            let float = self.float(index)?;
            Some(self.add(Op::ToInt, Kind::Int, &[float]))
        })
    }

    /// Reads an element of a list, or writes a third operand to it.
    fn element(&mut self, args: &[Operand]) -> Option<Id> {
        let operands = [args[0].1.is(Types::LIST).then_some(args[0].0)?, self.index(args[1])?];
        Some(match args.get(2) {
            Some(&value) => self.write(Place::Element(0), &operands, value),
            None => self.read(Place::Element(0), &operands, self.seen().result),
        })
    }

    fn field(&self) -> Option<Place> {
        let (shape, offset) = self.seen().shape.filter(|_| !self.seen().is_polymorphic)?;
        Some(Place::Field(shape, offset?))
    }

    fn write(&mut self, place: Place, holder: &[Id], (value, types): Operand) -> Id {
        // What is overwritten is most likely of the type that is written. If it is no object, the rows of a table stay
        // where they are, however its lists may be shared.
        let spares_objects = place == Place::Element(0) && !types.meets(Types::OBJECT) && self.seen().strikes == 0;
        let operands: SmallVec<[Id; 3]> = holder.iter().copied().chain([value]).collect();
        self.add(Op::Write(place, Form::Any, spares_objects), Kind::None, &operands);
        value
    }
}
