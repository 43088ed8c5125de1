//! Picks the step for an action, and fills in its words.

use crate::heap::{Closure, Code, Map, Text, Value};
use crate::library::{Builtin, Control, Primitive};
use crate::load::{Action, Arg, Args, Operation, Sink, Window};
use crate::tree::{Arithmetic, BinaryOp, Bitwise, Equality, Numbers, Order, UnaryOp};
use crate::vm::code::{Loaded, PACKED_SLOTS, Word};
use crate::vm::handlers::families::*;
use crate::vm::handlers::{Family, Place, Variant};
use crate::vm::layouts::*;
use crate::vm::stack::{Offset, SLOT};

/// An action's step, and its words but for the handler and the distance of a jump.
pub struct Selection {
    pub variant: &'static Variant,
    pub words: [Word; 2],
    /// How many of the words it takes.
    pub len: usize,
}

/// Picks the step for an action of `root`'s code. `last` is the slot that the registers mirror.
pub fn select(action: &Action, root: &Code, last: Option<Offset>) -> Selection {
    let mut draft = Draft { action, args: action.args.clone(), words: [Word::new(std::ptr::null()); 2] };
    let is_call = action.operation.is_call();
    if let (false, Sink::Slot(slot) | Sink::Opposite(slot)) = (is_call, action.sink) {
        Destination { slot }.write(&mut draft.words);
    }
    if is_call {
        // The slow path returns to a call too.
        draft.window(Window { base: 0, count: 0 });
    }
    let family = draft.family(root).unwrap_or_default();
    let suits =
        |variant: &&Variant| variant.places.iter().enumerate().all(|(at, it)| suits(*it, draft.args.get(at), last));
    let variant = family.iter().find(suits).unwrap_or(&SLOW[0]);

    let [first, second] = &mut draft.words;
    for (place, arg) in variant.places.iter().zip(&draft.args) {
        match (place, *arg) {
            (Place::A | Place::TA, Arg::Slot(slot)) => first.a = slot,
            (Place::B | Place::TB, Arg::Slot(slot)) => first.b = slot,
            (Place::C | Place::TC, Arg::Slot(slot)) => first.c = slot,
            (Place::K, Arg::Const(value)) => first.k = value.to_bits(),
            (Place::W, Arg::Const(value)) => second.k = value.to_bits(),
            _ => {}
        }
    }
    Selection { variant, words: draft.words, len: if is_call { 2 } else { variant.words as usize } }
}

fn suits(place: Place, arg: Option<&Arg>, last: Option<Offset>) -> bool {
    match (place, arg) {
        (Place::None, _) | (Place::A | Place::B | Place::C, Some(Arg::Slot(_))) => true,
        (Place::K | Place::W, Some(Arg::Const(_))) => true,
        (Place::TA | Place::TB | Place::TC, Some(Arg::Slot(slot))) => Some(*slot) == last,
        _ => false,
    }
}

struct Draft<'a> {
    action: &'a Action,
    /// The operands in the order in which the family takes them.
    args: Args,
    words: [Word; 2],
}

