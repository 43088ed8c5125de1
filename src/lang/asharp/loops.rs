//! `for ... in`, and the calls that are written out as loops so that the VM can inline and type them.

use super::ASharp;
use super::pattern::Pattern;
use crate::lang::syntax::{Kind, Name, Parsed, Parser, Role};
use crate::library::Builtin;
use crate::source::Span;
use crate::tree::{Arithmetic, BinaryOp, Const, Expr, ExprId, GlobalId, Numbers, Order, UnaryOp, VarId};

/// What a file does with the global `range`.
#[derive(Default)]
pub struct Ranges {
    /// The loops over a call of it.
    loops: Vec<ExprId>,
    /// Whether it assigns to anything of that name.
    pub is_assigned: bool,
}

impl Parser<'_, ASharp> {
    /// Whether `for (var x in` starts here. Without its `var`, it is still taken for one, to say what is missing.
    pub(super) fn at_for_in(&self) -> bool {
        let (mut header, mut depth) = (self.ahead().skip(1).skip_while(|token| token.kind == Kind::Var), 0);
        loop {
            match header.next().map(|token| token.kind) {
                Some(Kind::LeftParen) => depth += 1,
                Some(Kind::RightParen) if depth > 0 => depth -= 1,
                Some(Kind::Name | Kind::Comma) => {}
                _ => return false,
            }
            if depth == 0 {
                return self.is_asharp() && header.next().is_some_and(|token| self.spelling(token) == "in");
            }
        }
    }

    pub(super) fn for_in_statement(&mut self) -> Parsed<ExprId> {
        self.advance();
        self.require(Kind::LeftParen, "Expect '(' after 'for'.")?;
        let (pattern, span, sequence) =
            self.bracketed(Kind::RightParen, "Expect ')' after for clauses.", |parser| {
                parser.expect(Kind::Var, "Expect 'var' before the loop's variable.")?;
                Ok((parser.pattern()?, parser.advance().span, parser.expression()?))
            })?;
        let repeat = self.scoped(|parser| {
            let mut steps = Vec::new();
            let variable = match pattern {
                Pattern::Leaf(name) => parser.declare_local(name.text, Role::Variable),
                group => {
                    let whole = parser.temporary();
                    let value = parser.local(whole, span);
                    parser.declare_pattern(group, value, &mut steps);
                    whole
                }
            };
            let (label, body) = parser.loop_body()?;
            let body = parser.after(steps, body);
            Ok(parser.tree.add(Expr::ForIn { label, variable, sequence, body }, span))
        })?;
        if self.builtin_call(sequence, "range").is_some_and(|(_, args)| (1..=3).contains(&args.len())) {
            self.grammar.ranges.loops.push(repeat);
        }
        Ok(repeat)
    }

    /// The callee and the arguments of a call of a global that starts as this built-in, and that nothing has declared yet.
    pub(super) fn builtin_call(&self, call: ExprId, name: &str) -> Option<(GlobalId, &[ExprId])> {
        let Expr::Call { callee, ref args, .. } = self.tree[call].expr else { return None };
        let Expr::Global(global) = self.tree[callee].expr else { return None };
        let declared = self.tree.globals[global.index()];
        let is_builtin = matches!(declared.initial, Some(Const::Builtin(builtin)) if builtin.name() == name);
        (is_builtin && self.declaration_of(declared.name).is_none()).then_some((global, args))
    }

    /// Rewrites each loop over a call of `range` as a counting loop, unless the file has a `range` of its own.
    pub(super) fn count_ranges(&mut self) {
        let Ranges { loops, is_assigned } = std::mem::take(&mut self.grammar.ranges);
        for repeat in loops.into_iter().filter(|_| !is_assigned) {
            if let Some(counted) = self.counted(repeat) {
                self.tree[repeat].expr = counted;
            }
        }
    }

    /// A host or a later text may yet replace `range`, so the loop can also go through a list of what that gives. The
    /// loader folds the global, and with it each choice between the two.
    fn counted(&mut self, repeat: ExprId) -> Option<Expr> {
        let Expr::ForIn { label, variable, sequence, body } = self.tree[repeat].expr else { return None };
        let ((global, args), at_call, span) =
            (self.builtin_call(sequence, "range")?, self.tree[sequence].span, self.tree[repeat].span);
        let (args, range, mut steps) = (args.to_vec(), self.tree.globals[global.index()].initial?, Vec::new());
        let given: Vec<_> = args.into_iter().map(|arg| self.bind_temp(arg, &mut steps)).collect();
        let [zero, one] = [0.0, 1.0].map(|number| Expr::Const(Const::Float(number)));
        let [start, end, step] = match *given {
            [end] => [zero.clone(), Expr::Local(end), one.clone()],
            _ => [
                Expr::Local(given[0]),
                Expr::Local(given[1]),
                given.get(2).map_or(one.clone(), |step| Expr::Local(*step)),
            ],
        };
        let node = |parser: &mut Self, expr: &Expr| parser.tree.add(expr.clone(), span);
        let either = |parser: &mut Self, counting: Expr, listed: Expr| {
            let is_builtin = parser.is_constant(Expr::Global(global), range, span);
            let (counting, listed) = (parser.tree.add(counting, span), parser.tree.add(listed, span));
            parser.tree.add(Expr::If(is_builtin, counting, Some(listed)), span)
        };
        let order = |parser: &mut Self, order, left: &Expr, right: &Expr| {
            Expr::Binary(BinaryOp::Order(order, Numbers::Coercing), node(parser, left), node(parser, right))
        };

        let checks = [("%bound", &start), ("%bound", &end), ("%step", &step)].map(|(check, value)| {
            let value = node(self, value);
            self.intrinsic(check, [value], at_call)
        });
        let (callee, args) =
            (node(self, &Expr::Global(global)), given.iter().map(|arg| self.local(*arg, span)).collect());
        let call = self.tree.add(Expr::Call { callee, args, tail: false }, at_call);
        let list = either(
            self,
            Expr::Block(checks.into()),
            Expr::CallBuiltin(Builtin::find("asharp", "%listed")?, [call].into()),
        );
        let list = Expr::Local(self.bind_temp(list, &mut steps));
        let first = either(self, start, zero.clone());
        let counter = self.bind_temp(first, &mut steps);
        let current = Expr::Local(counter);

        let tests = [(Order::Greater, &step, &zero), (Order::Less, &current, &end), (Order::Greater, &current, &end)];
        let [goes_up, is_below, is_above] = tests.map(|(kind, left, right)| {
            let test = order(self, kind, left, right);
            node(self, &test)
        });
        let length = Expr::CallBuiltin(Builtin::find("asharp", "len")?, [node(self, &list)].into());
        let is_within = order(self, Order::Less, &current, &length);
        let condition = Some(either(self, Expr::If(goes_up, is_below, Some(is_above)), is_within));

        let element = Expr::GetIndex(node(self, &list), node(self, &current));
        let element = either(self, current.clone(), element);
        let declaration = self.tree.add(Expr::Let(variable, element), span);
        let body = self.after(vec![declaration], body);
        let (old, stride) = (node(self, &current), either(self, step, one));
        let next =
            self.tree.add(Expr::Binary(BinaryOp::Arithmetic(Arithmetic::Add, Numbers::Coercing), old, stride), span);
        let step = Some(self.tree.add(Expr::SetLocal(counter, next), span));
        steps.push(self.tree.add(Expr::Loop { label, condition, body, step }, span));
        Some(Expr::Block(steps.into()))
    }

    /// For `map`, `filter`, `reduce`, `any` and `all` with a function: a loop if the receiver is a list, and otherwise the call.
    pub(super) fn method_as_loop(
        &mut self,
        receiver: ExprId,
        Name { text, span }: Name,
        args: &[ExprId],
    ) -> Option<ExprId> {
        let name =
            ["map", "filter", "reduce", "any", "all"].into_iter().find(|name| *name == &self.tree.texts[text])?;
        let is_this = matches!(self.tree[receiver].expr, Expr::Local(it) if &self.tree.texts[self.tree.variables[it.index()]] == "this");
        if is_this || args.len() != 1 + usize::from(name == "reduce") {
            return None;
        }
        let mut steps = Vec::new();
        let list = self.bind_temp(receiver, &mut steps);
        let held: Vec<_> = args.iter().map(|arg| self.bind_temp(*arg, &mut steps)).collect();
        let (tested, receiver) = (self.local(list, span), self.local(list, span));
        let (is_list, repeat) = (self.intrinsic("%is_list", [tested], span), self.list_loop(name, list, &held, span));
        let args = held.iter().map(|arg| self.local(*arg, span)).collect();
        let call = self.tree.add(Expr::Invoke { receiver, name: text, args }, span);
        let choice = self.tree.add(Expr::If(is_list, repeat, Some(call)), span);
        Some(self.after(steps, choice))
    }

    fn list_loop(&mut self, method: &str, list: VarId, args: &[VarId], span: Span) -> ExprId {
        let (label, variable, mut steps) = (self.tree.new_loop(), self.temporary(), Vec::new());
        let start = match method {
            "map" | "filter" => Expr::List([].into()),
            "reduce" => Expr::Local(args[1]),
            _ => Expr::Const(Const::Bool(method == "all")),
        };
        let start = self.tree.add(start, span);
        let result = self.bind_temp(start, &mut steps);
        let passed = (method == "reduce")
            .then_some(result)
            .into_iter()
            .chain([variable])
            .map(|it| self.local(it, span))
            .collect();
        let callee = self.local(args[0], span);
        let call = self.tree.add(Expr::Call { callee, args: passed, tail: false }, span);
        let push = |parser: &mut Self, value: ExprId| {
            let (receiver, name) = (parser.local(result, span), parser.tree.texts.intern("push"));
            Expr::Invoke { receiver, name, args: [value].into() }
        };
        let body = match method {
            "map" => push(self, call),
            "reduce" => Expr::SetLocal(result, call),
            "filter" => {
                let element = self.local(variable, span);
                let add = push(self, element);
                Expr::If(call, self.tree.add(add, span), None)
            }
            _ => {
                let decides = if method == "any" { call } else { self.tree.add(Expr::Unary(UnaryOp::Not, call), span) };
                let verdict = self.constant(Const::Bool(method == "any"), span);
                let leave =
                    [Expr::SetLocal(result, verdict), Expr::Break(label, None)].map(|it| self.tree.add(it, span));
                Expr::If(decides, self.tree.add(Expr::Block(leave.into()), span), None)
            }
        };
        let (sequence, body) = (self.local(list, span), self.tree.add(body, span));
        steps.push(self.tree.add(Expr::ForIn { label, variable, sequence, body }, span));
        let result = self.local(result, span);
        self.after(steps, result)
    }
}
