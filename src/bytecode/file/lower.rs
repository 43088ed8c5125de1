//! From the tree of a Decaf or Quartz program to one of the originals' machines: variables, calls and control flow.

use super::{Instruction, Routine};
use crate::source::{Diagnostic, Span, descend};
use crate::tree::{Const, Expr, ExprId, FunctionId, GlobalId, Tree, UnaryOp};

/// Both machines have operands of 16 bits.
pub const OPERAND_LIMIT: u32 = 1 << 16;

/// Success, or what the format cannot express.
pub type Lowered<T = ()> = Result<T, Box<Diagnostic>>;

/// The opcodes that both machines have.
pub struct Opcodes {
    /// Drops a value.
    pub pop: u8,
    /// Reads a local variable, and pops into one.
    pub local: (u8, u8),
    /// Reads a global, and pops into one.
    pub global: (u8, u8),
    /// Jumps.
    pub jump: u8,
    /// Pops a condition, and jumps if it fails.
    pub jump_if_false: u8,
    /// Calls a function by its number.
    pub call: u8,
    /// Returns a value.
    pub ret: u8,
    /// Ends the program.
    pub halt: u8,
}

/// The part of the translation that is a machine's own.
pub trait Dialect: Sized {
    /// The extension of its files.
    const EXTENSION: &str;
    /// Its numbers for the common opcodes.
    const OPCODES: Opcodes;

    /// Pushes a constant.
    fn constant(out: &mut Lowering<'_, Self>, value: Const) -> Lowered;
    /// Pushes what `jump_if_false` tests for a condition. Gives whether that is the condition, or else its opposite.
    fn condition(out: &mut Lowering<'_, Self>, id: ExprId) -> Lowered<bool>;
    /// Evaluates an operator, built-in or literal, and leaves its value if that is `wanted`.
    fn operation(out: &mut Lowering<'_, Self>, id: ExprId, wanted: bool) -> Lowered;
}

/// A translation under way.
pub struct Lowering<'a, D> {
    /// The program.
    pub tree: &'a Tree,
    /// What the machine's part has gathered.
    pub dialect: D,
    /// The functions, by their numbers. The first is the top level.
    pub routines: Vec<Routine>,
    /// Where each function is declared.
    pub places: Vec<Span>,
    /// The number of the function that each global holds, if it holds one.
    functions: Vec<Option<u32>>,
    /// The globals that are variables, by their numbers.
    pub globals: indexmap::IndexSet<GlobalId, foldhash::fast::RandomState>,
    /// For each global, whether it is sure to be defined by the time that any function runs.
    defined: Vec<bool>,
    calls_made: bool,
    slots: Vec<u32>,
    free_slot: u32,
    current: Routine,
    span: Span,
}

/// Jumps that wait for their target.
type Pending = Vec<usize>;

/// Translates a program of one module.
pub fn lower<D: Dialect>(tree: &Tree, dialect: D) -> Lowered<Lowering<'_, D>> {
    let body = tree.modules[0].body;
    let mut out = Lowering {
        tree,
        dialect,
        routines: Vec::new(),
        places: vec![Span::default()],
        functions: vec![None; tree.globals.len()],
        globals: Default::default(),
        defined: tree.globals.iter().map(|global| global.initial.is_some()).collect(),
        calls_made: false,
        slots: vec![0; tree.variables.len()],
        free_slot: 0,
        current: Routine::default(),
        span: Span::default(),
    };
    let mut functions = vec![body];
    for node in &tree.nodes {
        if let Expr::DefineGlobal(global, value) = node.expr
            && let Expr::Function(function) = tree[value].expr
        {
            out.span = node.span;
            out.functions[global.index()] = Some(out.fit(functions.len(), "functions")?);
            out.places.push(node.span);
            functions.push(function);
        }
    }
    functions.into_iter().try_for_each(|function| out.function(function, function == body))?;
    Ok(out)
}

impl<D: Dialect> Lowering<'_, D> {
    /// Refuses what the current expression needs.
    pub fn refuse(&self, what: impl std::fmt::Display) -> Box<Diagnostic> {
        self.refuse_at(self.span, what)
    }

    /// Refuses what is needed at `span`.
    pub fn refuse_at(&self, span: Span, what: impl std::fmt::Display) -> Box<Diagnostic> {
        let message = format!("A .{} file cannot express {what}.", D::EXTENSION);
        let help = Some("a .wbc file can hold any program".into());
        Box::new(Diagnostic { help, ..Diagnostic::new(&self.tree.modules[0].source, span, message) })
    }

