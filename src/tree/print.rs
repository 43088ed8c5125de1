//! The tree as text: a node to a line, after its source line, with its operands indented below it.

use std::fmt::{self, Display, Formatter};

use super::{BinaryOp, Const, Expr, ExprId, FunctionId, GlobalId, Texts, Tree, UnaryOp, VarId};
use crate::source::descend;

/// Nodes deeper than this show their depth as a number, so that a long chain does not print quadratically.
const DEEPEST_INDENT: usize = 32;

impl Const {
    /// The constant as listings write it, and as the assembler reads it.
    pub fn literal(self, texts: &Texts) -> impl Display {
        fmt::from_fn(move |f| match self {
            Self::Nil => f.write_str("nil"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Char(value) => write!(f, "{value:?}"),
            Self::Text(text) => write!(f, "{:?}", &texts[text]),
            Self::Empty => f.write_str("empty"),
            Self::Unspecified => f.write_str("unspecified"),
            Self::Builtin(builtin) => write!(f, "{builtin}"),
        })
    }
}

impl Display for Tree {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.modules.iter().enumerate().try_for_each(|(id, module)| {
            writeln!(f, "module {id} {:?}", module.source.name)?;
            self.print(f, self.functions[module.body.index()].body, 0)
        })
    }
}

impl Tree {
    fn print(&self, f: &mut Formatter<'_>, id: ExprId, depth: usize) -> fmt::Result {
        let expr = &self[id].expr;
        if let Expr::Function(function) = *expr {
            return self.print_function(f, function, id, depth);
        }
        self.print_margin(f, id, depth)?;
        self.print_heading(f, expr)?;
        writeln!(f)?;
        descend(|| {
            let mut result = Ok(());
            expr.for_each_child(|child| result = result.and_then(|()| self.print(f, child, depth + 1)));
            let methods = if let Expr::Class { methods, .. } = expr { &**methods } else { &[] };
            result?;
            methods
                .iter()
                .try_for_each(|&method| self.print_function(f, method, self.functions[method.index()].body, depth + 1))
        })
    }

    fn print_margin(&self, f: &mut Formatter<'_>, id: ExprId, depth: usize) -> fmt::Result {
        write!(f, "{:>5}  {:indent$}", self[id].span.line, "", indent = 2 * depth.min(DEEPEST_INDENT))?;
        if depth > DEEPEST_INDENT { write!(f, "[{depth}] ") } else { Ok(()) }
    }

    fn print_function(&self, f: &mut Formatter<'_>, id: FunctionId, place: ExprId, depth: usize) -> fmt::Result {
        let function = &self.functions[id.index()];
        self.print_margin(f, place, depth)?;
        let kind = if function.receiver.is_some() { "Method" } else { "Function" };
        let params = self.variable_list(function.receiver.iter().chain(&function.params).copied());
        writeln!(f, "{kind} {}({params}{})", &self.texts[function.name], if function.rest { "..." } else { "" })?;
        descend(|| self.print(f, function.body, depth + 1))
    }

    /// A variable's name with its number, since names repeat.
    fn variable_label(&self, variable: VarId) -> String {
        format!("{}#{}", &self.texts[self.variables[variable.index()]], variable.0)
    }

    fn variable_list(&self, variables: impl Iterator<Item = VarId>) -> String {
        variables.map(|variable| self.variable_label(variable)).collect::<Vec<_>>().join(", ")
    }

    fn print_heading(&self, f: &mut Formatter<'_>, expr: &Expr) -> fmt::Result {
        let texts = &self.texts;
        let local = |variable| self.variable_label(variable);
        let global = |id: GlobalId| &texts[self.globals[id.index()].name];
        let word_if = |present: bool, word| if present { word } else { "" };
        match *expr {
            Expr::Const(value) => write!(f, "Const {}", value.literal(texts)),
            Expr::Local(variable) => write!(f, "Local {}", local(variable)),
            Expr::SetLocal(variable, _) => write!(f, "SetLocal {}", local(variable)),
            Expr::Let(variable, _) => write!(f, "Let {}", local(variable)),
            Expr::Rebind(ref all) => write!(f, "Rebind {}", self.variable_list(all.iter().map(|binding| binding.0))),
            Expr::Global(id) => write!(f, "Global {}", global(id)),
            Expr::SetGlobal(id, _) => write!(f, "SetGlobal {}", global(id)),
            Expr::DefineGlobal(id, _) => write!(f, "DefineGlobal {}", global(id)),
            Expr::Unary(UnaryOp::Negate(rules), _) => write!(f, "Negate ({rules:?})"),
            Expr::Unary(operator, _) => write!(f, "{operator:?}"),
            Expr::Binary(BinaryOp::Arithmetic(operator, rules), ..) => write!(f, "{operator:?} ({rules:?})"),
            Expr::Binary(BinaryOp::Order(operator, rules), ..) => write!(f, "{operator:?} ({rules:?})"),
            Expr::Binary(BinaryOp::Equal(kind), ..) => write!(f, "Equal ({kind:?})"),
            Expr::Binary(BinaryOp::Bitwise(operator), ..) => write!(f, "Bitwise {operator:?}"),
            Expr::And(..) => f.write_str("And"),
            Expr::Or(..) => f.write_str("Or"),
            Expr::Block(_) => f.write_str("Block"),
            Expr::If(..) => f.write_str("If"),
            Expr::Loop { label, condition, step, .. } => {
                let (condition, step) =
                    (word_if(condition.is_some(), "condition, "), word_if(step.is_some(), ", step"));
                write!(f, "Loop @{} ({condition}body{step})", label.0)
            }
            Expr::ForIn { label, variable, .. } => write!(f, "ForIn @{} {}", label.0, local(variable)),
            Expr::Break(label, _) => write!(f, "Break @{}", label.0),
            Expr::Continue(label) => write!(f, "Continue @{}", label.0),
            Expr::Return(_) => f.write_str("Return"),
            Expr::Throw(_) => f.write_str("Throw"),
            Expr::Try { variable, .. } => write!(f, "Try {}", local(variable)),
            Expr::Function(_) => f.write_str("Function"),
            Expr::Call { tail, .. } => write!(f, "Call{}", word_if(tail, " (tail)")),
            Expr::Apply { tail, .. } => write!(f, "Apply{}", word_if(tail, " (tail)")),
            Expr::CallBuiltin(builtin, _) => write!(f, "CallBuiltin {builtin}"),
            Expr::Class { name, .. } => write!(f, "Class {}", &texts[name]),
            Expr::GetField(_, name) => write!(f, "GetField {}", &texts[name]),
            Expr::SetField(_, name, _) => write!(f, "SetField {}", &texts[name]),
            Expr::Invoke { name, .. } => write!(f, "Invoke {}", &texts[name]),
            Expr::GetSuper { name, .. } => write!(f, "GetSuper {}", &texts[name]),
            Expr::InvokeSuper { name, .. } => write!(f, "InvokeSuper {}", &texts[name]),
            Expr::Tuple(_) => f.write_str("Tuple"),
            Expr::Unpack(ref all, _) => write!(f, "Unpack {}", self.variable_list(all.iter().copied())),
            Expr::List(_) => f.write_str("List"),
            Expr::Map(_) => f.write_str("Map"),
            Expr::GetIndex(..) => f.write_str("GetIndex"),
            Expr::SetIndex(..) => f.write_str("SetIndex"),
            Expr::Import(module) => write!(f, "Import {}", module.0),
        }
    }
}
