//! The kinds of expression, and what each means. Both engines answer to these comments.

use super::{BinaryOp, ExprId, FunctionId, GlobalId, LoopId, ModuleId, TextId, UnaryOp, VarId};
use crate::library::{Builtin, Overload};

/// A value that is known before the program runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Const {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Bool(bool),
    /// A double.
    Float(f64),
    /// A 64-bit integer, which is a different type from a double.
    Int(i64),
    /// A character.
    Char(char),
    /// An immutable string, which also serves as a symbol.
    Text(TextId),
    /// The end of a chain of pairs.
    Empty,
    /// The result of something that has none. Unlike `nil`, it counts as true.
    Unspecified,
    /// A built-in function.
    Builtin(Builtin),
}

/// One operation. Operands are evaluated from left to right, all before the operation itself can fail.
///
/// Only `nil` and `false` count as false. A language with another rule wraps its conditions in a [`UnaryOp`].
#[derive(Clone, Debug)]
pub enum Expr {
    /// A constant.
    Const(Const),
    /// Reads a variable of this function or of an enclosing one.
    Local(VarId),
    /// Assigns to a variable, and gives the value.
    SetLocal(VarId, ExprId),
    /// Makes a fresh variable that lasts until the end of the [`Expr::Block`] of which this is a direct child, and
    /// gives `nil`. The value may mention the variable only if it is itself an [`Expr::Function`].
    Let(VarId, ExprId),
    /// Makes a variable, as [`Expr::Let`] does, of each element of a tuple or a list; an error unless it has just so many.
    Unpack(Box<[VarId]>, ExprId),
    /// Evaluates all the values, then makes each variable afresh, so that closures keep the old one. Gives `nil`.
    /// The variables are this function's own. This is how a loop passes arguments to its next turn.
    Rebind(Box<[(VarId, ExprId)]>),
    /// Reads a global; an error if it is undefined.
    Global(GlobalId),
    /// Assigns to a global and gives the value; an error if it is undefined.
    SetGlobal(GlobalId, ExprId),
    /// Assigns to a global whether it is defined or not, and gives the value.
    DefineGlobal(GlobalId, ExprId),

    /// Applies an operator to one operand.
    Unary(UnaryOp, ExprId),
    /// Applies an operator to two operands.
    Binary(BinaryOp, ExprId, ExprId),
    /// The left operand if it is false, else the right.
    And(ExprId, ExprId),
    /// The left operand if it is true, else the right.
    Or(ExprId, ExprId),

    /// Evaluates each in turn, and gives the last value, or `nil` if there is none.
    Block(Box<[ExprId]>),
    /// Condition, consequent and alternative. A missing alternative gives `nil`.
    If(ExprId, ExprId, Option<ExprId>),
    /// Repeats `body` and then `step` while `condition` is true or missing. Gives `nil` when the condition fails.
    /// Only the body may break out of this loop or continue it.
    Loop { label: LoopId, condition: Option<ExprId>, body: ExprId, step: Option<ExprId> },
    /// Runs `body` with a fresh `variable` for each element of a list (whose length is read at every turn), each
    /// character of a string, or each key that a map had when the loop began; or of any other container, or of what an
    /// instance's [`Overload::Iterate`] gives. Gives `nil` at the end.
    ForIn { label: LoopId, variable: VarId, sequence: ExprId, body: ExprId },
    /// Leaves an enclosing loop of this function, which gives the value, or `nil` without one.
    Break(LoopId, Option<ExprId>),
    /// Goes on to the step, and then the next turn, of an enclosing loop of this function.
    Continue(LoopId),
    /// Leaves the function with a value.
    Return(ExprId),
    /// Throws a value.
    Throw(ExprId),
    /// Gives the value of `body`; or, if that throws or fails, the value of `handler`, with the thrown value or the
    /// error's message in `variable`. Limits, `exit` and output errors are not caught.
    Try { body: ExprId, variable: VarId, handler: ExprId },

    /// Makes a closure.
    Function(FunctionId),
    /// Calls a value. With `tail`, the call replaces the running function, as if returned; never so inside a `Try`.
    Call { callee: ExprId, args: Box<[ExprId]>, tail: bool },
    /// Like [`Expr::Call`], with the arguments given as one chain of pairs.
    Apply { callee: ExprId, args: ExprId, tail: bool },
    /// Calls a built-in function. A wrong number of arguments is a run-time error.
    CallBuiltin(Builtin, Box<[ExprId]>),