    /// An index among `things` as an operand.
    pub fn fit(&self, index: usize, things: &str) -> Lowered<u32> {
        let fitting = u32::try_from(index).ok().filter(|&index| index < OPERAND_LIMIT);
        fitting.ok_or_else(|| self.refuse(format_args!("more than {OPERAND_LIMIT} {things}")))
    }

    /// Adds an instruction that has an operand.
    pub fn emit_with(&mut self, opcode: u8, operand: u32) {
        self.current.code.push(Instruction { opcode, operand, line: self.span.line });
    }

    /// Adds an instruction that has no operand.
    pub fn emit(&mut self, opcode: u8) {
        self.emit_with(opcode, 0);
    }

    /// Drops the top value unless it is `wanted`.
    pub fn pop_unless(&mut self, wanted: bool) {
        if !wanted {
            self.emit(D::OPCODES.pop);
        }
    }

    /// Gives the value of something that has none, if it is `wanted`.
    pub fn nothing(&mut self, wanted: bool) -> Lowered {
        if wanted { D::constant(self, Const::Nil) } else { Ok(()) }
    }

    /// A local variable that is free until the end of the current block.
    pub fn new_slot(&mut self) -> Lowered<u32> {
        let slot = self.fit(self.free_slot as usize, "local variables in a function")?;
        self.free_slot += 1;
        self.current.locals = self.current.locals.max(self.free_slot);
        Ok(slot)
    }

    /// Runs one level of the translation, with errors and lines placed at a node.
    pub fn within<T>(&mut self, id: ExprId, level: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let outer = std::mem::replace(&mut self.span, self.tree[id].span);
        let result = descend(|| level(self))?;
        self.span = outer;
        Ok(result)
    }

    /// Pushes the values of expressions.
    pub fn values(&mut self, ids: &[ExprId]) -> Lowered {
        ids.iter().try_for_each(|&id| self.expr(id, true))
    }

    /// Pushes a condition as one of the machine's truth values.
    pub fn truth(&mut self, id: ExprId) -> Lowered {
        self.choose(id, |out, truth| D::constant(out, Const::Bool(truth)))
    }

    fn function(&mut self, id: FunctionId, top_level: bool) -> Lowered {
        let function = &self.tree.functions[id.index()];
        let name = if top_level { "<entry>" } else { &self.tree.texts[function.name] };
        self.current = Routine { name: name.into(), arity: function.params.len() as u32, ..Routine::default() };
        (self.free_slot, self.span) = (0, self.tree[function.body].span);
        for param in &function.params {
            self.slots[param.index()] = self.new_slot()?;
        }
        self.expr(function.body, !top_level)?;
        self.emit(if top_level { D::OPCODES.halt } else { D::OPCODES.ret });
        self.routines.push(std::mem::take(&mut self.current));
        Ok(())
    }

    fn expr(&mut self, id: ExprId, wanted: bool) -> Lowered {
        self.within(id, |out| out.placed_expr(id, wanted))
    }

