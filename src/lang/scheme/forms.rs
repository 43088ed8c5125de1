//! The core forms that expansion gives: nodes of the tree, and notes on what only the whole program can decide.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::sources::Sources;
use super::standard::{Meaning, Standard};
use crate::library::scheme::syntax::Dialect;
use crate::source::Span;
use crate::tree::{BinaryOp, Const, Equality, Expr, ExprId, Function, GlobalId, ModuleId, TextId, Tree};
use crate::tree::{UnaryOp, VarId, Visibility};

/// The longest list that is quicker to build pair by pair than with one call.
const SHORT_LIST: usize = 8;

/// A program that has been expanded.
pub struct Core {
    pub dialect: Dialect,
    pub tree: Tree,
    pub sources: Sources,
    /// Whether new nodes are the prelude's. They have no place, so an error there is reported where it was called.
    pub is_prelude: bool,
    /// Whether a call may return more than once.
    pub is_reentrant: bool,
    /// What runs before the program: it makes quoted data, and the procedures of the prelude.
    pub setup: Vec<ExprId>,
    /// The uses of standard names, in the order of their nodes.
    pub uses: Vec<Use>,
    /// The bodies that have definitions, inner ones first.
    pub bodies: Vec<Body>,
    /// The literals that hold a string.
    pub strings: Vec<ExprId>,
    /// The `Rebind` of each `do`.
    pub steps: Vec<ExprId>,
    /// For each variable that is the operator of a call, that call.
    pub calls: HashMap<ExprId, ExprId>,
    /// The local variables that a `set!` names.
    pub assigned: HashSet<VarId>,
    /// For each global that is defined, the first node that is sure to run only after that.
    pub defined_from: HashMap<TextId, ExprId>,
    /// The procedures of top-level record types, each with the global that holds its type.
    pub records: HashMap<GlobalId, (GlobalId, RecordProcedure)>,
}

/// A use of a standard procedure or constant.
#[derive(Clone, Copy)]
pub struct Use {
    /// A `SetGlobal`, or else a node that is yet to be filled in.
    pub node: ExprId,
    pub standard: Standard,
    /// The global that the name means if the program gives that a value.
    pub global: Option<TextId>,
}

/// Definitions and expressions that all see each other's names, as in `letrec*`.
pub struct Body {
    /// A `Block` of their values, which is yet to be given its variables.
    pub node: ExprId,
    /// The last gives the body's value.
    pub items: Vec<BodyItem>,
}

/// One definition or expression of a [`Body`].
pub struct BodyItem {
    pub variable: Option<VarId>,
    pub value: ExprId,
    pub mentions: Vec<Mention>,
}

/// A node that reads or assigns the variable that an item of the same body defines.
#[derive(Clone, Copy)]
pub struct Mention {
    pub item: usize,
    pub node: ExprId,
}

/// One of the procedures that come with a record type. Fields are numbered from 1.
#[derive(Clone)]
pub enum RecordProcedure {
    /// For each field, the argument that fills it, if one does.
    Construct(Rc<[Option<usize>]>),
    Test,
    Get(usize),
    Set(usize),
}

impl RecordProcedure {
    pub fn arity(&self) -> usize {
        match self {
            Self::Construct(sources) => sources.iter().flatten().count(),
            Self::Test | Self::Get(_) => 1,
            Self::Set(_) => 2,
        }
    }
}

