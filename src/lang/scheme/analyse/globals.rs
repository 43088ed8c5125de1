//! Finds which globals a program changes, and so what each standard name in it means.

use foldhash::{HashMap, HashSet};

use super::calls::{call_builtin, call_with_values};
use crate::lang::scheme::forms::{Core, RecordProcedure, Use};
use crate::lang::scheme::standard::{Meaning, Standard};
use crate::library::scheme::syntax::Dialect;
use crate::source::{Span, nearest};
use crate::tree::{Const, Expr, ExprId, GlobalId, TextId, Visibility};

/// The procedures through which a call may come to return twice. They also call something in tail position.
const REENTERING: [&str; 3] = ["call-with-current-continuation", "eval", "load"];

/// How often a global is written in the text.
#[derive(Default)]
struct Writes {
    definitions: usize,
    assignments: usize,
}

/// What is known of the whole program.
pub struct Analysis<'a> {
    /// Whether a later text may do anything.
    pub(super) is_piece: bool,
    /// Whether a later text, or one that the program evaluates, may change a shared global.
    is_open: bool,
    /// Whether a string may be changed in place, so that each evaluation of a literal has to give a new one.
    pub(super) changes_strings: bool,
    /// The calls into the prelude that keep their caller's frame, so that an error there has a line to report.
    pub(super) kept_calls: HashSet<ExprId>,
    /// The code that gives each redefined procedure of the prelude its standard value to start with.
    pub(super) initial_definitions: Vec<ExprId>,
    /// Whether the host or an earlier text has given a global a value.
    is_declared: &'a dyn Fn(&str) -> bool,
    changed_before: HashSet<String>,
    writes: HashMap<TextId, Writes>,
    inherited: HashSet<TextId>,
    /// The procedures of the prelude that are yet to be expanded.
    wanted: Vec<(GlobalId, Standard)>,
}

impl<'a> Analysis<'a> {
    pub fn new(
        core: &mut Core,
        is_piece: bool,
        is_declared: &'a dyn Fn(&str) -> bool,
        changed: &HashSet<String>,
    ) -> Self {
        let mut writes = HashMap::<_, Writes>::default();
        for node in &core.tree.nodes {
            let name = |global: GlobalId| core.tree.globals[global.index()].name;
            match node.expr {
                Expr::DefineGlobal(global, _) => writes.entry(name(global)).or_default().definitions += 1,
                Expr::SetGlobal(global, _) => writes.entry(name(global)).or_default().assignments += 1,
                _ => {}
            }
        }
        let names = |wanted: &[&str]| core.uses.iter().any(|it| wanted.contains(&it.standard.name));
        let is_open = is_piece || names(&["eval", "load"]);
        let changes_strings = is_open || names(&["string-set!", "string-fill!", "string-copy!"]);
        core.is_reentrant = is_piece || names(&REENTERING);
        let (kept_calls, initial_definitions, inherited, wanted) = Default::default();
        let changed_before = changed.clone();
        Self {
            is_piece,
            is_open,
            changes_strings,
            kept_calls,
            initial_definitions,
            is_declared,
            changed_before,
            writes,
            inherited,
            wanted,
        }
    }

    /// Decides the uses of standard names so far. Gives a procedure of the prelude that they need, with its global.
    pub fn next_wanted(&mut self, core: &mut Core) -> Option<(GlobalId, Standard)> {
        let mut calls = Vec::new();
        for used in std::mem::take(&mut core.uses) {
            let call = core.calls.remove(&used.node);
            match (used.global.filter(|name| self.is_changed(core, *name)), call) {
                (Some(name), _) => self.use_global(core, used, name),
                (None, Some(call)) if !used.standard.is_weak => calls.push((call, used)),
                (None, _) => self.use_standard(core, used, call),
            }
        }
        // What a call becomes may depend on what its operands have become.
        calls.sort_by_key(|(call, _)| *call);
        calls.into_iter().for_each(|(call, used)| self.call_standard(core, used, call));
        self.wanted.pop()
    }