    /// Makes a class. It takes over its superclass's methods; a later method replaces an earlier one of its name.
    /// Calling it makes an instance, and gives the result of the method `init` if it has one, else the instance.
    Class { name: TextId, superclass: Option<ExprId>, methods: Box<[FunctionId]> },
    /// Reads a property: an instance's field or else its method, a class's static method, a module's global, or a
    /// built-in method. A method comes bound to its receiver, as a new object each time.
    GetField(ExprId, TextId),
    /// Sets a field of an instance, and gives the value.
    SetField(ExprId, TextId, ExprId),
    /// Calls a property. It is looked up after the arguments are evaluated.
    Invoke { receiver: ExprId, name: TextId, args: Box<[ExprId]> },
    /// Binds a method of `class` to `receiver`.
    GetSuper { receiver: ExprId, class: ExprId, name: TextId },
    /// Calls a method of `class` on `receiver`. `class` is evaluated last.
    InvokeSuper { receiver: ExprId, class: ExprId, name: TextId, args: Box<[ExprId]> },

    /// Makes a list.
    List(Box<[ExprId]>),
    /// Makes a tuple.
    Tuple(Box<[ExprId]>),
    /// Makes a map from keys and values in turn. `0` and `-0` are one key, kept as `0`; `nil` and NaN are errors.
    Map(Box<[ExprId]>),
    /// Reads an element of a list or a row, or a string's character, by a whole number in range; or a map's value, `nil` if the
    /// key is missing, as `nil` and NaN always are.
    GetIndex(ExprId, ExprId),
    /// Container, index and value: replaces a list's element or sets a map's value, and gives the value.
    SetIndex(ExprId, ExprId, ExprId),

    /// Runs a module's top-level code unless it has been started before, and gives the module; an error if that code
    /// has failed. A module is the same as that of an earlier program whose source has the same identity.
    Import(ModuleId),
}

impl Expr {
    /// Whether it makes variables that last until the end of its block.
    pub fn declares(&self) -> bool {
        matches!(self, Self::Let(..) | Self::Unpack(..))
    }

    /// The [`Overload`] that it calls if the class of its receiver has that.
    pub fn overload(&self) -> Option<Overload> {
        match *self {
            Self::Unary(operator, _) => operator.overload(),
            Self::Binary(operator, ..) => operator.overload(),
            Self::GetIndex(..) => Some(Overload::Get),
            Self::SetIndex(..) => Some(Overload::Set),
            _ => None,
        }
    }

    /// The functions that it makes closures of.
    #[inline]
    pub fn functions(&self) -> &[FunctionId] {
        match self {
            Self::Function(function) => std::slice::from_ref(function),
            Self::Class { methods, .. } => methods,
            _ => &[],
        }
    }

    /// Visits the operands in the order in which they appear. A function's body is not an operand.
    #[inline]
    pub fn for_each_child(&self, mut visit: impl FnMut(ExprId)) {
        let mut all = |ids: &[ExprId]| ids.iter().copied().for_each(&mut visit);
        match self {
            Self::Const(_) | Self::Local(_) | Self::Global(_) => {}
            Self::Continue(_) | Self::Function(_) | Self::Import(_) => {}
            Self::SetLocal(_, a) | Self::Let(_, a) | Self::SetGlobal(_, a) | Self::DefineGlobal(_, a) => all(&[*a]),
            Self::Unpack(_, a) | Self::Unary(_, a) | Self::Return(a) | Self::Throw(a) | Self::GetField(a, _) => {
                all(&[*a])
            }
            Self::Break(_, a) | Self::Class { superclass: a, .. } => all(a.as_slice()),
            Self::Binary(_, a, b)
            | Self::And(a, b)
            | Self::Or(a, b)
            | Self::SetField(a, _, b)
            | Self::GetIndex(a, b)
            | Self::ForIn { sequence: a, body: b, .. }
            | Self::Try { body: a, handler: b, .. }
            | Self::Apply { callee: a, args: b, .. }
            | Self::GetSuper { receiver: a, class: b, .. } => all(&[*a, *b]),
            Self::SetIndex(a, b, c) => all(&[*a, *b, *c]),
            Self::Block(items)
            | Self::Tuple(items)
            | Self::List(items)
            | Self::Map(items)
            | Self::CallBuiltin(_, items) => all(items),
            Self::Rebind(bindings) => bindings.iter().for_each(|(_, value)| all(&[*value])),
            Self::If(a, b, c) => [&[*a, *b], c.as_slice()].into_iter().for_each(all),
            Self::Loop { condition, body, step, .. } => {
                [condition.as_slice(), &[*body], step.as_slice()].into_iter().for_each(all);
            }
            Self::Call { callee: first, args, .. } | Self::Invoke { receiver: first, args, .. } => {
                [&[*first], &**args].into_iter().for_each(all);
            }
            Self::InvokeSuper { receiver, class, args, .. } => {
                [&[*receiver], &**args, &[*class]].into_iter().for_each(all);
            }
        }
    }
}
