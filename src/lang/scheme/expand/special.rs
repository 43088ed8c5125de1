//! Hands each special form to the code that expands it.

use super::{Expanded, Expander, Malformed, Name};
use crate::lang::scheme::keywords::Keyword;
use crate::lang::scheme::libraries::features;
use crate::library::scheme::syntax::Datum;
use crate::source::Span;
use crate::tree::{Const, Expr, ExprId, GlobalId, Visibility};

impl Expander<'_> {
    /// Expands what follows a keyword, given the keyword's place.
    pub(super) fn special_form(&mut self, keyword: Keyword, operands: &[Datum], span: Span) -> ExprId {
        use Keyword::*;
        let expanded = match keyword {
            Quote => self.quote(operands, span),
            Quasiquote => self.quasiquote(operands, span),
            Set => self.assignment(operands, span),
            Lambda => self.lambda_form(operands, span),
            Lambdarec => self.lambdarec(operands, span),
            CaseLambda => self.case_lambda(operands, span),
            Begin | CondExpand | Include | IncludeCi => {
                self.splice(keyword, operands).map(|forms| self.body(&forms, span))
            }
            Let => self.let_form(operands, span),
            LetStar => self.let_star(operands, span),
            Letrec | LetrecStar => self.letrec(operands, span),
            LetValues => self.let_values(operands, span),
            LetStarValues => self.let_star_values(operands, span),
            Do => self.do_form(operands, span),
            If => self.if_form(operands, span),
            Cond => self.cond(operands, span),
            Case => self.case(operands, span),
            And => self.and(operands, span),
            Or => self.or(operands, span),
            When => self.when(operands, span),
            Unless => self.unless(operands, span),
            Delay => self.promise("%delay", operands, span),
            DelayForce => self.promise("%delay-force", operands, span),
            ConsStream => self.cons_stream(operands, span),
            LetSyntax | LetrecSyntax => self.let_syntax(keyword == LetrecSyntax, operands, span),
            SyntaxError => self.syntax_error(operands, span),
            Import => self.inner_import(operands, span),
            Try | Throw | Hold | IsReentrant | Dialect | Features => self.primitive(keyword, operands, span),
            Unquote | UnquoteSplicing | Define | DefineValues | DefineRecordType | DefineSyntax | DefineLibrary
            | SyntaxRules | SyntaxCase | DefineMacro | Defmacro => Ok(self.refuse_keyword(keyword, span)),
        };
        expanded.unwrap_or_else(|malformed| self.refuse_malformed(keyword, malformed))
    }

    pub(super) fn refuse_malformed(&mut self, keyword: Keyword, Malformed(span): Malformed) -> ExprId {
        self.refuse(span, format!("Malformed '{}'.", keyword.name()), format!("write {}", keyword.pattern()))
    }

    /// Reports a keyword that stands where it cannot.
    pub(super) fn refuse_keyword(&mut self, keyword: Keyword, span: Span) -> ExprId {
        use Keyword::*;
        let (reason, help) = match keyword {
            Define | DefineValues | DefineRecordType | DefineSyntax => {
                (" as an expression", "move it to the top level, or into a body".into())
            }
            DefineLibrary => (" here", "move it to the top level of a program".into()),
            Unquote | UnquoteSplicing => (" outside a quasiquotation", "spaces, not commas, separate items".into()),
            SyntaxRules => (" as an expression", format!("write {}", DefineSyntax.pattern())),
            SyntaxCase | DefineMacro | Defmacro => {
                (": macros are written with syntax-rules", format!("write {}", DefineSyntax.pattern()))
            }
            _ => (" as a value", format!("write {}", keyword.pattern())),
        };
        self.refuse(span, format!("Cannot use '{}'{reason}.", keyword.name()), help)
    }

    /// The vector of what the text for `eval` holds that has no written form.
    pub(super) fn held_values(&mut self) -> GlobalId {
        self.global("values for eval", Visibility::Shared)
    }

    /// The forms that only the prelude has.
    fn primitive(&mut self, keyword: Keyword, operands: &[Datum], span: Span) -> Expanded {
        let expr = match (keyword, operands) {
            (Keyword::Try, [body, name, handler]) => {
                let (body, name) = (self.expr(body), Name::of(name)?);
                self.scoped(|this| Expr::Try { body, variable: this.declare(&name, None), handler: this.expr(handler) })
            }
            (Keyword::Throw, [value]) => Expr::Throw(self.expr(value)),
            (Keyword::Hold, [values]) => Expr::DefineGlobal(self.held_values(), self.expr(values)),
            (Keyword::IsReentrant, []) => Expr::Const(Const::Bool(self.core.is_reentrant)),
            (Keyword::Dialect, []) => return Ok(self.core.symbol(self.core.dialect.name(), span)),
            (Keyword::Features, []) => {
                let names = features(self.core.dialect).map(|name| self.core.symbol(&name, span)).collect();
                return Ok(self.core.list(names, span));
            }
            _ => return Err(Malformed(span)),
        };
        Ok(self.core.add(expr, span))
    }
}