    fn is_changed(&self, core: &Core, name: TextId) -> bool {
        self.writes.contains_key(&name) || self.was_changed(&core.tree.texts[name])
    }

    fn was_changed(&self, name: &str) -> bool {
        (self.is_declared)(name) || self.changed_before.contains(name)
    }

    /// Whether a global keeps the value of its one definition for good.
    pub(super) fn is_fixed(&self, core: &Core, global: GlobalId) -> bool {
        let global = core.tree.globals[global.index()];
        let is_written_once = self.writes.get(&global.name).is_none_or(|it| (it.definitions, it.assignments) == (1, 0));
        is_written_once && (!self.is_open || global.visibility == Visibility::Hidden)
    }

    /// The names that later texts have to take as variables.
    pub fn changed_names(&self, core: &Core) -> Vec<String> {
        let shared = core.tree.globals.iter().filter(|global| global.visibility == Visibility::Shared);
        shared.filter(|it| self.writes.contains_key(&it.name)).map(|it| core.tree.texts[it.name].to_owned()).collect()
    }

    /// A standard name that is a variable. It has its standard value until the program changes it.
    fn use_global(&mut self, core: &mut Core, Use { node, standard, .. }: Use, name: TextId) {
        let global = core.tree.global(name, Visibility::Shared, |_| None);
        if let Expr::Global(placeholder) = &mut core.tree[node].expr {
            *placeholder = global;
        }
        if core.defined_from.get(&name).is_some_and(|first| node >= *first) || !self.inherited.insert(name) {
            return;
        }
        core.tree.globals[global.index()].initial = standard.constant().or(standard.is_weak.then_some(Const::Nil));
        if standard.constant().is_none() && !self.was_changed(&core.tree.texts[name]) {
            let (span, value) = (core.span(node), self.procedure(core, standard));
            let value = core.add(value, span);
            let mut definition = core.add(Expr::DefineGlobal(global, value), span);
            if standard.is_weak {
                let is_free = is_free(core, global, span);
                definition = core.add(Expr::If(is_free, definition, None), span);
            }
            self.initial_definitions.push(definition);
        }
    }

    /// A standard name that the program leaves alone. The loader folds the test by which a weak one gives way.
    fn use_standard(&mut self, core: &mut Core, Use { node, standard, global }: Use, call: Option<ExprId>) {
        let (span, weak) = (core.span(node), global.filter(|_| standard.is_weak));
        let weak =
            weak.map(|name| core.tree.global(name, Visibility::Shared, |_| standard.constant().or(Some(Const::Nil))));
        core.tree[node].expr = match (standard.constant(), weak) {
            (Some(constant), None) => Expr::Const(constant),
            (Some(_), Some(global)) => Expr::Global(global),
            (None, weak) => {
                let value = match call {
                    Some(call) => self.callee(core, standard, call),
                    None => self.procedure(core, standard),
                };
                match weak {
                    Some(global) => {
                        let [own, other] = [value, Expr::Global(global)].map(|expr| core.tree.add(expr, span));
                        Expr::If(is_free(core, global, span), own, Some(other))
                    }
                    None => value,
                }
            }
        };
    }

    /// The global of a procedure of the prelude.
    fn procedure(&mut self, core: &mut Core, standard: Standard) -> Expr {
        let (known, name) = (core.tree.globals.len(), core.tree.texts.intern(&format!("standard {}", standard.name)));
        let global = core.tree.global(name, Visibility::Hidden, |_| None);
        self.wanted.extend((global.index() == known).then_some((global, standard)));
        Expr::Global(global)
    }

