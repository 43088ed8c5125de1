//! The top level of a program, a library or the prelude, whose definitions are globals.

use super::Expander;
use super::binding::Formals;
use super::body::{Item, Value, Variable};
use crate::lang::scheme::environment::{Binding, PRELUDE, Top};
use crate::lang::scheme::keywords::Keyword;
use crate::lang::scheme::standard::{Meaning, Standard};
use crate::library::scheme::syntax::{Datum, Dialect, Reader, Symbol};
use crate::source::Span;
use crate::tree::{Expr, ExprId, GlobalId, Visibility};

impl Expander<'_> {
    /// Expands a program's forms. With `sets`, they see what those import in place of the program's names.
    pub fn program(&mut self, data: &[Datum], sets: Option<&[Datum]>) -> Vec<ExprId> {
        let mut items = Vec::new();
        self.begin_form();
        if let Some(sets) = sets {
            self.top = self.new_top("eval's environment");
            if let Err(malformed) = self.import(sets, &mut items) {
                self.refuse_malformed(Keyword::Import, malformed);
            }
        }
        self.scan(data, &mut items);
        let has_value = matches!(items.last(), Some(Item::Expression(_)));
        let mut forms = self.top_level_forms(items);
        if !has_value {
            forms.push(self.core.unspecified(data.last().map_or(Span::at_line(1), |last| last.span)));
        }
        // Nothing can mention that top level again, unless a library was loaded after it.
        if sets.is_some() && self.top + 1 == self.environment.tops.len() {
            self.environment.tops.pop();
        }
        forms
    }

    /// Adds a top level, and gives its index.
    pub(super) fn new_top(&mut self, owner: &str) -> usize {
        let is_closed = self.core.dialect == Dialect::R7rs;
        self.environment.tops.push(Top { is_closed, suffix: format!(" of {owner}"), ..Top::default() });
        self.environment.tops.len() - 1
    }

    /// Binds a name at this top level. A macro counts only from its definition on, if the name had a meaning before.
    pub(super) fn bind_at_top(&mut self, symbol: &Symbol, new: Binding, items: &mut Vec<Item>) {
        let (old, was_bound) = (self.resolve(symbol), self.find(symbol).is_ok());
        if matches!(old, Binding::Macro(_)) || new.is_syntax() && (was_bound || old.is_syntax()) {
            items.push(Item::Rebinding { symbol: symbol.clone(), old, new: new.clone() });
        }
        self.environment.tops[self.top].bindings.insert(symbol.clone(), new);
    }

    /// The global for a definition. One whose name comes from a macro is apart from all others.
    pub(super) fn define_global(&mut self, symbol: &Symbol, items: &mut Vec<Item>) -> GlobalId {
        let top = &self.environment.tops[self.top];
        let binding = match (top.bindings.get(symbol), top.binding(&symbol.name, None)) {
            (Some(own @ Binding::Global(..)), _) if symbol.renaming.is_some() => own.clone(),
            _ if symbol.renaming.is_some() => {
                self.environment.made_up += 1;
                // A macro of this text may mention it in a later piece.
                let is_shared = self.is_piece && !symbol.name.ends_with("(private)");
                let visibility = if is_shared { Visibility::Shared } else { Visibility::Hidden };
                Binding::Global(format!("{} #{}", symbol.name, self.environment.made_up).into(), visibility, None)
            }
            (_, new) => match (self.resolve(symbol), &new) {
                (Binding::Global(name, visibility, standard), Binding::Global(own, ..)) if name == *own => {
                    Binding::Global(name, visibility, standard)
                }
                _ => new,
            },
        };
        let Binding::Global(name, visibility, _) = binding.clone() else { unreachable!("each of those is a global") };
        self.bind_at_top(symbol, binding, items);
        self.global(&name, visibility)
    }

    /// The second round at a top level.
    pub(super) fn top_level_forms(&mut self, items: Vec<Item>) -> Vec<ExprId> {
        for item in items.iter().rev() {
            if let Item::Rebinding { symbol, old, .. } = item {
                self.environment.tops[self.top].bindings.insert(symbol.clone(), old.clone());
            }
        }
        // No code runs between a row of inert definitions, so each of them may count on all.
        let (mut forms, mut inert_from) = (Vec::with_capacity(items.len()), self.core.next_id());
        for item in items {
            self.begin_form();
            let (global, span) = match item {
                Item::Rebinding { symbol, new, .. } => {
                    self.environment.tops[self.top].bindings.insert(symbol, new);
                    continue;
                }
                Item::Expanded(library) => {
                    forms.extend(library);
                    continue;
                }
                Item::Definition(ref name, Variable::Global(global), ref value) => {
                    self.note_record_procedure(global, value);
                    (Some(global), name.span)
                }
                Item::Definition(ref name, ..) => (None, name.span),
                Item::Expression(ref datum) => (None, datum.span),
            };
            let mut value = self.item(item);
            if !self.is_inert(value) {
                value = self.in_own_file(value, span);
                inert_from = self.core.next_id();
            }
            if let Some(global) = global {
                self.core.defined_from.entry(self.core.tree.globals[global.index()].name).or_insert(inert_from);
                value = self.core.add(Expr::DefineGlobal(global, value), span);
            }
            forms.push(value);
        }
        forms
    }

    fn note_record_procedure(&mut self, global: GlobalId, value: &Value) {
        if let Value::RecordProcedure(record_type, procedure) = value
            && let Binding::Global(name, visibility, _) = self.resolve(&record_type.symbol)
        {
            let record_type = self.global(&name, visibility);
            self.core.records.insert(global, (record_type, procedure.clone()));
        }
    }

    /// A function's code is all in one file. So code from another gets a function of its own, and errors keep their lines.
    fn in_own_file(&mut self, value: ExprId, span: Span) -> ExprId {
        if self.core.sources.index_of(span) == 0 {
            return value;
        }
        let (name, variable) = (self.core.tree.texts.intern(""), self.core.unnamed());
        let [kept, result] = [Expr::Let(variable, value), Expr::Local(variable)].map(|expr| self.core.add(expr, span));
        let body = self.core.block(vec![kept], result);
        let thunk = self.core.closure(name, Vec::new(), false, body, span);
        self.core.call(thunk, Vec::new(), span)
    }

    /// Expands a procedure of the prelude, as the value of a global.
    pub fn define_standard(&mut self, global: GlobalId, standard: Standard) {
        let Meaning::Procedure(text) = standard.meaning else { unreachable!("only procedures are wanted") };
        let definition = Reader::new(text.chars(), Dialect::R7rs).read().expect("the prelude is well formed");
        let [_, head, body @ ..] = definition.parts() else { unreachable!("the prelude is well formed") };
        (self.top, self.core.is_prelude) = (PRELUDE, true);
        self.reserve = super::macros::WHOLE_BUDGET;
        self.begin_form();
        let closure = self.lambda(&Formals::of(head, 1).unwrap_or_default(), body, Span::default());
        let name = standard.name.strip_prefix('%').and_then(|name| name.split('/').next()).unwrap_or(standard.name);
        let closure = self.named(closure, name);
        let definition = self.core.add(Expr::DefineGlobal(global, closure), Span::default());
        self.core.setup.push(definition);
        self.core.is_prelude = false;
        debug_assert!(self.diagnostics.is_empty(), "{:?}", self.diagnostics);
    }
}
