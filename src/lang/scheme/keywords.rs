//! The table of special forms.

macro_rules! keywords {
    ($($variant:ident $pattern:literal,)*) => {
        /// A special form. Those whose names start with `%` are the prelude's.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword { $($variant),* }

        impl Keyword {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// How it is written, for error messages.
            pub fn pattern(self) -> &'static str {
                match self { $(Self::$variant => $pattern),* }
            }
        }
    };
}

keywords! {
    Quote "(quote datum)",
    Quasiquote "(quasiquote template)",
    Unquote "(unquote expression)",
    UnquoteSplicing "(unquote-splicing expression)",
    Define "(define name value) or (define (name parameter ...) body ...)",
    DefineValues "(define-values (name ...) expression)",
    DefineRecordType "(define-record-type name (constructor field ...) predicate (field accessor [modifier]) ...)",
    Set "(set! name value)",
    Lambda "(lambda (parameter ...) body ...)",
    Lambdarec "(lambdarec name (parameter ...) body ...)",
    CaseLambda "(case-lambda ((parameter ...) body ...) ...)",
    Begin "(begin expression ...)",
    Let "(let [name] ((name value) ...) body ...)",
    LetStar "(let* ((name value) ...) body ...)",
    Letrec "(letrec ((name value) ...) body ...)",
    LetrecStar "(letrec* ((name value) ...) body ...)",
    LetValues "(let-values (((name ...) expression) ...) body ...)",
    LetStarValues "(let*-values (((name ...) expression) ...) body ...)",
    Do "(do ((name start [step]) ...) (test result ...) body ...)",
    If "(if test consequent [alternative])",
    Cond "(cond (test expression ...) ... [(else expression ...)])",
    Case "(case key ((datum ...) expression ...) ... [(else expression ...)])",
    And "(and test ...)",
    Or "(or test ...)",
    When "(when test body ...)",
    Unless "(unless test body ...)",
    Delay "(delay expression)",
    DelayForce "(delay-force expression)",
    ConsStream "(cons-stream first rest)",
    DefineSyntax "(define-syntax name (syntax-rules (literal ...) (pattern template) ...))",
    LetSyntax "(let-syntax ((name (syntax-rules ...)) ...) body ...)",
    LetrecSyntax "(letrec-syntax ((name (syntax-rules ...)) ...) body ...)",
    SyntaxRules "(syntax-rules [ellipsis] (literal ...) (pattern template) ...)",
    SyntaxError "(syntax-error message datum ...)",
    SyntaxCase "(syntax-case)",
    DefineMacro "(define-macro)",
    Defmacro "(defmacro)",
    Import "(import (scheme base) ...)",
    DefineLibrary "(define-library (name ...) (export name ...) (import library ...) (begin form ...))",
    Include "(include \"file\" ...)",
    IncludeCi "(include-ci \"file\" ...)",
    CondExpand "(cond-expand (requirement form ...) ... [(else form ...)])",
    Try "(%try body name handler)",
    Throw "(%throw value)",
    Hold "(%hold! vector)",
    IsReentrant "(%reentrant?)",
    Dialect "(%dialect)",
    Features "(%features)",
}

impl Keyword {
    pub fn name(self) -> &'static str {
        self.pattern()[1..].split([' ', ')']).next().unwrap_or_default()
    }
}
