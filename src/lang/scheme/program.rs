//! The top level, whose definitions are globals.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::body::{Entry, Item, Value};
use super::expander::{Expander, Name};
use super::records::RecordProcedure;
use super::standard::Standard;
use crate::lang::{Declared, MAX_CHAIN};
use crate::library::scheme::syntax::Datum;
use crate::source::{Diagnostic, Span, did_you_mean, nearest};
use crate::tree::{Const, Expr, ExprId, Function, GlobalId, Module, ModuleId, TextId, Tree, Visibility};

/// What is known of the whole text before any of it is expanded, and how far its definitions have got.
#[derive(Default)]
pub struct TopLevel {
    /// Whether a string may be changed in place, so that each evaluation of a literal has to give a new one.
    pub changes_strings: bool,
    /// How many definitions each name has.
    definitions: HashMap<TextId, usize>,
    /// Every name that follows a `set!` anywhere, whether or not it means a global there.
    maybe_assigned: HashSet<TextId>,
    /// The globals that are assigned.
    assigned: Vec<TextId>,
    /// The names that the expander made up.
    private: HashSet<TextId>,
    /// The record procedures whose calls can be replaced by what they do.
    records: HashMap<TextId, RecordProcedure>,
    /// The names that are sure to be defined by the time that the code being expanded runs.
    ready: HashSet<TextId>,
    /// The redefined procedures of the prelude that have to start with their standard values.
    inherited: Vec<TextId>,
}

impl TopLevel {
    pub fn record_procedure(&self, name: TextId, arity: usize) -> Option<RecordProcedure> {
        self.records.get(&name).filter(|procedure| procedure.can_replace(arity)).cloned()
    }
}

