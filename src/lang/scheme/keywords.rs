//! The table of special forms.

use super::expander::{Expanded, Expander, Malformed};
use crate::library::scheme::syntax::Datum;
use crate::source::Span;
use crate::tree::ExprId;

/// A special form.
pub struct Keyword {
    /// How it is written, for error messages.
    pattern: &'static str,
    pub role: Role,
}

/// Expands what follows a keyword, given the keyword's place.
type Expand = fn(&mut Expander<'_>, &[Datum], Span) -> Expanded;

/// What kind of form a keyword begins.
#[derive(Clone, Copy)]
pub enum Role {
    Expression(Expand),
    /// It may stand only in a body or at the top level, where [`Expander::items`] takes it apart.
    Definition,
    /// It may stand only inside a quasiquotation.
    Unquotation,
    /// It belongs to a feature that is not offered.
    Missing(&'static str),
}

macro_rules! keywords {
    (@role $method:ident) => { Role::Expression(|expander, operands, span| expander.$method(operands, span)) };
    (@role [$($role:tt)+]) => { Role::$($role)+ };
    ($($pattern:literal => $role:tt,)*) => { &[$(Keyword { pattern: $pattern, role: keywords!(@role $role) }),*] };
}

pub static KEYWORDS: &[Keyword] = keywords! {
    "(quote datum)" => quote,
    "(quasiquote template)" => quasiquote,
    "(unquote expression)" => [Unquotation],
    "(unquote-splicing expression)" => [Unquotation],
    "(define name value) or (define (name parameter ...) body ...)" => [Definition],
    "(define-values (name ...) expression)" => [Definition],
    "(define-record-type name (constructor field ...) predicate (field accessor [modifier]) ...)" => [Definition],
    "(set! name value)" => assignment,
    "(lambda (parameter ...) body ...)" => lambda_form,
    "(lambdarec name (parameter ...) body ...)" => lambdarec,
    "(case-lambda ((parameter ...) body ...) ...)" => case_lambda,
    "(begin expression ...)" => begin,
    "(let [name] ((name value) ...) body ...)" => let_form,
    "(let* ((name value) ...) body ...)" => let_star,
    "(letrec ((name value) ...) body ...)" => letrec,
    "(letrec* ((name value) ...) body ...)" => letrec,
    "(let-values (((name ...) expression) ...) body ...)" => let_values,
    "(let*-values (((name ...) expression) ...) body ...)" => let_star_values,
    "(do ((name start [step]) ...) (test result ...) body ...)" => do_form,
    "(if test consequent [alternative])" => if_form,
    "(cond (test expression ...) ... [(else expression ...)])" => cond,
    "(case key ((datum ...) expression ...) ... [(else expression ...)])" => case,
    "(and test ...)" => and,
    "(or test ...)" => or,
    "(when test body ...)" => when,
    "(unless test body ...)" => unless,
    "(delay expression)" => delay,
    "(delay-force expression)" => delay_force,
    "(cons-stream first rest)" => cons_stream,
    "(import (scheme base) ...)" => import,
    "(define-syntax)" => [Missing("macros")],
    "(define-syntax-rule)" => [Missing("macros")],
    "(define-macro)" => [Missing("macros")],
    "(defmacro)" => [Missing("macros")],
    "(let-syntax)" => [Missing("macros")],
    "(letrec-syntax)" => [Missing("macros")],
    "(syntax-rules)" => [Missing("macros")],
    "(syntax-case)" => [Missing("macros")],
    "(let/cc)" => [Missing("continuations")],
    "(guard)" => [Missing("exception handlers")],
    "(parameterize)" => [Missing("parameters")],
    "(define-library)" => [Missing("libraries")],
    "(include)" => [Missing("libraries")],
    "(cond-expand)" => [Missing("feature tests")],
};

impl Keyword {
    pub fn name(&self) -> &'static str {
        self.pattern[1..].split([' ', ')']).next().unwrap_or_default()
    }
}

impl Expander<'_> {
    pub fn special_form(&mut self, keyword: &Keyword, form: &Datum) -> ExprId {
        let (span, operands) = (form.parts()[0].span, &form.parts()[1..]);
        match keyword.role {
            Role::Expression(expand) => {
                expand(self, operands, span).unwrap_or_else(|malformed| self.refuse_malformed(keyword, malformed))
            }
            _ => self.refuse_keyword(keyword, span),
        }
    }

    pub fn refuse_malformed(&mut self, keyword: &Keyword, Malformed(span): Malformed) -> ExprId {
        self.refuse(span, format!("Malformed '{}'.", keyword.name()), format!("write {}", keyword.pattern))
    }

    /// Reports a keyword that stands where it cannot.
    pub fn refuse_keyword(&mut self, keyword: &Keyword, span: Span) -> ExprId {
        let (reason, help) = match keyword.role {
            Role::Expression(_) => (" as a value".into(), format!("write {}", keyword.pattern)),
            Role::Definition => (" as an expression".into(), "move it to the top level, or into a body".into()),
            Role::Unquotation => (" outside a quasiquotation".into(), "spaces, not commas, separate items".into()),
            Role::Missing(feature) => (format!(": {feature} are not supported"), "use procedures instead".into()),
        };
        self.refuse(span, format!("Cannot use '{}'{reason}.", keyword.name()), help)
    }

    /// Every standard name is always there, so an import only has to be one that changes no name.
    fn import(&mut self, sets: &[Datum], span: Span) -> Expanded {
        for mut set in sets {
            while let Some([head, inner, ..]) = set.list()
                && matches!(head.symbol(), Some("only" | "except"))
            {
                set = inner;
            }
            let head = set.list().and_then(<[_]>::first).ok_or(Malformed(set.span))?;
            if !matches!(head.symbol(), Some("scheme" | "srfi" | "rnrs")) {
                let message = "Only standard libraries can be imported, and only under their own names.";
                self.refuse(head.span, message, "every standard name is there without an import");
            }
        }
        Ok(self.unspecified(span))
    }
}
