//! The compiler, from the tree to stack bytecode.
//!
//! A local variable is the stack position where its `Let` left the value. Each expression is compiled for the use that
//! is made of it, so that nothing is pushed only to be popped, and no boolean is made only to be tested. Beyond that
//! the code is plain: it is the VM's loader that makes moves between slots free, and that rotates loops.

mod captures;
mod control;
mod emitter;

use captures::Captures;
use control::OpenLoop;
use emitter::Emitter;

use super::{Bytecode, Function, Op, Pool, Slot};
use crate::source::{Span, descend};
use crate::tree::{Const, Expr, ExprId, FunctionId, Module, Node, Tree, VarId};

/// Compiles a whole program. Functions that no reachable code mentions are left out, and the rest numbered afresh.
pub fn compile(tree: Tree) -> Bytecode {
    let captures = Captures::of(&tree);
    let mut compiler = Compiler {
        tree: &tree,
        captures: &captures,
        constants: Pool::default(),
        queue: tree.modules.iter().map(|module| module.body).collect(),
        homes: vec![Op::Callee; tree.variables.len()],
        out: Emitter::default(),
        links: Vec::new(),
        loops: Vec::new(),
        tries: 0,
        top_level: true,
    };
    let mut functions = Vec::with_capacity(tree.functions.len());
    while let Some(&next) = compiler.queue.get(functions.len()) {
        compiler.top_level = functions.len() < tree.modules.len();
        functions.push(compiler.function(next));
    }
    let constants = compiler.constants.finish();
    let modules = tree.modules.into_iter().zip(0..).map(|(module, body)| Module { body: FunctionId(body), ..module });
    Bytecode { texts: tree.texts, constants, globals: tree.globals, functions, modules: modules.collect() }
}

/// What becomes of an expression's value. The fourth use, deciding a jump, is [`Compiler::branch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Use {
    /// It is left on the stack.
    Value,
    /// It is not wanted.
    Effect,
    /// It is the function's result.
    Return,
}

struct Compiler<'a> {
    tree: &'a Tree,
    captures: &'a Captures,
    constants: Pool,
    /// The tree's functions, by their ids in the bytecode. Each is compiled once the one before it is finished.
    queue: Vec<FunctionId>,
    /// For each variable that the current function can see, the instruction that pushes it, or its box.
    homes: Vec<Op>,
    out: Emitter,
    /// The operations of chains that wait for their first operand, innermost last.
    links: Vec<ExprId>,
    loops: Vec<OpenLoop>,
    /// How many catches cover the current instruction.
    tries: u32,
    top_level: bool,
}