    fn placed_expr(&mut self, id: ExprId, wanted: bool) -> Lowered {
        let (tree, codes) = (self.tree, D::OPCODES);
        match tree[id].expr {
            Expr::Const(_) | Expr::Local(_) if !wanted => {}
            Expr::Const(value) => D::constant(self, value)?,
            Expr::Local(variable) => self.emit_with(codes.local.0, self.slots[variable.index()]),
            Expr::SetLocal(variable, value) => {
                self.expr(value, true)?;
                self.store(codes.local, self.slots[variable.index()], wanted);
            }
            Expr::Let(variable, value) => {
                self.expr(value, true)?;
                self.slots[variable.index()] = self.new_slot()?;
                self.store(codes.local, self.slots[variable.index()], false);
                self.nothing(wanted)?;
            }
            Expr::Global(global) => self.read_global(global, wanted)?,
            Expr::DefineGlobal(global, _) if self.functions[global.index()].is_some() => self.nothing(wanted)?,
            Expr::DefineGlobal(global, value) | Expr::SetGlobal(global, value) => {
                self.expr(value, true)?;
                if matches!(tree[id].expr, Expr::DefineGlobal(..)) {
                    self.defined[global.index()] |= !self.calls_made;
                } else if !self.defined[global.index()] {
                    // The machine would let an undefined global be set, but not read.
                    self.read_global(global, false)?;
                }
                let number = self.global(global)?;
                self.store(codes.global, number, wanted);
            }
            Expr::Block(ref items) => self.block(items, wanted)?,
            Expr::And(..) | Expr::Or(..) => {
                self.truth(id)?;
                self.pop_unless(wanted);
            }
            Expr::If(condition, then, None) if !wanted => {
                let skip = self.branch(condition, false)?;
                self.expr(then, false)?;
                self.land(skip);
            }
            Expr::If(condition, then, otherwise) => {
                self.choose(condition, |out, truth| match if truth { Some(then) } else { otherwise } {
                    Some(arm) => out.expr(arm, wanted),
                    None => out.nothing(wanted),
                })?
            }
            Expr::Loop { condition, body, step: None, .. } => {
                let head = self.current.code.len() as u32;
                let exit = condition.map(|condition| self.branch(condition, false)).transpose()?;
                self.expr(body, false)?;
                self.emit_with(codes.jump, head);
                self.land(exit.unwrap_or_default());
                self.nothing(wanted)?;
            }
            Expr::Return(value) => {
                self.expr(value, true)?;
                self.emit(codes.ret);
            }
            Expr::Call { callee, ref args, .. } => {
                let number =
                    if let Expr::Global(global) = tree[callee].expr { self.functions[global.index()] } else { None };
                let number = number.ok_or_else(|| self.refuse("a call of a function from outside the program"))?;
                self.values(args)?;
                self.emit_with(codes.call, number);
                self.calls_made = true;
                self.pop_unless(wanted);
            }
            _ => D::operation(self, id, wanted)?,
        }
        Ok(())
    }

    fn block(&mut self, items: &[ExprId], wanted: bool) -> Lowered {
        let Some((&last, before)) = items.split_last() else { return self.nothing(wanted) };
        let free_slot = self.free_slot;
        before.iter().try_for_each(|&item| self.expr(item, false))?;
        self.expr(last, wanted)?;
        self.free_slot = free_slot;
        Ok(())
    }

    fn global(&mut self, global: GlobalId) -> Lowered<u32> {
        let number = self.globals.insert_full(global).0;
        self.fit(number, "globals")
    }

    fn read_global(&mut self, global: GlobalId, wanted: bool) -> Lowered {
        let number = self.global(global)?;
        self.emit_with(D::OPCODES.global.0, number);
        self.pop_unless(wanted);
        Ok(())
    }

    fn store(&mut self, (get, set): (u8, u8), number: u32, wanted: bool) {
        self.emit_with(set, number);
        if wanted {
            self.emit_with(get, number);
        }
    }

    fn jump(&mut self, opcode: u8) -> Pending {
        self.emit(opcode);
        vec![self.current.code.len() - 1]
    }

    fn land(&mut self, jumps: Pending) {
        let code = &mut self.current.code;
        let here = code.len() as u32;
        jumps.into_iter().for_each(|jump| code[jump].operand = here);
    }

    fn choose(&mut self, condition: ExprId, arm: impl Fn(&mut Self, bool) -> Lowered) -> Lowered {
        let second = self.branch(condition, false)?;
        arm(self, true)?;
        let end = self.jump(D::OPCODES.jump);
        self.land(second);
        arm(self, false)?;
        self.land(end);
        Ok(())
    }

    /// Jumps if a condition's truth is `when`, and otherwise goes on.
    fn branch(&mut self, id: ExprId, when: bool) -> Lowered<Pending> {
        self.within(id, |out| match out.tree[id].expr {
            Expr::Unary(UnaryOp::Not, operand) => out.branch(operand, !when),
            ref both @ (Expr::And(left, right) | Expr::Or(left, right)) => {
                let decisive = matches!(both, Expr::Or(..));
                let (mut decided, jumps) = (out.branch(left, decisive)?, out.branch(right, when)?);
                if decisive != when {
                    out.land(std::mem::take(&mut decided));
                }
                decided.extend(jumps);
                Ok(decided)
            }
            _ => {
                let direct = D::condition(out, id)?;
                let if_false = out.jump(D::OPCODES.jump_if_false);
                if direct != when {
                    return Ok(if_false);
                }
                let if_true = out.jump(D::OPCODES.jump);
                out.land(if_false);
                Ok(if_true)
            }
        })
    }
}