impl Core {
    pub fn new(dialect: Dialect, sources: Sources) -> Self {
        let (tree, is_prelude, is_reentrant, setup, uses, bodies) = Default::default();
        let (strings, steps, calls, assigned, defined_from, records) = Default::default();
        Self {
            dialect,
            tree,
            sources,
            is_prelude,
            is_reentrant,
            setup,
            uses,
            bodies,
            strings,
            steps,
            calls,
            assigned,
            defined_from,
            records,
        }
    }

    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.tree.add(expr, if self.is_prelude { Span::default() } else { span })
    }

    /// The id that the next node will have.
    pub fn next_id(&self) -> ExprId {
        ExprId(self.tree.nodes.len() as u32)
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.tree[id].span
    }

    /// Adds a node for a [`Use`].
    pub fn standard(&mut self, standard: Standard, global: Option<TextId>, span: Span) -> ExprId {
        let node = self.add(Expr::Global(GlobalId(u32::MAX)), span);
        self.uses.push(Use { node, standard, global });
        node
    }

    pub fn call(&mut self, callee: ExprId, args: Vec<ExprId>, span: Span) -> ExprId {
        let call = self.add(Expr::Call { callee, args: args.into(), tail: false }, span);
        if matches!(self.tree[callee].expr, Expr::Local(_) | Expr::Global(GlobalId(u32::MAX))) {
            self.calls.insert(callee, call);
        }
        call
    }

    pub fn closure(&mut self, name: TextId, params: Vec<VarId>, rest: bool, body: ExprId, span: Span) -> ExprId {
        let module = ModuleId(if self.is_prelude { 0 } else { self.sources.index_of(span) as u32 });
        let function =
            self.tree.add_function(Function { name, module, receiver: None, params, rest, optional: 0, body });
        self.add(Expr::Function(function), span)
    }

    /// The function that a node makes a closure of, if it does.
    pub fn function(&mut self, id: ExprId) -> Option<&mut Function> {
        let Expr::Function(function) = self.tree[id].expr else { return None };
        Some(&mut self.tree.functions[function.index()])
    }

    /// Makes a variable that no name refers to.
    pub fn unnamed(&mut self) -> VarId {
        let name = self.tree.texts.intern("");
        self.tree.new_variable(name)
    }

    /// Adds to `block` a `Let` that keeps a value, and gives an expression that reads it.
    pub fn bind_temp(&mut self, value: ExprId, block: &mut Vec<ExprId>) -> Expr {
        if let Expr::Const(constant) = self.tree[value].expr {
            return Expr::Const(constant);
        }
        let variable = self.unnamed();
        block.push(self.add(Expr::Let(variable, value), self.span(value)));
        Expr::Local(variable)
    }

    /// Moves an expression into the setup code, which runs once, and gives the global that holds its value.
    pub fn hoist(&mut self, value: ExprId) -> GlobalId {
        let name = self.tree.texts.intern(&format!("constant {}", self.setup.len()));
        let global = self.tree.global(name, Visibility::Hidden, |_| None);
        let definition = self.add(Expr::DefineGlobal(global, value), self.span(value));
        self.setup.push(definition);
        global
    }

    /// The same for a node that stays where it is, and from then on reads that global.
    pub fn hoist_in_place(&mut self, id: ExprId) {
        let value = self.tree.add(self.tree[id].expr.clone(), self.span(id));
        self.tree[id].expr = Expr::Global(self.hoist(value));
    }

    pub fn constant(&mut self, value: Const, span: Span) -> ExprId {
        self.add(Expr::Const(value), span)
    }

    pub fn unspecified(&mut self, span: Span) -> ExprId {
        self.constant(Const::Unspecified, span)
    }

    pub fn integer(&mut self, value: usize, span: Span) -> ExprId {
        self.constant(Const::Int(value as i64), span)
    }

    pub fn symbol(&mut self, name: &str, span: Span) -> ExprId {
        let text = self.tree.texts.intern(name);
        self.constant(Const::Text(text), span)
    }

    /// Evaluates `items`, and then gives the value of `last`.
    pub fn block(&mut self, mut items: Vec<ExprId>, last: ExprId) -> ExprId {
        if items.is_empty() {
            return last;
        }
        items.push(last);
        self.add(Expr::Block(items.into()), self.span(last))
    }

    /// Evaluates an expression, and gives the unspecified value.
    pub fn effect(&mut self, expr: ExprId) -> ExprId {
        let nothing = self.unspecified(self.span(expr));
        self.block(vec![expr], nothing)
    }

    /// Calls a built-in, whatever the program means by its name.
    pub fn builtin(&mut self, name: &str, args: impl Into<Box<[ExprId]>>, span: Span) -> ExprId {
        let Some(Standard { meaning: Meaning::Builtin(builtin), .. }) = Standard::find(name, self.dialect) else {
            unreachable!("{name} is a built-in")
        };
        self.add(Expr::CallBuiltin(builtin, args.into()), span)
    }

    /// An expression that fails with a message.
    pub fn failure(&mut self, message: &str, span: Span) -> ExprId {
        let message = self.symbol(message, span);
        self.builtin("%fail", [message], span)
    }

    pub fn identical(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        self.add(Expr::Binary(BinaryOp::Equal(Equality::Identical), left, right), span)
    }

    pub fn not(&mut self, operand: ExprId) -> ExprId {
        self.add(Expr::Unary(UnaryOp::Not, operand), self.span(operand))
    }

    /// Joins tests from the right, which keeps the last in tail position.
    pub fn connect(&mut self, tests: Vec<ExprId>, join: fn(ExprId, ExprId) -> Expr, none: bool, span: Span) -> ExprId {
        let joined = tests.into_iter().rev().reduce(|rest, test| self.add(join(test, rest), span));
        joined.unwrap_or_else(|| self.constant(Const::Bool(none), span))
    }

    pub fn list(&mut self, elements: Vec<ExprId>, span: Span) -> ExprId {
        let end = self.constant(Const::Empty, span);
        self.pairs(elements, end, span)
    }

    /// A chain of pairs that ends in `tail`.
    pub fn pairs(&mut self, mut elements: Vec<ExprId>, tail: ExprId, span: Span) -> ExprId {
        if elements.len() <= SHORT_LIST {
            return elements.into_iter().rfold(tail, |rest, element| self.builtin("cons", [element, rest], span));
        }
        elements.push(tail);
        self.builtin("cons*", elements, span)
    }

    /// A vector of the values of an expression: one for each of `count` names, of which the last may take the `rest`.
    pub fn fit_values(&mut self, value: ExprId, count: usize, rest: bool, span: Span) -> ExprId {
        let args = [value, self.integer(count - usize::from(rest), span), self.constant(Const::Bool(rest), span)];
        self.builtin("%values->vector", args, span)
    }

    /// Keeps that vector in `block`, and gives the expressions that read its elements.
    pub fn receive(
        &mut self,
        value: ExprId,
        count: usize,
        rest: bool,
        block: &mut Vec<ExprId>,
        span: Span,
    ) -> Vec<ExprId> {
        let fitted = self.fit_values(value, count, rest, span);
        let fitted = self.bind_temp(fitted, block);
        let elements = (0..count).map(|index| {
            let args = [self.add(fitted.clone(), span), self.integer(index, span)];
            self.builtin("vector-ref", args, span)
        });
        elements.collect()
    }

    /// What a record's procedure does with as many arguments as it takes.
    pub fn record_call(&mut self, record_type: ExprId, procedure: &RecordProcedure, mut args: Vec<ExprId>) -> ExprId {
        let span = self.span(record_type);
        let (name, field) = match procedure {
            RecordProcedure::Construct(sources) => return self.construct(record_type, sources, args),
            RecordProcedure::Test => ("%record?", None),
            RecordProcedure::Get(field) => ("%record-ref", Some(self.integer(*field, span))),
            RecordProcedure::Set(field) => ("%record-set!", Some(self.integer(*field, span))),
        };
        args.splice(1..1, [record_type].into_iter().chain(field));
        self.builtin(name, args, span)
    }

    fn construct(&mut self, record_type: ExprId, sources: &[Option<usize>], mut args: Vec<ExprId>) -> ExprId {
        let (span, mut block) = (self.span(record_type), Vec::new());
        if !sources.iter().flatten().is_sorted() {
            // The arguments are still evaluated from left to right.
            for arg in &mut args {
                let kept = self.bind_temp(*arg, &mut block);
                *arg = self.add(kept, span);
            }
        }
        let fields = sources.iter().map(|source| source.map_or_else(|| self.unspecified(span), |index| args[index]));
        let operands: Vec<_> = [record_type].into_iter().chain(fields).collect();
        let record = self.builtin("%record", operands, span);
        self.block(block, record)
    }
}