impl Compiler<'_> {
    fn function(&mut self, id: FunctionId) -> Function {
        let function = &self.tree.functions[id.index()];
        let (method, params) = (function.receiver.is_some(), function.params.len() as u32);
        self.out.begin(params + u32::from(method));

        let held = self.captures.held_by(id);
        for (variable, index) in held.iter().zip(0..) {
            self.homes[variable.index()] = Op::GetCapture(index);
        }
        if let Some(variable) = self.captures.own_name(id) {
            self.homes[variable.index()] = Op::Callee;
        }
        for (&variable, slot) in function.receiver.iter().chain(&function.params).zip((0..).map(Slot)) {
            self.bind_at(variable, slot, self.tree[function.body].span);
        }
        self.expr(self.tree.prefetch_body(id), Use::Return);

        let (code, spans, catches) = self.out.finish();
        let (name, module, rest, captures) = (function.name, function.module, function.rest, held.len() as u32);
        Function { name, module, method, params, rest, optional: function.optional, captures, code, spans, catches }
    }

    fn expr(&mut self, id: ExprId, usage: Use) {
        let (Some(depth), &Node { ref expr, span }) = (self.out.depth(), &self.tree[id]) else { return };
        match *expr {
            Expr::Const(value) => self.constant(value, usage, span),
            Expr::Local(_) | Expr::Function(_) if usage == Use::Effect => {}
            Expr::Local(variable) => {
                self.out.emit(self.homes[variable.index()], span);
                if self.captures.is_boxed(variable) {
                    self.out.emit(Op::GetBox, span);
                }
                self.deliver(usage, span);
            }
            _ => descend(|| self.compound(id, usage, depth)),
        }
    }

    /// Compiles the expressions whose code depends on their use. `depth` is that of the stack beforehand.
    fn compound(&mut self, id: ExprId, usage: Use, depth: u32) {
        let span = self.tree[id].span;
        match self.tree[id].expr {
            Expr::SetLocal(variable, value) => match self.homes[variable.index()] {
                Op::GetLocal(slot) if !self.captures.is_boxed(variable) => match usage {
                    Use::Effect => self.store_local(value, slot, span),
                    _ => self.assign(value, [Op::SetLocal(slot)], usage, span),
                },
                home => self.assign(value, [home, Op::SetBox], usage, span),
            },
            Expr::SetGlobal(global, value) => self.assign(value, [Op::SetGlobal(global)], usage, span),
            Expr::DefineGlobal(global, value) => self.assign(value, [Op::DefineGlobal(global)], usage, span),
            Expr::SetField(object, name, value) => self.store(&[object, value], Op::SetField(name), usage, depth, span),
            Expr::SetIndex(object, index, value) => {
                self.store(&[object, index, value], Op::SetIndex, usage, depth, span)
            }
            Expr::Let(..) | Expr::Unpack(..) => self.block(&[id], usage, depth, span),
            Expr::Rebind(ref bindings) => {
                self.rebind(bindings, span);
                self.constant(Const::Nil, usage, span);
            }
            Expr::Block(ref items) => self.block(items, usage, depth, span),
            Expr::And(..) | Expr::Or(..) if usage == Use::Effect => self.short_circuit(id, false, usage),
            Expr::If(condition, then, otherwise) => self.conditional(condition, then, otherwise, usage, span),
            Expr::Loop { label, condition, body, step } => {
                let open = self.open_loop(label, usage, depth, span);
                self.while_loop(open, condition, body, step);
            }
            Expr::ForIn { label, variable, sequence, body } => {
                let open = self.open_loop(label, usage, depth, span);
                self.for_in(open, variable, sequence, body);
            }
            Expr::Break(label, value) => self.break_loop(label, value, span),
            Expr::Continue(label) => self.continue_loop(label, span),
            Expr::Return(value) => self.expr(value, Use::Return),
            Expr::Try { body, variable, handler } => self.try_catch(body, variable, handler, usage, depth, span),
            Expr::Call { tail: true, .. } | Expr::Apply { tail: true, .. } => self.tail_call(id, span),
            _ => self.chain(id, usage),
        }
    }

    /// The first operand of an expression whose code starts by pushing that, as with each link of `a.b(c) + d`.
    fn link(&self, id: ExprId) -> Option<ExprId> {
        match self.tree[id].expr {
            Expr::Unary(_, first) | Expr::Binary(_, first, _) => Some(first),
            Expr::GetField(first, _) | Expr::GetIndex(first, _) => Some(first),
            Expr::Call { callee: first, tail: false, .. } | Expr::Invoke { receiver: first, .. } => Some(first),
            Expr::And(first, _) | Expr::Or(first, _) if !self.tree.gives_boolean(first) => Some(first),
            _ => None,
        }
    }

    /// Compiles an operation and the chain that leads up to it, in a loop, since there may be a million links.
    fn chain(&mut self, id: ExprId, usage: Use) {
        let (floor, mut start) = (self.links.len(), id);
        while let Some(first) = self.link(start) {
            self.links.push(std::mem::replace(&mut start, first));
        }
        if start == id {
            return self.complete(id, None, usage);
        }
        self.expr(start, Use::Value);
        while self.links.len() > floor
            && let Some(link) = self.links.pop()
        {
            self.complete(link, Some(start), if link == id { usage } else { Use::Value });
            start = link;
        }
    }

    /// Compiles an operation, but for an operand that has been pushed already.
    fn complete(&mut self, id: ExprId, pushed: Option<ExprId>, usage: Use) {
        let span = self.tree[id].span;
        match self.tree[id].expr {
            Expr::And(..) | Expr::Or(..) => self.short_circuit(id, pushed.is_some(), usage),
            _ => {
                let op = self.operation(id, pushed, span);
                self.out.emit(op, span);
                self.deliver(usage, span);
            }
        }
    }

    /// Pushes the other operands of an expression that ends in one instruction, and gives that instruction.
    fn operation(&mut self, id: ExprId, pushed: Option<ExprId>, span: Span) -> Op {
        let expr = &self.tree[id].expr;
        expr.for_each_child(|operand| {
            if Some(operand) != pushed {
                self.expr(operand, Use::Value);
            }
        });
        let count = |items: &[ExprId]| items.len() as u32;
        match *expr {
            Expr::Global(global) => Op::GetGlobal(global),
            Expr::Unary(operator, _) => Op::unary(operator),
            Expr::Binary(operator, ..) => Op::binary(operator),
            Expr::Throw(_) => Op::Throw,
            Expr::Function(function) => self.closure(function, span),
            Expr::Call { ref args, .. } => Op::Call(count(args)),
            Expr::Apply { .. } => Op::Apply,
            Expr::CallBuiltin(builtin, ref args) => {
                Op::CallBuiltin(self.constants.intern(Const::Builtin(builtin)), count(args))
            }
            Expr::Class { name, superclass, ref methods } => {
                for &method in methods {
                    let closure = self.closure(method, span);
                    self.out.emit(closure, span);
                }
                let class = if superclass.is_some() { Op::Subclass } else { Op::Class };
                class(name, methods.len() as u32)
            }
            Expr::GetField(_, name) => Op::GetField(name),
            Expr::Invoke { name, ref args, .. } => Op::Invoke(name, count(args)),
            Expr::GetSuper { name, .. } => Op::GetSuper(name),
            Expr::InvokeSuper { name, ref args, .. } => Op::InvokeSuper(name, count(args)),
            Expr::List(ref items) => Op::List(count(items)),
            Expr::Tuple(ref items) => Op::Tuple(count(items)),
            Expr::Map(ref items) => Op::Map(count(items) / 2),
            Expr::GetIndex(..) => Op::GetIndex,
            Expr::Import(module) => Op::Import(module),
            _ => unreachable!("the code for {expr:?} depends on its use"),
        }
    }

    fn emit_all(&mut self, ops: impl IntoIterator<Item = Op>, span: Span) {
        ops.into_iter().for_each(|op| self.out.emit(op, span));
    }

    /// Puts the value on top of the stack to its use.
    fn deliver(&mut self, usage: Use, span: Span) {
        match usage {
            Use::Value => {}
            Use::Effect => self.out.emit(Op::Pop(1), span),
            Use::Return => self.out.emit(Op::Return, span),
        }
    }

    /// Drops whatever lies above `depth`, but for the value of an expression that was compiled for `usage`.
    fn unwind(&mut self, depth: u32, usage: Use, span: Span) {
        let above = self.out.depth().map_or(0, |now| now - depth);
        match usage {
            Use::Value if above > 1 => self.out.emit(Op::Slide(above - 1), span),
            Use::Effect if above > 0 => self.out.emit(Op::Pop(above), span),
            _ => {}
        }
    }

    fn constant(&mut self, value: Const, usage: Use, span: Span) {
        if usage != Use::Effect && self.out.depth().is_some() {
            self.out.emit(Op::Const(self.constants.intern(value)), span);
            self.deliver(usage, span);
        }
    }

    fn expr_or_nil(&mut self, id: Option<ExprId>, usage: Use, span: Span) {
        match id {
            Some(id) => self.expr(id, usage),
            None => self.constant(Const::Nil, usage, span),
        }
    }

    fn block(&mut self, items: &[ExprId], usage: Use, depth: u32, span: Span) {
        let last = items.last().copied().filter(|&last| !self.tree[last].expr.declares());
        for &item in &items[..items.len() - usize::from(last.is_some())] {
            match self.tree[item].expr {
                Expr::Let(variable, value) => self.declare(variable, value, self.tree[item].span),
                Expr::Unpack(ref variables, value) => self.unpack(variables, value, self.tree[item].span),
                _ => self.expr(item, Use::Effect),
            }
        }
        self.expr_or_nil(last, usage, span);
        self.unwind(depth, usage, self.out.last_span().unwrap_or(span));
    }

    fn declare(&mut self, variable: VarId, value: ExprId, span: Span) {
        if self.captures.is_boxed(variable) && matches!(self.tree[value].expr, Expr::Function(_)) {
            // The closure may hold the box that it goes into, so the box comes first.
            self.constant(Const::Nil, Use::Value, span);
            self.bind(variable, span);
            self.assign(value, [self.homes[variable.index()], Op::SetBox], Use::Effect, span);
        } else {
            self.expr(value, Use::Value);
            self.bind(variable, span);
        }
    }

    fn unpack(&mut self, variables: &[VarId], value: ExprId, span: Span) {
        self.expr(value, Use::Value);
        let Some(after) = self.out.depth() else { return };
        self.out.emit(Op::Unpack(variables.len() as u32), span);
        variables.iter().zip(after - 1..).for_each(|(&variable, slot)| self.bind_at(variable, Slot(slot), span));
    }

    /// Makes the value in a slot a variable.
    fn bind_at(&mut self, variable: VarId, slot: Slot, span: Span) {
        self.homes[variable.index()] = Op::GetLocal(slot);
        if self.captures.is_boxed(variable) {
            self.emit_all([Op::GetLocal(slot), Op::NewBox, Op::SetLocal(slot)], span);
        }
    }

    /// Makes the value on top of the stack a variable.
    fn bind(&mut self, variable: VarId, span: Span) {
        self.box_for(variable, span);
        self.homes[variable.index()] = Op::GetLocal(self.out.top());
    }

    fn box_for(&mut self, variable: VarId, span: Span) {
        if self.captures.is_boxed(variable) {
            self.out.emit(Op::NewBox, span);
        }
    }

    fn rebind(&mut self, bindings: &[(VarId, ExprId)], span: Span) {
        let (tree, captures) = (self.tree, self.captures);
        let changed = bindings.iter().filter(|&&(variable, value)| {
            captures.is_assigned(variable) || !matches!(tree[value].expr, Expr::Local(same) if same == variable)
        });
        let slot_of = |this: &Self, variable: VarId| match this.homes[variable.index()] {
            Op::GetLocal(slot) => slot,
            _ => unreachable!("a function rebinds only its own variables"),
        };
        // Nothing is evaluated after the last value, so that can go straight to its variable.
        let mut waiting: Vec<_> = changed.collect();
        let last = waiting.pop_if(|(variable, _)| !captures.is_boxed(*variable));
        for &&(variable, value) in &waiting {
            self.expr(value, Use::Value);
            self.box_for(variable, span);
        }
        if let Some(&(variable, value)) = last {
            self.store_local(value, slot_of(self, variable), span);
        }
        for (variable, _) in waiting.into_iter().rev() {
            self.out.emit(Op::SetLocal(slot_of(self, *variable)), span);
        }
    }

    /// Assigns to a variable by instructions that pop the value.
    fn assign<const N: usize>(&mut self, value: ExprId, ops: [Op; N], usage: Use, span: Span) {
        self.expr(value, Use::Value);
        if usage == Use::Effect {
            return self.emit_all(ops, span);
        }
        self.out.emit(Op::Dup, span);
        self.emit_all(ops, span);
        self.deliver(usage, span);
    }

    /// Assigns to part of an object by an instruction that pops all its operands, of which the value is the last.
    fn store(&mut self, operands: &[ExprId], op: Op, usage: Use, depth: u32, span: Span) {
        operands.iter().for_each(|&operand| self.expr(operand, Use::Value));
        if usage == Use::Effect {
            return self.out.emit(op, span);
        }
        self.emit_all((depth..).take(operands.len()).map(|slot| Op::GetLocal(Slot(slot))).chain([op]), span);
        self.unwind(depth, usage, span);
        self.deliver(usage, span);
    }

    /// Pushes what a closure holds, and gives the instruction that makes it.
    fn closure(&mut self, function: FunctionId, span: Span) -> Op {
        let held = self.captures.held_by(function);
        held.iter().for_each(|variable| self.out.emit(self.homes[variable.index()], span));
        let id = FunctionId(self.queue.len() as u32);
        if self.out.depth().is_some() {
            self.queue.push(function);
        }
        Op::Closure(id, held.len() as u32)
    }

    fn tail_call(&mut self, id: ExprId, span: Span) {
        // A module's frame has no closure to replace, and a catch needs its frame to stay.
        let replaces = !self.top_level && self.tries == 0;
        let op = match self.operation(id, None, span) {
            Op::Call(count) if replaces => Op::TailCall(count),
            Op::Apply if replaces => Op::TailApply,
            plain => plain,
        };
        self.emit_all([op, Op::Return], span);
    }
}