impl Draft<'_> {
    /// The steps that can do the action's common case, if any can. Fills in what they need besides their operands.
    fn family(&mut self, root: &Code) -> Option<Family> {
        let words = &mut self.words;
        let constant = |index: usize| self.args.get(index).and_then(|arg| arg.constant());
        let is_text = |index: usize| constant(index).and_then(Value::to::<Text>).is_some();
        let is_map = constant(0).and_then(Value::to::<Map>).is_some();
        Some(match self.action.operation {
            Operation::Move => MOVE,
            Operation::Truth => self.test(&TRUTH),
            Operation::Unary(operator) => self.unary(operator)?,
            Operation::Binary(BinaryOp::Arithmetic(Arithmetic::Add, Numbers::Joining | Numbers::Coercing))
                if is_text(0) || is_text(1) =>
            {
                JOIN
            }
            Operation::Binary(BinaryOp::Arithmetic(operator, rules)) => arithmetic(operator, rules)?,
            Operation::Binary(BinaryOp::Bitwise(operator)) => bitwise(operator),
            Operation::Binary(BinaryOp::Order(order, rules)) => self.order(order, rules, is_text(0) || is_text(1))?,
            Operation::Binary(BinaryOp::Equal(kind)) => self.equality(kind),
            Operation::Intrinsic(builtin) => {
                let primitive = builtin.primitive(self.args.len())?;
                if primitive.takes_field_index() {
                    let index = u32::try_from(constant(2)?.as_small_int()?).ok().filter(|index| *index > 0)?;
                    RecordField { index }.write(words);
                    self.args.remove(2);
                }
                self.primitive(primitive)
            }
            Operation::GetCapture(index) => {
                CaptureIndex { index }.write(words);
                CAPTURE
            }
            Operation::CaptureOf(index) => {
                CaptureIndex { index }.write(words);
                CAPTURE_OF
            }
            Operation::NewBox => NEW_BOX,
            Operation::GetBox => UNBOX,
            Operation::SetBox => SET_BOX,
            Operation::GetGlobal(ref global) => {
                GlobalPlace { place: global.place() }.write(words);
                if global.get().is_some() { GLOBAL } else { LATE_GLOBAL }
            }
            Operation::SetGlobal(ref global, write) if !write.once => {
                GlobalPlace { place: global.place() }.write(words);
                if global.get().is_some() { SET_GLOBAL } else { SET_LATE_GLOBAL }
            }

            Operation::Closure(code) => {
                ClosureCode { routine: code.routine() }.write(words);
                self.maker(NEW_CLOSURE)?
            }
            Operation::New(_) => self.maker(NEW_INSTANCE)?,
            Operation::List => self.maker(NEW_LIST)?,
            Operation::Tuple => self.maker(NEW_TUPLE)?,
            Operation::Part(index, count) => {
                PartOf { place: u32::from(count) << 16 | u32::from(index) }.write(words);
                PART
            }
            Operation::Lacks(_) => LACKS,
            Operation::IsInstance => IS_INSTANCE,
            Operation::PrintsNothing => PRINTS_NOTHING,
            Operation::GetField(_) => FIELD,
            Operation::SetField(_) => SET_FIELD,
            Operation::Guard(..) => GUARD,
            Operation::GuardCode(code) => {
                ClosureCode { routine: code.routine() }.write(words);
                GUARD_CODE
            }
            Operation::GetIndex if is_text(1) => NAMED,
            Operation::GetIndex if is_map => ENTRY,
            Operation::GetIndex if is_text(0) => CHARACTER,
            Operation::GetIndex => match constant(1).map(Value::float_or_nan).filter(|it| *it == f64::from(*it as u32))
            {
                Some(index) => {
                    ConstantIndex { index: index as u32 }.write(words);
                    INDEX_AT
                }
                None => INDEX,
            },
            Operation::SetIndex if is_text(1) => SET_NAMED,
            Operation::SetIndex if is_map => SET_ENTRY,
            Operation::SetIndex => SET_INDEX,
            Operation::Method(method, slot) => {
                let second_argument = if let Some(&Arg::Slot(third)) = self.args.get(2) { third } else { 0 };
                MethodSlots { result: slot, second_argument }.write(words);
                self.primitive(method.primitive(self.args.len())?)
            }
            Operation::Iterate => ITERATE,
            Operation::Next(slot) => {
                let Arg::Slot(cursor) = self.args[1] else { return None };
                Turn { cursor, variable: slot }.write(words);
                if matches!(self.action.sink, Sink::Jump(true, _)) { NEXT_AND_REPEAT } else { NEXT_OR_LEAVE }
            }

            Operation::Native(builtin, Window { base, count }) => {
                builtin.check_arity(count as usize).ok()?;
                NativeCall { first: base, count, native: builtin.native() }.write(words);
                CALL_NATIVE
            }
            Operation::Call(window) if is_switch(constant(0).and_then(Value::as_builtin), Control::Yield, window) => {
                self.window(window);
                YIELD
            }
            Operation::Call(window) | Operation::CallMethod(window) => {
                if self.call(window) {
                    CALL_KNOWN
                } else {
                    CALL
                }
            }
            Operation::TailCall(window) => {
                let own_base = -SLOT * (1 + root.params as Offset);
                let is_known = self.call(window);
                OwnBase { slot: own_base }.write(&mut self.words);
                if is_known && window.base == own_base { TAIL_CALL_KNOWN } else { TAIL_CALL }
            }
            Operation::Invoke(name, window) => {
                self.window(window);
                let method = self.action.state.as_ref().and_then(|_| Builtin::find("fiber", name.as_str()));
                if is_switch(method, Control::Resume, window) { RESUME } else { INVOKE }
            }
            Operation::InvokeSuper(_, window) => {
                let Arg::Slot(class) = self.args[1] else { return None };
                Superclass { slot: class }.write(words);
                self.window(window);
                INVOKE_SUPER
            }
            Operation::Return => RETURN,
            Operation::Jump if self.args.is_empty() => JUMP,
            Operation::Jump => REJOIN,
            Operation::Loop => LOOP,
            Operation::Preempt => PREEMPT,
            Operation::Step(count) => {
                Charged { steps: count }.write(words);
                CHARGE
            }
            Operation::Refund(steps) => {
                Charged { steps }.write(words);
                REFUND
            }
            Operation::Count(instructions, is_call) => {
                Counts { top: self.action.top, instructions, calls: is_call.into() }.write(words);
                COUNT
            }
            _ => return None,
        })
    }

    fn test(&self, test: &Test) -> Family {
        match self.action.sink {
            Sink::Jump(when, _) => test.branches[usize::from(when)],
            sink => test.values[usize::from(!matches!(sink, Sink::Opposite(_)))],
        }
    }

    fn primitive(&self, primitive: Primitive) -> Family {
        match primitive {
            Primitive::Sqrt => SQRT,
            Primitive::Floor => FLOOR,
            Primitive::Ceil => CEIL,
            Primitive::Abs => ABS,
            Primitive::Sin => SIN,
            Primitive::Cos => COS,
            Primitive::Exp => EXP,
            Primitive::Log => LOG,
            Primitive::Pow => POW,
            Primitive::Min => MIN,
            Primitive::Max => MAX,
            Primitive::Round => ROUND,
            Primitive::RoundEven => ROUND_EVEN,
            Primitive::Truncate => TRUNCATE,
            Primitive::Whole => WHOLE,
            Primitive::Tan => TAN,
            Primitive::Asin => ASIN,
            Primitive::Acos => ACOS,
            Primitive::Atan => ATAN,
            Primitive::Atan2 => ATAN2,
            Primitive::BitAnd => INT_AND,
            Primitive::BitOr => INT_OR,
            Primitive::BitXor => INT_XOR,
            Primitive::Shift => INT_SHIFT,
            Primitive::ToFloat => TO_FLOAT,
            Primitive::ToInt => TO_INT,
            Primitive::ToExact => TO_EXACT,
            Primitive::Magnitude => MAGNITUDE,
            Primitive::Lesser => LESSER,
            Primitive::Greater => GREATER,
            Primitive::Random => RANDOM,
            Primitive::Both => self.test(&BOTH),
            Primitive::Either => self.test(&EITHER),
            Primitive::Quotient => INT_DIVIDE,
            Primitive::Remainder | Primitive::Modulo => INT_REMAINDER,
            Primitive::Bound => BOUND,
            Primitive::Step => STEP,
            Primitive::IsList => self.test(&IS_LIST),
            Primitive::NotText => NOT_TEXT,
            Primitive::Length => LENGTH,
            Primitive::CodePoint => CODE_POINT,
            Primitive::ArrayLength => ARRAY_LENGTH,
            Primitive::Element => ELEMENT,
            Primitive::SetElement => SET_ELEMENT,
            Primitive::Property => NAMED,
            Primitive::SetProperty => SET_NAMED,
            Primitive::Cons => CONS,
            Primitive::Car => CAR,
            Primitive::Cdr => CDR,
            Primitive::SetCar => SET_CAR,
            Primitive::SetCdr => SET_CDR,
            Primitive::VectorLength => VECTOR_LENGTH,
            Primitive::VectorRef => VECTOR_REF,
            Primitive::VectorSet => VECTOR_SET,
            Primitive::StringRef => STRING_REF,
            Primitive::StringLength => STRING_LENGTH,
            Primitive::CharCode => CHAR_CODE,
            Primitive::ByteRef => BYTE_REF,
            Primitive::ByteSet => BYTE_SET,
            Primitive::IsInteger => self.test(&IS_INTEGER),
            Primitive::IsChar => self.test(&IS_CHAR),
            Primitive::IsString => self.test(&IS_STRING),
            Primitive::IsPair => self.test(&IS_PAIR),
            Primitive::IsSymbol => self.test(&IS_SYMBOL),
            Primitive::IsNumber => self.test(&IS_NUMBER),
            Primitive::IsRecord => self.test(&IS_RECORD),
            Primitive::RecordRef => RECORD_REF,
            Primitive::RecordSet => RECORD_SET,
            Primitive::Push => PUSH,
            Primitive::Pop => POP,
            Primitive::Has => HAS,
            Primitive::Remove => REMOVE,
            Primitive::Slice => SLICE,
        }
    }

    fn unary(&self, operator: UnaryOp) -> Option<Family> {
        Some(match operator {
            UnaryOp::Negate(Numbers::Float | Numbers::Joining | Numbers::Coercing) => NEGATE,
            UnaryOp::Negate(Numbers::Wrap64 | Numbers::Exact | Numbers::Rational) => INT_NEGATE,
            UnaryOp::Negate(Numbers::Wrap32) => NEGATE_32,
            UnaryOp::Complement => COMPLEMENT,
            UnaryOp::NonZero => self.test(&NON_ZERO),
            UnaryOp::Boolean => self.test(&BOOLEAN),
            UnaryOp::Not => return None,
        })
    }

    fn order(&mut self, order: Order, rules: Numbers, has_text: bool) -> Option<Family> {
        let [less, less_or_equal] = match rules {
            Numbers::Coercing if has_text => [&TEXT_LESS, &TEXT_LESS_OR_EQUAL],
            Numbers::Float | Numbers::Joining | Numbers::Coercing => [&LESS, &LESS_OR_EQUAL],
            Numbers::Wrap64 | Numbers::Exact | Numbers::Rational if order == Order::Level => {
                self.constant_last();
                return Some(self.test(&INT_LEVEL));
            }
            Numbers::Wrap64 | Numbers::Exact | Numbers::Rational => [&INT_LESS, &INT_LESS_OR_EQUAL],
            Numbers::Wrap32 => [&LESS_32, &LESS_OR_EQUAL_32],
        };
        if matches!(order, Order::Greater | Order::GreaterOrEqual) {
            self.args.swap(0, 1);
        }
        match order {
            Order::Less | Order::Greater => Some(self.test(less)),
            Order::LessOrEqual | Order::GreaterOrEqual => Some(self.test(less_or_equal)),
            Order::Level => None,
        }
    }

    fn equality(&mut self, kind: Equality) -> Family {
        self.constant_last();
        self.test(match self.args[1].constant() {
            _ if kind == Equality::Numeric => &EQUIVALENT,
            Some(value) if value.is_equal_by_bits() => &SAME,
            Some(value) if value.float_or_nan() == 0.0 && kind != Equality::Identical => &IS_ZERO,
            _ => &EQUAL,
        })
    }

    /// For an operator that does not mind the order of its operands.
    fn constant_last(&mut self) {
        if self.args[0].constant().is_some() {
            self.args.swap(0, 1);
        }
    }

    /// The step that makes something from so many slots.
    fn maker(&mut self, makers: Family) -> Option<Family> {
        let mut slots = [0; PACKED_SLOTS];
        for (index, arg) in self.args.iter().enumerate() {
            let Arg::Slot(slot) = arg else { return None };
            *slots.get_mut(index)? = *slot;
        }
        self.words[1] = Word::packed(slots);
        makers.get(self.args.len()..=self.args.len())
    }

    fn window(&mut self, Window { base, count }: Window) {
        let result = if let Sink::Slot(slot) = self.action.sink { slot } else { base };
        let frame = base + SLOT * (1 + count as Offset);
        CallSite { base, frame, result, signature: Closure::signature(count) }.write(&mut self.words);
    }

    /// Fills in a call, and tells whether its callee is known to fit.
    fn call(&mut self, window: Window) -> bool {
        self.window(window);
        let has_receiver = matches!(self.action.operation, Operation::CallMethod(_));
        let fits = |code: &Code| code.takes_exactly(window.count) && code.function().method == has_receiver;
        let known = self.args[0].constant().and_then(Value::to::<Closure>);
        let Some(closure) = known.filter(|closure| fits(Code::of(*closure))) else {
            return false;
        };
        let entry = (!matches!(self.action.operation, Operation::TailCall(_))).then(|| Code::of(closure).entry());
        Callee { closure: closure.into(), entry }.write(&mut self.words);
        true
    }
}

