//! The handlers for one action each, in families that do the same with their operands in different places.

use std::any::TypeId;

use super::{Step, alone};
use crate::vm::choice::Variant;

impl Variant {
    pub(super) const fn of<S: Step>() -> Self {
        Self {
            handler: alone::<S>(),
            id: TypeId::of::<S>(),
            name: S::NAME,
            count: S::COUNT,
            fallbacks: S::FALLBACKS,
            places: S::PLACES,
            words: S::WORDS,
        }
    }
}

/// Steps that do the same. The first whose places suit the operands is the best.
pub type Family = &'static [Variant];

/// The families of one test.
pub struct Test {
    /// Those that jump, for a result of `false` and of `true`.
    pub branches: [Family; 2],
    /// Those that store the opposite of the result, and the result.
    pub values: [Family; 2],
}

/// A family: `steps!(Kind<Operator>: places | places ...)`, or with the name of a common set of places.
macro_rules! steps {
    ($kind:ident<$op:ty>: unary) => { steps!($kind<$op>: TB | B | K) };
    ($kind:ident<$op:ty>: binary) => { steps!($kind<$op>: TB K | K TC | TB C | B TC | B K | K C | B C) };
    ($kind:ident<$op:ty>: plain) => { steps!($kind<$op>: B K | K C | B C) };
    ($kind:ident<$op:ty>: ternary) => {
        steps!($kind<$op>: K TB C | K B TC | A TB K | A K TC | TA B K | TA K C | TA B C | A TB C | A B TC
            | K B C | A B K | A K C | A B C)
    };
    ($kind:ident<$op:ty>: $($($place:ident)*)|+) => { &[$(Variant::of::<$kind<$op $(, $place)*>>()),+] };
    ($($step:ty),+) => { &[$(Variant::of::<$step>()),+] };
}

/// The families of a test: the places for those that jump, and then for those that store, if any do.
macro_rules! test {
    ($op:ty: $jumping:ident) => {
        Test { branches: [steps!(Unless<$op>: $jumping), steps!(If<$op>: $jumping)], values: [&[], &[]] }
    };
    ($op:ty: $($jumping:ident)+ $(| $($more:ident)+)*, $($storing:tt)+) => {
        Test {
            branches: [
                steps!(Unless<$op>: $($jumping)+ $(| $($more)+)*),
                steps!(If<$op>: $($jumping)+ $(| $($more)+)*),
            ],
            values: [steps!(IsNot<$op>: $($storing)+), steps!(Is<$op>: $($storing)+)],
        }
    };
}

/// The steps that make a product, by the number of its parts.
macro_rules! makers {
    ($product:ty) => { makers!($product: 0 1 2 3 4 5 6 7 8) };
    ($product:ty: $($count:literal)+) => { steps!($(Get<Make<$product, $count>>),+) };
}

/// Declares the families and the tests, and lists them all.
macro_rules! catalogue {
    (families { $($family:ident = $steps:expr;)* } tests { $($test:ident = $tests:expr;)* }) => {
        $(pub static $family: Family = $steps;)*
        $(pub static $test: Test = $tests;)*

        pub(in crate::vm::handlers) fn all() -> impl Iterator<Item = &'static Variant> {
            let tests = [$(&$test),*].into_iter().flat_map(|test| test.branches.into_iter().chain(test.values));
            [$($family),*].into_iter().chain(tests).flatten()
        }
    };
}

/// Every family, under the name of its operator.
pub mod families {
    pub use super::Test;
    use super::{Family, Variant};
    use crate::vm::handlers::prelude::*;

