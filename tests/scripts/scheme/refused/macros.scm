(define-syntax two (syntax-rules () ((_ a b) (let ((a)) b))))
(two 1) ; expect error: No rule of 'two' matches this use.
(two x 1) ; expect error: Malformed 'let'.
(list two) ; expect error: Cannot use 'two' as a value.
(define-syntax a (syntax-rules () ((_ x x) 0))) ; expect error: The pattern has 'x' twice.
(define-syntax b (syntax-rules () ((_ x ...) x))) ; expect error: Too few ellipses follow 'x'.
(define-syntax c (syntax-rules () ((_ x) (x ...)))) ; expect error: This ellipsis has nothing to repeat.
(define-syntax d (syntax-rules () ((_ x ... y ...) 0))) ; expect error: Misplaced ellipsis.
(define-syntax e (syntax-rules () ((_ (x ...) (y ...)) '((x y) ...))))
(e (1) (2 3)) ; expect error: The lists in this use differ in length.
(define-syntax f (syntax-rules () ((_ x) (syntax-error "Not a pair:" x))))
(f 5) ; expect error: Not a pair: 5
