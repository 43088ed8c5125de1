//! The state of an expansion, the meaning of names, and the small nodes that every form is built from.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::arrange::{Member, Mention};
use super::body::Group;
use super::keywords::Keyword;
use super::program::TopLevel;
use super::standard::{Prelude, Standard};
use crate::lang::{Context, MAX_ERRORS};
use crate::library::scheme::syntax::{Datum, Shape};
use crate::source::{Diagnostic, Hints, Source, Span, descend};
use crate::tree::{Const, Expr, ExprId, GlobalId, Scopes, TextId, Tree, VarId, Visibility};

/// The place where a form departs from its keyword's pattern.
pub struct Malformed(pub Span);

/// The result of expanding a form.
pub type Expanded<T = ExprId> = Result<T, Malformed>;

/// A name and the place where it is bound or used.
#[derive(Clone, Copy)]
pub struct Name {
    pub text: TextId,
    pub span: Span,
}

/// What a name means at some place.
#[derive(Clone, Copy)]
pub enum Meaning {
    Local(VarId, Option<Member>),
    /// A standard name that the program leaves alone.
    Standard(Standard),
    Global,
}

pub struct Expander<'a> {
    pub source: &'a Arc<Source>,
    pub context: Context<'a>,
    pub tree: Tree,
    pub diagnostics: Vec<Diagnostic>,
    pub hints: Hints,
    pub top: TopLevel,
    pub prelude: Prelude,
    /// What runs before the program: it makes quoted data, and the procedures of the prelude.
    pub setup: Vec<ExprId>,
    /// The local names. One that a body defines knows its place in that body.
    pub scopes: Scopes<Option<Member>>,
    /// The bodies with definitions that are being expanded, outermost first.
    pub groups: Vec<Group>,
    /// The local variables that a `set!` has named.
    pub assigned: HashSet<VarId>,
    /// For each use of a local variable as the operator of a call, that call.
    pub calls: HashMap<ExprId, ExprId>,
    /// The `Function` node of each inner procedure, with its variable, which no `set!` names.
    pub inner_procedures: HashMap<ExprId, VarId>,
    /// The program's calls into the prelude. Their frames are kept, so that an error there has a line to report.
    pub prelude_calls: HashSet<ExprId>,
}

impl<'a> Expander<'a> {
    pub fn new(source: &'a Arc<Source>, context: Context<'a>) -> Self {
        Self {
            source,
            context,
            tree: Tree::default(),
            diagnostics: Vec::new(),
            hints: Hints { scheme_types: true, ..Hints::default() },
            top: TopLevel::default(),
            prelude: Prelude::default(),
            setup: Vec::new(),
            scopes: Scopes::default(),
            groups: Vec::new(),
            assigned: HashSet::default(),
            calls: HashMap::default(),
            inner_procedures: HashMap::default(),
            prelude_calls: HashSet::default(),
        }
    }

    /// Expands an expression. A faulty one is reported, and the expansion goes on, to find any others.
    pub fn expr(&mut self, datum: &Datum) -> ExprId {
        descend(|| match &datum.shape {
            Shape::Symbol(name) => {
                let text = self.tree.texts.intern(name);
                self.reference(Name { text, span: datum.span })
            }
            Shape::List(items) => match (self.keyword(datum), items.split_first()) {
                (Some(keyword), _) => self.special_form(keyword, datum),
                (None, Some((operator, operands))) => self.call(operator, operands),
                (None, None) => self.refuse(datum.span, "Empty call.", "write the empty list as '()"),
            },
            Shape::Dotted(_) => self.refuse(datum.span, "A call cannot have a dot.", "quote data, or use apply"),
            _ => self.quoted(datum),
        })
    }

    pub fn exprs(&mut self, data: &[Datum]) -> Vec<ExprId> {
        data.iter().map(|datum| self.expr(datum)).collect()
    }