impl Expander<'_> {
    pub fn program(mut self, data: &[Datum]) -> Result<Tree, Vec<Diagnostic>> {
        let span = data.last().map_or(Span::at_line(1), |last| last.span);
        let items = self.items(data);
        self.survey(data, &items);
        let mut forms = self.top_level_forms(items);
        let mut last = forms.pop().unwrap_or_else(|| self.unspecified(span));
        self.offer_spellings();
        let mut block = self.inheritances(span);
        self.expand_prelude();
        if !self.context.piece {
            let written = self.builtin("%written", [], span);
            let written = self.keep(written, &mut block);
            let written = self.add(written, span);
            last = self.builtin("%finish", [last, written], span);
        }
        block.extend(forms);
        let body = self.block(block, last);
        self.check_depth(body);
        if !self.diagnostics.is_empty() {
            self.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
            return Err(self.diagnostics);
        }
        self.lift_closed_procedures(body);
        self.mark_tail_calls();
        let setup = std::mem::take(&mut self.setup);
        let body = self.block(setup, body);
        Ok(self.into_tree(body))
    }

    /// A long form is flat in the text but deep in the tree, which later passes recurse over.
    fn check_depth(&mut self, body: ExprId) {
        let mut pending = Vec::from_iter((self.tree.nodes.len() > MAX_CHAIN).then_some((body, 0)));
        while let Some((id, depth)) = pending.pop() {
            if depth > MAX_CHAIN {
                let message = format!("Too long a chain: the limit is {MAX_CHAIN} operands or clauses.");
                self.refuse(self.tree[id].span, message, "split the form in two");
                return;
            }
            match &self.tree[id].expr {
                Expr::Function(function) => pending.push((self.tree.functions[function.index()].body, depth)),
                expr => expr.for_each_child(|child| pending.push((child, depth + 1))),
            }
        }
    }

    fn into_tree(mut self, body: ExprId) -> Tree {
        let changed = self.top.definitions.keys().chain(&self.top.assigned);
        for name in changed.filter(|name| !self.top.private.contains(name)) {
            self.context.declarations.insert(self.tree.texts[*name].to_owned(), Declared::Variable);
        }
        let name = self.tree.texts.intern("");
        let main =
            Function { name, module: ModuleId(0), receiver: None, params: Vec::new(), rest: false, optional: 0, body };
        let body = self.tree.add_function(main);
        self.tree.modules.push(Module { source: Arc::clone(self.source), body });
        self.source.hints.get_or_init(|| self.hints);
        self.tree
    }

    fn survey(&mut self, data: &[Datum], items: &[Item<'_>]) {
        // A later piece may do anything.
        self.top.changes_strings = self.context.piece;
        for datum in data.iter().flat_map(Datum::walk) {
            self.top.changes_strings |= matches!(datum.symbol(), Some("string-set!" | "string-fill!" | "string-copy!"));
            if let Some([head, name, _]) = datum.list()
                && let (Some("set!"), Some(name)) = (head.symbol(), name.symbol())
            {
                self.top.maybe_assigned.insert(self.tree.texts.intern(name));
            }
        }
        for name in items.iter().filter_map(Item::name) {
            *self.top.definitions.entry(name.text).or_default() += 1;
        }
        for item in items {
            if let Item::Definition(name, Value::RecordProcedure(procedure)) = item
                && self.is_fixed(name.text)
            {
                self.top.records.insert(name.text, procedure.clone());
            }
        }
    }

    fn top_level_forms(&mut self, items: Vec<Item<'_>>) -> Vec<ExprId> {
        let (mut forms, mut items) = (Vec::with_capacity(items.len()), items.into_iter().peekable());
        while items.peek().is_some() {
            // No code runs until the last of these definitions is made.
            let inert: Vec<_> = std::iter::from_fn(|| items.next_if(Item::is_inert)).collect();
            self.top.ready.extend(inert.iter().filter_map(|item| Some(item.name()?.text)));
            forms.extend(inert.into_iter().chain(items.next()).map(|item| self.top_level_form(item)));
        }
        forms
    }

    fn top_level_form(&mut self, item: Item<'_>) -> ExprId {
        let (name, mut entry) = (item.name(), self.item(item));
        let Some(name) = name else { return self.finish(entry) };
        self.top.ready.insert(name.text);
        let global = self.global(name.text);
        if let Entry::Procedure(lambda) = &mut entry
            && self.is_fixed(name.text)
        {
            self.loop_self_calls(lambda, |callee| matches!(callee, Expr::Global(id) if *id == global));
        }
        let value = self.finish(entry);
        let definition = self.add(Expr::DefineGlobal(global, value), name.span);
        self.effect(definition)
    }

    /// Whether a global keeps the value of its one definition for good.
    fn is_fixed(&self, name: TextId) -> bool {
        !self.context.piece && self.top.definitions.get(&name) == Some(&1) && !self.top.maybe_assigned.contains(&name)
    }

    /// What a name stands for, if it is a standard one and nothing gives it another meaning.
    pub fn untouched_standard(&self, name: TextId) -> Option<Standard> {
        let text = &self.tree.texts[name];
        if self.prelude.is_open {
            return Standard::find(text);
        }
        Standard::find_public(text).filter(|standard| {
            let may_be_assigned = !matches!(standard, Standard::Keyword(_)) && self.top.maybe_assigned.contains(&name);
            !may_be_assigned
                && !self.top.definitions.contains_key(&name)
                && !self.context.declarations.contains_key(text)
        })
    }

    /// The global of a name. If that is a standard name, it has its standard value until the program changes it.
    pub fn global(&mut self, name: TextId) -> GlobalId {
        let visibility = if self.top.private.contains(&name) { Visibility::Hidden } else { Visibility::Shared };
        let (global, text) = (self.tree.global(name, visibility, |_| None), &self.tree.texts[name]);
        if !self.top.ready.contains(&name)
            && let Some(standard) = Standard::find_public(text)
        {
            self.tree.globals[global.index()].initial = standard.constant();
            if matches!(standard, Standard::Prelude(_) | Standard::Missing(_))
                && !self.context.declarations.contains_key(text)
            {
                self.top.inherited.push(name);
            }
            self.top.ready.insert(name);
        }
        global
    }

    /// A global that is used here. If the text does not define it, it may be a misspelling of a local name.
    pub fn mentioned_global(&mut self, name: TextId) -> GlobalId {
        let texts = &self.tree.texts;
        if !self.top.definitions.contains_key(&name)
            && let Some(hint) = did_you_mean(&texts[name], self.scopes.recent_names().map(|local| &texts[local]))
        {
            self.hints.unbound.insert(texts[name].to_owned(), hint);
        }
        self.global(name)
    }

    pub fn assign_global(&mut self, name: Name, value: ExprId) -> ExprId {
        self.top.assigned.push(name.text);
        let global = self.mentioned_global(name.text);
        self.add(Expr::SetGlobal(global, value), name.span)
    }

    /// For an undefined name, an engine suggests the nearest global or built-in. This makes a global of any other
    /// standard name that is near to one which the text does not define.
    fn offer_spellings(&mut self) {
        const MOST_NAMES: usize = 16;
        let (texts, declarations) = (&self.tree.texts, &self.context.declarations);
        let is_defined = |name| self.top.definitions.contains_key(&name) || declarations.contains_key(&texts[name]);
        let shared = self.tree.globals.iter().filter(|global| global.visibility == Visibility::Shared);
        let unknown =
            shared.map(|global| global.name).filter(|name| !is_defined(*name) && !self.top.ready.contains(name));
        let meant: Vec<_> =
            unknown.take(MOST_NAMES).filter_map(|name| nearest(&texts[name], Standard::names())).collect();
        for name in meant {
            let name = self.tree.texts.intern(name);
            if let Some(standard) = self.untouched_standard(name) {
                self.tree.global(name, Visibility::Shared, |_| standard.constant().or(Some(Const::Unspecified)));
            }
        }
    }

    /// The definitions that give inherited names their standard values.
    fn inheritances(&mut self, span: Span) -> Vec<ExprId> {
        let definitions = std::mem::take(&mut self.top.inherited).into_iter().filter_map(|text| {
            let value = self.standard_value(Standard::find(&self.tree.texts[text])?, Name { text, span });
            let global = self.global(text);
            Some(self.add(Expr::DefineGlobal(global, value), span))
        });
        definitions.collect()
    }

    /// Makes up a name that differs from every other.
    pub fn private_name(&mut self, purpose: &str, span: Span) -> Name {
        let text = self.tree.texts.intern(&format!("{purpose} (private {})", self.top.private.len()));
        self.top.private.insert(text);
        Name { text, span }
    }
}