    catalogue! {
        families {
            SLOW = steps!(Slow);
            MOVE = steps!(Get<Move>: unary);
            CAPTURE = steps!(Get<Capture>);
            CAPTURE_OF = steps!(Get<CaptureOf>: B);
            NEW_BOX = steps!(Get<NewBox>: B | K);
            UNBOX = steps!(Get<Unbox>: unary);
            SET_BOX = steps!(Set<SetBox>: binary);
            GLOBAL = steps!(Get<Global>);
            LATE_GLOBAL = steps!(Get<LateGlobal>);
            SET_LATE_GLOBAL = steps!(Set<SetLateGlobal>: TB | B | W);
            SET_GLOBAL = steps!(Set<SetGlobal>: TB | B | W);
            LOOP = steps!(Loop);
            CHARGE = steps!(Set<Charge>);
            REFUND = steps!(Set<Refund>);
            COUNT = steps!(Set<Count>);

            ADD = steps!(Get<Add>: binary);
            SUBTRACT = steps!(Get<Subtract>: binary);
            MULTIPLY = steps!(Get<Multiply>: binary);
            DIVIDE = steps!(Get<Divide>: binary);
            REMAINDER = steps!(Get<Remainder>: binary);
            JOIN = steps!(Get<Join>: B K | K C);
            NEGATE = steps!(Get<Negate>: unary);
            SQRT = steps!(Get<Sqrt>: unary);
            ABS = steps!(Get<Abs>: unary);
            FLOOR = steps!(Get<Floor>: unary);
            CEIL = steps!(Get<Ceil>: unary);
            SIN = steps!(Get<Sin>: unary);
            COS = steps!(Get<Cos>: unary);
            EXP = steps!(Get<Exp>: unary);
            LOG = steps!(Get<Log>: unary);
            POW = steps!(Get<Pow>: plain);
            MIN = steps!(Get<Min>: binary);
            MAX = steps!(Get<Max>: binary);
            ROUND = steps!(Get<Round>: B);
            ROUND_EVEN = steps!(Get<RoundEven>: B);
            TRUNCATE = steps!(Get<Truncate>: B);
            WHOLE = steps!(Get<Whole>: B);
            TAN = steps!(Get<Tan>: B);
            ASIN = steps!(Get<Asin>: B);
            ACOS = steps!(Get<Acos>: B);
            ATAN = steps!(Get<Atan>: B);
            ATAN2 = steps!(Get<Atan2>: plain);
            INT_AND = steps!(Get<IntAnd>: plain);
            INT_OR = steps!(Get<IntOr>: plain);
            INT_XOR = steps!(Get<IntXor>: plain);
            INT_SHIFT = steps!(Get<IntShift>: plain);
            TO_FLOAT = steps!(Get<ToFloat>: B);
            TO_INT = steps!(Get<ToInt>: B);
            TO_EXACT = steps!(Get<ToExact>: B);
            MAGNITUDE = steps!(Get<Magnitude>: B);
            LESSER = steps!(Get<Lesser>: plain);
            GREATER = steps!(Get<Greater>: plain);
            RANDOM = steps!(Get<Random>);
            BIT_AND = steps!(Get<BitAnd>: binary);
            BIT_OR = steps!(Get<BitOr>: binary);
            BIT_XOR = steps!(Get<BitXor>: binary);
            SHIFT_LEFT = steps!(Get<ShiftLeft>: binary);
            SHIFT_RIGHT = steps!(Get<ShiftRight>: binary);
            SHIFT_UNSIGNED = steps!(Get<ShiftUnsigned>: binary);
            COMPLEMENT = steps!(Get<Complement>: TB | B);
            INT_ADD = steps!(Get<IntAdd>: binary);
            INT_SUBTRACT = steps!(Get<IntSubtract>: binary);
            INT_MULTIPLY = steps!(Get<IntMultiply>: binary);
            INT_DIVIDE = steps!(Get<IntDivide>: binary);
            INT_REMAINDER = steps!(Get<IntRemainder>: binary);
            INT_NEGATE = steps!(Get<IntNegate>: TB | B);
            ADD_32 = steps!(Get<Add32>: binary);
            SUBTRACT_32 = steps!(Get<Subtract32>: binary);
            MULTIPLY_32 = steps!(Get<Multiply32>: binary);
            DIVIDE_32 = steps!(Get<Divide32>: binary);
            NEGATE_32 = steps!(Get<Negate32>: TB | B);

            INDEX = steps!(Get<Index>: binary);
            INDEX_AT = steps!(Get<IndexAt>: TB K | B K);
            CHARACTER = steps!(Get<Character>: K TC | K C);
            ENTRY = steps!(Get<Entry>: K C);
            NAMED = steps!(Get<Named>: TB K | B K);
            SET_NAMED = steps!(Set<SetNamed>: A K TC | A K C);
            SET_INDEX = steps!(Set<SetIndex>: ternary);
            SET_ENTRY = steps!(Set<SetEntry>: K B C);
            LENGTH = steps!(Get<Length>: unary);
            CODE_POINT = steps!(Get<CodePoint>: unary);
            PUSH = steps!(Unless<Push>: binary);
            POP = steps!(Unless<Pop>: unary);
            HAS = steps!(Unless<Has>: plain);
            REMOVE = steps!(Unless<Remove>: plain);
            SLICE = steps!(Unless<Slice>: K C | B C);
            ITERATE = steps!(Get<Iterate>: B | K);
            NEXT_OR_LEAVE = steps!(Unless<NextElement>: B C);
            NEXT_AND_REPEAT = steps!(If<NextElement>: B C);
            ELEMENT = steps!(Get<Element>: binary);
            SET_ELEMENT = steps!(Set<SetElement>: K B C | A B K | A K C | A B TC | A B C);
            ARRAY_LENGTH = steps!(Get<ArrayLength>: B | K);
            CONS = steps!(Get<Cons>: binary);
            CAR = steps!(Get<Car>: unary);
            CDR = steps!(Get<Cdr>: unary);
            SET_CAR = steps!(Set<SetCar>: plain);
            SET_CDR = steps!(Set<SetCdr>: plain);
            VECTOR_REF = steps!(Get<VectorRef>: binary);
            VECTOR_SET = steps!(Set<VectorSet>: K B C | A B K | A K C | A B TC | A B C);
            VECTOR_LENGTH = steps!(Get<VectorLength>: B | K);
            STRING_LENGTH = steps!(Get<StringLength>: B);
            CHAR_CODE = steps!(Get<CharCode>: TB | B);
            BYTE_REF = steps!(Get<ByteRef>: plain);
            BYTE_SET = steps!(Set<ByteSet>: A B C);
            STRING_REF = steps!(Get<StringRef>: plain);
            RECORD_REF = steps!(Get<RecordRef>: B K | B C);
            RECORD_SET = steps!(Set<RecordSet>: A K C | A B C);

            NOT_TEXT = steps!(Get<NotText>: TB | B);
            FIELD = steps!(Get<Field>: TB | B);
            SET_FIELD = steps!(Set<SetField>: TA W | A TB | TA B | A W | A B);
            GUARD = steps!(Unless<Guard>: TB | B);
            GUARD_CODE = steps!(Unless<GuardCode>: B);
            LACKS = steps!(Unless<Lacks>: B);
            IS_INSTANCE = steps!(Unless<IsInstance>: B);
            PRINTS_NOTHING = steps!(Unless<PrintsNothing>: plain);
            NEW_TUPLE = makers!(NewTuple: 0 1 2 3 4);
            PART = steps!(Get<Part>: B);
            BOUND = steps!(Get<Bound>: B);
            STEP = steps!(Get<Stride>: B);
            NEW_LIST = makers!(NewList);
            NEW_INSTANCE = makers!(NewInstance);
            NEW_CLOSURE = makers!(NewClosure);

            JUMP = steps!(If<Always>);
            REJOIN = steps!(Rejoin<B>);
            CALL = steps!(Call<TB>, Call<B>, CallOther<K>);
            CALL_KNOWN = steps!(CallKnown);
            CALL_NATIVE = steps!(CallNative);
            INVOKE = steps!(Invoke<TB>, Invoke<B>);
            RESUME = steps!(Resume<B>);
            YIELD = steps!(Yield);
            PREEMPT = steps!(Preempt);
            INVOKE_SUPER = steps!(InvokeSuper<B>);
            TAIL_CALL = steps!(TailCall<B>, TailCall<K>);
            TAIL_CALL_KNOWN = steps!(TailCallKnown);
            RETURN = steps!(Return<TB>, Return<B>, Return<K>);
        }
        tests {
            LESS = test!(Less: binary, plain);
            LESS_OR_EQUAL = test!(LessOrEqual: binary, plain);
            TEXT_LESS = test!(TextLess: B K | K C, B K | K C);
            TEXT_LESS_OR_EQUAL = test!(TextLessOrEqual: B K | K C, B K | K C);
            INT_LESS = test!(IntLess: binary, plain);
            INT_LESS_OR_EQUAL = test!(IntLessOrEqual: binary, plain);
            INT_LEVEL = test!(IntLevel: TB K | TB C | B TC | B K | B C, B K | B C);
            LESS_32 = test!(Less32: binary);
            LESS_OR_EQUAL_32 = test!(LessOrEqual32: binary);
            EQUAL = test!(Equal: TB K | TB C | B TC | B K | B C, B K | B C);
            EQUIVALENT = test!(Equivalent: B K | B C, B K | B C);
            IS_LIST = test!(IsList: B | K, B);
            SAME = test!(Same: TB K | B K, B K);
            IS_ZERO = test!(IsZero: TB | B, B);
            TRUTH = test!(Truth: TB | B, B);
            BOOLEAN = test!(Boolean: TB | B, B);
            NON_ZERO = test!(NonZero: TB | B, B);
            BOTH = test!(Both: B C, B C);
            EITHER = test!(Either: B C, B C);
            IS_PAIR = test!(IsPair: TB | B, B);
            IS_SYMBOL = test!(IsSymbol: B, B);
            IS_INTEGER = test!(IsInteger: B, B);
            IS_CHAR = test!(IsChar: B, B);
            IS_STRING = test!(IsString: B, B);
            IS_NUMBER = test!(IsNumber: B, B);
            IS_RECORD = test!(IsRecord: B K | B C, B K | B C);
        }
    }
}

/// The names of all fallbacks.
pub fn fallbacks() -> Vec<&'static str> {
    let mut names = super::calls::INVOKE_FALLBACKS.to_vec();
    families::all().for_each(|variant| (variant.fallbacks)(&mut names));
    names
}
