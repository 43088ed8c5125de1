//! Names that nothing defines or nothing reads, and calls that cannot succeed.

use super::Lint;
use crate::library::{Builtin, Fault, is_public_name};
use crate::source::{Span, did_you_mean};
use crate::tree::{Const, Expr, ExprId, FunctionId, GlobalId, ModuleId, TextId};

/// How many superclasses are searched for an `init`.
const MOST_ANCESTORS: usize = 16;

impl<'a> Lint<'a> {
    pub(super) fn check_names(&mut self, node: ExprId) {
        let (tree, span) = (self.tree, self.tree[node].span);
        match tree[node].expr {
            Expr::Global(global) | Expr::SetGlobal(global, _) => self.check_defined(global, node),
            Expr::Let(variable, value) if !self.facts.locals[variable.index()].is_read => {
                self.unread(tree.variables[variable.index()], node, value);
            }
            // Another file or a host may read what a library declares, and may call any function.
            Expr::DefineGlobal(global, value)
                if self.module == ModuleId(0) && !self.facts.globals[global.index()].is_read =>
            {
                let is_data = !matches!(tree[value].expr, Expr::Function(_) | Expr::Class { .. } | Expr::Block(_));
                if self.facts.is_script && is_data {
                    self.unread(tree.globals[global.index()].name, node, value);
                }
            }
            Expr::GetField(holder, name) => _ = self.member(holder, name, span),
            Expr::Invoke { receiver, name, ref args } => {
                if let Some(global) = self.member(receiver, name, span) {
                    self.check_call(&self.facts.follow(tree, Expr::Global(global), 4), args.len(), node);
                }
            }
            Expr::Call { callee, ref args, .. } => self.check_call(&self.facts.origin(tree, callee), args.len(), node),
            _ => {}
        }
    }

    /// The names that have a value in a file.
    fn names_in(&self, module: ModuleId) -> impl Iterator<Item = &'a str> + use<'a> {
        let tree = self.tree;
        self.facts.exports.keys().filter(move |(file, _)| *file == module).map(|(_, name)| &tree.texts[*name])
    }

    fn check_defined(&mut self, global: GlobalId, node: ExprId) {
        let name = self.tree.globals[global.index()].name;
        if self.facts.exports.contains_key(&(self.module, name)) {
            return;
        }
        let name = &self.tree.texts[name];
        let builtins = Builtin::in_set(if self.is_asharp() { "asharp" } else { "lox" }).map(|it| -> &str { it.name() });
        let help = self.source().hints.get().and_then(|hints| hints.unbound.get(name).cloned());
        let help = help
            .or_else(|| did_you_mean(name, self.names_in(self.module).chain(builtins.filter(|it| is_public_name(it)))));
        let help = help.unwrap_or_else(|| format!("declare it first, as in: var {name} = ...;"));
        self.warn(self.tree[node].span, &Fault::undefined_variable(name).message, help);
    }

    fn unread(&mut self, name: TextId, declaration: ExprId, value: ExprId) {
        let (tree, name) = (self.tree, &self.tree.texts[name]);
        // The parts of a pattern and the variable of a loop have to be named, whether they are needed or not.
        let is_part =
            matches!(tree[value].expr, Expr::Local(it) if !is_public_name(&tree.texts[tree.variables[it.index()]]));
        if self.spelling(declaration) == name && !name.starts_with('_') && !is_part {
            let help = format!("remove it, or call it '_{name}' if that is meant");
            self.warn(tree[declaration].span, format!("'{name}' is never read."), help);
        }
    }

    /// The global that a property means, if its holder is a module. Warns if the module lacks it.
    fn member(&mut self, holder: ExprId, name: TextId, span: Span) -> Option<GlobalId> {
        let Expr::Import(module) = self.facts.origin(self.tree, holder) else { return None };
        let found = self.facts.exports.get(&(module, name)).copied();
        if found.is_none() {
            let (name, file) = (&self.tree.texts[name], &self.tree.modules[module.index()].source.name);
            let declared = |((it, _), id): (&(ModuleId, TextId), &GlobalId)| {
                (*it == module && self.facts.globals[id.index()].is_declared)
                    .then(|| &self.tree.texts[self.tree.globals[id.index()].name])
            };
            let mut names: Vec<_> = self.facts.exports.iter().filter_map(declared).collect();
            names.sort_unstable();
            let listing = || {
                format!(
                    "it has {}",
                    if names.is_empty() { "no names".into() } else { names[..names.len().min(20)].join(", ") }
                )
            };
            self.warn(
                span,
                format!("Module '{file}' has no '{name}'."),
                did_you_mean(name, names.iter().copied()).unwrap_or_else(listing),
            );
        }
        found
    }

    /// The `init` of a class if it has one, provided that its superclasses are known.
    fn initializer(&self, class: &Expr) -> Option<Option<FunctionId>> {
        let mut class = class.clone();
        for _ in 0..MOST_ANCESTORS {
            // A class that uses `super` is the last item of a block.
            if let Expr::Block(items) = &class {
                class = self.tree[*items.last()?].expr.clone();
            }
            let Expr::Class { superclass, ref methods, .. } = class else { return None };
            let is_init = |method: &&FunctionId| &self.tree.texts[self.tree.functions[method.index()].name] == "init";
            match (methods.iter().rfind(is_init), superclass) {
                (None, Some(superclass)) => class = self.facts.origin(self.tree, superclass),
                (found, _) => return Some(found.copied()),
            }
        }
        None
    }

    fn check_call(&mut self, callee: &Expr, count: usize, call: ExprId) {
        let function = match *callee {
            Expr::Function(function) => Some(function),
            Expr::Const(Const::Builtin(builtin)) => {
                if let Err(fault) = builtin.check_arity(count) {
                    self.warn(
                        self.tree[call].span,
                        &fault.message,
                        format!("':help {}' in the REPL shows how it is called", builtin.name()),
                    );
                }
                return;
            }
            _ if let Some(initializer) = self.initializer(callee) => initializer,
            _ => return,
        };
        let (params, optional) =
            function.map(|it| &self.tree.functions[it.index()]).map_or((&[][..], 0), |it| (&*it.params, it.optional));
        let least = params.len() - optional as usize;
        if !(least..=params.len()).contains(&count) {
            let names: Vec<_> =
                params.iter().map(|param| &self.tree.texts[self.tree.variables[param.index()]]).collect();
            let help = if names.is_empty() {
                "it takes no arguments".into()
            } else {
                format!("it takes ({})", names.join(", "))
            };
            self.warn(self.tree[call].span, &Fault::arity(least, Some(params.len()), count).message, help);
        }
    }
}
