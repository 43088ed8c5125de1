(display "nothing runs")
(if) ; expect error: Malformed 'if'.
(let ((x)) x) ; expect error: Malformed 'let'.
(lambda (x 1) x) ; expect error: Malformed 'lambda'.
(lambda (x x) x) ; expect error: The name 'x' is bound twice.
(define 1 2) ; expect error: Malformed 'define'.
(cond (else 1) (#t 2)) ; expect error: Malformed 'cond'.
(define-record-type t (make-t y) t? (x t-x)) ; expect error: Malformed 'define-record-type'.
(list (define x 1)) ; expect error: Cannot use 'define' as an expression.
(map and '(1)) ; expect error: Cannot use 'and' as a value.
(list 1 ,2) ; expect error: Cannot use 'unquote' outside a quasiquotation.
`,@(list) ; expect error: Malformed 'quasiquote'.
() ; expect error: Empty call.
(+ 1 . 2) ; expect error: A call cannot have a dot.
(import (my library)) ; expect error: There is no library (my library).
(define-macro (swap! a b) 0) ; expect error: macros are written with syntax-rules.
