//! The names that a program starts with, and the prelude, which defines in Scheme those that call other procedures.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::binding::Lambda;
use super::expander::{Expander, Name};
use super::keywords::{KEYWORDS, Keyword};
use crate::library::scheme::syntax::Reader;
use crate::library::{Builtin, is_public_name};
use crate::source::Span;
use crate::tree::{Const, Expr, ExprId, GlobalId, TextId, Visibility};

const PRELUDE: &str = include_str!("prelude.scm");

/// The names that textbooks take for granted.
const CONSTANTS: [(&str, Const); 4] = [
    ("true", Const::Bool(true)),
    ("false", Const::Bool(false)),
    ("nil", Const::Empty),
    ("the-empty-stream", Const::Empty),
];

/// The features that are not offered, each with its procedures.
const MISSING: [(&str, &str); 10] = [
    ("continuations", "call/cc call-with-current-continuation call-with-escape-continuation"),
    (
        "file ports",
        "open-input-file open-output-file open-binary-input-file open-binary-output-file call-with-input-file \
         call-with-output-file with-input-from-file with-output-to-file call-with-port close-port close-input-port \
         close-output-port file-exists? delete-file load input-port-open? output-port-open?",
    ),
    (
        "string ports",
        "open-input-string open-output-string get-output-string call-with-output-string with-output-to-string",
    ),
    (
        "bytevectors",
        "bytevector make-bytevector bytevector-length bytevector-u8-ref bytevector-u8-set! bytevector-copy \
         bytevector-copy! bytevector-append utf8->string string->utf8 read-u8 peek-u8 write-u8 u8-ready? \
         read-bytevector read-bytevector! write-bytevector open-input-bytevector open-output-bytevector \
         get-output-bytevector binary-port?",
    ),
    (
        "exception handlers",
        "with-exception-handler raise raise-continuable error-object? error-object-message error-object-irritants \
         file-error? read-error?",
    ),
    ("complex numbers", "make-rectangular make-polar real-part imag-part angle"),
    ("rationals", "rationalize"),
    ("labels for shared structure", "write-shared"),
    ("parameters", "make-parameter"),
    ("environments", "eval environment interaction-environment scheme-report-environment"),
];

/// What a standard name stands for.
#[derive(Clone, Copy)]
pub enum Standard {
    Keyword(&'static Keyword),
    Builtin(Builtin),
    /// A procedure of the prelude, with the text of its definition.
    Prelude(&'static str),
    Constant(Const),
    /// A procedure that belongs to a feature that is not offered.
    Missing(&'static str),
}

static STANDARD: LazyLock<HashMap<&str, Standard>> = LazyLock::new(|| {
    let mut names = HashMap::default();
    names.extend(Builtin::in_set("scheme").map(|builtin| (builtin.name(), Standard::Builtin(builtin))));
    names.extend(KEYWORDS.iter().map(|keyword| (keyword.name(), Standard::Keyword(keyword))));
    names.extend(CONSTANTS.map(|(name, value)| (name, Standard::Constant(value))));
    for (feature, procedures) in MISSING {
        names.extend(procedures.split(' ').map(|name| (name, Standard::Missing(feature))));
    }
    // Finding where each definition starts is much quicker than reading them all.
    for (start, opening) in PRELUDE.match_indices("\n(define (") {
        let name = PRELUDE[start + opening.len()..].split([' ', ')']).next();
        names.extend(name.map(|name| (name, Standard::Prelude(&PRELUDE[start..]))));
    }
    names
});

impl Standard {
    /// What a name stands for, even one that starts with `%`, which only the expander and the prelude may use.
    pub fn find(name: &str) -> Option<Self> {
        STANDARD.get(name).copied()
    }

    /// What a name stands for in a program.
    pub fn find_public(name: &str) -> Option<Self> {
        Self::find(name).filter(|_| is_public_name(name))
    }

    /// The names that a program may use.
    pub fn names() -> impl Iterator<Item = &'static str> {
        STANDARD.keys().copied().filter(|name| is_public_name(name))
    }

    /// Its value, if that needs no code to make it.
    pub fn constant(self) -> Option<Const> {
        match self {
            Self::Builtin(builtin) => Some(Const::Builtin(builtin)),
            Self::Constant(value) => Some(value),
            _ => None,
        }
    }
}

/// The part of the prelude that a program needs.
#[derive(Default)]
pub struct Prelude {
    /// Whether the text being expanded is the prelude's, which sees nothing of the program.
    pub is_open: bool,
    wanted: Vec<(GlobalId, &'static str)>,
}

impl Expander<'_> {
    /// The value of a standard name.
    pub fn standard_value(&mut self, standard: Standard, Name { text, span }: Name) -> ExprId {
        match standard {
            Standard::Builtin(builtin) => self.constant(Const::Builtin(builtin), span),
            Standard::Constant(value) => self.constant(value, span),
            Standard::Prelude(definition) => self.prelude_procedure(text, definition, span),
            Standard::Missing(feature) => {
                let (params, body) = (vec![self.unnamed()], self.missing(text, feature, span));
                self.closure(Lambda { name: text, params, rest: true, body, span })
            }
            Standard::Keyword(keyword) => self.refuse_keyword(keyword, span),
        }
    }

    /// A call of a procedure that is not offered. It fails only if it is reached, so the rest of a program can run.
    pub fn missing(&mut self, name: TextId, feature: &str, span: Span) -> ExprId {
        let message = format!("Cannot use '{}': {feature} are not supported.", &self.tree.texts[name]);
        self.failure(&message, span)
    }

    /// Calls a procedure of the prelude. A definition named `%name/2` serves calls of `name` with two arguments.
    pub fn call_prelude(&mut self, name: &str, args: Vec<ExprId>, span: Span) -> ExprId {
        let special = format!("%{name}/{}", args.len());
        let name = if Standard::find(&special).is_some() { &special } else { name };
        let Some(Standard::Prelude(definition)) = Standard::find(name) else {
            unreachable!("{name} is in the prelude")
        };
        let name = self.tree.texts.intern(name);
        let callee = self.prelude_procedure(name, definition, span);
        let call = self.add(Expr::Call { callee, args: args.into(), tail: false }, span);
        if !self.prelude.is_open {
            self.prelude_calls.insert(call);
        }
        call
    }

    fn prelude_procedure(&mut self, name: TextId, definition: &'static str, span: Span) -> ExprId {
        let known = self.tree.globals.len();
        let global = self.tree.global(name, Visibility::Hidden, |_| None);
        if global.index() == known {
            self.prelude.wanted.push((global, definition));
        }
        self.add(Expr::Global(global), span)
    }

    /// Expands the definitions that the program has mentioned, and those that they mention in turn.
    pub fn expand_prelude(&mut self) {
        self.prelude.is_open = true;
        while let Some((global, text)) = self.prelude.wanted.pop() {
            let datum = Reader::new(text.chars()).read().expect("the prelude is well formed");
            for item in self.items(std::slice::from_ref(&datum)) {
                let mut lambda = self.item(item).into_lambda().expect("the prelude defines procedures");
                let name = self.tree.texts[lambda.name].trim_start_matches('%').split('/').next().map(str::to_owned);
                lambda.name = self.tree.texts.intern(&name.unwrap_or_default());
                self.loop_self_calls(&mut lambda, |callee| matches!(callee, Expr::Global(id) if *id == global));
                let closure = self.closure(lambda);
                let definition = self.add(Expr::DefineGlobal(global, closure), Span::default());
                self.setup.push(definition);
            }
        }
        self.prelude.is_open = false;
    }
}