/// Whether a call is of the built-in that makes this switch, with as many arguments as that takes.
fn is_switch(callee: Option<Builtin>, control: Control, window: Window) -> bool {
    window.count <= 1 && callee.and_then(Builtin::control) == Some(control)
}

fn arithmetic(operator: Arithmetic, rules: Numbers) -> Option<Family> {
    let [add, subtract, multiply, divide, remainder] = match rules {
        Numbers::Float | Numbers::Joining | Numbers::Coercing => [ADD, SUBTRACT, MULTIPLY, DIVIDE, REMAINDER].map(Some),
        Numbers::Wrap64 => [INT_ADD, INT_SUBTRACT, INT_MULTIPLY, INT_DIVIDE, INT_REMAINDER].map(Some),
        Numbers::Exact | Numbers::Rational => [INT_ADD, INT_SUBTRACT, INT_MULTIPLY, DIVIDE, INT_REMAINDER].map(Some),
        Numbers::Wrap32 => [Some(ADD_32), Some(SUBTRACT_32), Some(MULTIPLY_32), Some(DIVIDE_32), None],
    };
    match operator {
        Arithmetic::Add => add,
        Arithmetic::Subtract => subtract,
        Arithmetic::Multiply => multiply,
        Arithmetic::Divide => divide,
        Arithmetic::Remainder => remainder,
    }
}

fn bitwise(operator: Bitwise) -> Family {
    match operator {
        Bitwise::And => BIT_AND,
        Bitwise::Or => BIT_OR,
        Bitwise::Xor => BIT_XOR,
        Bitwise::ShiftLeft => SHIFT_LEFT,
        Bitwise::ShiftRight => SHIFT_RIGHT,
        Bitwise::ShiftRightUnsigned => SHIFT_UNSIGNED,
    }
}
