(define-syntax again (syntax-rules () ((_ x) (list (again x)))))
(again 1) ; expect error: The expansion of a macro does not end, or is too large.
