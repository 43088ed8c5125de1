(define-syntax head (syntax-rules () ((_ e) (car e))))
(head 5) ; expect runtime error: Expected a pair but got 5.