    /// The same for a call. A definition named `%name/2` serves calls of `name` with two arguments.
    fn callee(&mut self, core: &mut Core, standard: Standard, call: ExprId) -> Expr {
        let count = if let Expr::Call { args, .. } = &core.tree[call].expr { args.len() } else { 0 };
        if core.span(call).line > 0 && !REENTERING.contains(&standard.name) {
            self.kept_calls.insert(call);
        }
        let special = Standard::find(&format!("%{}/{count}", standard.name), Dialect::R7rs);
        self.procedure(core, special.unwrap_or(standard))
    }

    fn call_standard(&mut self, core: &mut Core, used: Use, call: ExprId) {
        let Expr::Call { args, .. } = &core.tree[call].expr else { unreachable!("no call has been replaced yet") };
        let (args, span, first) = (args.to_vec(), core.span(call), core.next_id());
        let replacement = match (used.standard.meaning, used.standard.name, &*args) {
            (Meaning::Builtin(builtin), ..) if !builtin.switches() => call_builtin(core, builtin, args, span),
            (_, "apply", &[callee, ref given @ .., list]) => {
                let args = core.pairs(given.to_vec(), list, span);
                core.add(Expr::Apply { callee, args, tail: false }, span)
            }
            (_, "call-with-values", &[producer, consumer]) => call_with_values(core, producer, consumer, span),
            _ => return self.use_standard(core, used, Some(call)),
        };
        core.tree[used.node].expr = Expr::Const(Const::Unspecified);
        replace(core, call, replacement, first);
    }

    /// Inlines the calls of the constructors, predicates, accessors and modifiers of top-level record types.
    pub(super) fn replace_record_calls(&self, core: &mut Core) {
        const MOST_UNFILLED: usize = 8;
        let mut records = std::mem::take(&mut core.records);
        records.retain(|global, _| self.is_fixed(core, *global));
        for call in (0..if records.is_empty() { 0 } else { core.next_id().0 }).map(ExprId) {
            if let Expr::Call { callee, args, .. } = &core.tree[call].expr
                && let Expr::Global(global) = core.tree[*callee].expr
                && let Some((record_type, procedure)) = records.get(&global)
                && procedure.arity() == args.len()
                && !matches!(procedure, RecordProcedure::Construct(fields) if fields.len() > args.len() + MOST_UNFILLED)
            {
                let (args, first) = (args.to_vec(), core.next_id());
                let record_type = core.add(Expr::Global(*record_type), core.span(call));
                let replacement = core.record_call(record_type, procedure, args);
                replace(core, call, replacement, first);
            }
        }
    }

    /// For an undefined name, an engine suggests the nearest global or built-in. This makes a global of any other
    /// standard name that is near to one which the text does not define.
    pub(super) fn offer_spellings(&self, core: &mut Core) {
        const MOST_NAMES: usize = 16;
        let shared = core.tree.globals.iter().filter(|it| it.visibility == Visibility::Shared && it.initial.is_none());
        let unknown = shared.map(|global| global.name).filter(|name| !self.is_changed(core, *name));
        let meant: Vec<_> =
            unknown.take(MOST_NAMES).filter_map(|name| nearest(&core.tree.texts[name], Standard::names())).collect();
        for text in meant {
            let name = core.tree.texts.intern(text);
            if let Some(standard) = Standard::find_public(text, core.dialect).filter(|_| !self.is_changed(core, name)) {
                core.tree.global(name, Visibility::Shared, |_| standard.constant().or(Some(Const::Nil)));
            }
        }
    }
}

/// Whether nothing has given the global of a weak name a value.
fn is_free(core: &mut Core, global: GlobalId, span: Span) -> ExprId {
    let (value, nil) = (core.add(Expr::Global(global), span), core.constant(Const::Nil, span));
    core.identical(value, nil, span)
}

/// Puts one node in another's place. A node from before `first` may be known by its id, so it keeps that.
fn replace(core: &mut Core, old: ExprId, new: ExprId, first: ExprId) {
    core.tree[old].expr = match new < first {
        true => Expr::Block([new].into()),
        false => std::mem::replace(&mut core.tree[new].expr, Expr::Const(Const::Unspecified)),
    };
}