    /// Reports an error, and gives a node to stand for the faulty form.
    pub fn refuse(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> ExprId {
        if self.diagnostics.len() < MAX_ERRORS {
            self.diagnostics
                .push(Diagnostic { help: Some(help.into()), ..Diagnostic::new(self.source, span, message) });
        }
        self.unspecified(span)
    }

    pub fn name(&mut self, datum: &Datum) -> Expanded<Name> {
        let text = datum.symbol().ok_or(Malformed(datum.span))?;
        Ok(Name { text: self.tree.texts.intern(text), span: datum.span })
    }

    pub fn meaning(&mut self, name: TextId) -> Meaning {
        match self.scopes.find(name) {
            Some(binding) => Meaning::Local(binding.variable, binding.info),
            None => self.untouched_standard(name).map_or(Meaning::Global, Meaning::Standard),
        }
    }

    /// What a datum means, if it is a standard name.
    pub fn standard(&mut self, datum: &Datum) -> Option<Standard> {
        let name = self.name(datum).ok()?;
        match self.meaning(name.text) {
            Meaning::Standard(standard) => Some(standard),
            _ => None,
        }
    }

    /// The keyword that a form begins with, if it does.
    pub fn keyword(&mut self, form: &Datum) -> Option<&'static Keyword> {
        match self.standard(form.list()?.first()?)? {
            Standard::Keyword(keyword) => Some(keyword),
            _ => None,
        }
    }

    /// Whether a datum is a word such as `else`, and no local variable has taken that name.
    pub fn is_word(&mut self, datum: &Datum, word: &str) -> bool {
        datum.symbol() == Some(word) && self.tree.texts.find(word).is_none_or(|name| self.scopes.find(name).is_none())
    }

    pub fn reference(&mut self, name: Name) -> ExprId {
        match self.meaning(name.text) {
            Meaning::Local(variable, member) => self.mention(Expr::Local(variable), member, name.span),
            Meaning::Standard(standard) => self.standard_value(standard, name),
            Meaning::Global => {
                let global = self.mentioned_global(name.text);
                self.add(Expr::Global(global), name.span)
            }
        }
    }

    /// Adds a node that uses a local variable, and tells the body that defines it, if one does.
    pub fn mention(&mut self, expr: Expr, member: Option<Member>, span: Span) -> ExprId {
        let node = self.add(expr, span);
        if let Some(Member { group, item }) = member {
            self.groups[group].note(Mention { item, node });
        }
        node
    }

    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        let result = inside(self);
        self.scopes.close();
        result
    }

    /// Makes a variable in the innermost scope, which must not have one of that name yet.
    pub fn declare(&mut self, name: Name, member: Option<Member>) -> VarId {
        let depth = self.scopes.depth();
        if self.scopes.find(name.text).is_some_and(|binding| binding.depth == depth) {
            let message = format!("The name '{}' is bound twice.", &self.tree.texts[name.text]);
            self.refuse(name.span, message, "rename one of them");
        }
        let variable = self.tree.new_variable(name.text);
        self.scopes.declare(name.text, variable, member);
        variable
    }

    /// Makes a variable that no name refers to.
    pub fn unnamed(&mut self) -> VarId {
        let name = self.tree.texts.intern("");
        self.tree.new_variable(name)
    }

    /// Adds to `block` a `Let` that keeps a value, and gives an expression that reads it.
    pub fn keep(&mut self, value: ExprId, block: &mut Vec<ExprId>) -> Expr {
        if let Expr::Const(constant) = self.tree[value].expr {
            return Expr::Const(constant);
        }
        let variable = self.unnamed();
        block.push(self.add(Expr::Let(variable, value), self.tree[value].span));
        Expr::Local(variable)
    }

    /// Has a value made before the program starts, and gives the global that holds it.
    pub fn hoist(&mut self, value: ExprId) -> GlobalId {
        let (name, span) = (self.tree.texts.intern(&format!("constant {}", self.setup.len())), self.tree[value].span);
        let global = self.tree.global(name, Visibility::Hidden, |_| None);
        let definition = self.add(Expr::DefineGlobal(global, value), span);
        self.setup.push(definition);
        global
    }

    /// Adds a node. One of the prelude has no place, so an error there is reported where the program called it.
    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.tree.add(expr, if self.prelude.is_open { Span::default() } else { span })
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
        self.add(Expr::Block(items.into()), self.tree[last].span)
    }

    /// Evaluates an expression, and gives the unspecified value.
    pub fn effect(&mut self, expr: ExprId) -> ExprId {
        let nothing = self.unspecified(self.tree[expr].span);
        self.block(vec![expr], nothing)
    }

    /// Calls a built-in that the expander itself needs, whatever the program means by its name.
    pub fn builtin(&mut self, name: &str, args: impl Into<Box<[ExprId]>>, span: Span) -> ExprId {
        let Some(Standard::Builtin(builtin)) = Standard::find(name) else { unreachable!("{name} is a built-in") };
        self.add(Expr::CallBuiltin(builtin, args.into()), span)
    }

    /// An expression that fails with a message.
    pub fn failure(&mut self, message: &str, span: Span) -> ExprId {
        let message = self.symbol(message, span);
        self.builtin("%fail", [message], span)
    }
}
